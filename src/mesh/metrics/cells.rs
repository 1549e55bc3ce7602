//! The areas and centroids of a block's cells, from the two triangles of each.

use crate::compute::{Buffer, Doubles, Largest, Machine, Mask, Numbers};
use crate::mesh::layout::Layout;

type Vector = [Doubles; 2];

/// The cross product.
#[inline(always)]
pub(super) fn wedge(a: Vector, b: Vector) -> Doubles {
    a[0] * b[1] - a[1] * b[0]
}

/// The extremes among a block's cells.
pub(super) struct Extremes {
    /// The smallest and largest area.
    pub volumes: [f64; 2],
    /// The least distance across any cell.
    pub thinnest: f64,
    /// Whether no cell is folded or degenerate.
    pub valid: bool,
}

/// Writes `centres` and `volume`. `handedness` is the sign of a valid cell's area.
pub(super) fn measure(
    machine: &Machine,
    layout: &Layout,
    vertices: &[Buffer<f64>; 2],
    handedness: f64,
    centres: &mut [Buffer<f64>; 2],
    volume: &mut [f64],
) -> Extremes {
    let centres = centres.each_mut().map(|values| layout.by_rows(values));
    let totals = &[(); 4].map(|()| Largest::default());
    machine.divide(
        layout.cells[1],
        layout.count(),
        (centres, layout.by_rows(volume)),
        #[inline(always)]
        move |rows, (mut centres, mut volume)| {
            let (x, y) = (layout.own(&vertices[0]), layout.own(&vertices[1]));
            let (up, zero, one) = (layout.stride, Doubles::zero(), Doubles::splat(1.0));
            let [mut folded, mut largest, mut densest, mut flattest] = [zero; 4];
            for j in rows {
                let row = layout.row(j);
                for k in row.clone().step_by(8) {
                    let inside = Mask::first(row.end - k);
                    // The corners b, c and d are taken from the corner a.
                    let a = [x.load(k), y.load(k)];
                    let b = [x.load(k + 1) - a[0], y.load(k + 1) - a[1]];
                    let c = [x.load(k + 1 + up) - a[0], y.load(k + 1 + up) - a[1]];
                    let d = [x.load(k + up) - a[0], y.load(k + up) - a[1]];
                    let abc = wedge(b, c) * handedness;
                    let acd = wedge(c, d) * handedness;
                    let abd = wedge(b, d) * handedness;
                    let doubled = inside.select(abc + acd, Doubles::splat(2.0));
                    let inverse = one / doubled;
                    for axis in 0..2 {
                        let moment = abc * (b[axis] + c[axis]) + acd * (c[axis] + d[axis]);
                        let centre = a[axis] + moment * inverse * (1.0 / 3.0);
                        centres[axis].store(k, inside.keep(centre));
                    }
                    volume.store(k, doubled * 0.5);
                    // A cell is valid if either diagonal cuts it into two positive triangles.
                    let valid = abc.min(acd).max(abd.min(doubled - abd)).is_positive();
                    let longest = (b[0] * b[0] + b[1] * b[1]).max(d[0] * d[0] + d[1] * d[1]);
                    folded = folded.peak(inside.keep(valid.select(zero, one)));
                    largest = largest.peak(inside.keep(doubled));
                    densest = densest.peak(inside.keep(inverse));
                    flattest = flattest.peak(inside.keep(longest * inverse * inverse));
                }
            }
            for (total, peak) in totals.iter().zip([folded, largest, densest, flattest]) {
                total.include(peak.highest());
            }
        },
    );
    let [folded, largest, densest, flattest] = totals.each_ref().map(Largest::get);
    let thinnest = 0.5 / flattest.sqrt();
    Extremes {
        volumes: [0.5 / densest, 0.5 * largest],
        thinnest,
        valid: folded == 0.0 && thinnest > 0.0 && largest.is_finite(),
    }
}
