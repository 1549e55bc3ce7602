//! Convection relative to the moving mesh.
//!
//! With `F = (u - w) . S` the volume flux through a face, the rate of change of a cell's velocity is
//!
//! ```text
//! -(sum of F u_face - u_cell sum of F) / V
//! ```
//!
//! The second sum stands for the change of the cell's area, so uniform flow is kept on any mesh
//! motion. `F u_face` is a central flux of fourth order, which makes no energy, plus a dissipation
//! proportional to `|F|` and the third difference. That fades with the square of the cell Peclet
//! number where viscosity does its work.

use super::cells::{CellMetrics, with_alignment};
use super::faces::BlockFaces;
use crate::compute::{Around, Cells, Doubles, Input};
use crate::mesh::block::Block;

/// The weight of the third difference without viscosity. Third-order upwinding has 1/12; a little
/// more gives ARS(2,2,2) a longer stable step.
pub(crate) const DISSIPATION: f64 = 0.1;
/// The cell Peclet number at which half of that is left. Below it viscosity damps the shortest waves,
/// and the full weight would be the largest error of all in a wake.
pub(crate) const HALF_DISSIPATED: f64 = 60.0;
/// The Courant number is kept below this for accuracy, however much viscosity would allow.
pub(crate) const LARGEST_COURANT: f64 = 1.4;

/// What convection yields for eight cells.
pub(crate) struct Convected {
    pub acceleration: [Doubles; 2],
    /// Along each axis, the volume flux through the cell and the conductance, both over its area.
    pub flux: [Doubles; 2],
    pub conductance: [Doubles; 2],
    /// That flux with its sign, which is positive towards higher index.
    pub signed_flux: [Doubles; 2],
}

impl Convected {
    /// The inverse of the longest stable step of ARS(2,2,2). The Courant limit is a fit, from
    /// below, to the von Neumann limit as a function of the cell Peclet number.
    #[inline(always)]
    pub(crate) fn second_order_rate(&self, viscosity: f64) -> Doubles {
        let mut rate = Doubles::zero();
        for axis in 0..2 {
            let flux = self.flux[axis];
            let inverse_peclet = self.conductance[axis] * viscosity / flux;
            let damping = inverse_peclet.min(Doubles::splat(1.0));
            let courant = (damping * -6.0 + 0.92)
                .max(damping * 2.4 + 0.62)
                .max(Doubles::splat(0.75));
            rate = rate + flux / courant.min(Doubles::splat(LARGEST_COURANT));
        }
        rate
    }

    /// The same for forward Euler, which only viscosity stabilises: `u^2 dt <= 2 nu`. At a Courant
    /// number of 0.1 its growth is too slow to matter.
    #[inline(always)]
    pub(crate) fn first_order_rate(&self, viscosity: f64) -> Doubles {
        let mut rate = Doubles::zero();
        for axis in 0..2 {
            let courant = self.conductance[axis] * (2.0 * viscosity) / self.flux[axis];
            rate =
                rate + self.flux[axis] / courant.max(Doubles::splat(0.1)).min(Doubles::splat(1.0));
        }
        rate
    }
}

/// Replaces the values of `arrays` in these `cells` of the block by the first result of
/// `kernel(k, convection, values)`, and returns the largest magnitudes of its second.
#[inline(always)]
pub(crate) fn with_convection<const O: usize, const R: usize>(
    cells: Cells,
    block: &Block,
    viscosity: f64,
    [u, v]: [Input<f64>; 2],
    arrays: [&mut [f64]; O],
    kernel: impl Fn(usize, Convected, [Doubles; O]) -> ([Doubles; O], [Doubles; R]) + Sync + Copy,
) -> [f64; R] {
    const VOLUME: usize = 2;
    with_alignment!(block, |ALIGNED| {
        let (faces, metrics) = (
            BlockFaces::<ALIGNED>::of(block),
            CellMetrics::<ALIGNED>::of(block),
        );
        cells.update_from_faces(
            arrays,
            #[inline(always)]
            move |axis, k| {
                let faces = faces.across(axis);
                let (u, v) = (faces.reconstruct(u, k), faces.reconstruct(v, k));
                let [flux, dilation] = faces.relative_flux([u, v], k);
                // Boundary faces, which have no conductance, carry the boundary value as it is.
                let is_inner = faces.conductance(k).is_positive();
                let viscous = faces.conductance(k) * (HALF_DISSIPATED * viscosity);
                let squared = flux * flux;
                let damped = flux.abs() * DISSIPATION * squared
                    / (squared + viscous * viscous + f64::MIN_POSITIVE);
                let (damped, dilation) = (is_inner.keep(damped), is_inner.keep(dilation));
                [
                    flux * u.value + (damped * u.third_difference - dilation * u.rise),
                    flux * v.value + (damped * v.third_difference - dilation * v.rise),
                    flux,
                ]
            },
            #[inline(always)]
            move |k, around: Around<3>, values| {
                let (inverse, net) = (Doubles::splat(1.0) / metrics.volume(k), around.net(VOLUME));
                let [[west, east], [south, north]] = &around.0;
                let [i, j] = [metrics.conductances(0, k), metrics.conductances(1, k)];
                let convected = Convected {
                    acceleration: [
                        (u.at(k) * net - around.net(0)) * inverse,
                        (v.at(k) * net - around.net(1)) * inverse,
                    ],
                    flux: [
                        (west[VOLUME].abs() + east[VOLUME].abs()) * (inverse * 0.5),
                        (south[VOLUME].abs() + north[VOLUME].abs()) * (inverse * 0.5),
                    ],
                    signed_flux: [
                        (west[VOLUME] + east[VOLUME]) * (inverse * 0.5),
                        (south[VOLUME] + north[VOLUME]) * (inverse * 0.5),
                    ],
                    conductance: [i[0].max(i[1]) * inverse, j[0].max(j[1]) * inverse],
                };
                kernel(k, convected, values)
            },
        )
    })
}
