//! The coefficients of the faces on the outside of a block, where differences are one-sided.

use super::faces::{ORTHOGONAL, faded};
use crate::compute::{Buffer, Doubles};
use crate::mesh::grid::Side;
use crate::mesh::layout::{Edge, Layout};
use crate::mesh::point::{Point, cross, dot, lerp, norm, perp, scale, sub};

/// A side has a corner where it turns by more than the angle with this cosine, 18 degrees.
const CORNER_COSINE: f64 = 0.95;

/// A face on the outside of the block.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct EdgeMetrics {
    pub midpoint: Point,
    /// The area vector, out of the block.
    pub area: Point,
    /// From the first vertex to the second.
    pub tangent: Point,
    /// The flux of a gradient is `conductance * outward_slope + cross * slope_along`.
    pub conductance: f64,
    pub cross: f64,
    /// Whether the face is beside a concave corner. A pressure extrapolated to it would drive the
    /// fluid on instead of holding it back, which is unstable in viscous flow.
    pub cornered: bool,
    /// Corrections to a value extrapolated from inside: see `Metrics::extrapolated`.
    pub(super) shift: f64,
    pub(super) skew: f64,
}

/// The outward slope, per cell, of the parabola through a face value and the two cells inside.
#[inline(always)]
pub(crate) fn outward_slope(face: f64, [first, second, _]: [f64; 3]) -> f64 {
    (8.0 * (face - first) + (second - first)) / 3.0
}

/// The slope, per face, at position `m` of `count` values along a side.
#[inline(always)]
pub(crate) fn slope_along(
    m: usize,
    count: usize,
    closed: bool,
    value: impl Fn(usize) -> f64,
) -> f64 {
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

/// Measures the faces of `side`, which form a loop if `closed`. Returns whether every conductance
/// is positive and finite.
pub(super) fn measure(
    layout: &Layout,
    side: Side,
    closed: bool,
    vertices: &[Buffer<f64>; 2],
    centres: &[Buffer<f64>; 2],
    handedness: f64,
    measured: &mut [EdgeMetrics],
) -> bool {
    let edges = &layout.edges[side as usize];
    let point = |[x, y]: &[Buffer<f64>; 2], k: usize| [x[k], y[k]];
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
        let area = scale(outward, perp(tangent));
        let inside = centres.each_ref().map(|centres| edge.inside(centres));
        let n = [0, 1].map(|d| outward_slope(here[d], inside[d]));
        let t = [0, 1].map(|d| slope_along(m, edges.len(), closed, |m| midpoint(&edges[m])[d]));
        // At a sharp corner the neighbouring faces say nothing of the direction of this one.
        let smooth = cross(t, tangent).abs() <= 0.2 * norm(t) * norm(tangent)
            && norm(t) > 0.3 * norm(tangent);
        let t = if smooth { t } else { tangent };
        let slanted = cross(n, area).abs() > ORTHOGONAL * cross(area, t).abs();
        let offset = [0, 1].map(|d| here[d] - layout.beyond(inside[d], 0.5));
        let inner = inside.map(|centres| centres[0] - centres[1]);
        let beside = sub(
            point(centres, edge.cell + edge.along),
            point(centres, edge.cell - edge.along),
        );
        let fade = |correction: f64| faded(Doubles::splat(correction / cross(inner, beside))).0[0];
        *metrics = EdgeMetrics {
            midpoint: here,
            area,
            tangent,
            conductance: cross(area, t) / cross(n, t),
            cross: if smooth && slanted {
                cross(n, area) / cross(n, t)
            } else {
                0.0
            },
            cornered: false,
            shift: fade(cross(offset, beside)),
            skew: fade(cross(inner, offset)),
        };
    }
    mark_corners(measured, closed);
    measured
        .iter()
        .all(|edge| edge.conductance > 0.0 && edge.conductance.is_finite())
}

/// Marks the two faces on each side of every concave corner.
fn mark_corners(faces: &mut [EdgeMetrics], closed: bool) {
    let count = faces.len();
    for m in usize::from(!closed)..count {
        let (before, after) = (faces[(m + count - 1) % count], faces[m]);
        let turns = dot(before.tangent, after.tangent)
            < CORNER_COSINE * norm(before.tangent) * norm(after.tangent);
        if turns && dot(after.tangent, before.area) < 0.0 {
            let beside = (m + count - 2..m + count + 2).filter(|&k| closed || k / count == 1);
            beside.for_each(|k| faces[k % count].cornered = true);
        }
    }
}
