//! One time step.
//!
//! The unknowns are the velocities of both stages and the end pressure. A relaxation of momentum
//! followed by a projection is the classical fractional step. Here it is the preconditioner of the
//! coupled system, and is repeated until the residuals are small: once at high Reynolds numbers,
//! and several times where viscosity rules.

use super::completion::Room;
use super::continuity::Continuity;
use super::convergence::{Convergence, Residuals, Size};
use super::corrections::Corrections;
use super::derived::derive;
use super::momentum::Momentum;
use super::projection::{Potential, Unknowns, project};
use super::signals::{self, Signals};
use super::stages::Stages;
use super::tableau::{GAMMA, Step};
use super::{energy, time_step};
use crate::compute::{Cells, Input, Machine};
use crate::error::{Result, fail};
use crate::flow::geometry::Geometry;
use crate::flow::loads::{self, Instant};
use crate::flow::state::{Fields, History, State};
use crate::flow::statistics::{Statistics, Stopwatch};
use crate::flow::{Inputs, net_inflow};
use crate::linear::Stopping;
use crate::motion::{Interval, largest_difference};
use crate::overset::{Composite, is_active, is_field};

/// In a step that changes the velocity by less than this part, its divergence is round-off.
const NEGLIGIBLE_CHANGE: f64 = 1e-8;

/// The phases of a step, each with its own arrays. None of them is state.
pub(crate) struct Stepper {
    stages: Stages,
    momentum: Momentum,
    continuity: Continuity,
    potential: Potential,
    corrections: Corrections,
    stopping: Stopping<8>,
    signals: Signals,
}

impl Stepper {
    pub(crate) fn new(composite: &Composite) -> Result<Self> {
        Ok(Self {
            stages: Stages::new(composite)?,
            momentum: Momentum::new(composite)?,
            continuity: Continuity::new(composite)?,
            potential: Potential::new(composite)?,
            corrections: Corrections::new(composite)?,
            stopping: Stopping::new(composite)?,
            signals: Signals::new(composite)?,
        })
    }

    pub(crate) fn room(&mut self) -> Room<'_> {
        Room {
            potential: &mut self.potential,
            source: &mut self.continuity.residual,
            boundary: &mut self.stages.first.boundary,
        }
    }

    /// The step from `state` that is stable and resolves the callbacks; see `time_step::choose`.
    pub(crate) fn choose_dt(
        &mut self,
        inputs: Inputs,
        geometry: &Geometry,
        state: &State,
        interval: Option<&Interval>,
    ) -> Result<f64> {
        time_step::choose(inputs, geometry, &mut self.signals, state, interval)
    }

    /// Writes the state after `step` to `new`, and leaves the geometry there.
    pub(crate) fn step(
        &mut self,
        step: &Step,
        geometry: &mut Geometry,
        new: &mut State,
        statistics: &mut Statistics,
    ) -> Result<()> {
        let mut watch = Stopwatch::start();
        statistics.newton_iterations += self.stages.place(step, geometry)?;
        let weights = &step.old.connectivity.weights;
        let velocities =
            [&step.old.boundary, &self.stages.last.boundary].map(|values| &values.velocity[..]);
        net_inflow::check(step.inputs.setup, &geometry.composite, weights, velocities)?;
        watch.charge(&mut statistics.motion_seconds);
        // The host's callbacks have all been called, so the rest may run on the pool's threads.
        let (machine, cells) = (step.inputs.machine, geometry.composite.len);
        machine.phase(cells, || {
            self.step_on_stages(step, geometry, new, statistics)
        })
    }

    fn step_on_stages(
        &mut self,
        step: &Step,
        geometry: &mut Geometry,
        new: &mut State,
        statistics: &mut Statistics,
    ) -> Result<()> {
        if self.is_negligible(step) {
            self.keep_pressure(step, geometry, new, statistics)?;
        } else {
            self.solve(step, geometry, &mut new.fields, statistics)?;
            self.record_rates(step, new);
        }
        self.measure_loads(step, geometry, new)?;
        std::mem::swap(&mut new.placements, &mut self.stages.last.placements);
        std::mem::swap(&mut new.boundary, &mut self.stages.last.boundary);

        let mut watch = Stopwatch::start();
        geometry.reconnect(step.inputs, statistics, step.old, new)?;
        watch.charge(&mut statistics.assembly_seconds);
        finish_step(step, &geometry.composite, new)?;
        watch.charge(&mut statistics.convection_seconds);
        Ok(())
    }

    /// The coupled iteration.
    fn solve(
        &mut self,
        step: &Step,
        geometry: &mut Geometry,
        new: &mut Fields,
        statistics: &mut Statistics,
    ) -> Result<()> {
        let machine = step.inputs.machine;
        let mut convergence =
            Convergence::new(step, &geometry.composite, &self.stages.last.boundary);
        self.corrections.restart(convergence.units());
        self.stopping.restart();
        self.momentum
            .predict(step, &geometry.composite, &self.stages, new);
        for pass in 0..=step.inputs.setup.max_iterations {
            let mut residuals = self.relax(step, geometry, new, statistics)?;
            if pass > 0 && self.accepts(machine, convergence.excess(residuals), new) {
                return Ok(());
            }
            let mut watch = Stopwatch::start();
            let unknowns = Unknowns {
                first_velocity: &mut self.momentum.first_velocity,
                new,
                corrections: &mut self.corrections,
            };
            let mesh = (&geometry.composite, &self.stages.last);
            let room = (&mut self.potential, &mut *self.continuity.residual);
            let [correction, pressure] =
                project(step, mesh, room, pass == 0, unknowns, statistics)?;
            let projected = self.potential.gradient_size(machine);
            if pass == 0 {
                let relaxed = std::mem::replace(&mut residuals.velocity, projected);
                convergence.start(residuals, relaxed.largest, pressure);
                self.corrections.restart(convergence.units());
            } else {
                convergence.record(projected.largest, correction);
                self.corrections
                    .mix(machine, &mut self.momentum.first_velocity, new);
            }
            watch.charge(&mut statistics.pressure_seconds);
        }
        let change = &self.corrections.pressure;
        fail!(
            NotConverged,
            "velocity and pressure did not converge in {} iterations: the relative error is about {:.1e} against a tolerance of {:.1e}, largest in {}; allow more iterations, or improve the mesh or the overlap there",
            step.inputs.setup.max_iterations,
            convergence.error,
            step.inputs.setup.tolerance,
            geometry
                .composite
                .describe_largest(|_, k| f64::from(change[k]))
        );
    }

    /// Whether the iteration is over. If so, the unknowns are then its result.
    fn accepts(&mut self, machine: &Machine, excess: f64, new: &mut Fields) -> bool {
        let Momentum {
            first_velocity: [u1, v1],
            first_pressure,
            ..
        } = &mut self.momentum;
        let Fields {
            velocity: [u, v],
            pressure,
            subscale: [along_i, along_j],
            ..
        } = new;
        self.stopping.accepts(
            machine,
            excess,
            [u1, v1, first_pressure, u, v, pressure, along_i, along_j],
        )
    }

    /// Relaxes momentum, and measures what is then left of both equations.
    fn relax(
        &mut self,
        step: &Step,
        geometry: &mut Geometry,
        new: &mut Fields,
        statistics: &mut Statistics,
    ) -> Result<Residuals> {
        let (stages, corrections) = (&self.stages, &mut self.corrections);
        let largest = self
            .momentum
            .relax(step, geometry, stages, new, corrections, statistics)?;
        let (composite, mut watch) = (&geometry.composite, Stopwatch::start());
        let [u, v] = corrections.last.each_ref().map(|change| Input::new(change));
        let mut velocity = Size::of(
            Cells::flat(step.inputs.machine, composite.len),
            #[inline(always)]
            move |k| [u.at(k).widen(), v.at(k).widen()],
        )
        .scaled(corrections.units.velocity);
        velocity.largest = largest;
        let gradient = &mut self.momentum.pressure_gradient;
        let pressure = self
            .continuity
            .measure(step, composite, &stages.last, gradient, new);
        watch.charge(&mut statistics.pressure_seconds);
        Ok(Residuals { velocity, pressure })
    }

    /// Whether the step is too short to measure a pressure in.
    fn is_negligible(&self, step: &Step) -> bool {
        let old = step.old;
        let change =
            largest_difference(&old.boundary.velocity, &self.stages.last.boundary.velocity);
        step.dt * old.derived.rates.convective < NEGLIGIBLE_CHANGE
            && step.dt < 100.0 * NEGLIGIBLE_CHANGE * step.last_dt
            && change <= 10.0 * NEGLIGIBLE_CHANGE * old.derived.speed
    }

    /// Takes a negligible step: the old pressure, with its history, stands.
    fn keep_pressure(
        &mut self,
        step: &Step,
        geometry: &mut Geometry,
        new: &mut State,
        statistics: &mut Statistics,
    ) -> Result<()> {
        let steady = Step {
            last_dt: 0.0,
            ..*step
        };
        new.fields.assign(&step.old.fields);
        new.history = History {
            time: step.time,
            ..step.old.history
        };
        (self.stages.last.boundary.mean_pressure).copy_from_slice(&step.old.boundary.mean_pressure);
        let units = Convergence::new(step, &geometry.composite, &self.stages.last.boundary).units();
        self.corrections.restart(units);
        let (fields, corrections) = (&mut new.fields, &mut self.corrections);
        self.momentum
            .predict(&steady, &geometry.composite, &self.stages, fields);
        self.momentum.relax(
            &steady,
            geometry,
            &self.stages,
            fields,
            corrections,
            statistics,
        )?;
        Ok(())
    }

    /// Keeps what the next step extrapolates from.
    fn record_rates(&self, step: &Step, new: &mut State) {
        let (old, fields) = (step.old, &mut new.fields);
        let cells = Cells::flat(step.inputs.machine, fields.pressure.len());
        let (roles, inverse_dt) = (Input::new(&old.connectivity.roles), 1.0 / step.dt);
        let before = old
            .fields
            .velocity
            .each_ref()
            .map(|values| Input::new(values));
        let after = fields.velocity.each_ref().map(|values| Input::new(values));
        let (earlier, end) = (
            Input::new(&old.fields.mean_pressure),
            Input::new(&fields.pressure),
        );
        let ([along_x, along_y], rest) = (&mut fields.acceleration, 1.0 - step.end_weight());
        let [fluid_acceleration] = cells.update_and_measure(
            [along_x, along_y, &mut fields.mean_pressure],
            #[inline(always)]
            move |k, _| {
                let active = is_active(roles.at(k));
                let x = active.keep((after[0].at(k) - before[0].at(k)) * inverse_dt);
                let y = active.keep((after[1].at(k) - before[1].at(k)) * inverse_dt);
                let mean = active.keep(end.at(k) + (earlier.at(k) - end.at(k)) * rest);
                (
                    [x, y, mean],
                    [is_field(roles.at(k)).keep(x.abs().max(y.abs()))],
                )
            },
        );
        let change =
            largest_difference(&old.boundary.velocity, &self.stages.last.boundary.velocity);
        new.history = History {
            time: step.time,
            last_dt: step.dt,
            mean_dt: if step.last_dt > 0.0 {
                0.5 * (step.dt + step.last_dt)
            } else {
                0.0
            },
            boundary_acceleration: change * inverse_dt,
            fluid_acceleration,
            ..old.history
        };
    }

    /// The mean weights the stages as the momentum equation does, so it is the impulse that the
    /// fluid really gave up. It covers the interval so far.
    fn measure_loads(&self, step: &Step, geometry: &mut Geometry, new: &mut State) -> Result<()> {
        let (setup, connectivity) = (step.inputs.setup, &step.old.connectivity);
        let (share, loads) = (step.dt / (step.interval.elapsed + step.dt), &mut new.loads);
        loads.start_mean(1.0 - share, &step.old.loads);
        let first = (&self.momentum.first_velocity, &self.momentum.first_pressure);
        let last = (&new.fields.velocity, &new.fields.pressure);
        let stages = [(&self.stages.first, first), (&self.stages.last, last)];
        let weights = if step.has_two_stages() {
            [1.0 - GAMMA, GAMMA]
        } else {
            [0.0, 1.0]
        };
        for ((mesh, (velocity, pressure)), weight) in stages.into_iter().zip(weights) {
            if weight > 0.0 {
                geometry.place(step.inputs, &mesh.placements)?;
                let flow = Instant {
                    velocity,
                    pressure,
                    boundary: &mesh.boundary,
                };
                loads::measure(
                    setup,
                    &geometry.composite,
                    connectivity,
                    flow,
                    &mut loads.end,
                );
                loads.add_to_mean(share * weight);
            }
        }
        loads::recentre_mean_moments(setup, &geometry.composite, &mut loads.mean);
        Ok(())
    }
}

/// Derives what the next step needs from `new`, and refuses a step that has gone wrong.
pub(crate) fn finish_step(step: &Step, composite: &Composite, new: &mut State) -> Result<()> {
    signals::record_variations(step, composite, new);
    derive(step.inputs, composite, new)?;
    time_step::judge(step, composite, new)?;
    energy::account(step.inputs.setup, composite, step.old, new, step.dt)
}
