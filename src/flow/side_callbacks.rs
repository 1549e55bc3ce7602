//! The callbacks that the host has given for the sides of a block.

use crate::motion::VectorField;

/// The callbacks of one block's sides, in the order of `Side`.
#[derive(Clone, Default)]
pub(crate) struct SideCallbacks {
    pub inflows: [Option<VectorField>; 4],
    /// Whether a checkpoint was written with a callback that has not been given again.
    pub lacks_inflow: [bool; 4],
}
