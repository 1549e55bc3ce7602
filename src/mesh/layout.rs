//! Where a block's cells sit in its arrays, and how its ghost cells are filled.
//!
//! Rows are padded so that each starts on a cache line, and two layers of ghost cells surround the
//! block. Vertex `(i, j)` and the low-`i` and low-`j` faces of cell `(i, j)` share that cell's index.
//! A kernel may therefore load whole vectors up to two cells and two rows away from any cell.

use super::grid::{Grid, Side, Topology, corners};
use super::point::{middle, norm, sub};
use crate::compute::Part;
use crate::tracing::Real;
use std::ops::Range;

const ROW_ALIGNMENT: usize = 16;

impl Side {
    /// 0 for a side of constant `i`, 1 for one of constant `j`.
    pub(crate) fn axis(self) -> usize {
        self as usize / 2
    }

    pub(crate) fn is_high(self) -> bool {
        self as usize % 2 == 1
    }

    pub(crate) fn opposite(self) -> Side {
        Side::ALL[self as usize ^ 1]
    }
}

/// A face on the outside of a block.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Edge {
    /// The cell inside the face.
    pub cell: usize,
    /// From that cell to the next one inwards.
    pub inward: isize,
    /// The index of the face, which is also that of its first vertex.
    pub face: usize,
    /// From its first vertex to its second.
    pub along: usize,
    /// The `taper` of the three cells inside, in the grid as it was added.
    pub taper: f64,
}

/// The part of a parabola's bend that is kept beyond three cells with these corners.
///
/// Where cells grow inwards, the whole parabola would turn back: at a growth of 2 it puts the
/// ghost's centre on the first cell's, and the scheme is unstable. With this part the ghost stays at
/// least half as far out as the second cell is in, and a gentle growth keeps its parabola.
pub(crate) fn taper<T: Real>(cells: [[[T; 2]; 4]; 3]) -> T {
    let [first, second, third] = cells.map(middle);
    let growth = norm(sub(third, second)) / norm(sub(second, first));
    ((growth - 1.0).max(0.0.into()).squared() + 1.0).recip()
}

/// The value `by` cells beyond the first of three, on their parabola with this `taper`.
#[inline(always)]
pub(crate) fn beyond<T: Real>(taper: T, [first, second, third]: [T; 3], by: f64) -> T {
    let bend = ((first - second) - (second - third)) * taper;
    first + ((first - second) * by + bend * (0.5 * by * (by + 1.0)))
}

impl Edge {
    /// The cell `depth` steps inwards; ghosts are at -1 and -2.
    #[inline(always)]
    pub(crate) fn at(&self, depth: isize) -> usize {
        self.cell.wrapping_add_signed(depth * self.inward)
    }

    #[inline(always)]
    pub(crate) fn inside<T: Copy>(&self, values: &[T]) -> [T; 3] {
        [values[self.at(0)], values[self.at(1)], values[self.at(2)]]
    }

    /// The value `by` cells beyond the first of the three `inside`.
    #[inline(always)]
    pub(crate) fn beyond(&self, inside: [f64; 3], by: f64) -> f64 {
        beyond(self.taper, inside, by)
    }
}

/// A ghost cell that repeats a cell across a seam, a wake cut or a periodic side.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Link {
    pub ghost: usize,
    pub source: usize,
    /// How many periods the ghost lies from its source, along each axis.
    pub periods: [i8; 2],
}

#[derive(Clone, Debug)]
pub(crate) struct Layout {
    pub cells: [usize; 2],
    pub stride: usize,
    /// The length of the block's arrays.
    pub len: usize,
    /// Where the block starts in arrays that hold all blocks.
    pub offset: usize,
    pub wraps: [bool; 2],
    /// The cells along a C-grid's wake cut, otherwise 0.
    pub cut: usize,
    pub links: Vec<Link>,
    /// The faces of each side that do not join the block to itself, by increasing index.
    pub edges: [Vec<Edge>; 4],
}

impl Layout {
    pub(crate) fn new(grid: &Grid, periodic: [bool; 2], offset: usize) -> Self {
        let [ni, nj] = grid.cells();
        let stride = (ni + 4).next_multiple_of(ROW_ALIGNMENT);
        let mut layout = Self {
            cells: [ni, nj],
            stride,
            len: (nj + 4) * stride + 3 * ROW_ALIGNMENT,
            offset,
            wraps: [
                periodic[0] || grid.topology() == Topology::Ring,
                periodic[1],
            ],
            cut: if let Topology::Wake { cut } = grid.topology() {
                cut
            } else {
                0
            },
            links: Vec::new(),
            edges: Default::default(),
        };
        layout.links = layout.find_links();
        layout.edges = Side::ALL.map(|side| {
            layout
                .span(side)
                .map(|m| layout.edge(grid, side, m))
                .collect()
        });
        layout
    }

    #[inline(always)]
    pub(crate) fn index(&self, i: usize, j: usize) -> usize {
        ROW_ALIGNMENT + (j + 2) * self.stride + i
    }

    /// The inverse of `index`.
    #[inline(always)]
    pub(crate) fn position(&self, k: usize) -> [usize; 2] {
        let k = k - self.index(0, 0);
        [k % self.stride, k / self.stride]
    }

    /// From a cell to the next along each axis.
    #[inline(always)]
    pub(crate) fn steps(&self) -> [usize; 2] {
        [1, self.stride]
    }

    pub(crate) fn count(&self) -> usize {
        self.cells[0] * self.cells[1]
    }

    /// The block's part of an array that holds all blocks.
    #[inline(always)]
    pub(crate) fn range(&self) -> Range<usize> {
        self.offset..self.offset + self.len
    }

    /// The cells of row `j`.
    #[inline(always)]
    pub(crate) fn row(&self, j: usize) -> Range<usize> {
        self.index(0, j)..self.index(self.cells[0], j)
    }

    /// Every cell, `i` fastest.
    pub(crate) fn indices(&self) -> impl Iterator<Item = usize> + '_ {
        (0..self.cells[1]).flat_map(|j| self.row(j))
    }

    /// The positions along `side` of its entries in `edges`.
    pub(crate) fn span(&self, side: Side) -> Range<usize> {
        let count = self.cells[1 - side.axis()];
        match side {
            _ if self.wraps[side.axis()] => 0..0,
            Side::JMin => self.cut..count - self.cut,
            _ => 0..count,
        }
    }

    /// Which of the `edges` of `side` belongs to `cell`, if any.
    pub(crate) fn edge_of(&self, side: Side, cell: [usize; 2]) -> Option<usize> {
        let (axis, span) = (side.axis(), self.span(side));
        let outermost = if side.is_high() {
            self.cells[axis] - 1
        } else {
            0
        };
        (cell[axis] == outermost && span.contains(&cell[1 - axis]))
            .then(|| cell[1 - axis] - span.start)
    }

    /// Whether the faces of `side` form a loop in the plane of a block that is not Cartesian.
    pub(crate) fn is_loop(&self, side: Side) -> bool {
        (side.axis() == 1 && self.wraps[0]) || (side == Side::JMin && self.cut > 0)
    }

    fn edge(&self, grid: &Grid, side: Side, m: usize) -> Edge {
        let axis = side.axis();
        let mut position = [m; 2];
        position[axis] = if side.is_high() {
            self.cells[axis] - 1
        } else {
            0
        };
        let (cell, step) = (self.index(position[0], position[1]), self.steps()[axis]);
        let (inward, face) = if side.is_high() {
            (-(step as isize), cell + step)
        } else {
            (step as isize, cell)
        };
        let cells = [0, 1, 2].map(|depth: usize| {
            let depth = depth.min(self.cells[axis] - 1) as isize;
            let [i, j] = self.position(cell.wrapping_add_signed(depth * inward));
            corners(self.cells[0], grid.vertices(), i, j)
        });
        Edge {
            cell,
            inward,
            face,
            along: self.steps()[1 - axis],
            taper: taper(cells),
        }
    }

    fn find_links(&self) -> Vec<Link> {
        let [ni, nj] = self.cells.map(|n| n as isize);
        let at = |i: isize, j: isize| {
            self.index(0, 0)
                .wrapping_add_signed(j * self.stride as isize + i)
        };
        let mut links = Vec::new();
        let mut link = |ghost, source, periods| {
            links.push(Link {
                ghost,
                source,
                periods,
            })
        };
        for depth in 0..2 {
            for i in (-1..self.cut as isize).filter(|_| self.cut > 0) {
                link(at(i, -1 - depth), at(ni - 1 - i, depth), [0, 0]);
                link(at(ni - 1 - i, -1 - depth), at(i, depth), [0, 0]);
            }
            for j in (-1..=nj).filter(|_| self.wraps[0]) {
                link(at(-1 - depth, j), at(ni - 1 - depth, j), [-1, 0]);
                link(at(ni + depth, j), at(depth, j), [1, 0]);
            }
        }
        for depth in 0..2 {
            for i in (-2..ni + 2).filter(|_| self.wraps[1]) {
                link(at(i, -1 - depth), at(i, nj - 1 - depth), [0, -1]);
                link(at(i, nj + depth), at(i, depth), [0, 1]);
            }
        }
        links
    }

    /// Copies cells to the ghosts that repeat them.
    pub(crate) fn wrap<T: Copy>(&self, values: &mut [T]) {
        for link in &self.links {
            values[link.ghost] = values[link.source];
        }
    }

    /// Fills the first ghost layer, with its corners, from the nearest cells; or where the block wraps,
    /// from those at the other end.
    pub(crate) fn hold_at_sides<T: Copy>(&self, values: &mut [T]) {
        let [ni, nj] = self.cells;
        let sources = |axis: usize| match self.wraps[axis] {
            true => [self.cells[axis] - 1, 0],
            false => [0, self.cells[axis] - 1],
        };
        for first in (0..nj).map(|j| self.index(0, j)) {
            [values[first - 1], values[first + ni]] = sources(0).map(|i| values[first + i]);
        }
        let ghosts = [self.index(0, 0) - self.stride, self.index(0, nj)];
        for (j, ghost) in sources(1).into_iter().zip(ghosts) {
            values.copy_within(self.index(0, j) - 1..=self.index(ni, j), ghost - 1);
        }
    }

    /// Fills the first ghost layer of `side` from the three cells inside.
    pub(crate) fn extrapolate(&self, side: Side, values: &mut [f64]) {
        for edge in &self.edges[side as usize] {
            values[edge.at(-1)] = edge.beyond(edge.inside(values), 1.0);
        }
    }

    /// The cell `by` cells from `at` along `axis`, or `None` beyond a side that does not wrap.
    #[inline(always)]
    pub(crate) fn shifted(&self, axis: usize, at: usize, by: isize) -> Option<usize> {
        let (to, count) = (at as isize + by, self.cells[axis] as isize);
        match to {
            _ if (0..count).contains(&to) => Some(to as usize),
            _ if self.wraps[axis] => Some(to.rem_euclid(count) as usize),
            _ => None,
        }
    }

    /// The block's own array, from either that or an array that holds all blocks.
    #[inline(always)]
    pub(crate) fn own<'a, T>(&self, values: &'a [T]) -> &'a [T] {
        &values[self.start_in(values)..][..self.len]
    }

    /// As `own`, for writing.
    #[inline(always)]
    pub(crate) fn own_mut<'a, T>(&self, values: &'a mut [T]) -> &'a mut [T] {
        let start = self.start_in(values);
        &mut values[start..][..self.len]
    }

    #[inline(always)]
    fn start_in<T>(&self, values: &[T]) -> usize {
        if values.len() == self.len {
            0
        } else {
            self.offset
        }
    }

    /// As `own_mut`, for a kernel whose tasks each write some rows.
    #[inline(always)]
    pub(crate) fn by_rows<'a, T: Copy>(&self, values: &'a mut [T]) -> Part<'a, T> {
        Part::new(self.own_mut(values), self.index(0, 0), self.stride)
    }
}
