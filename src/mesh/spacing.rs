//! Geometric series of cell sizes.

use crate::compute::try_vec;
use crate::error::Result;

/// The `cells + 1` lines, from exactly 0 to exactly 1, of cells that each grow by `ratio`.
pub(super) fn geometric(ratio: f64, cells: usize) -> Result<Vec<f64>> {
    let mut lines = try_vec(0.0, cells + 1)?;
    let whole = series(ratio, cells);
    for (k, line) in lines.iter_mut().enumerate() {
        *line = series(ratio, k) / whole;
    }
    Ok(lines)
}

/// The ratio with which `cells` cells, the first of size `first`, add up to `length > first`.
pub(super) fn ratio_for_length(first: f64, cells: usize, length: f64) -> f64 {
    let wanted = length / first;
    bisect([0.0, wanted], |ratio| series(ratio, cells) > wanted)
}

/// Where `above` turns from false to true within the range, to round-off.
pub(super) fn bisect([mut low, mut high]: [f64; 2], above: impl Fn(f64) -> bool) -> f64 {
    loop {
        let middle = 0.5 * (low + high);
        if !(low < middle && middle < high) {
            return middle;
        }
        if above(middle) {
            high = middle;
        } else {
            low = middle;
        }
    }
}

/// The sum of the first `terms` powers of `ratio`, accurate also near a ratio of 1.
fn series(ratio: f64, terms: usize) -> f64 {
    if ratio == 1.0 {
        terms as f64
    } else {
        (terms as f64 * ratio.ln()).exp_m1() / (ratio - 1.0)
    }
}
