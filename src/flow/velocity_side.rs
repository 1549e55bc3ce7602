//! The condition on the velocity along one side: its values on the faces, and its viscous fluxes.

use super::setup::Boundary;
use crate::mesh::Side;
use crate::mesh::block::Block;
use crate::mesh::layout::Edge;
use crate::mesh::metrics::{EdgeMetrics, outward_slope, slope_along};
use crate::mesh::point::{Point, add, dot, lerp, norm, scale, sub, unit};
use crate::operators::ghosts::level;
use crate::tracing::Real;

/// Each component of the velocity in the three cells inside a face.
pub(crate) type Inside = [[f64; 3]; 2];

#[derive(Clone, Copy)]
pub(crate) struct VelocitySide<'a> {
    pub block: &'a Block,
    pub side: Side,
    pub boundary: Boundary,
    pub edges: &'a [Edge],
    pub faces: &'a [EdgeMetrics],
    /// Its part of the velocities of `BoundaryValues`.
    pub given: &'a [Point],
    pub viscosity: f64,
}

impl VelocitySide<'_> {
    /// The cells inside face `m`, from the block's own arrays.
    #[inline(always)]
    pub(crate) fn inside(&self, m: usize, [u, v]: [&[f64]; 2]) -> Inside {
        [self.edges[m].inside(u), self.edges[m].inside(v)]
    }

    /// The velocity on face `m`.
    #[inline(always)]
    pub(crate) fn value(&self, m: usize, [u, v]: Inside) -> Point {
        match self.boundary {
            Boundary::Outflow { .. } => [level(u), level(v)],
            Boundary::Slip if self.block.is_background() => match self.side.axis() {
                0 => [0.0, level(v)],
                _ => [level(u), 0.0],
            },
            Boundary::Slip => self.without_shear(m, [level(u), level(v)]),
            _ => self.given[m],
        }
    }

    /// The outward flux of each component's gradient through face `m`.
    #[inline(always)]
    pub(crate) fn gradient_flux(&self, m: usize, inside: Inside) -> Point {
        let (face, value) = (&self.faces[m], self.value(m, inside));
        let slopes = [
            outward_slope(value[0], inside[0]),
            outward_slope(value[1], inside[1]),
        ];
        let mut flux = scale(face.conductance, slopes);
        if face.to_arc != 0.0 && matches!(self.boundary, Boundary::Wall { .. }) {
            flux = add(
                flux,
                face.shear_of_arc(self.block.frame.turn(face.tangent), slopes),
            );
        }
        if face.cross == 0.0 || self.boundary == Boundary::Slip {
            return flux;
        }
        add(flux, scale(face.cross, self.slope(m, |m| self.given[m])))
    }

    /// The slope, per face, of a vector along the side at face `m`.
    #[inline(always)]
    pub(crate) fn slope(&self, m: usize, value: impl Fn(usize) -> Point) -> Point {
        let (count, closed) = (self.faces.len(), self.is_ring());
        [
            slope_along(m, count, closed, |m| value(m)[0]),
            slope_along(m, count, closed, |m| value(m)[1]),
        ]
    }

    pub(crate) fn is_ring(&self) -> bool {
        self.block.metrics.is_ring(&self.block.layout, self.side)
    }

    /// The velocity on a slip wall, where `level` is that with no normal slope.
    ///
    /// With `n` out of the fluid and `t` along the wall, no shear means `t . du/dn = -n . du/ds`.
    /// The fluid has the wall's velocity `w` plus a slip along `t`, so the right side is
    /// `-(n . dw/ds + curvature * slip)`.
    fn without_shear(&self, m: usize, level: Point) -> Point {
        let (block, wall, faces) = (self.block, self.given, self.faces);
        let closed = self.is_ring();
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
    #[inline(always)]
    fn passage(&self, m: usize, value: Point) -> (f64, f64) {
        let (block, edge, face) = (self.block, &self.edges[m], &self.faces[m]);
        let ends = [edge.face, edge.face + edge.along];
        let mesh = match block.is_moving() {
            true => block.velocity_amid(block.frame.place(face.midpoint), ends),
            false => [0.0; 2],
        };
        let (relative, area) = (sub(value, mesh), block.frame.turn(face.area));
        let round_off = 1e-12
            * (value[0].abs() + value[1].abs() + mesh[0].abs() + mesh[1].abs())
            * (area[0].abs() + area[1].abs());
        let (outflow, viscous) = (dot(relative, area), 2.0 * self.viscosity * face.conductance);
        match outflow.abs() > viscous + round_off {
            true => (outflow, 1.0 - viscous / outflow.abs()),
            false => (outflow, 0.0),
        }
    }

    /// The mean velocity of the fluid that enters, weighted by its flux.
    pub(super) fn mean_entering(&self, velocity: [&[f64]; 2]) -> Point {
        let (mut momentum, mut volume) = ([0.0; 2], f64::MIN_POSITIVE);
        for m in 0..self.faces.len() {
            let value = self.value(m, self.inside(m, velocity));
            let inflow = (-self.passage(m, value).0).max(0.0);
            (momentum, volume) = (add(momentum, scale(inflow, value)), volume + inflow);
        }
        momentum.map(|momentum| momentum / volume)
    }

    /// The velocity that convection carries through face `m`. Its part along the side comes from
    /// upwind, as far as viscosity cannot answer the flux.
    ///
    /// - Fluid that is sucked through a side has the given velocity only within a layer of thickness
    ///   `nu / suction`. If the face carried that out of a cell much higher than the layer, the
    ///   momentum that the cell takes in would pile up without bound.
    /// - Fluid that comes in through an open side has the velocity `entering` at the side's
    ///   two ends. With that of the cell inside, the velocity along the side would obey Burgers'
    ///   equation, whose shocks gather the inflow into ever faster jets.
    #[inline(always)]
    pub(super) fn carried(&self, m: usize, inside: Inside, entering: [Point; 2]) -> Point {
        let value = self.value(m, inside);
        if self.boundary == Boundary::Slip {
            return value;
        }
        let (outflow, part) = self.passage(m, value);
        let upwind = match self.boundary.is_outflow() {
            _ if part == 0.0 => return value,
            true if outflow < 0.0 => between_ends(entering, m, self.faces.len()),
            false if outflow > 0.0 => inside.map(level),
            _ => return value,
        };
        let tangent = self.block.frame.turn(unit(self.faces[m].tangent));
        add(
            value,
            scale(part * dot(sub(upwind, value), tangent), tangent),
        )
    }
}

/// The value on face `m` of `count`, of a velocity that is linear between a side's `ends`.
pub(crate) fn between_ends<T: Real>(ends: [[T; 2]; 2], m: usize, count: usize) -> [T; 2] {
    lerp(ends[0], ends[1], (m as f64 + 0.5) / count as f64)
}
