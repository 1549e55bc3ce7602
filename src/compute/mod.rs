//! What the kernels run on: vector lanes, aligned arrays and a private pool of threads.

mod access;
mod allocation;
mod buffer;
mod face_loop;
mod input;
mod instructions;
mod kernel;
mod lanes;
mod machine;
mod outputs;
mod part;
mod pool;

pub(crate) use access::{Numbers, Vectors, fetch_ahead, fetch_far_ahead, unrolled};
pub(crate) use allocation::{has_room, make_room, reserve, resize, try_list, try_vec};
pub(crate) use buffer::{Buffer, Plain};
pub(crate) use face_loop::Around;
pub(crate) use input::{Bundle, Input};
#[cfg(test)]
pub(crate) use instructions::Instructions;
pub(crate) use kernel::{Cells, WIDTH};
pub(crate) use lanes::{Doubles, Floats, Lanes, Mask};
pub(crate) use machine::{Chosen, Largest, Machine};
pub(crate) use outputs::Outputs;
pub(crate) use part::{Part, Spans, Split, Units};
