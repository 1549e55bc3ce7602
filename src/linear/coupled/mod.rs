//! Sparse systems with three unknowns in each cell: small blocks, their LU factors, and GMRES.
//!
//! All of it is in single precision, and serves to correct a residual that is formed in double.

mod block;
mod gmres;
mod lu;
mod matrix;
mod ordering;
#[cfg(test)]
mod tests;

pub(crate) use block::{Block, Triple};
pub(crate) use gmres::{Cycle, Gmres, Operator};
pub(crate) use lu::Factors;
pub(crate) use matrix::{Matrix, Pattern};
pub(super) use ordering::{filled, minimum_degree, reordered};
