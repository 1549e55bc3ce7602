//! The discrete operators of one block. They work on field cells, and expect the fringe and the
//! ghosts of their inputs to be filled.

pub(crate) mod cells;
pub(crate) mod convection;
pub(crate) mod divergence;
pub(crate) mod faces;
pub(crate) mod ghosts;
pub(crate) mod gradient;
pub(crate) mod laplacian;
pub(crate) mod quadrature;
#[cfg(test)]
mod tests;
