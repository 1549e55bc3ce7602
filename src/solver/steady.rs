//! Steady flows.

use super::Solver;
use super::life_cycle::LifeCycle;
use super::workspace::Workspace;
use crate::error::{Result, fail, positive};
use crate::flow::Inputs;
use crate::flow::geometry::Geometry;
use crate::flow::setup::Discretisation;
use crate::flow::statistics::{Statistics, Stopwatch};
use crate::steady::Newton;
use std::sync::Arc;

impl Solver {
    /// Finds the steady flow from the present one, by Newton's method. It may be an unstable flow.
    ///
    /// The bodies are stopped where they stand, and the sides keep the values of the present time,
    /// which does not change. The `tolerance` is the residual's norm over that of fluid at rest.
    /// The progress callback is told the number of each iteration and its residual. A cancelled
    /// solve changes nothing, like one that fails.
    pub fn solve_steady(&mut self, tolerance: f64) -> Result<()> {
        let progress = self.progress();
        Self::solve_steady_within(
            self,
            |solver| solver,
            tolerance,
            |_, iteration, residual| {
                (progress.as_ref()).is_none_or(|tell| tell(iteration, residual))
            },
        )
    }

    /// As `advance_within`. Queries from `report` see the flow as it was before the solve.
    pub(crate) fn solve_steady_within<T>(
        owner: &mut T,
        solver: fn(&mut T) -> &mut Self,
        tolerance: f64,
        mut report: impl FnMut(&mut T, f64, f64) -> bool,
    ) -> Result<()> {
        positive("the tolerance", tolerance)?;
        solver(owner).check_steady_equations()?;
        let start = solver(owner).flow_state()?;
        solver(owner).take_preconditioner();
        let mut newton = solver(owner)
            .compute_at_rest(|inputs, geometry, _| Newton::new(inputs, geometry, &start))?;
        while !newton.has_reached(tolerance) {
            solver(owner).compute_at_rest(|inputs, geometry, statistics| {
                newton.iterate(inputs, geometry, tolerance, statistics)
            })?;
            if !report(owner, newton.iterations as f64, newton.residual()) {
                fail!(
                    Cancelled,
                    "the progress callback stopped the steady solve at a residual of {:.1e}; the flow is as it was",
                    newton.residual()
                );
            }
        }
        let solver = solver(owner);
        let (state, preconditioner) =
            solver.compute_at_rest(|inputs, geometry, _| newton.finish(inputs, geometry))?;
        let state = Arc::new(state);
        solver.life_cycle = LifeCycle::Running(Arc::clone(&state));
        solver.end_set_up();
        let origin = solver.origin(state);
        if let Some(workspace) = &mut solver.workspace {
            workspace.preconditioner = preconditioner.map(|kept| (origin, kept));
        }
        Ok(())
    }

    pub(super) fn check_steady_equations(&self) -> Result<()> {
        if self.setup.discretisation == Discretisation::Paper {
            fail!(
                InvalidArgument,
                "the paper's scheme has no steady equations; use the default discretisation"
            );
        }
        self.check_runnable()?;
        if self.setup.viscosity == Some(0.0) {
            fail!(
                InvalidArgument,
                "without viscosity the steady flow is not unique; give a viscosity above zero"
            );
        }
        Ok(())
    }

    /// As `compute`, for a calculation that leaves the blocks at rest, as the state may not have them.
    pub(super) fn compute_at_rest<T>(
        &mut self,
        calculation: impl FnOnce(Inputs, &mut Geometry, &mut Statistics) -> Result<T>,
    ) -> Result<T> {
        let mut watch = Stopwatch::start();
        let outcome = self.compute(|inputs, Workspace { geometry, .. }, statistics| {
            calculation(inputs, geometry, statistics)
        });
        watch.charge(&mut self.statistics.seconds);
        if let Some(workspace) = &mut self.workspace {
            workspace.is_placed = false;
        }
        outcome
    }
}
