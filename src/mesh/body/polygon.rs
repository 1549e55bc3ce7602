//! Questions about closed polygons, whose last point joins the first.

use crate::mesh::point::{Point, cross, dot, norm, plain, sub};
use crate::tracing::{Real, total};

/// Edge `k`, from point `k` to the next.
pub(super) fn edge<T: Real>(points: &[[T; 2]], k: usize) -> [T; 2] {
    sub(points[(k + 1) % points.len()], points[k % points.len()])
}

pub(super) fn edge_length<T: Real>(points: &[[T; 2]], k: usize) -> T {
    let [[a, b], [c, d]] = [k, k + 1].map(|k| points[k % points.len()]);
    T::fused([a, b, c, d], |[a, b, c, d]| [norm(sub([c, d], [a, b]))])[0]
}

/// The angle by which the polygon turns left at point `k`.
pub(super) fn turn<T: Real>(points: &[[T; 2]], k: usize) -> T {
    let [[a, b], [c, d], [e, f]] =
        [k + points.len() - 1, k, k + 1].map(|k| points[k % points.len()]);
    let [angle] = T::fused([a, b, c, d, e, f], |[a, b, c, d, e, f]| {
        let (before, after) = (sub([c, d], [a, b]), sub([e, f], [c, d]));
        [cross(before, after).atan2(dot(before, after))]
    });
    angle
}

pub(super) fn perimeter<T: Real>(points: &[[T; 2]]) -> T {
    total((0..points.len()).map(|k| edge_length(points, k)))
}

/// The lower left and upper right corner of the box around the points.
pub(crate) fn bounds(points: &[Point]) -> [Point; 2] {
    let extreme = |pick: fn(f64, f64) -> f64| {
        let both = |a: Point, b: &Point| [pick(a[0], b[0]), pick(a[1], b[1])];
        points.iter().fold(points[0], both)
    };
    [extreme(f64::min), extreme(f64::max)]
}

/// The indices of the convex hull's points, in increasing order.
pub(super) fn hull(points: &[Point]) -> Vec<usize> {
    let mut order: Vec<usize> = (0..points.len()).collect();
    order.sort_by(|&a, &b| {
        let (a, b) = (points[a], points[b]);
        a[0].total_cmp(&b[0]).then(a[1].total_cmp(&b[1]))
    });
    let mut hull = Vec::new();
    for _ in 0..2 {
        let mut chain: Vec<usize> = Vec::new();
        for &k in &order {
            while let [.., a, b] = chain[..]
                && cross(sub(points[b], points[a]), sub(points[k], points[b])) <= 0.0
            {
                chain.pop();
            }
            chain.push(k);
        }
        hull.append(&mut chain);
        order.reverse();
    }
    hull.sort_unstable();
    hull.dedup();
    hull
}

/// How far each point lies below the convex hull's edge that spans it.
pub(super) fn depths<T: Real>(points: &[[T; 2]]) -> Vec<T> {
    let values: Vec<Point> = points.iter().copied().map(plain).collect();
    let (hull, count) = (hull(&values), points.len());
    let mut depths = vec![T::from(0.0); count];
    let ends = hull[1..].iter().copied().chain([hull[0] + count]);
    for (&from, to) in hull.iter().zip(ends) {
        let lid = sub(points[to % count], points[from]);
        for k in (from + 1..to).map(|k| k % count) {
            depths[k] = cross(lid, sub(points[k], points[from])).abs() / norm(lid);
        }
    }
    depths
}

/// Two edges that cross or touch without being neighbours, if there are any. Edges that run
/// against each other, like the sides of a cusp, may overlap by `slack`.
pub(super) fn crossing(points: &[Point], slack: f64) -> Option<[usize; 2]> {
    crossing_among(points, points.len(), slack)
}

/// As `crossing`, among the first `edges` edges.
pub(super) fn crossing_among(points: &[Point], edges: usize, slack: f64) -> Option<[usize; 2]> {
    let count = points.len();
    let ends = |k: usize| [points[k], points[(k + 1) % count]];
    let boxes: Vec<[Point; 2]> = (0..edges).map(|k| bounds(&ends(k))).collect();
    let mut order: Vec<usize> = (0..edges).collect();
    order.sort_by(|&a, &b| boxes[a][0][0].total_cmp(&boxes[b][0][0]));
    for (rank, &a) in order.iter().enumerate() {
        let [low, high] = boxes[a];
        let beside = order[rank + 1..].iter();
        for &b in beside.take_while(|&&b| boxes[b][0][0] <= high[0]) {
            let apart = boxes[b][0][1] > high[1] || boxes[b][1][1] < low[1];
            let neighbours = a.abs_diff(b) == 1 || a.abs_diff(b) == count - 1;
            if !apart && !neighbours && edges_cross(ends(a), ends(b), slack) {
                return Some([a.min(b), a.max(b)]);
            }
        }
    }
    None
}

fn edges_cross(first: [Point; 2], second: [Point; 2], slack: f64) -> bool {
    // How far the second edge reaches through the line of the first; negative if it stays aside.
    let reach = |[a, b]: [Point; 2], other: [Point; 2]| {
        let [p, q] = other.map(|p| cross(sub(b, a), sub(p, a)) / norm(sub(b, a)));
        p.max(q).min(-p.min(q))
    };
    let depth = reach(first, second).min(reach(second, first));
    let (u, v) = (sub(first[1], first[0]), sub(second[1], second[0]));
    let opposed = dot(u, v) < -0.95 * norm(u) * norm(v);
    depth >= if opposed { slack } else { 0.0 }
}
