//! The loads on the background's walls where a body's block is solved in their cells' place.

use super::face_load::{FaceLoad, Load};
use super::loads::Instant;
use super::setup::{Boundary, Setup};
use crate::mesh::point::{add, norm, scale, sub};
use crate::overset::{Composite, Connectivity};

/// Sums over the cut cells on one face, by their weights.
#[derive(Clone, Copy, Default)]
struct Sums {
    length: f64,
    pressure: f64,
    friction: [f64; 2],
}

/// Gives each face the mean of the stresses that its own cell and the cut cells on it find.
pub(super) fn share_loads(
    setup: &Setup,
    composite: &Composite,
    connectivity: &Connectivity,
    flow: Instant,
    loads: &mut [FaceLoad],
) {
    let Some(b) = composite.background.filter(|_| composite.contact.is_some()) else {
        return;
    };
    let mut sums = vec![Sums::default(); loads.len()];
    for block in &composite.blocks {
        for cut in block
            .immersion
            .cells
            .iter()
            .filter(|cut| cut.foot.block == b)
        {
            let (index, foot) = (block.layout.offset + cut.cell, &cut.foot);
            let velocity = flow.velocity.each_ref().map(|values| values[index]);
            let mut slip = sub(velocity, composite.at_foot(&flow.boundary.velocity, foot));
            slip[foot.side.axis()] = 0.0;
            let grips = f64::from(setup.side(b, foot.side) != Boundary::Slip);
            let friction = scale(grips * setup.kinematic_viscosity() * cut.conductance, slip);
            let length = block.frame.turn(cut.wall_area)[foot.side.axis()].abs();
            for (m, share) in foot.faces.into_iter().zip([1.0 - foot.share, foot.share]) {
                let weight = share * connectivity.weights[index];
                let sum = &mut sums[composite.faces(b, foot.side).start + m];
                sum.length += weight * length;
                sum.pressure += weight * length * flow.pressure[index];
                sum.friction = add(sum.friction, scale(weight, friction));
            }
        }
    }
    let background = &composite.blocks[b];
    for side in setup.blocks[b].wall_sides() {
        let faces = (background.metrics.edges[side as usize].iter()).zip(composite.faces(b, side));
        for (face, n) in faces.filter(|&(_, n)| sums[n].length > 0.0) {
            let (sum, own, known) = (
                sums[n],
                loads[n],
                flow.boundary.hydrostatic.at(face.midpoint),
            );
            let is_solved = own.pressure != 0.0 || own.traction != [0.0; 2];
            let rest = f64::from(is_solved) * (norm(face.area) - sum.length).max(0.0);
            let pressure =
                known + (sum.pressure + rest * (own.pressure - known)) / (sum.length + rest);
            let traction = scale(
                1.0 / (sum.length + rest),
                add(sum.friction, scale(rest, own.traction)),
            );
            let arm = sub(face.midpoint, setup.blocks[b].pivot);
            loads[n] = FaceLoad {
                pressure,
                traction,
                of_pressure: Load::at(arm, scale(pressure, face.area)),
                of_viscosity: Load::at(arm, scale(norm(face.area), traction)),
            };
        }
    }
}
