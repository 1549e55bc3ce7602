//! Motion and loads between the wall's vertices and a structure's own nodes.
//!
//! Points are read as complex numbers. Each wall vertex hangs on its nearest point of a cubic
//! curve through the nodes `z`, which a beam also turns by the angles `a`:
//!
//! ```text
//! vertex = sum of (weight * z + arm * exp(i a)) over a few nodes, with weights that sum to 1.
//! ```
//!
//! This carries any rigid motion, however large, exactly. Velocities are its derivative and loads
//! go through the transposed derivative, so force, moment and power are the same on both sides in
//! every configuration.

use crate::compute::try_vec;
use crate::error::{Result, fail, finite, length};
use crate::mesh::point::{Point, add, cross, dot, lerp, norm, perp, scale, sub};

/// A surface has a corner where it turns by more than 60 degrees; no curve is drawn across it.
const CORNER_COSINE: f64 = 0.5;
/// Neighbouring nodes closer than this share of the whole line are the same node.
const COINCIDENT: f64 = 1e-12;

/// What one node contributes to one wall vertex.
#[derive(Clone, Copy, Debug, Default)]
struct Link {
    node: usize,
    weight: Point,
    arm: Point,
}

/// Carries a structure's motion to the wall and the wall's loads back, conserving force, moment
/// and work.
///
/// Build it once, from the wall and the nodes in the same, undeformed, state. Angles are
/// anticlockwise, in radians from that state. A beam takes `Some` for angles, spins and moments;
/// a surface takes `None`.
#[derive(Clone, Debug)]
pub struct Mapping {
    links: Vec<[Link; 4]>,
    nodes: usize,
    is_beam: bool,
}

impl Mapping {
    /// For nodes that lie on or near the wall, in order along it in either direction. A `closed`
    /// surface does not repeat its first node.
    pub fn surface(wall: &[Point], nodes: &[Point], closed: bool) -> Result<Self> {
        Self::build(wall, &Line { nodes, closed }, false)
    }

    /// For nodes in order along a beam's centre line, straight or curved. Cross-sections stay
    /// rigid, and the line between nodes is the cubic of Euler-Bernoulli elements.
    pub fn beam(wall: &[Point], nodes: &[Point]) -> Result<Self> {
        let closed = false;
        Self::build(wall, &Line { nodes, closed }, true)
    }

    fn build(wall: &[Point], line: &Line, is_beam: bool) -> Result<Self> {
        if wall.is_empty() {
            fail!(
                InvalidArgument,
                "the wall has no vertices; give those of a block's wall"
            );
        }
        finite("the wall array", wall.as_flattened())?;
        line.check()?;
        let mut links = try_vec([Link::default(); 4], wall.len())?;
        for (k, (links, &vertex)) in links.iter_mut().zip(wall).enumerate() {
            let (segment, along) = line.nearest(vertex);
            *links = if is_beam {
                line.beam_links(vertex, segment, along)
            } else {
                line.surface_links(vertex, segment, along)
            };
            let usable = |link: &Link| norm(add(link.weight, link.arm)).is_finite();
            if !links.iter().all(usable) {
                fail!(
                    InvalidArgument,
                    "wall vertex {k} at {vertex:?} is out of scale with the nodes; give both in the same units"
                );
            }
        }
        Ok(Self {
            links,
            nodes: line.nodes.len(),
            is_beam,
        })
    }

    /// The number of wall vertices.
    pub fn wall_size(&self) -> usize {
        self.links.len()
    }

    /// The number of the structure's nodes.
    pub fn node_count(&self) -> usize {
        self.nodes
    }

    /// Gives the wall's positions from the nodes' positions (not displacements).
    pub fn positions(
        &self,
        nodes: &[Point],
        angles: Option<&[f64]>,
        wall: &mut [Point],
    ) -> Result<()> {
        check_points("the node array", nodes, self.nodes)?;
        self.check_turns("angles", angles)?;
        self.gather(nodes, wall, |link| turned_arm(link, angles))
    }

    /// Gives the wall's velocities from the nodes' velocities, at the given angles.
    pub fn velocities(
        &self,
        node_velocities: &[Point],
        angles: Option<&[f64]>,
        spins: Option<&[f64]>,
        wall: &mut [Point],
    ) -> Result<()> {
        check_points("the array of node velocities", node_velocities, self.nodes)?;
        self.check_turns("angles", angles)?;
        self.check_turns("spins", spins)?;
        self.gather(node_velocities, wall, |link| {
            let spin = spins.map_or(0.0, |spins| spins[link.node]);
            scale(spin, perp(turned_arm(link, angles)))
        })
    }

    /// Gives the nodes' forces, and a beam's moments, from the forces on the wall's vertices.
    pub fn loads(
        &self,
        wall_forces: &[Point],
        angles: Option<&[f64]>,
        forces: &mut [Point],
        mut moments: Option<&mut [f64]>,
    ) -> Result<()> {
        check_points("the array of wall forces", wall_forces, self.wall_size())?;
        self.check_turns("angles", angles)?;
        length("the array of node forces", forces.len(), self.nodes)?;
        self.check_turn_count("moments", moments.as_deref().map(<[f64]>::len))?;
        forces.fill([0.0; 2]);
        if let Some(moments) = &mut moments {
            moments.fill(0.0);
        }
        for (links, &force) in self.links.iter().zip(wall_forces) {
            for link in links {
                let share = times(conjugate(link.weight), force);
                forces[link.node] = add(forces[link.node], share);
                if let Some(moments) = &mut moments {
                    moments[link.node] += cross(turned_arm(link, angles), force);
                }
            }
        }
        Ok(())
    }

    fn gather(
        &self,
        values: &[Point],
        wall: &mut [Point],
        turning: impl Fn(&Link) -> Point,
    ) -> Result<()> {
        length("the wall array", wall.len(), self.wall_size())?;
        for (out, links) in wall.iter_mut().zip(&self.links) {
            // Differences keep the rounding small for a body far from the origin.
            let base = values[links[0].node];
            let offset = links.iter().fold([0.0; 2], |sum, link| {
                let moving = times(link.weight, sub(values[link.node], base));
                add(sum, add(moving, turning(link)))
            });
            *out = add(base, offset);
        }
        Ok(())
    }

    fn check_turns(&self, name: &str, values: Option<&[f64]>) -> Result<()> {
        self.check_turn_count(name, values.map(<[f64]>::len))?;
        finite(&format!("the array of {name}"), values.unwrap_or_default())
    }

    fn check_turn_count(&self, name: &str, count: Option<usize>) -> Result<()> {
        match (self.is_beam, count) {
            (true, Some(count)) => length(&format!("the array of {name}"), count, self.nodes),
            (false, None) => Ok(()),
            (true, None) => fail!(
                InvalidArgument,
                "a beam mapping needs the nodes' {name}; give one for each node"
            ),
            (false, Some(_)) => fail!(
                InvalidArgument,
                "a surface mapping has no {name}; leave them out, or make a beam mapping"
            ),
        }
    }
}

fn check_points(name: &str, points: &[Point], wanted: usize) -> Result<()> {
    length(name, points.len(), wanted)?;
    finite(name, points.as_flattened())
}

fn times(a: Point, b: Point) -> Point {
    add(scale(a[0], b), scale(a[1], perp(b)))
}

fn conjugate(a: Point) -> Point {
    [a[0], -a[1]]
}

fn turned_arm(link: &Link, angles: Option<&[f64]>) -> Point {
    angles.map_or(link.arm, |angles| {
        let (sine, cosine) = angles[link.node].sin_cos();
        times([cosine, sine], link.arm)
    })
}

/// The cubic Hermite functions for the end value, the start slope and the end slope.
fn hermite(s: f64) -> [f64; 3] {
    let t = 1.0 - s;
    [s * s * (3.0 - 2.0 * s), s * t * t, -s * s * t]
}

/// The undeformed nodes. Segment `k` runs from node `k` to the next.
struct Line<'a> {
    nodes: &'a [Point],
    closed: bool,
}

impl Line<'_> {
    fn segments(&self) -> usize {
        self.nodes.len() - usize::from(!self.closed)
    }

    fn next(&self, node: usize) -> usize {
        (node + 1) % self.nodes.len()
    }

    fn edge(&self, segment: usize) -> Point {
        sub(self.nodes[self.next(segment)], self.nodes[segment])
    }

    fn check(&self) -> Result<()> {
        let fewest = 2 + usize::from(self.closed);
        if self.nodes.len() < fewest {
            fail!(
                InvalidArgument,
                "the structure has {} nodes; give at least {fewest}",
                self.nodes.len()
            );
        }
        finite("the node array", self.nodes.as_flattened())?;
        let mut lengths = (0..self.segments()).map(|k| norm(self.edge(k)));
        let shortest = COINCIDENT * lengths.clone().sum::<f64>();
        if let Some(k) = lengths.position(|length| length <= shortest) {
            fail!(
                InvalidArgument,
                "the nodes at offsets {k} and {} coincide at {:?}; give each node once, also on a closed surface",
                self.next(k),
                self.nodes[k]
            );
        }
        Ok(())
    }

    /// The segment nearest to `point`, and the share of the way along it.
    fn nearest(&self, point: Point) -> (usize, f64) {
        let mut best = (f64::INFINITY, 0, 0.0);
        for segment in 0..self.segments() {
            let (edge, to_point) = (self.edge(segment), sub(point, self.nodes[segment]));
            let along = (dot(edge, to_point) / dot(edge, edge)).clamp(0.0, 1.0);
            let distance = norm(sub(to_point, scale(along, edge)));
            if distance < best.0 {
                best = (distance, segment, along);
            }
        }
        (best.1, best.2)
    }

    fn beam_links(&self, vertex: Point, segment: usize, along: f64) -> [Link; 4] {
        let (edge, end) = (self.edge(segment), self.next(segment));
        let offset = sub(vertex, lerp(self.nodes[segment], self.nodes[end], along));
        let [blend, start_slope, end_slope] = hermite(along);
        let link = |node, weight, slope, share| Link {
            node,
            weight: [weight, 0.0],
            arm: add(scale(slope, edge), scale(share, offset)),
        };
        let unused = link(segment, 0.0, 0.0, 0.0);
        [
            link(segment, 1.0 - blend, start_slope, 1.0 - along),
            link(end, blend, end_slope, along),
            unused,
            unused,
        ]
    }

    /// Hangs `vertex` on a Hermite cubic over the four nodes around `segment`.
    fn surface_links(&self, vertex: Point, segment: usize, along: f64) -> [Link; 4] {
        let count = self.nodes.len();
        let (before, end) = ((segment + count - 1) % count, self.next(segment));
        let nodes = [before, segment, end, self.next(end)];
        let behind = self.smooth_ratio(segment, before);
        let ahead = self.smooth_ratio(segment, end);
        // Slopes at the segment's ends as weights on the nodes: that of the parabola through three
        // nodes, which at a corner or an end are the three on this side of it.
        let chord = [0.0, -1.0, 1.0, 0.0];
        let bend_behind =
            behind.map(|r| [1.0 / r, -1.0 - 1.0 / r, 1.0, 0.0].map(|w| w / (1.0 + r)));
        let bend_ahead = ahead.map(|r| [0.0, 1.0, -1.0 - 1.0 / r, 1.0 / r].map(|w| w / (1.0 + r)));
        let start_bend = bend_behind.or(bend_ahead).unwrap_or_default();
        let end_bend = bend_ahead.or(bend_behind).unwrap_or_default();
        let [blend, start_slope, end_slope] = hermite(along);
        let ends = [0.0, 1.0 - blend, blend, 0.0];
        let (mut on_curve, mut tangent) = ([0.0; 4], [0.0; 4]);
        for k in 0..4 {
            let (start, end) = (chord[k] - start_bend[k], chord[k] + end_bend[k]);
            on_curve[k] = ends[k] + start_slope * start + end_slope * end;
            tangent[k] = (1.0 - along) * start + along * end;
        }
        let origin = self.nodes[segment];
        let apply = |weights: [f64; 4]| {
            let term = |k: usize| scale(weights[k], sub(self.nodes[nodes[k]], origin));
            (0..4).map(term).fold([0.0; 2], add)
        };
        // What the curve misses turns and stretches with its tangent.
        let (offset, direction) = (sub(sub(vertex, origin), apply(on_curve)), apply(tangent));
        let inverse = scale(1.0 / dot(direction, direction), conjugate(direction));
        let ratio = times(offset, inverse);
        std::array::from_fn(|k| Link {
            node: nodes[k],
            weight: add([on_curve[k], 0.0], scale(tangent[k], ratio)),
            arm: [0.0; 2],
        })
    }

    /// The length of `neighbour` over that of `segment`, unless an end or a corner parts them.
    fn smooth_ratio(&self, segment: usize, neighbour: usize) -> Option<f64> {
        if neighbour >= self.segments() {
            return None;
        }
        let (own, other) = (self.edge(segment), self.edge(neighbour));
        let smooth = dot(own, other) >= CORNER_COSINE * norm(own) * norm(other);
        smooth.then(|| norm(other) / norm(own))
    }
}
