//! Errors, and the checks of arguments that are their commonest source.

mod checks;
mod failure;

pub(crate) use checks::{finite, length, moderate, positive};
pub(crate) use failure::fail;
pub use failure::{Error, ErrorKind, Result};
