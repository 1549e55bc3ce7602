//! Where the blocks are at each stage, from callbacks or from the host's targets.

use super::block::Movable;
use super::callback::rigid_at;
use super::change::speed_change;
use super::leader::place_followers;
use super::mesh_velocity::Integrator;
use super::placement::{Placement, as_rigid};
use super::rigid_path::rigid_between;
use super::source::{Callback, Source, TargetKind};
use super::timing::{Interval, Stage};
use super::vertex_path::Path;
use crate::compute::Machine;
use crate::error::Result;
use crate::mesh::Rigid;

/// Places all blocks. It holds the planned paths and scratch arrays, and nothing that outlasts a call.
pub(crate) struct Mover {
    paths: Vec<Path>,
    integrator: Integrator,
}

impl Mover {
    pub(crate) fn new(blocks: usize) -> Self {
        Self {
            paths: (0..blocks).map(|_| Path::default()).collect(),
            integrator: Integrator::default(),
        }
    }

    /// The placements at the start of the run, which is at `time`.
    pub(crate) fn initial(
        &mut self,
        blocks: &[impl Movable],
        sources: &[Source],
        time: f64,
        out: &mut [Placement],
    ) -> Result<()> {
        for (b, (block, placement)) in blocks.iter().map(Movable::view).zip(&mut *out).enumerate() {
            *placement = Placement {
                rigid: block.initial_rigid.unwrap_or(Rigid::at_rest(block.pivot)),
                ..Placement::default()
            };
            match &sources[b].callback {
                Some(Callback::Rigid(motion)) => {
                    placement.rigid = rigid_at(b, block.pivot, motion, time)?
                }
                Some(Callback::MeshVelocity(field)) => {
                    self.integrator.initial(b, block, field, time, placement)?
                }
                None => {}
            }
        }
        place_followers(blocks, None, out);
        Ok(())
    }

    /// Turns the deforming targets into paths over `interval`.
    pub(crate) fn plan(
        &mut self,
        machine: &Machine,
        blocks: &[impl Movable],
        sources: &[Source],
        interval: &Interval,
    ) -> Result<()> {
        for (b, path) in self.paths.iter_mut().enumerate() {
            let (block, target) = (blocks[b].view(), &sources[b].target);
            if !matches!(target.kind, TargetKind::Wall | TargetKind::Vertices) {
                continue;
            }
            path.plan(machine, block, &interval.start[b], target, interval.length)
                .map_err(|error| error.within(format_args!("block {b}")))?;
        }
        Ok(())
    }

    /// The largest acceleration of any point that the targets ask for over `interval`.
    pub(crate) fn target_acceleration(
        &self,
        sources: &[Source],
        interval: &Interval,
        radius: impl Fn(usize) -> f64,
    ) -> f64 {
        let change = |(b, path): (usize, &Path)| match sources[b].target.kind {
            TargetKind::None => 0.0,
            TargetKind::Rigid(to) => speed_change(interval.start[b].rigid, to, radius(b)),
            TargetKind::Wall | TargetKind::Vertices => path.speed_change(),
        };
        self.paths
            .iter()
            .enumerate()
            .map(change)
            .fold(0.0, f64::max)
            / interval.length
    }

    /// Writes the placements of `stage`, and returns the number of Newton iterations.
    pub(crate) fn place(
        &mut self,
        machine: &Machine,
        blocks: &[impl Movable],
        sources: &[Source],
        interval: &Interval,
        stage: Stage,
        out: &mut [Placement],
    ) -> Result<u64> {
        let instant = interval.instant(&stage);
        let mut iterations = 0;
        for (b, (block, out)) in blocks.iter().map(Movable::view).zip(&mut *out).enumerate() {
            let (now, first) = (&stage.start[b], &interval.start[b]);
            match (sources[b].target.kind, &sources[b].callback) {
                (TargetKind::Rigid(to), _) => rigid_between(first, to, instant, out)?,
                (TargetKind::Wall | TargetKind::Vertices, _) => machine.run(
                    #[inline(always)]
                    || self.paths[b].between(instant, out),
                )?,
                (_, Some(Callback::Rigid(motion))) => {
                    as_rigid(now, rigid_at(b, block.pivot, motion, stage.time)?, out)?
                }
                (_, Some(Callback::MeshVelocity(field))) => {
                    iterations += machine.run(
                        #[inline(always)]
                        || self.integrator.advance(b, block, field, stage, out),
                    )?
                }
                (_, None) => as_rigid(
                    now,
                    Rigid {
                        velocity: [0.0; 2],
                        spin: 0.0,
                        ..now.rigid
                    },
                    out,
                )?,
            }
        }
        place_followers(blocks, Some(stage.start), out);
        Ok(iterations)
    }
}
