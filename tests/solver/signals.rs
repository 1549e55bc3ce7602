//! An advance resolves what the host prescribes, however small that is.

use super::*;
use chimflow::Point;
use std::f64::consts::TAU;

/// The force after three periods, reached in one advance and in 300.
fn assert_resolved(create: impl Fn(f64) -> Solver) {
    for amplitude in [1e-2, 1e-8] {
        let [one, many] = [1, 300].map(|calls| {
            let mut flow = create(amplitude);
            (1..=calls).for_each(|n| flow.advance(3.0 * f64::from(n) / f64::from(calls)).unwrap());
            flow.loads(BODY, When::End).unwrap().total().force[0]
        });
        assert!(
            (one / many - 1.0).abs() < 0.01,
            "amplitude {amplitude}: {one} and {many}"
        );
    }
}

fn still_fluid() -> Solver {
    let mut flow = cylinder(1, 0.01);
    flow.set_boundary(0, Side::IMin, Boundary::Wall { sliding: 0.0 })
        .unwrap();
    flow
}

#[test]
fn a_vibration_is_resolved() {
    assert_resolved(|amplitude| {
        let mut flow = still_fluid();
        let vibrate = move |t: f64, state: &mut Rigid| {
            state.position[0] = amplitude * (1.0 - (TAU * t).cos());
            state.velocity[0] = amplitude * TAU * (TAU * t).sin();
            Ok(())
        };
        flow.set_rigid_motion(BODY, Arc::new(vibrate)).unwrap();
        flow
    });
}

#[test]
fn a_pulsing_inflow_is_resolved() {
    assert_resolved(|amplitude| {
        let mut flow = still_fluid();
        let pulse = move |t: f64, _: &[Point], velocity: &mut [Point]| {
            velocity.fill([amplitude * (TAU * t).sin(), 0.0]);
            Ok(())
        };
        flow.set_inflow(0, Side::IMin, Arc::new(pulse)).unwrap();
        flow
    });
}

#[test]
fn a_pulsing_pressure_is_resolved() {
    assert_resolved(|amplitude| {
        let mut flow = still_fluid();
        let pulse = move |t: f64, _: &[Point], pressure: &mut [f64]| {
            pressure.fill(amplitude * (TAU * t).cos());
            Ok(())
        };
        flow.set_outflow(0, Side::IMin, Arc::new(pulse)).unwrap();
        flow
    });
}
