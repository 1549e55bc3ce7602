//! Where the blocks are at each stage, from callbacks or from the host's targets.

use super::drive::{Aim, Callback, Drive, rigid_at};
use super::mesh_velocity::Integrator;
use super::setup::{BlockSetup, Setup};
use super::state::{Placement, State};
use crate::error::{Result, fail, reserve};
use crate::mesh::follower::WallFollower;
use crate::mesh::grid::weld;
use crate::mesh::point::{Point, add, lerp, norm, scale, sub};
use crate::mesh::pose::{Frame, Rigid};

/// Steps this many times shorter than the recent ones say little about accelerations, and what
/// they do say is amplified round-off.
const SHORT_STEP: f64 = 4.0;

/// One stage of one step.
#[derive(Clone, Copy)]
pub(super) struct Stage<'a> {
    pub start: &'a State,
    pub dt: f64,
    /// The stage's place in the step, and the weight of its implicit terms.
    pub fraction: f64,
    pub weight: f64,
    pub time: f64,
    /// The placements of the stage before, if there was one.
    pub earlier: Option<&'a [Placement]>,
}

/// The interval that the targets are for.
#[derive(Clone, Copy)]
pub(crate) struct Interval<'a> {
    pub start: &'a State,
    pub length: f64,
    pub end: f64,
    /// How much of it the steps so far have covered.
    pub elapsed: f64,
}

/// The ends of one block's path over an interval.
#[derive(Default)]
struct Path {
    /// The start, where it had to be converted to deforming motion.
    from: Placement,
    to: Placement,
    follower: Option<(crate::mesh::Side, WallFollower)>,
}

pub(crate) struct Mover {
    paths: Vec<Path>,
    integrator: Integrator,
    wall: Vec<Point>,
}

/// The weights of the displacement and of the two end velocities in the cubic between two states.
fn hermite(s: f64, length: f64) -> [f64; 3] {
    [
        s * s * (3.0 - 2.0 * s),
        length * s * (1.0 - s) * (1.0 - s),
        length * s * s * (s - 1.0),
    ]
}

/// How much a step of this length is believed, and the memory after it.
pub(super) fn credence(length: f64, memory: f64) -> (f64, f64) {
    let span = SHORT_STEP * length;
    (
        if span >= memory { 1.0 } else { span / memory },
        length.max(memory - span),
    )
}

/// Copies `from`, with its rigid motion turned into velocities of its vertices.
pub(super) fn as_deforming(block: &BlockSetup, from: &Placement, to: &mut Placement) -> Result<()> {
    to.reserve(block.grid.vertices().len())?;
    to.assign(from)?;
    if from.deformation.vertices.is_empty() {
        to.deformation
            .vertices
            .extend_from_slice(block.grid.vertices());
    }
    if from.deformation.rates.is_empty() {
        let frame = Frame::new(block.pivot, from.rigid);
        to.deformation.rates.extend(
            from.vertices(&block.grid)
                .iter()
                .map(|&own| frame.unturn(frame.velocity_at(frame.place(own)))),
        );
        to.accelerations
            .resize(to.deformation.rates.len(), [0.0; 2]);
        (to.rigid.velocity, to.rigid.spin, to.acceleration, to.memory) =
            ([0.0; 2], 0.0, [0.0; 3], 0.0);
    }
    Ok(())
}

/// Gives `to` the shape of `from`, frozen, and this rigid state.
fn as_rigid(from: &Placement, rigid: Rigid, to: &mut Placement) -> Result<()> {
    to.assign(from)?;
    to.deformation.rates.clear();
    to.accelerations.clear();
    (to.rigid, to.acceleration, to.memory) = (rigid, [0.0; 3], 0.0);
    Ok(())
}

impl Mover {
    pub(super) fn new(blocks: usize) -> Self {
        Self {
            paths: (0..blocks).map(|_| Path::default()).collect(),
            integrator: Integrator::default(),
            wall: Vec::new(),
        }
    }

    /// The placements at the start of the run.
    pub(crate) fn initial(
        &mut self,
        setup: &Setup,
        drives: &[Drive],
        out: &mut [Placement],
    ) -> Result<()> {
        for (b, (block, placement)) in setup.blocks.iter().zip(&mut *out).enumerate() {
            *placement = Placement {
                rigid: block.initial_rigid.unwrap_or(Rigid::at_rest(block.pivot)),
                ..Placement::default()
            };
            match &drives[b].callback {
                Some(Callback::Rigid(motion)) => {
                    placement.rigid = rigid_at(b, block, motion, setup.initial_time)?
                }
                Some(Callback::MeshVelocity(field)) => {
                    self.integrator
                        .initial(b, block, field, setup.initial_time, placement)?
                }
                None => {}
            }
        }
        follow(setup, out);
        Ok(())
    }

    /// Turns the deforming targets into paths over `interval`.
    pub(crate) fn plan(
        &mut self,
        setup: &Setup,
        drives: &[Drive],
        interval: &Interval,
    ) -> Result<()> {
        for (b, path) in self.paths.iter_mut().enumerate() {
            let (block, target) = (&setup.blocks[b], &drives[b].target);
            if !matches!(target.aim, Aim::Wall | Aim::Vertices) {
                continue;
            }
            as_deforming(block, &interval.start.placements[b], &mut path.from)?;
            path.to.assign(&path.from)?;
            let frame = Frame::new(block.pivot, path.from.rigid);
            if target.aim == Aim::Wall {
                path.follow_wall(block, &frame, &target.positions, &mut self.wall)
                    .map_err(|error| error.within(format_args!("block {b}")))?;
            } else {
                path.to
                    .deformation
                    .vertices
                    .iter_mut()
                    .zip(&target.positions)
                    .for_each(|(own, &lab)| *own = frame.unplace(lab));
            }
            path.estimate_rates(interval.length);
            let rates = &mut path.to.deformation.rates;
            if target.aim == Aim::Wall {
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
            for values in [&mut path.to.deformation.vertices, rates] {
                weld(block.grid.topology(), block.grid.cells()[0], values);
            }
        }
        Ok(())
    }

    /// The largest acceleration of any point that the targets ask for over `interval`.
    pub(super) fn target_acceleration(
        &self,
        drives: &[Drive],
        interval: &Interval,
        radius: impl Fn(usize) -> f64,
    ) -> f64 {
        let change = |(b, path): (usize, &Path)| match drives[b].target.aim {
            Aim::Nothing => 0.0,
            Aim::Rigid(to) => speed_change(interval.start.placements[b].rigid, to, radius(b)),
            Aim::Wall | Aim::Vertices => {
                largest_difference(&path.from.deformation.rates, &path.to.deformation.rates)
            }
        };
        self.paths
            .iter()
            .enumerate()
            .map(change)
            .fold(0.0, f64::max)
            / interval.length
    }

    /// Writes the placements of `stage`, and returns the number of Newton iterations.
    pub(super) fn place(
        &mut self,
        setup: &Setup,
        drives: &[Drive],
        interval: &Interval,
        stage: Stage,
        out: &mut [Placement],
    ) -> Result<u64> {
        let last = stage.fraction == 1.0 && stage.time == interval.end;
        let s = if last {
            1.0
        } else {
            (interval.elapsed + stage.fraction * stage.dt) / interval.length
        };
        let mut iterations = 0;
        for (b, (block, out)) in setup.blocks.iter().zip(&mut *out).enumerate() {
            let (now, first) = (&stage.start.placements[b], &interval.start.placements[b]);
            match (drives[b].target.aim, &drives[b].callback) {
                (Aim::Rigid(to), _) => rigid_between(first, to, s, interval.length, out)?,
                (Aim::Wall | Aim::Vertices, _) => self.paths[b].between(s, interval.length, out)?,
                (_, Some(Callback::Rigid(motion))) => {
                    as_rigid(now, rigid_at(b, block, motion, stage.time)?, out)?
                }
                (_, Some(Callback::MeshVelocity(field))) => {
                    iterations += self.integrator.advance(b, block, field, stage, out)?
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
        follow(setup, out);
        Ok(iterations)
    }
}

pub(super) fn speed_change(from: Rigid, to: Rigid, radius: f64) -> f64 {
    norm(sub(to.velocity, from.velocity)) + radius * (to.spin - from.spin).abs()
}

pub(super) fn largest_difference(from: &[Point], to: &[Point]) -> f64 {
    from.as_flattened()
        .iter()
        .zip(to.as_flattened())
        .map(|(a, b)| (a - b).abs())
        .fold(0.0, |most, next| if next > most { next } else { most })
}

fn follow(setup: &Setup, placements: &mut [Placement]) {
    for (b, block) in setup.blocks.iter().enumerate() {
        let Some((leader, turns)) = block.leader else {
            continue;
        };
        let (pivot, lead) = (setup.blocks[leader].pivot, placements[leader].rigid);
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

/// The pose follows the cubic through both ends. The velocity does not come from that cubic, which
/// would turn any disagreement between the host's positions and velocities into accelerations: it
/// is the parabola through both ends that continues the earlier acceleration.
fn rigid_between(
    from: &Placement,
    to: Rigid,
    s: f64,
    length: f64,
    out: &mut Placement,
) -> Result<()> {
    let ([start, before], [end, after]) = (from.rigid.split(), to.split());
    let (weights, known) = (
        hermite(s, length),
        from.memory > 0.0 && from.deformation.rates.is_empty(),
    );
    let (credence, memory) = credence(length, if known { from.memory } else { 0.0 });
    let surprise: [f64; 3] =
        std::array::from_fn(|d| (after[d] - before[d]) / length - from.acceleration[d]);
    let bend = if known {
        length * length * s * (s - 1.0) / (length + from.memory)
    } else {
        0.0
    };
    let pose = std::array::from_fn(|d| {
        start[d]
            + (weights[0] * (end[d] - start[d]) + weights[1] * before[d] + weights[2] * after[d])
    });
    let rate = std::array::from_fn(|d| before[d] + s * (after[d] - before[d]) + bend * surprise[d]);
    as_rigid(
        from,
        if s == 1.0 {
            to
        } else {
            Rigid::join([pose, rate])
        },
        out,
    )?;
    (out.acceleration, out.memory) = (
        std::array::from_fn(|d| from.acceleration[d] + credence * surprise[d]),
        memory,
    );
    Ok(())
}

impl Path {
    fn follow_wall(
        &mut self,
        block: &BlockSetup,
        frame: &Frame,
        positions: &[Point],
        wall: &mut Vec<Point>,
    ) -> Result<()> {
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
            slot => &mut slot.insert((side, WallFollower::new(&block.grid, side)?)).1,
        };
        let vertices = block.side_vertices(side).0;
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
        let (credence, memory) = credence(length, from.memory);
        let (inverse, gain) = (1.0 / length, credence / (length + from.memory));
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
            let surprise = (end - start) * inverse - (rate + 0.5 * length * acceleration);
            *end_rate = rate + length * acceleration + surprise * (credence + length * gain);
            *end_acceleration = acceleration + 2.0 * gain * surprise;
        }
        to.memory = memory;
    }

    fn between(&self, s: f64, length: f64, out: &mut Placement) -> Result<()> {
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
