//! Adds corrections, which are in single precision, to the unknowns.

use crate::compute::{Lanes, Mask, Part, Split};
use crate::mesh::layout::Layout;
use crate::overset::FIELD;

/// Where a correction goes.
pub(super) struct Target<'a> {
    pub x: &'a mut [f64],
    /// The size of `x` that a correction calls 1.
    pub unit: f64,
    /// The iteration's total correction: added to if `accumulate`, else replaced.
    pub change: &'a mut [f32],
    pub accumulate: bool,
}

/// One block of a `Target`, for a kernel whose tasks each correct some rows.
pub(super) struct Adder<'a> {
    x: Part<'a, f64>,
    change: Part<'a, f32>,
    roles: &'a [u8],
    unit: f64,
    accumulate: bool,
}

impl<'a> Adder<'a> {
    pub(super) fn new(layout: &Layout, roles: &'a [u8], target: &'a mut Target) -> Self {
        Self {
            x: layout.by_rows(target.x),
            change: layout.by_rows(target.change),
            roles: layout.own(roles),
            unit: target.unit,
            accumulate: target.accumulate,
        }
    }

    /// Corrects the field cells among the `N` from `k` on, and returns their total corrections.
    #[inline(always)]
    pub(super) fn add<const N: usize>(
        &mut self,
        k: usize,
        correction: Lanes<f32, N>,
    ) -> Lanes<f32, N> {
        let roles = &self.roles[k..][..N];
        let correction = Mask::which(|lane| roles[lane] == FIELD).keep(correction);
        self.x
            .store(k, self.x.load(k) + correction.widen() * self.unit);
        let total = if self.accumulate {
            self.change.load(k) + correction
        } else {
            correction
        };
        self.change.store(k, total);
        total
    }
}

impl Split for Adder<'_> {
    fn split(self, rows: usize) -> (Self, Self) {
        let (low, high) = (self.x, self.change).split(rows);
        let part = |(x, change)| Self {
            x,
            change,
            roles: self.roles,
            unit: self.unit,
            accumulate: self.accumulate,
        };
        (part(low), part(high))
    }
}
