//! Whether fluid enters through an open side as a jet that nothing determines.
//!
//! An open side holds the static pressure, so entering fluid may bring any energy. At high Reynolds
//! numbers a jet that has once formed there lasts, whatever the pressure.

use super::warning::{Warning, WarningKind};
use crate::flow::setup::Setup;
use crate::flow::state::State;
use crate::mesh::point::{dot, norm};
use crate::overset::Composite;

/// The highest speed of Poiseuille's flow is 1.5 times the mean, and that of an eddy which crosses
/// an outlet is less than the speed of the stream beside it.
const LARGEST_RATIO: f64 = 4.0;

pub(super) fn check(setup: &Setup, composite: &Composite, state: &State) -> Option<Warning> {
    let (mut fastest, mut transport, mut length) = (None::<(f64, usize, usize)>, 0.0, 0.0);
    let sides = composite.physical_sides();
    for (b, block, side) in sides.filter(|&(b, _, side)| setup.side(b, side).is_outflow()) {
        let faces =
            (block.layout.edges[side as usize].iter()).zip(&block.metrics.edges[side as usize]);
        for (edge, face) in faces {
            let index = block.layout.offset + edge.cell;
            let velocity = state.fields.velocity.each_ref().map(|values| values[index]);
            let wet = state.connectivity.weights[index] * norm(face.area);
            let inward = -dot(velocity, block.frame.turn(face.area)) / norm(face.area);
            (transport, length) = (transport + wet * norm(velocity), length + wet);
            // Viscosity damps what crosses a cell more slowly than it diffuses.
            let damped = 2.0 * setup.kinematic_viscosity() * face.conductance / norm(face.area);
            if wet > 0.0 && inward > fastest.map_or(0.0, |(speed, ..)| speed).max(damped) {
                fastest = Some((inward, b, edge.cell));
            }
        }
    }
    let (speed, block, cell) = fastest?;
    let figure = speed * length / transport;
    (figure > LARGEST_RATIO).then(|| Warning {
        kind: WarningKind::EnteringJet,
        block,
        place: composite.blocks[block].centre(cell),
        figure,
        limit: LARGEST_RATIO,
    })
}
