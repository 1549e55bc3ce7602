//! One time step.
//!
//! Each stage moves the mesh and predicts the velocity with the old pressure; the step then finds
//! the pressure increment and corrects the velocity. Roles and donor cells are those of the step's
//! start throughout, which makes the step a smooth function of the motion. They are chosen anew
//! only when it has ended.

use super::momentum::GAMMA;
use super::setup::Scheme;
use super::state::{History, State};
use super::work::{Engine, Stopwatch, exclusive, place};
use crate::error::{Result, fail};
use crate::motion::{Interval, Stage, largest_difference};
use std::sync::Arc;

/// How far a fringe cell may stray from the middle of its stencil within a step, in donor cells.
const LONGEST_REACH: f64 = 3.0;
/// The part of a step that is tried first when the pressure is unknown.
const TRIAL: f64 = 0.125;
/// Trials go on until the pressure would change the velocity by this little. Where viscosity rules,
/// each gains only a modest factor.
const SETTLED: f64 = 1e-3;
const MOST_TRIALS: usize = 12;
/// In a step that changes the velocity by less than this, its divergence is round-off.
const NEGLIGIBLE: f64 = 1e-8;

impl Engine<'_> {
    /// The state a step of `dt` after `old`, at `time`. The mean loads cover `interval` so far.
    pub(crate) fn step(
        &mut self,
        old: &State,
        interval: &Interval,
        dt: f64,
        time: f64,
    ) -> Result<Arc<State>> {
        self.refuse_long_step(old, dt)?;
        let primed = self.prime(old, interval, dt)?;
        let mut next = self.work.blank_state()?;
        let (start, new) = (primed.as_deref().unwrap_or(old), exclusive(&mut next));
        self.integrate(start, new, interval, dt, time)?;
        self.average_loads(start, new, interval.elapsed, dt);
        self.recentre_mean_moments(new);
        self.settle(start, new)?;
        self.judge(old, new, dt)?;
        primed
            .into_iter()
            .for_each(|primed| self.work.retire(primed));
        self.statistics.steps += 1;
        Ok(next)
    }

    fn integrate(
        &mut self,
        old: &State,
        new: &mut State,
        interval: &Interval,
        dt: f64,
        time: f64,
    ) -> Result<()> {
        self.work
            .fringe
            .donors
            .clone_from(&old.connectivity.fringe.donors);
        for block in &self.work.composite.blocks {
            let (from, to) = (
                block.layout.view(&old.pressure),
                block.layout.out(&mut new.pressure),
            );
            // SAFETY: the layout made the views and the indices.
            block.layout.each_vector(
                self.machine,
                #[inline(always)]
                move |k| unsafe { to.put::<8>(k, from.at(k)) },
            );
        }
        new.history = History {
            time,
            ..old.history
        };
        let last = Stage {
            start: &old.placements,
            dt,
            fraction: 1.0,
            weight: 1.0,
            time,
            earlier: None,
        };
        if self.setup.scheme == Scheme::Euler {
            self.move_mesh(new, interval, last)?;
            self.predict_first(old, new, dt, true)?;
            self.add_stage_loads(new, 1.0, true, true);
        } else {
            self.move_mesh(
                new,
                interval,
                Stage {
                    fraction: GAMMA,
                    weight: GAMMA,
                    time: old.history.time + GAMMA * dt,
                    ..last
                },
            )?;
            self.predict_first(old, new, GAMMA * dt, false)?;
            self.add_stage_loads(new, 1.0 - GAMMA, true, false);
            self.convect_first_stage(old, new, dt);

            std::mem::swap(&mut self.work.stage_placements, &mut new.placements);
            let earlier = std::mem::take(&mut self.work.stage_placements);
            let moved = self.move_mesh(
                new,
                interval,
                Stage {
                    weight: GAMMA,
                    earlier: Some(&earlier),
                    ..last
                },
            );
            self.work.stage_placements = earlier;
            moved?;
            self.predict_second(old, new, GAMMA * dt)?;
            self.add_stage_loads(new, GAMMA, false, true);
        }
        self.check_balance(&old.connectivity.shares, &new.boundary)?;
        let jolt = largest_difference(&old.boundary, &new.boundary);
        if dt * old.rates.convective < NEGLIGIBLE
            && dt < 100.0 * NEGLIGIBLE * old.history.interval
            && jolt <= 10.0 * NEGLIGIBLE * old.rates.speed
        {
            self.keep_pressure(old, new);
        } else {
            new.history.boundary_acceleration = jolt / dt;
            self.project(old, new, dt)?;
        }
        self.add_pressure_loads(Some(&old.connectivity.roles), new);
        Ok(())
    }

    /// Places the blocks for a stage, with their interpolation weights and boundary velocities.
    fn move_mesh(&mut self, new: &mut State, interval: &Interval, stage: Stage) -> Result<()> {
        let (mut watch, work) = (Stopwatch::start(), &mut *self.work);
        self.statistics.newton_iterations += work.mover.place(
            &self.setup.blocks,
            self.sources,
            interval,
            stage,
            &mut new.placements,
        )?;
        place(
            self.machine,
            self.setup,
            &mut work.composite,
            &new.placements,
        )?;
        let before = stage.earlier.unwrap_or(stage.start);
        if self.has_moved(before, &new.placements)
            && let Some(donor) =
                self.work
                    .fringe
                    .follow(self.machine, &self.work.composite, LONGEST_REACH)
        {
            let place =
                self.work.composite.blocks[donor.block as usize].describe(donor.cell as usize);
            fail!(
                StepTooLong,
                "block {}: {place} passes several cells of block {} in a step of {:e}; take shorter steps, and check that the motion starts where the block is",
                donor.block,
                donor.source,
                stage.dt
            );
        }
        self.boundary_velocities(stage.time, &mut new.boundary)?;
        watch.charge(&mut self.statistics.motion_seconds);
        Ok(())
    }

    /// At the start, and after a jolt, the old pressure says nothing of the coming step. Short
    /// trial steps then find one that does, and a copy of `old` is returned with it.
    fn prime(&mut self, old: &State, interval: &Interval, dt: f64) -> Result<Option<Arc<State>>> {
        if old.history.interval != 0.0
            && old.history.boundary_acceleration * dt <= 0.5 * old.rates.speed
        {
            return Ok(None);
        }
        let (mut primed, mut spare) = (self.work.copy_state(old)?, self.work.blank_state()?);
        let (start, trial) = (exclusive(&mut primed), exclusive(&mut spare));
        start
            .pressure
            .iter_mut()
            .zip(&*old.change)
            .for_each(|(pressure, change)| *pressure -= change);
        start.forget_pressure_history();

        for round in 1..=MOST_TRIALS {
            // At the start there are no guesses; without polish, an exact solution would not stay one.
            self.work.polish = old.history.interval == 0.0 && round <= 2;
            let outcome = self.integrate(
                start,
                trial,
                interval,
                TRIAL * dt,
                old.history.time + TRIAL * dt,
            );
            self.work.polish = false;
            outcome?;
            std::mem::swap(&mut start.pressure, &mut trial.pressure);
            // The cells are half a trial behind where that pressure belongs, not ahead of it.
            start
                .lag
                .iter_mut()
                .zip(&*trial.lag)
                .for_each(|(lag, ahead)| *lag = -ahead);
            std::mem::swap(&mut start.diffusion, &mut trial.diffusion);
            if round > 1
                && trial.history.kick * dt
                    <= SETTLED * (old.rates.speed + trial.history.boundary_acceleration * dt)
            {
                break;
            }
        }
        // That pressure belongs to the middle of the trial, which is yet to come. After an impulsive
        // start it is singular, and nothing to extrapolate from.
        let friction = start
            .diffusion
            .iter()
            .flat_map(|values| values.iter())
            .fold(0.0f64, |most, value| most.max(value.abs()));
        if old.rates.speed == 0.0 || friction * dt < 0.1 * old.rates.speed {
            start.history.interval = -TRIAL * dt;
        }
        self.work.retire(spare);
        Ok(Some(primed))
    }
}
