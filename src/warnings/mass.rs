//! Whether cells create or lose volume.
//!
//! What enters the domain always leaves it, because sources in the overlaps make up for what
//! interpolation leaks. Large sources mean that the overlap is badly resolved. In a closed domain
//! the cells also absorb what the boundaries fail to balance.

use super::warning::{Warning, WarningKind};
use crate::flow::setup::Setup;
use crate::flow::state::State;
use crate::mesh::point::norm;
use crate::overset::Composite;

/// Loads are off by about twice the defect, since they go with the square of the flux.
const LARGEST_DEFECT: f64 = 0.005;

/// Sums over one block, weighted by the partition of unity.
#[derive(Clone, Copy, Default)]
struct Sums {
    created: f64,
    /// The cell that creates or loses most, and how much.
    worst: (usize, f64),
}

pub(super) fn check(setup: &Setup, composite: &Composite, state: &State) -> Option<Warning> {
    let (weights, outflow) = (&state.connectivity.weights, &state.derived.outflow);
    let mut sums = vec![Sums::default(); composite.blocks.len()];
    // The integral of the speed over the fluid, and the fluid's area.
    let (mut transport, mut area) = (0.0, 0.0);
    for (b, k) in composite.cells() {
        let (block, sum) = (&composite.blocks[b], &mut sums[b]);
        let index = block.layout.offset + k;
        let (weight, speed) = (
            weights[index],
            norm(state.fields.velocity.each_ref().map(|values| values[index])),
        );
        if weight > 0.0 {
            let created = weight * outflow[index];
            sum.created += created;
            sum.worst = if created.abs() > sum.worst.1 {
                (k, created.abs())
            } else {
                sum.worst
            };
            transport += weight * block.metrics.volume[k] * speed;
            area += weight * block.metrics.volume[k];
        }
    }
    // In a channel, the mean speed times the width is the flux.
    let (mut speed, width) = (transport / area, area / composite.diameter());
    if setup.allows_contact {
        // Next to nothing passes a shut valve. It is judged by what its pressure would drive.
        let (pressure, viscosity) = (state.derived.pressure, setup.kinematic_viscosity());
        let viscous = pressure * width * width / (12.0 * viscosity * composite.diameter());
        speed = speed.max(pressure.sqrt().min(viscous));
    }
    let flux = speed * width;
    let figure = sums.iter().map(|sum| sum.created).sum::<f64>().abs() / flux;
    let (block, sum) = sums
        .iter()
        .enumerate()
        .max_by(|a, b| a.1.worst.1.total_cmp(&b.1.worst.1))?;
    (flux > 0.0 && state.history.last_dt > 0.0 && figure > LARGEST_DEFECT).then(|| Warning {
        kind: WarningKind::MassDefect,
        block,
        place: composite.blocks[block].centre(sum.worst.0),
        figure,
        limit: LARGEST_DEFECT,
    })
}
