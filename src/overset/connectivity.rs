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

    /// The mean of a field over the fluid.
    pub(crate) fn mean(&self, machine: &Machine, composite: &Composite, values: &[f64]) -> f64 {
        per_area(machine, composite, |block| {
            let (layout, volume) = (&block.layout, &block.metrics.volume);
            let (values, volume) = (layout.read(values), layout.read(volume));
            let weights = layout.read(&self.weights);
            #[inline(always)]
            move |k| [weights.at(k), values.at(k) * volume.at(k)]
        })
    }

    pub(crate) fn assign(&mut self, other: &Self) {
        self.roles.copy_from_slice(&other.roles);
        self.weights.copy_from_slice(&other.weights);
        self.receptors.assign(&other.receptors);
    }
}

/// The weighted sum of a quantity, divided by that of the cells' areas. For each block, `amounts`
/// gives the kernel of its cells' weights and of how much they hold.
#[inline(always)]
pub(crate) fn per_area<'a, K: Fn(usize) -> [Doubles; 2] + Sync + Copy>(
    machine: &Machine,
    composite: &'a Composite,
    amounts: impl Fn(&'a Block) -> K + Sync,
) -> f64 {
    let [total, area] = composite.sum_blocks(machine, |_, block| {
        let (amount, volume) = (amounts(block), block.layout.read(&block.metrics.volume));
        block.layout.each_cell(machine).sum(
            #[inline(always)]
            move |k| {
                let [weight, amount] = amount(k);
                [weight * amount, weight * volume.at(k)]
            },
        )
    });
    total / area
}
