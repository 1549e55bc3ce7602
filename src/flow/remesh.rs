//! Carries the flow over to other blocks: after one was added, removed or given a new grid.

use super::geometry::Geometry;
use super::inputs::Inputs;
use super::reconnection::hold;
use super::sample::{nearest_wall, stencil_at};
use super::setup::{BlockSetup, Setup};
use super::state::State;
use super::statistics::Statistics;
use crate::error::{Error, Result};
use crate::mesh::block::Block;
use crate::mesh::point::{norm, sub};
use crate::mesh::{Point, Rigid};
use crate::motion::Placement;
use crate::overset::{Composite, HOLE};
use std::sync::Arc;

/// A new grid is the former one in another shape if no cell has moved by more than this part of the
/// block's diameter.
const RESHAPED: f64 = 0.05;

/// The flow before the blocks changed.
#[derive(Clone)]
pub(crate) struct Earlier {
    pub setup: Arc<Setup>,
    pub state: Arc<State>,
}

impl Earlier {
    /// The number that `block` had then, unless it is new.
    pub(crate) fn number_of(&self, block: &BlockSetup) -> Option<usize> {
        self.setup.number_of(block.serial)
    }

    /// Whether the blocks of `setup` are the `former` ones, cell for cell, and nearly in their places.
    fn is_reshaped(&self, former: &Composite, setup: &Setup, now: &Composite) -> bool {
        let is_near = |(was, is): (&Block, &Block)| {
            let stays = |k: usize| norm(sub(is.centre(k), was.centre(k))) <= RESHAPED * is.diameter;
            was.grid.cells() == is.grid.cells()
                && was.grid.topology() == is.grid.topology()
                && is.layout.indices().all(stays)
        };
        setup.has_same_serials(&self.setup) && former.blocks.iter().zip(&now.blocks).all(is_near)
    }

    /// The blocks as they were.
    pub(crate) fn geometry(&self, inputs: Inputs) -> Result<Geometry> {
        let (setup, mut geometry) = (&*self.setup, Geometry::new(inputs.machine, &self.setup)?);
        geometry.go_to(Inputs { setup, ..inputs }, &self.state.placements)?;
        Ok(geometry)
    }
}

/// The `earlier` flow, whose blocks were `former`, on `geometry`, and what is wrong with its
/// assembly. The state is yet to be projected.
///
/// A steady flow goes with its cells, and keeps its subscale, if the blocks are only reshaped. What it
/// then lacks of being steady is in proportion to the change. Interpolation would leave its own error
/// however small that was, and would take the boundary layer off a wall that has moved.
pub(crate) fn carry_over(
    inputs: Inputs,
    geometry: &mut Geometry,
    statistics: &mut Statistics,
    (former, earlier): (&Composite, &Earlier),
) -> Result<(State, Option<Error>)> {
    let (setup, old, mut new) = (
        inputs.setup,
        &*earlier.state,
        State::new(&geometry.composite)?,
    );
    new.history = old.history;
    new.history.needs_projection = true;
    place(inputs, geometry, earlier, &mut new)?;
    geometry.go_to(inputs, &new.placements)?;
    let problem = match setup.hold {
        true => hold(
            inputs.machine,
            &geometry.composite,
            &old.connectivity,
            &mut new.connectivity,
        ),
        false => geometry.assemble(inputs, statistics, &mut new.connectivity),
    };
    let keeps_cells =
        old.stems_from_steady() && earlier.is_reshaped(former, setup, &geometry.composite);
    if keeps_cells {
        let pairs = new.fields.subscale.iter_mut().zip(&old.fields.subscale);
        pairs.for_each(|(new, old)| new.copy_from_slice(old));
    }
    for (block, given) in geometry.composite.blocks.iter().zip(&setup.blocks) {
        // Held cells keep their values, as they keep their roles.
        let same = (earlier.number_of(given).map(|b| &former.blocks[b]))
            .filter(|was| keeps_cells || setup.hold || Arc::ptr_eq(&was.grid, &block.grid));
        for k in block.layout.indices() {
            let index = block.layout.offset + k;
            if new.connectivity.roles[index] != HOLE {
                let was = same.map(|was| was.layout.offset + k);
                let ([u, v], pressure) = (&mut new.fields.velocity, &mut new.fields.pressure);
                [u[index], v[index], pressure[index]] = flow_at(former, old, was, block.centre(k));
            }
        }
    }
    // Left in, the mean would join the level of a closed domain, which would drift with every new shape.
    if !setup.has_outflow() && !earlier.setup.has_outflow() && problem.is_ok() {
        let pressure = &mut new.fields.pressure;
        let mean = (new.connectivity).mean(inputs.machine, &geometry.composite, pressure);
        pressure.iter_mut().for_each(|pressure| *pressure -= mean);
    }
    let (known, time) = (old.boundary.hydrostatic, old.history.time);
    new.boundary
        .evaluate(inputs, &geometry.composite, known, time)?;
    Ok((new, problem.err()))
}

/// Leaves the earlier blocks where they are, and puts the new ones where they start.
fn place(
    inputs: Inputs,
    geometry: &mut Geometry,
    earlier: &Earlier,
    new: &mut State,
) -> Result<()> {
    let (blocks, old) = (&inputs.setup.blocks, &earlier.state);
    if blocks
        .iter()
        .any(|block| earlier.number_of(block).is_none())
    {
        (geometry.mover).initial(
            blocks,
            inputs.sources,
            old.history.time,
            &mut new.placements,
        )?;
    }
    for (b, (block, placement)) in blocks.iter().zip(&mut new.placements).enumerate() {
        let is_earlier = |(leader, _): (usize, bool)| earlier.number_of(&blocks[leader]).is_some();
        match earlier.number_of(block) {
            Some(was) if Arc::ptr_eq(&earlier.setup.blocks[was].grid, &block.grid) => {
                placement.assign(&old.placements[was])?;
                new.variations[b] = old.variations[was];
            }
            Some(was) => {
                *placement = Placement::default();
                (placement.rigid, new.variations[b]) =
                    (old.placements[was].rigid, old.variations[was]);
            }
            // It rides on what its leader does from now on.
            None if block.leader.is_some_and(is_earlier) => {
                placement.rigid = block.initial_rigid.unwrap_or(Rigid::at_rest(block.pivot));
            }
            None => {}
        }
    }
    Ok(())
}

/// The velocity and the pressure of `old` at `centre`, which is that of its cell `was`, if any.
fn flow_at(former: &Composite, old: &State, was: Option<usize>, centre: Point) -> [f64; 3] {
    let ([u, v], roles) = (&old.fields.velocity, &old.connectivity.roles);
    let carried = [u, v, &old.fields.pressure];
    if let Some(was) = was.filter(|&was| roles[was] != HOLE) {
        carried.map(|values| values[was])
    } else if let Some((_, stencil)) = stencil_at(former, &old.connectivity, centre) {
        carried.map(|values| stencil.apply(values))
    } else if let Some(((b, [i, j]), _)) = nearest_wall(former, roles, centre) {
        // This place was inside a body.
        let layout = &former.blocks[b].layout;
        carried.map(|values| values[layout.offset + layout.index(i, j)])
    } else {
        [0.0; 3]
    }
}
