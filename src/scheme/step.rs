//! One time step: place the blocks, solve for the flow, measure the loads, choose new roles.

use super::completion::Room;
use super::derived::derive;
use super::iteration::Iteration;
use super::signals::{self, Signals};
use super::stages::Stages;
use super::tableau::Step;
use super::{energy, history, stage_loads, time_step};
use crate::error::Result;
use crate::flow::geometry::Geometry;
use crate::flow::reconnection::Reconnection;
use crate::flow::state::State;
use crate::flow::statistics::{Statistics, Stopwatch};
use crate::flow::{Inputs, net_inflow, uncovered};
use crate::motion::Interval;
use crate::overset::Composite;

/// The phases of a step, each with its own arrays. None of them is state.
pub(crate) struct Stepper {
    stages: Stages,
    iteration: Iteration,
    signals: Signals,
}

impl Stepper {
    pub(crate) fn new(composite: &Composite) -> Result<Self> {
        Ok(Self {
            stages: Stages::new(composite)?,
            iteration: Iteration::new(composite)?,
            signals: Signals::new(composite)?,
        })
    }

    /// Writes the state after `step` to `new`, and leaves the geometry there.
    pub(crate) fn step(
        &mut self,
        step: &Step,
        geometry: &mut Geometry,
        new: &mut State,
        statistics: &mut Statistics,
    ) -> Result<()> {
        let (stages, iteration) = (&mut self.stages, &mut self.iteration);
        let mut watch = Stopwatch::start();
        iteration.momentum.convection.prepare(step, geometry)?;
        watch.charge(&mut statistics.convection_seconds);
        statistics.newton_iterations += stages.place(step, geometry)?;
        new.boundary.assign(&stages.last.boundary);
        let velocities = [&step.old.boundary.velocity[..], &new.boundary.velocity];
        let weights = &step.old.connectivity.weights;
        net_inflow::check(step.inputs.setup, &geometry.composite, weights, velocities)?;
        watch.charge(&mut statistics.motion_seconds);

        // The host's callbacks have all been called, so the rest may run on the pool's threads.
        step.inputs.machine.phase(geometry.composite.len, || {
            let is_assembled = self.solve(step, geometry, new, statistics)?;
            let (stages, momentum) = (&mut self.stages, &mut self.iteration.momentum);
            stage_loads::measure(step, geometry, stages, momentum, new)?;

            let mut watch = Stopwatch::start();
            std::mem::swap(&mut new.placements, &mut stages.last.placements);
            if is_assembled {
                statistics.assemblies += 1;
                uncovered::fill(&geometry.composite, step.old, new)?;
            }
            watch.charge(&mut statistics.assembly_seconds);
            finish_step(step, &geometry.composite, new)?;
            watch.charge(&mut statistics.convection_seconds);
            Ok(())
        })
    }

    /// Finds the flow of `new` with its history, and its roles and donors. Returns whether those were
    /// chosen anew.
    fn solve(
        &mut self,
        step: &Step,
        geometry: &mut Geometry,
        new: &mut State,
        statistics: &mut Statistics,
    ) -> Result<bool> {
        let (stages, iteration, fields) = (&self.stages, &mut self.iteration, &mut new.fields);
        let mut connect = |reconnection: Reconnection| {
            let (place, mut watch) = ((&stages.last.placements[..], step.time), Stopwatch::start());
            let outcome = reconnection.connect(step.inputs, step.old, place, &mut new.connectivity);
            (outcome, watch.lap())
        };
        if history::is_negligible(step, &new.boundary.velocity) {
            iteration.coast(step, geometry, stages, fields, statistics)?;
            let (is_assembled, seconds) = connect(geometry.reconnection().1);
            statistics.assembly_seconds += seconds;
            history::keep(step, new);
            return is_assembled;
        }
        let begun = iteration.begin(step, geometry, stages, fields, statistics)?;
        // These two are the parts of a step that threads share worst.
        let mut watch = Stopwatch::start();
        let (composite, reconnection) = geometry.reconnection();
        let (convergence, (is_assembled, seconds)) = step.inputs.machine.both(
            composite.len,
            || iteration.end_first_pass(step, (composite, stages), begun, fields, statistics),
            || connect(reconnection),
        );
        statistics.assembly_seconds += seconds;
        statistics.pressure_seconds += watch.lap() - seconds;
        iteration.converge(step, (geometry, stages), convergence?, fields, statistics)?;
        history::record(step, new);
        is_assembled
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

    /// Lends arrays to a calculation between steps.
    pub(crate) fn room(&mut self) -> Room<'_> {
        Room {
            potential: &mut self.iteration.potential,
            source: &mut self.iteration.continuity.residual,
            boundary: &mut self.stages.first.boundary,
        }
    }
}

/// Derives what the next step needs from `new`, and refuses a step that has gone wrong.
pub(crate) fn finish_step(step: &Step, composite: &Composite, new: &mut State) -> Result<()> {
    signals::record_variations(step, composite, new);
    derive(step.inputs, composite, new)?;
    time_step::judge(step, composite, new)?;
    energy::account(step.inputs.setup, composite, step.old, new, step.dt)
}
