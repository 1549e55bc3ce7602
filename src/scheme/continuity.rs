//! The continuity equation at the end of a step, and its residual.
//!
//! Velocity and pressure share the cells' centres, so the wide gradient `G` does not see a
//! chequerboard. A subscale flux `e` on each face answers to what it misses of the compact gradient
//! `C`, and decays at the rate `alpha` at which the flow or viscosity crosses the cell (Codina et
//! al., Comput. Methods Appl. Mech. Eng. 196, 2007; in a steady flow this is Rhie & Chow's term):
//!
//! ```text
//! de/dt = (G p - C p) - alpha e
//! ```
//!
//! A cell's net outflow `m`, of the velocity and the subscale together, is not set to zero at once.
//! Whatever a linear solve or a new assembly had left of it would then enter the pressure divided by
//! dt. It decays at the same rate, and in a blended cell it answers to the interpolated pressure:
//!
//! ```text
//! dm/dt = -alpha m - penalty (p - interpolated p) + the source of conservation.rs
//! ```
//!
//! Both take a backward Euler step. Steady states do not depend on dt.

use super::conservation::Conservation;
use super::convergence::Size;
use super::decay::Decay;
use super::potential::{PressureSystem, pressure_system};
use super::stages::StageMesh;
use super::tableau::Step;
use crate::compute::{Buffer, Doubles, Lanes};
use crate::error::Result;
use crate::flow::pressure_sides::PressureSides;
use crate::flow::state::Fields;
use crate::flow::velocity_sides::{SOLID_BELOW, VelocitySides};
use crate::linear::Closure;
use crate::mesh::block::Block;
use crate::mesh::immersion::CutFace;
use crate::mesh::metrics::slope_along;
use crate::mesh::point::dot;
use crate::operators::divergence::{at_sides, with_net_outflow};
use crate::operators::ghosts::{self, level};
use crate::operators::{faces::with_faces, laplacian::Laplacian};
use crate::overset::{Composite, FIELD, is_field};

/// The weight of what the wide gradient misses. The flux of fourth order has 4/3 of the compact one's
/// response to a chequerboard, and the projection is made for the compact one.
pub(crate) const SUBSCALE: f64 = 0.75;

/// The pressure, and one block's part of its gradient.
type Slopes<'a> = (&'a [f64], [&'a [f64]; 2]);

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
    /// field cells. Returns the size of the residual, as the pressure that would locally undo it.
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
            |b, block, ([mut gradient, mut subscale], residual)| {
                for values in &mut gradient {
                    // A cell that moves with a wall does not yield to the pressure, so its subscale must.
                    for cut in &block.immersion.cells {
                        values[cut.cell] *= 1.0 - cut.solidity(SOLID_BELOW);
                    }
                    ghosts::extend(block, values);
                }
                let slopes = (pressure, gradient.map(|values| &*values));
                advance_subscale(step, block, slopes, &mut subscale);
                advance_open_subscale(step, &open, b, slopes, &mut subscale);
                correct_cut_subscale(step, block, &mut subscale);
                let subscale = subscale.map(|values| &*values);
                find_residual(step, block, velocity, subscale, residual);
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
        (composite.fold_blocks(machine, residual, finish, Size::with)).unwrap_or_default()
    }
}

/// Here and below, the arrays that are written are the block's own.
fn find_residual(
    step: &Step,
    block: &Block,
    velocity: &[Buffer<f64>; 2],
    subscale: [&[f64]; 2],
    residual: &mut [f64],
) {
    let (layout, laplacian, decay) = (&block.layout, Laplacian::of(block), Decay::of(step));
    let (area, before) = (
        layout.read(&block.metrics.volume),
        layout.read(&step.old.derived.outflow),
    );
    let roles = layout.read(&step.old.connectivity.roles);
    with_net_outflow(
        step.inputs.machine,
        block,
        layout.read_pair(velocity),
        subscale.map(|values| layout.read(values)),
        residual,
        #[inline(always)]
        move |k, outflow| {
            let kept = decay.in_cell(area.at(k), laplacian.diagonal(k)) * decay.inverse_dt;
            (
                is_field(roles, k).keep((before.at(k) * kept - outflow) / area.at(k)),
                [],
            )
        },
    );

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
            let Lanes([time]) =
                decay.in_cell(Lanes([area]), Laplacian::of(block).diagonal(cut.cell));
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
    let (laplacian, decay) = (Laplacian::of(block), Decay::of(step));
    system.machine.run(
        #[inline(always)]
        || {
            for receptor in system.blended(block) {
                let (index, k) = (receptor.index, receptor.index - block.layout.offset);
                let area = block.metrics.volume[k];
                let Lanes([time]) = decay.in_cell(Lanes([area]), laplacian.diagonal(k));
                let excess =
                    pressure[index] - system.receptors.interpolate(receptor, [pressure])[0];
                residual[k] -= time * system.penalty(block, receptor) * excess / area;
            }
        },
    );
}

fn size(step: &Step, block: &Block, residual: &[f64]) -> Size {
    let (layout, laplacian, decay) = (&block.layout, Laplacian::of(block), Decay::of(step));
    let (residual, area) = (layout.read(residual), layout.read(&block.metrics.volume));
    Size::of(
        layout.each_cell(step.inputs.machine),
        layout.read(&step.old.connectivity.weights),
        #[inline(always)]
        move |k| {
            let conductance: Doubles = laplacian.diagonal(k) + f64::MIN_POSITIVE;
            let inertial = residual.at(k) * area.at(k) * decay.inverse_dt / conductance;
            [inertial + residual.at(k) * decay.viscosity]
        },
    )
}

/// The subscale on the inner faces of the field cells, and zero on all others.
fn advance_subscale(
    step: &Step,
    block: &Block,
    (pressure, gradient): Slopes,
    subscale: &mut [&mut [f64]; 2],
) {
    let (layout, decay) = (&block.layout, Decay::of(step));
    let (gradient, pressure) = (
        gradient.map(|values| layout.read(values)),
        layout.read(pressure),
    );
    let roles = layout.read(&step.old.connectivity.roles);
    with_faces!(
        block,
        |faces| for (axis, subscale) in subscale.iter_mut().enumerate() {
            let (faces, across) = (faces[axis], layout.steps()[axis]);
            let before = layout.read(&step.old.fields.subscale[axis]);
            layout.each_face(step.inputs.machine, axis).update(
                [subscale],
                #[inline(always)]
                move |k, _| {
                    let conductance = faces.conductance.at(k);
                    let time = decay.on_face(faces.squared_area(k), conductance);
                    let missed = faces.flux(gradient, k) - faces.gradient_flux(pressure, k);
                    let flux = (before.at(k) * decay.inverse_dt + missed * SUBSCALE) * time;
                    let flux = conductance.is_positive().keep(flux);
                    let beside_field = is_field(roles, k - across).keep(flux);
                    [is_field(roles, k).select(flux, beside_field)]
                },
            );
        }
    )
}

/// Corrects the subscale on the cut faces. It decays as on the whole face, and like a cut cell it
/// keeps only the open part of its last value.
fn correct_cut_subscale(step: &Step, block: &Block, subscale: &mut [&mut [f64]; 2]) {
    let (offset, decay) = (block.layout.offset, Decay::of(step));
    for (axis, faces) in block.metrics.faces.iter().enumerate() {
        for &CutFace { face: k, open, .. } in &block.immersion.faces[axis] {
            let (flux, conductance) = (&mut subscale[axis][k], faces.conductance[k]);
            if *flux != 0.0 && conductance > 0.0 {
                let area = faces.area.each_ref().map(|area| area[k]);
                let squared = dot(area, area);
                let Lanes([taken, whole]) = decay.on_face(
                    Lanes([squared, squared / (open * open)]),
                    Lanes([conductance, conductance / open]),
                );
                let lost = (1.0 - open) * step.old.fields.subscale[axis][offset + k];
                *flux = (*flux / taken - lost * decay.inverse_dt) * whole;
            }
        }
    }
}

/// The subscale on the open sides of block `b`. Where the velocity is given, it is zero.
fn advance_open_subscale(
    step: &Step,
    sides: &PressureSides,
    b: usize,
    (pressure, gradient): Slopes,
    subscale: &mut [&mut [f64]; 2],
) {
    let (block, decay) = (&sides.composite.blocks[b], Decay::of(step));
    let offset = block.layout.offset;
    for side in block
        .physical_sides()
        .filter(|&side| sides.is_given(b, side, 0))
    {
        let given = &sides.given.unwrap_or_default()[sides.composite.faces(b, side)];
        let (axis, closed) = (side.axis(), block.metrics.is_ring(&block.layout, side));
        let faces =
            (block.layout.edges[side as usize].iter()).zip(&block.metrics.edges[side as usize]);
        for (m, (edge, face)) in faces.enumerate() {
            if step.old.connectivity.roles[offset + edge.cell] != FIELD {
                continue;
            }
            let wide = gradient.map(|values| level(edge.inside(values)));
            let [normal] = sides.flux(b, side)(m, [edge.inside(&pressure[offset..])]);
            let compact = normal + face.cross * slope_along(m, given.len(), closed, |m| given[m]);
            let outward = dot(wide, block.frame.turn(face.area)) - compact;
            let missed = if side.is_high() { outward } else { -outward };
            let Lanes([time]) = decay.on_face(
                Lanes([dot(face.area, face.area)]),
                Lanes([face.conductance]),
            );
            let before = step.old.fields.subscale[axis][offset + edge.face];
            subscale[axis][edge.face] = (before * decay.inverse_dt + missed) * time;
        }
    }
}
