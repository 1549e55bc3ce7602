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
            let (own, mut x, mut y) = (field.at(k), Doubles::zero(), Doubles::zero());
            for axis in 0..2 {
                let ([[low], [high]], [sx, sy]) = (around.0[axis], faces[axis].area);
                x = x + ((high - own) * sx.at(k + steps[axis]) - (low - own) * sx.at(k));
                y = y + ((high - own) * sy.at(k + steps[axis]) - (low - own) * sy.at(k));
            }
            let inverse = Doubles::splat(1.0) / volume.at(k);
            let gradient = [(x * cos - y * sin) * inverse, (x * sin + y * cos) * inverse];
            (kernel(k, gradient, values), [])
        },
    );
}
