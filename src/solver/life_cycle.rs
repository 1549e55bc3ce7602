//! Where a solver is in its life, with the state that it has there.

use crate::error::Error;
use crate::flow::state::State;
use std::sync::Arc;

#[derive(Clone, Default)]
pub(super) enum LifeCycle {
    /// The host is describing the problem, and nothing has been computed for it as it now is.
    #[default]
    SettingUp,
    /// A query has built the first state, and its blocks cannot be run on.
    Refused(Arc<State>, Error),
    /// A query has built the first state. Any change of the set-up discards it.
    Previewed(Arc<State>),
    /// The run has begun, so the blocks are fixed and the state outlives changes of the set-up.
    Running(Arc<State>),
    /// As `Running`, after a query has `completed` the state for the present set-up. A change goes
    /// back to the `stored` one, so that a query, or a call that failed, has no effect on what follows.
    Queried {
        stored: Arc<State>,
        completed: Arc<State>,
    },
}

impl LifeCycle {
    /// The present state, complete or not.
    pub(super) fn state(&self) -> Option<&Arc<State>> {
        match self {
            Self::SettingUp => None,
            Self::Refused(state, _) | Self::Previewed(state) | Self::Running(state) => Some(state),
            Self::Queried { completed, .. } => Some(completed),
        }
    }

    pub(super) fn has_begun(&self) -> bool {
        matches!(self, Self::Running(_) | Self::Queried { .. })
    }

    /// Forgets what queries have derived from the set-up and the callbacks.
    pub(super) fn forget_derived(&mut self) {
        *self = match std::mem::take(self) {
            Self::Running(stored) | Self::Queried { stored, .. } => Self::Running(stored),
            _ => Self::SettingUp,
        };
    }

    /// Takes the completed form of the present state.
    pub(super) fn complete_with(&mut self, completed: Arc<State>) {
        *self = match std::mem::take(self) {
            Self::Running(stored) | Self::Queried { stored, .. } => {
                Self::Queried { stored, completed }
            }
            _ => Self::Previewed(completed),
        };
    }

    /// Lets the run go on from the completed state, as it would from a snapshot or a file of it.
    pub(super) fn keep_completed(&mut self) {
        if let Self::Queried { completed, .. } = self {
            *self = Self::Running(Arc::clone(completed));
        }
    }
}
