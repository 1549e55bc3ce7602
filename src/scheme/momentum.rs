//! The momentum equations of both stages, for a given pressure. `tableau.rs` states them.
//!
//! Each is `u - gamma dt nu L u = known`. One relaxation forms the known terms from the present
//! iterate and runs one multigrid cycle, whose correction measures the residual. The implicit
//! share of convection counts among the known terms, and the correction is then carried downstream.

use super::corrections::Corrections;
use super::history;
use super::implicit_convection::{ImplicitConvection, explicit_part};
use super::pressure_lag::PressureLag;
use super::stages::{StageMesh, Stages};
use super::tableau::{DELTA, GAMMA, Step};
use crate::compute::{Buffer, Cells, Input};
use crate::error::{Result, fail};
use crate::flow::geometry::Geometry;
use crate::flow::state::Fields;
use crate::flow::statistics::{Statistics, Stopwatch};
use crate::flow::velocity_sides::VelocitySides;
use crate::linear::{Schwarz, System, Vectors};
use crate::operators::{convection::with_convection, gradient::with_gradient};
use crate::overset::{Composite, is_field};

/// Where viscosity reaches across the overlaps, a cycle leaves a third of the error. The first
/// relaxation of a step then runs this many. Otherwise the pressure would be corrected for the error
/// of the velocity's guess, which is larger than its own, and that takes several passes to undo.
const CYCLES_ON_GUESS: usize = 3;

pub(super) struct Momentum {
    /// The velocity and the pressure of the first of two stages.
    pub first_velocity: [Buffer<f64>; 2],
    pub first_pressure: Buffer<f64>,
    /// The gradient of the end pressure in the field cells, as of the last relaxation.
    pub pressure_gradient: [Buffer<f64>; 2],
    pub convection: ImplicitConvection,
    lag: PressureLag,
    known: [Buffer<f64>; 2],
    schwarz: Schwarz<2>,
    /// The cycles of the next relaxation.
    cycles: usize,
}

fn system<'a>(
    step: &Step<'a>,
    composite: &'a Composite,
    mesh: &'a StageMesh,
) -> System<'a, VelocitySides<'a>> {
    System {
        machine: step.inputs.machine,
        composite,
        connectivity: &step.old.connectivity,
        receptors: &mesh.receptors,
        mass: 1.0,
        diffusion: step.implicit_dt() * step.viscosity(),
        travel: step.implicit_dt() * step.old.derived.speed,
        closure: mesh.velocity_sides(step.inputs.setup, composite),
    }
}

impl Momentum {
    pub(super) fn new(composite: &Composite) -> Result<Self> {
        Ok(Self {
            first_velocity: Buffer::several(composite.len)?,
            first_pressure: Buffer::new(composite.len)?,
            pressure_gradient: Buffer::several(composite.len)?,
            convection: ImplicitConvection::new(composite)?,
            lag: PressureLag::new(composite)?,
            known: Buffer::several(composite.len)?,
            schwarz: Schwarz::new(composite)?,
            cycles: 1,
        })
    }

    /// Writes the first guess of the velocities and the pressure, and prepares the preconditioner.
    /// The geometry must be that of the last stage.
    pub(super) fn predict(
        &mut self,
        step: &Step,
        composite: &Composite,
        stages: &Stages,
        new: &mut Fields,
    ) {
        history::extrapolate(step, &mut self.first_velocity, new);
        if step.has_two_stages() {
            self.lag
                .prepare(step, composite, &self.convection, &mut self.first_pressure);
        }
        self.schwarz.prepare(&system(step, composite, &stages.last));
        self.cycles = match self.schwarz.is_global() {
            true => CYCLES_ON_GUESS,
            false => 1,
        };
    }

    /// Relaxes both stages once with the pressure of `new`, and leaves the geometry at the last.
    /// The fringes and ghosts of the last stage's velocity and of both pressures are filled.
    pub(super) fn relax(
        &mut self,
        step: &Step,
        geometry: &mut Geometry,
        stages: &Stages,
        new: &mut Fields,
        corrections: &mut Corrections,
        statistics: &mut Statistics,
    ) -> Result<()> {
        let (setup, unit, mut watch) = (
            step.inputs.setup,
            corrections.units.velocity,
            Stopwatch::start(),
        );
        let (cycles, mut largest) = (std::mem::replace(&mut self.cycles, 1), 0.0);
        stages
            .last
            .receptors
            .fill(step.inputs.machine, &mut new.pressure);
        if step.has_two_stages() {
            geometry.return_to(setup, &stages.first.placements)?;
            let (composite, mesh) = (&geometry.composite, &stages.first);
            self.interpolate_pressure(step, &new.pressure);
            mesh.pressure_sides(setup, composite)
                .close(step.inputs.machine, &mut self.first_pressure);
            self.gather_first_stage(step, composite);
            let (system, velocity) = (system(step, composite, mesh), &mut self.first_velocity);
            if self.convection.is_used() {
                complete(&system, velocity);
                (self.convection).add(step, composite, (velocity, 1.0), &mut self.known);
            }
            watch.charge(&mut statistics.convection_seconds);
            largest = sweep(
                (&mut self.schwarz, &mut self.convection, cycles),
                &system,
                velocity,
                &mut self.known,
                unit,
                &mut corrections.first,
            );
            watch.charge(&mut statistics.viscous_seconds);
            // The gradient is found anew below, so its arrays are free.
            let convected = &mut self.pressure_gradient;
            self.lag.apply(step, velocity, convected);
            complete(&system, convected);
            self.gather_after_first_stage(step, composite);
            geometry.return_to(setup, &stages.last.placements)?;
            statistics.viscous_iterations += cycles as u64;
        } else {
            self.gather_euler(step);
            corrections
                .first
                .iter_mut()
                .for_each(|unused| unused.fill(0.0));
        }
        let (composite, mesh) = (&geometry.composite, &stages.last);
        mesh.pressure_sides(setup, composite)
            .close(step.inputs.machine, &mut new.pressure);
        self.add_end_pressure(step, composite, &new.pressure);
        let (system, velocity) = (system(step, composite, mesh), &mut new.velocity);
        if self.convection.is_used() {
            complete(&system, velocity);
            (self.convection).add(step, composite, (velocity, 0.0), &mut self.known);
        }
        watch.charge(&mut statistics.convection_seconds);
        let last = sweep(
            (&mut self.schwarz, &mut self.convection, cycles),
            &system,
            velocity,
            &mut self.known,
            unit,
            &mut corrections.last,
        );
        complete(&system, velocity);
        watch.charge(&mut statistics.viscous_seconds);
        statistics.viscous_iterations += cycles as u64;
        if !(largest + last).is_finite() {
            fail!(
                Diverged,
                "the viscous solve overflowed; restore an earlier state and take shorter steps, and check the magnitudes of the inputs"
            );
        }
        Ok(())
    }

    fn interpolate_pressure(&mut self, step: &Step, end: &[f64]) {
        let (earlier, end) = (Input::new(&step.old.fields.mean_pressure), Input::new(end));
        let rest = 1.0 - step.first_stage_weight();
        Cells::flat(step.inputs.machine, self.first_pressure.len()).update(
            [&mut self.first_pressure],
            #[inline(always)]
            move |k, _| [end.at(k) + (earlier.at(k) - end.at(k)) * rest],
        );
    }

    /// `known = u + gamma dt (E(u) + f - grad p1)`.
    fn gather_first_stage(&mut self, step: &Step, composite: &Composite) {
        let (dt, [_, force]) = (step.implicit_dt(), step.inputs.setup.split_body_force());
        composite.each_block(
            step.inputs.machine,
            composite.all_by_blocks(&mut self.known),
            |_, block, known| {
                let layout = &block.layout;
                let start = layout.read_pair(&step.old.fields.velocity);
                let convection = layout.read_pair(&step.old.derived.convection);
                let roles = layout.read(&step.old.connectivity.roles);
                with_gradient(
                    step.inputs.machine,
                    block,
                    layout.read(&self.first_pressure),
                    known,
                    #[inline(always)]
                    move |k, gradient, mut known| {
                        for c in 0..2 {
                            let rate = convection[c].at(k) - (gradient[c] - force[c]);
                            known[c] = is_field(roles, k).keep(start[c].at(k) + rate * dt);
                        }
                        known
                    },
                );
            },
        );
    }

    /// The terms of the second stage that belong to the mesh of the first. The first stage's
    /// implicit terms are known from what they did to it: `I1 = (u1 - u) / (gamma dt) - E(u)`.
    /// Here `E` is the explicit part of convection alone.
    fn gather_after_first_stage(&mut self, step: &Step, composite: &Composite) {
        let dt = step.dt;
        composite.each_block(
            step.inputs.machine,
            composite.all_by_blocks(&mut self.known),
            |b, block, known| {
                let (layout, implicit) = (&block.layout, self.convection.shares(b, block));
                let start = layout.read_pair(&step.old.fields.velocity);
                let convection = layout.read_pair(&step.old.derived.convection);
                let first = layout.read_pair(&self.first_velocity);
                let roles = layout.read(&step.old.connectivity.roles);
                with_convection(
                    layout.each_cell(step.inputs.machine),
                    block,
                    step.viscosity(),
                    layout.read_pair(&self.pressure_gradient),
                    known,
                    #[inline(always)]
                    move |k, convected, mut known| {
                        let dt = explicit_part(implicit, k) * dt;
                        for c in 0..2 {
                            let gained =
                                (first[c].at(k) - start[c].at(k)) * ((1.0 - GAMMA) / GAMMA);
                            let rate = convection[c].at(k) * (DELTA - (1.0 - GAMMA))
                                + convected.acceleration[c] * (1.0 - DELTA);
                            known[c] =
                                is_field(roles, k).keep(start[c].at(k) + (gained + rate * dt));
                        }
                        (known, [])
                    },
                );
            },
        );
    }

    /// `known = u + dt E(u)`.
    fn gather_euler(&mut self, step: &Step) {
        for (c, known) in self.known.iter_mut().enumerate() {
            let start = Input::new(&step.old.fields.velocity[c]);
            let (convection, dt) = (Input::new(&step.old.derived.convection[c]), step.dt);
            Cells::flat(step.inputs.machine, known.len()).update(
                [known],
                #[inline(always)]
                move |k, _| [start.at(k) + convection.at(k) * dt],
            );
        }
    }

    /// `known += gamma dt (f - grad p)`.
    fn add_end_pressure(&mut self, step: &Step, composite: &Composite, pressure: &[f64]) {
        let (dt, [_, force]) = (step.implicit_dt(), step.inputs.setup.split_body_force());
        let ([u, v], [x, y]) = (&mut self.known, &mut self.pressure_gradient);
        let arrays = [u, v, x, y].map(|values| composite.by_blocks(values));
        composite.each_block(step.inputs.machine, arrays, |_, block, arrays| {
            let (layout, roles) = (
                &block.layout,
                block.layout.read(&step.old.connectivity.roles),
            );

            with_gradient(
                step.inputs.machine,
                block,
                layout.read(pressure),
                arrays,
                #[inline(always)]
                move |k, [x, y], [u, v, _, _]| {
                    let field = is_field(roles, k);
                    let (u, v) = (u - (x - force[0]) * dt, v - (y - force[1]) * dt);
                    [field.keep(u), field.keep(v), field.keep(x), field.keep(y)]
                },
            );
        });
    }
}

/// Corrects one stage's `velocity`, and returns the largest `change`.
fn sweep(
    (schwarz, convection, cycles): (&mut Schwarz<2>, &mut ImplicitConvection, usize),
    system: &System<VelocitySides>,
    velocity: &mut [Buffer<f64>; 2],
    known: &mut [Buffer<f64>; 2],
    unit: f64,
    change: &mut [Buffer<f32>; 2],
) -> f64 {
    let mut vectors = Vectors {
        x: velocity.each_mut().map(|values| &mut **values),
        source: known.each_mut().map(|values| &mut **values),
        unit,
        offset: 0.0,
    };
    let largest = schwarz.sweep(system, &mut vectors, change, cycles);
    if convection.is_used() {
        convection.carry_change((system.machine, system.composite), velocity, change, unit);
    }
    largest
}

/// Fills the fringe and the ghosts of a stage's `velocity`.
fn complete(system: &System<VelocitySides>, velocity: &mut [Buffer<f64>; 2]) {
    system.receptors.fill_pair(system.machine, velocity);
    system.closure.close(system.machine, velocity);
}
