//! The boundary conditions on the dynamic pressure, and on its increments.

use super::setup::Setup;
use crate::compute::Machine;
use crate::linear::Closure;
use crate::mesh::Side;
use crate::mesh::block::Block;
use crate::mesh::metrics::outward_slope;
use crate::operators::ghosts;
use crate::overset::Composite;

#[derive(Clone, Copy)]
pub(crate) struct PressureSides<'a> {
    pub setup: &'a Setup,
    pub composite: &'a Composite,
    /// The pressures of `BoundaryValues`, or `None` for an increment, which is zero on open sides.
    pub given: Option<&'a [f64]>,
}

impl<'a> PressureSides<'a> {
    /// The pressure on each face of an open side.
    fn on_open_side(&self, b: usize, side: Side) -> impl Fn(usize) -> f64 + use<'a> {
        let given = (self.given).map(|given| &given[self.composite.faces(b, side)]);
        move |m| given.map_or(0.0, |given| given[m])
    }

    /// Fills the ghost cells. Where the velocity is given, the pressure is extrapolated.
    pub(crate) fn close(&self, machine: &Machine, pressure: &mut [f64]) {
        let composite = self.composite;
        composite.each_block(
            machine,
            composite.by_blocks(pressure),
            |b, block, pressure| {
                ghosts::close(block, [pressure], |side, _| {
                    let given = self
                        .is_given(b, side, 0)
                        .then(|| self.on_open_side(b, side));
                    move |m, [pressure]: [&[f64]; 1]| match &given {
                        Some(given) => [given(m)],
                        None => [extrapolated(block, side, m, pressure)],
                    }
                });
            },
        );
    }
}

#[inline(always)]
fn extrapolated(block: &Block, side: Side, m: usize, pressure: &[f64]) -> f64 {
    let (edge, face) = (
        &block.layout.edges[side as usize][m],
        &block.metrics.edges[side as usize][m],
    );
    let extrapolated = face.extrapolated(edge, edge.taper, pressure);
    // The fluid in a concave corner is nearly at rest against the wall. Nor can a slope be had from
    // cells that another wall has shut.
    let shut = (block.immersion.cell(edge.at(2))).map_or(0.0, |cut| 1.0 - cut.open);
    extrapolated + face.cornered.max(shut) * (pressure[edge.cell] - extrapolated)
}

impl Closure<1> for PressureSides<'_> {
    fn is_given(&self, b: usize, side: Side, _: usize) -> bool {
        self.setup.side(b, side).is_outflow()
    }

    fn is_sealed(&self, b: usize, side: Side) -> bool {
        !self.is_given(b, side, 0)
    }

    fn flux(&self, b: usize, side: Side) -> impl Fn(usize, [[f64; 3]; 1]) -> [f64; 1] {
        let faces = &self.composite.blocks[b].metrics.edges[side as usize];
        let given = self.on_open_side(b, side);
        move |m, [inside]| [faces[m].conductance * outward_slope(given(m), inside)]
    }
}
