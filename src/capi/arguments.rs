//! From the host's pointers and integers to references, slices and sizes.

use crate::compute::try_vec;
use crate::error::fail;
use crate::{Point, Result};
use std::ffi::{CStr, OsStr, c_char, c_int};
use std::os::unix::ffi::OsStrExt;
use std::path::Path;
use std::slice;

fn usable<T>(name: &str, pointer: *const T) -> Result<()> {
    if pointer.is_null() {
        fail!(NullPointer, "{name} is NULL; give a valid pointer");
    }
    if !pointer.is_aligned() {
        fail!(
            InvalidArgument,
            "{name} is not aligned to {} bytes; copy it out of its packed structure or COMMON block",
            align_of::<T>()
        );
    }
    Ok(())
}

/// A count or an index.
pub(super) fn natural(name: &str, value: c_int) -> Result<usize> {
    match usize::try_from(value) {
        Ok(value) => Ok(value),
        Err(_) => fail!(InvalidArgument, "{name} is {value}; it cannot be negative"),
    }
}

/// A block's number.
pub(super) fn id(block: c_int) -> Result<usize> {
    natural("block", block)
}

/// The cell counts of a block.
pub(super) fn cell_counts(ni: c_int, nj: c_int) -> Result<[usize; 2]> {
    let count = |n| natural("a cell count", n);
    Ok([count(ni)?, count(nj)?])
}

/// A size for the host. The limit on cells keeps the solver's own well inside an `int`.
pub(super) fn int(size: usize) -> Result<c_int> {
    match c_int::try_from(size) {
        Ok(size) => Ok(size),
        Err(_) => fail!(OutOfMemory, "a size of {size} does not fit in an int"),
    }
}

/// The length of the array called `name`.
pub(super) fn array_length(name: &str, n: c_int) -> Result<usize> {
    match usize::try_from(n) {
        Ok(n) => Ok(n),
        Err(_) => fail!(
            WrongLength,
            "{name} has a negative length; from Fortran, that means a wrong shape: pairs are \
             (2, n), a block is (ni, nj), and arrays that go together are of one length"
        ),
    }
}

/// One value to read.
pub(super) unsafe fn input<'a, T>(name: &str, pointer: *const T) -> Result<&'a T> {
    usable(name, pointer)?;
    Ok(&*pointer)
}

/// One value to write.
pub(super) unsafe fn output<'a, T>(name: &str, pointer: *mut T) -> Result<&'a mut T> {
    usable(name, pointer)?;
    Ok(&mut *pointer)
}

/// Writes what `compute` gives. The pointer is checked first, so that a bad one changes nothing.
pub(super) unsafe fn store<T>(
    name: &str,
    pointer: *mut T,
    compute: impl FnOnce() -> Result<T>,
) -> Result<()> {
    usable(name, pointer)?;
    pointer.write(compute()?);
    Ok(())
}

/// Writes a result that the host may decline with NULL.
pub(super) unsafe fn offer<T>(pointer: *mut T, value: T) {
    if !pointer.is_null() {
        pointer.write_unaligned(value);
    }
}

/// `n` values to read.
pub(super) unsafe fn array<'a, T>(name: &str, n: c_int, pointer: *const T) -> Result<&'a [T]> {
    let n = array_length(name, n)?;
    usable(name, pointer)?;
    Ok(slice::from_raw_parts(pointer, n))
}

/// `n` values to write.
pub(super) unsafe fn array_mut<'a, T>(
    name: &str,
    n: c_int,
    pointer: *mut T,
) -> Result<&'a mut [T]> {
    let n = array_length(name, n)?;
    usable(name, pointer)?;
    Ok(slice::from_raw_parts_mut(pointer, n))
}

/// `n` values to read, unless the pointer is NULL.
pub(super) unsafe fn optional<'a, T>(
    name: &str,
    n: c_int,
    pointer: *const T,
) -> Result<Option<&'a [T]>> {
    (!pointer.is_null())
        .then(|| array(name, n, pointer))
        .transpose()
}

/// `n` pairs to read.
pub(super) unsafe fn pairs<'a>(name: &str, n: c_int, pointer: *const f64) -> Result<&'a [Point]> {
    array(name, n, pointer.cast())
}

/// `n` pairs to write.
pub(super) unsafe fn pairs_mut<'a>(
    name: &str,
    n: c_int,
    pointer: *mut f64,
) -> Result<&'a mut [Point]> {
    array_mut(name, n, pointer.cast())
}

/// A copy of a host's array, which may be of any size.
pub(super) fn copied<T: Copy + Default>(values: &[T]) -> Result<Vec<T>> {
    let mut copy = try_vec(T::default(), values.len())?;
    copy.copy_from_slice(values);
    Ok(copy)
}

/// A string that ends in a zero byte.
pub(super) unsafe fn text<'a>(name: &str, pointer: *const c_char) -> Result<&'a CStr> {
    usable(name, pointer)?;
    let text = CStr::from_ptr(pointer);
    if text.is_empty() {
        fail!(InvalidArgument, "{name} is empty; give a name");
    }
    Ok(text)
}

/// A file name, in whatever encoding the host's file system uses.
pub(super) unsafe fn file<'a>(path: *const c_char) -> Result<&'a Path> {
    Ok(Path::new(OsStr::from_bytes(text("path", path)?.to_bytes())))
}
