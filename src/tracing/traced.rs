//! A number that knows how it depends on a node of a tape.

use super::dual::Dual;
use super::real::{Arithmetic, Real, TIE, operators, total};
use super::tape::{RESULTS, Tape};
use crate::compute::try_vec;
use crate::error::Result;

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
        let value = total(terms.iter().map(|(weight, term)| weight * term.value));
        Self::linked::<N>(value, terms.iter().map(|(weight, term)| (*weight, term)))
    }

    /// The number with this `value`, and with these slopes by `N` others.
    #[inline(always)]
    fn linked<'a, const N: usize>(value: f64, slopes: impl Iterator<Item = (f64, &'a Self)>) -> Self
    where
        't: 'a,
    {
        let (mut links, mut count, mut tape) = ([(0, 0.0); N], 0, None);
        for (slope, other) in slopes {
            if !other.is_constant() && slope != 0.0 {
                (links[count], tape) = ((other.node, slope * other.slope), other.tape);
                count += 1;
            }
        }
        match (tape, &links[..count]) {
            (None, _) => value.into(),
            (tape, &[(node, slope)]) => Self {
                value,
                slope,
                node,
                tape,
            },
            (Some(tape), links) => Self::at(tape, value, tape.push(links)),
        }
    }

    /// The largest of some numbers, with the mean slope of all that tie.
    pub(crate) fn highest(numbers: impl Iterator<Item = Self> + Clone) -> Self {
        let top = (numbers.clone()).fold(f64::NEG_INFINITY, |top, number| top.max(number.value));
        let tied = numbers.filter(|number| top - number.value <= TIE * top.abs());
        (total(tied.clone()) / tied.count() as f64).with_value(top)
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

operators!(['t] Traced<'t>);

impl Real for Traced<'_> {
    type Fused<const N: usize> = Dual<N>;

    #[inline(always)]
    fn fused<const N: usize, const M: usize>(
        inputs: [Self; N],
        formula: impl FnOnce([Dual<N>; N]) -> [Dual<N>; M],
    ) -> [Self; M] {
        // Loops, since the compiler would not inline the closures of `array::from_fn`.
        let (mut duals, mut results) = ([Dual::from(0.0); N], [Self::default(); M]);
        for (n, (dual, input)) in duals.iter_mut().zip(&inputs).enumerate() {
            *dual = Dual::input(n, input.value);
        }
        for (result, dual) in results.iter_mut().zip(&formula(duals)) {
            *result = Self::linked::<N>(dual.value(), dual.slopes.iter().copied().zip(&inputs));
        }
        results
    }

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
}
