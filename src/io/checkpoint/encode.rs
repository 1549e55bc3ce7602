//! Writes the body of a checkpoint, in the order in which `decode` reads it.

use super::codec::Writer;
use crate::flow::Inputs;
use crate::flow::setup::{BlockSetup, Boundary, Discretisation, Scheme};
use crate::flow::side_callbacks::{SideCallback, SideCallbacks};
use crate::flow::state::State;
use crate::mesh::Rigid;
use crate::motion::{Placement, Source, TargetKind};
use crate::overset::{Composite, Donor, Receptors};
use std::io::Result;

pub(super) fn body(
    out: &mut Writer,
    inputs: Inputs,
    composite: &Composite,
    state: &State,
) -> Result<()> {
    let setup = inputs.setup;
    out.counts(&[
        setup.blocks.len(),
        setup.layers.min(u32::MAX as usize),
        setup.max_iterations,
    ])?;
    out.flags(&[
        setup.viscosity.is_some(),
        setup.scheme == Scheme::Euler,
        setup.hold,
    ])?;
    let [gx, gy] = setup.body_force;
    out.reals(&[
        setup.density,
        setup.viscosity.unwrap_or(0.0),
        gx,
        gy,
        setup.courant,
        setup.tolerance.unwrap_or(0.0),
    ])?;
    setup
        .blocks
        .iter()
        .try_for_each(|block| block_setup(out, block))?;

    out.flags(&[
        setup.discretisation == Discretisation::Paper,
        setup.pressure_datum.is_some(),
    ])?;
    out.reals(&setup.pressure_datum.unwrap_or_default())?;
    out.flags(&[setup.allows_contact])?;
    out.reals(&[setup.roughness.unwrap_or(0.0)])?;

    out.each(state.history.clone().numbers())?;
    for (b, block) in composite.blocks.iter().enumerate() {
        motion(
            out,
            &state.placements[b],
            &inputs.sources[b],
            &inputs.callbacks[b],
        )?;
        let cells = || block.layout.indices().map(|k| block.layout.offset + k);
        cells().try_for_each(|k| out.bytes(&[state.connectivity.roles[k]]))?;
        cells().try_for_each(|k| out.bytes(&state.connectivity.weights[k].to_le_bytes()))?;
        for values in state.fields.in_cells() {
            cells().try_for_each(|k| out.reals(&[values[k]]))?;
        }
        for (axis, values) in state.fields.subscale.iter().enumerate() {
            let mut faces = block.layout.face_indices(axis);
            faces.try_for_each(|k| out.reals(&[values[block.layout.offset + k]]))?;
        }
        out.each(state.variations[b].clone().numbers())?;
    }
    out.reals(state.boundary.velocity.as_flattened())?;
    for load in state.loads.end.iter().chain(&state.loads.mean) {
        out.each(load.clone().numbers())?;
    }
    out.reals(&state.boundary.pressure)?;
    out.reals(&state.boundary.mean_pressure)?;
    out.each(state.boundary.hydrostatic.clone().numbers())?;
    receptors(out, composite, &state.connectivity.receptors)
}

fn receptors(out: &mut Writer, composite: &Composite, receptors: &Receptors) -> Result<()> {
    for list in [&receptors.fringe, &receptors.blended] {
        out.counts(&[list.len()])?;
        for receptor in list {
            let donors = receptors.donors_of(receptor);
            let (b, k) = (donors[0].receptor.0 as usize, donors[0].receptor.1 as usize);
            let [i, j] = composite.blocks[b].layout.position(k);
            out.counts(&[b, i, j, donors.len()])?;
            out.reals(&[receptor.penalty])?;
            for Donor {
                block,
                stencil,
                weight,
                ..
            } in donors
            {
                let [i, j] = stencil.origin.map(|n| n as usize);
                out.counts(&[*block as usize, i, j, stencil.width])?;
                out.reals(&stencil.at)?;
                out.reals(stencil.weights.as_flattened())?;
                out.reals(&[*weight])?;
            }
        }
    }
    Ok(())
}

fn block_setup(out: &mut Writer, block: &BlockSetup) -> Result<()> {
    out.counts(&block.grid.cells())?;
    out.points(block.grid.vertices())?;
    out.flags(&[
        block.background,
        block.leader.is_some(),
        block.leader.is_some_and(|(_, turns)| turns),
    ])?;
    out.counts(&[block.leader.map_or(0, |(leader, _)| leader)])?;
    out.reals(&block.pivot)?;
    for side in block.sides {
        let (kind, values) = match side {
            Boundary::Overset => (0, [0.0; 2]),
            Boundary::Wall { sliding } => (1, [sliding, 0.0]),
            Boundary::Slip => (2, [0.0; 2]),
            Boundary::Inflow { velocity } => (3, velocity),
            Boundary::Outflow { pressure } => (4, [pressure, 0.0]),
            Boundary::Periodic => (5, [0.0; 2]),
            Boundary::Attached { to } => (6 + to as usize, [0.0; 2]),
        };
        out.counts(&[kind])?;
        out.reals(&values)?;
    }
    Ok(())
}

fn motion(
    out: &mut Writer,
    placement: &Placement,
    source: &Source,
    sides: &SideCallbacks,
) -> Result<()> {
    out.reals(placement.rigid.split().as_flattened())?;
    out.reals(&placement.acceleration)?;
    out.reals(&[placement.averaging_time])?;
    for points in [
        &placement.deformation.vertices,
        &placement.deformation.rates,
        &placement.accelerations,
    ] {
        out.points(points)?;
    }
    out.flags(&[source.callback.is_some() || source.lacks_callback])?;
    out.flags(
        &sides
            .each_ref()
            .map(|callback| !matches!(callback, SideCallback::None)),
    )?;
    let (kind, rigid) = match source.target.kind {
        TargetKind::None => (0, Rigid::default()),
        TargetKind::Rigid(rigid) => (1, rigid),
        TargetKind::Wall => (2, Rigid::default()),
        TargetKind::Vertices => (3, Rigid::default()),
    };
    out.counts(&[kind])?;
    out.reals(rigid.split().as_flattened())?;
    [&source.target.positions, &source.target.velocities]
        .into_iter()
        .try_for_each(|points| out.points(if kind >= 2 { points } else { &[] }))
}
