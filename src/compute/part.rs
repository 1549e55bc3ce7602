//! The outputs of a kernel, cut into one part for each task.
//!
//! Work is counted in units, such as rows of cells. A task that is given some units gets the part
//! of each output that belongs to them, and cannot reach any other.

use super::access::Numbers;
use super::lanes::Lanes;

/// What can be divided among tasks.
pub(crate) trait Split: Send + Sized {
    /// The first `units` units, and the rest.
    fn split(self, units: usize) -> (Self, Self);
}

/// Some units of an array. It is indexed like the whole array.
pub(crate) struct Part<'a, T> {
    values: &'a mut [T],
    /// The index of `values[0]` in the whole array.
    first: usize,
    unit: usize,
}

impl<'a, T: Copy> Part<'a, T> {
    /// All of `array` from index `first` on, in units of `unit` entries.
    #[inline(always)]
    pub(crate) fn new(array: &'a mut [T], first: usize, unit: usize) -> Self {
        Self {
            values: &mut array[first..],
            first,
            unit,
        }
    }

    #[inline(always)]
    pub(crate) fn load<const N: usize>(&self, k: usize) -> Lanes<T, N> {
        self.values.load(k.wrapping_sub(self.first))
    }

    #[inline(always)]
    pub(crate) fn store<const N: usize>(&mut self, k: usize, values: Lanes<T, N>) {
        self.values.store(k.wrapping_sub(self.first), values);
    }

    /// The `len` entries from index `k` on.
    #[inline(always)]
    pub(crate) fn slice(&mut self, k: usize, len: usize) -> &mut [T] {
        &mut self.values[k.wrapping_sub(self.first)..][..len]
    }

    /// The `count` vectors that follow each other from index `k` on.
    #[inline(always)]
    pub(crate) fn vectors<const N: usize>(&mut self, k: usize, count: usize) -> &mut [[T; N]] {
        &mut self.values[k.wrapping_sub(self.first)..].as_chunks_mut().0[..count]
    }
}

impl<T: Send> Split for Part<'_, T> {
    fn split(self, units: usize) -> (Self, Self) {
        let (first, unit) = (self.first, self.unit);
        let cut = self.values.len().min(units * unit);
        let (low, high) = self.values.split_at_mut(cut);
        let part = |values, first| Part {
            values,
            first,
            unit,
        };
        (part(low, first), part(high, first + cut))
    }
}

/// Each item is one unit.
impl<T: Send> Split for &mut [T] {
    fn split(self, units: usize) -> (Self, Self) {
        self.split_at_mut(units)
    }
}

impl Split for () {
    fn split(self, _: usize) -> (Self, Self) {
        ((), ())
    }
}

impl<A: Split, B: Split> Split for (A, B) {
    fn split(self, units: usize) -> (Self, Self) {
        let (a, b) = (self.0.split(units), self.1.split(units));
        ((a.0, b.0), (a.1, b.1))
    }
}

impl<A: Split, const N: usize> Split for [A; N] {
    fn split(self, units: usize) -> (Self, Self) {
        let mut halves = self.map(|whole| {
            let (low, high) = whole.split(units);
            [Some(low), Some(high)]
        });
        let mut take = |half: usize| {
            std::array::from_fn(|n| halves[n][half].take().expect("each half is taken once"))
        };
        (take(0), take(1))
    }
}
