//! The iteration on a composite system, and when to stop it.

use super::anderson::Anderson;
use super::coarse::Coarse;
use super::local::{BEST_RATE, Local, MILD_RATE, Operator, Target, WORST_RATE};
use super::system::{Closure, System, Vectors};
use crate::compute::{Buffer, Doubles, Out};
use crate::error::{Result, fail, try_list, try_vec};
use crate::mesh::Side;
use crate::mesh::block::Beyond;
use crate::overset::Composite;

/// Relative corrections this small are round-off.
const ROUND_OFF: f64 = 1e-14;
/// What the first iteration leaves of an error in the pressure, at worst.
const FIRST_RATE: f64 = 0.4;

/// The most iterations that are spent on accuracy nobody asked for.
const POLISH: usize = 12;

/// When an iteration is over.
#[derive(Clone, Copy)]
pub(crate) struct Accuracy {
    /// The estimated error must fall below `tolerance` times `scale`, or times the first correction
    /// if that is larger.
    pub tolerance: f64,
    pub scale: f64,
    /// The largest magnitude of the guess, if it is extrapolated from earlier solutions.
    pub guess: f64,
    pub max_iterations: usize,
    /// Whether to go on beyond the tolerance, for as long as that is quick.
    pub polish: bool,
}

/// Solves one kind of system with `C` components, and keeps what can be used again.
pub(crate) struct Elliptic<const C: usize> {
    name: &'static str,
    /// Per block; the background has one for each component, since slip sides tell them apart.
    locals: Vec<Vec<Local>>,
    coarse: Option<Coarse>,
    anderson: Anderson<C>,
    residual: [Buffer<f32>; C],
    change: [Buffer<f32>; C],
    room: [Buffer<f32>; 2],
    saved: Vec<f64>,
    row_sums: Vec<f64>,
}

impl<const C: usize> Elliptic<C> {
    /// A `global` system has no mass term, and needs the coarse correction.
    pub(crate) fn new(name: &'static str, composite: &Composite, global: bool) -> Result<Self> {
        let layouts = || composite.blocks.iter().map(|block| &block.layout);
        let locals = composite.blocks.iter().map(|block| {
            (0..if block.is_background() { C } else { 1 })
                .map(|_| Local::new(&block.layout))
                .collect()
        });
        Ok(Self {
            name,
            locals: locals.collect::<Result<_>>()?,
            coarse: if global {
                Coarse::new(composite)?
            } else {
                None
            },
            anderson: Anderson::new(composite.len)?,
            residual: Buffer::several(composite.len)?,
            change: Buffer::several(composite.len)?,
            room: Buffer::several(composite.len)?,
            saved: try_list(
                layouts()
                    .map(|layout| 2 * C * (layout.cells[0] + layout.cells[1]))
                    .max()
                    .unwrap_or(0),
            )?,
            row_sums: try_vec(
                0.0,
                2 * layouts().map(|layout| layout.cells[1]).max().unwrap_or(0),
            )?,
        })
    }

    /// Adapts the preconditioner to `system`. It also serves for systems close to this one.
    pub(crate) fn prepare<B: Closure<C>>(&mut self, system: &System<B>) {
        let blocks = &system.composite.blocks;
        let given = |b: usize, c: usize| {
            Side::ALL.map(|side| {
                blocks[b].beyond[side as usize] == Beyond::Nothing
                    && system.closure.is_given(b, side, c)
            })
        };
        for (b, locals) in self.locals.iter_mut().enumerate() {
            for (c, local) in locals.iter_mut().enumerate() {
                let operator = Operator {
                    mass: system.mass,
                    diffusion: system.diffusion,
                    given: given(b, c),
                    diagonal: &[],
                };
                let roles = &system.connectivity.roles;
                local.prepare(system.machine, &blocks[b], roles, operator, &mut self.room);
            }
        }
        if let Some(coarse) = &mut self.coarse {
            let (mass, diffusion) = (system.mass, system.diffusion);
            coarse.prepare(system.machine, system.composite, mass, diffusion, |b| {
                given(b, 0)
            });
        }
    }

    /// Solves from the guess in `x`, fills its fringe, and returns the number of iterations. If the
    /// system is singular, the solution has zero mean and a uniform source absorbs any imbalance.
    pub(crate) fn solve<B: Closure<C>>(
        &mut self,
        system: &System<B>,
        x: [&mut [f64]; C],
        source: [&mut [f64]; C],
        accuracy: Accuracy,
    ) -> Result<usize> {
        let blocks = &system.composite.blocks;
        let is_anchored = |b: usize| {
            blocks[b]
                .physical_sides()
                .any(|side| system.closure.is_given(b, side, 0))
        };
        let singular = system.mass == 0.0 && !(0..blocks.len()).any(is_anchored);

        let mut saved = std::mem::take(&mut self.saved);
        let unit = if accuracy.scale > 0.0 {
            accuracy.scale
        } else {
            1.0
        };
        let mut vectors = Vectors {
            x,
            source,
            unit,
            offset: 0.0,
            saved: &mut saved,
        };
        let outcome = self.iterate(system, &mut vectors, accuracy, singular);
        for x in vectors.x {
            if singular {
                self.remove_mean(system, x);
            }
            (0..blocks.len()).for_each(|b| {
                system
                    .fringe
                    .fill_block(system.composite, b, system.jumps, x)
            });
        }
        self.saved = saved;
        outcome
    }

    fn iterate<B: Closure<C>>(
        &mut self,
        system: &System<B>,
        vectors: &mut Vectors<C>,
        accuracy: Accuracy,
        singular: bool,
    ) -> Result<usize> {
        self.anderson.restart();
        let expected = (system.mass > 0.0).then(|| {
            self.locals
                .iter()
                .flatten()
                .map(Local::expected_rate)
                .fold(0.0, f64::max)
        });
        let (mut first, mut previous, mut error) = (0.0, 0.0, 0.0);
        for iteration in 1..=accuracy.max_iterations {
            let size = self.sweep(system, vectors, singular);
            if !size.is_finite() {
                fail!(
                    Diverged,
                    "the {} overflowed; restore an earlier state and take shorter steps, and check the magnitudes of the inputs",
                    self.name
                );
            }
            first = if iteration == 1 { size } else { first };
            let scale = f64::max(first, accuracy.scale / vectors.unit);
            let rate = match iteration {
                // Each solution is the next one's guess, so a single iteration can let an error grow
                // from step to step. It will do only while it is a small amendment to a real signal.
                1 => expected.unwrap_or(if size * vectors.unit < 0.2 * accuracy.guess {
                    FIRST_RATE
                } else {
                    1.0
                }),
                _ => (size / previous)
                    .max((size / first).powf(1.0 / (iteration - 1) as f64))
                    .clamp(BEST_RATE, WORST_RATE),
            };
            error = size * rate / (1.0 - rate) / scale;
            let polishing = accuracy.polish
                && iteration < POLISH.min(accuracy.max_iterations)
                && size > ROUND_OFF * scale;
            let done = size == 0.0
                || (error <= accuracy.tolerance && !polishing)
                || (iteration > 1 && size <= ROUND_OFF * scale);
            if iteration > 2 || expected.is_none_or(|rate| rate > MILD_RATE) {
                self.anderson.mix(
                    system.machine,
                    &mut vectors.x,
                    &self.change,
                    vectors.unit,
                    done,
                );
            }
            if done {
                return Ok(iteration);
            }
            previous = size;
        }
        fail!(
            NotConverged,
            "the {} did not converge in {} iterations: the relative error is about {error:.1e} against a tolerance of {:.1e}, largest in {}; allow more iterations, or improve the mesh or the overlap there",
            self.name,
            accuracy.max_iterations,
            accuracy.tolerance,
            self.worst_cell(system.composite)
        );
    }

    /// One iteration. Returns its largest correction, in units of `vectors.unit`.
    fn sweep<B: Closure<C>>(
        &mut self,
        system: &System<B>,
        vectors: &mut Vectors<C>,
        singular: bool,
    ) -> f64 {
        let (composite, unit) = (system.composite, vectors.unit);
        if self.coarse.is_some() || singular {
            (0..composite.blocks.len())
                .for_each(|b| system.residual(b, vectors, &mut self.residual));
        }
        if singular {
            self.balance(system, vectors);
        }
        if let Some(coarse) = &mut self.coarse {
            let target = Target {
                x: vectors.x[0],
                unit,
                change: &mut self.change[0],
                accumulate: false,
            };
            coarse.correct(
                system.machine,
                composite,
                system.connectivity,
                &self.residual[0],
                target,
            );
        }
        let mut size = 0.0f64;
        let others = (0..composite.blocks.len()).filter(|&b| Some(b) != composite.background);
        for b in composite.background.into_iter().chain(others) {
            let locals = &mut self.locals[b];
            for pass in 0..locals[0].passes() {
                system.residual(b, vectors, &mut self.residual);
                for c in 0..C {
                    let accumulate = self.coarse.is_some() || pass > 0;
                    let target = Target {
                        x: vectors.x[c],
                        unit,
                        change: &mut self.change[c],
                        accumulate,
                    };
                    let which = c.min(locals.len() - 1);
                    let largest = locals[which].correct(
                        system.machine,
                        &composite.blocks[b].layout,
                        pass,
                        &mut self.residual[c],
                        target,
                    );
                    size = if largest.is_nan() {
                        f64::INFINITY
                    } else {
                        size.max(largest)
                    };
                }
            }
        }
        size
    }

    /// The sum of `term(block, k)` over all cells, weighted by their shares, per unit area.
    #[inline(always)]
    fn mean<B, T: Fn(usize) -> Doubles + Sync + Copy>(
        row_sums: &mut [f64],
        system: &System<B>,
        term: impl Fn(usize) -> T,
    ) -> f64 {
        let (mut total, mut area) = (0.0, 0.0);
        for (b, block) in system.composite.blocks.iter().enumerate() {
            let (layout, term, sums) = (&block.layout, term(b), Out::new(row_sums));
            let (shares, volume) = (
                layout.view(&system.connectivity.shares),
                layout.view(&block.metrics.volume),
            );
            // SAFETY: `layout` made the views and the indices, and bands do not overlap.
            layout.bands(
                system.machine,
                #[inline(always)]
                move |rows| unsafe {
                    for j in rows {
                        let mut sum = [Doubles::zero(); 2];
                        layout.vectors::<8>(
                            j..j + 1,
                            #[inline(always)]
                            |k| {
                                let share = shares.at(k).widen();
                                sum = [sum[0] + share * term(k), sum[1] + share * volume.at(k)];
                            },
                        );
                        sums.part(2 * j, 2)
                            .copy_from_slice(&[sum[0].sum(), sum[1].sum()]);
                    }
                },
            );
            for row in row_sums[..2 * layout.cells[1]].chunks_exact(2) {
                (total, area) = (total + row[0], area + row[1]);
            }
        }
        total / area
    }

    /// Moves the mean of the residual into the uniform source: the bordered system's extra unknown.
    fn balance<B>(&mut self, system: &System<B>, vectors: &mut Vectors<C>) {
        let mean = Self::mean(&mut self.row_sums, system, |b| {
            let residual = system.composite.blocks[b].layout.view(&self.residual[0]);
            // SAFETY: `mean` passes cells of block `b`.
            #[inline(always)]
            move |k| unsafe { residual.at(k).widen() }
        });
        vectors.offset -= mean * vectors.unit * system.diffusion;
        for block in &system.composite.blocks {
            let layout = &block.layout;
            let (residual, volume) = (
                layout.out(&mut self.residual[0]),
                layout.view(&block.metrics.volume),
            );
            // SAFETY: `layout` made the views and the indices. Only cells with a share are read.
            layout.each_vector(
                system.machine,
                #[inline(always)]
                move |k| unsafe {
                    residual.put::<8>(k, residual.at(k) - (volume.at(k) * mean).narrow());
                },
            );
        }
    }

    fn remove_mean<B>(&mut self, system: &System<B>, x: &mut [f64]) {
        let mean = Self::mean(&mut self.row_sums, system, |b| {
            let block = &system.composite.blocks[b];
            let (x, volume) = (
                block.layout.view(x),
                block.layout.view(&block.metrics.volume),
            );
            // SAFETY: `mean` passes cells of block `b`.
            #[inline(always)]
            move |k| unsafe { x.at(k) * volume.at(k) }
        });
        for block in &system.composite.blocks {
            let (x, roles) = (
                block.layout.out(x),
                block.layout.view(&system.connectivity.roles),
            );
            // SAFETY: `layout` made the views and the indices.
            block.layout.each_vector(
                system.machine,
                #[inline(always)]
                move |k| unsafe {
                    x.put::<8>(
                        k,
                        crate::overset::is_field(roles.at(k)).keep(x.at(k) - mean),
                    );
                },
            );
        }
    }

    fn worst_cell(&self, composite: &Composite) -> String {
        let cells = composite
            .blocks
            .iter()
            .enumerate()
            .flat_map(|(b, block)| block.layout.indices().map(move |k| (b, k)));
        let size = |&(b, k): &(usize, usize)| {
            self.change
                .iter()
                .map(|change| change[composite.blocks[b].layout.offset + k].abs())
                .sum::<f32>()
        };
        let (b, k) = cells
            .max_by(|a, b| size(a).total_cmp(&size(b)))
            .unwrap_or_default();
        format!("block {b}, {}", composite.blocks[b].describe(k))
    }
}
