//! What a step keeps for the next to extrapolate from, and the guess that this gives.
//!
//! The velocity is extrapolated along a line. The pressure, whose error is the costly one to remove,
//! also goes on bending as it last did, as far as its last two bends were alike. A smooth flow thus
//! gets a parabola. The solvers' own errors, which a parabola would amplify, are not alike from step
//! to step, and get a line.

use super::tableau::{GAMMA, Step};
use crate::compute::{Buffer, Cells, Doubles, Input};
use crate::flow::state::{Fields, History, State};
use crate::mesh::Point;
use crate::motion::largest_difference;
use crate::overset::{is_active, is_field};
use crate::tracing::Real;

/// In a step that changes the velocity by less than this part, its divergence is round-off.
const NEGLIGIBLE_CHANGE: f64 = 1e-8;

/// A rate is extrapolated over at most this many times the time in which it was measured. Beyond
/// that, the solvers' errors in it would spoil the guess.
const LONGEST_EXTRAPOLATION: f64 = 4.0;

/// The old pressure is half a step ahead of its mean. This many times their difference is its rise
/// over `step`.
pub(super) fn half_steps_ahead(step: &Step) -> f64 {
    let longest = step.old.history.mean_dt * LONGEST_EXTRAPOLATION;
    match step.last_dt > 0.0 {
        true => 2.0 * step.dt.min(longest) / step.last_dt,
        false => 0.0,
    }
}

/// The kernel of the pressure at the end of `step`, on the line through the old one and its mean.
#[inline(always)]
fn linear_pressure<'a>(step: &Step<'a>) -> impl Fn(usize) -> Doubles + Sync + Copy + 'a {
    let (old, halves) = (&step.old.fields, half_steps_ahead(step));
    let (end, mean) = (Input::new(&old.pressure), Input::new(&old.mean_pressure));
    #[inline(always)]
    move |k| end.at(k) + (end.at(k) - mean.at(k)) * halves
}

/// What the last bend of the pressure becomes in `step`, if it persists, over its old size.
fn growth_of_bend(step: &Step) -> f64 {
    match step.last_dt > 0.0 {
        true => (step.dt / step.last_dt).powi(2).min(LONGEST_EXTRAPOLATION),
        false => 0.0,
    }
}

/// Writes the guesses of the `first` stage's velocity, and of the velocity and pressure of `new`.
pub(super) fn extrapolate(step: &Step, first: &mut [Buffer<f64>; 2], new: &mut Fields) {
    let (old, roles) = (&step.old.fields, Input::new(&step.old.connectivity.roles));
    let cells = Cells::flat(step.inputs.machine, old.pressure.len());
    let ahead = step.dt.min(LONGEST_EXTRAPOLATION * step.last_dt);
    for (c, first) in first.iter_mut().enumerate() {
        let (start, rate) = (
            Input::new(&old.velocity[c]),
            Input::new(&old.acceleration[c]),
        );
        cells.update(
            [first, &mut new.velocity[c]],
            #[inline(always)]
            move |k, _| {
                let (active, gain) = (is_active(roles, k), rate.at(k) * ahead);
                [
                    active.keep(start.at(k) + gain * GAMMA),
                    active.keep(start.at(k) + gain),
                ]
            },
        );
    }
    let (linear, bend) = (linear_pressure(step), Input::new(&old.pressure_bend));
    let part = step.old.history.persistence * growth_of_bend(step);
    cells.update(
        [&mut new.pressure],
        #[inline(always)]
        move |k, _| [is_active(roles, k).keep(linear(k) + bend.at(k) * part)],
    );
}

/// How alike the old bend of the pressure and the `new` one are, from 0 to 1.
fn persistence(step: &Step, new: &[f64]) -> f64 {
    let (cells, growth) = (
        Cells::flat(step.inputs.machine, new.len()),
        growth_of_bend(step),
    );
    let (old, new) = (Input::new(&step.old.fields.pressure_bend), Input::new(new));
    let [product, squares] = cells.sum(
        #[inline(always)]
        move |k| {
            let (old, new) = (old.at(k) * growth, new.at(k));
            [old * new, old * old + new * new]
        },
    );
    (2.0 * product / squares).saturated()
}

/// Whether a step that ends with these boundary velocities is too short to measure a pressure in.
pub(super) fn is_negligible(step: &Step, velocities: &[Point]) -> bool {
    let (old, change) = (
        step.old,
        largest_difference(&step.old.boundary.velocity, velocities),
    );
    step.dt * old.derived.rates.convective < NEGLIGIBLE_CHANGE
        && step.dt < 100.0 * NEGLIGIBLE_CHANGE * step.last_dt
        && change <= 10.0 * NEGLIGIBLE_CHANGE * old.derived.speed
}

/// After a negligible step, the old history stands.
pub(super) fn keep(step: &Step, new: &mut State) {
    new.history = History {
        time: step.time,
        ..step.old.history
    };
    (new.boundary.mean_pressure).copy_from_slice(&step.old.boundary.mean_pressure);
}

/// Writes the rates, the mean pressure and the history of `new`, which has its boundary values.
pub(super) fn record(step: &Step, new: &mut State) {
    let (old, fields) = (step.old, &mut new.fields);
    let cells = Cells::flat(step.inputs.machine, fields.pressure.len());
    let (roles, inverse_dt) = (Input::new(&old.connectivity.roles), 1.0 / step.dt);
    let before = old
        .fields
        .velocity
        .each_ref()
        .map(|values| Input::new(values));
    let after = fields.velocity.each_ref().map(|values| Input::new(values));
    let (earlier, end) = (
        Input::new(&old.fields.mean_pressure),
        Input::new(&fields.pressure),
    );
    let ([along_x, along_y], rest) = (&mut fields.acceleration, 1.0 - step.end_weight());
    let linear = linear_pressure(step);
    let [fluid_acceleration] = cells.update_and_measure(
        [
            along_x,
            along_y,
            &mut fields.mean_pressure,
            &mut fields.pressure_bend,
        ],
        #[inline(always)]
        move |k, _| {
            let active = is_active(roles, k);
            let x = active.keep((after[0].at(k) - before[0].at(k)) * inverse_dt);
            let y = active.keep((after[1].at(k) - before[1].at(k)) * inverse_dt);
            let mean = active.keep(end.at(k) + (earlier.at(k) - end.at(k)) * rest);
            let field = is_field(roles, k);
            (
                [x, y, mean, active.keep(end.at(k) - linear(k))],
                [field.keep(x.abs().max(y.abs()))],
            )
        },
    );
    let change = largest_difference(&old.boundary.velocity, &new.boundary.velocity);
    new.history = History {
        time: step.time,
        last_dt: step.dt,
        mean_dt: if step.last_dt > 0.0 {
            0.5 * (step.dt + step.last_dt)
        } else {
            0.0
        },
        boundary_acceleration: change * inverse_dt,
        fluid_acceleration,
        persistence: persistence(step, &fields.pressure_bend),
        ..old.history
    };
}
