//! The spans of time over which blocks are moved.

use super::placement::Placement;

/// One stage of one step.
#[derive(Clone, Copy)]
pub(crate) struct Stage<'a> {
    pub start: &'a [Placement],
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
    pub start: &'a [Placement],
    pub length: f64,
    pub end: f64,
    /// How much of it the steps so far have covered.
    pub elapsed: f64,
}

/// Where a stage lies in its interval.
#[derive(Clone, Copy, Debug)]
pub(super) struct Instant {
    /// The length of the interval, and the share of it that has passed.
    pub length: f64,
    pub share: f64,
    /// Whether the interval is taken in several steps.
    pub subdivided: bool,
}

impl Interval<'_> {
    pub(super) fn instant(&self, stage: &Stage) -> Instant {
        let last = stage.fraction == 1.0 && stage.time == self.end;
        Instant {
            length: self.length,
            share: if last {
                1.0
            } else {
                (self.elapsed + stage.fraction * stage.dt) / self.length
            },
            subdivided: stage.dt < self.length,
        }
    }
}
