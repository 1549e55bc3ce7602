//! Tools for partitioned fluid-structure coupling. They work on plain arrays and know no solver.

mod accelerator;
mod least_squares;
mod mapping;

pub use accelerator::{Acceleration, Accelerator};
pub use mapping::Mapping;
