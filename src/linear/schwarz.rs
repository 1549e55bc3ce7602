//! The multiplicative Schwarz method: a coarse correction under all blocks, then one multigrid
//! cycle on each block in turn.

use super::coarse::Coarse;
use super::correction::Target;
use super::grid_axes::GridAxes;
use super::local::{Local, Operator, rounded};
use super::system::{Closure, System, Undo, Vectors, penalty};
use crate::compute::{Buffer, Cells, Input, try_list};
use crate::error::Result;
use crate::mesh::Side;
use crate::mesh::block::Beyond;
use crate::overset::{Composite, Receptors};

/// Diffusion reaches across an overlap, and so needs the coarse correction, from this viscous number
/// of the background's smallest cell. The iteration counts are the same for any from 0.3 to 2.
const GLOBAL_FROM: f64 = 2.0;

/// The band of blended cells is two or three deep.
const WEIGHT_SWEEPS: usize = 3;

/// The blocks' hierarchies for one kind of system with `C` components.
pub(crate) struct Schwarz<const C: usize> {
    /// Per block and component. Unless slip sides tell the components apart, the first serves for all.
    locals: Vec<Vec<Local>>,
    /// One for each component, if there is a background with other blocks on it.
    coarse: Vec<Coarse>,
    /// The part of each cell's residual that it takes.
    coarse_weights: Buffer<f32>,
    /// Whether the system couples cells across the overlaps, and so needs the coarse correction.
    is_global: bool,
    pub(super) residual: [Buffer<f32>; C],
    room: [Buffer<f32>; 2],
    undo: Undo<C>,
    /// What one block has on its diagonal besides mass and diffusion.
    diagonal: Vec<(u32, f32)>,
    /// Only for vectors.
    grid_axes: Option<GridAxes>,
}

/// On which sides of block `b` the value of `component` is given.
pub(super) fn given_sides<const C: usize>(
    system: &System<impl Closure<C>>,
    b: usize,
    component: usize,
) -> [bool; 4] {
    let beyond = system.composite.blocks[b].beyond;
    let is_physical = |side: Side| beyond[side as usize] == Beyond::Nothing;
    Side::ALL.map(|side| is_physical(side) && system.closure.is_given(b, side, component))
}

/// How many of the components of block `b` have operators of their own.
fn distinct<const C: usize>(system: &System<impl Closure<C>>, b: usize) -> usize {
    if given_sides(system, b, 0) == given_sides(system, b, C - 1) {
        1
    } else {
        C
    }
}

/// Whether block `b` is corrected in its own axes. Those of the background are `x` and `y`.
fn is_turned<const C: usize>(system: &System<impl Closure<C>>, b: usize) -> bool {
    distinct(system, b) > 1 && !system.composite.blocks[b].is_background()
}

/// Writes the weights with which the blocks' residuals add up to that of the whole domain.
///
/// A sweep leaves two blocks apart by some amount across their overlap. That is a jump in the flux
/// of this amount over the overlap's width, but it shows as a residual at the overlap's end. Weights
/// that rise linearly across the overlap turn the one into the other, and the partition of unity is
/// made from the squares of such. A penalty multiplies a residual, and is divided out. The blended cells'
/// weights then relax towards a solution of their own equations, so that the flux does not depend on
/// how the penalties happen to fall on the cells.
fn weigh_residuals<B>(system: &System<B>, weights: &mut [f32]) {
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
    for cell in &system.receptors.blended {
        weights[cell.index] /= (1.0 + cell.penalty) as f32;
    }
    for block in &system.composite.blocks {
        let (layout, [i, j]) = (&block.layout, &block.metrics.faces);
        let (up, weights) = (layout.stride, layout.own_mut(weights));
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
    }
}

impl<const C: usize> Schwarz<C> {
    pub(crate) fn new(composite: &Composite) -> Result<Self> {
        let locals = (composite.blocks.iter())
            .map(|block| (0..C).map(|_| Local::new(&block.layout)).collect());
        let receptors = Receptors::usual_count(composite);
        Ok(Self {
            locals: locals.collect::<Result<_>>()?,
            coarse: (0..C)
                .filter_map(|_| Coarse::new(composite).transpose())
                .collect::<Result<_>>()?,
            coarse_weights: Buffer::new(composite.len)?,
            is_global: false,
            residual: Buffer::several(composite.len)?,
            room: Buffer::several(composite.len)?,
            undo: try_list(composite.face_count() + receptors)?,
            diagonal: try_list(receptors + composite.len)?,
            grid_axes: (C == 2).then(|| GridAxes::new(composite)).transpose()?,
        })
    }

    /// Adapts the hierarchies to `system`. They also serve for systems close to this one.
    pub(crate) fn prepare(&mut self, system: &System<impl Closure<C>>) {
        let (composite, mass, diffusion) = (system.composite, system.mass, system.diffusion);
        let background = composite.background.map(|b| &composite.blocks[b].metrics);
        self.is_global = !self.coarse.is_empty()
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
        for (b, locals) in self.locals.iter_mut().enumerate() {
            let block = &system.composite.blocks[b];
            let area = block.metrics.volumes[1];
            let ties = match mass > 0.0 {
                true => [
                    rounded(diffusion, area),
                    rounded(system.travel, area.sqrt()),
                ],
                false => [diffusion, system.travel],
            };
            self.diagonal.clear();
            self.diagonal
                .extend(system.blended(block).iter().map(|receptor| {
                    let cell = receptor.index - block.layout.offset;
                    (cell as u32, penalty(block, receptor, ties) as f32)
                }));
            let grips = system.grips(block);
            (self.diagonal).extend(grips.map(|(k, strength, _)| (k as u32, strength as f32)));
            if let Some(axes) = self.grid_axes.as_mut().filter(|_| is_turned(system, b)) {
                axes.prepare(block, diffusion, &mut self.diagonal);
            }
            for (c, local) in locals.iter_mut().enumerate().take(distinct(system, b)) {
                let operator = Operator {
                    mass: system.mass,
                    diffusion: system.diffusion,
                    given: given_sides(system, b, c),
                    diagonal: &self.diagonal,
                };
                let roles = &system.connectivity.roles;
                local.prepare(system.machine, block, roles, operator, &mut self.room);
            }
        }
    }

    /// The part that each cell's residual has in that of the whole domain, if there is a coarse grid.
    pub(super) fn weights(&self) -> Option<&[f32]> {
        self.is_global.then_some(&self.coarse_weights)
    }

    /// Forms the residuals of all blocks.
    pub(super) fn measure(&mut self, system: &System<impl Closure<C>>, vectors: &mut Vectors<C>) {
        for b in 0..self.locals.len() {
            system.residual(b, vectors, &mut self.undo, &mut self.residual);
        }
    }

    /// Corrects the unknowns once, and writes the corrections to `change` in units of
    /// `vectors.unit`. Returns the largest, which is infinite after an overflow.
    pub(crate) fn sweep(
        &mut self,
        system: &System<impl Closure<C>>,
        vectors: &mut Vectors<C>,
        change: &mut [Buffer<f32>; C],
    ) -> f64 {
        if self.is_global {
            self.measure(system, vectors);
        }
        self.correct(system, vectors, change)
    }

    /// As `sweep`, once the residuals have been measured.
    pub(super) fn correct(
        &mut self,
        system: &System<impl Closure<C>>,
        vectors: &mut Vectors<C>,
        change: &mut [Buffer<f32>; C],
    ) -> f64 {
        let (composite, accumulate, mut size) = (system.composite, self.is_global, 0.0f64);
        for (c, coarse) in self.coarse.iter_mut().enumerate().filter(|_| accumulate) {
            let target = Target {
                x: vectors.x[c],
                unit: vectors.unit,
                change: &mut change[c],
                accumulate: false,
            };
            coarse.correct(
                system.machine,
                composite,
                &system.connectivity.roles,
                [&self.coarse_weights, &self.residual[c]],
                target,
            );
        }
        // The background comes first if it has to smooth the coarse correction. Otherwise it comes
        // last, since its blended cells depend most on the other blocks.
        let others = (0..composite.blocks.len()).filter(|&b| Some(b) != composite.background);
        let [first, last] =
            [accumulate, !accumulate].map(|now| composite.background.filter(|_| now));
        for b in first.into_iter().chain(others).chain(last) {
            for pass in 0..self.locals[b][0].passes() {
                system.residual(b, vectors, &mut self.undo, &mut self.residual);
                let (unit, accumulate) = (vectors.unit, accumulate || pass > 0);
                let arrays = vectors.x.iter_mut().zip(&mut *change);
                let targets = arrays.map(|(x, change)| Target {
                    x,
                    unit,
                    change,
                    accumulate,
                });
                size = size.max(self.correct_block(system, b, pass, targets));
            }
        }
        size
    }

    /// Runs one cycle on each component of block `b`. Returns the largest total correction.
    fn correct_block<'a>(
        &mut self,
        system: &System<impl Closure<C>>,
        b: usize,
        pass: usize,
        mut targets: impl Iterator<Item = Target<'a>>,
    ) -> f64 {
        let (block, locals) = (&system.composite.blocks[b], &mut self.locals[b]);
        if is_turned(system, b)
            && let (Some(axes), [x, y]) = (&mut self.grid_axes, &mut self.residual[..])
            && let (Some(first), Some(second)) = (targets.next(), targets.next())
        {
            return axes.correct(
                (system.machine, block, pass),
                locals,
                [x, y],
                [first, second],
            );
        }
        let (mut size, last) = (0.0f64, distinct(system, b) - 1);
        for (c, (residual, target)) in self.residual.iter_mut().zip(targets).enumerate() {
            let largest =
                locals[c.min(last)].correct(system.machine, &block.layout, pass, residual, target);
            size = size.max(if largest.is_nan() {
                f64::INFINITY
            } else {
                largest
            });
        }
        size
    }
}
