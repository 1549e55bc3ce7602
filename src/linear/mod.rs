//! The composite linear systems: `mass V x - diffusion L x = V source` on the field cells, and
//! interpolation on the fringe, in one system.
//!
//! A Schwarz sweep corrects on a coarse grid under all blocks, then on each block in turn with one
//! multigrid cycle. Anderson mixing makes a Krylov method of any iteration built from such sweeps.
//! Residuals are formed in double precision and corrections in single, which costs no accuracy.

mod anderson;
mod block_solver;
mod coarse;
mod correction;
pub(crate) mod coupled;
mod five_point;
mod grid_axes;
mod jacobi;
mod lines;
mod local;
mod memory;
mod multigrid;
mod network;
mod poisson;
mod schwarz;
mod stopping;
mod subgrid;
mod system;
#[cfg(test)]
mod tests;
mod turns;

pub(crate) use memory::Memory;
pub(crate) use network::{Network, Squares, Term};
pub(crate) use poisson::{Accuracy, Poisson};
pub(crate) use schwarz::Schwarz;
pub(crate) use system::{Closure, Grip, System, Vectors};
