//! Lists that report exhausted memory instead of aborting the host.

use super::failure::{Result, fail};
use crate::compute::memory::has_room;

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
