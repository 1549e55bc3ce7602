//! From an outline to a body-fitted O-grid.

mod around;
mod heights;
mod march;
mod options;
pub(crate) mod outline;
pub(crate) mod polygon;
mod relayer;
mod spline;
#[cfg(test)]
mod tests;
mod wall;

pub use options::MeshOptions;
pub use outline::Outline;
