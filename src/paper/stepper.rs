//! A step of the paper's scheme from one shared state to the next: the motion and the roles of each
//! stage (sections 4.4 and 4.10), the integration, and the loads (section 5.5).

use super::convection::wave_rate;
use super::exchange;
use super::geometry;
use super::step::{Fluid, Integrator, Level};
use super::tableau::{self, Stage};
use crate::compute::has_room;
use crate::error::{Result, fail};
use crate::flow::boundary_values::BoundaryValues;
use crate::flow::geometry::{Geometry, has_moved};
use crate::flow::loads::{self, Instant};
use crate::flow::net_inflow;
use crate::flow::pressure_sides::PressureSides;
use crate::flow::state::{History, State};
use crate::flow::statistics::{Statistics, Stopwatch};
use crate::motion::{self, Placement, largest_difference};
use crate::overset::{Composite, Connectivity, FIELD, HOLE};
use crate::scheme::{Step, finish_step};
use std::sync::Arc;

/// The memory that a step on moving blocks needs for each cell, factors included. The peaks
/// measured were 25 KiB on 12,000 cells and 20 KiB on 78,000.
const BYTES_PER_CELL: usize = 25 << 10;
/// The pressure holds the divergence that the last projection left, over dt. A step shorter than
/// this part of the last one, such as the round-off left of an interval, would make it
/// meaningless, and keeps the old pressure.
const NEGLIGIBLE_STEP: f64 = 1e-6;
/// How many cells a fringe cell may pass in a step. The fringe is two cells deep, so a block that
/// goes further leaves cells to be solved that had no values near them.
const LARGEST_OVERSHOOT: f64 = 2.0;

pub(crate) struct Stepper {
    integrator: Integrator,
}

/// Where the blocks are at one stage, and what the shared parts of the library have found there.
struct StageMesh {
    placements: Vec<Placement>,
    connectivity: Connectivity,
    boundary: BoundaryValues,
}

/// The matrices are ordinary vectors, which cannot report exhausted memory. So it is asked for first.
fn check_memory(composite: &Composite) -> Result<()> {
    let cells: usize = composite
        .blocks
        .iter()
        .map(|block| block.layout.count())
        .sum();
    if !has_room(cells.saturating_mul(BYTES_PER_CELL)) {
        fail!(
            OutOfMemory,
            "no memory for the paper's scheme on {cells} cells, at {} KiB each; use fewer cells or the default discretisation",
            BYTES_PER_CELL >> 10
        );
    }
    Ok(())
}

impl Stepper {
    pub(crate) fn new(composite: &Composite) -> Result<Self> {
        check_memory(composite)?;
        let integrator = Integrator::new(exchange::tessellation(composite));
        Ok(Self { integrator })
    }

    /// The step of the paper's CFL condition at CFL = 1. The blocks must be where `state` has them.
    pub(crate) fn longest_dt(&self, composite: &Composite, state: &State) -> Result<f64> {
        check_memory(composite)?;
        let mesh = Arc::clone(&self.integrator.mesh);
        let geometry = geometry::Geometry::new(mesh, exchange::vertices(composite));
        let (mesh_velocity, [u, v]) =
            (exchange::mesh_velocities(composite), &state.fields.velocity);
        let rates = exchange::indices(composite)
            .enumerate()
            .filter(|&(_, k)| state.connectivity.roles[k] == FIELD)
            .map(|(cell, k)| wave_rate(&geometry, cell, [u[k], v[k]].into(), &mesh_velocity));
        Ok(1.0 / rates.fold(0.0, f64::max))
    }

    /// Writes the state after `step` to `new`, and leaves the geometry there.
    pub(crate) fn step(
        &mut self,
        step: &Step,
        geometry: &mut Geometry,
        new: &mut State,
        statistics: &mut Statistics,
    ) -> Result<()> {
        check_memory(&geometry.composite)?;
        let (setup, mesh) = (step.inputs.setup, Arc::clone(&self.integrator.mesh));
        let stages = tableau::stages(setup.scheme);

        let (mut levels, mut meshes) = (vec![self.start(step, geometry)?], Vec::new());
        for stage in stages {
            let placed = StageMesh::new(step, stage, meshes.last(), geometry, statistics)?;
            let StageMesh {
                connectivity,
                boundary,
                ..
            } = &placed;
            levels.push(exchange::level(
                &mesh,
                setup,
                &geometry.composite,
                connectivity,
                boundary,
            ));
            meshes.push(placed);
        }
        let fluid = Fluid {
            viscosity: setup.kinematic_viscosity(),
            body_force: setup.split_body_force()[1].into(),
        };
        self.integrator.step(fluid, stages, step.dt, &mut levels)?;

        let is_negligible = step.dt < NEGLIGIBLE_STEP * step.last_dt;
        if is_negligible {
            let old = levels[0].fields.pressure.clone();
            levels
                .iter_mut()
                .for_each(|level| level.fields.pressure.clone_from(&old));
        }
        new.assign(step.old)?;
        store_stages(step, &levels[1..], &meshes, geometry, new)?;
        record_rates(step, &geometry.composite, new);
        if is_negligible {
            new.history = History {
                time: step.time,
                ..step.old.history
            };
        }
        finish_step(step, &geometry.composite, new)
    }

    /// The level that the step starts from.
    fn start(&mut self, step: &Step, geometry: &mut Geometry) -> Result<Level> {
        let (old, mesh) = (step.old, &self.integrator.mesh);
        geometry.place(step.inputs, &old.placements)?;
        let (setup, composite) = (step.inputs.setup, &geometry.composite);
        let mut level = exchange::level(mesh, setup, composite, &old.connectivity, &old.boundary);
        for (shared, field) in old.fields.velocity.iter().zip(&mut level.fields.velocity) {
            exchange::read(composite, shared, field);
        }
        exchange::read(composite, &old.fields.pressure, &mut level.fields.pressure);
        // No step of this scheme has led here, so its own divergence has not been removed yet.
        if step.last_dt == 0.0 {
            self.integrator.project(&mut level)?;
        }
        Ok(level)
    }
}

impl StageMesh {
    /// Moves the blocks to `stage`, and chooses the roles there.
    fn new(
        step: &Step,
        stage: &Stage,
        earlier: Option<&Self>,
        geometry: &mut Geometry,
        statistics: &mut Statistics,
    ) -> Result<Self> {
        let (inputs, old, mut watch) = (step.inputs, step.old, Stopwatch::start());
        let time = if stage.c == 1.0 {
            step.time
        } else {
            old.history.time + stage.c * step.dt
        };
        let timing = motion::Stage {
            start: &old.placements,
            dt: step.dt,
            fraction: stage.c,
            weight: stage.diagonal,
            time,
            earlier: earlier.map(|mesh| &mesh.placements[..]),
        };
        let (blocks, mut placements) = (&inputs.setup.blocks, old.placements.clone());
        statistics.newton_iterations += (geometry.mover).place(
            inputs.machine,
            blocks,
            inputs.sources,
            &step.interval,
            timing,
            &mut placements,
        )?;
        geometry.go_to(inputs, &placements)?;
        let mut boundary = BoundaryValues::new(&geometry.composite)?;
        boundary.evaluate(inputs, &geometry.composite, old.boundary.hydrostatic, time)?;
        watch.charge(&mut statistics.motion_seconds);

        let mut connectivity = Connectivity::new(&geometry.composite)?;
        connectivity.assign(&old.connectivity);
        if has_moved(inputs.setup, &old.placements, &placements) {
            let receptors = &mut connectivity.receptors;
            if let Some(donor) =
                receptors.follow(inputs.machine, &geometry.composite, LARGEST_OVERSHOOT)
            {
                fail!(
                    StepTooLong,
                    "{} passes several cells of block {} in a step of {:e}; take shorter steps, and check that the motion starts where the block is",
                    donor.describe_receptor(&geometry.composite),
                    donor.block,
                    step.dt
                );
            }
            (geometry.assemble(inputs, statistics, &mut connectivity))
                .map_err(|error| error.within(format_args!("at t = {time}")))?;
        }
        watch.charge(&mut statistics.assembly_seconds);
        net_inflow::check(
            inputs.setup,
            &geometry.composite,
            &connectivity.weights,
            [&old.boundary.velocity, &boundary.velocity],
        )?;
        Ok(Self {
            placements,
            connectivity,
            boundary,
        })
    }
}

/// Writes each stage to `new` in turn, so that the last one stays, and measures its loads. Their
/// mean has the weights of the implicit tableau, and the viscous stress is that of u*, as in the
/// momentum equation. The mean is then the impulse that the fluid gave up.
fn store_stages(
    step: &Step,
    levels: &[Level],
    meshes: &[StageMesh],
    geometry: &mut Geometry,
    new: &mut State,
) -> Result<()> {
    let (inputs, setup) = (step.inputs, step.inputs.setup);
    let share = step.dt / (step.interval.elapsed + step.dt);
    new.loads.start_mean(1.0 - share, &step.old.loads);
    new.fields.mean_pressure.fill(0.0);
    for ((level, mesh), weight) in levels
        .iter()
        .zip(meshes)
        .zip(tableau::weights(setup.scheme))
    {
        geometry.go_to(inputs, &mesh.placements)?;
        let (composite, classes, fields) = (
            &geometry.composite,
            &level.configuration.classes,
            &mut new.fields,
        );
        new.placements.clone_from(&mesh.placements);
        new.connectivity.assign(&mesh.connectivity);
        new.boundary.assign(&mesh.boundary);

        exchange::write(
            composite,
            classes,
            &level.fields.pressure,
            &mut fields.pressure,
        );
        if !setup.has_outflow() {
            let mean = mesh
                .connectivity
                .mean(inputs.machine, composite, &fields.pressure);
            fields
                .pressure
                .iter_mut()
                .for_each(|pressure| *pressure -= mean);
        }
        let given = Some(&mesh.boundary.pressure[..]);
        PressureSides {
            setup,
            composite,
            given,
        }
        .close(inputs.machine, &mut fields.pressure);
        for (mean, pressure) in fields.mean_pressure.iter_mut().zip(&*fields.pressure) {
            *mean += weight * pressure;
        }

        for (field, shared) in level.predicted.iter().zip(&mut fields.velocity) {
            exchange::write(composite, classes, field, shared);
        }
        let flow = Instant {
            velocity: &fields.velocity,
            pressure: &fields.pressure,
            boundary: &mesh.boundary,
        };
        loads::measure(
            inputs,
            composite,
            &mesh.connectivity,
            flow,
            &mut new.loads.end,
        );
        new.loads.add_to_mean(share * weight);
        for (field, shared) in level.fields.velocity.iter().zip(&mut fields.velocity) {
            exchange::write(composite, classes, field, shared);
        }
    }
    loads::recentre_mean_moments(setup, &geometry.composite, &mut new.loads.mean);
    Ok(())
}

/// Keeps what the choice of the next step needs. This scheme extrapolates nothing from step to step.
fn record_rates(step: &Step, composite: &Composite, new: &mut State) {
    let (old, fields) = (step.old, &mut new.fields);
    for values in fields.subscale.iter_mut().chain(&mut fields.acceleration) {
        values.fill(0.0);
    }
    let solved = exchange::indices(composite)
        .filter(|&k| old.connectivity.roles[k] != HOLE && new.connectivity.roles[k] == FIELD);
    let changes =
        solved.flat_map(|k| [0, 1].map(|c| fields.velocity[c][k] - old.fields.velocity[c][k]));
    new.history = History {
        time: step.time,
        last_dt: step.dt,
        mean_dt: 0.0,
        boundary_acceleration: largest_difference(&old.boundary.velocity, &new.boundary.velocity)
            / step.dt,
        fluid_acceleration: changes.map(f64::abs).fold(0.0, f64::max) / step.dt,
        ..old.history
    };
}
