//! The gradient by Gauss's theorem.

use super::faces::{FaceViews, sweep};
use crate::compute::{Doubles, Largest, Machine, View};
use crate::mesh::block::Block;

/// Hands `sink` the laboratory gradient of `field` for each vector of cells, whatever their roles.
/// Returns the largest magnitude that `sink` returns.
#[inline(always)]
pub(crate) fn gradient(
    machine: &Machine,
    block: &Block,
    field: View<f64>,
    sink: impl Fn(usize, [Doubles; 2]) -> Doubles + Sync + Copy,
) -> f64 {
    let (layout, largest) = (&block.layout, &Largest::default());
    // SAFETY: `sweep` visits the block's own faces and cells.
    layout.bands(
        machine,
        #[inline(always)]
        move |rows| unsafe {
            let (faces, volume) = (FaceViews::of(block), layout.view(&block.metrics.volume));
            let (cos, sin) = (block.frame.cos, block.frame.sin);
            let mut peak = Doubles::zero();
            sweep(
                layout,
                rows,
                #[inline(always)]
                move |axis, k| [faces[axis].sample(field, k).value],
                #[inline(always)]
                |k, around| {
                    // Differences from the cell's own value keep a large constant out of the round-off.
                    let (own, mut x, mut y) = (field.at(k), Doubles::zero(), Doubles::zero());
                    for (axis, step) in layout.steps().into_iter().enumerate() {
                        let ([[low], [high]], [sx, sy]) = (around.0[axis], faces[axis].area);
                        x = x + ((high - own) * sx.at(k + step) - (low - own) * sx.at(k));
                        y = y + ((high - own) * sy.at(k + step) - (low - own) * sy.at(k));
                    }
                    let inverse = Doubles::splat(1.0) / volume.at(k);
                    peak = peak.peak(sink(
                        k,
                        [(x * cos - y * sin) * inverse, (x * sin + y * cos) * inverse],
                    ));
                },
            );
            largest.include(peak.highest());
        },
    );
    largest.get()
}
