//! The callbacks that the host has given for the sides of a block.

use super::setup::Boundary;
use crate::error::{Result, fail};
use crate::mesh::Point;
use crate::motion::VectorField;
use std::sync::Arc;

/// Gives a number at each of many points at a time: `(time, points, numbers)`.
pub type ScalarField = Arc<dyn Fn(f64, &[Point], &mut [f64]) -> Result<()> + Send + Sync>;

#[derive(Clone, Default)]
pub(crate) enum SideCallback {
    #[default]
    None,
    /// An inflow's velocity, or what is added to a wall's.
    Velocity(VectorField),
    /// An open side's pressure, in the host's units.
    Pressure(ScalarField),
    /// A checkpoint was written with a callback that has not been given again.
    Lost,
}

/// The callbacks of one block's sides, in the order of `Side`.
pub(crate) type SideCallbacks = [SideCallback; 4];

impl SideCallback {
    pub(crate) fn is_given(&self) -> bool {
        matches!(self, Self::Velocity(_) | Self::Pressure(_))
    }

    /// Whether a side with this condition can use it.
    pub(crate) fn suits(&self, boundary: Boundary) -> bool {
        let takes_velocity = matches!(boundary, Boundary::Wall { .. } | Boundary::Inflow { .. });
        match self {
            Self::None => true,
            Self::Velocity(_) => takes_velocity,
            Self::Pressure(_) => boundary.is_outflow(),
            Self::Lost => takes_velocity || boundary.is_outflow(),
        }
    }

    pub(crate) fn is_lost(&self) -> bool {
        matches!(self, Self::Lost)
    }
}

/// Calls the pressure callback of a side of block `b`, and checks what it returns.
pub(super) fn evaluate_pressure(
    b: usize,
    field: &ScalarField,
    time: f64,
    points: &[Point],
    out: &mut [f64],
) -> Result<()> {
    out.fill(0.0);
    field(time, points, out)?;
    if let Some(n) = out.iter().position(|value| !value.is_finite()) {
        fail!(
            Callback,
            "block {b}: the pressure callback gave {} at {:?}, t = {time}; it must give finite numbers",
            out[n],
            points[n]
        );
    }
    Ok(())
}
