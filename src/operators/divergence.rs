//! The net outflow of each cell.

use super::faces::Faces;
use crate::compute::{Doubles, Input, Machine};
use crate::mesh::block::Block;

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
    let faces = Faces::of(block);
    block.layout.each_cell(machine).update_from_faces(
        [out],
        #[inline(always)]
        move |axis, k| [faces[axis].flux(velocity, k) + extra[axis].at(k)],
        #[inline(always)]
        move |k, around, _| {
            let (value, measures) = kernel(k, around.net(0));
            ([value], measures)
        },
    )
}
