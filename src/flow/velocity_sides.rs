//! The boundary conditions on the velocity: its values on the faces, ghost cells and viscous fluxes.

use super::setup::{Boundary, Setup};
use crate::compute::Buffer;
use crate::linear::Closure;
use crate::mesh::Side;
use crate::mesh::metrics::{outward_slope, slope_along};
use crate::mesh::point::{Point, add, dot, norm, scale, sub, unit};
use crate::operators::ghosts::{self, level};
use crate::overset::Composite;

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

    /// The velocity that convection carries through face `m`.
    ///
    /// Where fluid is sucked through a side, it has the given velocity only within a layer of
    /// thickness `nu / suction`. If the face carried that out of a cell much higher than the layer,
    /// the momentum that the cell takes in would pile up without bound. So beyond a Peclet number of
    /// 2, the part `1 - 2 / Pe` of the velocity along the side is taken from upwind.
    fn carried(&self, b: usize, side: Side, m: usize, inside: [[f64; 3]; 2]) -> Point {
        let (block, value) = (&self.composite.blocks[b], self.value(b, side, m, inside));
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
        if outflow <= viscous + round_off {
            return value;
        }
        let tangent = block.frame.turn(unit(face.tangent));
        let slip = dot(sub(inside.map(level), value), tangent);
        add(value, scale((1.0 - viscous / outflow) * slip, tangent))
    }

    /// Fills the ghost cells of a velocity.
    pub(crate) fn close(&self, velocity: &mut [Buffer<f64>; 2]) {
        for (b, block) in self.composite.blocks.iter().enumerate() {
            ghosts::close(
                block,
                block.layout.parts(velocity),
                |side, m, edge, fields| {
                    self.carried(b, side, m, fields.map(|field| edge.inside(field)))
                },
            );
        }
    }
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
