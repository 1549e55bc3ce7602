//! Short arrays with elementwise arithmetic, which the compiler keeps in vector registers.
//!
//! The width is the same on every processor and products are never fused with sums, so every
//! instruction set gives the same bits.

use std::hint::select_unpredictable;
use std::ops::{Add, Div, Mul, Neg, Sub};

/// `N` numbers that are worked on together.
#[derive(Clone, Copy, Debug)]
#[repr(transparent)]
pub(crate) struct Lanes<T, const N: usize>(pub [T; N]);

pub(crate) type Doubles = Lanes<f64, 8>;
pub(crate) type Floats = Lanes<f32, 16>;
/// One truth value per lane. As bytes, the compiler would pack them into a word and take that apart
/// unevenly, and all that they select would lose its vectors.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Mask<const N: usize>(Lanes<u32, N>);

impl<T: Copy + Default, const N: usize> Lanes<T, N> {
    #[inline(always)]
    pub(crate) fn splat(value: T) -> Self {
        Self([value; N])
    }

    #[inline(always)]
    pub(crate) fn zero() -> Self {
        Self::splat(T::default())
    }

    /// As `array::from_fn`, which is not reliably inlined into a function with other features.
    #[inline(always)]
    pub(crate) fn from_fn(f: impl Fn(usize) -> T) -> Self {
        let mut lanes = Self::zero();
        let mut lane = 0;
        while lane < N {
            lanes.0[lane] = f(lane);
            lane += 1;
        }
        lanes
    }

    /// The same value. Taking lanes apart after this leaves the code that made them in vectors.
    #[inline(always)]
    pub(crate) fn whole(self) -> Self {
        std::hint::black_box(self)
    }

    #[inline(always)]
    pub(crate) fn map<U: Copy + Default>(self, f: impl Fn(T) -> U) -> Lanes<U, N> {
        Lanes::from_fn(|lane| f(self.0[lane]))
    }

    #[inline(always)]
    fn zip<U: Copy + Default>(self, other: Self, f: impl Fn(T, T) -> U) -> Lanes<U, N> {
        Lanes::from_fn(|lane| f(self.0[lane], other.0[lane]))
    }
}

impl<const N: usize> Mask<N> {
    /// True in the lanes that pass a `test`.
    #[inline(always)]
    pub(crate) fn which(test: impl Fn(usize) -> bool) -> Self {
        Self(Lanes::from_fn(|lane| u32::from(test(lane))))
    }

    /// True in the first `count` lanes.
    #[inline(always)]
    pub(crate) fn first(count: usize) -> Self {
        let count = count.min(N) as i32;
        Self::which(|lane| (lane as i32) < count)
    }

    #[inline(always)]
    pub(crate) fn any(self) -> bool {
        self.0.0.iter().fold(0, |any, &lane| any | lane) != 0
    }

    #[inline(always)]
    pub(crate) fn select<T: Copy + Default>(
        self,
        yes: Lanes<T, N>,
        no: Lanes<T, N>,
    ) -> Lanes<T, N> {
        Lanes::from_fn(|lane| select_unpredictable(self.0.0[lane] != 0, yes.0[lane], no.0[lane]))
    }

    /// `values` where the mask holds, zero elsewhere.
    #[inline(always)]
    pub(crate) fn keep<T: Copy + Default>(self, values: Lanes<T, N>) -> Lanes<T, N> {
        self.select(values, Lanes::zero())
    }
}

macro_rules! operator {
    ($scalar:ty, $trait:ident, $method:ident) => {
        impl<const N: usize> $trait for Lanes<$scalar, N> {
            type Output = Self;
            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                self.zip(other, $trait::$method)
            }
        }

        impl<const N: usize> $trait<$scalar> for Lanes<$scalar, N> {
            type Output = Self;
            #[inline(always)]
            fn $method(self, other: $scalar) -> Self {
                self.zip(Self::splat(other), $trait::$method)
            }
        }
    };
}

macro_rules! arithmetic {
    ($scalar:ty) => {
        operator!($scalar, Add, add);
        operator!($scalar, Sub, sub);
        operator!($scalar, Mul, mul);
        operator!($scalar, Div, div);

        impl<const N: usize> Neg for Lanes<$scalar, N> {
            type Output = Self;
            #[inline(always)]
            fn neg(self) -> Self {
                self.map(Neg::neg)
            }
        }

        impl<const N: usize> Lanes<$scalar, N> {
            #[inline(always)]
            pub(crate) fn max(self, other: Self) -> Self {
                self.zip(other, |a, b| if a > b { a } else { b })
            }

            #[inline(always)]
            pub(crate) fn sqrt(self) -> Self {
                self.map(<$scalar>::sqrt)
            }

            #[inline(always)]
            pub(crate) fn is_positive(self) -> Mask<N> {
                Mask::which(|lane| self.0[lane] > 0.0)
            }

            /// The larger magnitude in each lane. Unlike `max` it keeps a NaN.
            #[inline(always)]
            pub(crate) fn peak(self, other: Self) -> Self {
                self.zip(other, |a, b| {
                    <$scalar>::from_bits(a.to_bits().max(b.abs().to_bits()))
                })
            }

            /// The largest lane of a result of `peak`.
            #[inline(always)]
            pub(crate) fn highest(self) -> f64 {
                f64::from(<$scalar>::from_bits(
                    self.whole().0.iter().fold(0, |a, b| b.to_bits().max(a)),
                ))
            }
        }
    };
}

arithmetic!(f32);
arithmetic!(f64);

impl<const N: usize> From<f64> for Lanes<f64, N> {
    #[inline(always)]
    fn from(value: f64) -> Self {
        Self::splat(value)
    }
}

impl<const N: usize> Lanes<f64, N> {
    #[inline(always)]
    pub(crate) fn sum(self) -> f64 {
        self.whole().0.iter().sum()
    }

    #[inline(always)]
    pub(crate) fn abs(self) -> Self {
        self.map(f64::abs)
    }

    #[inline(always)]
    pub(crate) fn min(self, other: Self) -> Self {
        self.zip(other, |a, b| if a < b { a } else { b })
    }

    #[inline(always)]
    pub(crate) fn narrow(self) -> Lanes<f32, N> {
        self.map(|a| a as f32)
    }
}

impl<const N: usize> Lanes<f32, N> {
    #[inline(always)]
    pub(crate) fn widen(self) -> Lanes<f64, N> {
        self.map(f64::from)
    }
}

impl Floats {
    /// The even lanes and the odd ones. As halves of whole words, this takes a few instructions.
    #[inline(always)]
    pub(crate) fn unzip(self) -> [Lanes<f32, 8>; 2] {
        // SAFETY: any 64 bytes are eight words.
        let pairs = unsafe {
            std::mem::transmute::<&Self, &Lanes<[u8; 8], 8>>(std::hint::black_box(&self))
        }
        .map(u64::from_ne_bytes);
        let (low, high) = (
            pairs.map(|pair| f32::from_bits(pair as u32)),
            pairs.map(|pair| f32::from_bits((pair >> 32) as u32)),
        );
        if cfg!(target_endian = "little") {
            [low, high]
        } else {
            [high, low]
        }
    }
}
