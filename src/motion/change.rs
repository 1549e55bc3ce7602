//! Measures of the change between two states of motion.

use crate::mesh::Rigid;
use crate::mesh::point::{Point, norm, sub};
use std::f64::consts::TAU;

/// Of the turns that differ from `turn` by whole revolutions, the one nearest to `expected`.
pub(super) fn nearest_turn(turn: f64, expected: f64) -> f64 {
    turn + TAU * ((expected - turn) / TAU).round()
}

/// The angle through which a block turns between two states a time `length` apart. Angles that
/// differ by whole revolutions name the same pose, so the spins tell which turn is meant.
pub(super) fn turn_between(from: Rigid, to: Rigid, length: f64) -> f64 {
    nearest_turn(to.angle - from.angle, 0.5 * length * (from.spin + to.spin))
}

/// The most that the velocity changes within `radius` of the pivot.
pub(crate) fn speed_change(from: Rigid, to: Rigid, radius: f64) -> f64 {
    norm(sub(to.velocity, from.velocity)) + radius * (to.spin - from.spin).abs()
}

/// The largest difference in any component.
#[inline(always)]
pub(crate) fn largest_difference(from: &[Point], to: &[Point]) -> f64 {
    // Several maxima side by side do not wait for one another.
    const RUN: usize = 8;
    let larger = |most: f64, next: f64| if next > most { next } else { most };
    let mut largest = [0.0; RUN];
    let mut include = |from: &[f64], to: &[f64]| {
        for (most, (a, b)) in largest.iter_mut().zip(from.iter().zip(to)) {
            *most = larger(*most, (a - b).abs());
        }
    };
    let count = from.len().min(to.len());
    let [(from, from_rest), (to, to_rest)] =
        [from, to].map(|points| points[..count].as_flattened().as_chunks::<RUN>());
    from.iter().zip(to).for_each(|(from, to)| include(from, to));
    include(from_rest, to_rest);
    largest.into_iter().fold(0.0, larger)
}
