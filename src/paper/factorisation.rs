//! Sparse LU factorisations, of which the latest are kept: a mesh at rest repeats its matrices.

use crate::error::{Error, ErrorKind, Result};
use faer::dyn_stack::{MemBuffer, MemStack};
use faer::sparse::linalg::LuError;
use faer::sparse::linalg::lu::{LuRef, NumericLu, SymbolicLu, factorize_symbolic_lu};
use faer::sparse::{SparseColMatRef, SymbolicSparseColMatRef};
use faer::{Conj, MatMut, Par};
use sprs::CsMat;

/// A step has two systems for each of u, v and p: its equation, and the interpolation alone.
const KEPT: usize = 6;

struct Factorisation {
    matrix: CsMat<f64>,
    symbolic: SymbolicLu<usize>,
    numeric: NumericLu<usize, f64>,
}

/// The latest factorisations, oldest first. No result depends on what is kept here.
#[derive(Default)]
pub(super) struct Factorisations(Vec<Factorisation>);

impl Factorisations {
    /// Replaces `right_side` by the solution of the square system.
    pub(super) fn solve(&mut self, matrix: CsMat<f64>, right_side: &mut [f64]) -> Result<()> {
        if right_side.is_empty() {
            return Ok(());
        }
        let factorisation = match self.0.iter().position(|kept| kept.matrix == matrix) {
            Some(place) => self.0.remove(place),
            None => {
                self.0.drain(..self.0.len().saturating_sub(KEPT - 1));
                Factorisation::new(matrix)?
            }
        };
        factorisation.solve(right_side)?;
        self.0.push(factorisation);
        Ok(())
    }
}

impl Factorisation {
    fn new(matrix: CsMat<f64>) -> Result<Self> {
        let size = matrix.rows();
        let (starts, rows, values) = matrix.to_csc().into_raw_storage();
        let pattern = SymbolicSparseColMatRef::new_checked(size, size, &starts, None, &rows);
        let symbolic =
            factorize_symbolic_lu(pattern, Default::default()).map_err(|_| no_memory(size))?;
        let scratch = symbolic.factorize_numeric_lu_scratch::<f64>(Par::Seq, Default::default());
        let mut scratch = MemBuffer::try_new(scratch).map_err(|_| no_memory(size))?;
        let mut numeric = NumericLu::new();
        let outcome = symbolic.factorize_numeric_lu(
            &mut numeric,
            SparseColMatRef::new(pattern, &values),
            Par::Seq,
            MemStack::new(&mut scratch),
            Default::default(),
        );
        outcome.map_err(|error| match error {
            LuError::Generic(_) => no_memory(size),
            LuError::SymbolicSingular { .. } => Error::new(
                ErrorKind::Overlap,
                "a system of the paper's scheme is singular; widen the overlap of the blocks",
            ),
        })?;
        Ok(Self {
            matrix,
            symbolic,
            numeric,
        })
    }

    fn solve(&self, right_side: &mut [f64]) -> Result<()> {
        let size = right_side.len();
        let scratch = self.symbolic.solve_in_place_scratch::<f64>(1, Par::Seq);
        let mut scratch = MemBuffer::try_new(scratch).map_err(|_| no_memory(size))?;
        LuRef::new_unchecked(&self.symbolic, &self.numeric).solve_in_place_with_conj(
            Conj::No,
            MatMut::from_column_major_slice_mut(right_side, size, 1),
            Par::Seq,
            MemStack::new(&mut scratch),
        );
        Ok(())
    }
}

fn no_memory(size: usize) -> Error {
    Error::new(
        ErrorKind::OutOfMemory,
        format!(
            "no memory to factorise {size} equations of the paper's scheme; use fewer cells or the default discretisation"
        ),
    )
}
