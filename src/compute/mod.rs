//! What the kernels run on: vector lanes, aligned arrays and a private pool of threads.

mod buffer;
mod lanes;
mod machine;
mod pool;

pub(crate) use buffer::{Buffer, Out, Plain, View};
pub(crate) use lanes::{Doubles, Floats, Lanes, Mask};
#[cfg(test)]
pub(crate) use machine::Instructions;
pub(crate) use machine::{Largest, Machine};
