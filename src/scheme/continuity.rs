//! The continuity equation at the end of a step, and its residual.
//!
//! Each face passes the flux of the velocity and that of `subscale.rs`, which decays at a rate `alpha`.
//!
//! A cell's net outflow `m`, of the velocity and the subscale together, is not set to zero at once.
//! Whatever a linear solve or a new assembly had left of it would then enter the pressure divided by
//! dt. It decays at the same rate, and in a blended cell it answers to the interpolated pressure:
//!
//! ```text
//! dm/dt = -alpha m - penalty (p - interpolated p) + the source of conservation.rs
//! ```
//!
//! Like the subscale, it takes a backward Euler step. Steady states do not depend on dt.

use super::conservation::Conservation;
use super::convergence::Size;
use super::decay::Decay;
use super::potential::{PressureSystem, pressure_system};
use super::stages::StageMesh;
use super::subscale::{self, FaceFluxes, Slopes, Subscale};
use super::tableau::Step;
use crate::compute::{Buffer, Doubles, Lanes};
use crate::error::Result;
use crate::flow::state::Fields;
use crate::flow::velocity_sides::{SOLID_BELOW, VelocitySides};
use crate::mesh::block::Block;
use crate::operators::cells::{CellMetrics, diagonal, with_alignment};
use crate::operators::faces::BlockFaces;
use crate::operators::{divergence::at_sides, ghosts};
use crate::overset::{Composite, FIELD, is_field};

pub(super) struct Continuity {
    /// The net inflow that each cell lacks, over its area.
    pub residual: Buffer<f64>,
    pub conservation: Conservation,
}

impl Continuity {
    pub(super) fn new(composite: &Composite) -> Result<Self> {
        Ok(Self {
            residual: Buffer::new(composite.len)?,
            conservation: Conservation::new(composite),
        })
    }

    /// Finds the subscale of `new` and the residual, given the `gradient` of its pressure in the
    /// field cells. Returns the size of the residual, as the pressure that would undo it in a cell or
    /// in an enclosure.
    pub(super) fn measure(
        &mut self,
        step: &Step,
        composite: &Composite,
        mesh: &StageMesh,
        gradient: &mut [Buffer<f64>; 2],
        new: &mut Fields,
    ) -> Size {
        let (machine, connectivity) = (step.inputs.machine, &step.old.connectivity);
        mesh.receptors.fill_pair(machine, gradient);
        let setup = step.inputs.setup;
        let (open, walls) = (
            mesh.pressure_sides(setup, composite),
            mesh.velocity_sides(setup, composite),
        );
        let (pressure, velocity) = (&*new.pressure, &new.velocity);
        let system = pressure_system(step.inputs, composite, connectivity, &mesh.receptors);
        let [gradient, subscale] =
            [gradient, &mut new.subscale].map(|pair| composite.all_by_blocks(pair));
        let outputs = (
            [gradient, subscale],
            composite.by_blocks(&mut self.residual),
        );
        composite.each_block(
            machine,
            outputs,
            |b, block, ([mut gradient, subscale], residual)| {
                for values in &mut gradient {
                    // A cell that moves with a wall does not yield to the pressure, so its subscale must.
                    for cut in &block.immersion.cells {
                        values[cut.cell] *= 1.0 - cut.solidity(SOLID_BELOW);
                    }
                    ghosts::extend(block, values);
                }
                let slopes = (pressure, gradient.map(|values| &*values));
                let roles = block.layout.own(&connectivity.roles);
                let mut fluxes = FaceFluxes {
                    subscale,
                    residual,
                    roles,
                };
                find_residual(step, block, velocity, slopes, &mut fluxes);
                subscale::on_open_sides(step, &open, b, slopes, &mut fluxes);
                subscale::on_cut_faces(step, block, &mut fluxes);
                add_immersed_walls(step, &walls, b, residual);
                add_penalties(step, &system, block, pressure, residual);
            },
        );
        (self.conservation).enforce(step, composite, new, &mut self.residual);
        // What the boundaries of a closed domain fail to balance is spread evenly over it.
        let mean =
            (!setup.has_outflow()).then(|| connectivity.mean(machine, composite, &self.residual));
        let finish = |_, block: &Block, residual: &mut [f64]| {
            let (layout, roles) = (&block.layout, block.layout.read(&connectivity.roles));
            if let Some(mean) = mean {
                layout.each_cell(machine).update(
                    [residual],
                    #[inline(always)]
                    move |k, [residual]| [is_field(roles, k).keep(residual - mean)],
                );
            }
            // A penalty makes a cell that much stiffer, and its residual that much easier to undo.
            for receptor in system.blended(block) {
                residual[receptor.index - layout.offset] /= 1.0 + receptor.penalty;
            }
            size(step, block, residual)
        };
        let residual = composite.by_blocks(&mut self.residual);
        let in_cells = composite.fold_blocks(machine, residual, finish, Size::with);
        let leak = self.conservation.largest_leak(mean.unwrap_or(0.0));
        (in_cells.unwrap_or_default()).at_least(pressure_of_leak(step, composite, leak))
    }
}

/// A leak is spread so thinly that no cell shows it, but the pressure must drive all of it through the
/// domain. The factor is that of a source midway along a duct with open ends: a quarter of its length
/// over its width. That serves an open square too, where it is a half.
fn pressure_of_leak(step: &Step, composite: &Composite, leak: f64) -> f64 {
    leak * step.resistance() * composite.diameter().powi(2) / (4.0 * step.old.derived.area)
}

/// Writes the subscale of the inner faces and the residual, in one pass over the block's coefficients.
/// Here and below, the arrays that are written are the block's own.
fn find_residual(
    step: &Step,
    block: &Block,
    velocity: &[Buffer<f64>; 2],
    slopes: Slopes,
    FaceFluxes {
        subscale: [along_i, along_j],
        residual,
        ..
    }: &mut FaceFluxes,
) {
    let (layout, decay) = (&block.layout, Decay::of(step));
    let before = layout.read(&step.old.derived.outflow);
    let (roles, machine) = (
        layout.read(&step.old.connectivity.roles),
        step.inputs.machine,
    );
    let (flow, subscale) = (
        layout.read_pair(velocity),
        Subscale::new(step, block, slopes),
    );
    let rows = layout.cells[1];
    with_alignment!(block, |ALIGNED| {
        let (faces, metrics) = (
            BlockFaces::<ALIGNED>::of(block),
            CellMetrics::<ALIGNED>::of(block),
        );
        // Each cell keeps its low faces. That leaves a column, which this loop includes, and a row.
        layout.each_face(machine, 0).update_from_faces(
            [along_i, along_j, residual],
            #[inline(always)]
            move |axis, k| {
                let extra = subscale.at(&faces.across(axis), axis, k).whole();
                [faces.across(axis).flux(flow, k) + extra, extra]
            },
            #[inline(always)]
            move |k, around, _| {
                let [[[_, west], _], [[_, south], _]] = around.0;
                let area = metrics.volume(k);
                let kept = decay.in_cell(area, metrics.diagonal(k)) * decay.inverse_dt;
                let lacking = (before.at(k) * kept - around.net(0)) / area;
                ([west, south, is_field(roles, k).keep(lacking)], [])
            },
        );
        layout.each_cell_in(machine, &(rows..rows + 1)).update(
            [along_j],
            #[inline(always)]
            move |k, _| [subscale.at(&faces.across(1), 1, k)],
        );
    });
    at_sides(block, &step.old.connectivity.roles, velocity, |k, loss| {
        residual[k] -= loss / block.metrics.volume[k];
    });
}

/// Adds what the walls in the cut cells of block `b` displace. Such a cell keeps only its open
/// part of its last net outflow, since it may have shrunk a thousandfold since.
fn add_immersed_walls(step: &Step, sides: &VelocitySides, b: usize, residual: &mut [f64]) {
    let (block, decay) = (&sides.composite.blocks[b], Decay::of(step));
    for cut in &block.immersion.cells {
        let (index, area) = (
            block.layout.offset + cut.cell,
            block.metrics.volume[cut.cell],
        );
        if step.old.connectivity.roles[index] == FIELD {
            let Lanes([time]) = decay.in_cell(Lanes([area]), Lanes([diagonal(block, cut.cell)]));
            let kept = step.old.derived.outflow[index] * time * decay.inverse_dt;
            residual[cut.cell] -= (sides.swept(b, cut) + (1.0 - cut.open) * kept) / area;
        }
    }
}

fn add_penalties(
    step: &Step,
    system: &PressureSystem,
    block: &Block,
    pressure: &[f64],
    residual: &mut [f64],
) {
    let (metrics, decay) = (CellMetrics::<false>::of(block), Decay::of(step));
    system.machine.run(
        #[inline(always)]
        || {
            for receptor in system.blended(block) {
                let (index, k) = (receptor.index, receptor.index - block.layout.offset);
                let area = block.metrics.volume[k];
                let Lanes([time]) = decay.in_cell(Lanes([area]), metrics.diagonal(k));
                let excess =
                    pressure[index] - system.receptors.interpolate(receptor, [pressure])[0];
                residual[k] -= time * system.penalty(block, receptor) * excess / area;
            }
        },
    );
}

fn size(step: &Step, block: &Block, residual: &[f64]) -> Size {
    let (layout, decay) = (&block.layout, Decay::of(step));
    let residual = layout.read(residual);
    with_alignment!(block, |ALIGNED| {
        let metrics = CellMetrics::<ALIGNED>::of(block);
        Size::of(
            layout.each_cell(step.inputs.machine),
            layout.read(&step.old.connectivity.weights),
            #[inline(always)]
            move |k| {
                let conductance: Doubles = metrics.diagonal(k) + f64::MIN_POSITIVE;
                let inertial = residual.at(k) * metrics.volume(k) * decay.inverse_dt / conductance;
                [inertial + residual.at(k) * decay.viscosity]
            },
        )
    })
}
