//! Reverse-mode differentiation: numbers that record on a tape how they depend on its inputs.

mod dual;
mod real;
mod runs;
mod sheet;
mod slopes;
mod strip;
mod tape;
#[cfg(test)]
mod tests;
mod traced;

pub(crate) use real::{Arithmetic, Real, total};
pub(crate) use strip::{Strip, strips};
pub(crate) use tape::{Record, Tape};
pub(crate) use traced::{Traced, Vector};
