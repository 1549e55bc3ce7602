//! Doubtful results come with a warning, sound ones with none, and wrong ones are refused.

use super::*;
use chimflow::{ErrorKind, Scheme, Warning, WarningKind};

fn warning(flow: &mut Solver, kind: WarningKind) -> Warning {
    let all = flow.warnings().unwrap();
    let found = all.iter().find(|warning| warning.kind == kind);
    found
        .unwrap_or_else(|| panic!("no {kind:?} in {all:?}"))
        .clone()
}

#[test]
fn a_resolved_flow_has_no_warning() {
    let mut flow = cylinder(3, 0.025);
    sway(&mut flow);
    for time in [0.0, 0.01, 1.0, 3.0] {
        flow.advance(time).unwrap();
        assert_eq!(flow.warnings().unwrap(), [], "at t = {time}");
    }
}

#[test]
fn a_thin_boundary_layer_is_reported_before_and_during_the_run() {
    let mut flow = cylinder(1, 1e-4);
    for time in [0.0, 2.0] {
        flow.advance(time).unwrap();
        let all = flow.warnings().unwrap();
        let on_body = |warning: &&Warning| {
            warning.kind == WarningKind::BoundaryLayer && warning.block == BODY
        };
        let found = all
            .iter()
            .find(on_body)
            .unwrap_or_else(|| panic!("{all:?}"));
        assert!(
            (found.place[0].hypot(found.place[1]) - 0.5).abs() < 0.01,
            "{found}"
        );
        assert!(found.figure < found.limit && found.to_string().contains("thinner cells"));
    }
    assert!(flow.check().unwrap().to_string().contains("doubtful"));
}

#[test]
fn a_narrow_gap_is_reported_with_its_width() {
    let mut flow = Solver::new();
    flow.add_uniform_background([-2.0, 0.0], [2.0, 3.0], [40, 30])
        .unwrap();
    flow.add_block(&Grid::polar([0.0, 1.2], [0.5, 1.5], [48, 10], 1.0).unwrap())
        .unwrap();
    flow.set_viscosity(0.1).unwrap();
    let found = warning(&mut flow, WarningKind::Gap);
    assert!((found.figure - 7.0).abs() < 0.1, "{found}");
    assert!(found.place[0].hypot(found.place[1] - 0.35) < 0.1, "{found}");
}

/// The cells of a closed box have to absorb what its inflows fail to balance.
#[test]
fn unbalanced_inflows_are_a_mass_defect() {
    let mut flow = Solver::new();
    flow.add_uniform_background([0.0, 0.0], [4.0, 1.0], [40, 10])
        .unwrap();
    for (side, speed) in [(Side::IMin, 1.0), (Side::IMax, 0.99)] {
        flow.set_boundary(
            0,
            side,
            Boundary::Inflow {
                velocity: [speed, 0.0],
            },
        )
        .unwrap();
    }
    flow.set_viscosity(0.1).unwrap();
    flow.advance(1.0).unwrap();
    let found = warning(&mut flow, WarningKind::MassDefect);
    assert!((found.figure - 0.01).abs() < 0.001, "{found}");
}

#[test]
fn a_body_that_moves_without_a_velocity_is_reported() {
    let mut flow = cylinder(1, 0.05);
    let forgetful = |t: f64, state: &mut Rigid| {
        state.position[1] = 0.2 * t;
        Ok(())
    };
    flow.set_rigid_motion(BODY, Arc::new(forgetful)).unwrap();
    flow.advance(0.2).unwrap();
    assert_eq!(warning(&mut flow, WarningKind::PoseMismatch).block, BODY);
}

/// Vortices of `cells` cells each, in a stream along a periodic box.
fn vortices(cells: usize, viscosity: f64) -> Solver {
    use std::f64::consts::TAU;
    let mut flow = Solver::new();
    flow.add_uniform_background([0.0; 2], [TAU; 2], [2 * cells; 2])
        .unwrap();
    for side in [Side::IMin, Side::JMin] {
        flow.set_boundary(0, side, Boundary::Periodic).unwrap();
    }
    flow.set_viscosity(viscosity).unwrap();
    let mut values = vec![[0.0; 2]; 4 * cells * cells];
    flow.centres(0, &mut values).unwrap();
    for value in &mut values {
        let [x, y] = *value;
        *value = [1.0 + x.sin() * y.cos(), -x.cos() * y.sin()];
    }
    flow.set_velocity(0, &values).unwrap();
    flow
}

#[test]
fn vortices_in_coarse_cells_are_reported() {
    let [mut coarse, mut fine] = [4, 32].map(|cells| vortices(cells, 0.01));
    coarse.advance(0.5).unwrap();
    fine.advance(0.5).unwrap();
    warning(&mut coarse, WarningKind::VorticityLoss);
    assert_eq!(fine.warnings().unwrap(), []);
}

/// Forward Euler amplifies every wave that a flow without viscosity carries.
#[test]
fn energy_from_nowhere_ends_the_run_as_diverged() {
    let mut flow = vortices(16, 0.0);
    flow.set_scheme(Scheme::Euler);
    let (first, mut last) = (flow.stable_dt().unwrap(), 0.0);
    let error = flow
        .advance_with(1e4, |paused| {
            last = paused.dt();
            true
        })
        .unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Diverged);
    assert!(error.message().contains("energy"), "{error}");
    assert!(last > 0.5 * first, "the step fell from {first} to {last}");
}

#[test]
fn an_advance_yields_the_history_that_steps_would() {
    let (mut stepped, mut advanced, mut history) =
        (cylinder(1, 0.02), cylinder(1, 0.02), Vec::new());
    let watch = |paused: &mut chimflow::Paused| {
        history.push((
            paused.dt(),
            paused.loads(BODY, When::End).unwrap().total().force[0],
        ));
        true
    };
    advanced.advance_with(1.0, watch).unwrap();
    assert!(history.len() > 5);
    for (dt, drag) in history {
        stepped.step(dt).unwrap();
        let expected = stepped.loads(BODY, When::End).unwrap().total().force[0];
        assert!(
            (drag / expected - 1.0).abs() < 1e-6,
            "{drag} and {expected}"
        );
    }
}
