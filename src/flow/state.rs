//! Everything that one step hands to the next.
//!
//! A state is never changed once it is complete: a step reads one and writes another. That is what
//! makes a failed step harmless, and a snapshot free. Pressures and loads are per unit density.

use super::boundary_values::BoundaryValues;
use super::face_load::{FaceLoad, WallLoads};
use super::setup::{Scheme, Setup};
use crate::compute::{Buffer, try_vec};
use crate::error::Result;
use crate::mesh::Point;
use crate::mesh::block::Block;
use crate::motion::Placement;
use crate::overset::{Composite, Connectivity, Enclosures};

/// What the last steps have left for the next.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct History {
    pub time: f64,
    /// The length of the last step; zero if there is none to extrapolate from.
    pub last_dt: f64,
    /// The time between the middles of the last two steps; zero if there was only one.
    pub mean_dt: f64,
    /// The largest acceleration of a boundary in the last step.
    pub boundary_acceleration: f64,
    /// The largest acceleration of the fluid in the last step.
    pub fluid_acceleration: f64,
    /// The acceleration that the body force and the open sides' pressures drove in the last step.
    pub driving: f64,
    /// The length of the last step if it was beyond the limit of stability, otherwise zero.
    pub unstable_dt: f64,
    /// The kinetic energy that the boundaries cannot have supplied.
    pub energy_surplus: f64,
    /// From 0 to 1, how alike the last two bends of the pressure were.
    pub persistence: f64,
    /// Whether the velocity was set from outside and is yet to be made free of divergence.
    pub needs_projection: bool,
}

impl History {
    /// Its numbers, in the order in which a checkpoint holds them.
    pub(crate) fn numbers(&mut self) -> impl Iterator<Item = &mut f64> {
        [
            &mut self.time,
            &mut self.last_dt,
            &mut self.mean_dt,
            &mut self.boundary_acceleration,
            &mut self.fluid_acceleration,
            &mut self.driving,
            &mut self.unstable_dt,
            &mut self.energy_surplus,
            &mut self.persistence,
        ]
        .into_iter()
    }
}

/// How much the velocities or pressures that are prescribed for one block have changed lately.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Variation {
    pub motion: f64,
    pub sides: [f64; 4],
    /// The relative disagreement between the block's last displacement and its velocities.
    pub pose_mismatch: f64,
}

impl Variation {
    /// Its numbers, in the order in which a checkpoint holds them.
    pub(crate) fn numbers(&mut self) -> impl Iterator<Item = &mut f64> {
        let sides = self.sides.iter_mut();
        [&mut self.motion]
            .into_iter()
            .chain(sides)
            .chain([&mut self.pose_mismatch])
    }
}

/// How fast things change, as inverse times.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Rates {
    /// The inverse of the longest step that explicit convection allows with ARS(2,2,2), and with the scheme.
    pub convective: f64,
    pub limiting: f64,
    /// The first of these in the background alone.
    pub background: f64,
    /// The most donor cells that a receptor passes in unit time.
    pub crossing: f64,
    /// The first again, for fluid as fast as an inflow is along its side. It is no reason to refuse a step.
    pub inflow: f64,
}

/// The parts of the set-up that a state's derived quantities depend on.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Dependencies {
    viscosity: f64,
    scheme: Scheme,
    pressure_revision: u64,
}

impl Dependencies {
    pub(crate) fn of(setup: &Setup) -> Option<Self> {
        Some(Self {
            viscosity: setup.kinematic_viscosity(),
            scheme: setup.scheme,
            pressure_revision: setup.pressure_revision,
        })
    }
}

/// What follows from the rest of a state. A checkpoint does not hold it.
pub(crate) struct Derived {
    pub valid_for: Option<Dependencies>,
    /// The convective acceleration.
    pub convection: [Buffer<f64>; 2],
    /// The net volume that leaves each cell, and each of the enclosures, in unit time.
    pub outflow: Buffer<f64>,
    pub enclosures: Enclosures,
    pub leaks: Vec<f64>,
    pub rates: Rates,
    /// The highest speed of the fluid or a boundary, and the largest dynamic pressure.
    pub speed: f64,
    pub pressure: f64,
    /// The fluid's mean velocity, and its kinetic energy relative to that.
    pub mean_velocity: Point,
    pub energy: f64,
    /// The area of the fluid, and the length of the no-slip walls over that.
    pub area: f64,
    pub wall_density: f64,
}

/// The arrays that are carried from step to step. Each holds all blocks.
pub(crate) struct Fields {
    pub velocity: [Buffer<f64>; 2],
    /// The velocity's rate of change in each moving cell over the last step.
    pub acceleration: [Buffer<f64>; 2],
    /// The dynamic pressure now, and its mean in each moving cell over the last step.
    pub pressure: Buffer<f64>,
    pub mean_pressure: Buffer<f64>,
    /// What the pressure is above its linear extrapolation from the state before. The fringe has it
    /// too, or the guess would have a spike wherever a cell joins the field.
    pub pressure_bend: Buffer<f64>,
    /// Across each axis, the flux of the subscale velocity, which ties odd and even cells together.
    pub subscale: [Buffer<f64>; 2],
}

impl Fields {
    pub(crate) fn new(composite: &Composite) -> Result<Self> {
        let len = composite.len;
        Ok(Self {
            velocity: Buffer::several(len)?,
            acceleration: Buffer::several(len)?,
            pressure: Buffer::new(len)?,
            mean_pressure: Buffer::new(len)?,
            pressure_bend: Buffer::new(len)?,
            subscale: Buffer::several(len)?,
        })
    }

    /// The arrays of values in cells, in the order in which a checkpoint holds them.
    pub(crate) fn in_cells(&self) -> [&Buffer<f64>; 7] {
        let ([u, v], [x, y]) = (&self.velocity, &self.acceleration);
        [
            u,
            v,
            x,
            y,
            &self.pressure,
            &self.mean_pressure,
            &self.pressure_bend,
        ]
    }

    pub(crate) fn in_cells_mut(&mut self) -> [&mut Buffer<f64>; 7] {
        let ([u, v], [x, y]) = (&mut self.velocity, &mut self.acceleration);
        [
            u,
            v,
            x,
            y,
            &mut self.pressure,
            &mut self.mean_pressure,
            &mut self.pressure_bend,
        ]
    }

    pub(crate) fn assign(&mut self, other: &Self) {
        copy_all(self.in_cells_mut(), other.in_cells());
        copy_all(self.subscale.each_mut(), other.subscale.each_ref());
    }
}

fn copy_all<const N: usize>(to: [&mut Buffer<f64>; N], from: [&Buffer<f64>; N]) {
    for (to, from) in to.into_iter().zip(from) {
        to.copy_from_slice(from);
    }
}

pub(crate) struct State {
    pub history: History,
    pub placements: Vec<Placement>,
    pub variations: Vec<Variation>,
    pub connectivity: Connectivity,
    pub fields: Fields,
    pub boundary: BoundaryValues,
    /// The loads now, and their means over the last call.
    pub loads: WallLoads,
    pub derived: Derived,
}

impl State {
    pub(crate) fn new(composite: &Composite) -> Result<Self> {
        let (len, blocks) = (composite.len, composite.blocks.len());
        let loads = || try_vec(FaceLoad::default(), composite.face_count());
        Ok(Self {
            history: History::default(),
            placements: vec![Placement::default(); blocks],
            variations: vec![Variation::default(); blocks],
            connectivity: Connectivity::new(composite)?,
            fields: Fields::new(composite)?,
            boundary: BoundaryValues::new(composite)?,
            loads: WallLoads {
                end: loads()?,
                mean: loads()?,
            },
            derived: Derived {
                valid_for: None,
                convection: Buffer::several(len)?,
                outflow: Buffer::new(len)?,
                enclosures: Enclosures::new(composite),
                leaks: Vec::with_capacity(blocks),
                rates: Rates::default(),
                speed: 0.0,
                pressure: 0.0,
                mean_velocity: [0.0; 2],
                energy: 0.0,
                area: 0.0,
                wall_density: 0.0,
            },
        })
    }

    /// Copies all but the derived quantities, which are then out of date.
    pub(crate) fn assign(&mut self, other: &Self) -> Result<()> {
        self.history = other.history;
        for (own, other) in self.placements.iter_mut().zip(&other.placements) {
            own.assign(other)?;
        }
        self.variations.clone_from(&other.variations);
        self.connectivity.assign(&other.connectivity);
        self.fields.assign(&other.fields);
        self.boundary.assign(&other.boundary);
        self.loads.end.clone_from(&other.loads.end);
        self.loads.mean.clone_from(&other.loads.mean);
        self.derived.valid_for = None;
        Ok(())
    }

    /// Whether a step can start from it with this set-up, and queries can read it.
    pub(crate) fn is_complete(&self, setup: &Setup) -> bool {
        self.derived.valid_for == Dependencies::of(setup) && !self.history.needs_projection
    }

    /// Whether it is a steady flow, perhaps on reshaped blocks. No other has a subscale before its first step.
    pub(crate) fn stems_from_steady(&self) -> bool {
        let mut subscale = self.fields.subscale.iter().flat_map(|fluxes| fluxes.iter());
        self.history.last_dt == 0.0 && subscale.any(|&flux| flux != 0.0)
    }

    /// Sets one block's velocity from `value(n)`, where `n` counts its cells.
    pub(crate) fn write_velocity(&mut self, block: &Block, value: impl Fn(usize) -> Point) {
        let ([u, v], offset) = (&mut self.fields.velocity, block.layout.offset);
        for (n, k) in block.layout.indices().enumerate() {
            [u[offset + k], v[offset + k]] = value(n);
        }
        self.history.needs_projection = true;
    }

    /// The same for the whole pressure.
    pub(crate) fn write_pressure(&mut self, block: &Block, value: impl Fn(usize) -> f64) {
        for (n, k) in block.layout.indices().enumerate() {
            let known = self.boundary.hydrostatic.at(block.centre(k));
            self.fields.pressure[block.layout.offset + k] = value(n) - known;
        }
        self.history.needs_projection = true;
    }

    /// The whole pressure in cell `k` of a block that is placed as this state has it.
    pub(crate) fn whole_pressure(&self, block: &Block, k: usize) -> f64 {
        self.fields.pressure[block.layout.offset + k]
            + self.boundary.hydrostatic.at(block.centre(k))
    }
}
