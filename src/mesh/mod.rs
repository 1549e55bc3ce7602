//! Structured blocks: their vertices, generators and motion.

pub(crate) mod body;
pub(crate) mod follower;
pub(crate) mod grid;
pub(crate) mod point;
pub(crate) mod quality;
mod rim;
mod shapes;
mod spacing;
mod tridiagonal;
mod trim;

pub use body::{MeshOptions, Outline};
pub use grid::{Grid, Side, Topology};
pub use point::Point;
pub use shapes::stretched_lines;
