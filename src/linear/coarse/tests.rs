//! The coarse grid against one-dimensional solutions, with a thin plate across a channel.

use super::*;
use crate::mesh::block::Beyond;
use crate::mesh::pose::Rigid;
use crate::mesh::{Grid, Side};
use std::sync::Arc;

/// A channel of 4 by 1, whose coarse cells are squares of 1/8, and a block whose only wall runs
/// right across it at `x`.
fn channel(x: f64, periodic: bool) -> Composite {
    let machine = Machine::serial();
    let ends = if periodic {
        Beyond::Itself
    } else {
        Beyond::Nothing
    };
    let grid = Arc::new(Grid::rectangle([0.0, 0.0], [4.0, 1.0], [64, 16]).unwrap());
    let sides = [ends, ends, Beyond::Nothing, Beyond::Nothing];
    let background = Block::new(&machine, &grid, true, sides, 0).unwrap();
    let grid = Arc::new(Grid::rectangle([0.0, -0.1], [0.5, 1.1], [12, 23]).unwrap());
    let mut sides = [Beyond::Overset; 4];
    sides[Side::IMin as usize] = Beyond::Nothing;
    let plate = Block::new(&machine, &grid, false, sides, background.layout.len).unwrap();
    let mut composite = Composite::new(vec![background, plate]);
    move_plate(&mut composite, x);
    composite
}

fn move_plate(composite: &mut Composite, x: f64) {
    composite.blocks[1].frame = Frame::new([0.0; 2], Rigid::at_rest([x, 0.0]));
}

/// Prepares for Laplace's equation with zero on the left of the channel or on the plate, or both.
fn prepare(coarse: &mut Coarse, composite: &Composite, given: [bool; 2]) {
    coarse.prepare(&Machine::serial(), composite, 0.0, 1.0, |b| {
        [given[b], false, false, false]
    });
}

fn prepared(composite: &Composite, given: [bool; 2]) -> Coarse {
    let mut coarse = Coarse::new(composite).unwrap().unwrap();
    prepare(&mut coarse, composite, given);
    coarse
}

/// The values along the channel, for a unit source in each node of one column. On such a problem
/// the cycle is cyclic reduction, which is exact.
fn response(coarse: &mut Coarse, column: usize) -> Vec<f32> {
    coarse.values.fill(0.0);
    (0..8).for_each(|row| coarse.values[coarse.grid.index([column, row])] = 1.0);
    coarse.cycle(&Machine::serial());
    coarse.values[..32].to_vec()
}

fn assert_close(value: f32, exact: f64) {
    assert!(
        (f64::from(value) - exact).abs() < 1e-4 * (1.0 + exact),
        "{value} for {exact}"
    );
}

#[test]
fn a_wall_without_flux_carries_a_jump() {
    // The plate lies between the nodes 15 and 16, and the whole flux has to leak through it.
    let x = response(&mut prepared(&channel(2.03, false), [true, false]), 31);
    assert_close(x[15], 15.5);
    assert_close(x[16] - x[15], 1.0 / f64::from(operator::LEAK));
    assert_close(x[31] - x[16], 15.0);
}

#[test]
fn a_wall_with_a_given_value_holds_it_where_it_stands() {
    let x = response(&mut prepared(&channel(2.03, false), [false, true]), 31);
    (0..32).for_each(|i| assert_close(x[i], f64::max(i as f64 + 0.5 - 8.0 * 2.03, 0.0)));
}

#[test]
fn a_wall_is_seen_across_a_periodic_side() {
    for plate in [-0.02, 0.02, 4.02, -8.02] {
        // The flux runs both ways round to the plate, in inverse proportion to the distances.
        let x = response(&mut prepared(&channel(plate, true), [false, true]), 10);
        let distance = (10.5 - 8.0 * plate).rem_euclid(32.0);
        assert_close(x[10], distance * (32.0 - distance) / 32.0);
    }
}

#[test]
fn nothing_is_interpolated_through_a_wall() {
    let (composite, point) = (channel(2.03, false), [2.04, 0.4]);
    // The nodes beyond the plate hold 1, and those before it 0.
    let value = |given: bool| {
        let Coarse { grid, walls, .. } = prepared(&composite, [true, given]);
        let found = Interpolation::new(&grid, &walls, grid.tile_of(point, [0; 2]), point);
        let beyond = (0..4).filter(|&n| found.nodes[n] as usize % grid.stride >= 16);
        beyond.map(|n| found.weights[n]).sum::<f32>()
    };
    assert!((value(false) - 1.0).abs() < 1e-3);
    assert_close(value(true), (2.04 - 2.03) / (2.0625 - 2.03));
}

#[test]
fn the_correction_does_not_depend_on_earlier_ones() {
    let mut composite = channel(1.0, false);
    let mut used = prepared(&composite, [true, false]);
    for (x, given) in [
        (2.0, false),
        (2.01, false),
        (2.01, true),
        (2.02, true),
        (1.0, false),
    ] {
        move_plate(&mut composite, x);
        prepare(&mut used, &composite, [true, given]);
        let mut fresh = prepared(&composite, [true, given]);
        assert_eq!(response(&mut used, 20), response(&mut fresh, 20));
        let weights = |coarse: &Coarse| -> Vec<_> {
            coarse.transfers[1]
                .interpolations
                .iter()
                .map(|found| (found.nodes, found.weights))
                .collect()
        };
        assert_eq!(weights(&used), weights(&fresh));
    }
}
