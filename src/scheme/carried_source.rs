//! The source of a projection, allowing for what convection will make of the correction.
//!
//! A correction of the pressure changes the first stage's velocity too, and the second stage convects
//! that. So a projection removes its source from a little way downstream. Where the Courant number is
//! highest that leaves a third of it, and the extrapolated guesses then keep a ripple alive at the
//! level of the tolerance. Taking the source from as far downstream cancels the shift.

use super::tableau::{DELTA, Step};
use crate::compute::{Around, Buffer};
use crate::mesh::block::Block;
use crate::operators::faces::Faces;
use crate::operators::laplacian::Laplacian;
use crate::overset::is_field;

/// Writes the `source` for the continuity `residual` of a `block`, whose fluid has this `velocity`.
pub(super) fn carry(
    step: &Step,
    block: &Block,
    velocity: &[Buffer<f64>; 2],
    residual: &mut [f64],
    source: &mut [f64],
) {
    let (layout, frame, faces) = (&block.layout, &block.frame, Faces::of(block));
    layout.wrap(layout.own_mut(residual));
    let (residual, [u, v]) = (layout.read(residual), layout.read_pair(velocity));
    let (volume, laplacian) = (layout.read(&block.metrics.volume), Laplacian::of(block));
    let (roles, steps) = (layout.read(&step.old.connectivity.roles), layout.steps());
    let (translation, sweep_rate) = (frame.velocity_at(frame.place([0.0; 2])), block.sweep_rate());
    let time = (1.0 - DELTA) * step.first_stage_share() * step.dt;
    // Viscosity smooths the correction before it is convected.
    let diffusion = step.viscosity() * step.implicit_dt();
    layout.each_cell(step.inputs.machine).update_from_faces(
        [layout.own_mut(source)],
        #[inline(always)]
        move |axis, k| {
            let (faces, across) = (&faces[axis], steps[axis]);
            let [low_u, high_u] = u.line(k - across, across);
            let [low_v, high_v] = v.line(k - across, across);
            let relative = [
                (low_u + high_u) * 0.5 - translation[0],
                (low_v + high_v) * 0.5 - translation[1],
            ];
            let mut flux = faces.passing(relative, k);
            if sweep_rate != 0.0 {
                flux = flux - faces.sweep.at(k) * sweep_rate;
            }
            let [low, high] = residual.line(k - across, across);
            [(faces.conductance.at(k).is_positive()).keep(flux * (high - low))]
        },
        #[inline(always)]
        move |k, Around([[[west], [east]], [[south], [north]]]), _| {
            let inertia = volume.at(k) + laplacian.diagonal(k) * diffusion;
            let ahead = ((west + east) + (south + north)) * (0.5 * time) / inertia;
            ([is_field(roles.at(k)).keep(residual.at(k) + ahead)], [])
        },
    );
}
