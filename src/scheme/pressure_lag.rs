//! The velocity that the second stage convects, which is the first stage's with one error taken out.
//!
//! The first stage takes convection at the step's start, and the pressure at `gamma dt`. Nearly all of
//! the pressure's gradient only answers convection, so that stage's velocity has a divergence that the
//! flow has not. Convecting it would be the largest error of the time scheme in a wake. The cure is
//!
//! ```text
//! convected = u1 + (gamma dt)^2 grad (dp/dt)
//! ```
//!
//! which is what the first stage would give with the pressure of the step's start. The rate is that of
//! the last step, so the coupled iteration does not see it. Viscosity would have damped that change, and
//! it is divided by the diagonal of the viscous operator; without that, it would feed itself in viscous
//! cells. Only the explicit part of convection lags. The term is of second order, and zero in a steady flow.

use super::history;
use super::implicit_convection::{ImplicitConvection, explicit_part};
use super::tableau::Step;
use crate::compute::{Buffer, Cells, Input, try_vec};
use crate::error::Result;
use crate::flow::pressure_sides::PressureSides;
use crate::operators::cells::{CellMetrics, with_alignment};
use crate::operators::gradient::with_gradient;
use crate::overset::{Composite, is_field};

pub(super) struct PressureLag {
    /// What is added to the first stage's velocity.
    shift: [Buffer<f64>; 2],
    /// The rise of the pressure on the faces of open sides.
    given: Vec<f64>,
}

impl PressureLag {
    pub(super) fn new(composite: &Composite) -> Result<Self> {
        Ok(Self {
            shift: Buffer::several(composite.len)?,
            given: try_vec(0.0, composite.face_count())?,
        })
    }

    /// Finds the shift for `step`. `rise` is room to work.
    pub(super) fn prepare(
        &mut self,
        step: &Step,
        composite: &Composite,
        convection: &ImplicitConvection,
        rise: &mut [f64],
    ) {
        let (machine, setup, old) = (step.inputs.machine, step.inputs.setup, step.old);
        let halves = history::half_steps_ahead(step);
        // Cut cells hold the pressure of films that they do not resolve, and no diagonal bounds that.
        if setup.allows_contact || halves == 0.0 {
            return self.shift.iter_mut().for_each(|shift| shift.fill(0.0));
        }
        let [end, mean] = [&old.fields.pressure, &old.fields.mean_pressure].map(|p| Input::new(p));
        Cells::flat(machine, composite.len).update(
            [&mut *rise],
            #[inline(always)]
            move |k, _| [(end.at(k) - mean.at(k)) * halves],
        );
        let on_sides = (old.boundary.pressure.iter()).zip(&old.boundary.mean_pressure);
        for (rise, (end, mean)) in self.given.iter_mut().zip(on_sides) {
            *rise = (end - mean) * halves;
        }
        let sides = PressureSides {
            setup,
            composite,
            given: Some(&self.given),
        };
        sides.close(machine, rise);

        let dt = step.implicit_dt();
        let (time, diffusion) = (dt * dt / step.dt, dt * step.viscosity());
        let shift = composite.all_by_blocks(&mut self.shift);
        composite.each_block(machine, shift, |b, block, shift| {
            let (layout, implicit) = (&block.layout, convection.shares(b, block));
            let roles = layout.read(&old.connectivity.roles);
            with_alignment!(block, |ALIGNED| {
                let metrics = CellMetrics::<ALIGNED>::of(block);
                with_gradient(
                    machine,
                    block,
                    layout.read(rise),
                    shift,
                    #[inline(always)]
                    move |k, [x, y], _| {
                        let (field, area) = (is_field(roles, k), metrics.volume(k));
                        let time = explicit_part(implicit, k) * time;
                        let time = area * time / (area + metrics.diagonal(k) * diffusion);
                        [field.keep(x * time), field.keep(y * time)]
                    },
                )
            });
        });
    }

    /// Writes the field cells of the `convected` velocity, given that of the `first` stage.
    pub(super) fn apply(
        &self,
        step: &Step,
        first: &[Buffer<f64>; 2],
        convected: &mut [Buffer<f64>; 2],
    ) {
        let [first, shift] =
            [first, &self.shift].map(|pair| pair.each_ref().map(|x| Input::new(x)));
        Cells::flat(step.inputs.machine, convected[0].len()).update(
            convected.each_mut().map(|values| &mut **values),
            #[inline(always)]
            move |k, _| {
                [
                    first[0].at(k) + shift[0].at(k),
                    first[1].at(k) + shift[1].at(k),
                ]
            },
        );
    }
}
