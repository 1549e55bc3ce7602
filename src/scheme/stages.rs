//! The mesh of each stage.
//!
//! Roles and donor cells are those of the step's start throughout, and only their weights follow
//! the motion. That makes a step a smooth function of the motion that the host asks for.

use super::tableau::{GAMMA, Step};
use crate::error::{Result, fail};
use crate::flow::boundary_values::BoundaryValues;
use crate::flow::geometry::{Geometry, has_moved};
use crate::flow::pressure_sides::PressureSides;
use crate::flow::setup::Setup;
use crate::flow::velocity_sides::VelocitySides;
use crate::motion::{Placement, Stage};
use crate::overset::{Composite, Receptors};

/// How many cells beyond its window a receptor may stray within a step.
const LARGEST_OVERSHOOT: f64 = 2.0;

/// Where the blocks are at one stage, with their interpolation weights and boundary values.
pub(super) struct StageMesh {
    pub placements: Vec<Placement>,
    pub receptors: Receptors,
    pub boundary: BoundaryValues,
}

/// With Euler's scheme the first is not used.
pub(super) struct Stages {
    pub first: StageMesh,
    pub last: StageMesh,
}

impl StageMesh {
    pub(super) fn new(composite: &Composite) -> Result<Self> {
        Ok(Self {
            placements: vec![Placement::default(); composite.blocks.len()],
            receptors: Receptors::new(composite)?,
            boundary: BoundaryValues::new(composite)?,
        })
    }

    /// Finds where the blocks are at `stage`. Returns the number of Newton iterations.
    fn plan(&mut self, step: &Step, stage: Stage, geometry: &mut Geometry) -> Result<u64> {
        let (inputs, out) = (step.inputs, &mut self.placements);
        (geometry.mover).place(
            inputs.machine,
            &inputs.setup.blocks,
            inputs.sources,
            &step.interval,
            stage,
            out,
        )
    }

    /// Moves the blocks there, starting from the `receptors` of the stage before.
    fn place(
        &mut self,
        step: &Step,
        stage: Stage,
        receptors: &Receptors,
        geometry: &mut Geometry,
    ) -> Result<()> {
        let (inputs, setup) = (step.inputs, step.inputs.setup);
        geometry.place(inputs, &self.placements)?;
        let composite = &geometry.composite;
        self.receptors.copy(inputs.machine, receptors);
        if has_moved(
            setup,
            stage.earlier.unwrap_or(stage.start),
            &self.placements,
        ) && let Some(donor) =
            (self.receptors).follow(inputs.machine, composite, LARGEST_OVERSHOOT)
        {
            fail!(
                StepTooLong,
                "{} passes several cells of block {} in a step of {:e}; take shorter steps, and check that the motion starts where the block is",
                donor.describe_receptor(composite),
                donor.block,
                stage.dt
            );
        }
        let known = step.old.boundary.hydrostatic;
        self.boundary.evaluate(inputs, composite, known, stage.time)
    }

    /// Cuts the cells of bodies that may touch by the walls as they are at this stage. Both stages
    /// use those of the last, so that one preconditioner fits them.
    fn immerse(&self, step: &Step, geometry: &mut Geometry) -> Result<()> {
        match step.inputs.setup.allows_contact {
            true => geometry.go_to(step.inputs, &self.placements),
            false => Ok(()),
        }
    }

    pub(super) fn velocity_sides<'a>(
        &'a self,
        setup: &'a Setup,
        composite: &'a Composite,
    ) -> VelocitySides<'a> {
        let given = &self.boundary.velocity;
        VelocitySides {
            setup,
            composite,
            given,
        }
    }

    pub(super) fn pressure_sides<'a>(
        &'a self,
        setup: &'a Setup,
        composite: &'a Composite,
    ) -> PressureSides<'a> {
        let given = Some(&self.boundary.pressure[..]);
        PressureSides {
            setup,
            composite,
            given,
        }
    }
}

impl Stages {
    pub(super) fn new(composite: &Composite) -> Result<Self> {
        Ok(Self {
            first: StageMesh::new(composite)?,
            last: StageMesh::new(composite)?,
        })
    }

    /// Finds the meshes of `step`, and leaves the geometry at the last. Returns the number of
    /// Newton iterations.
    pub(super) fn place(&mut self, step: &Step, geometry: &mut Geometry) -> Result<u64> {
        let receptors = &step.old.connectivity.receptors;
        let whole = Stage {
            start: &step.old.placements,
            dt: step.dt,
            fraction: 1.0,
            weight: 1.0,
            time: step.time,
            earlier: None,
        };
        if !step.has_two_stages() {
            let iterations = self.last.plan(step, whole, geometry)?;
            self.last.immerse(step, geometry)?;
            self.last.place(step, whole, receptors, geometry)?;
            return Ok(iterations);
        }
        let first = Stage {
            fraction: GAMMA,
            weight: GAMMA,
            time: step.old.history.time + GAMMA * step.dt,
            ..whole
        };
        let mut iterations = self.first.plan(step, first, geometry)?;
        let last = Stage {
            weight: GAMMA,
            earlier: Some(&self.first.placements),
            ..whole
        };
        iterations += self.last.plan(step, last, geometry)?;
        self.last.immerse(step, geometry)?;
        self.first.place(step, first, receptors, geometry)?;
        let last = Stage {
            earlier: Some(&self.first.placements),
            ..whole
        };
        self.last
            .place(step, last, &self.first.receptors, geometry)?;
        self.align_pressures(step);
        Ok(iterations)
    }

    /// Puts the open sides' pressure on the same line in time as that of the cells beside them. Its
    /// true value at the first stage would leave a step in the pressure, of order dt^2 over one cell.
    fn align_pressures(&mut self, step: &Step) {
        let (first, last) = (&mut self.first.boundary, &mut self.last.boundary);
        for (n, earlier) in step.old.boundary.mean_pressure.iter().enumerate() {
            let rise = last.pressure[n] - earlier;
            first.pressure[n] = earlier + step.first_stage_weight() * rise;
            last.mean_pressure[n] = earlier + step.end_weight() * rise;
        }
    }
}
