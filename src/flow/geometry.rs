//! The blocks where they are now, and what moves and connects them. None of it is state: all can
//! be made again from the set-up and a `State`, with the same bits.

use super::inputs::Inputs;
use super::joints;
use super::reconnection::Reconnection;
use super::setup::{Boundary, Discretisation, Setup};
use super::statistics::Statistics;
use crate::compute::Machine;
use crate::error::Result;
use crate::mesh::block::Block;
use crate::mesh::point::norm;
use crate::mesh::pose::Frame;
use crate::motion::{Mover, Placement};
use crate::overset::{Assembler, Composite, Connectivity, Contact, Immerser};
use std::sync::Arc;

/// The default roughness, over the diameter of a circle with the smallest body's perimeter.
const ROUGHNESS: f64 = 5e-4;

pub(crate) struct Geometry {
    pub composite: Composite,
    pub mover: Mover,
    assembler: Assembler,
    immerser: Immerser,
    /// The roughness as the host gave it.
    roughness: Option<f64>,
}

fn default_roughness(blocks: &[Block]) -> f64 {
    let perimeters = blocks.iter().flat_map(|block| {
        block.contours.iter().map(|contour| {
            let faces = block.metrics.edges[contour.side as usize].iter();
            faces.map(|face| norm(face.area)).sum::<f64>()
        })
    });
    ROUGHNESS * perimeters.reduce(f64::min).unwrap_or(0.0) / std::f64::consts::PI
}

/// Whether any block is elsewhere in `to` than in `from`.
pub(crate) fn has_moved(setup: &Setup, from: &[Placement], to: &[Placement]) -> bool {
    let mut blocks = setup.blocks.iter().zip(from.iter().zip(to));
    blocks.any(|(block, (from, to))| !from.is_at(to, &block.grid))
}

impl Geometry {
    pub(crate) fn new(machine: &Machine, setup: &Setup) -> Result<Self> {
        let mut blocks: Vec<Block> = Vec::new();
        for (b, block) in setup.blocks.iter().enumerate() {
            let offset = blocks.last().map_or(0, |last| last.layout.range().end);
            let beyond = block.sides.map(|side| side.beyond());
            let built = Block::new(machine, &block.grid, block.background, beyond, offset);
            let mut built = built.map_err(|error| error.within(format_args!("block {b}")))?;
            built.joined = block.sides.map(Boundary::joined);
            if setup.discretisation == Discretisation::Paper {
                built.straighten(machine)?;
            }
            if setup.allows_contact {
                built.allow_contact()?;
            }
            blocks.push(built);
        }
        let mut composite = Composite::new(blocks);
        composite.contact = setup.allows_contact.then(|| Contact {
            roughness: (setup.roughness).unwrap_or_else(|| default_roughness(&composite.blocks)),
            floors: setup.floors(),
        });
        if let Some(Contact { roughness, .. }) = composite.contact {
            (composite.blocks.iter_mut()).for_each(|block| block.count_rough_layers(roughness));
        }
        Ok(Self {
            immerser: Immerser::new(&composite),
            roughness: setup.roughness,
            assembler: Assembler::new(&composite)?,
            mover: Mover::new(composite.blocks.len()),
            composite,
        })
    }

    /// Whether this was made for the same grids, kinds of side, scheme and options of contact.
    pub(crate) fn fits(&self, setup: &Setup) -> bool {
        let blocks = &self.composite.blocks;
        let contact = (self.composite.contact).map(|contact| (contact.floors, self.roughness));
        blocks.len() == setup.blocks.len()
            && contact == (setup.allows_contact).then(|| (setup.floors(), setup.roughness))
            && blocks.iter().zip(&setup.blocks).all(|(built, block)| {
                Arc::ptr_eq(&built.grid, &block.grid)
                    && built.metrics.is_polygonal == (setup.discretisation == Discretisation::Paper)
                    && built.beyond == block.sides.map(Boundary::beyond)
                    && built.joined == block.sides.map(Boundary::joined)
            })
    }

    /// Moves the blocks, without preparing them for searches.
    pub(crate) fn place(&mut self, inputs: Inputs, placements: &[Placement]) -> Result<()> {
        for (b, (block, placement)) in self.composite.blocks.iter_mut().zip(placements).enumerate()
        {
            block.frame = Frame::new(inputs.setup.blocks[b].pivot, placement.rigid);
            (block.reshape(inputs.machine, &placement.deformation))
                .map_err(|error| error.within(format_args!("block {b}")))?;
        }
        (0..placements.len()).try_for_each(|b| joints::check_ends(&self.composite, b))
    }

    /// The same for one of the last two `placements`, between which a step goes to and fro.
    pub(crate) fn return_to(&mut self, setup: &Setup, placements: &[Placement]) -> Result<()> {
        let blocks = self.composite.blocks.iter_mut().zip(&setup.blocks);
        blocks
            .zip(placements)
            .try_for_each(|((block, given), placement)| {
                block.frame = Frame::new(given.pivot, placement.rigid);
                block.return_to(&placement.deformation)
            })
    }

    /// Moves the blocks, ready for searches, and cuts the cells of those that may touch.
    pub(crate) fn go_to(&mut self, inputs: Inputs, placements: &[Placement]) -> Result<()> {
        self.place(inputs, placements)?;
        self.composite.index();
        self.immerser.immerse(inputs.machine, &mut self.composite);
        Ok(())
    }

    /// Chooses roles and donors for the blocks as they are placed.
    pub(crate) fn assemble(
        &mut self,
        inputs: Inputs,
        statistics: &mut Statistics,
        result: &mut Connectivity,
    ) -> Result<()> {
        statistics.assemblies += 1;
        self.assembler
            .assemble(inputs.machine, &self.composite, inputs.setup.layers, result)
    }

    /// The blocks, with the assembler as it has just made `connectivity` for them. There is none if
    /// that is held, or was made for other places.
    pub(crate) fn reassemble(
        &mut self,
        inputs: Inputs,
        connectivity: &Connectivity,
    ) -> Result<(&Composite, Option<&Assembler>)> {
        let mut again = Connectivity::new(&self.composite)?;
        let is_same = !inputs.setup.hold
            && (self.assemble(inputs, &mut Statistics::default(), &mut again)).is_ok()
            && *again.roles == *connectivity.roles
            && *again.weights == *connectivity.weights;
        Ok((&self.composite, is_same.then_some(&self.assembler)))
    }

    /// The blocks, which are in place at the end of a step, and what is to connect them there. That reads
    /// nothing of the flow, so the step may go on beside it.
    pub(crate) fn reconnection(&mut self) -> (&Composite, Reconnection<'_>) {
        self.composite.index();
        let (composite, assembler) = (&self.composite, &mut self.assembler);
        (
            composite,
            Reconnection {
                composite,
                assembler,
            },
        )
    }
}
