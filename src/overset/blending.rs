//! How far each cell is solved and how far interpolated, as a continuous function of the geometry.
//!
//! A cell that switched at once from its own equation to interpolation would move the solution by
//! the truncation error, and every load would jump. So each block gets a *depth*: how many cells
//! inside the edge of its solved region a cell lies.
//!
//! 1. The *clearance* is the distance to where walls and the domain's sides make solving impossible.
//! 2. A cell *owns* its place unless a finer block is solvable there. Its claim is 0 then, and
//!    falls with the distance into that block.
//! 3. The depth is the width of the overlap less the distance from the owners, or the clearance if
//!    that is smaller.
//!
//! Over the outer half of the overlap a cell's equation fades into interpolation. The depths also
//! give each block's part in a receptor's value, and the partition of unity. `traced/depths.rs`
//! has the same formulas with their derivatives.

use super::composite::Composite;
use super::contact::is_on_own_wall;
use super::coverage::{Band, Cover, Coverage};
use super::cutting::SOLID;
use super::masks::{FRINGE_DEPTH, Masks};
use super::neighbours::Neighbours;
use super::partition::Ramps;
use super::sizes::Sizes;
use crate::compute::{Buffer, Cells, Input, Machine};
use crate::error::Result;
use crate::mesh::Side;
use crate::mesh::block::{Beyond, Block};
use crate::mesh::layout::Layout;
use crate::mesh::point::{Point, dot, lerp, sub};
use crate::tracing::Real;
use std::ops::Range;

/// A cell has given way entirely to cells of this fraction of its area. Between that and equal
/// areas its claim falls linearly, so blocks that are alike are both solved.
pub(super) const CLEARLY_FINER: f64 = 2.0 / 3.0;
/// The clearance is zero this many cells from a wall. The operators reach two, and the rest allows
/// for measuring along the wall's grid lines and not along its normals.
pub(super) const WALL_REACH: f64 = 2.25;
/// The clearance of a cell with nothing near it.
pub(super) const CLEAR: f64 = 8.0;
/// A claim too low to matter.
pub(super) const NO_CLAIM: f64 = -1e6;

/// Rises from 0 to 1 between 0 and 1, with level ends.
fn smoothstep(x: f64) -> f64 {
    let x = x.clamp(0.0, 1.0);
    x * x * (3.0 - 2.0 * x)
}

/// Arrays hold all blocks. In single precision they would make noise in differences of the loads.
pub(super) struct Blending {
    pub sizes: Sizes,
    clearance: Buffer<f64>,
    depth: Buffer<f64>,
    /// The depth from 0 to 1 across the overlap, with the distance from the outer fringe in it.
    ramp: Buffer<f64>,
    /// How many cells the solved region reaches beyond the owners.
    overlap: f64,
    /// For each block, the first row that needs its covers by the background.
    first_rows: Vec<usize>,
}

impl Blending {
    pub(super) fn new(composite: &Composite) -> Result<Self> {
        let [clearance, depth, ramp] = Buffer::several(composite.len)?;
        Ok(Self {
            sizes: Sizes::new(composite)?,
            clearance,
            depth,
            ramp,
            overlap: 0.0,
            first_rows: vec![0; composite.blocks.len()],
        })
    }

    /// Finds the covers and the depths, for solved regions that reach `overlap` cells beyond the owners.
    pub(super) fn find_depths(
        &mut self,
        machine: &Machine,
        blocks @ (composite, _): (&Composite, &Neighbours),
        coverage: &mut Coverage,
        cells: Solvability,
        overlap: usize,
    ) -> Result<()> {
        self.overlap = overlap as f64;
        coverage.find_in_bodies(machine, blocks, cells)?;
        self.find_clearances(machine, composite, coverage, cells);
        composite.each_block(
            machine,
            composite.by_blocks(&mut self.depth),
            |_, block, claims| {
                claims.fill(NO_CLAIM);
                (0..block.layout.cells[1]).for_each(|j| claims[block.layout.row(j)].fill(0.0));
            },
        );
        self.lower_claims(machine, coverage, None);
        if let Some(background) = composite.background {
            self.deepen(machine, composite, true);
            self.find_first_rows(machine, composite, coverage, cells);
            coverage.find_in_background(machine, blocks, (background, &self.first_rows), cells)?;
            self.lower_claims(machine, coverage, Some(background));
        }
        owned_wall_cells(composite).for_each(|index| self.depth[index] = 0.0);
        self.deepen(machine, composite, false);
        self.find_ramps(machine, coverage);
        composite.each_block(
            machine,
            composite.by_blocks(&mut self.ramp),
            |_, block, ramps| block.layout.hold_at_sides(ramps),
        );
        Ok(())
    }

    /// Finds, for each block, the first row that has anything to do with the background, whose depths
    /// must be known. Most of a body's cells lie nearer to its wall, and need no covers by that.
    fn find_first_rows(
        &mut self,
        machine: &Machine,
        composite: &Composite,
        coverage: &Coverage,
        cells: Solvability,
    ) {
        let Some(background) = composite.background.map(|b| &composite.blocks[b]) else {
            return;
        };
        let finest = self.sizes.finest_area(background);
        composite.each_block(machine, &mut self.first_rows[..], |_, block, first| {
            let layout = &block.layout;
            let may_give_way = |j: &usize| {
                let row =
                    || layout.offset + layout.row(*j).start..layout.offset + layout.row(*j).end;
                any(&cells.solvable[row()], |solvable| solvable == 0)
                    || any(&self.clearance[row()], |clearance| clearance < CLEAR)
                    || any(&self.depth[row()], |claim| claim < 0.0)
                    || any(&self.sizes.area[row()], |area| area > finest)
            };
            *first = match block.is_background() || block.is_cut() {
                true => 0,
                false => (0..layout.cells[1])
                    .find(may_give_way)
                    .unwrap_or(layout.cells[1]),
            };
            *first = first.saturating_sub(self.overlap as usize + 1);
        });
        // The background's least depth is that of cells a whole overlap away from its solved region.
        let bands = (coverage.bands.iter()).filter(|band| Some(band.block) == composite.background);
        for cover in bands.flat_map(|band| &band.covers) {
            if self.depth[cover.index as usize] > -self.overlap {
                let first = &mut self.first_rows[cover.other as usize];
                *first = (*first).min(cover.place[1] as usize);
            }
        }
    }

    /// Turns the claims of the background, or else of all other blocks, into their depths.
    fn deepen(&mut self, machine: &Machine, composite: &Composite, of_background: bool) {
        let arrays = [&mut self.depth, &mut self.ramp].map(|values| composite.by_blocks(values));
        composite.each_block(machine, arrays, |_, block, [claims, spare]| {
            if block.is_background() == of_background {
                let (layout, overlap) = (&block.layout, self.overlap);
                machine.run(
                    #[inline(always)]
                    || deepen(layout, overlap, layout.own(&self.clearance), claims, spare),
                );
            }
        });
    }

    fn find_clearances(
        &mut self,
        machine: &Machine,
        composite: &Composite,
        coverage: &Coverage,
        cells: Solvability,
    ) {
        composite.each_block(
            machine,
            composite.by_blocks(&mut self.clearance),
            |b, block, own| {
                (own.iter_mut().zip(cells.clearances(b, &block.layout)))
                    .for_each(|(out, open)| *out = open);
                for (d, line, reach) in self.sizes.near_sides(composite, block) {
                    for k in block.layout.indices() {
                        let mut offset = [0.0; 2];
                        offset[d] = line - block.centre(k)[d];
                        if offset[d].abs() < reach {
                            clear_of(block, k, offset, &mut own[k]);
                        }
                    }
                }
            },
        );
        coverage.each_band(
            machine,
            coverage.by_bands(&mut self.clearance),
            |band, own| {
                let block = &composite.blocks[band.block];
                for cover in &band.covers {
                    let (other, index) = (
                        &composite.blocks[cover.other as usize],
                        cover.index as usize,
                    );
                    let k = index - block.layout.offset;
                    // An immersed wall is the last resort: its own block serves better wherever it has room.
                    let centre = composite.wet_centre(band.block, k);
                    for side in other.body_walls().filter(|_| !is_on_own_wall(block, k)) {
                        let (first, along) = face_below(other, side, cover.place[0]);
                        let ends = [first, first + 1].map(|k| other.metrics.vertex(k));
                        let foot = other.frame.place(lerp(ends[0], ends[1], along));
                        let offset = sub(composite.image(foot, centre), centre);
                        clear_of(block, k, offset, &mut own[index - band.span.start]);
                    }
                }
            },
        );
    }

    /// Lowers the claims, which `depth` holds, for all covers, or `only` for those by the block that was
    /// searched last.
    fn lower_claims(&mut self, machine: &Machine, coverage: &Coverage, only: Option<usize>) {
        let sizes = &self.sizes;
        coverage.each_band(
            machine,
            coverage.by_bands(&mut self.depth),
            |band, claims| {
                let counts = |cover: &&Cover| only.is_none_or(|b| cover.other as usize == b);

                for cover in band.covers.iter().rev().take_while(counts) {
                    let index = cover.index as usize;
                    let coarser = cover.sample(&sizes.area) / sizes.area[index] - 1.0;
                    if coarser < 0.0 {
                        let by_size = coarser * self.overlap / (1.0 - CLEARLY_FINER);
                        let claim = &mut claims[index - band.span.start];
                        *claim = claim.min(by_size.max(-sizes.room(&self.clearance, cover)));
                    }
                }
            },
        );
    }

    /// The ramp across a block's outer overlap is as wide as the coarser block needs it.
    fn find_ramps(&mut self, machine: &Machine, coverage: &Coverage) {
        let (inverse, depth) = (1.0 / self.overlap, Input::new(&self.depth));
        let Sizes {
            size: sizes,
            rim_distance,
            ..
        } = &self.sizes;
        let (distance, size) = (Input::new(rim_distance), Input::new(sizes));
        Cells::flat(machine, self.ramp.len()).update(
            [&mut self.ramp],
            #[inline(always)]
            move |k, _| [(distance.at(k) / size.at(k)).min(depth.at(k)) * inverse],
        );
        coverage.each_band(machine, coverage.by_bands(&mut self.ramp), |band, ramps| {
            for cover in &band.covers {
                let index = cover.index as usize;
                let ramp = &mut ramps[index - band.span.start];
                if *ramp > 0.0 {
                    *ramp = ramp.min(rim_distance[index] * inverse / cover.sample(sizes));
                }
            }
        });
    }

    /// How many cells inside its own solved region the other block has the covered cell.
    pub(super) fn depth_of(&self, composite: &Composite, cover: &Cover) -> f64 {
        let other = &composite.blocks[cover.other as usize];
        overset_sides(other).fold(cover.sample(&self.depth), |depth, side| {
            let (place, count) = (cover.place[side.axis()], other.layout.cells[side.axis()]);
            let from_side = match side.is_high() {
                true => count as f64 - 0.5 - place,
                false => place + 0.5,
            };
            depth.min(from_side - FRINGE_DEPTH as f64)
        })
    }

    /// How fit the other block is to be a donor, from 0 to 1. A window needs a cell and a half on
    /// each side of the point; this is the middle of the rise.
    pub(super) fn fitness(&self, composite: &Composite, cover: &Cover) -> f64 {
        let full = self.overlap.min(2.0);
        smoothstep(self.depth_of(composite, cover) + 1.0 - full)
    }

    /// The part of a solvable cell's equation that is interpolation.
    pub(super) fn interpolated(&self, composite: &Composite, band: &Band, k: usize) -> f64 {
        let fading = 1.0 - smoothstep(2.0 * self.depth[k] / self.overlap);
        if fading == 0.0 {
            return 0.0;
        }
        let fitness = band.of(k).map(|cover| self.fitness(composite, cover));
        fading * fitness.sum::<f64>().min(1.0)
    }

    /// What the partition of unity is made from.
    pub(super) fn ramps(&self) -> Ramps<'_> {
        Ramps {
            values: &self.ramp,
            overlap: self.overlap,
        }
    }
}

/// What hole cutting has found. The arrays hold all blocks.
#[derive(Clone, Copy)]
pub(super) struct Solvability<'a> {
    pub solid: &'a [u8],
    pub solvable: &'a [u8],
    pub masks: &'a [Masks],
}

impl<'a> Solvability<'a> {
    /// The clearances of the cells of block `b`, before any distance is measured.
    #[inline(always)]
    pub(super) fn clearances(self, b: usize, layout: &Layout) -> impl Iterator<Item = f64> + 'a {
        let states = self.solid[layout.range()]
            .iter()
            .zip(&self.solvable[layout.range()]);
        states
            .zip(&*self.masks[b].core)
            .map(|((&solid, &solvable), &core)| {
                let open = if solvable == core { CLEAR } else { 0.0 };
                if solid & SOLID != 0 {
                    -WALL_REACH
                } else {
                    open
                }
            })
    }
}

pub(super) fn overset_sides(block: &Block) -> impl Iterator<Item = Side> + '_ {
    let is_overset = |side: &Side| block.beyond[*side as usize] == Beyond::Overset;
    Side::ALL.into_iter().filter(is_overset)
}

/// The cells on the blocks' own walls, which they own whatever covers them.
pub(super) fn owned_wall_cells(composite: &Composite) -> impl Iterator<Item = usize> + '_ {
    (composite.physical_sides())
        .filter(|(_, block, side)| !block.is_background() && block.joined[*side as usize].is_none())
        .flat_map(|(_, block, side)| {
            (block.layout.edges[side as usize].iter()).map(|edge| block.layout.offset + edge.cell)
        })
}

/// The face of a body's wall at the foot of the grid line with this `column`: the index of its first
/// vertex, and how far along it the foot is.
pub(super) fn face_below<T: Real>(block: &Block, side: Side, column: T) -> (usize, T) {
    let (layout, edges) = (&block.layout, &block.layout.edges[side as usize]);
    let along = (column + 0.5 - layout.span(side).start as f64).clamp(0.0, edges.len() as f64);
    let m = (along.value() as usize).min(edges.len() - 1);
    (edges[m].face, along - m as f64)
}

#[inline(always)]
fn larger(a: f64, b: f64) -> f64 {
    if a > b { a } else { b }
}

#[inline(always)]
fn smaller(a: f64, b: f64) -> f64 {
    if a < b { a } else { b }
}

/// Without an early exit, this runs in vectors.
#[inline(always)]
fn any<T: Copy>(values: &[T], test: impl Fn(T) -> bool) -> bool {
    values.iter().fold(false, |any, &value| any | test(value))
}

/// Turns the `claims` of one block into its depths.
#[inline(always)]
fn deepen(
    layout: &Layout,
    overlap: f64,
    clearances: &[f64],
    claims: &mut [f64],
    spare: &mut [f64],
) {
    // A cell that cannot be solved claims nothing, and loses its claim gradually.
    for (claim, &clearance) in claims.iter_mut().zip(clearances) {
        *claim = smaller(*claim, overlap * (clearance - 1.0));
    }
    spread(layout, overlap as usize, claims, spare);
    for (depth, &clearance) in claims.iter_mut().zip(clearances) {
        // A wall far off must not narrow an overlap that is wider than `CLEAR`.
        let limit = if clearance < CLEAR {
            clearance
        } else {
            overlap
        };
        *depth = smaller(larger(*depth + overlap, -overlap), limit);
    }
}

/// Limits the `clearance` of cell `k` by a wall whose nearest point is `offset` away.
fn clear_of(block: &Block, k: usize, offset: Point, clearance: &mut f64) {
    let (offset, [along, up]) = (block.frame.unturn(offset), block.axes(k));
    let step = dot(along, offset).abs().max(dot(up, offset).abs());
    *clearance = clearance.min(dot(offset, offset) / step - WALL_REACH);
}

/// Raises each claim to any other's less the distance between them, for `rounds` cells around.
#[inline(always)]
fn spread(layout: &Layout, rounds: usize, claims: &mut [f64], spare: &mut [f64]) {
    let is_contested = |j: &usize| any(&claims[layout.row(*j)], |claim| claim < 0.0);
    let mut rows = (0..layout.cells[1]).filter(is_contested);
    let Some(first) = rows.next() else { return };
    let rows: Range<usize> = first..rows.next_back().unwrap_or(first) + 1;
    let (count, up) = (layout.cells[0], layout.stride);
    for _ in 0..rounds.min(layout.cells[0] + layout.cells[1]) {
        layout.wrap(claims);
        for k in rows.clone().map(|j| layout.index(0, j)) {
            let line = |k: usize| &claims[k - 1..][..count + 2];
            let (below, here, above) = (line(k - up), line(k), line(k + up));
            for (i, out) in spare[k..][..count].iter_mut().enumerate() {
                let beside = larger(
                    larger(here[i], here[i + 2]),
                    larger(below[i + 1], above[i + 1]),
                );
                let across = larger(
                    larger(below[i], below[i + 2]),
                    larger(above[i], above[i + 2]),
                );
                *out = larger(
                    here[i + 1],
                    larger(beside - 1.0, across - std::f64::consts::SQRT_2),
                );
            }
        }
        for j in rows.clone() {
            claims[layout.row(j)].copy_from_slice(&spare[layout.row(j)]);
        }
    }
}
