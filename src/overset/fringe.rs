//! The fringe cells and their donors.

use super::composite::Composite;
use super::stencil::Stencil;
use crate::compute::{Buffer, Machine};
use crate::error::{Result, try_list};
use crate::mesh::point::{dot, sub};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

/// A fringe cell and the field cells that it is interpolated from.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Donor {
    /// The fringe cell's block, and its index there.
    pub block: u32,
    pub cell: u32,
    /// The block of the stencil.
    pub source: u32,
    pub stencil: Stencil,
}

impl Donor {
    /// The fringe cell's index in arrays of all blocks.
    pub(crate) fn index(&self, composite: &Composite) -> usize {
        composite.blocks[self.block as usize].layout.offset + self.cell as usize
    }

    /// Sets the weights for where the blocks are now.
    #[must_use]
    pub(crate) fn aim(&mut self, composite: &Composite) -> bool {
        let source = &composite.blocks[self.source as usize];
        let mut point = composite.blocks[self.block as usize].centre(self.cell as usize);
        if composite.period != [0.0; 2] {
            point = composite.image(
                point,
                source.centre(self.stencil.middle_index(&source.layout)),
            );
        }
        self.stencil.aim(source, source.frame.unplace(point))
    }

    /// How many of its donor's cells the fringe cell passes in unit time.
    fn travel_rate(&self, composite: &Composite) -> f64 {
        let (block, source) = (
            &composite.blocks[self.block as usize],
            &composite.blocks[self.source as usize],
        );
        let (k, point) = (
            self.stencil.middle_index(&source.layout),
            block.centre(self.cell as usize),
        );
        let there = source.velocity_in(k, composite.image(point, source.centre(k)));
        let relative = source
            .frame
            .unturn(sub(block.velocity_in(self.cell as usize, point), there));
        let [i, j] = source
            .metrics
            .faces
            .each_ref()
            .map(|faces| dot(relative, [faces.area[0][k], faces.area[1][k]]).abs());
        i.max(j) / source.metrics.volume[k]
    }
}

/// All donors, sorted by block and cell. Donor cells are always field cells, so one pass fills
/// the fringe.
pub(crate) struct Fringe {
    pub donors: Vec<Donor>,
}

impl Fringe {
    pub(crate) fn new(composite: &Composite) -> Result<Self> {
        Ok(Self {
            donors: try_list(Self::usual_count(composite))?,
        })
    }

    /// A generous count, so that the lists do not grow while blocks move.
    pub(crate) fn usual_count(composite: &Composite) -> usize {
        composite
            .blocks
            .iter()
            .map(|block| 12 * (block.layout.cells[0] + block.layout.cells[1]))
            .sum()
    }

    pub(crate) fn of_block(&self, b: usize) -> std::ops::Range<usize> {
        let first = |b: usize| {
            self.donors
                .partition_point(|donor| (donor.block as usize) < b)
        };
        first(b)..first(b + 1)
    }

    /// Interpolates `values` to the fringe of block `b`, and adds each donor's entry of `jumps`.
    pub(crate) fn fill_block(
        &self,
        composite: &Composite,
        b: usize,
        jumps: Option<&[f64]>,
        values: &mut [f64],
    ) {
        let offset = composite.blocks[b].layout.offset;
        for n in self.of_block(b) {
            let donor = &self.donors[n];
            values[offset + donor.cell as usize] =
                donor.stencil.apply(values) + jumps.map_or(0.0, |jumps| jumps[n]);
        }
    }

    pub(crate) fn fill(&self, composite: &Composite, values: &mut [f64]) {
        (0..composite.blocks.len()).for_each(|b| self.fill_block(composite, b, None, values));
    }

    /// Fills the fringe of both components of a vector.
    pub(crate) fn fill_pair(
        &self,
        machine: &Machine,
        composite: &Composite,
        pair: &mut [Buffer<f64>; 2],
    ) {
        machine.each_item(pair, composite.len / 4, |_, values| {
            self.fill(composite, values)
        });
    }

    /// Lets the weights follow the blocks while the donor cells stay. Returns a fringe cell that
    /// has strayed more than `reach` cells from the middle of its stencil.
    pub(crate) fn follow(
        &mut self,
        machine: &Machine,
        composite: &Composite,
        reach: f64,
    ) -> Option<Donor> {
        let first = AtomicUsize::new(usize::MAX);
        machine.each_item(&mut self.donors, composite.len / 4, |n, donor| {
            if !donor.aim(composite) || donor.stencil.reach() > reach {
                first.fetch_min(n, Relaxed);
            }
        });
        self.donors.get(first.into_inner()).copied()
    }

    /// The most donor cells that any fringe cell passes in unit time.
    pub(crate) fn travel_rate(&self, composite: &Composite) -> f64 {
        self.donors
            .iter()
            .map(|donor| donor.travel_rate(composite))
            .fold(0.0, f64::max)
    }
}
