//! The record of a calculation's derivatives: for each node, its slopes by earlier nodes.

use super::runs::{Piece, Runs};
use super::sheet::Sheet;
use crate::compute::{Machine, reserve, try_vec};
use crate::error::{Result, fail};
use std::cell::RefCell;
use std::ops::Range;

/// The most results that are condensed together.
pub(super) const RESULTS: usize = 3;

/// A node, and a slope by it.
#[derive(Clone, Copy)]
#[repr(C, packed(4))]
struct Entry {
    slope: f64,
    node: u32,
}

/// A strictly lower triangular sparse matrix, by rows.
#[derive(Default)]
pub(crate) struct Record {
    /// Where each node's entries start. The nodes of the `runs` have none.
    starts: Vec<u32>,
    entries: Vec<Entry>,
    runs: Runs,
    /// Whether memory ran out, so that nodes are missing.
    is_incomplete: bool,
}

/// A record that is being written.
#[derive(Default)]
pub(crate) struct Tape {
    record: RefCell<Record>,
    room: RefCell<Room>,
    pub(super) sheet: RefCell<Sheet>,
}

/// Room for condensing.
#[derive(Default)]
struct Room {
    /// The results' slopes by the nodes that go, and by the earlier ones that those read.
    inner: Vec<[f64; RESULTS]>,
    outer: Vec<(u32, [f64; RESULTS])>,
}

/// Whether `values` has, or could be given, room for `more`.
#[inline(always)]
pub(super) fn make_room<T>(values: &mut Vec<T>, more: usize) -> bool {
    #[cold]
    fn grow<T>(values: &mut Vec<T>, more: usize) -> bool {
        let capacity = values.len() + values.len() / 2 + more + 1024;
        capacity <= u32::MAX as usize && reserve(values, capacity).is_ok()
    }
    values.capacity() - values.len() >= more || grow(values, more)
}

impl Record {
    /// Starts a node with at most `count` entries.
    #[inline(always)]
    fn open(&mut self, count: usize) -> Option<u32> {
        if self.is_incomplete
            || !(make_room(&mut self.starts, 1) && make_room(&mut self.entries, count))
        {
            self.is_incomplete = true;
            return None;
        }
        self.starts.push(self.entries.len() as u32);
        Some(self.starts.len() as u32 - 1)
    }

    /// A zero for each node.
    pub(crate) fn adjoints(&self) -> Result<Vec<f64>> {
        // A constant's link names the first node, whether there is one or not.
        try_vec(0.0, self.starts.len().max(1))
    }

    /// Given the derivatives of something by the nodes, adds to each what reaches it through later ones.
    pub(crate) fn sweep(&self, machine: &Machine, adjoints: &mut [f64]) {
        let singly = |nodes, adjoints: &mut [f64]| self.sweep_singly(nodes, adjoints);
        machine.run(
            #[inline(always)]
            || self.runs.sweep(self.starts.len(), adjoints, singly),
        );
    }

    fn sweep_singly(&self, nodes: Range<usize>, adjoints: &mut [f64]) {
        let mut end = (self.starts.get(nodes.end)).map_or(self.entries.len(), |&end| end as usize);
        for node in nodes.rev() {
            let (adjoint, start) = (adjoints[node], self.starts[node] as usize);
            if adjoint != 0.0 {
                for entry in &self.entries[start..end] {
                    adjoints[entry.node as usize] += adjoint * entry.slope;
                }
            }
            end = start;
        }
    }

    /// The derivatives by all nodes of a weighted sum. Each of its `terms` is a link with its weight.
    pub(crate) fn derivatives(
        &self,
        terms: impl IntoIterator<Item = ((u32, f64), f64)>,
    ) -> Result<Vec<f64>> {
        let mut adjoints = self.adjoints()?;
        for ((node, slope), weight) in terms {
            adjoints[node as usize] += slope * weight;
        }
        self.sweep(&Machine::serial(), &mut adjoints);
        Ok(adjoints)
    }
}

impl Tape {
    /// Ends the recording, and leaves the tape blank.
    pub(crate) fn finish(&self) -> Result<Record> {
        let mut record = self.record.take();
        record.runs.turn();
        if record.is_incomplete {
            fail!(
                OutOfMemory,
                "no memory for the derivatives of more than {} numbers; use fewer cells or raise the memory limit",
                record.starts.len()
            );
        }
        Ok(record)
    }

    /// Leaves the tape blank, with the room of a finished `record` to write in.
    pub(crate) fn reuse(&self, mut record: Record) {
        record.starts.clear();
        record.entries.clear();
        record.runs.clear();
        self.record.replace(record);
    }

    #[inline(always)]
    pub(super) fn len(&self) -> u32 {
        self.record.borrow().starts.len() as u32
    }

    #[inline(never)]
    pub(super) fn push(&self, links: &[(u32, f64)]) -> Option<u32> {
        let record = &mut *self.record.borrow_mut();
        let number = record.open(links.len())?;
        (record.entries).extend(links.iter().map(|&(node, slope)| Entry { slope, node }));
        Some(number)
    }

    /// The same for two links, which most nodes have.
    #[inline(never)]
    pub(super) fn push_pair(
        &self,
        first: u32,
        second: u32,
        by_first: f64,
        by_second: f64,
    ) -> Option<u32> {
        let record = &mut *self.record.borrow_mut();
        let number = record.open(2)?;
        let links = [(first, by_first), (second, by_second)];
        (record.entries).extend_from_slice(&links.map(|(node, slope)| Entry { slope, node }));
        Some(number)
    }

    /// Adds a run of `count` nodes, and returns the first.
    pub(super) fn push_run<'a>(
        &self,
        count: usize,
        pieces: impl Iterator<Item = (Piece, &'a [f64])>,
    ) -> Option<u32> {
        let record = &mut *self.record.borrow_mut();
        let nodes = record.starts.len()..record.starts.len() + count;
        record.is_incomplete = record.is_incomplete
            || !(make_room(&mut record.starts, count) && record.runs.push(nodes.clone(), pieces));
        if record.is_incomplete {
            return None;
        }
        record.starts.resize(nodes.end, record.entries.len() as u32);
        Some(nodes.start as u32)
    }

    /// Replaces the nodes from `mark` on by one for each of the `results` that links to them.
    pub(super) fn condense(&self, mark: u32, results: &[(u32, f64)]) -> [Option<u32>; RESULTS] {
        let (record, room) = (&mut *self.record.borrow_mut(), &mut *self.room.borrow_mut());
        let (Room { inner, outer }, first) = (room, mark as usize);
        inner.clear();
        inner.resize(record.starts.len() - first, [0.0; RESULTS]);
        outer.clear();
        for (n, &(node, slope)) in results
            .iter()
            .enumerate()
            .filter(|(_, link)| link.0 >= mark)
        {
            inner[(node - mark) as usize][n] = slope;
        }
        let mut end = record.entries.len();
        for (n, &start) in record.starts[first..].iter().enumerate().rev() {
            let (adjoints, entries) = (inner[n], &record.entries[start as usize..end]);
            end = start as usize;
            for &Entry { slope, node } in entries.iter().filter(|_| adjoints != [0.0; RESULTS]) {
                let sums = match node.checked_sub(mark) {
                    Some(own) => &mut inner[own as usize],
                    None => sums_for(outer, node),
                };
                (0..RESULTS).for_each(|r| sums[r] += adjoints[r] * slope);
            }
        }
        record.starts.truncate(first);
        record.entries.truncate(end);
        std::array::from_fn(|n| {
            let entries = outer.iter().filter(|(_, slopes)| slopes[n] != 0.0);
            entries.clone().next()?;
            let number = record.open(outer.len())?;
            (record.entries).extend(entries.map(|&(node, slopes)| Entry {
                slope: slopes[n],
                node,
            }));
            Some(number)
        })
    }
}

/// The sums that belong to `node`, which are added if there are none. Formulas read few nodes, and
/// each of them several times in a row.
#[inline(always)]
fn sums_for(outer: &mut Vec<(u32, [f64; RESULTS])>, node: u32) -> &mut [f64; RESULTS] {
    let place = outer.iter().rposition(|&(other, _)| other == node);
    let place = place.unwrap_or_else(|| {
        outer.push((node, [0.0; RESULTS]));
        outer.len() - 1
    });
    &mut outer[place].1
}
