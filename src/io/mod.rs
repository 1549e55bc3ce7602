//! Files: checkpoints, pictures, VTK output and geometry readers.

pub(crate) mod atomic;
mod block_view;
pub(crate) mod checkpoint;
pub(crate) mod geometry;
mod picture;
mod vtk;

pub use picture::Picture;
