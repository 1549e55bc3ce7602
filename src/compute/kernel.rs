//! Safe loops over the cells of a block.
//!
//! A kernel is a closure that states its formula for the eight cells from an index on. It reads
//! through `Input`s and returns what is to be stored. The loops here cut the rows into bands for
//! the threads and do the storing, so no two threads can write one place.
//!
//! Mark each kernel `#[inline(always)]`, or it is not compiled for the wide instructions.

use super::buffer::Plain;
use super::lanes::{Doubles, Lanes, Mask};
use super::machine::{Largest, Machine};
use super::outputs::{Outputs, Shared};
use std::ops::Range;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

/// The cells that a kernel works on at once.
pub(crate) const WIDTH: usize = 8;
/// Sums are taken over groups of rows that do not depend on the threads, so that their bits are
/// fixed: at most this many, of at least about this many cells.
const GROUPS: usize = 24;
const GROUP_CELLS: usize = 4096;

/// The largest magnitudes that one band has seen.
pub(super) struct Peaks<const R: usize>([Doubles; R]);

impl<const R: usize> Peaks<R> {
    #[inline(always)]
    pub(super) fn include(&mut self, values: [Doubles; R]) {
        for (peak, value) in self.0.iter_mut().zip(values) {
            *peak = peak.peak(value);
        }
    }
}

/// Rows of cells in padded arrays. The last vector of a row runs on into the row's padding.
#[derive(Clone, Copy)]
pub(crate) struct Cells<'a> {
    machine: &'a Machine,
    pub(super) first: usize,
    pub(super) stride: usize,
    pub(super) columns: usize,
    rows: usize,
}

impl<'a> Cells<'a> {
    pub(crate) const FLAT_ROW: usize = 256;

    /// `columns` by `rows` cells, the first at index `first`, in rows that are `stride` apart.
    pub(crate) fn new(
        machine: &'a Machine,
        first: usize,
        stride: usize,
        [columns, rows]: [usize; 2],
    ) -> Self {
        assert!(columns.next_multiple_of(WIDTH) <= stride);
        Self {
            machine,
            first,
            stride,
            columns,
            rows,
        }
    }

    /// All `len` entries of an array, which must be a multiple of `FLAT_ROW`.
    pub(crate) fn flat(machine: &'a Machine, len: usize) -> Self {
        assert!(len.is_multiple_of(Self::FLAT_ROW));
        Self::new(
            machine,
            0,
            Self::FLAT_ROW,
            [Self::FLAT_ROW, len / Self::FLAT_ROW],
        )
    }

    /// Sets the cells to zero.
    pub(crate) fn clear<T: Plain + Default>(self, array: &mut [T]) {
        self.update(
            [array],
            #[inline(always)]
            |_, _| [Lanes::zero()],
        );
    }

    pub(super) fn share<A: Outputs>(self, arrays: A) -> A::Shared {
        let all = self.rows.saturating_mul(self.stride);
        arrays.share(all.saturating_add(self.first))
    }

    /// Runs `band` on bands of rows, and returns the largest magnitudes that any has seen.
    #[inline(always)]
    pub(super) fn bands<const R: usize>(
        self,
        band: impl Fn(Range<usize>, &mut Peaks<R>) + Sync + Copy,
    ) -> [f64; R] {
        let (rows, count) = (self.rows, self.rows * self.columns);
        let bands = self.machine.pieces(count).min(rows);
        let largest = &[(); R].map(|()| Largest::default());
        self.machine.each(
            bands,
            count,
            #[inline(always)]
            move |n| {
                let mut peaks = Peaks([Doubles::zero(); R]);
                band(n * rows / bands..(n + 1) * rows / bands, &mut peaks);
                for (largest, peak) in largest.iter().zip(peaks.0) {
                    largest.include(peak.highest());
                }
            },
        );
        largest.each_ref().map(Largest::get)
    }

    /// Replaces the values of `arrays` by the first result of `kernel(k, values)`. Returns the
    /// largest magnitude of each entry of its second result, or NaN if there was one.
    #[inline(always)]
    pub(crate) fn update_and_measure<T: Plain + Default, const O: usize, const R: usize>(
        self,
        arrays: [&mut [T]; O],
        kernel: impl Fn(usize, [Lanes<T, WIDTH>; O]) -> ([Lanes<T, WIDTH>; O], [Doubles; R])
        + Sync
        + Copy,
    ) -> [f64; R] {
        self.update_all(arrays, kernel)
    }

    /// The same for arrays that may differ in their kind of number.
    #[inline(always)]
    pub(crate) fn update_all<A: Outputs, const R: usize>(
        self,
        arrays: A,
        kernel: impl Fn(usize, A::Values) -> (A::Values, [Doubles; R]) + Sync + Copy,
    ) -> [f64; R] {
        let outputs = self.share(arrays);
        self.bands(
            #[inline(always)]
            move |rows, peaks| {
                for row in rows {
                    let mut k = self.first + row * self.stride;
                    let end = k + self.columns;
                    while k < end {
                        // SAFETY: `share` checked the lengths, `new` that the vectors of a row
                        // stay within its stride, and bands do not overlap.
                        peaks.include(unsafe {
                            outputs.update(
                                k,
                                #[inline(always)]
                                |values| kernel(k, values),
                            )
                        });
                        k += WIDTH;
                    }
                }
            },
        )
    }

    /// Replaces the values of `arrays` by `kernel(k, values)`.
    #[inline(always)]
    pub(crate) fn update<T: Plain + Default, const O: usize>(
        self,
        arrays: [&mut [T]; O],
        kernel: impl Fn(usize, [Lanes<T, WIDTH>; O]) -> [Lanes<T, WIDTH>; O] + Sync + Copy,
    ) {
        self.update_and_measure(
            arrays,
            #[inline(always)]
            move |k, values| (kernel(k, values), []),
        );
    }

    /// Which of the cells from index `k` on are not in the padding.
    #[inline(always)]
    pub(crate) fn within_row(self, k: usize) -> Mask<WIDTH> {
        Mask::first(self.columns - (k - self.first) % self.stride)
    }

    /// The sum of each entry of `kernel(k)` over the cells, without the padding.
    #[inline(always)]
    pub(crate) fn sum<const R: usize>(
        self,
        kernel: impl Fn(usize) -> [Doubles; R] + Sync + Copy,
    ) -> [f64; R] {
        self.reduce::<R, false>(kernel).0
    }

    /// The sum of `kernel(k)` over the cells, and its largest magnitude.
    #[inline(always)]
    pub(crate) fn sum_and_largest(
        self,
        kernel: impl Fn(usize) -> Doubles + Sync + Copy,
    ) -> [f64; 2] {
        let ([sum], largest) = self.reduce::<1, true>(
            #[inline(always)]
            move |k| [kernel(k)],
        );
        [sum, largest]
    }

    /// The sums, and with `PEAK` the largest magnitude of the first entry.
    #[inline(always)]
    fn reduce<const R: usize, const PEAK: bool>(
        self,
        kernel: impl Fn(usize) -> [Doubles; R] + Sync + Copy,
    ) -> ([f64; R], f64) {
        self.groups(
            #[inline(always)]
            move |rows| {
                let (mut sums, mut peak) = ([Doubles::zero(); R], Doubles::zero());
                for row in rows {
                    let mut k = self.first + row * self.stride;
                    let end = k + self.columns;
                    while k < end {
                        let mut terms = kernel(k);
                        // Without a mask in the usual case, this loop is twice as fast.
                        if k + WIDTH > end {
                            for term in &mut terms {
                                *term = Mask::first(end - k).keep(*term).whole();
                            }
                        }
                        for (sum, term) in sums.iter_mut().zip(terms) {
                            *sum = *sum + term;
                        }
                        if PEAK {
                            peak = peak.peak(terms[0]);
                        }
                        k += WIDTH;
                    }
                }
                (sums, peak)
            },
        )
    }

    /// Runs `group` on groups of rows. Returns the sums of its first result, and the largest
    /// magnitude of its second.
    #[inline(always)]
    pub(super) fn groups<const R: usize>(
        self,
        group: impl Fn(Range<usize>) -> ([Doubles; R], Doubles) + Sync + Copy,
    ) -> ([f64; R], f64) {
        let groups = &[(); GROUPS].map(|()| [(); R].map(|()| AtomicU64::new(0)));
        let (cells, largest) = (self.rows * self.columns, &Largest::default());
        let count = cells.div_ceil(GROUP_CELLS).min(GROUPS).min(self.rows);
        self.machine.each(
            count,
            cells,
            #[inline(always)]
            move |n| {
                let (sums, peak) = group(n * self.rows / count..(n + 1) * self.rows / count);
                for (total, sum) in groups[n].iter().zip(sums) {
                    total.store(sum.sum().to_bits(), Relaxed);
                }
                largest.include(peak.highest());
            },
        );
        let part = |group: &[AtomicU64; R], n: usize| f64::from_bits(group[n].load(Relaxed));
        let sums =
            std::array::from_fn(|n| groups[..count].iter().map(|group| part(group, n)).sum());
        (sums, largest.get())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::compute::Input;

    #[test]
    fn a_sum_leaves_out_the_padding_and_does_not_depend_on_the_threads() {
        let values: Vec<f64> = (0..208 * 100).map(|k| f64::from(k).sin()).collect();
        let [one, three] = [1, 3].map(|threads| {
            let (machine, input) = (Machine::new(threads).unwrap(), Input::new(&values));
            Cells::new(&machine, 0, 208, [201, 100]).sum(move |k| [input.at(k)])[0]
        });
        let plain: f64 = values.chunks(208).flat_map(|row| &row[..201]).sum();
        assert!(one == three && (one - plain).abs() < 1e-10);
    }
}
