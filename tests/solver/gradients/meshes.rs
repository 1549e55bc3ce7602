//! Gradients on other kinds of mesh, and in other units.

use super::shapes::{Shape, check_outline};
use super::*;
use chimflow::{Grid, stretched_lines};

/// Checks the gradient by the vertices of `grid`, which is block `block` of its `scene`.
fn check_vertices(what: &str, grid: &Grid, block: usize, scene: impl Fn(&Grid) -> Solver) {
    let (objective, [ni, nj]) = (Objective::new().load(block, MIXED), grid.cells());
    let (along, mut gradient) = (displacements(95, grid.vertices()), grid.vertices().to_vec());
    let steady_with = |by: f64| {
        let mut flow = scene(&Grid::new(ni, nj, moved(grid.vertices(), by, &along)).unwrap());
        flow.set_pivot(block, [0.0; 2]).unwrap();
        steady(flow)
    };
    with_adjoint(steady_with(0.0), &objective)
        .vertex_gradient(block, &mut gradient)
        .unwrap();
    check_slope(what, dot(&gradient, &along), |by| {
        weighted(&mut steady_with(by), block, MIXED)
    });
}

#[test]
fn rings_without_a_background_have_exact_gradients() {
    let inner = Grid::polar([0.1, 0.0], [0.5, 1.5], [48, 14], 2.0).unwrap();
    check_vertices("rings", &inner, 1, |grid| {
        let mut flow = Solver::new();
        flow.add_block(&Grid::polar([0.0; 2], [0.8, 2.5], [64, 20], 1.0).unwrap())
            .unwrap();
        flow.add_block(grid).unwrap();
        flow.set_boundary(0, Side::JMin, Boundary::Overset).unwrap();
        flow.set_boundary(0, Side::JMax, Boundary::Wall { sliding: -0.5 })
            .unwrap();
        flow.set_boundary(1, Side::JMin, Boundary::Wall { sliding: 1.0 })
            .unwrap();
        flow.set_viscosity(0.1).unwrap();
        flow
    });
}

#[test]
fn a_c_grid_has_exact_gradients() {
    // Parabolic coordinates, opened out round a section between s = -1 and 1.
    let vertex = |n: usize| {
        let (s, t) = ((n % 81) as f64 / 24.0 - 40.0 / 24.0, (n / 81) as f64 / 22.0);
        let x = s * s - t * t;
        let half = 0.2 * s * (1.0 - s * s).max(0.0);
        [x - 0.5, 2.0 * s * t + half + 0.6 * t * s.tanh()]
    };
    let grid = Grid::new(80, 18, (0..81 * 19).map(vertex).collect()).unwrap();
    // Off the background's lattice, on which any step would change some cell's role.
    let grid = grid.transformed(1.0, -0.1, [0.013, 0.021]).unwrap();
    check_vertices("C-grid", &grid, 1, |grid| {
        let mut flow = tunnel(0.05);
        flow.add_block(grid).unwrap();
        flow
    });
}

#[test]
fn attached_flaps_and_steps_have_exact_gradients() {
    let cases: [(&str, Shape, Vec<Point>); 3] = [
        (
            "leaflet",
            Outline::polyline,
            vec![[0.0, -3.2], [0.05, -2.5], [0.3, -1.9]],
        ),
        (
            "flap",
            Outline::polygon,
            vec![[-0.1, -3.3], [0.15, -3.3], [0.2, -2.0], [0.02, -2.05]],
        ),
        (
            "step",
            Outline::polygon,
            vec![[-3.5, -3.5], [0.03, -3.5], [0.1, -1.9], [-3.5, -1.95]],
        ),
    ];
    for (what, shape, points) in cases {
        let mut flow = tunnel(0.1);
        flow.set_boundary(0, Side::JMin, Boundary::Wall { sliding: 0.0 })
            .unwrap();
        let block =
            (flow.add_body(&shape(&points).unwrap(), None, &MeshOptions::default())).unwrap();
        let (along, objective) = (
            displacements(91, &points),
            Objective::new().load(block, MIXED),
        );
        let _ = check_outline(what, (flow, block), (shape, &points), along, &objective);
    }
}

#[test]
fn units_and_threads_change_no_gradient() {
    let slope = |[length, speed, density]: [f64; 3], threads: usize| {
        let (mut flow, velocity) = (Solver::new(), [speed, 0.0]);
        let scaled = |point: Point| point.map(|x| x * length);
        flow.add_uniform_background(scaled([-3.0; 2]), scaled([5.0, 3.0]), [56, 42])
            .unwrap();
        flow.set_boundary(0, Side::IMin, Boundary::Inflow { velocity })
            .unwrap();
        let pressure = 1e5 * density * speed * speed;
        flow.set_boundary(0, Side::IMax, Boundary::Outflow { pressure })
            .unwrap();
        flow.set_density(density).unwrap();
        flow.set_viscosity(0.03 * density * speed * length).unwrap();
        flow.set_threads(threads).unwrap();
        add_body(
            &mut flow,
            &blob(92, [0.0, 0.3])
                .into_iter()
                .map(scaled)
                .collect::<Vec<_>>(),
        );
        let gradient = with_adjoint(flow, &Objective::new().load(1, DRAG))
            .pose_gradient(1)
            .unwrap();
        gradient.angle / (density * speed * speed * length)
    };
    let expected = slope([1.0; 3], 1);
    assert_eq!(slope([1.0; 3], 2), expected);
    for units in [[1e-6, 1e-4, 1e3], [1e5, 1e3, 1e-7], [1e-20, 1e-25, 1e10]] {
        assert!(
            (slope(units, 1) / expected - 1.0).abs() < AGREEMENT,
            "{units:?}"
        );
    }
}

#[test]
fn a_deformed_block_has_the_gradient_of_a_further_deformation() {
    let mut flow = tunnel(0.05);
    add_body(&mut flow, &blob(93, [0.0; 2]));
    let rest = flow.grid(1).unwrap().vertices().to_vec();
    let (along, mut gradient) = (displacements(93, &rest), rest.clone());
    let deformed = |by: f64| {
        let mut other = flow.try_clone().unwrap();
        other
            .set_vertex_target(1, &moved(&rest, 0.002 + by, &along), None)
            .unwrap();
        other.step(0.01).unwrap();
        steady(other)
    };
    with_adjoint(deformed(0.0), &Objective::new().load(1, MIXED))
        .vertex_gradient(1, &mut gradient)
        .unwrap();
    check_slope("deformed", dot(&gradient, &along), |by| {
        weighted(&mut deformed(by), 1, MIXED)
    });
}

#[test]
fn fluid_at_rest_has_the_gradient_of_its_buoyancy() {
    let (mut flow, points) = (Solver::new(), blob(94, [0.0; 2]));
    flow.add_uniform_background([-2.0; 2], [2.0; 2], [40, 40])
        .unwrap();
    flow.set_viscosity(0.1).unwrap();
    flow.set_body_force([0.0, -9.8]).unwrap();
    let (block, objective) = (
        add_body(&mut flow, &points),
        Objective::new().load(1, MIXED),
    );
    let _ = check_outline(
        "rest",
        (flow, block),
        (Outline::new, &points),
        displacements(94, &points),
        &objective,
    );
}

/// The adjoint is a linear flow with fewer digits than the steady one, however large the outer cells.
#[test]
fn far_sides_cost_the_adjoint_few_iterations() {
    let iterations = |far: f64| {
        let lines = |core| stretched_lines([-far, far], core, 0.06, 1.15).unwrap();
        let mut flow = Solver::new();
        (flow.add_background(&lines([-1.3, 2.0]), &lines([-1.0, 1.0]))).unwrap();
        crate::set_stream(&mut flow, 0.0);
        for side in [Side::JMin, Side::JMax] {
            flow.set_boundary(0, side, Boundary::Slip).unwrap();
        }
        flow.set_viscosity(0.005).unwrap();
        let outline = Outline::ellipse([0.5, 0.15]).unwrap();
        let body = (flow.add_body(&outline, None, &MeshOptions::default())).unwrap();
        flow.solve_steady(1e-10).unwrap();
        let steady = flow.statistics().coupled_iterations;
        flow.solve_adjoint(&Objective::new().load(body, DRAG))
            .unwrap();
        [steady, flow.statistics().coupled_iterations - steady]
    };
    let ([_, near], [steady, far]) = (iterations(4.0), iterations(60.0));
    assert!(
        2 * far <= 3 * near && 3 * far <= 2 * steady,
        "{near} {far} {steady}"
    );
}
