//! The path of a block's vertices towards a wall target or a vertex target.

use super::block::BlockView;
use super::change::largest_difference;
use super::deformer::{Deformer, check_feet};
use super::interpolation::{Differentiator, Interpolation, Kinematics};
use super::placement::{Placement, as_deforming};
use super::source::{Target, TargetKind};
use super::timing::Instant;
use super::wall_follower::Moving;
use crate::compute::Machine;
use crate::error::{Result, fail};
use crate::mesh::block::Deformation;
use crate::mesh::grid::weld;
use crate::mesh::point::dot;
use crate::mesh::pose::Frame;

/// The ends of one block's path over an interval, in the block's own frame.
#[derive(Default)]
pub(super) struct Path {
    /// The start, with any rigid motion turned into velocities of the vertices.
    from: Placement,
    to: Deformation,
    /// Whether the velocities of `to` were found from the positions.
    differentiated: bool,
    deformer: Option<Deformer>,
}

/// The state of each coordinate of each vertex.
fn coordinates(placement: &Placement) -> impl Iterator<Item = Kinematics> {
    let Deformation { vertices, rates } = &placement.deformation;
    let states = vertices.as_flattened().iter().zip(rates.as_flattened());
    states.zip(placement.accelerations.as_flattened()).map(
        |((&position, &velocity), &acceleration)| Kinematics {
            position,
            velocity,
            acceleration,
        },
    )
}

impl Path {
    /// Finds the ends of the path from `start` to `target`, which is a time `length` later.
    pub(super) fn plan(
        &mut self,
        machine: &Machine,
        block: BlockView,
        start: &Placement,
        target: &Target,
        length: f64,
    ) -> Result<()> {
        as_deforming(block, start, &mut self.from)?;
        self.to.resize(block.grid.vertices().len())?;
        let frame = Frame::new(block.pivot, self.from.rigid);
        let given = |n: usize| Moving {
            value: frame.unplace(target.positions[n]),
            rate: target
                .velocities
                .get(n)
                .map_or([0.0; 2], |&lab| frame.unturn(lab)),
        };
        if target.kind == TargetKind::Wall {
            self.follow_walls(machine, block, target.positions.len(), given)?;
        } else {
            for (n, (vertex, rate)) in self
                .to
                .vertices
                .iter_mut()
                .zip(&mut self.to.rates)
                .enumerate()
            {
                Moving {
                    value: *vertex,
                    rate: *rate,
                } = given(n);
            }
        }
        self.differentiated = target.velocities.is_empty();
        if self.differentiated {
            self.differentiate(length);
        }
        for values in [&mut self.to.vertices, &mut self.to.rates] {
            weld(block.grid.topology(), block.grid.cells()[0], values);
        }
        Ok(())
    }

    fn follow_walls(
        &mut self,
        machine: &Machine,
        block: BlockView,
        count: usize,
        given: impl Fn(usize) -> Moving,
    ) -> Result<()> {
        if count != block.wall_vertices().count() {
            fail!(
                InvalidArgument,
                "its wall changed after the wall target was set; set the target again"
            );
        }
        check_feet(block, &given)?;
        let (from, wall) = (&self.from.deformation, || block.wall_vertices().enumerate());
        // A wall that stays leaves the block exactly as it is, even if it slides along itself. One
        // whose velocity reverses has not stayed, but has gone and come back.
        let stays = |(n, vertex): (usize, usize)| {
            let Moving { value, rate } = given(n);
            value == from.vertices[vertex] && dot(rate, from.rates[vertex]) >= 0.0
        };
        if wall().all(stays) {
            self.to.vertices.copy_from_slice(&from.vertices);
            self.to.rates.fill([0.0; 2]);
            wall().for_each(|(n, vertex)| self.to.rates[vertex] = given(n).rate);
            return Ok(());
        }
        let deformer = match &mut self.deformer {
            Some(deformer) if deformer.fits(block) => deformer,
            slot => slot.insert(Deformer::new(block)?),
        };
        deformer.deform(machine, block, given, &mut self.to);
        Ok(())
    }

    /// Finds the velocities at the end from the positions.
    fn differentiate(&mut self, length: f64) {
        let differentiator = Differentiator::new(length, self.from.averaging_time);
        let ends = self
            .to
            .vertices
            .as_flattened()
            .iter()
            .zip(self.to.rates.as_flattened_mut());
        for (start, (&position, velocity)) in coordinates(&self.from).zip(ends) {
            *velocity = differentiator.end_velocity(start, position);
        }
    }

    /// The largest change of a velocity along the path.
    pub(super) fn speed_change(&self) -> f64 {
        largest_difference(&self.from.deformation.rates, &self.to.rates)
    }

    /// Writes the placement at `instant` along the path.
    #[inline(always)]
    pub(super) fn between(&self, instant: Instant, out: &mut Placement) -> Result<()> {
        let at = if self.differentiated {
            Interpolation::differentiating(instant, self.from.averaging_time)
        } else {
            Interpolation::new(instant, self.from.averaging_time)
        };
        out.resize(self.to.vertices.len())?;
        (out.rigid, out.acceleration) = (self.from.rigid, self.from.acceleration);
        out.averaging_time = at.averaging_time;
        let Deformation { vertices, rates } = &mut out.deformation;
        let outputs = vertices
            .as_flattened_mut()
            .iter_mut()
            .zip(rates.as_flattened_mut())
            .zip(out.accelerations.as_flattened_mut());
        let ends = self
            .to
            .vertices
            .as_flattened()
            .iter()
            .zip(self.to.rates.as_flattened());
        let paths = coordinates(&self.from).zip(ends);
        for (((position, velocity), acceleration), (start, (&end, &end_velocity))) in
            outputs.zip(paths)
        {
            Kinematics {
                position: *position,
                velocity: *velocity,
                acceleration: *acceleration,
            } = at.between(start, end, end_velocity);
        }
        Ok(())
    }
}
