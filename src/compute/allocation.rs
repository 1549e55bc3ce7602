//! Lists that report exhausted memory instead of aborting the host.

use crate::error::{Result, fail};

/// `vec![value; n]` that reports exhausted memory instead of aborting the host.
pub(crate) fn try_vec<T: Clone>(value: T, n: usize) -> Result<Vec<T>> {
    let mut values = try_list(n)?;
    values.resize(n, value);
    Ok(values)
}

/// An empty list with room for `capacity` entries, or a report of exhausted memory.
pub(crate) fn try_list<T>(capacity: usize) -> Result<Vec<T>> {
    let mut values = Vec::new();
    reserve(&mut values, capacity)?;
    Ok(values)
}

/// Makes room for `capacity` entries in all, or reports exhausted memory.
pub(crate) fn reserve<T>(values: &mut Vec<T>, capacity: usize) -> Result<()> {
    if capacity <= values.capacity() {
        return Ok(());
    }
    let bytes = capacity.saturating_mul(size_of::<T>());
    if !has_room(bytes) || values.try_reserve_exact(capacity - values.len()).is_err() {
        fail!(
            OutOfMemory,
            "no memory for an array of {} KiB; use fewer cells or raise the memory limit",
            bytes >> 10
        );
    }
    Ok(())
}

/// Gives a list `len` entries, or reports exhausted memory. Those that it had are kept.
pub(crate) fn resize<T: Clone + Default>(values: &mut Vec<T>, len: usize) -> Result<()> {
    reserve(values, len)?;
    values.resize(len, T::default());
    Ok(())
}

/// Makes room for `more` entries in a list that grows, or reports exhausted memory.
pub(crate) fn make_room<T>(values: &mut Vec<T>, more: usize) -> Result<()> {
    match values.capacity() - values.len() < more {
        true => reserve(values, 2 * values.len() + more),
        false => Ok(()),
    }
}

/// Whether an array of this size would leave memory to spare.
///
/// Between the arrays whose failure is reported come smaller ones (edges, lists, messages) whose
/// failure would abort the host. So a large array is refused while there is still room for those.
pub(crate) fn has_room(bytes: usize) -> bool {
    const SMALL: usize = 16 << 10;
    const SPARE: usize = 4 << 20;
    if bytes < SMALL {
        return true;
    }
    let size = bytes.saturating_mul(2).saturating_add(SPARE);
    let (access, kind) = (
        libc::PROT_READ | libc::PROT_WRITE,
        libc::MAP_PRIVATE | libc::MAP_ANONYMOUS,
    );
    // SAFETY: the mapping is new, and is removed untouched.
    unsafe {
        let trial = libc::mmap(std::ptr::null_mut(), size, access, kind, -1, 0);
        trial != libc::MAP_FAILED && libc::munmap(trial, size) == 0
    }
}
