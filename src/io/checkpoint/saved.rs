//! What reading a checkpoint gives.

use crate::flow::setup::Setup;
use crate::flow::state::State;
use crate::motion::Target;

/// Which callbacks a block had.
pub(crate) struct Callbacks {
    pub motion: bool,
    pub sides: [bool; 4],
}

/// What a file holds.
pub(crate) struct Saved {
    pub setup: Setup,
    pub state: State,
    pub targets: Vec<(usize, Target)>,
    pub callbacks: Vec<Callbacks>,
}
