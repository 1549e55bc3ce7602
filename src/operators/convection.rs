//! Convection relative to the moving mesh.
//!
//! With `F = (u - w) . S` the volume flux through a face, the rate of change of a cell's velocity is
//!
//! ```text
//! -(sum of F u_face - u_cell sum of F) / V
//! ```
//!
//! The second sum stands for the change of the cell's area, so uniform flow is kept on any mesh
//! motion. `F u_face` is a Rusanov flux between quadratic reconstructions: a central value plus a
//! dissipation proportional to `|F|` and the jump between the two, which is a third difference.

use super::faces::{Around, FaceViews, sweep};
use crate::compute::{Doubles, Largest, Machine, View};
use crate::mesh::block::Block;

/// The weight of the third difference. Third-order upwinding has 1/12; a little more gives
/// ARS(2,2,2) a longer stable step.
const DISSIPATION: f64 = 0.1;
/// The Courant number is kept below this for accuracy, however much viscosity would allow.
pub(crate) const LARGEST_COURANT: f64 = 1.4;

/// What convection yields for eight cells.
pub(crate) struct Convected {
    pub acceleration: [Doubles; 2],
    /// The net volume outflow.
    pub outflow: Doubles,
    /// Along each axis, the volume flux through the cell and the conductance, both over its area.
    pub flux: [Doubles; 2],
    pub conductance: [Doubles; 2],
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
            let damping = inverse_peclet.min(Doubles::splat(4.0));
            let knee = damping + 0.045;
            let courant_times_knee = (damping * 0.35 + 0.92) * knee + damping * 0.42;
            rate = rate
                + flux * (knee / courant_times_knee).max(Doubles::splat(1.0 / LARGEST_COURANT));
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

/// Hands `sink` the convection of a velocity for each vector of cells. Returns the largest
/// magnitude of each value that `sink` returns.
#[inline(always)]
pub(crate) fn convect<const PEAKS: usize>(
    machine: &Machine,
    block: &Block,
    [u, v]: [View<f64>; 2],
    sink: impl Fn(usize, Convected) -> [Doubles; PEAKS] + Sync + Copy,
) -> [f64; PEAKS] {
    let (layout, frame) = (&block.layout, &block.frame);
    let drift = frame.velocity_at(frame.place([0.0; 2]));
    let spin = if block.deformation.rates.is_empty() {
        frame.rigid.spin
    } else {
        1.0
    };
    let turn = [frame.cos, frame.sin];
    let largest = &[(); PEAKS].map(|()| Largest::default());
    // SAFETY: `sweep` visits the block's own faces and cells.
    layout.bands(
        machine,
        #[inline(always)]
        move |rows| unsafe {
            let (faces, volume, up) = (
                FaceViews::of(block),
                layout.view(&block.metrics.volume),
                layout.stride,
            );
            let mut peaks = [Doubles::zero(); PEAKS];
            sweep(
                layout,
                rows,
                #[inline(always)]
                move |axis, k| {
                    let faces = &faces[axis];
                    let (u, v, [x, y]) = (
                        faces.sample(u, k),
                        faces.sample(v, k),
                        faces.turned_area(k, turn),
                    );
                    let absolute = u.value * x + v.value * y;
                    let mut flux = absolute - (x * drift[0] + y * drift[1]);
                    if spin != 0.0 {
                        flux = flux - faces.sweep.at(k) * spin;
                    }
                    // Boundary faces, which have no conductance, carry the boundary value as it is.
                    let inner = faces.conductance.at(k).is_positive().keep(flux);
                    // Taking off a little more curvature makes the flux differences fourth order.
                    let (curvature, dissipation) =
                        (inner * (1.0 / 48.0), inner.abs() * DISSIPATION);
                    [
                        flux * u.value + (dissipation * u.jerk - curvature * u.bend),
                        flux * v.value + (dissipation * v.jerk - curvature * v.bend),
                        flux,
                        absolute,
                    ]
                },
                #[inline(always)]
                |k, around: Around<4>| {
                    let (inverse, net) = (Doubles::splat(1.0) / volume.at(k), around.net(2));
                    let [[west, east], [south, north]] = &around.0;
                    let [i, j] = [faces[0].conductance, faces[1].conductance];
                    let convected = Convected {
                        acceleration: [
                            (u.at(k) * net - around.net(0)) * inverse,
                            (v.at(k) * net - around.net(1)) * inverse,
                        ],
                        outflow: around.net(3),
                        flux: [
                            (west[2].abs() + east[2].abs()) * (inverse * 0.5),
                            (south[2].abs() + north[2].abs()) * (inverse * 0.5),
                        ],
                        conductance: [
                            i.at(k).max(i.at(k + 1)) * inverse,
                            j.at(k).max(j.at(k + up)) * inverse,
                        ],
                    };
                    for (peak, value) in peaks.iter_mut().zip(sink(k, convected)) {
                        *peak = peak.peak(value);
                    }
                },
            );
            for (largest, peak) in largest.iter().zip(peaks) {
                largest.include(peak.highest());
            }
        },
    );
    largest.each_ref().map(Largest::get)
}
