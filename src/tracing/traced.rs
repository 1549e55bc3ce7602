//! A number that knows how it depends on a node of a tape.

use super::real::{Arithmetic, Real, total};
use super::tape::{RESULTS, Tape};
use crate::compute::try_vec;
use crate::error::Result;
use std::ops::{Add, Div, Mul, Neg, Sub};

/// Numbers that differ by less than this part of their size tie. Those of a symmetric case do.
const TIE: f64 = 1e-9;

/// Only a function of two numbers that both vary adds a node. Any other changes the `slope`.
#[derive(Clone, Copy, Default)]
pub(crate) struct Traced<'t> {
    pub(super) value: f64,
    /// The derivative by the node; zero for a constant.
    pub(super) slope: f64,
    pub(super) node: u32,
    tape: Option<&'t Tape>,
}

pub(crate) type Vector<'t> = [Traced<'t>; 2];

impl Tape {
    /// A new independent variable. The inputs of a tape are its first nodes, in order.
    pub(crate) fn input(&self, value: f64) -> Traced<'_> {
        Traced::at(self, value, self.push(&[]))
    }

    /// Independent variables for these `values`, one component after another. Strips are short work for
    /// the tape where neighbours have consecutive nodes.
    pub(crate) fn inputs<const N: usize>(
        &self,
        values: &[[f64; N]],
    ) -> Result<Vec<[Traced<'_>; N]>> {
        let mut inputs = try_vec([Traced::default(); N], values.len())?;
        for c in 0..N {
            for (input, values) in inputs.iter_mut().zip(values) {
                input[c] = self.input(values[c]);
            }
        }
        Ok(inputs)
    }

    /// The results of `formula`, with one node each in place of all that it recorded. No other
    /// number that it made may be used afterwards.
    #[inline]
    pub(crate) fn condensed<'t, const N: usize>(
        &'t self,
        formula: impl FnOnce() -> [Traced<'t>; N],
    ) -> [Traced<'t>; N] {
        const { assert!(N <= RESULTS) };
        let mark = self.len();
        let mut results = formula();
        if self.len() > mark {
            let nodes = self.condense(mark, &results.map(Traced::link));
            for (result, node) in results.iter_mut().zip(nodes) {
                if result.slope != 0.0 && result.node >= mark {
                    *result = Traced::at(self, result.value, node);
                }
            }
        }
        results
    }
}

impl<'t> Traced<'t> {
    /// The number at a `node`; a constant if there is none.
    #[inline(always)]
    pub(super) fn at(tape: &'t Tape, value: f64, node: Option<u32>) -> Self {
        Self {
            value,
            slope: f64::from(node.is_some()),
            node: node.unwrap_or(0),
            tape: Some(tape),
        }
    }

    /// Several arrays of `len` zeros.
    pub(crate) fn arrays<const N: usize>(len: usize) -> Result<[Vec<Self>; N]> {
        let mut arrays = [const { Vec::new() }; N];
        for array in &mut arrays {
            *array = try_vec(Self::default(), len)?;
        }
        Ok(arrays)
    }

    /// Its node and its slope by that, which outlive the borrow of the tape.
    #[inline(always)]
    pub(crate) fn link(self) -> (u32, f64) {
        (self.node, self.slope)
    }

    pub(crate) fn is_constant(self) -> bool {
        self.slope == 0.0
    }

    /// The sum of these numbers times their plain weights, with one node at most.
    #[inline(always)]
    pub(crate) fn weighted<const N: usize>(terms: [(f64, Self); N]) -> Self {
        let (mut value, mut links, mut count, mut tape) = (0.0, [(0, 0.0); N], 0, None);
        for (weight, term) in terms {
            value += weight * term.value;
            if !term.is_constant() && weight != 0.0 {
                (links[count], tape) = ((term.node, weight * term.slope), term.tape);
                count += 1;
            }
        }
        tape.map_or(value.into(), |tape| {
            Self::at(tape, value, tape.push(&links[..count]))
        })
    }

    /// The largest of some numbers, with the mean slope of all that tie.
    pub(crate) fn highest(numbers: impl Iterator<Item = Self> + Clone) -> Self {
        let top = (numbers.clone()).fold(f64::NEG_INFINITY, |top, number| top.max(number.value));
        let tied = numbers.filter(|number| top - number.value <= TIE * top.abs());
        (total(tied.clone()) / tied.count() as f64).with_value(top)
    }

    #[inline(always)]
    fn either(self, other: Self, value: f64) -> Self {
        let (a, b) = (self.value, other.value);
        match (a - b).abs() <= TIE * a.abs().min(b.abs()) {
            true => self.joined(other, value, [0.5; 2]),
            false if value == a => self,
            false => other,
        }
    }
}

impl From<f64> for Traced<'_> {
    #[inline(always)]
    fn from(value: f64) -> Self {
        Self {
            value,
            ..Self::default()
        }
    }
}

impl Arithmetic for Traced<'_> {}

impl Real for Traced<'_> {
    #[inline(always)]
    fn value(self) -> f64 {
        self.value
    }

    #[inline(always)]
    fn mapped(self, value: f64, slope: f64) -> Self {
        let slope = if self.is_constant() {
            0.0
        } else {
            self.slope * slope
        };
        Self {
            value,
            slope,
            ..self
        }
    }

    #[inline(always)]
    fn joined(self, other: Self, value: f64, [first, second]: [f64; 2]) -> Self {
        let (a, b) = (self.mapped(value, first), other.mapped(value, second));
        match a.tape {
            _ if b.is_constant() => a,
            _ if a.is_constant() => b,
            Some(tape) if a.node != b.node => Self::at(
                tape,
                value,
                tape.push_pair(a.node, b.node, a.slope, b.slope),
            ),
            _ => Self {
                slope: a.slope + b.slope,
                ..a
            },
        }
    }

    #[inline]
    fn min(self, other: Self) -> Self {
        self.either(other, self.value.min(other.value))
    }

    #[inline]
    fn max(self, other: Self) -> Self {
        self.either(other, self.value.max(other.value))
    }
}

impl Neg for Traced<'_> {
    type Output = Self;
    #[inline(always)]
    fn neg(self) -> Self {
        self.mapped(-self.value, -1.0)
    }
}

/// An operator between two traced numbers, or with a plain one on either side.
macro_rules! operator {
    ($trait:ident, $method:ident, |$a:pat_param, $b:pat_param| $slopes:expr) => {
        impl $trait for Traced<'_> {
            type Output = Self;
            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                let ($a, $b) = (self.value, other.value);
                self.joined(other, self.value.$method(other.value), $slopes)
            }
        }

        impl $trait<f64> for Traced<'_> {
            type Output = Self;
            #[inline(always)]
            fn $method(self, other: f64) -> Self {
                let ($a, $b) = (self.value, other);
                self.mapped(self.value.$method(other), $slopes[0])
            }
        }

        impl<'t> $trait<Traced<'t>> for f64 {
            type Output = Traced<'t>;
            #[inline(always)]
            fn $method(self, other: Traced<'t>) -> Traced<'t> {
                let ($a, $b) = (self, other.value);
                other.mapped(self.$method(other.value), $slopes[1])
            }
        }
    };
}

operator!(Add, add, |_, _| [1.0, 1.0]);
operator!(Sub, sub, |_, _| [1.0, -1.0]);
operator!(Mul, mul, |a, b| [b, a]);
operator!(Div, div, |a, b| [b.recip(), -(a / b) / b]);
