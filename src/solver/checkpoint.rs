//! Checkpoint files.

use super::{Snapshot, Solver};
use crate::error::Result;
use crate::flow::drive::Drive;
use crate::io::checkpoint::{self, Callbacks};
use std::path::Path;
use std::sync::Arc;

impl Solver {
    /// Writes all that a snapshot holds. A failed write leaves an existing file whole.
    pub fn write_checkpoint(&mut self, path: &Path) -> Result<()> {
        let state = self.ready()?;
        checkpoint::write(path, &self.setup, self.composite(), &state, &self.drives)?;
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
        self.drives
            .resize_with(saved.callbacks.len(), Drive::default);
        for (drive, Callbacks { motion, inflows }) in self.drives.iter_mut().zip(saved.callbacks) {
            drive.lacks_callback = motion && drive.callback.is_none();
            drive.lacks_inflow =
                std::array::from_fn(|side| inflows[side] && drive.inflows[side].is_none());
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
