//! Adjoint gradients against central differences of steady flows, and against the reciprocal theorem.

mod conditions;
mod creeping;
mod meshes;
mod refusals;
mod shapes;

use chimflow::{Boundary, Load, MeshOptions, Objective, Outline, Point, Side, Solver, When};
use std::f64::consts::TAU;

const TOLERANCE: f64 = 1e-12;
const STEP: f64 = 1e-5;
const AGREEMENT: f64 = 1e-5;
const MIXED: Load = Load {
    force: [1.0, 0.7],
    moment: -0.4,
};
const DRAG: Load = Load {
    force: [1.0, 0.0],
    moment: 0.0,
};

/// A unit stream between slip walls.
fn tunnel(viscosity: f64) -> Solver {
    let mut flow = Solver::new();
    flow.add_uniform_background([-3.0, -3.0], [5.0, 3.0], [56, 42])
        .unwrap();
    crate::set_stream(&mut flow, 0.0);
    for side in [Side::JMin, Side::JMax] {
        flow.set_boundary(0, side, Boundary::Slip).unwrap();
    }
    flow.set_viscosity(viscosity).unwrap();
    flow
}

/// A number from -1 to 1 that depends wildly on the `seed`.
fn random(seed: usize) -> f64 {
    (((seed as f64 + 1.0) * 12.9898).sin() * 43_758.545_3).fract()
}

/// A smooth random function with the period 1.
fn wave(seed: usize, s: f64) -> f64 {
    let mode =
        |m: usize| random(9 * seed + m) * (TAU * (m as f64 * s + random(9 * seed + m + 4))).cos();
    (1..=4).map(|m| mode(m) / m as f64).sum()
}

/// The points of a random rounded shape of about unit size.
fn blob(seed: usize, centre: Point) -> Vec<Point> {
    let point = |s: f64| {
        let radius = 0.5 + 0.07 * wave(seed, s);
        [
            centre[0] + radius * (TAU * s).cos(),
            centre[1] + 0.8 * radius * (TAU * s).sin(),
        ]
    };
    (0..40).map(|k| point(f64::from(k) / 40.0)).collect()
}

/// A smooth random displacement of each of these `points`, which depends on its place alone.
fn displacements(seed: usize, points: &[Point]) -> Vec<Point> {
    let at = |[x, y]: Point| {
        [
            wave(seed + 50, 0.3 * x + 0.2 * y),
            wave(seed + 51, 0.2 * x - 0.3 * y),
        ]
    };
    points.iter().copied().map(at).collect()
}

fn moved(points: &[Point], by: f64, along: &[Point]) -> Vec<Point> {
    (points
        .iter()
        .zip(along)
        .map(|(p, d)| [p[0] + by * d[0], p[1] + by * d[1]]))
    .collect()
}

fn dot(a: &[Point], b: &[Point]) -> f64 {
    (a.as_flattened().iter().zip(b.as_flattened()))
        .map(|(a, b)| a * b)
        .sum()
}

fn add_body(flow: &mut Solver, points: &[Point]) -> usize {
    (flow.add_body(
        &Outline::new(points).unwrap(),
        None,
        &MeshOptions::default(),
    ))
    .unwrap()
}

/// `weights` . load, from the scheme's own loads.
fn weighted(flow: &mut Solver, block: usize, weights: Load) -> f64 {
    let load = flow.loads(block, When::End).unwrap().total();
    dot(&[load.force], &[weights.force]) + load.moment * weights.moment
}

fn steady(mut flow: Solver) -> Solver {
    flow.solve_steady(TOLERANCE).unwrap();
    flow
}

fn with_adjoint(flow: Solver, objective: &Objective) -> Solver {
    let mut flow = steady(flow);
    flow.solve_adjoint(objective).unwrap();
    flow
}

/// A difference has errors of its own: a long step straddles changes of role, and a short one feels the
/// residual of the flows. Which step is best depends on the case, and a wrong slope fits none.
#[track_caller]
fn check_slope(what: &str, slope: f64, value: impl Fn(f64) -> f64) {
    let difference = |step: f64| (value(step) - value(-step)) / (2.0 * step);
    let agrees = |step: f64| (slope / difference(step) - 1.0).abs() < AGREEMENT;
    assert!(
        [1e-6, STEP, 1e-4].into_iter().any(agrees),
        "{what}: {slope} against {}",
        difference(STEP)
    );
}
