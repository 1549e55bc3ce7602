//! The discrete operators on one configuration of the blocks, as sparse matrices.

use super::fringe::{self, Class, Receptor};
use super::geometry::{Geometry, Vector};
use super::laplacian;
use super::reconstruction::{Combination, Condition, Reconstruction, scaled};
use super::tessellation::{Beyond, Tessellation};
use crate::error::Result;
use sprs::CsMat;
use std::sync::Arc;

/// The boundary conditions of section 5.5.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum BoundaryKind {
    /// A wall or an inlet: the velocity is given.
    Velocity,
    /// A free streamline across this axis: that component is given, and the other has no slope.
    Streamline { axis: usize },
    /// An outlet: the pressure is given, and the velocity has no slope.
    Outlet,
}

/// Where the blocks are, and what each cell does there.
#[derive(Clone, PartialEq)]
pub(super) struct Configuration {
    pub vertices: Vec<Vector>,
    pub classes: Vec<Class>,
    /// One for each boundary edge.
    pub kinds: Vec<BoundaryKind>,
}

/// The matrices that act on one scalar field.
pub(super) struct Operators {
    pub conditions: Vec<Condition>,
    /// Φ⁻ and Φ⁺, with a row for each edge.
    pub states: [CsMat<f64>; 2],
    /// K_h, with a row for each cell.
    pub laplacian: CsMat<f64>,
    /// Φ_k − P_i(x_k) in the row of each interpolated cell k.
    pub interpolation: CsMat<f64>,
}

pub(super) struct Space {
    pub configuration: Configuration,
    /// The cells on which the operators are evaluated: those in the field now or later in the step.
    pub evaluated: Vec<bool>,
    pub geometry: Geometry,
    pub velocity: [Arc<Operators>; 2],
    pub pressure: Operators,
}

impl Space {
    pub(super) fn new(
        mesh: &Arc<Tessellation>,
        configuration: Configuration,
        evaluated: Vec<bool>,
    ) -> Result<Self> {
        let geometry = Geometry::new(Arc::clone(mesh), configuration.vertices.clone());
        let Configuration { classes, kinds, .. } = &configuration;
        let receptors = fringe::receptors(&geometry, classes)?;
        let active: Vec<bool> = classes.iter().map(|&class| class != Class::Hole).collect();
        let operators = |conditions: Vec<Condition>| {
            let field = Reconstruction::new(&geometry, conditions, &active, &evaluated)?;
            Ok(Operators::new(&geometry, field, &evaluated, &receptors))
        };
        let on_velocity = |component: usize| -> Vec<Condition> {
            let conditions = kinds.iter().map(|kind| match *kind {
                BoundaryKind::Velocity => Condition::Value,
                BoundaryKind::Streamline { axis } if axis == component => Condition::Value,
                BoundaryKind::Streamline { .. } | BoundaryKind::Outlet => Condition::ZeroSlope,
            });
            conditions.collect()
        };
        let on_pressure = kinds.iter().map(|kind| match kind {
            BoundaryKind::Outlet => Condition::Value,
            _ => Condition::Free,
        });
        let u = Arc::new(operators(on_velocity(0))?);
        let v = match on_velocity(1) {
            same if same == u.conditions => Arc::clone(&u),
            other => Arc::new(operators(other)?),
        };
        let pressure = operators(on_pressure.collect())?;
        Ok(Self {
            configuration,
            evaluated,
            geometry,
            velocity: [u, v],
            pressure,
        })
    }

    pub(super) fn mesh(&self) -> &Tessellation {
        &self.geometry.mesh
    }

    pub(super) fn class(&self, cell: usize) -> Class {
        self.configuration.classes[cell]
    }

    pub(super) fn field_cells(&self) -> impl Iterator<Item = usize> {
        (0..self.mesh().cells.len()).filter(|&cell| self.class(cell) == Class::Field)
    }

    /// The sum of `flux(edge)` out of each evaluated cell, and zero for the others.
    pub(super) fn sum_round_cells<T>(&self, flux: impl Fn(usize) -> T) -> Vec<T>
    where
        T: Default + std::iter::Sum + std::ops::Mul<f64, Output = T>,
    {
        let sums = self.evaluated.iter().enumerate().map(|(cell, evaluated)| {
            let edges = self.mesh().edges_of(cell).into_iter();
            match evaluated {
                true => edges.map(|(edge, sign)| flux(edge) * sign).sum(),
                false => T::default(),
            }
        });
        sums.collect()
    }
}

impl Operators {
    fn new(
        geometry: &Geometry,
        field: Reconstruction,
        evaluated: &[bool],
        receptors: &[Receptor],
    ) -> Self {
        let mesh = &geometry.mesh;
        let empty = || CsMat::zero((0, mesh.field_len()));

        let [mut inner, mut outer] = [empty(), empty()];
        for (number, edge) in mesh.edges.iter().enumerate() {
            let needed = evaluated[edge.inside.cell]
                || matches!(edge.beyond, Beyond::Cell(outside) if evaluated[outside.cell]);
            let [minus, plus] = match needed {
                true => field.states(geometry, number),
                false => Default::default(),
            };
            (inner, outer) = (with_row(inner, minus), with_row(outer, plus));
        }

        let (mut laplacian, mut interpolation) = (empty(), empty());
        let mut receptors = receptors.iter().peekable();
        for (cell, &evaluated) in evaluated.iter().enumerate() {
            let edges = mesh.edges_of(cell).into_iter().filter(|_| evaluated);
            let fluxes = edges.flat_map(|(edge, sign)| {
                scaled(sign, laplacian::normal_flux(geometry, &field, edge))
            });
            laplacian = with_row(laplacian, fluxes.collect());

            let receptor = receptors.next_if(|receptor| receptor.cell == cell);
            let row = receptor.map(|receptor| receptor.row(geometry, &field));
            interpolation = with_row(interpolation, row.unwrap_or_default());
        }
        Self {
            conditions: field.conditions,
            states: [inner, outer],
            laplacian,
            interpolation,
        }
    }
}

/// `matrix` with one more row. Terms in the same place are added up.
pub(super) fn with_row(matrix: CsMat<f64>, mut row: Combination) -> CsMat<f64> {
    row.sort_by_key(|&(place, _)| place);
    let groups = row.chunk_by(|a, b| a.0 == b.0);
    matrix.append_outer_iter(
        groups.map(|terms| (terms[0].0, terms.iter().map(|term| term.1).sum::<f64>())),
    )
}

/// `matrix` times `field`.
pub(super) fn apply(matrix: &CsMat<f64>, field: &[f64]) -> Vec<f64> {
    let mut product = vec![0.0; matrix.rows()];
    sprs::prod::mul_acc_mat_vec_csr(matrix.view(), field, &mut product[..]);
    product
}
