//! The geometry and the scratch arrays that a solver computes in. None of it is state.

use super::adjoint::Origin;
use crate::compute::Machine;
use crate::error::Result;
use crate::flow::Inputs;
use crate::flow::geometry::Geometry;
use crate::flow::setup::{Discretisation, Scheme, Setup};
use crate::flow::state::State;
use crate::flow::state_pool::{StatePool, exclusive};
use crate::flow::statistics::Statistics;
use crate::motion::Interval;
use crate::paper;
use crate::scheme::{self, Step, Stepper, time_step};
use crate::steady::Preconditioner;
use std::sync::Arc;

/// A step with no pressure history is taken in this many parts. The first finds the pressure, which
/// may be singular, and the other two give a line to extrapolate along that no longer feels that.
const STARTING_PARTS: usize = 3;

pub(super) struct Workspace {
    pub geometry: Geometry,
    pub stepper: Stepper,
    /// Made when the paper's scheme is first used.
    paper: Option<paper::Stepper>,
    pub states: StatePool,
    /// That of the last steady solve, until the adjoint takes it or a step is taken.
    pub preconditioner: Option<(Origin, Preconditioner)>,
    /// Whether the geometry is that of the solver's present state.
    pub is_placed: bool,
    /// Whether the mover has planned the paths of the call that is under way.
    pub is_planned: bool,
}

impl Workspace {
    /// The multigrid levels are chosen for the grids as they were added. Had the blocks been
    /// deformed first, the bits of a run would depend on where it was resumed.
    pub(super) fn new(machine: &Machine, setup: &Setup) -> Result<Self> {
        let geometry = Geometry::new(machine, setup)?;
        Ok(Self {
            stepper: Stepper::new(&geometry.composite)?,
            paper: None,
            geometry,
            states: StatePool::new(),
            preconditioner: None,
            is_placed: false,
            is_planned: false,
        })
    }

    /// Makes `state`, which must be in place, fit what the host has set.
    pub(super) fn complete(
        &mut self,
        inputs: Inputs,
        state: &mut State,
        balanced: Option<&[f64]>,
        statistics: &mut Statistics,
    ) -> Result<()> {
        scheme::complete(
            inputs,
            &self.geometry.composite,
            self.stepper.room(),
            state,
            balanced,
            statistics,
        )
    }

    /// The step from `state`, which must be in place, that is stable and resolves the callbacks.
    pub(super) fn choose_dt(
        &mut self,
        inputs: Inputs,
        state: &State,
        interval: Option<&Interval>,
    ) -> Result<f64> {
        let dt = self
            .stepper
            .choose_dt(inputs, &self.geometry, state, interval)?;
        if inputs.setup.discretisation == Discretisation::Default {
            return Ok(dt);
        }
        let (paper, geometry) = self.paper()?;
        Ok(dt.min(inputs.setup.courant * paper.longest_dt(&geometry.composite, state)?))
    }

    fn paper(&mut self) -> Result<(&mut paper::Stepper, &mut Geometry)> {
        let paper = match &mut self.paper {
            Some(paper) => paper,
            none => none.insert(paper::Stepper::new(&self.geometry.composite)?),
        };
        Ok((paper, &mut self.geometry))
    }

    /// The state a step of `dt` after `old`, at `time`.
    pub(super) fn step(
        &mut self,
        inputs: Inputs,
        old: &State,
        interval: Interval,
        [dt, time]: [f64; 2],
        statistics: &mut Statistics,
    ) -> Result<Arc<State>> {
        self.preconditioner = None;
        let (history, last_dt) = (&old.history, old.history.last_dt);
        let whole = Step {
            inputs,
            old,
            interval,
            dt,
            time,
            last_dt,
        };
        time_step::check(&whole, &mut self.geometry)?;
        // After a jump in a boundary's velocity, the last pressure was an impulse.
        let was_impulsive = history.boundary_acceleration * dt > 0.5 * old.derived.speed;
        let new = if inputs.setup.discretisation == Discretisation::Paper {
            let mut new = self.states.blank(&self.geometry.composite)?;
            let (paper, geometry) = self.paper()?;
            paper.step(&whole, geometry, exclusive(&mut new), statistics)?;
            new
        } else if inputs.setup.scheme == Scheme::Ars222 && (last_dt == 0.0 || was_impulsive) {
            self.start(whole, statistics)?
        } else {
            self.take(&whole, statistics)?
        };
        statistics.steps += 1;
        Ok(new)
    }

    fn take(&mut self, step: &Step, statistics: &mut Statistics) -> Result<Arc<State>> {
        let mut new = self.states.blank(&self.geometry.composite)?;
        self.stepper
            .step(step, &mut self.geometry, exclusive(&mut new), statistics)?;
        Ok(new)
    }

    /// Takes a step that has no pressure to extrapolate from.
    fn start(&mut self, whole: Step, statistics: &mut Statistics) -> Result<Arc<State>> {
        let dt = whole.dt / STARTING_PARTS as f64;
        let part = |n: usize| {
            let (mut part, left) = (Step { dt, ..whole }, STARTING_PARTS - 1 - n);
            part.time -= left as f64 * dt;
            part.interval.elapsed += n as f64 * dt;
            part.last_dt = if n == 0 { 0.0 } else { dt };
            part
        };
        let mut state = self.take(&part(0), statistics)?;
        for n in 1..STARTING_PARTS {
            let next = self.take(
                &Step {
                    old: &state,
                    ..part(n)
                },
                statistics,
            )?;
            // The parts need one state more than a step, which is worth keeping only for further jumps.
            let spent = std::mem::replace(&mut state, next);
            if n + 1 < STARTING_PARTS || whole.last_dt > 0.0 {
                self.states.retire(spent);
            }
        }
        time_step::judge(&whole, &self.geometry.composite, exclusive(&mut state))?;
        Ok(state)
    }
}
