//! Adding, replacing and describing blocks.

use super::Solver;
use super::life_cycle::LifeCycle;
use super::workspace::Workspace;
use crate::compute::try_list;
use crate::error::{Result, fail};
use crate::flow::setup::BlockSetup;
use crate::flow::side_callbacks::SideCallbacks;
use crate::flow::{Inputs, remesh};
use crate::mesh::grid::MAX_CELLS;
use crate::mesh::{Grid, Point};
use crate::motion::{Source, Target};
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
        let mut callbacks = self.side_callbacks.clone();
        if !alike {
            callbacks[block] = SideCallbacks::default();
        }
        if self.life_cycle.has_begun() {
            let before = self.flow_state()?;
            let mut workspace = Workspace::new(&self.machine, &setup)?;
            let inputs = Inputs {
                machine: &self.machine,
                setup: &setup,
                sources: &self.sources,
                callbacks: &callbacks,
            };
            let (old, mut statistics) = ((self.composite(), &*before), self.statistics);
            let mut state =
                remesh::carry_over(inputs, &mut workspace.geometry, &mut statistics, old, block)?;
            workspace.complete(inputs, &mut state, &mut statistics)?;
            self.life_cycle = LifeCycle::Running(Arc::new(state));
            (self.workspace, self.statistics) = (Some(workspace), statistics);
        }
        self.side_callbacks = callbacks;
        self.setup = Arc::new(setup);
        let source = &mut self.sources[block];
        if !source.target.positions.is_empty() {
            source.target = Target::default();
        }
        self.life_cycle.forget_derived();
        Ok(())
    }

    /// A block's grid as it was added or last replaced.
    pub fn grid(&self, block: usize) -> Result<Grid> {
        copy(&self.block(block)?.grid)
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
            let state = self.flow_state()?;
            if !self.life_cycle.has_begun() {
                self.life_cycle = LifeCycle::Running(state);
                Arc::make_mut(&mut self.setup).drop_initial_fields();
            }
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
