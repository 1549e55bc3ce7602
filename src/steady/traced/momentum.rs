//! The net force on each cell, as `scheme/balance.rs` finds it.

use super::faces::Faces;
use super::{Array, Flow};
use crate::error::Result;
use crate::mesh::metrics::dilation;
use crate::operators::convection::{DISSIPATION, HALF_DISSIPATED};
use crate::overset::{FIELD, Receptor};
use crate::tracing::{Real, Strip, Traced};

impl<'t> Flow<'_, 't> {
    /// Given the volume `fluxes` and the pressure's `gradient`.
    pub(super) fn forces(
        &self,
        fluxes: &[Array<'t>; 2],
        gradient: &[Array<'t>; 2],
    ) -> Result<[Array<'t>; 2]> {
        let (problem, tape) = (self.problem, self.problem.blocks.tape);
        let passed = self.on_faces(|faces| self.momentum_flux(faces, faces.own(fluxes)))?;
        let [_, body_force] = problem.setup.split_body_force();
        let mut forces = self.on_cells(|cells| {
            let (outflow, area) = (
                cells.net(tape, fluxes),
                cells.metrics.volumes(tape, cells.k),
            );
            let at = |values| tape.read(values, cells.index);
            [0, 1].map(|c| {
                let convected = at(&self.velocity[c]) * outflow - cells.net(tape, &passed[c]);
                convected - area * (at(&gradient[c]) - body_force[c])
            })
        })?;
        self.add_side_friction(&mut forces);
        for (receptor, penalty) in self.blended() {
            let cell = self.cell(self.block_of(receptor), receptor.index);
            let pulled = tape.condensed(|| {
                let diffused = problem.variables.viscosity * cell.metrics.conductance(cell.k);
                let tie = penalty * (diffused + self.speed * cell.metrics.volume(cell.k).sqrt());
                [0, 1]
                    .map(|c| forces[c][cell.index] - tie * self.excess(receptor, &self.velocity[c]))
            });
            [forces[0][cell.index], forces[1][cell.index]] = pulled;
        }
        Ok(forces)
    }

    /// The momentum that convection and viscosity take through faces with this volume `flux`.
    fn momentum_flux(&self, faces: &Faces<'t>, flux: Strip<'t>) -> [Strip<'t>; 2] {
        let fields = self.velocity.each_ref().map(|values| faces.of(values));
        if !faces.are_inner {
            return fields.map(|field| flux * field.value);
        }
        let viscosity = faces.tape.shared(self.problem.variables.viscosity);
        let viscous = faces.metrics.coefficients.conductance * viscosity * HALF_DISSIPATED;
        let squared = flux * flux;
        let damped =
            flux.abs() * DISSIPATION * squared / (squared + viscous * viscous + f64::MIN_POSITIVE);
        let (value, rise) = (fields.map(|f| f.value), fields.map(|f| f.rise));
        let dilation = dilation(faces.vectors(), [value, rise]);
        fields.map(|field| {
            flux * field.value + damped * field.third_difference
                - dilation * field.rise
                - viscosity * field.gradient_flux
        })
    }

    fn add_side_friction(&self, forces: &mut [Array<'t>; 2]) {
        let problem = self.problem;
        for (b, block, side) in problem.blocks.composite.physical_sides() {
            if problem.setup.side(b, side).is_outflow() {
                continue;
            }
            for (m, edge) in block.layout.edges[side as usize].iter().enumerate() {
                let index = block.layout.offset + edge.cell;
                if problem.overset.plain.roles[index] == FIELD {
                    [forces[0][index], forces[1][index]] = problem.blocks.tape.condensed(|| {
                        let flux = problem.side(b, side).gradient_flux(m, &self.velocity);
                        [0, 1].map(|c| forces[c][index] + problem.variables.viscosity * flux[c])
                    });
                }
            }
        }
    }

    /// The blended cells, each with its penalty.
    pub(super) fn blended(&self) -> impl Iterator<Item = (&Receptor, Traced<'t>)> {
        let overset = self.problem.overset;
        (overset.plain.receptors.blended.iter()).zip(overset.penalties.iter().copied())
    }

    pub(super) fn block_of(&self, receptor: &Receptor) -> usize {
        self.unknowns.cells[self.unknowns.numbers[receptor.index] as usize].block
    }

    /// A blended cell's value less that of its donors.
    pub(super) fn excess(&self, receptor: &Receptor, field: &[Traced<'t>]) -> Traced<'t> {
        field[receptor.index] - self.problem.overset.interpolate(receptor, field)
    }
}
