//! The part of convection that is implicit, in cells that are too small for the step.
//!
//! In a cell for which the step is `r` times the explicit limit, `1 / r^2` of convection stays
//! explicit, and the rest joins the implicit terms of `tableau.rs`. With that power von Neumann's
//! analysis finds every step stable, at any cell Peclet number; with `1 / r` it does not. The shares
//! depend on the old state and the step's length alone, and continuously. The background has none.
//!
//! The implicit part is taken from the latest iterate of the coupled iteration, whose corrections of
//! velocity and pressure allow for it by first-order upwinding and central differences.

use super::tableau::Step;
use crate::compute::{Buffer, Cells, Doubles, Input, Lanes, Machine, try_vec};
use crate::error::Result;
use crate::flow::geometry::Geometry;
use crate::mesh::block::Block;
use crate::mesh::layout::Layout;
use crate::operators::convection::with_convection;
use crate::overset::{Composite, is_field};
use std::ops::Range;

/// Jacobi's sweeps carry a correction one cell downstream each.
const SWEEPS: usize = 4;
/// Upwinding damps short waves that the scheme's own flux does not see, so it gets this part of the flux.
const UPWINDED: f64 = 0.75;
/// Through both stages, a change of the pressure acts from about this many times as far upstream as
/// one stage carries the fluid. It is 1.56 for long waves, and 2.3 for short ones.
const PRESSURE_LEAD: f64 = 1.8;

/// Its arrays are touched only in the blocks that need them.
pub(super) struct ImplicitConvection {
    /// For each block, the rows in which some cell has an implicit share.
    rows: Vec<Range<usize>>,
    share: Buffer<f64>,
    /// Along each axis, that share of the signed Courant number of one stage.
    courant: [Buffer<f64>; 2],
    /// Two iterates of a correction of the velocity.
    room: [[Buffer<f32>; 2]; 2],
}

impl ImplicitConvection {
    pub(super) fn new(composite: &Composite) -> Result<Self> {
        let len = composite.len;
        Ok(Self {
            rows: try_vec(0..0, composite.blocks.len())?,
            share: Buffer::new(len)?,
            courant: Buffer::several(len)?,
            room: [Buffer::several(len)?, Buffer::several(len)?],
        })
    }

    /// Finds the shares for `step`. It may move the geometry to the step's start.
    pub(super) fn prepare(&mut self, step: &Step, geometry: &mut Geometry) -> Result<()> {
        self.rows.fill(0..0);
        let is_beyond_limit = step.dt * step.old.derived.rates.convective > 1.0;
        if !(is_beyond_limit && step.inputs.setup.has_implicit_convection()) {
            return Ok(());
        }
        geometry.place(step.inputs, &step.old.placements)?;
        let (composite, [along_i, along_j]) = (&geometry.composite, &mut self.courant);
        let arrays = [&mut self.share, along_i, along_j].map(|all| composite.by_blocks(all));
        composite.each_block(
            step.inputs.machine,
            (&mut self.rows[..], arrays),
            |_, block, (rows, arrays)| {
                if !block.is_background() {
                    *rows = find_shares(step, block, arrays);
                }
            },
        );
        Ok(())
    }

    pub(super) fn is_used(&self) -> bool {
        self.rows.iter().any(|rows| !rows.is_empty())
    }

    /// The implicit shares in block `b`, if it has any.
    pub(super) fn shares(&self, b: usize, block: &Block) -> Option<Input<'_, f64>> {
        (!self.rows[b].is_empty()).then(|| block.layout.read(&self.share))
    }

    /// Adds to a stage's `known` terms the implicit share of the convection of `velocity`, whose
    /// fringe and ghosts must be filled. They lose that share of `old_weight` times the old convection.
    pub(super) fn add(
        &self,
        step: &Step,
        composite: &Composite,
        (velocity, old_weight): (&[Buffer<f64>; 2], f64),
        known: &mut [Buffer<f64>; 2],
    ) {
        let (machine, dt) = (step.inputs.machine, step.implicit_dt());
        composite.each_block(
            machine,
            composite.all_by_blocks(known),
            |b, block, known| {
                let (layout, Some(share)) = (&block.layout, self.shares(b, block)) else {
                    return;
                };
                let old = layout.read_pair(&step.old.derived.convection);
                with_convection(
                    layout.each_cell_in(machine, &self.rows[b]),
                    block,
                    step.viscosity(),
                    layout.read_pair(velocity),
                    known,
                    #[inline(always)]
                    move |k, convected, mut known| {
                        let time = share.at(k) * dt;
                        for c in 0..2 {
                            let rate = convected.acceleration[c] - old[c].at(k) * old_weight;
                            known[c] = known[c] + time.is_positive().keep(rate * time);
                        }
                        (known, [])
                    },
                );
            },
        );
    }

    /// Carries downstream the `change` that a viscous relaxation has just made to `velocity`, in this `unit`.
    pub(super) fn carry_change(
        &mut self,
        (machine, composite): (&Machine, &Composite),
        velocity: &mut [Buffer<f64>; 2],
        change: &mut [Buffer<f32>; 2],
        unit: f64,
    ) {
        let [first, second] = &mut self.room;
        let singles = [change, first, second].map(|pair| composite.all_by_blocks(pair));
        composite.each_block(
            machine,
            (composite.all_by_blocks(velocity), singles),
            |b, block, (velocity, [change, first, second])| {
                let (layout, rows) = (&block.layout, &self.rows[b]);
                if rows.is_empty() {
                    return;
                }
                let (cells, courant) = (
                    layout.each_cell_in(machine, rows),
                    layout.read_pair(&self.courant),
                );
                let source = change.each_ref().map(|values| &**values);
                let carried = solve_upwind((cells, layout), courant, source, [first, second]);
                for ((velocity, change), carried) in velocity.into_iter().zip(change).zip(carried) {
                    let (before, after) = (Input::new(change), Input::new(carried));
                    cells.update(
                        [velocity],
                        #[inline(always)]
                        move |k, [u]| [u + (after.at(k) - before.at(k)).widen() * unit],
                    );
                    cells.update(
                        [change],
                        #[inline(always)]
                        move |k, _| [after.at(k)],
                    );
                }
            },
        );
    }

    /// Shifts the `potential` of a projection upstream, to the pressure that has its effect after
    /// convection. Its fringe and ghosts must be filled.
    pub(super) fn lead_potential(
        &self,
        (machine, composite): (&Machine, &Composite),
        potential: &mut [f64],
        room: &mut [f64],
    ) {
        let arrays = [potential, room].map(|all| composite.by_blocks(all));
        composite.each_block(machine, arrays, |b, block, [potential, led]| {
            let (layout, rows) = (&block.layout, &self.rows[b]);
            let (cells, steps) = (layout.each_cell_in(machine, rows), layout.steps());
            let (courant, values) = (layout.read_pair(&self.courant), Input::new(potential));
            cells.update(
                [&mut *led],
                #[inline(always)]
                move |k, _| {
                    let mut value = values.at(k);
                    for axis in 0..2 {
                        let [low, _, high] = values.line(k - steps[axis], steps[axis]);
                        let lead = courant[axis].at(k) * (0.5 * PRESSURE_LEAD);
                        value = value + lead.abs().is_positive().keep(lead * (high - low));
                    }
                    [value]
                },
            );
            for row in rows.clone().map(|j| layout.row(j)) {
                potential[row.clone()].copy_from_slice(&led[row]);
            }
        });
    }
}

/// The part of convection that is explicit in the cells from `k` on, given their block's `shares`.
#[inline(always)]
pub(super) fn explicit_part(shares: Option<Input<f64>>, k: usize) -> Doubles {
    match shares {
        Some(share) => -share.at(k) + 1.0,
        None => Doubles::splat(1.0),
    }
}

/// Writes the shares and the Courant numbers of a block, and returns the rows that have any.
fn find_shares(step: &Step, block: &Block, [share, i, j]: [&mut [f64]; 3]) -> Range<usize> {
    let (layout, viscosity) = (&block.layout, step.viscosity());
    let (roles, dt, stage_dt) = (
        layout.read(&step.old.connectivity.roles),
        step.dt,
        step.implicit_dt(),
    );
    with_convection(
        layout.each_cell(step.inputs.machine),
        block,
        viscosity,
        layout.read_pair(&step.old.fields.velocity),
        [&mut *share, i, j],
        #[inline(always)]
        move |k, convected, _| {
            let (one, field) = (Doubles::splat(1.0), is_field(roles, k));
            let ratio = (convected.second_order_rate(viscosity) * dt).max(one);
            let share = field.keep(one - one / (ratio * ratio));
            let [i, j] = convected.signed_flux;
            let time = share * stage_dt;
            ([share, field.keep(i * time), field.keep(j * time)], [])
        },
    );
    let has_share = |&j: &usize| share[layout.row(j)].iter().any(|&share| share > 0.0);
    let mut rows = (0..layout.cells[1]).filter(has_share);
    match rows.next() {
        Some(first) => first..rows.next_back().unwrap_or(first) + 1,
        None => 0..0,
    }
}

/// Nearly solves `x + courant . (upwind differences of x) = source` for two components, in one of the
/// two pairs of arrays in `room`.
fn solve_upwind<'a>(
    (cells, layout): (Cells, &Layout),
    courant: [Input<f64>; 2],
    source: [&[f32]; 2],
    mut room: [[&'a mut [f32]; 2]; 2],
) -> [&'a mut [f32]; 2] {
    for (values, source) in room.iter_mut().flatten().zip(source.iter().cycle()) {
        values.copy_from_slice(source);
    }
    let ([mut latest, mut next], steps) = (room, layout.steps());
    let source = source.map(Input::new);
    for _ in 0..SWEEPS {
        latest.iter_mut().for_each(|values| layout.wrap(values));
        let x = latest.each_ref().map(|values| Input::new(values));
        cells.update(
            next.each_mut().map(|values| &mut **values),
            #[inline(always)]
            move |k, _| {
                let (mut sums, mut diagonal) =
                    ([source[0].at(k), source[1].at(k)], Lanes::splat(1.0));
                for axis in 0..2 {
                    let number = (courant[axis].at(k) * UPWINDED).narrow();
                    let [forwards, backwards] =
                        [number.max(Lanes::zero()), (-number).max(Lanes::zero())];
                    for c in 0..2 {
                        let [low, high] = x[c].line(k - steps[axis], 2 * steps[axis]);
                        sums[c] = sums[c] + (forwards * low + backwards * high);
                    }
                    diagonal = diagonal + (forwards + backwards);
                }
                [sums[0] / diagonal, sums[1] / diagonal]
            },
        );
        std::mem::swap(&mut latest, &mut next);
    }
    latest
}
