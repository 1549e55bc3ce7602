//! The loads at the end of a step, and their mean over its stages.

use super::momentum::Momentum;
use super::stages::Stages;
use super::tableau::{GAMMA, Step};
use crate::error::Result;
use crate::flow::geometry::Geometry;
use crate::flow::loads::{self, Instant};
use crate::flow::state::State;

/// The mean weights the stages as the momentum equation does, so it is the impulse that the
/// fluid really gave up. It covers the interval so far.
pub(super) fn measure(
    step: &Step,
    geometry: &mut Geometry,
    stages: &Stages,
    momentum: &mut Momentum,
    new: &mut State,
) -> Result<()> {
    let (setup, connectivity) = (step.inputs.setup, &step.old.connectivity);
    let (share, loads) = (step.dt / (step.interval.elapsed + step.dt), &mut new.loads);
    loads.start_mean(1.0 - share, &step.old.loads);
    if step.has_two_stages() {
        // A wall's stress reads three cells, which may reach the fringe, and no ghosts.
        (stages.first.receptors).fill_pair(step.inputs.machine, &mut momentum.first_velocity);
    }
    let first = (&momentum.first_velocity, &momentum.first_pressure);
    let last = (&new.fields.velocity, &new.fields.pressure);
    let stages = [(&stages.first, first), (&stages.last, last)];
    let weights = if step.has_two_stages() {
        [1.0 - GAMMA, GAMMA]
    } else {
        [0.0, 1.0]
    };
    for ((mesh, (velocity, pressure)), weight) in stages.into_iter().zip(weights) {
        if weight > 0.0 {
            geometry.return_to(setup, &mesh.placements)?;
            let flow = Instant {
                velocity,
                pressure,
                boundary: &mesh.boundary,
            };
            loads::measure(
                step.inputs,
                &geometry.composite,
                connectivity,
                flow,
                &mut loads.end,
            );
            loads.add_to_mean(share * weight);
        }
    }
    loads::recentre_mean_moments(setup, &geometry.composite, &mut loads.mean);
    Ok(())
}
