//! Conservation of volume across the overlaps.
//!
//! Each block conserves volume, but interpolation between blocks does not. The *leak* of an
//! enclosure is all that leaves it, through its outline on the background and through the walls and
//! open sides within. One more equation for each enclosure sets that to zero, and its unknown is a
//! source that is spread over the overlaps inside. If an enclosure takes up a whole closed domain, its
//! leak is given by the boundaries. It has the source all the same, so that nothing jumps when a
//! moving enclosure comes to fill the domain.

use super::decay::Decay;
use super::leaks::Fluxes;
use super::tableau::Step;
use crate::compute::{Cells, Doubles, Machine};
use crate::flow::state::Fields;
use crate::mesh::block::Block;
use crate::operators::cells::CellMetrics;
use crate::overset::{Composite, Enclosures};

/// Weighted sums over one enclosure.
#[derive(Clone, Copy, Default)]
struct Sums {
    /// The net inflow that the cells lack.
    lacking: f64,
    /// The integral of the source's shape.
    overlap: f64,
    area: f64,
}

/// A rectangle of one block's cells that lies in an enclosure.
struct Region {
    enclosure: usize,
    block: usize,
    first: usize,
    counts: [usize; 2],
    sums: [f64; 3],
}

impl Region {
    fn cells<'a>(&self, machine: &'a Machine, block: &Block) -> Cells<'a> {
        Cells::new(machine, self.first, block.layout.stride, self.counts)
    }
}

pub(super) struct Conservation {
    /// In the order of the blocks.
    regions: Vec<Region>,
    leaks: Vec<f64>,
    sums: Vec<Sums>,
}

impl Conservation {
    pub(super) fn new(composite: &Composite) -> Self {
        Self {
            regions: Vec::with_capacity(5 * composite.blocks.len()),
            leaks: Vec::with_capacity(composite.blocks.len()),
            sums: Vec::with_capacity(composite.blocks.len()),
        }
    }

    /// Adds to the continuity `residual` the sources with which its removal also removes the leaks.
    /// Like a cell's net outflow, a leak decays.
    pub(super) fn enforce(
        &mut self,
        step: &Step,
        composite: &Composite,
        new: &Fields,
        residual: &mut [f64],
    ) {
        let (setup, old) = (step.inputs.setup, &step.old.derived);
        let weights = &*step.old.connectivity.weights;
        if composite.blocks.len() == 1 {
            return;
        }
        let fluxes = Fluxes {
            setup,
            composite,
            weights,
            fields: new,
        };
        fluxes.find_leaks(step.inputs.machine, &old.enclosures, &mut self.leaks);
        let kept = Decay::of(step).kept_of_leak(composite);
        for (leak, earlier) in self.leaks.iter_mut().zip(&old.leaks) {
            *leak -= kept * earlier;
        }
        self.add_sources(step, composite, residual, |block| {
            let weights = block.layout.read(weights);
            #[inline(always)]
            move |k| [weights.at(k); 2]
        });
    }

    /// The largest net inflow that the residual of `enforce` asks of one enclosure or of all together,
    /// once its `mean` over the domain is taken off.
    pub(super) fn largest_leak(&self, mean: f64) -> f64 {
        let (mut largest, mut total) = (0.0f64, 0.0f64);
        for (leak, sums) in self.leaks.iter().zip(&self.sums) {
            if sums.overlap > 0.0 {
                let left = leak + mean * sums.area;
                (largest, total) = (largest.max(left.abs()), total + left);
            }
        }
        largest.max(total.abs())
    }

    /// Adapts the `source` of a projection to Poisson's equation, which has no such sources and
    /// leaks. What it sends out of an enclosure is the sum of its source by its own `weights`. A
    /// difference from the sum by the partition of unity would reach the pressure of the whole domain.
    pub(super) fn balance(
        &mut self,
        step: &Step,
        composite: &Composite,
        weights: &[f32],
        source: &mut [f64],
    ) {
        self.leaks.fill(0.0);
        self.add_sources(step, composite, source, |block| {
            let own = block.layout.read(weights);
            let partition = block.layout.read(&step.old.connectivity.weights);
            #[inline(always)]
            move |k| [own.at(k).widen() - partition.at(k), own.at(k).widen()]
        });
    }

    /// Adds to `residual` the source that cancels each enclosure's leak and its sum of the residual.
    /// For each block, `weights` gives the kernel of the weights in that sum and in the source's.
    #[inline(always)]
    fn add_sources<'a, K: Fn(usize) -> [Doubles; 2] + Sync + Copy>(
        &mut self,
        step: &Step<'a>,
        composite: &'a Composite,
        residual: &mut [f64],
        weights: impl Fn(&'a Block) -> K + Sync,
    ) {
        let (machine, decay) = (step.inputs.machine, Decay::of(step));
        let (partition, enclosures) = (
            &*step.old.connectivity.weights,
            &step.old.derived.enclosures,
        );
        list_regions(composite, enclosures, &mut self.regions);
        machine.each_item(&mut self.regions, composite.len, |_, region| {
            let block = &composite.blocks[region.block];
            let (weights, area) = (weights(block), block.layout.read(&block.metrics.volume));
            let (residual, shape) = (block.layout.read(residual), shape(decay, block, partition));
            region.sums = region.cells(machine, block).sum(
                #[inline(always)]
                move |k| {
                    let ([of_residual, of_source], area) = (weights(k), area.at(k));
                    [
                        of_residual * area * residual.at(k),
                        of_source * area * shape(k),
                        of_source * area,
                    ]
                },
            );
        });
        self.sums.clear();
        self.sums.resize(self.leaks.len(), Sums::default());
        for region in &self.regions {
            self.sums[region.enclosure].lacking += region.sums[0];
            self.sums[region.enclosure].overlap += region.sums[1];
            self.sums[region.enclosure].area += region.sums[2];
        }
        composite.each_block(
            machine,
            composite.by_blocks(residual),
            |b, block, residual| {
                let first = self.regions.partition_point(|region| region.block < b);
                for region in self.regions[first..]
                    .iter()
                    .take_while(|region| region.block == b)
                {
                    let Sums {
                        lacking, overlap, ..
                    } = self.sums[region.enclosure];
                    if overlap > 0.0 {
                        let strength = -(self.leaks[region.enclosure] + lacking) / overlap;
                        let (cells, shape) =
                            (region.cells(machine, block), shape(decay, block, partition));
                        cells.update(
                            [residual],
                            #[inline(always)]
                            move |k, [residual]| {
                                [residual + cells.within_row(k).keep(shape(k)) * strength]
                            },
                        );
                    }
                }
            },
        );
    }
}

/// What a unit source adds to the cells' net outflows, over their areas. Its rate is `weight (1 -
/// weight)`, and it decays with those outflows, so a steady flow does not depend on the step.
#[inline(always)]
fn shape<'a>(
    decay: Decay,
    block: &'a Block,
    weights: &'a [f64],
) -> impl Fn(usize) -> Doubles + Sync + Copy + 'a {
    let (weights, metrics) = (block.layout.read(weights), CellMetrics::<false>::of(block));
    #[inline(always)]
    move |k| {
        let weight = weights.at(k);
        let rate = weight - weight * weight;
        // Most cells are far from any overlap.
        if !rate.is_positive().any() {
            return Doubles::zero();
        }
        let time = decay.in_cell(metrics.volume(k), metrics.diagonal(k));
        weight.is_positive().keep(rate * time)
    }
}

/// Lists the cells of the enclosures: each body's whole block, and rectangles of the background.
fn list_regions(composite: &Composite, enclosures: &Enclosures, regions: &mut Vec<Region>) {
    regions.clear();
    for (b, block) in composite.blocks.iter().enumerate() {
        let layout = &block.layout;
        let region = |enclosure, [first, counts]: [[usize; 2]; 2]| Region {
            enclosure,
            block: b,
            first: layout.index(first[0], first[1]),
            counts,
            sums: [0.0; 3],
        };
        if !block.is_background() {
            regions.push(region(enclosures.of_block[b], [[0; 2], layout.cells]));
            continue;
        }
        for (n, enclosure) in enclosures.list.iter().enumerate() {
            regions.extend((enclosure.rectangles(layout.cells)).map(|cells| region(n, cells)));
        }
    }
}
