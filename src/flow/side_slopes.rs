//! How the values that a side's callback gives change from place to place.

use super::boundary_values::keep_in_domain;
use super::inputs::Inputs;
use super::side_callbacks::{SideCallback, evaluate_pressure};
use crate::error::Result;
use crate::mesh::Side;
use crate::mesh::point::{Point, norm};
use crate::motion::evaluate;
use crate::overset::Composite;

/// The callback is asked about places this part of a face's length from its middle.
const DIFFERENCE: f64 = 1e-4;

/// For each face, the gradients of both velocities and of the pressure, by central differences.
pub(crate) fn callback_slopes(
    inputs: Inputs,
    composite: &Composite,
    (b, side): (usize, Side),
    time: f64,
) -> Result<Vec<[Point; 3]>> {
    let (block, owner) = (&composite.blocks[b], inputs.setup.owner(b, side).0);
    let faces = &block.metrics.edges[side as usize];
    let mut slopes = vec![[[0.0; 2]; 3]; faces.len()];
    let (mut velocity, mut pressure) = (vec![[0.0; 2]; faces.len()], vec![0.0; faces.len()]);
    for (d, by) in [0, 1]
        .into_iter()
        .flat_map(|d| [(d, -DIFFERENCE), (d, DIFFERENCE)])
    {
        let mut points: Vec<Point> =
            (faces.iter().map(|face| block.frame.place(face.middle))).collect();
        (points.iter_mut().zip(faces)).for_each(|(point, face)| point[d] += by * norm(face.area));
        keep_in_domain(composite, block, side, &mut points);
        match inputs.callback(b, side) {
            SideCallback::Velocity(field) => {
                evaluate(owner, "velocity", field, time, &points, &mut velocity)?
            }
            SideCallback::Pressure(field) => {
                evaluate_pressure(owner, field, time, &points, &mut pressure)?
            }
            SideCallback::None | SideCallback::Lost => break,
        }
        for (m, (slopes, face)) in slopes.iter_mut().zip(faces).enumerate() {
            for (slope, value) in
                slopes
                    .iter_mut()
                    .zip([velocity[m][0], velocity[m][1], pressure[m]])
            {
                slope[d] += value / (2.0 * by * norm(face.area));
            }
        }
    }
    Ok(slopes)
}
