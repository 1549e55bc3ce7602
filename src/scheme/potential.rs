//! The potential whose gradient makes a velocity free of divergence.

use super::gap_pressure::GapPressure;
use super::solid_pressure::SolidPressure;
use crate::compute::Buffer;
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
    /// The solution with its ghosts filled.
    pub(super) values: Buffer<f64>,
}

impl Potential {
    pub(super) fn new(composite: &Composite, memory: Memory) -> Result<Self> {
        Ok(Self {
            poisson: Poisson::new(composite)?,
            memory,
            contact: None,
            values: Buffer::new(composite.len)?,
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
        system.closure.close(system.machine, &mut self.values);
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
        system.closure.close(system.machine, &mut self.values);
        Ok(())
    }

    /// Finds the long waves alone, and no ghosts. The `first` call for a system prepares it.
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

    /// Takes the solution's gradient off a `velocity` in the field cells.
    pub(super) fn take_gradient(&self, system: &PressureSystem, velocity: &mut [Buffer<f64>; 2]) {
        let (machine, composite) = (system.machine, system.composite);
        let velocity = composite.all_by_blocks(velocity);
        composite.each_block(machine, velocity, |_, block, velocity| {
            let (layout, roles) = (&block.layout, block.layout.read(&system.connectivity.roles));
            with_gradient(
                machine,
                block,
                layout.read(&self.values),
                velocity,
                #[inline(always)]
                move |k, [x, y], [u, v]| {
                    let field = is_field(roles, k);
                    [u - field.keep(x), v - field.keep(y)]
                },
            );
        });
    }
}
