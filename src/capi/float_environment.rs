//! The floating-point environment: the default one in the library, the host's own in its code.
//!
//! Traps, flush-to-zero and rounding modes would raise signals in the solver or change its bits,
//! and the flags that the solver raises would show up in the host.

use std::cell::Cell;
use std::ffi::c_int;

/// Room for a `fenv_t`, which no C library makes larger than 64 bytes.
#[derive(Clone, Copy)]
#[repr(C, align(16))]
struct Environment([u8; 64]);

#[link(name = "m")]
unsafe extern "C" {
    fn fegetenv(environment: *mut Environment) -> c_int;
    fn fesetenv(environment: *const Environment) -> c_int;
}

/// `FE_DFL_ENV`.
#[cfg(target_os = "linux")]
fn default() -> *const Environment {
    std::ptr::without_provenance(usize::MAX)
}

/// `FE_DFL_ENV`.
#[cfg(not(target_os = "linux"))]
fn default() -> *const Environment {
    unsafe extern "C" {
        #[cfg_attr(target_vendor = "apple", link_name = "_FE_DFL_ENV")]
        static __fe_dfl_env: Environment;
    }
    &raw const __fe_dfl_env
}

thread_local! {
    /// The host's environment, while this thread runs library code.
    static HOST: Cell<Option<Environment>> = const { Cell::new(None) };
}

fn enter() {
    let mut host = Environment([0; 64]);
    // SAFETY: `host` is large enough, and the default environment is the one Rust assumes.
    unsafe {
        fegetenv(&mut host);
        fesetenv(default());
    }
    HOST.set(Some(host));
}

fn leave() {
    if let Some(host) = HOST.take() {
        // SAFETY: `host` came from `fegetenv`, and only host code computes from here on.
        unsafe { fesetenv(&host) };
    }
}

/// A call of its own keeps the compiler from moving arithmetic across the switch.
#[inline(never)]
fn apart<R>(work: impl FnOnce() -> R) -> R {
    std::hint::black_box(work)()
}

/// Runs library code, which must not unwind, in the default environment.
pub(super) fn as_library<R>(work: impl FnOnce() -> R) -> R {
    enter();
    let result = apart(work);
    leave();
    result
}

/// Runs host code from within [`as_library`]. What it does to its environment stays done.
pub(super) fn as_host<R>(work: impl FnOnce() -> R) -> R {
    leave();
    let result = apart(work);
    enter();
    result
}

/// Whether this thread is inside a call of the C API, and not in a callback.
pub(super) fn in_library() -> bool {
    HOST.get().is_some()
}
