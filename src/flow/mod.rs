//! The flow: its set-up and state, the boundary conditions, the time step and the loads.

pub(crate) mod added_mass;
pub(crate) mod boundary;
mod lag;
pub(crate) mod loads;
mod momentum;
pub(crate) mod pace;
mod projection;
pub(crate) mod sample;
mod settle;
pub(crate) mod setup;
mod side_callbacks;
pub(crate) mod state;
mod step;
pub(crate) mod transfer;
pub(crate) mod work;

pub(crate) use side_callbacks::SideCallbacks;
