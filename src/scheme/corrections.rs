//! What one pass of the coupled iteration changes, and the mixing of those changes.

use crate::compute::{Buffer, Machine};
use crate::error::Result;
use crate::flow::state::Fields;
use crate::linear::Anderson;
use crate::overset::Composite;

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
    /// The first stage errs as the last does, and fitting it too saves no iterations.
    anderson: Anderson<5, 3>,
}

impl Corrections {
    pub(super) fn new(composite: &Composite) -> Result<Self> {
        Ok(Self {
            units: Units::default(),
            first: Buffer::several(composite.len)?,
            last: Buffer::several(composite.len)?,
            pressure: Buffer::new(composite.len)?,
            anderson: Anderson::new(composite)?,
        })
    }

    /// Forgets the passes so far, and takes other units.
    pub(super) fn restart(&mut self, units: Units) {
        self.units = units;
        self.anderson.restart();
    }

    /// Replaces the unknowns, which have just been corrected, by the best combination of the
    /// passes since the restart.
    pub(super) fn mix(
        &mut self,
        machine: &Machine,
        [u1, v1]: &mut [Buffer<f64>; 2],
        fields: &mut Fields,
    ) {
        let ([u, v], Units { velocity, pressure }) = (&mut fields.velocity, self.units);
        let ([first_u, first_v], [last_u, last_v]) = (&self.first, &self.last);
        self.anderson.mix(
            machine,
            &mut [u, v, &mut fields.pressure, u1, v1],
            [last_u, last_v, &self.pressure, first_u, first_v],
            [velocity, velocity, pressure, velocity, velocity],
            false,
        );
    }
}
