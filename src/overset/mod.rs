//! Overset assembly: which cells are solved, which are interpolated and from where.
//!
//! Nothing here knows of fluids. The result depends on the blocks' geometry alone, continuously
//! wherever the overlaps have room, and not on the order of the blocks.

mod assembly;
mod blending;
mod composite;
mod connectivity;
mod contact;
mod coverage;
mod cutting;
mod donors;
mod each_block;
mod enclosures;
mod entries;
mod immerser;
mod masks;
mod neighbours;
mod partition;
mod receptors;
mod role;
mod service;
mod sizes;
pub(crate) mod stencil;
mod sums;
mod traced;

pub(crate) use assembly::{Assembler, DEFAULT_LAYERS, MIN_LAYERS};
pub(crate) use composite::Composite;
pub(crate) use connectivity::{Connectivity, per_area};
pub(crate) use contact::{Contact, Wall};
pub(crate) use enclosures::{Enclosure, Enclosures};
pub(crate) use entries::Entries;
pub(crate) use immerser::Immerser;
pub(crate) use receptors::{Donor, Receptor, Receptors, within};
pub use role::Role;
pub(crate) use role::{FIELD, FRINGE, HOLE, is_active, is_field};
pub(crate) use traced::{TracedBlocks, TracedConnectivity};
