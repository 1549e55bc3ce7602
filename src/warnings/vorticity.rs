//! Whether coarse cells smear the vorticity.
//!
//! Upwinding would damp what the cells hardly resolve, at the rate `DISSIPATION |F| (second
//! difference)^2` in each cell. That is compared with what viscosity dissipates. The scheme damps less
//! at moderate Peclet numbers, but its other errors grow with the same measure. Where there are
//! bodies, only the fluid within a body's length of one counts: the far wake is coarse on purpose,
//! and hardly changes the loads.

use super::warning::{Warning, WarningKind};
use crate::flow::setup::Setup;
use crate::flow::state::State;
use crate::mesh::block::Block;
use crate::mesh::point::{Point, dot, sub};
use crate::mesh::pose::Bounds;
use crate::operators::convection::DISSIPATION;
use crate::overset::{Composite, FIELD};

/// Turek and Hron's CFD3 has a share of 4 % with 10 cells a diameter, which is far too few.
/// A cylinder at Re 200 whose loads are within 1 % of their limit has 0.8 %.
const LARGEST_SHARE: f64 = 0.02;

/// The power per unit density that upwinding and the viscosity dissipate in cell `k`.
fn dissipation(block: &Block, state: &State, viscosity: f64, k: usize) -> [f64; 2] {
    let velocity =
        |k: usize| (state.fields.velocity.each_ref()).map(|values| values[block.layout.offset + k]);
    let relative = block
        .frame
        .unturn(sub(velocity(k), block.velocity_in(k, block.centre(k))));
    let (mut numerical, mut viscous) = (0.0, 0.0);
    for (faces, step) in block.metrics.faces.iter().zip(block.layout.steps()) {
        let (before, after) = (
            sub(velocity(k), velocity(k - step)),
            sub(velocity(k + step), velocity(k)),
        );
        let (flux, bend) = (
            dot(relative, [faces.area[0][k], faces.area[1][k]]),
            sub(after, before),
        );
        numerical += DISSIPATION * flux.abs() * dot(bend, bend);
        viscous += viscosity * faces.conductance[k] * dot(before, before);
    }
    [numerical, viscous]
}

/// The box round each body's wall, widened on all sides by the body's length.
fn near_fields(setup: &Setup, composite: &Composite) -> Vec<Bounds> {
    let walls = composite
        .physical_sides()
        .filter(|&(b, block, side)| !block.is_background() && setup.blocks[b].is_wall(side));
    let boxes = walls.map(|(_, block, side)| {
        let faces = block.metrics.edges[side as usize].iter();
        let wall = Bounds::around(faces.map(|face| block.frame.place(face.midpoint)));
        let length = wall.size()[0].max(wall.size()[1]);
        Bounds {
            min: wall.min.map(|x| x - length),
            max: wall.max.map(|x| x + length),
        }
    });
    boxes.collect()
}

pub(super) fn check(setup: &Setup, composite: &Composite, state: &State) -> Option<Warning> {
    let (mut numerical, mut viscous, mut worst) = (0.0, 0.0, (0.0, 0, 0));
    let near_fields = near_fields(setup, composite);
    let is_near = |point: Point| {
        let holds = |near: &Bounds| near.holds(composite.image(point, near.centre()));
        near_fields.is_empty() || near_fields.iter().any(holds)
    };
    for (b, k) in composite.cells() {
        let block = &composite.blocks[b];
        if state.connectivity.roles[block.layout.offset + k] == FIELD && is_near(block.centre(k)) {
            let weight = state.connectivity.weights[block.layout.offset + k];
            let own = dissipation(block, state, setup.kinematic_viscosity(), k)
                .map(|power| weight * power);
            (numerical, viscous) = (numerical + own[0], viscous + own[1]);
            worst = if own[0] > worst.0 {
                (own[0], b, k)
            } else {
                worst
            };
        }
    }
    let (figure, (_, block, k)) = (numerical / (numerical + viscous), worst);
    // Uniform flow dissipates round-off alone.
    let is_uniform = numerical <= 1e-12 * state.derived.speed.powi(3) * composite.diameter();
    (!is_uniform && state.history.last_dt > 0.0 && figure > LARGEST_SHARE).then(|| Warning {
        kind: WarningKind::VorticityLoss,
        block,
        place: composite.blocks[block].centre(k),
        figure,
        limit: LARGEST_SHARE,
    })
}
