//! The fast solver against the obvious one: the composite matrix, assembled and factorised.

use super::{Accuracy, Closure, Elliptic, System};
use crate::compute::{Buffer, Machine};
use crate::flow::setup::{BlockSetup, Boundary, Setup};
use crate::flow::work::Work;
use crate::mesh::metrics::outward_slope;
use crate::mesh::{Grid, Side};
use crate::operators::ghosts;
use crate::overset::{Composite, Connectivity, FIELD, HOLE};
use std::sync::Arc;

/// Zero on the listed sides, no flux through the others.
struct Zero<'a>(&'a Composite, &'a [(usize, Side)]);

impl Closure<1> for Zero<'_> {
    fn is_given(&self, b: usize, side: Side, _: usize) -> bool {
        self.1.contains(&(b, side))
    }

    fn is_sealed(&self, b: usize, side: Side) -> bool {
        !self.is_given(b, side, 0)
    }

    fn flux(&self, b: usize, side: Side, m: usize, [inside]: [[f64; 3]; 1]) -> [f64; 1] {
        [
            self.0.blocks[b].metrics.edges[side as usize][m].conductance
                * outward_slope(0.0, inside),
        ]
    }
}

fn lines(from: f64, to: f64, cells: usize) -> Vec<f64> {
    (0..=cells)
        .map(|n| from + (to - from) * n as f64 / cells as f64)
        .collect()
}

fn assembled(blocks: Vec<BlockSetup>) -> (Composite, Connectivity) {
    let machine = Machine::serial();
    let mut work = Work::new(
        &machine,
        &Setup {
            blocks,
            ..Setup::default()
        },
    )
    .unwrap();
    let mut connectivity = Connectivity::new(&work.composite).unwrap();
    work.assembler
        .assemble(&machine, &work.composite, 5, None, &mut connectivity)
        .unwrap();
    (work.composite, connectivity)
}

/// A twisted ring in a box, with odd cell counts throughout.
fn ring_in_box(refine: usize, periodic: bool) -> (Composite, Connectivity) {
    let mut background = BlockSetup::background(
        &lines(-3.0, 4.0, 21 * refine),
        &lines(-3.0, 3.0, 19 * refine),
    )
    .unwrap();
    if periodic {
        background.sides = [Boundary::Periodic; 4];
    }
    let cells = [27 * refine, 11 * refine];
    let ring = Grid::from_fn(cells, |i, j| {
        let radius = 0.4 * 5f64.powf(j as f64 / cells[1] as f64);
        let angle = std::f64::consts::TAU * i as f64 / cells[0] as f64 + 0.2 * radius;
        [radius * angle.cos(), radius * angle.sin()]
    });
    assembled(vec![
        background,
        BlockSetup::new(Arc::new(ring.unwrap()), false),
    ])
}

/// The left-hand side of every equation, face by face and in scalars.
fn apply(system: &System<Zero>, x: &mut [f64]) -> Vec<f64> {
    let mut result = vec![0.0; x.len()];
    for donor in &system.fringe.donors {
        result[donor.index(system.composite)] =
            x[donor.index(system.composite)] - donor.stencil.apply(x);
    }
    for (b, block) in system.composite.blocks.iter().enumerate() {
        let (layout, x) = (&block.layout, &mut x[block.layout.range()]);
        ghosts::extend(block, x);
        let flux = |axis: usize, k: usize| {
            let (across, along, faces) = (
                layout.steps()[axis],
                layout.steps()[1 - axis],
                &block.metrics.faces[axis],
            );
            let vertex =
                |k: usize| (x[k] + x[k - across] + x[k - along] + x[k - across - along]) / 4.0;
            faces.conductance[k] * (x[k] - x[k - across])
                + faces.cross[k] * (vertex(k + along) - vertex(k))
        };
        let mut net = vec![0.0; layout.len];
        layout.indices().for_each(|k| {
            net[k] = flux(0, k + 1) - flux(0, k) + flux(1, k + layout.stride) - flux(1, k)
        });
        for side in block
            .physical_sides()
            .filter(|&side| system.closure.is_given(b, side, 0))
        {
            for (m, edge) in layout.edges[side as usize].iter().enumerate() {
                net[edge.cell] += system.closure.flux(b, side, m, [edge.inside(x)])[0];
            }
        }
        for k in layout
            .indices()
            .filter(|k| system.connectivity.roles[layout.offset + k] == FIELD)
        {
            result[layout.offset + k] =
                system.mass * x[k] - system.diffusion * net[k] / block.metrics.volume[k];
        }
    }
    result
}

/// Gaussian elimination with partial pivoting on rows that end in their right-hand side.
fn eliminate(mut rows: Vec<Vec<f64>>) -> Vec<f64> {
    let count = rows.len();
    for column in 0..count {
        let pivot = (column..count)
            .max_by(|&a, &b| rows[a][column].abs().total_cmp(&rows[b][column].abs()))
            .unwrap();
        rows.swap(column, pivot);
        let pivot = rows[column].clone();
        for (_, row) in rows
            .iter_mut()
            .enumerate()
            .filter(|(n, row)| *n != column && row[column] != 0.0)
        {
            let factor = row[column] / pivot[column];
            row.iter_mut()
                .zip(&pivot)
                .for_each(|(entry, above)| *entry -= factor * above);
        }
    }
    (0..count).map(|n| rows[n][count] / rows[n][n]).collect()
}

fn system<'a>(
    machine: &'a Machine,
    (composite, connectivity): &'a (Composite, Connectivity),
    given: &'a [(usize, Side)],
    [mass, diffusion]: [f64; 2],
) -> System<'a, Zero<'a>> {
    System {
        machine,
        composite,
        connectivity,
        fringe: &connectivity.fringe,
        jumps: None,
        mass,
        diffusion,
        closure: Zero(composite, given),
    }
}

/// The source, the solution and the number of iterations.
fn solve(system: &System<Zero>, tolerance: f64) -> (Buffer<f64>, Buffer<f64>, usize) {
    let [mut source, mut x] = Buffer::several(system.composite.len).unwrap();
    for block in &system.composite.blocks {
        for k in block
            .layout
            .indices()
            .filter(|k| system.connectivity.roles[block.layout.offset + k] == FIELD)
        {
            let [x, y] = block.centre(k);
            source[block.layout.offset + k] =
                0.3 + (1.3 * x + 0.4).sin() * (0.9 * y).cos() + 0.5 * (17.0 * x * y).sin();
        }
    }
    let mut solver = Elliptic::<1>::new("test", system.composite, system.mass == 0.0).unwrap();
    solver.prepare(system);
    let accuracy = Accuracy {
        tolerance,
        scale: 0.0,
        guess: 0.0,
        max_iterations: 100,
        polish: false,
    };
    let iterations = solver
        .solve(system, [&mut x], [&mut source], accuracy)
        .unwrap();
    (source, x, iterations)
}

fn assert_matches_direct_solve(
    mesh: &(Composite, Connectivity),
    given: &[(usize, Side)],
    coefficients: [f64; 2],
) {
    let machine = Machine::serial();
    let system = system(&machine, mesh, given, coefficients);
    let (source, fast, _) = solve(&system, 1e-12);
    let roles = &mesh.1.roles;
    let unknowns: Vec<usize> = (0..roles.len()).filter(|&k| roles[k] != HOLE).collect();
    let mut rows = vec![Vec::new(); unknowns.len()];
    for &unknown in &unknowns {
        let mut unit = vec![0.0; roles.len()];
        unit[unknown] = 1.0;
        let column = apply(&system, &mut unit);
        rows.iter_mut()
            .zip(&unknowns)
            .for_each(|(row, &k)| row.push(column[k]));
    }
    let singular = given.is_empty() && system.mass == 0.0;
    for (row, &k) in rows.iter_mut().zip(&unknowns) {
        row.extend(singular.then_some(f64::from(roles[k] == FIELD)));
        row.push(source[k]);
    }
    if singular {
        // The border: a uniform source as one more unknown, and the level as one more equation.
        let mut level = vec![0.0; unknowns.len() + 2];
        (level[0], level[unknowns.len() + 1]) = (1.0, fast[unknowns[0]]);
        rows.push(level);
    }
    let direct = eliminate(rows);
    let size = direct.iter().fold(0.0f64, |size, x| size.max(x.abs()));
    let error = unknowns
        .iter()
        .zip(&direct)
        .map(|(&k, x)| (fast[k] - x).abs())
        .fold(0.0, f64::max);
    assert!(error < 1e-10 * size, "{error} of {size}");
}

#[test]
fn pressure_systems_match_a_direct_solve() {
    assert_matches_direct_solve(&ring_in_box(1, false), &[(0, Side::IMax)], [0.0, 1.0]);
    assert_matches_direct_solve(&ring_in_box(1, false), &[], [0.0, 1.0]);
    assert_matches_direct_solve(&ring_in_box(1, true), &[], [0.0, 1.0]);
}

#[test]
fn viscous_systems_match_a_direct_solve() {
    for diffusion in [1e-4, 0.05, 100.0] {
        assert_matches_direct_solve(
            &ring_in_box(1, false),
            &[(0, Side::IMin), (0, Side::JMax), (1, Side::JMin)],
            [1.0, diffusion],
        );
    }
}

#[test]
fn a_wake_cut_matches_a_direct_solve() {
    // The square of a strip is a C-grid around the positive x axis; a bump opens it into a body.
    let grid = Grid::from_fn([31, 9], |i, j| {
        let s = (i as f64 - 15.5) / 8.0;
        let t = 0.1 * (1.0 - s * s).max(0.0) + 0.01 * (1.6f64.powi(j as i32) - 1.0);
        [s * s - t * t, 2.0 * s * t]
    });
    let mut block = BlockSetup::new(Arc::new(grid.unwrap()), false);
    assert!(matches!(
        block.grid.topology(),
        crate::Topology::Wake { .. }
    ));
    block.sides = [Boundary::Slip; 4];
    assert_matches_direct_solve(&assembled(vec![block]), &[(0, Side::IMin)], [0.0, 1.0]);
}

#[test]
fn iterations_do_not_grow_with_the_mesh() {
    let machine = Machine::serial();
    for given in [&[(0, Side::IMax)][..], &[]] {
        let counts = [1, 4, 12].map(|refine| {
            solve(
                &system(&machine, &ring_in_box(refine, false), given, [0.0, 1.0]),
                1e-8,
            )
            .2
        });
        assert!(
            counts.iter().all(|&count| count <= 16) && counts[2] <= counts[0] + 3,
            "{counts:?}"
        );
    }
}
