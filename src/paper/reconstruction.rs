//! The quadratic reconstruction (sections 4.2 and 4.8) on the minimal stencil (section 2.2):
//!
//! ```text
//! P_i(x) = Φ_i + z(x)ᵀ β,    β = (ZᵀZ)⁻¹ Zᵀ (Φ_j − Φ_i)
//! ```
//!
//! z is the Taylor basis without its constant, and Z has a row z(x_j) for each cell that shares a
//! vertex with cell i. The basis is taken along the cell's own axes. It spans the same quadratics
//! as the paper's, and keeps ZᵀZ well conditioned in stretched cells.
//!
//! The paper does not describe cells at a boundary. Here each boundary edge that touches the cell
//! adds its condition as a row of Z.

use super::geometry::{Geometry, Vector};
use super::tessellation::{Beyond, Corner};
use crate::error::{Result, fail};
use nalgebra::{Matrix2, Matrix5, Vector5};

/// What is known of a field on a boundary edge.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Condition {
    /// Its value, which the field holds in the edge's slot.
    Value,
    /// That its normal derivative is zero.
    ZeroSlope,
    /// Nothing. This is the pressure wherever the velocity is given: its value is extrapolated, and
    /// only its increment has no normal derivative.
    Free,
}

/// A linear combination of the values of a field: each term is a place in the field and a weight.
pub(super) type Combination = Vec<(usize, f64)>;

/// P_i, as a linear function of the field.
pub(super) struct Polynomial {
    cell: usize,
    /// Turns an offset from the cell's centre into coordinates along the cell's axes.
    to_local: Matrix2<f64>,
    /// The place of each Φ_j in the field, and its column of the pseudoinverse (ZᵀZ)⁻¹ Zᵀ.
    pseudoinverse: Vec<(usize, Vector5<f64>)>,
}

/// The Taylor basis z.
fn basis(at: Vector) -> Vector5<f64> {
    let (x, y) = (at.x, at.y);
    Vector5::new(x, y, x * y, x * x / 2.0, y * y / 2.0)
}

/// The derivative of z along `direction`.
fn basis_slope(at: Vector, direction: Vector) -> Vector5<f64> {
    let (dx, dy) = (direction.x, direction.y);
    Vector5::new(dx, dy, at.x * dy + at.y * dx, at.x * dx, at.y * dy)
}

/// The place in z of the square of the coordinate that crosses each edge of a cell.
const SQUARE_ACROSS: [usize; 4] = [4, 3, 4, 3];
/// The places in z of all terms of second degree.
const SECOND_DEGREE: [usize; 3] = [2, 3, 4];
/// A wall that turns by more than this angle at one vertex has a corner. It is 34°, which a circle
/// of eleven edges or more stays below.
const SHARP_TURN: f64 = 0.6;

/// The rows of Z, each with the place of its Φ_j in the field. A row for a slope has none.
fn stencil(
    geometry: &Geometry,
    conditions: &[Condition],
    active: &[bool],
    cell: usize,
    to_local: Matrix2<f64>,
) -> Vec<(Option<usize>, Vector5<f64>)> {
    let mesh = &geometry.mesh;
    let (mut rows, mut seen) = (Vec::with_capacity(8), Vec::with_capacity(10));
    let mut is_new = |place: usize| {
        let new = place != cell && !seen.contains(&place);
        seen.extend(new.then_some(place));
        new
    };
    for own in Corner::all(cell) {
        for &other in mesh.sharers(own).iter().filter(|at| active[at.cell]) {
            if is_new(other.cell) {
                let centre = to_local * geometry.between(own, other);
                rows.push((Some(other.cell), basis(centre)));
            }
        }
        for (other, n) in mesh.boundary_at(own).filter(|(at, _)| active[at.cell]) {
            let (edge, slot) = (mesh.boundary[n].edge, mesh.boundary_slot(n));
            let to_midpoint = geometry.to_midpoint(mesh.edges[edge].inside);
            let midpoint = to_local * (geometry.between(own, other) + to_midpoint);
            match conditions[n] {
                Condition::Value if is_new(slot) => rows.push((Some(slot), basis(midpoint))),
                Condition::ZeroSlope if is_new(slot) => {
                    let normal = to_local * geometry.normals[edge];
                    rows.push((None, basis_slope(midpoint, normal.normalize())));
                }
                _ => {}
            }
        }
    }
    rows
}

/// The terms of z whose coefficients are set to zero in this cell.
fn omitted_terms(
    geometry: &Geometry,
    conditions: &[Condition],
    active: &[bool],
    cell: usize,
) -> Vec<usize> {
    let mesh = &geometry.mesh;
    // The flow is singular at a corner of a body. Quadratics round a trailing edge made the
    // projection amplify a mode by 2 to 8 times a step, and linear functions by 1 to 1.5.
    let is_sharp = |at: Corner| {
        let mut edges = mesh.boundary_at(at).map(|(_, n)| &mesh.boundary[n]);
        edges.next().zip(edges.next()).is_some_and(|(a, b)| {
            a.side == b.side
                && geometry.normals[a.edge].angle(&geometry.normals[b.edge]) > SHARP_TURN
        })
    };
    if Corner::all(cell).into_iter().any(is_sharp) {
        return SECOND_DEGREE.to_vec();
    }
    // With nothing known beyond an edge there are only two layers of values, which fix no
    // curvature across it.
    let is_blind = |edge: &Corner| match mesh.beyond(*edge) {
        Beyond::Cell(other) => !active[other.cell],
        Beyond::Boundary(n) => conditions[n] == Condition::Free,
        Beyond::Overset => true,
    };
    let blind = Corner::all(cell).into_iter().filter(is_blind);
    blind.map(|edge| SQUARE_ACROSS[edge.corner]).collect()
}

impl Polynomial {
    /// Fits the polynomial of `cell` to its `active` neighbours and to the boundary's `conditions`.
    pub(super) fn fit(
        geometry: &Geometry,
        conditions: &[Condition],
        active: &[bool],
        cell: usize,
    ) -> Result<Self> {
        let to_local = geometry.axes(cell).try_inverse().unwrap_or_default();

        let mut rows = stencil(geometry, conditions, active, cell, to_local);
        let mut normal_matrix = Matrix5::zeros();
        for term in omitted_terms(geometry, conditions, active, cell) {
            rows.iter_mut().for_each(|(_, z)| z[term] = 0.0);
            normal_matrix[(term, term)] = 1.0;
        }
        for (_, z) in &rows {
            normal_matrix += z * z.transpose();
        }
        let Some(normal_matrix) = normal_matrix.cholesky() else {
            fail!(
                InvertedCell,
                "the neighbours of {} fix no quadratic for the paper's scheme; distort the block less",
                geometry.mesh.describe(cell)
            );
        };
        let inverse = normal_matrix.inverse();
        let columns = rows
            .iter()
            .filter_map(|(place, z)| Some(((*place)?, inverse * z)));
        Ok(Self {
            cell,
            to_local,
            pseudoinverse: columns.collect(),
        })
    }

    /// P_i at this offset from the cell's centre.
    pub(super) fn value(&self, offset: Vector) -> Combination {
        self.combine(1.0, basis(self.to_local * offset))
    }

    /// The derivative of P_i there, along `direction`.
    pub(super) fn slope(&self, offset: Vector, direction: Vector) -> Combination {
        let z = basis_slope(self.to_local * offset, self.to_local * direction);
        self.combine(0.0, z)
    }

    /// `own` Φ_i + zᵀ β.
    fn combine(&self, mut own: f64, z: Vector5<f64>) -> Combination {
        let mut terms = Vec::with_capacity(self.pseudoinverse.len() + 1);
        for (place, column) in &self.pseudoinverse {
            let weight = z.dot(column);
            terms.push((*place, weight));
            own -= weight;
        }
        terms.push((self.cell, own));
        terms
    }
}

/// The polynomials of one field, on the cells that need one.
pub(super) struct Reconstruction {
    pub conditions: Vec<Condition>,
    pub polynomials: Vec<Option<Polynomial>>,
}

impl Reconstruction {
    /// Fits the `evaluated` cells and those that share an edge with one.
    pub(super) fn new(
        geometry: &Geometry,
        conditions: Vec<Condition>,
        active: &[bool],
        evaluated: &[bool],
    ) -> Result<Self> {
        let mesh = &geometry.mesh;
        let borders_evaluated = |edge: Corner| match mesh.beyond(edge) {
            Beyond::Cell(other) => evaluated[other.cell],
            _ => false,
        };
        let polynomials = (0..mesh.cells.len()).map(|cell| {
            (evaluated[cell] || Corner::all(cell).into_iter().any(borders_evaluated))
                .then(|| Polynomial::fit(geometry, &conditions, active, cell))
                .transpose()
        });
        Ok(Self {
            polynomials: polynomials.collect::<Result<_>>()?,
            conditions,
        })
    }

    pub(super) fn of(&self, cell: usize) -> &Polynomial {
        self.polynomials[cell]
            .as_ref()
            .expect("every cell beside an evaluated edge is fitted")
    }

    /// The two states Φ⁻ and Φ⁺ at the midpoint of an edge (section 4.6). On the boundary both are
    /// the boundary's value, so that the flux through a wall is the wall's own.
    pub(super) fn states(&self, geometry: &Geometry, edge: usize) -> [Combination; 2] {
        let mesh = &geometry.mesh;
        let from = |at: Corner| self.of(at.cell).value(geometry.to_midpoint(at));
        let edge = &mesh.edges[edge];
        match edge.beyond {
            Beyond::Cell(outside) => [from(edge.inside), from(outside)],
            Beyond::Boundary(n) if self.conditions[n] == Condition::Value => {
                [(); 2].map(|()| vec![(mesh.boundary_slot(n), 1.0)])
            }
            _ => [(); 2].map(|()| from(edge.inside)),
        }
    }
}

/// The terms of `combination`, each times `factor`.
pub(super) fn scaled(factor: f64, combination: Combination) -> impl Iterator<Item = (usize, f64)> {
    let terms = combination.into_iter();
    terms.map(move |(place, weight)| (place, factor * weight))
}
