//! The multiplicative Schwarz method: a coarse correction under all blocks, then one multigrid
//! cycle on each block in turn.

use super::block_solver::{BlockSolver, given_sides, is_turned};
use super::coarse::Coarse;
use super::correction::Target;
use super::system::{Closure, System, Vectors};
use super::turns::Turns;
use crate::compute::{Buffer, Cells, Chosen, Input};
use crate::error::Result;
use crate::overset::Composite;

/// Diffusion reaches across an overlap, and so needs the coarse correction, from this viscous number
/// of the background's smallest cell. The iteration counts are the same for any from 0.3 to 2.
const GLOBAL_FROM: f64 = 2.0;

/// The band of blended cells is two or three deep.
const WEIGHT_SWEEPS: usize = 3;

/// The blocks' hierarchies for one kind of system with `C` components.
pub(crate) struct Schwarz<const C: usize> {
    solvers: Vec<BlockSolver<C>>,
    turns: Turns,
    /// One for each component, if there is a background with other blocks on it.
    coarse: Vec<Coarse>,
    /// The part of each cell's residual that it takes.
    coarse_weights: Buffer<f32>,
    /// Whether the system couples cells across the overlaps, and so needs the coarse correction.
    is_global: bool,
    pub(super) residual: [Buffer<f32>; C],
    room: [Buffer<f32>; 2],
}

/// Writes the weights with which the blocks' residuals add up to that of the whole domain.
///
/// A sweep leaves two blocks apart by some amount across their overlap. That is a jump in the flux
/// of this amount over the overlap's width, but it shows as a residual at the overlap's end. Weights
/// that rise linearly across the overlap turn the one into the other, and the partition of unity is
/// made from the squares of such. A penalty multiplies a residual, and is divided out. The blended cells'
/// weights then relax towards a solution of their own equations, so that the flux does not depend on
/// how the penalties happen to fall on the cells.
fn weigh_residuals<B: Sync>(system: &System<B>, weights: &mut [f32]) {
    let partition = Input::new(&system.connectivity.weights);
    Cells::flat(system.machine, weights.len()).update(
        [weights],
        #[inline(always)]
        move |k, _| {
            let part = partition.at(k).narrow();
            let (own, others) = (part.sqrt(), (-part + 1.0).sqrt());
            [own / (own + others)]
        },
    );
    let composite = system.composite;
    composite.each_block(
        system.machine,
        composite.by_blocks(weights),
        |_, block, weights| {
            let (layout, [i, j]) = (&block.layout, &block.metrics.faces);
            let up = layout.stride;
            for cell in system.blended(block) {
                weights[cell.index - layout.offset] /= (1.0 + cell.penalty) as f32;
            }
            for _ in 0..WEIGHT_SWEEPS {
                layout.wrap(weights);
                for cell in system.blended(block) {
                    let (k, mut sums) = (cell.index - layout.offset, [0.0; 2]);
                    for (faces, face, next) in [
                        (i, k, k - 1),
                        (i, k + 1, k + 1),
                        (j, k, k - up),
                        (j, k + up, k + up),
                    ] {
                        let conductance = faces.conductance[face];
                        sums = [
                            sums[0] + conductance * f64::from(weights[next]),
                            sums[1] + conductance,
                        ];
                    }
                    // A cell within another body may have no open face, and then passes nothing on.
                    let diagonal = sums[1] * (1.0 + cell.penalty) + f64::MIN_POSITIVE;
                    weights[k] = (sums[0] / diagonal) as f32;
                }
            }
        },
    );
}

impl<const C: usize> Schwarz<C> {
    pub(crate) fn new(composite: &Composite) -> Result<Self> {
        let solvers = (composite.blocks.iter()).map(|block| BlockSolver::new(composite, block));
        Ok(Self {
            solvers: solvers.collect::<Result<_>>()?,
            turns: Turns::default(),
            coarse: (0..C)
                .filter_map(|_| Coarse::new(composite).transpose())
                .collect::<Result<_>>()?,
            coarse_weights: Buffer::new(composite.len)?,
            is_global: false,
            residual: Buffer::several(composite.len)?,
            room: Buffer::several(composite.len)?,
        })
    }

    /// Adapts the hierarchies to `system`. They also serve for systems close to this one.
    pub(crate) fn prepare(&mut self, system: &System<impl Closure<C>>) {
        self.prepare_coarse_grid(system);
        let composite = system.composite;
        self.turns.plan(composite, system.receptors);
        let outputs = (
            &mut self.solvers[..],
            composite.all_by_blocks(&mut self.room),
        );
        composite.each_block(system.machine, outputs, |b, _, (solver, room)| {
            solver.prepare(system, b, room)
        });
    }

    /// The part of `prepare` that `correct_on_coarse_grid` needs.
    pub(super) fn prepare_coarse_grid(&mut self, system: &System<impl Closure<C>>) {
        let (composite, mass, diffusion) = (system.composite, system.mass, system.diffusion);
        let background = composite.background.map(|b| &composite.blocks[b].metrics);
        self.is_global = self.has_coarse_grid()
            && background.is_some_and(|cells| diffusion > GLOBAL_FROM * mass * cells.volumes[0]);
        for (c, coarse) in self
            .coarse
            .iter_mut()
            .enumerate()
            .filter(|_| self.is_global)
        {
            // This grid does not resolve a body's wall, and takes one that slips for one that holds.
            let given = |b| match is_turned(system, b) {
                true => std::array::from_fn(|side| (0..C).any(|c| given_sides(system, b, c)[side])),
                false => given_sides(system, b, c),
            };
            coarse.prepare(system.machine, composite, mass, diffusion, given);
        }
        if self.is_global {
            weigh_residuals(system, &mut self.coarse_weights);
        }
    }

    pub(super) fn has_coarse_grid(&self) -> bool {
        !self.coarse.is_empty()
    }

    /// Whether the system that was prepared couples cells across the overlaps.
    pub(crate) fn is_global(&self) -> bool {
        self.is_global
    }

    /// The part that each cell's residual has in that of the whole domain, if there is a coarse grid.
    pub(super) fn weights(&self) -> Option<&[f32]> {
        self.is_global.then_some(&self.coarse_weights)
    }

    /// Forms the residuals of all blocks for unknowns that are zero, as are the values on the sides.
    pub(super) fn measure_at_zero(
        &mut self,
        system: &System<impl Closure<C>>,
        vectors: &Vectors<C>,
    ) {
        let residual = system.composite.all_by_blocks(&mut self.residual);
        (system.composite).each_block(system.machine, residual, |_, block, residual| {
            system.residual_at_zero(block, vectors, residual)
        });
    }

    /// Forms the residuals of all blocks.
    pub(super) fn measure(&mut self, system: &System<impl Closure<C>>, vectors: &mut Vectors<C>) {
        let (machine, composite) = (system.machine, system.composite);
        let x = vectors.x.each_ref().map(|x| &**x);
        composite.each_block(machine, &mut self.solvers[..], |b, _, solver| {
            system.receive(b, x, &mut solver.exchange)
        });
        let arrays = (
            vectors.by_blocks(composite),
            composite.all_by_blocks(&mut self.residual),
        );
        composite.each_block(
            machine,
            (&mut self.solvers[..], arrays),
            |b, _, (solver, (mut vectors, mut residual))| {
                system.residual(b, &mut vectors, &mut solver.exchange, &mut residual)
            },
        );
    }

    /// Corrects the unknowns so many `times`, and writes the total corrections to `change` in units
    /// of `vectors.unit`. Returns the largest, which is infinite after an overflow.
    pub(crate) fn sweep(
        &mut self,
        system: &System<impl Closure<C>>,
        vectors: &mut Vectors<C>,
        change: &mut [Buffer<f32>; C],
        times: usize,
    ) -> f64 {
        let mut size = 0.0;
        for time in 0..times {
            if self.is_global {
                self.measure(system, vectors);
            }
            size = self.correct(system, vectors, change, time > 0);
        }
        size
    }

    /// The first part of `correct`, which does nothing unless the system is global.
    pub(super) fn correct_on_coarse_grid(
        &mut self,
        system: &System<impl Closure<C>>,
        vectors: &mut Vectors<C>,
        change: &mut [Buffer<f32>; C],
        accumulate: bool,
    ) {
        for (c, coarse) in (self.coarse.iter_mut().enumerate()).filter(|_| self.is_global) {
            let target = Target {
                x: vectors.x[c],
                unit: vectors.unit,
                change: &mut change[c],
                accumulate,
            };
            coarse.correct(
                system.machine,
                system.composite,
                &system.connectivity.roles,
                [&self.coarse_weights, &self.residual[c]],
                target,
            );
        }
    }

    /// One sweep, once the residuals have been measured. It adds to `change`, or replaces it.
    pub(super) fn correct(
        &mut self,
        system: &System<impl Closure<C>>,
        vectors: &mut Vectors<C>,
        change: &mut [Buffer<f32>; C],
        accumulate: bool,
    ) -> f64 {
        self.correct_on_coarse_grid(system, vectors, change, accumulate);
        let (composite, is_global, mut size) = (system.composite, self.is_global, 0.0f64);
        // The background comes first if it has to smooth the coarse correction. Otherwise it comes
        // last, since its blended cells depend most on the other blocks.
        let [first, last] = [is_global, !is_global].map(|now| composite.background.filter(|_| now));
        let turns = [first.as_slice()].into_iter().chain(self.turns.iter());
        for blocks in turns.chain([last.as_slice()]) {
            let (solvers, arrays) = (&mut self.solvers[..], [&mut self.residual, change]);
            size = size.max(take_turn(
                system,
                (blocks, solvers),
                vectors,
                arrays,
                accumulate || is_global,
            ));
        }
        size
    }
}

/// Corrects these `blocks`, which exchange no values. Returns the largest total correction.
fn take_turn<const C: usize>(
    system: &System<impl Closure<C>>,
    (blocks, solvers): (&[usize], &mut [BlockSolver<C>]),
    vectors: &mut Vectors<C>,
    [residual, change]: [&mut [Buffer<f32>; C]; 2],
    accumulate: bool,
) -> f64 {
    let (machine, composite, mut size) = (system.machine, system.composite, 0.0f64);
    let cells = (blocks.iter().map(|&b| composite.blocks[b].layout.count())).sum();
    let units: Chosen = (blocks.len(), &|n| blocks[n]);
    let passes = blocks.iter().map(|&b| solvers[b].passes()).max();
    for pass in 0..passes.unwrap_or(0) {
        let x = vectors.x.each_ref().map(|x| &**x);
        let receive = |b, solver: &mut BlockSolver<C>| system.receive(b, x, &mut solver.exchange);
        machine.fold_units(units, cells, &mut *solvers, &receive, |(), ()| ());
        let arrays = [&mut *residual, change].map(|arrays| composite.all_by_blocks(arrays));
        let outputs = (&mut *solvers, (vectors.by_blocks(composite), arrays));
        let adds = accumulate || pass > 0;
        let largest = machine.fold_units(
            units,
            cells,
            outputs,
            &|b, (solver, (vectors, arrays))| match pass < solver.passes() {
                true => solver.correct((system, b, pass), vectors, arrays, adds),
                false => 0.0,
            },
            f64::max,
        );
        size = size.max(largest.unwrap_or(0.0));
    }
    size
}
