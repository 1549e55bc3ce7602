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
use super::transposed::Linearisation;
use super::unknowns::Vector;
use crate::compute::{Buffer, try_list};
use crate::error::{Result, fail};
use crate::flow::Inputs;
use crate::flow::geometry::Geometry;
use crate::flow::state::State;
use crate::flow::statistics::Statistics;
use crate::overset::{Composite, TracedBlocks, TracedConnectivity};
use crate::tracing::{Real, Tape, Traced};

/// The largest relative residual of a flow that counts as steady.
const STEADY: f64 = 1e-4;
/// The traced residual may differ from the scheme's own by this much, relative to fluid at rest.
const AGREEMENT: f64 = 1e-8;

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
        let linearisation = self.linearise(tape, place, objective)?;
        let preconditioner =
            preconditioner.map_or_else(|| Preconditioner::new(place, &self.equations), Ok)?;
        let about = (&self.equations, &self.flow[..]);
        let multipliers =
            linearisation.solve_transposed(place, about, preconditioner, statistics)?;
        tape.reuse(linearisation.record);
        let mut fields: [Buffer<f64>; 3] = Buffer::several(geometry.composite.len)?;
        let units = [inputs.setup.density, inputs.setup.density, 1.0];
        for (n, cell) in self.equations.unknowns.cells.iter().enumerate() {
            for c in 0..3 {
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

    fn linearise(
        &self,
        tape: &Tape,
        place: (Inputs, &Composite),
        objective: &Objective,
    ) -> Result<Linearisation> {
        let cells = &self.equations.unknowns.cells;
        let (unknowns, mut amounts) = (tape.inputs(&self.flow)?, try_list(cells.len())?);
        let value = self.with_fixed_variables(tape, place, |n| unknowns[n], |flow| {
            let (residuals, mut squared) = (flow.residuals()?, 0.0);
            for (n, cell) in cells.iter().enumerate() {
                let (own, factors) = ([0, 1, 2].map(|c| residuals[c][cell.index]), self.equations.per_amount(n));
                (0..3).for_each(|c| squared += (own[c].value() * factors[c] - self.residual[n][c]).powi(2));
                amounts.push(own.map(Traced::link));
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
        Ok(Linearisation {
            record: tape.finish()?,
            amounts,
            objective: value,
        })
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
