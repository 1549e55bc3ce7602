//! Blocks that ride on the motion of another.

use super::block::Movable;
use super::placement::Placement;
use crate::mesh::pose::{Frame, Rigid};

/// Places every follower, given the placements of the leaders.
pub(super) fn follow(blocks: &[impl Movable], placements: &mut [Placement]) {
    for (b, block) in blocks.iter().map(Movable::view).enumerate() {
        let Some((leader, turns)) = block.leader else {
            continue;
        };
        let (pivot, lead) = (blocks[leader].view().pivot, placements[leader].rigid);
        let lead = if turns {
            lead
        } else {
            Rigid {
                angle: 0.0,
                spin: 0.0,
                ..lead
            }
        };
        let frame = Frame::new(pivot, lead);
        let position = frame.place(block.pivot);
        placements[b].rigid = Rigid {
            position,
            velocity: frame.velocity_at(position),
            ..lead
        };
    }
}
