//! Steady flows by Newton's method.

use crate::{BODY, bits, cylinder, sway};
use chimflow::{Boundary, ErrorKind, Grid, Side, Solver, When};
use std::sync::Arc;

fn force(flow: &mut Solver) -> [f64; 2] {
    flow.loads(BODY, When::End).unwrap().total().force
}

#[test]
fn marching_on_changes_nothing() {
    for viscosity in [1e4, 0.025] {
        let mut flow = cylinder(2, viscosity);
        (flow.set_boundary(BODY, Side::JMin, Boundary::Wall { sliding: 0.5 })).unwrap();
        flow.solve_steady(1e-11).unwrap();
        assert_eq!(flow.time(), 0.0);
        let before = force(&mut flow);
        flow.advance(2.0).unwrap();
        let after = force(&mut flow);
        assert!(
            (0..2).all(|d| (after[d] - before[d]).abs() < 1e-8 * before[0]),
            "{before:?} {after:?}"
        );
    }
}

#[test]
fn an_unstable_symmetric_flow_is_found_from_one_that_sheds() {
    let mut flow = cylinder(2, 0.01);
    flow.set_boundary(0, Side::JMin, Boundary::Slip).unwrap();
    let mut from_rest = flow.try_clone().unwrap();
    sway(&mut flow);
    flow.advance(std::f64::consts::TAU).unwrap();
    assert!(force(&mut flow)[1].abs() > 0.05);
    flow.solve_steady(1e-10).unwrap();
    assert_eq!(flow.rigid(BODY).unwrap().spin, 0.0);
    from_rest.solve_steady(1e-10).unwrap();
    let ([drag, lift], symmetric) = (force(&mut flow), force(&mut from_rest));
    assert!(symmetric[1].abs() < 1e-6, "{symmetric:?}");
    // The ring has turned, so the two meshes differ.
    assert!(
        lift.abs() < 0.01 * drag && (drag / symmetric[0] - 1.0).abs() < 0.01,
        "{drag} {lift}"
    );
}

#[test]
fn other_units_take_the_same_iterations() {
    let solve = |speed: f64| {
        let (mut flow, velocity) = (cylinder(2, 0.025 * speed), [speed, 0.0]);
        flow.set_boundary(0, Side::IMin, Boundary::Inflow { velocity })
            .unwrap();
        flow.solve_steady(1e-10).unwrap();
        (
            flow.statistics().steady_iterations,
            force(&mut flow)[0] / (speed * speed),
        )
    };
    let (iterations, drag) = solve(1.0);
    assert!(iterations <= 12, "{iterations}");
    for (count, scaled) in [1e-9, 1e7].map(solve) {
        assert!(count.abs_diff(iterations) <= 1 && (scaled / drag - 1.0).abs() < 1e-8);
    }
}

/// The eddy's centre is that of Erturk, Corke & Gökçöl, Int. J. Numer. Meth. Fluids 48 (2005).
#[test]
fn a_cavity_at_a_reynolds_number_of_7500_is_found_from_rest() {
    let mut flow = Solver::new();
    (flow.add_uniform_background([0.0; 2], [1.0; 2], [64; 2])).unwrap();
    (flow.set_boundary(0, Side::JMax, Boundary::Wall { sliding: 1.0 })).unwrap();
    flow.set_viscosity(1.0 / 7500.0).unwrap();
    flow.solve_steady(1e-10).unwrap();
    let [centre, below] = [0.5317, 0.2].map(|y| flow.probe([0.5133, y]).unwrap().velocity);
    assert!(
        centre[0].hypot(centre[1]) < -0.1 * below[0],
        "{centre:?} {below:?}"
    );
}

/// Lengthens the body and its block by a `share` along x.
fn lengthen(flow: &mut Solver, share: f64) {
    let grid = flow.grid(BODY).unwrap();
    let vertices = grid.vertices().iter().map(|&[x, y]| [x + share * x, y]);
    let [ni, nj] = grid.cells();
    (flow.replace_block(BODY, &Grid::new(ni, nj, vertices.collect()).unwrap())).unwrap();
}

#[test]
fn a_change_of_shape_disturbs_a_steady_flow_in_proportion() {
    let mut steady = cylinder(2, 0.025);
    steady.solve_steady(1e-12).unwrap();
    let drag = force(&mut steady)[0];
    for share in [1e-3, 1e-6, 1e-9] {
        let mut flow = steady.try_clone().unwrap();
        (0..2).for_each(|_| lengthen(&mut flow, 0.5 * share));
        let mut marched = flow.try_clone().unwrap();
        flow.solve_steady(10.0 * share).unwrap();
        let iterations = |flow: &Solver| flow.statistics().steady_iterations;
        assert_eq!(iterations(&flow), iterations(&steady), "{share}");
        marched.set_tolerance(1e-11).unwrap();
        marched.step(0.02).unwrap();
        let change = force(&mut marched)[0] / drag - 1.0;
        assert!(change.abs() < 10.0 * share, "{share}: {change}");
    }
}

#[test]
fn a_solve_that_fails_or_is_cancelled_changes_nothing() {
    let mut flow = cylinder(1, 0.025);
    sway(&mut flow);
    flow.advance(0.5).unwrap();
    let mut twin = flow.try_clone().unwrap();
    let error = flow.solve_steady(1e-30).unwrap_err();
    assert!(
        error.kind() == ErrorKind::NotConverged && error.to_string().contains("round-off"),
        "{error}"
    );
    flow.set_progress(Some(Arc::new(|iteration, residual| {
        iteration < 2.0 && residual > 0.0
    })));
    assert_eq!(
        flow.solve_steady(1e-10).unwrap_err().kind(),
        ErrorKind::Cancelled
    );
    flow.set_progress(None);
    for flow in [&mut flow, &mut twin] {
        flow.advance(0.7).unwrap();
    }
    assert_eq!(bits(&mut flow), bits(&mut twin));
}
