//! The order in space of flows that their sides decide. A side that is misplaced by the square of the
//! cells' size would leave a ratio of 4 between two meshes, and fourth order gives 16.

use super::*;

const LEAST_RATIO: f64 = 12.0;
const VISCOSITY: f64 = 1e4;

/// Creeping flow between the radii 1 and 2.
fn annulus(around: usize) -> Solver {
    let mut flow = Solver::new();
    let grid = Grid::polar([0.0; 2], [1.0, 2.0], [around, around / 2], 2.0).unwrap();
    flow.add_block(&grid).unwrap();
    flow.set_viscosity(VISCOSITY).unwrap();
    flow
}

/// The largest distance of any cell's velocity from the `exact` one.
fn largest_error(flow: &mut Solver, exact: impl Fn([f64; 2]) -> [f64; 2]) -> f64 {
    let count = flow.cells(0).unwrap().iter().product();
    let [mut centres, mut velocities] = [(); 2].map(|()| vec![[0.0; 2]; count]);
    flow.centres(0, &mut centres).unwrap();
    flow.velocity(0, &mut velocities).unwrap();
    let pairs = centres.into_iter().map(exact).zip(velocities);
    (pairs.map(|([x, y], [u, v])| (u - x).hypot(v - y))).fold(0.0, f64::max)
}

/// The block turns, and its outer wall slides back so as to stand still.
fn couette_error(around: usize) -> f64 {
    let mut flow = annulus(around);
    flow.set_boundary(0, Side::JMax, Boundary::Wall { sliding: -2.0 })
        .unwrap();
    let turn = |t: f64, state: &mut Rigid| {
        (state.angle, state.spin) = (t, 1.0);
        Ok(())
    };
    flow.set_rigid_motion(0, Arc::new(turn)).unwrap();
    flow.set_tolerance(1e-9).unwrap();
    (0..20).for_each(|_| flow.step(1e-3).unwrap());
    largest_error(&mut flow, |[x, y]| {
        let spin = (4.0 / (x * x + y * y) - 1.0) / 3.0;
        [-spin * y, spin * x]
    })
}

#[test]
fn a_turning_wall_holds_the_fluid_on_the_arc_through_its_vertices() {
    let [coarse, fine] = [48, 96].map(couette_error);
    assert!(coarse > LEAST_RATIO * fine, "{coarse} {fine}");
}

/// The flow of a dipole at the centre, which is given on both sides.
fn dipole_error(around: usize) -> f64 {
    let dipole =
        |[x, y]: [f64; 2]| [x * x - y * y, 2.0 * x * y].map(|n| n / (x * x + y * y).powi(2));
    let profile = move |_: f64, points: &[[f64; 2]], velocities: &mut [[f64; 2]]| {
        (velocities.iter_mut().zip(points)).for_each(|(velocity, &at)| *velocity = dipole(at));
        Ok(())
    };
    let mut flow = annulus(around);
    for side in [Side::JMin, Side::JMax] {
        flow.set_inflow(0, side, Arc::new(profile)).unwrap();
    }
    flow.solve_steady(1e-11).unwrap();
    largest_error(&mut flow, dipole)
}

#[test]
fn a_profile_on_a_curved_side_is_read_where_the_grid_lines_end() {
    let [coarse, fine] = [48, 96].map(dipole_error);
    assert!(coarse > LEAST_RATIO * fine, "{coarse} {fine}");
}

/// The relative error of the drag on an inner wall that slips, in a unit stream at the outer one.
///
/// Stokes's stream function is `(a r + b / r + c r ln r + d r^3) sin(angle)`, and the drag is `4 pi mu |c|`.
/// No flux and no shear at `r = 1` give `a = 0` and `b = -d`, and the stream at `r = 2` gives the rest.
fn slip_error(around: usize) -> f64 {
    let (mut flow, velocity) = (annulus(around), [1.0, 0.0]);
    flow.set_boundary(0, Side::JMin, Boundary::Slip).unwrap();
    flow.set_boundary(0, Side::JMax, Boundary::Inflow { velocity })
        .unwrap();
    flow.solve_steady(1e-11).unwrap();
    let c = 1.0 / (2f64.ln() - 15.0 / 34.0);
    let drag = flow.loads(0, When::End).unwrap().total().force[0];
    (drag / (4.0 * std::f64::consts::PI * VISCOSITY * c) - 1.0).abs()
}

/// Its place is only of second order.
#[test]
fn a_wall_that_slips_keeps_second_order() {
    let [coarse, fine] = [96, 192].map(slip_error);
    assert!(coarse > 3.5 * fine, "{coarse} {fine}");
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
