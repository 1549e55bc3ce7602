//! Deforms a block to follow all its walls.
//!
//! Each wall alone would deform the block in its own way. A vertex takes the mean of those results,
//! weighted by the inverse of its distance from each wall. Every wall is so met exactly, a rigid
//! motion stays rigid, and the cells between two facing walls are squeezed evenly.

use super::block::BlockView;
use super::wall_follower::{Moving, WallFollower};
use crate::compute::{Machine, try_vec};
use crate::error::{Result, fail};
use crate::mesh::block::Deformation;
use crate::mesh::grid::weld;
use crate::mesh::point::{Point, add, norm, scale, sub};
use crate::mesh::{Side, Topology};

/// The two entries of a corner may differ by this share of the wall's edge beside it. That admits
/// positions in single precision on a wall of a thousand edges.
const CORNER_TOLERANCE: f64 = 1e-3;

/// One wall, and its part in the motion of the block.
struct Wall {
    side: Side,
    follower: WallFollower,
    /// Its weight at each vertex of the block; empty if it is the only wall.
    weights: Vec<f64>,
    /// Its vertices, a closed wall's first one repeated.
    vertices: Vec<Moving>,
}

pub(super) struct Deformer {
    walls: Vec<Wall>,
}

impl Deformer {
    pub(super) fn new(block: BlockView) -> Result<Self> {
        let wall = |side| {
            Ok(Wall {
                side,
                follower: WallFollower::new(block.grid, side, block.mirrors())?,
                weights: Vec::new(),
                vertices: try_vec(Moving::default(), block.grid.side_vertices(side).0.len())?,
            })
        };
        let mut walls = block.wall_sides().map(wall).collect::<Result<Vec<_>>>()?;
        if walls.len() > 1 {
            let count = block.grid.vertices().len();
            for wall in &mut walls {
                wall.weights = try_vec(0.0, count)?;
                wall.follower
                    .measure_distances(block.grid, &mut wall.weights);
            }
            (0..count).for_each(|vertex| weigh_by_distance(&mut walls, vertex));
        }
        Ok(Self { walls })
    }

    /// Whether this was made for the walls that `block` has now.
    pub(super) fn fits(&self, block: BlockView) -> bool {
        self.walls
            .iter()
            .map(|wall| wall.side)
            .eq(block.wall_sides())
    }

    /// Writes the positions and velocities of all the block's vertices. `given(n)` is the `n`th of
    /// the block's wall vertices.
    pub(super) fn deform(
        &mut self,
        machine: &Machine,
        block: BlockView,
        given: impl Fn(usize) -> Moving,
        out: &mut Deformation,
    ) {
        let Deformation { vertices, rates } = out;
        if self.walls.len() > 1 {
            vertices.fill([0.0; 2]);
            rates.fill([0.0; 2]);
        }
        let mut first = 0;
        for wall in &mut self.walls {
            let count = wall.vertices.len() - usize::from(block.grid.side_vertices(wall.side).1);
            for (n, vertex) in wall.vertices.iter_mut().enumerate() {
                *vertex = given(first + n % count);
            }
            first += count;
            for (mirror, foot) in block.mirrors().into_iter().flatten().zip([0, count - 1]) {
                let Moving { value, rate } = &mut wall.vertices[foot];
                (*value, *rate) = (mirror.project(*value), mirror.for_vectors().project(*rate));
            }
            let (vertices, rates, weights) = (&mut vertices[..], &mut rates[..], &wall.weights[..]);
            machine.run(
                #[inline(always)]
                || {
                    wall.follower.follow(
                        &wall.vertices,
                        #[inline(always)]
                        move |n, vertex| {
                            (vertices[n], rates[n]) = match weights.get(n) {
                                None => (vertex.value, vertex.rate),
                                Some(&weight) => (
                                    add(vertices[n], scale(weight, vertex.value)),
                                    add(rates[n], scale(weight, vertex.rate)),
                                ),
                            };
                        },
                    )
                },
            );
        }
        for values in [vertices, rates] {
            weld(block.grid.topology(), block.grid.cells()[0], values);
        }
    }
}

/// Replaces each wall's distance from `vertex` by its weight there.
fn weigh_by_distance(walls: &mut [Wall], vertex: usize) {
    let on_a_wall = walls.iter().any(|wall| wall.weights[vertex] == 0.0);
    let nearness = |distance: f64| {
        if on_a_wall {
            f64::from(distance == 0.0)
        } else {
            1.0 / distance
        }
    };
    let total: f64 = walls
        .iter()
        .map(|wall| nearness(wall.weights[vertex]))
        .sum();
    for wall in walls {
        wall.weights[vertex] = nearness(wall.weights[vertex]) / total;
    }
}

/// Refuses the `given` wall of an attached body if a foot is far from its side. A nearer foot is put
/// on the side, since the end of a thick beam that turns leaves it a little.
pub(super) fn check_feet(block: BlockView, given: impl Fn(usize) -> Moving) -> Result<()> {
    let last = block.grid.cells()[0];
    let feet = block
        .mirrors()
        .into_iter()
        .flatten()
        .zip([[0, 1], [last, last - 1]]);
    for (mirror, [foot, neighbour]) in feet {
        let distance = mirror.distance(given(foot).value).abs();
        if distance > 0.5 * norm(sub(given(neighbour).value, given(foot).value)) {
            fail!(
                InvalidArgument,
                "the wall vertex at offset {foot} is a foot of an attached body, and is sent {distance:e} away from its side of the domain; keep it on that side"
            );
        }
    }
    Ok(())
}

/// Refuses `positions`, one for each wall vertex, if they tear two walls apart at their corner.
pub(crate) fn check_wall_target(block: BlockView, positions: &[Point]) -> Result<()> {
    if block.grid.topology() != Topology::Open {
        return Ok(());
    }
    // For both ends of each wall: its vertex, its offset in `positions`, and its neighbour's offset.
    let ends = block
        .wall_sides()
        .scan(0, |offset, side| {
            let vertices = block.grid.side_vertices(side).0;
            let (first, last) = (*offset, *offset + vertices.len() - 1);
            *offset = last + 1;
            Some([
                (vertices.clone().next()?, first, first + 1),
                (vertices.last()?, last, last - 1),
            ])
        })
        .flatten();
    for (vertex, here, neighbour) in ends.clone() {
        let edge = norm(sub(positions[neighbour], positions[here]));
        for (_, there, _) in ends.clone().filter(|end| end.0 == vertex) {
            if norm(sub(positions[there], positions[here])) > CORNER_TOLERANCE * edge {
                fail!(
                    InvalidArgument,
                    "the wall vertices at offsets {here} and {there} are the same corner, but are sent to {:?} and {:?}; give both the same position",
                    positions[here],
                    positions[there]
                );
            }
        }
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::mesh::Grid;
    use crate::mesh::point::perp;
    use crate::mesh::quality::Quality;

    /// An open block with each choice of walls, an annulus, and a C-grid inside a wall.
    fn each_block(check: impl Fn(BlockView)) {
        let open = Grid::rectangle([-1.0, -0.5], [1.0, 0.5], [16, 10]).unwrap();
        let ring = Grid::polar([0.0; 2], [0.5, 1.5], [32, 10], 3.0).unwrap();
        let wake = Grid::from_fn([24, 6], |i, j| {
            let along = (i as f64 - 12.0) / 8.0;
            let out = j as f64 / 8.0 + (1.0 - along * along).max(0.0) / 8.0;
            [along * along - out * out, 2.0 * along * out]
        })
        .unwrap();
        let others = [(&ring, 0b1100), (&wake, 0b0100), (&wake, 0b1100)];
        for (grid, bits) in (1..16).map(|bits| (&open, bits)).chain(others) {
            let walls = [0, 1, 2, 3].map(|side| bits >> side & 1 == 1);
            check(BlockView {
                grid,
                pivot: [0.0; 2],
                leader: None,
                initial_rigid: None,
                walls,
                is_attached: false,
            });
        }
    }

    fn deformed(block: BlockView, motion: impl Fn(Point) -> Moving) -> Deformation {
        let (rest, wall): (_, Vec<usize>) =
            (block.grid.vertices(), block.wall_vertices().collect());
        let mut out = Deformation {
            vertices: rest.to_vec(),
            rates: rest.to_vec(),
        };
        Deformer::new(block).unwrap().deform(
            &Machine::serial(),
            block,
            |n| motion(rest[wall[n]]),
            &mut out,
        );
        out
    }

    fn assert_meets(out: &Deformation, vertex: usize, exact: Moving) {
        assert!(norm(sub(out.vertices[vertex], exact.value)) < 1e-12);
        assert!(norm(sub(out.rates[vertex], exact.rate)) < 1e-12);
    }

    #[test]
    fn rigid_motion_and_its_velocity_are_exact() {
        let motion = |point: Point| {
            let arm = add(scale(-0.8, point), scale(0.6, perp(point)));
            Moving {
                value: add([3.0, -1.0], arm),
                rate: add([0.2, 0.5], scale(1.5, perp(arm))),
            }
        };
        each_block(|block| {
            let out = deformed(block, motion);
            for (vertex, &rest) in block.grid.vertices().iter().enumerate() {
                assert_meets(&out, vertex, motion(rest));
            }
        });
    }

    #[test]
    fn bent_walls_are_met_and_the_cells_keep_their_shape() {
        let motion = |[x, y]: Point| Moving {
            value: [x, 0.8 * y + 0.1 * (1.5 * x).sin()],
            rate: [y, x * x],
        };
        each_block(|block| {
            let (out, rest, [ni, nj]) = (
                deformed(block, motion),
                block.grid.vertices(),
                block.grid.cells(),
            );
            block
                .wall_vertices()
                .for_each(|vertex| assert_meets(&out, vertex, motion(rest[vertex])));
            let [before, after] = [rest, &out.vertices]
                .map(|vertices| Quality::of(ni, nj, vertices).min_angle_degrees);
            assert!(after > 0.7 * before, "{:?}: {before} {after}", block.walls);
        });
    }
}
