//! The correction of pressure and velocity for a residual `r` of the continuity equation.
//!
//! ```text
//! -L psi = r,      u <- u - grad psi,      p <- p + psi / dt + nu r + friction psi
//! ```
//!
//! The first part of the pressure is exact without viscosity and the second without inertia or
//! walls. Their sum is Cahouet & Chabard's preconditioner (Int. J. Numer. Meth. Fluids 8, 1988).
//! It misses the pressure that drives a flux along a duct, by the square of the duct's length over
//! its width. The third part supplies that, by Poiseuille's law for the fluid's mean width.

use super::carried_source::carry;
use super::continuity::Continuity;
use super::convergence::{Projected, Size};
use super::corrections::Corrections;
use super::gap_pressure::GapPressure;
use super::stages::StageMesh;
use super::tableau::Step;
use crate::compute::{Buffer, Cells, Doubles, Input, Lanes, Machine, Plain};
use crate::error::Result;
use crate::flow::Inputs;
use crate::flow::pressure_sides::PressureSides;
use crate::flow::state::Fields;
use crate::flow::statistics::Statistics;
use crate::flow::velocity_sides::SOLID_BELOW;
use crate::linear::{Accuracy, Poisson, System};
use crate::operators::gradient::with_gradient;
use crate::overset::{Composite, Connectivity, Receptors, is_field};
use std::ops::Sub;

/// A mean speed `U` between walls `h` apart takes a gradient of `12 nu U / h^2`. There is a length
/// `2 / h` of wall to the unit of area, so this is the factor on the square of that.
const POISEUILLE: f64 = 3.0;

/// A cell in a solid passes volume through one face, where a fluid one has four. The viscous part of
/// its correction is larger by this many times itself, which halves the passes of creeping flow.
const IN_SOLID: f64 = 2.0;

/// A projection leaves about a tenth of the residual in the overlaps, however exactly it is solved.
const FIRST_LEAVES: f64 = 0.05;

pub(super) type PressureSystem<'a> = System<'a, PressureSides<'a>>;

/// Poisson's equation for an increment of the pressure, which is zero on open sides.
pub(super) fn pressure_system<'a>(
    Inputs { machine, setup, .. }: Inputs<'a>,
    composite: &'a Composite,
    connectivity: &'a Connectivity,
    receptors: &'a Receptors,
) -> PressureSystem<'a> {
    System {
        machine,
        composite,
        connectivity,
        receptors,
        mass: 0.0,
        diffusion: 1.0,
        travel: 0.0,
        closure: PressureSides {
            setup,
            composite,
            given: None,
        },
    }
}

/// A solver of Poisson's equation, with its solution.
pub(crate) struct Potential {
    poisson: Poisson,
    /// One for each block.
    gaps: Vec<GapPressure>,
    /// The solution with its ghosts filled, and its gradient in the field cells.
    pub(super) values: Buffer<f64>,
    pub(super) gradient: [Buffer<f64>; 2],
}

impl Potential {
    pub(super) fn new(composite: &Composite) -> Result<Self> {
        Ok(Self {
            poisson: Poisson::new(composite)?,
            gaps: composite
                .blocks
                .iter()
                .map(|_| GapPressure::default())
                .collect(),
            values: Buffer::new(composite.len)?,
            gradient: Buffer::several(composite.len)?,
        })
    }

    /// Solves to the set-up's tolerance, relative to `scale` or to the solution if that is larger.
    pub(super) fn solve(
        &mut self,
        system: &PressureSystem,
        source: &mut [f64],
        scale: f64,
        statistics: &mut Statistics,
    ) -> Result<()> {
        self.poisson.prepare(system);
        self.reduce(system, source, [scale, 0.0], statistics)
    }

    /// The same for the system that has been prepared, but an error of `enough` times the solution will do.
    fn reduce(
        &mut self,
        system: &PressureSystem,
        source: &mut [f64],
        [scale, enough]: [f64; 2],
        statistics: &mut Statistics,
    ) -> Result<()> {
        let accuracy = Accuracy {
            tolerance: system.closure.setup.tolerance(true),
            scale,
            enough,
            max_iterations: system.closure.setup.max_iterations,
        };
        let iterations = self
            .poisson
            .solve(system, &mut self.values, source, accuracy)? as u64;
        statistics.pressure_iterations += iterations;
        statistics.last_pressure_iterations = iterations;
        self.differentiate(system);
        Ok(())
    }

    /// Takes one iteration on the system that was last solved, for another source.
    fn approximate(
        &mut self,
        system: &PressureSystem,
        source: &mut [f64],
        scale: f64,
        statistics: &mut Statistics,
    ) -> Result<()> {
        self.poisson
            .approximate(system, &mut self.values, source, scale)?;
        statistics.pressure_iterations += 1;
        statistics.last_pressure_iterations += 1;
        self.differentiate(system);
        Ok(())
    }

    fn differentiate(&mut self, system: &PressureSystem) {
        let (machine, composite) = (system.machine, system.composite);
        system.closure.close(machine, &mut self.values);
        composite.each_block(
            machine,
            composite.all_by_blocks(&mut self.gradient),
            |_, block, gradient| {
                let (layout, roles) =
                    (&block.layout, block.layout.read(&system.connectivity.roles));
                with_gradient(
                    machine,
                    block,
                    layout.read(&self.values),
                    gradient,
                    #[inline(always)]
                    move |k, [x, y], _| [is_field(roles, k).keep(x), is_field(roles, k).keep(y)],
                );
            },
        );
    }

    /// The size of the gradient.
    fn gradient_size(&self, machine: &Machine, weights: &[f64]) -> Size {
        let [x, y] = self.gradient.each_ref().map(|values| Input::new(values));
        Size::of(
            Cells::flat(machine, self.values.len()),
            Input::new(weights),
            #[inline(always)]
            move |k| [x.at(k), y.at(k)],
        )
    }

    /// Takes `factor` times the gradient off a velocity, or off the record of its change.
    fn take_gradient<T: Plain + Default>(
        &self,
        machine: &Machine,
        factor: f64,
        [u, v]: &mut [Buffer<T>; 2],
        less: impl Fn(Lanes<T, 8>, Doubles) -> Lanes<T, 8> + Sync + Copy,
    ) {
        let [x, y] = self.gradient.each_ref().map(|values| Input::new(values));
        Cells::flat(machine, self.values.len()).update(
            [u, v],
            #[inline(always)]
            move |k, [u, v]| [less(u, x.at(k) * factor), less(v, y.at(k) * factor)],
        );
    }
}

/// The part of inertia in the momentum equation of the largest cell. Where viscosity rules in every
/// cell, the gradient of an approximate potential only roughens the velocity: the relaxation that
/// follows does better without it, and creeping flow takes a sixth fewer passes.
fn inertial_part(step: &Step, composite: &Composite) -> f64 {
    let area = composite.largest_area();
    area / (area + step.implicit_dt() * step.viscosity())
}

/// The unknowns of a step, and where their corrections are recorded.
pub(super) struct Unknowns<'a> {
    pub first_velocity: &'a mut [Buffer<f64>; 2],
    pub new: &'a mut Fields,
    pub corrections: &'a mut Corrections,
}

/// Corrects the unknowns for the residual of `continuity`. The `first` projection of a step iterates
/// on Poisson's equation; later ones leave that to the coupled iteration. `source` is room to work.
pub(super) fn project(
    step: &Step,
    (composite, mesh): (&Composite, &StageMesh),
    (potential, continuity, source): (&mut Potential, &mut Continuity, &mut [f64]),
    first: bool,
    Unknowns {
        first_velocity,
        new,
        corrections,
    }: Unknowns,
    statistics: &mut Statistics,
) -> Result<Projected> {
    let (machine, connectivity) = (step.inputs.machine, &step.old.connectivity);
    let system = pressure_system(step.inputs, composite, connectivity, &mesh.receptors);
    let units = corrections.units;
    let (scale, residual) = (
        units.pressure * step.impulse_dt(),
        &mut *continuity.residual,
    );
    let arrays = [&mut *residual, source].map(|values| composite.by_blocks(values));
    composite.each_block(machine, arrays, |_, block, [residual, source]| {
        carry(step, block, &new.velocity, residual, source);
        for cell in system.blended(block) {
            let k = cell.index - block.layout.offset;
            source[k] += cell.penalty * residual[k];
        }
    });
    if first {
        potential.poisson.prepare(&system);
    }
    if let Some(weights) = potential.poisson.weights() {
        (continuity.conservation).balance(step, composite, weights, source);
    }
    match first {
        true => potential.reduce(&system, source, [scale, FIRST_LEAVES], statistics)?,
        false => potential.approximate(&system, source, scale, statistics)?,
    }

    let part = if first {
        1.0
    } else {
        inertial_part(step, composite)
    };
    let stages = [
        (part, &mut new.velocity, &mut corrections.last),
        (
            part * step.first_stage_share(),
            first_velocity,
            &mut corrections.first,
        ),
    ];
    for (share, velocity, change) in stages
        .into_iter()
        .take(1 + usize::from(step.has_two_stages()))
    {
        potential.take_gradient(machine, share, velocity, Sub::sub);
        // Mixing starts after the first projection.
        if !first {
            potential.take_gradient(
                machine,
                share / units.velocity,
                change,
                #[inline(always)]
                |change, part| change - part.narrow(),
            );
        }
    }

    let cells = Cells::flat(machine, composite.len);
    let friction = POISEUILLE * step.viscosity() * step.old.derived.wall_density.powi(2);
    let resistance = 1.0 / step.impulse_dt() + friction;
    let (lacking, viscosity) = (Input::new(residual), step.viscosity());
    cells.update(
        [&mut potential.values],
        #[inline(always)]
        move |k, [psi]| [psi * resistance + lacking.at(k) * viscosity],
    );
    if composite.contact.is_some() {
        let outputs = (
            &mut potential.gaps[..],
            composite.by_blocks(&mut potential.values),
        );
        composite.each_block(machine, outputs, |_, block, (gaps, increment)| {
            let residual = block.layout.own(residual);
            for cut in &block.immersion.cells {
                increment[cut.cell] +=
                    IN_SOLID * cut.solidity(SOLID_BELOW) * viscosity * residual[cut.cell];
            }
            gaps.add(step, block, residual, increment);
        });
    }
    // In a closed domain the dynamic pressure has zero mean.
    let mean = |values: &[f64]| connectivity.mean(machine, composite, values);
    let level = match step.inputs.setup.has_outflow() {
        true => 0.0,
        false => mean(&potential.values) + mean(&new.pressure),
    };
    let (increment, roles) = (
        Input::new(&potential.values),
        Input::new(&connectivity.roles),
    );
    let (per_unit, weights) = (1.0 / units.pressure, Input::new(&connectivity.weights));
    cells.update(
        [&mut corrections.pressure],
        #[inline(always)]
        move |k, _| [(is_field(roles, k).keep(increment.at(k) - level) * per_unit).narrow()],
    );
    let [largest_correction, largest_pressure] = cells.update_and_measure(
        [&mut new.pressure],
        #[inline(always)]
        move |k, [pressure]| {
            let field = is_field(roles, k);
            let increment = field.keep(increment.at(k) - level);
            (
                [pressure + increment],
                [
                    increment * weights.at(k).sqrt(),
                    field.keep(pressure + increment),
                ],
            )
        },
    );
    Ok(Projected {
        velocity_correction: potential.gradient_size(machine, &connectivity.weights),
        largest_correction,
        largest_pressure,
    })
}
