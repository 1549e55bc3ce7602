//! Steady flows by Newton's method, their adjoints, and exact gradients.

mod adjoint;
mod equations;
mod gradient;
mod newton;
mod objective;
mod preconditioner;
pub(crate) mod sensitivity;
mod traced;
mod transposed;
mod unknowns;

pub(crate) use adjoint::{Adjoint, Steady};
pub(crate) use newton::Newton;
pub use objective::Objective;
pub(crate) use preconditioner::Preconditioner;
