//! The result of assembly.

use super::composite::Composite;
use super::receptors::{Receptors, within};
use super::role::FRINGE;
use crate::compute::{Buffer, Doubles, Machine};
use crate::error::Result;
use crate::mesh::block::Block;

/// Roles, weights and donors. Arrays hold all blocks.
pub(crate) struct Connectivity {
    pub roles: Buffer<u8>,
    /// A partition of unity: at any place, the weights of the blocks that cover it sum to 1.
    pub weights: Buffer<f64>,
    pub receptors: Receptors,
}

impl Connectivity {
    pub(crate) fn new(composite: &Composite) -> Result<Self> {
        Ok(Self {
            roles: Buffer::new(composite.len)?,
            weights: Buffer::new(composite.len)?,
            receptors: Receptors::new(composite)?,
        })
    }

    /// The block and index of each fringe cell that has no donor.
    pub(crate) fn orphans<'a>(
        &'a self,
        composite: &'a Composite,
    ) -> impl Iterator<Item = (usize, usize)> + 'a {
        composite.cells().filter(|&(b, k)| {
            let index = composite.blocks[b].layout.offset + k;
            self.roles[index] == FRINGE
                && within(&self.receptors.fringe, index..index + 1).is_empty()
        })
    }

    /// The sum of a quantity over the fluid, divided by the fluid's area. For each block, `amounts`
    /// gives the kernel of how much its cells hold.
    #[inline(always)]
    pub(crate) fn per_area<'a, K: Fn(usize) -> Doubles + Sync + Copy>(
        &self,
        machine: &Machine,
        composite: &'a Composite,
        amounts: impl Fn(&'a Block) -> K,
    ) -> f64 {
        let (mut total, mut area) = (0.0, 0.0);
        for block in &composite.blocks {
            let (layout, amount) = (&block.layout, amounts(block));
            let (weights, volume) = (
                layout.read(&self.weights),
                layout.read(&block.metrics.volume),
            );
            let sums = layout.each_cell(machine).sum(
                #[inline(always)]
                move |k| {
                    let weight = weights.at(k);
                    [weight * amount(k), weight * volume.at(k)]
                },
            );
            (total, area) = (total + sums[0], area + sums[1]);
        }
        total / area
    }

    /// The mean of a field over the fluid.
    pub(crate) fn mean(&self, machine: &Machine, composite: &Composite, values: &[f64]) -> f64 {
        self.per_area(machine, composite, |block| {
            let (layout, volume) = (&block.layout, &block.metrics.volume);
            let (values, volume) = (layout.read(values), layout.read(volume));
            #[inline(always)]
            move |k| values.at(k) * volume.at(k)
        })
    }

    pub(crate) fn assign(&mut self, other: &Self) {
        self.roles.copy_from_slice(&other.roles);
        self.weights.copy_from_slice(&other.weights);
        self.receptors.assign(&other.receptors);
    }
}
