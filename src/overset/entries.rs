//! Changes the entries that arrays have at receptors, with the threads' help.

use super::receptors::{Receptor, WORK};
use crate::compute::{Machine, Split};

/// The entries of `C` arrays at some receptors, each of which is a unit of work.
pub(crate) struct Entries<'a, const C: usize> {
    /// Sorted by index.
    receptors: &'a [Receptor],
    arrays: [&'a mut [f64]; C],
    /// The index among all blocks at which the arrays start.
    first: usize,
}

impl<'a, const C: usize> Entries<'a, C> {
    pub(crate) fn new(
        receptors: &'a [Receptor],
        arrays: &'a mut [&mut [f64]; C],
        first: usize,
    ) -> Self {
        Self {
            receptors,
            arrays: arrays.each_mut().map(|values| &mut **values),
            first,
        }
    }

    /// Replaces each receptor's entries by `change(receptor, entries, its own of the values)`.
    #[inline(always)]
    pub(crate) fn update(
        self,
        machine: &Machine,
        values: &mut [[f64; C]],
        change: impl Fn(&Receptor, [f64; C], &mut [f64; C]) -> [f64; C] + Sync + Copy,
    ) {
        let count = self.receptors.len();
        machine.divide(
            count,
            WORK * count,
            (self, values),
            #[inline(always)]
            move |_, (own, values)| {
                let Self {
                    receptors,
                    arrays,
                    first,
                } = own;
                for (receptor, value) in receptors.iter().zip(values) {
                    let (k, mut entries) = (receptor.index - first, [0.0; C]);
                    (0..C).for_each(|c| entries[c] = arrays[c][k]);
                    let entries = change(receptor, entries, value);
                    (0..C).for_each(|c| arrays[c][k] = entries[c]);
                }
            },
        );
    }

    /// Gives each receptor its own of the `values`.
    pub(crate) fn set(self, machine: &Machine, values: &mut [[f64; C]]) {
        self.update(
            machine,
            values,
            #[inline(always)]
            |_, _, value| *value,
        );
    }
}

impl<const C: usize> Split for Entries<'_, C> {
    fn split(self, units: usize) -> (Self, Self) {
        let (low, high) = self.receptors.split_at(units);
        let cut = (high.first()).map_or(self.arrays[0].len(), |next| next.index - self.first);
        let (below, above) = self.arrays.split(cut);
        let part = |receptors, arrays, first| Self {
            receptors,
            arrays,
            first,
        };
        (
            part(low, below, self.first),
            part(high, above, self.first + cut),
        )
    }
}
