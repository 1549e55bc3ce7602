//! The paper's scheme shares rollback, checkpoints and motion with the default, and names what it
//! does not cover. The hosts of `examples-c/validation` check its accuracy.

use super::*;
use chimflow::{Discretisation, ErrorKind};

fn paper_cylinder() -> Solver {
    let mut flow = cylinder(1, 0.02);
    flow.set_discretisation(Discretisation::Paper).unwrap();
    flow
}

fn drag(flow: &mut Solver, when: When) -> f64 {
    flow.loads(BODY, when).unwrap().total().force[0]
}

#[test]
fn a_snapshot_and_a_checkpoint_resume_bit_for_bit() {
    let path = std::path::Path::new(env!("CARGO_TARGET_TMPDIR")).join("paper.chk");
    let mut flow = paper_cylinder();
    let (rest, mut moved) = (wall(&mut flow), wall(&mut flow));
    let mut run = |flow: &mut Solver| {
        (0..3).for_each(|_| squeeze(flow, &rest, &mut moved, 0.03));
        bits(flow)
    };
    run(&mut flow);
    let snapshot = flow.save().unwrap();
    flow.write_checkpoint(&path).unwrap();
    let expected = run(&mut flow);

    flow.restore(&snapshot).unwrap();
    assert!(run(&mut flow) == expected);
    let mut resumed = Solver::new();
    resumed.read_checkpoint(&path).unwrap();
    resumed.set_threads(2).unwrap();
    assert!(run(&mut resumed) == expected);
}

#[test]
fn either_scheme_can_take_over_a_run() {
    let mut flow = cylinder(1, 0.02);
    sway(&mut flow);
    flow.advance(1.0).unwrap();
    let snapshot = flow.save().unwrap();
    let drags = [Discretisation::Default, Discretisation::Paper].map(|discretisation| {
        flow.restore(&snapshot).unwrap();
        flow.set_discretisation(discretisation).unwrap();
        flow.advance(1.3).unwrap();
        flow.set_discretisation(Discretisation::Default).unwrap();
        // The schemes measure the divergence differently, so a change comes with a small impulse.
        flow.advance(1.5).unwrap();
        flow.advance(1.8).unwrap();
        drag(&mut flow, When::Mean)
    });
    assert_ne!(drags[0], drags[1]);
    assert!((drags[1] / drags[0] - 1.0).abs() < 0.02, "{drags:?}");
}

#[test]
fn what_the_paper_does_not_cover_is_refused_by_name() {
    type Change = fn(&mut Solver);
    let changes: [(Change, &str); 2] = [
        (
            |flow| flow.set_boundary(BODY, Side::JMin, Boundary::Slip).unwrap(),
            "slip wall",
        ),
        (
            |flow| flow.hold_overset(true).unwrap(),
            "holding the overset",
        ),
    ];
    for (change, name) in changes {
        let (mut before, mut after) = (cylinder(1, 0.02), paper_cylinder());
        change(&mut before);
        change(&mut after);
        for outcome in [
            before.set_discretisation(Discretisation::Paper),
            after.step(0.01),
        ] {
            let error = outcome.unwrap_err();
            assert_eq!(error.kind(), ErrorKind::InvalidArgument);
            assert!(error.message().contains(name), "{error}");
        }
        before.step(0.01).unwrap();
    }
}

#[test]
fn a_step_of_round_off_length_leaves_the_loads_alone() {
    let drags = [false, true].map(|interrupted| {
        let mut flow = paper_cylinder();
        (0..5).for_each(|_| flow.step(0.03).unwrap());
        if interrupted {
            flow.step(1e-15).unwrap();
        }
        flow.step(0.03).unwrap();
        drag(&mut flow, When::End)
    });
    assert!((drags[1] / drags[0] - 1.0).abs() < 0.02, "{drags:?}");
}

/// A body force along a periodic channel drives a parabola, while the part across it is hydrostatic.
#[test]
fn a_body_force_drives_channel_flow() {
    let mut flow = Solver::new();
    flow.add_uniform_background([0.0, 0.0], [1.0, 1.0], [4, 10])
        .unwrap();
    flow.set_boundary(0, Side::IMin, Boundary::Periodic)
        .unwrap();
    flow.set_viscosity(1.0).unwrap();
    flow.set_body_force([2.0, -9.81]).unwrap();
    flow.set_discretisation(Discretisation::Paper).unwrap();
    flow.advance(10.0).unwrap();
    let mut speeds = [0.0; 40];
    flow.field(0, Field::VelocityX, &mut speeds).unwrap();
    for (n, speed) in speeds.into_iter().enumerate() {
        let y = 0.05 + 0.1 * (n / 4) as f64;
        assert!((speed - y * (1.0 - y)).abs() < 1e-10, "{speed} at {y}");
    }
}

/// A chequerboard in a diagonal flow is the first mode that too long a step amplifies.
#[test]
fn the_stable_step_damps_a_chequerboard_in_a_diagonal_flow() {
    let mut flow = Solver::new();
    flow.add_uniform_background([0.0, 0.0], [1.0, 1.0], [8, 8])
        .unwrap();
    for side in [Side::IMin, Side::JMin] {
        flow.set_boundary(0, side, Boundary::Periodic).unwrap();
    }
    flow.set_viscosity(0.0).unwrap();
    flow.set_courant(1.0).unwrap();
    flow.set_discretisation(Discretisation::Paper).unwrap();
    let ripple = |n: usize| {
        if (n + n / 8).is_multiple_of(2) {
            1e-6
        } else {
            -1e-6
        }
    };
    let velocity: Vec<_> = (0..64).map(|n| [1.0 + ripple(n), 1.0]).collect();
    flow.set_velocity(0, &velocity).unwrap();
    flow.advance(1.0).unwrap();
    let mut speeds = [0.0; 64];
    flow.field(0, Field::VelocityX, &mut speeds).unwrap();
    assert!(
        speeds.iter().all(|speed| (speed - 1.0).abs() < 1e-7),
        "{speeds:?}"
    );
}
