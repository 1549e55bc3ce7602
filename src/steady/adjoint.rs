//! The discrete adjoint of the steady equations.
//!
//! With `R(x, a) = 0` the equations of the flow `x` and `F(x, a)` the objective,
//!
//! ```text
//! -(dR/dx)^T y = dF/dx,        the gradient by the variables a = dF/da + y . dR/da
//! ```
//!
//! A first tape records `R` and `F` as functions of the flow. Each sweep through it is one product
//! with the transposed Jacobian. A second records them as functions of the variables, and one sweep
//! through that gives the whole gradient.

use super::equations::Equations;
use super::gradient::Gradient;
use super::objective::Objective;
use super::preconditioner::Preconditioner;
use super::traced::{Flow, Problem, Variables};
use super::unknowns::{Vector, norm};
use crate::compute::{Buffer, try_list};
use crate::error::{Result, fail};
use crate::flow::Inputs;
use crate::flow::geometry::Geometry;
use crate::flow::state::State;
use crate::flow::statistics::Statistics;
use crate::linear::coupled::{Gmres, Operator, Triple};
use crate::overset::{Composite, TracedBlocks, TracedConnectivity};
use crate::tracing::{Real, Record, Tape, Traced};

/// The largest relative residual of a flow that counts as steady.
const STEADY: f64 = 1e-4;
/// The share of its source that the adjoint solve leaves. Gradients then have about seven digits.
const TOLERANCE: f64 = 3e-8;
/// One cycle in single precision cannot be sure to leave less than this share.
const CYCLE_REDUCTION: f64 = 2e-6;
/// The traced residual may differ from the scheme's own by this much, relative to fluid at rest.
const AGREEMENT: f64 = 1e-8;

/// A node of a tape, and the slope by it.
type Link = (u32, f64);

/// A solved adjoint.
pub(crate) struct Adjoint {
    pub gradient: Gradient,
    /// What the objective gains from a unit force along x and y on the fluid in each cell, and from
    /// a unit source of volume there. The arrays hold all blocks.
    pub fields: [Buffer<f64>; 3],
}

/// A steady flow with its equations, on blocks that are in its place.
pub(crate) struct Steady {
    equations: Equations,
    flow: Vector,
    residual: Vector,
    scale: f64,
}

impl Steady {
    pub(crate) fn new(inputs: Inputs, geometry: &mut Geometry, state: &State) -> Result<Self> {
        let mut equations = Equations::new(inputs, geometry, state)?;
        let (flow, mut residual) = (
            equations.unknowns.gather(&state.fields)?,
            equations.unknowns.zeros()?,
        );
        let [size, scale] = equations.judge((inputs, &geometry.composite), &flow, &mut residual);
        let is_steady = size <= STEADY * scale;
        if !is_steady {
            fail!(
                WrongOrder,
                "the flow is not steady: its residual is {:.1e}; solve for the steady flow first, to {STEADY:.0e} or less",
                size / scale
            );
        }
        Ok(Self {
            equations,
            flow,
            residual,
            scale,
        })
    }

    pub(crate) fn value(&self, place: (Inputs, &Composite), objective: &Objective) -> Result<f64> {
        let tape = Tape::default();
        self.with_fixed_variables(
            &tape,
            place,
            |n| self.flow[n].map(Traced::from),
            |flow| Ok(flow.value(objective)?.value()),
        )
    }

    /// The `preconditioner` of the steady solve, if it is at hand, saves making one.
    pub(crate) fn solve_adjoint(
        &self,
        inputs: Inputs,
        geometry: &mut Geometry,
        objective: &Objective,
        preconditioner: Option<Preconditioner>,
        statistics: &mut Statistics,
    ) -> Result<Adjoint> {
        let place = (inputs, &geometry.composite);
        let tape = &Tape::default();
        let mut multipliers =
            self.solve_transposed(tape, place, objective, preconditioner, statistics)?;
        let mut fields: [Buffer<f64>; 3] = Buffer::several(geometry.composite.len)?;
        let units = [inputs.setup.density, inputs.setup.density, 1.0];
        for (n, cell) in self.equations.unknowns.cells.iter().enumerate() {
            for c in 0..3 {
                multipliers[n][c] *= self.equations.per_amount(n)[c];
                fields[c][cell.index] = multipliers[n][c] / units[c];
            }
        }
        let gradient = self.differentiate(tape, inputs, geometry, objective, &multipliers)?;
        Ok(Adjoint { gradient, fields })
    }

    /// Hands `use_flow` the flow with `value(number)` in its field cells, and all else constant.
    fn with_fixed_variables<'t, T>(
        &self,
        tape: &'t Tape,
        (inputs, composite): (Inputs, &Composite),
        value: impl Fn(usize) -> [Traced<'t>; 3],
        use_flow: impl FnOnce(&Flow<'_, 't>) -> Result<T>,
    ) -> Result<T> {
        let state = &self.equations.balance.state;
        let variables = &Variables::constant(inputs.setup, state);
        let metrics = &variables.metrics(tape, composite)?;
        let blocks = TracedBlocks {
            tape,
            composite,
            metrics,
        };
        let overset = &TracedConnectivity::held(blocks, &state.connectivity)?;
        let problem = Problem {
            setup: inputs.setup,
            state,
            blocks,
            overset,
            variables,
        };
        use_flow(&Flow::new(&problem, &self.equations.unknowns, value)?)
    }

    /// Records the scaled residuals and the objective as functions of the flow.
    fn linearise(
        &self,
        tape: &Tape,
        place: (Inputs, &Composite),
        objective: &Objective,
    ) -> Result<(Record, Vec<[Link; 3]>, Link)> {
        let cells = &self.equations.unknowns.cells;
        let (unknowns, mut links) = (tape.inputs(&self.flow)?, try_list(cells.len())?);
        let value = self.with_fixed_variables(tape, place, |n| unknowns[n], |flow| {
            let (residuals, mut squared) = (flow.residuals()?, 0.0);
            for (n, cell) in cells.iter().enumerate() {
                let scaled = [0, 1, 2].map(|c| residuals[c][cell.index] * self.equations.per_amount(n)[c]);
                (0..3).for_each(|c| squared += (scaled[c].value() - self.residual[n][c]).powi(2));
                links.push(scaled.map(Traced::link));
            }
            let agrees = squared.sqrt() <= AGREEMENT * self.scale;
            if !agrees {
                fail!(
                    Internal,
                    "the differentiated equations differ from the scheme's by {:.1e}; please report this case",
                    squared.sqrt() / self.scale
                );
            }
            Ok(flow.value(objective)?.link())
        })?;
        Ok((tape.finish()?, links, value))
    }

    /// The multipliers of the scaled residuals. The `tape` is left blank, with its room.
    fn solve_transposed(
        &self,
        tape: &Tape,
        place: (Inputs, &Composite),
        objective: &Objective,
        preconditioner: Option<Preconditioner>,
        statistics: &mut Statistics,
    ) -> Result<Vector> {
        let (equations, (record, links, value)) =
            (&self.equations, self.linearise(tape, place, objective)?);
        let mut system = Transposed {
            inputs: place.0,
            adjoints: record.adjoints()?,
            preconditioner: preconditioner
                .map_or_else(|| Preconditioner::new(place, equations), Ok)?,
            record,
            links,
        };
        system
            .preconditioner
            .prepare(place.0, (equations, &self.flow), 0.0, true);
        let zeros = || equations.unknowns.zeros();
        let (mut solution, mut residual, mut change) = (zeros()?, zeros()?, zeros()?);
        system.sweep(|_| [0.0; 3], value, |n, value| residual[n] = value);
        // The host's weights may have any size, so the source is solved for at a size of 1.
        let sources = residual.as_flattened_mut();
        let unit = (sources.iter()).fold(f64::MIN_POSITIVE, |most, x| most.max(x.abs()));
        sources.iter_mut().for_each(|x| *x /= unit);
        let value = (value.0, value.1 / unit);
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
                place.0.machine,
                &mut system,
                &residual,
                reduction,
                &mut change,
            )?;
            statistics.coupled_iterations += cycle.iterations as u64;
            if cycle.reduction.is_finite() {
                for (sum, change) in solution
                    .as_flattened_mut()
                    .iter_mut()
                    .zip(change.as_flattened())
                {
                    *sum += change;
                }
            }
            system.sweep(|n| solution[n], value, |n, value| residual[n] = value);
            let before = std::mem::replace(&mut size, norm(&residual));
            let has_gained = size < 0.8 * before;
            if cycle.has_stalled() && system.preconditioner.strengthen(place, equations)? {
                system
                    .preconditioner
                    .prepare(place.0, (equations, &self.flow), 0.0, true);
            } else if !has_gained {
                fail!(
                    NotConverged,
                    "the adjoint solve stalls at a residual of {:.1e}; the steady flow may be at a point where it branches, or the mesh too coarse for it",
                    size / first
                );
            }
        }
        (solution.as_flattened_mut().iter_mut()).for_each(|x| *x *= unit);
        tape.reuse(system.record);
        Ok(solution)
    }

    /// The gradient, given the `multipliers` of each cell's net force and net inflow.
    fn differentiate(
        &self,
        tape: &Tape,
        inputs: Inputs,
        geometry: &mut Geometry,
        objective: &Objective,
        multipliers: &[[f64; 3]],
    ) -> Result<Gradient> {
        let (setup, state, unknowns) = (
            inputs.setup,
            &self.equations.balance.state,
            &self.equations.unknowns,
        );
        let (composite, assembler) = geometry.reassemble(inputs, &state.connectivity)?;
        let mut variables = Variables::inputs(tape, setup, composite, state)?;
        let metrics = &variables.metrics(tape, composite)?;
        let blocks = TracedBlocks {
            tape,
            composite,
            metrics,
        };
        variables.follow(inputs, blocks, state)?;
        let mut overset = TracedConnectivity::held(blocks, &state.connectivity)?;
        if let Some(assembler) = assembler {
            overset.release(blocks, assembler)?;
        }
        let (overset, variables) = (&overset, &variables);
        let problem = Problem {
            setup,
            state,
            blocks,
            overset,
            variables,
        };
        let flow = Flow::new(&problem, unknowns, |n| self.flow[n].map(Traced::from))?;
        let (residuals, value) = (flow.residuals()?, flow.value(objective)?);
        let terms = (unknowns.cells.iter().zip(multipliers)).flat_map(|(cell, weights)| {
            [0, 1, 2].map(|c| (residuals[c][cell.index].link(), weights[c]))
        });
        let derivatives = tape
            .finish()?
            .derivatives(terms.chain([(value.link(), 1.0)]))?;
        variables.gradient(&derivatives)
    }
}

/// The transpose of the linear system of `newton.rs`.
struct Transposed<'a> {
    inputs: Inputs<'a>,
    record: Record,
    links: Vec<[Link; 3]>,
    /// Room for a sweep.
    adjoints: Vec<f64>,
    preconditioner: Preconditioner,
}

impl Transposed<'_> {
    /// Hands `take` the derivatives by each cell's unknowns of the residuals times `weights(number)`,
    /// plus an `extra` number.
    fn sweep(
        &mut self,
        weights: impl Fn(usize) -> [f64; 3],
        extra: Link,
        mut take: impl FnMut(usize, [f64; 3]),
    ) {
        self.adjoints.fill(0.0);
        self.adjoints[extra.0 as usize] = extra.1;
        for (n, links) in self.links.iter().enumerate() {
            for (&(node, slope), weight) in links.iter().zip(weights(n)) {
                self.adjoints[node as usize] += slope * weight;
            }
        }
        self.record.sweep(self.inputs.machine, &mut self.adjoints);
        let count = self.links.len();
        for n in 0..count {
            let [u, v, p] = [0, 1, 2].map(|c| self.adjoints[c * count + n]);
            take(n, [u, v, p * self.preconditioner.pressure_unit]);
        }
    }
}

impl Operator for Transposed<'_> {
    fn precondition(&mut self, source: &[Triple], direction: &mut [Triple]) {
        (self.preconditioner).apply(self.inputs.machine, source, direction);
    }

    fn apply(&mut self, direction: &[Triple], product: &mut [Triple]) {
        self.sweep(
            |n| [0, 1, 2].map(|c| -f64::from(direction[n][c])),
            (0, 0.0),
            |n, [u, v, p]| product[n] = [u as f32, v as f32, p as f32, 0.0],
        );
    }
}
