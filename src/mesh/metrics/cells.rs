//! The centres and areas of a block's cells.

use super::curves;
use super::faces::{Faces, load};
use crate::compute::{Buffer, Doubles, Largest, Machine, Mask};
use crate::mesh::layout::Layout;
use crate::mesh::point::{cross, dot, sub};

/// However its faces bulge, a cell keeps this part of its polygon's area.
pub(super) const LEAST_AREA: f64 = 0.5;

/// The extremes among a block's cells.
pub(super) struct Extremes {
    /// The smallest and largest area.
    pub volumes: [f64; 2],
    /// The least distance across any cell.
    pub thinnest: f64,
    /// Whether no cell is folded or degenerate.
    pub valid: bool,
}

/// Writes `centres` and `volume`. The `faces` must hold their curves, and `handedness` is the sign
/// of a valid cell's area.
pub(super) fn measure(
    machine: &Machine,
    layout: &Layout,
    (vertices, faces): (&[Buffer<f64>; 2], &[Faces; 2]),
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
            let vertices = layout.read_pair(vertices);
            let [i, j] = [faces[0].bulges(layout), faces[1].bulges(layout)];
            let (up, zero, one) = (layout.stride, Doubles::zero(), Doubles::splat(1.0));
            let [mut folded, mut largest, mut densest, mut flattest] = [zero; 4];
            for row in rows.map(|j| layout.row(j)) {
                for k in row.clone().step_by(8) {
                    let inside = Mask::first(row.end - k);
                    let (a, b) = (load(vertices, k), load(vertices, k + 1));
                    let (c, d) = (load(vertices, k + 1 + up), load(vertices, k + up));
                    let bulges = [[load(i, k), load(i, k + 1)], [load(j, k), load(j, k + up)]];
                    let (centre, area) = curves::cell([a, b, c, d], bulges);

                    let (b, c, d) = (sub(b, a), sub(c, a), sub(d, a));
                    let (abc, acd) = (cross(b, c) * handedness, cross(c, d) * handedness);
                    let (abd, doubled) = (cross(b, d) * handedness, abc + acd);
                    let area = (area * handedness).max(doubled * (0.5 * LEAST_AREA));
                    let area = inside.select(area, one);
                    centres[0].store(k, inside.keep(centre[0]));
                    centres[1].store(k, inside.keep(centre[1]));
                    volume.store(k, area);
                    // A cell is valid if either diagonal cuts it into two positive triangles.
                    let valid = abc.min(acd).max(abd.min(doubled - abd)).is_positive();
                    let (longest, inverse) = (dot(b, b).max(dot(d, d)), one / area);
                    folded = folded.peak(inside.keep(valid.select(zero, one)));
                    largest = largest.peak(inside.keep(area));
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
    let thinnest = 1.0 / flattest.sqrt();
    Extremes {
        volumes: [1.0 / densest, largest],
        thinnest,
        valid: folded == 0.0 && thinnest > 0.0 && largest.is_finite(),
    }
}
