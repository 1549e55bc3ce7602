//! The ends of an attached body's block, which lie on sides of the background and share them.

use super::face_load::{FaceLoad, Load};
use super::setup::Setup;
use crate::error::{Result, fail};
use crate::mesh::Side;
use crate::mesh::block::Block;
use crate::mesh::point::{norm, scale, sub};
use crate::overset::Composite;

/// An end may be off its side by this part of a cell's edge along it.
const STRAY: f64 = 1e-4;

/// Refuses a placed block whose ends have left their sides of the background.
pub(super) fn check_ends(composite: &Composite, b: usize) -> Result<()> {
    let (block, Some(background)) = (&composite.blocks[b], composite.background) else {
        return Ok(());
    };
    for (end, side) in block.joints() {
        let (line, axis) = (composite.extents[background].at(side), side.axis());
        for edge in &block.layout.edges[end as usize] {
            let [from, to] = [edge.face, edge.face + edge.along].map(|k| block.vertex(k));
            if (from[axis] - line).abs().max((to[axis] - line).abs()) > STRAY * norm(sub(to, from))
            {
                fail!(
                    InvalidArgument,
                    "block {b} is attached to side {side:?} of the background, and its end at {from:.6?} would leave that side; move it only along the side, and turn or bend it by wall targets"
                );
            }
        }
    }
    Ok(())
}

/// Gives the background's walls the loads on the ends that lie on them. Each of its faces takes the
/// weighted mean of the stresses that the blocks find on it.
pub(super) fn share_loads(
    setup: &Setup,
    composite: &Composite,
    weights: &[f64],
    loads: &mut [FaceLoad],
) {
    let Some(b) = composite.background else {
        return;
    };
    let (background, pivot) = (&composite.blocks[b], setup.blocks[b].pivot);
    let weight = |block: &Block, side: Side, m: usize| {
        weights[block.layout.offset + block.layout.edges[side as usize][m].cell]
    };
    for side in setup.blocks[b].wall_sides() {
        let ends = (composite.physical_sides())
            .filter(|(_, block, end)| block.joined[*end as usize] == Some(side));
        if ends.clone().next().is_none() {
            continue;
        }
        let (along, faces) = (1 - side.axis(), &background.metrics.edges[side as usize]);
        for (m, (face, n)) in faces.iter().zip(composite.faces(b, side)).enumerate() {
            let length = norm(face.area);
            let (mut total, mut sum) = (weight(background, side, m), FaceLoad::default());
            sum.add_scaled(total, &loads[n]);
            // A face with a body's foot on it is wet only as far as that body's block covers it.
            let mut wet = None;
            for (other, block, end) in ends.clone() {
                let edges = &block.layout.edges[end as usize];
                let place = |k: usize| {
                    let vertex = composite.image(block.vertex(k), face.midpoint);
                    (vertex[along] - face.midpoint[along]) / length
                };
                let foot = place(edges[0].face);
                let reach = block.vertex(edges[edges.len() - 1].face + edges[0].along)[along]
                    - block.vertex(edges[0].face)[along];
                if foot.abs() > 0.5 + reach.abs() / length {
                    continue;
                }
                for (k, (edge, own)) in edges.iter().zip(composite.faces(other, end)).enumerate() {
                    let [from, to] = [edge.face, edge.face + edge.along].map(place);
                    let part = (to.clamp(-0.5, 0.5) - from.clamp(-0.5, 0.5)).abs();
                    sum.add_scaled(part * weight(block, end, k), &loads[own]);
                    total += part * weight(block, end, k);
                    if foot.abs() < 0.5 {
                        *wet.get_or_insert(0.0) += part;
                    }
                }
            }
            if total > 0.0 {
                let (pressure, traction) = (sum.pressure / total, scale(1.0 / total, sum.traction));
                let (area, arm) = (
                    scale(wet.unwrap_or(1.0), face.area),
                    sub(face.midpoint, pivot),
                );
                loads[n] = FaceLoad {
                    pressure,
                    traction,
                    of_pressure: Load::at(arm, scale(pressure, area)),
                    of_viscosity: Load::at(arm, scale(norm(area), traction)),
                };
            }
        }
    }
}
