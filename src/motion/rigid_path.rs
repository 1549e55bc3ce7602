//! The path of a block towards a rigid target.

use super::change::turn_between;
use super::interpolation::{Interpolation, Kinematics};
use super::placement::{Placement, as_rigid};
use super::timing::Instant;
use crate::error::Result;
use crate::mesh::Rigid;

/// Writes the placement at `instant` on the way from `from` to `to`.
pub(super) fn rigid_between(
    from: &Placement,
    to: Rigid,
    instant: Instant,
    out: &mut Placement,
) -> Result<()> {
    let ([mut pose, rates], [end_pose, end_rates]) = (from.rigid.split(), to.split());
    // The block ends at the angle as the host wrote it, so any whole turns come off the start.
    pose[2] = to.angle - turn_between(from.rigid, to, instant.length);
    let was_rigid = from.deformation.rates.is_empty();
    let at = Interpolation::new(instant, if was_rigid { from.averaging_time } else { 0.0 });
    let state: [Kinematics; 3] = std::array::from_fn(|d| {
        let start = Kinematics {
            position: pose[d],
            velocity: rates[d],
            acceleration: from.acceleration[d],
        };
        at.between(start, end_pose[d], end_rates[d])
    });
    let rigid = Rigid::join([state.map(|d| d.position), state.map(|d| d.velocity)]);
    as_rigid(from, rigid, out)?;
    (out.acceleration, out.averaging_time) = (state.map(|d| d.acceleration), at.averaging_time);
    Ok(())
}
