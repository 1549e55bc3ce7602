//! The guard against a flow that gains energy from nowhere.
//!
//! With `u'` the velocity less its mean over the fluid, a uniform body force does no work on `u'`,
//! and viscosity only takes energy away. So the energy of `u'` can grow no faster than pressure,
//! stress and inflow supply it through the boundaries. An unstable scheme breaks that bound long
//! before anything overflows.

use super::fastest_cell::fastest_cell;
use crate::compute::Machine;
use crate::error::{Result, fail};
use crate::flow::setup::Setup;
use crate::flow::state::State;
use crate::flow::velocity_sides::VelocitySides;
use crate::mesh::point::{Point, dot, norm, sub};
use crate::overset::Composite;

/// The supply is measured at the end of a step. After a sudden start the stress falls like the
/// root of time, so its mean is twice that, and another factor of 2 covers the discretisation.
const LENIENCE: f64 = 4.0;
/// The flow has diverged once this part of its energy is unexplained.
const UNEXPLAINED: f64 = 0.5;

/// The fluid's area, its mean velocity, and its kinetic energy relative to that, per unit density.
pub(super) fn measure(
    machine: &Machine,
    composite: &Composite,
    state: &State,
) -> (f64, Point, f64) {
    let [area, x, y, squares] = composite.sum_blocks(machine, |_, block| {
        let (layout, [u, v]) = (
            &block.layout,
            block.layout.read_pair(&state.fields.velocity),
        );
        let (weights, area) = (
            layout.read(&state.connectivity.weights),
            layout.read(&block.metrics.volume),
        );
        layout.each_cell(machine).sum(
            #[inline(always)]
            move |k| {
                let (part, u, v) = (weights.at(k) * area.at(k), u.at(k), v.at(k));
                [part, part * u, part * v, part * (u * u + v * v)]
            },
        )
    });
    let mean = [x / area, y / area];
    (area, mean, 0.5 * (squares - area * dot(mean, mean)))
}

/// An upper bound on the power that the boundaries supplied in the step from `old` to `new`.
fn supply(setup: &Setup, composite: &Composite, old: &State, new: &State) -> f64 {
    let (given, mut power) = (&new.boundary.velocity, 0.0);
    let sides = VelocitySides {
        setup,
        composite,
        given,
    };
    for (b, block, side) in composite.physical_sides() {
        let (offset, first) = (block.layout.offset, composite.faces(b, side).start);
        let on_side = sides.side(b, side);
        let velocity = (new.fields.velocity.each_ref()).map(|values| block.layout.own(values));
        let faces =
            (block.layout.edges[side as usize].iter()).zip(&block.metrics.edges[side as usize]);
        for (m, (edge, face)) in faces.enumerate() {
            let inside = on_side.inside(m, velocity);
            let (velocity, area) = (on_side.value(m, inside), block.frame.turn(face.area));
            let (relative, change) = (
                sub(velocity, new.derived.mean_velocity),
                sub(given[first + m], old.boundary.velocity[first + m]),
            );
            let change = [
                change,
                sub(new.derived.mean_velocity, old.derived.mean_velocity),
            ];
            let motions = || change.into_iter().chain([relative]);
            let mesh = block.velocity_amid(
                block.frame.place(face.midpoint),
                [edge.face, edge.face + edge.along],
            );
            let swept: f64 = motions().map(|motion| dot(motion, area).abs()).sum();
            let stress = setup.kinematic_viscosity() * norm(on_side.gradient_flux(m, inside));
            let own = new.fields.mean_pressure[offset + edge.cell].abs() * swept
                + stress
                    * motions()
                        .map(|motion| motion[0].abs() + motion[1].abs())
                        .sum::<f64>()
                + 0.5 * dot(relative, relative) * dot(sub(velocity, mesh), area).abs();
            power += own * block.wall_share(side, new.connectivity.weights[offset + edge.cell]);
        }
    }
    power
}

/// Carries the account of unexplained energy on to `new`, and refuses a flow that has too much.
pub(super) fn account(
    setup: &Setup,
    composite: &Composite,
    old: &State,
    new: &mut State,
    dt: f64,
) -> Result<()> {
    let (gain, mut surplus) = (new.derived.energy - old.derived.energy, 0.0);
    if old.history.energy_surplus + gain > 0.0 {
        surplus =
            old.history.energy_surplus + gain - LENIENCE * dt * supply(setup, composite, old, new);
    }
    new.history.energy_surplus = surplus.max(0.0);
    // Less than one cell's energy at the highest speed is no evidence, but round-off or quadrature.
    let one_cell = new.derived.speed.powi(2) * composite.smallest_area();
    let round_off = 1e-12 * (new.derived.speed * composite.diameter()).powi(2);
    if surplus
        > (UNEXPLAINED * new.derived.energy)
            .max(0.1 * one_cell)
            .max(round_off)
    {
        fail!(
            Diverged,
            "the flow gains energy from nowhere: at t = {}, {:.0} % of it cannot have come through the boundaries, and it is fastest in {}; restore an earlier state, take shorter steps with the second-order scheme, and smooth or refine the mesh there",
            new.history.time,
            100.0 * (surplus / new.derived.energy).min(1.0),
            fastest_cell(composite, new)
        );
    }
    Ok(())
}
