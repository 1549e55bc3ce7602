//! Overset assembly: which cells are solved, which are interpolated and from where.
//!
//! Nothing here knows of fluids. Roles and donors depend on the blocks' geometry and on the roles
//! before, and not on the order of the blocks.

mod assembly;
mod atlas;
mod composite;
mod connectivity;
mod cutting;
mod fringe;
mod masks;
mod shares;
pub(crate) mod stencil;

pub(crate) use assembly::{Assembler, DEFAULT_LAYERS, MIN_LAYERS};
pub(crate) use composite::Composite;
pub(crate) use connectivity::Connectivity;
pub(crate) use fringe::{Donor, Fringe};

use crate::compute::{Lanes, Mask};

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

/// Which of `N` stored roles are field cells.
#[inline(always)]
pub(crate) fn is_field<const N: usize>(roles: Lanes<u8, N>) -> Mask<N> {
    roles.map(|role| role == FIELD)
}
