//! A number that carries its slopes by the few inputs of one formula, and so needs no tape.

use super::real::{Arithmetic, Real, operators};

#[derive(Clone, Copy)]
pub(crate) struct Dual<const N: usize> {
    value: f64,
    pub(super) slopes: [f64; N],
}

impl<const N: usize> Dual<N> {
    /// The independent variable with this `number`.
    #[inline(always)]
    pub(super) fn input(number: usize, value: f64) -> Self {
        let mut input = Self::from(value);
        input.slopes[number] = 1.0;
        input
    }
}

impl<const N: usize> From<f64> for Dual<N> {
    #[inline(always)]
    fn from(value: f64) -> Self {
        let slopes = [0.0; N];
        Self { value, slopes }
    }
}

impl<const N: usize> Arithmetic for Dual<N> {}

operators!([const N: usize] Dual<N>);

impl<const N: usize> Real for Dual<N> {
    type Fused<const M: usize> = Self;

    #[inline(always)]
    fn fused<const I: usize, const M: usize>(
        inputs: [Self; I],
        formula: impl FnOnce([Self; I]) -> [Self; M],
    ) -> [Self; M] {
        formula(inputs)
    }

    #[inline(always)]
    fn value(self) -> f64 {
        self.value
    }

    #[inline(always)]
    fn mapped(self, value: f64, slope: f64) -> Self {
        let mut slopes = self.slopes;
        for own in &mut slopes {
            *own *= slope;
        }
        Self { value, slopes }
    }

    #[inline(always)]
    fn joined(self, other: Self, value: f64, [first, second]: [f64; 2]) -> Self {
        let mut slopes = self.slopes;
        for (own, other) in slopes.iter_mut().zip(&other.slopes) {
            *own = *own * first + other * second;
        }
        Self { value, slopes }
    }
}
