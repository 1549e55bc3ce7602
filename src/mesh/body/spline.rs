//! The curve through an outline's points: cubic splines in chord length, from corner to corner.

use super::polygon::edge;
use crate::error::Result;
use crate::mesh::point::{Point, add, cross, norm, polygon_area, scale, sub, unit};
use crate::mesh::tridiagonal::Tridiagonal;
use crate::tracing::Real;

/// An edge this many times longer than both its neighbours is taken for a straight one.
const STRAIGHT: f64 = 5.0;

/// A smooth stretch of the outline: from one corner to the next, or all the way round.
#[derive(Clone)]
pub(super) struct Spline<T = f64> {
    points: Vec<[T; 2]>,
    /// The chord length up to each point.
    knots: Vec<T>,
    slopes: Vec<[T; 2]>,
    /// For each edge its chord, and the tangents at its two ends less that.
    cubics: Vec<[[T; 2]; 3]>,
    closed: bool,
}

/// The smooth stretches of a closed curve, in order. `corners` are increasing indices of `points`.
pub(super) fn stretches<T: Real>(points: &[[T; 2]], corners: &[usize]) -> Result<Vec<Spline<T>>> {
    let between = |from: usize, to: usize| (from..=to).map(|k| points[k % points.len()]).collect();
    let Some(&first) = corners.first() else {
        return Ok(vec![Spline::new(between(0, points.len()), true)?]);
    };
    let ends = corners[1..].iter().copied().chain([first + points.len()]);
    let pairs = corners.iter().zip(ends);
    pairs
        .map(|(&from, to)| Spline::new(between(from, to), false))
        .collect()
}

/// The area inside the splines: that of the polygon, and the sliver on each of its edges.
pub(super) fn area(points: &[Point], corners: &[usize]) -> f64 {
    let slivers = stretches(points, corners)
        .into_iter()
        .flatten()
        .map(|spline| {
            let sliver = |k: usize| {
                let chord = edge(&spline.points, k);
                let [from, to] = [k, k + 1].map(|end| scale(norm(chord), spline.slopes[end]));
                cross(sub(from, to), chord) / 10.0 - cross(from, to) / 60.0
            };
            (0..spline.points.len() - 1).map(sliver).sum::<f64>()
        });
    polygon_area(points) + slivers.sum::<f64>()
}

impl<T: Real> Spline<T> {
    /// A `closed` spline's last point repeats its first.
    pub(super) fn new(points: Vec<[T; 2]>, closed: bool) -> Result<Self> {
        let edges = points.len() - 1;
        let length = |k: usize| norm(edge(&points, k % edges));
        let direction = |k: usize| unit(edge(&points, k % edges));
        let straight = |k: usize| {
            let inner = closed || (k > 0 && k + 1 < edges);
            let [before, own, after] = [k + edges - 1, k, k + 1].map(|k| length(k).value());
            edges == 1 || (inner && own > STRAIGHT * before.max(after))
        };
        // The equation for the slope at point k: its three coefficients and its right-hand side.
        let equation = |k: usize| {
            let before = (k + edges - 1) % edges;
            let [starts, ends] = [0, edges].map(|end| !closed && k == end);
            if !ends && straight(k) {
                ([0.0, 1.0, 0.0].map(T::from), direction(k))
            } else if !starts && straight(before) {
                ([0.0, 1.0, 0.0].map(T::from), direction(before))
            } else if starts {
                // The edges at a corner are parabolas.
                ([0.0, 1.0, 1.0].map(T::from), scale(2.0, direction(k)))
            } else if ends {
                ([1.0, 1.0, 0.0].map(T::from), scale(2.0, direction(before)))
            } else {
                let share = length(k) / (length(before) + length(k));
                let mean = add(
                    scale(share, direction(before)),
                    scale(-share + 1.0, direction(k)),
                );
                ([share, 2.0.into(), -share + 1.0], scale(3.0, mean))
            }
        };
        let unknowns = if closed { edges } else { edges + 1 };
        let mut slopes: Vec<[T; 2]> = (0..unknowns).map(|k| equation(k).1).collect();
        Tridiagonal::new(unknowns, |k| equation(k).0)?.solve(&mut slopes);
        slopes.resize(edges + 1, slopes[0]);
        let mut knots = vec![T::from(0.0)];
        for k in 0..edges {
            knots.push(knots[k] + length(k));
        }
        let cubic = |k: usize| {
            let chord = edge(&points, k);
            let [from, to] = [k, k + 1].map(|end| sub(scale(norm(chord), slopes[end]), chord));
            [chord, from, to]
        };
        Ok(Self {
            cubics: (0..edges).map(cubic).collect(),
            points,
            knots,
            slopes,
            closed,
        })
    }

    /// Whether it goes all the way round, without a corner.
    pub(super) fn is_closed(&self) -> bool {
        self.closed
    }

    pub(super) fn length(&self) -> T {
        self.knots[self.knots.len() - 1]
    }

    /// The points between which the spline runs, and the share of the chord length at each.
    pub(super) fn knots(&self) -> impl Iterator<Item = ([T; 2], T)> {
        let shares = self.knots.iter().map(|&knot| knot / self.length());
        self.points.iter().copied().zip(shares)
    }

    /// The point at a `share` of the chord length, from 0 to 1.
    pub(super) fn at(&self, share: T) -> [T; 2] {
        let (k, t) = locate(&self.knots, share * self.length());
        let [chord, from, to] = self.cubics[k];
        [0, 1].map(|d| {
            let inputs = [t, self.points[k][d], chord[d], from[d], to[d]];
            T::fused(inputs, |[t, start, chord, from, to]| {
                let bulge = t * (-t + 1.0) * ((-t + 1.0) * from - t * to);
                [start + (t * chord + bulge)]
            })[0]
        })
    }
}

/// The interval of the increasing `knots` that holds `value`, and the fraction of it below.
pub(super) fn locate<T: Real>(knots: &[T], value: T) -> (usize, T) {
    let k = knots[1..knots.len() - 1].partition_point(|knot| knot.value() <= value.value());
    let inputs = [value, knots[k], knots[k + 1]];
    (
        k,
        T::fused(inputs, |[at, from, to]| [(at - from) / (to - from)])[0],
    )
}
