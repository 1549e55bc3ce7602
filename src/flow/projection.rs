//! The pressure increment and the correction of the velocity.
//!
//! Donors switch and cells change role between steps, and each switch makes the measured divergence
//! `r` jump. Removing all of it in the next step would put that jump, over dt, into the pressure.
//! So `r` decays at a rate `alpha` of the flow's own instead:
//!
//! ```text
//! dr/dt = -alpha r - sigma S p,        S = wide Laplacian - compact Laplacian
//! ```
//!
//! The trapezoidal rule, with `theta = 1 / (1 + alpha dt / 2)`, gives the increment's equation:
//!
//! ```text
//! L phi = (div u* - (2 theta - 1) r) / dt + theta sigma S p

//! ```

use super::boundary::{PressureSides, VelocitySides};
use super::momentum::{GAMMA, outs, views};
use super::setup::Scheme;
use super::state::State;
use super::work::{Engine, Stopwatch};
use crate::compute::{Doubles, Largest};

use crate::error::Result;
use crate::linear::{Accuracy, System};

use crate::operators::divergence::divergences;
use crate::operators::gradient::gradient;
use crate::overset::{Connectivity, HOLE, is_field};

/// `alpha` over the rate at which the fastest flow, or viscosity, crosses a cell.
const DECAY: f64 = 0.5;
/// The weight of the rotational term in the Stokes limit; the exact 1 is close to unstable in an
/// overlap. With `sigma` it falls to 1/2 for mild viscosity, where any other weight would leave a
/// pressure layer on walls that costs half an order in time.
const ROTATION: f64 = 0.75;
/// An approximate projection leaves some of the roughest divergence, so an initial one is repeated.
const INITIAL_PROJECTIONS: usize = 4;

/// `theta` for cells of this area. `alpha` is capped at `1 / dt`.
#[inline(always)]
fn theta(volume: Doubles, dt: f64, speed: f64, viscosity: f64) -> Doubles {
    let decay = (volume.sqrt() * speed + viscosity) * (DECAY * dt);
    volume / (volume + decay.min(volume) * 0.5)
}

/// `sigma`: how freely a cell with this viscous number yields to a rough pressure within a step.
/// Where viscosity holds the fluid, `S p` must shrink alike, or its divergence would grow with dt.
#[inline(always)]
fn yielding(viscous_number: Doubles) -> Doubles {
    Doubles::splat(1.0) / (viscous_number * viscous_number * 0.25 + 1.0).sqrt()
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
        self.carry_pressure(old, new);
        let guess = self.increment_source(old, new, dt, trend);
        self.increment_jumps(old, new);
        let accuracy = Accuracy {
            guess,
            ..self.accuracy(old.rates.speed.powi(2))
        };
        self.solve_potential(&old.connectivity, accuracy, true)?;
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
    /// predictor added, and the pressure takes that back. Returns the size of the guess.
    fn increment_source(&mut self, old: &State, new: &mut State, dt: f64, trend: f64) -> f64 {
        // Relative motion leaves a divergence of order dt at the fringe. Viscosity wipes it out within
        // the step, and the rotational term would answer it with a gain of the viscous number.
        let moving = self.has_moved(&old.placements, &new.placements);
        let (work, speed, viscosity, inverse) = (
            &mut *self.work,
            old.rates.speed,
            self.setup.kinematic_viscosity(),
            1.0 / dt,
        );

        let (composite, largest) = (&work.composite, Largest::default());
        VelocitySides {
            setup: self.setup,
            composite,
            velocities: &new.boundary,
        }
        .close(&mut new.velocity);
        for (b, block) in composite.blocks.iter().enumerate() {
            let moved = !old.placements[b].is_at(&new.placements[b], &block.grid);
            let pressure = if moved { &work.stage[0] } else { &new.pressure };
            PressureSides {
                setup: self.setup,
                composite,
            }
            .close_gradient(b, pressure, &mut work.gradient);
            let layout = &block.layout;
            let (source, guess, last) = (
                layout.out(&mut work.source),
                layout.out(&mut work.potential),
                layout.view(&old.potential),
            );
            let (volume, before, roles) = (
                layout.view(&block.metrics.volume),
                layout.view(&old.outflow),
                layout.view(&old.connectivity.roles),
            );
            let ([across, up], stride) = (
                block
                    .metrics
                    .faces
                    .each_ref()
                    .map(|faces| layout.view(&faces.conductance)),
                layout.stride,
            );
            // On steep meshes the gradient and the divergence are too far from adjoint for this term.
            let rotation = if layout.steep { 0.0 } else { viscosity };
            let (rotational, lags) = (
                layout.out(&mut new.change),
                [&old.lag, &new.lag].map(|lag| layout.view(lag)),
            );
            let (velocity, pressure, gradient) = (
                views(layout, &new.velocity),
                layout.view(pressure),
                views(layout, &work.gradient),
            );
            // SAFETY: `layout` made the views, and each vector of cells is visited once.
            largest.include(divergences(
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
                    let density = Doubles::splat(1.0) / volume.at(k);
                    let conductance =
                        (across.at(k) + across.at(k + 1)) + (up.at(k) + up.at(k + stride));
                    let sigma = yielding(conductance * density * (viscosity * dt));
                    let (difference, weight) =
                        (difference * sigma, sigma * (0.5 - ROTATION) + ROTATION);
                    let excess = (outflow - before.at(k) * (theta * 2.0 - 1.0)) * inverse
                        + theta * difference;

                    source.put(k, field.keep(-excess * density));
                    let remembered =
                        before.at(k) * if moving { sigma } else { Doubles::splat(1.0) };
                    rotational.put(
                        k,
                        field.keep((remembered - outflow) * density * weight * rotation),
                    );
                    let next = field.keep(last.at(k) * trend);
                    guess.put(k, field.keep(next + (lags[0].at(k) + lags[1].at(k))));
                    next
                },
            ));
        }
        largest.get()
    }

    /// Solves `-L work.potential = work.source` from the guess in place, and fills the ghosts.
    pub(super) fn solve_potential(
        &mut self,
        connectivity: &Connectivity,

        accuracy: Accuracy,
        in_step: bool,
    ) -> Result<()> {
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
                .solve(&system, [&mut work.potential], [&mut work.source], accuracy)?
                as u64;
        self.statistics.pressure_iterations += iterations;
        self.statistics.last_pressure_iterations = iterations;
        (0..work.composite.blocks.len()).for_each(|b| closure.close(b, &mut work.potential, true));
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
                layout.view(&work.potential),
            );
            let (remainder, lags) = (
                layout.out(&mut new.potential),
                [&old.lag, &new.lag].map(|lag| layout.view(lag)),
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
                    let carried = lags[0].at(k) + lags[1].at(k);
                    remainder.put(k, active.keep(potential.at(k) - carried));
                    change.put(k, active.keep(increment - carried));
                    pressure.put(k, active.keep(pressure.at(k) + increment));
                    field.keep(gradient[0].abs() + gradient[1].abs())
                },
            ));
        }
        for pair in [&mut new.velocity, &mut new.diffusion] {
            work.fringe.fill_pair(self.machine, &work.composite, pair);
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
            self.work.potential.fill(0.0);
            self.solve_potential(
                &state.connectivity,
                self.accuracy(state.rates.speed * size),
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
                    layout.view(&self.work.potential),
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
