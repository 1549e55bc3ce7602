//! Retired states, kept so that a running step allocates nothing.

use super::state::State;
use crate::error::Result;
use crate::overset::Composite;
use std::sync::Arc;

/// Enough for a saved state, the start of an advance, and a step in parts.
const CAPACITY: usize = 4;

/// States of one set of blocks.
pub(crate) struct StatePool(Vec<Arc<State>>);

impl StatePool {
    pub(crate) fn new() -> Self {
        Self(Vec::with_capacity(CAPACITY + 1))
    }

    /// A state that nothing else holds, with any contents.
    pub(crate) fn blank(&mut self, composite: &Composite) -> Result<Arc<State>> {
        match (self.0.iter_mut()).rposition(|state| Arc::get_mut(state).is_some()) {
            Some(free) => Ok(self.0.remove(free)),
            None => Ok(Arc::new(State::new(composite)?)),
        }
    }

    /// A copy that nothing else holds, without the derived quantities.
    pub(crate) fn copy(&mut self, composite: &Composite, state: &State) -> Result<Arc<State>> {
        let mut copy = self.blank(composite)?;
        exclusive(&mut copy).assign(state)?;
        Ok(copy)
    }

    /// Keeps a state, to be used again once no snapshot holds it.
    pub(crate) fn retire(&mut self, state: Arc<State>) {
        if !self.0.iter().any(|kept| Arc::ptr_eq(kept, &state)) {
            self.0.push(state);
        }
        if self.0.len() > CAPACITY {
            let held = self.0.iter().position(|state| Arc::strong_count(state) > 1);
            self.0.remove(held.unwrap_or(0));
        }
    }
}

/// Opens a state that came from the pool.
pub(crate) fn exclusive(state: &mut Arc<State>) -> &mut State {
    Arc::get_mut(state).expect("a state under construction is not shared")
}
