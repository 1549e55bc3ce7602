//! The steady equations and the objectives, on traced numbers.
//!
//! The scheme's own kernels cannot record derivatives. These files state the same formulas on strips
//! of cells or faces, and on single ones at the sides and overlaps, with all vectors in the
//! laboratory. Every adjoint solve checks that both give the same residual.

mod continuity;
mod faces;
mod momentum;
mod objective;
mod sides;
mod variables;

pub(super) use variables::Variables;

use super::objective::Objective;
use super::unknowns::Unknowns;
use crate::error::Result;
use crate::flow::setup::Setup;
use crate::flow::state::State;
use crate::mesh::point::{dot, fixed};
use crate::overset::{HOLE, TracedBlocks, TracedConnectivity};
use crate::tracing::{Real, Traced, Vector, total};

/// A value for each cell, in an array of all blocks.
type Array<'t> = Vec<Traced<'t>>;

/// All that the equations depend on but the unknowns.
pub(super) struct Problem<'a, 't> {
    pub setup: &'a Setup,
    /// Gives the enclosures and the known part of the pressure.
    pub state: &'a State,
    pub blocks: TracedBlocks<'a, 't>,
    pub overset: &'a TracedConnectivity<'a, 't>,
    pub variables: &'a Variables<'t>,
}

/// A flow with its fringes and ghosts.
pub(super) struct Flow<'a, 't> {
    problem: &'a Problem<'a, 't>,
    unknowns: &'a Unknowns,
    velocity: [Array<'t>; 2],
    pressure: Array<'t>,
    /// The highest speed of the fluid and the boundaries.
    speed: Traced<'t>,
}

impl<'a, 't> Flow<'a, 't> {
    /// The flow with `value(number)` in each field cell.
    pub(super) fn new(
        problem: &'a Problem<'a, 't>,
        unknowns: &'a Unknowns,
        value: impl Fn(usize) -> [Traced<'t>; 3],
    ) -> Result<Self> {
        let [mut u, mut v, mut pressure] = problem.arrays()?;
        for (n, cell) in unknowns.cells.iter().enumerate() {
            [u[cell.index], v[cell.index], pressure[cell.index]] = value(n);
        }
        let mut flow = Self {
            problem,
            unknowns,
            velocity: [u, v],
            pressure,
            speed: Traced::default(),
        };
        flow.speed = flow.highest_speed();
        if unknowns.is_closed {
            let mean = flow
                .mean(|index, area| flow.pressure[index] * area)
                .with_value(0.0);
            for cell in &unknowns.cells {
                flow.pressure[cell.index] = flow.pressure[cell.index] - mean;
            }
        }
        for values in flow.velocity.iter_mut().chain([&mut flow.pressure]) {
            problem.overset.fill(values);
        }
        problem.close_velocity(&mut flow.velocity);
        problem.close_pressure(&mut flow.pressure);
        Ok(flow)
    }

    /// What each field cell lacks of being steady: the net force on it, and its net inflow.
    pub(super) fn residuals(&self) -> Result<[Array<'t>; 3]> {
        let [fluxes] = self.on_faces(|faces| [faces.flux(&self.velocity)])?;
        let gradient = self.gradient(&self.pressure)?;
        let [x, y] = self.forces(&fluxes, &gradient)?;
        Ok([x, y, self.inflows(fluxes, gradient)?])
    }

    pub(super) fn value(&self, objective: &Objective) -> Result<Traced<'t>> {
        let terms = objective.terms.iter().map(|term| self.term(term));
        Ok(total(terms.collect::<Result<Vec<_>>>()?) * self.problem.setup.density)
    }

    fn highest_speed(&self) -> Traced<'t> {
        let (problem, [u, v]) = (self.problem, &self.velocity);
        let (composite, roles) = (problem.blocks.composite, &problem.overset.plain.roles);
        let in_cells = (self.unknowns.cells.iter()).map(|cell| [u[cell.index], v[cell.index]]);
        let on_faces = composite.physical_sides().flat_map(|(b, block, side)| {
            let edges = block.layout.edges[side as usize].iter();
            (edges.zip(problem.given(b, side)))
                .filter(|(edge, _)| roles[block.layout.offset + edge.cell] != HOLE)
                .map(|(_, &velocity)| velocity)
        });
        let squared = |[u, v]: &Vector| u.value().powi(2) + v.value().powi(2);
        let all = in_cells.chain(on_faces);
        let top = all
            .clone()
            .map(|velocity| squared(&velocity))
            .fold(0.0, f64::max);
        // Only those that may tie for the highest need their derivatives.
        let near = all.filter(|velocity| squared(velocity) > 0.999 * top);
        let squares: Vec<_> = near
            .chain([fixed([0.0; 2])])
            .map(|at| dot(at, at))
            .collect();
        Traced::highest(squares.iter().copied()).sqrt()
    }

    /// The sum over the fluid of `amount(index, area)`, divided by the fluid's area.
    fn mean(&self, amount: impl Fn(usize, Traced<'t>) -> Traced<'t>) -> Traced<'t> {
        let [mut sum, mut whole] = Vector::default();
        for cell in &self.unknowns.cells {
            let metrics = &self.problem.blocks.metrics[cell.block];
            let area = metrics.volume(cell.index - metrics.block.layout.offset);
            let weight = self.problem.overset.weight(cell.index);
            (sum, whole) = (
                sum + weight * amount(cell.index, area),
                whole + weight * area,
            );
        }
        sum / whole
    }
}

impl<'t> Problem<'_, 't> {
    fn arrays<const N: usize>(&self) -> Result<[Array<'t>; N]> {
        Traced::arrays(self.blocks.composite.len)
    }
}
