//! What a step keeps for the next to extrapolate from.

use super::tableau::Step;
use crate::compute::{Cells, Input};
use crate::flow::state::{History, State};
use crate::mesh::Point;
use crate::motion::largest_difference;
use crate::overset::{is_active, is_field};

/// In a step that changes the velocity by less than this part, its divergence is round-off.
const NEGLIGIBLE_CHANGE: f64 = 1e-8;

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
    let [fluid_acceleration] = cells.update_and_measure(
        [along_x, along_y, &mut fields.mean_pressure],
        #[inline(always)]
        move |k, _| {
            let active = is_active(roles.at(k));
            let x = active.keep((after[0].at(k) - before[0].at(k)) * inverse_dt);
            let y = active.keep((after[1].at(k) - before[1].at(k)) * inverse_dt);
            let mean = active.keep(end.at(k) + (earlier.at(k) - end.at(k)) * rest);
            (
                [x, y, mean],
                [is_field(roles.at(k)).keep(x.abs().max(y.abs()))],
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
        ..old.history
    };
}
