//! A plane of vertices as a file holds it, before it is known which way round it belongs.

use crate::compute::try_list;
use crate::error::{ErrorKind, Result};
use crate::mesh::point::{Point, add, norm, sub};
use crate::mesh::{Grid, Topology};

/// At least one cell each way, not yet checked for folds.
pub(super) struct Patch {
    cells: [usize; 2],
    vertices: Vec<Point>,
}

/// A patch with its indices swapped or reversed.
#[derive(Clone, Copy)]
pub(super) struct View<'a> {
    patch: &'a Patch,
    swapped: bool,
    reversed: [bool; 2],
}

impl View<'_> {
    pub fn cells(&self) -> [usize; 2] {
        let [ni, nj] = self.patch.cells;
        if self.swapped { [nj, ni] } else { [ni, nj] }
    }

    pub fn vertex(&self, i: usize, j: usize) -> Point {
        let [ni, nj] = self.cells();
        let i = if self.reversed[0] { ni - i } else { i };
        let j = if self.reversed[1] { nj - j } else { j };
        let (i, j) = if self.swapped { (j, i) } else { (i, j) };
        self.patch.vertices[j * (self.patch.cells[0] + 1) + i]
    }

    /// The same view with `i` running the other way.
    pub fn backwards(mut self) -> Self {
        self.reversed[0] = !self.reversed[0];
        self
    }

    pub fn is_swapped(&self) -> bool {
        self.swapped
    }
}

impl Patch {
    pub fn from_fn([ni, nj]: [usize; 2], vertex: impl Fn(usize, usize) -> Point) -> Result<Self> {
        let mut vertices = try_list((ni + 1) * (nj + 1))?;
        for j in 0..=nj {
            vertices.extend((0..=ni).map(|i| vertex(i, j)));
        }
        Ok(Self {
            cells: [ni, nj],
            vertices,
        })
    }

    pub fn view(&self, swapped: bool, reversed: [bool; 2]) -> View<'_> {
        View {
            patch: self,
            swapped,
            reversed,
        }
    }

    /// All eight views.
    pub fn views(&self) -> impl Iterator<Item = View<'_>> {
        (0..8).map(|bits| self.view(bits & 4 != 0, [bits & 2 != 0, bits & 1 != 0]))
    }

    /// Finds the side on which a ring's wall or a wake cut lies, and makes it `JMin`. A block with
    /// neither keeps its indices.
    pub fn oriented(&self) -> Result<Grid> {
        let turned = |swap: bool, flip: bool| {
            let view = self.view(swap, [false, flip]);
            let [around, out] = view.cells();
            let at = |i: usize, j: usize| view.vertex(i % (around + 1), j);
            // Some programs do not repeat a ring's seam: then one more step leads back to the start.
            let lacks_seam = (0..=out).all(|j| {
                let step = sub(at(around, j), at(around - 1, j));
                norm(sub(add(at(around, j), step), at(0, j))) < 0.5 * norm(step)
            });
            Grid::from_fn([around + usize::from(lacks_seam), out], at)
        };
        let mut fold = None;
        for (swap, flip) in [(false, false), (false, true), (true, false), (true, true)] {
            match turned(swap, flip) {
                Ok(grid) if grid.topology() == Topology::Open => {}
                Ok(grid) if grid.topology() == Topology::Ring && !grid.inner_side_is_first() => {}
                Ok(grid) => return Ok(grid),
                Err(error) if error.kind() == ErrorKind::InvertedCell => {
                    fold = fold.or(Some(error))
                }
                Err(_) => {}
            }
        }
        fold.map_or_else(|| turned(false, false), Err)
    }
}
