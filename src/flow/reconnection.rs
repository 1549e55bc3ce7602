//! Gives the blocks their roles and donors after they have moved.

use super::geometry::has_moved;
use super::inputs::Inputs;
use super::state::State;
use crate::compute::Machine;
use crate::error::{Result, fail};
use crate::motion::Placement;
use crate::overset::{Assembler, Composite, Connectivity};

/// With donors held, a receptor may stray this many cells beyond its window.
const HELD_OVERSHOOT: f64 = 1.0;

/// The indexed blocks at the end of a step, and room to assemble them.
pub(crate) struct Reconnection<'a> {
    pub(super) composite: &'a Composite,
    pub(super) assembler: &'a mut Assembler,
}

impl Reconnection<'_> {
    /// Writes the roles and donors for the `placements` at `time`, after a step from `old`. Returns
    /// whether they were chosen anew.
    pub(crate) fn connect(
        self,
        inputs: Inputs,
        old: &State,
        (placements, time): (&[Placement], f64),
        result: &mut Connectivity,
    ) -> Result<bool> {
        let (machine, setup) = (inputs.machine, inputs.setup);
        if !has_moved(setup, &old.placements, placements) {
            result.assign(&old.connectivity);
        } else if setup.hold {
            hold(machine, self.composite, &old.connectivity, result)?;
        } else {
            (self
                .assembler
                .assemble(machine, self.composite, setup.layers, result))
            .map_err(|error| error.within(format_args!("at t = {time}")))?;
            return Ok(true);
        }
        Ok(false)
    }
}

/// Keeps the roles and donors of `held`, with weights for the blocks as they are placed.
pub(super) fn hold(
    machine: &Machine,
    composite: &Composite,
    held: &Connectivity,
    result: &mut Connectivity,
) -> Result<()> {
    result.assign(held);
    if let Some(donor) = result.receptors.follow(machine, composite, HELD_OVERSHOOT) {
        fail!(
            Overlap,
            "{} has left the donor cells that are being held for it; release the hold, or move or change the block less",
            donor.describe_receptor(composite)
        );
    }
    Ok(())
}
