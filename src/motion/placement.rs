//! The state of a block's motion.

use super::block::BlockView;
use crate::compute::{reserve, resize};
use crate::error::Result;
use crate::mesh::block::Deformation;
use crate::mesh::pose::Frame;
use crate::mesh::{Grid, Point, Rigid};

/// Where a block is and how it has been moving.
#[derive(Clone, Debug, Default)]
pub(crate) struct Placement {
    pub rigid: Rigid,
    pub deformation: Deformation,
    /// The recent accelerations of the pose and, while the block deforms, of its vertices.
    pub acceleration: [f64; 3],
    pub accelerations: Vec<Point>,
    /// The time just past that those are means over; zero if they are unknown.
    pub averaging_time: f64,
}

impl Placement {
    /// Makes room for a block of `vertices` to deform, so that nothing later allocates.
    pub(crate) fn reserve(&mut self, vertices: usize) -> Result<()> {
        self.deformation.reserve(vertices)?;
        reserve(&mut self.accelerations, vertices)
    }

    /// Makes it that of a deforming block of `vertices`, whose values are yet to be written.
    pub(super) fn resize(&mut self, vertices: usize) -> Result<()> {
        self.deformation.resize(vertices)?;
        resize(&mut self.accelerations, vertices)
    }

    pub(crate) fn assign(&mut self, other: &Self) -> Result<()> {
        self.reserve(other.deformation.vertices.len())?;
        (self.rigid, self.acceleration, self.averaging_time) =
            (other.rigid, other.acceleration, other.averaging_time);
        self.deformation.assign(&other.deformation);
        self.accelerations.clone_from(&other.accelerations);
        Ok(())
    }

    /// Leaves the block where it is, at rest.
    pub(crate) fn stop(&mut self) {
        self.deformation.rates.clear();
        self.accelerations.clear();
        (self.rigid.velocity, self.rigid.spin) = ([0.0; 2], 0.0);
        (self.acceleration, self.averaging_time) = ([0.0; 3], 0.0);
    }

    /// The vertices in the block's own frame.
    pub(crate) fn vertices<'a>(&'a self, grid: &'a Grid) -> &'a [Point] {
        if self.deformation.vertices.is_empty() {
            grid.vertices()
        } else {
            &self.deformation.vertices
        }
    }

    pub(crate) fn is_at(&self, other: &Self, grid: &Grid) -> bool {
        let (here, there) = (self.vertices(grid), other.vertices(grid));
        self.rigid.split()[0] == other.rigid.split()[0]
            && (std::ptr::eq(here, there) || here == there)
    }
}

/// Copies `from`, with its rigid motion turned into velocities of its vertices.
pub(super) fn as_deforming(block: BlockView, from: &Placement, to: &mut Placement) -> Result<()> {
    to.reserve(block.grid.vertices().len())?;
    to.assign(from)?;
    if from.deformation.vertices.is_empty() {
        to.deformation
            .vertices
            .extend_from_slice(block.grid.vertices());
    }
    if from.deformation.rates.is_empty() {
        let frame = Frame::new(block.pivot, from.rigid);
        to.deformation.rates.extend(
            from.vertices(block.grid)
                .iter()
                .map(|&own| frame.unturn(frame.velocity_at(frame.place(own)))),
        );
        to.accelerations
            .resize(to.deformation.rates.len(), [0.0; 2]);
        (
            to.rigid.velocity,
            to.rigid.spin,
            to.acceleration,
            to.averaging_time,
        ) = ([0.0; 2], 0.0, [0.0; 3], 0.0);
    }
    Ok(())
}

/// Gives `to` the shape of `from`, frozen, and this rigid state.
pub(super) fn as_rigid(from: &Placement, rigid: Rigid, to: &mut Placement) -> Result<()> {
    to.assign(from)?;
    to.deformation.rates.clear();
    to.accelerations.clear();
    (to.rigid, to.acceleration, to.averaging_time) = (rigid, [0.0; 3], 0.0);
    Ok(())
}
