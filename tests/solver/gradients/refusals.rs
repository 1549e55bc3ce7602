//! No gradient is given for a flow, an outline or an objective that it does not belong to.

use super::*;
use chimflow::{ErrorKind, Field, Result};

#[track_caller]
fn refused<T: std::fmt::Debug>(result: Result<T>, kind: ErrorKind, cause: &str) {
    let error = result.unwrap_err();
    assert!(
        error.kind() == kind && error.to_string().contains(cause),
        "{error}"
    );
}

#[test]
fn a_gradient_needs_its_own_steady_flow() {
    let (mut flow, drag) = (tunnel(0.05), Objective::new().load(1, DRAG));
    add_body(&mut flow, &blob(80, [0.0; 2]));
    refused(
        flow.solve_adjoint(&drag),
        ErrorKind::WrongOrder,
        "not steady",
    );
    refused(
        flow.viscosity_gradient(),
        ErrorKind::WrongOrder,
        "no adjoint",
    );
    let mut flow = steady(flow);
    let before = crate::bits(&mut flow);
    flow.solve_adjoint(&drag).unwrap();
    assert_eq!(crate::bits(&mut flow), before);
    let (saved, slope) = (flow.save().unwrap(), flow.viscosity_gradient().unwrap());
    assert_eq!(
        flow.try_clone().unwrap().viscosity_gradient().unwrap(),
        slope
    );
    flow.step(0.01).unwrap();
    refused(flow.pose_gradient(1), ErrorKind::WrongOrder, "has changed");
    flow.restore(&saved).unwrap();
    flow.solve_adjoint(&drag).unwrap();
    flow.set_viscosity(0.1).unwrap();
    let mut cells = vec![0.0; 56 * 42];
    refused(
        flow.field(0, Field::AdjointPressure, &mut cells),
        ErrorKind::WrongOrder,
        "has changed",
    );
    refused(
        flow.objective_value(&drag),
        ErrorKind::WrongOrder,
        "not steady",
    );
}

#[test]
fn what_does_not_fit_the_blocks_is_refused() {
    let (mut flow, mut points) = (tunnel(0.05), blob(81, [0.0; 2]));
    add_body(&mut flow, &points);
    let (mut flow, invalid) = (
        with_adjoint(flow, &Objective::new().load(1, DRAG)),
        ErrorKind::InvalidArgument,
    );
    let objectives = [
        (Objective::new(), ErrorKind::WrongOrder, "no terms"),
        (Objective::new().load(2, DRAG), invalid, "block 2"),
        (Objective::new().load(0, DRAG), invalid, "has none"),
        (
            Objective::new().wall_forces(1, &[[1.0; 2]]),
            ErrorKind::WrongLength,
            "weights",
        ),
        (
            Objective::new().side_pressure(1, Side::JMax, 1.0),
            invalid,
            "no boundary condition",
        ),
        (
            Objective::new().dissipation(f64::NAN),
            ErrorKind::NotFinite,
            "weight",
        ),
    ];
    for (objective, kind, cause) in objectives {
        refused(flow.solve_adjoint(&objective), kind, cause);
    }
    let (other, options) = (
        Outline::new(&blob(82, [0.0; 2])).unwrap(),
        MeshOptions::default(),
    );
    refused(
        flow.outline_gradient(1, &other, None, &options, &mut points),
        invalid,
        "not the mesh",
    );
    refused(flow.pose_gradient(0), invalid, "background");
    refused(flow.sliding_gradient(0, Side::IMin), invalid, "not a wall");
    refused(flow.inflow_gradient(0, Side::IMax), invalid, "no velocity");
    assert!(flow.viscosity_gradient().unwrap() > 0.0);
}

#[test]
fn a_new_callback_outdates_the_gradient() {
    let stream = |speed: f64| -> chimflow::VectorField {
        std::sync::Arc::new(move |_, _: &[Point], out: &mut [Point]| {
            out.fill([speed, 0.0]);
            Ok(())
        })
    };
    let mut flow = tunnel(0.05);
    add_body(&mut flow, &blob(83, [0.0; 2]));
    flow.set_inflow(0, Side::IMin, stream(1.0)).unwrap();
    let flow = with_adjoint(flow, &Objective::new().load(1, DRAG));
    type Change<'a> = &'a dyn Fn(&mut Solver) -> Result<()>;
    let changes: [Change; 3] = [
        &|flow| flow.set_inflow(0, Side::IMin, stream(2.0)),
        &|flow| flow.set_boundary(0, Side::IMin, flow.boundary(0, Side::IMin)?),
        &|flow| flow.set_wall_velocity(1, Side::JMin, stream(0.1)),
    ];
    for change in changes {
        let mut flow = flow.try_clone().unwrap();
        change(&mut flow).unwrap();
        refused(
            flow.viscosity_gradient(),
            ErrorKind::WrongOrder,
            "has changed",
        );
    }
}

#[test]
fn the_gradient_is_linear_in_weights_of_any_size() {
    let mut flow = tunnel(0.05);
    add_body(&mut flow, &blob(84, [0.0; 2]));
    let mut flow = steady(flow);
    let mut slope = |weight: f64| {
        flow.solve_adjoint(&Objective::new().dissipation(weight))
            .and_then(|()| flow.viscosity_gradient())
    };
    let plain = slope(1.0).unwrap();
    for weight in [1e-200, 1e100] {
        let ratio = slope(weight).unwrap() / weight / plain;
        assert!((ratio - 1.0).abs() < 1e-6, "{weight}: {ratio}");
    }
    refused(slope(1e200), ErrorKind::InvalidArgument, "the weight");
}
