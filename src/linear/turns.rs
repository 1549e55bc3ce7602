//! Which blocks can be corrected at the same time.
//!
//! A sweep corrects the blocks one after another, and each sees what the earlier ones did. Two blocks
//! that exchange no values can take their turn together, and the result has the same bits.

use crate::overset::{Composite, Receptors};

#[derive(Default)]
pub(super) struct Turns {
    /// The blocks, by turn and then by number.
    order: Vec<usize>,
    of_block: Vec<usize>,
    /// The pairs of bodies' blocks that exchange values, the later one first.
    links: Vec<[u32; 2]>,
}

impl Turns {
    /// Plans the turns of all blocks but the background.
    pub(super) fn plan(&mut self, composite: &Composite, receptors: &Receptors) {
        let is_body = |b: &usize| Some(*b) != composite.background;
        self.order.clear();
        self.order
            .extend((0..composite.blocks.len()).filter(is_body));
        self.links.clear();
        for donor in receptors.donors.iter().filter(|_| self.order.len() > 1) {
            let (own, other) = (donor.receptor.0, donor.block);
            let link = [own.max(other), own.min(other)];
            let is_recent = || self.links.iter().rev().take(8).any(|known| *known == link);
            if own != other && link.iter().all(|&b| is_body(&(b as usize))) && !is_recent() {
                self.links.push(link);
            }
        }
        self.links.sort_unstable();
        let turns = &mut self.of_block;
        turns.clear();
        turns.resize(composite.blocks.len(), 0);
        for [later, earlier] in self.links.iter().map(|link| link.map(|b| b as usize)) {
            turns[later] = turns[later].max(turns[earlier] + 1);
        }
        self.order.sort_unstable_by_key(|&b| (turns[b], b));
    }

    /// The blocks of each turn, in increasing order.
    pub(super) fn iter(&self) -> impl Iterator<Item = &[usize]> {
        (self.order).chunk_by(|&a, &b| self.of_block[a] == self.of_block[b])
    }
}
