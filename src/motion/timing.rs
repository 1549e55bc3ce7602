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
