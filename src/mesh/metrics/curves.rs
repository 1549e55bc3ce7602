//! The grid as a smooth map from its indices, and the coefficients that follow from that.
//!
//! On a smooth grid the scheme is one of finite differences in the indices, of fourth order. A
//! difference of two face values gives a derivative to that order if each is the value at the face
//! less 1/24 of its second derivative across, which is `(7 (left + right) - (far left + far right))
//! / 12`. The vertices are those values of the map itself if each cell's centre is the mean of the
//! map over the cell, and the middle of each face its mean over that face.
//!
//! Where the grid is rough these terms fade out. What is left is a finite-volume scheme on the
//! straight-sided cells, which is exact for linear fields. Where grid lines do not cross at right
//! angles, the Laplacian's cross terms remain of second order.
//!
//! The formulas here serve both the vector kernels and the traced metrics.

use crate::mesh::layout::Layout;
use crate::mesh::point::{add, cross, dot, middle, scale, sub};
use crate::tracing::Arithmetic;

/// A grid line counts as half smooth where its roughness is this large. That is the root of the sum of
/// two squares, both relative to the first difference: of the third difference, and of the squared
/// second. A circle of 24 cells has as much, and so has a growth by 1.3. On a random grid, the terms
/// that are left err by at most two hundredths of the gradient of a linear field.
const HALF_SMOOTH: f64 = 0.1;

/// The differences of four values along a grid line, about the middle.
pub(crate) struct Differences<T> {
    pub first: T,
    /// The sum of the second differences at the two inner values.
    pub second: T,
    pub third: T,
    /// The value for the face between those.
    pub on_face: T,
}

#[inline(always)]
pub(crate) fn differences<T: Arithmetic>([a, b, c, d]: [T; 4]) -> Differences<T> {
    let (inner, first) = (b + c, c - b);
    let second = (a + d) - inner;
    Differences {
        first,
        second,
        third: (d - a) - first * 3.0,
        on_face: inner * 0.5 - second * (1.0 / 12.0),
    }
}

/// The differences of four points along a grid line.
struct Line<T> {
    first: [T; 2],
    second: [T; 2],
    third: [T; 2],
    /// From 0 to 1.
    smoothness: T,
}

impl<T: Arithmetic> Line<T> {
    #[inline(always)]
    fn through([a, b, c, d]: [[T; 2]; 4]) -> Self {
        let (before, first, after) = (sub(b, a), sub(c, b), sub(d, c));
        let third = sub(add(before, after), scale(2.0, first));
        let (second, bound) = (sub(after, before), HALF_SMOOTH * HALF_SMOOTH);
        let inverse = T::from(1.0) / (dot(first, first) + f64::MIN_POSITIVE);
        let bend = dot(second, second) * inverse * 0.25;
        Self {
            first,
            second,
            third,
            smoothness: T::from(bound) / (dot(third, third) * inverse + bend * bend + bound),
        }
    }
}

/// The grid line along one face.
#[derive(Clone, Copy, Default)]
pub(super) struct Curve<T> {
    /// From the midpoint of the chord to the middle of the face.
    pub bulge: [T; 2],
    pub smoothness: T,
}

/// That of the face between the second and the third of these vertices.
#[inline(always)]
pub(super) fn curve<T: Arithmetic>(vertices: [[T; 2]; 4]) -> Curve<T> {
    let line = Line::through(vertices);
    Curve {
        bulge: scale(line.smoothness * (-1.0 / 24.0), line.second),
        smoothness: line.smoothness,
    }
}

/// The centre and the signed area of a cell, from its corners in order and the `bulges` of its low
/// and high face across each axis.
#[inline(always)]
pub(super) fn cell<T: Arithmetic>(
    [a, b, c, d]: [[T; 2]; 4],
    [[west, east], [south, north]]: [[[T; 2]; 2]; 2],
) -> ([T; 2], T) {
    let (rising, falling) = (sub(c, a), sub(b, d));
    let along = add(scale(0.5, add(rising, falling)), sub(east, west));
    let up = add(scale(0.5, sub(rising, falling)), sub(north, south));
    let bulges = add(add(west, east), add(south, north));
    (
        add(middle([a, b, c, d]), scale(0.5, bulges)),
        cross(along, up),
    )
}

/// What is known of a face between two cells.
pub(super) struct Surroundings<T> {
    /// Its first and second vertex.
    pub ends: [[T; 2]; 2],
    pub curve: Curve<T>,
    /// The centres on the grid line through it.
    pub line: [[T; 2]; 4],
    /// The central difference of the centres along it, in the cell before and in the one after.
    pub beside: [[T; 2]; 2],
    /// 1 where the far cells exist, and 0 where one is beyond a side.
    pub has_far_cells: T,
    /// What turns an edge into its area vector: 1 for clockwise and -1 for anticlockwise.
    pub sign: f64,
}

/// With `n` the difference of a field across a face, `t` the sum of the central differences along
/// it in the two cells, `d2` the sum of the second differences across, and `d3` the third,
///
/// ```text
/// the flux of its gradient = conductance n - bend d2 - wide d3 + cross t
/// its value times the area vector = area (value on the face + skew t) + spread n
/// ```
#[derive(Clone, Copy, Default)]
pub(crate) struct Coefficients<T> {
    pub conductance: T,
    pub bend: T,
    pub wide: T,
    pub cross: T,
    pub skew: T,
    pub spread: [T; 2],
}

#[inline(always)]
pub(super) fn area_of<T: Arithmetic>(edge: [T; 2], sign: f64) -> [T; 2] {
    [edge[1] * sign, edge[0] * -sign]
}

/// The coefficients of a face. `fade` limits a correction of the value's place, in cells.
#[inline(always)]
pub(super) fn face<T: Arithmetic>(at: &Surroundings<T>, fade: impl Fn(T) -> T) -> Coefficients<T> {
    let ([start, end], [before, after]) = (at.ends, at.beside);
    let (area, line) = (area_of(sub(end, start), at.sign), Line::through(at.line));
    let (n, t) = (line.first, add(before, after));

    // The same differences of the centres are a basis in which to expand the area vector.
    let weight = line.smoothness * at.has_far_cells * (1.0 / 12.0);
    // The flux is a product too, so the relative change of the conductance across the face counts.
    let (widening, per_cell) = (sub(after, before), T::from(1.0) / cross(n, t));
    let swelling = cross(line.second, t) * 0.25 + cross(n, widening);
    let bend = weight * (dot(t, widening) * 2.0 / dot(t, t) - swelling * per_cell);
    let wide_n = sub(n, add(scale(bend, line.second), scale(weight, line.third)));
    let inverse = T::from(1.0) / cross(wide_n, t);
    let conductance = cross(area, t) * inverse;

    // Any way from the place of the value to the middle of the face is expanded in the same manner.
    let chords = add(sub(start, at.line[1]), sub(end, at.line[2]));
    let way = add(scale(0.5, chords), scale(1.0 / 12.0, line.second));
    let way = add(way, at.curve.bulge);
    // A product's value on a face lacks 1/12 of the product of its factors' differences.
    let turning = area_of(widening, at.sign);
    let smoothness = line.smoothness * at.curve.smoothness;
    Coefficients {
        conductance,
        bend: conductance * bend,
        wide: conductance * weight,
        cross: cross(wide_n, area) * inverse,
        skew: fade(cross(n, way) * per_cell * 4.0) * 0.25,
        spread: sub(
            scale(fade(cross(way, t) * per_cell), area),
            scale(smoothness * (1.0 / 24.0), turning),
        ),
    }
}

/// The volume that a velocity takes through a face, given its `value` there and its `rise` across.
#[inline(always)]
pub(crate) fn volume_flux<T: Arithmetic>(
    [area, spread]: [[T; 2]; 2],
    [value, rise]: [[T; 2]; 2],
) -> T {
    dot(area, value) + dot(spread, rise)
}

/// The factor on the rise of a field that its convective flux lacks of `volume_flux` times its value.
/// On a smooth grid it is 1/12 of the change of the volume flux from face to face.
#[inline(always)]
pub(crate) fn dilation<T: Arithmetic>(
    [area, spread]: [[T; 2]; 2],
    [value, rise]: [[T; 2]; 2],
) -> T {
    dot(area, rise) * (1.0 / 12.0) - dot(spread, value)
}

/// Gives each grid line a vertex beyond both of its ends, in one coordinate of the `vertices`. A line
/// that wraps comes back after `period`; any other goes on as a cubic.
pub(super) fn extend_lines<T: Arithmetic>(layout: &Layout, period: [f64; 2], vertices: &mut [T]) {
    for (axis, step) in layout.steps().into_iter().enumerate() {
        let (count, beside) = (layout.cells[axis], layout.steps()[1 - axis]);
        for line in 0..=layout.cells[1 - axis] {
            let first = layout.index(0, 0) + line * beside;
            let last = first + count * step;
            let beyond = |end: usize, inward: isize| {
                let at = |n: isize| vertices[end.wrapping_add_signed(n * inward)];
                let (a, b, c, d) = (at(0), at(1), at(2), at(3));
                a + ((a - b) * 3.0 - (b - c) * 3.0 + (c - d))
            };
            [vertices[first - step], vertices[last + step]] = match layout.wraps[axis] {
                true => [
                    vertices[last - step] - period[axis],
                    vertices[first + step] + period[axis],
                ],
                false => [beyond(first, step as isize), beyond(last, -(step as isize))],
            };
        }
    }
}
