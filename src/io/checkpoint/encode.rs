//! Writes the body of a checkpoint, in the order in which `decode` reads it.

use super::codec::Writer;
use crate::flow::SideCallbacks;
use crate::flow::setup::{BlockSetup, Boundary, Scheme, Setup};
use crate::flow::state::State;
use crate::mesh::Rigid;
use crate::motion::{Placement, Source, TargetKind};
use crate::overset::Composite;
use std::io::Result;

pub(super) fn body(
    out: &mut Writer,
    setup: &Setup,
    composite: &Composite,
    state: &State,
    sources: &[Source],
    side_callbacks: &[SideCallbacks],
) -> Result<()> {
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
        setup.tolerance,
    ])?;
    setup
        .blocks
        .iter()
        .try_for_each(|block| block_setup(out, block))?;

    let history = state.history;
    out.reals(&[
        history.time,
        history.interval,
        history.lead,
        history.gap,
        history.kick,
        history.boundary_acceleration,
        history.risky_step,
    ])?;
    for (b, block) in composite.blocks.iter().enumerate() {
        motion(out, &state.placements[b], &sources[b], &side_callbacks[b])?;
        let cells = || block.layout.indices().map(|k| block.layout.offset + k);
        cells().try_for_each(|k| out.bytes(&[state.connectivity.roles[k]]))?;
        cells().try_for_each(|k| out.bytes(&state.connectivity.shares[k].to_le_bytes()))?;
        state
            .fields()
            .into_iter()
            .try_for_each(|values| cells().try_for_each(|k| out.reals(&[values[k]])))?;
    }
    out.reals(state.boundary.as_flattened())?;
    state
        .loads
        .iter()
        .flatten()
        .try_for_each(|load| out.reals(&load.0))?;

    out.counts(&[state.connectivity.fringe.donors.len()])?;
    for mut donor in state.connectivity.fringe.donors.iter().copied() {
        let ([i, j], [middle_i, middle_j]) = (
            composite.blocks[donor.block as usize]
                .layout
                .position(donor.cell as usize),
            donor.stencil.middle,
        );
        out.counts(&[
            donor.block as usize,
            i,
            j,
            donor.source as usize,
            middle_i as usize,
            middle_j as usize,
        ])?;
        donor
            .stencil
            .numbers()
            .try_for_each(|number| out.reals(&[*number]))?;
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
    out.flags(&[0, 1, 2, 3].map(|side| sides.inflows[side].is_some() || sides.lacks_inflow[side]))?;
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
