//! Blocks that ride on the motion of another.

use super::block::{BlockView, Movable};
use super::change::nearest_turn;
use super::placement::Placement;
use crate::mesh::point::{Point, add, cross, dot, norm, perp, scale, sub};
use crate::mesh::pose::Frame;
use crate::mesh::{Rigid, Side};

/// Places every follower, given the leaders' `placements`. A follower moves from `start` as its
/// leader does, or without `start` from where both were added. Going by the motion within the step
/// keeps a follower in place when its leader is given a new grid.
pub(super) fn place_followers(
    blocks: &[impl Movable],
    start: Option<&[Placement]>,
    placements: &mut [Placement],
) {
    for (b, block) in blocks.iter().map(Movable::view).enumerate() {
        let Some((leader, turns)) = block.leader else {
            continue;
        };
        let lead = blocks[leader].view();
        let now = overall_motion(lead, &placements[leader]);
        let (own, before) = match start {
            Some(start) => (start[b].rigid, overall_motion(lead, &start[leader])),
            None => (Rigid::at_rest(block.pivot), Rigid::at_rest(lead.pivot)),
        };
        // A fitted angle wraps at half a revolution, which is no turn of the leader.
        let rigid_turn =
            placements[leader].rigid.angle - start.map_or(0.0, |start| start[leader].rigid.angle);
        let (turn, spin) = if turns {
            (nearest_turn(now.angle - before.angle, rigid_turn), now.spin)
        } else {
            (0.0, 0.0)
        };
        let (arm, (sine, cosine)) = (sub(own.position, before.position), turn.sin_cos());
        let swing = add(scale(cosine - 1.0, arm), scale(sine, perp(arm)));
        placements[b].rigid = Rigid {
            position: add(own.position, add(sub(now.position, before.position), swing)),
            angle: own.angle + turn,
            velocity: add(now.velocity, scale(spin, perp(add(arm, swing)))),
            spin,
        };
    }
}

/// The rigid motion of a block, with the part that its deformation holds.
fn overall_motion(block: BlockView, placement: &Placement) -> Rigid {
    if placement.deformation.vertices.is_empty() {
        return placement.rigid;
    }
    let (frame, fit) = (
        Frame::new(block.pivot, placement.rigid),
        best_fit(block, placement),
    );
    let position = frame.place(fit.position);
    Rigid {
        position,
        angle: placement.rigid.angle + fit.angle,
        velocity: add(frame.velocity_at(position), frame.turn(fit.velocity)),
        spin: placement.rigid.spin + fit.spin,
    }
}

/// The rigid motion, in a deformed block's own frame, that carries its wall as it was added closest
/// to where it is, by least squares along the wall (the Procrustes problem). A block without a wall
/// is fitted by its first and last rows. The velocities are the exact derivative of that pose.
fn best_fit(block: BlockView, placement: &Placement) -> Rigid {
    let (reference, deformation) = (block.grid.vertices(), &placement.deformation);
    let rate = |n: usize| deformation.rates.get(n).copied().unwrap_or_default();
    let has_wall = block.walls.contains(&true);
    let fitted = |side: &Side| {
        if has_wall {
            block.walls[*side as usize]
        } else {
            side.axis() == 1
        }
    };
    // The trapezoidal rule: both ends of each edge, with the edge's length as their weight.
    let samples = Side::ALL.into_iter().filter(fitted).flat_map(|side| {
        let vertices = block.grid.side_vertices(side).0;
        vertices.clone().zip(vertices.skip(1)).flat_map(|(a, b)| {
            let length = norm(sub(reference[b], reference[a]));
            [(a, length), (b, length)]
        })
    });
    let total: f64 = samples.clone().map(|(_, weight)| weight).sum();
    let mean = |value: &dyn Fn(usize) -> Point| {
        let sum = samples.clone().fold([0.0; 2], |sum, (n, weight)| {
            add(sum, scale(weight, value(n)))
        });
        scale(1.0 / total, sum)
    };
    let (origin, centre, velocity) = (
        mean(&|n| reference[n]),
        mean(&|n| deformation.vertices[n]),
        mean(&rate),
    );
    let against = |n: usize, is: Point| {
        let was = sub(reference[n], origin);
        [dot(was, is), cross(was, is)]
    };
    let rotation = mean(&|n| against(n, sub(deformation.vertices[n], centre)));
    let rotation_rate = mean(&|n| against(n, sub(rate(n), velocity)));
    let square = dot(rotation, rotation);
    let about_centre = Rigid {
        position: centre,
        angle: rotation[1].atan2(rotation[0]),
        velocity,
        spin: if square > 0.0 {
            cross(rotation, rotation_rate) / square
        } else {
            0.0
        },
    };
    let frame = Frame::new(origin, about_centre);
    let position = frame.place(block.pivot);
    Rigid {
        position,
        velocity: frame.velocity_at(position),
        ..about_centre
    }
}
