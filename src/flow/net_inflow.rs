//! The check that the boundaries of a closed domain keep its volume.

use super::setup::{Boundary, Setup};
use crate::error::{Result, fail};
use crate::mesh::Side;
use crate::mesh::block::Block;
use crate::mesh::point::{Point, dot, scale};
use crate::overset::Composite;

/// A closed domain tolerates this much imbalance of the volume through its boundaries, which
/// covers the quadrature of an inflow profile.
const IMBALANCE: f64 = 0.01;

/// A domain whose open sides are all hidden has nothing that fixes its pressure.
fn check_an_open_side_is_wet(setup: &Setup, composite: &Composite, weights: &[f64]) -> Result<()> {
    let is_open_and_wet = |(b, block, side): (usize, &Block, Side)| {
        let mut edges = block.layout.edges[side as usize].iter();
        setup.side(b, side).is_outflow()
            && edges.any(|edge| weights[block.layout.offset + edge.cell] > 0.0)
    };
    if !composite.physical_sides().any(is_open_and_wet) {
        fail!(
            InvalidArgument,
            "every outflow lies wholly inside a body or outside the domain; open a side that the fluid reaches, or make those sides walls"
        );
    }
    Ok(())
}

/// Refuses boundary velocities that would compress the fluid in a closed domain. They are
/// judged beside the `earlier` ones too, since a wall that turns round has no flux of its own.
pub(crate) fn check(
    setup: &Setup,
    composite: &Composite,
    weights: &[f64],
    [earlier, velocities]: [&[Point]; 2],
) -> Result<()> {
    if setup.has_outflow() {
        return check_an_open_side_is_wet(setup, composite, weights);
    }
    let shared_inflow = composite.physical_sides().any(|(b, block, side)| {
        let is_inflow = matches!(setup.side(b, side), Boundary::Inflow { .. });
        let is_end = !block.is_background() && !block.layout.is_loop(side);
        block.joined[side as usize].is_some() || (is_end && is_inflow)
    });
    let (mut net, mut gross, mut stirring, mut most) = (0.0, 0.0, 0.0, (0.0, 0, Side::IMin));
    for (b, block, side) in composite.physical_sides() {
        let faces = block.layout.edges[side as usize]
            .iter()
            .zip(&block.metrics.edges[side as usize]);
        // Weights matter only where two blocks may have a face in the same place.
        let whole = if block.is_background() {
            !shared_inflow
        } else {
            block.layout.is_loop(side)
        };
        let mut through_side = 0.0f64;
        for ((edge, face), n) in faces.zip(composite.faces(b, side)) {
            let velocity = velocities[n];
            let weight = if whole {
                1.0
            } else {
                block.wall_share(side, weights[block.layout.offset + edge.cell])
            };
            let area = scale(weight, block.frame.turn(face.area));
            through_side += dot(velocity, area);
            gross += dot(velocity, area).abs().max(dot(earlier[n], area).abs());
            stirring += (velocity[0].abs() + velocity[1].abs()) * (area[0].abs() + area[1].abs());
        }
        net += through_side;
        if through_side.abs() > most.0 {
            most = (through_side.abs(), b, side);
        }
    }
    if net.abs() > IMBALANCE * gross + 1e-9 * stirring {
        let way = if net < 0.0 { "into" } else { "out of" };
        fail!(
            NetInflow,
            "the boundaries push a net {:.4e} of area per unit time {way} a closed domain, most of it through side {:?} of block {}; make one side an outflow, or balance the flows",
            net.abs(),
            most.2,
            most.1
        );
    }
    Ok(())
}
