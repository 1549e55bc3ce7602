//! Geometry, solvers and scratch arrays. None of it is state: all can be made again from the
//! set-up and a `State`, with the same bits.

use super::setup::Setup;
use super::side_callbacks::SideCallbacks;
use super::state::State;
use crate::compute::{Buffer, Machine};
use crate::error::{Result, try_list};
use crate::linear::{Accuracy, Elliptic};
use crate::mesh::Point;
use crate::mesh::block::Block;
use crate::mesh::pose::Frame;
use crate::motion::{Mover, Placement, Source};
use crate::overset::{Assembler, Composite, Fringe};
use std::sync::Arc;
use std::time::Instant;

/// Retired states kept for reuse: enough for a saved one, the start of an advance and a step.
const SPARE_STATES: usize = 4;

/// Counts and timings since the solver was made. They are not rolled back.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Statistics {
    /// Steps completed, with those inside an advance.
    pub steps: u64,
    /// Iterations of the pressure solver.
    pub pressure_iterations: u64,
    /// Iterations of the viscous solver.
    pub viscous_iterations: u64,
    /// Iterations for the implicit mesh motion.
    pub newton_iterations: u64,
    /// Iterations of the latest pressure solve.
    pub last_pressure_iterations: u64,
    /// Times that roles and donors were chosen.
    pub assemblies: u64,
    /// Cells in all blocks.
    pub cells: u64,
    /// Cells that are solved for at present.
    pub field_cells: u64,
    /// Cells that are interpolated at present.
    pub fringe_cells: u64,
    /// Wall-clock time spent stepping; the rest are parts of it.
    pub seconds: f64,
    /// Motion and inflow callbacks, metrics and interpolation weights.
    pub motion_seconds: f64,
    /// Choosing roles and donors.
    pub assembly_seconds: f64,
    /// The explicit terms.
    pub convection_seconds: f64,
    /// The viscous solves.
    pub viscous_seconds: f64,
    /// The projection.
    pub pressure_seconds: f64,
}

/// Charges the time since the last call to an account.
pub(crate) struct Stopwatch(Instant);

impl Stopwatch {
    pub(crate) fn start() -> Self {
        Self(Instant::now())
    }

    pub(crate) fn charge(&mut self, account: &mut f64) {
        let now = Instant::now();
        *account += (now - std::mem::replace(&mut self.0, now)).as_secs_f64();
    }
}

pub(crate) struct Work {
    pub composite: Composite,
    pub assembler: Assembler,
    pub mover: Mover,
    /// The step's donors, with weights for the present stage, and a number for each.
    pub(super) fringe: Fringe,
    pub(super) jumps: Vec<f64>,
    pub(super) viscous: Elliptic<2>,
    pub(super) pressure: Elliptic<1>,
    /// The velocity of the first of two stages, and where the blocks were then.
    pub(super) stage: [Buffer<f64>; 2],
    pub(super) stage_placements: Vec<Placement>,
    /// The known part of a stage's velocity.
    pub(super) known: [Buffer<f64>; 2],
    /// The gradient of the old pressure, and each block's angle and revision when it was taken.
    pub(super) gradient: [Buffer<f64>; 2],
    pub(super) gradient_keys: Vec<(f64, u64)>,
    /// The two sides of the pressure equation.
    pub(super) source: Buffer<f64>,
    pub(super) potential: Buffer<f64>,
    pub(super) points: [Vec<Point>; 2],
    /// Whether linear solves go beyond the tolerance.
    pub(super) polish: bool,
    spare: Vec<Arc<State>>,
}

/// All that a calculation needs besides the states.
pub(crate) struct Engine<'a> {
    pub machine: &'a Machine,
    pub setup: &'a Setup,
    pub sources: &'a [Source],
    pub side_callbacks: &'a [SideCallbacks],
    pub work: &'a mut Work,
    pub statistics: &'a mut Statistics,
}

impl Work {
    pub(crate) fn new(machine: &Machine, setup: &Setup) -> Result<Self> {
        let mut blocks: Vec<Block> = Vec::new();
        for (b, block) in setup.blocks.iter().enumerate() {
            let offset = blocks.last().map_or(0, |last| last.layout.range().end);
            let built = Block::new(
                machine,
                &block.grid,
                block.background,
                block.sides.map(|side| side.beyond()),
                offset,
            );
            blocks.push(built.map_err(|error| error.within(format_args!("block {b}")))?);
        }
        let composite = Composite::new(blocks);
        let (len, count, donors) = (
            composite.len,
            composite.blocks.len(),
            Fringe::usual_count(&composite),
        );
        Ok(Self {
            assembler: Assembler::new(&composite)?,
            mover: Mover::new(count),
            fringe: Fringe::new(&composite)?,
            jumps: try_list(donors)?,
            viscous: Elliptic::new("viscous solve", &composite, false)?,
            pressure: Elliptic::new("pressure solve", &composite, true)?,
            stage: Buffer::several(len)?,
            stage_placements: vec![Placement::default(); count],
            known: Buffer::several(len)?,
            gradient: Buffer::several(len)?,
            gradient_keys: vec![(0.0, 0); count],
            source: Buffer::new(len)?,
            potential: Buffer::new(len)?,
            points: [try_list(donors)?, try_list(donors)?],
            polish: false,
            spare: Vec::with_capacity(SPARE_STATES + 1),
            composite,
        })
    }

    /// Whether this was made for the same grids and the same kinds of side.
    pub(crate) fn fits(&self, setup: &Setup) -> bool {
        let blocks = &self.composite.blocks;
        blocks.len() == setup.blocks.len()
            && blocks.iter().zip(&setup.blocks).all(|(built, block)| {
                Arc::ptr_eq(&built.grid, &block.grid)
                    && built.beyond == block.sides.map(|side| side.beyond())
            })
    }

    /// A state that nothing else holds, with any contents.
    pub(crate) fn blank_state(&mut self) -> Result<Arc<State>> {
        match self
            .spare
            .iter_mut()
            .rposition(|state| Arc::get_mut(state).is_some())
        {
            Some(free) => Ok(self.spare.remove(free)),
            None => Ok(Arc::new(State::new(&self.composite)?)),
        }
    }

    pub(crate) fn copy_state(&mut self, state: &State) -> Result<Arc<State>> {
        let mut copy = self.blank_state()?;
        exclusive(&mut copy).assign(state)?;
        Ok(copy)
    }

    /// Keeps a state of these blocks, to be used again once no snapshot holds it.
    pub(crate) fn retire(&mut self, state: Arc<State>) {
        if !self.spare.iter().any(|kept| Arc::ptr_eq(kept, &state)) {
            self.spare.push(state);
        }
        if self.spare.len() > SPARE_STATES {
            let held = self
                .spare
                .iter()
                .position(|state| Arc::strong_count(state) > 1);
            self.spare.remove(held.unwrap_or(0));
        }
    }
}

/// Opens a state that came from `blank_state`.
pub(crate) fn exclusive(state: &mut Arc<State>) -> &mut State {
    Arc::get_mut(state).expect("a state under construction is not shared")
}

/// Moves the blocks. Call `Composite::index` before searching them.
pub(crate) fn place(
    machine: &Machine,
    setup: &Setup,
    composite: &mut Composite,
    placements: &[Placement],
) -> Result<()> {
    for (b, (block, placement)) in composite.blocks.iter_mut().zip(placements).enumerate() {
        block.frame = Frame::new(setup.blocks[b].pivot, placement.rigid);
        block
            .reshape(machine, &placement.deformation)
            .map_err(|error| error.within(format_args!("block {b}")))?;
    }
    Ok(())
}

impl Engine<'_> {
    /// Puts the geometry where `state` has it, ready for searches.
    pub(crate) fn go_to(&mut self, state: &State) -> Result<()> {
        place(
            self.machine,
            self.setup,
            &mut self.work.composite,
            &state.placements,
        )?;
        self.work.composite.index();
        Ok(())
    }

    pub(super) fn accuracy(&self, scale: f64) -> Accuracy {
        Accuracy {
            tolerance: self.setup.tolerance,
            scale,
            guess: 0.0,
            polish: self.work.polish,
            max_iterations: self.setup.max_iterations,
        }
    }
}
