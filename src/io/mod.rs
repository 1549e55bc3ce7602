//! Files: checkpoints, pictures, VTK output and geometry readers.

pub(crate) mod atomic;
pub(crate) mod checkpoint;
pub(crate) mod geometry;
