//! The outputs of a kernel, cut into one part for each task.
//!
//! Work is counted in units, such as rows of cells. A task that is given some units gets the part
//! of each output that belongs to them, and cannot reach any other.

use super::access::{Numbers, fetch_ahead};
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

    /// Asks for what a loop that is now at index `k` will soon need.
    #[inline(always)]
    pub(crate) fn fetch_ahead(&self, k: usize) {
        fetch_ahead(
            self.values
                .as_ptr()
                .wrapping_add(k.wrapping_sub(self.first)),
        );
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

/// An array whose units differ in length.
pub(crate) struct Spans<'a, T> {
    values: &'a mut [T],
    /// Where each unit starts in the whole array, and where the last ends.
    starts: &'a [usize],
}

impl<'a, T> Spans<'a, T> {
    pub(crate) fn new(array: &'a mut [T], starts: &'a [usize]) -> Self {
        let values = &mut array[starts[0]..];
        Self { values, starts }
    }
}

impl<T: Send> Split for Spans<'_, T> {
    fn split(self, units: usize) -> (Self, Self) {
        let starts = self.starts;
        let (low, high) = self.values.split_at_mut(starts[units] - starts[0]);
        let part = |values, starts| Spans { values, starts };
        (part(low, &starts[..=units]), part(high, &starts[units..]))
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

/// What can be handed out one unit at a time.
pub(crate) trait Units: Split {
    type One;

    fn first(self) -> Self::One;
}

impl<'a, T: Send> Units for Spans<'a, T> {
    type One = &'a mut [T];

    fn first(self) -> Self::One {
        self.split(1).0.values
    }
}

impl<'a, T: Send> Units for &'a mut [T] {
    type One = &'a mut T;

    fn first(self) -> Self::One {
        &mut self[0]
    }
}

impl Units for () {
    type One = ();

    fn first(self) {}
}

impl<A: Units, B: Units> Units for (A, B) {
    type One = (A::One, B::One);

    fn first(self) -> Self::One {
        (self.0.first(), self.1.first())
    }
}

impl<A: Units, const N: usize> Units for [A; N] {
    type One = [A::One; N];

    fn first(self) -> Self::One {
        self.map(A::first)
    }
}
