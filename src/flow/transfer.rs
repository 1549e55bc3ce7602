//! Gives values to cells that had none: at the start, where a moving block uncovers them, and in a
//! block that replaces another.

use super::sample::{nearest_wall, stencil_at};
use super::setup::Setup;
use super::state::{History, State};
use super::work::Engine;
use crate::error::{Error, Result, fail};
use crate::mesh::block::Block;
use crate::mesh::grid::corners;
use crate::mesh::point::{Point, add, lerp, scale, sub};
use crate::mesh::pose::Frame;
use crate::motion::Placement;
use crate::overset::stencil::Stencil;
use crate::overset::{Composite, FIELD, HOLE};
use std::sync::Arc;

/// Gives cell `k` of `block`, which was at `start` when the step began, the values of a `stencil`.
fn adopt(
    composite: &Composite,
    (block, k): (&Block, usize),
    start: Point,
    (source, stencil): (usize, Stencil),
    state: &mut State,
) {
    let index = block.layout.offset + k;
    state
        .fields_mut()
        .into_iter()
        .for_each(|values| values[index] = stencil.apply(values));
    // Like its neighbours', the cell's pressure must belong to where it was at mid-step.
    let (source, mut half_way) = (&composite.blocks[source], stencil);
    let point = composite.image(
        lerp(start, block.centre(k), 0.5),
        source.centre(stencil.middle_index(&source.layout)),
    );
    if half_way.aim(source, source.frame.unplace(point)) {
        let here = state.pressure[index] + state.lag[index];
        state.pressure[index] = half_way.apply(&state.pressure) + half_way.apply(&state.lag);
        state.lag[index] = here - state.pressure[index];
    }
}

/// Fills the cells that were holes in `old` and are in use in `state`.
pub(super) fn fill_uncovered(
    setup: &Setup,
    composite: &Composite,
    old: &State,
    state: &mut State,
) -> Result<()> {
    let before = &old.connectivity;
    let start = |b: usize, k: usize| {
        let (block, was) = (&composite.blocks[b], &old.placements[b]);
        let ([i, j], ni) = (block.layout.position(k), block.layout.cells[0]);
        let middle = |corners: [Point; 4]| scale(0.25, corners.into_iter().fold([0.0; 2], add));
        let deformed = sub(
            middle(block.metrics.corners(&block.layout, k)),
            middle(corners(ni, was.vertices(&block.grid), i, j)),
        );
        Frame::new(setup.blocks[b].pivot, was.rigid).place(sub(block.metrics.centre(k), deformed))
    };
    // A cell nearly always spends some steps in the fringe before it joins the field.
    for (b, block) in composite.blocks.iter().enumerate() {
        let range = block.layout.range();
        let roles = before.roles[range.clone()]
            .iter()
            .zip(&state.connectivity.roles[range]);
        if !roles.fold(false, |any, (&was, &is)| {
            any | ((was == HOLE) & (is == FIELD))
        }) {
            continue;
        }
        for k in block.layout.indices() {
            let index = block.layout.offset + k;
            if before.roles[index] == HOLE && state.connectivity.roles[index] == FIELD {
                let Some(found) = stencil_at(composite, before, block.centre(k)) else {
                    fail!(
                        Overlap,
                        "block {b}: {} came into use with no flow around it to take values from; take shorter steps, or give the blocks more overlap",
                        block.describe(k)
                    );
                };
                adopt(composite, (block, k), start(b, k), found, state);
            }
        }
    }
    for n in 0..state.connectivity.fringe.donors.len() {
        let donor = &state.connectivity.fringe.donors[n];
        if before.roles[donor.index(composite)] == HOLE {
            let (b, k) = (donor.block as usize, donor.cell as usize);
            adopt(
                composite,
                (&composite.blocks[b], k),
                start(b, k),
                (donor.source as usize, donor.stencil),
                state,
            );
        }
    }
    Ok(())
}

impl Engine<'_> {
    /// Fills `new` with the flow of `old`, whose blocks were `former`, after block `replaced` has
    /// been given another grid.
    pub(crate) fn carry_over(
        &mut self,
        former: &Composite,
        old: &State,
        replaced: usize,
        new: &mut State,
    ) -> Result<()> {
        new.history = old.history;
        new.placements
            .iter_mut()
            .zip(&old.placements)
            .try_for_each(|(new, old)| new.assign(old))?;
        new.placements[replaced] = Placement {
            rigid: old.placements[replaced].rigid,
            ..Placement::default()
        };
        self.go_to(new)?;
        if self.setup.hold {
            new.connectivity.assign(&old.connectivity);
            self.hold_donors(&mut new.connectivity)?;
        } else {
            self.assemble(None, &mut new.connectivity)?;
        }
        for (b, block) in self.work.composite.blocks.iter().enumerate() {
            for k in block.layout.indices() {
                let (index, was) = (block.layout.offset + k, former.blocks[b].layout.offset + k);
                let carried = [&old.velocity[0], &old.velocity[1], &old.pressure];
                let values = if new.connectivity.roles[index] == HOLE {
                    continue;
                } else if (b != replaced || self.setup.hold) && old.connectivity.roles[was] != HOLE
                {
                    carried.map(|values| values[was])
                } else if let Some((_, stencil)) =
                    stencil_at(former, &old.connectivity, block.centre(k))
                {
                    carried.map(|values| stencil.apply(values))
                } else {
                    // This place was inside the old body.
                    let wall = nearest_wall(former, &old.connectivity.roles, block.centre(k));
                    let layout = |b: usize| &former.blocks[b].layout;
                    carried.map(|values| {
                        wall.map_or(0.0, |((b, [i, j]), _)| {
                            values[layout(b).offset + layout(b).index(i, j)]
                        })
                    })
                };
                new.fields_mut()
                    .into_iter()
                    .zip(values)
                    .for_each(|(field, value)| field[index] = value);
            }
        }
        self.boundary_velocities(new.history.time, &mut new.boundary)?;
        self.project_initial(new)
    }

    /// The state that the set-up describes, yet to be projected, and what is wrong with its assembly.
    pub(crate) fn initial_state(&mut self) -> Result<(Arc<State>, Option<Error>)> {
        let (setup, mut state) = (self.setup, State::new(&self.work.composite)?);
        state.history = History {
            time: setup.initial_time,
            needs_projection: true,
            ..History::default()
        };
        self.work.mover.initial(
            &setup.blocks,
            self.sources,
            setup.initial_time,
            &mut state.placements,
        )?;
        self.go_to(&state)?;
        let problem = self.assemble(None, &mut state.connectivity).err();
        self.boundary_velocities(setup.initial_time, &mut state.boundary)?;
        for (block, given) in self.work.composite.blocks.iter().zip(&setup.blocks) {
            let layout = &block.layout;
            state.write_velocity(layout, |n| {
                given
                    .initial_velocity
                    .as_ref()
                    .map_or(setup.initial_velocity, |velocity| velocity[n])
            });
            if let Some(pressure) = &given.initial_pressure {
                state.write_pressure(layout, |n| pressure[n] / setup.density);
            }
        }
        Ok((Arc::new(state), problem))
    }
}
