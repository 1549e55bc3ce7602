//! The convective operator F_h (section 4.6) and the CFL condition that it sets (section 4.1).
//!
//! ```text
//! F(u) = u ⊗ (u − w),    flux = (F(u⁻) + F(u⁺)) n / 2 − s (u⁺ − u⁻) / 2
//! ```
//!
//! The wave speed s is the larger of the eigenvalues λ = 2 (u − w)·n of the two states, in size.

use super::geometry::{Geometry, Vector};
use super::space::{Space, apply};

/// F_h(u, w). `mesh_flux` is |Γ_ij| w·n on each edge.
pub(super) fn convection(
    space: &Space,
    velocity: &[Vec<f64>; 2],
    mesh_flux: &[f64],
) -> Vec<Vector> {
    let states =
        [0, 1].map(|side| [0, 1].map(|c| apply(&space.velocity[c].states[side], &velocity[c])));
    space.sum_round_cells(|edge| {
        let [minus, plus] = states
            .each_ref()
            .map(|[u, v]| Vector::new(u[edge], v[edge]));
        let through = |u: Vector| u.dot(&space.geometry.normals[edge]) - mesh_flux[edge];
        let wave_speed = 2.0 * through(minus).abs().max(through(plus).abs());
        (minus * through(minus) + plus * through(plus)) / 2.0 - wave_speed * (plus - minus) / 2.0
    })
}

/// |λ| / h for a cell with this `velocity`, whose vertices move at `mesh_velocity`. The step is the
/// CFL number over the largest such rate.
///
/// The paper takes the larger |λ| of the two directions, over the root of the cell's area. That is
/// unstable in a stretched cell, and in a diagonal flow: the flux damps a chequerboard at the rate
/// 3.6 (|u| + |v|) / h, which an explicit step bears only up to 2 / Δt. So each direction's |λ| is
/// taken over the cell's width that way, and the two are added. In a flow along square cells this
/// is the paper's condition.
pub(super) fn wave_rate(
    geometry: &Geometry,
    cell: usize,
    velocity: Vector,
    mesh_velocity: &[Vector],
) -> f64 {
    let quadrilateral = &geometry.mesh.cells[cell];
    let rates = (0..4).map(|k| {
        let [w1, w2] = [k, (k + 1) % 4].map(|k| mesh_velocity[quadrilateral.vertices[k]]);
        let relative = velocity - (w1 + w2) / 2.0;
        let normal = geometry.normals[quadrilateral.edges[k]];
        2.0 * relative.dot(&normal).abs() / geometry.areas[cell]
    });
    rates.sum::<f64>() / 2.0
}
