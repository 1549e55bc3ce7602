//! Objectives of a steady flow, their adjoints, and the adjoint fields.

use super::Solver;
use crate::error::{Result, fail, length};
use crate::flow::setup::Setup;
use crate::flow::state::State;
use crate::overset::HOLE;
use crate::steady::{Adjoint, Objective, Preconditioner, Steady};
use std::sync::Arc;

/// The flow that something was made for.
#[derive(Clone)]
pub(super) struct Origin {
    setup: Arc<Setup>,
    state: Arc<State>,
}

#[derive(Clone)]
pub(super) struct Solved {
    origin: Origin,
    adjoint: Arc<Adjoint>,
}

impl Solver {
    /// The value of an `objective` in the present flow, which must be steady.
    pub fn objective_value(&mut self, objective: &Objective) -> Result<f64> {
        let state = self.steady_state_for(objective)?;
        self.compute_at_rest(|inputs, geometry, _| {
            Steady::new(inputs, geometry, &state)?.value((inputs, &geometry.composite), objective)
        })
    }

    /// Finds the gradient of an `objective` by all that can be varied, for about the cost of one
    /// steady solve. The flow must be steady, and is not changed. The gradients and the adjoint fields
    /// can be read until the flow or the set-up changes.
    ///
    /// The gradient is that of the discrete flow, so it agrees with differences on any mesh.
    pub fn solve_adjoint(&mut self, objective: &Objective) -> Result<()> {
        let state = self.steady_state_for(objective)?;
        let preconditioner = self.take_preconditioner();
        let adjoint = self.compute_at_rest(|inputs, geometry, statistics| {
            Steady::new(inputs, geometry, &state)?.solve_adjoint(
                inputs,
                geometry,
                objective,
                preconditioner,
                statistics,
            )
        })?;
        self.adjoint = Some(Solved {
            origin: self.origin(state),
            adjoint: Arc::new(adjoint),
        });
        Ok(())
    }

    pub(crate) fn check_objective(&self, objective: &Objective) -> Result<()> {
        objective.check(&self.setup)
    }

    fn steady_state_for(&mut self, objective: &Objective) -> Result<Arc<State>> {
        self.check_steady_equations()?;
        self.check_objective(objective)?;
        if self.setup.allows_contact {
            fail!(
                InvalidArgument,
                "the forces of contact have no gradients; do not allow contact in this solver"
            );
        }
        let state = self.flow_state()?;
        if let Some(b) = self
            .composite()
            .blocks
            .iter()
            .position(|block| block.is_moving())
        {
            fail!(
                WrongOrder,
                "block {b} is moving; solve for the steady flow first, which stops it"
            );
        }
        Ok(state)
    }

    pub(super) fn origin(&self, state: Arc<State>) -> Origin {
        let setup = Arc::clone(&self.setup);
        Origin { setup, state }
    }

    fn is_present(&self, origin: &Origin) -> bool {
        Arc::ptr_eq(&origin.setup, &self.setup)
            && (self.life_cycle.state()).is_some_and(|state| Arc::ptr_eq(&origin.state, state))
    }

    /// Takes what the last steady solve has left, and returns it if it is for the present flow.
    pub(super) fn take_preconditioner(&mut self) -> Option<Preconditioner> {
        let (origin, preconditioner) = self.workspace.as_mut()?.preconditioner.take()?;
        self.is_present(&origin).then_some(preconditioner)
    }

    /// The adjoint of the present flow, if one has been solved.
    pub(super) fn present_adjoint(&self) -> Option<Arc<Adjoint>> {
        let solved = self.adjoint.as_ref()?;
        (self.is_present(&solved.origin)).then(|| Arc::clone(&solved.adjoint))
    }

    /// The same, with the blocks put in their places.
    pub(super) fn adjoint(&mut self) -> Result<Arc<Adjoint>> {
        match (self.present_adjoint(), &self.adjoint) {
            (Some(adjoint), _) => self.flow_state().map(|_| adjoint),
            (None, Some(_)) => fail!(
                WrongOrder,
                "the flow or the set-up has changed since the adjoint was solved; solve it again"
            ),
            (None, None) => fail!(WrongOrder, "there is no adjoint yet; solve for it first"),
        }
    }

    /// One of the adjoint's three fields in a block's cells. A force or a source enters the equations
    /// of all blocks that overlap there, so their multipliers add up.
    pub(super) fn adjoint_field(
        &mut self,
        block: usize,
        field: usize,
        out: &mut [f64],
    ) -> Result<()> {
        length("the output array", out.len(), self.cell_count(block)?)?;
        let (adjoint, state, composite) = (self.adjoint()?, self.flow_state()?, self.composite());
        let layout = &composite.blocks[block].layout;
        for (out, k) in out.iter_mut().zip(layout.indices()) {
            *out = match state.connectivity.roles[layout.offset + k] {
                HOLE => 0.0,
                _ => composite.sum_over_blocks(&adjoint.fields[field], block, k),
            };
        }
        Ok(())
    }
}
