//! Looks ahead at what the callbacks prescribe, so that a step resolves it however small it is.
//!
//! A *signal* is the motion of one block, or the values on one side. Over a step, its second and
//! third differences must be small beside its amplitude. That amplitude comes from how much the
//! signal has changed in the last steps, or is about to.

use super::tableau::Step;
use crate::error::Result;
use crate::flow::Inputs;
use crate::flow::boundary_values::BoundaryValues;
use crate::flow::state::State;
use crate::mesh::Side;
use crate::motion::{Movable, PROBES, largest_difference, speed_change, velocities_at};
use crate::overset::Composite;

/// The steps in a period of a sine. The end load's error is then (2 pi / 50)^2 / 3, or 0.5 %.
const STEPS_PER_PERIOD: f64 = 50.0;
const PHASE_PER_STEP: f64 = std::f64::consts::TAU / STEPS_PER_PERIOD;
/// Where in a step the signals are sampled. No period divides the golden ratio's powers evenly.
const SAMPLES: [f64; 4] = [0.0, 0.236_067_977_499_79, 0.618_033_988_749_895, 1.0];
/// A signal that is still rough over this part of a step is noise or a jump, and is not resolved.
const FINEST: f64 = 1e-7;
/// Differences this small, relative to the values, are round-off.
const ROUND_OFF: f64 = 1e-12;

pub(super) struct Signals {
    samples: [BoundaryValues; 4],
    /// Per block, for its motion and then each side: the largest change seen ahead.
    ahead: Vec<[f64; 5]>,
}

/// By how much the step could be longer for a signal with these `samples`. The largest change in
/// them is kept in `ahead`.
fn headroom(samples: [&[f64]; 4], variation: f64, ahead: &mut f64) -> f64 {
    let [_, s, t, _] = SAMPLES;
    let (mut second, mut third, mut level) = (0.0f64, 0.0f64, 0.0f64);
    for n in 0..samples[0].len() {
        let [start, early, late, end] = samples.map(|values| values[n]);
        level = level.max(start.abs());
        // Most sides hold still.
        if [early, late, end] == [start; 3] {
            continue;
        }
        // The distance from the chord gives the second derivative, times dt squared.
        let bow =
            |at: f64, value: f64| 2.0 * (start + at * (end - start) - value) / (at * (1.0 - at));
        second = second.max(bow(s, early).abs()).max(bow(t, late).abs());
        third = third.max((3.0 * (bow(t, late) - bow(s, early)) / (t - s)).abs());
        *ahead = [early, late, end]
            .iter()
            .fold(*ahead, |most, value| most.max((value - start).abs()));
    }
    // A sine covers four amplitudes in a period.
    let amplitude = ahead.max(0.25 * variation);
    let ratio = |difference: f64| match difference > ROUND_OFF * level {
        true => amplitude / difference,
        false => f64::INFINITY,
    };
    PHASE_PER_STEP * ratio(second).sqrt().min(ratio(third).cbrt())
}

impl Signals {
    pub(super) fn new(composite: &Composite) -> Result<Self> {
        let values = || BoundaryValues::new(composite);
        Ok(Self {
            samples: [values()?, values()?, values()?, values()?],
            ahead: vec![[0.0; 5]; composite.blocks.len()],
        })
    }

    /// The longest step up to `longest` that resolves all signals from `state` on.
    pub(super) fn resolve(
        &mut self,
        inputs: Inputs,
        composite: &Composite,
        state: &State,
        longest: f64,
    ) -> Result<f64> {
        self.ahead.fill([0.0; 5]);
        let mut headroom = |dt: f64| self.headroom(inputs, composite, state, dt);
        let (mut dt, mut too_long) = (longest, longest);
        loop {
            let factor = headroom(dt)?;
            if factor >= 1.0 {
                // So much to spare means that something sudden lies ahead. Go right up to it.
                let rounds = if factor > 10.0 && dt < too_long {
                    30
                } else {
                    0
                };
                for _ in 0..rounds {
                    let middle = 0.5 * (dt + too_long);
                    *(if headroom(middle)? >= 1.0 {
                        &mut dt
                    } else {
                        &mut too_long
                    }) = middle;
                }
                return Ok(dt);
            }
            (too_long, dt) = (dt, dt * (0.9 * factor).max(0.1));
            if dt < FINEST * longest || state.history.time + FINEST * dt == state.history.time {
                return Ok(longest);
            }
        }
    }

    /// By how much a step of `dt` could be longer.
    fn headroom(
        &mut self,
        inputs: Inputs,
        composite: &Composite,
        state: &State,
        dt: f64,
    ) -> Result<f64> {
        let (times, mut least) = (SAMPLES.map(|s| state.history.time + s * dt), f64::INFINITY);
        for (b, block) in inputs.setup.blocks.iter().enumerate() {
            let (source, mut samples) = (&inputs.sources[b], [[[0.0; 2]; PROBES]; 4]);
            for (sample, time) in samples
                .iter_mut()
                .zip(times)
                .filter(|_| source.callback.is_some())
            {
                let velocities =
                    velocities_at(b, block.view(), source, &state.placements[b], time)?;
                *sample = velocities.unwrap_or_default();
            }
            let samples = samples.each_ref().map(|sample| sample.as_flattened());
            least = least.min(headroom(
                samples,
                state.variations[b].motion,
                &mut self.ahead[b][0],
            ));
        }
        if !inputs
            .callbacks
            .iter()
            .flatten()
            .any(|callback| callback.is_given())
        {
            return Ok(least);
        }
        for (sample, time) in self.samples.iter_mut().zip(times) {
            sample.evaluate(inputs, composite, state.boundary.hydrostatic, time)?;
        }
        for (b, _, side) in composite.physical_sides() {
            let samples = self
                .samples
                .each_ref()
                .map(|values| on_side(inputs, composite, values, b, side));
            let (variation, ahead) = (state.variations[b].sides[side as usize], &mut self.ahead[b]);
            least = least.min(headroom(samples, variation, &mut ahead[1 + side as usize]));
        }
        Ok(least)
    }

    /// The boundary values `dt` after `state`, on the blocks as they are now.
    pub(super) fn boundary_after(
        &mut self,
        inputs: Inputs,
        composite: &Composite,
        state: &State,
        dt: f64,
    ) -> Result<&BoundaryValues> {
        let (known, time) = (state.boundary.hydrostatic, state.history.time + dt);
        self.samples[0].evaluate(inputs, composite, known, time)?;
        Ok(&self.samples[0])
    }
}

/// The signal of a side: its pressures if it is open, and otherwise its velocities.
fn on_side<'a>(
    inputs: Inputs,
    composite: &Composite,
    values: &'a BoundaryValues,
    b: usize,
    side: Side,
) -> &'a [f64] {
    match inputs.setup.side(b, side).is_outflow() {
        true => &values.pressure[composite.faces(b, side)],
        false => values.velocity[composite.faces(b, side)].as_flattened(),
    }
}

/// Adds the changes over `step` to the variations, which remember about a period's steps.
pub(super) fn record_variations(step: &Step, composite: &Composite, new: &mut State) {
    let (old, kept) = (step.old, 1.0 - 1.0 / STEPS_PER_PERIOD);
    new.variations.clone_from(&old.variations);
    for (b, (block, variation)) in composite.blocks.iter().zip(&mut new.variations).enumerate() {
        let (from, to) = (&old.placements[b], &new.placements[b]);
        let change = speed_change(from.rigid, to.rigid, 0.5 * block.diameter)
            + largest_difference(&from.deformation.rates, &to.deformation.rates);
        variation.motion = kept * variation.motion + change;
        for side in block.physical_sides() {
            let [from, to] = [&old.boundary, &new.boundary]
                .map(|values| on_side(step.inputs, composite, values, b, side));
            let change = from
                .iter()
                .zip(to)
                .fold(0.0f64, |most, (a, b)| most.max((a - b).abs()));
            variation.sides[side as usize] = kept * variation.sides[side as usize] + change;
        }
    }
}
