//! Blocks and their sides.

use super::Solver;
use crate::error::{Result, fail, try_list};
use crate::flow::SideCallbacks;
use crate::flow::setup::{BlockSetup, Boundary};
use crate::flow::state::State;
use crate::flow::work::{Engine, Work};
use crate::mesh::grid::MAX_CELLS;
use crate::mesh::{Grid, Point, Side};
use crate::motion::{Source, Target, VectorField};
use crate::overset::MIN_LAYERS;
use std::sync::Arc;

const MAX_BLOCKS: usize = 10_000;

fn copy(grid: &Grid) -> Result<Grid> {
    let mut vertices = try_list(grid.vertices().len())?;
    vertices.extend_from_slice(grid.vertices());
    Grid::new(grid.cells()[0], grid.cells()[1], vertices)
}

impl Solver {
    /// Adds the Cartesian background, on increasing grid lines, and returns its block number. It
    /// bounds the domain, and its sides are walls until set otherwise.
    pub fn add_background(&mut self, x: &[f64], y: &[f64]) -> Result<usize> {
        self.add(BlockSetup::background(x, y)?)
    }

    /// Adds a background of equal cells.
    pub fn add_uniform_background(
        &mut self,
        min: Point,
        max: Point,
        cells: [usize; 2],
    ) -> Result<usize> {
        let [x, y] = Grid::rectangle(min, max, cells)?.lines();
        self.add_background(&x, &y)
    }

    /// Adds a block and returns its number. The inside of an O-grid and the body of a C-grid are
    /// walls, and all other sides overset, until set otherwise.
    pub fn add_block(&mut self, grid: &Grid) -> Result<usize> {
        self.add(BlockSetup::new(Arc::new(copy(grid)?), false))
    }

    fn add(&mut self, block: BlockSetup) -> Result<usize> {
        self.before_start("adding a block")?;
        if block.background && self.background().is_some() {
            fail!(
                WrongOrder,
                "there is a background already; add further grids as blocks"
            );
        }
        self.check_room(&block.grid, None)?;
        self.edit().blocks.push(block);
        self.sources.push(Source::default());
        self.side_callbacks.push(SideCallbacks::default());
        Ok(self.sources.len() - 1)
    }

    fn check_room(&self, grid: &Grid, instead_of: Option<usize>) -> Result<()> {
        let others = self
            .setup
            .blocks
            .iter()
            .enumerate()
            .filter(|&(b, _)| Some(b) != instead_of)
            .map(|(_, block)| &*block.grid);
        let (blocks, cells) = others.chain([grid]).fold((0, 0), |(blocks, cells), grid| {
            (blocks + 1, cells + grid.cells()[0] * grid.cells()[1])
        });
        if blocks > MAX_BLOCKS || cells > MAX_CELLS {
            fail!(
                OutOfMemory,
                "{blocks} blocks of {cells} cells in all are beyond the limits of {MAX_BLOCKS} and {MAX_CELLS}; use fewer"
            );
        }
        Ok(())
    }

    /// Gives a block another grid, in the coordinates of the block as it was added. Its pivot, pose
    /// and motion stay, and so do its sides if the grid is of the same kind. Once the run has
    /// begun, the flow is interpolated onto the new grid and carries on.
    pub fn replace_block(&mut self, block: usize, grid: &Grid) -> Result<()> {
        let old = self.movable(block)?;
        self.check_room(grid, Some(block))?;
        let mut new = BlockSetup {
            pivot: old.pivot,
            leader: old.leader,
            initial_rigid: old.initial_rigid,
            ..BlockSetup::new(Arc::new(copy(grid)?), false)
        };
        let alike = new.sides == BlockSetup::default_sides(&old.grid, false);
        if alike {
            new.sides = old.sides;
        }
        if self.setup.hold
            && !(alike
                && grid.cells() == old.grid.cells()
                && grid.topology() == old.grid.topology())
        {
            fail!(
                Mismatch,
                "block {block}: while roles and donors are held, a new grid needs the same {:?} cells and topology; fix the cell counts or release the hold",
                old.grid.cells()
            );
        }
        let mut setup = (*self.setup).clone();
        setup.blocks[block] = new;
        if setup.started {
            let before = self.ready()?;
            let mut work = Work::new(&self.machine, &setup)?;
            let (mut state, mut statistics) = (State::new(&work.composite)?, self.statistics);
            let mut engine = Engine {
                machine: &self.machine,
                setup: &setup,
                sources: &self.sources,
                side_callbacks: &self.side_callbacks,
                work: &mut work,
                statistics: &mut statistics,
            };
            engine.carry_over(self.composite(), &before, block, &mut state)?;
            (self.state, self.work, self.statistics) =
                (Some(Arc::new(state)), Some(work), statistics);
            self.incomplete = None;
        }
        self.setup = Arc::new(setup);
        let source = &mut self.sources[block];
        if !source.target.positions.is_empty() {
            source.target = Target::default();
        }
        self.touch();
        Ok(())
    }

    /// A block's grid as it was added or last replaced.
    pub fn grid(&self, block: usize) -> Result<Grid> {
        copy(&self.block(block)?.grid)
    }

    /// Sets the condition on a side, and drops its inflow callback. Making a side of the background
    /// periodic does so for the opposite one too. Once the run has begun, sides can no longer
    /// become, or cease to be, overset or periodic.
    pub fn set_boundary(&mut self, block: usize, side: Side, boundary: Boundary) -> Result<()> {
        let old = self.boundary(block, side)?;
        self.block(block)?
            .check_side(side, boundary)
            .map_err(|error| error.within(format_args!("block {block}")))?;
        if old.beyond() != boundary.beyond() {
            self.before_start("changing whether a side is overset or periodic")?;
        }
        if old != boundary {
            let sides = &mut self.edit().blocks[block].sides;
            sides[side as usize] = boundary;
            if boundary == Boundary::Periodic || old == Boundary::Periodic {
                sides[side.opposite() as usize] = if old == Boundary::Periodic {
                    Boundary::Wall { sliding: 0.0 }
                } else {
                    boundary
                };
            }
        }
        self.touch();
        self.side_callbacks[block].inflows[side as usize] = None;
        self.side_callbacks[block].lacks_inflow[side as usize] = false;
        Ok(())
    }

    /// Makes a side an inflow whose velocity is a function of time and position.
    pub fn set_inflow(&mut self, block: usize, side: Side, velocity: VectorField) -> Result<()> {
        self.set_boundary(block, side, Boundary::Inflow { velocity: [0.0; 2] })?;
        self.side_callbacks[block].inflows[side as usize] = Some(velocity);
        Ok(())
    }

    /// The condition on a side. The seam of an O-grid reads as periodic.
    pub fn boundary(&self, block: usize, side: Side) -> Result<Boundary> {
        Ok(self.block(block)?.sides[side as usize])
    }

    /// Sets how many layers of cells the blocks share at least, with both fringes. The default is 5.
    pub fn set_overlap_layers(&mut self, layers: usize) -> Result<()> {
        self.before_start("changing the overlap")?;
        if layers < MIN_LAYERS {
            fail!(
                Overlap,
                "an overlap of {layers} layers is too little for two fringe layers on each side; give at least {MIN_LAYERS}"
            );
        }
        self.edit().layers = layers;
        Ok(())
    }

    /// The number of overlap layers.
    pub fn overlap_layers(&self) -> usize {
        self.setup.layers
    }

    /// Keeps the present roles and donor cells, or lets them change again. While they are held,
    /// results are smooth functions of shapes and motions, as finite differences need, and a change
    /// that outruns the donors is refused. Holding begins the run.
    pub fn hold_overset(&mut self, hold: bool) -> Result<()> {
        if hold {
            self.ready()?;
            Arc::make_mut(&mut self.setup).start();
        }
        self.edit().hold = hold;
        Ok(())
    }

    /// The number of blocks, with the background.
    pub fn block_count(&self) -> usize {
        self.setup.blocks.len()
    }

    /// A block's numbers of cells along `i` and `j`.
    pub fn cells(&self, block: usize) -> Result<[usize; 2]> {
        Ok(self.block(block)?.grid.cells())
    }

    fn background(&self) -> Option<&Grid> {
        self.setup
            .blocks
            .iter()
            .find(|block| block.background)
            .map(|block| &*block.grid)
    }

    /// The lower left and upper right corner of the background, if there is one.
    pub fn background_bounds(&self) -> Option<[Point; 2]> {
        self.background().map(|grid| {
            [
                grid.vertex(0, 0),
                grid.vertex(grid.cells()[0], grid.cells()[1]),
            ]
        })
    }

    /// The square root of the area of the background's cell nearest to `at`.
    pub fn background_spacing(&self, at: Point) -> Option<f64> {
        let lines = self.background()?.lines();
        let [width, height] = [0, 1].map(|d| {
            let n = lines[d]
                .partition_point(|&line| line <= at[d])
                .clamp(1, lines[d].len() - 1);
            lines[d][n] - lines[d][n - 1]
        });
        Some((width * height).sqrt())
    }

    pub(super) fn movable(&self, block: usize) -> Result<&BlockSetup> {
        let found = self.block(block)?;
        if found.background {
            fail!(
                InvalidArgument,
                "block {block} is the background, which neither moves nor changes; use a block on top of it"
            );
        }
        Ok(found)
    }
}
