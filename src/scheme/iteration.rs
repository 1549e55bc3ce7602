//! The coupled iteration for the velocities of both stages and the end pressure.
//!
//! A relaxation of momentum followed by a projection is the classical fractional step. Here it is
//! the preconditioner of the coupled system, and is repeated until the residuals are small: once or
//! twice at high Reynolds numbers, and more often where viscosity rules.

use super::continuity::Continuity;
use super::convergence::{Convergence, Projected, Residuals, Size};
use super::corrections::{Corrections, FITTED, MIXED};
use super::momentum::Momentum;
use super::potential::Potential;
use super::projection::{Unknowns, project};
use super::stages::Stages;
use super::tableau::Step;
use crate::compute::{Cells, Input, Machine};
use crate::error::{Result, fail};
use crate::flow::geometry::Geometry;
use crate::flow::state::Fields;
use crate::flow::statistics::{Statistics, Stopwatch};
use crate::linear::Memory;
use crate::overset::Composite;

/// Those of an iterate: the velocity and the pressure of both stages, and the subscale.
const ARRAYS: usize = 8;

pub(super) struct Iteration {
    pub momentum: Momentum,
    pub continuity: Continuity,
    pub potential: Potential,
    corrections: Corrections,
}

impl Iteration {
    pub(super) fn new(composite: &Composite) -> Result<Self> {
        Ok(Self {
            momentum: Momentum::new(composite)?,
            continuity: Continuity::new(composite)?,
            potential: Potential::new(composite, Memory::new(composite, [ARRAYS, MIXED, FITTED])?)?,
            corrections: Corrections::new(composite)?,
        })
    }

    /// Guesses the unknowns and relaxes momentum. The first pass then goes on with `end_first_pass`.
    pub(super) fn begin(
        &mut self,
        step: &Step,
        geometry: &mut Geometry,
        stages: &Stages,
        new: &mut Fields,
        statistics: &mut Statistics,
    ) -> Result<(Convergence, Residuals)> {
        let convergence = self.guess(step, &geometry.composite, stages, new);
        Ok((
            convergence,
            self.relax(step, geometry, stages, new, statistics)?,
        ))
    }

    /// Projects, given what `begin` has found. The blocks stay at the last stage throughout.
    pub(super) fn end_first_pass(
        &mut self,
        step: &Step,
        (composite, stages): (&Composite, &Stages),
        (mut convergence, residuals): (Convergence, Residuals),
        new: &mut Fields,
        statistics: &mut Statistics,
    ) -> Result<Convergence> {
        let projected = self.project(step, composite, stages, true, new, statistics)?;
        convergence.start(residuals, projected);
        self.corrections.units = convergence.units();
        self.potential.memory.restart();
        Ok(convergence)
    }

    /// Takes the further passes. Leaves the last stage in `new`, and the first in `momentum`.
    pub(super) fn converge(
        &mut self,
        step: &Step,
        (geometry, stages): (&mut Geometry, &Stages),
        mut convergence: Convergence,
        new: &mut Fields,
        statistics: &mut Statistics,
    ) -> Result<()> {
        let machine = step.inputs.machine;
        for _ in 0..step.inputs.setup.max_iterations {
            let residuals = self.relax(step, geometry, stages, new, statistics)?;
            if self.accepts(machine, convergence.excess(residuals), new) {
                return Ok(());
            }
            let (composite, mut watch) = (&geometry.composite, Stopwatch::start());
            convergence.record(self.project(step, composite, stages, false, new, statistics)?);
            let first = &mut self.momentum.first_velocity;
            (self.corrections).mix(machine, &mut self.potential.memory, first, new);
            watch.charge(&mut statistics.pressure_seconds);
        }
        let change = &self.corrections.pressure;
        let place = geometry
            .composite
            .describe_largest(|_, k| f64::from(change[k]));
        fail!(
            NotConverged,
            "velocity and pressure did not converge in {} iterations: the relative error is about {:.1e} against a tolerance of {:.1e}, largest in {place}; allow more iterations, or improve the mesh or the overlap there",
            step.inputs.setup.max_iterations,
            convergence.error,
            convergence.tolerance
        );
    }

    /// Moves the velocity on with the old pressure, which stands.
    pub(super) fn coast(
        &mut self,
        step: &Step,
        geometry: &mut Geometry,
        stages: &Stages,
        new: &mut Fields,
        statistics: &mut Statistics,
    ) -> Result<()> {
        let steady = Step {
            last_dt: 0.0,
            ..*step
        };
        new.assign(&step.old.fields);
        self.guess(&steady, &geometry.composite, stages, new);
        let corrections = &mut self.corrections;
        self.momentum
            .relax(&steady, geometry, stages, new, corrections, statistics)?;
        Ok(())
    }

    /// Starts from the extrapolation of the last steps.
    fn guess(
        &mut self,
        step: &Step,
        composite: &Composite,
        stages: &Stages,
        new: &mut Fields,
    ) -> Convergence {
        let convergence = Convergence::new(step, composite, &stages.last.boundary);
        self.corrections.units = convergence.units();
        self.momentum.predict(step, composite, stages, new);
        convergence
    }

    /// Corrects the unknowns for the residual of continuity.
    fn project(
        &mut self,
        step: &Step,
        composite: &Composite,
        stages: &Stages,
        is_first: bool,
        new: &mut Fields,
        statistics: &mut Statistics,
    ) -> Result<Projected> {
        let unknowns = Unknowns {
            first_velocity: &mut self.momentum.first_velocity,
            new,
            corrections: &mut self.corrections,
        };
        // The next relaxation finds the gradient anew, so its array is free.
        let spare = &mut *self.momentum.pressure_gradient[0];
        let room = (&mut self.potential, &mut self.continuity, spare);
        project(
            step,
            (composite, &stages.last, &self.momentum.convection),
            room,
            is_first,
            unknowns,
            statistics,
        )
    }

    /// Whether the iteration is over. If so, the unknowns are then its result.
    fn accepts(&mut self, machine: &Machine, excess: f64, new: &mut Fields) -> bool {
        let Momentum {
            first_velocity: [u1, v1],
            first_pressure,
            ..
        } = &mut self.momentum;
        let Fields {
            velocity: [u, v],
            pressure,
            subscale: [along_i, along_j],
            ..
        } = new;
        self.potential.memory.stopping.accepts::<ARRAYS>(
            machine,
            excess,
            [u1, v1, first_pressure, u, v, pressure, along_i, along_j],
        )
    }

    /// Relaxes momentum, and measures what is then left of both equations.
    fn relax(
        &mut self,
        step: &Step,
        geometry: &mut Geometry,
        stages: &Stages,
        new: &mut Fields,
        statistics: &mut Statistics,
    ) -> Result<Residuals> {
        let corrections = &mut self.corrections;
        self.momentum
            .relax(step, geometry, stages, new, corrections, statistics)?;
        let (composite, mut watch) = (&geometry.composite, Stopwatch::start());
        let [u, v] = corrections.last.each_ref().map(|change| Input::new(change));
        let velocity = Size::of(
            Cells::flat(step.inputs.machine, composite.len),
            Input::new(&step.old.connectivity.weights),
            #[inline(always)]
            move |k| [u.at(k).widen(), v.at(k).widen()],
        )
        .scaled(corrections.units.velocity);
        let gradient = &mut self.momentum.pressure_gradient;
        let pressure = self
            .continuity
            .measure(step, composite, &stages.last, gradient, new);
        watch.charge(&mut statistics.pressure_seconds);
        Ok(Residuals { velocity, pressure })
    }
}
