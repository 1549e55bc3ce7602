//! The potential whose gradient makes a velocity free of divergence.

use super::convergence::Size;
use super::gap_pressure::GapPressure;
use super::solid_pressure::SolidPressure;
use crate::compute::{Buffer, Cells, Doubles, Input, Lanes, Machine, Plain};
use crate::error::Result;
use crate::flow::Inputs;
use crate::flow::pressure_sides::PressureSides;
use crate::flow::statistics::Statistics;
use crate::linear::{Accuracy, Memory, Poisson, System};
use crate::operators::gradient::with_gradient;
use crate::overset::{Composite, Connectivity, Receptors, is_field};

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
    pub(super) poisson: Poisson,
    /// That of a solve. The coupled iteration has it from its first projection on.
    pub(super) memory: Memory,
    /// The further parts of the pressure's correction, in a viscous step with cut cells.
    pub(super) contact: Option<(GapPressure, SolidPressure)>,
    /// The solution with its ghosts filled, and its gradient in the field cells.
    pub(super) values: Buffer<f64>,
    pub(super) gradient: [Buffer<f64>; 2],
}

impl Potential {
    pub(super) fn new(composite: &Composite, memory: Memory) -> Result<Self> {
        Ok(Self {
            poisson: Poisson::new(composite)?,
            memory,
            contact: None,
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
    pub(super) fn reduce(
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
        let iterations =
            self.poisson
                .solve(system, &mut self.values, source, accuracy, &mut self.memory)?
                as u64;
        statistics.pressure_iterations += iterations;
        statistics.last_pressure_iterations = iterations;
        self.differentiate(system);
        Ok(())
    }

    /// Takes one iteration on the system that was last solved, for another source.
    pub(super) fn approximate(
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

    /// Finds the long waves alone, and no gradient. The `first` call for a system prepares it.
    pub(super) fn approximate_long_waves(
        &mut self,
        system: &PressureSystem,
        source: &mut [f64],
        scale: f64,
        first: bool,
        statistics: &mut Statistics,
    ) {
        if first {
            self.poisson.prepare_coarse_grid(system);
            statistics.last_pressure_iterations = 0;
        }
        (self.poisson).approximate_long_waves(system, &mut self.values, source, scale);
        statistics.pressure_iterations += 1;
        statistics.last_pressure_iterations += 1;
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
    pub(super) fn gradient_size(&self, machine: &Machine, weights: &[f64]) -> Size {
        let [x, y] = self.gradient.each_ref().map(|values| Input::new(values));
        Size::of(
            Cells::flat(machine, self.values.len()),
            Input::new(weights),
            #[inline(always)]
            move |k| [x.at(k), y.at(k)],
        )
    }

    /// Takes `factor` times the gradient off a velocity, or off the record of its change.
    pub(super) fn take_gradient<T: Plain + Default>(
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
