//! Steady flows stay steady at any viscous number, and do not depend on the step.

use super::*;
use chimflow::ErrorKind;

fn drag(flow: &mut Solver) -> f64 {
    flow.loads(BODY, When::End).unwrap().total().force[0]
}

fn steady_drag(viscosity: f64, courant: f64) -> f64 {
    let mut flow = cylinder(2, viscosity);
    flow.set_courant(courant).unwrap();
    flow.advance(15.0).unwrap();
    let (before, dt) = (drag(&mut flow), flow.stable_dt().unwrap());
    flow.step(dt).unwrap();
    assert!(
        (drag(&mut flow) / before - 1.0).abs() < 1e-4,
        "viscosity {viscosity}: {before}, then {}",
        drag(&mut flow)
    );
    before
}

#[test]
fn creeping_drag_is_steady_and_proportional_to_the_viscosity() {
    let [thick, thicker] = [1e2, 1e4].map(|viscosity| steady_drag(viscosity, 0.9) / viscosity);
    assert!(
        (thick / thicker - 1.0).abs() < 2e-3,
        "{thick} and {thicker}"
    );
}

#[test]
fn steady_drag_hardly_depends_on_the_step() {
    let [long, short] = [0.9, 0.3].map(|courant| steady_drag(0.5, courant));
    assert!((long / short - 1.0).abs() < 1e-3, "{long} and {short}");
}

#[test]
fn a_stiff_mesh_velocity_needs_newton_and_gets_it() {
    // Each column of vertices sits in a steep well, and the wells shear slowly.
    let mut flow = Solver::new();
    flow.add_uniform_background([-2.0, -2.0], [2.0, 2.0], [20, 20])
        .unwrap();
    flow.add_block(&Grid::rectangle([-1.0, -1.0], [1.0, 1.0], [10, 10]).unwrap())
        .unwrap();
    flow.set_viscosity(0.0).unwrap();
    let wave = std::f64::consts::TAU / 0.2;
    let w = move |t: f64, points: &[[f64; 2]], out: &mut [[f64; 2]]| {
        out.iter_mut()
            .zip(points)
            .for_each(|(w, [x, y])| *w = [-10.0 * (wave * (x - 0.01 * t * y)).sin(), 0.0]);
        Ok(())
    };
    flow.set_mesh_velocity(BODY, Arc::new(w)).unwrap();
    (0..10).for_each(|_| flow.step(0.1).unwrap());
    let mut vertices = vec![[0.0; 2]; 121];
    flow.vertices(BODY, &mut vertices).unwrap();
    // Each vertex trails its moving well by its speed over the well's stiffness.
    let expected = 1.0 + 0.01 - 0.01 / (10.0 * wave);
    assert!(
        (vertices[120][0] - expected).abs() < 1e-8,
        "{}",
        vertices[120][0]
    );
}

#[test]
fn cells_that_grow_steeply_from_the_wall_give_the_same_drag() {
    // Nine more layers split the first one, each less than half as high as the next.
    let smooth = Grid::polar([0.0, 0.0], [0.5, 2.0], [56, 24], 4.0).unwrap();
    let (wall, above) = smooth.vertices().split_at(57);
    let layer = |n: i32| {
        wall.iter()
            .zip(above)
            .map(move |(a, b)| [0, 1].map(|d| a[d] + (b[d] - a[d]) * 0.45f64.powi(n)))
    };
    let vertices = wall
        .iter()
        .copied()
        .chain((1..=9).rev().flat_map(layer))
        .chain(above.iter().copied());
    let [plain, steep] = [
        smooth.clone(),
        Grid::new(56, 33, vertices.collect()).unwrap(),
    ]
    .map(|grid| {
        let mut flow = cylinder(2, 0.025);
        flow.replace_block(BODY, &grid).unwrap();
        flow.advance(8.0).unwrap();
        drag(&mut flow)
    });
    assert!((steep / plain - 1.0).abs() < 0.02, "{steep} and {plain}");
}

/// A cavity at rest, whose lid is an inflow along its side.
fn cavity_with_a_profile(viscosity: f64) -> Solver {
    let mut flow = Solver::new();
    flow.add_uniform_background([0.0; 2], [1.0; 2], [32, 32])
        .unwrap();
    let lid = |_: f64, points: &[[f64; 2]], out: &mut [[f64; 2]]| {
        (out.iter_mut().zip(points)).for_each(|(u, [x, _])| *u = [4.0 * x * (1.0 - x), 0.0]);
        Ok(())
    };
    flow.set_inflow(0, Side::JMax, Arc::new(lid)).unwrap();
    flow.set_viscosity(viscosity).unwrap();
    flow
}

#[test]
fn the_stable_step_allows_for_an_inflow_along_its_side() {
    for viscosity in [1.0, 0.1, 0.01] {
        let mut flow = cavity_with_a_profile(viscosity);
        let dt = flow.stable_dt().unwrap();
        assert!(dt < 1.4 / 32.0, "{dt}");
        flow.step(dt).unwrap();
    }
}

#[test]
fn a_first_step_that_is_far_too_long_is_refused_as_that() {
    for (viscosity, dt) in [(0.1, 1.0), (0.1, 2.0), (0.01, 0.5), (0.01, 2.0)] {
        let refusal = cavity_with_a_profile(viscosity).step(dt).unwrap_err();
        assert_eq!(refusal.kind(), ErrorKind::StepTooLong, "{refusal}");
    }
}
