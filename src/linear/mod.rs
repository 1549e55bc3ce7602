//! The composite linear systems: `mass V x - diffusion L x = V source` on the field cells, and
//! interpolation on the fringe, in one system.
//!
//! An iteration corrects on a coarse grid under all blocks (pressure only), then on each block in
//! turn with one multigrid cycle, and mixes the result with earlier iterates. Residuals are formed
//! in double precision and corrections in single, which costs no accuracy.

mod anderson;
mod coarse;
mod correction;
mod lines;
mod local;
mod multigrid;
mod solve;
mod subgrid;
mod system;
#[cfg(test)]
mod tests;

pub(crate) use solve::{Accuracy, Elliptic};
pub(crate) use system::{Closure, System};
