//! Steps, and advances in several of them.

use super::Solver;
use super::life_cycle::LifeCycle;
use super::workspace::Workspace;
use crate::error::{ErrorKind, Result, fail, finite, positive};
use crate::flow::Inputs;
use crate::flow::setup::Discretisation;
use crate::flow::state::State;
use crate::flow::state_pool::exclusive;
use crate::flow::statistics::{Statistics, Stopwatch};
use crate::mesh::Side;
use crate::motion::{Interval, TargetKind};
use crate::overset::{FIELD, FRINGE};
use crate::paper;
use crate::scheme::fastest_cell::fastest_cell;
use crate::warnings;
use std::sync::Arc;

/// Told `(time, dt)` after each step of an advance. Returning false cancels the rest.
pub type Progress = Arc<dyn Fn(f64, f64) -> bool + Send + Sync>;

/// An advance that would take more steps than this is a mistake, or its flow has blown up.
const MOST_STEPS: f64 = 1e9;
/// How often a step of an advance is halved when something sudden happens within it.
const RETRIES: usize = 8;

/// A `step` or an `advance` that is under way. Between its steps the solver answers queries as if
/// it had ended there; nothing may be changed until it is finished or has failed.
struct Advance {
    start: Arc<State>,
    length: f64,
    end: f64,
    /// What a failure goes back to.
    life_cycle: LifeCycle,
    statistics: Statistics,
}

impl Advance {
    fn interval(&self, now: &State) -> Interval<'_> {
        Interval {
            start: &self.start.placements,
            length: self.length,
            end: self.end,
            elapsed: now.history.time - self.start.history.time,
        }
    }
}

/// One of the even steps that remain of `interval`, and its length.
fn substep(
    inputs: Inputs,
    workspace: &mut Workspace,
    now: &State,
    interval: Interval,
    statistics: &mut Statistics,
) -> Result<(Arc<State>, f64)> {
    let stable = workspace.choose_dt(inputs, now, Some(&interval))?;
    let remaining = interval.end - now.history.time;
    let mut steps = (remaining / stable * (1.0 - 1e-9)).ceil().max(1.0);
    // Steps that resolve a start or a jump are short, and say nothing of those that follow.
    let usual = inputs.setup.courant / now.derived.rates.limiting;
    if remaining / usual > MOST_STEPS || now.history.time + stable == now.history.time {
        if interval.elapsed > 0.0 {
            fail!(
                Diverged,
                "the stable dt has collapsed to {stable:e} at t = {}, in {}; check the mesh and the motion there",
                now.history.time,
                fastest_cell(&workspace.geometry.composite, now)
            );
        }
        fail!(
            InvalidArgument,
            "reaching t = {} would take {steps:.1e} steps of {stable:e}; check the units, or advance by less",
            interval.end
        );
    }
    let mut retries = 0;
    loop {
        let time = match steps {
            1.0 => interval.end,
            _ => now.history.time + remaining / steps,
        };
        let dt = time - now.history.time;
        let may_retry = retries < RETRIES && dt > 1e-9 * time.abs();
        match workspace.step(inputs, now, interval, [dt, time], statistics) {
            Err(error) if error.kind() == ErrorKind::StepTooLong && may_retry => {
                (steps, retries) = (2.0 * steps, retries + 1);
            }
            outcome => return outcome.map(|state| (state, dt)),
        }
    }
}

impl Solver {
    /// The present time.
    pub fn time(&self) -> f64 {
        let earlier = self.earlier.as_ref().map(|earlier| &earlier.state);
        let state = self.life_cycle.state().or(earlier);
        state.map_or(self.setup.initial_time, |state| state.history.time)
    }

    /// Refuses to step until everything that a step needs has been given.
    pub(super) fn check_runnable(&self) -> Result<()> {
        if self.setup.discretisation == Discretisation::Paper {
            paper::check_covered(&self.setup)?;
        }
        if self.setup.viscosity.is_none() && self.block_count() > 0 {
            fail!(
                WrongOrder,
                "the viscosity has not been set; set it before stepping"
            );
        }
        for (b, (source, sides)) in self.sources.iter().zip(&self.side_callbacks).enumerate() {
            if source.lacks_callback {
                fail!(
                    WrongOrder,
                    "block {b} was moved by a callback, which a checkpoint or a removal has lost; set its motion again, or clear it"
                );
            }
            if let Some(side) = Side::ALL
                .into_iter()
                .find(|&side| sides[side as usize].is_lost())
            {
                fail!(
                    WrongOrder,
                    "side {side:?} of block {b} had a callback, which a checkpoint or a removal has lost; set that side again"
                );
            }
        }
        Ok(())
    }

    /// A step length that is stable from the present state, and resolves what the callbacks
    /// prescribe. They are asked about times within that step, so a start from rest is covered too.
    pub fn stable_dt(&mut self) -> Result<f64> {
        self.check_runnable()?;
        let state = self.flow_state()?;
        let dt = self.compute(|inputs, workspace, _| workspace.choose_dt(inputs, &state, None))?;
        if dt <= 0.0 {
            fail!(
                Diverged,
                "no step is short enough at t = {}; check the magnitudes of the inputs",
                self.time()
            );
        }
        Ok(dt)
    }

    /// Takes one step. A step of three times the limit of stability is refused.
    pub fn step(&mut self, dt: f64) -> Result<()> {
        positive("dt", dt)?;
        self.check_runnable()?;
        let start = self.unplaced_flow_state()?;
        let (time, end) = (start.history.time, start.history.time + dt);
        finite("the time after the step", &[end])?;
        // The length that the clock can represent is the one that the callbacks will see.
        let length = if end > time { end - time } else { dt }.max(1e-150);
        let advance = self.begin(start, length, end);
        self.take_step(&advance, |inputs, workspace, now, interval, statistics| {
            Ok((
                workspace.step(inputs, now, interval, [length, end], statistics)?,
                length,
            ))
        })?;
        self.finish_advance(advance);
        Ok(())
    }

    /// Advances to `time` in even steps that are stable and resolve the callbacks. If one fails, all
    /// are undone; if the progress callback cancels, those taken are kept and the targets stay set.
    pub fn advance(&mut self, time: f64) -> Result<()> {
        Self::advance_within(
            self,
            |solver| solver,
            time,
            |solver, dt| {
                (solver.progress.as_ref()).is_none_or(|progress| progress(solver.time(), dt))
            },
        )
    }

    /// Advances the `solver` of an `owner`, which `report` gets with the length of each step. It may
    /// query the solver, and must not change it. Returning false cancels the rest.
    pub(crate) fn advance_within<T>(
        owner: &mut T,
        solver: fn(&mut T) -> &mut Self,
        time: f64,
        mut report: impl FnMut(&mut T, f64) -> bool,
    ) -> Result<()> {
        let Some(advance) = solver(owner).begin_advance(time)? else {
            return Ok(());
        };
        let mut goes_on = true;
        while goes_on && let Some(dt) = solver(owner).continue_advance(&advance)? {
            goes_on = report(owner, dt);
        }
        solver(owner).finish_advance(advance);
        if !goes_on {
            fail!(
                Cancelled,
                "the progress callback stopped the advance at t = {}",
                solver(owner).time()
            );
        }
        Ok(())
    }

    /// Begins an advance to `time`, unless that is the present.
    fn begin_advance(&mut self, time: f64) -> Result<Option<Advance>> {
        finite("the time", &[time])?;
        self.check_runnable()?;
        let start = self.flow_state()?;
        let length = time - start.history.time;
        if length.abs() <= 4.0 * f64::EPSILON * time.abs() + 1e-150 {
            return Ok(None);
        }
        if length < 0.0 {
            fail!(
                InvalidArgument,
                "t = {time} is before the present {}; restore a snapshot to go back",
                start.history.time
            );
        }
        Ok(Some(self.begin(start, length, time)))
    }

    fn begin(&mut self, start: Arc<State>, length: f64, end: f64) -> Advance {
        if let Some(workspace) = &mut self.workspace {
            workspace.is_planned = false;
        }
        Advance {
            start,
            length,
            end,
            life_cycle: self.life_cycle.clone(),
            statistics: self.statistics,
        }
    }

    /// Takes the next step of an advance and returns its length, or `None` at the end. A failure
    /// undoes the whole advance.
    fn continue_advance(&mut self, advance: &Advance) -> Result<Option<f64>> {
        if self.time() >= advance.end {
            return Ok(None);
        }
        // A query between two steps may have failed, and left the blocks elsewhere.
        self.mesh_state().inspect_err(|_| self.undo(advance))?;
        self.take_step(advance, substep).map(Some)
    }

    fn take_step(
        &mut self,
        advance: &Advance,
        step: impl FnOnce(
            Inputs,
            &mut Workspace,
            &State,
            Interval,
            &mut Statistics,
        ) -> Result<(Arc<State>, f64)>,
    ) -> Result<f64> {
        let now = Arc::clone(self.life_cycle.state().unwrap_or(&advance.start));
        let (mut watch, interval) = (Stopwatch::start(), advance.interval(&now));
        let outcome = self.compute(|inputs, workspace, statistics| {
            if !std::mem::replace(&mut workspace.is_planned, true) {
                let mut planning = Stopwatch::start();
                (workspace.geometry.mover).plan(
                    inputs.machine,
                    &inputs.setup.blocks,
                    inputs.sources,
                    &interval,
                )?;
                planning.charge(&mut statistics.motion_seconds);
            }
            let (mut next, dt) = step(inputs, workspace, &now, interval, statistics)?;
            warnings::record_mismatches(inputs, &now, &interval, exclusive(&mut next));
            workspace.states.retire(Arc::clone(&now));
            Ok((next, dt))
        });
        watch.charge(&mut self.statistics.seconds);
        let (next, dt) = outcome.inspect_err(|_| self.undo(advance))?;
        self.life_cycle = LifeCycle::Running(next);
        Ok(dt)
    }

    fn undo(&mut self, advance: &Advance) {
        (self.life_cycle, self.statistics) = (advance.life_cycle.clone(), advance.statistics);
    }

    /// Ends an advance where it has got to. The targets are used up if that is its end.
    fn finish_advance(&mut self, advance: Advance) {
        if !advance.life_cycle.has_begun() {
            self.end_set_up();
        }
        if self.time() >= advance.end {
            for source in &mut self.sources {
                source.target.kind = TargetKind::None;
            }
        }
    }

    /// Sets or removes the callback that `advance` reports to.
    pub fn set_progress(&mut self, progress: Option<Progress>) {
        self.progress = progress;
    }

    pub(crate) fn progress(&self) -> Option<Progress> {
        self.progress.clone()
    }

    /// Counts and timings. The counts of field and fringe cells are zero until blocks are assembled.
    pub fn statistics(&self) -> Statistics {
        let roles = (self.life_cycle.state()).map_or(&[][..], |state| &state.connectivity.roles);
        // Counting in bytes is many times faster.
        let in_chunk = |chunk: &[u8], wanted: u8| {
            chunk
                .iter()
                .map(|&role| u8::from(role == wanted))
                .sum::<u8>()
        };
        let count = |wanted: u8| {
            roles
                .chunks(255)
                .map(|chunk| u64::from(in_chunk(chunk, wanted)))
                .sum()
        };
        let blocks = self.setup.blocks.iter();
        Statistics {
            cells: blocks
                .map(|block| block.grid.cells().iter().product::<usize>() as u64)
                .sum(),
            field_cells: count(FIELD),
            fringe_cells: count(FRINGE),
            ..self.statistics
        }
    }
}
