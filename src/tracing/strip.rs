//! Traced numbers for a strip of neighbouring cells, which go through a formula together.
//!
//! One number at a time, recording costs many times the formula itself. A strip shares that cost
//! among its cells, and leaves one run of nodes for each result.

use super::real::Arithmetic;
use super::runs::LONGEST;
use super::sheet::Step;
use super::tape::Tape;
use super::traced::Traced;
use std::ops::{Add, Div, Mul, Neg, Range, Sub};

/// A number for each cell of the strip that is being recorded.
#[derive(Clone, Copy)]
pub(crate) enum Strip<'t> {
    /// The same constant in all cells.
    Even(f64),
    /// A line of the tape's sheet.
    Line {
        tape: &'t Tape,
        line: usize,
        varies: bool,
    },
}

use Strip::{Even, Line};

/// The strips within `indices` whose cells are of one `kind`. Those of none are left out.
pub(crate) fn strips<K: PartialEq>(
    mut indices: Range<usize>,
    kind: impl Fn(usize) -> Option<K>,
) -> impl Iterator<Item = (Range<usize>, K)> {
    std::iter::from_fn(move || {
        let (first, own) = indices.find_map(|k| Some((k, kind(k)?)))?;
        let end = indices.end.min(first + LONGEST);
        let differs = |&k: &usize| kind(k).as_ref() != Some(&own);
        indices.start = (first + 1..end).find(differs).unwrap_or(end);
        Some((first..indices.start, own))
    })
}

impl Tape {
    /// Records `formula` on a strip of `cells`, and writes its results to those places of the
    /// `outputs`. No `Strip` may outlive the formula.
    pub(crate) fn on_strip<'t, const N: usize>(
        &'t self,
        cells: Range<usize>,
        outputs: [&mut Vec<Traced<'t>>; N],
        formula: impl FnOnce() -> [Strip<'t>; N],
    ) {
        self.sheet.borrow_mut().start(cells.len());
        for (result, output) in formula().into_iter().zip(outputs) {
            self.write(result, &mut output[cells.clone()]);
        }
    }

    fn write<'t>(&'t self, result: Strip<'t>, output: &mut [Traced<'t>]) {
        let sheet = &mut *self.sheet.borrow_mut();
        match result {
            Even(value) => output.fill(value.into()),
            Line { line, varies, .. } => {
                let first = varies.then(|| self.push_run(output.len(), sheet.slopes_of(line)));
                for (lane, (out, &value)) in output.iter_mut().zip(sheet.line(line)).enumerate() {
                    *out = Traced::at(self, value, first.flatten().map(|n| n + lane as u32));
                }
            }
        }
    }

    /// The strip of these `numbers` from index `first` on.
    pub(crate) fn read<'t>(&'t self, numbers: &[Traced<'t>], first: usize) -> Strip<'t> {
        let ((line, varies), tape) = (self.sheet.borrow_mut().read(&numbers[first..]), self);
        Line { tape, line, varies }
    }

    /// The same for constants.
    pub(crate) fn constants(&self, values: &[f64], first: usize) -> Strip<'_> {
        let sheet = &mut *self.sheet.borrow_mut();
        let values = &values[first..][..sheet.width];
        if values.iter().all(|&value| value == values[0]) {
            return Even(values[0]);
        }
        Line {
            tape: self,
            line: sheet.add(|_, line| line.copy_from_slice(values)),
            varies: false,
        }
    }

    /// One `number` for all cells.
    pub(crate) fn shared<'t>(&'t self, number: Traced<'t>) -> Strip<'t> {
        match number.is_constant() {
            true => Even(number.value),
            false => Line {
                tape: self,
                line: self.sheet.borrow_mut().share(number),
                varies: true,
            },
        }
    }
}

/// A slope: a factor, perhaps times a line.
type Slope = (f64, Option<usize>);

impl<'t> Strip<'t> {
    pub(crate) fn is_zero(self) -> bool {
        matches!(self, Even(0.0))
    }

    /// A `function` of each number, whose derivative is `slope`.
    #[inline]
    pub(crate) fn mapped(self, function: impl Fn(f64) -> f64, slope: impl Fn(f64) -> f64) -> Self {
        let result = self.values(function);
        match self {
            Line { varies: true, .. } => result.depending(self, self.values(slope).as_slope(1.0)),
            _ => result,
        }
    }

    pub(crate) fn abs(self) -> Self {
        self.mapped(f64::abs, |x| f64::from(x > 0.0) - f64::from(x < 0.0))
    }

    /// At zero the slope is taken as zero, as in `Real`.
    pub(crate) fn sqrt(self) -> Self {
        self.mapped(f64::sqrt, |x| if x > 0.0 { 0.5 / x.sqrt() } else { 0.0 })
    }

    pub(crate) fn max(self, other: Self) -> Self {
        self + (other - self).mapped(|x| x.max(0.0), |x| f64::from(x > 0.0))
    }

    /// A function of each number, as a constant.
    #[inline(always)]
    fn values(self, function: impl Fn(f64) -> f64) -> Self {
        match self {
            Even(x) => Even(function(x)),
            Line { tape, line, .. } => Line {
                tape,
                line: tape.sheet.borrow_mut().add(|earlier, out| {
                    (out.iter_mut().zip(&earlier[line])).for_each(|(out, &x)| *out = function(x));
                }),
                varies: false,
            },
        }
    }

    /// The same for a function of two.
    #[inline(always)]
    fn joined(self, other: Self, function: impl Fn(f64, f64) -> f64) -> Self {
        match (self, other) {
            (_, Even(y)) => self.values(|x| function(x, y)),
            (Even(x), _) => other.values(|y| function(x, y)),
            (Line { tape, line, .. }, Line { line: second, .. }) => Line {
                tape,
                line: tape.sheet.borrow_mut().add(|earlier, out| {
                    let pairs = earlier[line].iter().zip(&earlier[second]);
                    (out.iter_mut().zip(pairs)).for_each(|(out, (&x, &y))| *out = function(x, y));
                }),
                varies: false,
            },
        }
    }

    fn as_slope(self, factor: f64) -> Slope {
        match self {
            Even(value) => (factor * value, None),
            Line { line, .. } => (factor, Some(line)),
        }
    }

    /// This new strip, with its slope by an `operand`.
    fn depending(self, operand: Self, (factor, times): Slope) -> Self {
        match (self, operand) {
            (
                Line { tape, line, .. },
                Line {
                    varies: true,
                    line: operand,
                    ..
                },
            ) => {
                tape.sheet.borrow_mut().steps.push(Step {
                    result: line,
                    operand,
                    factor,
                    times,
                });
                let varies = true;
                Line { tape, line, varies }
            }
            _ => self,
        }
    }
}

impl From<f64> for Strip<'_> {
    fn from(value: f64) -> Self {
        Even(value)
    }
}

impl Arithmetic for Strip<'_> {}

impl Neg for Strip<'_> {
    type Output = Self;
    fn neg(self) -> Self {
        self * -1.0
    }
}

impl Add for Strip<'_> {
    type Output = Self;
    #[inline(never)]
    fn add(self, other: Self) -> Self {
        match (self, other) {
            (Even(0.0), sum) | (sum, Even(0.0)) => sum,
            _ => (self.joined(other, f64::add))
                .depending(self, (1.0, None))
                .depending(other, (1.0, None)),
        }
    }
}

impl Sub for Strip<'_> {
    type Output = Self;
    #[inline(never)]
    fn sub(self, other: Self) -> Self {
        match other {
            Even(0.0) => self,
            _ => (self.joined(other, f64::sub))
                .depending(self, (1.0, None))
                .depending(other, (-1.0, None)),
        }
    }
}

impl Mul for Strip<'_> {
    type Output = Self;
    #[inline(never)]
    fn mul(self, other: Self) -> Self {
        match self.is_zero() || other.is_zero() {
            true => Even(0.0),
            false => (self.joined(other, f64::mul))
                .depending(self, other.as_slope(1.0))
                .depending(other, self.as_slope(1.0)),
        }
    }
}

impl Div for Strip<'_> {
    type Output = Self;
    #[inline(never)]
    fn div(self, other: Self) -> Self {
        // The square of a small divisor may underflow where the quotient's slope does not.
        let (quotient, inverse) = (self.joined(other, f64::div), other.values(f64::recip));
        let slope = quotient.joined(inverse, f64::mul).as_slope(-1.0);
        (quotient.depending(self, inverse.as_slope(1.0))).depending(other, slope)
    }
}

macro_rules! with_plain_number {
    ($($trait:ident $method:ident),*) => {$(
        impl $trait<f64> for Strip<'_> {
            type Output = Self;
            fn $method(self, other: f64) -> Self {
                self.$method(Even(other))
            }
        }
    )*};
}

with_plain_number!(Add add, Sub sub, Mul mul, Div div);
