//! Incompressible flow in two dimensions on moving overset meshes.

mod coupling;
mod error;
mod io;
mod mesh;

pub use coupling::{Acceleration, Accelerator, Mapping};
pub use error::{Error, ErrorKind, Result};
pub use io::geometry::plot3d_block_count;
pub use mesh::{Grid, MeshOptions, Outline, Point, Side, Topology, stretched_lines};
