//! Reads the body of a checkpoint, and checks every count and index that is later relied on.

use super::codec::{Reader, expect};
use super::{Callbacks, Saved};
use crate::compute::Machine;
use crate::error::{Result, reserve};
use crate::flow::setup::{BlockSetup, Boundary, Scheme, Setup};
use crate::flow::state::{History, State};
use crate::flow::work::{Work, place};
use crate::mesh::block::Deformation;
use crate::mesh::{Grid, Rigid, Side};
use crate::motion::{Placement, Target, TargetKind};
use crate::overset::stencil::Stencil;
use crate::overset::{Composite, Donor, FRINGE, MIN_LAYERS};
use std::sync::Arc;

pub(super) fn body(input: &mut Reader, machine: &Machine) -> Result<Saved> {
    let setup = setup(input)?;
    let mut work = Work::new(machine, &setup)?;
    let mut state = State::new(&work.composite)?;
    let [
        time,
        interval,
        lead,
        gap,
        kick,
        boundary_acceleration,
        risky_step,
    ] = input.reals()?;
    state.history = History {
        time,
        interval,
        lead,
        gap,
        kick,
        boundary_acceleration,
        risky_step,
        needs_projection: false,
    };
    let (mut targets, mut callbacks) = (Vec::new(), Vec::new());
    for (b, block) in work.composite.blocks.iter().enumerate() {
        state.placements[b] = placement(input, &setup.blocks[b])?;
        callbacks.push(Callbacks {
            motion: input.flag()?,
            inflows: [input.flag()?, input.flag()?, input.flag()?, input.flag()?],
        });
        targets.push((b, target(input, &setup.blocks[b])?));
        let cells = || block.layout.indices().map(|k| block.layout.offset + k);
        for k in cells() {
            [state.connectivity.roles[k]] = input.bytes()?;
            expect(state.connectivity.roles[k] <= FRINGE, "a role is unknown")?;
        }
        for k in cells() {
            state.connectivity.shares[k] = f32::from_le_bytes(input.bytes()?);
            expect(
                (0.0..=1.0).contains(&state.connectivity.shares[k]),
                "a share is out of range",
            )?;
        }
        state
            .fields_mut()
            .into_iter()
            .try_for_each(|values| cells().try_for_each(|k| input.fill([&mut values[k]])))?;
    }
    input.fill(state.boundary.as_flattened_mut())?;
    input.fill(
        state
            .loads
            .iter_mut()
            .flatten()
            .flat_map(|load| &mut load.0),
    )?;

    let (count, donors) = (
        input.below(work.composite.len)?,
        &mut state.connectivity.fringe.donors,
    );
    reserve(donors, count)?;
    for _ in 0..count {
        donors.push(donor(input, &work.composite)?);
    }
    expect(
        donors.is_sorted_by_key(|donor| (donor.block, donor.cell)),
        "the donors are out of order",
    )?;
    expect(input.remaining() == 0, "bytes are left over")?;
    place(machine, &setup, &mut work.composite, &state.placements)?;
    Ok(Saved {
        setup,
        work,
        state,
        targets,
        callbacks,
    })
}

fn setup(input: &mut Reader) -> Result<Setup> {
    let (count, layers, max_iterations) = (
        input.below(input.remaining())?,
        input.below(usize::MAX)?,
        input.below(u32::MAX as usize)?,
    );
    let (has_viscosity, euler, hold) = (input.flag()?, input.flag()?, input.flag()?);
    let [density, viscosity, gx, gy, courant, tolerance] = input.reals()?;
    let in_range = count > 0 && layers >= MIN_LAYERS && max_iterations > 0 && viscosity >= 0.0;
    expect(
        in_range && density.min(courant).min(tolerance) > 0.0,
        "an option is out of range",
    )?;
    let blocks: Vec<BlockSetup> = (0..count)
        .map(|_| block_setup(input, count))
        .collect::<Result<_>>()?;
    expect(
        blocks.iter().filter(|block| block.background).count() <= 1,
        "there are two backgrounds",
    )?;
    Ok(Setup {
        blocks,
        layers,
        density,
        viscosity: has_viscosity.then_some(viscosity),
        body_force: [gx, gy],
        scheme: if euler { Scheme::Euler } else { Scheme::Ars222 },
        courant,
        tolerance,
        max_iterations,
        hold,
        started: true,
        ..Setup::default()
    })
}

fn block_setup(input: &mut Reader, blocks: usize) -> Result<BlockSetup> {
    let (ni, nj) = (
        input.below(input.remaining())?,
        input.below(input.remaining())?,
    );
    let grid = Grid::new(ni, nj, input.points()?)?;
    let (background, follows, turns, leader) = (
        input.flag()?,
        input.flag()?,
        input.flag()?,
        input.below(blocks)?,
    );
    let mut block = match background.then(|| grid.lines()) {
        Some([x, y]) => BlockSetup::background(&x, &y)?,
        None => BlockSetup::new(Arc::new(grid), false),
    };
    (block.leader, block.pivot) = (follows.then_some((leader, turns)), input.reals()?);
    for side in Side::ALL {
        let boundary = match (input.below(6)?, input.reals()?) {
            (0, _) => Boundary::Overset,
            (1, [sliding, _]) => Boundary::Wall { sliding },
            (2, _) => Boundary::Slip,
            (3, velocity) => Boundary::Inflow { velocity },
            (4, [pressure, _]) => Boundary::Outflow { pressure },
            _ => Boundary::Periodic,
        };
        block.check_side(side, boundary)?;
        block.sides[side as usize] = boundary;
    }
    let is_periodic = |side: Side| block.sides[side as usize] == Boundary::Periodic;
    expect(
        Side::ALL
            .into_iter()
            .all(|side| is_periodic(side) == is_periodic(side.opposite())),
        "a periodic side has no partner",
    )?;
    Ok(block)
}

fn rigid(input: &mut Reader) -> Result<Rigid> {
    Ok(Rigid::join([input.reals()?, input.reals()?]))
}

fn placement(input: &mut Reader, block: &BlockSetup) -> Result<Placement> {
    let (rigid, acceleration, [averaging_time]) = (rigid(input)?, input.reals()?, input.reals()?);
    let (vertices, rates, accelerations) = (input.points()?, input.points()?, input.points()?);
    let fits = [0, block.grid.vertices().len()].contains(&vertices.len())
        && [0, vertices.len()].contains(&rates.len());
    expect(
        fits && accelerations.len() == rates.len(),
        "a block has the wrong number of vertices",
    )?;
    Ok(Placement {
        rigid,
        deformation: Deformation { vertices, rates },
        acceleration,
        accelerations,
        averaging_time,
    })
}

fn target(input: &mut Reader, block: &BlockSetup) -> Result<Target> {
    let kind = match (input.below(4)?, rigid(input)?) {
        (0, _) => TargetKind::None,
        (1, rigid) => TargetKind::Rigid(rigid),
        (2, _) => TargetKind::Wall,
        _ => TargetKind::Vertices,
    };
    let (positions, velocities) = (input.points()?, input.points()?);
    let fits = kind != TargetKind::Vertices || positions.len() == block.grid.vertices().len();
    expect(
        fits && [0, positions.len()].contains(&velocities.len()),
        "a target has the wrong number of vertices",
    )?;
    Ok(Target {
        kind,
        positions,
        velocities,
    })
}

fn donor(input: &mut Reader, composite: &Composite) -> Result<Donor> {
    let mut cell = || -> Result<_> {
        let b = input.below(composite.blocks.len())?;
        let layout = &composite.blocks[b].layout;
        Ok((
            b as u32,
            layout,
            [input.below(layout.cells[0])?, input.below(layout.cells[1])?],
        ))
    };
    let ((block, layout, [i, j]), (source, source_layout, middle)) = (cell()?, cell()?);
    let stencil = Stencil::around(source_layout, middle);
    expect(stencil.is_some(), "a stencil reaches out of its block")?;
    let mut stencil = stencil.unwrap_or_default();
    input.fill(stencil.numbers())?;
    Ok(Donor {
        block,
        cell: layout.index(i, j) as u32,
        source,
        stencil,
    })
}
