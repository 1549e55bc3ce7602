//! Which other blocks cover each cell, and where in them its centre lies.

use super::composite::Composite;
use super::cutting::SOLID;
use super::neighbours::Neighbours;
use crate::compute::{Buffer, reserve, try_list};
use crate::error::Result;
use crate::mesh::layout::Layout;

/// The centre of a cell lies in another block.
#[derive(Clone, Copy)]
pub(super) struct Cover {
    /// The cell's block, and its index among all blocks.
    pub block: u32,
    pub index: u32,
    /// The other block, and the index among all blocks of its cell that holds the centre.
    pub other: u32,
    pub holder: u32,
    /// The centre, counted in the other block's cells.
    pub place: [f64; 2],
    /// The four cells round it, and how far it is from the first along each axis.
    around: [u32; 4],
    fractions: [f32; 2],
    /// The number, from 1, of the same cell's cover before this one.
    earlier: u32,
}

impl Cover {
    /// The other block's `values` at the centre, bilinear between its cells.
    #[inline(always)]
    pub(super) fn sample(&self, values: &[f32]) -> f32 {
        bilinear(values, self.around, self.fractions)
    }

    /// Whether no earlier cover is of the same cell.
    pub(super) fn is_first(&self) -> bool {
        self.earlier == 0
    }
}

#[inline(always)]
fn bilinear(values: &[f32], around: [u32; 4], [s, t]: [f32; 2]) -> f32 {
    let [a, b, c, d] = around.map(|k| values[k as usize]);
    let (low, high) = (a + s * (b - a), c + s * (d - c));
    low + t * (high - low)
}

/// A block's `values` at a `place` that is counted in its cells.
#[inline(always)]
pub(super) fn sample_at(layout: &Layout, place: [f64; 2], values: &[f32]) -> f32 {
    let (around, fractions) = surround(layout, place);
    bilinear(values, around, fractions)
}

/// The four cells round `place`, which are held at the block's sides, and the fractions between them.
#[inline(always)]
fn surround(layout: &Layout, place: [f64; 2]) -> ([u32; 4], [f32; 2]) {
    let low = place.map(|x| (x + 1.0) as isize - 1);
    let [[west, east], [south, north]] = [0, 1].map(|axis| {
        let last = layout.cells[axis] - 1;
        match low[axis] {
            n if (0..last as isize).contains(&n) => [n as usize, n as usize + 1],
            _ if layout.wraps[axis] => [last, 0],
            n => [n.clamp(0, last as isize) as usize; 2],
        }
    });
    let cells = [(west, south), (east, south), (west, north), (east, north)];
    (
        cells.map(|(i, j)| (layout.offset + layout.index(i, j)) as u32),
        [0, 1].map(|axis| (place[axis] - low[axis] as f64) as f32),
    )
}

pub(super) struct Coverage {
    pub covers: Vec<Cover>,
    /// For each cell the number, from 1, of its last cover.
    last: Buffer<u32>,
}

impl Coverage {
    pub(super) fn new(composite: &Composite) -> Result<Self> {
        Ok(Self {
            // Untouched room costs no memory.
            covers: try_list(if composite.blocks.len() > 1 {
                composite.len
            } else {
                0
            })?,
            last: Buffer::new(composite.len)?,
        })
    }

    /// The covers of the cell with this index among all blocks.
    pub(super) fn of(&self, index: usize) -> impl Iterator<Item = &Cover> + Clone {
        let cover = |number: u32| self.covers.get((number as usize).wrapping_sub(1));
        std::iter::successors(cover(self.last[index]), move |later| cover(later.earlier))
    }

    /// Finds the covers of all cells that are not `solid`.
    pub(super) fn find(
        &mut self,
        composite: &Composite,
        neighbours: &Neighbours,
        solid: &[u8],
        solvable: &[u8],
    ) -> Result<()> {
        for cover in self.covers.drain(..) {
            self.last[cover.index as usize] = 0;
        }
        for (b, block) in composite.blocks.iter().enumerate() {
            for &other in &neighbours.of[b] {
                let (layout, mut hint) = (&composite.blocks[other].layout, None);
                if self.covers.capacity() - self.covers.len() < block.layout.count() {
                    let room = 2 * self.covers.len() + block.layout.count();
                    reserve(&mut self.covers, room)?;
                }
                composite.visit_cells(b, composite.extents[other], |k, centre| {
                    let index = block.layout.offset + k;
                    if solid[index] & SOLID != 0 {
                        return;
                    }
                    let Some(cell) = composite.locate(other, centre, hint) else {
                        return;
                    };
                    hint = Some(cell);
                    let holder = layout.offset + layout.index(cell[0], cell[1]);
                    // The many cells along a body's wall have nothing to take from the background.
                    if Some(other) == composite.background && solvable[holder] < solvable[index] {
                        return;
                    }
                    let place = composite.place_in(other, cell, centre);
                    let (around, fractions) = surround(layout, place);
                    self.covers.push(Cover {
                        block: b as u32,
                        index: index as u32,
                        other: other as u32,
                        holder: holder as u32,
                        place,
                        around,
                        fractions,
                        earlier: self.last[index],
                    });
                    self.last[index] = self.covers.len() as u32;
                });
            }
        }
        Ok(())
    }
}
