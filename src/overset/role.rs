//! What a cell does.

use crate::compute::{Input, Mask};

/// What a cell does, numbered by the iblank convention.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(i8)]
pub enum Role {
    /// Interpolated from another block.
    Fringe = -1,
    /// Unused: inside a body, outside the domain or under a finer block.
    Hole = 0,
    /// Solved for.
    Field = 1,
}

/// The roles as they are stored, one byte a cell. Ghosts and padding are holes.
pub(crate) const HOLE: u8 = 0;
pub(crate) const FIELD: u8 = 1;
pub(crate) const FRINGE: u8 = 2;

impl Role {
    pub(crate) fn from_stored(byte: u8) -> Self {
        match byte {
            FIELD => Self::Field,
            FRINGE => Self::Fringe,
            _ => Self::Hole,
        }
    }
}

/// Which of the `N` cells from index `k` on are field cells.
#[inline(always)]
pub(crate) fn is_field<const N: usize>(roles: Input<u8>, k: usize) -> Mask<N> {
    roles.passes(k, |role| role == FIELD)
}

/// Which of them are field or fringe cells.
#[inline(always)]
pub(crate) fn is_active<const N: usize>(roles: Input<u8>, k: usize) -> Mask<N> {
    roles.passes(k, |role| role != HOLE)
}
