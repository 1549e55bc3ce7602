//! The coefficients of the faces on the outside of a block, where differences are one-sided.
//!
//! The middle of a face is a mean over an arc, so it lies short of that arc, by 1/24 of the squared angle
//! times the radius. A wall that held the fluid there would shrink every convex body by that much, which
//! is of second order. So a wall's shear is taken from the arc. The velocity across the wall stays at the
//! middle, where continuity has it: a gap between the two would leave a pressure of first order.

use super::curves::curve;
use super::faces::{ORTHOGONAL, fade};
use crate::mesh::grid::Side;
use crate::mesh::layout::{Edge, Layout, beyond};
use crate::mesh::point::{add, cross, dot, lerp, norm, perp, scale, sub};
use crate::tracing::Real;

/// The cosines of the turns between which a vertex gradually becomes a corner: 12 and 18 degrees.
/// With a single threshold, the loads of a deforming wall would jump as a vertex passed it.
const CORNER_COSINES: [f64; 2] = [0.978, 0.95];
/// The chord between a face's neighbours gradually takes the place of its own tangent as the sine
/// of the angle between them falls, and as the ratio of their lengths rises, between these values.
const SMOOTH_SINES: [f64; 2] = [0.25, 0.15];
const SMOOTH_RATIOS: [f64; 2] = [0.25, 0.35];

/// In thin cells the step to the arc fades out, at this part of the size at which other corrections do.
/// The preconditioner knows one conductance for both components, and a larger gap would cost passes.
const ARC_FADES: f64 = 0.25;

/// How far `value` has gone `from` one bound `to` the other, between 0 and 1.
#[inline(always)]
fn ramp<T: Real>(value: T, [from, to]: [f64; 2]) -> T {
    ((value - from) * (1.0 / (to - from))).saturated()
}

/// A face on the outside of the block.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct EdgeMetrics<T = f64> {
    /// The midpoint of its chord, and the middle of the curved face, where the cells' grid line ends.
    pub midpoint: [T; 2],
    pub middle: [T; 2],
    /// The way from the chord to the arc, over the area vector.
    pub sagitta: T,
    /// The area vector, out of the block.
    pub area: [T; 2],
    /// From the first vertex to the second.
    pub tangent: [T; 2],
    /// The flux of a gradient is `conductance * outward_slope + cross * slope_along`.
    pub conductance: T,
    pub cross: T,
    /// What the conductance from the arc has beyond that, over the tangent's square.
    pub to_arc: T,
    /// From 0 to 1, how far the face is beside a concave corner. A pressure extrapolated to such a
    /// face would drive the fluid on instead of holding it back, which is unstable in viscous flow.
    pub cornered: T,
    /// Corrections to a value extrapolated from inside: see `extrapolated`.
    pub shift: T,
    pub skew: T,
}

impl<T: Real> EdgeMetrics<T> {
    /// What the flux of a velocity's gradient gains if its part along the `tangent` is given on the arc.
    #[inline(always)]
    pub(crate) fn shear_of_arc(&self, tangent: [T; 2], outward_slopes: [T; 2]) -> [T; 2] {
        scale(self.to_arc * dot(outward_slopes, tangent), tangent)
    }

    /// The value in the middle, from the cells inside and their ghosts.
    #[inline(always)]
    pub(crate) fn extrapolated(&self, edge: &Edge, taper: T, values: &[T]) -> T {
        let inside = edge.inside(values);
        let along = values[edge.cell + edge.along] - values[edge.cell - edge.along];
        beyond(taper, inside, 0.5) + self.shift * (inside[0] - inside[1]) + self.skew * along
    }
}

/// The outward slope, per cell, of the parabola through a face value and the two cells inside.
#[inline(always)]
pub(crate) fn outward_slope<T: Real>(face: T, [first, second, _]: [T; 3]) -> T {
    ((face - first) * 8.0 + (second - first)) / 3.0
}

/// The slope, per face, at position `m` of `count` values along a side.
#[inline(always)]
pub(crate) fn slope_along<T: Real>(
    m: usize,
    count: usize,
    closed: bool,
    value: impl Fn(usize) -> T,
) -> T {
    let before = if m > 0 {
        m - 1
    } else if closed {
        count - 1
    } else {
        m
    };
    let after = if m + 1 < count {
        m + 1
    } else if closed {
        0
    } else {
        m
    };
    (value(after) - value(before)) * if before == m || after == m { 1.0 } else { 0.5 }
}

/// A block's vertices with their lines extended, and the centres of its cells and ghosts, each as its x and its y.
#[derive(Clone, Copy)]
pub(crate) struct Places<'a, T> {
    pub vertices: [&'a [T]; 2],
    pub centres: [&'a [T]; 2],
    pub handedness: f64,
    pub is_polygonal: bool,
}

/// Measures the faces of `side`, which form a loop if `closed`. `taper` gives that of each.
pub(crate) fn measure<T: Real>(
    layout: &Layout,
    (side, closed): (Side, bool),
    Places {
        vertices,
        centres,
        handedness,
        is_polygonal,
    }: Places<T>,
    taper: impl Fn(usize) -> T,
    measured: &mut [EdgeMetrics<T>],
) {
    let edges = &layout.edges[side as usize];
    let point = |[x, y]: [&[T]; 2], k: usize| [x[k], y[k]];
    let ends = |edge: &Edge| {
        [
            point(vertices, edge.face),
            point(vertices, edge.face + edge.along),
        ]
    };
    let midpoint = |edge: &Edge| lerp(ends(edge)[0], ends(edge)[1], 0.5);
    let outward = if side.is_high() == (side.axis() == 1) {
        handedness
    } else {
        -handedness
    };
    for (m, (edge, metrics)) in edges.iter().zip(&mut *measured).enumerate() {
        let (here, tangent) = (midpoint(edge), sub(ends(edge)[1], ends(edge)[0]));
        let vertex = |n: usize| point(vertices, edge.face + n * edge.along - edge.along);
        let bulge = match is_polygonal {
            true => [0.0.into(); 2],
            false => curve([vertex(0), vertex(1), vertex(2), vertex(3)]).bulge,
        };
        let (middle, area) = (add(here, bulge), scale(outward, perp(tangent)));
        let inside = [edge.inside(centres[0]), edge.inside(centres[1])];
        let n = [0, 1].map(|d| outward_slope(middle[d], inside[d]));
        // The arc is half as far again from the chord.
        let (per_area, depth) = (dot(area, area).recip(), dot(n, area));
        let response = outward_slope(1.0, [0.0; 3]);
        let deepening = fade(dot(bulge, area) * (0.5 * response / ARC_FADES) / depth) * ARC_FADES;
        let t = [0, 1].map(|d| slope_along(m, edges.len(), closed, |m| midpoint(&edges[m])[d]));
        // At a sharp corner the neighbouring faces say nothing of the direction of this one.
        let sine = cross(t, tangent).abs() / (norm(t) * norm(tangent));
        let smooth = ramp(sine, SMOOTH_SINES) * ramp(norm(t) / norm(tangent), SMOOTH_RATIOS);
        let t = lerp(t, tangent, -smooth + 1.0);
        let slanted = cross(n, area).value().abs() > ORTHOGONAL * cross(area, t).value().abs();
        let slant = smooth * cross(n, area) / cross(n, t);
        let offset = [0, 1].map(|d| middle[d] - beyond(taper(m), inside[d], 0.5));
        let inner = inside.map(|centres| centres[0] - centres[1]);
        let beside = sub(
            point(centres, edge.cell + edge.along),
            point(centres, edge.cell - edge.along),
        );
        let fade = |correction: T| fade(correction / cross(inner, beside));
        let conductance = cross(area, t) / cross(n, t);
        *metrics = EdgeMetrics {
            midpoint: here,
            middle,
            sagitta: (dot(bulge, area) + deepening * depth * (1.0 / response)) * per_area,
            area,
            tangent,
            conductance,
            cross: if slanted {
                slant
            } else {
                slant.with_value(0.0)
            },
            to_arc: -conductance * per_area * deepening / (deepening + 1.0),
            cornered: 0.0.into(),
            shift: fade(cross(offset, beside)),
            skew: fade(cross(inner, offset)),
        };
    }
    mark_corners(measured, closed);
}

/// Marks the two faces on each side of every concave corner.
fn mark_corners<T: Real>(faces: &mut [EdgeMetrics<T>], closed: bool) {
    let count = faces.len();
    for m in usize::from(!closed)..count {
        let (before, after) = (faces[(m + count - 1) % count], faces[m]);
        if dot(after.tangent, before.area).value() >= 0.0 {
            continue;
        }
        let cosine =
            dot(before.tangent, after.tangent) / (norm(before.tangent) * norm(after.tangent));
        let corner = ramp(cosine, CORNER_COSINES);
        if corner.value() > 0.0 {
            for k in (m + count - 2..m + count + 2).filter(|&k| closed || k / count == 1) {
                faces[k % count].cornered = faces[k % count].cornered.max(corner);
            }
        }
    }
}
