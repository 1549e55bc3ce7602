//! Structured blocks: their vertices, generators and motion.

mod grid;
pub(crate) mod point;

pub use grid::{Grid, Side, Topology};
pub use point::Point;
