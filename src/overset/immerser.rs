//! Finds how far each vertex of a body's block is from the walls that it may touch, and cuts its cells.

use super::composite::Composite;
use super::contact::Wall;
use super::neighbours::Neighbours;
use crate::compute::Machine;
use crate::mesh::Side;
use crate::mesh::block::Block;
use crate::mesh::contour::Nearest;
use crate::mesh::immersion::Immersion;
use crate::mesh::point::{Point, dot, lerp, norm, scale, sub, unit};
use crate::mesh::pose::Frame;

/// A wall matters to the vertices that are within this many of a block's largest cells.
const REACH: f64 = 3.0;

/// Room to immerse the walls in.
pub(crate) struct Immerser {
    neighbours: Neighbours,
    rooms: Vec<Room>,
    /// The frames and shapes of the blocks when that was last done.
    places: Vec<(Frame, u64)>,
}

/// Room for one block.
#[derive(Default)]
struct Room {
    /// For each vertex, its distance from the walls as the cells see them.
    levels: Vec<f64>,
    /// The block's own, while that is being found.
    immersion: Immersion,
}

impl Immerser {
    pub(crate) fn new(composite: &Composite) -> Self {
        Self {
            neighbours: Neighbours::new(composite.blocks.len()),
            rooms: composite.blocks.iter().map(|_| Room::default()).collect(),
            places: Vec::new(),
        }
    }

    /// Cuts the cells of the bodies' blocks by the walls, where the indexed `composite` has them.
    pub(crate) fn immerse(&mut self, machine: &Machine, composite: &mut Composite) {
        let Some(contact) = composite.contact else {
            return;
        };
        let places = composite
            .blocks
            .iter()
            .map(|block| (block.frame, block.revision));
        if places.clone().eq(self.places.iter().copied()) {
            return;
        }
        self.places.clear();
        self.places.extend(places);
        self.neighbours.update(composite);
        let (count, cells) = (composite.blocks.len(), composite.len);
        for b in 0..count {
            if composite.blocks[b].may_touch() {
                self.list_walls(composite, b);
            }
        }
        let both = (&mut composite.blocks[..], &mut self.rooms[..]);
        machine.each_unit(count, cells, both, |_, (block, room)| {
            block.immersion.restore(&mut block.metrics);
            block.immersion.clear();
            std::mem::swap(&mut block.immersion, &mut room.immersion);
        });
        composite.each_block(machine, &mut self.rooms[..], |b, block, room| {
            if block.may_touch() {
                room.find(composite, b, contact.roughness);
            }
        });
        let both = (&mut composite.blocks[..], &mut self.rooms[..]);
        machine.each_unit(count, cells, both, |_, (block, room)| {
            std::mem::swap(&mut block.immersion, &mut room.immersion);
            block.immersion.cut(&mut block.metrics);
        });
    }

    fn list_walls(&self, composite: &mut Composite, b: usize) {
        let mut walls = std::mem::take(&mut composite.near_walls[b]);
        walls.clear();
        let own = &composite.blocks[b];
        for &block in &self.neighbours.of[b] {
            let other = &composite.blocks[block];
            let bodies = other.contours.iter().map(|contour| contour.side);
            let floors = Side::ALL
                .into_iter()
                .filter(|&side| other.is_background() && composite.is_floor_of(own, side));
            walls.extend(bodies.chain(floors).map(|side| Wall { block, side }));
        }
        composite.near_walls[b] = walls;
    }
}

impl Room {
    fn find(&mut self, composite: &Composite, b: usize, roughness: f64) {
        let block = &composite.blocks[b];
        let longest = |k: usize| block.axes(k).map(|axis| dot(axis, axis));
        let squares = block.layout.indices().flat_map(longest);
        let reach = REACH * squares.fold(0.0, f64::max).sqrt();
        if !self.find_levels(composite, b, reach) {
            return;
        }
        self.keep_gaps_open(block, roughness);
        (self.immersion).find((&block.layout, &block.metrics), &self.levels, |k| {
            let (wall, nearest) = composite.nearest_wall(b, block.centre(k), 2.0 * reach)?;
            // A little beyond the wall, where the other block's cells are sure to begin.
            let lift = (0.01 * block.metrics.thinnest - nearest.distance).max(0.0);
            let to_fluid = block.frame.unturn(scale(lift, nearest.normal));
            Some((composite.foot(wall, nearest.place), to_fluid))
        });
        self.immersion.sunken = sunken_cell(composite, b);
    }

    /// Returns whether any wall is within `reach` of a vertex.
    fn find_levels(&mut self, composite: &Composite, b: usize, reach: f64) -> bool {
        let (block, mut is_near) = (&composite.blocks[b], false);
        let (layout, [ni, nj]) = (&block.layout, block.layout.cells);
        self.levels.clear();
        self.levels.resize(layout.len, reach);
        for &wall in &composite.near_walls[b] {
            for (i, j) in (0..=nj).flat_map(|j| (0..=ni).map(move |i| (i, j))) {
                let k = layout.index(i, j);
                let Some(nearest) = composite.nearest_on(wall, block.vertex(k), reach) else {
                    continue;
                };
                let level = level(composite, wall, (block, [i, j]), nearest);
                (self.levels[k], is_near) = (self.levels[k].min(level), true);
            }
        }
        is_near
    }

    /// Pushes the other walls back, so that they stay `roughness` away from the block's own.
    fn keep_gaps_open(&mut self, block: &Block, roughness: f64) {
        for contour in &block.contours {
            let edges = &block.layout.edges[contour.side as usize];
            let feet = edges.iter().map(|edge| edge.face);
            for foot in feet.chain(edges.last().map(|edge| edge.face + edge.along)) {
                for depth in 0..=block.layout.cells[1] as isize {
                    let k = foot.wrapping_add_signed(depth * edges[0].inward);
                    let height = norm(sub(block.metrics.vertex(k), block.metrics.vertex(foot)));
                    self.levels[k] = self.levels[k].max(roughness - height);
                }
            }
        }
    }
}

/// The distance of a vertex of `block` from `wall` as the cells see it, given the `nearest` point.
///
/// A solid that is thinner than the cells is thickened until it shuts one of them. It grows away from
/// the block's own wall, so that the gap keeps its width.
fn level(
    composite: &Composite,
    wall: Wall,
    (block, [i, j]): (&Block, [usize; 2]),
    nearest: Nearest,
) -> f64 {
    if composite.blocks[wall.block].is_background() {
        return nearest.distance;
    }
    // The mean of the cells beside the vertex, so that a ring's seam has one level.
    let (layout, [ni, nj]) = (&block.layout, block.layout.cells);
    let columns = [
        layout.shifted(0, i, -1).unwrap_or(0),
        layout.shifted(0, i, 0).unwrap_or(ni - 1),
    ];
    let [before, after] = columns.map(|i| block.axes(layout.index(i, j.min(nj - 1))));
    let [along, up] = [0, 1].map(|axis| block.frame.turn(lerp(before[axis], after[axis], 0.5)));
    let width = dot(along, nearest.normal).abs() + dot(up, nearest.normal).abs();
    if nearest.distance > 5.0 * width {
        return nearest.distance;
    }
    let behind = sub(nearest.point, scale(width, nearest.normal));
    let depth = (composite.nearest_on(wall, behind, 0.0)).map_or(0.0, |other| -other.distance);
    let thickening = width - 2.0 * depth;
    if thickening <= 0.0 {
        return nearest.distance;
    }
    let away = scale(thickening * dot(unit(up), nearest.normal), nearest.normal);
    let moved = composite.nearest_on(
        wall,
        sub(block.vertex(layout.index(i, j)), away),
        f64::INFINITY,
    );
    moved.unwrap_or(nearest).distance - thickening
}

/// A wall cell of block `b` whose face is deeper in another solid than the wall's faces are long.
fn sunken_cell(composite: &Composite, b: usize) -> Option<usize> {
    let block = &composite.blocks[b];
    block.contours.iter().find_map(|contour| {
        let faces = &block.metrics.edges[contour.side as usize];
        let longest = faces.iter().map(|face| norm(face.area)).fold(0.0, f64::max);
        let edges = block.layout.edges[contour.side as usize].iter();
        let is_sunken = |point: Point| {
            composite
                .nearest_wall(b, block.frame.place(point), -longest)
                .is_some()
        };
        (edges.zip(faces).find(|(_, face)| is_sunken(face.midpoint))).map(|(edge, _)| edge.cell)
    })
}
