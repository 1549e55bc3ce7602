//! The boundary conditions of `flow/velocity_side.rs` and `flow/pressure_sides.rs`, for blocks at rest.

use super::{Array, Problem};
use crate::flow::setup::Boundary;
use crate::flow::velocity_side::between_ends;
use crate::flow::velocity_sides::{closed_corners, with_flux_of};
use crate::mesh::Side;
use crate::mesh::block::Block;
use crate::mesh::layout::Edge;
use crate::mesh::metrics::{EdgeMetrics, outward_slope, slope_along};
use crate::mesh::point::{add, dot, norm, scale, sub, unit};
use crate::operators::ghosts::{level, second_ghost};
use crate::tracing::{Real, Traced, Vector};

/// A physical side of a block.
pub(super) struct TracedSide<'a, 't> {
    pub block: &'a Block,
    pub side: Side,
    pub boundary: Boundary,
    pub edges: &'a [Edge],
    pub faces: &'a [EdgeMetrics<Traced<'t>>],
    given: &'a [Vector<'t>],
    viscosity: Traced<'t>,
}

impl<'t> TracedSide<'_, 't> {
    /// The slope per face of some `value`s along the side.
    pub(super) fn slope(&self, m: usize, value: impl Fn(usize) -> Traced<'t>) -> Traced<'t> {
        let closed = self.block.metrics.is_ring(&self.block.layout, self.side);
        slope_along(m, self.faces.len(), closed, value)
    }

    fn inside(&self, m: usize, velocity: &[Array<'t>; 2]) -> [[Traced<'t>; 3]; 2] {
        (velocity.each_ref()).map(|values| self.edges[m].inside(self.block.layout.own(values)))
    }

    /// The velocity on face `m`.
    pub(super) fn value(&self, m: usize, velocity: &[Array<'t>; 2]) -> Vector<'t> {
        match self.boundary {
            Boundary::Outflow { .. } => self.inside(m, velocity).map(level),
            Boundary::Slip => self.without_shear(m, self.inside(m, velocity).map(level)),
            _ => self.given[m],
        }
    }

    fn without_shear(&self, m: usize, mut level: Vector<'t>) -> Vector<'t> {
        if self.block.is_background() {
            level[self.side.axis()] = Traced::default();
            return level;
        }
        let (faces, wall) = (self.faces, self.given);
        let (normal, tangent, length) = (
            unit(faces[m].area),
            unit(faces[m].tangent),
            norm(faces[m].area),
        );
        let curvature = self.slope(m, |m| dot(unit(faces[m].tangent), normal)) / length;
        let turning = self.slope(m, |m| dot(wall[m], normal)) / length;
        let depth = 3.0 / 8.0 * length / faces[m].conductance;
        let resistance = (1.0 + depth * curvature).max(0.5.into());
        let slip = (dot(sub(level, wall[m]), tangent) - depth * turning) / resistance;
        add(wall[m], scale(slip, tangent))
    }

    /// The outward flux of each component's gradient through face `m`.
    pub(super) fn gradient_flux(&self, m: usize, velocity: &[Array<'t>; 2]) -> Vector<'t> {
        let (face, value, inside) = (
            &self.faces[m],
            self.value(m, velocity),
            self.inside(m, velocity),
        );
        let slopes = [0, 1].map(|c| outward_slope(value[c], inside[c]));
        let flux = scale(face.conductance, slopes);
        let flux = match self.boundary {
            Boundary::Slip => return flux,
            Boundary::Wall { .. } => add(flux, face.shear_of_arc(face.tangent, slopes)),
            _ => flux,
        };
        [0, 1].map(|c| flux[c] + face.cross * self.slope(m, |m| self.given[m][c]))
    }

    /// The mean velocity of the fluid that enters, weighted by its flux.
    fn mean_entering(&self, velocity: &[Array<'t>; 2]) -> Vector<'t> {
        let (mut momentum, mut volume) = (Vector::default(), Traced::from(f64::MIN_POSITIVE));
        for m in (0..self.faces.len()).filter(|_| self.boundary.is_outflow()) {
            let value = self.value(m, velocity);
            let inflow = (-dot(value, self.faces[m].area)).max(0.0.into());
            (momentum, volume) = (add(momentum, scale(inflow, value)), volume + inflow);
        }
        momentum.map(|momentum| momentum / volume)
    }

    fn carried(
        &self,
        m: usize,
        velocity: &[Array<'t>; 2],
        entering: [Vector<'t>; 2],
    ) -> Vector<'t> {
        let (face, value) = (&self.faces[m], self.value(m, velocity));
        let (outflow, viscous) = (
            dot(value, face.area),
            self.viscosity * face.conductance * 2.0,
        );
        let upwind = match self.boundary.is_outflow() {
            true if -outflow.value() > viscous.value() => {
                between_ends(entering, m, self.faces.len())
            }
            false if outflow.value() > viscous.value() => self.inside(m, velocity).map(level),
            _ => return value,
        };
        let (part, tangent) = (1.0 - viscous / outflow.abs(), unit(face.tangent));
        add(
            value,
            scale(part * dot(sub(upwind, value), tangent), tangent),
        )
    }
}

impl<'a, 't> Problem<'a, 't> {
    /// The velocities that are given on a side.
    pub(super) fn given(&self, b: usize, side: Side) -> &'a [Vector<'t>] {
        &self.variables.velocity[self.blocks.composite.faces(b, side)]
    }

    pub(super) fn side(&self, b: usize, side: Side) -> TracedSide<'a, 't> {
        let metrics = &self.blocks.metrics[b];
        TracedSide {
            block: metrics.block,
            side,
            boundary: self.setup.side(b, side),
            edges: &metrics.block.layout.edges[side as usize],
            faces: &metrics.edges[side as usize],
            given: self.given(b, side),
            viscosity: self.variables.viscosity,
        }
    }

    /// Fills the first ghost layer of all blocks.
    pub(super) fn extend(&self, values: &mut [Traced<'t>]) {
        for metrics in self.blocks.metrics {
            let (block, own) = (metrics.block, metrics.block.layout.own_mut(values));
            block
                .physical_sides()
                .for_each(|side| metrics.extrapolate(side, own));
            block.layout.wrap(own);
        }
    }

    pub(super) fn close_velocity(&self, velocity: &mut [Array<'t>; 2]) {
        velocity.iter_mut().for_each(|values| self.extend(values));
        for (b, block, side) in self.blocks.composite.physical_sides() {
            let corners = closed_corners(self.setup, b, block, side);
            let (side, layout) = (self.side(b, side), &block.layout);
            let mean = side.mean_entering(velocity);
            let entering = corners.map(|corner| {
                corner.map_or(mean, |(end, m)| {
                    let end = self.side(b, end);
                    with_flux_of(mean, end.given[m], end.faces[m].area)
                })
            });
            for (m, edge) in side.edges.iter().enumerate() {
                let ghost = layout.offset + edge.at(-2);
                [velocity[0][ghost], velocity[1][ghost]] = self.blocks.tape.condensed(|| {
                    let value = side.carried(m, velocity, entering);
                    [0, 1].map(|c| second_ghost(edge, layout.own(&velocity[c]), value[c]))
                });
            }
        }
    }

    pub(super) fn close_pressure(&self, pressure: &mut [Traced<'t>]) {
        self.extend(pressure);
        let composite = self.blocks.composite;
        for (b, block, side) in composite.physical_sides() {
            let (metrics, own) = (&self.blocks.metrics[b], block.layout.own_mut(pressure));
            for (m, edge) in block.layout.edges[side as usize].iter().enumerate() {
                let (face, taper) = (
                    &metrics.edges[side as usize][m],
                    metrics.tapers[side as usize][m],
                );
                [own[edge.at(-2)]] = self.blocks.tape.condensed(|| {
                    let value = if self.setup.side(b, side).is_outflow() {
                        self.variables.pressure[composite.faces(b, side).start + m]
                    } else {
                        let extrapolated = face.extrapolated(edge, taper, own);
                        extrapolated + face.cornered * (own[edge.cell] - extrapolated)
                    };
                    [second_ghost(edge, own, value)]
                });
            }
        }
    }
}
