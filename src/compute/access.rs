//! Loads and stores of whole vectors, with their bounds checked.
//!
//! `load` and `store` cost one comparison each. A loop that streams through arrays avoids even that
//! by cutting them to one length with `vectors` first.

use super::lanes::Lanes;

/// Emits nothing, but stops the compiler from vectorising the enclosing loop across its iterations.
/// The loop is written in vectors already, and would become several times slower gathers. After a
/// store, it keeps the last lane from being merged with a store in another branch.
#[inline(always)]
pub(super) fn keep_loop_shape() {
    #[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
    // SAFETY: there is no instruction.
    unsafe {
        std::arch::asm!("", options(nomem, nostack, preserves_flags));
    }
}

/// The same index, but the compiler no longer knows how far it is from any other. Where it sees that
/// two vectors overlap, it shares their lanes, and then works on them piecemeal.
#[inline(always)]
pub(super) fn apart<const N: usize>(k: usize) -> usize {
    #[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
    if N > 1 {
        let same;
        // SAFETY: there is no instruction.
        unsafe {
            std::arch::asm!("/* {} */", inout(reg) k => same, options(pure, nomem, nostack, preserves_flags));
        }
        return same;
    }
    k
}

/// Asks for what a loop that is now at `place` will soon need. A kernel streams through more arrays
/// than the processor follows by itself, and most are too short for it to find them in time.
#[inline(always)]
pub(crate) fn fetch_ahead<T>(place: *const T) {
    fetch(place.cast::<i8>().wrapping_add(256));
}

/// The same for a loop that reads one array alone, and so goes through it much faster.
#[inline(always)]
pub(crate) fn fetch_far_ahead<T>(place: *const T) {
    fetch(place.cast::<i8>().wrapping_add(2048));
}

#[inline(always)]
fn fetch(place: *const i8) {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: this reads nothing, and any address will do.
    unsafe {
        use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
        _mm_prefetch::<_MM_HINT_T0>(place);
    }
    #[cfg(not(target_arch = "x86_64"))]
    let _ = place;
}

/// Calls `visit` for each of `0..N`, with no loop. The compiler keeps a loop with a long body, and
/// then holds the vectors that it indexes in memory.
#[inline(always)]
pub(crate) fn unrolled<const N: usize>(mut visit: impl FnMut(usize)) {
    const { assert!(N <= 6) };
    macro_rules! each {
        ($($n:literal)*) => { $(if const { $n < N } { visit($n) })* };
    }
    each!(0 1 2 3 4 5);
}

#[cold]
#[inline(never)]
pub(super) fn out_of_bounds() -> ! {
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

    fn store<const N: usize>(&mut self, k: usize, values: Lanes<T, N>);

    /// The `count` vectors that follow each other from index `k` on.
    fn vectors<const N: usize>(&self, k: usize, count: usize) -> &[[T; N]];
}

impl<T: Copy> Numbers<T> for [T] {
    #[inline(always)]
    fn load<const N: usize>(&self, k: usize) -> Lanes<T, N> {
        check::<N>(k, self.len());
        // SAFETY: the bounds were just checked, and an array is aligned like its elements.
        Lanes(unsafe { self.as_ptr().add(apart::<N>(k)).cast::<[T; N]>().read() })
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
    }
}
