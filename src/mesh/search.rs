//! Finds the cell that holds a point: a short walk from a hint, else a tree of bounding boxes.

use super::layout::Layout;
use super::metrics::Metrics;
use super::point::{Point, cross, dot, sub};
use super::pose::Bounds;
use crate::compute::try_vec;
use crate::error::Result;
use std::ops::Range;

/// Cells along each side of a leaf.
const LEAF: usize = 4;
const LONGEST_WALK: usize = 12;

struct Tier {
    counts: [usize; 2],
    boxes: Vec<Bounds>,
}

/// A quadtree over a block's index space, in the block's own frame.
pub(crate) struct Search {
    /// Leaves first.
    tiers: Vec<Tier>,
    /// The square of how far the block reaches from the middle of its bounds.
    reach: f64,
    revision: u64,
}

/// The crossing rule, which gives a point on a shared edge to exactly one polygon.
#[inline(always)]
pub(crate) fn crosses_ray(a: Point, b: Point, from: Point) -> bool {
    let (low, high) = if a[1] < b[1] { (a, b) } else { (b, a) };
    low[1] <= from[1] && from[1] < high[1] && cross(sub(high, low), sub(from, low)) > 0.0
}

impl Search {
    pub(super) fn new(layout: &Layout) -> Result<Self> {
        let mut counts = layout.cells.map(|n| n.div_ceil(LEAF));
        let mut tiers = Vec::new();
        loop {
            tiers.push(Tier {
                counts,
                boxes: try_vec(Bounds::EMPTY, counts[0] * counts[1])?,
            });
            if counts == [1, 1] {
                return Ok(Self {
                    tiers,
                    reach: 0.0,
                    revision: 0,
                });
            }
            counts = counts.map(|n| n.div_ceil(2));
        }
    }

    pub(super) fn fits(&self, revision: u64) -> bool {
        self.revision == revision
    }

    pub(super) fn refit(&mut self, layout: &Layout, metrics: &Metrics, revision: u64) {
        if std::mem::replace(&mut self.revision, revision) == revision {
            return;
        }
        let Tier { counts, boxes } = &mut self.tiers[0];
        for (leaf, bounds) in boxes.iter_mut().enumerate() {
            let [columns, rows] = leaf_cells(layout, [leaf % counts[0], leaf / counts[0]]);
            // The outline of a patch of unfolded cells bounds all of it.
            let sides =
                (columns.start..=columns.end).flat_map(|i| [(i, rows.start), (i, rows.end)]);
            let ends =
                (rows.start + 1..rows.end).flat_map(|j| [(columns.start, j), (columns.end, j)]);
            *bounds = Bounds::around(
                sides
                    .chain(ends)
                    .map(|(i, j)| metrics.vertex(layout.index(i, j))),
            );
        }
        for tier in 1..self.tiers.len() {
            let (below, above) = self.tiers.split_at_mut(tier);
            let (fine, coarse) = (&below[tier - 1], &mut above[0]);
            coarse.boxes.fill(Bounds::EMPTY);
            for (j, row) in fine.boxes.chunks_exact(fine.counts[0]).enumerate() {
                for (i, bounds) in row.iter().enumerate() {
                    let parent = &mut coarse.boxes[j / 2 * coarse.counts[0] + i / 2];
                    *parent = parent.union(*bounds);
                }
            }
        }
        let ([ni, nj], middle) = (layout.cells, self.bounds().centre());
        let sides = (0..=ni).flat_map(|i| [(i, 0), (i, nj)]);
        let outline = sides.chain((1..nj).flat_map(|j| [(0, j), (ni, j)]));
        let offsets = outline.map(|(i, j)| sub(metrics.vertex(layout.index(i, j)), middle));
        self.reach = offsets
            .map(|offset| dot(offset, offset))
            .fold(0.0, f64::max)
            * (1.0 + 1e-9);
    }

    /// The bounds of the whole block.
    pub(crate) fn bounds(&self) -> Bounds {
        self.tiers[self.tiers.len() - 1].boxes[0]
    }

    /// Visits the cells in `rows` of every leaf that meets `region`, until `visit` returns true.
    pub(crate) fn visit(
        &self,
        layout: &Layout,
        region: &Bounds,
        rows: &Range<usize>,
        visit: &mut impl FnMut([usize; 2]) -> bool,
    ) -> bool {
        self.descend(layout, self.tiers.len() - 1, [0, 0], region, rows, visit)
    }

    fn descend(
        &self,
        layout: &Layout,
        tier: usize,
        [i, j]: [usize; 2],
        region: &Bounds,
        rows: &Range<usize>,
        visit: &mut impl FnMut([usize; 2]) -> bool,
    ) -> bool {
        let Tier { counts, boxes } = &self.tiers[tier];
        let height = LEAF << tier;
        let in_rows = j * height < rows.end && rows.start < (j + 1) * height;
        if !in_rows || i >= counts[0] || j >= counts[1] || !boxes[j * counts[0] + i].meets(region) {
            return false;
        }
        if tier == 0 {
            let [columns, own] = leaf_cells(layout, [i, j]);
            return (own.start.max(rows.start)..own.end.min(rows.end))
                .any(|j| columns.clone().any(|i| visit([i, j])));
        }
        (0..4).any(|child| {
            self.descend(
                layout,
                tier - 1,
                [2 * i + child % 2, 2 * j + child / 2],
                region,
                rows,
                visit,
            )
        })
    }

    /// The cell that holds `point`. The answer does not depend on `hint`.
    pub(crate) fn locate(
        &self,
        layout: &Layout,
        metrics: &Metrics,
        point: Point,
        hint: Option<[usize; 2]>,
    ) -> Option<[usize; 2]> {
        let offset = sub(point, self.bounds().centre());
        if !self.bounds().holds(point) || dot(offset, offset) > self.reach {
            return None;
        }
        let corners = |[i, j]: [usize; 2]| metrics.corners(layout, layout.index(i, j));
        let holds = |c: &[Point; 4]| {
            (0..4).fold(false, |inside, e| {
                inside ^ crosses_ray(c[e], c[(e + 1) % 4], point)
            })
        };
        let mut walker = hint;
        for _ in 0..LONGEST_WALK {
            let Some(cell) = walker else { break };
            let c = corners(cell);
            let outside = |e: usize| {
                metrics.handedness() * cross(sub(c[(e + 1) % 4], c[e]), sub(point, c[e])) < 0.0
            };
            let by = [
                isize::from(outside(1)) - isize::from(outside(3)),
                isize::from(outside(2)) - isize::from(outside(0)),
            ];
            if by == [0, 0] && holds(&c) {
                return Some(cell);
            }
            let next = [0, 1].map(|axis| {
                layout
                    .shifted(axis, cell[axis], by[axis])
                    .unwrap_or(cell[axis])
            });
            walker = (next != cell).then_some(next);
        }
        let mut found = None;
        self.visit(
            layout,
            &Bounds {
                min: point,
                max: point,
            },
            &(0..layout.cells[1]),
            &mut |cell| {
                found = holds(&corners(cell)).then_some(cell);
                found.is_some()
            },
        );
        found
    }
}

fn leaf_cells(layout: &Layout, leaf: [usize; 2]) -> [Range<usize>; 2] {
    [0, 1].map(|axis| leaf[axis] * LEAF..layout.cells[axis].min((leaf[axis] + 1) * LEAF))
}
