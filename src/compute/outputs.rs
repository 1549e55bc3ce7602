//! The arrays that a loop writes, shared among its threads.

use super::access::{fetch_ahead, keep_loop_shape, unrolled};
use super::buffer::Plain;
use super::kernel::WIDTH;
use super::lanes::Lanes;

/// Some arrays of one kind of number, or a pair of such sets.
pub(crate) trait Outputs {
    /// A vector of each array.
    type Values;
    type Shared: Shared<Self::Values>;

    /// Panics unless every array has at least `len` entries.
    fn share(self, len: usize) -> Self::Shared;
}

/// `Outputs` in the hands of several threads. For each method, `k..k + WIDTH` must lie within the
/// length that was shared, in a row that no other thread is using.
pub(crate) trait Shared<Values>: Copy + Sync {
    /// # Safety
    /// See the trait.
    unsafe fn read(self, k: usize) -> Values;

    /// # Safety
    /// See the trait.
    unsafe fn write(self, k: usize, values: Values);

    /// Replaces the values from `k` on by what `kernel` makes of them.
    ///
    /// # Safety
    /// See the trait.
    #[inline(always)]
    unsafe fn update<R>(self, k: usize, kernel: impl FnOnce(Values) -> (Values, R)) -> R {
        let (values, rest) = kernel(unsafe { self.read(k) });
        unsafe { self.write(k, values) };
        keep_loop_shape();
        rest
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Pointers<T, const O: usize>([*mut T; O]);

// SAFETY: the users of `Shared` give each thread its own rows.
unsafe impl<T: Plain, const O: usize> Sync for Pointers<T, O> {}

impl<T: Plain + Default, const O: usize> Outputs for [&mut [T]; O] {
    type Values = [Lanes<T, WIDTH>; O];
    type Shared = Pointers<T, O>;

    fn share(self, len: usize) -> Self::Shared {
        assert!(self.iter().all(|array| array.len() >= len));
        Pointers(self.map(<[T]>::as_mut_ptr))
    }
}

impl<T: Plain + Default, const O: usize> Shared<[Lanes<T, WIDTH>; O]> for Pointers<T, O> {
    #[inline(always)]
    unsafe fn read(self, k: usize) -> [Lanes<T, WIDTH>; O] {
        let mut values = [Lanes::zero(); O];
        unrolled::<O>(
            #[inline(always)]
            |n| values[n] = unsafe { self.0[n].add(k).cast::<Lanes<T, WIDTH>>().read() },
        );
        values
    }

    #[inline(always)]
    unsafe fn write(self, k: usize, values: [Lanes<T, WIDTH>; O]) {
        unrolled::<O>(
            #[inline(always)]
            |n| unsafe {
                fetch_ahead(self.0[n].add(k));
                self.0[n].add(k).cast::<Lanes<T, WIDTH>>().write(values[n])
            },
        );
    }
}

impl<A: Outputs, B: Outputs> Outputs for (A, B) {
    type Values = (A::Values, B::Values);
    type Shared = (A::Shared, B::Shared);

    fn share(self, len: usize) -> Self::Shared {
        (self.0.share(len), self.1.share(len))
    }
}

impl<U, V, A: Shared<U>, B: Shared<V>> Shared<(U, V)> for (A, B) {
    #[inline(always)]
    unsafe fn read(self, k: usize) -> (U, V) {
        unsafe { (self.0.read(k), self.1.read(k)) }
    }

    #[inline(always)]
    unsafe fn write(self, k: usize, (first, second): (U, V)) {
        unsafe {
            self.0.write(k, first);
            self.1.write(k, second);
        }
    }
}
