//! The path of a block's vertices towards a wall target or a vertex target.

use super::block::BlockView;
use super::change::largest_difference;
use super::hermite::{hermite, update_weight};
use super::placement::{Placement, as_deforming};
use super::source::{Target, TargetKind};
use super::wall_follower::WallFollower;
use crate::error::{Result, fail, reserve};
use crate::mesh::grid::weld;
use crate::mesh::point::{Point, add, lerp, scale, sub};
use crate::mesh::pose::Frame;

/// The ends of one block's path over an interval.
#[derive(Default)]
pub(super) struct Path {
    /// The start, where it had to be converted to deforming motion.
    from: Placement,
    to: Placement,
    follower: Option<(crate::mesh::Side, WallFollower)>,
    wall: Vec<Point>,
}

impl Path {
    /// Finds the ends of the path from `start` to `target`, which is a time `length` later.
    pub(super) fn plan(
        &mut self,
        block: BlockView,
        start: &Placement,
        target: &Target,
        length: f64,
    ) -> Result<()> {
        as_deforming(block, start, &mut self.from)?;
        self.to.assign(&self.from)?;
        let frame = Frame::new(block.pivot, self.from.rigid);
        if target.kind == TargetKind::Wall {
            self.follow_wall(block, &frame, &target.positions)?;
        } else {
            self.to
                .deformation
                .vertices
                .iter_mut()
                .zip(&target.positions)
                .for_each(|(own, &lab)| *own = frame.unplace(lab));
        }
        self.estimate_rates(length);
        let rates = &mut self.to.deformation.rates;
        if target.kind == TargetKind::Wall {
            block
                .wall_vertices()
                .zip(&target.velocities)
                .for_each(|(vertex, &lab)| rates[vertex] = frame.unturn(lab));
        } else {
            rates
                .iter_mut()
                .zip(&target.velocities)
                .for_each(|(own, &lab)| *own = frame.unturn(lab));
        }
        for values in [&mut self.to.deformation.vertices, rates] {
            weld(block.grid.topology(), block.grid.cells()[0], values);
        }
        Ok(())
    }

    /// The largest change of a velocity along the path.
    pub(super) fn speed_change(&self) -> f64 {
        largest_difference(&self.from.deformation.rates, &self.to.deformation.rates)
    }

    fn follow_wall(&mut self, block: BlockView, frame: &Frame, positions: &[Point]) -> Result<()> {
        let mut sides = block.wall_sides();
        let (Some(side), None, true) = (
            sides.next(),
            sides.next(),
            positions.len() == block.wall_vertices().count(),
        ) else {
            fail!(
                InvalidArgument,
                "its wall changed after the wall target was set; set the target again"
            );
        };
        let follower = match &mut self.follower {
            Some((made_for, follower)) if *made_for == side => follower,
            slot => &mut slot.insert((side, WallFollower::new(block.grid, side)?)).1,
        };
        let (vertices, wall) = (block.grid.side_vertices(side).0, &mut self.wall);
        reserve(wall, vertices.len())?;
        wall.clear();
        wall.extend(
            positions
                .iter()
                .cycle()
                .take(vertices.len())
                .map(|&lab| frame.unplace(lab)),
        );
        // A wall that stays leaves the block exactly as it is.
        if !vertices
            .zip(&*wall)
            .all(|(vertex, &own)| self.from.deformation.vertices[vertex] == own)
        {
            follower.apply(wall, &mut self.to.deformation.vertices);
        }
        Ok(())
    }

    /// The end velocities from the parabola through the last three positions of each vertex.
    fn estimate_rates(&mut self, length: f64) {
        let (from, to) = (&self.from, &mut self.to);
        let (weight, averaging_time) = update_weight(length, from.averaging_time);
        let (inverse, gain) = (1.0 / length, weight / (length + from.averaging_time));
        let before = from
            .deformation
            .vertices
            .as_flattened()
            .iter()
            .zip(from.deformation.rates.as_flattened())
            .zip(from.accelerations.as_flattened());
        let after = to
            .deformation
            .vertices
            .as_flattened()
            .iter()
            .zip(to.deformation.rates.as_flattened_mut())
            .zip(to.accelerations.as_flattened_mut());
        for (((start, rate), acceleration), ((end, end_rate), end_acceleration)) in
            before.zip(after)
        {
            let residual = (end - start) * inverse - (rate + 0.5 * length * acceleration);
            *end_rate = rate + length * acceleration + residual * (weight + length * gain);
            *end_acceleration = acceleration + 2.0 * gain * residual;
        }
        to.averaging_time = averaging_time;
    }

    pub(super) fn between(&self, s: f64, length: f64, out: &mut Placement) -> Result<()> {
        out.assign(&self.to)?;
        if s < 1.0 {
            let (from, [moved, before, after]) = (&self.from.deformation, hermite(s, length));
            let ends = out
                .deformation
                .vertices
                .iter_mut()
                .zip(&mut out.deformation.rates);
            for ((vertex, rate), (&start, &start_rate)) in
                ends.zip(from.vertices.iter().zip(&from.rates))
            {
                *vertex = add(
                    start,
                    add(
                        scale(moved, sub(*vertex, start)),
                        add(scale(before, start_rate), scale(after, *rate)),
                    ),
                );
                *rate = lerp(start_rate, *rate, s);
            }
        }
        Ok(())
    }
}
