//! Copies of a block's arrays, taken through the public queries, for the writers of files.

use crate::error::{Result, try_vec};
use crate::{Field, Point, Role, Solver};

/// A block's mesh as it is now.
pub(super) struct BlockView {
    pub block: usize,
    pub ni: usize,
    pub nj: usize,
    pub vertices: Vec<Point>,
    pub roles: Vec<Role>,
}

impl BlockView {
    pub fn of(solver: &mut Solver, block: usize) -> Result<Self> {
        let [ni, nj] = solver.cells(block)?;
        let mut vertices = try_vec([0.0; 2], (ni + 1) * (nj + 1))?;
        let mut roles = try_vec(Role::Hole, ni * nj)?;
        solver.vertices(block, &mut vertices)?;
        solver.roles(block, &mut roles)?;
        Ok(Self {
            block,
            ni,
            nj,
            vertices,
            roles,
        })
    }

    pub fn field(&self, solver: &mut Solver, field: Field) -> Result<Vec<f64>> {
        let mut values = try_vec(0.0, self.roles.len())?;
        solver.field(self.block, field, &mut values)?;
        Ok(values)
    }
}

/// The number of blocks, of which a file needs at least one.
pub(super) fn blocks_to_write(solver: &Solver) -> Result<usize> {
    match solver.block_count() {
        0 => crate::error::fail!(
            WrongOrder,
            "there is nothing to write yet; add a background or a block first"
        ),
        count => Ok(count),
    }
}
