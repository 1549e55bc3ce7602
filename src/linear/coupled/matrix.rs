//! Sparse matrices of blocks, by rows.

use super::block::{Block, Triple, less};
use crate::compute::{Machine, try_list, try_vec};
use crate::error::Result;
use std::ops::Range;

/// Where a square matrix has entries. Each row has its diagonal, and its columns increase.
pub(crate) struct Pattern {
    pub(super) starts: Vec<usize>,
    pub(crate) columns: Vec<u32>,
    pub(crate) diagonals: Vec<usize>,
}

impl Pattern {
    /// The least symmetric pattern of `size` rows that has these pairs of a row and a column.
    pub(crate) fn symmetric(
        size: usize,
        pairs: impl Iterator<Item = [u32; 2]> + Clone,
    ) -> Result<Self> {
        let mut ends = try_vec(1, size)?;
        pairs.clone().flatten().for_each(|n| ends[n as usize] += 1);
        let mut total = 0;
        for end in &mut ends {
            (*end, total) = (total, total + *end);
        }
        let mut listed = try_vec(0, total)?;
        let both = pairs.flat_map(|[row, column]| [[row, column], [column, row]]);
        for [row, column] in both.chain((0..size as u32).map(|n| [n, n])) {
            listed[ends[row as usize]] = column;
            ends[row as usize] += 1;
        }
        let (mut starts, mut kept, mut from) = (try_list(size + 1)?, 0, 0);
        for end in ends {
            starts.push(kept);
            listed[from..end].sort_unstable();
            for n in from..end {
                if n == from || listed[n] != listed[kept - 1] {
                    (listed[kept], kept) = (listed[n], kept + 1);
                }
            }
            from = end;
        }
        starts.push(kept);
        listed.truncate(kept);
        listed.shrink_to_fit();
        let mut pattern = Self {
            starts,
            columns: listed,
            diagonals: try_list(size)?,
        };
        for row in 0..size {
            pattern.diagonals.push(pattern.find(row, row));
        }
        Ok(pattern)
    }

    pub(crate) fn size(&self) -> usize {
        self.starts.len() - 1
    }

    /// The numbers of a row's entries.
    #[inline(always)]
    pub(crate) fn row(&self, row: usize) -> Range<usize> {
        self.starts[row]..self.starts[row + 1]
    }

    /// The row and the column of each entry.
    pub(crate) fn pairs(&self) -> impl Iterator<Item = [u32; 2]> + Clone {
        (0..self.size()).flat_map(|row| {
            let columns = self.columns[self.row(row)].iter();
            columns.map(move |&column| [row as u32, column])
        })
    }

    /// The number of an entry that the pattern has.
    pub(crate) fn find(&self, row: usize, column: usize) -> usize {
        let columns = &self.columns[self.row(row)];
        self.starts[row] + columns.partition_point(|&other| (other as usize) < column)
    }
}

pub(crate) struct Matrix {
    pub pattern: Pattern,
    pub entries: Vec<Block>,
}

impl Matrix {
    pub(crate) fn new(pattern: Pattern) -> Result<Self> {
        Ok(Self {
            entries: try_vec(Block::default(), pattern.columns.len())?,
            pattern,
        })
    }

    /// Writes `source - A x`.
    pub(crate) fn residual(
        &self,
        machine: &Machine,
        source: &[Triple],
        x: &[Triple],
        residual: &mut [Triple],
    ) {
        machine.run(
            #[inline(always)]
            || {
                for (row, (residual, &source)) in residual.iter_mut().zip(source).enumerate() {
                    let row = self.pattern.row(row);
                    *residual = less(
                        source,
                        (&self.pattern.columns[row.clone()], &self.entries[row]),
                        x,
                    );
                }
            },
        );
    }

    /// The pattern must be symmetric.
    pub(crate) fn transpose(&mut self) {
        for row in 0..self.pattern.size() {
            for upper in self.pattern.diagonals[row]..self.pattern.starts[row + 1] {
                let lower = self.pattern.find(self.pattern.columns[upper] as usize, row);
                (self.entries[lower], self.entries[upper]) = (
                    self.entries[upper].transposed(),
                    self.entries[lower].transposed(),
                );
            }
        }
    }
}
