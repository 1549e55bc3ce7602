//! Turns a panic into an error, and keeps it off the host's standard error.

use super::float_environment::in_library;
use crate::{Error, ErrorKind, Result};
use std::cell::Cell;
use std::io::Write;
use std::panic::{self, AssertUnwindSafe, PanicHookInfo};
use std::sync::OnceLock;

type Hook = Box<dyn Fn(&PanicHookInfo<'_>) + Send + Sync>;

/// The hook that was set before ours. A Rust host's own panics still reach it.
static EARLIER_HOOK: OnceLock<Hook> = OnceLock::new();

thread_local! {
    /// Where this thread last panicked, padded with zeros. A `String` would need a destructor,
    /// and a thread-local destructor keeps the library from being unloaded.
    static PLACE: Cell<[u8; 96]> = const { Cell::new([0; 96]) };
}

fn hook(info: &PanicHookInfo<'_>) {
    if in_library() {
        let mut place = [0; 96];
        if let Some(location) = info.location() {
            // A place too long for the buffer is cut short.
            let _ = write!(&mut place[..], " at {location}");
        }
        PLACE.set(place);
    } else if !is_worker()
        && let Some(earlier) = EARLIER_HOOK.get()
    {
        earlier(info);
    }
}

/// Worker threads hand their panics to the calling thread.
fn is_worker() -> bool {
    let thread = std::thread::current();
    thread.name().is_some_and(|n| n.starts_with("chimflow-"))
}

/// Runs `work`; a panic in it becomes an [`ErrorKind::Internal`].
pub(super) fn catch<R>(work: impl FnOnce() -> Result<R>) -> Result<R> {
    // The hook cannot be changed while a Rust host unwinds, as when it drops a handle.
    if !std::thread::panicking() {
        EARLIER_HOOK.get_or_init(|| {
            let earlier = panic::take_hook();
            panic::set_hook(Box::new(hook));
            earlier
        });
    }
    panic::catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|payload| {
        let text = (payload.downcast_ref::<&str>().copied())
            .or(payload.downcast_ref::<String>().map(String::as_str))
            .unwrap_or("no description");
        let place = PLACE.replace([0; 96]);
        let place = String::from_utf8_lossy(&place);
        let place = place.trim_end_matches('\0');
        Err(Error::new(
            ErrorKind::Internal,
            format!("a fault in the library{place}: {text}; destroy this handle, and report it"),
        ))
    })
}
