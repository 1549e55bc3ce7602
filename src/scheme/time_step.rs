//! How long a step may be.

use super::fastest_cell::fastest_cell;
use super::lengthening;
use super::signals::Signals;
use super::tableau::Step;
use crate::error::{Result, fail};
use crate::flow::Inputs;
use crate::flow::boundary_values::BoundaryValues;
use crate::flow::geometry::Geometry;
use crate::flow::state::State;
use crate::mesh::point::{Point, norm, sub};
use crate::motion::{Interval, Movable, largest_difference, velocities_at};
use crate::overset::Composite;

/// A step this many times the limit of stability is refused.
const FAR_TOO_LONG: f64 = 3.0;
/// Below this Reynolds number of the whole domain, the fluid counts as at rest.
const AT_REST: f64 = 1e-9;

/// The step that convection allows, with the blocks in place.
fn convective_dt(inputs: Inputs, composite: &Composite, state: &State) -> f64 {
    let factor = lengthening::chosen(inputs, composite, state);
    let (courant, rates) = (inputs.setup.courant, state.derived.rates);
    (courant * factor / rates.limiting).min(courant / rates.inflow)
}

/// The step from `state` that is stable and resolves the callbacks. The geometry must be in place.
/// Within an `interval`, it is no longer than what remains of that.
pub(super) fn choose(
    inputs: Inputs,
    geometry: &Geometry,
    signals: &mut Signals,
    state: &State,
    interval: Option<&Interval>,
) -> Result<f64> {
    let (composite, history, derived) = (&geometry.composite, &state.history, &state.derived);
    let (cell, domain) = (composite.smallest_area().sqrt(), composite.diameter());
    let viscosity = inputs.setup.kinematic_viscosity();
    let mut dt = if derived.speed * domain <= AT_REST * viscosity {
        // Any step is stable. They start at the time that viscosity takes to cross a cell, and double.
        (cell * cell / viscosity).max(2.0 * history.last_dt)
    } else {
        // Where everything moves along together, only the domain limits the step.
        convective_dt(inputs, composite, state)
            .min(inputs.setup.courant / derived.rates.crossing)
            .min(domain / derived.speed)
    };
    // Fluid at rest without viscosity has no time scale at all.
    dt = if dt.is_finite() { dt } else { 1.0 };
    dt = interval.map_or(dt, |interval| dt.min(interval.end - history.time));

    // The speed that is gained within the step must not carry the fluid across a cell either.
    let radius = |b: usize| 0.5 * composite.blocks[b].diameter;
    let targets = interval.map_or(0.0, |all| {
        geometry
            .mover
            .target_acceleration(inputs.sources, all, radius)
    });
    let acceleration = targets
        .max(history.boundary_acceleration)
        .max(history.fluid_acceleration);
    dt = dt.min((cell / acceleration).sqrt());
    for _ in 0..64 {
        let distance = speed_gain(inputs, composite, signals, state, dt)? * dt;
        if distance <= cell {
            break;
        }
        dt *= (0.9 * (cell / distance).sqrt()).max(0.1);
    }
    signals.resolve(inputs, composite, state, dt)
}

/// The most speed that the motions, inflows and forces can add in a step of `dt`.
fn speed_gain(
    inputs: Inputs,
    composite: &Composite,
    signals: &mut Signals,
    state: &State,
    dt: f64,
) -> Result<f64> {
    let mut gain = 0.0f64;
    for (b, block) in inputs.setup.blocks.iter().enumerate() {
        let at = |time| {
            velocities_at(
                b,
                block.view(),
                &inputs.sources[b],
                &state.placements[b],
                time,
            )
        };
        if let (Some(now), Some(then)) = (at(state.history.time)?, at(state.history.time + dt)?) {
            gain = gain.max(largest_difference(&now, &then));
        }
    }
    let then = signals.boundary_after(inputs, composite, state, dt)?;
    gain = gain.max(largest_difference(&state.boundary.velocity, &then.velocity));

    // What is new in the driving force accelerates the fluid until viscosity has crossed the flow.
    let viscosity = inputs.setup.kinematic_viscosity();
    let unbalanced = (driving(inputs, composite, then) - state.history.driving).abs();
    Ok(gain + unbalanced * dt.min(composite.diameter().powi(2) / (12.0 * viscosity)))
}

/// The acceleration that the body force and the open sides' pressures drive.
pub(super) fn driving(inputs: Inputs, composite: &Composite, boundary: &BoundaryValues) -> f64 {
    norm(inputs.setup.split_body_force()[1]) + steepest_pressure(inputs, composite, boundary)
}

/// The difference between the highest and the lowest dynamic pressure on open sides, over the
/// distance between their faces.
fn steepest_pressure(inputs: Inputs, composite: &Composite, boundary: &BoundaryValues) -> f64 {
    let sides = composite.physical_sides();
    let open = sides.filter(|&(b, _, side)| inputs.setup.side(b, side).is_outflow());
    let faces = open.flat_map(|(b, block, side)| {
        let places = block.metrics.edges[side as usize].iter();
        let places = places.map(|face| block.frame.place(face.midpoint));
        boundary.pressure[composite.faces(b, side)]
            .iter()
            .copied()
            .zip(places)
    });
    let widen = |[low, high]: [(f64, Point); 2], face: (f64, Point)| {
        [
            if face.0 < low.0 { face } else { low },
            if face.0 > high.0 { face } else { high },
        ]
    };
    let [low, high] = faces.fold([(f64::MAX, [0.0; 2]), (f64::MIN, [0.0; 2])], widen);
    if high.0 > low.0 {
        (high.0 - low.0) / norm(sub(high.1, low.1))
    } else {
        0.0
    }
}

/// Refuses a step that is far too long for the flow that it starts from.
pub(crate) fn check(step: &Step, geometry: &mut Geometry) -> Result<()> {
    let allowed = lengthening::allowed(step.inputs, &geometry.composite, step.old);
    if step.dt * step.old.derived.rates.convective > FAR_TOO_LONG * allowed {
        geometry.go_to(step.inputs, &step.old.placements)?;
        return too_long(step, &geometry.composite, step.old);
    }
    Ok(())
}

/// Refuses a step that has ended in a flow for which it was far too long.
pub(crate) fn judge(step: &Step, composite: &Composite, new: &mut State) -> Result<()> {
    let [before, after] =
        [step.old, new].map(|state| lengthening::allowed(step.inputs, composite, state));
    if step.dt * new.derived.rates.convective > 2.0 * FAR_TOO_LONG * after.min(before) {
        return too_long(step, composite, new);
    }
    if !(new.loads.end.iter().chain(&new.loads.mean)).all(|load| load.is_finite()) {
        fail!(
            Diverged,
            "the loads overflowed at t = {}; check the magnitudes of the inputs",
            new.history.time
        );
    }
    let is_unstable = step.dt * step.old.derived.rates.limiting > before;
    new.history.unstable_dt = if is_unstable { step.dt } else { 0.0 };
    new.history.driving = driving(step.inputs, composite, &new.boundary);
    Ok(())
}

fn too_long(step: &Step, composite: &Composite, reached: &State) -> Result<()> {
    let (dt, place) = (step.dt, fastest_cell(composite, reached));
    if dt <= 1.01 * step.old.history.unstable_dt {
        fail!(
            Diverged,
            "the flow is diverging at t = {} in {place}, after steps of {dt:e} beyond the limit of stability; restore an earlier state and keep to the stable dt",
            step.old.history.time
        );
    }
    let stable = convective_dt(step.inputs, composite, reached);
    fail!(
        StepTooLong,
        "a step of {dt:e} is far beyond the stable {stable:e}, which is set by {place}; take shorter steps, or let advance choose them"
    );
}
