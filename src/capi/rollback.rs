//! Going back: snapshots in memory and checkpoints on disk.

use super::arguments::file;
use super::handle::{self, Handle, borrow, guard, query};
use super::solver::SolverHandle;
use crate::Snapshot;
use crate::error::fail;
use std::ffi::{c_char, c_int};

/// cbindgen:ignore
pub type SnapshotHandle = Handle<Option<Snapshot>>;

/// An empty snapshot, to save into any number of times. NULL if there is no memory.
#[unsafe(no_mangle)]
pub extern "C" fn chimflow_snapshot_create() -> *mut SnapshotHandle {
    handle::create()
}

/// Frees a snapshot. NULL is allowed.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn chimflow_snapshot_destroy(snapshot: *mut SnapshotHandle) -> c_int {
    handle::destroy(snapshot)
}

/// Saves the whole state, in place of what the snapshot held. Callbacks, the thread count and
/// the counts of work are no part of it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn chimflow_save(
    flow: *mut SolverHandle,
    snapshot: *mut SnapshotHandle,
) -> c_int {
    query(flow, |flow| {
        borrow("snapshot", snapshot, |saved| {
            *saved = Some(flow.solver.save()?);
            Ok(())
        })
    })
}

/// Goes back to a saved state, bit for bit. The snapshot can be restored again.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn chimflow_restore(
    flow: *mut SolverHandle,
    snapshot: *mut SnapshotHandle,
) -> c_int {
    guard(flow, |flow| {
        borrow("snapshot", snapshot, |saved| match saved {
            Some(saved) => flow.solver.restore(saved),
            None => fail!(
                WrongOrder,
                "the snapshot is empty; call chimflow_save first"
            ),
        })
    })
}

/// Writes the whole state to a file. If that fails, an older file of the name stays whole.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn chimflow_write_checkpoint(
    flow: *mut SolverHandle,
    path: *const c_char,
) -> c_int {
    query(flow, |flow| flow.solver.write_checkpoint(file(path)?))
}

/// Resumes from a file, bit for bit. The solver is either empty, and then needs its callbacks
/// set afterwards, or set up with the same background and bodies, and then keeps them.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn chimflow_read_checkpoint(
    flow: *mut SolverHandle,
    path: *const c_char,
) -> c_int {
    guard(flow, |flow| flow.solver.read_checkpoint(file(path)?))
}
