//! Loads and stores of whole vectors, with their bounds checked.
//!
//! `load` and `store` cost one comparison each. A loop that streams through arrays avoids even that
//! by cutting them to one length with `vectors` first.

use super::lanes::Lanes;

/// Emits nothing, but stops the compiler from vectorising the enclosing loop across its iterations.
/// The loop is written in vectors already, and would become several times slower gathers.
#[inline(always)]
pub(super) fn keep_loop_shape() {
    #[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
    // SAFETY: there is no instruction.
    unsafe {
        std::arch::asm!("", options(nomem, nostack, preserves_flags));
    }
}

#[cold]
#[inline(never)]
fn out_of_bounds() -> ! {
    panic!("a vector lies outside its array")
}

/// Checks that `k..k + N` lies in `0..len`. The limit is the same all through a loop.
#[inline(always)]
fn check<const N: usize>(k: usize, len: usize) {
    if k >= len.saturating_sub(N - 1) {
        out_of_bounds();
    }
    keep_loop_shape();
}

/// An array of numbers, read and written `N` at a time from any index.
pub(crate) trait Numbers<T> {
    fn load<const N: usize>(&self, k: usize) -> Lanes<T, N>;

    /// `M` vectors that start `step` apart, from index `k` on. One check serves for all.
    fn load_line<const N: usize, const M: usize>(&self, k: usize, step: usize) -> [Lanes<T, N>; M];

    fn store<const N: usize>(&mut self, k: usize, values: Lanes<T, N>);

    /// The `count` vectors that follow each other from index `k` on.
    fn vectors<const N: usize>(&self, k: usize, count: usize) -> &[[T; N]];
}

impl<T: Copy> Numbers<T> for [T] {
    #[inline(always)]
    fn load<const N: usize>(&self, k: usize) -> Lanes<T, N> {
        check::<N>(k, self.len());
        // SAFETY: the bounds were just checked, and an array is aligned like its elements.
        Lanes(unsafe { self.as_ptr().add(k).cast::<[T; N]>().read() })
    }

    #[inline(always)]
    fn load_line<const N: usize, const M: usize>(&self, k: usize, step: usize) -> [Lanes<T, N>; M] {
        check::<N>(k, self.len().saturating_sub(step.saturating_mul(M - 1)));
        // SAFETY: the last vector lies in the array, and so do those before it.
        let read = |n: usize| unsafe { self.as_ptr().add(k + n * step).cast::<[T; N]>().read() };
        let mut line = [Lanes(read(0)); M];
        for (n, values) in line.iter_mut().enumerate().skip(1) {
            *values = Lanes(read(n));
        }
        line
    }

    #[inline(always)]
    fn store<const N: usize>(&mut self, k: usize, values: Lanes<T, N>) {
        check::<N>(k, self.len());
        // SAFETY: as in `load`.
        unsafe { self.as_mut_ptr().add(k).cast::<[T; N]>().write(values.0) }
    }

    #[inline(always)]
    fn vectors<const N: usize>(&self, k: usize, count: usize) -> &[[T; N]] {
        &self[k..].as_chunks().0[..count]
    }
}

/// An array of vectors.
pub(crate) trait Vectors<T, const N: usize> {
    fn vector(&self, n: usize) -> Lanes<T, N>;

    fn set_vector(&mut self, n: usize, values: Lanes<T, N>);
}

impl<T: Copy, const N: usize> Vectors<T, N> for [[T; N]] {
    #[inline(always)]
    fn vector(&self, n: usize) -> Lanes<T, N> {
        keep_loop_shape();
        Lanes(self[n])
    }

    #[inline(always)]
    fn set_vector(&mut self, n: usize, values: Lanes<T, N>) {
        keep_loop_shape();
        self[n] = values.0;
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::panic::catch_unwind;

    #[test]
    fn a_vector_must_lie_wholly_in_its_array() {
        let values = [1.0, 2.0, 3.0, 4.0, 5.0];
        assert_eq!(values.load::<4>(1).0, [2.0, 3.0, 4.0, 5.0]);
        for (len, k) in [(5, 2), (5, usize::MAX), (3, 0), (0, 0)] {
            assert!(catch_unwind(|| values[..len].load::<4>(k)).is_err());
            assert!(catch_unwind(|| { values }[..len].store(k, Lanes([0.0; 4]))).is_err());
        }
        let line = values.load_line::<2, 2>(1, 2);
        assert_eq!(line.map(|lanes| lanes.0), [[2.0, 3.0], [4.0, 5.0]]);
        for (k, step) in [(2, 2), (0, 4), (usize::MAX, 1), (1, usize::MAX)] {
            assert!(catch_unwind(|| values.load_line::<2, 2>(k, step)).is_err());
        }
    }
}
