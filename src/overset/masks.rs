//! Sets of cells as arrays of 0 and 1, and the neighbourhoods that the operators read.

use super::cutting::{GRAZED, SOLID};
use crate::compute::{Buffer, Machine};
use crate::error::Result;
use crate::mesh::block::{Beyond, Block};
use crate::mesh::{Side, layout::Layout};

/// The operators reach this many cells, so the fringe is this deep.
pub(super) const FRINGE_DEPTH: isize = 2;

/// The fixed sets of one block, and room to work.
pub(super) struct Masks {
    /// All cells, without ghosts and padding.
    cells: Buffer<u8>,
    /// The cells that are not in the rim along an overset side.
    pub core: Buffer<u8>,
    spare: Buffer<u8>,
}

/// Adds to `set` the four neighbours of each member, and writes the result to `grown`.
#[inline(always)]
fn grow(layout: &Layout, within: &[u8], set: &mut [u8], grown: &mut [u8]) {
    layout.wrap(set);
    let (first, count, up) = (
        layout.index(0, 0),
        layout.cells[1] * layout.stride,
        layout.stride,
    );
    let from = |k: usize| &set[k..][..count];
    let (west, here, east, south, north) = (
        from(first - 1),
        from(first),
        from(first + 1),
        from(first - up),
        from(first + up),
    );
    let (within, grown) = (&within[first..][..count], &mut grown[first..][..count]);
    for k in 0..count {
        grown[k] = (west[k] | here[k] | east[k] | south[k] | north[k]) & within[k];
    }
}

impl Masks {
    pub(super) fn new(block: &Block) -> Result<Self> {
        let layout = &block.layout;
        let [mut cells, mut core, spare] = Buffer::several(layout.len)?;
        (0..layout.cells[1]).for_each(|j| cells[layout.row(j)].fill(1));
        core.copy_from_slice(&cells);
        for side in Side::ALL
            .into_iter()
            .filter(|&side| block.beyond[side as usize] == Beyond::Overset)
        {
            for edge in &layout.edges[side as usize] {
                (0..FRINGE_DEPTH).for_each(|depth| core[edge.at(depth)] = 0);
            }
        }
        Ok(Self { cells, core, spare })
    }

    /// Writes to `near` all cells within two steps of a member of `set`, or next to a `GRAZED` one.
    fn surround(&mut self, machine: &Machine, layout: &Layout, set: &mut [u8], near: &mut [u8]) {
        machine.run(
            #[inline(always)]
            || {
                grow(layout, &self.cells, set, &mut self.spare);
                self.spare
                    .iter_mut()
                    .zip(&*set)
                    .for_each(|(spare, set)| *spare |= set / GRAZED);
                grow(layout, &self.cells, &mut self.spare, near);
            },
        );
    }

    /// Writes to `solvable` the cells that could be solved for: those that read no solid cell, and
    /// have no grazed one beside them.
    pub(super) fn find_solvable(
        &mut self,
        machine: &Machine,
        block: &Block,
        solid: &mut [u8],
        solvable: &mut [u8],
    ) {
        self.surround(machine, &block.layout, solid, solvable);
        // A cell on a physical side also reads the third row, through its neighbours' ghosts.
        for edge in block
            .physical_sides()
            .flat_map(|side| &block.layout.edges[side as usize])
        {
            solvable[edge.cell] |=
                SOLID & (solid[edge.at(2) - edge.along] | solid[edge.at(2) + edge.along]);
        }
        machine.run(
            #[inline(always)]
            || {
                solvable
                    .iter_mut()
                    .zip(&*self.core)
                    .for_each(|(solvable, core)| *solvable = core & !*solvable)
            },
        );
    }

    /// Writes to `active` the cells that the `field` cells read.
    pub(super) fn find_active(
        &mut self,
        machine: &Machine,
        block: &Block,
        field: &mut [u8],
        active: &mut [u8],
    ) {
        self.surround(machine, &block.layout, field, active);
        for edge in block
            .physical_sides()
            .flat_map(|side| &block.layout.edges[side as usize])
        {
            active[edge.at(2)] |= field[edge.cell - edge.along] | field[edge.cell + edge.along];
        }
    }
}
