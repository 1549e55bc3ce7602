//! LU factors of a matrix of blocks: complete, or with one level of fill.
//!
//! There is no pivoting between blocks. A stabilised flow's matrix needs none, since its symmetric
//! part is nearly positive definite.

use super::block::{Block, Triple, less};
use super::matrix::{Matrix, Pattern};
use super::ordering::{filled, filled_once, minimum_degree, reordered};
use crate::compute::{Machine, try_list, try_vec};
use crate::error::Result;
use std::ops::Range;

pub(crate) struct Factors {
    /// Lines of entries, in the order in which a solve reads them. First come the rows of the lower
    /// factor, without their diagonal of 1. Those of the upper follow from last to first, and each
    /// starts with its diagonal, inverted.
    starts: Vec<usize>,
    columns: Vec<u32>,
    entries: Vec<Block>,
    /// The matrix's row at each place in the order of elimination.
    rows: Vec<u32>,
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
        Self::on(
            pattern,
            &filled_once(&reordered(pattern, &places)?)?,
            &places,
        )
    }

    /// Room for exact factors. The pattern must be symmetric.
    pub(crate) fn complete(pattern: &Pattern) -> Result<Self> {
        let places = minimum_degree(pattern)?;
        Self::on(pattern, &filled(&reordered(pattern, &places)?)?, &places)
    }

    fn on(given: &Pattern, both: &Pattern, places: &[u32]) -> Result<Self> {
        let (size, mut rows) = (both.size(), try_vec(0, places.len())?);
        (places.iter().zip(0..)).for_each(|(&place, row)| rows[place as usize] = row);
        let lower = (0..size).map(|row| both.starts[row]..both.diagonals[row]);
        let upper = (0..size).map(|row| both.diagonals[row]..both.starts[row + 1]);
        let (mut starts, mut columns) = (try_list(2 * size + 1)?, try_list(both.columns.len())?);
        starts.push(0);
        for line in lower.chain(upper.rev()) {
            columns.extend_from_slice(&both.columns[line]);
            starts.push(columns.len());
        }
        let mut destinations = try_list(given.columns.len())?;
        destinations.extend(given.pairs().map(|pair| {
            let [row, column] = pair.map(|n| places[n as usize] as usize);
            let entry = both.find(row, column);
            match column < row {
                true => (starts[row] + entry - both.starts[row]) as u32,
                false => (starts[2 * size - 1 - row] + entry - both.diagonals[row]) as u32,
            }
        }));
        Ok(Self {
            entries: try_vec(Block::default(), columns.len())?,
            ordered: try_vec([0.0; 4], size)?,
            slots: try_vec(ABSENT, size)?,
            starts,
            columns,
            rows,
            destinations,
        })
    }

    /// The entries of the lower factor's row at this `place`, and of the upper's.
    #[inline(always)]
    fn lines(&self, place: usize) -> [Range<usize>; 2] {
        let line = |n: usize| self.starts[n]..self.starts[n + 1];
        [line(place), line(2 * self.rows.len() - 1 - place)]
    }

    #[inline(always)]
    fn terms(&self, line: Range<usize>) -> (&[u32], &[Block]) {
        (&self.columns[line.clone()], &self.entries[line])
    }

    /// Factorises a matrix with the pattern that these factors were made for.
    pub(crate) fn factorise(&mut self, machine: &Machine, matrix: &Matrix) {
        self.entries.fill(Block::default());
        for (&destination, entry) in self.destinations.iter().zip(&matrix.entries) {
            self.entries[destination as usize] = *entry;
        }
        machine.run(
            #[inline(always)]
            || {
                for place in 0..self.rows.len() {
                    self.eliminate(place);
                }
            },
        );
    }

    /// Eliminates what lies left of the diagonal at this `place`, with the finished rows above it.
    #[inline(always)]
    fn eliminate(&mut self, place: usize) {
        let [left, right] = self.lines(place);
        for entry in left.clone().chain(right.clone()) {
            self.slots[self.columns[entry] as usize] = entry as u32;
        }
        for entry in left.clone() {
            let [_, above] = self.lines(self.columns[entry] as usize);
            let (own, finished) = self.entries.split_at_mut(above.start);
            let factor = own[entry].product(&finished[0]);
            own[entry] = factor;
            for (entry, &column) in finished[1..].iter().zip(&self.columns[above][1..]) {
                if let Some(target) = own.get_mut(self.slots[column as usize] as usize) {
                    target.subtract(&factor.product(entry));
                }
            }
        }
        self.entries[right.start] = self.entries[right.start].inverse();
        for entry in left.chain(right) {
            self.slots[self.columns[entry] as usize] = ABSENT;
        }
    }

    /// Replaces a right-hand side by the solution.
    pub(crate) fn solve(&mut self, machine: &Machine, values: &mut [Triple]) {
        let mut x = std::mem::take(&mut self.ordered);
        machine.run(
            #[inline(always)]
            || {
                for (place, &row) in self.rows.iter().enumerate() {
                    let [left, _] = self.lines(place);
                    x[place] = less(values[row as usize], self.terms(left), &x);
                }
                for (place, &row) in self.rows.iter().enumerate().rev() {
                    let [_, right] = self.lines(place);
                    let rest = less(x[place], self.terms(right.start + 1..right.end), &x);
                    x[place] = self.entries[right.start].times(&rest).0;
                    values[row as usize] = x[place];
                }
            },
        );
        self.ordered = x;
    }
}
