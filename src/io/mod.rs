//! Files: checkpoints, pictures, VTK output and geometry readers.

pub(crate) mod atomic;
pub(crate) mod checkpoint;
pub(crate) mod geometry;
pub(crate) mod picture;
pub(crate) mod view;
pub(crate) mod vtk;
