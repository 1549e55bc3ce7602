//! The flow: its set-up and state, the boundary conditions, the time step and the loads.

pub(crate) mod added_mass;
pub(crate) mod boundary;
pub(crate) mod drive;
mod lag;
pub(crate) mod loads;
mod mesh_velocity;
mod momentum;
pub(crate) mod motion;
pub(crate) mod pace;
mod projection;
pub(crate) mod sample;
mod settle;
pub(crate) mod setup;
pub(crate) mod state;
mod step;
pub(crate) mod transfer;
pub(crate) mod work;
