//! The present state, built, placed and completed as far as a call needs it.

use super::Solver;
use super::life_cycle::LifeCycle;
use super::workspace::Workspace;
use crate::error::{ErrorKind, Result, fail};
use crate::flow::Inputs;
use crate::flow::initial::initial_state;
use crate::flow::state::State;
use crate::flow::state_pool::exclusive;
use crate::flow::statistics::Statistics;
use crate::overset::Composite;
use std::sync::Arc;

impl Solver {
    /// Runs a calculation that leaves the geometry at the state that is then the present one.
    pub(super) fn compute<T>(
        &mut self,
        calculation: impl FnOnce(Inputs, &mut Workspace, &mut Statistics) -> Result<T>,
    ) -> Result<T> {
        let workspace = match &mut self.workspace {
            Some(workspace) if workspace.geometry.fits(&self.setup) => workspace,
            other => {
                *other = None;
                other.insert(Workspace::new(&self.machine, &self.setup)?)
            }
        };
        let inputs = Inputs {
            machine: &self.machine,
            setup: &self.setup,
            sources: &self.sources,
            callbacks: &self.side_callbacks,
        };
        workspace.is_placed = false;
        let outcome = calculation(inputs, workspace, &mut self.statistics);
        workspace.is_placed = outcome.is_ok();
        // The scratch arrays may now hold NaN, which a zero coefficient does not cancel.
        if let Err(error) = &outcome
            && matches!(error.kind(), ErrorKind::Diverged | ErrorKind::NotConverged)
        {
            self.workspace = None;
        }
        outcome
    }

    /// The workspace, if it was made for the present blocks.
    pub(super) fn fitting_workspace(&mut self) -> Option<&mut Workspace> {
        (self.workspace.as_mut()).filter(|workspace| workspace.geometry.fits(&self.setup))
    }

    /// The state with the blocks in place, for questions about the mesh. It may be one that cannot run.
    pub(super) fn mesh_state(&mut self) -> Result<Arc<State>> {
        if self.setup.blocks.is_empty() {
            fail!(
                WrongOrder,
                "there is no grid yet; add a background or a block first"
            );
        }
        let Some(state) = self.life_cycle.state().cloned() else {
            let earlier = self.earlier.clone();
            let (state, problem) = self.compute(|inputs, workspace, statistics| {
                initial_state(
                    inputs,
                    &mut workspace.geometry,
                    statistics,
                    earlier.as_ref(),
                )
            })?;
            let state = Arc::new(state);
            self.life_cycle = match problem {
                Some(problem) => LifeCycle::Refused(Arc::clone(&state), problem),
                None => LifeCycle::Previewed(Arc::clone(&state)),
            };
            return Ok(state);
        };
        if !self
            .fitting_workspace()
            .is_some_and(|workspace| workspace.is_placed)
        {
            self.compute(|inputs, workspace, _| {
                workspace.geometry.go_to(inputs, &state.placements)
            })?;
        }
        Ok(state)
    }

    /// The complete state with the blocks in place, for questions about the flow.
    pub(super) fn flow_state(&mut self) -> Result<Arc<State>> {
        let state = self.mesh_state()?;
        if let LifeCycle::Refused(_, problem) = &self.life_cycle {
            return Err(problem.clone());
        }
        if state.is_complete(&self.setup) {
            return Ok(state);
        }
        let complete = self.compute(|inputs, workspace, statistics| {
            let mut copy = workspace
                .states
                .copy(&workspace.geometry.composite, &state)?;
            workspace.complete(inputs, exclusive(&mut copy), None, statistics)?;
            Ok(copy)
        })?;
        self.life_cycle.complete_with(Arc::clone(&complete));
        Ok(complete)
    }

    /// As `flow_state`, but the blocks may be elsewhere. After a rollback, measuring a deformed
    /// block again would cost a tenth of a step.
    pub(super) fn unplaced_flow_state(&mut self) -> Result<Arc<State>> {
        let is_built = self.fitting_workspace().is_some();
        match self.life_cycle.state() {
            Some(state) if is_built && state.is_complete(&self.setup) => Ok(Arc::clone(state)),
            _ => self.flow_state(),
        }
    }

    /// Only after one of the calls above.
    pub(super) fn composite(&self) -> &Composite {
        let workspace = self.workspace.as_ref();
        &workspace
            .expect("the blocks have been built")
            .geometry
            .composite
    }
}
