//! Objectives of a steady flow, and their gradients.

use super::arguments::{array_mut, id, input, int, output, pairs, pairs_mut, store};
use super::constants::to_side;
use super::handle::{borrow, guard, query};
use super::loads::BodyLoad;
use super::outline::OutlineHandle;
use super::solver::{Flow, SolverHandle};
use crate::{Load, Objective, Result};
use std::ffi::c_int;

unsafe fn load(weights: *const BodyLoad) -> Result<Load> {
    let &BodyLoad { fx, fy, moment } = input("weights", weights)?;
    Ok(Load {
        force: [fx, fy],
        moment,
    })
}

impl Flow {
    /// Adds a term to the objective, unless it is refused.
    fn extend_objective(&mut self, add: impl Fn(Objective) -> Objective) -> Result<()> {
        self.solver.check_objective(&add(Objective::new()))?;
        self.objective = add(std::mem::take(&mut self.objective));
        Ok(())
    }
}

/// Finds the gradient of `weights` . load on a block's wall by all that can be varied, for about the
/// cost of one steady solve. The flow must be steady, and is not changed. The gradients and the
/// adjoint fields can be read until the flow or the set-up changes.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn chimflow_solve_adjoint(
    flow: *mut SolverHandle,
    block: c_int,
    weights: *const BodyLoad,
) -> c_int {
    guard(flow, |flow| {
        flow.solver
            .solve_adjoint(&Objective::new().load(id(block)?, load(weights)?))
    })
}

/// As chimflow_solve_adjoint, for the sum of the terms that were added to the handle's objective.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn chimflow_solve_objective_adjoint(flow: *mut SolverHandle) -> c_int {
    guard(flow, |flow| flow.solver.solve_adjoint(&flow.objective))
}

/// The value of the handle's objective in the present flow, which must be steady.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn chimflow_evaluate_objective(
    flow: *mut SolverHandle,
    value: *mut f64,
) -> c_int {
    guard(flow, |flow| {
        store("value", value, || {
            flow.solver.objective_value(&flow.objective)
        })
    })
}

/// Removes all terms from the handle's objective.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn chimflow_clear_objective(flow: *mut SolverHandle) -> c_int {
    guard(flow, |flow| {
        flow.objective = Objective::new();
        Ok(())
    })
}

/// Adds `weights` . load on a block's wall to the objective.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn chimflow_add_load_objective(
    flow: *mut SolverHandle,
    block: c_int,
    weights: *const BodyLoad,
) -> c_int {
    guard(flow, |flow| {
        let (block, weights) = (id(block)?, load(weights)?);
        flow.extend_objective(|sum| sum.load(block, weights))
    })
}

/// Adds the `n` forces of chimflow_get_wall_forces to the objective, each dotted with its pair of
/// `force_weights`. A coupled structure's adjoint needs this.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn chimflow_add_wall_force_objective(
    flow: *mut SolverHandle,
    block: c_int,
    n: c_int,
    force_weights: *const f64,
) -> c_int {
    guard(flow, |flow| {
        let (block, weights) = (id(block)?, pairs("force_weights", n, force_weights)?);
        flow.extend_objective(|sum| sum.wall_forces(block, weights))
    })
}

/// Adds `weight` times the mean pressure on a side to the objective. Weights of 1 and -1 on a duct's
/// ends give its pressure drop.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn chimflow_add_pressure_objective(
    flow: *mut SolverHandle,
    block: c_int,
    side: c_int,
    weight: f64,
) -> c_int {
    guard(flow, |flow| {
        let (block, side) = (id(block)?, to_side(side)?);
        flow.extend_objective(|sum| sum.side_pressure(block, side, weight))
    })
}

/// Adds `weight` times the power that viscosity dissipates in all the fluid to the objective.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn chimflow_add_dissipation_objective(
    flow: *mut SolverHandle,
    weight: f64,
) -> c_int {
    guard(flow, |flow| {
        flow.extend_objective(|sum| sum.dissipation(weight))
    })
}

/// The derivatives of the last adjoint's objective by the `n` points of the `outline` from which a
/// body was added or last replaced, through the mesher, in the outline's own axes. The pivot stays.
/// The points are those that the outline was set from, in that order, or else those of
/// chimflow_outline_get_points. Repeats of a point share its derivative equally.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn chimflow_get_outline_gradient(
    flow: *mut SolverHandle,
    block: c_int,
    outline: *mut OutlineHandle,
    n: c_int,
    gradient: *mut f64,
) -> c_int {
    query(flow, |flow| {
        let (block, out) = (id(block)?, pairs_mut("gradient", n, gradient)?);
        borrow("outline", outline, |body| {
            (flow.solver).outline_gradient(
                block,
                body.shape()?,
                body.outer_spacing,
                &body.options,
                out,
            )
        })
    })
}

/// The derivatives by the `n` vertices of chimflow_get_vertices. The pivot stays. A vertex that the
/// grid repeats, as at the seam of a ring, has a part of its derivative in each entry.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn chimflow_get_vertex_gradient(
    flow: *mut SolverHandle,
    block: c_int,
    n: c_int,
    gradient: *mut f64,
) -> c_int {
    query(flow, |flow| {
        flow.solver
            .vertex_gradient(id(block)?, pairs_mut("gradient", n, gradient)?)
    })
}

/// The derivatives by a free block's position and angle. Blocks that follow it move with it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn chimflow_get_pose_gradient(
    flow: *mut SolverHandle,
    block: c_int,
    by_x: *mut f64,
    by_y: *mut f64,
    by_angle: *mut f64,
) -> c_int {
    query(flow, |flow| {
        let outputs = [
            output("by_x", by_x)?,
            output("by_y", by_y)?,
            output("by_angle", by_angle)?,
        ];
        let gradient = flow.solver.pose_gradient(id(block)?)?;
        let values = gradient.position.into_iter().chain([gradient.angle]);
        outputs
            .into_iter()
            .zip(values)
            .for_each(|(out, value)| *out = value);
        Ok(())
    })
}

/// At the `n` vertices of a block's wall, what the objective gains as the wall moves into the fluid,
/// per unit length of wall and unit distance.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn chimflow_get_wall_sensitivity(
    flow: *mut SolverHandle,
    block: c_int,
    n: c_int,
    values: *mut f64,
) -> c_int {
    query(flow, |flow| {
        flow.solver
            .wall_sensitivity(id(block)?, array_mut("values", n, values)?)
    })
}

/// The derivative by the dynamic viscosity.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn chimflow_get_viscosity_gradient(
    flow: *mut SolverHandle,
    value: *mut f64,
) -> c_int {
    query(flow, |flow| {
        store("value", value, || flow.solver.viscosity_gradient())
    })
}

/// The derivative by the speed at which a wall slides.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn chimflow_get_sliding_gradient(
    flow: *mut SolverHandle,
    block: c_int,
    side: c_int,
    value: *mut f64,
) -> c_int {
    query(flow, |flow| {
        store("value", value, || {
            flow.solver.sliding_gradient(id(block)?, to_side(side)?)
        })
    })
}

/// The derivatives by a velocity that is added all along an inflow or a wall.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn chimflow_get_inflow_gradient(
    flow: *mut SolverHandle,
    block: c_int,
    side: c_int,
    by_u: *mut f64,
    by_v: *mut f64,
) -> c_int {
    query(flow, |flow| {
        let (by_u, by_v) = (output("by_u", by_u)?, output("by_v", by_v)?);
        [*by_u, *by_v] = flow.solver.inflow_gradient(id(block)?, to_side(side)?)?;
        Ok(())
    })
}

/// The number of points at which the condition of a side is evaluated: the middles of its faces,
/// and of those of attached bodies' blocks that lie on it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn chimflow_get_side_point_count(
    flow: *mut SolverHandle,
    block: c_int,
    side: c_int,
    count: *mut c_int,
) -> c_int {
    query(flow, |flow| {
        store("count", count, || {
            int(flow.solver.side_point_count(id(block)?, to_side(side)?)?)
        })
    })
}

/// Those `n` points of an inflow or a wall, and the derivatives by the velocity at each. Their sum,
/// dotted with any profile of inflow, blowing or suction, is the derivative by its strength.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn chimflow_get_side_gradient(
    flow: *mut SolverHandle,
    block: c_int,
    side: c_int,
    n: c_int,
    xy: *mut f64,
    gradient: *mut f64,
) -> c_int {
    query(flow, |flow| {
        let (xy, gradient) = (pairs_mut("xy", n, xy)?, pairs_mut("gradient", n, gradient)?);
        flow.solver
            .side_gradient(id(block)?, to_side(side)?, xy, gradient)
    })
}
