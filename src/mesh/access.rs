//! How kernels reach a block's part of an array.

use super::layout::Layout;
use crate::compute::{Buffer, Cells, Input, Machine, Plain};
use std::ops::Range;

impl Layout {
    /// The loop over the block's cells.
    #[inline(always)]
    pub(crate) fn each_cell<'a>(&self, machine: &'a Machine) -> Cells<'a> {
        Cells::new(machine, self.index(0, 0), self.stride, self.cells)
    }

    /// The same for some of its rows.
    #[inline(always)]
    pub(crate) fn each_cell_in<'a>(&self, machine: &'a Machine, rows: &Range<usize>) -> Cells<'a> {
        let counts = [self.cells[0], rows.len()];
        Cells::new(machine, self.index(0, rows.start), self.stride, counts)
    }

    /// The loop over the block's faces across `axis`, with those on its sides.
    #[inline(always)]
    pub(crate) fn each_face<'a>(&self, machine: &'a Machine, axis: usize) -> Cells<'a> {
        let [ni, nj] = self.cells;
        let counts = [ni + 1 - axis, nj + axis];
        Cells::new(machine, self.index(0, 0), self.stride, counts)
    }

    /// The indices of those faces, `i` fastest.
    pub(crate) fn face_indices(&self, axis: usize) -> impl Iterator<Item = usize> + '_ {
        let [ni, nj] = self.cells;
        (0..nj + axis).flat_map(move |j| self.index(0, j)..self.index(ni + 1 - axis, j))
    }

    /// The block's own array, or its part of one that holds all blocks, for a kernel to read.
    #[inline(always)]
    pub(crate) fn read<'a, T: Plain>(&self, values: &'a [T]) -> Input<'a, T> {
        Input::new(self.own(values))
    }

    /// The same for both components of a vector.
    #[inline(always)]
    pub(crate) fn read_pair<'a, T: Plain>(&self, [x, y]: &'a [Buffer<T>; 2]) -> [Input<'a, T>; 2] {
        [self.read(x), self.read(y)]
    }

    /// The block's part of each of several arrays that hold all blocks, for a kernel to write.
    #[inline(always)]
    pub(crate) fn parts<'a, T: Plain, const N: usize>(
        &self,
        arrays: &'a mut [Buffer<T>; N],
    ) -> [&'a mut [T]; N] {
        arrays.each_mut().map(|values| &mut values[self.range()])
    }
}
