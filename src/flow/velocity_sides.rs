//! The boundary conditions on the velocity: its values on the faces, ghost cells and viscous fluxes.

use super::setup::{Boundary, Setup};
use crate::compute::Buffer;
use crate::linear::{Closure, Grip};
use crate::mesh::Side;
use crate::mesh::block::Block;
use crate::mesh::immersion::CutCell;
use crate::mesh::metrics::{outward_slope, slope_along};
use crate::mesh::point::{Point, add, dot, lerp, norm, scale, sub, unit};
use crate::operators::ghosts::{self, level};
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

impl VelocitySides<'_> {
    /// The velocity on face `m`, given each component in the three cells inside it.
    #[inline]
    pub(crate) fn value(&self, b: usize, side: Side, m: usize, inside: [[f64; 3]; 2]) -> Point {
        match self.setup.side(b, side) {
            Boundary::Outflow { .. } => inside.map(level),
            Boundary::Slip => self.without_shear(b, side, m, inside.map(level)),
            _ => self.given[self.composite.faces(b, side).start + m],
        }
    }

    /// The velocity on a slip wall, where `level` is that with no normal slope.
    ///
    /// With `n` out of the fluid and `t` along the wall, no shear means `t . du/dn = -n . du/ds`.
    /// The fluid has the wall's velocity `w` plus a slip along `t`, so the right side is
    /// `-(n . dw/ds + curvature * slip)`.
    fn without_shear(&self, b: usize, side: Side, m: usize, level: Point) -> Point {
        let (block, wall) = (
            &self.composite.blocks[b],
            &self.given[self.composite.faces(b, side)],
        );
        if block.is_background() {
            return [0, 1].map(|d| if d == side.axis() { 0.0 } else { level[d] });
        }
        let faces = &block.metrics.edges[side as usize];
        let closed = block.metrics.is_ring(&block.layout, side);
        let (own_normal, length) = (unit(faces[m].area), norm(faces[m].area));
        let [normal, tangent] = [own_normal, unit(faces[m].tangent)].map(|v| block.frame.turn(v));
        let slope =
            |value: &dyn Fn(usize) -> f64| slope_along(m, faces.len(), closed, value) / length;
        let curvature = slope(&|m| dot(unit(faces[m].tangent), own_normal));
        let turning = slope(&|m| dot(wall[m], normal));
        // The normal slope is the face's excess over `level`, divided by this length.
        let depth = 3.0 / 8.0 * length / faces[m].conductance;
        // A concave corner has a curvature that no cell resolves, and must not reverse the slip.
        let resistance = (1.0 + depth * curvature).max(0.5);
        let slip = (dot(sub(level, wall[m]), tangent) - depth * turning) / resistance;
        add(wall[m], scale(slip, tangent))
    }

    /// The volume that `value` takes out through face `m`, and the part of it that viscosity cannot
    /// answer: `1 - 2 / Pe`, beyond a Peclet number of 2.
    fn passage(&self, b: usize, side: Side, m: usize, value: Point) -> (f64, f64) {
        let block = &self.composite.blocks[b];
        let (edge, face) = (
            &block.layout.edges[side as usize][m],
            &block.metrics.edges[side as usize][m],
        );
        let mesh = block.velocity_amid(
            block.frame.place(face.midpoint),
            [edge.face, edge.face + edge.along],
        );
        let (relative, area) = (sub(value, mesh), block.frame.turn(face.area));
        let round_off = 1e-12
            * (value[0].abs() + value[1].abs() + mesh[0].abs() + mesh[1].abs())
            * (area[0].abs() + area[1].abs());
        let (outflow, viscous) = (
            dot(relative, area),
            2.0 * self.setup.kinematic_viscosity() * face.conductance,
        );
        match outflow.abs() > viscous + round_off {
            true => (outflow, 1.0 - viscous / outflow.abs()),
            false => (outflow, 0.0),
        }
    }

    /// The velocity of the fluid that enters through an open side, at the side's two ends. It is the
    /// mean of all that enters, weighted by its flux, but it crosses a neighbouring side only as that
    /// side allows. A stream that left a wall at the corner would suck a jet in along it.
    fn entering(&self, b: usize, side: Side, velocity: &[Buffer<f64>; 2]) -> [Point; 2] {
        if !self.setup.side(b, side).is_outflow() {
            return Default::default();
        }
        let block = &self.composite.blocks[b];
        let (mut momentum, mut volume) = ([0.0; 2], f64::MIN_POSITIVE);
        for (m, edge) in block.layout.edges[side as usize].iter().enumerate() {
            let value =
                (velocity.each_ref()).map(|field| level(edge.inside(block.layout.own(field))));
            let inflow = (-self.passage(b, side, m, value).0).max(0.0);
            (momentum, volume) = (add(momentum, scale(inflow, value)), volume + inflow);
        }
        let mean = momentum.map(|momentum| momentum / volume);
        closed_corners(self.setup, b, block, side).map(|corner| {
            corner.map_or(mean, |(end, m)| {
                let given = self.given[self.composite.faces(b, end).start + m];
                let area = block.frame.turn(block.metrics.edges[end as usize][m].area);
                with_flux_of(mean, given, area)
            })
        })
    }

    /// The velocity that convection carries through face `m`. Its part along the side comes from
    /// upwind, as far as viscosity cannot answer the flux.
    ///
    /// - Fluid that is sucked through a side has the given velocity only within a layer of thickness
    ///   `nu / suction`. If the face carried that out of a cell much higher than the layer, the
    ///   momentum that the cell takes in would pile up without bound.
    /// - Fluid that comes in through an open side has the velocity of `entering`.
    ///   With that of the cell inside, the velocity along the side would obey Burgers'
    ///   equation, whose shocks gather the inflow into ever faster jets.
    fn carried(
        &self,
        b: usize,
        side: Side,
        m: usize,
        inside: [[f64; 3]; 2],
        entering: [Point; 2],
    ) -> Point {
        let (block, value) = (&self.composite.blocks[b], self.value(b, side, m, inside));
        let (outflow, part) = self.passage(b, side, m, value);
        let upwind = match self.setup.side(b, side).is_outflow() {
            _ if part == 0.0 => return value,
            true if outflow < 0.0 => {
                between_ends(entering, m, block.layout.edges[side as usize].len())
            }
            false if outflow > 0.0 => inside.map(level),
            _ => return value,
        };
        let tangent = block
            .frame
            .turn(unit(block.metrics.edges[side as usize][m].tangent));
        add(
            value,
            scale(part * dot(sub(upwind, value), tangent), tangent),
        )
    }

    /// The volume that the wall in a cut cell of block `b` takes out of it.
    pub(crate) fn swept(&self, b: usize, cut: &CutCell) -> f64 {
        let area = self.composite.blocks[b].frame.turn(cut.wall_area);
        dot(self.composite.at_foot(self.given, &cut.foot), area)
    }

    /// Fills the ghost cells of a velocity.
    pub(crate) fn close(&self, velocity: &mut [Buffer<f64>; 2]) {
        for (b, block) in self.composite.blocks.iter().enumerate() {
            let entering = Side::ALL.map(|side| self.entering(b, side, velocity));
            ghosts::close(
                block,
                block.layout.parts(velocity),
                |side, m, edge, fields| {
                    let inside = fields.map(|field| edge.inside(field));
                    self.carried(b, side, m, inside, entering[side as usize])
                },
            );
        }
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

/// The value on face `m` of `count`, of a velocity that is linear between a side's `ends`.
pub(crate) fn between_ends<T: Real>(ends: [[T; 2]; 2], m: usize, count: usize) -> [T; 2] {
    lerp(ends[0], ends[1], (m as f64 + 0.5) / count as f64)
}

impl Closure<2> for VelocitySides<'_> {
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

    #[inline]
    fn flux(&self, b: usize, side: Side, m: usize, inside: [[f64; 3]; 2]) -> Point {
        let block = &self.composite.blocks[b];
        let (face, value) = (
            &block.metrics.edges[side as usize][m],
            self.value(b, side, m, inside),
        );
        let flux = [0, 1].map(|c| face.conductance * outward_slope(value[c], inside[c]));
        if face.cross == 0.0 || self.setup.side(b, side) == Boundary::Slip {
            return flux;
        }
        let given = &self.given[self.composite.faces(b, side)];
        let closed = block.metrics.is_ring(&block.layout, side);
        [0, 1].map(|c| flux[c] + face.cross * slope_along(m, given.len(), closed, |m| given[m][c]))
    }
}
