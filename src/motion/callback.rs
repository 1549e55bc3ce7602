//! The host's callbacks, and the checks of what they return.

use crate::error::{Result, fail};
use crate::mesh::{Point, Rigid};
use std::sync::Arc;

/// Gives a vector at each of many points at a time: `(time, points, vectors)`.
pub type VectorField = Arc<dyn Fn(f64, &[Point], &mut [Point]) -> Result<()> + Send + Sync>;
/// Gives a block's rigid state at a time. It is handed the block as it was added, at rest.
pub type RigidMotion = Arc<dyn Fn(f64, &mut Rigid) -> Result<()> + Send + Sync>;

/// Calls a vector field of block `b`, and checks what it returns.
#[inline(always)]
pub(crate) fn evaluate(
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

/// Calls the rigid-motion callback of block `b`, and checks what it returns.
pub(crate) fn rigid_at(b: usize, pivot: Point, motion: &RigidMotion, time: f64) -> Result<Rigid> {
    let mut rigid = Rigid::at_rest(pivot);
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
