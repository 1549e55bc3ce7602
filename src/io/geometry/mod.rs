//! Readers of airfoil coordinates and Plot3D grids.

mod airfoil;
mod join;
mod layout;
mod patch;
mod plot3d;
mod table;
#[cfg(test)]
mod tests;
mod text;

pub use plot3d::plot3d_block_count;
