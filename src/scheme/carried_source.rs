//! The source of a projection, allowing for what convection will make of the correction.
//!
//! A correction of the pressure changes the first stage's velocity too, and the second stage convects
//! that. So a projection removes its source from a little way downstream. Where the Courant number is
//! highest that leaves a third of it, and the extrapolated guesses then keep a ripple alive at the
//! level of the tolerance. Two terms of the series for the inverse of that shift cancel it.
//!
//! Viscosity shortens the shift, but it also adds a part to the pressure that is shifted as well, and
//! is not carried. The two nearly cancel, so the distance here is that of a fluid without viscosity.

use super::implicit_convection::explicit_part;
use super::tableau::{DELTA, Step};
use crate::compute::{Around, Buffer, Input};
use crate::mesh::block::Block;
use crate::operators::cells::{CellMetrics, with_alignment};
use crate::operators::faces::BlockFaces;
use crate::overset::is_field;

/// The weight of the series' second term. Its compact difference is too strong in the shortest waves,
/// which convection does not see.
const SECOND_TERM: f64 = 0.8;

/// The series is for shifts of up to this many cells. A little further, its second term would reverse
/// the shortest waves, and the iteration would diverge.
const LONGEST_SHIFT: f64 = 0.5;

/// Writes the `source` for the continuity `residual` of a `block`, whose fluid has this `velocity`.
/// The residual must be wrapped. The implicit `shares` of convection are allowed for elsewhere.
pub(super) fn carry(
    step: &Step,
    block: &Block,
    (velocity, shares): (&[Buffer<f64>; 2], Option<Input<f64>>),
    residual: &[f64],
    source: &mut [f64],
) {
    let layout = &block.layout;
    let (residual, [u, v]) = (layout.read(residual), layout.read_pair(velocity));
    let roles = layout.read(&step.old.connectivity.roles);
    let time = (1.0 - DELTA) * step.first_stage_share() * step.dt;
    with_alignment!(block, |ALIGNED| {
        let (faces, metrics) = (
            BlockFaces::<ALIGNED>::of(block),
            CellMetrics::<ALIGNED>::of(block),
        );
        layout.each_cell(step.inputs.machine).update_from_faces(
            [layout.own_mut(source)],
            #[inline(always)]
            move |axis, k| {
                let faces = faces.across(axis);
                let flux = faces.rough_flux([u, v], k);
                let [low, high] = residual.line(k - faces.across, faces.across);
                let change = (faces.conductance(k).is_positive()).keep(flux * (high - low));
                [change, flux * change, flux.abs()]
            },
            #[inline(always)]
            move |k, around: Around<3>, _| {
                let (reach, passing) = (explicit_part(shares, k) * time, around.mean(2));
                let reach = reach
                    / metrics
                        .volume(k)
                        .max(passing * reach * (1.0 / LONGEST_SHIFT));
                let slope = around.mean(0);
                let ahead = (slope + around.net(1) * reach * SECOND_TERM) * reach;
                ([is_field(roles, k).keep(residual.at(k) + ahead)], [])
            },
        )
    });
}
