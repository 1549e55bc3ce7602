//! Loops that evaluate each face of some cells once, and give each cell the values round it.

use super::access::{apart, keep_loop_shape};
use super::kernel::{Cells, WIDTH};
use super::lanes::Doubles;
use super::outputs::{Outputs, Shared};
use std::mem::MaybeUninit;
use std::ops::Range;

/// The columns whose face values are held at a time; they fit the first-level cache or the second.
const TILE: usize = 1024;

/// `N` quantities on the low and the high face of eight cells, along each axis.
pub(crate) struct Around<const N: usize>(pub [[[Doubles; N]; 2]; 2]);

impl<const N: usize> Around<N> {
    /// The net outflow of quantity `n`.
    #[inline(always)]
    pub(crate) fn net(&self, n: usize) -> Doubles {
        let [[west, east], [south, north]] = &self.0;
        (east[n] - west[n]) + (north[n] - south[n])
    }

    /// Its mean on the two faces across each axis, summed over the axes.
    #[inline(always)]
    pub(crate) fn mean(&self, n: usize) -> Doubles {
        let [[west, east], [south, north]] = &self.0;
        ((west[n] + east[n]) + (south[n] + north[n])) * 0.5
    }
}

/// The quantities on one row of a tile's faces.
#[repr(align(64))]
struct FaceRow<const N: usize>([[MaybeUninit<Doubles>; TILE / WIDTH + 1]; N]);

impl<const N: usize> FaceRow<N> {
    #[inline(always)]
    fn new() -> Self {
        Self([[MaybeUninit::uninit(); TILE / WIDTH + 1]; N])
    }

    #[inline(always)]
    fn store(&mut self, slot: usize, values: [Doubles; N]) {
        for (row, value) in self.0.iter_mut().zip(values) {
            row[slot].write(value);
        }
        keep_loop_shape();
    }

    /// # Safety
    /// The eight columns from `column` on must have been stored.
    #[inline(always)]
    unsafe fn load(&self, column: usize) -> [Doubles; N] {
        let mut values = [Doubles::zero(); N];
        for (value, row) in values.iter_mut().zip(&self.0) {
            *value = unsafe {
                let start = row.as_ptr().cast::<f64>().add(apart::<WIDTH>(column));
                start.cast::<Doubles>().read()
            };
        }
        values
    }
}

impl Cells<'_> {
    /// As `update_and_measure`, where `cell` is also given the values of `face(axis, k)` on the
    /// cells' faces. A face has the index of the cell on its high side.
    #[inline(always)]
    pub(crate) fn update_from_faces<const N: usize, const O: usize, const R: usize>(
        self,
        arrays: [&mut [f64]; O],
        face: impl Fn(usize, usize) -> [Doubles; N] + Sync + Copy,
        cell: impl Fn(usize, Around<N>, [Doubles; O]) -> ([Doubles; O], [Doubles; R]) + Sync + Copy,
    ) -> [f64; R] {
        let outputs = self.share(arrays);
        self.bands(
            #[inline(always)]
            move |rows, peaks| {
                self.walk(
                    rows,
                    face,
                    #[inline(always)]
                    |k, around| {
                        // SAFETY: as in `update_all`.
                        peaks.include(unsafe {
                            outputs.update(
                                k,
                                #[inline(always)]
                                |values| cell(k, around, values),
                            )
                        })
                    },
                )
            },
        )
    }

    /// The same for any `arrays` and one quantity to measure, which must be zero in the padding.
    /// Returns its sum and its largest magnitude.
    #[inline(always)]
    pub(crate) fn update_and_sum_from_faces<const N: usize, A: Outputs>(
        self,
        arrays: A,
        face: impl Fn(usize, usize) -> [Doubles; N] + Sync + Copy,
        cell: impl Fn(usize, Around<N>, A::Values) -> (A::Values, Doubles) + Sync + Copy,
    ) -> [f64; 2] {
        let outputs = self.share(arrays);
        let ([sum], largest) = self.groups(
            #[inline(always)]
            move |rows| {
                let (mut sum, mut peak) = (Doubles::zero(), Doubles::zero());
                self.walk(
                    rows,
                    face,
                    #[inline(always)]
                    |k, around| {
                        // SAFETY: as in `update_all`; groups do not overlap either.
                        let term = unsafe {
                            outputs.update(
                                k,
                                #[inline(always)]
                                |values| cell(k, around, values),
                            )
                        };
                        (sum, peak) = (sum + term, peak.peak(term));
                    },
                );
                ([sum], peak)
            },
        );
        [sum, largest]
    }

    /// Visits each vector of cells in these `rows`, with the values on its faces.
    #[inline(always)]
    fn walk<const N: usize>(
        self,
        rows: Range<usize>,
        face: impl Fn(usize, usize) -> [Doubles; N],
        mut visit: impl FnMut(usize, Around<N>),
    ) {
        let (mut sides, mut floors, up) = (FaceRow::new(), FaceRow::new(), self.stride);
        for start in (0..self.columns).step_by(TILE) {
            let slots = (self.columns - start).min(TILE).div_ceil(WIDTH);
            // Each round finds the faces below `above`, and so completes the row before it.
            for above in rows.start..rows.end + 1 {
                let (first, has_cells) = (self.first + above * up + start, above > rows.start);
                for slot in 0..if has_cells { slots + 1 } else { 0 } {
                    sides.store(slot, face(0, first - up + WIDTH * slot));
                }
                for slot in 0..slots {
                    let (column, north) = (WIDTH * slot, face(1, first + WIDTH * slot));
                    if !has_cells {
                        floors.store(slot, north);
                        continue;
                    }
                    // SAFETY: this slot and the next were stored above.
                    let around = Around(unsafe {
                        [
                            [sides.load(column), sides.load(column + 1)],
                            [floors.load(column), north],
                        ]
                    });
                    floors.store(slot, north);
                    visit(first - up + column, around);
                }
            }
        }
    }
}
