//! The state that the set-up describes.

use super::boundary_values::Hydrostatic;
use super::geometry::Geometry;
use super::inputs::Inputs;
use super::remesh::{Earlier, carry_over};
use super::state::State;
use super::statistics::Statistics;
use crate::error::{Error, Result};
use crate::mesh::Point;
use crate::mesh::point::{add, scale};
use crate::overset::Composite;

/// The state at the start, yet to be projected, and what is wrong with its blocks. If they were
/// changed during a run, it has the `earlier` flow.
pub(crate) fn initial_state(
    inputs: Inputs,
    geometry: &mut Geometry,
    statistics: &mut Statistics,
    earlier: Option<&Earlier>,
) -> Result<(State, Option<Error>)> {
    let (mut state, problem) = match earlier {
        Some(earlier) => {
            let former = earlier.geometry(inputs)?;
            carry_over(inputs, geometry, statistics, (&former.composite, earlier))?
        }
        None => uniform_state(inputs, geometry, statistics)?,
    };
    let setup = inputs.setup;
    for (block, given) in geometry.composite.blocks.iter().zip(&setup.blocks) {
        if let Some(velocity) = &given.initial_velocity {
            state.write_velocity(block, |n| velocity[n]);
        }
        if let Some(pressure) = &given.initial_pressure {
            state.write_pressure(block, |n| pressure[n] / setup.density);
        }
    }
    if earlier.is_none() && (setup.blocks.iter()).all(|block| block.initial_pressure.is_none()) {
        // The open sides' pressures and the body force are then applied like any later change.
        state.boundary.pressure.fill(0.0);
        state.boundary.mean_pressure.fill(0.0);
    }
    // A body that could not be attached is the cause of whatever else is wrong.
    let refusal = setup.blocks.iter().enumerate().find_map(|(b, block)| {
        let refusal = block.body.as_ref()?.refusal.clone()?;
        Some(refusal.within(format_args!("block {b}")))
    });
    // Where contact is allowed, it may rest on the side instead, if it does not reach through it.
    let rests = setup.allows_contact && problem.is_none();
    Ok((state, refusal.filter(|_| !rests).or(problem)))
}

fn uniform_state(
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
    for block in &composite.blocks {
        state.write_velocity(block, |_| setup.initial_velocity);
    }
    Ok((state, problem.err()))
}

/// The centroid of the fluid.
pub(crate) fn centroid(composite: &Composite, weights: &[f64]) -> Point {
    let (mut moment, mut area) = ([0.0; 2], f64::MIN_POSITIVE);
    for (b, k) in composite.cells() {
        let block = &composite.blocks[b];
        let part = weights[block.layout.offset + k] * block.metrics.volume[k];
        (moment, area) = (add(moment, scale(part, block.centre(k))), area + part);
    }
    scale(1.0 / area, moment)
}
