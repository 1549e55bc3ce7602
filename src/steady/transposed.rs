//! The transpose of the linear system of `newton.rs`, whose products are sweeps through a tape.
//!
//! Its unknowns multiply each cell's net force and net inflow. They obey equations like the flow's, so
//! their residuals are scaled as the flow's are: to errors of the adjoint velocity. As they stand, the
//! residuals are integrals over cells, and the largest cells, far from all bodies, would set the work.

use super::equations::Equations;
use super::preconditioner::Preconditioner;
use super::unknowns::{Vector, norm};
use crate::compute::{Machine, try_list};
use crate::error::{Result, fail};
use crate::flow::Inputs;
use crate::flow::statistics::Statistics;
use crate::linear::coupled::{Gmres, Operator, Triple};
use crate::overset::Composite;
use crate::tracing::Record;

/// The share of its source that the solve leaves. Gradients then have about seven digits.
const TOLERANCE: f64 = 1e-8;
/// One cycle in single precision cannot be sure to leave less than this share.
const CYCLE_REDUCTION: f64 = 2e-6;

/// A node of a tape, and the slope by it.
pub(super) type Link = (u32, f64);

/// The equations and an objective as functions of the flow, which is the record's first nodes.
pub(super) struct Linearisation {
    pub record: Record,
    /// Each cell's net force and net inflow.
    pub amounts: Vec<[Link; 3]>,
    pub objective: Link,
}

struct Transposed<'a> {
    machine: &'a Machine,
    linearisation: &'a Linearisation,
    /// For each cell, the factors of its residuals by the velocity and by the pressure.
    scales: Vec<[f64; 2]>,
    /// Room for a sweep.
    adjoints: Vec<f64>,
    preconditioner: Preconditioner,
}

impl Linearisation {
    /// The multipliers of the amounts, for the `flow` about which the `equations` were linearised.
    pub(super) fn solve_transposed(
        &self,
        place @ (inputs, _): (Inputs, &Composite),
        about @ (equations, _): (&Equations, &[[f64; 3]]),
        preconditioner: Preconditioner,
        statistics: &mut Statistics,
    ) -> Result<Vector> {
        let mut system = Transposed::new(inputs, self, equations, preconditioner)?;
        system.preconditioner.prepare(inputs, about, 0.0, true);
        let zeros = || equations.unknowns.zeros();
        let (mut solution, mut residual, mut change) = (zeros()?, zeros()?, zeros()?);
        system.sweep(|_| [0.0; 3], 1.0, |n, value| residual[n] = value);
        // The host's weights may have any size, so the source is solved for at a size of 1.
        let sources = residual.as_flattened_mut();
        let unit = (sources.iter()).fold(f64::MIN_POSITIVE, |most, x| most.max(x.abs()));
        sources.iter_mut().for_each(|x| *x /= unit);
        if !norm(&residual).is_finite() {
            fail!(
                NotFinite,
                "the objective's derivatives overflow; give smaller weights"
            );
        }
        let (first, mut gmres) = (norm(&residual), Gmres::default());
        let mut size = first;
        while size > TOLERANCE * first {
            let reduction = (0.7 * TOLERANCE * first / size).max(CYCLE_REDUCTION);
            let cycle = gmres.solve(
                inputs.machine,
                &mut system,
                &residual,
                reduction,
                &mut change,
            )?;
            statistics.coupled_iterations += cycle.iterations as u64;
            if cycle.reduction.is_finite() {
                let units = [1.0, 1.0, system.preconditioner.pressure_unit];
                for (sum, change) in solution.iter_mut().zip(&change) {
                    (0..3).for_each(|c| sum[c] += units[c] * change[c]);
                }
            }
            system.sweep(|n| solution[n], 1.0 / unit, |n, value| residual[n] = value);
            let before = std::mem::replace(&mut size, norm(&residual));
            let has_gained = size < 0.8 * before;
            if cycle.has_stalled() && system.preconditioner.strengthen(place, equations)? {
                system.preconditioner.prepare(inputs, about, 0.0, true);
            } else if !has_gained {
                fail!(
                    NotConverged,
                    "the adjoint solve stalls at a residual of {:.1e}; the steady flow may be at a point where it branches, or the mesh too coarse for it",
                    size / first
                );
            }
        }
        (solution.as_flattened_mut().iter_mut()).for_each(|x| *x *= unit);
        Ok(solution)
    }
}

impl<'a> Transposed<'a> {
    fn new(
        inputs: Inputs<'a>,
        linearisation: &'a Linearisation,
        equations: &Equations,
        preconditioner: Preconditioner,
    ) -> Result<Self> {
        let (cells, viscosity) = (
            &equations.unknowns.cells,
            inputs.setup.kinematic_viscosity(),
        );
        let mut scales = try_list(cells.len())?;
        let stiffnesses = (cells.iter()).map(|cell| cell.own_stiffness(equations.speed, viscosity));
        scales.extend(stiffnesses.map(|both| both.map(f64::recip)));
        Ok(Self {
            machine: inputs.machine,
            linearisation,
            scales,
            adjoints: linearisation.record.adjoints()?,
            preconditioner,
        })
    }

    /// Hands `take` the scaled derivatives by each cell's unknowns of the amounts times
    /// `weights(number)`, plus the objective times its `weight`.
    fn sweep(
        &mut self,
        weights: impl Fn(usize) -> [f64; 3],
        weight: f64,
        mut take: impl FnMut(usize, [f64; 3]),
    ) {
        let Linearisation {
            record,
            amounts,
            objective,
        } = self.linearisation;
        self.adjoints.fill(0.0);
        self.adjoints[objective.0 as usize] = weight * objective.1;
        for (n, links) in amounts.iter().enumerate() {
            for (&(node, slope), weight) in links.iter().zip(weights(n)) {
                self.adjoints[node as usize] += slope * weight;
            }
        }
        record.sweep(self.machine, &mut self.adjoints);
        for (n, [momentum, continuity]) in self.scales.iter().enumerate() {
            let [u, v, p] = [0, 1, 2].map(|c| self.adjoints[c * amounts.len() + n]);
            take(n, [u * momentum, v * momentum, p * continuity]);
        }
    }
}

impl Operator for Transposed<'_> {
    fn precondition(&mut self, source: &[Triple], direction: &mut [Triple]) {
        (self.preconditioner).apply(self.machine, source, direction);
    }

    fn apply(&mut self, direction: &[Triple], product: &mut [Triple]) {
        let units = [1.0, 1.0, self.preconditioner.pressure_unit];
        self.sweep(
            |n| [0, 1, 2].map(|c| -units[c] * f64::from(direction[n][c])),
            0.0,
            |n, [u, v, p]| product[n] = [u as f32, v as f32, p as f32, 0.0],
        );
    }
}
