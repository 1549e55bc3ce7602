//! Gives every cell its role and every receptor its donors.
//!
//! 1. Cells in a body or outside the domain are *solid*. A cell that would read neither a solid
//!    cell nor anything beyond an overset side is *solvable*.
//! 2. A solvable cell is a field cell unless its equation has faded wholly into interpolation.
//! 3. The cells that the field reads are the fringe. They and the blended field cells take windows
//!    of solvable cells in other blocks, and those become field cells, until nothing changes.

use super::blending::{Blending, Solvability};
use super::composite::Composite;
use super::connectivity::Connectivity;
use super::contact::is_buried;
use super::coverage::Coverage;
use super::cutting;
use super::masks::Masks;
use super::neighbours::Neighbours;
use super::partition::partition;
use super::receptors::Receptors;
use super::role::{FIELD, FRINGE};
use super::service::{Round, Service};
use crate::compute::{Buffer, Machine, try_list};
use crate::error::{Result, fail};
use crate::mesh::point::Point;
use crate::tracing::Real;

/// Two fringe layers on each side.
pub(crate) const MIN_LAYERS: usize = 4;
pub(crate) const DEFAULT_LAYERS: usize = 5;
/// A cell whose own equation has less than this part is a fringe cell. The jump that remains is
/// this part of the truncation error, and the penalties stay within reach of single precision.
const LEAST_SOLVED: f64 = 1e-3;
/// A cell that is half interpolated is tied to its donors as it is to its neighbours along one axis.
/// Half or twice this makes the drag of a towed cylinder rougher: with a wide overlap if it is
/// larger, and with a narrow one if it is smaller.
const HALF_BLENDED_PENALTY: f64 = 0.5;

/// The penalty of a cell whose own equation has the part `solved`.
pub(super) fn penalty<T: Real>(solved: T) -> T {
    (solved.max(LEAST_SOLVED.into()).recip() - 1.0) * HALF_BLENDED_PENALTY
}

/// Room for assembly to work in. Arrays hold all blocks.
pub(crate) struct Assembler {
    neighbours: Neighbours,
    masks: Vec<Masks>,
    coverage: Coverage,
    blending: Blending,
    solid: Buffer<u8>,
    solvable: Buffer<u8>,
    field: Buffer<u8>,
    /// The field and the cells that it reads.
    active: Buffer<u8>,
    /// The cells that have been given their donors, or need none, or have none.
    served: Buffer<u8>,
    /// One for each band.
    services: Vec<Service>,
    outline: Vec<Point>,
    has_orphans: bool,
}

impl Assembler {
    /// The blocks must have the shapes in which they were added.
    pub(crate) fn new(composite: &Composite) -> Result<Self> {
        let [solid, solvable, field, active, served] = Buffer::several(composite.len)?;
        let usual = Receptors::usual_count(composite);
        let masks = composite.blocks.iter().map(Masks::new);
        let coverage = Coverage::new(composite)?;
        let services = (coverage.bands.iter()).map(|band| Service::new(usual.min(band.span.len())));
        Ok(Self {
            services: services.collect::<Result<_>>()?,
            neighbours: Neighbours::new(composite.blocks.len()),
            masks: masks.collect::<Result<_>>()?,
            coverage,
            blending: Blending::new(composite)?,
            solid,
            solvable,
            field,
            active,
            served,

            outline: try_list(usual)?,
            has_orphans: false,
        })
    }

    /// Assembles the indexed `composite`. The roles are written even when its overlaps are refused.
    pub(crate) fn assemble(
        &mut self,
        machine: &Machine,
        composite: &Composite,
        layers: usize,
        result: &mut Connectivity,
    ) -> Result<()> {
        self.neighbours.update(composite);
        self.cut_holes(machine, composite);
        let cells = Solvability {
            solid: &self.solid,
            solvable: &self.solvable,
            masks: &self.masks,
        };
        // One fringe lies within the layers, and the solved region reaches across the rest.
        let overlap = layers.min(composite.len) - 2;
        let blocks = (composite, &self.neighbours);
        (self.blending).find_depths(machine, blocks, &mut self.coverage, cells, overlap)?;
        self.choose_field(machine, composite);
        self.find_donors(machine, composite, &mut result.receptors);
        let cells = self.field.iter().zip(&*self.active);
        for (role, (&field, active)) in result.roles.iter_mut().zip(cells) {
            *role = active * if field == 1 { FIELD } else { FRINGE };
        }
        let ramps = self.blending.ramps();
        partition(
            machine,
            composite,
            &self.coverage,
            ramps,
            &result.roles,
            &mut result.weights,
        );
        self.verdict(composite, result)
    }

    /// What the last assembly found on its way.
    pub(super) fn findings(&self) -> (&Coverage, &Blending, Solvability<'_>) {
        let cells = Solvability {
            solid: &self.solid,
            solvable: &self.solvable,
            masks: &self.masks,
        };
        (&self.coverage, &self.blending, cells)
    }

    fn cut_holes(&mut self, machine: &Machine, composite: &Composite) {
        cutting::cut(
            composite,
            &self.neighbours,
            &mut self.outline,
            &mut self.solid,
        );
        let sets = [&mut self.solid, &mut self.solvable].map(|set| composite.by_blocks(set));
        composite.each_block(
            machine,
            (&mut self.masks[..], sets),
            |_, block, (masks, [solid, solvable])| {
                masks.find_solvable(machine, block, solid, solvable);
                for cut in block
                    .immersion
                    .cells
                    .iter()
                    .filter(|cut| is_buried(block, cut))
                {
                    solvable[cut.cell] = 0;
                }
            },
        );
    }

    /// Starts the field, and marks as served the cells that are solved in full.
    fn choose_field(&mut self, machine: &Machine, composite: &Composite) {
        let sets = [&mut self.field, &mut self.served].map(|set| self.coverage.by_bands(set));
        self.coverage
            .each_band(machine, sets, |band, [field, served]| {
                field.copy_from_slice(&self.solvable[band.span.clone()]);
                served.copy_from_slice(field);
                for cover in band.covers.iter().filter(|cover| cover.is_first()) {
                    let k = cover.index as usize;
                    if self.solvable[k] == 1 {
                        let interpolated = self.blending.interpolated(composite, band, k);
                        field[k - band.span.start] = u8::from(interpolated < 1.0 - LEAST_SOLVED);
                        served[k - band.span.start] = u8::from(interpolated == 0.0);
                    }
                }
            });
    }

    /// Works in rounds, each of which decides on the field as it was at the round's start. That
    /// keeps the order of the blocks out of the result.
    fn find_donors(&mut self, machine: &Machine, composite: &Composite, result: &mut Receptors) {
        loop {
            let sets = [&mut self.field, &mut self.active].map(|set| composite.by_blocks(set));
            composite.each_block(
                machine,
                (&mut self.masks[..], sets),
                |_, block, (masks, [field, active])| {
                    masks.find_active(machine, block, field, active)
                },
            );
            let round = Round {
                composite,
                blending: &self.blending,
                solvable: &self.solvable,
                field: &self.field,
                active: &self.active,
            };
            let outputs = (
                &mut self.services[..],
                self.coverage.by_bands(&mut self.served),
            );
            (self.coverage).each_band(machine, outputs, |band, (service, served)| {
                service.serve(round, band, served)
            });
            if self
                .services
                .iter()
                .all(|service| service.promoted.is_empty())
            {
                break;
            }
            let promoted =
                (self.services.iter_mut()).flat_map(|service| service.promoted.drain(..));
            promoted.for_each(|k| self.field[k] = 1);
        }
        result.fringe.clear();
        result.blended.clear();
        result.donors.clear();
        self.has_orphans = false;
        for service in &mut self.services {
            self.has_orphans |= service.hand_over(&self.field, result);
        }
    }

    /// Refuses a body's wall that is not solved, and a fringe cell without a donor.
    fn verdict(&self, composite: &Composite, result: &Connectivity) -> Result<()> {
        for (b, block) in composite
            .blocks
            .iter()
            .enumerate()
            .filter(|(_, block)| !block.is_background())
        {
            if let Some(k) = block.immersion.sunken {
                fail!(
                    Overlap,
                    "block {b}: the wall at {} is more than a face's length inside another body or a wall of the domain; the force of contact is the host's, and must keep them apart",
                    block.describe(k)
                );
            }
            let walls = block.body_walls();
            let mut wall = walls.flat_map(|side| &block.layout.edges[side as usize]);
            if let Some(edge) = wall.find(|edge| self.field[block.layout.offset + edge.cell] == 0) {
                fail!(
                    Overlap,
                    "block {b}: the wall at {} is inside, or within three cells of, another body or the edge of the domain; keep them apart, use thinner cells in the gap, or allow contact",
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
                "block {b}: fringe {place} has too little overlap with block {other} ({count} such cells in all); make the blocks thicker or add a rim, refine the coarser block, widen the gap there, or allow contact"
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
