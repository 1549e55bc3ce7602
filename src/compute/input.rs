//! The arrays that kernels read.

use super::access::{apart, fetch_ahead, keep_loop_shape, out_of_bounds};
use super::buffer::Plain;
use super::kernel::WIDTH;
use super::lanes::{Lanes, Mask};

/// An array that a kernel reads. Every read is checked, by one comparison.
#[derive(Clone, Copy)]
pub(crate) struct Input<'a, T> {
    start: *const T,
    /// The number of indices at which a whole vector can start.
    starts: usize,
    array: std::marker::PhantomData<&'a [T]>,
}

// SAFETY: an input is a shared slice of plain numbers.
unsafe impl<T: Plain> Send for Input<'_, T> {}
// SAFETY: as above.
unsafe impl<T: Plain> Sync for Input<'_, T> {}

impl<'a, T: Plain> Input<'a, T> {
    #[inline(always)]
    pub(crate) fn new(values: &'a [T]) -> Self {
        Self {
            start: values.as_ptr(),
            starts: values.len().saturating_sub(WIDTH - 1),
            array: std::marker::PhantomData,
        }
    }

    #[inline(always)]
    fn check(self, k: usize) {
        if k >= self.starts {
            out_of_bounds();
        }
        keep_loop_shape();
    }

    #[inline(always)]
    fn prefetch<const N: usize>(self, k: usize) {
        if N == WIDTH {
            fetch_ahead(self.start.wrapping_add(apart::<N>(k)));
        }
    }

    /// # Safety
    /// `k` must be less than `starts`.
    #[inline(always)]
    unsafe fn read<const N: usize>(self, k: usize) -> Lanes<T, N> {
        const { assert!(N <= WIDTH) };
        Lanes(unsafe { self.start.add(apart::<N>(k)).cast::<[T; N]>().read() })
    }

    /// The `N` values from index `k` on.
    #[inline(always)]
    pub(crate) fn at<const N: usize>(self, k: usize) -> Lanes<T, N> {
        self.check(k);
        self.prefetch::<N>(k);
        // SAFETY: that was just checked.
        unsafe { self.read(k) }
    }

    /// The same for `M` places that are `step` apart, of which the first 32 bits count.
    #[inline(always)]
    pub(crate) fn line<const N: usize, const M: usize>(
        self,
        k: usize,
        step: usize,
    ) -> [Lanes<T, N>; M] {
        let step = step as u32 as usize;
        self.check(k);
        self.check(k + (M - 1) * step);
        self.prefetch::<N>(k + (M - 1) * step);
        // SAFETY: the first and the last place were checked, and the sum cannot have overflowed.
        let mut line = [unsafe { self.read(k) }; M];
        super::access::unrolled::<M>(
            #[inline(always)]
            |n| line[n] = unsafe { self.read(k + n * step) },
        );
        line
    }
}

/// Several inputs with one limit, so that one comparison serves for all that are read at an index.
#[derive(Clone, Copy)]
pub(crate) struct Bundle<'a, T, const M: usize> {
    inputs: [Input<'a, T>; M],
    /// The least of their own.
    starts: usize,
}

impl<'a, T: Plain, const M: usize> Bundle<'a, T, M> {
    #[inline(always)]
    pub(crate) fn new(inputs: [Input<'a, T>; M]) -> Self {
        let starts = inputs.iter().map(|input| input.starts).min().unwrap_or(0);
        Self { inputs, starts }
    }

    #[inline(always)]
    pub(crate) fn get(&self, n: usize) -> Input<'a, T> {
        Input {
            starts: self.starts,
            ..self.inputs[n]
        }
    }
}

impl Input<'_, u8> {
    /// Which of the `N` bytes from index `k` on pass a `test`.
    #[inline(always)]
    pub(crate) fn passes<const N: usize>(self, k: usize, test: impl Fn(u8) -> bool) -> Mask<N> {
        const { assert!(N <= WIDTH) };
        self.check(k);
        let first = apart::<N>(k);
        // SAFETY: that was just checked.
        Mask::which(|lane| test(unsafe { self.start.add(first + lane).read() }))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::panic::catch_unwind;

    #[test]
    fn a_read_beyond_the_array_is_caught() {
        let values: Vec<f64> = (0..20).map(f64::from).collect();
        let input = Input::new(&values);
        assert_eq!(input.at::<8>(12).0[7], 19.0);
        assert_eq!(input.line::<1, 3>(2, 5).map(|at| at.0[0]), [2.0, 7.0, 12.0]);
        for k in [13, usize::MAX] {
            assert!(catch_unwind(|| input.at::<8>(k)).is_err());
        }
        for (k, step) in [(3, 5), (usize::MAX, 1), (1, usize::MAX)] {
            assert!(catch_unwind(|| input.line::<8, 3>(k, step)).is_err());
        }
    }

    #[test]
    fn a_bundle_ends_with_its_shortest_array() {
        let values: Vec<f64> = (0..20).map(f64::from).collect();
        let bundle = Bundle::new([Input::new(&values), Input::new(&values[2..])]);
        assert_eq!(bundle.get(1).at::<8>(10).0[7], 19.0);
        assert!(catch_unwind(|| bundle.get(1).at::<8>(11)).is_err());
    }
}
