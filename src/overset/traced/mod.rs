//! The result of assembly as a traced function of the blocks' vertices.
//!
//! Roles and windows of donors stay as assembly chose them. The weights of interpolation, the
//! penalties and the partition of unity follow the geometry, by the same formulas as there.

mod covers;
mod depths;
mod shares;
mod windows;

use super::assembly::{Assembler, penalty};
use super::composite::Composite;
use super::connectivity::Connectivity;
use super::receptors::Receptor;
use crate::compute::{try_list, try_vec};
use crate::error::Result;
use crate::mesh::metrics::TracedMetrics;
use crate::mesh::point::{add, fixed, plain, sub};
use crate::tracing::{Real, Tape, Traced, Vector, total};
use covers::Covers;
use depths::Depths;

/// All blocks with their traced metrics.
#[derive(Clone, Copy)]
pub(crate) struct TracedBlocks<'a, 't> {
    pub tape: &'t Tape,
    pub composite: &'a Composite,
    pub metrics: &'a [TracedMetrics<'a, 't>],
}

impl<'t> TracedBlocks<'_, 't> {
    /// The periodic image of `point` that is closest to `near`.
    fn image(&self, point: Vector<'t>, near: [f64; 2]) -> Vector<'t> {
        let shift = sub(self.composite.image(plain(point), near), plain(point));
        add(point, fixed(shift))
    }

    /// The centre of the cell of block `b` that has this `index` among all blocks.
    fn centre(&self, b: u32, index: usize) -> Vector<'t> {
        let metrics = &self.metrics[b as usize];
        metrics.centre(index - metrics.block.layout.offset)
    }
}

/// A donor's part in its receptor's value, and the weights of its stencil.
#[derive(Clone, Copy)]
struct TracedDonor<'t> {
    part: Traced<'t>,
    weights: [[Traced<'t>; 3]; 2],
}

pub(crate) struct TracedConnectivity<'a, 't> {
    pub plain: &'a Connectivity,
    donors: Vec<TracedDonor<'t>>,
    /// For each blended cell.
    pub penalties: Vec<Traced<'t>>,
    /// The partition of unity, or nothing if that is constant.
    weights: Vec<Traced<'t>>,
}

impl<'a, 't> TracedConnectivity<'a, 't> {
    /// With the stencils following the `blocks`, and all else held.
    pub(crate) fn held(blocks: TracedBlocks<'_, 't>, plain: &'a Connectivity) -> Result<Self> {
        let receptors = &plain.receptors;
        let mut donors = try_list(receptors.donors.len())?;
        donors.extend(receptors.donors.iter().map(|donor| TracedDonor {
            part: donor.weight.into(),
            weights: windows::weights(blocks, donor),
        }));
        let mut penalties = try_list(receptors.blended.len())?;
        penalties.extend((receptors.blended.iter()).map(|cell| Traced::from(cell.penalty)));
        Ok(Self {
            plain,
            donors,
            penalties,
            weights: Vec::new(),
        })
    }

    /// Lets the blending follow the `blocks` too. The `assembler` must just have assembled them,
    /// with the same result.
    pub(crate) fn release(
        &mut self,
        blocks: TracedBlocks<'_, 't>,
        assembler: &Assembler,
    ) -> Result<()> {
        let (coverage, blending, cells) = assembler.findings();
        let covers = Covers::new(blocks, coverage)?;
        let depths = Depths::new(blocks, &covers, blending, cells)?;
        let receptors = &self.plain.receptors;
        for (receptor, out) in receptors.blended.iter().zip(&mut self.penalties) {
            let interpolated = depths.interpolated(receptor.index);
            *out = penalty(1.0 - interpolated).with_value(receptor.penalty);
        }
        let all = receptors.fringe.iter().chain(&receptors.blended);
        for receptor in all.filter(|receptor| receptor.donors.len() > 1) {
            let fitness = |n: usize| {
                let mut own = covers.of(receptor.index);
                let found = own.find(|cover| cover.plain.other == receptors.donors[n].block);
                found.map_or(Traced::default(), |cover| depths.fitness(cover))
            };
            let sum = total(receptor.donors.clone().map(fitness));
            for n in receptor.donors.clone() {
                self.donors[n].part = (fitness(n) / sum).with_value(receptors.donors[n].weight);
            }
        }
        self.weights = try_vec(Traced::default(), blocks.composite.len)?;
        for (out, &weight) in self.weights.iter_mut().zip(&*self.plain.weights) {
            *out = weight.into();
        }
        shares::partition(
            blocks,
            &covers,
            &depths,
            &self.plain.roles,
            &mut self.weights,
        );
        Ok(())
    }

    /// The weight of the cell with this index among all blocks.
    #[inline]
    pub(crate) fn weight(&self, index: usize) -> Traced<'t> {
        (self.weights.get(index).copied()).unwrap_or_else(|| self.plain.weights[index].into())
    }

    /// The value that the donors give a receptor.
    pub(crate) fn interpolate(&self, receptor: &Receptor, values: &[Traced<'t>]) -> Traced<'t> {
        total(receptor.donors.clone().map(|n| {
            let (stencil, donor) = (&self.plain.receptors.donors[n].stencil, &self.donors[n]);
            donor.part * windows::apply(stencil, donor.weights, |index| values[index])
        }))
    }

    /// Interpolates `values` to the fringe cells.
    pub(crate) fn fill(&self, values: &mut [Traced<'t>]) {
        for receptor in &self.plain.receptors.fringe {
            values[receptor.index] = self.interpolate(receptor, values);
        }
    }
}
