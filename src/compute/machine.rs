//! Runs kernels with the widest vector instructions at hand, on as many threads as were asked for.

use super::pool::Pool;
use crate::error::Result;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Mutex, PoisonError};

/// Below this many cells, waking another thread costs more than it saves.
const PARALLEL_CELLS: usize = 12_000;

/// Enough for threads that fall behind to be relieved.
const PIECES_PER_THREAD: usize = 12;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Instructions {
    Portable,
    #[cfg(target_arch = "x86_64")]
    Avx2,
    #[cfg(target_arch = "x86_64")]
    Avx512,
}

impl Instructions {
    /// The sets that this processor has, widest last.
    pub(crate) fn available() -> impl Iterator<Item = Self> {
        [
            (Self::Portable, true),
            #[cfg(target_arch = "x86_64")]
            (
                Self::Avx2,
                is_x86_feature_detected!("avx2") && !under_valgrind(),
            ),
            #[cfg(target_arch = "x86_64")]
            (
                Self::Avx512,
                is_x86_feature_detected!("avx512f")
                    && is_x86_feature_detected!("avx512dq")
                    && is_x86_feature_detected!("avx512bw")
                    && is_x86_feature_detected!("avx512vl"),
            ),
        ]
        .into_iter()
        .filter_map(|(set, present)| present.then_some(set))
    }
}

/// Valgrind 3.19 offers AVX2, but stops the host at an encoding of `vmovq` that LLVM emits.
#[cfg(target_arch = "x86_64")]
fn under_valgrind() -> bool {
    /// Valgrind's client request RUNNING_ON_VALGRIND.
    const REQUEST: [u64; 6] = [0x1001, 0, 0, 0, 0, 0];
    let mut answer = 0u64;
    // SAFETY: the rotations add up to two whole turns, so on a processor this does nothing.
    unsafe {
        std::arch::asm!(
            "rol rdi, 3", "rol rdi, 13", "rol rdi, 61", "rol rdi, 51", "xchg rbx, rbx",
            in("rax") REQUEST.as_ptr(),
            inout("rdx") answer,
            options(nostack, readonly),
        );
    }
    answer != 0
}

#[cfg(target_arch = "x86_64")]
#[target_feature(enable = "avx2")]
fn with_avx2<R>(kernel: impl FnOnce() -> R) -> R {
    kernel()
}

#[cfg(target_arch = "x86_64")]
#[target_feature(enable = "avx512f,avx512dq,avx512bw,avx512vl")]
fn with_avx512<R>(kernel: impl FnOnce() -> R) -> R {
    kernel()
}

/// Keeps the portable copy of a kernel out of its caller's stack frame.
#[inline(never)]
fn with_portable<R>(kernel: impl FnOnce() -> R) -> R {
    kernel()
}

/// Kernels are compiled once per instruction set, which only works if they are inlined here:
/// mark their closures `#[inline(always)]`.
pub(crate) struct Machine {
    instructions: Instructions,
    pool: Option<Pool>,
}

impl Machine {
    pub(crate) fn serial() -> Self {
        Self {
            instructions: Instructions::available()
                .last()
                .unwrap_or(Instructions::Portable),
            pool: None,
        }
    }

    pub(crate) fn new(threads: usize) -> Result<Self> {
        Ok(Self {
            pool: (threads > 1).then(|| Pool::new(threads)).transpose()?,
            ..Self::serial()
        })
    }

    #[cfg(test)]
    pub(crate) fn limited_to(instructions: Instructions) -> Self {
        assert!(Instructions::available().any(|set| set == instructions));
        Self {
            instructions,
            pool: None,
        }
    }

    pub(crate) fn threads(&self) -> usize {
        self.pool.as_ref().map_or(1, Pool::threads)
    }

    /// Runs one kernel on this thread.
    #[inline(always)]
    pub(crate) fn run<R>(&self, kernel: impl FnOnce() -> R) -> R {
        // A build for one processor needs one copy of each kernel, and compiles much faster.
        if cfg!(target_feature = "avx512f") {
            return with_portable(kernel);
        }
        match self.instructions {
            Instructions::Portable => with_portable(kernel),
            // SAFETY: only sets that `available` found are ever stored.
            #[cfg(target_arch = "x86_64")]
            Instructions::Avx2 => unsafe { with_avx2(kernel) },
            // SAFETY: as above.
            #[cfg(target_arch = "x86_64")]
            Instructions::Avx512 => unsafe { with_avx512(kernel) },
        }
    }

    /// Runs tasks `0..count`, which cover `cells` cells in all, in any order.
    #[inline(always)]
    pub(crate) fn each(&self, count: usize, cells: usize, kernel: impl Fn(usize) + Sync + Copy) {
        self.distribute(count, cells, &|task| {
            self.run(
                #[inline(always)]
                || {
                    // A copy on this stack cannot alias what the kernel writes, so its captures
                    // stay in registers.
                    let copy = kernel;
                    copy(task)
                },
            )
        });
    }

    /// How many tasks to cut work on this many cells into.
    pub(crate) fn pieces(&self, cells: usize) -> usize {
        match self.threads() {
            threads if threads > 1 && cells >= PARALLEL_CELLS => PIECES_PER_THREAD * threads,
            _ => 1,
        }
    }

    /// Calls `visit(index, item)` for all `items`, which belong to a block of `cells` cells.
    pub(crate) fn each_item<T: Send>(
        &self,
        items: &mut [T],
        cells: usize,
        visit: impl Fn(usize, &mut T) + Sync,
    ) {
        let size = items.len().div_ceil(self.pieces(cells)).max(1);
        let (count, pieces) = (
            items.len().div_ceil(size),
            Mutex::new(items.chunks_mut(size).enumerate()),
        );
        self.distribute(count, cells, &|_| {
            let next = pieces.lock().unwrap_or_else(PoisonError::into_inner).next();
            if let Some((piece, items)) = next {
                items
                    .iter_mut()
                    .zip(piece * size..)
                    .for_each(|(item, index)| visit(index, item));
            }
        });
    }

    #[inline(never)]
    fn distribute(&self, count: usize, cells: usize, task: &(dyn Fn(usize) + Sync)) {
        match &self.pool {
            Some(pool) if count > 1 && cells >= PARALLEL_CELLS => pool.run(count, task),
            _ => (0..count).for_each(task),
        }
    }
}

/// The largest magnitude that any task reported, or NaN if one reported that.
#[derive(Default)]
pub(crate) struct Largest(AtomicU64);

impl Largest {
    #[inline(always)]
    pub(crate) fn include(&self, value: f64) {
        self.0.fetch_max(value.abs().to_bits(), Relaxed);
    }

    pub(crate) fn get(&self) -> f64 {
        f64::from_bits(self.0.load(Relaxed))
    }
}
