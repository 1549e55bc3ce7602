//! Boundary conditions: the faces' velocities, ghost cells, and the linear systems' closures.

use super::setup::{Boundary, Setup};
use super::work::Engine;
use crate::compute::Buffer;
use crate::error::{Result, fail};
use crate::linear::Closure;
use crate::mesh::Side;
use crate::mesh::block::Block;
use crate::mesh::metrics::{Metrics, outward_slope, slope_along};
use crate::mesh::point::{Point, add, dot, lerp, norm, scale, sub};
use crate::motion::{VectorField, evaluate};
use crate::operators::ghosts::{self, level};
use crate::overset::Composite;

/// A closed domain tolerates this much imbalance of the volume through its boundaries, which
/// covers the quadrature of an inflow profile.
const IMBALANCE: f64 = 0.01;

/// The inflow callback of `side` at the midpoints of its faces.
pub(super) fn inflow_at(
    b: usize,
    block: &Block,
    side: Side,
    inflow: &VectorField,
    time: f64,
    points: &mut Vec<Point>,
    out: &mut [Point],
) -> Result<()> {
    points.clear();
    points.extend(
        block.metrics.edges[side as usize]
            .iter()
            .map(|face| block.frame.place(face.midpoint)),
    );
    evaluate(b, "inflow", inflow, time, points, out)
}

impl Engine<'_> {
    /// Writes the velocity of every physical face, for the blocks as they are placed.
    pub(crate) fn boundary_velocities(
        &mut self,
        time: f64,
        velocities: &mut [Point],
    ) -> Result<()> {
        let composite = &self.work.composite;
        for (b, block, side) in composite.physical_sides() {
            let out = &mut velocities[composite.faces(b, side)];
            let sliding = match (
                self.setup.side(b, side),
                &self.side_callbacks[b].inflows[side as usize],
            ) {
                (Boundary::Inflow { .. }, Some(inflow)) => {
                    inflow_at(b, block, side, inflow, time, &mut self.work.points[0], out)?;
                    continue;
                }
                (Boundary::Inflow { velocity }, None) => {
                    out.fill(velocity);
                    continue;
                }
                (Boundary::Wall { sliding }, _) => sliding,
                _ => 0.0,
            };
            for ((out, edge), face) in out
                .iter_mut()
                .zip(&block.layout.edges[side as usize])
                .zip(&block.metrics.edges[side as usize])
            {
                *out = block.velocity_amid(
                    block.frame.place(face.midpoint),
                    [edge.face, edge.face + edge.along],
                );
                if sliding != 0.0 {
                    *out = add(
                        *out,
                        scale(sliding / norm(face.tangent), block.frame.turn(face.tangent)),
                    );
                }
            }
        }
        Ok(())
    }

    /// Refuses boundary velocities that would compress the fluid in a closed domain.
    pub(super) fn check_balance(&self, shares: &[f32], velocities: &[Point]) -> Result<()> {
        if self.setup.has_outflow() {
            return Ok(());
        }
        let composite = &self.work.composite;
        let shared_inflow = composite.physical_sides().any(|(b, block, side)| {
            !block.is_background()
                && !block.layout.is_loop(side)
                && matches!(self.setup.side(b, side), Boundary::Inflow { .. })
        });
        let (mut net, mut gross, mut stirring, mut most) = (0.0, 0.0, 0.0, (0.0, 0, Side::IMin));
        for (b, block, side) in composite.physical_sides() {
            let faces = block.layout.edges[side as usize]
                .iter()
                .zip(&block.metrics.edges[side as usize]);
            // Shares matter only where two blocks may have a face in the same place.
            let whole = if block.is_background() {
                !shared_inflow
            } else {
                block.layout.is_loop(side)
            };
            let mut through_side = 0.0f64;
            for ((edge, face), &velocity) in faces.zip(&velocities[composite.faces(b, side)]) {
                let share = if whole {
                    1.0
                } else {
                    f64::from(shares[block.layout.offset + edge.cell])
                };
                let area = scale(share, block.frame.turn(face.area));
                through_side += dot(velocity, area);
                gross += dot(velocity, area).abs();
                stirring +=
                    (velocity[0].abs() + velocity[1].abs()) * (area[0].abs() + area[1].abs());
            }
            net += through_side;
            if through_side.abs() > most.0 {
                most = (through_side.abs(), b, side);
            }
        }
        if net.abs() > IMBALANCE * gross + 1e-9 * stirring {
            let way = if net < 0.0 { "into" } else { "out of" };
            fail!(
                NetInflow,
                "the boundaries push a net {:.4e} of area per unit time {way} a closed domain, most of it through side {:?} of block {}; make one side an outflow, or balance the flows",
                net.abs(),
                most.2,
                most.1
            );
        }
        Ok(())
    }
}

/// The conditions on the velocity.
#[derive(Clone, Copy)]
pub(crate) struct VelocitySides<'a> {
    pub setup: &'a Setup,
    pub composite: &'a Composite,
    /// From `boundary_velocities`.
    pub velocities: &'a [Point],
}

impl VelocitySides<'_> {
    /// The velocity on face `m`, given that in the three cells inside it.
    fn value(&self, b: usize, side: Side, m: usize, inside: impl Fn() -> [[f64; 3]; 2]) -> Point {
        let given = self.velocities[self.composite.faces(b, side).start + m];
        match self.setup.side(b, side) {
            Boundary::Outflow { .. } => inside().map(level),
            Boundary::Slip => {
                let block = &self.composite.blocks[b];
                let (area, free) = (
                    block.frame.turn(block.metrics.edges[side as usize][m].area),
                    inside().map(level),
                );
                sub(
                    free,
                    scale(dot(sub(free, given), area) / dot(area, area), area),
                )
            }
            _ => given,
        }
    }

    /// Fills the ghost cells of a velocity.
    pub(crate) fn close(&self, [u, v]: &mut [Buffer<f64>; 2]) {
        for (b, block) in self.composite.blocks.iter().enumerate() {
            let fields = [&mut u[block.layout.range()], &mut v[block.layout.range()]];
            ghosts::close(block, fields, |side, m, edge, fields| {
                self.value(b, side, m, || fields.map(|field| edge.inside(field)))
            });
        }
    }
}

impl Closure<2> for VelocitySides<'_> {
    fn is_given(&self, b: usize, side: Side, component: usize) -> bool {
        match self.setup.side(b, side) {
            Boundary::Outflow { .. } => false,
            // On a block that may curve or turn, either component may be the normal one.
            Boundary::Slip => !self.setup.blocks[b].background || component == side.axis(),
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
            self.value(b, side, m, || inside),
        );
        let mut flux = [0, 1].map(|c| face.conductance * outward_slope(value[c], inside[c]));
        if face.cross != 0.0 && self.setup.side(b, side) != Boundary::Slip {
            let (given, closed) = (
                &self.velocities[self.composite.faces(b, side)],
                block.metrics.is_ring(&block.layout, side),
            );
            flux = [0, 1].map(|c| {
                flux[c] + face.cross * slope_along(m, given.len(), closed, |m| given[m][c])
            });
        }
        flux
    }
}

/// The conditions on the pressure. As a closure, those on its increments, which vanish at outflows.
#[derive(Clone, Copy)]
pub(crate) struct PressureSides<'a> {
    pub setup: &'a Setup,
    pub composite: &'a Composite,
}

impl PressureSides<'_> {
    /// The pressure over density on face `m`, if `side` is an outflow.
    fn given(&self, b: usize, side: Side, m: usize) -> Option<f64> {
        let Boundary::Outflow { pressure } = self.setup.side(b, side) else {
            return None;
        };
        let block = &self.composite.blocks[b];
        let faces = &block.metrics.edges[side as usize];
        let (first, last) = (&faces[0], &faces[faces.len() - 1]);
        let middle = match block.metrics.is_ring(&block.layout, side) {
            true => self.setup.blocks[b].pivot,
            false => lerp(
                sub(first.midpoint, scale(0.5, first.tangent)),
                add(last.midpoint, scale(0.5, last.tangent)),
                0.5,
            ),
        };
        Some(
            pressure / self.setup.density
                + dot(
                    self.setup.body_force,
                    block.frame.turn(sub(faces[m].midpoint, middle)),
                ),
        )
    }

    /// Fills the ghost cells of block `b` in a pressure, or in an `increment` of one.
    pub(crate) fn close(&self, b: usize, pressure: &mut [f64], increment: bool) {
        let block = &self.composite.blocks[b];
        ghosts::close(
            block,
            [&mut pressure[block.layout.range()]],
            |side, m, edge, [pressure]| match self.given(b, side, m) {
                Some(given) => [if increment { 0.0 } else { given }],
                None => {
                    let face = &block.metrics.edges[side as usize][m];
                    if !face.cornered {
                        return [Metrics::extrapolated(&block.layout, edge, face, pressure)];
                    }
                    // The fluid in a corner is nearly at rest, so its pressure is hydrostatic.
                    let step = sub(face.midpoint, block.metrics.centre(edge.cell));
                    let rise = dot(self.setup.body_force, block.frame.turn(step));
                    [pressure[edge.cell] + if increment { 0.0 } else { rise }]
                }
            },
        );
    }

    /// Fills the ghost cells of the cell gradient of `pressure`, so that its flux through each
    /// boundary face is the wide flux less the compact one: zero wherever the velocity is given.
    pub(super) fn close_gradient(&self, b: usize, pressure: &[f64], [x, y]: &mut [Buffer<f64>; 2]) {
        let block = &self.composite.blocks[b];
        let (range, drift) = (
            block.layout.range(),
            block.frame.unturn(self.setup.body_force),
        );
        ghosts::close(
            block,
            [&mut x[range.clone()], &mut y[range.clone()]],
            |side, m, edge, gradient| {
                let Some(given) = self.given(b, side, m) else {
                    return [0.0; 2];
                };
                let face = &block.metrics.edges[side as usize][m];
                let compact = face.conductance
                    * outward_slope(given, edge.inside(&pressure[range.clone()]))
                    + face.cross * dot(drift, face.tangent);
                let (area, wide) = (
                    block.frame.turn(face.area),
                    gradient.map(|gradient| level(edge.inside(gradient))),
                );
                scale((dot(wide, area) - compact) / dot(area, area), area)
            },
        );
    }
}

impl Closure<1> for PressureSides<'_> {
    fn is_given(&self, b: usize, side: Side, _: usize) -> bool {
        self.setup.side(b, side).is_outflow()
    }

    fn is_sealed(&self, b: usize, side: Side) -> bool {
        !self.is_given(b, side, 0)
    }

    fn flux(&self, b: usize, side: Side, m: usize, [inside]: [[f64; 3]; 1]) -> [f64; 1] {
        [
            self.composite.blocks[b].metrics.edges[side as usize][m].conductance
                * outward_slope(0.0, inside),
        ]
    }
}
