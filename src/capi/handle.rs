//! What every opaque handle is, and the guard that every call on one passes through.

use super::float_environment::as_library;
use super::panics;
use super::status::{CHIMFLOW_OK, chimflow_status_text};
use crate::error::fail;
use crate::{ErrorKind, Result};
use std::alloc::{self, Layout};
use std::any::{TypeId, type_name};
use std::cell::UnsafeCell;
use std::ffi::{c_char, c_int};
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use std::sync::atomic::{AtomicBool, AtomicPtr, AtomicUsize};

/// The longest message, in bytes with its terminator.
const MESSAGE_CAPACITY: usize = 2048;

/// A value that one call at a time may use, with the message of its last failure.
#[repr(C)]
pub struct Handle<T> {
    /// First, so that it can be read from a handle of any kind: fixed-form Fortran has no types.
    kind: TypeId,
    busy: AtomicBool,
    /// The last failure was a refusal by `busy`, which may not write `message`.
    refused: AtomicBool,
    /// A panic may have left the value half changed.
    broken: AtomicBool,
    /// While a busy handle's call waits for the host, its value is lent to queries from the one
    /// thread `borrower`. A query takes the loan, and puts it back.
    loan: AtomicPtr<T>,
    borrower: AtomicUsize,
    /// In place, so that the pointer a host holds never dangles.
    message: UnsafeCell<[u8; MESSAGE_CAPACITY]>,
    value: UnsafeCell<T>,
}

/// A failure with no handle to keep its message is only a kind.
type Found<T> = std::result::Result<T, ErrorKind>;

/// The sole right to a handle's value and message.
struct Claim<'a, T> {
    handle: &'a Handle<T>,
    /// The value, if it is on loan from a call that holds the handle.
    loan: Option<*mut T>,
}

impl<T> Drop for Claim<'_, T> {
    fn drop(&mut self) {
        match self.loan {
            Some(value) => self.handle.loan.store(value, Relaxed),
            None => self.handle.busy.store(false, Release),
        }
    }
}

impl<T> Claim<'_, T> {
    fn run<R>(&mut self, work: impl FnOnce(&mut T) -> Result<R>) -> Result<R> {
        if self.handle.broken.load(Relaxed) {
            fail!(
                Internal,
                "an earlier fault in the library broke this handle; destroy it"
            );
        }
        // SAFETY: there is one claim at a time.
        work(unsafe { &mut *self.loan.unwrap_or(self.handle.value.get()) })
    }

    fn keep_message(&mut self, parts: [&str; 3]) {
        // SAFETY: there is one claim at a time.
        let buffer = unsafe { &mut *self.handle.message.get() };
        let mut end = 0;
        for letter in parts.iter().flat_map(|part| part.chars()) {
            if end + letter.len_utf8() >= MESSAGE_CAPACITY {
                break;
            }
            let letter = if letter == '\0' { ' ' } else { letter };
            end += letter.encode_utf8(&mut buffer[end..]).len();
        }
        buffer[end] = 0;
        self.handle.refused.store(false, Relaxed);
    }
}

unsafe fn find<'a, T: 'static>(handle: *const Handle<T>) -> Found<&'a Handle<T>> {
    if handle.is_null() {
        Err(ErrorKind::NullPointer)
    } else if !handle.is_aligned() || *handle.cast::<TypeId>() != TypeId::of::<T>() {
        Err(ErrorKind::InvalidArgument)
    } else {
        Ok(&*handle)
    }
}

unsafe fn claim<'a, T: 'static>(handle: *mut Handle<T>) -> Found<Claim<'a, T>> {
    let handle = find(handle)?;
    if handle.busy.swap(true, Acquire) {
        handle.refused.store(true, Relaxed);
        return Err(ErrorKind::Busy);
    }
    Ok(Claim { handle, loan: None })
}

fn this_thread() -> usize {
    // SAFETY: the function has no preconditions.
    unsafe { libc::pthread_self() as usize }
}

/// As `claim`, but a value that is on loan to this thread will do.
unsafe fn claim_or_borrow<'a, T: 'static>(pointer: *mut Handle<T>) -> Found<Claim<'a, T>> {
    let handle = find(pointer)?;
    if handle.borrower.load(Relaxed) == this_thread() {
        let value = handle.loan.swap(std::ptr::null_mut(), Relaxed);
        if !value.is_null() {
            return Ok(Claim {
                handle,
                loan: Some(value),
            });
        }
    }
    claim(pointer)
}

/// From within [`guard`], lends the handle's `value` to the queries that `host` makes.
pub(super) unsafe fn lend<T, R>(
    handle: *mut Handle<T>,
    value: &mut T,
    host: impl FnOnce() -> R,
) -> R {
    let handle = &*handle;
    handle.loan.store(value, Relaxed);
    handle.borrower.store(this_thread(), Relaxed);
    let answer = host();
    handle.borrower.store(0, Relaxed);
    handle.loan.store(std::ptr::null_mut(), Relaxed);
    answer
}

/// Puts `value` in a new handle. NULL if there is no memory.
pub(super) fn wrap<T: 'static>(value: T) -> *mut Handle<T> {
    // SAFETY: the layout is not empty, and is the one with which `Box` frees a `Handle<T>`.
    unsafe {
        let handle = alloc::alloc(Layout::new::<Handle<T>>()).cast::<Handle<T>>();
        if !handle.is_null() {
            handle.write(Handle {
                kind: TypeId::of::<T>(),
                busy: AtomicBool::new(false),
                refused: AtomicBool::new(false),
                broken: AtomicBool::new(false),
                loan: AtomicPtr::default(),
                borrower: AtomicUsize::new(0),
                message: UnsafeCell::new([0; MESSAGE_CAPACITY]),
                value: UnsafeCell::new(value),
            });
        }
        handle
    }
}

/// A handle with the default value. NULL if there is no memory.
pub(super) fn create<T: Default + 'static>() -> *mut Handle<T> {
    as_library(|| panics::catch(|| Ok(wrap(T::default())))).unwrap_or(std::ptr::null_mut())
}

/// Frees a handle, broken or not, unless it is in use.
pub(super) unsafe fn destroy<T: 'static>(handle: *mut Handle<T>) -> c_int {
    match claim(handle) {
        Ok(claim) => std::mem::forget(claim),
        Err(ErrorKind::NullPointer) => return CHIMFLOW_OK,
        Err(kind) => return kind as c_int,
    }
    let free = || {
        drop(Box::from_raw(handle));
        Ok(())
    };
    as_library(|| panics::catch(free)).map_or_else(|error| error.kind() as c_int, |()| CHIMFLOW_OK)
}

/// The text of the handle's last failure.
pub(super) unsafe fn message<T: 'static>(handle: *const Handle<T>) -> *const c_char {
    match find(handle) {
        Err(ErrorKind::NullPointer) => c"the handle is NULL; create it first".as_ptr(),
        Err(_) => c"the handle is of another kind, or is no handle".as_ptr(),
        Ok(handle) if handle.refused.load(Relaxed) => {
            chimflow_status_text(ErrorKind::Busy as c_int)
        }
        Ok(handle) => handle.message.get().cast(),
    }
}

/// Runs one call of the C API on a handle and returns its status.
pub(super) unsafe fn guard<T: 'static, F>(handle: *mut Handle<T>, call: F) -> c_int
where
    F: FnOnce(&mut T) -> Result<()>,
{
    run_claimed(claim(handle), call)
}

/// As [`guard`], for a call that leaves the flow as it is, and so may come from a progress callback.
pub(super) unsafe fn query<T: 'static, F>(handle: *mut Handle<T>, call: F) -> c_int
where
    F: FnOnce(&mut T) -> Result<()>,
{
    run_claimed(claim_or_borrow(handle), call)
}

fn run_claimed<T, F>(claim: Found<Claim<T>>, call: F) -> c_int
where
    F: FnOnce(&mut T) -> Result<()>,
{
    let mut claim = match claim {
        Ok(claim) => claim,
        Err(kind) => return kind as c_int,
    };
    let Err(error) = as_library(|| panics::catch(|| claim.run(call))) else {
        return CHIMFLOW_OK;
    };
    if error.kind() == ErrorKind::Internal {
        claim.handle.broken.store(true, Relaxed);
    }
    // A closure's type is named after the function that holds it.
    let mut path = type_name::<F>().split("::");
    let function = path.find(|part| part.starts_with("chimflow_"));
    claim.keep_message([function.unwrap_or("chimflow"), ": ", error.message()]);
    error.kind() as c_int
}

/// Uses a second handle, the argument called `name`, from within [`guard`].
pub(super) unsafe fn borrow<T: 'static, R>(
    name: &str,
    handle: *mut Handle<T>,
    work: impl FnOnce(&mut T) -> Result<R>,
) -> Result<R> {
    match claim(handle) {
        Ok(mut claim) => claim.run(work),
        Err(ErrorKind::NullPointer) => fail!(NullPointer, "{name} is NULL; create it first"),
        Err(ErrorKind::Busy) => fail!(
            Busy,
            "{name} is in use by another thread; give each thread its own"
        ),
        Err(_) => fail!(InvalidArgument, "{name} is a handle of another kind"),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::ffi::CStr;
    use std::process::Command;

    fn text<T: 'static>(handle: *mut Handle<T>) -> String {
        let text = unsafe { CStr::from_ptr(message(handle)) };
        text.to_str().unwrap().to_owned()
    }

    #[test]
    fn a_long_message_is_cut_between_letters() {
        let handle = create::<u8>();
        unsafe { guard(handle, |_| fail!(Io, "a{}", "é".repeat(MESSAGE_CAPACITY))) };
        assert_eq!(text(handle).len(), MESSAGE_CAPACITY - 1);
        assert_eq!(unsafe { destroy(handle) }, CHIMFLOW_OK);
    }

    #[test]
    fn a_handle_of_another_kind_is_refused() {
        let handle = create::<u8>();
        let status = unsafe { guard(handle.cast::<Handle<f64>>(), |_| Ok(())) };
        assert_eq!(status, ErrorKind::InvalidArgument as c_int);
        assert_eq!(unsafe { destroy(handle) }, CHIMFLOW_OK);
    }

    /// Panics in the library, on a worker and in the host. It needs a process of its own, because
    /// the hook and standard error belong to the process.
    #[test]
    #[ignore = "run by only_the_hosts_panic_reaches_its_hook"]
    fn panicking_child() {
        std::panic::set_hook(Box::new(|info| eprintln!("host hook: {info}")));
        let (handle, other) = (create::<u8>(), create::<u8>());
        let internal = ErrorKind::Internal as c_int;
        assert_eq!(unsafe { guard(handle, |_| panic!("ours")) }, internal);
        assert!(text(handle).contains("handle.rs") && text(handle).contains("ours"));
        assert_eq!(unsafe { guard(handle, |_| Ok(())) }, internal);
        assert_eq!(unsafe { destroy(handle) }, CHIMFLOW_OK);

        let on_worker = |_: &mut u8| {
            let worker = std::thread::Builder::new().name("chimflow-1".into());
            let ended = worker.spawn(|| panic!("ours too")).unwrap().join();
            std::panic::resume_unwind(ended.unwrap_err())
        };
        assert_eq!(unsafe { guard(other, on_worker) }, internal);
        assert_eq!(unsafe { destroy(other) }, CHIMFLOW_OK);

        assert!(std::panic::catch_unwind(|| panic!("theirs")).is_err());
    }

    #[test]
    fn only_the_hosts_panic_reaches_its_hook() {
        let child = Command::new(std::env::current_exe().unwrap())
            .args(["panicking_child", "--ignored", "--nocapture"])
            .output()
            .unwrap();
        let stderr = String::from_utf8(child.stderr).unwrap();
        assert!(child.status.success(), "{stderr}");
        assert!(stderr.starts_with("host hook") && stderr.ends_with("theirs\n"));
        assert_eq!(stderr.lines().count(), 2, "{stderr}");
    }
}
