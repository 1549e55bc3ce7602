//! The safe interface: checks each call, and commits its result only once nothing can fail.

mod blocks;
mod checkpoint;
mod moments;
mod motion;
mod options;
mod output;
mod report;
mod results;
mod snapshot;
mod stepping;
mod wall;

pub use output::Picture;
pub use report::Report;
pub use results::Field;
pub use snapshot::Snapshot;
pub use stepping::Progress;
pub use wall::{Load, Loads};

use crate::compute::Machine;
use crate::error::{Error, ErrorKind, Result, fail};
use crate::flow::SideCallbacks;
use crate::flow::setup::{BlockSetup, Setup};
use crate::flow::state::State;
use crate::flow::work::{Engine, Statistics, Work, exclusive};
use crate::motion::Source;
use crate::overset::Composite;
use std::sync::Arc;

/// A flow on overlapping blocks.
///
/// Add a background and blocks, set the fluid and the boundaries, then step. Blocks are numbered
/// from 0 in the order added. Arrays run with `i` fastest. Quantities are dimensional, and loads
/// are those of the fluid on the body, per unit span. **A call that fails changes nothing.**
///
/// Queries take `&mut self` because the blocks are assembled by the first call that needs it.
///
/// ```
/// use chimflow::{Boundary, Grid, Side, Solver, When};
///
/// let mut flow = Solver::new();
/// let channel = flow.add_uniform_background([-4.0, -4.0], [8.0, 4.0], [48, 32])?;
/// let body = flow.add_block(&Grid::polar([0.0, 0.0], [0.5, 2.5], [48, 20], 6.0)?)?;
/// flow.set_boundary(channel, Side::IMin, Boundary::Inflow { velocity: [1.0, 0.0] })?;
/// flow.set_boundary(channel, Side::IMax, Boundary::Outflow { pressure: 0.0 })?;
/// flow.set_viscosity(0.025)?;
/// flow.advance(1.0)?;
/// assert!(flow.loads(body, When::End)?.total().force[0] > 0.0);
/// # Ok::<(), chimflow::Error>(())
/// ```
pub struct Solver {
    setup: Arc<Setup>,
    /// `None` until first needed, and again whenever the set-up changes before the run has begun.
    state: Option<Arc<State>>,
    /// What `state` was before a query completed it. A change of set-up goes back to this, so that
    /// a query, or a call that failed, has no effect on what follows.
    incomplete: Option<Arc<State>>,
    /// Why the assembly in `state` cannot be run on.
    problem: Option<Error>,
    sources: Vec<Source>,
    side_callbacks: Vec<SideCallbacks>,
    progress: Option<Progress>,
    machine: Machine,
    work: Option<Work>,
    /// Whether the geometry in `work` is that of `state`.
    placed: bool,
    statistics: Statistics,
    /// Shared with clones and snapshots, which therefore fit whatever was replaced since.
    lineage: Arc<()>,
}

impl Default for Solver {
    fn default() -> Self {
        Self::new()
    }
}

impl std::fmt::Debug for Solver {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        out.debug_struct("Solver")
            .field("blocks", &self.block_count())
            .field("time", &self.time())
            .finish_non_exhaustive()
    }
}

impl Solver {
    /// A solver without blocks, on one thread.
    pub fn new() -> Self {
        Self {
            setup: Arc::default(),
            state: None,
            incomplete: None,
            problem: None,
            sources: Vec::new(),
            side_callbacks: Vec::new(),
            progress: None,
            machine: Machine::serial(),
            work: None,
            placed: false,
            statistics: Statistics::default(),
            lineage: Arc::default(),
        }
    }

    fn block(&self, block: usize) -> Result<&BlockSetup> {
        match self.setup.blocks.get(block) {
            Some(found) => Ok(found),
            None => fail!(
                InvalidArgument,
                "there is no block {block}; {} have been added, numbered from 0",
                self.block_count()
            ),
        }
    }

    fn before_start(&self, what: &str) -> Result<()> {
        if self.setup.started {
            fail!(
                WrongOrder,
                "{what} is not possible once the run has begun; do it before the first step"
            );
        }
        Ok(())
    }

    /// Forgets what was derived from the set-up and the callbacks: before the run, the whole state.
    fn touch(&mut self) {
        if let Some(state) = self.incomplete.take() {
            self.state = Some(state);
        }
        if !self.setup.started {
            (self.state, self.problem) = (None, None);
        }
    }

    fn edit(&mut self) -> &mut Setup {
        self.touch();
        Arc::make_mut(&mut self.setup)
    }

    /// Runs a calculation. After a failure the geometry is elsewhere, and the scratch arrays may
    /// hold NaN, which a zero coefficient does not cancel.
    fn compute<T>(&mut self, calculation: impl FnOnce(&mut Engine) -> Result<T>) -> Result<T> {
        self.placed = false;
        let mut work = match self.work.take().filter(|work| work.fits(&self.setup)) {
            Some(work) => work,
            None => Work::new(&self.machine, &self.setup)?,
        };
        let (machine, setup, sources, statistics) = (
            &self.machine,
            &*self.setup,
            &self.sources[..],
            &mut self.statistics,
        );
        let outcome = calculation(&mut Engine {
            machine,
            setup,
            sources,
            side_callbacks: &self.side_callbacks,
            work: &mut work,
            statistics,
        });
        self.placed = outcome.is_ok();
        let spoilt = outcome.as_ref().is_err_and(|error| {
            matches!(error.kind(), ErrorKind::Diverged | ErrorKind::NotConverged)
        });
        self.work = Some(work).filter(|_| !spoilt);
        outcome
    }

    /// The state with its geometry in place. Its assembly may have a `problem`.
    fn surveyed(&mut self) -> Result<Arc<State>> {
        if self.setup.blocks.is_empty() {
            fail!(
                WrongOrder,
                "there is no grid yet; add a background or a block first"
            );
        }
        let Some(state) = self.state.clone() else {
            let (state, problem) = self.compute(|engine| engine.initial_state())?;
            self.problem = problem;
            return Ok(Arc::clone(self.state.insert(state)));
        };
        if !self.placed {
            self.compute(|engine| engine.go_to(&state))?;
        }
        Ok(state)
    }

    /// The complete state, with its geometry in place.
    fn ready(&mut self) -> Result<Arc<State>> {
        let state = self.surveyed()?;
        if let Some(problem) = &self.problem {
            return Err(problem.clone());
        }
        if self.is_complete(&state) {
            return Ok(state);
        }
        let complete = self.compute(|engine| {
            let mut copy = engine.work.copy_state(&state)?;
            if state.history.needs_projection {
                engine.project_initial(exclusive(&mut copy))?
            } else {
                engine.derive(exclusive(&mut copy))?
            }
            Ok(copy)
        })?;
        self.incomplete = Some(state).filter(|_| self.setup.started);
        Ok(Arc::clone(self.state.insert(complete)))
    }

    /// As `ready`, for calls that do not look at the geometry. After a rollback, measuring a
    /// deformed block again would cost a tenth of a step.
    fn complete(&mut self) -> Result<Arc<State>> {
        let built = self.problem.is_none()
            && self
                .work
                .as_ref()
                .is_some_and(|work| work.fits(&self.setup));
        match &self.state {
            Some(state) if built && self.is_complete(state) => Ok(Arc::clone(state)),
            _ => self.ready(),
        }
    }

    fn is_complete(&self, state: &State) -> bool {
        state.rates.valid_for == Some((self.setup.kinematic_viscosity(), self.setup.scheme))
            && !state.history.needs_projection
    }

    /// Only after `surveyed`, `ready` or `complete`.
    fn built(&self) -> &Work {
        self.work.as_ref().expect("the blocks have been built")
    }

    fn composite(&self) -> &Composite {
        &self.built().composite
    }
}
