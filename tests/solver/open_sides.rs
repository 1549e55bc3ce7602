//! Fluid that is drawn in through an open side at high Reynolds numbers.

use super::*;
use chimflow::{Point, WarningKind};
use std::f64::consts::FRAC_PI_2;

/// A square that is open on the left and holds four vortices, with suction on one side.
fn sucked(side: Side, velocity: Point, viscosity: f64) -> Solver {
    let mut flow = Solver::new();
    flow.add_uniform_background([0.0; 2], [4.0; 2], [32; 2])
        .unwrap();
    flow.set_boundary(0, Side::IMin, Boundary::Outflow { pressure: 0.0 })
        .unwrap();
    flow.set_boundary(0, side, Boundary::Inflow { velocity })
        .unwrap();
    flow.set_viscosity(viscosity).unwrap();
    let mut values = vec![[0.0; 2]; 32 * 32];
    flow.centres(0, &mut values).unwrap();
    for value in &mut values {
        let [(sin_x, cos_x), (sin_y, cos_y)] = value.map(|x| (FRAC_PI_2 * x).sin_cos());
        *value = [0.3 + 0.6 * sin_x * cos_y, -0.6 * cos_x * sin_y];
    }
    flow.set_velocity(0, &values).unwrap();
    flow
}

fn has_jet(flow: &mut Solver) -> bool {
    let warnings = flow.warnings().unwrap();
    (warnings.iter()).any(|warning| warning.kind == WarningKind::EnteringJet)
}

fn highest_speed(flow: &mut Solver) -> f64 {
    let mut velocity = vec![[0.0; 2]; 32 * 32];
    flow.velocity(0, &mut velocity).unwrap();
    (velocity.iter()).fold(0.0, |most, [u, v]| u.hypot(*v).max(most))
}

#[test]
fn a_stream_that_is_drawn_in_forms_no_jet() {
    for viscosity in [1e-3, 1e-5] {
        let mut flow = sucked(Side::IMax, [1.0, 0.0], viscosity);
        flow.advance(40.0).unwrap();
        // No developing flow between walls is faster than Poiseuille's.
        let fastest = highest_speed(&mut flow);
        assert!(fastest < 1.5, "viscosity {viscosity}: {fastest}");
        assert!(!has_jet(&mut flow));
    }
}

#[test]
fn a_stream_that_leaves_a_wall_draws_no_jet_in_along_it() {
    let mut flow = sucked(Side::IMax, [0.5, 0.0], 5e-4);
    flow.set_velocity(0, &vec![[0.5, 1.0]; 32 * 32]).unwrap();
    flow.advance(0.01).unwrap();
    // The walls stop the stream at once, which leaves a peak in the corner. Nothing feeds that.
    let first = highest_speed(&mut flow);
    for n in 1..=20 {
        flow.advance(0.1 * f64::from(n)).unwrap();
        let fastest = highest_speed(&mut flow);
        assert!(fastest < 1.5 * first, "{fastest} after {first}");
    }
}

#[test]
fn suction_beside_an_open_side_forms_no_jet() {
    let mut flow = sucked(Side::JMax, [0.3, 0.8], 1e-3);
    flow.advance(0.5).unwrap();
    assert!(!has_jet(&mut flow));
}

#[test]
fn a_jet_that_enters_is_reported() {
    let mut flow = sucked(Side::IMax, [0.1, 0.0], 1e-3);
    let row = |j: usize| [[if j / 2 == 8 { 1.6 } else { 0.0 }, 0.0]; 32];
    let jet: Vec<Point> = (0..32).flat_map(row).collect();
    flow.set_velocity(0, &jet).unwrap();
    flow.advance(0.1).unwrap();
    assert!(has_jet(&mut flow));
}
