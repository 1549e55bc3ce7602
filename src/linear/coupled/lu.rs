//! LU factors of a matrix of blocks: complete, or with one level of fill.
//!
//! There is no pivoting between blocks. A stabilised flow's matrix needs none, since its symmetric
//! part is nearly positive definite.

use super::block::{Block, Triple};
use super::matrix::{Matrix, Pattern};
use super::ordering::{filled, filled_once, minimum_degree, reordered};
use crate::compute::{Machine, try_list, try_vec};
use crate::error::Result;

pub(crate) struct Factors {
    /// The lower factor, whose diagonal is 1, and the upper, with its diagonal inverted.
    both: Matrix,
    /// The place of each row in the order of elimination.
    places: Vec<u32>,
    /// Where each of the matrix's entries goes.
    destinations: Vec<u32>,
    /// Room for a vector in that order, and for the number of each column's entry in one row.
    ordered: Vec<Triple>,
    slots: Vec<u32>,
}

/// The slot of a column in which the row has no entry.
const ABSENT: u32 = u32::MAX;

impl Factors {
    /// Room for factors with one level of fill, given each row's place in the order of elimination.
    /// The pattern must be symmetric.
    pub(crate) fn incomplete(pattern: &Pattern, places: Vec<u32>) -> Result<Self> {
        Self::on(pattern, filled_once(&reordered(pattern, &places)?)?, places)
    }

    /// Room for exact factors. The pattern must be symmetric.
    pub(crate) fn complete(pattern: &Pattern) -> Result<Self> {
        let places = minimum_degree(pattern)?;
        Self::on(pattern, filled(&reordered(pattern, &places)?)?, places)
    }

    fn on(given: &Pattern, pattern: Pattern, places: Vec<u32>) -> Result<Self> {
        let place = |n: u32| places[n as usize] as usize;
        let mut destinations = try_list(given.columns.len())?;
        destinations.extend(
            (given.pairs()).map(|[row, column]| pattern.find(place(row), place(column)) as u32),
        );
        Ok(Self {
            ordered: try_vec([0.0; 4], places.len())?,
            slots: try_vec(ABSENT, pattern.size())?,
            both: Matrix::new(pattern)?,
            places,
            destinations,
        })
    }

    /// Factorises a matrix with the pattern that these factors were made for.
    pub(crate) fn factorise(&mut self, machine: &Machine, matrix: &Matrix) {
        self.both.entries.fill(Block::default());
        for (&destination, entry) in self.destinations.iter().zip(&matrix.entries) {
            self.both.entries[destination as usize] = *entry;
        }
        let (Matrix { pattern, entries }, slots) = (&mut self.both, &mut self.slots);
        machine.run(
            #[inline(always)]
            || {
                for row in 0..pattern.size() {
                    eliminate(pattern, row, entries, slots);
                }
            },
        );
    }

    /// Replaces a right-hand side by the solution.
    pub(crate) fn solve(&mut self, machine: &Machine, values: &mut [Triple]) {
        for (&place, &value) in self.places.iter().zip(&*values) {
            self.ordered[place as usize] = value;
        }
        substitute(machine, &self.both, &mut self.ordered);
        for (&place, value) in self.places.iter().zip(values) {
            *value = self.ordered[place as usize];
        }
    }
}

/// Eliminates what lies left of the diagonal in `row`, with the finished rows above it.
#[inline(always)]
fn eliminate(pattern: &Pattern, row: usize, entries: &mut [Block], slots: &mut [u32]) {
    let span = pattern.row(row);
    let (above, own) = entries[..span.end].split_at_mut(span.start);
    let columns = &pattern.columns[span.clone()];
    for (slot, &column) in columns.iter().enumerate() {
        slots[column as usize] = slot as u32;
    }
    let diagonal = pattern.diagonals[row] - span.start;
    for (slot, &pivot) in columns[..diagonal].iter().enumerate() {
        let (middle, end) = (
            pattern.diagonals[pivot as usize],
            pattern.row(pivot as usize).end,
        );
        let factor = own[slot].product(&above[middle]);
        own[slot] = factor;
        let upper = above[middle + 1..end].iter();
        for (entry, &column) in upper.zip(&pattern.columns[middle + 1..end]) {
            if let Some(target) = own.get_mut(slots[column as usize] as usize) {
                target.subtract(&factor.product(entry));
            }
        }
    }
    own[diagonal] = own[diagonal].inverse();
    for &column in columns {
        slots[column as usize] = ABSENT;
    }
}

fn substitute(machine: &Machine, both: &Matrix, x: &mut [Triple]) {
    let pattern = &both.pattern;
    machine.run(
        #[inline(always)]
        || {
            for (row, &diagonal) in pattern.diagonals.iter().enumerate() {
                x[row] = both.less(x[row], pattern.starts[row]..diagonal, x);
            }
            for (row, &diagonal) in pattern.diagonals.iter().enumerate().rev() {
                let rest = both.less(x[row], diagonal + 1..pattern.starts[row + 1], x);
                x[row] = both.entries[diagonal].times(&rest).0;
            }
        },
    );
}
