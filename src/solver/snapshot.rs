//! Rollback and cloning. States are immutable and shared, so neither copies a field.

use super::Solver;
use crate::compute::Machine;
use crate::error::{Result, fail};
use crate::flow::setup::Setup;
use crate::flow::state::State;
use crate::motion::{Target, TargetKind};
use std::sync::Arc;

/// A solver at one moment: its grids, options, flow and pending targets. Callbacks, threads and
/// statistics are not part of it.
#[derive(Clone)]
pub struct Snapshot {
    pub(super) setup: Arc<Setup>,
    pub(super) state: Arc<State>,
    pub(super) targets: Vec<(usize, Target)>,
    pub(super) lineage: Arc<()>,
}

impl std::fmt::Debug for Snapshot {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        out.debug_struct("Snapshot")
            .field("time", &self.state.history.time)
            .finish_non_exhaustive()
    }
}

impl Solver {
    /// An independent solver in the same state, with the same callbacks and number of threads.
    pub fn try_clone(&self) -> Result<Self> {
        Ok(Self {
            setup: Arc::clone(&self.setup),
            state: self.state.clone(),
            incomplete: self.incomplete.clone(),
            problem: self.problem.clone(),
            sources: self.sources.clone(),
            side_callbacks: self.side_callbacks.clone(),
            progress: self.progress.clone(),
            machine: Machine::new(self.machine.threads())?,
            work: None,
            placed: false,
            statistics: self.statistics,
            lineage: Arc::clone(&self.lineage),
        })
    }

    /// Remembers the present state, to be restored any number of times.
    pub fn save(&mut self) -> Result<Snapshot> {
        let state = self.complete()?;
        // The run goes on from the complete state, as it would after a restore.
        self.incomplete = None;
        let pending = self
            .sources
            .iter()
            .enumerate()
            .filter(|(_, source)| source.target.kind != TargetKind::None);
        let targets = pending
            .map(|(b, source)| (b, source.target.clone()))
            .collect();
        Ok(Snapshot {
            setup: Arc::clone(&self.setup),
            state,
            targets,
            lineage: Arc::clone(&self.lineage),
        })
    }

    /// Goes back, bit for bit, to a snapshot of this solver or of one with the same blocks.
    pub fn restore(&mut self, snapshot: &Snapshot) -> Result<()> {
        if snapshot.setup.blocks.len() != self.block_count()
            || !Arc::ptr_eq(&snapshot.lineage, &self.lineage)
        {
            self.check_match("the snapshot", &snapshot.setup)?;
        }
        self.adopt(snapshot);
        // A state from before the run was derived from the callbacks of that time.
        if self.sources.iter().any(|source| source.callback.is_some())
            || self
                .side_callbacks
                .iter()
                .flat_map(|sides| &sides.inflows)
                .any(Option::is_some)
        {
            self.touch();
        }
        Ok(())
    }

    pub(super) fn check_match(&self, what: &str, other: &Setup) -> Result<()> {
        if other.blocks.len() != self.block_count() {
            fail!(
                Mismatch,
                "{what} has {} blocks and this solver {}; use it with the set-up that it came from",
                other.blocks.len(),
                self.block_count()
            );
        }
        for (b, (theirs, ours)) in other.blocks.iter().zip(&self.setup.blocks).enumerate() {
            let ([ni, nj], [own_ni, own_nj]) = (theirs.grid.cells(), ours.grid.cells());
            if [ni, nj] != [own_ni, own_nj] {
                fail!(
                    Mismatch,
                    "block {b} has {ni} by {nj} cells in {what} and {own_ni} by {own_nj} in this solver; use it with the set-up that it came from"
                );
            }
            if theirs.background != ours.background || !is_alike(&theirs.grid, &ours.grid) {
                fail!(
                    Mismatch,
                    "block {b} has another shape in {what} than in this solver; use it with the set-up that it came from"
                );
            }
        }
        Ok(())
    }

    pub(super) fn adopt(&mut self, snapshot: &Snapshot) {
        self.incomplete = None;
        let left = self.state.replace(Arc::clone(&snapshot.state));
        if let (Some(left), Some(work)) = (
            left,
            self.work.as_mut().filter(|work| work.fits(&self.setup)),
        ) {
            work.retire(left);
        }
        (self.setup, self.problem, self.placed) = (Arc::clone(&snapshot.setup), None, false);
        self.sources
            .iter_mut()
            .for_each(|source| source.target.kind = TargetKind::None);
        for (b, target) in &snapshot.targets {
            let own = &mut self.sources[*b].target;
            own.kind = target.kind;
            own.positions.clone_from(&target.positions);
            own.velocities.clone_from(&target.velocities);
        }
    }
}

/// Whether two grids of the same size differ by round-off at most, as they may between machines.
fn is_alike(a: &crate::Grid, b: &crate::Grid) -> bool {
    let (a, b) = (a.vertices().as_flattened(), b.vertices().as_flattened());
    let size = a.iter().fold(0.0f64, |size, x| size.max(x.abs()));
    a.iter().zip(b).all(|(a, b)| (a - b).abs() <= 1e-9 * size)
}
