//! Bodies that come close, touch and part.

use super::{BODY, bits};
use chimflow::{Boundary, ErrorKind, MeshOptions, Outline, Point, Rigid, Side, Solver, When};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed, TestCaseError, TestRunner};
use std::f64::consts::{PI, TAU};

/// A closed box on the floor y = 0, with 10 cells to the unit.
fn tank(viscosity: f64) -> Solver {
    let mut flow = Solver::new();
    flow.add_uniform_background([-2.0, 0.0], [2.0, 3.6], [40, 36])
        .unwrap();
    flow.set_viscosity(viscosity).unwrap();
    flow.allow_contact(true).unwrap();
    flow
}

pub(super) fn add(flow: &mut Solver, outline: &Outline, angle: f64, centre: Point) -> usize {
    let placed = outline.transformed(1.0, angle, centre).unwrap();
    flow.add_body(&placed, None, &MeshOptions::default())
        .unwrap()
}

fn disk() -> Outline {
    Outline::ellipse([0.5, 0.5]).unwrap()
}

fn plate() -> Outline {
    Outline::polygon(&[[-0.5, -0.2], [0.5, -0.2], [0.5, 0.2], [-0.5, 0.2]]).unwrap()
}

fn launch(flow: &mut Solver, block: usize, velocity: Point) {
    let rigid = flow.rigid(block).unwrap();
    flow.set_initial_rigid(block, Rigid { velocity, ..rigid })
        .unwrap();
}

/// One step in which each of `blocks` keeps its velocity.
fn coast(flow: &mut Solver, blocks: &[usize], dt: f64) -> chimflow::Result<()> {
    for &block in blocks {
        let mut rigid = flow.rigid(block)?;
        rigid.position = [0, 1].map(|d| rigid.position[d] + dt * rigid.velocity[d]);
        flow.set_rigid_target(block, rigid)?;
    }
    flow.step(dt)
}

pub(super) fn force(flow: &mut Solver, block: usize) -> Point {
    flow.loads(block, When::End).unwrap().total().force
}

#[test]
fn two_disks_feel_the_film_of_one_disk_on_a_plane_of_symmetry() {
    let gap = 0.004;
    let mut pair = tank(1e3);
    for (y, speed) in [(1.3 - gap / 2.0, 1.0), (2.3 + gap / 2.0, -1.0)] {
        let block = add(&mut pair, &disk(), 0.0, [0.0, y]);
        launch(&mut pair, block, [0.0, speed]);
    }
    let mut half = tank(1e3);
    half.set_boundary(0, Side::JMin, Boundary::Slip).unwrap();
    add(&mut half, &disk(), 0.0, [0.0, 0.5 + gap / 2.0]);
    launch(&mut half, BODY, [0.0, -1.0]);
    coast(&mut pair, &[1, 2], 1e-6).unwrap();
    coast(&mut half, &[1], 1e-6).unwrap();
    // Reynolds' force, for the reduced radius 1/4 and a closing speed of 2.
    let film = 3.0 * 2f64.sqrt() * PI * 1e3 * 2.0 * (0.25 / gap).powf(1.5);
    let damping = pair
        .near_pairs()
        .unwrap()
        .iter()
        .find(|near| near.blocks == [2, 1])
        .unwrap()
        .damping;
    for found in [
        -force(&mut pair, 1)[1],
        force(&mut pair, 2)[1],
        force(&mut half, 1)[1],
    ] {
        assert!((found / film - 1.0).abs() < 0.05, "{found} against {film}");
    }
    // The damping lacks what the flow beyond the film adds.
    assert!((0.85..1.0).contains(&(2.0 * damping / film)), "{damping}");
}

#[test]
fn a_flat_plate_has_a_pair_at_each_corner_and_stefans_force() {
    for gap in [0.02, 0.005] {
        let mut flow = tank(10.0);
        add(&mut flow, &plate(), 0.0, [0.0, 0.2 + gap]);
        launch(&mut flow, BODY, [0.0, -1.0]);
        let pairs = flow.near_pairs().unwrap();
        assert_eq!(pairs.len(), 2);
        for pair in &pairs {
            assert_eq!((pair.blocks, pair.normal), ([BODY, 0], [0.0, 1.0]));
            assert!(
                (pair.gap - gap).abs() < 1e-12 && (pair.points[0][0].abs() - 0.5).abs() < 1e-12
            );
        }
        coast(&mut flow, &[BODY], 1e-6).unwrap();
        // The entrances add a few times the gap over the length.
        let stefan = 10.0 / gap.powi(3);
        let floor = flow
            .side_loads(0, Side::JMin, When::End)
            .unwrap()
            .total()
            .force[1];
        for found in [force(&mut flow, BODY)[1], -floor] {
            assert!(
                (found / stefan - 1.0).abs() < 0.08,
                "{found} against {stefan}"
            );
        }
    }
}

#[test]
fn fluid_stays_at_rest_round_disks_that_touch_each_other_and_the_floor() {
    let mut flow = tank(0.01);
    flow.set_body_force([0.0, -2.0]).unwrap();
    add(&mut flow, &disk(), 0.0, [0.0, 0.5]);
    add(&mut flow, &disk(), 0.3, [0.6, 1.3]);
    (0..3).for_each(|_| flow.step(0.1).unwrap());
    assert!(
        flow.near_pairs()
            .unwrap()
            .iter()
            .all(|pair| pair.gap.abs() < 1e-4)
    );
    assert_eq!(flow.near_pairs().unwrap().len(), 2);
    for block in [1, 2] {
        let [x, y] = force(&mut flow, block);
        assert!(
            x.abs() < 1e-10 && (y / (2.0 * PI / 4.0) - 1.0).abs() < 2e-3,
            "{x}, {y}"
        );
    }
    assert_eq!(flow.probe([0.3, 0.02]).unwrap().velocity, [0.0; 2]);
    for inside in [[0.1, 0.98], [0.2, -0.01]] {
        assert_eq!(
            flow.probe(inside).unwrap_err().kind(),
            ErrorKind::OutsideFluid
        );
    }
}

#[test]
fn a_gap_is_refused_without_the_call_and_an_overlap_with_it() {
    let mut flow = tank(0.1);
    add(&mut flow, &disk(), 0.0, [0.0, 0.52]);
    launch(&mut flow, BODY, [0.0, -0.5]);
    flow.allow_contact(false).unwrap();
    assert_eq!(flow.near_pairs().unwrap_err().kind(), ErrorKind::WrongOrder);
    let refusal = coast(&mut flow, &[BODY], 0.01).unwrap_err();
    assert!(refusal.kind() == ErrorKind::Overlap && refusal.to_string().contains("allow contact"));
    flow.allow_contact(true).unwrap();
    let refusal = (0..40)
        .find_map(|_| coast(&mut flow, &[BODY], 0.01).err())
        .unwrap();
    assert!(refusal.to_string().contains("is the host's"), "{refusal}");
    assert!(flow.rigid(BODY).unwrap().position[1] < 0.5);
    for height in [0.0, -1.0, f64::NAN] {
        assert!(flow.set_roughness(Some(height)).is_err());
    }
}

#[test]
fn a_run_in_contact_repeats_after_a_rollback_a_checkpoint_and_a_change_of_threads() {
    let mut flow = tank(0.05);
    flow.set_roughness(Some(0.002)).unwrap();
    add(&mut flow, &disk(), 0.0, [0.0, 0.53]);
    add(&mut flow, &plate(), 0.4, [0.2, 1.38]);
    launch(&mut flow, BODY, [-0.3, -0.4]);
    // The sudden start draws a jet past the plate's corner, which viscosity soon stops.
    for _ in 0..2 {
        let dt = flow.stable_dt().unwrap();
        coast(&mut flow, &[BODY], dt).unwrap();
    }
    let run = |flow: &mut Solver| {
        (0..3).for_each(|_| coast(flow, &[BODY], 0.01).unwrap());
        bits(flow)
    };
    run(&mut flow);
    let (snapshot, folder) = (flow.save().unwrap(), tempfile::tempdir().unwrap());
    let path = folder.path().join("contact.chk");
    flow.write_checkpoint(&path).unwrap();
    let first = run(&mut flow);
    flow.restore(&snapshot).unwrap();
    assert!(run(&mut flow) == first);
    let mut resumed = Solver::new();
    resumed.read_checkpoint(&path).unwrap();
    resumed.set_threads(2).unwrap();
    assert!(run(&mut resumed) == first);
    resumed
        .write_vtk(&folder.path().join("contact.vtm"))
        .unwrap();
}

/// No block here is large enough to be shared out, but together they are. Each exchanges values with
/// its neighbours, so their turns in a sweep matter.
#[test]
fn threads_change_no_bit_among_many_bodies() {
    let [one, three] = [1, 3].map(|threads| {
        let mut flow = tank(0.05);
        let centre = |n: usize| [1.02 * (n % 3) as f64 - 1.0, 0.52 + 1.03 * (n / 3) as f64];
        let disks: Vec<_> = (0..9)
            .map(|n| add(&mut flow, &disk(), 0.0, centre(n)))
            .collect();
        flow.set_threads(threads).unwrap();
        launch(&mut flow, disks[4], [0.2, -0.1]);
        (0..2).for_each(|_| coast(&mut flow, &disks, 0.005).unwrap());
        let cells = |block| flow.cells(block).unwrap().iter().product::<usize>();
        assert!(disks.iter().map(|&block| cells(block)).sum::<usize>() > 12_000);
        (bits(&mut flow), flow.near_pairs().unwrap())
    });
    assert!(one == three);
}

#[test]
fn contact_may_be_allowed_during_a_run() {
    let mut flow = tank(0.5);
    flow.allow_contact(false).unwrap();
    add(&mut flow, &disk(), 0.0, [0.0, 1.3]);
    launch(&mut flow, BODY, [0.5, 0.0]);
    (0..10).for_each(|_| coast(&mut flow, &[BODY], 0.03).unwrap());
    let mut plain = flow.try_clone().unwrap();
    flow.allow_contact(true).unwrap();
    let [with, without] = [&mut flow, &mut plain].map(|flow| {
        (0..5).for_each(|_| coast(flow, &[BODY], 0.03).unwrap());
        force(flow, BODY)[0]
    });
    assert!((with / without - 1.0).abs() < 0.01, "{with} and {without}");
}

fn shape() -> impl Strategy<Value = Outline> {
    let star = |radii: Vec<f64>| {
        let angle = |n: usize| TAU * n as f64 / radii.len() as f64;
        let corners =
            (radii.iter().enumerate()).map(|(n, r)| [r * angle(n).cos(), r * angle(n).sin()]);
        Outline::polygon(&corners.collect::<Vec<_>>()).unwrap()
    };
    prop_oneof![
        (0.05..0.5).prop_map(|height| Outline::ellipse([0.5, height]).unwrap()),
        prop::collection::vec(0.3..0.5, 3..7).prop_map(star),
        Just(Outline::polyline(&[[-0.5, 0.0], [0.5, 0.0]]).unwrap()),
    ]
}

/// Lowers a body onto what is below it, and lifts it again. Returns the least gap, and the work that
/// the fluid has done on it.
fn land(flow: &mut Solver, block: usize) -> chimflow::Result<(f64, f64)> {
    let (mut least, mut work, mut since_landing) = (f64::INFINITY, 0.0, 0);
    for _ in 0..400 {
        let pairs = flow.near_pairs()?;
        let own = pairs.iter().filter(|pair| pair.blocks.contains(&block));
        let gap = own.fold(0.2, |gap, pair| pair.gap.min(gap));
        least = least.min(gap);
        since_landing += usize::from(least < 1e-4);
        if since_landing > 12 {
            break;
        }
        let (dt, mut rigid) = (flow.stable_dt()?.min(0.03), flow.rigid(block)?);
        let speed = rigid.velocity[1];
        let next = match since_landing {
            0 => {
                (-(gap + 0.5 * dt * speed).max(0.0) / (2.0 * dt)).max((speed - 5.0 * dt).max(-1.0))
            }
            1..5 => 0.0,
            _ => speed + 3.0 * dt,
        };
        let rise = 0.5 * dt * (speed + next);
        (rigid.position[1], rigid.velocity[1]) = (rigid.position[1] + rise, next);
        flow.set_rigid_target(block, rigid)?;
        flow.step(dt)?;
        work += rise * flow.loads(block, When::Mean)?.total().force[1];
    }
    Ok((least, work))
}

/// Any body lands on the floor, on a bump or on another body, and still fluid only resists that.
fn landings(cases: u32) {
    let config = Config {
        cases,
        rng_seed: RngSeed::Fixed(11),
        failure_persistence: None,
        max_shrink_iters: 0,
        ..Config::default()
    };
    let body = || (shape(), 0.0..TAU);
    let scenes = (
        body(),
        prop::option::weighted(0.7, (body(), any::<bool>())),
        -2.5..1.5f64,
    );
    let outcome = TestRunner::new(config).run(&scenes, |((shape, angle), below, exponent)| {
        let (mut flow, mut height) = (tank(10f64.powf(exponent)), 0.6);
        match below {
            Some(((other, angle), true)) => {
                (_, height) = (add(&mut flow, &other, angle, [0.0, 1.0]), 2.05)
            }
            Some(_) => (_, height) = (add(&mut flow, &disk(), 0.0, [0.0; 2]), 1.05),
            None => {}
        }
        let block = add(&mut flow, &shape, angle, [0.05, height]);
        let (least, work) =
            land(&mut flow, block).map_err(|error| TestCaseError::fail(error.to_string()))?;
        prop_assert!(least.abs() < 1e-4 && work < 0.0, "gap {least}, work {work}");
        Ok(())
    });
    if let Err(failure) = outcome {
        panic!("{failure}");
    }
}

#[test]
fn bodies_land_and_part_on_a_few_scenes() {
    landings(2);
}

#[test]
#[ignore = "takes minutes; make validate runs it"]
fn bodies_land_and_part_on_many_scenes() {
    landings(30);
}

/// Two leaflets without thickness bend as arcs until their tips meet, under a unit difference of
/// pressure. Each then carries that over half the channel.
#[test]
fn leaflets_shut_a_channel_and_carry_the_pressure() {
    const LENGTH: f64 = 0.6;
    let (open, shut) = (1.6, 1.0267);
    let arc = |s: f64, turn: f64, block: usize| {
        let (radius, (sin, cos)) = (LENGTH / turn, (s * turn / LENGTH).sin_cos());
        [
            radius * (1.0 - cos),
            [radius * sin, 1.0 - radius * sin][block - 1],
        ]
    };
    let mut flow = Solver::new();
    flow.add_uniform_background([-1.0, 0.0], [1.5, 1.0], [50, 20])
        .unwrap();
    flow.set_boundary(0, Side::IMin, Boundary::Outflow { pressure: 1.0 })
        .unwrap();
    flow.set_boundary(0, Side::IMax, Boundary::Outflow { pressure: 0.0 })
        .unwrap();
    flow.set_viscosity(0.05).unwrap();
    flow.allow_contact(true).unwrap();
    let lengths = [1, 2].map(|block| {
        let line: Vec<_> = (0..=30)
            .map(|k| arc(LENGTH * f64::from(k) / 30.0, open, block))
            .collect();
        add(&mut flow, &Outline::polyline(&line).unwrap(), 0.0, [0.0; 2]);
        let mut wall = vec![[0.0; 2]; flow.wall_size(block).unwrap()];
        flow.wall_vertices(block, &mut wall).unwrap();
        let length = |[x, y]: Point| LENGTH / open * y.min(1.0 - y).atan2(LENGTH / open - x);
        wall.into_iter().map(length).collect::<Vec<_>>()
    });
    for step in 1..=40 {
        let turn = open + (shut - open) * (PI * f64::from(step) / 80.0).sin().powi(2);
        for (block, lengths) in (1..).zip(&lengths) {
            let wall: Vec<_> = lengths.iter().map(|&s| arc(s, turn, block)).collect();
            flow.set_wall_target(block, &wall, None).unwrap();
        }
        flow.advance(f64::from(step) / 40.0).unwrap();
    }
    flow.advance(2.0).unwrap();
    assert!(flow.near_pairs().unwrap()[0].gap.abs() < 1e-4);
    for block in [1, 2] {
        let [drag, _] = force(&mut flow, block);
        assert!((drag / 0.5 - 1.0).abs() < 0.01, "{drag}");
    }
    assert!(flow.probe([-0.8, 0.5]).unwrap().velocity[0].abs() < 2e-3);
    assert_eq!(flow.warnings().unwrap(), []);
}
