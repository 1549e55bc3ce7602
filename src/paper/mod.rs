//! The scheme of Carlino & Boscheri, J. Comput. Phys. 501 (2024) 112764, as printed.
//!
//! This is written to be read beside the paper, not to be fast. Section numbers are the paper's.
//!
//! | section | subject | file |
//! |---|---|---|
//! | 2.1 | cells, edges and their measures | `tessellation.rs`, `geometry.rs` |
//! | 2.2, 4.2, 4.8 | the minimal stencil and the quadratic reconstruction | `reconstruction.rs` |
//! | 4.5 | the diamond Laplacian and its vertex fits | `laplacian.rs` |
//! | 4.1, 4.6 | the Rusanov flux and the CFL condition | `convection.rs` |
//! | 4.7 | the gradient and the divergence | `gradient.rs` |
//! | 4.8, 4.10 | fringe cells, and cells that a hole uncovers | `fringe.rs` |
//! | 4.8 | the one-shot solution of each system | `system.rs`, `factorisation.rs` |
//! | 4.3, 4.9 | the stages of a step | `step.rs`, `tableau.rs` |
//!
//! `space.rs` gathers the operators of one configuration of the blocks. The motion equation of
//! section 4.4 and the choice of roles are shared with the default scheme. `stepper.rs` asks
//! for them, `exchange.rs` turns them into plain data, and `coverage.rs` refuses what the paper lacks.

mod convection;
mod coverage;
mod exchange;
mod factorisation;
mod fringe;
mod geometry;
mod gradient;
mod laplacian;
mod reconstruction;
mod space;
mod step;
mod stepper;
mod system;
mod tableau;
mod tessellation;
#[cfg(test)]
mod tests;

pub(crate) use coverage::check_covered;
pub(crate) use stepper::Stepper;
