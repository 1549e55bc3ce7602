//! What an iteration remembers of its iterates.

use super::anderson::Anderson;
use super::stopping::Stopping;
use crate::error::Result;
use crate::overset::Composite;

/// It can be a fifth of all storage, so iterations that follow one another take turns with it.
pub(crate) struct Memory {
    pub anderson: Anderson,
    pub stopping: Stopping,
}

impl Memory {
    /// For iterates of at most this many `arrays`, of which `mixed` are mixed and `fitted` decide how.
    pub(crate) fn new(composite: &Composite, [arrays, mixed, fitted]: [usize; 3]) -> Result<Self> {
        Ok(Self {
            anderson: Anderson::new(composite, mixed, fitted)?,
            stopping: Stopping::new(composite, arrays)?,
        })
    }

    /// Forgets the iterates so far.
    pub(crate) fn restart(&mut self) {
        self.anderson.restart();
        self.stopping.restart();
    }
}
