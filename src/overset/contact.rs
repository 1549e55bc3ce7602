//! The walls that a body may touch, and their nearest points.
//!
//! In a narrow gap there is no room for an overlap. So where contact is allowed, other bodies and
//! the domain's walls cut no holes in a body's block: they cut its cells, as `mesh/immersion.rs` says.

use super::composite::Composite;
use crate::mesh::Side;
use crate::mesh::block::Block;
use crate::mesh::contour::{Contour, Nearest};
use crate::mesh::immersion::{CutCell, Foot};
use crate::mesh::point::{Point, add, dot, lerp, sub};

/// A cell is not solved once its centre is this many cells behind a wall. Up to there it can come
/// into the fluid within a step, or serve a window that is centred on the wall.
const BURIED: f64 = 2.0;
/// The layers on a body's own wall are solved whatever covers them, as its loads need them. So are as
/// many beyond its roughness. Two bodies that touch each have that gap in their own cells, and if each
/// took the gap's far side from the other, nothing would fix the pressure in it.
const WALL_LAYERS: usize = 3;

/// What the host has chosen about contact.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Contact {
    /// To the fluid, no gap is narrower than this.
    pub roughness: f64,
    /// Which sides of the background are walls.
    pub floors: [bool; 4],
}

/// A body's wall, or a side of the background.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Wall {
    pub block: usize,
    pub side: Side,
}

/// Whether cell `k` is in the first layers on a wall that may touch.
pub(super) fn is_on_own_wall(block: &Block, k: usize) -> bool {
    block.contours.iter().any(|wall| {
        let ([_, j], rows) = (block.layout.position(k), block.layout.cells[1]);
        WALL_LAYERS + wall.rough_layers > if wall.side.is_high() { rows - 1 - j } else { j }
    })
}

/// Whether the cell of `block` is too deep in a solid to be solved.
pub(super) fn is_buried(block: &Block, cut: &CutCell) -> bool {
    cut.depth > BURIED && !is_on_own_wall(block, cut.cell)
}

impl Composite {
    /// Whether `side` of the background is immersed in `block`, and cuts no holes in it.
    pub(super) fn is_floor_of(&self, block: &Block, side: Side) -> bool {
        let is_floor = self
            .contact
            .is_some_and(|contact| contact.floors[side as usize]);
        is_floor && block.may_touch() && !block.joined.contains(&Some(side))
    }

    /// The contour of a body's `wall`, and a laboratory `point` in its frame.
    #[inline(always)]
    fn beside(&self, wall: Wall, point: Point) -> Option<(&Contour, Point)> {
        let block = &self.blocks[wall.block];
        let contour = (block.contours.iter()).find(|contour| contour.side == wall.side)?;
        if self.period == [0.0; 2] {
            return Some((contour, block.frame.unplace(point)));
        }
        let middle =
            (contour.solid).map_or(contour.points[contour.pieces() / 2], |solid| solid.centre());
        let image = self.image(point, block.frame.place(middle));
        Some((contour, block.frame.unplace(image)))
    }

    /// The point of `wall` that is nearest to `point`, unless that is further out in the fluid than
    /// `reach`. All is in the laboratory, and in the periodic image that holds `point`.
    pub(crate) fn nearest_on(&self, wall: Wall, point: Point, reach: f64) -> Option<Nearest> {
        let block = &self.blocks[wall.block];
        let Some(lines) = &block.lines else {
            let (contour, own) = self.beside(wall, point)?;
            return contour.nearest(own, reach).map(|nearest| Nearest {
                point: add(point, block.frame.turn(sub(nearest.point, own))),
                normal: block.frame.turn(nearest.normal),
                ..nearest
            });
        };
        let (axis, domain) = (wall.side.axis(), self.extents[wall.block]);
        let (mut foot, mut normal) = (point, [0.0; 2]);
        foot[axis] = domain.at(wall.side);
        normal[axis] = if wall.side.is_high() { -1.0 } else { 1.0 };
        let distance = dot(sub(point, foot), normal);
        (distance <= reach).then(|| {
            let (lines, m) = (
                &lines[1 - axis],
                self.nearest_background_cell(point)[1 - axis],
            );
            let along = self.image(point, domain.centre())[1 - axis];
            Nearest {
                distance,
                point: foot,
                normal,
                place: m as f64 + ((along - lines[m]) / (lines[m + 1] - lines[m])).clamp(0.0, 1.0),
            }
        })
    }

    /// Of the walls that block `b` may touch, the one that is likeliest to be nearest to `point`, and
    /// a bound below the distances of all others.
    fn likeliest_wall(&self, b: usize, point: Point) -> Option<(Wall, f64)> {
        let (mut likeliest, [mut least, mut next]) = (None, [f64::INFINITY; 2]);
        for &wall in &self.near_walls[b] {
            let beside = self.beside(wall, point);
            let bound = beside.map_or(f64::NEG_INFINITY, |(of, own)| of.least_distance(own));
            next = next.min(bound.max(least));
            if bound < least {
                (likeliest, least) = (Some(wall), bound);
            }
        }
        Some((likeliest?, next))
    }

    /// The nearest of the walls that block `b` may touch.
    pub(crate) fn nearest_wall(
        &self,
        b: usize,
        point: Point,
        reach: f64,
    ) -> Option<(Wall, Nearest)> {
        let (first, bound) = self.likeliest_wall(b, point)?;
        let mut best = (self.nearest_on(first, point, reach)).map(|nearest| (first, nearest));
        for &wall in self.near_walls[b].iter().filter(|&&wall| wall != first) {
            let reach = best.map_or(reach, |(_, nearest)| nearest.distance);
            if reach < bound {
                break;
            }
            let found = self.nearest_on(wall, point, reach);
            let nearer = found.filter(|found| best.is_none() || found.distance < reach);
            best = nearer.map(|nearest| (wall, nearest)).or(best);
        }
        best
    }

    /// The foot at `place`, counted in faces from the first vertex of `wall`.
    pub(crate) fn foot(&self, Wall { block, side }: Wall, place: f64) -> Foot {
        let (count, layout) = (self.faces(block, side).len(), &self.blocks[block].layout);
        let after = (place + 0.5) as usize;
        let faces = match layout.wraps[1 - side.axis()] || layout.is_loop(side) {
            true => [(after + count - 1) % count, after % count],
            false => [after.clamp(1, count) - 1, after.min(count - 1)],
        };
        Foot {
            block,
            side,
            faces,
            share: place + 0.5 - after as f64,
        }
    }

    /// The value at a foot, from `values` on all physical faces.
    pub(crate) fn at_foot(&self, values: &[Point], foot: &Foot) -> Point {
        let [first, second] =
            (foot.faces).map(|m| values[self.faces(foot.block, foot.side).start + m]);
        lerp(first, second, foot.share)
    }

    /// Where cell `k` of block `b` takes values from other blocks: at its centre, or on the wall if
    /// that is in a solid.
    #[inline]
    pub(crate) fn wet_centre(&self, b: usize, k: usize) -> Point {
        let block = &self.blocks[b];
        match block.immersion.cell(k) {
            Some(cut) => add(block.centre(k), block.frame.turn(cut.to_fluid)),
            None => block.centre(k),
        }
    }
}
