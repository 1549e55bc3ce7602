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
use super::coverage::{Cover, Coverage};
use super::cutting::SOLID;
use super::masks::{FRINGE_DEPTH, Masks};
use super::neighbours::Neighbours;
use super::partition::Ramps;
use crate::compute::{Buffer, Cells, Input, Machine};
use crate::error::Result;
use crate::mesh::Side;
use crate::mesh::block::{Beyond, Block};
use crate::mesh::layout::Layout;
use crate::mesh::point::{Point, dot, lerp, norm, sub};
use crate::tracing::Real;
use std::ops::Range;

/// A block wins over the background unless its cells have this many times the area.
const BACKGROUND_HANDICAP: f64 = 2.0;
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
    /// From the grids as they were added: each cell's longest edge, its area with the background's
    /// handicap, and its distance from the block's outer fringe. Only ratios of them are used, so
    /// they are in units of the largest block.
    size: Buffer<f64>,
    area: Buffer<f64>,
    rim_distance: Buffer<f64>,
    clearance: Buffer<f64>,
    depth: Buffer<f64>,
    /// The depth from 0 to 1 across the overlap, with the distance from the outer fringe in it.
    ramp: Buffer<f64>,
    /// How many cells the solved region reaches beyond the owners.
    overlap: f64,
    /// The inverse of the unit of length.
    unit: f64,
    /// For each block, the first row that needs its covers by the background.
    first_rows: Vec<usize>,
}

impl Blending {
    pub(super) fn new(composite: &Composite) -> Result<Self> {
        let [size, area, rim_distance, clearance, depth, ramp] = Buffer::several(composite.len)?;
        let mut blending = Self {
            size,
            area,
            rim_distance,
            clearance,
            depth,
            ramp,
            overlap: 0.0,
            unit: 1.0 / composite.diameter(),
            first_rows: vec![0; composite.blocks.len()],
        };
        for block in &composite.blocks {
            blending.measure(block);
        }
        Ok(blending)
    }

    fn measure(&mut self, block: &Block) {
        let (layout, metrics, unit) = (&block.layout, &block.metrics, self.unit);
        let handicap = match block.is_background() {
            true => BACKGROUND_HANDICAP,
            false => 1.0,
        };
        for k in layout.indices() {
            let [along, up] = block.axes(k);
            self.size[layout.offset + k] = unit * norm(along).max(norm(up));
            self.area[layout.offset + k] = unit * unit * metrics.volume[k] * handicap;
        }
        let distances = &mut self.rim_distance[layout.range()];
        distances.fill(-NO_CLAIM);
        for side in overset_sides(block) {
            for edge in &layout.edges[side as usize] {
                let height = |depth| unit * norm(block.axes(edge.at(depth))[side.axis()]);
                let mut distance = -(0..FRINGE_DEPTH).map(height).sum::<f64>();
                for depth in 0..layout.cells[side.axis()] as isize {
                    let least = &mut distances[edge.at(depth)];
                    *least = least.min(distance + 0.5 * height(depth));
                    distance += height(depth);
                }
            }
        }
    }

    /// Finds the covers and the depths, for solved regions that reach `overlap` cells beyond the owners.
    pub(super) fn find_depths(
        &mut self,
        machine: &Machine,
        (composite, neighbours): (&Composite, &Neighbours),
        coverage: &mut Coverage,
        cells: Solvability,
        overlap: usize,
    ) -> Result<()> {
        self.overlap = overlap as f64;
        coverage.find_in_bodies(composite, neighbours, cells)?;
        self.find_clearances(composite, coverage, cells);
        self.depth.fill(NO_CLAIM);
        for layout in composite.blocks.iter().map(|block| &block.layout) {
            (0..layout.cells[1]).for_each(|j| self.depth[layout.range()][layout.row(j)].fill(0.0));
        }
        self.lower_claims(&coverage.covers);
        if let Some(background) = composite.background {
            self.deepen(machine, &composite.blocks[background]);
            self.find_first_rows(composite, coverage, cells);
            let known = coverage.covers.len();
            for &b in &neighbours.of[background] {
                coverage.add(composite, [b, background], self.first_rows[b], cells)?;
            }
            self.lower_claims(&coverage.covers[known..]);
        }
        owned_wall_cells(composite).for_each(|index| self.depth[index] = 0.0);
        for block in composite
            .blocks
            .iter()
            .filter(|block| !block.is_background())
        {
            self.deepen(machine, block);
        }
        self.find_ramps(machine, coverage);
        for layout in composite.blocks.iter().map(|block| &block.layout) {
            layout.hold_at_sides(layout.own_mut(&mut self.ramp));
        }
        Ok(())
    }

    /// Finds, for each block, the first row that has anything to do with the background, whose depths
    /// must be known. Most of a body's cells lie nearer to its wall, and need no covers by that.
    fn find_first_rows(&mut self, composite: &Composite, coverage: &Coverage, cells: Solvability) {
        let Some(background) = composite.background.map(|b| &composite.blocks[b]) else {
            return;
        };
        let finest = background.metrics.volumes[0] * BACKGROUND_HANDICAP * self.unit.powi(2);
        for (block, first) in composite.blocks.iter().zip(&mut self.first_rows) {
            let layout = &block.layout;
            let may_give_way = |j: &usize| {
                let row =
                    || layout.offset + layout.row(*j).start..layout.offset + layout.row(*j).end;
                any(&cells.solvable[row()], |solvable| solvable == 0)
                    || any(&self.clearance[row()], |clearance| clearance < CLEAR)
                    || any(&self.depth[row()], |claim| claim < 0.0)
                    || any(&self.area[row()], |area| area > finest)
            };
            *first = match block.is_background() || !block.immersion.cells.is_empty() {
                true => 0,
                false => (0..layout.cells[1])
                    .find(may_give_way)
                    .unwrap_or(layout.cells[1]),
            };
            *first = first.saturating_sub(self.overlap as usize + 1);
        }
        // The background's least depth is that of cells a whole overlap away from its solved region.
        for cover in &coverage.covers {
            let is_own = Some(cover.block as usize) == composite.background;
            if is_own && self.depth[cover.index as usize] > -self.overlap {
                let first = &mut self.first_rows[cover.other as usize];
                *first = (*first).min(cover.place[1] as usize);
            }
        }
    }

    /// Turns the claims of a block into its depths.
    fn deepen(&mut self, machine: &Machine, block: &Block) {
        let (range, overlap) = (block.layout.range(), self.overlap);
        let (claims, spare) = (
            &mut self.depth[range.clone()],
            &mut self.ramp[range.clone()],
        );
        let clearances = &self.clearance[range];
        machine.run(
            #[inline(always)]
            || {
                // A cell that cannot be solved claims nothing, and loses its claim gradually.
                for (claim, &clearance) in claims.iter_mut().zip(clearances) {
                    *claim = smaller(*claim, overlap * (clearance - 1.0));
                }
                spread(&block.layout, overlap as usize, claims, spare);
                for (depth, &clearance) in claims.iter_mut().zip(clearances) {
                    // A wall far off must not narrow an overlap that is wider than `CLEAR`.
                    let limit = if clearance < CLEAR {
                        clearance
                    } else {
                        overlap
                    };
                    *depth = smaller(larger(*depth + overlap, -overlap), limit);
                }
            },
        );
    }

    fn find_clearances(&mut self, composite: &Composite, coverage: &Coverage, cells: Solvability) {
        for (b, block) in composite.blocks.iter().enumerate() {
            let own = self.clearance[block.layout.range()].iter_mut();
            (own.zip(cells.clearances(b, &block.layout))).for_each(|(out, open)| *out = open);
            for (d, line, reach) in self.near_sides(composite, block) {
                for k in block.layout.indices() {
                    let mut offset = [0.0; 2];
                    offset[d] = line - block.centre(k)[d];
                    if offset[d].abs() < reach {
                        self.clear_of(block, k, offset);
                    }
                }
            }
        }
        for cover in &coverage.covers {
            let other = &composite.blocks[cover.other as usize];
            let block = &composite.blocks[cover.block as usize];
            let k = cover.index as usize - block.layout.offset;
            // An immersed wall is the last resort: its own block serves better wherever it has room.
            let centre = composite.wet_centre(cover.block as usize, k);
            for side in other.body_walls().filter(|_| !is_on_own_wall(block, k)) {
                let (first, along) = face_below(other, side, cover.place[0]);
                let ends = [first, first + 1].map(|k| other.metrics.vertex(k));
                let foot = other.frame.place(lerp(ends[0], ends[1], along));
                let offset = sub(composite.image(foot, centre), centre);
                self.clear_of(block, k, offset);
            }
        }
    }

    /// The sides of the domain that limit the clearance of `block`, each as its axis, its place and
    /// how far it is felt. A block is not limited by the sides that it joins or may touch. Any other
    /// block with an open wall may share that wall with any side, and is left out.
    pub(super) fn near_sides(
        &self,
        composite: &Composite,
        block: &Block,
    ) -> impl Iterator<Item = (usize, f64, f64)> + use<> {
        let sides = composite
            .domain()
            .filter(|_| !block.is_background())
            .map(|domain| {
                let shares_a_side = block.own_sides().any(|side| !block.is_body_wall(side));
                let extent = block.search().bounds().mapped(|own| block.frame.place(own));
                let largest =
                    (self.size[block.layout.range()].iter()).fold(0.0, |a: f64, &b| a.max(b));
                let reach = (CLEAR + WALL_REACH) * largest * composite.diameter();
                Side::ALL.map(|side| {
                    let (d, line) = (side.axis(), domain.at(side));
                    let limits = !shares_a_side
                        && !block.joined.contains(&Some(side))
                        && !composite.is_floor_of(block, side)
                        && (extent.min[d] - reach..extent.max[d] + reach).contains(&line);
                    limits.then_some((d, line, reach))
                })
            });
        sides.into_iter().flatten().flatten()
    }

    /// Limits the clearance of cell `k` by a wall whose nearest point is `offset` away.
    fn clear_of(&mut self, block: &Block, k: usize, offset: Point) {
        let (offset, [along, up]) = (block.frame.unturn(offset), block.axes(k));
        let step = dot(along, offset).abs().max(dot(up, offset).abs());
        let clearance = &mut self.clearance[block.layout.offset + k];
        *clearance = clearance.min(dot(offset, offset) / step - WALL_REACH);
    }

    /// Lowers the claims, which `depth` holds, of the cells that have these `covers`.
    fn lower_claims(&mut self, covers: &[Cover]) {
        for cover in covers {
            let index = cover.index as usize;
            let coarser = cover.sample(&self.area) / self.area[index] - 1.0;
            if coarser < 0.0 {
                let by_size = coarser * self.overlap / (1.0 - CLEARLY_FINER);
                let claim = by_size.max(-self.room(cover));
                self.depth[index] = self.depth[index].min(claim);
            }
        }
    }

    /// How far a covered cell lies within the solvable part of the other block, in its own cells.
    fn room(&self, cover: &Cover) -> f64 {
        // The second factor makes a clearance that has reached `CLEAR` endless.
        let clearance = cover.sample(&self.clearance);
        let clearance = clearance * (CLEAR / (CLEAR - clearance).max(1e-6));
        let from_walls = clearance * cover.sample(&self.size);
        from_walls.min(cover.sample(&self.rim_distance)) / self.size[cover.index as usize]
    }

    /// The ramp across a block's outer overlap is as wide as the coarser block needs it.
    fn find_ramps(&mut self, machine: &Machine, coverage: &Coverage) {
        let (inverse, depth) = (1.0 / self.overlap, Input::new(&self.depth));
        let (distance, size) = (Input::new(&self.rim_distance), Input::new(&self.size));
        Cells::flat(machine, self.ramp.len()).update(
            [&mut self.ramp],
            #[inline(always)]
            move |k, _| [(distance.at(k) / size.at(k)).min(depth.at(k)) * inverse],
        );
        for cover in &coverage.covers {
            let index = cover.index as usize;
            let across = self.rim_distance[index] * inverse / cover.sample(&self.size);
            if self.ramp[index] > 0.0 {
                self.ramp[index] = self.ramp[index].min(across);
            }
        }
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
    pub(super) fn interpolated(&self, composite: &Composite, covers: &Coverage, k: usize) -> f64 {
        let fading = 1.0 - smoothstep(2.0 * self.depth[k] / self.overlap);
        if fading == 0.0 {
            return 0.0;
        }
        let fitness = covers.of(k).map(|cover| self.fitness(composite, cover));
        fading * fitness.sum::<f64>().min(1.0)
    }

    /// The sizes, areas and distances from the outer fringe.
    pub(super) fn measurements(&self) -> [&[f64]; 3] {
        [&self.size, &self.area, &self.rim_distance]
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
