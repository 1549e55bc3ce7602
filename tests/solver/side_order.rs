//! The order in space of flows that their sides decide. A side that is misplaced by the square of the
//! cells' size would leave a ratio of 4 between two meshes, and fourth order gives 16.

use super::*;

const LEAST_RATIO: f64 = 12.0;

/// The largest error of the speed between a turning cylinder of radius 1 and a fixed one of radius 2.
fn couette_error(around: usize) -> f64 {
    let (mut flow, cells) = (Solver::new(), [around, around / 2]);
    flow.add_block(&Grid::polar([0.0; 2], [1.0, 2.0], cells, 2.0).unwrap())
        .unwrap();
    let velocity = [0.0; 2];
    flow.set_boundary(0, Side::JMax, Boundary::Inflow { velocity })
        .unwrap();
    let turn = |t: f64, state: &mut Rigid| {
        (state.angle, state.spin) = (t, 1.0);
        Ok(())
    };
    flow.set_rigid_motion(0, Arc::new(turn)).unwrap();
    flow.set_viscosity(1e4).unwrap();
    flow.set_tolerance(1e-9).unwrap();
    (0..20).for_each(|_| flow.step(1e-3).unwrap());
    let [mut centres, mut velocities] = [(); 2].map(|()| vec![[0.0; 2]; cells[0] * cells[1]]);
    flow.centres(0, &mut centres).unwrap();
    flow.velocity(0, &mut velocities).unwrap();
    let errors = centres.iter().zip(velocities).map(|([x, y], [u, v])| {
        let radius = x.hypot(*y);
        (u.hypot(v) - (4.0 / radius - radius) / 3.0).abs()
    });
    errors.fold(0.0, f64::max)
}

#[test]
fn a_turning_wall_holds_the_fluid_on_the_arc_through_its_vertices() {
    let [coarse, fine] = [48, 96].map(couette_error);
    assert!(coarse > LEAST_RATIO * fine, "{coarse} {fine}");
}

/// The error of the pressure that drives a parabola of mean 1 through the last two units of a duct of
/// width 1, whose `rows` grow fivefold towards its axis.
fn poiseuille_error(rows: usize) -> f64 {
    let x: Vec<f64> = (0..=16).map(|i| 0.25 * f64::from(i)).collect();
    let across = |j: usize| 1.5 * (2.0 * j as f64 / rows as f64 - 1.0);
    let y: Vec<f64> = (0..=rows)
        .map(|j| 0.5 + 0.5 * across(j).tanh() / 1.5f64.tanh())
        .collect();
    let mut flow = Solver::new();
    flow.add_background(&x, &y).unwrap();
    let parabola = |_: f64, points: &[[f64; 2]], velocities: &mut [[f64; 2]]| {
        for (velocity, [_, y]) in velocities.iter_mut().zip(points) {
            *velocity = [6.0 * y * (1.0 - y), 0.0];
        }
        Ok(())
    };
    flow.set_inflow(0, Side::IMin, Arc::new(parabola)).unwrap();
    flow.set_boundary(0, Side::IMax, Boundary::Outflow { pressure: 0.0 })
        .unwrap();
    flow.set_viscosity(1.0).unwrap();
    flow.solve_steady(1e-11).unwrap();
    (flow.probe([2.0, 0.5]).unwrap().pressure - 24.0).abs()
}

#[test]
fn a_profile_keeps_its_flux_on_a_stretched_side() {
    let [coarse, fine] = [48, 96].map(poiseuille_error);
    assert!(coarse > LEAST_RATIO * fine, "{coarse} {fine}");
}
