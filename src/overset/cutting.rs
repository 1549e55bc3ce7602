//! Marks the cells that are outside the domain or inside a body, and those that a wall crosses.

use super::composite::Composite;
use super::neighbours::Neighbours;
use crate::mesh::Side;
use crate::mesh::block::Block;
use crate::mesh::layout::Edge;
use crate::mesh::point::{Point, dot, lerp, norm, scale, sub};
use crate::mesh::pose::Bounds;
use crate::mesh::search::crosses_ray;

/// The centre is not in the fluid.
pub(super) const SOLID: u8 = 1;
/// A wall passes through the cell, so that even a body thinner than a cell parts the field.
pub(super) const GRAZED: u8 = 2;

/// Sets `solid`, an array of all blocks. `outline` is room to work.
pub(super) fn cut(
    composite: &Composite,
    neighbours: &Neighbours,
    outline: &mut Vec<Point>,
    solid: &mut [u8],
) {
    solid.fill(0);
    for (b, block) in composite
        .blocks
        .iter()
        .enumerate()
        .filter(|(_, block)| !block.is_background())
    {
        cut_by_domain(composite, b, solid);
        for side in block.own_sides() {
            let wall = Wall::trace(composite, block, side, outline);
            let is_immersed =
                |other: usize| block.is_body_wall(side) && composite.blocks[other].may_touch();
            for &other in neighbours.of[b]
                .iter()
                .filter(|&&other| !is_immersed(other))
            {
                let solid = &mut solid[composite.blocks[other].layout.range()];
                wall.mark_crossed(composite, other, solid);
                wall.mark_behind(composite, other, solid);
            }
        }
    }
}

/// Marks the cells of block `b` that lie outside the background.
fn cut_by_domain(composite: &Composite, b: usize, solid: &mut [u8]) {
    let Some(mut domain) = composite.domain() else {
        return;
    };
    let (block, extent) = (&composite.blocks[b], composite.extents[b]);
    for side in Side::ALL
        .into_iter()
        .filter(|&side| composite.is_floor_of(block, side))
    {
        match side.is_high() {
            true => domain.max[side.axis()] = f64::INFINITY,
            false => domain.min[side.axis()] = f64::NEG_INFINITY,
        }
    }
    if domain.holds(extent.min) && domain.holds(extent.max) {
        return;
    }
    for k in block.layout.indices() {
        solid[block.layout.offset + k] |= u8::from(!domain.holds(block.centre(k)));
    }
    for side in block.own_sides() {
        if !block.is_body_wall(side) {
            open_bulges(composite, b, side, domain, solid);
        }
    }
}

/// Where an open wall leaves the domain and comes back, it is the boundary. The block's cells in
/// that bulge are fluid, and the background's side across its mouth is not solved.
fn open_bulges(composite: &Composite, b: usize, side: Side, domain: Bounds, solid: &mut [u8]) {
    let (block, layout) = (&composite.blocks[b], &composite.blocks[b].layout);
    let edges = &layout.edges[side as usize];
    let is_inside = |edge: &Edge| domain.holds(block.centre(edge.cell));
    let (Some(first), Some(last), Some(background)) = (
        edges.iter().position(is_inside),
        edges.iter().rposition(is_inside),
        composite.background,
    ) else {
        return;
    };
    let outer = &composite.blocks[background].layout;
    for edge in edges[first..last].iter().filter(|edge| !is_inside(edge)) {
        let line = (0..layout.cells[side.axis()] as isize).map(|depth| edge.at(depth));
        for k in line.take_while(|&k| !domain.holds(block.centre(k))) {
            solid[layout.offset + k] &= !SOLID;
            let [i, j] = composite.nearest_background_cell(block.centre(k));
            solid[outer.offset + outer.index(i, j)] |= GRAZED;
        }
    }
}

/// One physical side of a block, in the laboratory.
struct Wall<'a> {
    /// The wall's `faces + 1` vertices. Those of an attached body go on round it, outside the domain.
    vertices: &'a [Point],
    faces: usize,
    bounds: Bounds,
    /// Whether the solid is inside the polygon of the vertices. An open side is closed by its chord.
    solid_inside: bool,
    closed: bool,
}

impl<'a> Wall<'a> {
    fn trace(
        composite: &Composite,
        block: &Block,
        side: Side,
        vertices: &'a mut Vec<Point>,
    ) -> Self {
        let (edges, metrics) = (
            &block.layout.edges[side as usize],
            &block.metrics.edges[side as usize],
        );
        vertices.clear();
        vertices.push(block.vertex(edges[0].face));
        vertices.extend(
            edges
                .iter()
                .map(|edge| block.vertex(edge.face + edge.along)),
        );
        let is_attached = block.is_body_wall(side) && !block.layout.is_loop(side);
        if is_attached {
            close_outside(composite, block, vertices);
        }
        let start = block.metrics.vertex(edges[0].face);
        let enclosed: f64 = metrics
            .iter()
            .map(|face| dot(face.area, sub(face.midpoint, start)))
            .sum();
        let bounds = Bounds::around(vertices.iter().copied());
        // A plate of no thickness encloses round-off of either sign.
        let solid_inside = is_attached || enclosed < 1e-9 * dot(bounds.size(), bounds.size());
        Self {
            vertices,
            faces: edges.len(),
            bounds,
            solid_inside,
            closed: block.layout.is_loop(side),
        }
    }

    /// Whether `point` is on the solid side, or on the wall itself but for round-off.
    fn is_behind(&self, point: Point) -> bool {
        let chord = crosses_ray(
            self.vertices[self.vertices.len() - 1],
            self.vertices[0],
            point,
        );
        let hair = 1e-9 * (self.bounds.size()[0] + self.bounds.size()[1]);
        let (mut inside, mut on) = (chord, false);
        for ends in self.vertices.windows(2) {
            if (ends[0][1] - point[1]) * (ends[1][1] - point[1])
                <= hair * (ends[1][1] - ends[0][1]).abs() + hair * hair
            {
                let (edge, offset) = (sub(ends[1], ends[0]), sub(point, ends[0]));
                let off = sub(
                    offset,
                    scale((dot(offset, edge) / dot(edge, edge)).clamp(0.0, 1.0), edge),
                );
                on |= dot(off, off) <= hair * hair;
                inside ^= crosses_ray(ends[0], ends[1], point);
            }
        }
        on || inside == self.solid_inside
    }

    /// Marks the cells that the wall passes through.
    fn mark_crossed(&self, composite: &Composite, b: usize, solid: &mut [u8]) {
        let block = &composite.blocks[b];
        if composite
            .shifts(self.bounds, composite.extents[b])
            .next()
            .is_none()
        {
            return;
        }
        let mut hint = None;
        for ends in self.vertices[..=self.faces].windows(2) {
            let length = norm(sub(ends[1], ends[0]));
            let mut fraction = 0.0;
            while fraction < 1.0 {
                let point = lerp(ends[0], ends[1], fraction);
                hint = composite.locate(b, point, hint);
                let Some(cell) = hint else {
                    fraction += 0.25;
                    continue;
                };
                let k = block.layout.index(cell[0], cell[1]);
                let [a, along, _, up] = block.metrics.corners(&block.layout, k);
                let width = block.metrics.volume[k] / norm(sub(along, a)).max(norm(sub(up, a)));
                let own = block.frame.unplace(composite.image(point, block.centre(k)));
                if !on_physical_side(block, cell, own) {
                    solid[k] |= GRAZED;
                    mark_touching(block, cell, own, width, solid);
                }
                // Even steps, so that the points do not depend on which way the wall runs.
                fraction +=
                    1.0 / ((length / (0.45 * width)) as usize + 1).min(10_000) as f64 + 1e-12;
            }
        }
    }

    /// Marks the cells whose centres are on the solid side.
    fn mark_behind(&self, composite: &Composite, b: usize, solid: &mut [u8]) {
        if !self.solid_inside && !self.closed {
            return;
        }
        let region = if self.solid_inside {
            self.bounds.widened(1e-6)
        } else {
            composite.extents[b]
        };
        // No wall passes between two cells side by side unless it grazes one, so they share a test.
        let mut last = (0, false);
        let rows = 0..composite.blocks[b].layout.cells[1];
        composite.visit_cells(b, rows, region, |k, centre| {
            let clear = solid[k] & GRAZED == 0;
            let behind = if clear && k == last.0 + 1 {
                last.1
            } else {
                self.is_behind(centre)
            };
            solid[k] |= u8::from(behind);
            last = (if clear { k } else { 0 }, behind);
        });
    }
}

/// Adds to the `wall` of an attached body the corners of the domain that the body covers. The body is
/// on the wall's left, so they follow anticlockwise from its end to its start.
fn close_outside(composite: &Composite, block: &Block, wall: &mut Vec<Point>) {
    const ANTICLOCKWISE: [Side; 4] = [Side::JMin, Side::IMax, Side::JMax, Side::IMin];
    let (Some(background), [Some(start), Some(end), ..]) = (composite.background, block.joined)
    else {
        return;
    };
    let [first, last] =
        [start, end].map(|side| ANTICLOCKWISE.iter().take_while(|&&s| s != side).count());
    let mut corners = (first + 4 - last) % 4;
    if corners == 0 {
        // The feet of a thin body coincide, and those of a pocket are the wrong way round.
        let onward =
            sub(wall[0], wall[wall.len() - 1])[1 - end.axis()] * if last < 2 { 1.0 } else { -1.0 };
        corners = if onward < -1e-6 * block.diameter {
            4
        } else {
            0
        };
    }
    let domain = composite.extents[background];
    for n in last..last + corners {
        let mut corner = [0.0; 2];
        for side in [ANTICLOCKWISE[n % 4], ANTICLOCKWISE[(n + 1) % 4]] {
            corner[side.axis()] = domain.at(side);
        }
        wall.push(corner);
    }
}

/// A wall point on a grid line belongs to the cells on both sides, or mirror images would differ.
fn mark_touching(block: &Block, cell: [usize; 2], own: Point, width: f64, solid: &mut [u8]) {
    let k = block.layout.index(cell[0], cell[1]);
    for (axis, step) in block.layout.steps().into_iter().enumerate() {
        for (face, by) in [(k, -1), (k + step, 1)] {
            let area = block.metrics.faces[axis]
                .area
                .each_ref()
                .map(|area| area[face]);
            let distance = dot(sub(own, block.metrics.vertex(face)), area);
            if distance * distance < 1e-10 * width * width * dot(area, area)
                && let Some(next) = block.layout.shifted(axis, cell[axis], by)
            {
                let mut other = cell;
                other[axis] = next;
                solid[block.layout.index(other[0], other[1])] |= GRAZED;
            }
        }
    }
}

/// Whether a point in `cell` lies on a physical side of that block: two blocks may share a wall.
fn on_physical_side(block: &Block, cell: [usize; 2], own: Point) -> bool {
    block.physical_sides().any(|side| {
        block.layout.edge_of(side, cell).is_some_and(|m| {
            let face = &block.metrics.edges[side as usize][m];
            let centre = block.metrics.centre(block.layout.index(cell[0], cell[1]));
            dot(sub(own, lerp(face.midpoint, centre, 0.5)), face.area) > 0.0
        })
    })
}
