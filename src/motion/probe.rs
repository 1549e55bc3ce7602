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
/// node at all of them.
fn probe_vertex([ni, nj]: [usize; 2], n: usize) -> usize {
    let golden = (5f64.sqrt() - 1.0) / 2.0;
    let spread =
        |cells: usize, n: usize| ((n as f64 * golden).fract() * (cells + 1) as f64) as usize;
    let (i, j) = match n {
        0..4 => (spread(ni, n + 1), 0),
        4..8 => (spread(ni, n + 1), nj),
        8..10 => (0, spread(nj, n)),
        10..12 => (ni, spread(nj, n)),
        _ => (spread(ni, n), spread(nj, 2 * n)),
    };
    j * (ni + 1) + i
}

/// The velocities that the callback of block `b` prescribes at `time` at a few fixed vertices, or
/// `None` if no callback moves the block. A mesh velocity is sampled where `placement` has those
/// vertices. This calls the host once and allocates nothing.
#[allow(dead_code)]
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
