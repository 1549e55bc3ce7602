//! An advance that the host watches.

use super::{Loads, Solver};
use crate::error::Result;
use crate::flow::face_load::When;
use crate::flow::sample::Sample;
use crate::mesh::Point;
use crate::warnings::Warning;

/// The solver between two steps of an advance, where it can be read and not changed.
#[derive(Debug)]
pub struct Paused<'a> {
    solver: &'a mut Solver,
    dt: f64,
}

impl Paused<'_> {
    /// The time that the last step reached.
    pub fn time(&self) -> f64 {
        self.solver.time()
    }

    /// The length of that step.
    pub fn dt(&self) -> f64 {
        self.dt
    }

    /// As [`Solver::loads`]. The mean is over the advance so far.
    pub fn loads(&mut self, block: usize, when: When) -> Result<Loads> {
        self.solver.loads(block, when)
    }

    /// As [`Solver::probe`].
    pub fn probe(&mut self, at: Point) -> Result<Sample> {
        self.solver.probe(at)
    }

    /// As [`Solver::warnings`].
    pub fn warnings(&mut self) -> Result<Vec<Warning>> {
        self.solver.warnings()
    }

    /// A copy that answers every other query; see [`Solver::try_clone`].
    pub fn try_clone(&self) -> Result<Solver> {
        self.solver.try_clone()
    }
}

impl Solver {
    /// As [`advance`](Self::advance), with `watch` in place of the progress callback. It can read
    /// the flow after each step, and so record a history of the loads.
    pub fn advance_with(
        &mut self,
        time: f64,
        mut watch: impl FnMut(&mut Paused) -> bool,
    ) -> Result<()> {
        Self::advance_within(
            self,
            |solver| solver,
            time,
            |solver, dt| watch(&mut Paused { solver, dt }),
        )
    }
}
