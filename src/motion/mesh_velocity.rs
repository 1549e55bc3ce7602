//! Integrates `dx/dt = w(x, t)` for a block's vertices, with the implicit tableau of the scheme.
//!
//! Each stage solves `x = base + tau w(x)` by Newton's method. The Jacobian costs two more calls
//! of the host's function, and `tau grad w` is usually tiny, so it is taken as zero for as long as
//! that converges fast.

use super::block::BlockView;
use super::callback::{VectorField, evaluate};
use super::change::largest_difference;
use super::interpolation::{Interpolation, Kinematics};
use super::placement::{Placement, as_deforming};
use super::timing::{Instant, Stage};
use crate::compute::resize;
use crate::error::{Result, fail};
use crate::mesh::grid::weld;
use crate::mesh::point::{Point, add, norm, scale, sub};
use crate::mesh::pose::Frame;
use nalgebra::{Matrix2, Vector2};

const MAX_ITERATIONS: u64 = 40;
/// The error allowed in a position, relative to the block's size.
const TOLERANCE: f64 = 1e-11;
/// The Jacobian is formed once an iteration gains less than this factor.
const FAST: f64 = 0.05;

#[derive(Default)]
pub(super) struct Integrator {
    /// A start that was rigid, with its motion turned into velocities of the vertices.
    from: Placement,
    newton: Newton,
}

/// Arrays of laboratory vectors, one entry a vertex.
#[derive(Default)]
struct Newton {
    base: Vec<Point>,
    guess: Vec<Point>,
    velocity: Vec<Point>,
    next: Vec<Point>,
    /// The velocity a little way off along x and along y.
    beside: [Vec<Point>; 2],
}

impl Integrator {
    /// Gives a block that is about to start the velocities of its vertices.
    pub(super) fn initial(
        &mut self,
        b: usize,
        block: BlockView,
        field: &VectorField,
        time: f64,
        out: &mut Placement,
    ) -> Result<()> {
        self.from.assign(out)?;
        as_deforming(block, &self.from, out)?;
        let frame = Frame::new(block.pivot, out.rigid);
        resize(&mut self.newton.guess, out.deformation.vertices.len())?;
        self.newton
            .guess
            .iter_mut()
            .zip(&out.deformation.vertices)
            .for_each(|(lab, &own)| *lab = frame.place(own));
        evaluate(
            b,
            "mesh-velocity",
            field,
            time,
            &self.newton.guess,
            &mut out.deformation.rates,
        )?;
        out.deformation
            .rates
            .iter_mut()
            .for_each(|rate| *rate = frame.unturn(*rate));
        weld(
            block.grid.topology(),
            block.grid.cells()[0],
            &mut out.deformation.rates,
        );
        Ok(())
    }

    /// Writes the placement of `stage`, and returns the number of iterations.
    #[inline(always)]
    pub(super) fn advance(
        &mut self,
        b: usize,
        block: BlockView,
        field: &VectorField,
        stage: Stage,
        out: &mut Placement,
    ) -> Result<u64> {
        let count = block.grid.vertices().len();
        let mut from = &stage.start[b];
        if from.deformation.rates.is_empty() {
            as_deforming(block, from, &mut self.from)?;
            from = &self.from;
        }
        let (frame, newton) = (Frame::new(block.pivot, from.rigid), &mut self.newton);
        for list in [
            &mut newton.base,
            &mut newton.guess,
            &mut newton.velocity,
            &mut newton.next,
        ] {
            resize(list, count)?;
        }
        let (tau, elapsed) = (stage.weight * stage.dt, stage.fraction * stage.dt);
        let earlier = stage.earlier.map_or(from, |placements| &placements[b]);
        let start = from
            .deformation
            .vertices
            .iter()
            .zip(&from.deformation.rates);
        let trend = earlier.deformation.rates.iter().zip(&earlier.accelerations);
        for (((&vertex, &rate), (&earlier_rate, &acceleration)), (base, guess)) in start
            .zip(trend)
            .zip(newton.base.iter_mut().zip(&mut newton.guess))
        {
            *base = frame.place(add(vertex, scale(elapsed - tau, earlier_rate)));
            *guess = add(
                *base,
                scale(tau, frame.turn(add(rate, scale(elapsed, acceleration)))),
            );
        }
        let [first, middle, last] = [0, count / 2, count - 1].map(|n| newton.base[n]);
        let size = norm(sub(middle, first)).max(norm(sub(last, first)));
        let iterations = newton.solve(
            b,
            field,
            stage.time,
            tau,
            [size, TOLERANCE * size + 8.0 * f64::EPSILON * norm(first)],
        )?;

        let at = Interpolation::new(
            Instant {
                length: elapsed,
                share: 1.0,
                subdivided: false,
            },
            from.averaging_time * stage.fraction,
        );
        out.resize(count)?;
        let (shape, before) = (
            &mut out.deformation,
            from.deformation.rates.iter().zip(&from.accelerations),
        );
        let after = (shape.vertices.iter_mut().zip(&mut shape.rates)).zip(&mut out.accelerations);
        for ((((vertex, rate), acceleration), (old_rate, old_acceleration)), (&lab, &velocity)) in
            after
                .zip(before)
                .zip(newton.next.iter().zip(&newton.velocity))
        {
            (*vertex, *rate) = (frame.unplace(lab), frame.unturn(velocity));
            *acceleration = [0, 1].map(|d| {
                let start = Kinematics {
                    position: 0.0,
                    velocity: old_rate[d],
                    acceleration: old_acceleration[d],
                };
                at.between(start, 0.0, rate[d]).acceleration
            });
        }
        (out.rigid, out.acceleration) = (from.rigid, from.acceleration);
        out.averaging_time = at.averaging_time;
        for values in [&mut out.deformation.vertices, &mut out.deformation.rates] {
            weld(block.grid.topology(), block.grid.cells()[0], values);
        }
        Ok(iterations)
    }
}

impl Newton {
    /// Leaves the solution in `next` and its velocity in `velocity`.
    #[inline(always)]
    fn solve(
        &mut self,
        b: usize,
        field: &VectorField,
        time: f64,
        tau: f64,
        [size, tolerance]: [f64; 2],
    ) -> Result<u64> {
        let (mut previous, mut stiff) = (f64::INFINITY, false);
        for iteration in 1..=MAX_ITERATIONS {
            evaluate(
                b,
                "mesh-velocity",
                field,
                time,
                &self.guess,
                &mut self.velocity,
            )?;
            for ((next, base), velocity) in self
                .next
                .as_flattened_mut()
                .iter_mut()
                .zip(self.base.as_flattened())
                .zip(self.velocity.as_flattened())
            {
                *next = base + tau * velocity;
            }
            let miss = largest_difference(&self.guess, &self.next);
            if miss <= tolerance {
                return Ok(iteration);
            }
            stiff |= miss > FAST * previous;
            previous = miss;
            if !stiff {
                std::mem::swap(&mut self.guess, &mut self.next);
            } else if !self.newton_step(b, field, time, tau, 1e-7 * size)? {
                break;
            }
        }
        let miss = |n: &usize| {
            norm(sub(
                add(self.base[*n], scale(tau, self.velocity[*n])),
                self.guess[*n],
            ))
        };
        let worst = (0..self.base.len())
            .max_by(|a, b| miss(a).total_cmp(&miss(b)))
            .unwrap_or(0);
        fail!(
            NotConverged,
            "block {b}: Newton's method finds no position at t = {time} for the vertex near {:?}; take shorter steps, or make the mesh velocity a smooth function of x",
            self.base[worst]
        );
    }

    /// Updates `guess`; false if the Jacobian is singular, or the guess no longer finite.
    fn newton_step(
        &mut self,
        b: usize,
        field: &VectorField,
        time: f64,
        tau: f64,
        nudge: f64,
    ) -> Result<bool> {
        for (d, beside) in self.beside.iter_mut().enumerate() {
            resize(beside, self.guess.len())?;
            self.next.copy_from_slice(&self.guess);
            self.next.iter_mut().for_each(|point| point[d] += nudge);
            evaluate(b, "mesh-velocity", field, time, &self.next, beside)?;
        }
        for (n, guess) in self.guess.iter_mut().enumerate() {
            let velocity = Vector2::from(self.velocity[n]);
            let changes = [0, 1].map(|d| Vector2::from(self.beside[d][n]) - velocity);
            let jacobian = Matrix2::identity() - Matrix2::from_columns(&changes) * (tau / nudge);
            let miss = Vector2::from(self.base[n]) + velocity * tau - Vector2::from(*guess);
            let Some(inverse) = jacobian.try_inverse() else {
                return Ok(false);
            };
            *guess = add(*guess, (inverse * miss).into());
        }
        Ok(self
            .guess
            .as_flattened()
            .iter()
            .all(|value| value.is_finite()))
    }
}
