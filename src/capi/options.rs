//! The fluid, its initial state, and the options of the method.

use super::arguments::{array, id, natural, pairs};
use super::constants::{
    CHIMFLOW_ARS222, CHIMFLOW_DEFAULT, CHIMFLOW_EULER, CHIMFLOW_PAPER, unknown,
};
use super::handle::guard;
use super::solver::SolverHandle;
use crate::{Discretisation, Scheme};
use std::ffi::c_int;

/// Sets the density. The default is 1.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn chimflow_set_density(flow: *mut SolverHandle, density: f64) -> c_int {
    guard(flow, |flow| flow.solver.set_density(density))
}

/// Sets the dynamic viscosity: density times the kinematic one. It has no default.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn chimflow_set_viscosity(flow: *mut SolverHandle, viscosity: f64) -> c_int {
    guard(flow, |flow| flow.solver.set_viscosity(viscosity))
}

/// Sets a force per unit mass on the fluid, such as gravity; loads then include buoyancy. The
/// default is none.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn chimflow_set_body_force(
    flow: *mut SolverHandle,
    ax: f64,
    ay: f64,
) -> c_int {
    guard(flow, |flow| flow.solver.set_body_force([ax, ay]))
}

/// Sets the velocity in all blocks, and in those added later. The default is rest. Like any
/// velocity that is set, it is then made to fit the boundaries, as in an impulsive start.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn chimflow_set_uniform_velocity(
    flow: *mut SolverHandle,
    u: f64,
    v: f64,
) -> c_int {
    guard(flow, |flow| flow.solver.set_uniform_velocity([u, v]))
}

/// Sets the velocity at the centres of a block's `n` cells.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn chimflow_set_velocity(
    flow: *mut SolverHandle,
    block: c_int,
    n: c_int,
    uv: *const f64,
) -> c_int {
    guard(flow, |flow| {
        flow.solver.set_velocity(id(block)?, pairs("uv", n, uv)?)
    })
}

/// Sets the pressure at the centres of a block's `n` cells. The velocity implies the pressure,
/// so this gives only a first guess and, where there is no outflow, its level.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn chimflow_set_pressure(
    flow: *mut SolverHandle,
    block: c_int,
    n: c_int,
    values: *const f64,
) -> c_int {
    guard(flow, |flow| {
        flow.solver
            .set_pressure(id(block)?, array("values", n, values)?)
    })
}

/// Sets the time, which by default starts at 0. Only before the first step.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn chimflow_set_time(flow: *mut SolverHandle, t: f64) -> c_int {
    guard(flow, |flow| flow.solver.set_time(t))
}

/// Chooses CHIMFLOW_ARS222, the default, or CHIMFLOW_EULER.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn chimflow_set_scheme(flow: *mut SolverHandle, scheme: c_int) -> c_int {
    guard(flow, |flow| {
        flow.solver.set_scheme(match scheme {
            CHIMFLOW_EULER => Scheme::Euler,
            CHIMFLOW_ARS222 => Scheme::Ars222,
            _ => unknown("scheme", scheme, "CHIMFLOW_ARS222 or CHIMFLOW_EULER")?,
        });
        Ok(())
    })
}

/// Chooses CHIMFLOW_DEFAULT, or CHIMFLOW_PAPER for the scheme of Carlino & Boscheri as printed: an
/// independent check, and much slower. That does not cover slip walls on blocks other than the
/// background, nor chimflow_hold_overset; this call and every step refuse those.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn chimflow_set_discretisation(
    flow: *mut SolverHandle,
    discretisation: c_int,
) -> c_int {
    guard(flow, |flow| {
        flow.solver.set_discretisation(match discretisation {
            CHIMFLOW_DEFAULT => Discretisation::Default,
            CHIMFLOW_PAPER => Discretisation::Paper,
            _ => unknown(
                "discretisation",
                discretisation,
                "CHIMFLOW_DEFAULT or CHIMFLOW_PAPER",
            )?,
        })
    })
}

/// Sets the stable time step as a fraction of the stability limit: at most 1, by default 0.9.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn chimflow_set_courant(flow: *mut SolverHandle, fraction: f64) -> c_int {
    guard(flow, |flow| flow.solver.set_courant(fraction))
}

/// Sets the error that the solves of a step may leave, relative to the highest speed and to the
/// largest pressure difference. The default is 1e-5, and 1e-6 while a target moves a block.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn chimflow_set_tolerance(flow: *mut SolverHandle, tolerance: f64) -> c_int {
    guard(flow, |flow| flow.solver.set_tolerance(tolerance))
}

/// Sets the iterations after which a linear solve fails with CHIMFLOW_ERROR_NOT_CONVERGED. The
/// default is 200.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn chimflow_set_max_iterations(
    flow: *mut SolverHandle,
    iterations: c_int,
) -> c_int {
    guard(flow, |flow| {
        flow.solver
            .set_max_iterations(natural("iterations", iterations)?)
    })
}

/// Sets the threads that a step may use, the caller's included: 1, the default, to 256. The
/// results do not depend on it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn chimflow_set_threads(flow: *mut SolverHandle, threads: c_int) -> c_int {
    guard(flow, |flow| {
        flow.solver.set_threads(natural("threads", threads)?)
    })
}
