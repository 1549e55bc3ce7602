//! The force of the fluid on each wall face.

use super::boundary_values::BoundaryValues;
use super::face_load::{FaceLoad, Load};
use super::setup::{Boundary, Setup};
use super::velocity_side::VelocitySide;
use super::velocity_sides::VelocitySides;
use super::{Inputs, floors, joints, lubrication};
use crate::compute::Buffer;
use crate::mesh::point::{Point, add, cross, dot, norm, perp, scale, sub};
use crate::operators::ghosts::face_value;
use crate::overset::{Composite, Connectivity, FIELD};
use crate::tracing::Real;

/// The flow at one time, on the blocks as they are placed.
#[derive(Clone, Copy)]
pub(crate) struct Instant<'a> {
    pub velocity: &'a [Buffer<f64>; 2],
    /// The dynamic pressure, with its ghosts filled.
    pub pressure: &'a [f64],
    pub boundary: &'a BoundaryValues,
}

/// `grad u + grad u^T` on a wall's `normal` into the fluid.
///
/// The velocity's `change` over a step `along` the wall gives, by continuity, the transposed gradient.
/// Its slope `across` the wall is the scheme's own, so that the load is the momentum that the fluid
/// loses; beside a sharp corner, where the stress is singular, no other converges as fast. A slip wall
/// has none, and no shear.
#[inline(always)]
pub(crate) fn wall_strain<T: Real>(
    normal: [T; 2],
    [along, change]: [[T; 2]; 2],
    across: Option<[T; 2]>,
) -> [T; 2] {
    let tangent = scale(-1.0, perp(normal));
    let change = scale(dot(along, along).recip(), change);
    let (shear, strain) = match across {
        Some(across) => (
            cross(along, change) + dot(across, tangent),
            dot(across, normal),
        ),
        None => (0.0.into(), -dot(along, change)),
    };
    add(
        scale(shear, tangent),
        scale(strain - dot(along, change), normal),
    )
}

/// The viscous traction on face `m`, from the block's own `velocity`.
#[inline(always)]
fn traction(side: &VelocitySide, velocity: [&[f64]; 2], m: usize) -> Point {
    let (block, faces) = (side.block, side.faces);
    let inside = |m: usize| side.inside(m, velocity);
    let inverse = 1.0 / norm(faces[m].area);
    let normal = block.frame.turn(scale(-inverse, faces[m].area));
    let is_slip = side.boundary == Boundary::Slip;
    let along = block.frame.turn(side.slope(m, |m| faces[m].midpoint));
    let change = match is_slip {
        true => side.slope(m, |m| side.value(m, inside(m))),
        false => side.slope(m, |m| side.given[m]),
    };
    let across = (!is_slip).then(|| scale(-inverse, side.gradient_flux(m, inside(m))));
    scale(side.viscosity, wall_strain(normal, [along, change], across))
}

/// Writes the load on every wall face. Where two blocks share a wall, each bears its weight's part.
pub(crate) fn measure(
    Inputs { machine, setup, .. }: Inputs,
    composite: &Composite,
    connectivity: &Connectivity,
    flow: Instant,
    loads: &mut [FaceLoad],
) {
    let given = &flow.boundary.velocity;
    let sides = VelocitySides {
        setup,
        composite,
        given,
    };
    composite.each_block(
        machine,
        composite.faces_by_blocks(loads),
        |b, block, mut rest| {
            rest.fill(FaceLoad::default());
            for side in block.physical_sides() {
                let loads;
                (loads, rest) = rest.split_at_mut(composite.faces(b, side).len());
                let (owner, its_side) = setup.owner(b, side);
                if setup.blocks[owner].is_wall(its_side) {
                    measure_wall(
                        setup.blocks[b].pivot,
                        &sides.side(b, side),
                        connectivity,
                        flow,
                        loads,
                    );
                }
            }
        },
    );
    joints::share_loads(setup, composite, &connectivity.weights, loads);
    floors::share_loads(setup, composite, connectivity, flow, loads);
    lubrication::add_films(machine, setup, composite, flow.boundary, loads);
}

/// Writes the `loads` on the faces of one wall, with moments about the `pivot`.
fn measure_wall(
    pivot: Point,
    wall: &VelocitySide,
    connectivity: &Connectivity,
    flow: Instant,
    loads: &mut [FaceLoad],
) {
    let (block, side, offset) = (wall.block, wall.side, wall.block.layout.offset);
    let velocity = flow
        .velocity
        .each_ref()
        .map(|values| block.layout.own(values));
    let faces = wall.edges.iter().zip(wall.faces);
    for (m, ((edge, face), load)) in faces.zip(loads).enumerate() {
        if connectivity.roles[offset + edge.cell] != FIELD {
            continue;
        }
        let known = flow
            .boundary
            .hydrostatic
            .at(block.frame.place(face.midpoint));
        let pressure = known + face_value(edge, &flow.pressure[offset..]);
        let traction = traction(wall, velocity, m);
        let weight = block.wall_share(side, connectivity.weights[offset + edge.cell]);
        let area = block.frame.turn(scale(weight, face.area));
        let arm = block.frame.turn(sub(face.midpoint, pivot));
        *load = FaceLoad {
            pressure,
            traction,
            of_pressure: Load::at(arm, scale(pressure, area)),
            of_viscosity: Load::at(arm, scale(norm(area), traction)),
        };
    }
}

/// Takes the mean moments of deforming walls at their present places. The nodal forces then sum to
/// them unaided: a correcting couple would bend a structure at first order in dt.
pub(crate) fn recentre_mean_moments(setup: &Setup, composite: &Composite, means: &mut [FaceLoad]) {
    let sides = composite.physical_sides();
    for (b, block, side) in sides.filter(|(_, block, _)| !block.deformation.rates.is_empty()) {
        let loads = &mut means[composite.faces(b, side)];
        for (load, face) in loads.iter_mut().zip(&block.metrics.edges[side as usize]) {
            let arm = block.frame.turn(sub(face.midpoint, setup.blocks[b].pivot));
            for part in [&mut load.of_pressure, &mut load.of_viscosity] {
                *part = Load::at(arm, part.force);
            }
        }
    }
}
