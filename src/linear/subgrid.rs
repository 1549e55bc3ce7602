//! Restriction and prolongation between a block's cells and a subgrid of nodes, bilinear in the
//! block's own coordinates.
//!
//! Only the nodes are then located in the coarse grid, which keeps scattered memory access rare.

use super::correction::Adder;
use super::lines::WIDTH;
use crate::compute::{Buffer, Floats, Machine, Numbers, Part, Vectors};
use crate::error::Result;
use crate::mesh::block::Block;
use crate::mesh::layout::Layout;
use crate::mesh::point::{norm, sub};

/// The most cells from one node to the next.
const LONGEST_GAP: usize = 8;

/// The nodes along one axis.
pub(super) struct Axis {
    /// The cells between node `n` and the next are `starts[n]..starts[n + 1]`.
    starts: Vec<usize>,
    /// How far each cell is on its way to the next node.
    fractions: Vec<f32>,
}

impl Axis {
    /// From the increasing coordinates of the cells and of at least two nodes.
    pub(super) fn new(cells: &[f64], nodes: &[f64]) -> Self {
        let mut starts: Vec<usize> = nodes
            .iter()
            .map(|&node| cells.partition_point(|&cell| cell < node))
            .collect();
        (starts[0], starts[nodes.len() - 1]) = (0, cells.len());
        let fractions = (0..nodes.len() - 1).flat_map(|n| {
            cells[starts[n]..starts[n + 1]].iter().map(move |cell| {
                ((cell - nodes[n]) / (nodes[n + 1] - nodes[n])).clamp(0.0, 1.0) as f32
            })
        });
        Self {
            fractions: fractions.collect(),
            starts,
        }
    }

    /// Puts nodes on cells about `spacing` apart, and returns those cells too.
    pub(super) fn spaced(block: &Block, axis: usize, spacing: f64) -> (Self, Vec<usize>) {
        let (layout, count) = (&block.layout, block.layout.cells[axis]);
        let (step, other) = (layout.steps()[axis], layout.steps()[1 - axis]);
        let mut distances = vec![0.0];
        for n in 1..count {
            let cells =
                (0..layout.cells[1 - axis]).map(|m| layout.index(0, 0) + n * step + m * other);
            let widest = cells
                .map(|k| norm(sub(block.metrics.centre(k), block.metrics.centre(k - step))))
                .fold(0.0, f64::max);
            distances.push(distances[n - 1] + widest);
        }
        let mut nodes = vec![0];
        for n in 1..count {
            let last = nodes[nodes.len() - 1];
            if n + 1 == count
                || n - last == LONGEST_GAP
                || distances[n + 1] - distances[last] > 1.05 * spacing
            {
                nodes.push(n);
            }
        }
        (
            Self::new(
                &distances,
                &nodes.iter().map(|&n| distances[n]).collect::<Vec<_>>(),
            ),
            nodes,
        )
    }

    fn nodes(&self) -> usize {
        self.starts.len()
    }

    #[inline(always)]
    fn after(&self, node: usize) -> std::ops::Range<usize> {
        self.starts[node]..self.starts[(node + 1).min(self.nodes() - 1)]
    }

    /// The transpose of `prolong`.
    #[inline(always)]
    fn restrict(&self, cells: &[f32], nodes: &mut [f32]) {
        let mut carried = 0.0;
        for (n, node) in nodes.iter_mut().enumerate() {
            let (mut whole, mut onward) = (0.0, 0.0);
            for (cell, fraction) in cells[self.after(n)]
                .iter()
                .zip(&self.fractions[self.after(n)])
            {
                (whole, onward) = (whole + cell, onward + cell * fraction);
            }
            (*node, carried) = (carried + (whole - onward), onward);
        }
    }

    /// Interpolates linearly from the nodes to the cells.
    #[inline(always)]
    fn prolong(&self, nodes: &[f32], cells: &mut [f32]) {
        for (n, ends) in nodes.windows(2).enumerate() {
            for (cell, fraction) in cells[self.after(n)]
                .iter_mut()
                .zip(&self.fractions[self.after(n)])
            {
                *cell = ends[0] + fraction * (ends[1] - ends[0]);
            }
        }
    }
}

pub(super) struct Subgrid {
    axes: [Axis; 2],
    /// One row of cells for each row of nodes.
    bands: Buffer<f32>,
    /// The nodes' values, `i` fastest.
    pub values: Buffer<f32>,
}

impl Subgrid {
    pub(super) fn new(layout: &Layout, axes: [Axis; 2]) -> Result<Self> {
        Ok(Self {
            bands: Buffer::new(axes[1].nodes() * layout.stride)?,
            values: Buffer::new(axes[0].nodes() * axes[1].nodes())?,
            axes,
        })
    }

    /// Gathers `weights` times `residual` onto the nodes.
    pub(super) fn restrict(
        &mut self,
        machine: &Machine,
        layout: &Layout,
        weights: &[f32],
        residual: &[f32],
    ) {
        let [across, up] = &self.axes;
        let outputs = [
            Part::new(&mut self.bands, 0, layout.stride),
            Part::new(&mut self.values, 0, across.nodes()),
        ];
        machine.divide(
            up.nodes(),
            layout.count(),
            outputs,
            #[inline(always)]
            move |nodes, [mut bands, mut values]| {
                let (weights, residual) = (layout.own(weights), layout.own(residual));
                for node in nodes {
                    let (first, above) = (up.starts[node.saturating_sub(1)], up.after(node));
                    let band = bands.slice(node * layout.stride, layout.stride);
                    for i in (0..layout.cells[0]).step_by(WIDTH) {
                        let mut sum = Floats::zero();
                        for (j, &fraction) in (first..).zip(&up.fractions[first..above.end]) {
                            let k = layout.index(i, j);
                            let weight = if j < above.start {
                                fraction
                            } else {
                                1.0 - fraction
                            };
                            sum = sum + weights.load(k) * residual.load(k) * weight;
                        }
                        band.store(i, sum);
                    }
                    across.restrict(band, values.slice(node * across.nodes(), across.nodes()));
                }
            },
        );
    }

    /// Interpolates the nodes' values to the cells, and adds them there.
    pub(super) fn prolong(&mut self, machine: &Machine, layout: &Layout, adder: Adder) {
        let ([across, up], values) = (&self.axes, &*self.values);
        machine.divide(
            up.nodes(),
            layout.count(),
            Part::new(&mut self.bands, 0, layout.stride),
            #[inline(always)]
            move |nodes, mut bands| {
                for node in nodes {
                    let row = &values[node * across.nodes()..][..across.nodes()];
                    across.prolong(row, bands.slice(node * layout.stride, layout.cells[0]));
                }
            },
        );
        let (bands, chunks) = (&*self.bands, layout.cells[0].div_ceil(WIDTH));
        machine.divide(
            layout.cells[1],
            layout.count(),
            adder,
            #[inline(always)]
            move |rows, mut adder| {
                let mut node = 0;
                for j in rows {
                    while up.starts[node + 1] <= j {
                        node += 1;
                    }
                    let low = bands.vectors::<WIDTH>(node * layout.stride, chunks);
                    let high = bands.vectors((node + 1) * layout.stride, chunks);
                    let (first, fraction) = (layout.index(0, j), up.fractions[j]);
                    for chunk in 0..chunks {
                        let (low, high) = (low.vector(chunk), high.vector(chunk));
                        adder.add(first + chunk * WIDTH, low + (high - low) * fraction);
                    }
                }
            },
        );
    }
}
