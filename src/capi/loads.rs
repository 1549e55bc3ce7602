//! Reading walls, and the loads on them.

use super::arguments::{array_mut, id, int, offer, output, pairs_mut, store};
use super::constants::{to_side, to_when};
use super::handle::query;
use super::solver::SolverHandle;
use crate::Load;
use std::ffi::c_int;

/// What the fluid does to a body, per unit span.
#[repr(C)]
pub struct BodyLoad {
    /// The force along x.
    pub fx: f64,
    /// The force along y.
    pub fy: f64,
    /// The moment about the block's pivot, where that is now, unless a point is named.
    pub moment: f64,
}

impl From<Load> for BodyLoad {
    fn from(
        Load {
            force: [fx, fy],
            moment,
        }: Load,
    ) -> Self {
        Self { fx, fy, moment }
    }
}

/// The force and moment on a block's wall. `when` is CHIMFLOW_END or CHIMFLOW_MEAN.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn chimflow_get_load(
    flow: *mut SolverHandle,
    block: c_int,
    when: c_int,
    load: *mut BodyLoad,
) -> c_int {
    query(flow, |flow| {
        store("load", load, || {
            Ok(flow
                .solver
                .loads(id(block)?, to_when(when)?)?
                .total()
                .into())
        })
    })
}

/// As chimflow_get_load, with the moment about the point (`x`, `y`). For CHIMFLOW_MEAN, that is the
/// point which is there now and has travelled with the block's pivot.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn chimflow_get_load_about(
    flow: *mut SolverHandle,
    block: c_int,
    when: c_int,
    x: f64,
    y: f64,
    load: *mut BodyLoad,
) -> c_int {
    query(flow, |flow| {
        let (block, when) = (id(block)?, to_when(when)?);
        store("load", load, || {
            Ok(flow.solver.loads_about(block, when, [x, y])?.total().into())
        })
    })
}

/// The two parts that chimflow_get_load adds up.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn chimflow_get_load_parts(
    flow: *mut SolverHandle,
    block: c_int,
    when: c_int,
    pressure: *mut BodyLoad,
    viscous: *mut BodyLoad,
) -> c_int {
    query(flow, |flow| {
        output("viscous", viscous)?;
        let loads = flow.solver.loads(id(block)?, to_when(when)?)?;
        store("pressure", pressure, || Ok(loads.pressure.into()))?;
        store("viscous", viscous, || Ok(loads.viscous.into()))
    })
}

/// The part of chimflow_get_load that acts on one side, for a block with several walls.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn chimflow_get_side_load(
    flow: *mut SolverHandle,
    block: c_int,
    side: c_int,
    when: c_int,
    load: *mut BodyLoad,
) -> c_int {
    query(flow, |flow| {
        let (block, side, when) = (id(block)?, to_side(side)?, to_when(when)?);
        store("load", load, || {
            Ok(flow.solver.side_loads(block, side, when)?.total().into())
        })
    })
}

/// A body's symmetric 3 by 3 added-mass matrix, for x, y and rotation about the pivot, among the
/// other walls as they are now. `matrix` has room for 9 numbers.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn chimflow_get_added_mass(
    flow: *mut SolverHandle,
    block: c_int,
    matrix: *mut f64,
) -> c_int {
    query(flow, |flow| {
        store("matrix", matrix.cast(), || {
            flow.solver.added_mass(id(block)?)
        })
    })
}

/// The number of vertices on a block's wall, and whether it is a closed curve (1) or not (0).
/// The wall is the block's no-slip sides and, but on the background, its slip sides; they come
/// in the order of their numbers, each by increasing index. A closed wall does not repeat its
/// first vertex. `closed` may be NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn chimflow_get_wall_size(
    flow: *mut SolverHandle,
    block: c_int,
    count: *mut c_int,
    closed: *mut c_int,
) -> c_int {
    query(flow, |flow| {
        let is_closed = flow.solver.wall_is_closed(id(block)?)?;
        store("count", count, || int(flow.solver.wall_size(id(block)?)?))?;
        offer(closed, c_int::from(is_closed));
        Ok(())
    })
}

/// Where the wall's `n` vertices are now.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn chimflow_get_wall_vertices(
    flow: *mut SolverHandle,
    block: c_int,
    n: c_int,
    xy: *mut f64,
) -> c_int {
    query(flow, |flow| {
        flow.solver
            .wall_vertices(id(block)?, pairs_mut("xy", n, xy)?)
    })
}

/// The unit normals, into the fluid, at the wall's `n` vertices.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn chimflow_get_wall_normals(
    flow: *mut SolverHandle,
    block: c_int,
    n: c_int,
    normals: *mut f64,
) -> c_int {
    query(flow, |flow| {
        flow.solver
            .wall_normals(id(block)?, pairs_mut("normals", n, normals)?)
    })
}

/// The pressure at the wall's `n` vertices.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn chimflow_get_wall_pressure(
    flow: *mut SolverHandle,
    block: c_int,
    when: c_int,
    n: c_int,
    values: *mut f64,
) -> c_int {
    query(flow, |flow| {
        let out = array_mut("values", n, values)?;
        flow.solver.wall_pressure(id(block)?, to_when(when)?, out)
    })
}

/// The viscous force per unit area, a vector, at the wall's `n` vertices.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn chimflow_get_wall_shear(
    flow: *mut SolverHandle,
    block: c_int,
    when: c_int,
    n: c_int,
    shear: *mut f64,
) -> c_int {
    query(flow, |flow| {
        let out = pairs_mut("shear", n, shear)?;
        flow.solver.wall_shear(id(block)?, to_when(when)?, out)
    })
}

/// The force on each of the wall's `n` vertices. They sum to chimflow_get_load's force and
/// moment.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn chimflow_get_wall_forces(
    flow: *mut SolverHandle,
    block: c_int,
    when: c_int,
    n: c_int,
    forces: *mut f64,
) -> c_int {
    query(flow, |flow| {
        let out = pairs_mut("forces", n, forces)?;
        flow.solver.wall_forces(id(block)?, to_when(when)?, out)
    })
}
