//! Everything that one step hands to the next.
//!
//! A state is never changed once it is complete: a step reads one and writes another. That is what
//! makes a failed step harmless, and a snapshot free. Pressures and loads are per unit density.

use super::loads::FaceLoad;
use super::setup::Scheme;
use crate::compute::Buffer;
use crate::error::{Result, try_vec};
use crate::mesh::Point;
use crate::mesh::layout::Layout;
use crate::motion::Placement;
use crate::overset::{Composite, Connectivity};

/// What the last steps have left for the next.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct History {
    pub time: f64,
    /// Twice the time since the instant that `pressure` belongs to; zero while it is only a guess.
    pub interval: f64,
    /// The pressure now is `pressure + lag + lead * change`.
    pub lead: f64,
    /// The time between the two pressures that `change` is the difference of.
    pub gap: f64,
    /// The largest acceleration that the last projection applied.
    pub kick: f64,
    /// The largest acceleration of a boundary in the last step.
    pub boundary_acceleration: f64,
    /// The length of the last step if it was beyond the limit of stability, otherwise zero.
    pub risky_step: f64,
    /// Whether the velocity was set from outside and is yet to be made free of divergence.
    pub needs_projection: bool,
}

/// How fast things change, as inverse times.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Rates {
    /// The inverse of the longest step that convection allows with ARS(2,2,2), and with the scheme.
    pub convective: f64,
    pub limiting: f64,
    /// The most donor cells that a fringe cell passes in unit time.
    pub travel: f64,
    /// The highest speed of the fluid or a boundary.
    pub speed: f64,
    /// The kinematic viscosity and the scheme that these were found for.
    pub valid_for: Option<(f64, Scheme)>,
}

pub(crate) struct State {
    pub history: History,
    pub placements: Vec<Placement>,
    pub connectivity: Connectivity,
    pub velocity: [Buffer<f64>; 2],
    /// The mean over the last step, which belongs to where each cell was at mid-step.
    pub pressure: Buffer<f64>,
    /// What to add to it for where the cell is now.
    pub lag: Buffer<f64>,
    /// Its change from the step before, at a fixed place.
    pub change: Buffer<f64>,
    /// The last projection's potential, at a fixed place, and the last viscous acceleration: the next first guesses.
    pub potential: Buffer<f64>,
    pub diffusion: [Buffer<f64>; 2],
    /// The velocity of each physical face.
    pub boundary: Vec<Point>,
    /// The load on each physical face now, and its mean over the last call.
    pub loads: [Vec<FaceLoad>; 2],
    /// Derived from the above: the convective acceleration and each cell's net outflow.
    pub convection: [Buffer<f64>; 2],
    pub outflow: Buffer<f64>,
    pub rates: Rates,
}

impl State {
    pub(crate) fn new(composite: &Composite) -> Result<Self> {
        let (len, faces) = (composite.len, composite.face_count());
        Ok(Self {
            history: History::default(),
            placements: vec![Placement::default(); composite.blocks.len()],
            connectivity: Connectivity::new(composite)?,
            velocity: Buffer::several(len)?,
            pressure: Buffer::new(len)?,
            lag: Buffer::new(len)?,
            change: Buffer::new(len)?,
            potential: Buffer::new(len)?,
            diffusion: Buffer::several(len)?,
            boundary: try_vec([0.0; 2], faces)?,
            loads: [
                try_vec(FaceLoad::default(), faces)?,
                try_vec(FaceLoad::default(), faces)?,
            ],
            convection: Buffer::several(len)?,
            outflow: Buffer::new(len)?,
            rates: Rates::default(),
        })
    }

    /// The arrays that are carried from step to step; the velocity comes first.
    pub(crate) fn fields(&self) -> [&Buffer<f64>; 8] {
        let ([u, v], [x, y]) = (&self.velocity, &self.diffusion);
        [
            u,
            v,
            &self.pressure,
            &self.lag,
            &self.change,
            &self.potential,
            x,
            y,
        ]
    }

    pub(crate) fn fields_mut(&mut self) -> [&mut Buffer<f64>; 8] {
        let ([u, v], [x, y]) = (&mut self.velocity, &mut self.diffusion);
        [
            u,
            v,
            &mut self.pressure,
            &mut self.lag,
            &mut self.change,
            &mut self.potential,
            x,
            y,
        ]
    }

    pub(crate) fn assign(&mut self, other: &Self) -> Result<()> {
        (self.history, self.rates) = (other.history, other.rates);
        self.placements
            .iter_mut()
            .zip(&other.placements)
            .try_for_each(|(own, other)| own.assign(other))?;
        self.connectivity.assign(&other.connectivity);
        self.fields_mut()
            .into_iter()
            .zip(other.fields())
            .for_each(|(own, other)| own.copy_from_slice(other));
        self.convection
            .iter_mut()
            .zip(&other.convection)
            .for_each(|(own, other)| own.copy_from_slice(other));
        self.outflow.copy_from_slice(&other.outflow);
        self.boundary.clone_from(&other.boundary);
        self.loads
            .iter_mut()
            .zip(&other.loads)
            .for_each(|(own, other)| own.clone_from(other));
        Ok(())
    }

    /// Takes the present pressure as a mere guess, to be found anew by the next step.
    pub(crate) fn forget_pressure_history(&mut self) {
        self.pressure
            .iter_mut()
            .zip(&*self.lag)
            .for_each(|(pressure, lag)| *pressure += lag);
        self.lag.fill(0.0);
        self.change.fill(0.0);
        self.potential.fill(0.0);
        self.history = History {
            time: self.history.time,
            needs_projection: self.history.needs_projection,
            ..History::default()
        };
    }

    /// Sets one block's velocity from `value(n)`, where `n` counts its cells.
    pub(crate) fn write_velocity(&mut self, layout: &Layout, value: impl Fn(usize) -> Point) {
        for (n, k) in layout.indices().enumerate() {
            [
                self.velocity[0][layout.offset + k],
                self.velocity[1][layout.offset + k],
            ] = value(n);
        }
        self.history.needs_projection = true;
    }

    /// The same for the pressure.
    pub(crate) fn write_pressure(&mut self, layout: &Layout, value: impl Fn(usize) -> f64) {
        layout
            .indices()
            .enumerate()
            .for_each(|(n, k)| self.pressure[layout.offset + k] = value(n));
        self.history.needs_projection = true;
    }

    /// The pressure at the present time in the cell with index `k` among all blocks.
    pub(crate) fn pressure_now(&self, k: usize) -> f64 {
        self.pressure[k] + self.lag[k] + self.history.lead * self.change[k]
    }
}
