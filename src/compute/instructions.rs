//! Chooses among the copies of a kernel that were compiled for different instruction sets.

#[cfg(target_arch = "x86_64")]
use pulp::x86::{V3, V4};

/// An instruction set, with the proof that this processor has it.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Instructions {
    Portable,
    #[cfg(target_arch = "x86_64")]
    Avx2(V3),
    #[cfg(target_arch = "x86_64")]
    Avx512(V4),
}

impl Instructions {
    /// The sets that this processor has, widest last.
    pub(crate) fn available() -> impl Iterator<Item = Self> {
        [
            Some(Self::Portable),
            #[cfg(target_arch = "x86_64")]
            V3::try_new().filter(|_| !under_valgrind()).map(Self::Avx2),
            #[cfg(target_arch = "x86_64")]
            V4::try_new().map(Self::Avx512),
        ]
        .into_iter()
        .flatten()
    }

    #[inline(always)]
    pub(super) fn run<R>(self, kernel: impl FnOnce() -> R) -> R {
        // A build for one processor needs one copy of each kernel, and compiles much faster.
        if cfg!(target_feature = "avx2") {
            return run_as_built(kernel);
        }
        match self {
            Self::Portable => run_as_built(kernel),
            #[cfg(target_arch = "x86_64")]
            Self::Avx2(set) => set.vectorize(kernel),
            #[cfg(target_arch = "x86_64")]
            Self::Avx512(set) => set.vectorize(kernel),
        }
    }
}

/// Keeps the copy of a kernel that needs no further instructions out of its caller's stack frame.
#[inline(never)]
fn run_as_built<R>(kernel: impl FnOnce() -> R) -> R {
    kernel()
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
