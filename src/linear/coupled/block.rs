//! Vectors of three numbers, and 3 by 3 matrices. A fourth lane of zeros fills the register.

use crate::compute::{Lanes, fetch_far_ahead};

pub(crate) type Triple = [f32; 4];

/// A matrix, by columns.
#[derive(Clone, Copy, Debug, Default)]
#[repr(align(16))]
pub(crate) struct Block(pub [Triple; 3]);

impl Block {
    #[inline(always)]
    pub(crate) fn times(&self, x: &Triple) -> Lanes<f32, 4> {
        let [a, b, c] = self.0;
        (Lanes(a) * x[0] + Lanes(b) * x[1]) + Lanes(c) * x[2]
    }

    #[inline(always)]
    pub(super) fn product(&self, right: &Self) -> Self {
        let [a, b, c] = &right.0;
        Self([self.times(a).0, self.times(b).0, self.times(c).0])
    }

    #[inline(always)]
    pub(crate) fn subtract(&mut self, other: &Self) {
        for column in 0..3 {
            self.0[column] = (Lanes(self.0[column]) - Lanes(other.0[column])).0;
        }
    }

    pub(super) fn transposed(&self) -> Self {
        let [a, b, c] = self.0;
        Self([0, 1, 2].map(|row| [a[row], b[row], c[row], 0.0]))
    }

    /// By Cramer's rule. A singular block gives numbers that are not finite.
    #[inline(always)]
    pub(super) fn inverse(&self) -> Self {
        let widen = |[x, y, z, _]: Triple| nalgebra::Vector3::new(x.into(), y.into(), z.into());
        let [a, b, c]: [nalgebra::Vector3<f64>; 3] = self.0.map(widen);
        let rows = [b.cross(&c), c.cross(&a), a.cross(&b)];
        let factor = 1.0 / rows[0].dot(&a);
        let entry = |row: usize, column: usize| (rows[row][column] * factor) as f32;
        Self([0, 1, 2].map(|column| [entry(0, column), entry(1, column), entry(2, column), 0.0]))
    }
}

/// `start` less the products of a row's `entries` with their `columns`' values of `x`.
#[inline(always)]
pub(super) fn less(start: Triple, (columns, entries): (&[u32], &[Block]), x: &[Triple]) -> Triple {
    let mut sum = Lanes(start);
    for (entry, &column) in entries.iter().zip(columns) {
        fetch_far_ahead(entry);
        sum = sum - entry.times(&x[column as usize]);
    }
    sum.whole().0
}
