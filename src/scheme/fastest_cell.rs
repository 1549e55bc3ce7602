//! Where a flow is closest to instability, for messages.

use crate::flow::state::State;
use crate::mesh::point::dot;
use crate::overset::{Composite, FIELD};

/// Names the field cell whose fluid crosses it soonest.
pub(crate) fn fastest_cell(composite: &Composite, state: &State) -> String {
    composite.describe_largest(|block, index| {
        let k = index - block.layout.offset;
        let mesh = block.velocity_in(k, block.centre(k));
        let relative = [0, 1].map(|c| state.fields.velocity[c][index] - mesh[c]);
        let relative = block.frame.unturn(relative);
        let faces = block.metrics.faces.iter();
        let fluxes = faces.map(|faces| dot(relative, [faces.area[0][k], faces.area[1][k]]).abs());
        match state.connectivity.roles[index] {
            FIELD => fluxes.sum::<f64>() / block.metrics.volume[k],
            _ => 0.0,
        }
    })
}
