//! The net outflow of each cell.

use super::cells::with_alignment;
use super::faces::BlockFaces;
use super::quadrature::{each_loss, lacking_flux};
use crate::compute::{Buffer, Doubles, Input, Machine};
use crate::mesh::block::Block;
use crate::overset::FIELD;

/// Writes `kernel(k, net outflow)` to `out`, and returns the largest magnitudes of its second
/// result. A face passes the flux of `velocity` plus its entry of `extra`, which has one array for
/// each axis.
#[inline(always)]
pub(crate) fn with_net_outflow<const R: usize>(
    machine: &Machine,
    block: &Block,
    velocity: [Input<f64>; 2],
    extra: [Input<f64>; 2],
    out: &mut [f64],
    kernel: impl Fn(usize, Doubles) -> (Doubles, [Doubles; R]) + Sync + Copy,
) -> [f64; R] {
    with_alignment!(block, |ALIGNED| {
        let faces = BlockFaces::<ALIGNED>::of(block);
        block.layout.each_cell(machine).update_from_faces(
            [out],
            #[inline(always)]
            move |axis, k| [faces.across(axis).flux(velocity, k) + extra[axis].at(k)],
            #[inline(always)]
            move |k, around, _| {
                let (value, measures) = kernel(k, around.net(0));
                ([value], measures)
            },
        )
    })
}

/// Visits the field cells along the sides with what `quadrature.rs` adds to their net outflows.
pub(crate) fn at_sides(
    block: &Block,
    roles: &[u8],
    velocity: &[Buffer<f64>; 2],
    mut visit: impl FnMut(usize, f64),
) {
    let (layout, roles) = (&block.layout, block.layout.own(roles));
    let velocity = velocity.each_ref().map(|values| layout.own(values));
    each_loss(
        block,
        |side, m| lacking_flux(block, side, m, velocity),
        |k, loss| {
            if roles[k] == FIELD {
                visit(k, loss);
            }
        },
    );
}
