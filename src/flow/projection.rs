//! The pressure increment and the correction of the velocity.
//!
//! Donors switch and cells change role between steps, and each switch makes the measured divergence
//! `r` jump. Removing all of it in the next step would put that jump, over dt, into the pressure.
//! So `r` decays at a rate `alpha` of the flow's own instead:
//!
//! ```text
//! dr/dt = -alpha r - S p,        S = wide Laplacian - compact Laplacian
//! ```
//!
//! The trapezoidal rule, with `theta = 1 / (1 + alpha dt / 2)`, gives the increment's equation:
//!
//! ```text
//! L phi = (div u* - (2 theta - 1) r) / dt + theta S p
//! ```

use super::boundary::{PressureSides, VelocitySides};
use super::momentum::{GAMMA, outs, views};
use super::setup::Scheme;
use super::state::State;
use super::work::{Engine, Stopwatch};
use crate::compute::{Doubles, Largest};
use crate::error::Result;
use crate::linear::System;
use crate::operators::divergence::divergences;
use crate::operators::gradient::gradient;
use crate::overset::{Connectivity, HOLE, is_field};

/// `alpha` over the rate at which the fastest flow, or viscosity, crosses a cell.
const DECAY: f64 = 0.5;
/// An approximate projection leaves some of the roughest divergence, so an initial one is repeated.
const INITIAL_PROJECTIONS: usize = 4;

/// `theta` for cells of this area. `alpha` is capped at `1 / dt`.
#[inline(always)]
fn theta(volume: Doubles, dt: f64, speed: f64, viscosity: f64) -> Doubles {
    let decay = (volume.sqrt() * speed + viscosity) * (DECAY * dt);
    volume / (volume + decay.min(volume) * 0.5)
}

impl Engine<'_> {
    /// Makes the predicted velocity of `new` free of divergence, and updates the pressure.
    pub(super) fn project(&mut self, old: &State, new: &mut State, dt: f64) -> Result<()> {
        let mut watch = Stopwatch::start();
        let gap = 0.5 * (dt + old.history.interval);
        let trend = if old.history.gap > 0.0 {
            (gap / old.history.gap).min(2.0)
        } else {
            0.0
        };
        self.increment_source(old, new, dt, trend);
        self.increment_jumps(old, new);
        self.solve_potential(
            &old.connectivity,
            &mut new.potential,
            old.rates.speed.powi(2),
            true,
        )?;
        new.history.kick = self.correct(old, new, dt);
        (new.history.interval, new.history.gap) = (dt, gap);
        new.history.lead = if self.setup.scheme == Scheme::Euler || old.history.interval == 0.0 {
            0.0
        } else {
            0.5 * dt / gap
        };
        watch.charge(&mut self.statistics.pressure_seconds);
        Ok(())
    }

    /// Ends a step too short to measure a pressure in: the old one, with its history, stands.
    pub(super) fn keep_pressure(&mut self, old: &State, new: &mut State) {
        new.fields_mut()
            .into_iter()
            .zip(old.fields())
            .skip(2)
            .for_each(|(new, old)| new.copy_from_slice(old));
    }

    /// Writes the source of the increment's equation, and its first guess: `trend` times the last.
    /// `new.change` gets the rotational term: viscosity has acted on the divergence that the
    /// predictor added, and the pressure takes that back.
    fn increment_source(&mut self, old: &State, new: &mut State, dt: f64, trend: f64) {
        let (work, speed, viscosity, inverse) = (
            &mut *self.work,
            old.rates.speed,
            self.setup.kinematic_viscosity(),
            1.0 / dt,
        );
        let composite = &work.composite;
        VelocitySides {
            setup: self.setup,
            composite,
            velocities: &new.boundary,
        }
        .close(&mut new.velocity);
        work.gradient
            .iter_mut()
            .for_each(|gradient| work.fringe.fill(composite, gradient));
        for (b, block) in composite.blocks.iter().enumerate() {
            PressureSides {
                setup: self.setup,
                composite,
            }
            .close_gradient(b, &new.pressure, &mut work.gradient);
            let layout = &block.layout;
            let (source, guess, last) = (
                layout.out(&mut work.source),
                layout.out(&mut new.potential),
                layout.view(&old.potential),
            );
            let (volume, before, roles) = (
                layout.view(&block.metrics.volume),
                layout.view(&old.outflow),
                layout.view(&old.connectivity.roles),
            );
            let rotational = layout.out(&mut new.change);
            let (velocity, pressure, gradient) = (
                views(layout, &new.velocity),
                layout.view(&new.pressure),
                views(layout, &work.gradient),
            );
            // SAFETY: `layout` made the views, and each vector of cells is visited once.
            divergences(
                self.machine,
                block,
                velocity,
                pressure,
                gradient,
                #[inline(always)]
                move |k, outflow, difference| unsafe {
                    let (field, theta) = (
                        is_field(roles.at(k)),
                        theta(volume.at(k), dt, speed, viscosity),
                    );
                    let excess = (outflow - before.at(k) * (theta * 2.0 - 1.0)) * inverse
                        + theta * difference;
                    let density = Doubles::splat(1.0) / volume.at(k);
                    source.put(k, field.keep(-excess * density));
                    rotational.put(
                        k,
                        field.keep((before.at(k) - outflow) * density * viscosity),
                    );
                    guess.put(k, field.keep(last.at(k) * trend));
                },
            );
        }
    }

    /// The old pressure moves with its cells, and so no longer agrees with its own interpolation.
    /// The increment makes up the difference, for the positions at mid-step where its sum belongs.
    fn increment_jumps(&mut self, old: &State, new: &State) {
        let work = &mut *self.work;
        let late = if self.setup.scheme == Scheme::Euler {
            1.0
        } else {
            0.5
        };
        work.jumps.clear();
        work.jumps.extend(
            old.connectivity
                .fringe
                .donors
                .iter()
                .zip(&work.fringe.donors)
                .map(|(before, after)| {
                    let (start, end) = (
                        before.stencil.apply(&new.pressure),
                        after.stencil.apply(&new.pressure),
                    );
                    (start - new.pressure[after.index(&work.composite)]) + late * (end - start)
                }),
        );
    }

    /// Solves `-L potential = work.source` from the guess in place, and fills the ghosts.
    pub(super) fn solve_potential(
        &mut self,
        connectivity: &Connectivity,
        potential: &mut [f64],
        scale: f64,
        in_step: bool,
    ) -> Result<()> {
        let accuracy = self.accuracy(scale);
        let work = &mut *self.work;
        let closure = PressureSides {
            setup: self.setup,
            composite: &work.composite,
        };
        let (fringe, jumps) = if in_step {
            (&work.fringe, Some(&work.jumps[..]))
        } else {
            (&connectivity.fringe, None)
        };
        let system = System {
            machine: self.machine,
            composite: &work.composite,
            connectivity,
            fringe,
            jumps,
            mass: 0.0,
            diffusion: 1.0,
            closure,
        };
        work.pressure.prepare(&system);
        let iterations =
            work.pressure
                .solve(&system, [potential], [&mut work.source], accuracy)? as u64;
        self.statistics.pressure_iterations += iterations;
        self.statistics.last_pressure_iterations = iterations;
        (0..work.composite.blocks.len()).for_each(|b| closure.close(b, potential, true));
        Ok(())
    }

    /// Applies the increment, and returns its largest gradient.
    fn correct(&mut self, old: &State, new: &mut State, dt: f64) -> f64 {
        let (work, kick) = (&mut *self.work, &Largest::default());
        let inverse = 1.0
            / if self.setup.scheme == Scheme::Euler {
                dt
            } else {
                GAMMA * dt
            };
        work.fringe.fill(&work.composite, &mut new.change);
        for block in &work.composite.blocks {
            let layout = &block.layout;
            let (velocity, diffusion) = (
                outs(layout, &mut new.velocity),
                outs(layout, &mut new.diffusion),
            );
            let (pressure, change, potential) = (
                layout.out(&mut new.pressure),
                layout.out(&mut new.change),
                layout.view(&new.potential),
            );
            let (known, roles) = (
                views(layout, &work.known),
                layout.view(&old.connectivity.roles),
            );
            // SAFETY: `layout` made the views, and each vector of cells is visited once.
            kick.include(gradient(
                self.machine,
                block,
                potential,
                #[inline(always)]
                move |k, gradient| unsafe {
                    let (field, active) = (
                        is_field(roles.at(k)),
                        roles.at::<8>(k).map(|role| role != HOLE),
                    );
                    for c in 0..2 {
                        diffusion[c].put(
                            k,
                            field.keep((velocity[c].at(k) - known[c].at(k)) * inverse),
                        );
                        velocity[c].put(k, field.keep(velocity[c].at(k) - gradient[c] * dt));
                    }
                    let increment = active.keep(potential.at(k) + change.at(k));
                    change.put(k, increment);
                    pressure.put(k, active.keep(pressure.at(k) + increment));
                    field.keep(gradient[0].abs() + gradient[1].abs())
                },
            ));
        }
        for values in new.velocity.iter_mut().chain(&mut new.diffusion) {
            work.fringe.fill(&work.composite, values);
        }
        kick.get()
    }

    /// Removes the divergence of a velocity that was given from outside, as an impulse would.
    pub(crate) fn project_initial(&mut self, state: &mut State) -> Result<()> {
        self.check_balance(&state.connectivity.shares, &state.boundary)?;
        self.derive(state)?;
        let size = self
            .work
            .composite
            .blocks
            .iter()
            .map(|block| block.metrics.volumes[0].sqrt())
            .fold(f64::INFINITY, f64::min);
        for _ in 0..INITIAL_PROJECTIONS {
            let work = &mut *self.work;
            for block in &work.composite.blocks {
                let layout = &block.layout;
                let (source, volume, outflow) = (
                    layout.out(&mut work.source),
                    layout.view(&block.metrics.volume),
                    layout.view(&state.outflow),
                );
                // SAFETY: `layout` made the views and the indices.
                layout.each_vector(
                    self.machine,
                    #[inline(always)]
                    move |k| unsafe { source.put::<8>(k, -outflow.at(k) / volume.at(k)) },
                );
            }
            state.potential.fill(0.0);
            self.solve_potential(
                &state.connectivity,
                &mut state.potential,
                state.rates.speed * size,
                false,
            )?;
            for block in &self.work.composite.blocks {
                let layout = &block.layout;
                let (velocity, roles) = (
                    outs(layout, &mut state.velocity),
                    layout.view(&state.connectivity.roles),
                );
                // SAFETY: `layout` made the views, and each vector of cells is visited once.
                gradient(
                    self.machine,
                    block,
                    layout.view(&state.potential),
                    #[inline(always)]
                    move |k, gradient| unsafe {
                        (0..2).for_each(|c| {
                            velocity[c].put(
                                k,
                                is_field(roles.at(k)).keep(velocity[c].at(k) - gradient[c]),
                            )
                        });
                        Doubles::zero()
                    },
                );
            }
            self.derive(state)?;
        }
        state.history.needs_projection = false;
        state.forget_pressure_history();
        self.present_loads(state);
        Ok(())
    }
}
