//! One block's share of the Schwarz method. All arrays here are the block's own.

use super::correction::Target;
use super::grid_axes::GridAxes;
use super::local::{Local, Operator, rounded};
use super::system::{Closure, Exchange, System, Vectors, penalty};
use crate::compute::try_list;
use crate::error::Result;
use crate::mesh::Side;
use crate::mesh::block::{Beyond, Block};
use crate::overset::Composite;

pub(super) struct BlockSolver<const C: usize> {
    /// One for each component. Unless slip sides tell the components apart, the first serves for all.
    locals: Vec<Local>,
    pub exchange: Exchange<C>,
    /// What the block has on its diagonal besides mass and diffusion.
    diagonal: Vec<(u32, f32)>,
    /// Only for vectors, and not for the background.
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
pub(super) fn is_turned<const C: usize>(system: &System<impl Closure<C>>, b: usize) -> bool {
    distinct(system, b) > 1 && !system.composite.blocks[b].is_background()
}

impl<const C: usize> BlockSolver<C> {
    pub(super) fn new(composite: &Composite, block: &Block) -> Result<Self> {
        let (layout, may_turn) = (&block.layout, C == 2 && !block.is_background());
        Ok(Self {
            locals: (0..C).map(|_| Local::new(layout)).collect::<Result<_>>()?,
            exchange: Exchange::new(composite, block)?,
            diagonal: try_list(2 * layout.count())?,
            grid_axes: may_turn.then(|| GridAxes::new(layout)).transpose()?,
        })
    }

    /// How many cycles one correction takes, each on a residual of its own.
    pub(super) fn passes(&self) -> usize {
        self.locals[0].passes()
    }

    /// Adapts the hierarchies to block `b` of `system`.
    pub(super) fn prepare(
        &mut self,
        system: &System<impl Closure<C>>,
        b: usize,
        mut room: [&mut [f32]; 2],
    ) {
        let (block, mass, diffusion) = (&system.composite.blocks[b], system.mass, system.diffusion);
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
        for (c, local) in self.locals.iter_mut().enumerate().take(distinct(system, b)) {
            let operator = Operator {
                mass,
                diffusion,
                given: given_sides(system, b, c),
                diagonal: &self.diagonal,
            };
            local.prepare(
                system.machine,
                block,
                &system.connectivity.roles,
                operator,
                &mut room,
            );
        }
    }

    /// Forms the `residual` with the values that were received, and runs one cycle on each component.
    /// Adds to `change` or replaces it, and returns its largest entry.
    pub(super) fn correct(
        &mut self,
        (system, b, pass): (&System<impl Closure<C>>, usize, usize),
        mut vectors: Vectors<C>,
        [mut residual, change]: [[&mut [f32]; C]; 2],
        accumulate: bool,
    ) -> f64 {
        system.residual(b, &mut vectors, &mut self.exchange, &mut residual);
        let (block, unit) = (&system.composite.blocks[b], vectors.unit);
        let mut targets = (vectors.x.into_iter().zip(change)).map(|(x, change)| Target {
            x,
            unit,
            change,
            accumulate,
        });
        if is_turned(system, b)
            && let (Some(axes), [x, y]) = (&mut self.grid_axes, &mut residual[..])
            && let (Some(first), Some(second)) = (targets.next(), targets.next())
        {
            let place = (system.machine, block, pass);
            return axes.correct(place, &mut self.locals, [x, y], [first, second]);
        }
        let (mut size, last) = (0.0f64, distinct(system, b) - 1);
        for (c, (residual, target)) in residual.into_iter().zip(targets).enumerate() {
            let local = &mut self.locals[c.min(last)];
            let largest = local.correct(system.machine, &block.layout, pass, residual, target);
            size = size.max(if largest.is_nan() {
                f64::INFINITY
            } else {
                largest
            });
        }
        size
    }
}
