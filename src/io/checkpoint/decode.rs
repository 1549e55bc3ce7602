//! Reads the body of a checkpoint, and checks every count and index that is later relied on.

use super::codec::{Reader, expect};
use super::saved::{Callbacks, Saved};
use super::version1;
use crate::compute::{Machine, reserve, try_list};
use crate::error::Result;
use crate::flow::Inputs;
use crate::flow::face_load::FaceLoad;
use crate::flow::geometry::Geometry;
use crate::flow::setup::{BlockSetup, Boundary, Discretisation, Scheme, Setup};
use crate::flow::side_callbacks::SideCallbacks;
use crate::flow::state::State;
use crate::mesh::block::{Block, Deformation};
use crate::mesh::{Grid, Rigid, Side, Topology};
use crate::motion::{Placement, Target, TargetKind};
use crate::overset::stencil::{CUBIC, QUADRATIC, SINGLE, Stencil};
use crate::overset::{Composite, Donor, FRINGE, MIN_LAYERS, Receptor, Receptors};
use std::sync::Arc;

pub(super) fn body(input: &mut Reader, version: u32, machine: &Machine) -> Result<Saved> {
    let mut setup = setup(input)?;
    if version > 1 {
        let (is_paper, has_datum, datum) = (input.flag()?, input.flag()?, input.reals()?);
        setup.discretisation = if is_paper {
            Discretisation::Paper
        } else {
            Discretisation::Default
        };
        setup.pressure_datum = has_datum.then_some(datum);
        let (allows_contact, [roughness]) = (input.flag()?, input.reals()?);
        setup.allows_contact = allows_contact;
        setup.roughness = (roughness > 0.0).then_some(roughness);
    }
    setup.check_joints()?;
    let mut geometry = Geometry::new(machine, &setup)?;
    let (composite, mut state) = (&geometry.composite, State::new(&geometry.composite)?);
    let old = match version {
        1 => Some(version1::History::read(input, &mut state)?),
        _ => input.fill(state.history.numbers()).map(|()| None)?,
    };
    let (mut targets, mut callbacks) = (Vec::new(), Vec::new());
    for (b, block) in composite.blocks.iter().enumerate() {
        state.placements[b] = placement(input, &setup.blocks[b])?;
        callbacks.push(Callbacks {
            motion: input.flag()?,
            sides: [input.flag()?, input.flag()?, input.flag()?, input.flag()?],
        });
        targets.push((b, target(input, &setup.blocks[b])?));
        roles(input, version, block, &mut state)?;
        match &old {
            Some(old) => old.read_fields(input, block, &mut state)?,
            None => fields(input, block, b, &mut state)?,
        }
    }
    input.fill(state.boundary.velocity.as_flattened_mut())?;
    let loads = state.loads.end.iter_mut().chain(&mut state.loads.mean);
    input.fill(loads.flat_map(FaceLoad::numbers))?;
    let connected = &mut state.connectivity.receptors;
    if old.is_some() {
        version1::read_donors(input, composite, connected)?;
    } else {
        input.fill(&mut state.boundary.pressure)?;
        input.fill(&mut state.boundary.mean_pressure)?;
        input.fill(state.boundary.hydrostatic.numbers())?;
        connected.fringe = receptors(input, composite, connected)?;
        connected.blended = receptors(input, composite, connected)?;
    }
    let is_sorted = |list: &[Receptor]| list.is_sorted_by_key(|receptor| receptor.index);
    expect(
        is_sorted(&connected.fringe) && is_sorted(&connected.blended),
        "the receptors are out of order",
    )?;
    expect(input.remaining() == 0, "bytes are left over")?;

    let inputs = Inputs {
        machine,
        setup: &setup,
        sources: &[],
        callbacks: &vec![SideCallbacks::default(); setup.blocks.len()],
    };
    geometry.go_to(inputs, &state.placements)?;
    if old.is_some() {
        version1::split_pressure(inputs, &geometry.composite, &mut state)?;
    }
    Ok(Saved {
        setup,
        state,
        targets,
        callbacks,
    })
}

fn roles(input: &mut Reader, version: u32, block: &Block, state: &mut State) -> Result<()> {
    let (layout, connectivity) = (&block.layout, &mut state.connectivity);
    for k in layout.indices().map(|k| layout.offset + k) {
        [connectivity.roles[k]] = input.bytes()?;
        expect(connectivity.roles[k] <= FRINGE, "a role is unknown")?;
    }
    for k in layout.indices().map(|k| layout.offset + k) {
        connectivity.weights[k] = match version {
            1 => f32::from_le_bytes(input.bytes()?).into(),
            _ => f64::from_le_bytes(input.bytes()?),
        };
        expect(
            (0.0..=1.0).contains(&connectivity.weights[k]),
            "a weight is out of range",
        )?;
    }
    Ok(())
}

fn fields(input: &mut Reader, block: &Block, b: usize, state: &mut State) -> Result<()> {
    let layout = &block.layout;
    for values in state.fields.in_cells_mut() {
        (layout.indices()).try_for_each(|k| input.fill([&mut values[layout.offset + k]]))?;
    }
    for (axis, values) in state.fields.subscale.iter_mut().enumerate() {
        (layout.face_indices(axis))
            .try_for_each(|k| input.fill([&mut values[layout.offset + k]]))?;
    }
    input.fill(state.variations[b].numbers())
}

/// Reads one list of receptors, and adds their donors to those of `all`.
fn receptors(
    input: &mut Reader,
    composite: &Composite,
    all: &mut Receptors,
) -> Result<Vec<Receptor>> {
    let count = input.below(composite.len)?;
    let mut list = try_list(count.max(Receptors::usual_count(composite)))?;
    for _ in 0..count {
        let ((b, [i, j]), donors) = (input.cell(composite)?, input.below(composite.blocks.len())?);
        let ([penalty], layout) = (input.reals()?, &composite.blocks[b].layout);
        expect(donors > 0 && penalty >= 0.0, "a receptor has no donor")?;
        let first = all.donors.len();
        reserve(&mut all.donors, (first + donors).next_power_of_two())?;
        for _ in 0..donors {
            all.donors.push(donor(
                input,
                composite,
                (b as u32, layout.index(i, j) as u32),
            )?);
        }
        list.push(Receptor {
            index: layout.offset + layout.index(i, j),
            donors: first..first + donors,
            penalty,
        });
    }
    Ok(list)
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
        in_range && density.min(courant) > 0.0 && tolerance >= 0.0,
        "an option is out of range",
    )?;
    let blocks: Vec<BlockSetup> = (0..count)
        .map(|b| {
            let block = block_setup(input, count)?;
            Ok(BlockSetup {
                serial: b as u64,
                ..block
            })
        })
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
        tolerance: (tolerance > 0.0).then_some(tolerance),
        max_iterations,
        hold,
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
        let boundary = match (input.below(10)?, input.reals()?) {
            (0, _) => Boundary::Overset,
            (1, [sliding, _]) => Boundary::Wall { sliding },
            (2, _) => Boundary::Slip,
            (3, velocity) => Boundary::Inflow { velocity },
            (4, [pressure, _]) => Boundary::Outflow { pressure },
            (5, _) => Boundary::Periodic,
            (kind, _) => Boundary::Attached {
                to: Side::ALL[kind - 6],
            },
        };
        if boundary.joined().is_none() {
            block.check_side(side, boundary)?;
        }
        block.sides[side as usize] = boundary;
    }
    let is_periodic = |side: Side| block.sides[side as usize] == Boundary::Periodic;
    expect(
        Side::ALL
            .into_iter()
            .all(|side| is_periodic(side) == is_periodic(side.opposite())),
        "a periodic side has no partner",
    )?;
    let may_attach = !background && block.grid.topology() == Topology::Open;
    let joined = block.sides.map(|side| side.joined().is_some());
    expect(
        joined == [false; 4] || (may_attach && joined == [true, true, false, false]),
        "a block is attached by other sides than its two ends",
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

fn donor(input: &mut Reader, composite: &Composite, receptor: (u32, u32)) -> Result<Donor> {
    let ((b, origin), width) = (input.cell(composite)?, input.below(CUBIC + 1)?);
    expect(
        [SINGLE, QUADRATIC, CUBIC].contains(&width),
        "a stencil's width is unknown",
    )?;
    let stencil = Stencil::new(&composite.blocks[b].layout, width, origin);
    expect(stencil.is_some(), "a stencil reaches out of its block")?;
    let mut stencil = stencil.unwrap_or_default();
    input.fill(
        stencil
            .at
            .iter_mut()
            .chain(stencil.weights.as_flattened_mut()),
    )?;
    let [weight] = input.reals()?;
    Ok(Donor {
        receptor,
        block: b as u32,
        stencil,
        weight,
    })
}
