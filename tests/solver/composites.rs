//! Set-ups beyond one body on a background.

use super::*;

#[test]
fn overlapping_blocks_without_a_background_carry_poiseuille_flow() {
    let mut flow = Solver::new();
    let wall = Boundary::Wall { sliding: 0.0 };
    for (from, to, cells) in [(0.0, 2.0, [20, 10]), (1.2, 3.0, [21, 13])] {
        let block = flow
            .add_block(&Grid::rectangle([from, 0.0], [to, 1.0], cells).unwrap())
            .unwrap();
        flow.set_boundary(block, Side::JMin, wall).unwrap();
        flow.set_boundary(block, Side::JMax, wall).unwrap();
    }
    let profile = |_: f64, points: &[[f64; 2]], out: &mut [[f64; 2]]| {
        out.iter_mut()
            .zip(points)
            .for_each(|(u, [_, y])| *u = [y * (1.0 - y), 0.0]);
        Ok(())
    };
    flow.set_inflow(0, Side::IMin, Arc::new(profile)).unwrap();
    flow.set_boundary(1, Side::IMax, Boundary::Outflow { pressure: 5.0 })
        .unwrap();
    flow.set_viscosity(0.1).unwrap();
    flow.set_tolerance(1e-9).unwrap();
    flow.advance(200.0).unwrap();
    for [x, y] in [[0.3, 0.0], [1.6, 0.37], [2.9, 0.8]] {
        let sample = flow.probe([x, y]).unwrap();
        assert!(
            (sample.velocity[0] - y * (1.0 - y)).abs() < 1e-8,
            "{sample:?}"
        );
        assert!(
            (sample.pressure - (5.0 + 0.2 * (3.0 - x))).abs() < 1e-8,
            "{sample:?}"
        );
        assert!(
            (sample.vorticity - (2.0 * y - 1.0)).abs() < 1e-7,
            "{sample:?}"
        );
    }
}

#[test]
fn a_left_handed_ring_with_its_wall_last_feels_the_same_force() {
    let ring = Grid::polar([0.0, 0.0], [0.5, 2.0], [28, 12], 4.0).unwrap();
    let reversed = ring
        .vertices()
        .chunks(29)
        .rev()
        .flatten()
        .copied()
        .collect();
    let [right, left] = [ring.clone(), Grid::new(28, 12, reversed).unwrap()].map(|grid| {
        let mut flow = cylinder(1, 0.05);
        flow.replace_block(BODY, &grid).unwrap();
        flow.set_tolerance(1e-10).unwrap();
        sway(&mut flow);
        flow.advance(1.0).unwrap();
        let load = flow.loads(BODY, When::End).unwrap().total();
        [load.force[0], load.force[1], load.moment]
    });
    assert!(
        right.iter().zip(left).all(|(a, b)| (a - b).abs() < 1e-7),
        "{right:?} and {left:?}"
    );
}

#[test]
fn a_bump_on_the_floor_of_still_water_leaves_it_still() {
    let height = |x: f64| 0.2 * (std::f64::consts::PI * x.clamp(-0.5, 0.5)).cos().powi(2);
    let points = (0..=16)
        .flat_map(|j| (0..=40).map(move |i| (f64::from(i) / 20.0 - 1.0, f64::from(j) / 16.0)));
    let vertices = points
        .map(|(x, s)| [x, height(x) * (1.0 - s) + 0.9 * s])
        .collect();
    let mut flow = Solver::new();
    flow.add_uniform_background([-2.0, 0.0], [2.0, 2.0], [56, 28])
        .unwrap();
    flow.add_block(&Grid::new(40, 16, vertices).unwrap())
        .unwrap();
    flow.set_boundary(BODY, Side::JMin, Boundary::Wall { sliding: 0.0 })
        .unwrap();
    flow.set_viscosity(0.01).unwrap();
    flow.set_body_force([0.0, -9.81]).unwrap();
    (0..20).for_each(|_| flow.step(0.05).unwrap());
    let [foot, crest] = [[1.5, 0.0], [0.0, 0.2]].map(|at| flow.probe(at).unwrap());
    assert!(
        (foot.pressure - crest.pressure - 9.81 * 0.2).abs() < 1e-9,
        "{foot:?} and {crest:?}"
    );
    assert!(
        flow.probe([0.4, 0.3])
            .unwrap()
            .velocity
            .iter()
            .all(|u| u.abs() < 1e-10)
    );
    assert_eq!(
        flow.probe([0.0, 0.1]).unwrap_err().kind(),
        chimflow::ErrorKind::OutsideFluid
    );
}
