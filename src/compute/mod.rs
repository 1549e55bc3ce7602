//! What the kernels run on: vector lanes, aligned arrays and a private pool of threads.

mod access;
mod buffer;
mod instructions;
mod lanes;
mod machine;
pub(crate) mod memory;
mod part;
mod pool;

pub(crate) use access::{Numbers, Vectors};
pub(crate) use buffer::{Buffer, Out, Plain, View};
#[cfg(test)]
pub(crate) use instructions::Instructions;
pub(crate) use lanes::{Doubles, Floats, Lanes, Mask};
pub(crate) use machine::{Largest, Machine};
pub(crate) use part::{Part, Split};
