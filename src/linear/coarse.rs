//! The coarse correction: the whole domain on the background's lines, at half their resolution.
//!
//! Solving block by block passes information across an overlap of a few cells only, and would take
//! ever more iterations on finer meshes. This grid carries the smooth part of the error everywhere
//! at once. It has no holes, but it sees the walls: they cut its links, and no value is interpolated
//! through one. So it carries the jump of the pressure across a thin body, and the decay of a
//! viscous error towards a wall.

mod grid;
mod operator;
#[cfg(test)]
mod tests;
mod walls;

use super::correction::{Adder, Target};
use super::lines::WIDTH;
use super::subgrid::{Axis, Subgrid};
use crate::compute::{Buffer, Machine, Numbers, try_vec};
use crate::error::Result;
use crate::mesh::block::Block;
use crate::mesh::point::Point;
use crate::mesh::pose::Frame;
use crate::overset::Composite;
use grid::{CoarseGrid, midpoints};
use operator::{CoarseOperator, Medium};
use walls::Walls;

/// What is left of the weight of a node behind a wall that lets no flux pass. It matters only at a
/// point that sees no node at all, which then interpolates as if there were no wall.
const HIDDEN: f64 = 1e-3;

/// How a value at one point is interpolated from four coarse nodes.
#[derive(Clone, Copy, Default)]
struct Interpolation {
    nodes: [u32; 4],
    weights: [f32; 4],
}

impl Interpolation {
    /// Bilinear in `tile`, but for the corners that a wall hides from `point`.
    fn new(grid: &CoarseGrid, walls: &Walls, tile: [usize; 2], point: Point) -> Self {
        let corners = grid.corners(tile);
        let (low, high) = (corners[0].position, corners[3].position);
        let point = grid.image_at(point, &corners);
        let [x, y] = [0, 1].map(|d| match high[d] > low[d] {
            true => (point[d] - low[d]) / (high[d] - low[d]),
            false => 0.0,
        });
        let mut weights = [(1.0 - x) * (1.0 - y), x * (1.0 - y), (1.0 - x) * y, x * y];
        if walls.touch(grid, tile) {
            let mut total = 0.0;
            for (weight, corner) in weights.iter_mut().zip(corners) {
                match walls.first_crossing(grid, tile, point, corner.position) {
                    None => total += *weight,
                    // The wall's zero takes the corner's place, and weighs more as it is nearer.
                    // Along a line, that is linear interpolation between the wall and a node.
                    Some(wall) if wall.given => {
                        total += *weight / wall.fraction.max(f64::EPSILON);
                        *weight = 0.0;
                    }
                    Some(_) => {
                        *weight *= HIDDEN;
                        total += *weight;
                    }
                }
            }
            weights = weights.map(|weight| weight / total);
        }
        Self {
            nodes: corners.map(|corner| corner.node as u32),
            weights: weights.map(|weight| weight as f32),
        }
    }
}

/// The restriction from one block to the coarse grid, and the prolongation back.
struct Transfer {
    subgrid: Subgrid,
    /// The columns and rows of the cells that the subgrid's nodes sit on. The background has none: its
    /// subgrid is the coarse grid itself. Its field ends two cells from a wall, which is further than
    /// its interpolation reaches.
    cells: [Vec<usize>; 2],
    /// One for each of those nodes.
    interpolations: Vec<Interpolation>,
    /// The frame and the revision of the block for which they were found. Revisions start at 1.
    place: (Frame, u64),
}

impl Transfer {
    /// Other blocks than the background get nodes about `spacing` apart.
    fn new(block: &Block, grid: &CoarseGrid, spacing: f64) -> Result<Self> {
        let [(across, columns), (up, rows)] = [0, 1].map(|d| match &block.lines {
            Some(lines) => (
                Axis::new(&midpoints(&lines[d]), &grid.directions[d].nodes),
                Vec::new(),
            ),
            None => Axis::spaced(block, d, spacing),
        });
        Ok(Self {
            subgrid: Subgrid::new(&block.layout, [across, up])?,
            interpolations: try_vec(Interpolation::default(), columns.len() * rows.len())?,
            cells: [columns, rows],
            place: (block.frame, 0),
        })
    }

    fn locate(&mut self, composite: &Composite, b: usize, grid: &CoarseGrid, walls: &Walls) {
        let block = &composite.blocks[b];
        let [columns, rows] = &self.cells;
        let cells = rows
            .iter()
            .flat_map(|&j| columns.iter().map(move |&i| block.layout.index(i, j)));
        let mut tile = [0; 2];
        for (k, interpolation) in cells.zip(&mut self.interpolations) {
            let point = composite.wet_centre(b, k);
            tile = grid.tile_of(point, tile);
            *interpolation = Interpolation::new(grid, walls, tile, point);
        }
    }

    /// Adds `factor` times the subgrid's values to the `coarse` ones.
    fn scatter(&self, grid: &CoarseGrid, factor: f32, coarse: &mut [f32]) {
        let values = &*self.subgrid.values;
        if self.interpolations.is_empty() {
            for (coarse, row) in coarse
                .chunks_exact_mut(grid.stride)
                .zip(values.chunks_exact(grid.nodes()[0]))
            {
                coarse
                    .iter_mut()
                    .zip(row)
                    .for_each(|(coarse, value)| *coarse += factor * value);
            }
        }
        for (Interpolation { nodes, weights }, value) in self.interpolations.iter().zip(values) {
            for (&node, weight) in nodes.iter().zip(weights) {
                coarse[node as usize] += weight * (factor * value);
            }
        }
    }

    /// Interpolates the subgrid's values from the `coarse` ones.
    fn gather(&mut self, grid: &CoarseGrid, coarse: &[f32]) {
        let (values, columns) = (&mut *self.subgrid.values, grid.nodes()[0]);
        if self.interpolations.is_empty() {
            for (coarse, row) in coarse
                .chunks_exact(grid.stride)
                .zip(values.chunks_exact_mut(columns))
            {
                row.copy_from_slice(&coarse[..columns]);
            }
        }
        for (Interpolation { nodes, weights }, value) in self.interpolations.iter().zip(values) {
            let part = |n: usize| weights[n] * coarse[nodes[n] as usize];
            *value = (part(0) + part(1)) + (part(2) + part(3));
        }
    }
}

/// The coarse correction of one component of `mass V x - diffusion L x`.
pub(super) struct Coarse {
    grid: CoarseGrid,
    walls: Walls,
    operator: CoarseOperator,
    /// The right-hand side, and then the solution.
    values: Buffer<f32>,
    transfers: Vec<Transfer>,
    /// For each block, the sides on which the value is given.
    given: Vec<[bool; 4]>,
    /// For each block, what its residuals are multiplied by to give them the background's scale.
    scales: Vec<f32>,
    background: usize,
}

impl Coarse {
    /// `None` without a background, or with nothing else.
    pub(super) fn new(composite: &Composite) -> Result<Option<Self>> {
        let blocks = &composite.blocks;
        let background = composite.background.filter(|_| blocks.len() > 1);
        let Some((background, fine)) =
            background.and_then(|b| Some((b, blocks[b].lines.as_ref()?)))
        else {
            return Ok(None);
        };
        let grid = CoarseGrid::new(fine, composite.period);
        let pairs = fine.iter().flat_map(|fine| fine.windows(3));
        let spacing = pairs
            .map(|ends| ends[2] - ends[0])
            .fold(f64::INFINITY, f64::min);
        let transfers = blocks
            .iter()
            .map(|block| Transfer::new(block, &grid, spacing));
        Ok(Some(Self {
            transfers: transfers.collect::<Result<_>>()?,
            walls: Walls::new(&grid, composite)?,
            operator: CoarseOperator::new(&grid, Walls::capacity(composite))?,
            values: Buffer::new(grid.len())?,
            given: vec![[false; 4]; blocks.len()],
            scales: vec![1.0; blocks.len()],
            background,
            grid,
        }))
    }

    /// Adapts to the blocks where they are now. The result depends on the arguments alone, and not on
    /// earlier calls.
    ///
    /// `given(b)` tells on which physical sides of block `b` the value is given; no flux passes
    /// through the others. As for `Local`, the residuals of a block are expected divided by
    /// `mass * largest V + diffusion`.
    pub(super) fn prepare(
        &mut self,
        machine: &Machine,
        composite: &Composite,
        mass: f64,
        diffusion: f64,
        given: impl Fn(usize) -> [bool; 4],
    ) {
        let blocks = &composite.blocks;
        let magnitude = |b: usize| mass * blocks[b].metrics.volumes[1] + diffusion;
        let (reference, mut changed) = (magnitude(self.background), false);
        for (b, (block, transfer)) in blocks.iter().zip(&mut self.transfers).enumerate() {
            let (place, given) = ((block.frame, block.revision), given(b));
            changed |= transfer.place != place || self.given[b] != given;
            transfer.place = place;
            (self.given[b], self.scales[b]) = (given, (magnitude(b) / reference) as f32);
        }
        if changed {
            self.walls.trace(&self.grid, composite, &self.given);
            composite.each_block(machine, &mut self.transfers[..], |b, _, transfer| {
                transfer.locate(composite, b, &self.grid, &self.walls)
            });
        }
        let medium = Medium {
            mass: mass / reference,
            diffusion: diffusion / reference,
            given: self.given[self.background],
            leak: match blocks.iter().filter(|block| block.may_touch()).count() {
                0 | 1 => operator::LEAK,
                _ => operator::LEAK_AMONG_BODIES,
            },
        };
        machine.phase(self.grid.len(), || {
            self.operator.set(machine, &self.grid, medium, &self.walls)
        });
    }

    /// Corrects the field cells of all blocks for `weights` times `residual`.
    pub(super) fn correct(
        &mut self,
        machine: &Machine,
        composite: &Composite,
        roles: &[u8],
        [weights, residual]: [&[f32]; 2],
        Target {
            x,
            unit,
            change,
            accumulate,
        }: Target,
    ) {
        composite.each_block(machine, &mut self.transfers[..], |_, block, transfer| {
            (transfer.subgrid).restrict(machine, &block.layout, weights, residual)
        });
        self.values.fill(0.0);
        for (transfer, &scale) in self.transfers.iter().zip(&self.scales) {
            transfer.scatter(&self.grid, scale, &mut self.values);
        }
        machine.phase(self.grid.len(), || self.cycle(machine));
        let arrays = (composite.by_blocks(x), composite.by_blocks(change));
        composite.each_block(
            machine,
            (&mut self.transfers[..], arrays),
            |_, block, (transfer, (x, change))| {
                transfer.gather(&self.grid, &self.values);
                let target = &mut Target {
                    x,
                    unit,
                    change,
                    accumulate,
                };
                let adder = Adder::new(&block.layout, roles, target);
                transfer.subgrid.prolong(machine, &block.layout, adder);
            },
        );
    }

    /// Replaces the right-hand side in `values` by the result of one V-cycle.
    fn cycle(&mut self, machine: &Machine) {
        let (stride, [columns, rows], right) = (self.grid.stride, self.grid.nodes(), &*self.values);
        let solution = self.operator.multigrid.cycle(
            machine,
            #[inline(always)]
            move |chunk, row| right.load(row * stride + chunk * WIDTH),
        );
        let values = &mut *self.values;
        machine.run(
            #[inline(always)]
            || {
                for row in 0..rows {
                    for chunk in 0..columns.div_ceil(WIDTH) {
                        values.store(row * stride + chunk * WIDTH, solution.load(chunk, row));
                    }
                }
            },
        );
    }
}
