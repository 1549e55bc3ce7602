//! What one pass of the coupled iteration changes, and the mixing of those changes.

use crate::compute::{Buffer, Machine};
use crate::error::Result;
use crate::flow::state::Fields;
use crate::linear::Memory;
use crate::overset::Composite;

/// The arrays that are mixed, and those that decide how. The first stage errs as the last does, and
/// fitting it too saves no iterations.
pub(super) const MIXED: usize = 5;
pub(super) const FITTED: usize = 3;

/// The sizes of the velocity and of the pressure that the corrections call 1.
#[derive(Clone, Copy, Default)]
pub(super) struct Units {
    pub velocity: f64,
    pub pressure: f64,
}

pub(super) struct Corrections {
    pub units: Units,
    /// Those of the velocities of the first and of the last stage, and that of the end pressure.
    pub first: [Buffer<f32>; 2],
    pub last: [Buffer<f32>; 2],
    pub pressure: Buffer<f32>,
}

impl Corrections {
    pub(super) fn new(composite: &Composite) -> Result<Self> {
        Ok(Self {
            units: Units::default(),
            first: Buffer::several(composite.len)?,
            last: Buffer::several(composite.len)?,
            pressure: Buffer::new(composite.len)?,
        })
    }

    /// Replaces the unknowns, which have just been corrected, by the best combination of the
    /// passes in `memory`.
    pub(super) fn mix(
        &self,
        machine: &Machine,
        memory: &mut Memory,
        [u1, v1]: &mut [Buffer<f64>; 2],
        fields: &mut Fields,
    ) {
        let ([u, v], Units { velocity, pressure }) = (&mut fields.velocity, self.units);
        let ([first_u, first_v], [last_u, last_v]) = (&self.first, &self.last);
        memory.anderson.mix::<MIXED, FITTED>(
            machine,
            &mut [u, v, &mut fields.pressure, u1, v1],
            [last_u, last_v, &self.pressure, first_u, first_v],
            [velocity, velocity, pressure, velocity, velocity],
            false,
        );
    }
}
