//! Poisson's equation on all blocks, and when to stop iterating on it.

use super::block_solver::given_sides;
use super::memory::Memory;
use super::schwarz::Schwarz;
use super::system::{Closure, System, Vectors};
use crate::compute::{Buffer, Cells, Machine};
use crate::error::{Result, fail};
use crate::overset::{Composite, per_area};

/// Relative corrections this small are round-off.
const ROUND_OFF: f64 = 1e-14;
/// The bounds on the factor by which an iteration is taken to shrink the error. A multigrid cycle
/// gains no more than the first, and the second keeps the estimated error finite.
const RATES: [f64; 2] = [0.05, 0.95];
/// However small the solution, its error must be less than this part of it. The solution of one
/// step is extrapolated to the next, which is stable while less than 1/7 of an error is left.
const REDUCTION: f64 = 0.1;

/// When an iteration is over.
#[derive(Clone, Copy)]
pub(crate) struct Accuracy {
    /// The error must fall below `tolerance` times `scale`, or times the solution if that is larger.
    pub tolerance: f64,
    pub scale: f64,
    /// Or else below this part of the solution, where an outer iteration leaves as much anyway.
    pub enough: f64,
    pub max_iterations: usize,
}

/// Solves `-L x = V source` from zero. Values that are given on sides must be zero. If there are none,
/// a uniform source absorbs any imbalance, and the level of the solution is arbitrary.
pub(crate) struct Poisson {
    schwarz: Schwarz<1>,
    change: [Buffer<f32>; 1],
    singular: bool,
}

impl Poisson {
    pub(crate) fn new(composite: &Composite) -> Result<Self> {
        Ok(Self {
            schwarz: Schwarz::new(composite)?,
            change: Buffer::several(composite.len)?,
            singular: false,
        })
    }

    /// Adapts the preconditioner to `system`.
    pub(crate) fn prepare(&mut self, system: &System<impl Closure<1>>) {
        self.singular = is_singular(system);
        self.schwarz.prepare(system);
    }

    pub(crate) fn has_coarse_grid(&self) -> bool {
        self.schwarz.has_coarse_grid()
    }

    /// The part of `prepare` that `approximate_long_waves` needs.
    pub(crate) fn prepare_coarse_grid(&mut self, system: &System<impl Closure<1>>) {
        self.singular = is_singular(system);
        self.schwarz.prepare_coarse_grid(system);
    }

    /// How much of each cell's source leaves the overlaps, as far as that is known.
    pub(crate) fn weights(&self) -> Option<&[f32]> {
        self.schwarz.weights()
    }

    /// Solves to `accuracy`, fills the fringe of `x`, and returns the number of iterations.
    pub(crate) fn solve(
        &mut self,
        system: &System<impl Closure<1>>,
        x: &mut [f64],
        source: &mut [f64],
        accuracy: Accuracy,
        memory: &mut Memory,
    ) -> Result<usize> {
        let mut vectors = from_zero(system.machine, x, source, accuracy.scale);
        memory.restart();
        let (mut first, mut previous, mut error, mut scale) = (0.0, 0.0, 0.0, 0.0);
        for iteration in 1..=accuracy.max_iterations {
            // The correction is the preconditioned residual, and so measures the error itself.
            let size = self.correct(system, &mut vectors, iteration == 1)?;
            let mut excess = f64::INFINITY;
            if iteration == 1 {
                (first, error) = (size, size);
                scale = size.max(accuracy.scale / vectors.unit);
            } else {
                let mean_rate = (size / first).powf(1.0 / (iteration - 1) as f64);
                let rate = mean_rate.max(size / previous).clamp(RATES[0], RATES[1]);
                error = size * rate / (1.0 - rate);
                let allowed = (accuracy.tolerance * scale).max(accuracy.enough * first);
                excess = error / allowed.min(REDUCTION * first);
            }
            if size <= ROUND_OFF * scale {
                excess = 0.0;
            }
            let (change, units) = (self.change.each_ref(), [vectors.unit]);
            memory.anderson.mix::<1, 1>(
                system.machine,
                &mut vectors.x,
                change,
                units,
                excess <= 1.0,
            );
            if memory
                .stopping
                .accepts(system.machine, excess, [&mut *vectors.x[0]])
            {
                system.receptors.fill(system.machine, x);
                return Ok(iteration);
            }
            previous = size;
        }
        let change = &self.change[0];
        fail!(
            NotConverged,
            "the pressure solve did not converge in {} iterations: the relative error is about {:.1e} against a tolerance of {:.1e}, largest in {}; allow more iterations, or improve the mesh or the overlap there",
            accuracy.max_iterations,
            error / scale,
            accuracy.tolerance,
            system
                .composite
                .describe_largest(|_, k| f64::from(change[k]))
        );
    }

    /// Takes one iteration, for an outer one that measures the residual. `scale` is about the size
    /// of the solution.
    pub(crate) fn approximate(
        &mut self,
        system: &System<impl Closure<1>>,
        x: &mut [f64],
        source: &mut [f64],
        scale: f64,
    ) -> Result<()> {
        self.correct(
            system,
            &mut from_zero(system.machine, x, source, scale),
            true,
        )?;
        system.receptors.fill(system.machine, x);
        Ok(())
    }

    /// As `approximate`, but on the coarse grid alone, and only in the field cells.
    pub(crate) fn approximate_long_waves(
        &mut self,
        system: &System<impl Closure<1>>,
        x: &mut [f64],
        source: &mut [f64],
        scale: f64,
    ) {
        let x = &mut from_zero(system.machine, x, source, scale);
        self.measure(system, x, true);
        (self.schwarz).correct_on_coarse_grid(system, x, &mut self.change, false);
    }

    /// Forms the residuals, if the coarse grid or the uniform source needs them.
    fn measure(&mut self, system: &System<impl Closure<1>>, x: &mut Vectors<1>, is_zero: bool) {
        if self.singular || self.schwarz.is_global() {
            match is_zero {
                true => self.schwarz.measure_at_zero(system, x),
                false => self.schwarz.measure(system, x),
            }
        }
        if self.singular {
            x.offset -= self.remove_mean_residual(system) * x.unit;
        }
    }

    /// One iteration. Returns its largest correction, in units of `vectors.unit`.
    fn correct(
        &mut self,
        system: &System<impl Closure<1>>,
        x: &mut Vectors<1>,
        is_zero: bool,
    ) -> Result<f64> {
        self.measure(system, x, is_zero);
        let size = self.schwarz.correct(system, x, &mut self.change, false);
        if !size.is_finite() {
            fail!(
                Diverged,
                "the pressure solve overflowed; restore an earlier state and take shorter steps, and check the magnitudes of the inputs"
            );
        }
        Ok(size)
    }

    /// Takes out of the residual its mean per unit area, and returns that. It moves into the
    /// uniform source, which is the extra unknown of the bordered system.
    fn remove_mean_residual<B: Sync>(&mut self, system: &System<B>) -> f64 {
        let (machine, residual) = (system.machine, &self.schwarz.residual[0]);
        let mean = match self.schwarz.weights() {
            // The coarse grid's system is singular too, and takes the residual by these weights.
            Some(weights) => per_area(machine, system.composite, |block| {
                let (weights, residual) = (block.layout.read(weights), block.layout.read(residual));
                #[inline(always)]
                move |k| [weights.at(k).widen(), residual.at(k).widen()]
            }),
            None => per_area(machine, system.composite, |block| {
                let weights = block.layout.read(&system.connectivity.weights);
                let residual = block.layout.read(residual);
                #[inline(always)]
                move |k| [weights.at(k), residual.at(k).widen()]
            }),
        };
        let residual = system.composite.all_by_blocks(&mut self.schwarz.residual);
        (system.composite).each_block(machine, residual, |_, block, residual| {
            let (layout, volume) = (&block.layout, block.layout.read(&block.metrics.volume));
            layout.each_cell(machine).update(
                residual,
                #[inline(always)]
                move |k, [residual]| [residual - (volume.at(k) * mean).narrow()],
            );
        });
        mean
    }
}

/// Whether no value is given on any side.
fn is_singular(system: &System<impl Closure<1>>) -> bool {
    (0..system.composite.blocks.len()).all(|b| given_sides(system, b, 0) == [false; 4])
}

fn from_zero<'a>(
    machine: &Machine,
    x: &'a mut [f64],
    source: &'a mut [f64],
    scale: f64,
) -> Vectors<'a, 1> {
    Cells::flat(machine, x.len()).clear(x);
    Vectors {
        x: [x],
        source: [source],
        unit: if scale > 0.0 { scale } else { 1.0 },
        offset: 0.0,
    }
}
