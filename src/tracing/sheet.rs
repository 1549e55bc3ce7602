//! Room for one formula on a strip of cells: a line of numbers for each of its terms, the steps
//! between them, and the way back through those steps to what the formula has read.

use super::runs::{LONGEST, Piece};
use super::traced::Traced;
use crate::compute::Machine;
use std::ops::Range;

type Line = [f64; LONGEST];

/// The slope of line `result` by line `operand` is a `factor`, perhaps `times` another line.
#[derive(Clone, Copy)]
pub(super) struct Step {
    pub result: usize,
    pub operand: usize,
    pub factor: f64,
    pub times: Option<usize>,
}

/// A line that was read from traced numbers.
struct Source {
    /// Tells it from the others, so that it is read once.
    key: usize,
    line: usize,
    pieces: Range<usize>,
}

#[derive(Default)]
pub(super) struct Sheet {
    /// The cells of the strip.
    pub width: usize,
    lines: Vec<Line>,
    used: usize,
    pub steps: Vec<Step>,
    sources: Vec<Source>,
    pieces: Vec<Piece>,
    /// A result's slopes by each line, where it has any.
    slopes: Vec<Line>,
    is_reached: Vec<bool>,
}

impl Sheet {
    pub(super) fn start(&mut self, width: usize) {
        (self.width, self.used) = (width, 0);
        self.steps.clear();
        self.sources.clear();
        self.pieces.clear();
    }

    pub(super) fn line(&self, n: usize) -> &[f64] {
        &self.lines[n][..self.width]
    }

    /// Adds a line, which `fill` writes from the earlier ones.
    #[inline(always)]
    pub(super) fn add(&mut self, fill: impl FnOnce(&[Line], &mut [f64])) -> usize {
        if self.used == self.lines.len() {
            self.lines.push([0.0; LONGEST]);
        }
        let (earlier, rest) = self.lines.split_at_mut(self.used);
        fill(earlier, &mut rest[0][..self.width]);
        self.used += 1;
        self.used - 1
    }

    /// The line of these `numbers`, one for each cell, and whether any of them varies. Their address
    /// is their key.
    pub(super) fn read(&mut self, numbers: &[Traced]) -> (usize, bool) {
        let (numbers, key) = (&numbers[..self.width], numbers.as_ptr().addr());
        if let Some(source) = self.sources.iter().find(|source| source.key == key) {
            return (source.line, !source.pieces.is_empty());
        }
        let first = self.pieces.len();
        let (mut is_plain, mut lane) = (true, 0);
        let follows = |a: &Traced, b: &Traced| {
            a.slope == b.slope && (a.node + 1 == b.node || a.is_constant())
        };
        for run in numbers.chunk_by(follows) {
            if !run[0].is_constant() {
                is_plain &= run[0].slope == 1.0;
                self.pieces.push(Piece {
                    lanes: [lane, lane + run.len()].map(|lane| lane as u8),
                    node: run[0].node,
                    is_shared: false,
                });
            }
            lane += run.len();
        }
        let mut gather = |part: fn(&Traced) -> f64| {
            self.add(|_, line| (line.iter_mut().zip(numbers)).for_each(|(x, of)| *x = part(of)))
        };
        let slopes = (!is_plain).then(|| gather(|number| number.slope));
        let line = self.add_source(key, first, slopes, 1.0);
        for (x, number) in self.lines[line].iter_mut().zip(numbers) {
            *x = number.value;
        }
        (line, self.pieces.len() > first)
    }

    /// The line that has this varying `number` in every cell.
    pub(super) fn share(&mut self, number: Traced) -> usize {
        self.pieces.push(Piece {
            lanes: [0, self.width as u8],
            node: number.node,
            is_shared: true,
        });
        let line = self.add_source(0, self.pieces.len() - 1, None, number.slope);
        self.lines[line].fill(number.value);
        line
    }

    /// Two lines are added: one stands for the nodes, and the next, which is returned, for the
    /// numbers that vary with them.
    fn add_source(&mut self, key: usize, first: usize, times: Option<usize>, factor: f64) -> usize {
        let (operand, line) = (self.add(|_, _| {}), self.add(|_, _| {}));
        self.steps.push(Step {
            result: line,
            operand,
            factor,
            times,
        });
        let pieces = first..self.pieces.len();
        self.sources.push(Source { key, line, pieces });
        line
    }

    /// Finds the slopes of line `result` by the lines before it.
    #[inline(always)]
    fn retrace(&mut self, result: usize) {
        let (slopes, is_reached) = (&mut self.slopes, &mut self.is_reached);
        slopes.resize(self.used.max(slopes.len()), [0.0; LONGEST]);
        is_reached.clear();
        is_reached.resize(self.used, false);
        (slopes[result], is_reached[result]) = ([1.0; LONGEST], true);
        // Whole vectors are less work than the strip's own width.
        let width = self.width.next_multiple_of(32);
        for step in self.steps.iter().rev() {
            if !is_reached[step.result] {
                continue;
            }
            let (earlier, later) = slopes.split_at_mut(step.result);
            let (sums, from) = (&mut earlier[step.operand][..width], &later[0]);
            let is_first = !std::mem::replace(&mut is_reached[step.operand], true);
            let kept = |sum: f64| if is_first { 0.0 } else { sum };
            let pairs = sums.iter_mut().zip(from);
            match step.times {
                Some(times) => {
                    for ((sum, x), times) in pairs.zip(&self.lines[times]) {
                        *sum = kept(*sum) + x * times * step.factor;
                    }
                }
                None => {
                    for (sum, x) in pairs {
                        *sum = kept(*sum) + x * step.factor;
                    }
                }
            }
        }
    }

    /// The slopes of line `result` by all nodes that it depends on.
    pub(super) fn slopes_of(&mut self, result: usize) -> impl Iterator<Item = (Piece, &[f64])> {
        Machine::serial().run(
            #[inline(always)]
            || self.retrace(result),
        );
        let sheet = &*self;
        let reached = (sheet.sources.iter()).filter(|source| sheet.is_reached[source.line]);
        reached.flat_map(move |source| {
            let (slopes, pieces) = (&sheet.slopes[source.line - 1], source.pieces.clone());
            (sheet.pieces[pieces].iter()).map(move |&piece| (piece, &slopes[piece.lanes()]))
        })
    }
}
