//! The cells that take values from other blocks, and their donors.

use super::composite::Composite;
use super::entries::Entries;
use super::stencil::{SINGLE, Stencil};
use crate::compute::{Buffer, Largest, Machine, try_list};
use crate::error::Result;
use crate::mesh::point::{dot, sub};
use std::ops::Range;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

/// The work of interpolating for one receptor, in cells of a vector kernel.
pub(super) const WORK: usize = 8;

/// A window of field cells that serves one receptor.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Donor {
    /// The receptor's block, and its index there.
    pub receptor: (u32, u32),
    /// The block of the stencil.
    pub block: u32,
    pub stencil: Stencil,
    /// Its part in the receptor's value. The parts of a receptor's donors sum to 1.
    pub weight: f64,
}

impl Donor {
    /// Sets the stencil's weights for where the blocks are now.
    #[must_use]
    pub(crate) fn aim(&mut self, composite: &Composite) -> bool {
        let (block, (own, cell)) = (&composite.blocks[self.block as usize], self.receptor);
        if self.stencil.width == SINGLE {
            return true;
        }
        let mut point = composite.wet_centre(own as usize, cell as usize);
        if composite.period != [0.0; 2] {
            let origin = block.centre(self.stencil.origin_index(&block.layout));
            point = composite.image(point, origin);
        }
        self.stencil.aim(block, block.frame.unplace(point))
    }

    /// Names the receptor for a message.
    pub(crate) fn describe_receptor(&self, composite: &Composite) -> String {
        let (b, cell) = self.receptor;
        let cell = composite.blocks[b as usize].describe(cell as usize);
        format!("block {b}: {cell}")
    }

    /// How many of the donor block's cells the receptor passes in unit time.
    fn crossing_rate(&self, composite: &Composite) -> f64 {
        let (own, cell) = (self.receptor.0 as usize, self.receptor.1 as usize);
        let (own, block) = (
            &composite.blocks[own],
            &composite.blocks[self.block as usize],
        );
        let (k, point) = (
            self.stencil.nearest_cell() - block.layout.offset,
            own.centre(cell),
        );
        let there = block.velocity_in(k, composite.image(point, block.centre(k)));
        let relative = block.frame.unturn(sub(own.velocity_in(cell, point), there));
        let [i, j] = [0, 1].map(|axis| {
            let (area, far) = (
                &block.metrics.faces[axis].area,
                k + block.layout.steps()[axis],
            );
            0.5 * dot(
                relative,
                [area[0][k] + area[0][far], area[1][k] + area[1][far]],
            )
            .abs()
        });
        i.max(j) / block.metrics.volume[k]
    }
}

/// A cell that is interpolated, wholly or in part.
#[derive(Clone, Debug)]
pub(crate) struct Receptor {
    /// Its index in arrays of all blocks.
    pub index: usize,
    /// Its entries in the list of donors.
    pub donors: Range<usize>,
    /// For a blended cell, the weight of the interpolation over that of the cell's own equation.
    pub penalty: f64,
}

/// All receptors, each list sorted by index. Donor cells are always field cells, so one pass fills
/// the fringe.
pub(crate) struct Receptors {
    /// The cells that are only interpolated.
    pub fringe: Vec<Receptor>,
    /// The field cells whose equations are drawn towards the interpolated value.
    pub blended: Vec<Receptor>,
    pub donors: Vec<Donor>,
}

/// The receptors among `sorted` whose indices lie in `range`.
pub(crate) fn within(sorted: &[Receptor], range: Range<usize>) -> &[Receptor] {
    let first = |index: usize| sorted.partition_point(|receptor| receptor.index < index);
    &sorted[first(range.start)..first(range.end)]
}

impl Receptors {
    pub(crate) fn new(composite: &Composite) -> Result<Self> {
        let count = Self::usual_count(composite);
        Ok(Self {
            fringe: try_list(count)?,
            blended: try_list(count)?,
            donors: try_list(count)?,
        })
    }

    /// A generous count, so that the lists do not grow while blocks move.
    pub(crate) fn usual_count(composite: &Composite) -> usize {
        let outline = |cells: [usize; 2]| 2 * (cells[0] + cells[1]);
        let blocks = composite.blocks.iter();
        blocks.map(|block| 8 * outline(block.layout.cells)).sum()
    }

    pub(crate) fn assign(&mut self, other: &Self) {
        self.fringe.clone_from(&other.fringe);
        self.blended.clone_from(&other.blended);
        self.donors.clone_from(&other.donors);
    }

    /// As `assign`, with the threads' help.
    pub(crate) fn copy(&mut self, machine: &Machine, other: &Self) {
        self.fringe.clone_from(&other.fringe);
        self.blended.clone_from(&other.blended);
        let kept = self.donors.len().min(other.donors.len());
        self.donors.truncate(kept);
        machine.copy(&mut self.donors, &other.donors[..kept]);
        self.donors.extend_from_slice(&other.donors[kept..]);
    }

    pub(crate) fn donors_of(&self, receptor: &Receptor) -> &[Donor] {
        &self.donors[receptor.donors.clone()]
    }

    /// Whether the receptor is in a solid, and repeats a cell of its own block.
    pub(crate) fn is_repeated(&self, receptor: &Receptor) -> bool {
        (self.donors_of(receptor).iter()).any(|donor| donor.stencil.width == SINGLE)
    }

    /// Visits the field cells that stand for a receptor, with bilinear weights.
    pub(crate) fn visit_bilinear(&self, receptor: &Receptor, mut visit: impl FnMut(usize, f64)) {
        for donor in self.donors_of(receptor) {
            let (stencil, cells) = (&donor.stencil, donor.stencil.cells());
            let [(i, s), (j, t)] = stencil.at.map(|at| {
                let low = (at + 1.0).floor().clamp(0.0, stencil.width as f64 - 2.0);
                (low as usize, (at + 1.0 - low).clamp(0.0, 1.0))
            });
            for (j, up) in [(j, 1.0 - t), (j + 1, t)] {
                for (i, along) in [(i, 1.0 - s), (i + 1, s)] {
                    visit(cells[4 * j + i], donor.weight * along * up);
                }
            }
        }
    }

    /// The values that the donors give a receptor, of each of `C` fields.
    #[inline(always)]
    pub(crate) fn interpolate<const C: usize>(
        &self,
        receptor: &Receptor,
        fields: [&[f64]; C],
    ) -> [f64; C] {
        let first = self.donors[receptor.donors.start].stencil.apply_to(fields);
        let mut sums = first;
        for donor in &self.donors[receptor.donors.start + 1..receptor.donors.end] {
            let values = donor.stencil.apply_to(fields);
            (0..C).for_each(|c| sums[c] += donor.weight * (values[c] - first[c]));
        }
        sums
    }

    /// Writes the `values` that the donors give these `receptors`.
    pub(crate) fn gather<const C: usize>(
        &self,
        machine: &Machine,
        receptors: &[Receptor],
        fields: [&[f64]; C],
        values: &mut [[f64; C]],
    ) {
        machine.divide(
            receptors.len(),
            WORK * receptors.len(),
            values,
            #[inline(always)]
            move |range, values| {
                for (value, receptor) in values.iter_mut().zip(&receptors[range]) {
                    *value = self.interpolate(receptor, fields);
                }
            },
        );
    }

    /// Interpolates `fields` to all fringe cells. Threads cannot write to arrays that others are
    /// reading, so they gather all values first.
    fn fill_all<const C: usize>(&self, machine: &Machine, mut fields: [&mut [f64]; C]) {
        let (fringe, work) = (&self.fringe[..], WORK * self.fringe.len());
        let shared = (machine.pieces(work) > 1).then(|| try_list(fringe.len()).ok());
        let Some(mut values) = shared.flatten() else {
            return machine.run(
                #[inline(always)]
                || {
                    for receptor in fringe {
                        let mut read = [&[][..]; C];
                        (0..C).for_each(|c| read[c] = &*fields[c]);
                        let values = self.interpolate(receptor, read);
                        (0..C).for_each(|c| fields[c][receptor.index] = values[c]);
                    }
                },
            );
        };
        values.resize(fringe.len(), [0.0; C]);
        self.gather(
            machine,
            fringe,
            fields.each_ref().map(|field| &**field),
            &mut values,
        );
        Entries::new(fringe, &mut fields, 0).set(machine, &mut values);
    }

    pub(crate) fn fill(&self, machine: &Machine, values: &mut [f64]) {
        self.fill_all(machine, [values]);
    }

    /// Fills the fringe of both components of a vector.
    pub(crate) fn fill_pair(&self, machine: &Machine, [x, y]: &mut [Buffer<f64>; 2]) {
        self.fill_all(machine, [x, y]);
    }

    /// Lets the weights follow the blocks while the donor cells stay. Returns a donor whose
    /// receptor has strayed more than `overshoot` cells beyond its window.
    pub(crate) fn follow(
        &mut self,
        machine: &Machine,
        composite: &Composite,
        overshoot: f64,
    ) -> Option<Donor> {
        let (first, work) = (AtomicUsize::new(usize::MAX), WORK * self.donors.len());
        machine.each_item(&mut self.donors, work, |n, donor| {
            let (stencil, (b, k)) = (donor.stencil, donor.receptor);
            if !donor.aim(composite) || donor.stencil.overshoot() > overshoot {
                // The nearest point of a wall may jump, and a cell may pass through a sheet.
                match composite.blocks[b as usize].immersion.cell(k as usize) {
                    Some(_) => donor.stencil = stencil,
                    None => _ = first.fetch_min(n, Relaxed),
                }
            }
        });
        self.donors.get(first.into_inner()).copied()
    }

    /// The most donor cells that any receptor passes in unit time.
    pub(crate) fn crossing_rate(&self, machine: &Machine, composite: &Composite) -> f64 {
        let (count, largest) = (self.donors.len(), &Largest::default());
        machine.divide(count, WORK * count, (), |range, ()| {
            let rates = self.donors[range].iter();
            largest
                .include((rates.map(|donor| donor.crossing_rate(composite))).fold(0.0, f64::max));
        });
        largest.get()
    }
}
