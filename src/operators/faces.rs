//! Values at faces, and the loop that visits each face once and sums over each cell.

use crate::compute::{Doubles, View};
use crate::mesh::block::Block;
use crate::mesh::layout::Layout;
use std::mem::MaybeUninit;
use std::ops::Range;

/// Columns whose face fluxes are held at a time.
const TILE: usize = 1024;

/// The coefficients of the faces across one axis.
#[derive(Clone, Copy)]
pub(super) struct FaceViews<'a> {
    pub area: [View<'a, f64>; 2],
    pub conductance: View<'a, f64>,
    pub cross: View<'a, f64>,
    pub sweep: View<'a, f64>,
    shift: View<'a, f64>,
    skew: View<'a, f64>,
    across: usize,
    along: usize,
}

/// A field around eight faces.
#[derive(Clone, Copy)]
pub(super) struct AtFace {
    /// The value at the midpoint.
    pub value: Doubles,
    /// The differences across the face and along it.
    pub across: Doubles,
    pub along: Doubles,
    /// The sum of the second differences in the two cells, and their difference.
    pub bend: Doubles,
    pub jerk: Doubles,
}

impl<'a> FaceViews<'a> {
    #[inline(always)]
    pub(super) fn of(block: &'a Block) -> [Self; 2] {
        [Self::across(block, 0), Self::across(block, 1)]
    }

    #[inline(always)]
    fn across(block: &'a Block, axis: usize) -> Self {
        let (layout, faces) = (&block.layout, &block.metrics.faces[axis]);
        Self {
            area: [layout.view(&faces.area[0]), layout.view(&faces.area[1])],
            conductance: layout.view(&faces.conductance),
            cross: layout.view(&faces.cross),
            sweep: layout.view(&faces.sweep),
            shift: layout.view(&faces.shift),
            skew: layout.view(&faces.skew),
            across: layout.steps()[axis],
            along: layout.steps()[1 - axis],
        }
    }

    /// # Safety
    /// `k` must be a face of the block, and `field` a view made by its layout.
    #[inline(always)]
    pub(super) unsafe fn sample(&self, field: View<f64>, k: usize) -> AtFace {
        let Self {
            across: step,
            along: side,
            ..
        } = *self;
        unsafe {
            let (left, right) = (field.at(k - step), field.at(k));
            let across = right - left;
            let (before, after) = (left - field.at(k - 2 * step), field.at(k + step) - right);
            let along = ((field.at(k + side) - field.at(k - side))
                + (field.at(k - step + side) - field.at(k - step - side)))
                * 0.25;
            let (bend, jerk) = (after - before, (after - across) - (across - before));
            let value = (left - bend * (1.0 / 16.0))
                + ((self.shift.at(k) + 0.5) * across + self.skew.at(k) * along);
            AtFace {
                value,
                across,
                along,
                bend,
                jerk,
            }
        }
    }

    /// The area vector, turned by the angle with this cosine and sine.
    ///
    /// # Safety
    /// `k` must be a face of the block.
    #[inline(always)]
    pub(super) unsafe fn turned_area(&self, k: usize, [cos, sin]: [f64; 2]) -> [Doubles; 2] {
        let (x, y) = unsafe { (self.area[0].at(k), self.area[1].at(k)) };
        [x * cos - y * sin, x * sin + y * cos]
    }
}

/// `N` quantities on the low and high face of eight cells, along each axis.
pub(super) struct Around<const N: usize>(pub [[[Doubles; N]; 2]; 2]);

impl<const N: usize> Around<N> {
    /// The net outflow of quantity `n`.
    #[inline(always)]
    pub(super) fn net(&self, n: usize) -> Doubles {
        let [[west, east], [south, north]] = &self.0;
        (east[n] - west[n]) + (north[n] - south[n])
    }
}

/// The quantities on one row of a tile's faces.
#[repr(align(64))]
struct Row<const N: usize>([[MaybeUninit<Doubles>; TILE / 8 + 1]; N]);

impl<const N: usize> Row<N> {
    #[inline(always)]
    fn store(&mut self, slot: usize, values: [Doubles; N]) {
        for (row, value) in self.0.iter_mut().zip(values) {
            row[slot].write(value);
        }
    }

    /// # Safety
    /// The eight columns from `column` on must have been stored.
    #[inline(always)]
    unsafe fn load(&self, column: usize) -> [Doubles; N] {
        let mut values = [Doubles::zero(); N];
        for (value, row) in values.iter_mut().zip(&self.0) {
            *value = unsafe {
                row.as_ptr()
                    .cast::<f64>()
                    .add(column)
                    .cast::<Doubles>()
                    .read()
            };
        }
        values
    }
}

/// Evaluates `face(axis, k)` once for each face in `rows`, and hands the results to `cell(k, ..)`.
#[inline(always)]
pub(super) fn sweep<const N: usize>(
    layout: &Layout,
    rows: Range<usize>,
    face: impl Fn(usize, usize) -> [Doubles; N],
    mut cell: impl FnMut(usize, Around<N>),
) {
    let mut sides = Row([[MaybeUninit::uninit(); TILE / 8 + 1]; N]);
    let mut floors = Row([[MaybeUninit::uninit(); TILE / 8 + 1]; N]);
    let (up, columns, origin) = (layout.stride, layout.cells[0], layout.index(0, 0));
    for start in (0..columns).step_by(TILE) {
        let slots = (columns - start).min(TILE).div_ceil(8);
        for slot in 0..slots {
            floors.store(slot, face(1, origin + rows.start * up + start + 8 * slot));
        }
        for j in rows.clone() {
            let first = origin + j * up + start;
            for slot in 0..slots + 1 {
                sides.store(slot, face(0, first + 8 * slot));
            }
            for slot in 0..slots {
                let north = face(1, first + 8 * slot + up);
                // SAFETY: this slot and the next were stored above.
                let (west, east, south) = unsafe {
                    (
                        sides.load(8 * slot),
                        sides.load(8 * slot + 1),
                        floors.load(8 * slot),
                    )
                };
                floors.store(slot, north);
                cell(first + 8 * slot, Around([[west, east], [south, north]]));
            }
        }
    }
}
