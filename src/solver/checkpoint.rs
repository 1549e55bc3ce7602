//! Checkpoint files.

use super::{Snapshot, Solver};
use crate::error::Result;
use crate::flow::SideCallbacks;
use crate::io::checkpoint::{self, Callbacks};
use crate::motion::Source;
use std::path::Path;
use std::sync::Arc;

impl Solver {
    /// Writes all that a snapshot holds. A failed write leaves an existing file whole.
    pub fn write_checkpoint(&mut self, path: &Path) -> Result<()> {
        let state = self.ready()?;
        checkpoint::write(
            path,
            &self.setup,
            self.composite(),
            &state,
            &self.sources,
            &self.side_callbacks,
        )?;
        // The run goes on from the complete state, as it would from the file.
        self.incomplete = None;
        Ok(())
    }

    /// Resumes, bit for bit, from a checkpoint. An empty solver takes its grids and options from the
    /// file; one that has been set up must have the same blocks, and keeps its callbacks. Callbacks
    /// that the run had must be given again before the next step.
    pub fn read_checkpoint(&mut self, path: &Path) -> Result<()> {
        let saved = checkpoint::read(path, &self.machine)?;
        if self.block_count() > 0 {
            self.check_match(&format!("the checkpoint {}", path.display()), &saved.setup)?;
        }
        self.sources
            .resize_with(saved.callbacks.len(), Source::default);
        self.side_callbacks
            .resize_with(saved.callbacks.len(), SideCallbacks::default);
        let blocks = self.sources.iter_mut().zip(&mut self.side_callbacks);
        for ((source, sides), Callbacks { motion, inflows }) in blocks.zip(saved.callbacks) {
            source.lacks_callback = motion && source.callback.is_none();
            sides.lacks_inflow =
                std::array::from_fn(|side| inflows[side] && sides.inflows[side].is_none());
        }
        let lineage = Arc::clone(&self.lineage);
        self.adopt(&Snapshot {
            setup: Arc::new(saved.setup),
            state: Arc::new(saved.state),
            targets: saved.targets,
            lineage,
        });
        self.work = Some(saved.work);
        Ok(())
    }
}
