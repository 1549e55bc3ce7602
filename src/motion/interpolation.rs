//! The path of one coordinate over an interval of time, given its state at both ends.
//!
//! The velocity is the parabola through both end velocities that continues the acceleration before
//! the interval. Its slope, to which the pressure answers, is then of second order everywhere. The
//! position is the integral of that velocity, plus a uniform drift that makes it meet its end. A
//! Hermite cubic through the end positions and velocities would instead turn any disagreement
//! between the two into accelerations.
//!
//! An interval of one step takes the straight line for its velocity, since the step finds its end load
//! from the ends alone. The mean of the parabola is the Adams-Moulton rule of third order, which is
//! unstable for a coupled body whose drag stops it within a sixth of the interval. The mean of the
//! line is the trapezoidal rule, which is stable for any drag.
//!
//! The acceleration that is handed from one interval to the next is a mean over the last
//! `averaging_time`, so it belongs to the middle of that time.

use super::timing::Instant;

/// An interval this many times shorter than the averaging time says little about accelerations, and
/// what it does say is amplified round-off. It shortens that time by this many of its own lengths.
const SHORT: f64 = 4.0;
/// An acceleration is extrapolated in full over at most this many averaging times. After a jump of
/// the velocity, the parabola then overshoots by less than twice the jump, however short the step
/// that held it. The value must exceed `SHORT + 1`, the most by which a short step cuts that time.
const FURTHEST: f64 = 8.0;
/// The longest interval, in time scales, for which `Interpolation::differentiating` keeps its time
/// scale. Its recurrence has a root of -1 at two time scales, and of -0.82 here.
const LONGEST: f64 = 1.75;
/// The share of the way by which that time scale moves towards the length of each interval. With
/// lengths that alternate by 30 %, at 100 a period, the accelerations are off by 0.18 %, against
/// 0.13 % with even lengths and 1.8 % by the plain backward formula.
const RELAXATION: f64 = 1.0 / 32.0;

/// The position, velocity and acceleration of one coordinate.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Kinematics {
    pub position: f64,
    pub velocity: f64,
    pub acceleration: f64,
}

/// The weights that give the state at one time within an interval. They serve every coordinate.
#[derive(Clone, Copy, Debug)]
pub(super) struct Interpolation {
    /// The share of the interval that has passed.
    share: f64,
    inverse_length: f64,
    /// The weight of the interval's mean acceleration in the position.
    position_by_mean: f64,
    /// The weights of the amount by which that mean exceeds the earlier acceleration.
    by_excess: Kinematics,
    /// The averaging time of the interpolated acceleration.
    pub averaging_time: f64,
}

impl Interpolation {
    /// For an interval whose end velocities are given. The acceleration at its start was averaged
    /// over the time `before`, which is zero if it is unknown.
    pub(super) fn new(instant: Instant, before: f64) -> Self {
        let elapsed = instant.share * instant.length;
        Self::with_averaging_time(instant, before, elapsed.max(before - SHORT * elapsed))
    }

    /// As `new`, for an interval whose end velocities come from `Differentiator`.
    pub(super) fn differentiating(instant: Instant, before: f64) -> Self {
        let (length, scale) = (instant.length, 0.5 * before);
        let next = if length > LONGEST * scale {
            length
        } else if SHORT * length < scale {
            length.max(scale - SHORT * length)
        } else {
            scale + RELAXATION * (length - scale)
        };
        Self::with_averaging_time(instant, before, 2.0 * next)
    }

    fn with_averaging_time(instant: Instant, before: f64, after: f64) -> Self {
        let (length, s) = (instant.length, instant.share);
        let reach = (FURTHEST * before / length).min(1.0);
        // The jerk is twice this times the excess.
        let half_jerk = reach / (length + before);
        let parabola = length * length * s * (s - 1.0);
        let curvature = if instant.subdivided { half_jerk } else { 0.0 };
        Self {
            share: s,
            inverse_length: 1.0 / length,
            position_by_mean: 0.5 * parabola,
            by_excess: Kinematics {
                position: curvature * length * parabola * (2.0 * s - 1.0) / 6.0,
                velocity: curvature * parabola,
                acceleration: 1.0 - reach + half_jerk * (2.0 * s * length + (before - after)),
            },
            averaging_time: after,
        }
    }

    /// The state on the way from `start` to this end position and velocity. Those two are met exactly.
    #[inline(always)]
    pub(super) fn between(&self, start: Kinematics, position: f64, velocity: f64) -> Kinematics {
        let (displacement, gain) = (position - start.position, velocity - start.velocity);
        let mean = gain * self.inverse_length;
        let (excess, left) = (mean - start.acceleration, 1.0 - self.share);
        Kinematics {
            position: position - left * displacement
                + (self.position_by_mean * mean + self.by_excess.position * excess),
            velocity: velocity - left * gain + self.by_excess.velocity * excess,
            acceleration: start.acceleration + self.by_excess.acceleration * excess,
        }
    }
}

/// Finds the velocity at the end of an interval from the positions alone.
///
/// On even intervals of length `H` this is the backward formula BDF2, whose error is `H^2 / 3` times
/// the jerk. On uneven ones, the error of BDF2 changes from each interval to the next, which makes
/// the acceleration first order. So `H` is kept as a slowly changing time scale, half the averaging
/// time, and the gain is the one that leaves that same error for an interval of any length. A formula
/// of third order would not need this, but it would feed energy into a light structure's fast modes.
#[derive(Clone, Copy, Debug)]
pub(super) struct Differentiator {
    length: f64,
    inverse_length: f64,
    gain: f64,
}

impl Differentiator {
    pub(super) fn new(length: f64, averaging_time: f64) -> Self {
        let scale = 0.5 * averaging_time;
        let share = length / (length + scale);
        Self {
            length,
            inverse_length: 1.0 / length,
            gain: if length > LONGEST * scale {
                1.0 + share
            } else {
                3.0 * share
            },
        }
    }

    #[inline(always)]
    pub(super) fn end_velocity(&self, start: Kinematics, position: f64) -> f64 {
        let expected_gain = self.length * start.acceleration;
        let mean = (position - start.position) * self.inverse_length;
        start.velocity + expected_gain + self.gain * (mean - start.velocity - 0.5 * expected_gain)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::f64::consts::TAU;

    fn instant(length: f64, share: f64) -> Instant {
        Instant {
            length,
            share,
            subdivided: true,
        }
    }

    /// The largest error of the acceleration at the ends of the intervals, over the second period
    /// of `1 - cos t`. The intervals' lengths repeat `pattern`.
    fn acceleration_error(per_period: f64, pattern: &[f64], given: bool) -> f64 {
        let (mut state, mut time, mut before, mut error) = (Kinematics::default(), 0.0, 0.0, 0f64);
        for length in pattern.iter().cycle().map(|share| share * TAU / per_period) {
            time += length;
            let position = 1.0 - f64::cos(time);
            let (velocity, at): (_, fn(Instant, f64) -> _) = if given {
                (time.sin(), Interpolation::new)
            } else {
                let velocity = Differentiator::new(length, before).end_velocity(state, position);
                (velocity, Interpolation::differentiating)
            };
            let near = at(instant(length, 0.999), before).between(state, position, velocity);
            if time > 2.0 * TAU {
                break;
            } else if time > TAU {
                let slope = (velocity - near.velocity) / (0.001 * length);
                error = error.max((slope - (time - 0.0005 * length).cos()).abs());
            }
            let end = at(instant(length, 1.0), before);
            (state, before) = (end.between(state, position, velocity), end.averaging_time);
        }
        error
    }

    /// The slope of the parabola is off by `L (L + 2 H) / 6` times the jerk's rate, and differentiation
    /// adds `H^2 / 3`. That is up to 1.2 `H^2` here; a first-order slope is off by `H / 2`.
    #[test]
    fn the_end_acceleration_is_second_order() {
        for pattern in [&[1.0][..], &[0.7, 1.3], &[0.5, 1.5], &[1.0, 0.6, 1.4]] {
            for given in [true, false] {
                let [coarse, fine] = [50.0, 100.0].map(|n| acceleration_error(n, pattern, given));
                assert!(
                    coarse > 3.6 * fine && fine < 2.0 * (TAU / 100.0).powi(2),
                    "{pattern:?} {given}: {coarse} {fine}"
                );
            }
        }
    }

    #[test]
    fn a_cubic_is_reproduced_and_can_be_resumed() {
        let cubic = |t: f64, averaging_time: f64| Kinematics {
            position: t * t * t - t,
            velocity: 3.0 * t * t - 1.0,
            acceleration: 6.0 * (t - 0.5 * averaging_time),
        };
        let (mut state, mut before, mut time, end) = (cubic(1.0, 0.3), 0.3, 1.0, cubic(1.5, 0.0));
        for share in [0.02, 0.3, 0.9, 1.0] {
            let at = Interpolation::new(instant(1.5 - time, share), before);
            time += share * (1.5 - time);
            (state, before) = (
                at.between(state, end.position, end.velocity),
                at.averaging_time,
            );
            let exact = cubic(time, before);
            assert!((state.position - exact.position).abs() < 1e-13);
            assert!((state.velocity - exact.velocity).abs() < 1e-13);
            assert!((state.acceleration - exact.acceleration).abs() < 1e-12);
        }
    }

    #[test]
    fn a_jump_in_a_short_step_is_not_extrapolated() {
        let jump = Interpolation::new(instant(1e-9, 1.0), 0.0);
        let state = jump.between(Kinematics::default(), 0.0, 1.0);
        let middle =
            Interpolation::new(instant(1.0, 0.5), jump.averaging_time).between(state, 1.0, 1.0);
        assert!((middle.velocity - 1.0).abs() <= 2.0);
    }

    #[test]
    fn within_one_step_the_velocity_is_linear() {
        let start = Kinematics {
            position: 0.0,
            velocity: 1.0,
            acceleration: 7.0,
        };
        let one_step = Instant {
            subdivided: false,
            ..instant(1.0, 0.25)
        };
        let state = Interpolation::new(one_step, 1.0).between(start, 2.0, 3.0);
        assert_eq!([state.position, state.velocity], [0.3125, 1.5]);
    }

    /// Errors in the velocity and the acceleration die out, however the lengths vary.
    #[test]
    fn differentiation_is_stable() {
        for spread in [0.0, 0.3, 0.6, 1.0, 3.0] {
            let (mut state, mut before) = (
                Kinematics {
                    velocity: 1.0,
                    ..Kinematics::default()
                },
                2.0,
            );
            for n in 0..2000 {
                let length = f64::exp(spread * f64::sin(f64::from(n * n)));
                let velocity = Differentiator::new(length, before).end_velocity(state, 0.0);
                let end = Interpolation::differentiating(instant(length, 1.0), before);
                (state, before) = (end.between(state, 0.0, velocity), end.averaging_time);
            }
            assert!(state.velocity.abs() < 1e-20, "{spread}: {state:?}");
        }
    }
}
