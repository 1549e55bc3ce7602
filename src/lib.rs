//! Incompressible flow in two dimensions on moving overset meshes.

mod error;
mod mesh;

pub use error::{Error, ErrorKind, Result};
pub use mesh::{Grid, Point, Side, Topology, stretched_lines};
