//! Least squares over a few long columns, dropping those that add no new direction.

use crate::compute::try_list;
use crate::error::Result;
use nalgebra::DMatrix;

/// The best combination of the columns that passed the filter.
pub(super) struct Fit {
    /// The places of those columns in the order given.
    pub kept: Vec<usize>,
    /// One factor for each of them.
    pub factors: Vec<f64>,
}

/// The Euclidean length, free of overflow and underflow.
pub(super) fn magnitude(values: impl Iterator<Item = f64> + Clone) -> f64 {
    let largest = values.clone().fold(0.0, |most: f64, v| most.max(v.abs()));
    if largest == 0.0 {
        return 0.0;
    }
    largest * values.map(|v| (v / largest).powi(2)).sum::<f64>().sqrt()
}

pub(super) fn weighted<'a>(
    weights: &'a [f64],
    values: &'a [f64],
) -> impl Iterator<Item = f64> + Clone + 'a {
    weights.iter().zip(values).map(|(w, v)| w * v)
}

pub(super) fn project(direction: &[f64], values: impl Iterator<Item = f64>) -> f64 {
    direction.iter().zip(values).map(|(d, v)| d * v).sum()
}

/// Minimises the weighted length of `target - sum(factor * column)` by Householder QR. A column is
/// dropped when less than the share `filter` of it lies outside the span of those before it.
pub(super) fn fit<'a>(
    columns: impl ExactSizeIterator<Item = &'a [f64]>,
    target: &'a [f64],
    weights: &[f64],
    filter: f64,
) -> Result<Fit> {
    // The target is the last column, so that the last column of R is the right-hand side. All have
    // unit length, so that R's diagonal holds the shares that are new, and nothing overflows.
    let (rows, count) = (target.len(), columns.len());
    let mut entries = try_list(rows.saturating_mul(count + 1))?;
    let mut lengths = Vec::new();
    for column in columns.chain([target]) {
        let length = magnitude(weighted(weights, column)).max(f64::MIN_POSITIVE);
        entries.extend(weighted(weights, column).map(|value| value / length));
        lengths.push(length);
    }
    let mut triangle = DMatrix::from_vec(rows, count + 1, entries).qr().r();

    // R has the lengths and angles of the long columns, so dropping one needs only R again.
    let mut kept: Vec<usize> = (0..count).collect();
    while let Some(weak) = (0..kept.len().min(rows)).find(|&k| triangle[(k, k)].abs() <= filter) {
        kept.remove(weak);
        triangle = triangle.remove_column(weak).qr().r();
    }
    kept.truncate(rows);

    let mut solution = triangle.column(triangle.ncols() - 1).into_owned();
    let size = kept.len();
    triangle
        .view((0, 0), (size, size))
        .solve_upper_triangular_unchecked_mut(&mut solution.rows_mut(0, size));
    let unscaled = |(k, &place): (usize, &usize)| solution[k] * (lengths[count] / lengths[place]);
    let factors = kept.iter().enumerate().map(unscaled).collect();
    Ok(Fit { kept, factors })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn drops_a_repeated_direction_and_fits_the_rest() {
        let columns = [[1.0, 1.0, 0.0], [2.0, 2.0 + 1e-9, 0.0], [0.0, 3.0, 0.0]];
        let slices = columns.iter().map(|c| &c[..]);
        let fit = fit(slices, &[2.0, 5.0, 7.0], &[1.0, 10.0, 1.0], 1e-3).unwrap();
        assert_eq!(fit.kept, [0, 2]);
        assert!((fit.factors[0] - 2.0).abs() < 1e-14 && (fit.factors[1] - 1.0).abs() < 1e-14);
    }

    #[test]
    fn keeps_no_more_columns_than_rows_and_none_that_vanishes() {
        let columns = [[0.0, 0.0], [1e-200, 0.0], [1e-200, 1e-200], [0.0, 1.0]];
        let slices = columns.iter().map(|c| &c[..]);
        let fit = fit(slices, &[5e-200, 2e-200], &[1.0; 2], 1e-3).unwrap();
        assert_eq!(fit.kept, [1, 2]);
        assert!((fit.factors[0] - 3.0).abs() < 1e-14 && (fit.factors[1] - 2.0).abs() < 1e-14);
    }
}
