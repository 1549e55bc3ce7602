//! Fringe cells (section 4.8) and the cells that a moving hole uncovers (section 4.10).
//!
//! Such a cell k takes the polynomial of the field cell i, in another block, whose centre is
//! nearest to its own. Its row in every system is
//!
//! ```text
//! Φ_k − P_i(x_k) = 0
//! ```

use super::geometry::Geometry;
use super::reconstruction::{Combination, Reconstruction, scaled};
use crate::error::{Result, fail};

/// The class of a cell (section 2).
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Class {
    Field,
    /// Interpolated from this block.
    Fringe {
        donor_block: usize,
    },
    /// A hole now, but active later in the step. It is interpolated from any other block.
    Newborn,
    Hole,
}

/// A cell that is interpolated, and the cell whose polynomial it takes.
pub(super) struct Receptor {
    pub cell: usize,
    pub donor: usize,
}

/// Finds the donor of every fringe cell and newborn cell.
pub(super) fn receptors(geometry: &Geometry, classes: &[Class]) -> Result<Vec<Receptor>> {
    let mesh = &geometry.mesh;
    let field_cells: Vec<Vec<usize>> = (mesh.blocks.iter().cloned())
        .map(|cells| cells.filter(|&i| classes[i] == Class::Field).collect())
        .collect();
    let mut receptors = Vec::new();
    for (cell, &class) in classes.iter().enumerate() {
        let blocks = match class {
            Class::Fringe { donor_block } => donor_block..donor_block + 1,
            Class::Newborn => 0..mesh.blocks.len(),
            Class::Field | Class::Hole => continue,
        };
        let mut nearest = (f64::INFINITY, None);
        for block in blocks.filter(|&block| block != mesh.cells[cell].block) {
            for &candidate in &field_cells[block] {
                let distance = geometry.separation(candidate, cell).norm_squared();
                if distance < nearest.0 {
                    nearest = (distance, Some(candidate));
                }
            }
        }
        let Some(donor) = nearest.1 else {
            fail!(
                NoDonor,
                "{} has no field cell of another block to take its values from; widen the overlap",
                mesh.describe(cell)
            );
        };
        receptors.push(Receptor { cell, donor });
    }
    Ok(receptors)
}

impl Receptor {
    /// Φ_k − P_i(x_k).
    pub(super) fn row(&self, geometry: &Geometry, field: &Reconstruction) -> Combination {
        let offset = geometry.separation(self.donor, self.cell);
        let interpolated = field.of(self.donor).value(offset);
        scaled(-1.0, interpolated)
            .chain([(self.cell, 1.0)])
            .collect()
    }
}
