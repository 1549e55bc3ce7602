//! The fast solver against the obvious one: the composite matrix, assembled and factorised.

use super::{Accuracy, Closure, Memory, Poisson, Schwarz, System, Vectors};
use crate::compute::{Buffer, Machine};
use crate::mesh::block::{Beyond, Block};
use crate::mesh::metrics::outward_slope;
use crate::mesh::{Grid, Side};
use crate::operators::ghosts;
use crate::overset::{Assembler, Composite, Connectivity, FIELD, HOLE};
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

    fn flux(&self, b: usize, side: Side) -> impl Fn(usize, [[f64; 3]; 1]) -> [f64; 1] {
        let faces = &self.0.blocks[b].metrics.edges[side as usize];
        move |m, [inside]| [faces[m].conductance * outward_slope(0.0, inside)]
    }
}

/// Each block is a grid, whether that is the background, and what lies beyond its sides.
fn assembled(grids: Vec<(Grid, bool, [Beyond; 4])>) -> (Composite, Connectivity) {
    let (machine, mut blocks) = (Machine::serial(), Vec::<Block>::new());
    for (grid, is_background, beyond) in grids {
        let offset = blocks.last().map_or(0, |last| last.layout.range().end);
        blocks.push(Block::new(&machine, &Arc::new(grid), is_background, beyond, offset).unwrap());
    }
    let mut composite = Composite::new(blocks);
    composite.index();
    let mut connectivity = Connectivity::new(&composite).unwrap();
    let mut assembler = Assembler::new(&composite).unwrap();
    assembler
        .assemble(&machine, &composite, 5, &mut connectivity)
        .unwrap();
    (composite, connectivity)
}

/// A twisted ring in a box, with odd cell counts throughout.
fn ring_in_box(refine: usize, periodic: bool) -> (Composite, Connectivity) {
    let background = Grid::rectangle([-3.0, -3.0], [4.0, 3.0], [21 * refine, 19 * refine]).unwrap();
    let outside = if periodic {
        Beyond::Itself
    } else {
        Beyond::Nothing
    };
    let cells = [27 * refine, 11 * refine];
    let ring = Grid::from_fn(cells, |i, j| {
        let radius = 0.4 * 5f64.powf(j as f64 / cells[1] as f64);
        let angle = std::f64::consts::TAU * i as f64 / cells[0] as f64 + 0.2 * radius;
        [radius * angle.cos(), radius * angle.sin()]
    });
    assembled(vec![
        (background, true, [outside; 4]),
        (
            ring.unwrap(),
            false,
            [
                Beyond::Itself,
                Beyond::Itself,
                Beyond::Nothing,
                Beyond::Overset,
            ],
        ),
    ])
}

/// The left-hand side of every equation, face by face and in scalars.
fn apply(system: &System<Zero>, x: &mut [f64]) -> Vec<f64> {
    let mut result = vec![0.0; x.len()];
    let receptors = system.receptors;
    for receptor in receptors.fringe.iter().chain(&receptors.blended) {
        let donors = receptors.donors_of(receptor).iter();
        let interpolated: f64 = donors
            .map(|donor| donor.weight * donor.stencil.apply(x))
            .sum();
        result[receptor.index] = x[receptor.index] - interpolated;
    }
    for (b, block) in system.composite.blocks.iter().enumerate() {
        let (layout, x) = (&block.layout, &mut x[block.layout.range()]);
        for receptor in system.blended(block) {
            let area = block.metrics.volume[receptor.index - layout.offset];
            result[receptor.index] *= system.penalty(block, receptor) / area;
        }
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
                + 4.0 * faces.cross[k] * (vertex(k + along) - vertex(k))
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
                net[edge.cell] += system.closure.flux(b, side)(m, [edge.inside(x)])[0];
            }
        }
        for k in layout
            .indices()
            .filter(|k| system.connectivity.roles[layout.offset + k] == FIELD)
        {
            result[layout.offset + k] +=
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
        receptors: &connectivity.receptors,
        travel: 0.1 * mass,
        mass,
        diffusion,
        closure: Zero(composite, given),
    }
}

/// Sweeps and mixes, as the coupled iteration does, until the corrections have shrunk by `tolerance`.
fn relax(system: &System<Zero>, x: &mut [f64], source: &mut [f64], tolerance: f64) -> usize {
    let (composite, mut first) = (system.composite, None);
    let (mut schwarz, mut anderson) = (
        Schwarz::new(composite).unwrap(),
        Memory::new(composite, [1; 3]).unwrap().anderson,
    );
    let mut change = Buffer::several(composite.len).unwrap();
    let mut vectors = Vectors {
        x: [x],
        source: [source],
        unit: 1.0,
        offset: 0.0,
    };
    schwarz.prepare(system);
    let converged = (1..100).find(|_| {
        let size = schwarz.sweep(system, &mut vectors, &mut change, 1);
        anderson.mix::<1, 1>(
            system.machine,
            &mut vectors.x,
            change.each_ref(),
            [1.0],
            false,
        );
        size <= tolerance * *first.get_or_insert(size)
    });
    system.receptors.fill(system.machine, vectors.x[0]);
    converged.unwrap()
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
    let iterations = if system.mass == 0.0 {
        let mut poisson = Poisson::new(system.composite).unwrap();
        poisson.prepare(system);
        let accuracy = Accuracy {
            enough: 0.0,
            tolerance,
            scale: 0.0,
            max_iterations: 100,
        };
        let memory = &mut Memory::new(system.composite, [1; 3]).unwrap();
        poisson
            .solve(system, &mut x, &mut source, accuracy, memory)
            .unwrap()
    } else {
        relax(system, &mut x, &mut source, tolerance)
    };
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
fn one_sweep_leaves_little_of_the_error_where_diffusion_is_weak() {
    let machine = Machine::serial();
    let walls = Side::ALL.map(|side| (0, side));
    for (beyond, given) in [(Beyond::Itself, &[][..]), (Beyond::Nothing, &walls)] {
        let grid = Grid::rectangle([0.0; 2], [7.0, 6.0], [21, 18]).unwrap();
        let mesh = assembled(vec![(grid, true, [beyond; 4])]);
        for number in [0.001, 0.01, 0.039] {
            let system = system(&machine, &mesh, given, [1.0, number / 9.0]);
            let [(_, swept, _), (_, exact, _)] = [1.0, 1e-12].map(|part| solve(&system, part));
            let largest = |of: &dyn Fn(usize) -> f64| {
                let cells = mesh.0.blocks[0].layout.indices();
                cells.map(|k| of(k).abs()).fold(0.0, f64::max)
            };
            let left = largest(&|k| swept[k] - exact[k]) / largest(&|k| exact[k]);
            // Each of Jacobi's two sweeps leaves the neighbours' share of the diagonal. They are
            // made for a diffusion that is rounded by 2 %, which a chequerboard feels twice.
            let share = 4.0 * number / (1.0 + 4.0 * number);
            assert!(
                left < share * (share + 0.04),
                "{beyond:?}, {number}: {left}"
            );
        }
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
    let grid = grid.unwrap();
    assert!(matches!(
        grid.topology(),
        crate::mesh::Topology::Wake { .. }
    ));
    let block = (grid, false, [Beyond::Nothing; 4]);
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
