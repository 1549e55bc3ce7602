//! Moves values between a block's cells and a sparse lattice of nodes, bilinearly in index space.
//!
//! Only the nodes are then located in the coarse grid, which keeps scattered memory access rare.

use super::lines::WIDTH;
use super::local::Adder;
use crate::compute::{Buffer, Floats, Machine, Out, View};
use crate::error::Result;
use crate::mesh::block::Block;
use crate::mesh::layout::Layout;
use crate::mesh::point::{norm, sub};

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
}

pub(super) struct Lattice {
    axes: [Axis; 2],
    /// One row of cells for each row of nodes.
    bands: Buffer<f32>,
    /// The nodes' values, `i` fastest.
    pub values: Buffer<f32>,
}

impl Lattice {
    pub(super) fn new(layout: &Layout, axes: [Axis; 2]) -> Result<Self> {
        Ok(Self {
            bands: Buffer::new(axes[1].nodes() * layout.stride)?,
            values: Buffer::new(axes[0].nodes() * axes[1].nodes())?,
            axes,
        })
    }

    /// Gathers `shares` times `residual` onto the nodes.
    pub(super) fn restrict(
        &mut self,
        machine: &Machine,
        layout: &Layout,
        shares: View<f32>,
        residual: View<f32>,
    ) {
        let ([across, up], bands, values) = (
            &self.axes,
            Out::new(&mut self.bands),
            Out::new(&mut self.values),
        );
        // SAFETY: each task writes its own band and row of nodes, and reads rows of the block.
        machine.each(
            up.nodes(),
            layout.count(),
            #[inline(always)]
            move |node| unsafe {
                let (first, above) = (up.starts[node.saturating_sub(1)], up.after(node));
                for i in (0..layout.cells[0]).step_by(WIDTH) {
                    let mut sum = Floats::zero();
                    for j in first..above.end {
                        let (k, fraction) = (layout.index(i, j), up.fractions[j]);
                        sum = sum
                            + shares.at(k)
                                * residual.at(k)
                                * if j < above.start {
                                    fraction
                                } else {
                                    1.0 - fraction
                                };
                    }
                    bands.put(node * layout.stride + i, sum);
                }
                let (band, row) = (
                    bands.part(node * layout.stride, layout.cells[0]),
                    values.part(node * across.nodes(), across.nodes()),
                );
                let mut carried = 0.0;
                for (n, value) in row.iter_mut().enumerate() {
                    let (mut whole, mut onward) = (0.0, 0.0);
                    for (cell, fraction) in band[across.after(n)]
                        .iter()
                        .zip(&across.fractions[across.after(n)])
                    {
                        (whole, onward) = (whole + cell, onward + cell * fraction);
                    }
                    (*value, carried) = (carried + (whole - onward), onward);
                }
            },
        );
    }

    /// Interpolates the nodes' values to the cells, and adds them there.
    pub(super) fn prolong(&mut self, machine: &Machine, layout: &Layout, adder: Adder) {
        let ([across, up], bands, values) = (&self.axes, Out::new(&mut self.bands), &*self.values);
        machine.each(
            up.nodes(),
            layout.count(),
            #[inline(always)]
            move |node| {
                // SAFETY: each task writes its own band.
                let band = unsafe { bands.part(node * layout.stride, layout.cells[0]) };
                for (n, ends) in values[node * across.nodes()..][..across.nodes()]
                    .windows(2)
                    .enumerate()
                {
                    for (cell, fraction) in band[across.after(n)]
                        .iter_mut()
                        .zip(&across.fractions[across.after(n)])
                    {
                        *cell = ends[0] + fraction * (ends[1] - ends[0]);
                    }
                }
            },
        );
        // SAFETY: each task writes its own rows of the block, and only reads the bands.
        machine.each(
            up.nodes() - 1,
            layout.count(),
            #[inline(always)]
            move |node| unsafe {
                for j in up.after(node) {
                    let fraction = up.fractions[j];
                    for i in (0..layout.cells[0]).step_by(WIDTH) {
                        let (low, high): (Floats, Floats) = (
                            bands.at(node * layout.stride + i),
                            bands.at((node + 1) * layout.stride + i),
                        );
                        adder.add(layout.index(i, j), low + (high - low) * fraction);
                    }
                }
            },
        );
    }
}
