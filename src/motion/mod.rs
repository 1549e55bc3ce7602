//! Where the blocks are at each time: callbacks, targets, their interpolation, and mesh deformation.
//!
//! Each block has a [`Source`] of motion. For every `step` or `advance`, the [`Mover`] plans paths
//! to the targets over the [`Interval`], and then writes the [`Placement`]s of each [`Stage`].

mod block;
mod callback;
mod change;
mod deformer;
mod interpolation;
mod leader;
mod mesh_velocity;
mod mismatch;
mod mover;
mod placement;
mod probe;
mod rigid_path;
mod source;
mod timing;
mod vertex_path;
pub(crate) mod wall_follower;

pub(crate) use block::{BlockView, Movable};
pub(crate) use callback::evaluate;
pub use callback::{RigidMotion, VectorField};
pub(crate) use change::{largest_difference, speed_change};
pub(crate) use deformer::check_wall_target;
pub(crate) use mismatch::velocity_mismatch;
pub(crate) use mover::Mover;
pub(crate) use placement::Placement;
pub(crate) use probe::{PROBES, velocities_at};
pub(crate) use source::{Callback, Source, Target, TargetKind};
pub(crate) use timing::{Interval, Stage};
