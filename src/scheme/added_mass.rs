//! Added mass: the kinetic energy of the potential flow that each rigid motion of a wall sets up.

use super::completion::Room;
use super::potential::pressure_system;
use crate::error::Result;
use crate::flow::Inputs;
use crate::flow::statistics::Statistics;
use crate::mesh::point::{cross, lerp, sub};
use crate::operators::ghosts::face_value;
use crate::overset::{Composite, Connectivity};

/// The matrix per unit density for the wall of block `b`, while all other walls stand still.
pub(crate) fn added_mass(
    inputs: Inputs,
    (composite, connectivity): (&Composite, &Connectivity),
    Room {
        potential, source, ..
    }: Room,
    b: usize,
    statistics: &mut Statistics,
) -> Result<[[f64; 3]; 3]> {
    let (setup, block) = (&inputs.setup.blocks[b], &composite.blocks[b]);
    let offset = block.layout.offset;
    // Each face, and the volume that it sweeps in each unit motion.
    let faces = || {
        let faces = setup.wall_sides().flat_map(|side| {
            (block.layout.edges[side as usize].iter()).zip(&block.metrics.edges[side as usize])
        });
        faces.map(|(edge, face)| {
            let [x, y] = block.frame.turn(face.area);
            (
                edge,
                [x, y, cross(sub(face.midpoint, setup.pivot), face.area)],
            )
        })
    };
    let system = pressure_system(inputs, composite, connectivity, &connectivity.receptors);
    let mut matrix = [[0.0; 3]; 3];
    for motion in 0..3 {
        source.fill(0.0);
        for (edge, swept) in faces() {
            let open = block.immersion.cell(edge.cell).map_or(1.0, |cut| cut.open);
            source[offset + edge.cell] += open * swept[motion] / block.metrics.volume[edge.cell];
        }
        for other in &composite.blocks {
            for cut in other
                .immersion
                .cells
                .iter()
                .filter(|cut| cut.foot.block == b)
            {
                let wall = &block.metrics.edges[cut.foot.side as usize];
                let [first, second] = cut.foot.faces.map(|m| wall[m].midpoint);
                let arm = block
                    .frame
                    .turn(sub(lerp(first, second, cut.foot.share), setup.pivot));
                let [x, y] = other.frame.turn(cut.wall_area);
                source[other.layout.offset + cut.cell] +=
                    [x, y, cross(arm, [x, y])][motion] / other.metrics.volume[cut.cell];
            }
        }
        potential.solve(&system, source, 0.0, statistics)?;
        // Without an open side the level is arbitrary, and an open wall would feel it.
        let level = match inputs.setup.has_outflow() {
            true => 0.0,
            false => connectivity.mean(inputs.machine, composite, &potential.values),
        };
        for (edge, swept) in faces() {
            let weight = match block.may_touch() {
                true => 1.0,
                false => connectivity.weights[offset + edge.cell],
            };
            let half = 0.5 * weight * (face_value(edge, &potential.values[offset..]) - level);
            for (other, swept) in swept.iter().enumerate() {
                matrix[motion][other] += half * swept;
                matrix[other][motion] += half * swept;
            }
        }
    }
    Ok(matrix)
}
