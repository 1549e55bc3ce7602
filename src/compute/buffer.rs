//! Arrays that start on a cache line.

use super::allocation::has_room;
use crate::error::{Result, fail};
use std::alloc::{Layout, alloc_zeroed, dealloc};
use std::ops::{Deref, DerefMut};
use std::ptr::NonNull;

const LINE: usize = 64;
const PAGE: usize = 4096;

/// Gives the system this advice on the whole pages among `bytes` zeros.
#[cfg(target_os = "linux")]
fn advise(zeros: NonNull<u8>, bytes: usize, advice: libc::c_int) {
    // SAFETY: this only asks for a number.
    let page = unsafe { libc::sysconf(libc::_SC_PAGESIZE) } as usize;
    let skip = zeros.align_offset(page);
    if bytes >= skip + page {
        // SAFETY: the pages lie among the zeros, and read as zeros whatever becomes of them.
        unsafe {
            let first = zeros.add(skip).as_ptr();
            libc::madvise(first.cast(), (bytes - skip) / page * page, advice)
        };
    }
}

/// A number for which all-zero bytes mean zero.
pub(crate) trait Plain: Copy + Send + Sync {}
impl Plain for f64 {}
impl Plain for f32 {}
impl Plain for u32 {}
impl Plain for u8 {}

/// A zeroed array of fixed length. Pages that are never touched cost no memory.
pub(crate) struct Buffer<T: Plain> {
    allocation: NonNull<u8>,
    layout: Layout,
    start: NonNull<T>,
    len: usize,
}

// SAFETY: a buffer owns its allocation, like a `Vec`.
unsafe impl<T: Plain> Send for Buffer<T> {}
// SAFETY: shared access only reads.
unsafe impl<T: Plain> Sync for Buffer<T> {}

impl<T: Plain> Buffer<T> {
    pub(crate) fn new(len: usize) -> Result<Self> {
        let bytes = len.saturating_mul(size_of::<T>());
        let slack = if bytes < 16 * PAGE { LINE } else { PAGE + LINE };
        let layout = Layout::from_size_align(bytes.saturating_add(slack), 1).ok();
        let layout = layout.filter(|_| has_room(bytes));
        // SAFETY: the size is not zero.
        let allocation = layout.and_then(|layout| NonNull::new(unsafe { alloc_zeroed(layout) }));
        let (Some(layout), Some(allocation)) = (layout, allocation) else {
            fail!(
                OutOfMemory,
                "no memory for an array of {} KiB; use fewer cells or raise the memory limit",
                bytes >> 10
            );
        };
        // Large allocations all begin at the same place in a page, so the arrays that a kernel
        // reads together would fight over one cache set. A hash of the address staggers them.
        let address = allocation.addr().get();
        let stagger = ((address / PAGE).wrapping_mul(0x9e37_79b1) >> 16) % (slack / LINE);
        let offset = address.next_multiple_of(LINE) - address + stagger * LINE;
        // With huge pages, streaming through a large array misses the TLB far less.
        #[cfg(target_os = "linux")]
        if bytes >= 4 << 20 {
            advise(allocation, bytes, libc::MADV_HUGEPAGE);
        }
        // SAFETY: `offset` is less than `slack`.
        let start = unsafe { allocation.add(offset) }.cast();
        Ok(Self {
            allocation,
            layout,
            start,
            len,
        })
    }

    /// Several buffers of one length.
    pub(crate) fn several<const N: usize>(len: usize) -> Result<[Self; N]> {
        let all: Vec<Self> = (0..N).map(|_| Self::new(len)).collect::<Result<_>>()?;
        Ok(all
            .try_into()
            .unwrap_or_else(|_| unreachable!("N buffers were made")))
    }
}

impl<T: Plain + Default> Buffer<T> {
    /// Zeroes the array and gives its pages back, until they are written again.
    pub(crate) fn release(&mut self) {
        self.fill(T::default());
        #[cfg(target_os = "linux")]
        advise(self.start.cast(), size_of_val(&**self), libc::MADV_DONTNEED);
    }
}

impl<T: Plain> Deref for Buffer<T> {
    type Target = [T];
    #[inline(always)]
    fn deref(&self) -> &[T] {
        // SAFETY: `len` initialised values follow `start`.
        unsafe { std::slice::from_raw_parts(self.start.as_ptr(), self.len) }
    }
}

impl<T: Plain> DerefMut for Buffer<T> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [T] {
        // SAFETY: as above, and the borrow is unique.
        unsafe { std::slice::from_raw_parts_mut(self.start.as_ptr(), self.len) }
    }
}

impl<T: Plain> Drop for Buffer<T> {
    fn drop(&mut self) {
        // SAFETY: allocated in `new` with this layout.
        unsafe { dealloc(self.allocation.as_ptr(), self.layout) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_released_array_is_zero_to_its_ends_and_can_be_written_again() {
        for len in [0, 7, 512, 5001] {
            let mut values = Buffer::<f64>::new(len).unwrap();
            values.fill(1.0);
            values.release();
            assert!(values.iter().all(|&value| value == 0.0));
            values.fill(2.0);
            assert_eq!(values.iter().sum::<f64>(), 2.0 * len as f64);
        }
    }
}
