//! Added mass: the kinetic energy of the potential flow that each rigid motion of a wall sets up.

use super::state::State;
use super::work::Engine;

use crate::error::Result;
use crate::mesh::point::{cross, sub};
use crate::operators::ghosts::face_value;

impl Engine<'_> {
    /// The matrix per unit density for the wall of block `b`, while all other walls stand still.
    pub(crate) fn added_mass(&mut self, state: &State, b: usize) -> Result<[[f64; 3]; 3]> {
        let (setup, block) = (&self.setup.blocks[b], &self.work.composite.blocks[b]);
        let offset = block.layout.offset;
        // Each face, its cell's area, and the volume it sweeps in each unit motion.
        let faces: Vec<_> = setup
            .wall_sides()
            .flat_map(|side| {
                block.layout.edges[side as usize]
                    .iter()
                    .zip(&block.metrics.edges[side as usize])
            })
            .map(|(edge, face)| {
                let [x, y] = block.frame.turn(face.area);
                (
                    *edge,
                    block.metrics.volume[edge.cell],
                    [x, y, cross(sub(face.midpoint, setup.pivot), face.area)],
                )
            })
            .collect();

        let mut matrix = [[0.0; 3]; 3];
        for motion in 0..3 {
            self.work.source.fill(0.0);
            self.work.potential.fill(0.0);
            for (edge, volume, swept) in &faces {
                self.work.source[offset + edge.cell] += swept[motion] / volume;
            }
            self.solve_potential(&state.connectivity, self.accuracy(0.0), false)?;
            for (edge, _, swept) in &faces {
                let share = 0.5
                    * f64::from(state.connectivity.shares[offset + edge.cell])
                    * face_value(edge, &self.work.potential[offset..]);
                for (other, swept) in swept.iter().enumerate() {
                    matrix[motion][other] += share * swept;
                    matrix[other][motion] += share * swept;
                }
            }
        }
        Ok(matrix)
    }
}
