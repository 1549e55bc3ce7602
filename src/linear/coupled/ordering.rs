//! An order of elimination with little fill, and the pattern of the complete factors.

use super::matrix::Pattern;
use crate::compute::{make_room, try_list, try_vec};
use crate::error::{Error, ErrorKind, Result};
use faer::dyn_stack::{MemBuffer, MemStack};
use faer::sparse::SymbolicSparseColMatRef;
use faer::sparse::linalg::amd;

/// The place of each row of a symmetric `pattern` in an order of approximately minimum degree.
pub(crate) fn minimum_degree(pattern: &Pattern) -> Result<Vec<u32>> {
    let size = pattern.size();
    let no_memory = || {
        let message = format!("no memory to order {size} equations; use fewer cells");
        Error::new(ErrorKind::OutOfMemory, message)
    };
    let (mut order, mut places) = (try_vec(0, size)?, try_vec(0, size)?);
    let mut starts = try_list(size + 1)?;
    starts.extend(pattern.starts.iter().map(|&start| start as u32));
    let graph = SymbolicSparseColMatRef::new_checked(size, size, &starts, None, &pattern.columns);
    let scratch = amd::order_scratch::<u32>(size, pattern.columns.len());
    let mut scratch = MemBuffer::try_new(scratch).map_err(|_| no_memory())?;
    let stack = MemStack::new(&mut scratch);
    amd::order(&mut order, &mut places, graph, Default::default(), stack)
        .map_err(|_| no_memory())?;
    Ok(places)
}

/// A symmetric `pattern` with each row and column moved to its place.
pub(crate) fn reordered(pattern: &Pattern, places: &[u32]) -> Result<Pattern> {
    let lower = pattern.pairs().filter(|[row, column]| column < row);
    let moved = lower.map(|pair| pair.map(|n| places[n as usize]));
    Pattern::symmetric(pattern.size(), moved)
}

/// A symmetric `pattern` with what the elimination of its own entries fills in.
pub(super) fn filled_once(pattern: &Pattern) -> Result<Pattern> {
    let pairs = (0..pattern.size()).flat_map(|pivot| {
        let later = &pattern.columns[pattern.diagonals[pivot]..pattern.row(pivot).end];
        let before = move |n: usize| later[..n].iter().map(move |&other| [later[n], other]);
        (1..later.len()).flat_map(before)
    });
    Pattern::symmetric(pattern.size(), pairs)
}

/// A symmetric `pattern` with all that elimination fills in. A row of the lower factor reaches
/// from each of its entries up the elimination tree, as far as the diagonal.
pub(crate) fn filled(pattern: &Pattern) -> Result<Pattern> {
    const NONE: u32 = u32::MAX;
    let size = pattern.size();
    let (mut parents, mut reached) = (try_vec(NONE, size)?, try_vec(NONE, size)?);
    let mut pairs: Vec<[u32; 2]> = Vec::new();
    for row in 0..size as u32 {
        make_room(&mut pairs, row as usize)?;
        let lower = pattern.starts[row as usize]..pattern.diagonals[row as usize];
        for mut column in pattern.columns[lower].iter().copied() {
            while column < row && reached[column as usize] != row {
                reached[column as usize] = row;
                pairs.push([row, column]);
                let parent = &mut parents[column as usize];
                *parent = row.min(*parent);
                column = *parent;
            }
        }
    }
    Pattern::symmetric(size, pairs.iter().copied())
}
