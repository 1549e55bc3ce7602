//! The size of the time scheme's error, where the pressure changes faster than the velocity does.

use super::*;
use std::f64::consts::TAU;

const CELLS: usize = 32;
const DRIFT: f64 = 0.03;

/// Taylor-Green vortices without viscosity, which a slow stream carries along x.
fn drifting_vortices() -> Solver {
    let mut flow = Solver::new();
    flow.add_uniform_background([0.0; 2], [TAU; 2], [CELLS; 2])
        .unwrap();
    for side in [Side::IMin, Side::IMax, Side::JMin, Side::JMax] {
        flow.set_boundary(0, side, Boundary::Periodic).unwrap();
    }
    flow.set_viscosity(0.0).unwrap();
    flow.set_tolerance(1e-10).unwrap();
    let mut values = vec![[0.0; 2]; CELLS * CELLS];
    flow.centres(0, &mut values).unwrap();
    for value in &mut values {
        let [x, y] = *value;
        *value = [DRIFT + x.sin() * y.cos(), -x.cos() * y.sin()];
    }
    flow.set_velocity(0, &values).unwrap();
    flow
}

/// The velocity half a unit of time after the start has been forgotten, in so many `steps`.
fn velocity_after(steps: usize) -> Vec<[f64; 2]> {
    let mut flow = drifting_vortices();
    (0..20).for_each(|_| flow.step(0.05).unwrap());
    (0..steps).for_each(|_| flow.step(0.5 / steps as f64).unwrap());
    let mut velocity = vec![[0.0; 2]; CELLS * CELLS];
    flow.velocity(0, &mut velocity).unwrap();
    velocity
}

/// If the first stage's velocity were convected as it is, the flow would gain an error at a rate of
/// `gamma dt^2 / 2` times the part without divergence of `u . grad g + g . grad u`, where `g` is the
/// gradient of `dp/dt`. Here `g = (DRIFT cos 2x, 0)`, and that part is at most `1.4 DRIFT`. All other
/// errors of second order go with the square of the drift.
#[test]
fn a_changing_pressure_leaves_no_error_of_its_own() {
    let (long, short) = (velocity_after(10), velocity_after(20));
    let gaps = (long.as_flattened().iter()).zip(short.as_flattened());
    let difference = gaps.map(|(a, b)| (a - b).abs()).fold(0.0, f64::max);
    let rate = 0.146 * 1.4 * DRIFT * (0.05f64.powi(2) - 0.025f64.powi(2));
    let share = difference / (0.5 * rate);
    assert!(share < 0.3, "{share}");
}
