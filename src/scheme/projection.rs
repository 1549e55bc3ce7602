//! The correction of pressure and velocity for a residual `r` of the continuity equation.
//!
//! ```text
//! -L psi = r,      u <- u - grad psi,      p <- p + psi / dt + nu r + friction psi
//! ```
//!
//! The first part of the pressure is exact without viscosity and the second without inertia or
//! walls. Their sum is Cahouet & Chabard's preconditioner (Int. J. Numer. Meth. Fluids 8, 1988), and
//! `viscous_pressure.rs` refines the second. The sum misses the pressure that drives a flux along a
//! duct, by the square of the duct's length over its width. The third part supplies that, by
//! Poiseuille's law for the fluid's mean width. Where bodies may touch, `gap_pressure.rs` and
//! `solid_pressure.rs` add two more.
//!
//! In very viscous flow the second part outweighs the others in all but long waves. Then `psi` is
//! found on the coarse grid alone, and the velocity is left to the relaxation that follows.

use super::carried_source::carry;
use super::continuity::Continuity;
use super::convergence::{Projected, Size};
use super::corrections::Corrections;
use super::gap_pressure::GapPressure;
use super::implicit_convection::ImplicitConvection;
use super::potential::{Potential, PressureSystem, pressure_system};
use super::solid_pressure::SolidPressure;
use super::stages::StageMesh;
use super::tableau::Step;
use super::viscous_pressure::viscous_pressure;
use crate::compute::{Buffer, Cells, Input, unrolled};
use crate::error::Result;
use crate::flow::state::Fields;
use crate::flow::statistics::Statistics;
use crate::mesh::block::Block;
use crate::mesh::point::dot;
use crate::operators::{cells::with_alignment, gradient::sum_with_gradient};
use crate::overset::{Composite, is_field};

/// A projection leaves about a tenth of the residual in the overlaps, however exactly it is solved.
const FIRST_LEAVES: f64 = 0.05;

/// The coarse grid is enough for the potential once the waves in which that counts are this many
/// cells to the radian. It then takes no more passes than with the blocks' own cycles.
const LONG_WAVE: f64 = 2.0;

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

/// Corrects the unknowns for the residual of `continuity`. `source` is room to work.
///
/// The `first` projection of a step iterates on Poisson's equation; later ones leave that to the coupled
/// iteration. One cycle would not do for the first: on a fine stretched mesh it leaves an error that the
/// residuals hardly show, and that grows from step to step until it reaches the loads.
pub(super) fn project(
    step: &Step,
    (composite, mesh, convection): (&Composite, &StageMesh, &ImplicitConvection),
    (potential, continuity, source): (&mut Potential, &mut Continuity, &mut [f64]),
    first: bool,
    mut unknowns: Unknowns,
    statistics: &mut Statistics,
) -> Result<Projected> {
    let (machine, connectivity) = (step.inputs.machine, &step.old.connectivity);
    let system = pressure_system(step.inputs, composite, connectivity, &mesh.receptors);
    let scale = unknowns.corrections.units.pressure * step.impulse_dt();
    let residual = &mut *continuity.residual;
    let is_viscous = potential.poisson.has_coarse_grid()
        && step.viscosity() > step.resistance() * composite.largest_area() * LONG_WAVE.powi(2);
    let arrays = [&mut *residual, source].map(|values| composite.by_blocks(values));
    composite.each_block(machine, arrays, |b, block, [residual, source]| {
        block.layout.wrap(residual);
        let flow = (&unknowns.new.velocity, convection.shares(b, block));
        match is_viscous {
            true => source.copy_from_slice(residual),
            false => carry(step, block, flow, residual, source),
        }
        restore_penalties(&system, block, residual, source);
    });
    let velocity_correction = if is_viscous {
        potential.approximate_long_waves(&system, source, scale, first, statistics);
        Size::default()
    } else {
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
        let size = correct_velocity(step, composite, &potential.values, first, &mut unknowns);
        if convection.is_used() {
            convection.lead_potential((machine, composite), &mut potential.values, source);
        }
        size
    };
    if first {
        potential.contact = None;
        if step.viscosity() > 0.0 && composite.blocks.iter().any(|block| block.is_cut()) {
            potential.contact = Some((
                GapPressure::new(step, composite, &mesh.receptors)?,
                SolidPressure::new(step, composite, &mesh.receptors)?,
            ));
        }
    }
    let [largest_correction, largest_pressure] =
        correct_pressure(step, composite, potential, residual, unknowns);
    Ok(Projected {
        velocity_correction,
        largest_correction,
        largest_pressure,
    })
}

/// A blended cell's residual was divided by its stiffness, which Poisson's equation has too.
fn restore_penalties(system: &PressureSystem, block: &Block, residual: &[f64], source: &mut [f64]) {
    for cell in system.blended(block) {
        let k = cell.index - block.layout.offset;
        source[k] += cell.penalty * residual[k];
    }
}

/// Takes the gradient of the `potential` off the velocities of both stages, and returns its size.
fn correct_velocity(
    step: &Step,
    composite: &Composite,
    potential: &[f64],
    first: bool,
    Unknowns {
        first_velocity: [u1, v1],
        new,
        corrections,
    }: &mut Unknowns,
) -> Size {
    let ([u, v], unit) = (&mut new.velocity, corrections.units.velocity);
    let velocities = [u, v, u1, v1].map(|all| composite.by_blocks(all));
    let ([x, y], [x1, y1]) = (&mut corrections.last, &mut corrections.first);
    let changes = [x, y, x1, y1].map(|all| composite.by_blocks(all));
    let part = inertial_part(step, composite);
    let correct = |_, block: &Block, (velocities, changes)| match first {
        // Mixing starts after the first projection.
        true => take_gradient(step, block, potential, [1.0, unit], (velocities, [])),
        false => take_gradient(step, block, potential, [part, unit], (velocities, changes)),
    };
    let arrays = (velocities, changes);
    (composite.fold_blocks(step.inputs.machine, arrays, correct, Size::with)).unwrap_or_default()
}

/// Takes a `part` of the gradient off one block's velocities of the last and the first stage, and off
/// any records of their changes, which are in this `unit`. Returns the size of the whole gradient.
fn take_gradient<const RECORDS: usize>(
    step: &Step,
    block: &Block,
    potential: &[f64],
    [part, unit]: [f64; 2],
    arrays: ([&mut [f64]; 4], [&mut [f32]; RECORDS]),
) -> Size {
    let (layout, connectivity) = (&block.layout, &step.old.connectivity);
    let (roles, weights) = (
        layout.read(&connectivity.roles),
        layout.read(&connectivity.weights),
    );
    let shares = [part, part * step.first_stage_share()];
    let recorded = shares.map(|share| share / unit);
    Size::from_squares(sum_with_gradient(
        step.inputs.machine,
        block,
        layout.read(potential),
        arrays,
        #[inline(always)]
        move |k, [x, y], (mut velocities, mut changes)| {
            let field = is_field(roles, k);
            // Left to itself, the compiler mixes the lanes of the two components here.
            let gradient = [field.keep(x).whole(), field.keep(y).whole()];
            unrolled::<4>(
                #[inline(always)]
                |n| velocities[n] = velocities[n] - gradient[n % 2] * shares[n / 2],
            );
            unrolled::<RECORDS>(
                #[inline(always)]
                |n| changes[n] = changes[n] - (gradient[n % 2] * recorded[n / 2]).narrow(),
            );
            (
                (velocities, changes),
                dot(gradient, gradient) * weights.at(k),
            )
        },
    ))
}

/// Turns the `potential` into the increment of the pressure, and adds that. Returns the largest
/// increment and the largest pressure.
fn correct_pressure(
    step: &Step,
    composite: &Composite,
    potential: &mut Potential,
    residual: &[f64],
    Unknowns {
        new, corrections, ..
    }: Unknowns,
) -> [f64; 2] {
    let (machine, connectivity) = (step.inputs.machine, &step.old.connectivity);
    let (cells, units) = (Cells::flat(machine, composite.len), corrections.units);
    let resistance = step.resistance();
    let values = composite.by_blocks(&mut potential.values);
    composite.each_block(machine, values, |_, block, values| {
        with_alignment!(block, |ALIGNED| {
            let viscous = viscous_pressure::<ALIGNED>(step, block, residual);
            block.layout.each_cell(machine).update(
                [values],
                #[inline(always)]
                move |k, [psi]| [psi * resistance + viscous(k)],
            )
        });
    });
    if let Some((gaps, solid)) = &mut potential.contact {
        gaps.add(step, composite, residual, &mut potential.values);
        solid.add(residual, &mut potential.values);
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
    cells.update_all(
        ([&mut *new.pressure], [&mut *corrections.pressure]),
        #[inline(always)]
        move |k, ([pressure], _)| {
            let field = is_field(roles, k);
            let increment = field.keep(increment.at(k) - level);
            (
                ([pressure + increment], [(increment * per_unit).narrow()]),
                [
                    increment * weights.at(k).sqrt(),
                    field.keep(pressure + increment),
                ],
            )
        },
    )
}
