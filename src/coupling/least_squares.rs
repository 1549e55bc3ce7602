//! Least squares over a few long columns, dropping those that add no new direction.

use crate::error::{Result, try_vec};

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

/// Minimises the weighted length of `target - sum(factor * column)` by Gram-Schmidt. A column is
/// dropped when less than the share `filter` of it lies outside the span of those before it.
pub(super) fn fit<'a>(
    columns: impl Iterator<Item = &'a [f64]>,
    target: &[f64],
    weights: &[f64],
    filter: f64,
) -> Result<Fit> {
    let mut kept = Vec::new();
    let mut basis: Vec<Vec<f64>> = Vec::new();
    let mut triangle: Vec<Vec<f64>> = Vec::new();
    for (place, column) in columns.enumerate() {
        if basis.len() == target.len() {
            break;
        }
        let mut rest = try_vec(0.0, target.len())?;
        for (r, value) in rest.iter_mut().zip(weighted(weights, column)) {
            *r = value;
        }
        let whole = magnitude(rest.iter().copied());
        let mut parts = vec![0.0; basis.len()];
        // The second pass restores the orthogonality that cancellation costs the first.
        for _ in 0..2 {
            for (direction, part) in basis.iter().zip(&mut parts) {
                let along = project(direction, rest.iter().copied());
                for (r, d) in rest.iter_mut().zip(direction) {
                    *r -= along * d;
                }
                *part += along;
            }
        }
        let new = magnitude(rest.iter().copied());
        if new > filter * whole {
            rest.iter_mut().for_each(|r| *r /= new);
            parts.push(new);
            basis.push(rest);
            triangle.push(parts);
            kept.push(place);
        }
    }
    let along = |direction: &Vec<f64>| project(direction, weighted(weights, target));
    let mut factors: Vec<f64> = basis.iter().map(along).collect();
    for (k, parts) in triangle.iter().enumerate().rev() {
        factors[k] /= parts[k];
        for earlier in 0..k {
            factors[earlier] -= parts[earlier] * factors[k];
        }
    }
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
}
