//! The wall of a body as a curve through its vertices, and the nearest point on it.
//!
//! A face is a chord, which lies inside a round body by more than a lubricating film is thick. So
//! each face is bent to the curvature that its two vertices agree on. Beside a corner they do not.

use super::grid::Side;
use super::metrics::EdgeMetrics;
use super::point::{Point, add, cross, dot, lerp, norm, perp, scale, sub, unit};
use super::pose::Bounds;
use crate::compute::Lanes;

/// The straight pieces that make a bent face.
pub(crate) const PIECES: usize = 8;
/// A point that is as near to both faces of a sheet, within this part of a piece, is outside it.
const TIE: f64 = 1e-2;
/// A search passes over this many faces at once, where all of them are too far.
const GROUP: usize = 8;
/// A vertex is a corner if the pieces on it turn by an angle with a smaller cosine: 15 degrees.
const CORNER_COSINE: f64 = 0.966;

/// A side of a block, in the block's own frame.
pub(crate) struct Contour {
    pub side: Side,
    pub is_closed: bool,
    /// How many of the block's layers lie within the wall's roughness.
    pub rough_layers: usize,
    /// The ends of the pieces. A closed contour repeats the first.
    pub points: Vec<Point>,
    /// The box round the solid, unless that goes on beyond the contour.
    pub solid: Option<Bounds>,
    /// How far the contour reaches from the middle of that box.
    radius: f64,
    chords: Vec<Chord>,
    /// The centre and the radius of a circle round each `GROUP` of them.
    groups: Vec<(Point, f64)>,
    /// 1 if the fluid is to the left of the contour, and -1 if it is to the right.
    hand: f64,
}

/// The rectangle that holds one bent face: half its length is `radius`, and half its width `sag`.
struct Chord {
    middle: Point,
    direction: Point,
    radius: f64,
    sag: f64,
    /// For each piece: its start, its tangent, and the inverse of that's square.
    starts: [Pieces; 2],
    tangents: [Pieces; 2],
    inverses: Pieces,
}

type Pieces = Lanes<f64, PIECES>;

/// The point of a wall that is nearest to another.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Nearest {
    /// Negative from within the solid.
    pub distance: f64,
    pub point: Point,
    /// The direction in which the distance grows.
    pub normal: Point,
    /// Counted in faces from the wall's first vertex.
    pub place: f64,
}

/// The first of some `numbers` that has the least `size`.
#[inline(always)]
fn least_of(numbers: impl Iterator<Item = usize>, size: impl Fn(usize) -> f64) -> usize {
    let smaller =
        |least: (usize, f64), next: (usize, f64)| if next.1 < least.1 { next } else { least };
    numbers
        .map(|n| (n, size(n)))
        .fold((0, f64::INFINITY), smaller)
        .0
}

impl Contour {
    pub(crate) fn new(side: Side, is_closed: bool) -> Self {
        Self {
            side,
            is_closed,
            rough_layers: 0,
            points: Vec::new(),
            solid: None,
            radius: 0.0,
            chords: Vec::new(),
            groups: Vec::new(),
            hand: 1.0,
        }
    }

    /// Follows the `faces` of its side.
    pub(crate) fn trace(&mut self, faces: &[EdgeMetrics]) {
        let (count, is_closed) = (faces.len(), self.is_closed);
        let curvature = |vertex: usize| {
            let vertex = if is_closed {
                vertex
            } else {
                vertex.clamp(1, count - 1)
            };
            let [before, after] = [vertex + count - 1, vertex].map(|m| faces[m % count].tangent);
            2.0 * cross(before, after).atan2(dot(before, after)) / (norm(before) + norm(after))
        };
        self.points.clear();
        self.chords.clear();
        for (m, face) in faces.iter().enumerate() {
            let (first, second, length) = (curvature(m), curvature(m + 1), norm(face.tangent));
            let agreed = match first * second > 0.0 {
                true => 2.0 * first * second / (first + second),
                false => 0.0,
            };
            // Between two corners there is no curvature to be had.
            let turn = agreed * length;
            let bend = scale(
                -0.5 * turn * (2.0 - 2.0 * turn.abs()).clamp(0.0, 1.0),
                perp(face.tangent),
            );
            let pieces = PIECES + usize::from(m + 1 == count);
            self.points.extend((0..pieces).map(|n| {
                let t = n as f64 / PIECES as f64;
                let on_chord = add(face.midpoint, scale(t - 0.5, face.tangent));
                add(on_chord, scale(t * (1.0 - t), bend))
            }));
            self.chords.push(Chord {
                middle: face.midpoint,
                direction: unit(face.tangent),
                radius: 0.5 * length,
                sag: 0.25 * norm(bend),
                starts: [Lanes::zero(); 2],
                tangents: [Lanes::zero(); 2],
                inverses: Lanes::zero(),
            });
        }
        for (chord, points) in self
            .chords
            .iter_mut()
            .zip(self.points.windows(PIECES + 1).step_by(PIECES))
        {
            let from = |first: usize| [0, 1].map(|d| Pieces::from_fn(|n| points[first + n][d]));
            let (starts, ends) = (from(0), from(1));
            let [x, y] = [0, 1].map(|d| ends[d] - starts[d]);
            (chord.starts, chord.tangents) = (starts, [x, y]);
            chord.inverses = Lanes::splat(1.0) / (x * x + y * y);
        }
        self.groups.clear();
        self.groups.extend(self.chords.chunks(GROUP).map(|chords| {
            let centre = chords[chords.len() / 2].middle;
            let reach = |chord: &Chord| norm(sub(chord.middle, centre)) + chord.radius;
            (centre, chords.iter().map(reach).fold(0.0, f64::max))
        }));
        self.hand = -dot(perp(faces[0].tangent), faces[0].area).signum();
        let bounds = Bounds::around(self.points.iter().copied());
        let swept = |face: &EdgeMetrics| dot(face.area, sub(face.midpoint, bounds.centre()));
        // A plate of no thickness encloses round-off of either sign.
        let holds_solid =
            faces.iter().map(swept).sum::<f64>() < 1e-9 * dot(bounds.size(), bounds.size());
        self.solid = (is_closed && holds_solid).then_some(bounds);
        let distances = self.points.iter().map(|&at| norm(sub(at, bounds.centre())));
        self.radius = distances.fold(0.0, f64::max);
    }

    pub(crate) fn pieces(&self) -> usize {
        self.points.len() - 1
    }

    /// From the start of piece `n` to its end.
    pub(crate) fn tangent(&self, n: usize) -> Point {
        sub(self.points[n + 1], self.points[n])
    }

    /// The unit normal of piece `n`, into the fluid.
    pub(crate) fn normal(&self, n: usize) -> Point {
        scale(self.hand, perp(unit(self.tangent(n))))
    }

    /// The pieces before and after point `n`. At an open end they are the same.
    fn pieces_at(&self, n: usize) -> [usize; 2] {
        let count = self.pieces();
        match self.is_closed {
            true => [(n + count - 1) % count, n % count],
            false => [n.max(1) - 1, n.min(count - 1)],
        }
    }

    /// Whether the solid has a corner at point `n` that sticks out into the fluid.
    pub(crate) fn is_corner(&self, n: usize) -> bool {
        let [before, after] = self.pieces_at(n);
        let is_convex = dot(self.normal(before), unit(self.tangent(after))) < 1e-6;
        is_convex && dot(self.normal(before), self.normal(after)) < CORNER_COSINE
    }

    /// The nearest point to `point`, unless that is further out in the fluid than `reach`.
    #[inline(always)]
    pub(crate) fn nearest(&self, point: Point, reach: f64) -> Option<Nearest> {
        (self.least_distance(point) <= reach)
            .then(|| self.search(point))
            .filter(|nearest| nearest.distance <= reach)
    }

    /// A bound below the distance of `point`.
    #[inline(always)]
    pub(crate) fn least_distance(&self, point: Point) -> f64 {
        self.solid.map_or(f64::NEG_INFINITY, |solid| {
            let [x, y] = [0, 1].map(|d| (solid.min[d] - point[d]).max(point[d] - solid.max[d]));
            x.max(y).max(norm(sub(point, solid.centre())) - self.radius)
        })
    }

    fn search(&self, point: Point) -> Nearest {
        let squared = |to: Point| dot(sub(point, to), sub(point, to));
        let members = |group: usize| (GROUP * group..self.chords.len()).take(GROUP);
        let first = least_of(0..self.groups.len(), |group| squared(self.groups[group].0));
        let closest = least_of(members(first), |m| squared(self.chords[m].middle));
        let mut best = self.nearest_on(closest, point);
        let furthest = best.0;
        let near = (self.groups.iter().enumerate())
            .filter(|&(_, &(centre, radius))| squared(centre) < (furthest + radius).powi(2));
        for m in near.flat_map(|(group, _)| members(group)) {
            let chord = &self.chords[m];
            let offset = sub(point, chord.middle);
            if m != closest && dot(offset, offset) < (best.0 + chord.radius).powi(2) {
                let beyond = (dot(offset, chord.direction).abs() - chord.radius).max(0.0);
                let aside = (cross(offset, chord.direction).abs() - chord.sag).max(0.0);
                if beyond * beyond + aside * aside < best.0 * best.0 {
                    let other = self.nearest_on(m, point);
                    best = if other.0 < best.0 { other } else { best };
                }
            }
        }
        best.1
    }

    /// The nearest point of face `m`, after the distance by which it is ranked.
    fn nearest_on(&self, m: usize, point: Point) -> (f64, Nearest) {
        let Chord {
            starts,
            tangents: [along, up],
            inverses,
            ..
        } = &self.chords[m];
        let [x, y] = [0, 1].map(|d| -starts[d] + point[d]);
        let parts = ((x * *along + y * *up) * *inverses)
            .max(Lanes::zero())
            .min(Lanes::splat(1.0));
        let (x, y) = (x - parts * *along, y - parts * *up);
        let Lanes(squares) = (x * x + y * y).whole();
        let piece = least_of(0..PIECES, |piece| squares[piece]);
        let (least, n, part) = (squares[piece], m * PIECES + piece, parts.0[piece]);
        let (foot, distance) = (lerp(self.points[n], self.points[n + 1], part), least.sqrt());
        let (offset, length, mut normal) =
            (sub(point, foot), norm(self.tangent(n)), self.normal(n));
        let mut is_inside = dot(offset, normal) < 0.0;
        if (part == 0.0 || part == 1.0) && distance > 1e-9 * length {
            // The two normals cancel at the edge of a sheet, which has no inside.
            let [before, after] = self.pieces_at(n + part as usize).map(|n| self.normal(n));
            is_inside = dot(offset, add(before, after)) < -1e-6 * distance;
            normal = scale(if is_inside { -1.0 } else { 1.0 } / distance, offset);
        }
        let nearest = Nearest {
            distance: if is_inside { -distance } else { distance },
            point: foot,
            normal,
            place: (n as f64 + part) / PIECES as f64,
        };
        (distance + f64::from(is_inside) * TIE * length, nearest)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::compute::Machine;
    use crate::mesh::block::{Beyond, Block};
    use crate::mesh::{Grid, MeshOptions, Outline};
    use std::sync::Arc;

    fn contour(outline: &Outline) -> Contour {
        let grid = Arc::new(Grid::around(outline, 0.1, &MeshOptions::default()).unwrap());
        let beyond = [
            Beyond::Itself,
            Beyond::Itself,
            Beyond::Nothing,
            Beyond::Overset,
        ];
        let block = Block::new(&Machine::serial(), &grid, false, beyond, 0).unwrap();
        let mut contour = Contour::new(Side::JMin, true);
        contour.trace(&block.metrics.edges[Side::JMin as usize]);
        contour
    }

    #[test]
    fn the_distance_from_a_circle_is_far_better_than_that_from_its_chords() {
        let circle = contour(&Outline::ellipse([0.5, 0.5]).unwrap());
        for (n, radius) in (0..200).zip([0.3, 0.499, 0.5, 0.503, 0.9].into_iter().cycle()) {
            let (sin, cos) = f64::from(n).sin_cos();
            let nearest = circle.nearest([radius * cos, radius * sin], 1.0).unwrap();
            assert!(
                (nearest.distance - (radius - 0.5)).abs() < 3e-5,
                "{nearest:?}"
            );
            assert!(dot(nearest.normal, [cos, sin]) > 0.999);
        }
    }

    #[test]
    fn a_square_keeps_its_corners_and_a_sheet_has_no_inside() {
        let corners = [[0.0, 0.0], [1.0, 0.0], [1.0, 1.0], [0.0, 1.0]];
        let square = contour(&Outline::polygon(&corners).unwrap());
        assert_eq!(
            (0..square.pieces())
                .filter(|&n| square.is_corner(n))
                .count(),
            4
        );
        let sheet = contour(&Outline::polyline(&corners[..2]).unwrap());
        for (shape, point, distance) in [
            (&square, [0.01, -0.1], 0.1),
            (&square, [0.01, 0.005], -0.005),
            (&square, [1.3, 1.4], 0.5),
            (&sheet, [0.4, 0.01], 0.01),
            (&sheet, [0.4, -0.01], 0.01),
            (&sheet, [1.3, -0.4], 0.5),
        ] {
            let nearest = shape.nearest(point, 1.0).unwrap();
            assert!(
                (nearest.distance - distance).abs() < 1e-9,
                "{point:?}: {nearest:?}"
            );
        }
    }
}
