//! The vector kernels against their formulas written out in scalars, and against exact fields.

use super::convection::with_convection;
use super::divergence::with_net_outflow;
use super::{faces::Faces, ghosts, gradient::with_gradient, laplacian::Laplacian};
use crate::compute::{Buffer, Instructions, Machine};
use crate::mesh::block::{Beyond, Block};
use crate::mesh::point::{Point, dot, lerp, sub};
use crate::mesh::pose::Frame;
use crate::mesh::{Grid, Rigid};
use std::sync::Arc;

/// A jittered, turned and moving block that is wider than one tile of the face loop.
fn block() -> Block {
    let jitter = |n: usize| 0.25 * ((n * n) as f64 * 12.9898).sin();
    let grid = Grid::from_fn([291, 11], |i, j| {
        [
            0.1 * (i as f64 + jitter(7 * i + j)),
            0.07 * (j as f64 + jitter(i + 13 * j)),
        ]
    });
    let mut block = Block::new(
        &Machine::serial(),
        &Arc::new(grid.unwrap()),
        false,
        [Beyond::Nothing; 4],
        0,
    )
    .unwrap();
    block.frame = Frame::new(
        [1.0, 0.5],
        Rigid {
            position: [0.3, 2.0],
            angle: 0.785,
            velocity: [0.2, -0.4],
            spin: 0.1,
        },
    );
    block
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

fn wave(block: &Block, phase: f64) -> Buffer<f64> {
    field(block, |[x, y]| {
        (3.0 * x + phase).sin() * (2.0 * y - phase).cos()
    })
}

/// The four values along the line through face `k`, and the value at its midpoint.
fn at_face(block: &Block, axis: usize, values: &[f64], k: usize) -> ([f64; 4], f64) {
    let (across, along, faces) = (
        block.layout.steps()[axis],
        block.layout.steps()[1 - axis],
        &block.metrics.faces[axis],
    );
    let line @ [far_left, left, right, far_right] = [
        values[k - 2 * across],
        values[k - across],
        values[k],
        values[k + across],
    ];
    let sideways = (values[k + along] + values[k + along - across]
        - values[k - along]
        - values[k - along - across])
        / 4.0;
    (
        line,
        (9.0 * (left + right) - far_left - far_right) / 16.0
            + faces.shift[k] * (right - left)
            + faces.skew[k] * sideways,
    )
}

/// The sum of `flux(axis, face, area vector)` out of cell `k`.
fn net(block: &Block, k: usize, flux: impl Fn(usize, usize, Point) -> f64) -> f64 {
    let through = |axis: usize, k: usize| {
        flux(
            axis,
            k,
            block.frame.turn(
                block.metrics.faces[axis]
                    .area
                    .each_ref()
                    .map(|area| area[k]),
            ),
        )
    };
    through(0, k + 1) - through(0, k) + through(1, k + block.layout.stride) - through(1, k)
}

/// Runs `kernel`, which fills an array, with every instruction set, and compares it with `plain`.
fn compare(block: &Block, kernel: impl Fn(&Machine, &mut [f64]), plain: impl Fn(usize) -> f64) {
    let results: Vec<Vec<f64>> = Instructions::available()
        .map(|set| {
            let mut out = vec![0.0; block.layout.len];
            kernel(&Machine::limited_to(set), &mut out);
            block.layout.indices().map(|k| out[k]).collect()
        })
        .collect();
    assert!(
        results.iter().all(|result| *result == results[0]),
        "the instruction sets disagree"
    );
    for (k, fast) in block.layout.indices().zip(&results[0]) {
        assert!(
            (fast - plain(k)).abs() < 1e-10,
            "{}: {fast} against {}",
            block.describe(k),
            plain(k)
        );
    }
}

#[test]
fn the_gradient_follows_gauss_and_is_exact_for_a_linear_field() {
    let block = block();
    let along_x = |values: &Buffer<f64>, machine: &Machine, out: &mut [f64]| {
        with_gradient(
            machine,
            &block,
            block.layout.read(values),
            [out],
            #[inline(always)]
            |_, gradient, _| [gradient[0]],
        );
    };
    let (wave, linear) = (
        wave(&block, 0.3),
        field(&block, |[x, y]| 2.0 * x - 3.0 * y + 1.0),
    );
    let gauss = |k| {
        net(&block, k, |axis, face, area| {
            at_face(&block, axis, &wave, face).1 * area[0]
        }) / block.metrics.volume[k]
    };
    compare(&block, |machine, out| along_x(&wave, machine, out), gauss);
    compare(
        &block,
        |machine, out| along_x(&linear, machine, out),
        |_| 2.0,
    );
}

#[test]
fn convection_is_a_rusanov_flux_relative_to_the_mesh() {
    let block = block();
    let (layout, velocity) = (&block.layout, [wave(&block, 0.3), wave(&block, 1.9)]);
    let viscosity = 1e-3;
    let kernel = |machine: &Machine, out: &mut [f64]| {
        with_convection(
            machine,
            &block,
            viscosity,
            layout.read_pair(&velocity),
            [out],
            #[inline(always)]
            |_, convected, _| ([convected.acceleration[1]], []),
        );
    };
    let plain = |k: usize| {
        let flux = |axis: usize, face: usize, area: Point| {
            let midpoint = lerp(
                block.vertex(face),
                block.vertex(face + layout.steps()[1 - axis]),
                0.5,
            );
            let [(_, u), ([a, b, c, d], v)] = velocity
                .each_ref()
                .map(|values| at_face(&block, axis, values, face));
            let flux = dot(sub([u, v], block.frame.velocity_at(midpoint)), area);
            let conductance = block.metrics.faces[axis].conductance[face];
            let (inner, peclet) = (
                f64::from(conductance > 0.0),
                flux / (viscosity * conductance),
            );
            let weight = 0.1 / (1.0 + (60.0 / peclet).powi(2));
            flux * (v - velocity[1][k])
                + inner
                    * (weight * flux.abs() * (d - 3.0 * c + 3.0 * b - a)
                        - flux * (a - b - c + d) / 48.0)
        };
        -net(&block, k, flux) / block.metrics.volume[k]
    };
    compare(&block, kernel, plain);
}

#[test]
fn the_net_outflow_follows_gauss() {
    let block = block();
    let (layout, [velocity, extra]) = (
        &block.layout,
        [[0.1, 0.7], [1.3, 2.2]].map(|pair| pair.map(|phase| wave(&block, phase))),
    );
    let kernel = |machine: &Machine, out: &mut [f64]| {
        with_net_outflow(
            machine,
            &block,
            layout.read_pair(&velocity),
            layout.read_pair(&extra),
            out,
            #[inline(always)]
            |_, outflow| (outflow, []),
        );
    };
    compare(&block, kernel, |k| {
        net(&block, k, |axis, face, area| {
            let value = velocity
                .each_ref()
                .map(|values| at_face(&block, axis, values, face).1);
            dot(value, area) + extra[axis][face]
        })
    });
}

#[test]
fn the_laplacian_is_the_net_flux_of_the_gradient() {
    let block = block();
    let (values, faces) = (wave(&block, 0.4), Faces::of(&block));
    let values = block.layout.read(&values);
    let kernel = |machine: &Machine, out: &mut [f64]| {
        let laplacian = Laplacian::of(&block);
        block.layout.each_cell(machine).update(
            [out],
            #[inline(always)]
            move |k, _| [laplacian.at(values, k)],
        );
    };
    compare(&block, kernel, |k| {
        net(&block, k, |axis, face, _| {
            faces[axis].gradient_flux::<1>(values, face).0[0]
        })
    });
}

#[test]
fn the_diamond_flux_is_exact_for_a_linear_field() {
    let block = block();
    let linear = field(&block, |[x, y]| 2.0 * x - 3.0 * y + 1.0);
    for (i, j) in (1..290).flat_map(|i| (1..10).map(move |j| (i, j))) {
        let net = Laplacian::of(&block)
            .at(block.layout.read(&linear), block.layout.index(i, j))
            .0[0];
        assert!(net.abs() < 1e-12, "cell ({i}, {j}): {net}");
    }
}
