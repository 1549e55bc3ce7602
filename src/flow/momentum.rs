//! The predictor: explicit convection, the old pressure, and implicit viscosity.
//!
//! With `E` convection, `a` the body force less the old pressure gradient, and `L` the Laplacian,
//! ARS(2,2,2) reads
//!
//! ```text
//! u1 = u + gamma dt (E(u) + a + nu L u1)
//! u2 = u + dt (delta E(u) + (1 - delta) E(u1) + (1 - gamma) (a + nu L u1) + gamma (a + nu L u2))
//! ```
//!
//! where each term is taken on the mesh of its own stage. Euler is the first line with gamma = 1.

use super::boundary::{PressureSides, VelocitySides};
use super::state::State;
use super::work::{Engine, Stopwatch};
use crate::compute::{Buffer, Doubles, Out, View};
use crate::error::Result;
use crate::linear::System;
use crate::mesh::layout::Layout;
use crate::operators::{convection::convect, gradient::gradient};
use crate::overset::is_field;

pub(super) const GAMMA: f64 = 1.0 - std::f64::consts::FRAC_1_SQRT_2;
const DELTA: f64 = 1.0 - 0.5 / GAMMA;

pub(super) fn views<'a>(layout: &Layout, pair: &'a [Buffer<f64>; 2]) -> [View<'a, f64>; 2] {
    pair.each_ref().map(|values| layout.view(values))
}

pub(super) fn outs<'a>(layout: &Layout, pair: &'a mut [Buffer<f64>; 2]) -> [Out<'a, f64>; 2] {
    pair.each_mut().map(|values| layout.out(values))
}

impl Engine<'_> {
    /// The first stage, `tau` after the start. If it is the `last`, its result goes to `new`.
    pub(super) fn predict_first(
        &mut self,
        old: &State,
        new: &mut State,
        tau: f64,
        last: bool,
    ) -> Result<()> {
        let (mut watch, work, force) = (Stopwatch::start(), &mut *self.work, self.setup.body_force);
        let sides = PressureSides {
            setup: self.setup,
            composite: &work.composite,
        };
        for (b, block) in work.composite.blocks.iter().enumerate() {
            let layout = &block.layout;
            sides.close(b, &mut new.pressure, false);
            work.gradient_keys[b] = (block.frame.rigid.angle, block.revision);
            let (velocity, convection, diffusion) = (
                views(layout, &old.velocity),
                views(layout, &old.convection),
                views(layout, &old.diffusion),
            );
            let (kept, known, roles) = (
                outs(layout, &mut work.gradient),
                outs(layout, &mut work.known),
                layout.view(&old.connectivity.roles),
            );
            let guess = outs(
                layout,
                if last {
                    &mut new.velocity
                } else {
                    &mut work.stage
                },
            );
            // SAFETY: `layout` made the views, and each vector of cells is visited once.
            gradient(
                self.machine,
                block,
                layout.view(&new.pressure),
                #[inline(always)]
                move |k, gradient| unsafe {
                    let field = is_field(roles.at(k));
                    for c in 0..2 {
                        let explicit = field.keep(
                            velocity[c].at(k)
                                + (convection[c].at(k) - (gradient[c] - force[c])) * tau,
                        );
                        kept[c].put(k, field.keep(gradient[c]));
                        known[c].put(k, explicit);
                        guess[c].put(k, field.keep(explicit + diffusion[c].at(k) * tau));
                    }
                    Doubles::zero()
                },
            );
        }
        watch.charge(&mut self.statistics.convection_seconds);
        self.diffuse(old, new, tau, true, last)
    }

    /// Gathers the known terms of the second stage, while the mesh is still that of the first.
    pub(super) fn convect_first_stage(&mut self, old: &State, new: &mut State, dt: f64) {
        let (mut watch, work, force) = (Stopwatch::start(), &mut *self.work, self.setup.body_force);
        VelocitySides {
            setup: self.setup,
            composite: &work.composite,
            velocities: &new.boundary,
        }
        .close(&mut work.stage);
        for block in &work.composite.blocks {
            let layout = &block.layout;
            let (velocity, convection, stage) = (
                views(layout, &old.velocity),
                views(layout, &old.convection),
                views(layout, &work.stage),
            );
            let (gradient, roles) = (
                views(layout, &work.gradient),
                layout.view(&old.connectivity.roles),
            );
            let (known, guess) = (
                outs(layout, &mut work.known),
                outs(layout, &mut new.velocity),
            );
            // SAFETY: `layout` made the views, and each vector of cells is visited once.
            convect(
                self.machine,
                block,
                stage,
                #[inline(always)]
                move |k, convected| unsafe {
                    let field = is_field(roles.at(k));
                    for c in 0..2 {
                        // The first stage's implicit terms are known from what they did to it.
                        let (start, first) = (velocity[c].at(k), stage[c].at(k));
                        let rates = convection[c].at(k) * (DELTA - 1.0 + GAMMA)
                            + convected.acceleration[c] * (1.0 - DELTA)
                            - (gradient[c].at(k) - force[c]) * GAMMA;
                        let explicit = field
                            .keep(start + ((first - start) * ((1.0 - GAMMA) / GAMMA) + rates * dt));
                        guess[c].put(k, field.keep(explicit + (first - known[c].at(k))));
                        known[c].put(k, explicit);
                    }
                    []
                },
            );
        }
        watch.charge(&mut self.statistics.convection_seconds);
    }

    /// The second stage. Only a block that has turned or deformed needs its gradient again.
    pub(super) fn predict_second(&mut self, old: &State, new: &mut State, tau: f64) -> Result<()> {
        let (mut watch, work) = (Stopwatch::start(), &mut *self.work);
        let sides = PressureSides {
            setup: self.setup,
            composite: &work.composite,
        };
        for (b, block) in work.composite.blocks.iter().enumerate() {
            if work.gradient_keys[b] == (block.frame.rigid.angle, block.revision) {
                continue;
            }
            let layout = &block.layout;
            sides.close(b, &mut new.pressure, false);
            let (kept, known, guess) = (
                outs(layout, &mut work.gradient),
                outs(layout, &mut work.known),
                outs(layout, &mut new.velocity),
            );
            let roles = layout.view(&old.connectivity.roles);
            // SAFETY: `layout` made the views, and each vector of cells is visited once.
            gradient(
                self.machine,
                block,
                layout.view(&new.pressure),
                #[inline(always)]
                move |k, gradient| unsafe {
                    for c in 0..2 {
                        let gradient = is_field(roles.at(k)).keep(gradient[c]);
                        let difference = (kept[c].at(k) - gradient) * tau;
                        kept[c].put(k, gradient);
                        known[c].put(k, known[c].at(k) + difference);
                        guess[c].put(k, guess[c].at(k) + difference);
                    }
                    Doubles::zero()
                },
            );
        }
        watch.charge(&mut self.statistics.convection_seconds);
        self.diffuse(old, new, tau, false, true)
    }

    /// Solves `u - tau nu L u = known` from the guess that is in place.
    fn diffuse(
        &mut self,
        old: &State,
        new: &mut State,
        tau: f64,
        first: bool,
        last: bool,
    ) -> Result<()> {
        let mut watch = Stopwatch::start();
        let accuracy = self.accuracy(old.rates.speed);
        let work = &mut *self.work;
        let closure = VelocitySides {
            setup: self.setup,
            composite: &work.composite,
            velocities: &new.boundary,
        };
        let diffusion = tau * self.setup.kinematic_viscosity();
        let system = System {
            machine: self.machine,
            composite: &work.composite,
            connectivity: &old.connectivity,
            fringe: &work.fringe,
            jumps: None,
            mass: 1.0,
            diffusion,
            closure,
        };
        let velocity = if last {
            &mut new.velocity
        } else {
            &mut work.stage
        };
        if diffusion > 0.0 {
            if first {
                work.viscous.prepare(&system);
            }
            let (velocity, known) = (
                velocity.each_mut().map(|values| &mut **values),
                work.known.each_mut().map(|values| &mut **values),
            );
            self.statistics.viscous_iterations +=
                work.viscous.solve(&system, velocity, known, accuracy)? as u64;
        } else {
            for (velocity, known) in velocity.iter_mut().zip(&work.known) {
                velocity.copy_from_slice(known);
                work.fringe.fill(&work.composite, velocity);
            }
        }
        watch.charge(&mut self.statistics.viscous_seconds);
        Ok(())
    }
}
