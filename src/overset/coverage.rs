//! Which other blocks cover each cell, and where in them its centre lies.

use super::blending::Solvability;
use super::composite::Composite;
use super::contact::is_buried;
use super::cutting::SOLID;
use super::neighbours::Neighbours;
use crate::compute::{Buffer, Machine, Spans, Units, make_room, try_list};
use crate::error::Result;
use crate::mesh::layout::Layout;
use crate::mesh::point::{Point, sub};
use std::ops::{Add, Mul, Range, Sub};

/// The most cells in a band, unless one row has more.
const BAND_CELLS: usize = 8192;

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
    /// The same from the holder's centre.
    pub off_centre: [f64; 2],
    /// The four cells round it, and how far it is from the first along each axis.
    around: [u32; 4],
    fractions: [f64; 2],
    /// The number, from 1, of the same cell's cover before this one.
    earlier: u32,
}

impl Cover {
    /// The other block's `values` at the centre, bilinear between its cells.
    #[inline(always)]
    pub(super) fn sample(&self, values: &[f64]) -> f64 {
        bilinear(values, self.around, self.fractions)
    }

    /// Whether no earlier cover is of the same cell.
    pub(super) fn is_first(&self) -> bool {
        self.earlier == 0
    }
}

/// The `values` between the four cells of `surround`, at these fractions.
#[inline(always)]
pub(super) fn bilinear<T>(values: &[T], around: [u32; 4], [s, t]: [T; 2]) -> T
where
    T: Copy + Add<Output = T> + Sub<Output = T> + Mul<Output = T>,
{
    let value = |n: usize| values[around[n] as usize];
    let (a, b, c, d) = (value(0), value(1), value(2), value(3));
    let (low, high) = (a + s * (b - a), c + s * (d - c));
    low + t * (high - low)
}

/// A block's `values` at a `place` that is counted in its cells.
#[inline(always)]
pub(super) fn sample_at(layout: &Layout, place: [f64; 2], values: &[f64]) -> f64 {
    let (around, fractions) = surround(layout, place);
    bilinear(values, around, fractions)
}

/// The four cells round `place`, which are held at the block's sides, and the fractions between them.
#[inline(always)]
pub(super) fn surround(layout: &Layout, place: [f64; 2]) -> ([u32; 4], [f64; 2]) {
    let ([west, east], along) = between(layout, 0, place[0]);
    let ([south, north], up) = between(layout, 1, place[1]);
    let low = layout.offset + layout.index(0, south);
    let high = layout.offset + layout.index(0, north);
    (
        [
            (low + west) as u32,
            (low + east) as u32,
            (high + west) as u32,
            (high + east) as u32,
        ],
        [along, up],
    )
}

/// The same along one axis.
#[inline(always)]
fn between(layout: &Layout, axis: usize, place: f64) -> ([usize; 2], f64) {
    let (low, last) = ((place + 1.0) as i32 - 1, layout.cells[axis] - 1);
    let cells = match low {
        _ if (0..last as i32).contains(&low) => [low as usize, low as usize + 1],
        _ if layout.wraps[axis] => [last, 0],
        _ => [low.clamp(0, last as i32) as usize; 2],
    };
    (cells, place - f64::from(low))
}

/// Some rows of one block, with the covers of their cells. Threads take whole bands.
pub(super) struct Band {
    pub block: usize,
    rows: Range<usize>,
    /// Its part of an array of all blocks.
    pub span: Range<usize>,
    pub covers: Vec<Cover>,
    /// For each cell the number, from 1, of its last cover.
    last: Buffer<u32>,
    /// For each cell, the last holder that it had in a body's block. A search from there is short.
    hints: Buffer<u32>,
}

pub(super) struct Coverage {
    pub bands: Vec<Band>,
    /// Where each starts in an array of all blocks, and where the last ends.
    starts: Vec<usize>,
}

impl Coverage {
    pub(super) fn new(composite: &Composite) -> Result<Self> {
        let (mut bands, mut starts) = (Vec::new(), vec![0]);
        for (block, layout) in composite
            .blocks
            .iter()
            .map(|block| &block.layout)
            .enumerate()
        {
            let count = layout.cells[1];
            let height = count.div_ceil(layout.count().div_ceil(BAND_CELLS));
            for rows in (0..count).step_by(height).map(|j| j..count.min(j + height)) {
                let end = match rows.end < count {
                    true => layout.offset + layout.index(0, rows.end),
                    false => layout.range().end,
                };
                let span = starts[bands.len()]..end;
                let [last, hints] = Buffer::several(span.len())?;
                // Untouched room costs no memory.
                let covers = try_list(span.len() * usize::from(composite.blocks.len() > 1))?;
                bands.push(Band {
                    block,
                    rows,
                    span,
                    covers,
                    last,
                    hints,
                });
                starts.push(end);
            }
        }
        Ok(Self { bands, starts })
    }

    /// An array that holds all blocks, of which each task is to get its own band's span.
    pub(super) fn by_bands<'a, T>(&'a self, values: &'a mut [T]) -> Spans<'a, T> {
        Spans::new(values, &self.starts)
    }

    /// Calls `task(band, its part of outputs)` for every band.
    pub(super) fn each_band<P: Units>(
        &self,
        machine: &Machine,
        outputs: P,
        task: impl Fn(&Band, P::One) + Sync,
    ) {
        let count = self.bands.len();
        machine.each_unit(count, self.starts[count], outputs, |n, part| {
            task(&self.bands[n], part)
        });
    }

    /// Lets `task` change every band.
    fn change(
        &mut self,
        machine: &Machine,
        task: impl Fn(&mut Band) -> Result<()> + Sync,
    ) -> Result<()> {
        let (count, task) = (self.bands.len(), &|_, band| task(band));
        let (cells, bands) = (self.starts[count], &mut self.bands[..]);
        (machine.fold_units((count, &|n| n), cells, bands, task, Result::and)).unwrap_or(Ok(()))
    }

    /// Starts anew, with the covers by all blocks but the background.
    pub(super) fn find_in_bodies(
        &mut self,
        machine: &Machine,
        (composite, neighbours): (&Composite, &Neighbours),
        cells: Solvability,
    ) -> Result<()> {
        self.change(machine, |band| {
            for cover in band.covers.drain(..) {
                band.last[cover.index as usize - band.span.start] = 0;
            }
            let others = neighbours.of[band.block].iter();
            (others.filter(|&&b| Some(b) != composite.background))
                .try_for_each(|&other| band.add(composite, other, 0, cells))
        })
    }

    /// Adds the covers by the `background`, for each block from its entry of `first_rows` on.
    pub(super) fn find_in_background(
        &mut self,
        machine: &Machine,
        (composite, neighbours): (&Composite, &Neighbours),
        (background, first_rows): (usize, &[usize]),
        cells: Solvability,
    ) -> Result<()> {
        self.change(machine, |band| {
            match neighbours.of[band.block].contains(&background) {
                true => band.add(composite, background, first_rows[band.block], cells),
                false => Ok(()),
            }
        })
    }
}

impl Band {
    /// The covers of the cell with this index among all blocks.
    pub(super) fn of(&self, index: usize) -> impl Iterator<Item = &Cover> + Clone {
        self.numbers_of(index).map(|n| &self.covers[n])
    }

    /// The places of those covers in the list.
    pub(super) fn numbers_of(&self, index: usize) -> impl Iterator<Item = usize> + Clone {
        let place = |number: u32| (number as usize).checked_sub(1);
        std::iter::successors(place(self.last[index - self.span.start]), move |&n| {
            place(self.covers[n].earlier)
        })
    }

    /// Adds the covers by the `other` block of the cells that are not solid, from `first_row` on.
    fn add(
        &mut self,
        composite: &Composite,
        other: usize,
        first_row: usize,
        Solvability {
            solid, solvable, ..
        }: Solvability,
    ) -> Result<()> {
        let (b, span) = (self.block, self.span.clone());
        let rows = self.rows.start.max(first_row)..self.rows.end;
        let (block, layout) = (&composite.blocks[b], &composite.blocks[other].layout);
        let most = self.rows.len() * block.layout.cells[0];
        make_room(&mut self.covers, most)?;
        let (is_body, mut hint) = (Some(other) != composite.background, None);
        let cells = layout.offset + layout.index(0, 0)..layout.range().end;
        let mut cover = |k: usize, centre: Point| {
            let index = block.layout.offset + k;
            let own = index - span.start;
            if solid[index] & SOLID != 0 {
                return;
            }
            if is_body && cells.contains(&(self.hints[own] as usize)) {
                hint = Some(layout.position(self.hints[own] as usize - layout.offset));
            }
            let Some(cell) = composite.locate(other, centre, hint) else {
                return;
            };
            hint = Some(cell);
            let holder = layout.offset + layout.index(cell[0], cell[1]);
            if is_body {
                self.hints[own] = holder as u32;
            } else if solvable[holder] < solvable[index] {
                // The many cells along a body's wall have nothing to take from the background.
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
                off_centre: sub(place, cell.map(|n| f64::from(n as u32))),
                around,
                fractions,
                earlier: self.last[own],
            });
            self.last[own] = self.covers.len() as u32;
        };
        composite.visit_cells(b, rows, composite.extents[other], |k, centre| {
            if !block.immersion.is_dry(k) {
                cover(k, centre);
            }
        });
        for cut in &block.immersion.cells {
            let is_own = span.contains(&(block.layout.offset + cut.cell));
            if is_own && block.immersion.is_dry(cut.cell) && !is_buried(block, cut) {
                cover(cut.cell, composite.wet_centre(b, cut.cell));
            }
        }
        Ok(())
    }
}
