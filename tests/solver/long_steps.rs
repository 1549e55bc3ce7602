//! Steps beyond the limit of explicit convection in a body's block.

use super::*;
use chimflow::Role;
use std::f64::consts::TAU;

/// The velocity of Taylor-Green vortices that a stream carries along.
fn vortices([x, y]: [f64; 2], time: f64, viscosity: f64) -> [f64; 2] {
    let (x, y, strength) = (x - time, y - 0.5 * time, (-2.0 * viscosity * time).exp());
    [
        1.0 + strength * x.sin() * y.cos(),
        0.5 - strength * x.cos() * y.sin(),
    ]
}

fn centres(flow: &mut Solver, block: usize) -> Vec<[f64; 2]> {
    let mut centres = vec![[0.0; 2]; flow.cells(block).unwrap().iter().product()];
    flow.centres(block, &mut centres).unwrap();
    centres
}

/// Those vortices in a periodic box, with a turning and shearing block of cells a tenth the size.
fn vortices_on_a_fine_block(viscosity: f64) -> Solver {
    let mut flow = Solver::new();
    flow.add_uniform_background([0.0; 2], [TAU; 2], [48, 48])
        .unwrap();
    for side in [Side::IMin, Side::IMax, Side::JMin, Side::JMax] {
        flow.set_boundary(0, side, Boundary::Periodic).unwrap();
    }
    flow.add_block(&Grid::rectangle([2.3; 2], [3.9; 2], [120, 120]).unwrap())
        .unwrap();
    let w = |_: f64, points: &[[f64; 2]], out: &mut [[f64; 2]]| {
        (out.iter_mut().zip(points))
            .for_each(|(w, [x, y])| *w = [0.1 * (3.1 - y), 0.2 * (x - 3.1)]);
        Ok(())
    };
    flow.set_mesh_velocity(BODY, Arc::new(w)).unwrap();
    flow.set_viscosity(viscosity).unwrap();
    for block in 0..2 {
        let places = centres(&mut flow, block).into_iter();
        let velocity: Vec<_> = places.map(|at| vortices(at, 0.0, viscosity)).collect();
        flow.set_velocity(block, &velocity).unwrap();
    }
    flow
}

/// The largest error of the velocity in the fine block, after so many `steps` of `dt`.
fn error_after(steps: usize, dt: f64, viscosity: f64, tolerance: Option<f64>) -> f64 {
    let mut flow = vortices_on_a_fine_block(viscosity);
    if let Some(tolerance) = tolerance {
        flow.set_tolerance(tolerance).unwrap();
    }
    assert!(dt > 2.0 * flow.stable_dt().unwrap());
    (0..steps).for_each(|_| flow.step(dt).unwrap());
    let places = centres(&mut flow, BODY);
    let mut velocity = places.clone();
    flow.velocity(BODY, &mut velocity).unwrap();
    let mut roles = vec![Role::Hole; places.len()];
    flow.roles(BODY, &mut roles).unwrap();
    let solved = (0..places.len()).filter(|&n| roles[n] == Role::Field);
    let errors = solved.map(|n| {
        let exact = vortices(places[n], flow.time(), viscosity);
        (velocity[n][0] - exact[0]).hypot(velocity[n][1] - exact[1])
    });
    errors.reduce(f64::max).unwrap()
}

#[test]
fn long_steps_are_of_second_order() {
    let error = |steps: usize, tolerance| error_after(steps, 1.0 / steps as f64, 1e-2, tolerance);
    // By default the solves' errors add up to as much as the shorter steps' own.
    let [long, short] = [24, 48].map(|steps| error(steps, Some(1e-7)));
    assert!(long > 3.5 * short, "{long} and {short}");
    assert!(error(24, None) < 2e-3);
}

#[test]
fn long_steps_are_stable_without_viscosity() {
    // The stream crosses the fine block three times.
    let error = error_after(150, 0.03, 0.0, None);
    assert!(error < 1e-2, "{error}");
}

/// A cylinder whose block is much finer than the background.
fn finely_wrapped_cylinder() -> Solver {
    let mut flow = cylinder(2, 0.01);
    let ring = Grid::polar([0.0, 0.0], [0.5, 2.0], [160, 48], 8.0).unwrap();
    flow.replace_block(BODY, &ring).unwrap();
    flow
}

#[test]
fn a_body_at_rest_takes_fewer_steps_to_the_same_drag() {
    let [(long, cost), (short, full_cost)] = [0.9, 0.18].map(|courant| {
        let mut flow = finely_wrapped_cylinder();
        flow.set_courant(courant).unwrap();
        let first = flow.stable_dt().unwrap();
        flow.advance(3.0).unwrap();
        assert!(flow.stable_dt().unwrap() > 3.0 * first);
        let drag = flow.loads(BODY, When::End).unwrap().total().force[0];
        (drag, flow.statistics().viscous_iterations)
    });
    assert!((long / short - 1.0).abs() < 5e-4, "{long} and {short}");
    assert!(2 * cost < full_cost, "{cost} and {full_cost}");
}

#[test]
fn long_steps_depend_on_neither_threads_nor_failures() {
    let [plain, tried] = [1, 3].map(|threads| {
        let mut flow = vortices_on_a_fine_block(1e-3);
        flow.set_threads(threads).unwrap();
        for dt in [0.03, 0.003, 0.02] {
            if threads > 1 {
                flow.set_max_iterations(1).unwrap();
                flow.step(0.04).unwrap_err();
                flow.set_max_iterations(200).unwrap();
                let saved = flow.save().unwrap();
                flow.step(0.04).unwrap();
                flow.restore(&saved).unwrap();
            }
            flow.step(dt).unwrap();
        }
        let mut velocity = centres(&mut flow, BODY);
        flow.velocity(BODY, &mut velocity).unwrap();
        velocity
    });
    assert!(plain == tried);
}
