//! The subscale flux on the faces at the end of a step.
//!
//! Velocity and pressure share the cells' centres, so the wide gradient `G` does not see a
//! chequerboard. A subscale flux `e` on each face answers to what it misses of the compact gradient
//! `C`, and decays at the rate `alpha` at which the flow or viscosity crosses the cell (Codina et
//! al., Comput. Methods Appl. Mech. Eng. 196, 2007; in a steady flow this is Rhie & Chow's term):
//!
//! ```text
//! de/dt = (G p - C p) - alpha e
//! ```

use super::decay::Decay;
use super::tableau::Step;
use crate::compute::{Doubles, Input, Lanes};
use crate::flow::pressure_sides::PressureSides;
use crate::linear::Closure;
use crate::mesh::block::Block;
use crate::mesh::immersion::CutFace;
use crate::mesh::metrics::slope_along;
use crate::mesh::point::dot;
use crate::operators::faces::Faces;
use crate::operators::ghosts::level;
use crate::overset::{FIELD, is_field};

/// The weight of what the wide gradient misses. The flux of fourth order has 4/3 of the compact one's
/// response to a chequerboard, and the projection is made for the compact one.
pub(crate) const SUBSCALE: f64 = 0.75;

/// The pressure, and one block's part of its gradient.
pub(super) type Slopes<'a> = (&'a [f64], [&'a [f64]; 2]);

/// What the subscale of one block follows from.
#[derive(Clone, Copy)]
pub(super) struct Subscale<'a> {
    decay: Decay,
    pressure: Input<'a, f64>,
    gradient: [Input<'a, f64>; 2],
    before: [Input<'a, f64>; 2],
    roles: Input<'a, u8>,
}

impl<'a> Subscale<'a> {
    pub(super) fn new(step: &Step<'a>, block: &Block, (pressure, gradient): Slopes<'a>) -> Self {
        let layout = &block.layout;
        Self {
            decay: Decay::of(step),
            pressure: layout.read(pressure),
            gradient: gradient.map(|values| layout.read(values)),
            before: layout.read_pair(&step.old.fields.subscale),
            roles: layout.read(&step.old.connectivity.roles),
        }
    }

    /// Its value on the `faces` across `axis` from `k` on, or zero unless they are inner faces of
    /// field cells.
    #[inline(always)]
    pub(super) fn at<const ALIGNED: bool>(
        &self,
        faces: &Faces<ALIGNED>,
        axis: usize,
        k: usize,
    ) -> Doubles {
        let (decay, conductance) = (self.decay, faces.conductance(k));
        let time = decay.on_face(faces.squared_area(k), conductance);
        let missed = faces.flux(self.gradient, k) - faces.gradient_flux(self.pressure, k);
        let flux = (self.before[axis].at(k) * decay.inverse_dt + missed * SUBSCALE) * time;
        let flux = conductance.is_positive().keep(flux);
        let beside_field = is_field(self.roles, k - faces.across).keep(flux);
        is_field(self.roles, k).select(flux, beside_field)
    }
}

/// One block's subscale, and the residual of continuity that counts it.
pub(super) struct FaceFluxes<'a> {
    pub subscale: [&'a mut [f64]; 2],
    pub residual: &'a mut [f64],
    pub roles: &'a [u8],
}

impl FaceFluxes<'_> {
    /// Gives face `k` across `axis` another `flux`.
    fn replace(&mut self, block: &Block, axis: usize, k: usize, flux: f64) {
        let gain = flux - std::mem::replace(&mut self.subscale[axis][k], flux);
        for (cell, inflow) in [(k, gain), (k - block.layout.steps()[axis], -gain)] {
            if self.roles[cell] == FIELD {
                self.residual[cell] += inflow / block.metrics.volume[cell];
            }
        }
    }
}

/// Corrects the subscale on the cut faces. It decays as on the whole face, and like a cut cell it
/// keeps only the open part of its last value.
pub(super) fn on_cut_faces(step: &Step, block: &Block, fluxes: &mut FaceFluxes) {
    let (offset, decay) = (block.layout.offset, Decay::of(step));
    for (axis, faces) in block.metrics.faces.iter().enumerate() {
        for &CutFace { face: k, open, .. } in &block.immersion.faces[axis] {
            let (flux, conductance) = (fluxes.subscale[axis][k], faces.conductance[k]);
            if flux != 0.0 && conductance > 0.0 {
                let area = faces.area.each_ref().map(|area| area[k]);
                let squared = dot(area, area);
                let Lanes([taken, whole]) = decay.on_face(
                    Lanes([squared, squared / (open * open)]),
                    Lanes([conductance, conductance / open]),
                );
                let lost = (1.0 - open) * step.old.fields.subscale[axis][offset + k];
                fluxes.replace(
                    block,
                    axis,
                    k,
                    (flux / taken - lost * decay.inverse_dt) * whole,
                );
            }
        }
    }
}

/// The subscale on the open sides of block `b`. Where the velocity is given, it is zero.
pub(super) fn on_open_sides(
    step: &Step,
    sides: &PressureSides,
    b: usize,
    (pressure, gradient): Slopes,
    fluxes: &mut FaceFluxes,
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
            fluxes.replace(
                block,
                axis,
                edge.face,
                (before * decay.inverse_dt + missed) * time,
            );
        }
    }
}
