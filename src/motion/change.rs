//! Measures of how much velocities have changed.

use crate::mesh::Rigid;
use crate::mesh::point::{Point, norm, sub};

/// The most that the velocity changes within `radius` of the pivot.
pub(crate) fn speed_change(from: Rigid, to: Rigid, radius: f64) -> f64 {
    norm(sub(to.velocity, from.velocity)) + radius * (to.spin - from.spin).abs()
}

/// The largest difference in any component.
pub(crate) fn largest_difference(from: &[Point], to: &[Point]) -> f64 {
    from.as_flattened()
        .iter()
        .zip(to.as_flattened())
        .map(|(a, b)| (a - b).abs())
        .fold(0.0, |most, next| if next > most { next } else { most })
}
