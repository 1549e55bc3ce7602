//! Errors, and the two commonest sources of them: bad arguments and exhausted memory.

mod allocation;
mod checks;
mod failure;

pub(crate) use allocation::{reserve, try_list, try_vec};
pub(crate) use checks::{finite, length, moderate, positive};
pub(crate) use failure::fail;
pub use failure::{Error, ErrorKind, Result};
