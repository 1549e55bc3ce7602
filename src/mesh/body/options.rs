//! What a host may choose about a body's block.

use crate::error::{Result, fail, finite, positive};
use crate::mesh::grid::check_size;

/// Below a half, layers would soon grow too steeply from one to the next. At 100, the smallest
/// default block has 8 million cells.
const REFINEMENTS: std::ops::RangeInclusive<f64> = 0.5..=100.0;

/// How to mesh an outline. Whatever is `None` follows from the outline and the outer cell size.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct MeshOptions {
    /// The number of cells along the wall.
    pub cells_around: Option<usize>,
    /// The number of cells from the wall to the outside.
    pub layers: Option<usize>,
    /// The height of the cells on the wall.
    pub wall_spacing: Option<f64>,
    /// The distance from the wall to the outside.
    pub thickness: Option<f64>,
    /// Multiplies the cells along and across the block that the outer cell size and the other
    /// options describe, from 0.5 to 100. The block keeps its extent and the distribution of its
    /// cells, so each of them shrinks by this factor, as a convergence study needs.
    pub refinement: Option<f64>,
}

impl MeshOptions {
    pub(crate) fn check_refinement(factor: f64) -> Result<()> {
        finite("the refinement", &[factor])?;
        if !REFINEMENTS.contains(&factor) {
            fail!(
                InvalidArgument,
                "the refinement is {factor}; give a factor from {} to {}",
                REFINEMENTS.start(),
                REFINEMENTS.end()
            );
        }
        Ok(())
    }

    pub(super) fn check(&self) -> Result<()> {
        self.refinement.map_or(Ok(()), Self::check_refinement)?;
        if let Some(height) = self.wall_spacing {
            positive("the wall spacing", height)?;
        }
        if let Some(thickness) = self.thickness {
            positive("the block's thickness", thickness)?;
        }
        check_size(self.cells_around.unwrap_or(8), self.layers.unwrap_or(8))
    }
}
