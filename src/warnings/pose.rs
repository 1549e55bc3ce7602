//! Whether the positions that the host gives for a block agree with the velocities that it gives.

use super::warning::{Warning, WarningKind};
use crate::flow::Inputs;
use crate::flow::state::State;
use crate::motion::{Interval, Movable, TargetKind, velocity_mismatch};

/// A smooth motion in 12 steps a period has a mismatch of 0.02, and forgotten velocities one of 1.
const LARGEST_MISMATCH: f64 = 0.1;

pub(super) fn check(state: &State, b: usize) -> Option<Warning> {
    let figure = state.variations[b].pose_mismatch;
    (figure > LARGEST_MISMATCH).then_some(Warning {
        kind: WarningKind::PoseMismatch,
        block: b,
        place: state.placements[b].rigid.position,
        figure,
        limit: LARGEST_MISMATCH,
    })
}

/// Takes note of blocks whose displacement from `old` to `new` disagrees with their velocities. A
/// target is judged over its whole `interval`, which is the step of the host's integrator.
pub(crate) fn record_mismatches(inputs: Inputs, old: &State, interval: &Interval, new: &mut State) {
    for (b, (block, source)) in inputs.setup.blocks.iter().zip(inputs.sources).enumerate() {
        let (before, dt) = match source.target.kind {
            TargetKind::None if source.callback.is_some() => {
                (&old.placements[b], new.history.time - old.history.time)
            }
            TargetKind::None => {
                new.variations[b].pose_mismatch = 0.0;
                continue;
            }
            _ if new.history.time < interval.end => continue,
            _ => (&interval.start[b], interval.length),
        };
        new.variations[b].pose_mismatch =
            velocity_mismatch(block.view(), before, &new.placements[b], dt);
    }
}
