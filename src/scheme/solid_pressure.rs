//! The part of the pressure's correction that passes volume through the cut cells in a solid.
//!
//! Those cells move with their wall, so only the subscale answers to their pressure. Their faces along
//! the wall may be a hundred times less open than they are themselves, and then whole rows of them
//! hardly feel the fluid. The subscale's own equation is therefore solved directly on them.

use super::gap_nodes::NO_NODE;
use super::subscale::SUBSCALE;
use super::tableau::Step;
use crate::compute::{try_list, try_vec};
use crate::error::Result;
use crate::flow::velocity_sides::SOLID_BELOW;
use crate::linear::{Network, Squares};
use crate::mesh::block::Block;
use crate::mesh::point::dot;
use crate::overset::{Composite, FIELD, Receptors, within};

/// Every cell is taken to yield this part of what a fluid one does, which bounds the correction of
/// cells that are shut off from the fluid.
const LEAST_YIELD: f64 = 1e-3;

pub(super) struct SolidPressure {
    /// Each node's cell in arrays of all blocks, and the factor from its residual to its source.
    cells: Vec<(usize, f64)>,
    network: Network,
    values: Vec<f64>,
}

impl SolidPressure {
    pub(super) fn new(step: &Step, composite: &Composite, receptors: &Receptors) -> Result<Self> {
        let count = composite
            .blocks
            .iter()
            .map(|block| block.immersion.cells.len());
        let (mut cells, mut form) = (try_list(count.sum())?, Squares::default());
        for block in composite.blocks.iter().filter(|block| block.is_cut()) {
            let (layout, first) = (&block.layout, cells.len());
            let (mut nodes, roles) = (
                try_vec(NO_NODE, layout.len)?,
                layout.own(&step.old.connectivity.roles),
            );
            for cut in block
                .immersion
                .cells
                .iter()
                .filter(|cut| roles[cut.cell] == FIELD)
            {
                let (index, solidity) = (layout.offset + cut.cell, cut.solidity(SOLID_BELOW));
                if solidity > 0.0 {
                    let blended = within(&receptors.blended, index..index + 1).first();
                    let penalty = blended.map_or(0.0, |receptor| receptor.penalty);
                    let (node, area) = (cells.len() as u32, block.metrics.volume[cut.cell]);
                    // The fluid part of a cell yields as any fluid does.
                    let fluid = 1.0 - solidity;
                    form.add(
                        (penalty + fluid * fluid + LEAST_YIELD) * area,
                        &[(node, 1.0)],
                    )?;
                    cells.push((index, solidity * (1.0 + penalty) * area * step.viscosity()));
                    nodes[cut.cell] = node;
                }
            }
            layout.wrap(&mut nodes);
            for &(index, _) in &cells[first..] {
                link(block, receptors, &nodes, index - layout.offset, &mut form)?;
            }
        }
        Ok(Self {
            network: Network::new(cells.len(), &form)?,
            values: try_vec(0.0, cells.len())?,
            cells,
        })
    }

    /// Adds to `increment` the pressure for the continuity `residual`.
    pub(super) fn add(&mut self, residual: &[f64], increment: &mut [f64]) {
        for (value, &(index, factor)) in self.values.iter_mut().zip(&self.cells) {
            *value = factor * residual[index];
        }
        self.network.solve(&mut self.values);
        for (value, &(index, _)) in self.values.iter().zip(&self.cells) {
            increment[index] += value;
        }
    }
}

/// Adds the subscale's fluxes through the faces of cell `k`. The pressure of other cells than the
/// block's `nodes` is held, unless they only repeat one of those.
fn link(
    block: &Block,
    receptors: &Receptors,
    nodes: &[u32],
    k: usize,
    form: &mut Squares,
) -> Result<()> {
    for (faces, step) in block.metrics.faces.iter().zip(block.layout.steps()) {
        for (face, next) in [(k, k - step), (k + step, k + step)] {
            let (area, index) = (
                faces.area.each_ref().map(|area| area[face]),
                block.layout.offset + next,
            );
            let fringe = within(&receptors.fringe, index..index + 1).first();
            if faces.conductance[face] == 0.0
                || fringe.is_some_and(|cell| receptors.is_repeated(cell))
            {
                continue;
            }
            // The viscous rate of `decay.rs`, for a unit viscosity.
            let conductance = 0.25 * SUBSCALE * dot(area, area) / faces.conductance[face];
            match nodes[next] {
                NO_NODE => form.add(conductance, &[(nodes[k], 1.0)])?,
                other if other > nodes[k] => {
                    form.add(conductance, &[(nodes[k], 1.0), (other, -1.0)])?
                }
                _ => {}
            }
        }
    }
    Ok(())
}
