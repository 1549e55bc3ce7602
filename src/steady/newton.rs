//! Newton's method, made global by pseudo-transient continuation.
//!
//! Each iteration is one linearised backward Euler step in a pseudo time. The inverse of its length,
//! the *damping*, is proportional to the residual, so the last steps are Newton's own and converge
//! to unstable flows too. The factor follows the size of the quadratic term that the step neglected.
//!
//! The Jacobian is never formed: its products are differences of the scheme's own residual.

use super::equations::Equations;
use super::preconditioner::Preconditioner;
use super::unknowns::{Vector, norm};
use crate::error::{Result, fail};
use crate::flow::Inputs;
use crate::flow::geometry::Geometry;
use crate::flow::state::State;
use crate::flow::statistics::Statistics;
use crate::linear::coupled::{Cycle, Gmres, Operator, Triple};
use crate::overset::Composite;

/// The relative change of the flow over which the Jacobian is taken as a difference.
const DIFFERENCE: f64 = 1e-7;
/// The first damping, times a cell's size and over the residual.
const FIRST_CAUTION: f64 = 0.01;
/// The size of the quadratic term over the residual that is aimed at, and at which a step is undone.
const NONLINEARITY: [f64; 2] = [0.5, 1.5];
/// The least and the most of the residual that a linear solve leaves.
const FORCING: [f64; 2] = [1e-4, 0.1];
/// The solve gives up if the residual has not halved in this many iterations. While a large eddy spins
/// up, it can stand for more than forty.
const PATIENCE: usize = 100;
/// A change of the velocity that is this small, relative to the highest speed, is round-off.
const ROUND_OFF: f64 = 1e-13;

pub(crate) struct Newton {
    equations: Equations,
    preconditioner: Preconditioner,
    gmres: Gmres,
    flow: Vector,
    residual: Vector,
    change: Vector,
    /// The norm of the residual, and the one that it is relative to.
    size: f64,
    scale: f64,
    caution: f64,
    /// The nonlinearity that the next step is likely to meet.
    expected: f64,
    pub iterations: usize,
    /// The last iteration that halved the residual, and what it left.
    milestone: (usize, f64),
}

/// The linear system of one iteration.
struct Linearised<'a> {
    place: (Inputs<'a>, &'a Composite),
    equations: &'a mut Equations,
    preconditioner: &'a mut Preconditioner,
    flow: &'a [[f64; 3]],
    residual: &'a [[f64; 3]],
    speed: f64,
    damping: f64,
}

impl Operator for Linearised<'_> {
    fn precondition(&mut self, source: &[Triple], direction: &mut [Triple]) {
        (self.preconditioner).apply(self.place.0.machine, source, direction);
    }

    fn apply(&mut self, direction: &[Triple], product: &mut [Triple]) {
        let (equations, preconditioner) = (&mut self.equations, &self.preconditioner);
        let values = direction.as_flattened().iter();
        let largest = values.fold(1, |most, value| value.abs().to_bits().max(most));
        let step = DIFFERENCE * self.speed / f64::from(f32::from_bits(largest));
        let steps = [step, step, step * preconditioner.pressure_unit];
        let (flow, residual, inverse) = (self.flow, self.residual, 1.0 / step);
        equations.evaluate(
            self.place,
            |n| [0, 1, 2].map(|c| flow[n][c] + steps[c] * f64::from(direction[n][c])),
            |n, value| {
                (0..3).for_each(|c| product[n][c] = ((residual[n][c] - value[c]) * inverse) as f32);
            },
        );
        for (n, product) in product.iter_mut().enumerate() {
            let mass = (self.damping * equations.factors[n][0]) as f32;
            (0..2).for_each(|c| product[c] += mass * direction[n][c]);
        }
    }
}

impl Newton {
    /// Starts from the flow of `start`.
    pub(crate) fn new(inputs: Inputs, geometry: &mut Geometry, start: &State) -> Result<Self> {
        let mut equations = Equations::new(inputs, geometry, start)?;
        let place = (inputs, &geometry.composite);
        let mut flow = equations.unknowns.gather(&start.fields)?;
        equations.unknowns.level(&mut flow);
        let mut residual = equations.unknowns.zeros()?;
        let [size, scale] = equations.judge(place, &flow, &mut residual);
        Ok(Self {
            preconditioner: Preconditioner::new(place, &equations)?,
            gmres: Gmres::default(),
            change: equations.unknowns.zeros()?,
            equations,
            flow,
            residual,
            size,
            scale,
            caution: FIRST_CAUTION,
            expected: 10.0 * size / scale,
            iterations: 0,
            milestone: (0, size / scale),
        })
    }

    /// The relative residual.
    pub(crate) fn residual(&self) -> f64 {
        self.size / self.scale
    }

    pub(crate) fn has_reached(&self, tolerance: f64) -> bool {
        self.residual() <= tolerance
    }

    /// Tries one step, no more exactly than `tolerance` needs.
    pub(crate) fn iterate(
        &mut self,
        inputs: Inputs,
        geometry: &mut Geometry,
        tolerance: f64,
        statistics: &mut Statistics,
    ) -> Result<()> {
        geometry.go_to(inputs, &self.equations.balance.state.placements)?;
        let place = (inputs, &geometry.composite);
        self.check_progress(place, tolerance)?;
        let forcing = (0.5 * self.expected).clamp(FORCING[0], FORCING[1]);
        let cycle = self.find_change(place, forcing.max(0.5 * tolerance / self.residual()))?;
        self.iterations += 1;
        statistics.steady_iterations += 1;
        statistics.coupled_iterations += cycle.iterations as u64;
        if cycle.has_stalled() {
            self.preconditioner.strengthen(place, &self.equations)?;
        }

        let (nonlinearity, before) = (self.nonlinearity(place)?, self.size);
        if nonlinearity < NONLINEARITY[1] {
            for (flow, change) in self.flow.iter_mut().zip(&self.change) {
                (0..3).for_each(|c| flow[c] += change[c]);
            }
            [self.size, self.scale] = self.equations.judge(place, &self.flow, &mut self.residual);
            self.expected = nonlinearity * self.size / before;
            self.caution *= (nonlinearity / NONLINEARITY[0]).max(0.1);
        } else {
            (self.caution, self.expected) = ((6.0 * self.caution).max(FIRST_CAUTION), 1.0);
        }
        if self.residual() < 0.5 * self.milestone.1 {
            self.milestone = (self.iterations, self.residual());
        }
        Ok(())
    }

    fn find_change(&mut self, place: (Inputs, &Composite), forcing: f64) -> Result<Cycle> {
        let damping = self.caution * self.size / self.equations.unknowns.spacing;
        let about = (&self.equations, &self.flow[..]);
        self.preconditioner.prepare(place.0, about, damping, false);
        let mut system = Linearised {
            place,
            speed: self.equations.speed.max(self.size),
            equations: &mut self.equations,
            preconditioner: &mut self.preconditioner,
            flow: &self.flow,
            residual: &self.residual,
            damping,
        };
        let (machine, change) = (place.0.machine, &mut self.change);
        let cycle = (self.gmres).solve(machine, &mut system, &self.residual, forcing, change)?;
        let unit = self.preconditioner.pressure_unit;
        change.iter_mut().for_each(|change| change[2] *= unit);
        self.equations.unknowns.level(change);
        Ok(cycle)
    }

    /// The norm of the residual's second-order term in the change, over that of the residual.
    fn nonlinearity(&mut self, place: (Inputs, &Composite)) -> Result<f64> {
        let (flow, change, residual) = (&self.flow, &self.change, &self.residual);
        let mut term = self.equations.unknowns.zeros()?;
        for sign in [1.0, -1.0] {
            self.equations.evaluate(
                place,
                |n| [0, 1, 2].map(|c| flow[n][c] + sign * change[n][c]),
                |n, value| (0..3).for_each(|c| term[n][c] += 0.5 * (value[c] - residual[n][c])),
            );
        }
        Ok(norm(&term) / self.size)
    }

    /// Gives up, with the cause.
    fn check_progress(
        &self,
        (inputs, composite): (Inputs, &Composite),
        tolerance: f64,
    ) -> Result<()> {
        let (residual, idle) = (self.residual(), self.iterations - self.milestone.0);
        if !residual.is_finite() {
            fail!(
                Diverged,
                "the steady equations overflowed; check the magnitudes of the inputs"
            );
        }
        let is_round_off = |&[u, v, _]: &[f64; 3]| u.hypot(v) <= ROUND_OFF * self.equations.speed;
        if idle > 1 && self.change.iter().all(is_round_off) {
            fail!(
                NotConverged,
                "round-off keeps the residual at {residual:.1e}, against a tolerance of {tolerance:.1e}; give a larger tolerance"
            );
        }
        let remedy = match self.iterations >= inputs.setup.max_iterations {
            true => "allow more iterations, or start from a flow at a lower Reynolds number",
            false if idle >= PATIENCE => {
                "there may be no steady flow; refine the mesh there, or raise the Reynolds number in steps"
            }
            false => return Ok(()),
        };
        let numbers = &self.equations.unknowns.numbers;
        let of_cell = |k: usize| self.residual.get(numbers[k] as usize).copied();
        let place = composite.describe_largest(|_, k| norm(of_cell(k).as_slice()));
        fail!(
            NotConverged,
            "no steady flow was found in {} iterations: the residual is {residual:.1e} against a tolerance of {tolerance:.1e}, largest in {place}; {remedy}",
            self.iterations
        );
    }

    /// The state with the flow that has been found, and the preconditioner if a new one would be the same.
    pub(crate) fn finish(
        mut self,
        inputs: Inputs,
        geometry: &mut Geometry,
    ) -> Result<(State, Option<Preconditioner>)> {
        geometry.go_to(inputs, &self.equations.balance.state.placements)?;
        let (place, flow) = ((inputs, &geometry.composite), &self.flow);
        self.equations.evaluate(place, |n| flow[n], |_, _| {});
        let state = (self.equations.balance).into_state(inputs, &geometry.composite)?;
        Ok((
            state,
            Some(self.preconditioner).filter(|kept| !kept.is_strengthened),
        ))
    }
}
