//! The gradient G_h and the divergence (section 4.7), both integrated over a cell:
//!
//! ```text
//! G_h(Φ) = Σ |Γ_ij| (P_i + P_j) / 2 n_ij
//! ```

use super::geometry::Vector;
use super::space::{Operators, Space, apply};

/// G_h of a `field` on which `operators` act.
pub(super) fn gradient(space: &Space, operators: &Operators, field: &[f64]) -> Vec<Vector> {
    let [minus, plus] = operators.states.each_ref().map(|state| apply(state, field));
    space.sum_round_cells(|edge| space.geometry.normals[edge] * (minus[edge] + plus[edge]) / 2.0)
}

/// The x component of G_h(u) plus the y component of G_h(v).
pub(super) fn divergence(space: &Space, velocity: &[Vec<f64>; 2]) -> Vec<f64> {
    let [of_u, of_v] = [0, 1].map(|c| gradient(space, &space.velocity[c], &velocity[c]));
    of_u.iter().zip(of_v).map(|(u, v)| u.x + v.y).collect()
}
