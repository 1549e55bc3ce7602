//! The gradient by Gauss's theorem.

use super::faces::Faces;
use crate::compute::{Doubles, Input, Machine};
use crate::mesh::block::Block;

/// Replaces the values of `arrays` by `kernel(k, gradient, values)`, where the gradient of `field`
/// is in the laboratory's axes. It visits all cells, whatever their roles.
#[inline(always)]
pub(crate) fn with_gradient<const O: usize>(
    machine: &Machine,
    block: &Block,
    field: Input<f64>,
    arrays: [&mut [f64]; O],
    kernel: impl Fn(usize, [Doubles; 2], [Doubles; O]) -> [Doubles; O] + Sync + Copy,
) {
    let (layout, faces) = (&block.layout, Faces::of(block));
    let (volume, steps) = (layout.read(&block.metrics.volume), layout.steps());
    let [cos, sin] = block.frame.cos_sin();
    layout.each_cell(machine).update_from_faces(
        arrays,
        #[inline(always)]
        move |axis, k| [faces[axis].reconstruct(field, k).value],
        #[inline(always)]
        move |k, around, values| {
            // Differences from the cell's own value keep a large constant out of the round-off.
            let (own, inverse) = (field.at(k), Doubles::splat(1.0) / volume.at(k));
            let [[[west], [east]], [[south], [north]]] = around.0;
            let rises = [[west - own, east - own], [south - own, north - own]];
            let areas = |axis: usize, d: usize| (faces[axis].area[d], k, steps[axis]);
            let (x, y) = (net(rises[0], areas(0, 0)), net(rises[1], areas(1, 1)));
            let gradient = if faces[0].is_aligned {
                [x * inverse, y * inverse]
            } else {
                let (x, y) = (
                    x + net(rises[1], areas(1, 0)),
                    y + net(rises[0], areas(0, 1)),
                );
                [(x * cos - y * sin) * inverse, (x * sin + y * cos) * inverse]
            };
            (kernel(k, gradient, values), [])
        },
    );
}

/// The values on the low and the high face of the cells from `k` on, times one component of the
/// outward area. The faces are `step` apart.
#[inline(always)]
fn net([low, high]: [Doubles; 2], (area, k, step): (Input<f64>, usize, usize)) -> Doubles {
    let [below, above] = area.line(k, step);
    high * above - low * below
}
