//! The part of a record whose nodes come in runs: neighbouring cells that share one formula.
//!
//! Each node of a run reads the next node of the same earlier runs, so a sweep is a few short loops
//! of products and sums, and no node needs a number of its own for what it reads.

use super::slopes::Slopes;
use super::tape::make_room;
use crate::compute::{Lanes, Numbers, fetch_far_ahead};
use std::ops::Range;

/// The most nodes in a run.
pub(super) const LONGEST: usize = 128;

/// Some `lanes` of a run, and the nodes that they read.
#[derive(Clone, Copy)]
pub(super) struct Piece {
    pub lanes: [u8; 2],
    /// The node that the first of them reads.
    pub node: u32,
    /// Whether they all read that one, and not each the next.
    pub is_shared: bool,
}

impl Piece {
    pub(super) fn lanes(self) -> Range<usize> {
        self.lanes[0].into()..self.lanes[1].into()
    }
}

struct Run {
    nodes: Range<usize>,
    pieces: usize,
}

/// Once `turn` has been called, the lists are in the order of a sweep, which then streams through them.
#[derive(Default)]
pub(super) struct Runs {
    runs: Vec<Run>,
    /// Each with whether all of its lanes have one slope, which is then kept once.
    pieces: Vec<(Piece, bool)>,
    slopes: Slopes,
}

impl Runs {
    /// Adds a run of `nodes` with these slopes for each of its pieces. Returns whether there was room.
    pub(super) fn push<'a>(
        &mut self,
        nodes: Range<usize>,
        pieces: impl Iterator<Item = (Piece, &'a [f64])>,
    ) -> bool {
        let first_piece = self.pieces.len();
        for (piece, slopes) in pieces {
            let is_even = slopes.iter().all(|&slope| slope == slopes[0]);
            if is_even && slopes[0] == 0.0 {
                continue;
            }
            let kept = if is_even { &slopes[..1] } else { slopes };
            if !(make_room(&mut self.pieces, 1) && self.slopes.prepend(kept)) {
                return false;
            }
            self.pieces.push((piece, is_even));
        }
        let has_room = make_room(&mut self.runs, 1);
        self.runs.extend(has_room.then_some(Run {
            nodes,
            pieces: self.pieces.len() - first_piece,
        }));
        has_room
    }

    pub(super) fn clear(&mut self) {
        self.runs.clear();
        self.pieces.clear();
        self.slopes.clear();
    }

    /// Ends the recording.
    pub(super) fn turn(&mut self) {
        self.runs.reverse();
        self.pieces.reverse();
    }

    /// Sweeps back through the runs, and calls `between` for the nodes before, among and after them.
    #[inline(always)]
    pub(super) fn sweep(
        &self,
        mut end: usize,
        adjoints: &mut [f64],
        between: impl Fn(Range<usize>, &mut [f64]),
    ) {
        let (mut pieces, mut next_slopes) = (self.pieces.iter(), self.slopes.reader());
        for run in &self.runs {
            if run.nodes.end < end {
                between(run.nodes.end..end, adjoints);
            }
            end = run.nodes.start;
            let (earlier, own) = adjoints.split_at_mut(end);
            for &(piece, is_even) in pieces.by_ref().take(run.pieces) {
                let (own, sums) = (&own[piece.lanes()], &mut earlier[piece.node as usize..]);
                let used = next_slopes(if is_even { 1 } else { own.len() });
                match (piece.is_shared, is_even) {
                    (true, true) => sums[0] += used[0] * own.iter().sum::<f64>(),
                    (true, false) => {
                        sums[0] += own.iter().zip(used).map(|(x, s)| x * s).sum::<f64>()
                    }
                    (false, true) => pass_on::<true>(own, used, sums),
                    (false, false) => pass_on::<false>(own, used, sums),
                }
            }
        }
        between(0..end, adjoints);
    }
}

/// Adds each of the `adjoints` times its slope to its sum. Runs are short, so the compiler's own
/// long vectors would leave much of each to single numbers.
#[inline(always)]
fn pass_on<const IS_EVEN: bool>(adjoints: &[f64], slopes: &[f64], sums: &mut [f64]) {
    let (sums, mut k) = (&mut sums[..adjoints.len()], 0);
    add_vectors::<IS_EVEN, 8>(&mut k, adjoints, slopes, sums);
    add_vectors::<IS_EVEN, 2>(&mut k, adjoints, slopes, sums);
    add_vectors::<IS_EVEN, 1>(&mut k, adjoints, slopes, sums);
}

#[inline(always)]
fn add_vectors<const IS_EVEN: bool, const N: usize>(
    k: &mut usize,
    adjoints: &[f64],
    slopes: &[f64],
    sums: &mut [f64],
) {
    while *k + N <= adjoints.len() {
        let slopes = match IS_EVEN {
            true => Lanes::<f64, N>::splat(slopes[0]),
            false => {
                fetch_far_ahead(&slopes[*k]);
                slopes.load(*k)
            }
        };
        sums.store(*k, sums.load(*k) + adjoints.load(*k) * slopes);
        *k += N;
    }
}
