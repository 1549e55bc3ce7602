//! The default scheme: the step, its phases, the control of its length, and diagnostics.

pub(crate) mod added_mass;
mod balance;
mod carried_source;
mod completion;
mod conservation;
mod continuity;
mod convergence;
mod corrections;
mod decay;
mod derived;
mod energy;
pub(crate) mod fastest_cell;
mod gap_nodes;
mod gap_pressure;
mod history;
mod implicit_convection;
mod iteration;
mod leak_faces;
mod lengthening;
mod momentum;
mod potential;
mod projection;
mod signals;
mod solid_pressure;
mod stage_loads;
mod stages;
mod step;
mod tableau;
pub(crate) mod time_step;
mod viscous_pressure;

pub(crate) use balance::Balance;
pub(crate) use completion::complete;
pub(crate) use continuity::SUBSCALE;
pub(crate) use leak_faces::leak_faces;
pub(crate) use step::{Stepper, finish_step};
pub(crate) use tableau::Step;
