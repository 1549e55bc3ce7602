//! All blocks together, and searches that know of periodic sides.

use super::contact::{Contact, Wall};
use crate::compute::Cells;
use crate::mesh::Side;
use crate::mesh::block::{Beyond, Block};
use crate::mesh::point::{Point, add, cross, lerp, scale, sub};
use crate::mesh::pose::Bounds;
use crate::tracing::Real;
use std::ops::Range;

/// Points are moved by this much of the thinnest cell before a search, so that one on a grid line
/// falls on the same side of it whatever the units and the round-off.
const NUDGE: Point = [0.7e-6, 0.4e-6];

pub(crate) struct Composite {
    pub blocks: Vec<Block>,
    /// The length of an array that holds all blocks.
    pub len: usize,
    pub background: Option<usize>,
    /// The length of each periodic direction, otherwise zero.
    pub period: Point,
    /// Each block's bounds in the laboratory, as of the last `index`.
    pub extents: Vec<Bounds>,
    /// If contact is allowed, its options, and for each block the walls that are immersed in it.
    pub contact: Option<Contact>,
    pub near_walls: Vec<Vec<Wall>>,
    /// Where each side of each block starts in a list of all physical faces, and the list's length.
    first_faces: Vec<usize>,
    /// Where each block starts in an array of all blocks and in that list, and where the last ends.
    pub(super) starts: [Vec<usize>; 2],
}

/// The interval between increasing `lines` that holds `x`, or is nearest to it.
#[inline]
fn interval(lines: &[f64], x: f64) -> usize {
    let above = lines.partition_point(|&line| line <= x);
    above.clamp(1, lines.len() - 1) - 1
}

/// The same, looking first at the interval `near` and the two beside it.
#[inline(always)]
fn interval_near(lines: &[f64], x: f64, near: usize) -> usize {
    let next = near + usize::from(lines[near + 1] <= x);
    let guess = next.wrapping_sub(usize::from(x < lines[near]));
    match lines.get(guess..guess.wrapping_add(2)) {
        Some(&[low, high]) if low <= x && x < high => guess,
        _ => interval(lines, x),
    }
}

/// The bilinear coordinates, from 0 to 1, of a `point` in the cell with these corners.
#[inline(always)]
pub(super) fn place_in_cell<T: Real>([p, q, r, s]: [[T; 2]; 4], point: [T; 2]) -> [T; 2] {
    let mut within = [T::from(0.5); 2];
    // Newton's method. From the middle, two steps leave a thousandth of a usual cell.
    for _ in 0..2 {
        let (low, high) = (lerp(p, q, within[0]), lerp(s, r, within[0]));
        let (along, up) = (lerp(sub(q, p), sub(r, s), within[1]), sub(high, low));
        let (miss, inverse) = (
            sub(point, lerp(low, high, within[1])),
            cross(along, up).recip(),
        );
        within = add(
            within,
            scale(inverse, [cross(miss, up), cross(along, miss)]),
        );
    }
    within.map(T::saturated)
}

impl Composite {
    pub(crate) fn new(blocks: Vec<Block>) -> Self {
        let background = blocks.iter().position(Block::is_background);
        let period = [0, 1].map(|d| match background.map(|b| &blocks[b]) {
            Some(block) if block.layout.wraps[d] => block.search().bounds().size()[d],
            _ => 0.0,
        });
        let end = blocks.last().map_or(0, |block| block.layout.range().end);
        let len = end.next_multiple_of(Cells::FLAT_ROW);
        let mut first_faces = vec![0];
        for (block, side) in blocks
            .iter()
            .flat_map(|block| Side::ALL.map(|side| (block, side)))
        {
            let physical = block.beyond[side as usize] == Beyond::Nothing;
            first_faces.push(
                first_faces[first_faces.len() - 1]
                    + if physical {
                        block.layout.span(side).len()
                    } else {
                        0
                    },
            );
        }
        let offsets = blocks.iter().map(|block| block.layout.offset);
        let mut composite = Self {
            starts: [
                offsets.chain([end]).collect(),
                first_faces.iter().copied().step_by(4).collect(),
            ],
            first_faces,
            contact: None,
            near_walls: vec![Vec::new(); blocks.len()],
            extents: vec![Bounds::EMPTY; blocks.len()],
            blocks,
            len,
            background,
            period,
        };
        composite.index();
        composite
    }

    /// The part that one side takes of a list of all physical faces.
    #[inline(always)]
    pub(crate) fn faces(&self, b: usize, side: Side) -> Range<usize> {
        self.first_faces[4 * b + side as usize]..self.first_faces[4 * b + side as usize + 1]
    }

    pub(crate) fn face_count(&self) -> usize {
        self.first_faces[self.first_faces.len() - 1]
    }

    /// Every side beyond which there is no fluid, with its block.
    pub(crate) fn physical_sides(&self) -> impl Iterator<Item = (usize, &Block, Side)> + Clone {
        self.blocks
            .iter()
            .enumerate()
            .flat_map(|(b, block)| block.physical_sides().map(move |side| (b, block, side)))
    }

    /// The block and index of every cell.
    pub(crate) fn cells(&self) -> impl Iterator<Item = (usize, usize)> + '_ {
        let blocks = self.blocks.iter().enumerate();
        blocks.flat_map(|(b, block)| block.layout.indices().map(move |k| (b, k)))
    }

    /// The cell with the largest `size(block, index among all blocks)`, named for a message.
    pub(crate) fn describe_largest(&self, size: impl Fn(&Block, usize) -> f64) -> String {
        let size = |&(b, k): &(usize, usize)| {
            size(&self.blocks[b], self.blocks[b].layout.offset + k).abs()
        };
        let largest = self.cells().max_by(|a, b| size(a).total_cmp(&size(b)));
        let (b, k) = largest.unwrap_or_default();
        format!("block {b}, {}", self.blocks[b].describe(k))
    }

    /// The smallest cell's area.
    pub(crate) fn smallest_area(&self) -> f64 {
        let areas = self.blocks.iter().map(|block| block.metrics.volumes[0]);
        areas.fold(f64::INFINITY, f64::min)
    }

    /// The largest cell's area.
    pub(crate) fn largest_area(&self) -> f64 {
        let areas = self.blocks.iter().map(|block| block.metrics.volumes[1]);
        areas.fold(0.0, f64::max)
    }

    /// The diagonal of the largest block.
    pub(crate) fn diameter(&self) -> f64 {
        let diagonals = self.blocks.iter().map(|block| block.diameter);
        diagonals.fold(0.0, f64::max)
    }

    /// Prepares for searches after blocks have moved.
    pub(crate) fn index(&mut self) {
        for (block, extent) in self.blocks.iter_mut().zip(&mut self.extents) {
            block.index_cells();
            *extent = block.search().bounds().mapped(|own| block.frame.place(own));
        }
    }

    /// The periodic image of `point` that is closest to `near`.
    #[inline(always)]
    pub(crate) fn image(&self, mut point: Point, near: Point) -> Point {
        for d in 0..2 {
            if self.period[d] > 0.0 && (point[d] - near[d]).abs() > 0.5 * self.period[d] {
                point[d] -= ((point[d] - near[d]) / self.period[d]).round() * self.period[d];
            }
        }
        point
    }

    /// The shifts by whole periods that make `region` meet `target`.
    pub(crate) fn shifts(
        &self,
        region: Bounds,
        target: Bounds,
    ) -> impl Iterator<Item = Point> + '_ {
        let nearest = sub(
            self.image(region.centre(), target.centre()),
            region.centre(),
        );
        let turns = |d: usize| if self.period[d] > 0.0 { -1..=1 } else { 0..=0 };
        turns(0)
            .flat_map(move |x| turns(1).map(move |y| [f64::from(x), f64::from(y)]))
            .map(move |[x, y]| add(nearest, [x * self.period[0], y * self.period[1]]))
            .filter(move |&shift| region.shifted(shift).meets(&target))
    }

    /// The background's bounds, without end in its periodic directions.
    pub(crate) fn domain(&self) -> Option<Bounds> {
        let mut domain = self.extents[self.background?];
        for d in (0..2).filter(|&d| self.period[d] > 0.0) {
            (domain.min[d], domain.max[d]) = (f64::NEG_INFINITY, f64::INFINITY);
        }
        Some(domain)
    }

    /// The background's cell that holds a point, or is nearest to it.
    pub(crate) fn nearest_background_cell(&self, point: Point) -> [usize; 2] {
        let b = self.background.unwrap_or(0);
        let lab = self.image(point, self.extents[b].centre());
        let lines = self.blocks[b].lines.as_ref();
        lines.map_or([0; 2], |lines| [0, 1].map(|d| interval(&lines[d], lab[d])))
    }

    /// The cell of block `b` that holds a laboratory point.
    #[inline(always)]
    pub(crate) fn locate(
        &self,
        b: usize,
        point: Point,
        hint: Option<[usize; 2]>,
    ) -> Option<[usize; 2]> {
        let block = &self.blocks[b];
        let nudged = add(point, scale(block.metrics.thinnest, NUDGE));
        let lab = self.image(nudged, self.extents[b].centre());
        let Some(lines) = &block.lines else {
            return block.search().locate(
                &block.layout,
                &block.metrics,
                block.frame.unplace(lab),
                hint,
            );
        };
        let near = hint.unwrap_or_default();
        let inside = |d: usize| {
            self.period[d] > 0.0
                || (self.extents[b].min[d]..=self.extents[b].max[d]).contains(&lab[d])
        };
        if !(inside(0) && inside(1)) {
            return None;
        }
        Some([
            interval_near(&lines[0], lab[0], near[0]),
            interval_near(&lines[1], lab[1], near[1]),
        ])
    }

    /// Where a laboratory point in `cell` of block `b` lies, counted in cells from the centre of the
    /// block's first. The count is bilinear within a cell, and continuous from one to the next.
    #[inline(always)]
    pub(crate) fn place_in(&self, b: usize, cell: [usize; 2], point: Point) -> [f64; 2] {
        let block = &self.blocks[b];
        let lab = self.image(point, self.extents[b].centre());
        let within = if let Some(lines) = &block.lines {
            let along = |d: usize| {
                let (low, high) = (lines[d][cell[d]], lines[d][cell[d] + 1]);
                ((lab[d] - low) / (high - low)).saturated()
            };
            [along(0), along(1)]
        } else {
            let k = block.layout.index(cell[0], cell[1]);
            place_in_cell(
                block.metrics.corners(&block.layout, k),
                block.frame.unplace(lab),
            )
        };
        add(cell.map(|n| f64::from(n as u32) - 0.5), within)
    }

    /// Visits each cell in some `rows` of block `b` whose centre or a periodic image of it
    /// lies in `region`. `visit` gets the cell's index and that image.
    pub(crate) fn visit_cells(
        &self,
        b: usize,
        rows: Range<usize>,
        region: Bounds,
        mut visit: impl FnMut(usize, Point),
    ) {
        let block = &self.blocks[b];

        for shift in self.shifts(region, self.extents[b]) {
            let shifted = region.shifted(shift);
            // Where the region holds all the block, a plain loop is much faster than the tree.
            let extent = self.extents[b];
            if shifted.holds(extent.min) && shifted.holds(extent.max) {
                for k in rows.clone().flat_map(|j| block.layout.row(j)) {
                    visit(k, sub(block.centre(k), shift));
                }
                continue;
            }
            let own = shifted.mapped(|lab| block.frame.unplace(lab));
            block
                .search()
                .visit(&block.layout, &own, &rows, &mut |[i, j]| {
                    let k = block.layout.index(i, j);
                    let centre = block.centre(k);
                    if shifted.holds(centre) {
                        visit(k, sub(centre, shift));
                    }
                    false
                });
        }
    }
}
