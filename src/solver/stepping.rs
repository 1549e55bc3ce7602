//! Steps, and advances in several of them.

use super::Solver;
use crate::error::{Error, ErrorKind, Result, fail, finite, positive};
use crate::flow::setup::Boundary;
use crate::flow::state::State;
use crate::flow::work::{Engine, Statistics, Stopwatch};
use crate::mesh::Side;
use crate::motion::{Interval, TargetKind};
use crate::overset::{FIELD, FRINGE};
use std::sync::Arc;

/// Told `(time, dt)` after each step of an advance. Returning false cancels the rest.
pub type Progress = Arc<dyn Fn(f64, f64) -> bool + Send + Sync>;

/// An advance that would take more steps than this is a mistake, or its flow has blown up.
const MOST_STEPS: f64 = 1e9;
/// How often a step of an advance is halved when something sudden happens within it.
const RETRIES: usize = 8;

/// One of the even steps that remain of `interval`.
fn substep(engine: &mut Engine, now: &State, interval: &Interval) -> Result<(Arc<State>, f64)> {
    let (stable, remaining) = (
        engine.stable_dt(now, Some(interval))?,
        interval.end - now.history.time,
    );
    let mut steps = (remaining / stable * (1.0 - 1e-9)).ceil().max(1.0);
    if steps > MOST_STEPS || now.history.time + stable == now.history.time {
        if interval.elapsed > 0.0 {
            fail!(
                Diverged,
                "the stable dt has collapsed to {stable:e} at t = {}, in {}; check the mesh and the motion there",
                now.history.time,
                engine.fastest_cell(now)
            );
        }
        fail!(
            InvalidArgument,
            "reaching t = {} would take {steps:.1e} steps of {stable:e}; check the units, or advance by less",
            interval.end
        );
    }
    for attempt in 0.. {
        let time = if steps == 1.0 {
            interval.end
        } else {
            now.history.time + remaining / steps
        };
        let dt = time - now.history.time;
        match engine.step(now, interval, dt, time) {
            Err(error)
                if error.kind() == ErrorKind::StepTooLong
                    && attempt < RETRIES
                    && dt > 1e-9 * time.abs() =>
            {
                steps *= 2.0
            }
            outcome => return outcome.map(|state| (state, dt)),
        }
    }
    unreachable!("the retries are counted")
}

impl Solver {
    /// The present time.
    pub fn time(&self) -> f64 {
        self.state
            .as_ref()
            .map_or(self.setup.initial_time, |state| state.history.time)
    }

    /// The complete state, once everything that a step needs has been given.
    fn runnable(&mut self) -> Result<Arc<State>> {
        if self.setup.viscosity.is_none() && self.block_count() > 0 {
            fail!(
                WrongOrder,
                "the viscosity has not been set; set it before stepping"
            );
        }
        for (b, source) in self.sources.iter().enumerate() {
            if source.lacks_callback {
                fail!(
                    WrongOrder,
                    "block {b} was moved by a callback, which a checkpoint cannot hold; set its motion again, or clear it"
                );
            }
            let lacking = |&side: &Side| {
                self.side_callbacks[b].lacks_inflow[side as usize]
                    && matches!(self.setup.side(b, side), Boundary::Inflow { .. })
            };
            if let Some(side) = Side::ALL.into_iter().find(lacking) {
                fail!(
                    WrongOrder,
                    "side {side:?} of block {b} had an inflow callback, which a checkpoint cannot hold; set that side again"
                );
            }
        }
        self.complete()
    }

    /// A step length that is stable from the present state. Callbacks are asked about the end of
    /// that step, so that a start from rest is covered too.
    pub fn stable_dt(&mut self) -> Result<f64> {
        self.runnable()?;
        let state = self.ready()?;
        let dt = self.compute(|engine| engine.stable_dt(&state, None))?;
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
        let start = self.runnable()?;
        let end = start.history.time + dt;
        finite("the time after the step", &[end])?;
        // The length that the clock can represent is the one that the callbacks will see.
        let length = if end > start.history.time {
            end - start.history.time
        } else {
            dt
        };
        let interval = Interval {
            start: &start.placements,
            length: length.max(1e-150),
            end,
            elapsed: 0.0,
        };
        let next = self.timed(&interval, |engine| {
            engine.step(&start, &interval, interval.length, end)
        })?;
        self.commit(start, next, true);
        Ok(())
    }

    /// Advances to `time` in even, stable steps. If one fails, all are undone; if the progress
    /// callback cancels, those taken are kept and the targets stay set.
    pub fn advance(&mut self, time: f64) -> Result<()> {
        finite("the time", &[time])?;
        self.runnable()?;
        let start = self.ready()?;
        let length = time - start.history.time;
        if length.abs() <= 4.0 * f64::EPSILON * time.abs() + 1e-150 {
            return Ok(());
        }
        if length < 0.0 {
            fail!(
                InvalidArgument,
                "t = {time} is before the present {}; restore a snapshot to go back",
                start.history.time
            );
        }
        let (progress, interval) = (
            self.progress.clone(),
            Interval {
                start: &start.placements,
                length,
                end: time,
                elapsed: 0.0,
            },
        );
        let mut cancelled = false;
        let reached = self.timed(&interval, |engine| {
            let mut now = Arc::clone(&start);
            while now.history.time < time && !cancelled {
                let (next, dt) = substep(
                    engine,
                    &now,
                    &Interval {
                        elapsed: now.history.time - start.history.time,
                        ..interval
                    },
                )?;
                engine.work.retire(std::mem::replace(&mut now, next));
                cancelled = progress
                    .as_ref()
                    .is_some_and(|progress| !progress(now.history.time, dt));
            }
            Ok(now)
        })?;
        let finished = reached.history.time >= time;
        self.commit(start, reached, finished);
        match cancelled {
            true => Err(Error::new(
                ErrorKind::Cancelled,
                format!(
                    "the progress callback stopped the advance at t = {}",
                    self.time()
                ),
            )),
            false => Ok(()),
        }
    }

    /// Plans the motion over `interval` and runs `steps`. The counters too stay as they were if that fails.
    fn timed(
        &mut self,
        interval: &Interval,
        steps: impl FnOnce(&mut Engine) -> Result<Arc<State>>,
    ) -> Result<Arc<State>> {
        let (mut watch, before) = (Stopwatch::start(), self.statistics);
        let outcome = self.compute(|engine| {
            let mut planning = Stopwatch::start();
            engine
                .work
                .mover
                .plan(&engine.setup.blocks, engine.sources, interval)?;
            planning.charge(&mut engine.statistics.motion_seconds);
            steps(engine)
        });
        watch.charge(&mut self.statistics.seconds);
        outcome.inspect_err(|_| self.statistics = before)
    }

    fn commit(&mut self, start: Arc<State>, reached: Arc<State>, targets_met: bool) {
        if !self.setup.started {
            Arc::make_mut(&mut self.setup).start();
        }
        (self.state, self.incomplete) = (Some(reached), None);
        if let Some(work) = &mut self.work {
            work.retire(start);
        }
        if targets_met {
            self.sources
                .iter_mut()
                .for_each(|source| source.target.kind = TargetKind::None);
        }
    }

    /// Sets or removes the callback that `advance` reports to.
    pub fn set_progress(&mut self, progress: Option<Progress>) {
        self.progress = progress;
    }

    /// Counts and timings. The counts of field and fringe cells are zero until blocks are assembled.
    pub fn statistics(&self) -> Statistics {
        let roles = self
            .state
            .as_ref()
            .map_or(&[][..], |state| &state.connectivity.roles);
        let count = |wanted: u8| {
            roles
                .chunks(255)
                .map(|chunk| {
                    u64::from(
                        chunk
                            .iter()
                            .map(|&role| u8::from(role == wanted))
                            .sum::<u8>(),
                    )
                })
                .sum()
        };
        let cells = self
            .setup
            .blocks
            .iter()
            .map(|block| block.grid.cells().iter().product::<usize>() as u64)
            .sum();
        Statistics {
            cells,
            field_cells: count(FIELD),
            fringe_cells: count(FRINGE),
            ..self.statistics
        }
    }
}
