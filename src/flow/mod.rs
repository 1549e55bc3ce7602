//! What both schemes share: the set-up, the state, the moving geometry, boundary conditions, loads
//! and sampling.

mod block_setup;
pub(crate) mod body;
pub(crate) mod boundary_values;
pub(crate) mod face_load;
mod film;
mod floors;
pub(crate) mod geometry;
pub(crate) mod initial;
mod inputs;
mod joints;
pub(crate) mod loads;
mod lubrication;
pub(crate) mod near_pairs;
pub(crate) mod net_inflow;
pub(crate) mod pressure_sides;
pub(crate) mod reconnection;
pub(crate) mod remesh;
pub(crate) mod sample;
pub(crate) mod setup;
pub(crate) mod side_callbacks;
pub(crate) mod side_slopes;
pub(crate) mod state;
pub(crate) mod state_pool;
pub(crate) mod statistics;
pub(crate) mod uncovered;
pub(crate) mod velocity_side;
pub(crate) mod velocity_sides;

pub(crate) use inputs::Inputs;
