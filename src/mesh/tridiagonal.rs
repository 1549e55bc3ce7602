//! Diagonally dominant tridiagonal systems along a grid line, which may close on itself.

use std::array::from_fn;

use crate::compute::{Lanes, Vectors, try_list, try_vec};
use crate::error::Result;
use crate::tracing::Real;

/// A factorised system. The last unknown is eliminated last, so that the entries which close
/// the line fill in one column only.
#[derive(Clone, Debug)]
pub(crate) struct Tridiagonal<T = f64> {
    rows: Vec<Row>,
    /// The matrix, if it has derivatives. The factors have none.
    entries: Vec<[T; 3]>,
}

#[derive(Clone, Copy, Debug, Default)]
struct Row {
    inverse_pivot: f64,
    lower: f64,
    upper: f64,
    /// How this unknown answers a unit value of the last one.
    response: f64,
}

impl<T: Real> Tridiagonal<T> {
    /// Factorises `count >= 2` rows, each given as `[lower, diagonal, upper]`. The first row's
    /// lower and the last row's upper entry close the line; they are zero on an open one.
    pub(crate) fn new(count: usize, row: impl Fn(usize) -> [T; 3]) -> Result<Self> {
        let mut entries = try_list(if T::IS_PLAIN { 0 } else { count })?;
        let rows = factorise(count, |k| {
            let row = row(k);
            entries.extend((!T::IS_PLAIN).then_some(row));
            row.map(T::value)
        })?;
        Ok(Self { rows, entries })
    }

    /// One implicit step of diffusion along a line whose edge `k`, from point `k` to the next,
    /// has length `edge(k)`: a filter whose kernel at point `k` has the variance `variance(k)`.
    pub(crate) fn diffusion(
        count: usize,
        closed: bool,
        edge: impl Fn(usize) -> T,
        variance: impl Fn(usize) -> T,
    ) -> Result<Self> {
        Self::new(count, |k| {
            let has_edges = [closed || k > 0, closed || k + 1 < count];
            let edges = [(k + count - 1) % count, k];
            let [before, after] = from_fn(|n| match has_edges[n] {
                true => edge(edges[n]),
                false => 0.0.into(),
            });
            T::fused([before, after, variance(k)], |[before, after, variance]| {
                let (edges, weight) = ([before, after], variance / (before + after));
                let [lower, upper] = from_fn(|n| match has_edges[n] {
                    true => weight / edges[n],
                    false => 0.0.into(),
                });
                [-lower, lower + 1.0 + upper, -upper]
            })
        })
    }

    /// Replaces `N` right-hand sides by their solutions.
    #[inline(always)]
    pub(crate) fn solve<const N: usize>(&self, values: &mut [[T; N]]) {
        match T::IS_PLAIN {
            true => substitute(&self.rows, values),
            false => self.solve_traced(values),
        }
    }

    /// The solution's derivatives solve the same system for those of the residual `b - A x`.
    fn solve_traced<const N: usize>(&self, values: &mut [[T; N]]) {
        let mut solution: Vec<_> = values.iter().map(|value| value.map(T::value)).collect();
        substitute(&self.rows, &mut solution);
        let count = values.len();
        for (k, (value, &[lower, diagonal, upper])) in
            values.iter_mut().zip(&self.entries).enumerate()
        {
            let [before, own, after] = [k + count - 1, k, k + 1].map(|k| solution[k % count]);
            for c in 0..N {
                [value[c]] = T::fused([value[c], lower, diagonal, upper], |[b, l, d, u]| {
                    [b - l * before[c] - d * own[c] - u * after[c]]
                });
            }
        }
        substitute(&self.rows, values);
        for (value, &solved) in (values.as_flattened_mut().iter_mut()).zip(solution.as_flattened())
        {
            *value = value.with_value(solved);
        }
    }
}

/// Reads each row's `entries` once, in order.
fn factorise(count: usize, mut entries: impl FnMut(usize) -> [f64; 3]) -> Result<Vec<Row>> {
    let last = count - 1;
    let mut before = Row {
        response: 1.0,
        ..Row::default()
    };
    let mut rows = try_vec(before, count)?;
    for (k, row) in rows[..last].iter_mut().enumerate() {
        let [lower, diagonal, upper] = entries(k);
        let inverse_pivot = (diagonal - lower * before.upper).recip();
        *row = Row {
            inverse_pivot,
            lower: lower * inverse_pivot,
            upper: upper * inverse_pivot,
            response: -lower * inverse_pivot * before.response,
        };
        before = *row;
    }
    let mut after = 1.0;
    for row in rows[..last].iter_mut().rev() {
        row.response -= row.upper * after;
        after = row.response;
    }
    let [lower, diagonal, upper] = entries(last);
    let pivot = diagonal + lower * rows[last - 1].response + upper * rows[0].response;
    rows[last] = Row {
        inverse_pivot: pivot.recip(),
        lower: lower / pivot,
        upper: upper / pivot,
        response: 0.0,
    };
    Ok(rows)
}

#[inline(always)]
fn substitute<T: Real, const N: usize>(rows: &[Row], values: &mut [[T; N]]) {
    let last = rows.len() - 1;
    let (rows, closing) = (&rows[..last], rows[last]);
    let (values, end) = values.split_at_mut(last);
    let mut carry = [T::from(0.0); N];
    for (value, row) in values.iter_mut().zip(rows) {
        carry = from_fn(|c| value[c] * row.inverse_pivot - carry[c] * row.lower);
        *value = carry;
    }
    carry = [T::from(0.0); N];
    for (value, row) in values.iter_mut().zip(rows).rev() {
        carry = from_fn(|c| value[c] - carry[c] * row.upper);
        *value = carry;
    }
    let solved: [T; N] = from_fn(|c| {
        end[0][c] * closing.inverse_pivot
            - values[last - 1][c] * closing.lower
            - values[0][c] * closing.upper
    });
    end[0] = solved;
    // Left to itself, the compiler would gather across the rows here.
    for (k, row) in rows.iter().enumerate() {
        let Lanes(value) = values.vector(k);
        values.set_vector(k, Lanes(from_fn(|c| value[c] + solved[c] * row.response)));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn solves_a_closed_line() {
        for count in [2, 3, 11] {
            let entries = |k: usize| [-1.0 - 0.1 * k as f64, 4.0, 0.7];
            let exact = |k: usize| ((k % count) as f64).cos();
            let mut values: Vec<[f64; 1]> = (0..count)
                .map(|k| {
                    let [lower, diagonal, upper] = entries(k);
                    [lower * exact(k + count - 1) + diagonal * exact(k) + upper * exact(k + 1)]
                })
                .collect();
            Tridiagonal::new(count, entries).unwrap().solve(&mut values);
            assert!((0..count).all(|k| (values[k][0] - exact(k)).abs() < 1e-14));
        }
    }
}
