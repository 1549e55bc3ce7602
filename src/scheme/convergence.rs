//! When the coupled iteration of a step is over.
//!
//! After each relaxation the residuals of momentum and continuity are measured, each as the
//! correction that would undo it. Two things must hold.
//!
//! - The error that they imply is within the tolerance in every cell, and so is that of the leaks.
//! - They are well below those of the first guess. That guess is extrapolated from the last steps,
//!   so errors that were merely small could grow from step to step until they reached the tolerance.
//!
//! Where blocks overlap, the square of an error counts by the cell's weight in the partition of unity.

use super::corrections::Units;
use super::tableau::Step;
use crate::compute::{Cells, Doubles, Input};
use crate::flow::boundary_values::BoundaryValues;
use crate::mesh::point::norm;
use crate::motion::TargetKind;
use crate::overset::Composite;

/// What may be left of the first guess's residual. Linear extrapolation, with the feedback of the
/// velocity on the pressure, is stable while less than half of an error is left.
const REDUCTION: f64 = 1.0 / 3.0;
/// The part of the first relaxation's correction that counts as an error of the guess. A relaxation
/// removes nearly all of it, so the whole would hide a pressure that converges slowly.
const RELAXED: f64 = 0.05;
/// Errors this far within the tolerance need no reduction. They bound the noise of a steady flow.
const NEGLIGIBLE: f64 = 1e-4;
/// Corrections of the velocity this small, relative to the highest speed, are round-off.
const ROUND_OFF: f64 = 1e-14;
/// A pass is taken to shrink the error at least by this factor, which keeps its estimate finite.
const SLOWEST_RATE: f64 = 0.9;

/// The largest magnitude of a quantity in any cell, and the sum of its squares.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Size {
    pub largest: f64,
    squares: f64,
}

impl Size {
    /// That of the `N` components that `kernel` gives. Their squares count by the cells' `weights`.
    #[inline(always)]
    pub(super) fn of<const N: usize>(
        cells: Cells,
        weights: Input<f64>,
        kernel: impl Fn(usize) -> [Doubles; N] + Sync + Copy,
    ) -> Self {
        Self::from_squares(cells.sum_and_largest(
            #[inline(always)]
            move |k| {
                let mut sum = Doubles::zero();
                for value in kernel(k) {
                    sum = sum + value * value;
                }
                sum * weights.at(k)
            },
        ))
    }

    /// From the sum of the weighted squares, and the largest of them.
    pub(super) fn from_squares([squares, largest]: [f64; 2]) -> Self {
        Self {
            largest: largest.sqrt(),
            squares,
        }
    }

    pub(super) fn with(self, other: Self) -> Self {
        Self {
            largest: self.largest.max(other.largest),
            squares: self.squares + other.squares,
        }
    }

    pub(super) fn at_least(self, largest: f64) -> Self {
        self.with(Self {
            largest,
            squares: 0.0,
        })
    }

    pub(super) fn scaled(self, factor: f64) -> Self {
        Self {
            largest: self.largest * factor,
            squares: self.squares * factor * factor,
        }
    }
}

/// The residuals of one pass, as corrections of the velocity and of the pressure.
#[derive(Clone, Copy)]
pub(super) struct Residuals {
    pub velocity: Size,
    pub pressure: Size,
}

/// What a projection did.
#[derive(Clone, Copy)]
pub(super) struct Projected {
    pub velocity_correction: Size,
    pub largest_correction: f64,
    /// The largest pressure after that correction of it.
    pub largest_pressure: f64,
}

pub(super) struct Convergence {
    pub tolerance: f64,
    /// The highest speed and the largest pressure, and the step over the smallest cell's size.
    speed: f64,
    pressure: f64,
    dt_over_size: f64,
    /// The norms of the first residual and of the latest.
    first: f64,
    latest: f64,
    /// The largest correction of the pressure and of the velocity by the latest projection.
    unresolved: f64,
    velocity_correction: f64,
    /// The latest estimate of the relative error.
    pub error: f64,
}

impl Convergence {
    pub(super) fn new(step: &Step, composite: &Composite, boundary: &BoundaryValues) -> Self {
        let (old, length) = (&step.old.derived, composite.diameter());
        let speed =
            (boundary.highest_speed(composite, &step.old.connectivity.roles)).max(old.speed);
        let given = (boundary.pressure.iter()).fold(old.pressure, |most, p| most.max(p.abs()));
        let driven = norm(step.inputs.setup.split_body_force()[1]) * length;
        let mut blocks = step.inputs.sources.iter().zip(&composite.blocks);
        let follows_target = blocks
            .any(|(source, block)| source.target.kind != TargetKind::None && block.is_moving());
        Self {
            tolerance: step.inputs.setup.tolerance(follows_target),
            speed,
            pressure: (speed * (speed + step.viscosity() / length))
                .max(given)
                .max(driven),
            dt_over_size: step.dt / composite.smallest_area().sqrt(),
            first: 0.0,
            latest: 0.0,
            unresolved: 0.0,
            velocity_correction: 0.0,
            error: f64::INFINITY,
        }
    }

    /// What errors are relative to. In a short step a small error of the velocity makes a large one
    /// of the pressure, so the velocity's unit is then what the pressure could do to it.
    pub(super) fn units(&self) -> Units {
        let pressure = if self.pressure > 0.0 {
            self.pressure
        } else {
            1.0
        };
        let reach = pressure * self.dt_over_size;
        let velocity = if self.speed > 0.0 {
            self.speed.min(reach)
        } else {
            reach
        };
        Units { velocity, pressure }
    }

    fn norm(&self, residuals: Residuals) -> f64 {
        let units = self.units();
        let velocity = residuals.velocity.scaled(1.0 / units.velocity);
        (velocity
            .with(residuals.pressure.scaled(1.0 / units.pressure))
            .squares)
            .sqrt()
    }

    /// Takes note of the first pass. Its relaxation shows how fast the flow is, and what is then
    /// left of the velocity's error is what the projection corrected.
    pub(super) fn start(&mut self, relaxed: Residuals, projected: Projected) {
        let velocity = projected.velocity_correction;
        self.record(projected);
        self.speed = self
            .speed
            .max(relaxed.velocity.largest)
            .max(velocity.largest);
        self.pressure = self.pressure.max(projected.largest_pressure);
        self.first = self.norm(Residuals {
            velocity: velocity.with(relaxed.velocity.scaled(RELAXED)),
            ..relaxed
        });
        self.latest = self.first;
    }

    /// Takes note of a projection.
    pub(super) fn record(&mut self, projected: Projected) {
        self.velocity_correction = projected.velocity_correction.largest;
        self.unresolved = projected.largest_correction;
    }

    /// The error of an iterate with these residuals, over the largest that a solution may have.
    pub(super) fn excess(&mut self, residuals: Residuals) -> f64 {
        let (units, norm) = (self.units(), self.norm(residuals));
        let rate = (norm / std::mem::replace(&mut self.latest, norm)).min(SLOWEST_RATE);
        let pressure = residuals.pressure.largest.max(rate * self.unresolved) / units.pressure;
        self.error = pressure.max(residuals.velocity.largest / units.velocity) / (1.0 - rate);
        if residuals.velocity.largest.max(self.velocity_correction) <= ROUND_OFF * self.speed {
            return 0.0;
        }
        let excess = self.error / self.tolerance;
        excess
            .max(norm / (REDUCTION * self.first))
            .min(excess / NEGLIGIBLE)
    }
}
