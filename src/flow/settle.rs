//! Completes a state: new roles and donors where blocks have moved, and the derived quantities.

use super::boundary::VelocitySides;
use super::momentum::{outs, views};
use super::setup::{Boundary, Scheme};
use super::state::{Rates, State};
use super::transfer;
use super::work::{Engine, Stopwatch};
use crate::compute::{Doubles, Largest};
use crate::error::{Result, fail};
use crate::mesh::point::{dot, norm};
use crate::motion::Placement;
use crate::operators::convection::{LARGEST_COURANT, convect};
use crate::overset::{Connectivity, FIELD, is_field};

/// With donors held, a fringe cell may stray this far from the middle of its stencil.
const HELD_REACH: f64 = 2.0;

impl Engine<'_> {
    pub(super) fn has_moved(&self, from: &[Placement], to: &[Placement]) -> bool {
        self.setup
            .blocks
            .iter()
            .zip(from.iter().zip(to))
            .any(|(block, (from, to))| !from.is_at(to, &block.grid))
    }

    /// Chooses roles and donors for the blocks as they are placed.
    pub(crate) fn assemble(
        &mut self,
        earlier: Option<&Connectivity>,
        connectivity: &mut Connectivity,
    ) -> Result<()> {
        self.statistics.assemblies += 1;
        self.work.assembler.assemble(
            self.machine,
            &self.work.composite,
            self.setup.layers,
            earlier,
            connectivity,
        )
    }

    /// Keeps the donors in `connectivity`, with weights for the blocks as they are placed.
    pub(super) fn hold_donors(&self, connectivity: &mut Connectivity) -> Result<()> {
        let composite = &self.work.composite;
        if let Some(donor) = connectivity
            .fringe
            .follow(self.machine, composite, HELD_REACH)
        {
            let place = composite.blocks[donor.block as usize].describe(donor.cell as usize);
            fail!(
                Overlap,
                "block {}: {place} has left the donor cells that are being held for it; release the hold, or move or change the block less",
                donor.block
            );
        }
        Ok(())
    }

    /// Completes `new` after a step from `old`.
    pub(super) fn settle(&mut self, old: &State, new: &mut State) -> Result<()> {
        let mut watch = Stopwatch::start();
        self.work.composite.index();
        let moved = self.has_moved(&old.placements, &new.placements);
        if moved && !self.setup.hold {
            self.assemble(Some(&old.connectivity), &mut new.connectivity)
                .map_err(|error| error.within(format_args!("at t = {}", new.history.time)))?;
            transfer::fill_uncovered(self.setup, &self.work.composite, old, new)?;
        } else {
            new.connectivity.assign(&old.connectivity);
            if moved {
                self.hold_donors(&mut new.connectivity)?;
            }
        }
        watch.charge(&mut self.statistics.assembly_seconds);
        self.derive(new)?;
        watch.charge(&mut self.statistics.convection_seconds);
        Ok(())
    }

    /// Fills the velocity's fringe and ghosts, and finds all that follows from it.
    pub(crate) fn derive(&mut self, state: &mut State) -> Result<()> {
        let (composite, viscosity, scheme) = (
            &self.work.composite,
            self.setup.kinematic_viscosity(),
            self.setup.scheme,
        );
        state
            .connectivity
            .fringe
            .fill_pair(self.machine, composite, &mut state.velocity);
        VelocitySides {
            setup: self.setup,
            composite,
            velocities: &state.boundary,
        }
        .close(&mut state.velocity);
        let [convective, limiting, speed] = [(); 3].map(|()| Largest::default());
        for block in &composite.blocks {
            let layout = &block.layout;
            let (velocity, roles) = (
                views(layout, &state.velocity),
                layout.view(&state.connectivity.roles),
            );
            let (convection, outflow) = (
                outs(layout, &mut state.convection),
                layout.out(&mut state.outflow),
            );
            // SAFETY: `layout` made the views, and each vector of cells is visited once.
            let peaks = convect(
                self.machine,
                block,
                velocity,
                #[inline(always)]
                move |k, convected| unsafe {
                    let (field, u, v) =
                        (is_field(roles.at(k)), velocity[0].at(k), velocity[1].at(k));
                    convection[0].put(k, field.keep(convected.acceleration[0]));
                    convection[1].put(k, field.keep(convected.acceleration[1]));
                    outflow.put(k, field.keep(convected.outflow));
                    let euler = if scheme == Scheme::Euler {
                        convected.first_order_rate(viscosity)
                    } else {
                        Doubles::zero()
                    };
                    [
                        field.keep(convected.second_order_rate(viscosity)),
                        field.keep(euler),
                        field.keep(u * u + v * v),
                    ]
                },
            );
            convective.include(peaks[0]);
            limiting.include(peaks[1]);
            speed.include(peaks[2]);
        }
        for (b, block, side) in composite.physical_sides() {
            let velocities = &state.boundary[composite.faces(b, side)];
            speed.include(
                velocities
                    .iter()
                    .map(|&velocity| dot(velocity, velocity))
                    .fold(0.0, f64::max),
            );
            // A sliding wall soon drags the fluid along, even if that is still at rest.
            if let Boundary::Wall { sliding } = self.setup.side(b, side)
                && sliding != 0.0
            {
                let shortest = block.metrics.edges[side as usize]
                    .iter()
                    .map(|face| norm(face.tangent))
                    .fold(f64::INFINITY, f64::min);
                convective.include(sliding / (LARGEST_COURANT * shortest));
            }
        }
        limiting.include(convective.get());
        state.rates = Rates {
            convective: convective.get(),
            limiting: limiting.get(),
            travel: if composite.blocks.iter().any(|block| block.is_moving()) {
                state.connectivity.fringe.travel_rate(composite)
            } else {
                0.0
            },
            speed: speed.get().sqrt(),
            valid_for: Some((viscosity, scheme)),
        };
        if !(state.rates.speed + state.rates.limiting + state.rates.travel).is_finite() {
            fail!(
                Diverged,
                "the velocity overflowed at t = {}, in {}; restore an earlier state and take shorter steps, and check the magnitudes of the inputs",
                state.history.time,
                self.fastest_cell(state)
            );
        }
        Ok(())
    }

    /// Names the field cell whose fluid crosses it soonest.
    pub(crate) fn fastest_cell(&self, state: &State) -> String {
        let blocks = &self.work.composite.blocks;
        let cells = blocks
            .iter()
            .enumerate()
            .flat_map(|(b, block)| block.layout.indices().map(move |k| (b, k)));
        let rate = |&(b, k): &(usize, usize)| {
            let (block, index) = (&blocks[b], blocks[b].layout.offset + k);
            let mesh = block.velocity_in(k, block.centre(k));
            let relative = block
                .frame
                .unturn([0, 1].map(|c| state.velocity[c][index] - mesh[c]));
            let flux: f64 = block
                .metrics
                .faces
                .iter()
                .map(|faces| dot(relative, [faces.area[0][k], faces.area[1][k]]).abs())
                .sum();
            if state.connectivity.roles[index] == FIELD {
                (flux / block.metrics.volume[k]).abs()
            } else {
                0.0
            }
        };
        let (b, k) = cells
            .max_by(|a, b| rate(a).total_cmp(&rate(b)))
            .unwrap_or_default();
        format!("block {b}, {}", blocks[b].describe(k))
    }
}
