//! The parts of format version 1 that differ from the present one, and their migration.
//!
//! Its roles, weights and quadratic stencils serve as they are until a block moves. It held the
//! whole pressure, with a history in another form, so the first step starts that anew.

use super::codec::{Reader, expect};
use crate::compute::reserve;
use crate::error::Result;
use crate::flow::Inputs;
use crate::flow::boundary_values::Hydrostatic;
use crate::flow::initial::centroid;
use crate::flow::state::State;
use crate::mesh::block::Block;
use crate::overset::stencil::{QUADRATIC, Stencil};
use crate::overset::{Composite, Donor, Receptor, Receptors};

/// What the fields need of the history.
pub(super) struct History {
    /// The weight of the pressure's last change in its present value.
    extrapolation: f64,
}

impl History {
    pub(super) fn read(input: &mut Reader, state: &mut State) -> Result<Self> {
        let [
            time,
            _,
            extrapolation,
            _,
            _,
            boundary_acceleration,
            unstable_dt,
        ] = input.reals()?;
        state.history.time = time;
        state.history.boundary_acceleration = boundary_acceleration;
        state.history.unstable_dt = unstable_dt;
        Ok(Self { extrapolation })
    }

    /// Reads one block's velocity and whole pressure. That is the sum of the step's mean, a
    /// correction for the cell's motion, and a part of its last change. Three guesses follow.
    pub(super) fn read_fields(
        &self,
        input: &mut Reader,
        block: &Block,
        state: &mut State,
    ) -> Result<()> {
        let cells = || block.layout.indices().map(|k| block.layout.offset + k);
        for values in &mut state.fields.velocity {
            cells().try_for_each(|k| input.fill([&mut values[k]]))?;
        }
        for weight in [1.0, 1.0, self.extrapolation, 0.0, 0.0, 0.0] {
            for k in cells() {
                let [part] = input.reals()?;
                state.fields.pressure[k] += weight * part;
            }
        }
        Ok(())
    }
}

/// Each fringe cell had one donor, of three by three cells.
pub(super) fn read_donors(
    input: &mut Reader,
    composite: &Composite,
    receptors: &mut Receptors,
) -> Result<()> {
    let count = input.below(composite.len)?;
    reserve(&mut receptors.fringe, count)?;
    reserve(&mut receptors.donors, count)?;
    for n in 0..count {
        let ((b, [i, j]), (donor, middle)) = (input.cell(composite)?, input.cell(composite)?);
        let stencil = Stencil::new(&composite.blocks[donor].layout, QUADRATIC, middle);
        expect(stencil.is_some(), "a stencil reaches out of its block")?;
        let (mut stencil, layout) = (stencil.unwrap_or_default(), &composite.blocks[b].layout);
        let outer = stencil
            .weights
            .iter_mut()
            .flat_map(|weights| &mut weights[..2]);
        input.fill(stencil.at.iter_mut().chain(outer))?;
        receptors.donors.push(Donor {
            receptor: (b as u32, layout.index(i, j) as u32),
            block: donor as u32,
            stencil,
            weight: 1.0,
        });
        receptors.fringe.push(Receptor {
            index: layout.offset + layout.index(i, j),
            donors: n..n + 1,
            penalty: 0.0,
        });
    }
    Ok(())
}

/// Takes the known part out of the whole pressure. The blocks must be in place.
pub(super) fn split_pressure(
    inputs: Inputs,
    composite: &Composite,
    state: &mut State,
) -> Result<()> {
    let (connectivity, pressure) = (&state.connectivity, &mut state.fields.pressure);
    let closed = Hydrostatic {
        level: connectivity.mean(inputs.machine, composite, pressure),
        origin: centroid(composite, &connectivity.weights),
        ..Hydrostatic::default()
    };
    state
        .boundary
        .evaluate_pressures(inputs, composite, closed, state.history.time)?;
    for (b, k) in composite.cells() {
        let block = &composite.blocks[b];
        pressure[block.layout.offset + k] -= state.boundary.hydrostatic.at(block.centre(k));
    }
    state.fields.mean_pressure.copy_from_slice(pressure);
    Ok(())
}
