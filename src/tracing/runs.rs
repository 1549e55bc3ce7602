//! The part of a record whose nodes come in runs: neighbouring cells that share one formula.
//!
//! Each node of a run reads the next node of the same earlier runs, so a sweep is a few short loops
//! of products and sums, and no node needs a number of its own for what it reads.

use super::tape::make_room;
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
    pieces: Range<usize>,
    first_slope: usize,
}

#[derive(Default)]
pub(super) struct Runs {
    runs: Vec<Run>,
    /// Each with whether all of its lanes have one slope, which is then kept once.
    pieces: Vec<(Piece, bool)>,
    slopes: Vec<f64>,
}

impl Runs {
    /// Adds a run of `nodes` with these slopes for each of its pieces. Returns whether there was room.
    pub(super) fn push<'a>(
        &mut self,
        nodes: Range<usize>,
        pieces: impl Iterator<Item = (Piece, &'a [f64])>,
    ) -> bool {
        let (first_piece, first_slope) = (self.pieces.len(), self.slopes.len());
        for (piece, slopes) in pieces {
            let is_even = slopes.iter().all(|&slope| slope == slopes[0]);
            if is_even && slopes[0] == 0.0 {
                continue;
            }
            if !(make_room(&mut self.pieces, 1) && make_room(&mut self.slopes, slopes.len())) {
                return false;
            }
            self.pieces.push((piece, is_even));
            (self.slopes).extend_from_slice(if is_even { &slopes[..1] } else { slopes });
        }
        let has_room = make_room(&mut self.runs, 1);
        self.runs.extend(has_room.then_some(Run {
            nodes,
            pieces: first_piece..self.pieces.len(),
            first_slope,
        }));
        has_room
    }

    /// Sweeps back through the runs, and calls `between` for the nodes before, among and after them.
    #[inline(always)]
    pub(super) fn sweep(
        &self,
        mut end: usize,
        adjoints: &mut [f64],
        between: impl Fn(Range<usize>, &mut [f64]),
    ) {
        for run in self.runs.iter().rev() {
            between(run.nodes.end..end, adjoints);
            end = run.nodes.start;
            let (earlier, own) = adjoints.split_at_mut(end);
            let mut slopes = &self.slopes[run.first_slope..];
            for &(piece, is_even) in &self.pieces[run.pieces.clone()] {
                let (own, sums) = (&own[piece.lanes()], &mut earlier[piece.node as usize..]);
                let (used, rest) = slopes.split_at(if is_even { 1 } else { own.len() });
                match is_even {
                    true => pass_on(piece, own.iter().map(|x| x * used[0]), sums),
                    false => pass_on(piece, own.iter().zip(used).map(|(x, s)| x * s), sums),
                }
                slopes = rest;
            }
        }
        between(0..end, adjoints);
    }
}

#[inline(always)]
fn pass_on(piece: Piece, products: impl Iterator<Item = f64>, sums: &mut [f64]) {
    if piece.is_shared {
        sums[0] += products.sum::<f64>();
    } else {
        for (sum, product) in sums.iter_mut().zip(products) {
            *sum += product;
        }
    }
}
