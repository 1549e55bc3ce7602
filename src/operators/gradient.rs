//! The gradient by Gauss's theorem.

use super::cells::CellMetrics;
use super::faces::BlockFaces;
use crate::compute::{Around, Doubles, Input, Machine, Outputs};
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
    sum_with_gradient(
        machine,
        block,
        field,
        arrays,
        #[inline(always)]
        move |k, gradient, values| (kernel(k, gradient, values), Doubles::zero()),
    );
}

/// The same for any `arrays`, and a `kernel` with a second result that is zero in the padding.
/// Returns the sum of that, and its largest magnitude.
#[inline(always)]
pub(crate) fn sum_with_gradient<A: Outputs>(
    machine: &Machine,
    block: &Block,
    field: Input<f64>,
    arrays: A,
    kernel: impl Fn(usize, [Doubles; 2], A::Values) -> (A::Values, Doubles) + Sync + Copy,
) -> [f64; 2] {
    let (layout, cells) = (&block.layout, block.layout.each_cell(machine));
    if block.is_background() {
        let (faces, metrics) = (
            BlockFaces::<true>::of(block),
            CellMetrics::<true>::of(block),
        );
        return cells.update_and_sum_from_faces(
            arrays,
            #[inline(always)]
            move |axis, k| {
                let faces = faces.across(axis);
                [faces.times_area(faces.reconstruct(field, k), k)]
            },
            #[inline(always)]
            move |k, Around([[[west], [east]], [[south], [north]]]), values| {
                let inverse = Doubles::splat(1.0) / metrics.volume(k);
                let gradient = [(east - west) * inverse, (north - south) * inverse];
                kernel(k, gradient, values)
            },
        );
    }
    let (volume, steps) = (layout.read(&block.metrics.volume), layout.steps());
    let (faces, [cos, sin]) = (BlockFaces::<false>::of(block), block.frame.cos_sin());
    cells.update_and_sum_from_faces(
        arrays,
        #[inline(always)]
        move |axis, k| {
            let faces = faces.across(axis);
            let (field, [x, y]) = (faces.reconstruct(field, k), faces.spread_at(k));
            [x * field.rise, y * field.rise, field.value]
        },
        #[inline(always)]
        move |k, around, values| {
            // The wall that cuts a cell has the cell's own value.
            let (own, inverse) = (field.at(k), Doubles::splat(1.0) / volume.at(k));
            let [[[.., west], [.., east]], [[.., south], [.., north]]] = around.0;
            let (along, up) = ([west - own, east - own], [south - own, north - own]);
            let areas = |axis: usize, d: usize| (faces.across(axis).area[d], k, steps[axis]);
            let x = (net(along, areas(0, 0)) + net(up, areas(1, 0)) + around.net(0)) * inverse;
            let y = (net(along, areas(0, 1)) + net(up, areas(1, 1)) + around.net(1)) * inverse;
            kernel(k, [x * cos - y * sin, x * sin + y * cos], values)
        },
    )
}

/// The values on the low and the high face of the cells from `k` on, times one component of the
/// outward area. The faces are `step` apart.
#[inline(always)]
fn net([low, high]: [Doubles; 2], (area, k, step): (Input<f64>, usize, usize)) -> Doubles {
    let [below, above] = area.line(k, step);
    high * above - low * below
}
