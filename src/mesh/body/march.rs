//! Grows rows of vertices outwards from a wall.
//!
//! The front moves along its normals, which are smoothed so that the lines fan out around a
//! corner. On top of that it diffuses, over a length that grows with the distance from the wall:
//!
//! ```text
//! dx/dd = n + reach * (d2x/di2) / spacing^2
//! ```
//!
//! Along the front this evens out the spacing. Across it, it acts in full where the front is
//! concave, and fills the hollow before the lines can meet. It is implicit, so it acts the harder
//! the more a cell shrinks. The work is a fixed sequence of smooth steps, so the result is a
//! smooth function of the wall.
//!
//! Lengths that count cells count those of the block before refinement, so refined blocks solve the
//! same equation more closely.

use std::f64::consts::PI;

use super::row::Rows;
use crate::compute::try_vec;
use crate::error::Result;
use crate::mesh::point::{Point, add, cross, dot, fixed, norm, perp, plain, scale, sub, unit};
use crate::tracing::Real;

/// The steps that make one layer.
const STEPS: usize = 8;
/// The diffusion's reach over the distance from the wall.
const REACH: f64 = 1.0;
/// The variance, in cells squared, of the filter on the normals.
const FAN: f64 = 3.0;
/// The share of the diffusion that holds a convex front back, as a conformal map would. It makes
/// the fan behind a corner narrower and more nearly orthogonal.
const HOLD_BACK: f64 = 0.2;
/// The least angle between a line that leaves the wall and the wall's edges, or their extensions.
const LEAST_ANGLE: f64 = 15.0 * PI / 180.0;

/// A row of vertices on its way out.
#[derive(Clone)]
pub(super) struct Front<T = f64> {
    pub points: Vec<[T; 2]>,
    /// Those of the last step, or zeros.
    pub normals: Vec<[T; 2]>,
    /// From the wall.
    pub distance: T,
}

/// The vertices of a block to the right of `wall`, row by row, with the seam of an O-grid repeated.
/// `head_start` adds to the reach at each wall vertex, to clear deep hollows in time.
pub(super) fn march(
    rows: Rows,
    wall: &[Point],
    heights: &[f64],
    head_start: &[f64],
    refinement: f64,
) -> Result<Vec<Point>> {
    let count = wall.len();
    let columns = count + usize::from(rows.mirrors.is_none());
    let mut vertices = try_vec([0.0; 2], columns * (heights.len() + 1))?;
    let mut front = Front::on(wall)?;
    for (j, row) in vertices.chunks_exact_mut(columns).enumerate() {
        row[..count].copy_from_slice(&front.points);
        row[count..].fill(front.points[0]);
        if let Some(&height) = heights.get(j) {
            front.add_layer(rows, height, head_start, refinement)?;
        }
    }
    Ok(vertices)
}

impl Front {
    pub(super) fn on(wall: &[Point]) -> Result<Self> {
        Ok(Self {
            points: wall.to_vec(),
            normals: try_vec([0.0; 2], wall.len())?,
            distance: 0.0,
        })
    }
}

impl<T: Real> Front<T> {
    pub(super) fn add_layer(
        &mut self,
        rows: Rows,
        height: T,
        head_start: &[T],
        refinement: f64,
    ) -> Result<()> {
        let wall = (self.distance.value() == 0.0).then(|| self.points.clone());
        for _ in 0..STEPS {
            advance(rows, self, height / STEPS as f64, head_start, refinement)?;
        }
        if let Some(wall) = wall {
            centre_lines(rows, &wall, &mut self.points);
        }
        rows.align_ends(&mut self.points);
        Ok(())
    }
}

/// Turns the start of each line towards the bisector of its wall vertex, until `LEAST_ANGLE` holds.
///
/// Where a tail is too sharp for that, the line is the bisector, and the two corners beside it are
/// each half the tail's angle short of straight. Two cells can do no better.
fn centre_lines<T: Real>(rows: Rows, wall: &[[T; 2]], first_row: &mut [[T; 2]]) {
    for (k, &foot) in wall.iter().enumerate() {
        let (before, after) = rows.edges_at(wall, k);
        let turn = cross(before, after).atan2(dot(before, after));
        let line = sub(first_row[k], foot);
        let bisector = outward_normal(unit(before), unit(after), plain(line));
        let leeway = ((-turn.abs() + PI) * 0.5 - LEAST_ANGLE).max(0.0.into());
        let lean = cross(bisector, line).atan2(dot(bisector, line)).value();
        if lean.abs() >= leeway.value() {
            let (sine, cosine) = (leeway * lean.signum()).sin_cos();
            let direction = add(scale(cosine, bisector), scale(sine, perp(bisector)));
            first_row[k] = add(foot, scale(norm(line), direction));
        }
    }
}

/// Moves the front by one step.
fn advance<T: Real>(
    rows: Rows,
    front: &mut Front<T>,
    step: T,
    head_start: &[T],
    refinement: f64,
) -> Result<()> {
    front.distance = front.distance + step;
    let (distance, normals, front) = (front.distance, &mut front.normals, &mut front.points);
    let count = front.len();
    let mut moves = try_vec(fixed([0.0; 2]), count)?;
    let mut weights = try_vec(fixed([0.0; 2]), count)?;
    // The whole front makes up for what is held back, so that the mean height is the step.
    let mean_curvature = T::from(rows.fan) / rows.length(front);
    for k in 0..count {
        let (([a, b], [c, d]), previous) = (rows.edges_at(front, k), plain(normals[k]));
        let inputs = [a, b, c, d, step, distance, head_start[k], mean_curvature];
        let [nx, ny, dx, dy, fanning, diffusion] = T::fused(inputs, |[a, b, c, d, rest @ ..]| {
            at_vertex([[a, b], [c, d]], rest, previous, refinement)
        });
        (normals[k], moves[k], weights[k]) = ([nx, ny], [dx, dy], [fanning, diffusion]);
    }
    rows.diffuse(normals, |k| weights[k][0])?;
    rows.diffuse(&mut moves, |k| weights[k][1])?;
    for ((point, &[x, y]), diffused) in front.iter_mut().zip(&*normals).zip(moves) {
        let ahead = T::fused([step, x, y], |[step, x, y]| scale(step, unit([x, y])));
        *point = add(*point, add(ahead, diffused));
    }
    Ok(())
}

/// The normal between two edges and the explicit part of its vertex's diffusion, then the weights
/// with which each of the two is filtered. `previous` is the normal of the last step.
#[inline(always)]
fn at_vertex<T: Real>(
    [before, after]: [[T; 2]; 2],
    [step, distance, head_start, mean_curvature]: [T; 4],
    previous: Point,
    refinement: f64,
) -> [T; 6] {
    let spacing = (norm(before) + norm(after)) * 0.5;
    let (incoming, outgoing) = (unit(before), unit(after));
    let normal = outward_normal(incoming, outgoing, previous);
    let hollow = dot(sub(outgoing, incoming), normal);
    let per_reach = step / spacing.squared();
    let diffusion = (distance * REACH + head_start) * per_reach;
    let concave = positive_part(hollow * refinement) / refinement;
    let convex = hollow - concave + mean_curvature * spacing;
    let held_back = distance * (HOLD_BACK * REACH) * per_reach * convex;
    let across = spacing * (diffusion * concave + held_back);
    let along = diffusion * dot(sub(after, before), perp(normal));
    let moved = add(scale(across, normal), scale(along, perp(normal)));
    // The fan opens over the first half cell, and leaves thin wall cells orthogonal.
    let opened = distance / (distance + spacing * (0.5 * refinement));
    let fanning = opened * (0.5 * FAN * refinement.powi(2));
    [normal[0], normal[1], moved[0], moved[1], fanning, diffusion]
}

/// The bisector of the angle outside two edge directions.
fn outward_normal<T: Real>(before: [T; 2], after: [T; 2], previous: Point) -> [T; 2] {
    let (tangent, tip) = (add(before, after), sub(before, after));
    // At a cusp the tangent vanishes, and rounding may even have swapped the two sides. On the
    // wall it is a trailing edge; further out it may be a notch that has narrowed.
    unit(if norm(plain(tangent)) > 0.1 {
        scale(-1.0, perp(tangent))
    } else if dot(plain(tip), previous) < 0.0 {
        scale(-1.0, tip)
    } else {
        tip
    })
}

/// `max(angle, 0)` without the kink, on which every vertex of a straight wall would sit.
fn positive_part<T: Real>(angle: T) -> T {
    let positive = angle.max(0.0.into());
    positive.squared() / (positive + 0.01)
}
