//! The mapping between wall vertices and a structure's nodes: what it conserves, and its accuracy.

use chimflow::{ErrorKind, Mapping, Point};
use std::f64::consts::TAU;

/// Unevenly spaced points on an ellipse of half-axes 1 and `height`.
fn ellipse(count: usize, height: f64) -> Vec<Point> {
    let angle = |k: usize| TAU * (k as f64 + 0.3) / count as f64;
    let uneven = (0..count).map(|k| angle(k) + 0.2 * angle(k).sin());
    uneven.map(|a| [a.cos(), height * a.sin()]).collect()
}

fn centre_line(count: usize) -> Vec<Point> {
    let node = |k: usize| [2.0 * k as f64 / (count - 1) as f64 - 1.0, 0.0];
    (0..count).map(node).collect()
}

/// Numbers of size 1 with no pattern that the mapping could profit from.
fn scatter(count: usize, seed: f64) -> Vec<f64> {
    let value = |k: usize| (seed * ((k + 3) * (k + 7)) as f64).sin();
    (0..count).map(value).collect()
}

fn scatter_points(count: usize, seed: f64) -> Vec<Point> {
    scatter(2 * count, seed).as_chunks().0.to_vec()
}

fn moved(points: &[Point], motion: impl Fn(Point) -> Point) -> Vec<Point> {
    points.iter().copied().map(motion).collect()
}

fn positions(mapping: &Mapping, nodes: &[Point], angles: Option<&[f64]>) -> Vec<Point> {
    let mut wall = vec![[0.0; 2]; mapping.wall_size()];
    mapping.positions(nodes, angles, &mut wall).unwrap();
    wall
}

fn gap(a: &[Point], b: &[Point]) -> f64 {
    let distance = |(a, b): (&Point, &Point)| (a[0] - b[0]).hypot(a[1] - b[1]);
    a.iter().zip(b).map(distance).fold(0.0, f64::max)
}

/// A structure's mapping, its nodes, and whether it is a beam.
type Structure = (Mapping, Vec<Point>, bool);

/// A wall, and structures of every kind for it.
fn structures() -> (Vec<Point>, Vec<Structure>) {
    let wall = ellipse(57, 0.3);
    let rectangle = vec![
        [-1.0, -0.3],
        [-1.0, 0.3],
        [0.2, 0.3],
        [1.0, 0.3],
        [1.0, -0.3],
    ];
    let surface = |nodes: Vec<Point>, closed| {
        let mapping = Mapping::surface(&wall, &nodes, closed).unwrap();
        (mapping, nodes, false)
    };
    let beam = |nodes: Vec<Point>| (Mapping::beam(&wall, &nodes).unwrap(), nodes, true);
    let all = vec![
        surface(ellipse(13, 0.3), true),
        surface(ellipse(200, 0.3), true),
        surface(rectangle, true),
        surface(centre_line(2), false),
        surface(centre_line(6), false),
        beam(centre_line(2)),
        beam(moved(&centre_line(7), |[x, _]| [0.8 * x, 0.1 * x * x])),
    ];
    (wall, all)
}

#[test]
fn a_large_rigid_motion_is_exact() {
    let (wall, structures) = structures();
    let angle: f64 = 2.3;
    let (sine, cosine) = angle.sin_cos();
    let motion = |[x, y]: Point| [5.0 + cosine * x - sine * y, sine * x + cosine * y - 2.0];
    for (mapping, nodes, is_beam) in structures {
        let angles = is_beam.then(|| vec![angle; nodes.len()]);
        let mapped = positions(&mapping, &moved(&nodes, motion), angles.as_deref());
        assert!(gap(&mapped, &moved(&wall, motion)) < 1e-13);
    }
}

#[test]
fn force_moment_and_power_are_conserved_in_any_configuration() {
    let resultants = |places: &[Point], velocities: &[Point], forces: &[Point]| {
        let mut sums = [0.0; 4];
        for ((x, v), f) in places.iter().zip(velocities).zip(forces) {
            sums[0] += f[0];
            sums[1] += f[1];
            sums[2] += x[0] * f[1] - x[1] * f[0];
            sums[3] += v[0] * f[0] + v[1] * f[1];
        }
        sums
    };
    for (mapping, nodes, is_beam) in structures().1 {
        let (n, m) = (nodes.len(), mapping.wall_size());
        let (nodes, velocities) = (scatter_points(n, 1.0), scatter_points(n, 2.0));
        let [angles, spins] = [3.0, 4.0].map(|seed| is_beam.then(|| scatter(n, seed)));
        let (angles, spins) = (angles.as_deref(), spins.as_deref());
        let (wall_forces, mut wall_velocities) = (scatter_points(m, 5.0), vec![[0.0; 2]; m]);
        let (mut forces, mut moments) = (vec![[9.0; 2]; n], vec![9.0; n]);
        let moments_out = is_beam.then_some(&mut moments[..]);
        mapping
            .loads(&wall_forces, angles, &mut forces, moments_out)
            .unwrap();
        mapping
            .velocities(&velocities, angles, spins, &mut wall_velocities)
            .unwrap();

        let wall = positions(&mapping, &nodes, angles);
        let given = resultants(&wall, &wall_velocities, &wall_forces);
        let mut received = resultants(&nodes, &velocities, &forces);
        for (moment, spin) in moments.iter().zip(spins.unwrap_or_default()) {
            received[2] += moment;
            received[3] += moment * spin;
        }
        for (given, received) in given.iter().zip(received) {
            assert!((given - received).abs() < 1e-12, "{given} and {received}");
        }
    }
}

#[test]
fn a_surface_converges_at_third_order() {
    let wall = ellipse(301, 0.7);
    let bend = |[x, y]: Point| [x + 0.2 * (2.0 * y).sin(), y + 0.3 * x * x];
    let error = |count| {
        let nodes = ellipse(count, 0.7);
        let mapping = Mapping::surface(&wall, &nodes, true).unwrap();
        let mapped = positions(&mapping, &moved(&nodes, bend), None);
        gap(&mapped, &moved(&wall, bend))
    };
    assert!((error(40) / error(80)).log2() > 2.8);
}

#[test]
fn a_beam_bends_into_a_half_circle_with_rigid_sections() {
    let (wall, nodes, curvature) = (ellipse(101, 0.1), centre_line(17), TAU / 4.0);
    let bend = |[x, y]: Point| {
        let (radius, angle) = (1.0 / curvature - y, curvature * x);
        [radius * angle.sin(), -radius * angle.cos()]
    };
    let angles: Vec<f64> = nodes.iter().map(|node| curvature * node[0]).collect();
    let mapping = Mapping::beam(&wall, &nodes).unwrap();
    let mapped = positions(&mapping, &moved(&nodes, bend), Some(&angles));
    // A section between two nodes is the mean of theirs, and short by the cosine of half the turn.
    let shortening = 0.1 * (1.0 - (curvature / 16.0).cos());
    assert!(gap(&mapped, &moved(&wall, bend)) < 1.05 * shortening);
}

#[test]
fn bad_input_is_refused() {
    let (wall, nodes) = (ellipse(8, 0.3), centre_line(3));
    let repeated = [nodes[0], nodes[1], [0.0, 1.0], nodes[0]];
    let error = Mapping::surface(&wall, &repeated, true).unwrap_err();
    assert!(error.message().contains("offsets 3 and 0"), "{error}");
    assert!(Mapping::beam(&wall, &nodes[..1]).is_err());
    assert!(Mapping::beam(&[], &nodes).is_err());

    let beam = Mapping::beam(&wall, &nodes).unwrap();
    let mut out = wall.clone();
    let angles: [(Option<&[f64]>, ErrorKind); 3] = [
        (None, ErrorKind::InvalidArgument),
        (Some(&[0.0; 2]), ErrorKind::WrongLength),
        (Some(&[0.0, f64::NAN, 0.0]), ErrorKind::NotFinite),
    ];
    for (angles, kind) in angles {
        let error = beam.positions(&nodes, angles, &mut out).unwrap_err();
        assert_eq!((error.kind(), &out), (kind, &wall));
    }
}
