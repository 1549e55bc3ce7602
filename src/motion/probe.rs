//! Samples the velocities that a motion callback prescribes, for the control of the time step.

use super::block::BlockView;
use super::callback::{evaluate, rigid_at};
use super::placement::Placement;
use super::source::{Callback, Source, TargetKind};
use crate::error::Result;
use crate::mesh::Point;
use crate::mesh::pose::Frame;

/// The number of vertices of a block at which its motion is sampled.
pub(crate) const PROBES: usize = 16;

/// The index of the vertex of probe `n`. Four probes lie on each side along `i`, two on each side
/// along `j`, and four inside. They are spaced by the golden ratio, so that no regular wave has a
/// node at all of them, and come in mirrored fours, so that the direction of an index does not matter.
fn probe_vertex([ni, nj]: [usize; 2], n: usize) -> usize {
    let golden = (5f64.sqrt() - 1.0) / 2.0;
    let spread = |cells: usize, n: usize| ((n as f64 * golden).fract() * cells as f64) as usize;
    let (i, j) = match n / 4 {
        0 => (spread(ni, 1), 0),
        1 => (spread(ni, 2), 0),
        2 => (0, spread(nj, 3)),
        _ => (spread(ni, 4), spread(nj, 5)),
    };
    let i = if n & 1 == 0 { i } else { ni - i };
    let j = if n & 2 == 0 { j } else { nj - j };
    j * (ni + 1) + i
}

/// The velocities that the callback of block `b` prescribes at `time` at a few fixed vertices, or
/// `None` if no callback moves the block. A mesh velocity is sampled where `placement` has those
/// vertices. This calls the host once and allocates nothing.
pub(crate) fn velocities_at(
    b: usize,
    block: BlockView,
    source: &Source,
    placement: &Placement,
    time: f64,
) -> Result<Option<[Point; PROBES]>> {
    let (Some(callback), TargetKind::None) = (&source.callback, source.target.kind) else {
        return Ok(None);
    };
    let vertices = placement.vertices(block.grid);
    let points = |frame: &Frame| -> [Point; PROBES] {
        std::array::from_fn(|n| frame.place(vertices[probe_vertex(block.grid.cells(), n)]))
    };
    Ok(Some(match callback {
        Callback::Rigid(motion) => {
            let frame = Frame::new(block.pivot, rigid_at(b, block.pivot, motion, time)?);
            points(&frame).map(|point| frame.velocity_at(point))
        }
        Callback::MeshVelocity(field) => {
            let points = points(&Frame::new(block.pivot, placement.rigid));
            let mut velocities = [[0.0; 2]; PROBES];
            evaluate(b, "mesh-velocity", field, time, &points, &mut velocities)?;
            velocities
        }
    }))
}
