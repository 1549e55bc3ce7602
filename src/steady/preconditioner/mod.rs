//! An approximate inverse of the steady equations' Jacobian, or of its transpose.
//!
//! It is one multigrid cycle on a compact scheme, with velocity and pressure coupled on every level.
//! Incomplete LU factors smooth, and complete ones solve the coarsest level. That level stays fine
//! enough to carry wakes and eddies, on which deeper cycles stall.

mod coarsening;
mod compact;
mod graph;

use super::equations::Equations;
use crate::compute::{Lanes, Machine, try_vec};
use crate::error::Result;
use crate::flow::Inputs;
use crate::linear::coupled::{Factors, Matrix, Pattern, Triple};
use crate::overset::Composite;
use coarsening::{Space, coarsen, leaders};
use compact::{Coefficients, Motion, Stabilisation};
use graph::Graph;

/// The number of coarser levels, unless the last would then have more nodes than can be factorised
/// in a few seconds.
const COARSENINGS: usize = 2;
const MOST_FACTORISED: usize = 100_000;

struct Level {
    graph: Graph,
    motions: Vec<Motion>,
    matrix: Matrix,
    factors: Factors,
    /// Each node's node on the next level, with its weight there. The last level has none.
    parents: Vec<(u32, f32)>,
    source: Vec<Triple>,
    solution: Vec<Triple>,
    residual: Vec<Triple>,
}

pub(crate) struct Preconditioner {
    levels: Vec<Level>,
    pub(super) is_strengthened: bool,
    /// For each cell, the factors from the equations' residuals to those of the finest level.
    stiffness: Vec<Triple>,
    is_transposed: bool,
    /// The unit of the pressure, over that of the velocity.
    pub(super) pressure_unit: f64,
}

impl Level {
    fn new(graph: Graph, pattern: Pattern, parents: Option<Vec<u32>>) -> Result<Self> {
        let size = graph.nodes.len();
        let mut weighted = try_vec((0, 0.0), parents.as_ref().map_or(0, Vec::len))?;
        for ((out, node), &parent) in
            (weighted.iter_mut().zip(&graph.nodes)).zip(parents.iter().flatten())
        {
            *out = (parent, node.weight as f32);
        }
        Ok(Self {
            motions: try_vec(Motion::default(), size)?,
            factors: match parents {
                Some(_) => Factors::incomplete(&pattern, graph.smoothing_order(&pattern)?)?,
                None => Factors::complete(&pattern)?,
            },
            matrix: Matrix::new(pattern)?,
            parents: weighted,
            source: try_vec([0.0; 4], size)?,
            solution: try_vec([0.0; 4], size)?,
            residual: try_vec([0.0; 4], size)?,
            graph,
        })
    }

    /// Gives the nodes of the `coarse` level their members' mean velocity and total strain.
    fn restrict_motions(&self, coarse: &mut Self) {
        coarse.motions.fill(Motion::default());
        let members = self.graph.nodes.iter().zip(&self.motions);
        for ((node, own), &(parent, weight)) in members.zip(&self.parents) {
            let part = weight * (node.area / coarse.graph.nodes[parent as usize].area) as f32;
            let sum = &mut coarse.motions[parent as usize];
            for c in 0..2 {
                sum.velocity[c] += part * own.velocity[c];
                (0..2).for_each(|d| sum.strain[d][c] += weight * own.strain[d][c]);
            }
        }
    }

    fn assemble(&mut self, coefficients: Coefficients, is_transposed: bool) {
        compact::assemble(&self.graph, &self.motions, coefficients, &mut self.matrix);
        if is_transposed {
            self.matrix.transpose();
        }
    }

    fn find_residual(&mut self, machine: &Machine) {
        (self.matrix).residual(machine, &self.source, &self.solution, &mut self.residual);
    }
}

impl Preconditioner {
    pub(super) fn new(place: (Inputs, &Composite), equations: &Equations) -> Result<Self> {
        Self::with_coarsenings(place, equations, COARSENINGS)
    }

    /// Does with one level less, if the next finer can be factorised. It must then be prepared again.
    pub(super) fn strengthen(
        &mut self,
        place: (Inputs, &Composite),
        equations: &Equations,
    ) -> Result<bool> {
        let finer = self.levels.len().checked_sub(2);
        let Some(finer) = finer.filter(|&n| self.levels[n].source.len() <= MOST_FACTORISED) else {
            return Ok(false);
        };
        self.levels.clear();
        *self = Self::with_coarsenings(place, equations, finer)?;
        self.is_strengthened = true;
        Ok(true)
    }

    fn with_coarsenings(
        (inputs, composite): (Inputs, &Composite),
        equations: &Equations,
        coarsenings: usize,
    ) -> Result<Self> {
        let (unknowns, state) = (&equations.unknowns, &equations.balance.state);
        let space = Space {
            composite,
            spacing: unknowns.spacing,
        };
        let (mut graph, mut pattern) = Graph::of_cells(inputs.setup, composite, state, unknowns)?;
        let (mut levels, mut leaders) = (Vec::new(), leaders(space, unknowns, &graph.nodes)?);
        while levels.len() < coarsenings || graph.nodes.len() > MOST_FACTORISED {
            let leader = |n: usize| leaders.get(n).map_or(n, |&leader| leader as usize);
            let (coarse, its_pattern, parents) = coarsen(space, (&graph, &pattern), leader)?;
            levels.push(Level::new(graph, pattern, Some(parents))?);
            (graph, pattern, leaders) = (coarse, its_pattern, Vec::new());
        }
        levels.push(Level::new(graph, pattern, None)?);
        Ok(Self {
            levels,
            is_strengthened: false,
            stiffness: try_vec([0.0; 4], unknowns.cells.len())?,
            is_transposed: false,
            pressure_unit: 1.0,
        })
    }

    /// Linearises about `flow`, for which the `equations` are scaled. `damping` is the inverse of the
    /// pseudo time step.
    pub(super) fn prepare(
        &mut self,
        inputs: Inputs,
        (equations, flow): (&Equations, &[[f64; 3]]),
        damping: f64,
        is_transposed: bool,
    ) {
        let (unknowns, viscosity) = (&equations.unknowns, inputs.setup.kinematic_viscosity());
        let spacing = unknowns.spacing;
        let unit = equations.speed + viscosity / spacing + damping * spacing;
        (self.pressure_unit, self.is_transposed) = (unit, is_transposed);
        for (factors, cell) in self.stiffness.iter_mut().zip(&unknowns.cells) {
            let [momentum, continuity] = match is_transposed {
                true => cell.own_stiffness(equations.speed, viscosity),
                false => cell.stiffness(equations.speed, viscosity),
            };
            *factors = [momentum / unit, momentum / unit, continuity, 0.0]
                .map(|stiffness| (stiffness / spacing) as f32);
        }
        let coefficients = Coefficients {
            unit,
            speed: (equations.speed / unit) as f32,
            viscosity: (viscosity / (unit * spacing)) as f32,
            damping: (damping * spacing / unit) as f32,
            stabilisation: Stabilisation::OF_CYCLE,
        };
        let finest = &mut self.levels[0];
        for (motion, &[u, v, _]) in finest.motions.iter_mut().zip(flow) {
            motion.velocity = [u, v].map(|speed| (speed / unit) as f32);
        }
        compact::find_strains(&finest.graph, &finest.matrix, &mut finest.motions);
        for n in 0..self.levels.len() {
            let (level, coarser) = self.levels[n..].split_at_mut(1);
            let level = &mut level[0];
            let Some(coarse) = coarser.first_mut() else {
                level.assemble(coefficients, is_transposed);
                // One node is tied to zero pressure, since nothing else fixes the level.
                if unknowns.is_closed {
                    let middle = level.matrix.pattern.diagonals[level.motions.len() / 2];
                    level.matrix.entries[middle].0[2][2] *= 2.0;
                }
                return level.factors.factorise(inputs.machine, &level.matrix);
            };
            level.restrict_motions(coarse);
            let stabilisation = Stabilisation::OF_SMOOTHER;
            level.assemble(
                Coefficients {
                    stabilisation,
                    ..coefficients
                },
                is_transposed,
            );
            level.factors.factorise(inputs.machine, &level.matrix);
            level.assemble(coefficients, is_transposed);
        }
    }

    /// Writes the change of the unknowns that nearly undoes a `residual`.
    pub(super) fn apply(&mut self, machine: &Machine, residual: &[Triple], change: &mut [Triple]) {
        let sources = self.levels[0].source.iter_mut();
        for ((source, residual), factors) in sources.zip(residual).zip(&self.stiffness) {
            *source = (Lanes(*residual) * Lanes(*factors)).0;
        }
        cycle(machine, &mut self.levels, self.is_transposed);
        change.copy_from_slice(&self.levels[0].solution);
    }
}

/// Solves for the source of the first of these `levels`, nearly.
fn cycle(machine: &Machine, levels: &mut [Level], is_transposed: bool) {
    let Some((level, coarser)) = levels.split_first_mut() else {
        return;
    };
    level.solution.copy_from_slice(&level.source);
    level.factors.solve(machine, &mut level.solution);
    let Some(coarse) = coarser.first_mut() else {
        return;
    };
    let add = |sum: &mut Triple, factor: f32, value: Triple| {
        *sum = (Lanes(*sum) + Lanes(value) * factor).0;
    };
    // The partition of unity weights equations, which are the unknowns of the transpose.
    let weights = |weight: f32| match is_transposed {
        true => [1.0, weight],
        false => [weight, 1.0],
    };
    level.find_residual(machine);
    coarse.source.fill([0.0; 4]);
    for (&(parent, weight), &residual) in level.parents.iter().zip(&level.residual) {
        add(
            &mut coarse.source[parent as usize],
            weights(weight)[0],
            residual,
        );
    }
    cycle(machine, coarser, is_transposed);
    for (&(parent, weight), x) in level.parents.iter().zip(&mut level.solution) {
        add(x, weights(weight)[1], coarser[0].solution[parent as usize]);
    }
    level.find_residual(machine);
    level.factors.solve(machine, &mut level.residual);
    for (x, &change) in level.solution.iter_mut().zip(&level.residual) {
        add(x, 1.0, change);
    }
}
