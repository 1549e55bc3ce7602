//! The result of assembly.

use super::FRINGE;
use super::composite::Composite;
use super::fringe::Fringe;
use crate::compute::Buffer;
use crate::error::Result;

/// Roles, shares and donors. Arrays hold all blocks.
pub(crate) struct Connectivity {
    pub roles: Buffer<u8>,
    /// Each cell's share of the place it covers: the shares of overlapping blocks sum to about 1.
    pub shares: Buffer<f32>,
    pub fringe: Fringe,
}

impl Connectivity {
    pub(crate) fn new(composite: &Composite) -> Result<Self> {
        Ok(Self {
            roles: Buffer::new(composite.len)?,
            shares: Buffer::new(composite.len)?,
            fringe: Fringe::new(composite)?,
        })
    }

    /// The block and index of each fringe cell that has no donor.
    pub(crate) fn orphans<'a>(
        &'a self,
        composite: &'a Composite,
    ) -> impl Iterator<Item = (usize, usize)> + 'a {
        let cells = composite
            .blocks
            .iter()
            .enumerate()
            .flat_map(|(b, block)| block.layout.indices().map(move |k| (b, k)));
        cells.filter(|&(b, k)| {
            self.roles[composite.blocks[b].layout.offset + k] == FRINGE
                && self
                    .fringe
                    .donors
                    .binary_search_by_key(&(b as u32, k as u32), |donor| (donor.block, donor.cell))
                    .is_err()
        })
    }

    pub(crate) fn assign(&mut self, other: &Self) {
        self.roles.copy_from_slice(&other.roles);
        self.shares.copy_from_slice(&other.shares);
        self.fringe.donors.clone_from(&other.fringe.donors);
    }
}
