//! The boundary conditions on the velocity: ghost cells, viscous fluxes and the grip of cut cells.

use super::setup::{Boundary, Setup};
use super::velocity_side::{Inside, VelocitySide};
use crate::compute::{Buffer, Machine};
use crate::linear::{Closure, Grip};
use crate::mesh::Side;
use crate::mesh::block::Block;
use crate::mesh::immersion::CutCell;
use crate::mesh::point::{Point, add, dot, scale, sub};
use crate::operators::ghosts;
use crate::overset::Composite;
use crate::tracing::Real;

/// A cut cell moves with its wall as its open part falls below these, on a wall that holds the fluid
/// and on one that slips. Without that, the pressure across a shut gap would drive it without bound.
pub(crate) const SOLID_BELOW: f64 = 0.25;
const SOLID_BELOW_WITH_SLIP: f64 = 0.01;

#[derive(Clone, Copy)]
pub(crate) struct VelocitySides<'a> {
    pub setup: &'a Setup,
    pub composite: &'a Composite,
    /// The velocities of `BoundaryValues`.
    pub given: &'a [Point],
}

impl<'a> VelocitySides<'a> {
    pub(crate) fn side(&self, b: usize, side: Side) -> VelocitySide<'a> {
        let block = &self.composite.blocks[b];
        VelocitySide {
            block,
            side,
            boundary: self.setup.side(b, side),
            edges: &block.layout.edges[side as usize],
            faces: &block.metrics.edges[side as usize],
            given: &self.given[self.composite.faces(b, side)],
            viscosity: self.setup.kinematic_viscosity(),
        }
    }

    /// The velocity of the fluid that enters through an open side, at the side's two ends. It is the
    /// mean of all that enters, weighted by its flux, but it crosses a neighbouring side only as that
    /// side allows. A stream that left a wall at the corner would suck a jet in along it.
    fn entering(&self, b: usize, open: &VelocitySide, velocity: [&[f64]; 2]) -> [Point; 2] {
        let (block, mean) = (open.block, open.mean_entering(velocity));
        closed_corners(self.setup, b, block, open.side).map(|corner| {
            corner.map_or(mean, |(end, m)| {
                let end = self.side(b, end);
                with_flux_of(mean, end.given[m], block.frame.turn(end.faces[m].area))
            })
        })
    }

    /// The volume that the wall in a cut cell of block `b` takes out of it.
    pub(crate) fn swept(&self, b: usize, cut: &CutCell) -> f64 {
        let area = self.composite.blocks[b].frame.turn(cut.wall_area);
        dot(self.composite.at_foot(self.given, &cut.foot), area)
    }

    /// Fills the ghost cells of a velocity.
    pub(crate) fn close(&self, machine: &Machine, velocity: &mut [Buffer<f64>; 2]) {
        let composite = self.composite;
        composite.each_block(
            machine,
            composite.all_by_blocks(velocity),
            |b, block, velocity| {
                ghosts::close(block, velocity, |side, velocity| {
                    let side = self.side(b, side);
                    let entering = match side.boundary.is_outflow() {
                        true => self.entering(b, &side, velocity),
                        false => Default::default(),
                    };
                    move |m, velocity: [&[f64]; 2]| {
                        side.carried(m, side.inside(m, velocity), entering)
                    }
                });
            },
        );
    }
}

/// At each end of `side`, the neighbouring side and its face in the corner, if its flux is given.
pub(crate) fn closed_corners(
    setup: &Setup,
    b: usize,
    block: &Block,
    side: Side,
) -> [Option<(Side, usize)>; 2] {
    let ends = [[Side::JMin, Side::JMax], [Side::IMin, Side::IMax]][side.axis()];
    ends.map(|end| {
        let is_physical = block.physical_sides().any(|physical| physical == end);
        (is_physical && !setup.side(b, end).is_outflow()).then(|| {
            let last = block.layout.edges[end as usize].len() - 1;
            (end, if side.is_high() { last } else { 0 })
        })
    })
}

/// The nearest velocity to `velocity` that has the flux of `given` through a face.
pub(crate) fn with_flux_of<T: Real>(velocity: [T; 2], given: [T; 2], area: [T; 2]) -> [T; 2] {
    add(
        velocity,
        scale(dot(sub(given, velocity), area) / dot(area, area), area),
    )
}

impl Closure<2> for VelocitySides<'_> {
    const IS_WIDE: bool = true;

    fn is_given(&self, b: usize, side: Side, component: usize) -> bool {
        match self.setup.side(b, side) {
            Boundary::Outflow { .. } => false,
            Boundary::Slip => component == side.axis(),
            _ => true,
        }
    }

    fn is_sealed(&self, b: usize, side: Side) -> bool {
        self.setup.side(b, side).is_outflow()
    }

    fn grip(&self, cut: &CutCell) -> Option<Grip<2>> {
        let (conductance, onset) = match self.setup.side(cut.foot.block, cut.foot.side) {
            Boundary::Slip => (0.0, SOLID_BELOW_WITH_SLIP),
            _ => (cut.conductance, SOLID_BELOW),
        };
        Some(Grip {
            value: self.composite.at_foot(self.given, &cut.foot),
            conductance,
            solidity: cut.solidity(onset),
        })
    }

    fn flux(&self, b: usize, side: Side) -> impl Fn(usize, Inside) -> Point {
        let side = self.side(b, side);
        #[inline(always)]
        move |m, inside| side.gradient_flux(m, inside)
    }
}
