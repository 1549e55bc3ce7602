//! The part of a projection's pressure that viscosity asks for.
//!
//! In creeping flow a pressure `nu r` undoes a smooth residual `r` of continuity. The subscale makes
//! that true of a chequerboard along either axis too. But one along both axes yields through the faces
//! of both, and so twice as much. A filter takes that excess out of the residual.

use super::decay::Decay;
use super::tableau::Step;
use crate::compute::Doubles;
use crate::mesh::block::Block;
use crate::operators::cells::CellMetrics;

/// Where inertia and viscosity are alike, the two parts of the pressure overshoot by up to a fifth.
/// The error then changes sign from step to step, which the extrapolated guesses amplify most.
const DAMPING: f64 = 0.9;

/// The kernel of that pressure in a `block`, for a `residual` whose ghosts are wrapped or zero.
#[inline(always)]
pub(super) fn viscous_pressure<'a, const ALIGNED: bool>(
    step: &Step,
    block: &'a Block,
    residual: &'a [f64],
) -> impl Fn(usize) -> Doubles + Sync + Copy + 'a {
    let (layout, decay) = (&block.layout, Decay::of(step));
    let (residual, metrics) = (layout.read(residual), CellMetrics::<ALIGNED>::of(block));
    let up = layout.stride;
    #[inline(always)]
    move |k| {
        // The subscale that viscosity rules least makes the excess. Its share of the whole response
        // rises to a half.
        let ([west, east], [south, north]) =
            (metrics.conductances(0, k), metrics.conductances(1, k));
        let viscous = west.max(east).min(south.max(north)) * (4.0 * decay.viscosity);
        let excess = viscous / (metrics.volume(k) * decay.inverse_dt + viscous * 2.0);
        let chequerboard = second_difference([
            second_difference(residual.line(k - up - 1, 1)),
            second_difference(residual.line(k - 1, 1)),
            second_difference(residual.line(k + up - 1, 1)),
        ]) * (1.0 / 16.0);
        (residual.at(k) - chequerboard * excess) * (DAMPING * decay.viscosity)
    }
}

#[inline(always)]
fn second_difference([before, own, after]: [Doubles; 3]) -> Doubles {
    (before + after) - own * 2.0
}
