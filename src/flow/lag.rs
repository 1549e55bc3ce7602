//! The pressure of moving blocks.
//!
//! Each cell keeps its own pressure as it moves, which suits the flow near a body. But the blocks'
//! pressures then belong to different places, and wherever they meet, that must be made up for.

use super::boundary::PressureSides;
use super::momentum::{outs, views};
use super::state::State;
use super::work::Engine;
use crate::compute::{Buffer, Doubles, Machine};
use crate::mesh::block::Block;
use crate::mesh::point::{Point, add, dot, scale, sub};
use crate::mesh::pose::Frame;
use crate::motion::Placement;
use crate::operators::gradient::gradient;
use crate::overset::is_field;

/// Writes how much the pressure differs between each cell's place at mid-step and at the end, if
/// the block has moved from `start`. With this, a pressure that is linear in space and steady is
/// predicted and reported exactly, however the blocks move through it.
fn find_lag(
    machine: &Machine,
    block: &Block,
    pivot: Point,
    start: Option<&Placement>,
    gradient: &[Buffer<f64>; 2],
    lag: &mut [f64],
) {
    let layout = &block.layout;
    let Some(start) = start else {
        return lag[layout.range()].fill(0.0);
    };
    let (from, to) = (Frame::new(pivot, start.rigid), block.frame);
    let (shift, cos, sin) = (
        scale(0.5, sub(to.place([0.0; 2]), from.place([0.0; 2]))),
        0.5 * (to.cos - from.cos),
        0.5 * (to.sin - from.sin),
    );
    let ([x, y], [along_x, along_y], out) = (
        views(layout, &block.metrics.centres),
        views(layout, gradient),
        layout.out(lag),
    );
    // SAFETY: `layout` made the views and the indices.
    layout.each_vector(
        machine,
        #[inline(always)]
        move |k| unsafe {
            let mut half_way = [Doubles::splat(shift[0]), Doubles::splat(shift[1])];
            if cos != 0.0 || sin != 0.0 {
                half_way = [
                    half_way[0] + (x.at(k) * cos - y.at(k) * sin),
                    half_way[1] + (x.at(k) * sin + y.at(k) * cos),
                ];
            }
            out.put(k, half_way[0] * along_x.at(k) + half_way[1] * along_y.at(k));
        },
    );
    if block.deformation.rates.is_empty() {
        return;
    }
    let ([ni, nj], before, after) = (
        layout.cells,
        start.vertices(&block.grid),
        &block.deformation.vertices,
    );
    for j in 0..nj {
        let edge = |i: usize| {
            let n = j * (ni + 1) + i;
            add(
                sub(after[n], before[n]),
                sub(after[n + ni + 1], before[n + ni + 1]),
            )
        };
        let mut west = edge(0);
        for (i, k) in layout.row(j).map(|k| layout.offset + k).enumerate() {
            let east = edge(i + 1);
            lag[k] += 0.125 * dot(from.turn(add(west, east)), [gradient[0][k], gradient[1][k]]);
            west = east;
        }
    }
}

impl Engine<'_> {
    /// Finds the lags, and for each block that has moved puts the pressure plus its lag in
    /// `work.stage[0]` and the gradient of that in `work.gradient`. `S` is taken on the final mesh,
    /// and would see a pressure that belongs to the mid-step mesh jump at the fringe by O(dt).
    pub(super) fn carry_pressure(&mut self, old: &State, new: &mut State) {
        let work = &mut *self.work;
        let composite = &work.composite;
        let sides = PressureSides {
            setup: self.setup,
            composite,
        };
        let fill = |gradient: &mut [Buffer<f64>; 2]| {
            work.fringe.fill_pair(self.machine, composite, gradient)
        };
        fill(&mut work.gradient);
        let mut changed = false;
        for (b, block) in composite.blocks.iter().enumerate() {
            let moved = !old.placements[b].is_at(&new.placements[b], &block.grid);
            let start = moved.then_some(&old.placements[b]);
            find_lag(
                self.machine,
                block,
                self.setup.blocks[b].pivot,
                start,
                &work.gradient,
                &mut new.lag,
            );
            if !moved {
                continue;
            }
            changed = true;
            let layout = &block.layout;
            let (pressure, lag, carried) = (
                layout.view(&new.pressure),
                layout.view(&new.lag),
                layout.out(&mut work.stage[0]),
            );
            // SAFETY: `layout` made the views and the indices.
            layout.each_vector(
                self.machine,
                #[inline(always)]
                move |k| unsafe { carried.put::<8>(k, pressure.at(k) + lag.at(k)) },
            );
            sides.close(b, &mut work.stage[0], false);
            let (kept, roles) = (
                outs(layout, &mut work.gradient),
                layout.view(&old.connectivity.roles),
            );
            // SAFETY: `layout` made the views, and each vector of cells is visited once.
            gradient(
                self.machine,
                block,
                layout.view(&work.stage[0]),
                #[inline(always)]
                move |k, gradient| unsafe {
                    let field = is_field(roles.at(k));
                    (0..2).for_each(|c| kept[c].put(k, field.keep(gradient[c])));
                    Doubles::zero()
                },
            );
        }
        if changed {
            fill(&mut work.gradient);
        }
    }

    /// The old pressure moves with its cells, and so no longer agrees with its own interpolation.
    /// The increment makes up the difference, for the positions at mid-step where its sum belongs.
    pub(super) fn increment_jumps(&mut self, old: &State, new: &State) {
        let work = &mut *self.work;

        work.jumps.clear();
        work.jumps.extend(
            old.connectivity
                .fringe
                .donors
                .iter()
                .zip(&work.fringe.donors)
                .map(|(before, after)| {
                    let (start, end) = (
                        before.stencil.apply(&new.pressure),
                        after.stencil.apply(&new.pressure),
                    );
                    (start - new.pressure[after.index(&work.composite)]) + 0.5 * (end - start)
                }),
        );
    }
}
