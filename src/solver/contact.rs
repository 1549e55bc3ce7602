//! Bodies that come close and touch.

use super::Solver;
use crate::error::{Result, fail, moderate, positive};
use crate::flow::near_pairs::{self, NearPair};

impl Solver {
    /// Lets bodies approach each other and the background's walls to no gap at all. Their loads then
    /// include the lubrication that the cells cannot resolve. The force of solid contact is the
    /// host's. A change during a run carries the flow over, as adding a block does.
    pub fn allow_contact(&mut self, allow: bool) -> Result<()> {
        if allow != self.setup.allows_contact {
            self.reopen()?;
            self.edit().allows_contact = allow;
        }
        Ok(())
    }

    /// Sets the height of the walls' roughness: to the fluid, no gap is narrower. It bounds the force
    /// of lubrication, and lets a contact leak. `None` is the default, which is 1/2000 of the diameter
    /// of a circle with the smallest body's perimeter.
    pub fn set_roughness(&mut self, height: Option<f64>) -> Result<()> {
        if let Some(height) = height {
            positive("the roughness", height)?;
            moderate("the roughness or its inverse", &[height, 1.0 / height])?;
        }
        if height != self.setup.roughness {
            if self.setup.allows_contact {
                self.reopen()?;
            }
            self.edit().roughness = height;
        }
        Ok(())
    }

    /// The places where a body is within about three faces of another wall.
    pub fn near_pairs(&mut self) -> Result<Vec<NearPair>> {
        if !self.setup.allows_contact {
            fail!(
                WrongOrder,
                "near pairs are found only where contact is allowed; allow it first"
            );
        }
        let state = self.mesh_state()?;
        Ok(near_pairs::find(
            &self.machine,
            &self.setup,
            self.composite(),
            &state.boundary.velocity,
        ))
    }
}
