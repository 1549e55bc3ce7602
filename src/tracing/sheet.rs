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
    /// Room for a result's slopes by each line.
    slopes: Vec<Line>,
    /// Where the result has slopes by a line, they are these `slopes` times this factor. Sums pass
    /// their slopes on, so most lines never need their own.
    reached: Vec<Option<(usize, f64)>>,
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

    /// Finds the slopes of line `result` by the lines before it. Those by nodes have a factor of 1.
    #[inline(always)]
    fn retrace(&mut self, result: usize) {
        let (slopes, reached) = (&mut self.slopes, &mut self.reached);
        slopes.resize(self.used.max(slopes.len()), [0.0; LONGEST]);
        reached.clear();
        reached.resize(self.used, None);
        (slopes[result], reached[result]) = ([1.0; LONGEST], Some((result, 1.0)));
        // Whole vectors are less work than the strip's own width.
        let width = self.width.next_multiple_of(32);
        for step in self.steps.iter().rev() {
            let Some((from, factor)) = reached[step.result] else {
                continue;
            };
            let (own, factor, before) = (step.operand, factor * step.factor, reached[step.operand]);
            if before.is_none() && step.times.is_none() {
                reached[own] = Some((from, factor));
                continue;
            }
            let (earlier, later) = slopes.split_at_mut(own + 1);
            let (sums, line) = (&mut earlier[own][..width], |n: usize| &later[n - own - 1]);
            let times = step.times.map_or(&[1.0; LONGEST], |n| &self.lines[n]);
            let terms = (line(from).iter().zip(times)).map(|(x, times)| x * times * factor);
            let pairs = sums.iter_mut().zip(terms);
            match before {
                None => pairs.for_each(|(sum, term)| *sum = term),
                Some((n, _)) if n == own => pairs.for_each(|(sum, term)| *sum += term),
                Some((n, scale)) => {
                    (pairs.zip(line(n))).for_each(|((sum, term), x)| *sum = x * scale + term)
                }
            }
            reached[own] = Some((own, 1.0));
        }
        for nodes in self.sources.iter().map(|source| source.line - 1) {
            if let Some((from, factor)) = reached[nodes].filter(|&(_, factor)| factor != 1.0) {
                let (earlier, later) = slopes.split_at_mut(from);
                let pairs = earlier[nodes][..width].iter_mut().zip(&later[0]);
                pairs.for_each(|(slope, x)| *slope = x * factor);
                reached[nodes] = Some((nodes, 1.0));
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
        let reached = (sheet.sources.iter())
            .filter_map(|source| Some((source, sheet.reached[source.line - 1]?.0)));
        reached.flat_map(move |(source, line)| {
            let (slopes, pieces) = (&sheet.slopes[line], source.pieces.clone());
            (sheet.pieces[pieces].iter()).map(move |&piece| (piece, &slopes[piece.lanes()]))
        })
    }
}
