//! How far implicit convection lengthens a step beyond the explicit limit.

use crate::compute::Buffer;
use crate::flow::Inputs;
use crate::flow::setup::Boundary;
use crate::flow::state::State;
use crate::mesh::point::norm;
use crate::overset::{Composite, FIELD};

/// Beyond this factor, the further iterations cost nearly as much as the steps that are saved.
const MOST: f64 = 5.0;
/// A step is lengthened only up to this part of the background's limit. A background that is nearly
/// as fine as the bodies' blocks resolves the flow so well that the error in time is the larger one.
const PART_OF_BACKGROUND: f64 = 0.5;
/// The shear on a body may change by this part in a lengthened step. After a sudden start it falls with
/// the root of the time, so a step is at most a twentieth of the time since then.
const CHANGE_OF_SHEAR: f64 = 0.025;

/// The factor that the meshes allow for the flow of `state`.
pub(super) fn allowed(inputs: Inputs, composite: &Composite, state: &State) -> f64 {
    let rates = state.derived.rates;
    let factor = PART_OF_BACKGROUND * rates.convective / rates.background;
    let is_possible = inputs.setup.has_implicit_convection() && composite.background.is_some();
    match is_possible && factor > 1.0 {
        true => factor.min(MOST),
        false => 1.0,
    }
}

/// The factor that also resolves the loads, with the blocks in place.
///
/// Before the first step nothing says how fast the loads change. While a block moves a host may couple
/// to them, and needs them smooth from step to step. Neither step is lengthened.
pub(super) fn chosen(inputs: Inputs, composite: &Composite, state: &State) -> f64 {
    let most = allowed(inputs, composite, state);
    let is_moving = composite.blocks.iter().any(|block| block.is_moving());
    if most == 1.0 || state.history.last_dt == 0.0 || is_moving {
        return 1.0;
    }
    let longest = CHANGE_OF_SHEAR / rate_of_shear(inputs, composite, state);
    (longest * state.derived.rates.convective).clamp(1.0, most)
}

/// The highest relative rate at which the shear on any body's wall changes, as the three cells beside
/// it show. The difference of two alone stands still for a moment, as a new layer grows over them.
fn rate_of_shear(inputs: Inputs, composite: &Composite, state: &State) -> f64 {
    let (fields, mut highest) = (&state.fields, 0.0f64);
    for (b, block, side) in composite.physical_sides() {
        if block.is_background() || !matches!(inputs.setup.side(b, side), Boundary::Wall { .. }) {
            continue;
        }
        let (layout, mut change, mut shear) = (&block.layout, 0.0, 0.0);
        let faces = (layout.edges[side as usize].iter()).zip(&block.metrics.edges[side as usize]);
        for (edge, face) in faces {
            let across = |vectors: &[Buffer<f64>; 2]| {
                let [x, y] = vectors.each_ref().map(|all| edge.inside(layout.own(all)));
                let rise = |n: usize| norm([x[n + 1] - x[n], y[n + 1] - y[n]]);
                face.conductance * (rise(0) + rise(1))
            };
            if edge.inside(layout.own(&state.connectivity.roles)) == [FIELD; 3] {
                change += across(&fields.acceleration);
                shear += across(&fields.velocity);
            }
        }
        // A wall without any shear gives NaN, which `max` passes over.
        highest = highest.max(change / shear);
    }
    highest
}
