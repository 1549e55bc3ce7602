//! Every source of motion moves a block along the same path, and gives the same loads.

use super::*;
use chimflow::{ErrorKind, Point};
use std::f64::consts::{PI, TAU};

/// The ways in which a host can give one rigid motion. A `true` gives velocities with the positions.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Source {
    RigidCallback,
    MeshVelocity,
    RigidTarget,
    WallTarget(bool),
    VertexTarget(bool),
}

const SOURCES: [Source; 7] = [
    Source::RigidCallback,
    Source::MeshVelocity,
    Source::RigidTarget,
    Source::WallTarget(true),
    Source::WallTarget(false),
    Source::VertexTarget(true),
    Source::VertexTarget(false),
];

type Motion = fn(f64) -> Rigid;

/// Where `state` puts a point of a block whose pivot was at the origin, and its velocity there.
fn carried(state: Rigid, [x, y]: Point) -> [Point; 2] {
    let (sine, cosine) = state.angle.sin_cos();
    let arm = [cosine * x - sine * y, sine * x + cosine * y];
    let place = [state.position[0] + arm[0], state.position[1] + arm[1]];
    [place, velocity_at(state, place)]
}

fn velocity_at(state: Rigid, [x, y]: Point) -> Point {
    [
        state.velocity[0] - state.spin * (y - state.position[1]),
        state.velocity[1] + state.spin * (x - state.position[0]),
    ]
}

fn distance(a: Point, b: Point) -> f64 {
    (a[0] - b[0]).hypot(a[1] - b[1])
}

/// A host that moves the body by one source.
struct Host {
    flow: Solver,
    source: Source,
    motion: Motion,
    /// The vertices that its targets are for, as they were added.
    rest: Vec<Point>,
}

impl Host {
    fn new(mut flow: Solver, source: Source, motion: Motion) -> Self {
        let rest = match source {
            Source::WallTarget(_) => wall(&mut flow),
            _ => flow.grid(BODY).unwrap().vertices().to_vec(),
        };
        if source == Source::RigidCallback {
            let callback = move |t: f64, state: &mut Rigid| {
                *state = motion(t);
                Ok(())
            };
            flow.set_rigid_motion(BODY, Arc::new(callback)).unwrap();
        } else if source == Source::MeshVelocity {
            let field = move |t: f64, points: &[Point], out: &mut [Point]| {
                let state = motion(t);
                out.iter_mut()
                    .zip(points)
                    .for_each(|(w, &point)| *w = velocity_at(state, point));
                Ok(())
            };
            flow.set_mesh_velocity(BODY, Arc::new(field)).unwrap();
        }
        Self {
            flow,
            source,
            motion,
            rest,
        }
    }

    fn set_target(&mut self, time: f64) {
        let state = (self.motion)(time);
        let [xy, uv] = [0, 1].map(|n| {
            self.rest
                .iter()
                .map(|&p| carried(state, p)[n])
                .collect::<Vec<_>>()
        });
        match self.source {
            Source::RigidCallback | Source::MeshVelocity => Ok(()),
            Source::RigidTarget => self.flow.set_rigid_target(BODY, state),
            Source::WallTarget(given) => self.flow.set_wall_target(BODY, &xy, given.then_some(&uv)),
            Source::VertexTarget(given) => {
                self.flow.set_vertex_target(BODY, &xy, given.then_some(&uv))
            }
        }
        .unwrap();
    }

    fn advance(&mut self, time: f64) {
        self.set_target(time);
        self.flow.advance(time).unwrap();
    }

    fn lift(&mut self) -> f64 {
        self.flow.loads(BODY, When::End).unwrap().total().force[1]
    }
}

/// A small sway from rest, with a period of 8.
fn small_sway(t: f64) -> Rigid {
    let omega = TAU / 8.0;
    Rigid {
        position: [0.0, 0.02 * (1.0 - (omega * t).cos())],
        velocity: [0.0, 0.02 * omega * (omega * t).sin()],
        ..Rigid::default()
    }
}

/// The stream makes each advance take several steps. The reference takes the same ones with the exact
/// motion, so that what is left is the error of the path between the targets.
#[test]
fn end_loads_are_second_order_in_the_interval() {
    let lifts = |source, per_period: usize, unevenness: f64| -> Vec<f64> {
        let mut host = Host::new(cylinder(1, 0.05), source, small_sway);
        host.flow.set_tolerance(1e-7).unwrap();
        let ends = (1..=per_period).map(|n| n as f64 + unevenness * (n % 2) as f64);
        let all = ends.map(|end| {
            host.advance(8.0 * end / per_period as f64);
            host.lift()
        });
        let lifts: Vec<f64> = all.skip(per_period / 2).collect();
        assert!(host.flow.statistics().steps >= 2 * per_period as u64);
        lifts
    };
    for unevenness in [0.0, 0.3] {
        let exact = [16, 32].map(|n| lifts(Source::RigidCallback, n, unevenness));
        let peak = exact[1]
            .iter()
            .fold(0.0f64, |peak, lift| peak.max(lift.abs()));
        for source in SOURCES.into_iter().skip(1) {
            let [coarse, fine] = exact.each_ref().map(|exact| {
                let ours = lifts(source, 2 * exact.len(), unevenness);
                let errors = ours.iter().zip(exact).map(|(a, b)| (a - b).abs() / peak);
                errors.fold(0.0, f64::max)
            });
            // A first-order end acceleration is off by pi / 32, or 10 %. A mesh velocity is exact here.
            assert!(
                fine < 0.025 && (coarse > 3.4 * fine || fine < 1e-3),
                "{source:?}, {unevenness}: {coarse} {fine}"
            );
        }
    }
}

/// Many vertices of this coarse, wavy wall are on the verge of being corners.
#[test]
fn the_load_on_a_wavy_wall_is_smooth_in_its_deformation() {
    let wavy = |point: &Point, depth: f64| {
        let (radius, angle) = (point[0].hypot(point[1]), point[1].atan2(point[0]));
        let squared = radius * radius + depth * (5.0 * angle).cos();
        point.map(|x| x * squared.sqrt() / radius)
    };
    let ring = Grid::polar([0.0, 0.0], [0.5, 2.0], [42, 18], 6.0).unwrap();
    let torques: Vec<f64> = (0..40)
        .map(|n| {
            let vertices = ring
                .vertices()
                .iter()
                .map(|point| wavy(point, 0.04 + 0.001 * f64::from(n)));
            let mut flow = cylinder(1, 10.0);
            flow.replace_block(BODY, &Grid::new(42, 18, vertices.collect()).unwrap())
                .unwrap();
            flow.set_boundary(BODY, Side::JMin, Boundary::Wall { sliding: 1.0 })
                .unwrap();
            flow.step(0.02).unwrap();
            flow.loads(BODY, When::End).unwrap().total().moment
        })
        .collect();
    let kinks = torques
        .windows(3)
        .map(|three| (three[0] - 2.0 * three[1] + three[2]) / three[1]);
    assert!(
        kinks.clone().all(|kink| kink.abs() < 2e-3),
        "{:?}",
        kinks.collect::<Vec<_>>()
    );
}

#[test]
fn a_wrapped_angle_is_the_same_turn() {
    let moment = |spin: f64, written: fn(f64) -> f64| {
        let mut flow = cylinder(1, 0.05);
        let state = |t: f64| Rigid {
            angle: written(spin * t),
            spin,
            ..Rigid::default()
        };
        flow.set_initial_rigid(BODY, state(0.0)).unwrap();
        // The second advance holds more than a whole revolution.
        for time in [0.9, 2.6] {
            flow.set_rigid_target(BODY, state(time)).unwrap();
            flow.advance(time).unwrap();
            assert_eq!(flow.rigid(BODY).unwrap(), state(time));
        }
        flow.loads(BODY, When::Mean).unwrap().total().moment
    };
    for spin in [4.0, -4.0] {
        let right = moment(spin, |angle| angle);
        assert!(right * spin < 0.0);
        for written in [
            |a: f64| (a + PI).rem_euclid(TAU) - PI,
            |a: f64| a.rem_euclid(TAU),
        ] {
            assert!((moment(spin, written) / right - 1.0).abs() < 1e-6);
        }
    }
}

/// A drift from rest that turns past half a revolution by `t = 2`.
fn drift(t: f64) -> Rigid {
    Rigid {
        position: [0.1 * t * t, -0.05 * t * t],
        angle: 0.9 * t * t,
        velocity: [0.2 * t, -0.1 * t],
        spin: 1.8 * t,
    }
}

/// The cylinder with a small block in its wake, and that block's number and pivot.
fn with_follower(turn: bool) -> (Solver, usize, Point) {
    let mut flow = cylinder(1, 0.05);
    let patch = flow
        .add_block(&Grid::rectangle([0.9, -0.5], [1.9, 0.5], [8, 8]).unwrap())
        .unwrap();
    flow.follow(patch, BODY, turn).unwrap();
    (flow, patch, [1.4, 0.0])
}

#[test]
fn a_follower_goes_with_every_source() {
    for (source, turn) in SOURCES
        .into_iter()
        .map(|source| (source, true))
        .chain([(Source::WallTarget(true), false)])
    {
        let (flow, patch, pivot) = with_follower(turn);
        let mut host = Host::new(flow, source, drift);
        (1..=50).for_each(|n| host.advance(0.04 * f64::from(n)));
        let lead = if turn {
            drift(2.0)
        } else {
            Rigid {
                angle: 0.0,
                spin: 0.0,
                ..drift(2.0)
            }
        };
        let ([position, velocity], ours) = (carried(lead, pivot), host.flow.rigid(patch).unwrap());
        // Integrated positions and differentiated velocities have errors of second order.
        let bounds = match source {
            Source::MeshVelocity => [5e-3, 3e-2],
            Source::WallTarget(false) | Source::VertexTarget(false) => [1e-10, 5e-2],
            _ => [1e-10; 2],
        };
        assert!(
            distance(ours.position, position).max((ours.angle - lead.angle).abs()) < bounds[0]
                && distance(ours.velocity, velocity).max((ours.spin - lead.spin).abs()) < bounds[1],
            "{source:?}: {ours:?}"
        );
    }
}

#[test]
fn a_follower_stays_when_its_leader_gets_a_new_grid() {
    let (flow, patch, _) = with_follower(true);
    let mut host = Host::new(flow, Source::WallTarget(true), drift);
    (1..=5).for_each(|n| host.advance(0.1 * f64::from(n)));
    let before = host.flow.rigid(patch).unwrap();
    let grid = Grid::polar(drift(0.5).position, [0.5, 2.0], [32, 12], 4.0).unwrap();
    host.flow.replace_block(BODY, &grid).unwrap();
    host.flow.step(0.02).unwrap();
    let after = host.flow.rigid(patch).unwrap();
    assert_eq!(
        (after.position, after.angle),
        (before.position, before.angle)
    );
}

#[test]
fn a_cancelled_advance_resumes_on_its_path() {
    for source in SOURCES {
        let mut whole = Host::new(cylinder(1, 0.05), source, small_sway);
        whole.flow.set_tolerance(1e-7).unwrap();
        (1..=4).for_each(|n| whole.advance(0.5 * f64::from(n)));
        whole.set_target(2.5);
        let mut pieces = whole.flow.try_clone().unwrap();
        whole.flow.advance(2.5).unwrap();
        pieces.set_progress(Some(Arc::new(|_, _| false)));
        assert_eq!(
            pieces.advance(2.5).unwrap_err().kind(),
            ErrorKind::Cancelled
        );
        assert!(pieces.time() < 2.5);
        pieces.set_progress(None);
        pieces.advance(2.5).unwrap();
        assert!(distance(wall(&mut pieces)[0], wall(&mut whole.flow)[0]) < 1e-7);
        let lift = pieces.loads(BODY, When::End).unwrap().total().force[1];
        assert!(
            (lift / whole.lift() - 1.0).abs() < 1e-4,
            "{source:?}: {lift} {}",
            whole.lift()
        );
    }
}

/// Two plates of length `L`, a gap `h` apart, close at the speed `V`. Lubrication theory gives the
/// force `mu V L^3 / h^3` between them, to within terms of order `(h / L)^2`.
#[test]
fn two_walls_squeeze_a_film() {
    let mut flow = Solver::new();
    let film = flow
        .add_block(&Grid::rectangle([-1.0, -0.05], [1.0, 0.05], [40, 16]).unwrap())
        .unwrap();
    for side in Side::ALL {
        let is_end = matches!(side, Side::IMin | Side::IMax);
        let boundary = if is_end {
            Boundary::Outflow { pressure: 0.0 }
        } else {
            Boundary::Wall { sliding: 0.0 }
        };
        flow.set_boundary(film, side, boundary).unwrap();
    }
    flow.set_viscosity(0.1).unwrap();
    let mut rest = vec![[0.0; 2]; flow.wall_size(film).unwrap()];
    flow.wall_vertices(film, &mut rest).unwrap();
    let (rate, end) = (0.1, 1.0);
    let velocities: Vec<Point> = rest.iter().map(|[_, y]| [0.0, -rate * y]).collect();
    for time in (1..=100).map(|n| end * f64::from(n) / 100.0) {
        let positions: Vec<Point> = rest
            .iter()
            .map(|&[x, y]| [x, y * (1.0 - rate * time)])
            .collect();
        flow.set_wall_target(film, &positions, Some(&velocities))
            .unwrap();
        flow.advance(time).unwrap();
    }
    let gap: f64 = 0.1 * (1.0 - rate * end);
    let force = flow
        .side_loads(film, Side::JMax, When::End)
        .unwrap()
        .total()
        .force[1];
    let theory = 0.1 * (0.1 * rate) * (2.0 / gap).powi(3);
    assert!((force / theory - 1.0).abs() < 0.02, "{force} {theory}");
}

/// A closed box carries its fluid along as a solid, so its walls feel the fluid's inertia.
#[test]
fn four_walls_move_a_box_and_must_meet_at_its_corners() {
    let mut flow = Solver::new();
    let tank = flow
        .add_block(&Grid::rectangle([0.0; 2], [2.0, 1.0], [12, 8]).unwrap())
        .unwrap();
    for side in Side::ALL {
        flow.set_boundary(tank, side, Boundary::Wall { sliding: 0.0 })
            .unwrap();
    }
    flow.set_viscosity(0.01).unwrap();
    let mut rest = vec![[0.0; 2]; flow.wall_size(tank).unwrap()];
    flow.wall_vertices(tank, &mut rest).unwrap();
    let mut torn = rest.clone();
    torn[0][0] += 0.01;
    let error = flow.set_wall_target(tank, &torn, None).unwrap_err();
    assert!(error.kind() == ErrorKind::InvalidArgument && error.message().contains("same corner"));

    for time in (1..=10).map(|n| 0.05 * f64::from(n)) {
        let positions: Vec<Point> = rest
            .iter()
            .map(|&[x, y]| [x + 0.5 * time * time, y])
            .collect();
        flow.set_wall_target(tank, &positions, None).unwrap();
        flow.advance(time).unwrap();
    }
    let force = flow.loads(tank, When::End).unwrap().total().force;
    assert!(distance(force, [-2.0, 0.0]) < 2e-3, "{force:?}");
}

#[test]
fn the_moment_about_a_point_is_that_of_the_wall_forces() {
    let mut flow = cylinder(1, 0.05);
    sway(&mut flow);
    flow.advance(1.0).unwrap();
    let (point, vertices) = ([-2.0, 3.0], wall(&mut flow));
    for when in [When::End, When::Mean] {
        let mut forces = vertices.clone();
        flow.wall_forces(BODY, when, &mut forces).unwrap();
        let moments = vertices
            .iter()
            .zip(forces)
            .map(|([x, y], [fx, fy])| (x - point[0]) * fy - (y - point[1]) * fx);
        let about = flow.loads_about(BODY, when, point).unwrap().total();
        assert!((about.moment / moments.sum::<f64>() - 1.0).abs() < 1e-10);
        assert_eq!(about.force, flow.loads(BODY, when).unwrap().total().force);
    }
    let error = flow
        .loads_about(BODY, When::End, [f64::NAN, 0.0])
        .unwrap_err();
    assert_eq!(error.kind(), ErrorKind::NotFinite);
}
