//! The vector kernels against exact fields, in every instruction set.

use super::convection::with_convection;
use super::divergence::{at_sides, with_net_outflow};
use super::{faces::BlockFaces, ghosts, gradient::with_gradient, laplacian::Laplacian};
use crate::compute::{Buffer, Instructions, Machine};
use crate::mesh::block::{Beyond, Block};
use crate::mesh::point::{Point, dot, sub};
use crate::mesh::pose::Frame;
use crate::mesh::{Grid, Rigid};
use crate::overset::FIELD;
use std::sync::Arc;

fn built(grid: Grid, is_background: bool) -> Block {
    let (machine, beyond) = (Machine::serial(), [Beyond::Nothing; 4]);
    let mut block = Block::new(&machine, &Arc::new(grid), is_background, beyond, 0).unwrap();
    let motion = Rigid {
        position: [0.3, 2.0],
        angle: 0.785,
        velocity: [0.2, -0.4],
        spin: 0.6,
    };
    if !is_background {
        block.frame = Frame::new([1.0, 0.5], motion);
    }
    block
}

/// A turned and moving block whose vertices are displaced at random. It is wider than one tile of
/// the face loop.
fn jittered() -> Block {
    let jitter = |n: usize| 0.25 * ((n * n) as f64 * 12.9898).sin();
    let grid = Grid::from_fn([1031, 11], |i, j| {
        [
            0.1 * (i as f64 + jitter(7 * i + j)),
            0.07 * (j as f64 + jitter(i + 13 * j)),
        ]
    });
    built(grid.unwrap(), false)
}

/// A square of `count` by `count` cells that grow along both axes. Unless it is the background, it
/// is bent into a part of a ring, turned and moving.
fn smooth(count: usize, is_background: bool) -> Block {
    let place = |n: usize| (n as f64 / count as f64).exp() * 0.6;
    let grid = Grid::from_fn([count; 2], |i, j| match is_background {
        true => [place(i), place(j)],
        false => [place(j) * place(i).cos(), place(j) * place(i).sin()],
    });
    built(grid.unwrap(), is_background)
}

fn field(block: &Block, value: impl Fn(Point) -> f64) -> Buffer<f64> {
    let mut field = Buffer::new(block.layout.len).unwrap();
    block
        .layout
        .indices()
        .for_each(|k| field[k] = value(block.centre(k)));
    ghosts::close(block, [&mut field], |side, _| {
        let value = &value;
        move |m, _: [&[f64]; 1]| {
            [value(
                block
                    .frame
                    .place(block.metrics.edges[side as usize][m].midpoint),
            )]
        }
    });
    field
}

/// A plane wave, with its gradient. Its Laplacian is -13 times itself.
fn wave(phase: f64, [x, y]: Point) -> (f64, Point) {
    let (sine, cosine) = (3.0 * x - 2.0 * y + phase).sin_cos();
    (sine, [3.0 * cosine, -2.0 * cosine])
}

fn waves(block: &Block) -> [Buffer<f64>; 2] {
    [0.3, 1.9].map(|phase| field(block, |at| wave(phase, at).0))
}

type Kernel<'a> = &'a dyn Fn(&Machine, &Block, &[Buffer<f64>; 2], &mut [f64]);

/// What a `kernel` makes of two `fields`, which must be the same with every instruction set.
fn run(block: &Block, fields: &[Buffer<f64>; 2], kernel: Kernel) -> Vec<f64> {
    let mut results = Instructions::available().map(|set| {
        let mut out = vec![0.0; block.layout.len];
        kernel(&Machine::limited_to(set), block, fields, &mut out);
        out
    });
    let first = results.next().unwrap();
    let agrees = |other: Vec<f64>| block.layout.indices().all(|k| other[k] == first[k]);
    assert!(results.all(agrees), "the instruction sets disagree");
    first
}

/// The largest error in the cells that are at least `margin` from the sides.
fn error(block: &Block, margin: usize, found: &[f64], exact: impl Fn(Point) -> f64) -> f64 {
    let layout = &block.layout;
    let is_inside = |k: &usize| {
        (0..2).all(|d| (margin..layout.cells[d] - margin).contains(&layout.position(*k)[d]))
    };
    let cells = layout.indices().filter(is_inside);
    cells.fold(0.0, |most, k| {
        (found[k] - exact(block.centre(k))).abs().max(most)
    })
}

#[track_caller]
fn assert_fourth_order(kernel: Kernel, exact: impl Fn(&Block, Point) -> f64) {
    for is_background in [true, false] {
        let [coarse, fine] = [64, 128].map(|count| {
            let block = smooth(count, is_background);
            let found = run(&block, &waves(&block), kernel);
            error(&block, count / 8, &found, |at| exact(&block, at))
        });
        assert!(coarse / fine > 14.0, "{coarse:e}, then {fine:e}");
    }
}

fn slope_along_x(machine: &Machine, block: &Block, [u, _]: &[Buffer<f64>; 2], out: &mut [f64]) {
    with_gradient(
        machine,
        block,
        block.layout.read(u),
        [out],
        #[inline(always)]
        |_, gradient, _| [gradient[0]],
    );
}

fn divergence(machine: &Machine, block: &Block, velocity: &[Buffer<f64>; 2], out: &mut [f64]) {
    let (layout, none) = (&block.layout, Buffer::several(block.layout.len).unwrap());
    let area = layout.read(&block.metrics.volume);
    with_net_outflow(
        machine,
        block,
        layout.read_pair(velocity),
        layout.read_pair(&none),
        out,
        #[inline(always)]
        move |k, outflow| (outflow / area.at(k), []),
    );
}

/// Of the second component. The viscosity is so high that there is no dissipation.
fn convection(machine: &Machine, block: &Block, velocity: &[Buffer<f64>; 2], out: &mut [f64]) {
    with_convection(
        block.layout.each_cell(machine),
        block,
        1e6,
        block.layout.read_pair(velocity),
        [out],
        #[inline(always)]
        |_, convected, _| ([convected.acceleration[1]], []),
    );
}

fn laplacian<const WIDE: bool>(
    machine: &Machine,
    block: &Block,
    [u, _]: &[Buffer<f64>; 2],
    out: &mut [f64],
) {
    let (layout, laplacian) = (&block.layout, Laplacian::<false>::of(block));
    let (u, area) = (layout.read(u), layout.read(&block.metrics.volume));
    layout.each_cell(machine).update(
        [out],
        #[inline(always)]
        move |k, _| [laplacian.at(u, k, WIDE) / area.at(k)],
    );
}

#[test]
fn the_gradient_is_of_fourth_order() {
    assert_fourth_order(&slope_along_x, |_, at| wave(0.3, at).1[0]);
}

#[test]
fn the_divergence_is_of_fourth_order() {
    assert_fourth_order(&divergence, |_, at| wave(0.3, at).1[0] + wave(1.9, at).1[1]);
}

#[test]
fn convection_relative_to_the_mesh_is_of_fourth_order() {
    assert_fourth_order(&convection, |block, at| {
        let ((u, _), (v, slope)) = (wave(0.3, at), wave(1.9, at));
        -dot(sub([u, v], block.frame.velocity_at(at)), slope)
    });
}

#[test]
fn the_wide_laplacian_is_of_fourth_order_on_orthogonal_grids() {
    assert_fourth_order(&laplacian::<true>, |_, at| -13.0 * wave(0.3, at).0);
}

#[test]
fn on_a_uniform_grid_it_has_that_order_with_few_cells() {
    let [coarse, fine] = [32, 64].map(|count| {
        let grid = Grid::from_fn([count; 2], |i, j| [i, j].map(|n| n as f64 / count as f64));
        let block = built(grid.unwrap(), true);
        let found = run(&block, &waves(&block), &laplacian::<true>);
        error(&block, count / 8, &found, |at| -13.0 * wave(0.3, at).0)
    });
    assert!(coarse / fine > 15.0, "{coarse:e}, then {fine:e}");
}

#[test]
fn a_rough_grid_keeps_linear_fields() {
    let block = jittered();
    let fields = [[2.0, -3.0], [0.5, 1.0]].map(|slope| field(&block, |at| dot(slope, at) + 1.0));
    let miss =
        |kernel, margin, exact| error(&block, margin, &run(&block, &fields, kernel), |_| exact);
    // The terms for curved lines have not wholly faded: see `HALF_SMOOTH`.
    let bound = 0.02 * 2.0f64.hypot(3.0);
    for miss in [miss(&slope_along_x, 0, 2.0), miss(&divergence, 0, 3.0)] {
        assert!(miss < bound, "{miss}");
    }
    assert!(miss(&laplacian::<true>, 1, 0.0) < 1e-8);
}

#[test]
fn the_laplacian_is_the_net_flux_of_the_gradient() {
    let block = jittered();
    let (fields, faces, up) = (
        waves(&block),
        BlockFaces::<false>::of(&block),
        block.layout.stride,
    );
    let flux = |axis: usize, k| {
        faces
            .across(axis)
            .gradient_flux::<1>(block.layout.read(&fields[0]), k)
            .0[0]
    };
    let found = run(&block, &fields, &laplacian::<true>);
    for k in block.layout.indices() {
        let net = flux(0, k + 1) - flux(0, k) + flux(1, k + up) - flux(1, k);
        assert!((found[k] * block.metrics.volume[k] - net).abs() < 1e-12);
    }
}

/// A channel's flux is the sum of its cells' only with Gregory's weights, which are exact for cubics.
#[test]
fn the_cells_of_a_channel_pass_the_integral_of_its_profile() {
    let grid = Grid::from_fn([9, 8], |i, j| [i as f64, j as f64 / 8.0]);
    let block = built(grid.unwrap(), true);
    let velocity = [
        field(&block, |[x, y]| x * y * y * (1.0 - y)),
        field(&block, |_| 0.0),
    ];
    let mut outflows = run(&block, &velocity, &divergence);
    (outflows.iter_mut()).for_each(|divergence| *divergence /= 8.0);
    let roles = vec![FIELD; block.layout.len];
    at_sides(&block, &roles, &velocity, |k, loss| outflows[k] += loss);
    for i in 0..9 {
        let gained: f64 = (0..8).map(|j| outflows[block.layout.index(i, j)]).sum();
        assert!((gained - 1.0 / 12.0).abs() < 1e-14, "column {i}: {gained}");
    }
}
