//! The state that the set-up describes.

use super::boundary_values::Hydrostatic;
use super::geometry::Geometry;
use super::inputs::Inputs;
use super::state::State;
use super::statistics::Statistics;
use crate::error::{Error, Result};
use crate::mesh::Point;
use crate::mesh::point::{add, scale};
use crate::overset::Composite;

/// The state at the start, yet to be projected, and what is wrong with its assembly.
pub(crate) fn initial_state(
    inputs: Inputs,
    geometry: &mut Geometry,
    statistics: &mut Statistics,
) -> Result<(State, Option<Error>)> {
    let (setup, mut state) = (inputs.setup, State::new(&geometry.composite)?);
    let time = setup.initial_time;
    state.history.time = time;
    geometry
        .mover
        .initial(&setup.blocks, inputs.sources, time, &mut state.placements)?;
    geometry.go_to(inputs, &state.placements)?;
    let problem = geometry.assemble(inputs, statistics, &mut state.connectivity);

    let composite = &geometry.composite;
    // In a closed domain the mean pressure is zero, unless the host gives a pressure.
    let closed = Hydrostatic {
        origin: centroid(composite, &state.connectivity.weights),
        ..Hydrostatic::default()
    };
    state.boundary.evaluate(inputs, composite, closed, time)?;
    for (block, given) in composite.blocks.iter().zip(&setup.blocks) {
        let velocity = given.initial_velocity.as_ref();
        state.write_velocity(block, |n| {
            velocity.map_or(setup.initial_velocity, |all| all[n])
        });
        if let Some(pressure) = &given.initial_pressure {
            state.write_pressure(block, |n| pressure[n] / setup.density);
        }
    }
    if setup
        .blocks
        .iter()
        .all(|block| block.initial_pressure.is_none())
    {
        // The open sides' pressures and the body force are then applied like any later change.
        state.boundary.pressure.fill(0.0);
        state.boundary.mean_pressure.fill(0.0);
    }
    Ok((state, problem.err()))
}

/// The centroid of the fluid.
pub(crate) fn centroid(composite: &Composite, weights: &[f32]) -> Point {
    let (mut moment, mut area) = ([0.0; 2], f64::MIN_POSITIVE);
    for (b, k) in composite.cells() {
        let block = &composite.blocks[b];
        let part = f64::from(weights[block.layout.offset + k]) * block.metrics.volume[k];
        (moment, area) = (add(moment, scale(part, block.centre(k))), area + part);
    }
    scale(1.0 / area, moment)
}
