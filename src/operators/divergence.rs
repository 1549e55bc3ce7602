//! The divergences that drive the projection.

use super::faces::{FaceViews, sweep};
use crate::compute::{Doubles, Largest, Machine, View};
use crate::mesh::block::Block;

/// Hands `sink`, for each vector of cells, the net outflow of `velocity`, and the wide Laplacian of
/// `pressure` less the compact one. The wide one is the net outflow of the cell `gradient`; the
/// difference is of fourth order for a smooth pressure, and large for a chequerboard. Returns the
/// largest magnitude that `sink` returns.
#[inline(always)]
pub(crate) fn divergences(
    machine: &Machine,
    block: &Block,
    velocity: [View<f64>; 2],
    pressure: View<f64>,
    gradient: [View<f64>; 2],
    sink: impl Fn(usize, Doubles, Doubles) -> Doubles + Sync + Copy,
) -> f64 {
    let largest = &Largest::default();
    let (layout, turn, orthogonal) = (
        &block.layout,
        [block.frame.cos, block.frame.sin],
        block.metrics.orthogonal,
    );
    // SAFETY: `sweep` visits the block's own faces and cells.
    layout.bands(
        machine,
        #[inline(always)]
        move |rows| unsafe {
            let (faces, mut peak) = (FaceViews::of(block), Doubles::zero());
            sweep(
                layout,
                rows,
                #[inline(always)]
                move |axis, k| {
                    let faces = &faces[axis];
                    let ([x, y], pressure) =
                        (faces.turned_area(k, turn), faces.sample(pressure, k));
                    let mut compact = faces.conductance.at(k) * pressure.across;
                    if !orthogonal {
                        compact = compact + faces.cross.at(k) * pressure.along;
                    }
                    [
                        faces.sample(velocity[0], k).value * x
                            + faces.sample(velocity[1], k).value * y,
                        (faces.sample(gradient[0], k).value * x
                            + faces.sample(gradient[1], k).value * y)
                            - compact,
                    ]
                },
                #[inline(always)]
                |k, around| peak = peak.peak(sink(k, around.net(0), around.net(1))),
            );
            largest.include(peak.highest());
        },
    );
    largest.get()
}
