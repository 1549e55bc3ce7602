//! The depths of `blending.rs`, as traced numbers. The functions have the same names as there.

use super::TracedBlocks;
use super::covers::{Covers, TracedCover};
use crate::compute::try_vec;
use crate::error::Result;
use crate::mesh::layout::Layout;
use crate::mesh::metrics::TracedMetrics;
use crate::mesh::point::{dot, lerp, norm, plain, sub};
use crate::overset::blending::{
    Blending, CLEAR, CLEARLY_FINER, NO_CLAIM, Solvability, WALL_REACH, face_below, overset_sides,
    owned_wall_cells,
};
use crate::overset::masks::FRINGE_DEPTH;
use crate::tracing::{Real, Traced, Vector, total};

fn smoothstep(x: Traced) -> Traced {
    let rise = x.value().clamp(0.0, 1.0);
    x.mapped(rise * rise * (3.0 - 2.0 * rise), 6.0 * rise * (1.0 - rise))
}

/// Arrays hold all blocks.
pub(super) struct Depths<'a, 't> {
    blocks: TracedBlocks<'a, 't>,
    covers: &'a Covers<'a, 't>,
    size: Vec<Traced<'t>>,
    area: Vec<Traced<'t>>,
    rim_distance: Vec<Traced<'t>>,
    clearance: Vec<Traced<'t>>,
    depth: Vec<Traced<'t>>,
    pub ramp: Vec<Traced<'t>>,
    pub overlap: f64,
}

impl<'a, 't> Depths<'a, 't> {
    pub(super) fn new(
        blocks: TracedBlocks<'a, 't>,
        covers: &'a Covers<'a, 't>,
        blending: &Blending,
        cells: Solvability,
    ) -> Result<Self> {
        let filled = |value: f64| try_vec(Traced::from(value), blocks.composite.len);
        let copied = |values: &[f64]| {
            let mut copy = filled(0.0)?;
            (copy.iter_mut().zip(values)).for_each(|(out, &value)| *out = value.into());
            Result::Ok(copy)
        };
        let sizes = &blending.sizes;
        let [size, area, rim_distance] =
            [&*sizes.size, &sizes.area, &sizes.rim_distance].map(copied);
        let mut depths = Self {
            blocks,
            covers,
            size: size?,
            area: area?,
            rim_distance: rim_distance?,
            clearance: filled(0.0)?,
            depth: filled(NO_CLAIM)?,
            ramp: filled(0.0)?,
            overlap: blending.ramps().overlap,
        };
        for metrics in blocks
            .metrics
            .iter()
            .filter(|metrics| metrics.varies_as_added())
        {
            depths.measure(metrics, 1.0 / blocks.composite.diameter());
        }
        depths.find_clearances(blending, cells);
        depths.find_claims();
        depths.find_depths();
        depths.find_ramps();
        Ok(depths)
    }

    fn measure(&mut self, metrics: &TracedMetrics<'_, 't>, unit: f64) {
        let (layout, tape) = (&metrics.block.layout, self.blocks.tape);
        for k in layout.indices() {
            // Until the ramps are found, their array holds the cell's length along `j`.
            let [along, up] = tape.condensed(|| metrics.axes(k).map(|axis| norm(axis) * unit));
            (self.size[layout.offset + k], self.ramp[layout.offset + k]) = (along.max(up), up);
            self.area[layout.offset + k] = metrics.volume(k) * (unit * unit);
        }
        let (distances, heights) = (
            &mut self.rim_distance[layout.range()],
            layout.own(&self.ramp),
        );
        distances.fill((-NO_CLAIM).into());
        for side in overset_sides(metrics.block) {
            for edge in &layout.edges[side as usize] {
                let height = |depth| match side.axis() {
                    0 => norm(metrics.axes(edge.at(depth))[0]) * unit,
                    _ => heights[edge.at(depth)],
                };
                let mut distance = -total((0..FRINGE_DEPTH).map(height));
                for depth in 0..layout.cells[side.axis()] as isize {
                    let (least, height) = (&mut distances[edge.at(depth)], height(depth));
                    *least = least.min(distance + height * 0.5);
                    distance = distance + height;
                }
            }
        }
    }

    fn find_clearances(&mut self, blending: &Blending, cells: Solvability) {
        let (blocks, composite) = (self.blocks, self.blocks.composite);
        for (b, metrics) in blocks.metrics.iter().enumerate() {
            let (block, layout) = (metrics.block, &metrics.block.layout);
            let own = self.clearance[layout.range()].iter_mut();
            (own.zip(cells.clearances(b, layout))).for_each(|(out, open)| *out = open.into());
            for (d, line, reach) in blending.sizes.near_sides(composite, block) {
                for k in layout.indices() {
                    let mut offset = Vector::default();
                    offset[d] = line - metrics.centre(k)[d];
                    if offset[d].value().abs() < reach {
                        self.clear_of(metrics, k, || offset);
                    }
                }
            }
        }
        for cover in &self.covers.list {
            let [own, other] =
                [cover.plain.block, cover.plain.other].map(|b| &blocks.metrics[b as usize]);
            let k = cover.plain.index as usize - own.block.layout.offset;
            for side in other.block.body_walls() {
                self.clear_of(own, k, || {
                    let (first, along) = face_below(other.block, side, cover.place[0]);
                    let foot = lerp(other.vertex(first), other.vertex(first + 1), along);
                    sub(blocks.image(foot, plain(own.centre(k))), own.centre(k))
                });
            }
        }
    }

    fn clear_of(
        &mut self,
        metrics: &TracedMetrics<'_, 't>,
        k: usize,
        offset: impl Fn() -> Vector<'t>,
    ) {
        let clearance = &mut self.clearance[metrics.block.layout.offset + k];
        [*clearance] = self.blocks.tape.condensed(|| {
            let (offset, [along, up]) = (offset(), metrics.axes(k));
            let step = dot(along, offset).abs().max(dot(up, offset).abs());
            [clearance.min(dot(offset, offset) / step - WALL_REACH)]
        });
    }

    fn find_claims(&mut self) {
        let composite = self.blocks.composite;
        for (b, k) in composite.cells() {
            self.depth[composite.blocks[b].layout.offset + k] = Traced::default();
        }
        for cover in &self.covers.list {
            let index = cover.plain.index as usize;
            [self.depth[index]] = self.blocks.tape.condensed(|| {
                let coarser = cover.sample(&self.area) / self.area[index] - 1.0;
                if coarser.value() >= 0.0 {
                    return [self.depth[index]];
                }
                let by_size = coarser * (self.overlap / (1.0 - CLEARLY_FINER));
                [self.depth[index].min(by_size.max(-self.room(cover)))]
            });
        }
        owned_wall_cells(composite).for_each(|index| self.depth[index] = Traced::default());
        for (claim, &clearance) in self.depth.iter_mut().zip(&self.clearance) {
            *claim = claim.min((clearance - 1.0) * self.overlap);
        }
    }

    fn room(&self, cover: &TracedCover<'_, 't>) -> Traced<'t> {
        let clearance = cover.sample(&self.clearance);
        let clearance = clearance * (CLEAR / (CLEAR - clearance).max(1e-6.into()));
        let from_walls = clearance * cover.sample(&self.size);
        from_walls.min(cover.sample(&self.rim_distance)) / self.size[cover.plain.index as usize]
    }

    fn find_depths(&mut self) {
        let overlap = self.overlap;
        for layout in self
            .blocks
            .composite
            .blocks
            .iter()
            .map(|block| &block.layout)
        {
            let (claims, spare) = (
                &mut self.depth[layout.range()],
                &mut self.ramp[layout.range()],
            );
            spread(layout, overlap as usize, claims, spare);
        }
        for (depth, &clearance) in self.depth.iter_mut().zip(&self.clearance) {
            let limit = match clearance.value() < CLEAR {
                true => clearance,
                false => overlap.into(),
            };
            *depth = (*depth + overlap).max((-overlap).into()).min(limit);
        }
    }

    fn find_ramps(&mut self) {
        let rims = self.rim_distance.iter().zip(&self.size);
        for ((ramp, &depth), (&distance, &size)) in self.ramp.iter_mut().zip(&self.depth).zip(rims)
        {
            *ramp = depth.min(distance / size) / self.overlap;
        }
        for cover in &self.covers.list {
            let index = cover.plain.index as usize;
            if self.ramp[index].value() > 0.0 {
                [self.ramp[index]] = self.blocks.tape.condensed(|| {
                    let across = self.rim_distance[index] / cover.sample(&self.size);
                    [self.ramp[index].min(across / self.overlap)]
                });
            }
        }
    }

    pub(super) fn fitness(&self, cover: &TracedCover<'_, 't>) -> Traced<'t> {
        let other = &self.blocks.composite.blocks[cover.plain.other as usize];
        let depth = overset_sides(other).fold(cover.sample(&self.depth), |depth, side| {
            let (place, count) = (cover.place[side.axis()], other.layout.cells[side.axis()]);
            let from_side = match side.is_high() {
                true => (count as f64 - 0.5) - place,
                false => place + 0.5,
            };
            depth.min(from_side - FRINGE_DEPTH as f64)
        });
        smoothstep(depth + (1.0 - self.overlap.min(2.0)))
    }

    pub(super) fn interpolated(&self, index: usize) -> Traced<'t> {
        let fading = 1.0 - smoothstep(self.depth[index] * (2.0 / self.overlap));
        fading * total(self.covers.of(index).map(|cover| self.fitness(cover))).min(1.0.into())
    }
}

fn spread<'t>(layout: &Layout, rounds: usize, claims: &mut [Traced<'t>], spare: &mut [Traced<'t>]) {
    let (up, diagonal) = (layout.stride, std::f64::consts::SQRT_2);
    for _ in 0..rounds.min(layout.cells[0] + layout.cells[1]) {
        layout.wrap(claims);
        for k in layout.indices() {
            spare[k] = claims[k];
            // No claim is above zero, so none can raise this one.
            if claims[k].value() > -1.0 {
                continue;
            }
            let beside = [k - 1, k + 1, k - up, k + up].map(|k| claims[k] - 1.0);
            let across =
                [k - up - 1, k - up + 1, k + up - 1, k + up + 1].map(|k| claims[k] - diagonal);
            spare[k] = Traced::highest([claims[k]].into_iter().chain(beside).chain(across));
        }
        layout.indices().for_each(|k| claims[k] = spare[k]);
    }
}
