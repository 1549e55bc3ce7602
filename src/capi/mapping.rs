//! Transfer between a wall and a structure with other nodes.

use super::arguments::{array_mut, optional, pairs, pairs_mut};
use super::handle::{self, Handle, guard};
use crate::error::fail;
use crate::{Mapping, Result};
use std::ffi::{c_char, c_int};

/// cbindgen:ignore
pub type MappingHandle = Handle<Option<Mapping>>;

fn built(mapping: &Option<Mapping>) -> Result<&Mapping> {
    match mapping {
        Some(mapping) => Ok(mapping),
        None => fail!(
            WrongOrder,
            "the mapping has no nodes yet; call chimflow_mapping_set_surface or _set_beam first"
        ),
    }
}

/// A mapping, which takes motion from a structure's nodes to a wall and loads back, and
/// conserves force, moment and work. NULL if there is no memory.
#[unsafe(no_mangle)]
pub extern "C" fn chimflow_mapping_create() -> *mut MappingHandle {
    handle::create()
}

/// Frees a mapping. NULL is allowed.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn chimflow_mapping_destroy(mapping: *mut MappingHandle) -> c_int {
    handle::destroy(mapping)
}

/// Why the last failed call on this handle failed, or "" if none has. Never NULL. The text is
/// UTF-8, and is the handle's: the next failure overwrites it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn chimflow_mapping_message(mapping: *const MappingHandle) -> *const c_char {
    handle::message(mapping)
}

/// Ties a wall to nodes that lie in order along it, both undeformed. They form a loop if
/// `closed` is not 0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn chimflow_mapping_set_surface(
    mapping: *mut MappingHandle,
    n_wall: c_int,
    wall_xy: *const f64,
    n_nodes: c_int,
    node_xy: *const f64,
    closed: c_int,
) -> c_int {
    guard(mapping, |mapping| {
        let (wall, nodes) = (
            pairs("wall_xy", n_wall, wall_xy)?,
            pairs("node_xy", n_nodes, node_xy)?,
        );
        *mapping = Some(Mapping::surface(wall, nodes, closed != 0)?);
        Ok(())
    })
}

/// Ties a wall to the nodes of a beam inside it, in order and both undeformed. A beam's nodes
/// also have angles, from the undeformed state, and spins and moments; a surface's have none.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn chimflow_mapping_set_beam(
    mapping: *mut MappingHandle,
    n_wall: c_int,
    wall_xy: *const f64,
    n_nodes: c_int,
    node_xy: *const f64,
) -> c_int {
    guard(mapping, |mapping| {
        let (wall, nodes) = (
            pairs("wall_xy", n_wall, wall_xy)?,
            pairs("node_xy", n_nodes, node_xy)?,
        );
        *mapping = Some(Mapping::beam(wall, nodes)?);
        Ok(())
    })
}

/// The wall's positions from the nodes' positions. `angles` may be NULL, for a surface.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn chimflow_mapping_get_positions(
    mapping: *mut MappingHandle,
    n_wall: c_int,
    wall_xy: *mut f64,
    n_nodes: c_int,
    node_xy: *const f64,
    angles: *const f64,
) -> c_int {
    guard(mapping, |mapping| {
        built(mapping)?.positions(
            pairs("node_xy", n_nodes, node_xy)?,
            optional("angles", n_nodes, angles)?,
            pairs_mut("wall_xy", n_wall, wall_xy)?,
        )
    })
}

/// The wall's velocities from the nodes' velocities. For a surface, `angles` may be NULL and
/// `spins` may be NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn chimflow_mapping_get_velocities(
    mapping: *mut MappingHandle,
    n_wall: c_int,
    wall_uv: *mut f64,
    n_nodes: c_int,
    node_uv: *const f64,
    angles: *const f64,
    spins: *const f64,
) -> c_int {
    guard(mapping, |mapping| {
        built(mapping)?.velocities(
            pairs("node_uv", n_nodes, node_uv)?,
            optional("angles", n_nodes, angles)?,
            optional("spins", n_nodes, spins)?,
            pairs_mut("wall_uv", n_wall, wall_uv)?,
        )
    })
}

/// The nodes' forces and moments from the wall's forces. For a surface, `angles` may be NULL and
/// `moments` may be NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn chimflow_mapping_get_loads(
    mapping: *mut MappingHandle,
    n_wall: c_int,
    wall_forces: *const f64,
    n_nodes: c_int,
    node_forces: *mut f64,
    angles: *const f64,
    moments: *mut f64,
) -> c_int {
    guard(mapping, |mapping| {
        let moments = (!moments.is_null()).then(|| array_mut("moments", n_nodes, moments));
        built(mapping)?.loads(
            pairs("wall_forces", n_wall, wall_forces)?,
            optional("angles", n_nodes, angles)?,
            pairs_mut("node_forces", n_nodes, node_forces)?,
            moments.transpose()?,
        )
    })
}
