//! The net force on each cell, as `scheme/balance.rs` finds it.

use super::faces::Face;
use super::{Array, Flow};
use crate::error::Result;
use crate::mesh::metrics::dilation;
use crate::operators::convection::{DISSIPATION, HALF_DISSIPATED};
use crate::overset::{FIELD, Receptor};
use crate::tracing::{Real, Traced, Vector};

impl<'t> Flow<'_, 't> {
    /// Given the volume `fluxes` and the pressure's `gradient`.
    pub(super) fn forces(
        &self,
        fluxes: &[Array<'t>; 2],
        gradient: &[Array<'t>; 2],
    ) -> Result<[Array<'t>; 2]> {
        let (problem, tape) = (self.problem, self.problem.blocks.tape);
        let mut passed: [[Array; 2]; 2] = [problem.arrays()?, problem.arrays()?];
        self.each_face(|face| {
            let (axis, k) = (face.axis, face.index);
            [passed[0][axis][k], passed[1][axis][k]] =
                tape.condensed(|| self.momentum_flux(face, fluxes[axis][k]));
        });
        let ([_, body_force], [mut x, mut y]) =
            (problem.setup.split_body_force(), problem.arrays()?);
        for cell in self.cells() {
            let (index, area) = (cell.index, cell.metrics.volume(cell.k));
            [x[index], y[index]] = tape.condensed(|| {
                let outflow = cell.net(fluxes);
                [0, 1].map(|c| {
                    let convected = self.velocity[c][index] * outflow - cell.net(&passed[c]);
                    convected - area * (gradient[c][index] - body_force[c])
                })
            });
        }
        let mut forces = [x, y];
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

    /// The momentum that convection and viscosity take through a face with this volume `flux`.
    fn momentum_flux(&self, face: &Face<'t>, flux: Traced<'t>) -> Vector<'t> {
        let viscosity = self.problem.variables.viscosity;
        if !face.is_inner() {
            return [0, 1].map(|c| flux * face.value(&self.velocity[c]));
        }
        let viscous = face.metrics.coefficients.conductance * viscosity * HALF_DISSIPATED;
        let damped = flux.abs() * DISSIPATION * flux.squared()
            / (flux.squared() + viscous.squared() + f64::MIN_POSITIVE);
        let fields = self.velocity.each_ref();
        let (value, rise) = (fields.map(|f| face.value(f)), fields.map(|f| face.rise(f)));
        let dilation = dilation(face.vectors(), [value, rise]);
        [0, 1].map(|c| {
            flux * value[c] + damped * face.third_difference(fields[c])
                - dilation * rise[c]
                - viscosity * face.gradient_flux(fields[c])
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
