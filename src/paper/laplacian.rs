//! The Laplacian K_h (section 4.5): the sum, round a cell, of |Γ_ij| times the diamond formula
//!
//! ```text
//! ∇Φ·n = ( (Φ_j − Φ_i) / |x_j − x_i| − τ·c (Φ_v2 − Φ_v1) / |Γ_ij| ) / (c·n)
//! ```
//!
//! c is the unit vector from x_i to x_j, and τ the one from vertex v1 to vertex v2.

use super::geometry::{Geometry, Vector, mean_sides};
use super::reconstruction::{Combination, Condition, Reconstruction, scaled};
use super::tessellation::{Beyond, Corner};
use nalgebra::{Matrix4, Vector4};

/// A τ·c below this is the round-off of an orthogonal mesh: 1e-16 of coordinates that are up to a
/// thousand cells long. Leaving it out keeps five entries in a row instead of nine.
const ORTHOGONAL: f64 = 1e-12;

/// |Γ_ij| ∇Φ·n on an edge.
pub(super) fn normal_flux(geometry: &Geometry, field: &Reconstruction, edge: usize) -> Combination {
    let (normal, edge) = (geometry.normals[edge], &geometry.mesh.edges[edge]);
    match edge.beyond {
        Beyond::Cell(outside) => diamond(geometry, field, edge.inside, outside, normal),
        Beyond::Boundary(n) if field.conditions[n] == Condition::Value => {
            let slot = geometry.mesh.boundary_slot(n);
            boundary_flux(geometry, field, edge.inside, slot, normal)
        }
        _ => Vec::new(),
    }
}

fn diamond(
    geometry: &Geometry,
    field: &Reconstruction,
    inside: Corner,
    outside: Corner,
    normal: Vector,
) -> Combination {
    let (v1, v2) = (inside, inside.next());
    let (length, between) = (normal.norm(), geometry.between(v2, outside));
    let (c, n) = (between.normalize(), normal / length);
    let tau = (geometry.to_corner(v2) - geometry.to_corner(v1)) / length;

    let across = length / (c.dot(&n) * between.norm());
    let mut flux = vec![(outside.cell, across), (inside.cell, -across)];
    if tau.dot(&c).abs() > ORTHOGONAL {
        let along = tau.dot(&c) / c.dot(&n);
        flux.extend(scaled(-along, vertex_value(geometry, field, v2)));
        flux.extend(scaled(along, vertex_value(geometry, field, v1)));
    }
    flux
}

/// Φ_v. A vertex on the boundary has no dual cell, and takes the mean of its cells' quadratics.
fn vertex_value(geometry: &Geometry, field: &Reconstruction, vertex: Corner) -> Combination {
    bilinear_fit(geometry, vertex).unwrap_or_else(|| {
        let sharers = geometry.mesh.sharers(vertex).iter();
        let values: Vec<Combination> = sharers
            .filter_map(|&at| {
                let polynomial = field.polynomials[at.cell].as_ref()?;
                Some(polynomial.value(geometry.to_corner(at)))
            })
            .collect();
        let share = 1.0 / values.len() as f64;
        let terms = values.into_iter().flat_map(|value| scaled(share, value));
        terms.collect()
    })
}

/// Φ_v = zᵀ A⁻¹ Φ, the bilinear function through the four centres round a vertex. The basis is taken
/// along the axes of the dual cell, because along x and y it is singular on cells turned by 45°.
fn bilinear_fit(geometry: &Geometry, vertex: Corner) -> Option<Combination> {
    // Crossing the edge that starts at the vertex leads to the next cell round it.
    let mut dual = [vertex; 4];
    for k in 0..4 {
        let Beyond::Cell(twin) = geometry.mesh.beyond(dual[k]) else {
            return None;
        };
        dual[(k + 1) % 4] = twin.next();
    }
    let centres = dual.map(|at| -geometry.to_corner(at));
    let middle = centres.iter().sum::<Vector>() / 4.0;
    let to_local = mean_sides(centres).try_inverse()?;
    let basis = |point: Vector| {
        let at = to_local * (point - middle);
        Vector4::new(1.0, at.x, at.y, at.x * at.y)
    };
    let transposed = Matrix4::from_columns(&centres.map(basis));
    let weights = transposed.lu().solve(&basis(Vector::zeros()))?;
    Some((0..4).map(|k| (dual[k].cell, weights[k])).collect())
}

/// The flux through an edge whose value Φ_b is given, which the paper does not describe. It is the
/// slope of the cell's quadratic, once that is bent to pass through Φ_b:
///
/// ```text
/// ∇Φ·n = ∇P_i(x_b)·n + 2 (Φ_b − P_i(x_b)) / ((x_b − x_i)·n)
/// ```
fn boundary_flux(
    geometry: &Geometry,
    field: &Reconstruction,
    inside: Corner,
    slot: usize,
    normal: Vector,
) -> Combination {
    let (polynomial, to_midpoint) = (field.of(inside.cell), geometry.to_midpoint(inside));
    let bending = 2.0 * normal.norm_squared() / to_midpoint.dot(&normal);
    let mut flux = polynomial.slope(to_midpoint, normal);
    flux.push((slot, bending));
    flux.extend(scaled(-bending, polynomial.value(to_midpoint)));
    flux
}
