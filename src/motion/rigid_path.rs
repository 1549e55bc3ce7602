//! The path of a block towards a rigid target.

use super::hermite::{hermite, update_weight};
use super::placement::{Placement, as_rigid};
use crate::error::Result;
use crate::mesh::Rigid;

/// The pose follows the cubic through both ends. The velocity does not come from that cubic, which
/// would turn any disagreement between the host's positions and velocities into accelerations: it
/// is the parabola through both ends that continues the earlier acceleration.
pub(super) fn rigid_between(
    from: &Placement,
    to: Rigid,
    s: f64,
    length: f64,
    out: &mut Placement,
) -> Result<()> {
    let ([start, before], [end, after]) = (from.rigid.split(), to.split());
    let (weights, known) = (
        hermite(s, length),
        from.averaging_time > 0.0 && from.deformation.rates.is_empty(),
    );
    let (weight, averaging_time) =
        update_weight(length, if known { from.averaging_time } else { 0.0 });
    let residual: [f64; 3] =
        std::array::from_fn(|d| (after[d] - before[d]) / length - from.acceleration[d]);
    let curvature = if known {
        length * length * s * (s - 1.0) / (length + from.averaging_time)
    } else {
        0.0
    };
    let pose = std::array::from_fn(|d| {
        start[d]
            + (weights[0] * (end[d] - start[d]) + weights[1] * before[d] + weights[2] * after[d])
    });
    let rate =
        std::array::from_fn(|d| before[d] + s * (after[d] - before[d]) + curvature * residual[d]);
    as_rigid(
        from,
        if s == 1.0 {
            to
        } else {
            Rigid::join([pose, rate])
        },
        out,
    )?;
    (out.acceleration, out.averaging_time) = (
        std::array::from_fn(|d| from.acceleration[d] + weight * residual[d]),
        averaging_time,
    );
    Ok(())
}
