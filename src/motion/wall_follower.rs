//! Deforms a block to follow its wall.
//!
//! Every wall vertex carries a frame: its position, and the rotation of the wall there. A vertex
//! off the wall rides rigidly on an average of those frames, over a stretch of wall about as wide
//! as its distance from it. Wall cells so keep their shape, the far ones see only the broad
//! motion, and a rigid motion is reproduced exactly. The averages are built layer by layer, by
//! diffusing the frames along each row. The velocities are the exact derivative of that map.
//!
//! An attached block deforms as it would together with its mirror images, so its ends slide along
//! their sides of the domain. Its far vertices also turn less than their frames, or a flap that bends
//! would sweep them into the floor.

use crate::compute::{try_list, try_vec};
use crate::error::{Result, fail};
use crate::mesh::grid::{Grid, Side, Topology};
use crate::mesh::mirror::{HeldEnds, Mirror};
use crate::mesh::point::{Point, add, cross, dot, lerp, norm, perp, scale, sub};
use crate::mesh::tridiagonal::Tridiagonal;

/// The standard deviation of the average over the distance from the wall.
const WIDTH: f64 = 0.7;
/// In an attached block, a vertex turns half as far as its frame at this part of the wall's length
/// from the wall. A flap can then bend by 75 to 115 degrees before its cells are poor; without the
/// restraint it is 40 to 90, and half or twice this reach gives up to ten degrees less.
const TURNING_REACH: f64 = 0.125;

/// A position and a rotation, as a multiple of its cosine and sine, then the rates of both. The
/// filters average all of these alike.
type Frame = [f64; 8];

/// The line of the rotations that are their own mirror images.
const UNTURNED: Mirror = Mirror {
    point: [0.0; 2],
    normal: [0.0, 1.0],
};

/// A vector and its rate of change.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Moving {
    pub value: Point,
    pub rate: Point,
}

impl Moving {
    #[inline(always)]
    fn plus(self, other: Self) -> Self {
        Self {
            value: add(self.value, other.value),
            rate: add(self.rate, other.rate),
        }
    }

    /// The unit vector in the same direction.
    #[inline(always)]
    fn direction(self) -> Self {
        let inverse = norm(self.value).max(f64::MIN_POSITIVE).recip();
        let value = scale(inverse, self.value);
        let spin = cross(value, self.rate) * inverse;
        Self {
            value,
            rate: scale(spin, perp(value)),
        }
    }

    /// The fixed vector `arm`, turned by the angle of this unit vector.
    #[inline(always)]
    fn turning(self, arm: Point) -> Self {
        Self {
            value: turn(self.value, arm),
            rate: turn(self.rate, arm),
        }
    }
}

/// A block's vertices as a pure, smooth function of one side's.
#[derive(Clone, Debug)]
pub(crate) struct WallFollower {
    layout: Layout,
    /// The wall's row in the reference, a wake cut included.
    row: Vec<Point>,
    /// For each layer off the wall, the filter from the frames of the layer below.
    filters: Vec<Tridiagonal>,
    /// The lines on which an attached block ends, and for each layer what holds its frames there.
    mirrors: Option<[Mirror; 2]>,
    held_ends: Vec<HeldEnds>,
    /// For each vertex off the wall of an attached block, how hard it is kept from turning.
    restraints: Vec<f64>,
    /// For each vertex off the wall, its place in its frame.
    arms: Vec<Point>,
    frames: Vec<Frame>,
}

/// The block seen from its wall: `k` runs along the wall and `layer` away from it.
#[derive(Clone, Copy, Debug)]
struct Layout {
    cells: [usize; 2],
    wall: Side,
    topology: Topology,
}

impl Layout {
    /// The numbers of cells along the wall and away from it.
    fn extent(self) -> [usize; 2] {
        let [ni, nj] = self.cells;
        match self.wall {
            Side::JMin | Side::JMax => [ni, nj],
            Side::IMin | Side::IMax => [nj, ni],
        }
    }

    /// The index of a layer's first vertex, and the stride along it.
    fn line(self, layer: usize) -> (usize, usize) {
        let [ni, nj] = self.cells;
        match self.wall {
            Side::JMin => (layer * (ni + 1), 1),
            Side::JMax => ((nj - layer) * (ni + 1), 1),
            Side::IMin => (layer, ni + 1),
            Side::IMax => (ni - layer, ni + 1),
        }
    }

    fn cut(self) -> usize {
        match self.topology {
            Topology::Wake { cut } => cut,
            _ => 0,
        }
    }
}

impl WallFollower {
    /// Prepares to deform `reference` by its side `wall`.
    pub(crate) fn new(reference: &Grid, wall: Side, mirrors: Option<[Mirror; 2]>) -> Result<Self> {
        let topology = match (reference.topology(), wall) {
            (Topology::Wake { .. }, Side::JMax) => Topology::Open,
            (topology @ Topology::Open, _) | (topology, Side::JMin | Side::JMax) => topology,
            _ => fail!(
                InvalidArgument,
                "side {wall:?} of this block cannot lead its motion; give all its vertices instead"
            ),
        };
        let layout = Layout {
            cells: reference.cells(),
            wall,
            topology,
        };
        let [along, layers] = layout.extent();
        let closed = topology == Topology::Ring;
        let count = if closed { along } else { along + 1 };
        let vertex = |k: usize, layer: usize| {
            let (start, stride) = layout.line(layer);
            reference.vertices()[start + k * stride]
        };
        let row: Vec<Point> = (0..=along).map(|k| vertex(k, 0)).collect();
        let mut origins = row[..count].to_vec();
        let mut distances = vec![0.0; count];
        let mut arms = try_vec([0.0; 2], count * layers)?;
        let (mut filters, mut held_ends) = (Vec::new(), Vec::new());
        let length: f64 = row.windows(2).map(|ends| norm(sub(ends[1], ends[0]))).sum();
        let mut restraints = try_list(mirrors.map_or(0, |_| count * layers))?;
        for (below, arms) in arms.chunks_exact_mut(count).enumerate() {
            let layer = below + 1;
            let height = |k: usize| norm(sub(vertex(k, layer), vertex(k, below)));
            let filter = Tridiagonal::diffusion(
                count,
                closed,
                |k| norm(sub(vertex(k + 1, layer), vertex(k, layer))),
                |k| WIDTH * WIDTH * height(k) * (2.0 * distances[k] + height(k)),
            )?;
            filter.solve(&mut origins);
            if let Some(mirrors) = mirrors {
                held_ends.push(HeldEnds::new(&filter, count)?);
                held_ends[below].hold(&mut origins, 0, mirrors);
            }
            filters.push(filter);
            for k in 0..count {
                distances[k] += height(k);
                arms[k] = sub(vertex(k, layer), origins[k]);
                restraints.extend(mirrors.map(|_| distances[k] / (TURNING_REACH * length)));
            }
        }
        Ok(Self {
            layout,
            row,
            filters,
            mirrors,
            held_ends,
            restraints,
            arms,
            frames: vec![[0.0; 8]; count],
        })
    }

    /// Writes all the block's vertices to `out`, given those of the wall by increasing index: the
    /// whole side with a ring's seam repeated, or a C-grid's from trailing edge to trailing edge.
    #[cfg(test)]
    pub(crate) fn apply(&mut self, wall: &[Point], out: &mut [Point]) {
        let at_rest = |&value| Moving {
            value,
            rate: [0.0; 2],
        };
        let wall: Vec<Moving> = wall.iter().map(at_rest).collect();
        self.follow(&wall, |index, vertex| out[index] = vertex.value);
        crate::mesh::grid::weld(self.layout.topology, self.layout.cells[0], out);
    }

    /// Hands each vertex of the block, but the repeated ones of a ring's seam, to `put` with its
    /// index. `wall` has the wall's vertices by increasing index: the whole side with a ring's seam
    /// repeated, or a C-grid's from trailing edge to trailing edge.
    #[inline(always)]
    pub(super) fn follow(&mut self, wall: &[Moving], mut put: impl FnMut(usize, Moving)) {
        self.set_wall_frames(wall);
        let (start, stride) = self.layout.line(0);
        for (k, frame) in self.frames.iter().enumerate() {
            put(start + k * stride, position(frame));
        }
        let layers = self.arms.chunks_exact(self.frames.len());
        for (below, (arms, filter)) in layers.zip(&self.filters).enumerate() {
            filter.solve(&mut self.frames);
            if let Some(mirrors) = self.mirrors {
                let lines = [
                    mirrors,
                    [UNTURNED; 2],
                    mirrors.map(Mirror::for_vectors),
                    [UNTURNED; 2],
                ];
                for (part, lines) in lines.into_iter().enumerate() {
                    self.held_ends[below].hold(&mut self.frames, 2 * part, lines);
                }
            }
            let (start, stride) = self.layout.line(below + 1);
            for (k, (frame, &arm)) in self.frames.iter().zip(arms).enumerate() {
                let mut turn = rotation(frame).direction();
                if let Some(restraint) = self.restraints.get(below * arms.len() + k) {
                    turn.value[0] += restraint;
                    turn = turn.direction();
                }
                put(start + k * stride, position(frame).plus(turn.turning(arm)));
            }
        }
    }

    /// Writes to `distances`, which start as zeros, how far each vertex of `reference` is from the wall along its grid line.
    pub(super) fn measure_distances(&self, reference: &Grid, distances: &mut [f64]) {
        let ([along, layers], vertices) = (self.layout.extent(), reference.vertices());
        for layer in 1..=layers {
            let [(below, stride), (start, _)] = [layer - 1, layer].map(|n| self.layout.line(n));
            for [from, to] in (0..=along).map(|k| [below, start].map(|first| first + k * stride)) {
                distances[to] = distances[from] + norm(sub(vertices[to], vertices[from]));
            }
        }
    }

    fn set_wall_frames(&mut self, wall: &[Moving]) {
        let (cut, edges) = (self.layout.cut(), wall.len() - 1);
        let reference = &self.row[cut..self.row.len() - cut];
        assert_eq!(wall.len(), reference.len());
        // An edge's rotation, times its squared length so that short edges count for less.
        let turned = |k: usize| {
            let was = sub(reference[k + 1], reference[k]);
            let against = |is: Point| [dot(was, is), cross(was, is)];
            Moving {
                value: against(sub(wall[k + 1].value, wall[k].value)),
                rate: against(sub(wall[k + 1].rate, wall[k].rate)),
            }
        };
        let closed = self.layout.topology != Topology::Open;
        let mut before = turned(if closed { edges - 1 } else { 0 });
        let mut whole = Moving::default();
        for (k, (out, &vertex)) in self.frames[cut..].iter_mut().zip(wall).enumerate() {
            let after = turned(if closed { k % edges } else { k.min(edges - 1) });
            *out = frame(vertex, before.plus(after).direction());
            whole = whole.plus(after);
            before = after;
        }
        if cut > 0 {
            self.set_cut_frames(whole.direction());
        }
    }

    /// A wake cut leaves the trailing edge at the edge's angle, and bends back to the `mean`
    /// rotation of the body within about a chord.
    fn set_cut_frames(&mut self, mean: Moving) {
        let (cut, last) = (self.layout.cut(), self.row.len() - 1);
        let chord = norm(sub(self.row[last / 2], self.row[cut]));
        let edge = rotation(&self.frames[cut]);
        for k in (0..cut).rev() {
            let distance = norm(sub(self.row[k], self.row[cut]));
            let share = distance / (distance + chord);
            let here = Moving {
                value: lerp(edge.value, mean.value, share),
                rate: lerp(edge.rate, mean.rate, share),
            }
            .direction();
            let step = here.turning(sub(self.row[k], self.row[k + 1]));
            self.frames[k] = frame(position(&self.frames[k + 1]).plus(step), here);
            self.frames[last - k] = self.frames[k];
        }
    }
}

fn frame(position: Moving, rotation: Moving) -> Frame {
    let parts = [position.value, rotation.value, position.rate, rotation.rate];
    std::array::from_fn(|n| parts.as_flattened()[n])
}

#[inline(always)]
fn position(frame: &Frame) -> Moving {
    Moving {
        value: [frame[0], frame[1]],
        rate: [frame[4], frame[5]],
    }
}

#[inline(always)]
fn rotation(frame: &Frame) -> Moving {
    Moving {
        value: [frame[2], frame[3]],
        rate: [frame[6], frame[7]],
    }
}

#[inline(always)]
fn turn([cosine, sine]: Point, [x, y]: Point) -> Point {
    [cosine * x - sine * y, sine * x + cosine * y]
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::mesh::quality::Quality;
    use crate::mesh::{MeshOptions, Outline};

    fn follow(grid: &Grid, side: Side, motion: impl Fn(Point) -> Point) -> Vec<Point> {
        let mut follower = WallFollower::new(grid, side, None).unwrap();
        let cut = follower.layout.cut();
        let wall = &follower.row[cut..follower.row.len() - cut];
        let wall: Vec<Point> = wall.iter().map(|&p| motion(p)).collect();
        let mut out = vec![[f64::NAN; 2]; grid.vertices().len()];
        follower.apply(&wall, &mut out);
        out
    }

    fn assert_rigid(grid: &Grid, side: Side) {
        let motion = |p: Point| add([3.0, -1.0], turn([-0.8, 0.6], p));
        for (&moved, &p) in follow(grid, side, motion).iter().zip(grid.vertices()) {
            assert!(norm(sub(moved, motion(p))) < 1e-12);
        }
    }

    #[test]
    fn rigid_motion_is_exact() {
        let ring = Grid::polar([0.2, 0.1], [0.5, 2.0], [48, 20], 5.0).unwrap();
        assert_rigid(&ring, Side::JMin);
        assert_rigid(&ring, Side::JMax);
        let open = Grid::rectangle([0.0, 0.0], [2.0, 1.0], [9, 6]).unwrap();
        Side::ALL
            .into_iter()
            .for_each(|side| assert_rigid(&open, side));
    }

    #[test]
    fn the_velocities_are_the_derivative_of_the_positions() {
        let ring = Grid::polar([0.0; 2], [0.5, 2.0], [48, 12], 4.0).unwrap();
        let velocity = |[x, y]: Point| [x * y + 0.3, x - y * y];
        let at = |t: f64| move |p: Point| add(p, scale(t, velocity(p)));
        let [before, after] = [0.3 - 1e-5, 0.3 + 1e-5].map(|t| follow(&ring, Side::JMin, at(t)));
        let moving = |&p: &Point| Moving {
            value: at(0.3)(p),
            rate: velocity(p),
        };
        let wall: Vec<Moving> = ring.vertices()[..=48].iter().map(moving).collect();
        WallFollower::new(&ring, Side::JMin, None)
            .unwrap()
            .follow(&wall, |n, vertex| {
                assert!(norm(sub(vertex.rate, scale(0.5e5, sub(after[n], before[n])))) < 1e-8);
            });
    }

    #[test]
    fn wall_cells_stay_square_on_a_squeezed_circle() {
        let ring = Grid::polar([0.0; 2], [0.5, 2.0], [96, 30], 8.0).unwrap();
        let out = follow(&ring, Side::JMin, |[x, y]| [1.3 * x, y / 1.3]);
        assert!(Quality::of(96, 1, &out).min_angle_degrees > 85.0);
        assert!(Quality::of(96, 30, &out).min_angle_degrees > 60.0);
    }

    #[test]
    fn the_block_follows_a_thin_foil_bent_through_a_right_angle() {
        let grid = Grid::around(
            &Outline::naca4(0.0, 0.0, 0.04).unwrap(),
            0.04,
            &MeshOptions::default(),
        )
        .unwrap();
        let [ni, nj] = grid.cells();
        let radius = std::f64::consts::FRAC_2_PI;
        let bend = |&[x, y]: &Point| {
            let (sine, cosine) = (x / radius).sin_cos();
            [(radius - y) * sine, radius - (radius - y) * cosine]
        };
        let bent = follow(&grid, Side::JMin, |point| bend(&point));
        let [before, after] = [grid.vertices(), &bent].map(|v| Quality::of(ni, nj, v));
        assert!(
            after.min_angle_degrees > 0.85 * before.min_angle_degrees,
            "{before:?} {after:?}"
        );
        assert!(after.max_growth < 1.5);
    }
}
