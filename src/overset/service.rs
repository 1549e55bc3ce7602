//! Gives donors to the cells of one band that need them.

use super::assembly::penalty;
use super::blending::Blending;
use super::composite::Composite;
use super::coverage::Band;
use super::donors;
use super::receptors::{Donor, Receptor, Receptors};
use crate::compute::try_list;
use crate::error::Result;

/// One round of assembly. The sets of cells are arrays of 0 and 1 that hold all blocks.
#[derive(Clone, Copy)]
pub(super) struct Round<'a> {
    pub composite: &'a Composite,
    pub blending: &'a Blending,
    pub solvable: &'a [u8],
    pub field: &'a [u8],
    pub active: &'a [u8],
}

/// What serving has found so far.
pub(super) struct Service {
    receptors: Vec<Receptor>,
    donors: Vec<Donor>,
    /// The cells that are to join the field after this round.
    pub promoted: Vec<usize>,
    has_orphans: bool,
}

impl Service {
    /// With room for `count` receptors.
    pub(super) fn new(count: usize) -> Result<Self> {
        Ok(Self {
            receptors: try_list(count)?,
            donors: try_list(count)?,
            promoted: try_list(4 * count)?,
            has_orphans: false,
        })
    }

    /// Appends all that was found to `result`, and forgets it. Returns whether a cell had no donor.
    pub(super) fn hand_over(&mut self, field: &[u8], result: &mut Receptors) -> bool {
        let before = result.donors.len();
        for mut receptor in self.receptors.drain(..) {
            receptor.donors = before + receptor.donors.start..before + receptor.donors.end;
            match field[receptor.index] {
                1 => result.blended.push(receptor),
                _ => result.fringe.push(receptor),
            }
        }
        result.donors.append(&mut self.donors);
        std::mem::take(&mut self.has_orphans)
    }

    /// Serves the band's cells that are active and not yet in `served`, which is the band's own span.
    pub(super) fn serve(&mut self, round: Round, band: &Band, served: &mut [u8]) {
        const WORD: usize = size_of::<u128>();
        let (active, known) = (&round.active[band.span.clone()], self.receptors.len());
        let words = (active.as_chunks().0.iter()).zip(served.as_chunks_mut::<WORD>().0);
        for (start, (active, served)) in band.span.clone().step_by(WORD).zip(words) {
            let mut open = u128::from_le_bytes(*active) & !u128::from_le_bytes(*served);
            while open != 0 {
                let n = open.trailing_zeros() as usize / 8;
                self.serve_cell(round, band, start + n);
                (served[n], open) = (1, open & (open - 1));
            }
        }
        if known > 0 && self.receptors.len() > known {
            self.receptors
                .sort_unstable_by_key(|receptor| receptor.index);
        }
    }

    /// Finds the donors of the cell with index `k` among all blocks: every block that is fit for it,
    /// or else the one that comes nearest to that.
    fn serve_cell(&mut self, round: Round, band: &Band, k: usize) {
        let Round {
            composite,
            blending,
            solvable,
            field,
            ..
        } = round;
        let (first, mut total) = (self.donors.len(), 0.0);
        let find = |cover| donors::find(composite, solvable, cover);
        for cover in band.of(k) {
            let weight = blending.fitness(composite, cover);
            if let Some(mut donor) = Some(cover).filter(|_| weight > 0.0).and_then(find) {
                (donor.weight, total) = (weight, total + weight);
                self.donors.push(donor);
            }
        }
        (self.donors[first..].iter_mut()).for_each(|donor| donor.weight /= total);
        if total == 0.0 && solvable[k] == 1 {
            return self.promoted.extend((field[k] == 0).then_some(k));
        }
        if total == 0.0 {
            let candidates = band.of(k).filter_map(|cover| {
                let donor = find(cover)?;
                let depth = blending.depth_of(composite, cover);
                Some((depth - donor.stencil.overshoot(), donor))
            });
            let best = candidates.max_by(|a, b| a.0.total_cmp(&b.0));
            let within_solid = || donors::within_solid(composite, field, k);
            match best.map(|(_, donor)| donor).or_else(within_solid) {
                Some(donor) => self.donors.push(donor),
                None => return self.has_orphans = true,
            }
        }
        let cells = self.donors[first..]
            .iter()
            .flat_map(|donor| donor.stencil.cells());
        self.promoted.extend(cells.filter(|&k| field[k] == 0));
        self.receptors.push(Receptor {
            index: k,
            donors: first..self.donors.len(),
            penalty: penalty(1.0 - blending.interpolated(composite, band, k)),
        });
    }
}
