//! Arrays that start on a cache line.

use super::allocation::has_room;
use crate::error::{Result, fail};
use std::alloc::{Layout, alloc_zeroed, dealloc};
use std::ops::{Deref, DerefMut};
use std::ptr::NonNull;

const LINE: usize = 64;
const PAGE: usize = 4096;

/// Asks for huge pages under a large array; streaming through it then misses the TLB far less.
fn advise_huge_pages(allocation: NonNull<u8>, bytes: usize) {
    #[cfg(target_os = "linux")]
    if bytes >= 4 << 20 {
        let skip = allocation.align_offset(PAGE);
        // SAFETY: the range lies in the allocation, and the advice changes no contents.
        unsafe {
            libc::madvise(
                allocation.add(skip).as_ptr().cast(),
                (bytes - skip) / PAGE * PAGE,
                libc::MADV_HUGEPAGE,
            )
        };
    }
    #[cfg(not(target_os = "linux"))]
    let _ = (allocation, bytes);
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
        advise_huge_pages(allocation, bytes);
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
