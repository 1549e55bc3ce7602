//! A time step (sections 4.3 and 4.9). With U = |ω| u, each stage i solves
//!
//! ```text
//! known       R = Uⁿ − Δt Σ ã_ij F_h(u_j, w_j) + Δt Σ a_ij k_j
//! prediction  |ω| u* − a_ii Δt ν K_h(u*) = R − a_ii Δt [G_h(p)]_old
//! pressure    a_ii Δt K_h(p) = div_h(u*) + a_ii Δt [K_h(p)]_old
//! correction  |ω| u = |ω| u* − a_ii Δt (G_h(p) − [G_h(p)]_old)
//! ```
//!
//! "old" is the stage before, on its own mesh, and k_i = (U_i − R) / (a_ii Δt) is what viscosity and
//! pressure did in stage i. Pressures are per unit density.

use super::convection::convection;
use super::factorisation::Factorisations;
use super::fringe::Class;
use super::geometry::Vector;
use super::gradient::{divergence, gradient};
use super::space::{Configuration, Space, apply};
use super::system::{interpolate, solve_helmholtz, solve_poisson};
use super::tableau::Stage;
use super::tessellation::Tessellation;
use crate::error::Result;
use std::sync::Arc;

/// Each of these holds a value for each cell, then the given value on each boundary edge.
#[derive(Clone)]
pub(super) struct Fields {
    pub velocity: [Vec<f64>; 2],
    pub pressure: Vec<f64>,
}

/// The blocks and the fields at the start of a step or at one of its stages. A stage comes with the
/// boundary's values, and the step fills in those of the cells.
pub(super) struct Level {
    pub configuration: Configuration,
    pub fields: Fields,
    /// The u* of a stage.
    pub predicted: [Vec<f64>; 2],
}

impl Level {
    pub(super) fn new(configuration: Configuration, fields: Fields) -> Self {
        Self {
            configuration,
            fields,
            predicted: Default::default(),
        }
    }
}

#[derive(Clone, Copy)]
pub(super) struct Fluid {
    /// ν, the paper's 1 / Re.
    pub viscosity: f64,
    /// Per unit mass.
    pub body_force: Vector,
}

/// Takes steps on one tessellation. What it keeps between them saves time and changes no result.
pub(super) struct Integrator {
    pub mesh: Arc<Tessellation>,
    latest: Option<Arc<Space>>,
    factorisations: Factorisations,
}

/// What a stage leaves for those after it.
struct Rates {
    /// |Γ_ij| w·n, and F_h with it, on the level before the stage.
    mesh_flux: Vec<f64>,
    convection: Vec<Vector>,
    /// k_i.
    implicit: Vec<Vector>,
}

impl Fields {
    pub(super) fn zero(mesh: &Tessellation) -> Self {
        let zero = || vec![0.0; mesh.field_len()];
        Self {
            velocity: [zero(), zero()],
            pressure: zero(),
        }
    }

    pub(super) fn velocity_at(&self, place: usize) -> Vector {
        Vector::new(self.velocity[0][place], self.velocity[1][place])
    }

    pub(super) fn set_velocity(&mut self, place: usize, velocity: Vector) {
        (self.velocity[0][place], self.velocity[1][place]) = (velocity.x, velocity.y);
    }

    /// Copies the values of the first `cells` places, and keeps those of the boundary.
    fn copy_cells(&mut self, other: &Self, cells: usize) {
        for (own, other) in self.velocity.iter_mut().zip(&other.velocity) {
            own[..cells].copy_from_slice(&other[..cells]);
        }
        self.pressure[..cells].copy_from_slice(&other.pressure[..cells]);
    }
}

impl Integrator {
    pub(super) fn new(mesh: Tessellation) -> Self {
        Self {
            mesh: Arc::new(mesh),
            latest: None,
            factorisations: Factorisations::default(),
        }
    }

    /// Takes a step of length `dt`. The first of the `levels` is its start, and one follows for each
    /// of the `stages`; the last is the result.
    pub(super) fn step(
        &mut self,
        fluid: Fluid,
        stages: &[Stage],
        dt: f64,
        levels: &mut [Level],
    ) -> Result<()> {
        let start = self.space(levels)?;
        self.interpolate_velocity(&start, &mut levels[0].fields)?;
        let pressure = &mut levels[0].fields.pressure;
        interpolate(&mut self.factorisations, &start.pressure, pressure)?;
        let momentum = momenta(&start, &levels[0].fields);

        let (mut old_space, mut rates) = (Arc::clone(&start), Vec::<Rates>::new());
        for (i, stage) in stages.iter().enumerate() {
            let space = self.space(&levels[i + 1..])?;
            let (earlier, later) = levels.split_at_mut(i + 1);
            let (
                old,
                Level {
                    fields: new,
                    predicted,
                    ..
                },
            ) = (&earlier[i].fields, &mut later[0]);

            let swept = start.geometry.swept_areas(&space.geometry);
            let mesh_flux = mesh_flux(stage, dt, swept, &rates);
            let convection = convection(&old_space, &old.velocity, &mesh_flux);
            let mut known = momentum.clone();
            let convections = rates.iter().map(|rates| &rates.convection);
            for (weight, flux) in stage.explicit.iter().zip(convections.chain([&convection])) {
                add(&mut known, -dt * weight, flux);
            }
            for (weight, rates) in stage.implicit.iter().zip(&rates) {
                add(&mut known, dt * weight, &rates.implicit);
            }

            let span = stage.diagonal * dt;
            let old_gradient = gradient(&old_space, &old_space.pressure, &old.pressure);
            let old_laplacian = apply(&old_space.pressure.laplacian, &old.pressure);
            new.copy_cells(old, self.mesh.cells.len());
            self.predict(&space, fluid, span, &known, &old_gradient, new)?;
            predicted.clone_from(&new.velocity);
            self.correct(&space, span, &old_gradient, &old_laplacian, new)?;

            let implicit = momenta(&space, new).into_iter().zip(known);
            rates.push(Rates {
                mesh_flux,
                convection,
                implicit: implicit.map(|(new, known)| (new - known) / span).collect(),
            });
            old_space = space;
        }
        Ok(())
    }

    /// Makes a velocity that was set from outside free of divergence. The pressure stays as it is.
    pub(super) fn project(&mut self, level: &mut Level) -> Result<()> {
        let space = self.space(std::slice::from_ref(level))?;
        let (cells, fields) = (self.mesh.cells.len(), &mut level.fields);
        self.interpolate_velocity(&space, fields)?;
        let pressure = std::mem::replace(&mut fields.pressure, vec![0.0; self.mesh.field_len()]);
        let outcome = self.correct(
            &space,
            1.0,
            &vec![Vector::zeros(); cells],
            &vec![0.0; cells],
            fields,
        );
        fields.pressure = pressure;
        outcome
    }

    /// The prediction: leaves u* in `fields`. `span` is a_ii Δt.
    fn predict(
        &mut self,
        space: &Space,
        fluid: Fluid,
        span: f64,
        known: &[Vector],
        old_gradient: &[Vector],
        fields: &mut Fields,
    ) -> Result<()> {
        let force = |i: usize| space.geometry.areas[i] * fluid.body_force - old_gradient[i];
        for (c, component) in fields.velocity.iter_mut().enumerate() {
            solve_helmholtz(
                &mut self.factorisations,
                (space, &space.velocity[c]),
                span * fluid.viscosity,
                |i| (known[i] + span * force(i))[c],
                component,
            )?;
        }
        Ok(())
    }

    /// The pressure equation and the correction: turns u* in `fields` into u, and finds p.
    fn correct(
        &mut self,
        space: &Space,
        span: f64,
        old_gradient: &[Vector],
        old_laplacian: &[f64],
        fields: &mut Fields,
    ) -> Result<()> {
        let divergence = divergence(space, &fields.velocity);
        solve_poisson(
            &mut self.factorisations,
            space,
            |i| divergence[i] / span + old_laplacian[i],
            &mut fields.pressure,
        )?;
        let gradient = gradient(space, &space.pressure, &fields.pressure);
        for i in space.field_cells() {
            let change = span * (gradient[i] - old_gradient[i]) / space.geometry.areas[i];
            fields.set_velocity(i, fields.velocity_at(i) - change);
        }
        self.interpolate_velocity(space, fields)
    }

    fn interpolate_velocity(&mut self, space: &Space, fields: &mut Fields) -> Result<()> {
        for (operators, component) in space.velocity.iter().zip(&mut fields.velocity) {
            interpolate(&mut self.factorisations, operators, component)?;
        }
        Ok(())
    }

    /// The operators on the first of these levels. The later ones will ask about it on their own
    /// cells, so a hole that they uncover is interpolated here already (section 4.10).
    fn space(&mut self, levels: &[Level]) -> Result<Arc<Space>> {
        let mut configuration = levels[0].configuration.clone();
        let mut evaluated = vec![false; self.mesh.cells.len()];
        for level in levels {
            for (cell, &class) in level.configuration.classes.iter().enumerate() {
                evaluated[cell] |= class == Class::Field;
                if class != Class::Hole && configuration.classes[cell] == Class::Hole {
                    configuration.classes[cell] = Class::Newborn;
                }
            }
        }
        let is_same = |space: &Arc<Space>| {
            space.configuration == configuration && space.evaluated == evaluated
        };
        let space = match self.latest.take().filter(is_same) {
            Some(space) => space,
            None => Arc::new(Space::new(&self.mesh, configuration, evaluated)?),
        };
        Ok(Arc::clone(self.latest.insert(space)))
    }
}

/// |ω| u in each cell.
fn momenta(space: &Space, fields: &Fields) -> Vec<Vector> {
    let areas = space.geometry.areas.iter().enumerate();
    areas
        .map(|(i, &area)| area * fields.velocity_at(i))
        .collect()
}

/// |Γ_ij| w·n on the level before `stage`, such that the stage's weighted sum of these fluxes is the
/// area that each edge has `swept` since the start. The paper's mean of the vertex velocities agrees
/// with that to the order of the scheme, but would not keep a uniform flow on a deforming block.
fn mesh_flux(stage: &Stage, dt: f64, mut swept: Vec<f64>, earlier: &[Rates]) -> Vec<f64> {
    for (weight, rates) in stage.explicit.iter().zip(earlier) {
        add(&mut swept, -dt * weight, &rates.mesh_flux);
    }
    let span = dt * stage.explicit[earlier.len()];
    swept.into_iter().map(|area| area / span).collect()
}

/// Adds `factor` times `terms` to `sums`.
fn add<T>(sums: &mut [T], factor: f64, terms: &[T])
where
    T: Copy + std::ops::AddAssign + std::ops::Mul<f64, Output = T>,
{
    for (sum, &term) in sums.iter_mut().zip(terms) {
        *sum += term * factor;
    }
}
