//! What the host has given to move a block or feed a side: callbacks and targets.

use super::setup::BlockSetup;
use crate::error::{Result, fail};
use crate::mesh::{Point, Rigid};
use std::sync::Arc;

/// Gives a vector at each of many points at a time: `(time, points, vectors)`.
pub type VectorField = Arc<dyn Fn(f64, &[Point], &mut [Point]) -> Result<()> + Send + Sync>;
/// Gives a block's rigid state at a time. It is handed the block as it was added, at rest.
pub type RigidMotion = Arc<dyn Fn(f64, &mut Rigid) -> Result<()> + Send + Sync>;

#[derive(Clone)]
pub(crate) enum Callback {
    Rigid(RigidMotion),
    MeshVelocity(VectorField),
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) enum Aim {
    #[default]
    Nothing,
    Rigid(Rigid),
    Wall,
    Vertices,
}

/// Where the host wants a block at the end of the next call.
#[derive(Clone, Default)]
pub(crate) struct Target {
    pub aim: Aim,
    pub positions: Vec<Point>,
    /// Empty if they are to be found from the positions.
    pub velocities: Vec<Point>,
}

/// What drives one block. A target takes precedence over a callback.
#[derive(Clone, Default)]
pub(crate) struct Drive {
    pub callback: Option<Callback>,
    pub target: Target,
    pub inflows: [Option<VectorField>; 4],
    /// Callbacks that a checkpoint was written with and that have not been given again.
    pub lacks_callback: bool,
    pub lacks_inflow: [bool; 4],
}

/// Calls a vector field of block `b`, and checks what it returns.
pub(super) fn evaluate(
    b: usize,
    name: &str,
    field: &VectorField,
    time: f64,
    points: &[Point],
    out: &mut [Point],
) -> Result<()> {
    out.fill([0.0; 2]);
    field(time, points, out)?;
    if out
        .as_flattened()
        .iter()
        .fold(true, |finite, value| finite & value.is_finite())
    {
        return Ok(());
    }
    let n = out
        .iter()
        .position(|vector| !(vector[0] + vector[1]).is_finite())
        .unwrap_or(0);
    fail!(
        Callback,
        "block {b}: the {name} callback gave {:?} at {:?}, t = {time}; it must give finite numbers",
        out[n],
        points[n]
    );
}

pub(super) fn rigid_at(
    b: usize,
    block: &BlockSetup,
    motion: &RigidMotion,
    time: f64,
) -> Result<Rigid> {
    let mut rigid = Rigid::at_rest(block.pivot);
    motion(time, &mut rigid)?;
    if !rigid
        .split()
        .as_flattened()
        .iter()
        .all(|value| value.is_finite())
    {
        fail!(
            Callback,
            "block {b}: the rigid-motion callback gave {rigid:?} at t = {time}; it must give finite numbers"
        );
    }
    Ok(rigid)
}
