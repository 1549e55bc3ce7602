//! What the sum of the fluxes along a grid line lacks where that line ends on a side.
//!
//! The values of the cells sum to an integral with an error that sits at the ends: 1/24 of the slope
//! there. Gregory's weights on the last three cells remove it, and leave the rest of fourth order.
//! The difference is passed through the faces of the row along the side, so volume is conserved, and
//! it vanishes for a uniform velocity.

use super::ghosts::face_value;
use crate::mesh::Side;
use crate::mesh::block::Block;
use crate::mesh::point::{Point, dot};
use crate::tracing::Real;

/// The `m`th of the faces between the cells along `side`, counting those at its ends: its axis and
/// its index.
#[inline(always)]
pub(crate) fn face_along(block: &Block, side: Side, m: usize) -> (usize, usize) {
    let first = &block.layout.edges[side as usize][0];
    (1 - side.axis(), first.cell + m * first.along)
}

/// The velocity that this face passes besides its own. The block's `velocity` has its ghosts filled.
#[inline(always)]
pub(crate) fn lacking<T: Real>(block: &Block, side: Side, m: usize, velocity: [&[T]; 2]) -> [T; 2] {
    let (layout, edges) = (&block.layout, &block.layout.edges[side as usize]);
    let (count, axis) = (edges.len(), 1 - side.axis());
    let slope = |[first, second, third]: [T; 3]| (first - second) * 2.0 - (second - third);
    if layout.wraps[axis] || (0 < m && m < count) {
        let before = &edges[if m == 0 { count } else { m } - 1];
        let after = &edges[if m == count { 0 } else { m }];
        let mut weight = 0.5 / 24.0;
        if let Some(far) = &block.metrics.faces[side.axis()].far {
            let third_row = |cell: usize| {
                far[if side.is_high() {
                    cell - before.inward.unsigned_abs()
                } else {
                    cell + 2 * before.inward.unsigned_abs()
                }]
            };
            weight *= third_row(before.cell).min(third_row(after.cell));
        }
        let sum = |values: &[T]| slope(before.inside(values)) + slope(after.inside(values));
        return [sum(velocity[0]) * weight, sum(velocity[1]) * weight];
    }
    let end = Side::ALL[2 * axis + usize::from(m > 0)];
    // The wall of a C-grid goes on as its wake cut, and has no end.
    if layout.cut > 0 && side == Side::JMin {
        return [0.0.into(); 2];
    }
    let rows = &layout.edges[end as usize];
    let row = |depth: usize| {
        &rows[if side.is_high() {
            rows.len() - 1 - depth
        } else {
            depth
        }]
    };
    velocity.map(|values| slope([0, 1, 2].map(|depth| face_value(row(depth), values))) / 24.0)
}

/// The volume that this takes towards higher index.
#[inline(always)]
pub(crate) fn lacking_flux(block: &Block, side: Side, m: usize, velocity: [&[f64]; 2]) -> f64 {
    let (axis, k) = face_along(block, side, m);
    let [x, y] = &block.metrics.faces[axis].area;
    let area: Point = block.frame.turn([x[k], y[k]]);
    dot(area, lacking(block, side, m, velocity))
}

/// Visits each cell along the physical sides with what it loses by such a `flux(side, m)`.
#[inline(always)]
pub(crate) fn each_loss<T: Real>(
    block: &Block,
    flux: impl Fn(Side, usize) -> T,
    mut visit: impl FnMut(usize, T),
) {
    for side in block.physical_sides() {
        let mut before = flux(side, 0);
        for (m, edge) in block.layout.edges[side as usize].iter().enumerate() {
            let after = flux(side, m + 1);
            visit(edge.cell, after - before);
            before = after;
        }
    }
}
