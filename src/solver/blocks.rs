//! Adding, replacing and describing blocks.

use super::Solver;
use super::life_cycle::LifeCycle;
use super::workspace::Workspace;
use crate::compute::try_list;
use crate::error::{Result, fail};
use crate::flow::Inputs;
use crate::flow::remesh::{Earlier, carry_over};
use crate::flow::setup::BlockSetup;
use crate::flow::side_callbacks::SideCallbacks;
use crate::mesh::grid::MAX_CELLS;
use crate::mesh::{Grid, Point, Topology};
use crate::motion::Source;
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
    /// walls, and all other sides overset, until set otherwise. During a run, the flow is carried over
    /// to the new block by the next step or query.
    pub fn add_block(&mut self, grid: &Grid) -> Result<usize> {
        self.add(BlockSetup::new(Arc::new(copy(grid)?), false))
    }

    pub(super) fn add(&mut self, mut block: BlockSetup) -> Result<usize> {
        if block.background {
            self.before_start("adding a background")?;
        }
        if block.background && self.background().is_some() {
            fail!(
                WrongOrder,
                "there is a background already; add further grids as blocks"
            );
        }
        self.check_room(&block.grid, None)?;
        self.reopen()?;
        block.serial = self.next_serial;
        match block.background {
            true => self.edit_domain(|setup| setup.blocks.push(block))?,
            false => self.edit().blocks.push(block),
        }
        self.next_serial += 1;
        self.sources.push(Source::default());
        self.side_callbacks.push(SideCallbacks::default());
        Ok(self.sources.len() - 1)
    }

    pub(super) fn check_room(&self, grid: &Grid, instead_of: Option<usize>) -> Result<()> {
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
    /// begun, the flow is carried over to the new grid and goes on.
    pub fn replace_block(&mut self, block: usize, grid: &Grid) -> Result<()> {
        let (old, mut new) = (
            self.movable(block)?,
            BlockSetup::new(Arc::new(copy(grid)?), false),
        );
        if old.is_attached() && grid.topology() == Topology::Open {
            new.sides[..2].copy_from_slice(&old.sides[..2]);
        }
        self.replace(block, new)
    }

    pub(super) fn replace(&mut self, block: usize, new: BlockSetup) -> Result<()> {
        let (old, grid) = (self.movable(block)?, Arc::clone(&new.grid));
        self.check_room(&grid, Some(block))?;
        let mut new = BlockSetup {
            serial: old.serial,
            pivot: old.pivot,
            leader: old.leader,
            initial_rigid: old.initial_rigid,
            ..new
        };
        let defaults = |block: &BlockSetup| BlockSetup::default_sides(&block.grid, false);
        let alike = defaults(&new) == defaults(old) && new.is_attached() == old.is_attached();
        // An attached block's ends come with its grid.
        let kept = if new.is_attached() { 2..4 } else { 0..4 };
        if alike {
            new.sides[kept.clone()].copy_from_slice(&old.sides[kept]);
        }
        if self.present_rigid(block).is_some()
            && let Some(refusal) = new.body.take().and_then(|body| body.refusal.clone())
        {
            return Err(refusal);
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
            let earlier = Earlier {
                state: self.flow_state()?,
                setup: Arc::clone(&self.setup),
            };
            let mut workspace = Workspace::new(&self.machine, &setup)?;
            let inputs = Inputs {
                machine: &self.machine,
                setup: &setup,
                sources: &self.sources,
                callbacks: &callbacks,
            };
            let (old, mut statistics) = ((self.composite(), &earlier), self.statistics);
            let (mut state, problem) =
                carry_over(inputs, &mut workspace.geometry, &mut statistics, old)?;
            problem.map_or(Ok(()), Err)?;
            let balanced = (state.stems_from_steady()).then(|| &*earlier.state.derived.outflow);
            workspace.complete(inputs, &mut state, balanced, &mut statistics)?;
            self.life_cycle = LifeCycle::Running(Arc::new(state));
            (self.workspace, self.statistics) = (Some(workspace), statistics);
        }
        self.side_callbacks = callbacks;
        self.setup = Arc::new(setup);
        self.drop_points_target(block);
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
                self.end_set_up();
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
        let bounds = self.setup.domain()?.bounds();
        Some([bounds.min, bounds.max])
    }

    /// The square root of the area of the background's cell nearest to `at`.
    pub fn background_spacing(&self, at: Point) -> Option<f64> {
        Some(self.background()?.cartesian_spacing(at))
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
