//! The part of the pressure's correction that drives fluid through narrow gaps.
//!
//! The rest of the preconditioner misses a gap's pressure by the square of its length over its width,
//! and that of a pore behind such gaps by far more. Reynolds' equation supplies both. It is solved
//! directly, on one network of all the gaps and what they join. Wide spaces conduct so well that they
//! get no correction but their level.
//!
//! Mobilities and conductances are kept multiplied by the viscosity, so a mobility is an area.

use super::gap_nodes::{NO_NODE, Nodes};
use super::tableau::Step;
use crate::compute::try_vec;
use crate::error::Result;
use crate::flow::velocity_sides::SOLID_BELOW;
use crate::linear::{Network, Squares, Term};
use crate::mesh::block::Block;
use crate::mesh::point::norm;
use crate::operators::cells::diagonal;
use crate::overset::{Composite, Receptor, Receptors, within};

/// A node conducts to its donors this many times as well as along its gap. From 1 to 16 takes the
/// same number of passes, to 15 %.
const TIE: f64 = 4.0;
/// Every node lets this much of its area leak for a unit pressure, which bounds the correction of a
/// sealed pocket. The pores between disks that touch conduct more.
const SEEPAGE: f64 = 1e-8;

pub(super) struct GapPressure {
    nodes: Nodes,
    network: Network,
    /// Each node's share of the area, or none if the domain is open; and room for its value.
    shares: Vec<f64>,
    values: Vec<f64>,
}

/// The network while it is put together.
struct Builder<'a> {
    step: &'a Step<'a>,
    receptors: &'a Receptors,
    nodes: &'a Nodes,
    /// For each node, the flux for a unit gradient of the pressure, over the width.
    mobilities: Vec<f64>,
    form: Squares,
    terms: Vec<Term>,
}

impl GapPressure {
    pub(super) fn new(step: &Step, composite: &Composite, receptors: &Receptors) -> Result<Self> {
        let nodes = Nodes::new(composite, &step.old.connectivity.roles)?;
        let mut builder = Builder {
            step,
            receptors,
            nodes: &nodes,
            mobilities: try_vec(composite.diameter().powi(2), nodes.count)?,
            form: Squares::default(),
            terms: Vec::new(),
        };
        let cut = composite.blocks.iter().filter(|block| block.is_cut());
        cut.clone().for_each(|block| builder.find_mobilities(block));
        for block in cut {
            builder.link_stretches(block)?;
        }
        for (b, block) in composite.blocks.iter().enumerate() {
            builder.tie_to_donors(block)?;
            builder.tie_to_open_sides(b, block)?;
        }
        let mut shares = try_vec(0.0, nodes.count)?;
        gather(step, composite, &nodes, |_| 1.0, &mut shares);
        for (node, area) in (0..).zip(&shares) {
            builder
                .form
                .add(SEEPAGE * area + f64::MIN_POSITIVE, &[(node, 1.0)])?;
        }
        if step.inputs.setup.has_outflow() {
            shares.clear();
        }
        let total: f64 = shares.iter().sum();
        shares.iter_mut().for_each(|share| *share /= total);
        // The largest node fixes the level of a closed domain.
        if let Some((node, _)) = (0..).zip(&shares).max_by(|a, b| a.1.total_cmp(b.1)) {
            let mobility = builder.mobilities[node as usize];
            builder.form.add(mobility, &[(node, 1.0)])?;
        }
        Ok(Self {
            network: Network::new(nodes.count, &builder.form)?,
            values: try_vec(0.0, nodes.count)?,
            shares,
            nodes,
        })
    }

    /// Adds to `increment` the pressure for the continuity `residual`.
    pub(super) fn add(
        &mut self,
        step: &Step,
        composite: &Composite,
        residual: &[f64],
        increment: &mut [f64],
    ) {
        let source = |index: usize| residual[index] * step.viscosity();
        gather(step, composite, &self.nodes, source, &mut self.values);
        let net: f64 = self.values.iter().sum();
        for (value, share) in self.values.iter_mut().zip(&self.shares) {
            *value -= share * net;
        }
        self.network.solve(&mut self.values);
        for (increment, &node) in increment.iter_mut().zip(&self.nodes.of_cell) {
            *increment += self.values.get(node as usize).unwrap_or(&0.0);
        }
    }
}

/// Writes the integral over each node of what has this `value` at the index of each cell.
fn gather(
    step: &Step,
    composite: &Composite,
    nodes: &Nodes,
    value: impl Fn(usize) -> f64,
    sums: &mut [f64],
) {
    sums.fill(0.0);
    for block in &composite.blocks {
        for k in block.layout.indices() {
            let index = block.layout.offset + k;
            if let Some(sum) = sums.get_mut(nodes.of_cell[index] as usize) {
                *sum +=
                    step.old.connectivity.weights[index] * block.metrics.volume[k] * value(index);
            }
        }
    }
}

impl Builder<'_> {
    /// Poiseuille's law for the width of fluid on each stretch, and beyond it up to the next wall.
    fn find_mobilities(&mut self, block: &Block) {
        let (layout, nodes) = (&block.layout, block.layout.own(&self.nodes.of_cell));
        for i in 0..layout.cells[0] {
            let (mut gap, mut first_height) = (0.0, None);
            for j in (0..layout.cells[1]).filter(|&j| nodes[layout.index(i, j)] != NO_NODE) {
                let k = layout.index(i, j);
                let height = norm(block.axes(k)[1]);
                let cell = *first_height.get_or_insert(height);
                gap += height * block.immersion.cell(k).map_or(1.0, |cut| cut.open);
                if j + 1 == layout.cells[1] || nodes[k + layout.stride] != nodes[k] {
                    gap += (block.immersion.distance(k) - 0.5 * height).max(0.0);
                    // A gap of few cells passes more than that law says.
                    let coarseness = 2.0 * gap.min(cell) * cell;
                    self.mobilities[nodes[k] as usize] = (gap * gap + coarseness) / 12.0;
                    (gap, first_height) = (0.0, None);
                }
            }
        }
    }

    /// Adds the flux along the wall. The subscale passes more of it in short waves, and in solid cells.
    fn link_stretches(&mut self, block: &Block) -> Result<()> {
        let (layout, faces) = (&block.layout, &block.metrics.faces[0]);
        let (nodes, weights) = (
            layout.own(&self.nodes.of_cell),
            layout.own(&self.step.old.connectivity.weights),
        );
        let inertia = 1.0 / (self.step.viscosity() * self.step.impulse_dt());
        // The conductance of the face before a cell, and the mobility of its subscale.
        let before = |k: usize| {
            let conductance = faces.conductance[k];
            let area = norm(faces.area.each_ref().map(|area| area[k]));
            let subscale = 1.0 / (inertia + 4.0 * (conductance / area).powi(2));
            (weights[k] * conductance, subscale)
        };
        for i in 0..layout.cells[0] {
            let line = (0..layout.cells[1]).map(|j| layout.index(i, j));
            let linked = line
                .filter(|&k| nodes[k].max(nodes[k - 1]) != NO_NODE && faces.conductance[k] > 0.0);
            for k in linked.clone() {
                let (conductance, subscale) = before(k);
                let [own, other] = [k, k - 1].map(|k| self.mobilities[nodes[k] as usize]);
                let solidity = block
                    .immersion
                    .cell(k)
                    .map_or(0.0, |cut| cut.solidity(SOLID_BELOW));
                let mobility = 2.0 / (1.0 / own + 1.0 / other) + solidity * subscale;
                self.form.add(
                    conductance * mobility,
                    &[(nodes[k], 1.0), (nodes[k - 1], -1.0)],
                )?;
            }
            // The wide gradient misses a quarter of the third difference.
            for k in linked.filter(|&k| nodes[k + 1] != NO_NODE) {
                let (conductance, subscale) = before(k);
                let bend = [(nodes[k - 1], 1.0), (nodes[k], -2.0), (nodes[k + 1], 1.0)];
                self.form.add(0.25 * subscale * conductance, &bend)?;
            }
        }
        Ok(())
    }

    /// Ties the blended cells to their donors, and the cells beside the fringe to its donors.
    fn tie_to_donors(&mut self, block: &Block) -> Result<()> {
        let (layout, nodes) = (&block.layout, block.layout.own(&self.nodes.of_cell));
        for receptor in within(&self.receptors.blended, layout.range()) {
            let k = receptor.index - layout.offset;
            let conductance = diagonal(block, k);
            // The penalty is in series with one of the cell's four faces.
            self.tie(
                nodes[k],
                receptor,
                conductance / (1.0 / receptor.penalty + 4.0),
            )?;
        }
        for receptor in within(&self.receptors.fringe, layout.range()) {
            let k = receptor.index - layout.offset;
            // Along a gap, the next cell has another pressure.
            for axis in usize::from(block.is_cut())..2 {
                let (faces, step) = (&block.metrics.faces[axis], layout.steps()[axis]);
                for (face, next) in [(k, k - step), (k + step, k + step)] {
                    self.tie(nodes[next], receptor, faces.conductance[face])?;
                }
            }
        }
        Ok(())
    }

    fn tie(&mut self, node: u32, receptor: &Receptor, conductance: f64) -> Result<()> {
        if node == NO_NODE || self.receptors.is_repeated(receptor) {
            return Ok(());
        }
        let mut least = self.mobilities[node as usize];
        self.terms.clear();
        self.terms.push((node, -1.0));
        self.receptors.visit_bilinear(receptor, |index, weight| {
            let donor = self.nodes.of_cell[index];
            least = least.min(self.mobilities[donor as usize]);
            self.terms.push((donor, weight));
        });
        self.form.add(TIE * conductance * least, &self.terms)
    }

    fn tie_to_open_sides(&mut self, b: usize, block: &Block) -> Result<()> {
        let setup = self.step.inputs.setup;
        for side in block
            .physical_sides()
            .filter(|&side| setup.side(b, side).is_outflow())
        {
            let faces = &block.metrics.edges[side as usize];
            for (edge, face) in block.layout.edges[side as usize].iter().zip(faces) {
                let node = self.nodes.of_cell[block.layout.offset + edge.cell];
                if let Some(mobility) = self.mobilities.get(node as usize) {
                    self.form
                        .add(TIE * face.conductance * mobility, &[(node, 1.0)])?;
                }
            }
        }
        Ok(())
    }
}
