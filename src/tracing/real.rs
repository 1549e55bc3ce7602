//! What a formula needs of its numbers, so that one text serves for values and for derivatives.

use crate::compute::Lanes;
use std::ops::{Add, Div, Mul, Neg, Sub};

/// Numbers that differ by less than this part of their size tie. Those of a symmetric case do.
pub(super) const TIE: f64 = 1e-9;

/// A `Real`, or a vector of plain numbers. A formula on these has no branches.
pub(crate) trait Arithmetic:
    Copy
    + From<f64>
    + Neg<Output = Self>
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + Div<Output = Self>
    + Add<f64, Output = Self>
    + Sub<f64, Output = Self>
    + Mul<f64, Output = Self>
    + Div<f64, Output = Self>
{
}

impl Arithmetic for f64 {}
impl<const N: usize> Arithmetic for Lanes<f64, N> {}

/// A plain number or a traced one. Code that branches does so on `value`.
pub(crate) trait Real: Arithmetic {
    /// Whether it has no derivatives.
    const IS_PLAIN: bool = false;

    /// The numbers within a formula that is `fused`.
    type Fused<const N: usize>: Real;

    /// The results of a `formula` of a few `inputs`. A tape gets one node for each at most, which is
    /// several times less work than a node for each operation.
    fn fused<const N: usize, const M: usize>(
        inputs: [Self; N],
        formula: impl FnOnce([Self::Fused<N>; N]) -> [Self::Fused<N>; M],
    ) -> [Self; M];

    fn value(self) -> f64;

    /// A function of this number, with its `value` and its `slope` here.
    fn mapped(self, value: f64, slope: f64) -> Self;

    /// The same for a function of two.
    fn joined(self, other: Self, value: f64, slopes: [f64; 2]) -> Self;

    /// Where two numbers tie, these have the mean of both slopes, as central differences do.
    #[inline]
    fn min(self, other: Self) -> Self {
        either(self, other, self.value().min(other.value()))
    }

    #[inline]
    fn max(self, other: Self) -> Self {
        either(self, other, self.value().max(other.value()))
    }

    /// Another value that varies as this one does.
    #[inline(always)]
    fn with_value(self, value: f64) -> Self {
        self.mapped(value, 1.0)
    }

    #[inline(always)]
    fn clamp(self, low: f64, high: f64) -> Self {
        self.max(low.into()).min(high.into())
    }

    /// This kept between 0 and 1, where NaN counts as 0.
    #[inline(always)]
    fn saturated(self) -> Self {
        if self.value() > 0.0 {
            self.min(1.0.into())
        } else {
            0.0.into()
        }
    }

    #[inline(always)]
    fn abs(self) -> Self {
        let x = self.value();
        self.mapped(x.abs(), f64::from(x > 0.0) - f64::from(x < 0.0))
    }

    #[inline(always)]
    fn recip(self) -> Self {
        let inverse = 1.0 / self.value();
        self.mapped(inverse, -inverse * inverse)
    }

    /// At zero the slope is taken as zero, which is right for the length of a vector.
    #[inline(always)]
    fn sqrt(self) -> Self {
        let root = self.value().sqrt();
        self.mapped(root, if root > 0.0 { 0.5 / root } else { 0.0 })
    }

    #[inline(always)]
    fn squared(self) -> Self {
        let x = self.value();
        self.mapped(x * x, 2.0 * x)
    }

    fn powi(self, power: i32) -> Self {
        let x = self.value();
        self.mapped(x.powi(power), f64::from(power) * x.powi(power - 1))
    }

    fn powf(self, power: f64) -> Self {
        let x = self.value();
        self.mapped(x.powf(power), power * x.powf(power - 1.0))
    }

    fn ln(self) -> Self {
        self.mapped(self.value().ln(), 1.0 / self.value())
    }

    fn exp(self) -> Self {
        self.mapped(self.value().exp(), self.value().exp())
    }

    fn exp_m1(self) -> Self {
        self.mapped(self.value().exp_m1(), self.value().exp())
    }

    fn sin_cos(self) -> (Self, Self) {
        let (sine, cosine) = self.value().sin_cos();
        (self.mapped(sine, cosine), self.mapped(cosine, -sine))
    }

    fn hypot(self, other: f64) -> Self {
        let length = self.value().hypot(other);
        self.mapped(length, self.value() / length)
    }

    fn atan2(self, other: Self) -> Self {
        let (y, x) = (self.value(), other.value());
        let squared = (x * x + y * y).max(f64::MIN_POSITIVE);
        self.joined(other, y.atan2(x), [x / squared, -y / squared])
    }
}

/// The one of two numbers that has this `value`.
#[inline(always)]
fn either<T: Real>(first: T, second: T, value: f64) -> T {
    let (a, b) = (first.value(), second.value());
    match (a - b).abs() <= TIE * a.abs().min(b.abs()) {
        true => first.joined(second, value, [0.5; 2]),
        false if value == a => first,
        false => second,
    }
}

impl Real for f64 {
    const IS_PLAIN: bool = true;
    type Fused<const N: usize> = Self;

    #[inline(always)]
    fn fused<const N: usize, const M: usize>(
        inputs: [Self; N],
        formula: impl FnOnce([Self; N]) -> [Self; M],
    ) -> [Self; M] {
        formula(inputs)
    }

    #[inline(always)]
    fn value(self) -> f64 {
        self
    }

    #[inline(always)]
    fn mapped(self, value: f64, _: f64) -> Self {
        value
    }

    #[inline(always)]
    fn joined(self, _: Self, value: f64, _: [f64; 2]) -> Self {
        value
    }

    #[inline(always)]
    fn min(self, other: Self) -> Self {
        f64::min(self, other)
    }

    #[inline(always)]
    fn max(self, other: Self) -> Self {
        f64::max(self, other)
    }
}

/// The sum of some numbers.
pub(crate) fn total<T: Real>(terms: impl IntoIterator<Item = T>) -> T {
    (terms.into_iter()).fold(T::from(0.0), |sum, term| sum + term)
}

/// Gives a `Real` its operators: between two of its kind, or with a plain number on either side.
macro_rules! operators {
    ([$($generics:tt)*] $type:ty) => {
        impl<$($generics)*> std::ops::Neg for $type {
            type Output = Self;
            #[inline(always)]
            fn neg(self) -> Self {
                self.mapped(-self.value(), -1.0)
            }
        }
        operators!([$($generics)*] $type, Add, add, |_, _| [1.0, 1.0]);
        operators!([$($generics)*] $type, Sub, sub, |_, _| [1.0, -1.0]);
        operators!([$($generics)*] $type, Mul, mul, |a, b| [b, a]);
        operators!([$($generics)*] $type, Div, div, |a, b| [b.recip(), -(a / b) / b]);
    };
    (
        [$($generics:tt)*] $type:ty, $trait:ident, $method:ident,
        |$a:pat_param, $b:pat_param| $slopes:expr
    ) => {
        impl<$($generics)*> std::ops::$trait for $type {
            type Output = Self;
            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                let ($a, $b) = (self.value(), other.value());
                self.joined(other, self.value().$method(other.value()), $slopes)
            }
        }

        impl<$($generics)*> std::ops::$trait<f64> for $type {
            type Output = Self;
            #[inline(always)]
            fn $method(self, other: f64) -> Self {
                let ($a, $b) = (self.value(), other);
                self.mapped(self.value().$method(other), $slopes[0])
            }
        }

        impl<$($generics)*> std::ops::$trait<$type> for f64 {
            type Output = $type;
            #[inline(always)]
            fn $method(self, other: $type) -> $type {
                let ($a, $b) = (self, other.value());
                other.mapped(self.$method(other.value()), $slopes[1])
            }
        }
    };
}
pub(super) use operators;
