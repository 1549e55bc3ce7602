//! Readers of airfoil coordinates and Plot3D grids.

mod airfoil;
mod layout;
mod plot3d;
#[cfg(test)]
mod tests;
mod text;

pub use plot3d::plot3d_block_count;
