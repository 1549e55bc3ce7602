//! The flow at any point, and the vorticity of the cells.

use super::state::State;
use crate::compute::Machine;
use crate::error::{Result, fail};
use crate::mesh::Side;
use crate::mesh::block::Block;
use crate::mesh::layout::Edge;
use crate::mesh::metrics::EdgeMetrics;
use crate::mesh::point::{Point, add, cross, dot, norm, scale, sub};
use crate::operators::{ghosts::face_value, gradient::with_gradient};
use crate::overset::stencil::{Patch, QUADRATIC, Stencil, evaluate, invert};
use crate::overset::{Composite, Connectivity, FIELD, HOLE};

/// A point this far behind a wall face, in face lengths, still counts as on it: the true wall
/// curves between the vertices.
const WALL_THICKNESS: f64 = 0.05;

/// The flow at a point.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Sample {
    /// The velocity.
    pub velocity: Point,
    /// The pressure.
    pub pressure: f64,
    /// The vorticity, anticlockwise.
    pub vorticity: f64,
}

/// The three by three cells round `cell`, or as nearly so as the block's sides allow.
fn window_around(block: &Block, cell: [usize; 2]) -> Option<Stencil> {
    Stencil::near(&block.layout, QUADRATIC, cell.map(|n| n as f64), [0, 0])
}

/// The block and field cell that best represent `point`.
fn holder(
    composite: &Composite,
    connectivity: &Connectivity,
    point: Point,
) -> Option<(usize, [usize; 2])> {
    let candidates = composite
        .blocks
        .iter()
        .enumerate()
        .filter_map(|(b, block)| {
            let cell = composite.locate(b, point, None)?;
            let k = block.layout.index(cell[0], cell[1]);
            let stencil = window_around(block, cell)?;
            let usable = stencil.all(&connectivity.roles, |role| role != HOLE);
            usable.then_some((
                (
                    connectivity.weights[block.layout.offset + k],
                    -block.metrics.volume[k],
                ),
                (b, cell),
            ))
        });
    candidates
        .max_by(|(a, _), (b, _)| a.0.total_cmp(&b.0).then(a.1.total_cmp(&b.1)))
        .map(|(_, found)| found)
}

/// The field cell whose physical face is nearest to `point`, and the distance in face lengths.
pub(super) fn nearest_wall(
    composite: &Composite,
    roles: &[u8],
    point: Point,
) -> Option<((usize, [usize; 2]), f64)> {
    let faces = composite.physical_sides().flat_map(|(b, block, side)| {
        let own = block
            .frame
            .unplace(composite.image(point, composite.extents[b].centre()));
        let faces = block.layout.edges[side as usize]
            .iter()
            .zip(&block.metrics.edges[side as usize]);
        faces
            .filter(move |(edge, _)| roles[block.layout.offset + edge.cell] == FIELD)
            .map(move |(edge, face)| {
                let along = (dot(sub(own, face.midpoint), face.tangent)
                    / dot(face.tangent, face.tangent))
                .clamp(-0.5, 0.5);
                (
                    norm(sub(own, add(face.midpoint, scale(along, face.tangent)))),
                    norm(face.tangent),
                    b,
                    block.layout.position(edge.cell),
                )
            })
    });
    faces
        .min_by(|a, b| a.0.total_cmp(&b.0))
        .map(|(distance, length, b, cell)| ((b, cell), distance / length))
}

fn aimed(
    composite: &Composite,
    (b, cell): (usize, [usize; 2]),
    point: Point,
) -> Option<(Stencil, Point)> {
    let block = &composite.blocks[b];
    let mut stencil = window_around(block, cell)?;
    let own = block
        .frame
        .unplace(composite.image(point, block.centre(block.layout.index(cell[0], cell[1]))));
    stencil.aim(block, own).then_some((stencil, own))
}

/// A block, and a stencil of its cells in use, that interpolate at `point`.
pub(super) fn stencil_at(
    composite: &Composite,
    connectivity: &Connectivity,
    point: Point,
) -> Option<(usize, Stencil)> {
    let found = holder(composite, connectivity, point)?;
    aimed(composite, found, point).map(|(stencil, _)| (found.0, stencil))
}

/// The nine values around `cell`. Beyond a physical side they continue the parabola through the
/// two cells inside and `on_face`, so that the interpolant meets the boundary condition.
fn patch(
    block: &Block,
    cell: [usize; 2],
    values: &[f64],
    on_face: impl Fn(&Edge, &EdgeMetrics) -> f64,
) -> Patch {
    let layout = &block.layout;
    let face_towards = |by: [isize; 2], axis: usize| {
        let side = Side::ALL[2 * axis + usize::from(by[axis] > 0)];
        let mut neighbour = cell;
        neighbour[1 - axis] = layout
            .shifted(1 - axis, cell[1 - axis], by[1 - axis])
            .unwrap_or(cell[1 - axis]);
        let m = layout.edge_of(side, neighbour).filter(|_| by[axis] != 0)?;
        Some((
            &layout.edges[side as usize][m],
            &block.metrics.edges[side as usize][m],
        ))
    };
    let plain = |by: [isize; 2]| {
        let value = values[layout
            .index(cell[0], cell[1])
            .wrapping_add_signed(by[0] + by[1] * layout.stride as isize)];
        let face = face_towards(by, 0).or_else(|| face_towards(by, 1));
        value
            + face.map_or(0.0, |(edge, metrics)| {
                let inside = edge.inside(values);
                (8.0 * on_face(edge, metrics) - 6.0 * inside[0] + inside[1]) / 3.0
                    - edge.beyond(inside, 1.0)
            })
    };
    [-1, 0, 1, 1].map(|j| {
        [-1, 0, 1, 1].map(
            |i| match (face_towards([i, j], 0), face_towards([i, j], 1)) {
                (Some(_), Some(_)) => plain([i, 0]) + plain([0, j]) - plain([0, 0]),
                _ => plain([i, j]),
            },
        )
    })
}

/// The flow at `point`, with the pressure per unit density.
pub(crate) fn probe(composite: &Composite, state: &State, point: Point) -> Result<Sample> {
    let on_wall = || {
        nearest_wall(composite, &state.connectivity.roles, point)
            .filter(|&(_, distance)| distance <= WALL_THICKNESS)
    };
    let found =
        holder(composite, &state.connectivity, point).or_else(|| on_wall().map(|(found, _)| found));
    // Where contact is allowed, a block has cells in use a little way into other solids.
    let is_wet = |&(b, _): &(usize, [usize; 2])| {
        let depth = WALL_THICKNESS * composite.blocks[b].metrics.thinnest;
        composite.nearest_wall(b, point, -depth).is_none()
    };
    let Some(((b, cell), (stencil, own))) = found
        .filter(is_wet)
        .and_then(|found| Some((found, aimed(composite, found, point)?)))
    else {
        fail!(
            OutsideFluid,
            "the point {point:?} is inside a body or outside the domain; probe in the fluid or on a wall"
        );
    };
    let block = &composite.blocks[b];
    let place = block.frame.place(own);
    let pressure = stencil.apply(&state.fields.pressure) + state.boundary.hydrostatic.at(place);
    // A fringe cell's own neighbours may be holes, but those of its stencil's middle are not.
    let is_field = state.connectivity.roles
        [block.layout.offset + block.layout.index(cell[0], cell[1])]
        == FIELD;
    let cell = if is_field {
        cell
    } else {
        stencil.origin.map(|n| n as usize)
    };
    let nodes = [0, 1].map(|d| {
        patch(block, cell, &block.metrics.centres[d], |_, face| {
            face.middle[d]
        })
    });
    let at = invert(QUADRATIC, &nodes, own, [0.0; 2]).unwrap_or([0.0; 2]);
    let [x, y] = nodes.map(|nodes| evaluate(QUADRATIC, &nodes, at));
    let [u, v] = state.fields.velocity.each_ref().map(|values| {
        let values = &values[block.layout.range()];
        evaluate(
            QUADRATIC,
            &patch(block, cell, values, |edge, _| face_value(edge, values)),
            at,
        )
    });
    let [along, up] = [1, 2].map(|n| block.frame.turn([x[n], y[n]]));
    let vorticity = (dot([u[1], v[1]], up) - dot([u[2], v[2]], along)) / cross(along, up);
    Ok(Sample {
        velocity: [u[0], v[0]],
        pressure,
        vorticity,
    })
}

/// Writes the vorticity of all field and fringe cells to an array of all blocks.
pub(crate) fn vorticity(machine: &Machine, composite: &Composite, state: &State, out: &mut [f64]) {
    for block in &composite.blocks {
        let [u, v] = block.layout.read_pair(&state.fields.velocity);
        with_gradient(
            machine,
            block,
            u,
            [&mut out[block.layout.range()]],
            #[inline(always)]
            |_, gradient, _| [-gradient[1]],
        );
        with_gradient(
            machine,
            block,
            v,
            [&mut out[block.layout.range()]],
            #[inline(always)]
            |_, gradient, [vorticity]| [vorticity + gradient[0]],
        );
    }
    state.connectivity.receptors.fill(machine, out);
}
