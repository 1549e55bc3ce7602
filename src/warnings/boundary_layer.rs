//! Whether the cells at a wall resolve its boundary layer.
//!
//! The layer's thickness is the speed of the flow past the wall over the shear rate at the wall.
//! The mean over the wall is taken, because the shear at a corner is singular on any mesh.

use super::warning::{Warning, WarningKind};
use crate::flow::setup::{Boundary, Setup};
use crate::flow::state::State;
use crate::mesh::point::{Point, dot, norm, sub, unit};
use crate::overset::{Composite, FIELD};

/// The wall's stress comes from a parabola through two cells, which must both lie in the layer.
const LEAST_CELLS: f64 = 2.0;
/// Blasius' shear rate, averaged over a plate of length L, in units of `U / sqrt(nu L / U)`.
const BLASIUS_SHEAR: f64 = 0.664;

/// A face of a no-slip wall.
struct WallFace {
    place: Point,
    length: f64,
    /// The height of its cell, and the change of the velocity along the wall over that height.
    height: f64,
    change: f64,
}

fn wall_faces(setup: &Setup, composite: &Composite, state: &State, b: usize) -> Vec<WallFace> {
    let (block, mut found) = (&composite.blocks[b], Vec::new());
    let is_no_slip = |&side: &_| matches!(setup.side(b, side), Boundary::Wall { .. });
    for side in block.physical_sides().filter(is_no_slip) {
        let faces =
            (block.layout.edges[side as usize].iter()).zip(&block.metrics.edges[side as usize]);
        for ((edge, face), &wall) in faces.zip(&state.boundary.velocity[composite.faces(b, side)]) {
            let index = block.layout.offset + edge.cell;
            if state.connectivity.roles[index] == FIELD {
                let slip = sub(
                    state.fields.velocity.each_ref().map(|values| values[index]),
                    wall,
                );
                found.push(WallFace {
                    place: block.frame.place(face.midpoint),
                    length: norm(face.area) * state.connectivity.weights[index],
                    height: block.whole_area(edge.cell) / norm(face.area),
                    change: 2.0 * dot(slip, block.frame.turn(unit(face.tangent))).abs(),
                });
            }
        }
    }
    found
}

/// The highest speed of the fluid in block `b` relative to the mean velocity of its walls, or of
/// those walls themselves.
fn relative_speed(setup: &Setup, composite: &Composite, state: &State, b: usize) -> f64 {
    let block = &composite.blocks[b];
    let walls = || {
        (setup.blocks[b].wall_sides())
            .flat_map(|side| &state.boundary.velocity[composite.faces(b, side)])
    };
    let mean = [0, 1].map(|c| walls().map(|wall| wall[c]).sum::<f64>() / walls().count() as f64);
    let cells = block
        .layout
        .range()
        .filter(|&k| state.connectivity.roles[k] == FIELD);
    let fluid = cells.map(|k| state.fields.velocity.each_ref().map(|values| values[k]));
    (fluid.chain(walls().copied())).fold(0.0, |most, velocity| norm(sub(velocity, mean)).max(most))
}

pub(super) fn check(
    setup: &Setup,
    composite: &Composite,
    state: &State,
    b: usize,
) -> Option<Warning> {
    let faces = wall_faces(setup, composite, state, b);
    let worst = faces.iter().max_by(|a, b| a.change.total_cmp(&b.change))?;
    let perimeter: f64 = faces.iter().map(|face| face.length).sum();
    let mean = |of: fn(&WallFace) -> f64| {
        faces.iter().map(|face| face.length * of(face)).sum::<f64>() / perimeter
    };
    let (speed, viscosity) = (
        relative_speed(setup, composite, state, b),
        setup.kinematic_viscosity(),
    );
    let (height, age) = (
        mean(|face| face.height),
        state.history.time - setup.initial_time,
    );
    // A layer grows from nothing, on any mesh. Until it can have crossed a few cells, or reached its
    // full thickness, that of a plate is the judge.
    let plate = (0.5 * perimeter * viscosity / speed).sqrt() / BLASIUS_SHEAR;
    let is_young = (viscosity * age).sqrt() < plate.min(2.0 * LEAST_CELLS * height);
    let figure = if is_young {
        plate / height
    } else {
        speed / mean(|face| face.change)
    };
    // Fluid that moves with the wall, but for round-off, has no layer.
    let is_sheared = speed > 1e-6 * state.derived.speed && viscosity > 0.0;
    (is_sheared && figure < LEAST_CELLS).then_some(Warning {
        kind: WarningKind::BoundaryLayer,
        block: b,
        place: worst.place,
        figure,
        limit: LEAST_CELLS,
    })
}
