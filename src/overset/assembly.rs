//! Gives every cell its role and every fringe cell its donors.
//!
//! 1. Cells in a body or outside the domain are *solid*. A cell that would read neither
//!    a solid cell nor anything beyond an overset side is *able*.
//! 2. An able cell is a field cell unless a finer able cell of another block covers it. The field
//!    is then widened to the overlap that was asked for.
//! 3. The cells that the field reads are the fringe. Each takes the best stencil of able cells in
//!    another block, and those become field cells, until nothing changes.

use super::atlas::Atlas;
use super::composite::Composite;
use super::connectivity::Connectivity;
use super::fringe::{Donor, Fringe};
use super::masks::Masks;
use super::shares::Shares;
use super::stencil::Stencil;
use super::{FIELD, FRINGE, cutting};
use crate::compute::{Buffer, Machine};
use crate::error::{Result, fail, try_list};
use crate::mesh::block::Block;
use crate::mesh::point::{Point, dot};

/// Two fringe layers on each side.
pub(crate) const MIN_LAYERS: usize = 4;
pub(crate) const DEFAULT_LAYERS: usize = 5;
/// A block wins over the background unless its cells have this many times the area.
const BACKGROUND_HANDICAP: f64 = 2.0;
/// A cell gives way only to one smaller than this fraction of it, so equal blocks stay equal.
const CLEARLY_FINER: f64 = 0.98;
/// This many rows along a block's own wall are solved there, whatever covers them.
const WALL_ROWS: isize = 3;

/// A field cell that is no longer needed stays one until it is this far from those that are.
const SLACK_LAYERS: usize = 3;

/// Finds `point` in block `b`, starting from where it was last time. `hint` holds that cell as two
/// halves of a word; only the speed of the search depends on it.
fn locate_again(
    composite: &Composite,
    b: usize,
    point: Point,
    hint: &mut u32,
) -> Option<[usize; 2]> {
    let [ni, nj] = composite.blocks[b].layout.cells;
    let [i, j] = [*hint & 0xffff, *hint >> 16].map(|n| n as usize);
    let found = composite.locate(b, point, (*hint != 0 && i < ni && j < nj).then_some([i, j]));
    *hint = found.map_or(0, |[i, j]| ((j << 16) | i) as u32);
    found
}

/// Room for assembly to work in.
pub(crate) struct Assembler {
    atlas: Atlas,
    masks: Vec<Masks>,
    shares: Shares,
    solid: Buffer<u8>,
    able: Buffer<u8>,
    field: Buffer<u8>,
    active: Buffer<u8>,
    /// The fringe cells that have been given a donor, or found to have none.
    settled: Buffer<u8>,
    promoted: Vec<usize>,
    outline: Vec<Point>,
    hints: Buffer<u32>,
    has_orphans: bool,
}

fn size_weight(block: &Block) -> f64 {
    if block.is_background() {
        BACKGROUND_HANDICAP
    } else {
        1.0
    }
}

/// How well a stencil serves, best first.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Merit {
    InTheField,
    Centred,
    OffCentre,
}

impl Assembler {
    pub(crate) fn new(composite: &Composite) -> Result<Self> {
        let [solid, able, field, active, settled] = Buffer::several(composite.len)?;
        let usual = Fringe::usual_count(composite);
        Ok(Self {
            atlas: Atlas::new(composite.blocks.len()),
            masks: composite
                .blocks
                .iter()
                .map(Masks::new)
                .collect::<Result<_>>()?,
            shares: Shares::new(composite)?,
            solid,
            able,
            field,
            active,
            settled,
            promoted: try_list(9 * usual)?,
            outline: try_list(usual)?,
            hints: Buffer::new(composite.len)?,
            has_orphans: false,
        })
    }

    /// Assembles the indexed `composite`. The roles are written even when this fails. While they
    /// stay those of an `earlier` assembly, so do the shares.
    pub(crate) fn assemble(
        &mut self,
        machine: &Machine,
        composite: &Composite,
        layers: usize,
        earlier: Option<&Connectivity>,
        result: &mut Connectivity,
    ) -> Result<()> {
        self.atlas.update(composite);
        cutting::cut(composite, &self.atlas, &mut self.outline, &mut self.solid);
        for (block, masks) in composite.blocks.iter().zip(&mut self.masks) {
            let range = block.layout.range();
            masks.find_able(
                machine,
                block,
                &mut self.solid[range.clone()],
                &mut self.able[range],
            );
        }
        self.field.copy_from_slice(&self.able);
        (0..composite.blocks.len()).for_each(|b| self.choose_field(machine, composite, b, layers));
        if let Some(earlier) = earlier {
            (0..composite.blocks.len())
                .for_each(|b| self.keep_field(machine, &composite.blocks[b], b, &earlier.roles));
        }
        self.find_donors(machine, composite, &mut result.fringe);
        machine.run(
            #[inline(always)]
            || {
                for ((role, field), active) in
                    result.roles.iter_mut().zip(&*self.field).zip(&*self.active)
                {
                    *role = active * if *field == 1 { FIELD } else { FRINGE };
                }
            },
        );
        match earlier.filter(|earlier| *earlier.roles == *result.roles) {
            Some(earlier) => result.shares.copy_from_slice(&earlier.shares),
            None => self.shares.divide(machine, composite, result),
        }
        self.verdict(composite, result)
    }

    fn choose_field(&mut self, machine: &Machine, composite: &Composite, b: usize, layers: usize) {
        let block = &composite.blocks[b];
        let field = &mut self.field[block.layout.range()];
        for &other in &self.atlas.neighbours[b] {
            let rival = &composite.blocks[other];
            let margin = CLEARLY_FINER * size_weight(block) / size_weight(rival);
            if margin * block.metrics.volumes[1] <= rival.metrics.volumes[0] {
                continue;
            }

            let (layout, able) = (&block.layout, &*self.able);
            let (field, hints) = (layout.out(field), layout.out(&mut self.hints));
            layout.bands(machine, |rows| {
                let (first, count) = (layout.index(0, rows.start), rows.len() * layout.stride);
                // SAFETY: bands do not overlap.
                let (field, hints) =
                    unsafe { (field.part(first, count), hints.part(first, count)) };
                composite.visit_cells(b, composite.extents[other], rows, |k, centre| {
                    let size = margin * block.metrics.volume[k];
                    if field[k - first] == 1
                        && size > rival.metrics.volumes[0]
                        && let Some([i, j]) =
                            locate_again(composite, other, centre, &mut hints[k - first])
                    {
                        let there = rival.layout.index(i, j);
                        if able[rival.layout.offset + there] == 1
                            && rival.metrics.volume[there] < size
                        {
                            field[k - first] = 0;
                        }
                    }
                });
            });
        }
        let able = &self.able[block.layout.range()];
        for side in block.physical_sides().filter(|_| !block.is_background()) {
            for edge in &block.layout.edges[side as usize] {
                (0..WALL_ROWS).for_each(|depth| field[edge.at(depth)] = able[edge.at(depth)]);
            }
        }
        let longest = block.layout.cells[0] + block.layout.cells[1];
        (MIN_LAYERS..layers)
            .take(longest)
            .for_each(|_| self.masks[b].widen(machine, &block.layout, able, field));
    }

    /// Lets cells that were in the field stay there for a few more layers. Every change of role
    /// leaves a small step in the loads, and a block that only vibrates now causes none.
    fn keep_field(&mut self, machine: &Machine, block: &Block, b: usize, roles: &[u8]) {
        let range = block.layout.range();
        let (kept, field) = (
            &mut self.active[range.clone()],
            &mut self.field[range.clone()],
        );
        machine.run(
            #[inline(always)]
            || {
                for ((kept, &field), (&able, &role)) in kept
                    .iter_mut()
                    .zip(&*field)
                    .zip(self.able[range.clone()].iter().zip(&roles[range.clone()]))
                {
                    *kept = able & (field | u8::from(role == FIELD));
                }
            },
        );
        (0..SLACK_LAYERS).for_each(|_| self.masks[b].widen(machine, &block.layout, kept, field));
    }

    /// Works in rounds, each of which decides on the field as it was at the round's start. That
    /// keeps the order of the blocks out of the result.
    fn find_donors(&mut self, machine: &Machine, composite: &Composite, fringe: &mut Fringe) {
        fringe.donors.clear();
        self.has_orphans = false;
        self.settled.fill(0);
        loop {
            for (b, block) in composite.blocks.iter().enumerate() {
                let range = block.layout.range();
                self.masks[b].find_active(
                    machine,
                    block,
                    &mut self.field[range.clone()],
                    &mut self.active[range.clone()],
                );
                for start in range.step_by(16) {
                    let word = |set: &[u8]| {
                        set[start..]
                            .first_chunk()
                            .map_or(0, |bytes| u128::from_le_bytes(*bytes))
                    };
                    let mut open = word(&self.active) & !word(&self.field) & !word(&self.settled);
                    while open != 0 {
                        self.serve(
                            composite,
                            b,
                            start + open.trailing_zeros() as usize / 8,
                            fringe,
                        );
                        open &= open - 1;
                    }
                }
            }
            if self.promoted.is_empty() {
                break;
            }
            self.promoted.drain(..).for_each(|k| self.field[k] = 1);
        }
        fringe
            .donors
            .retain(|donor| self.field[donor.index(composite)] == 0);
        fringe
            .donors
            .sort_unstable_by_key(|donor| (donor.block, donor.cell));
    }

    /// Finds the donors of the fringe cell with index `k` among all blocks.
    fn serve(&mut self, composite: &Composite, b: usize, k: usize, fringe: &mut Fringe) {
        self.settled[k] = 1;
        let cell = k - composite.blocks[b].layout.offset;
        let point = composite.blocks[b].centre(cell);
        let mut best: Option<((Merit, f64), Donor)> = None;
        for &other in self
            .atlas
            .near(composite, point)
            .iter()
            .filter(|&&other| other != b)
        {
            let Some(holder) = locate_again(composite, other, point, &mut self.hints[k]) else {
                continue;
            };

            let unaimed = Donor {
                block: b as u32,
                cell: cell as u32,
                source: other as u32,
                stencil: Stencil::default(),
            };
            if let Some((merit, donor)) = self.best_stencil(composite, unaimed, holder) {
                let source = &composite.blocks[other];
                let rank = (
                    merit,
                    size_weight(source)
                        * source.metrics.volume[source.layout.index(holder[0], holder[1])],
                );
                // Of two equally fine donors, the more central one: never the one added first.
                let better = |(leader, rival): &((Merit, f64), Donor)| match rank.0 == leader.0
                    && (rank.1 / leader.1 - 1.0).abs() < 1e-9
                {
                    true => donor.stencil.reach() < rival.stencil.reach(),
                    false => rank < *leader,
                };
                if best.as_ref().is_none_or(better) {
                    best = Some((rank, donor));
                }
            }
        }
        match best {
            Some(((merit, _), donor)) if merit != Merit::OffCentre || self.able[k] == 0 => {
                self.promoted.extend(
                    donor
                        .stencil
                        .cells()
                        .into_iter()
                        .filter(|&k| self.field[k] == 0),
                );
                fringe.donors.push(donor);
            }
            _ if self.able[k] == 1 => self.promoted.push(k),
            _ => self.has_orphans = true,
        }
    }

    /// The best stencil of able cells that contains the cell `holder`.
    fn best_stencil(
        &self,
        composite: &Composite,
        donor: Donor,
        holder: [usize; 2],
    ) -> Option<(Merit, Donor)> {
        let layout = &composite.blocks[donor.source as usize].layout;
        let around = |middle: [usize; 2]| {
            let stencil = Stencil::around(layout, middle)
                .filter(|stencil| stencil.all(&self.able, |able| able == 1))?;
            let mut donor = Donor { stencil, ..donor };
            (donor.aim(composite) && donor.stencil.reach() < 2.0).then_some(donor)
        };
        if let Some(donor) = around(Stencil::middle_for(layout, holder)) {
            let in_the_field = donor.stencil.all(&self.field, |field| field == 1);
            return Some((
                if in_the_field {
                    Merit::InTheField
                } else {
                    Merit::Centred
                },
                donor,
            ));
        }
        let shifted = (0..9).filter_map(|n| {
            around([
                layout.shifted(0, holder[0], n % 3 - 1)?,
                layout.shifted(1, holder[1], n / 3 - 1)?,
            ])
        });
        let distance = |donor: &Donor| dot(donor.stencil.at, donor.stencil.at);
        shifted
            .min_by(|a, b| distance(a).total_cmp(&distance(b)))
            .map(|donor| (Merit::OffCentre, donor))
    }

    fn verdict(&self, composite: &Composite, result: &Connectivity) -> Result<()> {
        for (b, block) in composite
            .blocks
            .iter()
            .enumerate()
            .filter(|(_, block)| !block.is_background())
        {
            let loops = block
                .physical_sides()
                .filter(|&side| block.layout.is_loop(side));
            let mut wall = loops.flat_map(|side| &block.layout.edges[side as usize]);
            if let Some(edge) = wall.find(|edge| self.field[block.layout.offset + edge.cell] == 0) {
                fail!(
                    Overlap,
                    "block {b}: the wall at {} is inside, or within three cells of, another body or the edge of the domain; keep them apart or use thinner cells in the gap",
                    block.describe(edge.cell)
                );
            }
        }
        let Some((b, k)) = self
            .has_orphans
            .then(|| result.orphans(composite).next())
            .flatten()
        else {
            return Ok(());
        };
        let (place, count) = (
            composite.blocks[b].describe(k),
            result.orphans(composite).count(),
        );
        let point = composite.blocks[b].centre(k);
        match (0..composite.blocks.len())
            .find(|&other| other != b && composite.locate(other, point, None).is_some())
        {
            Some(other) => fail!(
                Overlap,
                "block {b}: fringe {place} has too little overlap with block {other} ({count} such cells in all); make the blocks thicker or add a rim, refine the coarser block, or widen the gap there"
            ),
            // The background has fringe only round its holes.
            None if composite.blocks[b].is_background() => fail!(
                Overlap,
                "block {b}: fringe {place} lies beyond the block of the body beside it ({count} such cells in all); make that block thicker or add a rim, or refine the background"
            ),
            None => fail!(
                NoDonor,
                "block {b}: fringe {place} lies in no other block ({count} cells without donors in all); cover it with a block or a background, or give that side a boundary condition"
            ),
        }
    }
}
