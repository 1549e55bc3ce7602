//! What the host has chosen: the blocks, the fluid and the options.

pub(crate) use super::block_setup::BlockSetup;
pub use super::block_setup::Boundary;
use super::body::Domain;
use crate::error::{Result, fail};
use crate::mesh::Side;
use crate::mesh::point::{Point, sub};
use crate::overset::DEFAULT_LAYERS;

/// The time integrator.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Scheme {
    /// Forward-backward Euler: first order, one stage.
    Euler,
    /// ARS(2,2,2): second order, two stages. The default.
    Ars222,
}

/// The scheme in space, and its treatment of the pressure.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Discretisation {
    /// The library's own scheme.
    Default,
    /// The scheme of Carlino & Boscheri (2024) as printed: an independent check, and much slower.
    Paper,
}

#[derive(Clone)]
pub(crate) struct Setup {
    pub blocks: Vec<BlockSetup>,
    pub layers: usize,
    pub density: f64,
    /// Dynamic.
    pub viscosity: Option<f64>,
    /// Per unit mass.
    pub body_force: Point,
    pub scheme: Scheme,
    /// The stable step, as a fraction of the limit of stability.
    pub courant: f64,
    /// `None` until the host sets one.
    pub tolerance: Option<f64>,
    pub max_iterations: usize,
    /// Whether roles and donors are kept as they are.
    pub hold: bool,
    pub allows_contact: bool,
    /// `None` is the default, which follows the bodies' size.
    pub roughness: Option<f64>,
    /// Where the pressures of all open sides hold. Without it each holds at its side's middle.
    pub pressure_datum: Option<Point>,
    /// Counts the changes of what the pressures on open sides depend on.
    pub pressure_revision: u64,
    pub discretisation: Discretisation,
    pub initial_time: f64,
    pub initial_velocity: Point,
}

impl Default for Setup {
    fn default() -> Self {
        Self {
            blocks: Vec::new(),
            layers: DEFAULT_LAYERS,
            density: 1.0,
            viscosity: None,
            body_force: [0.0; 2],
            scheme: Scheme::Ars222,
            courant: 0.9,
            tolerance: None,
            max_iterations: 200,
            hold: false,
            allows_contact: false,
            roughness: None,
            pressure_datum: None,
            pressure_revision: 0,
            discretisation: Discretisation::Default,
            initial_time: 0.0,
            initial_velocity: [0.0; 2],
        }
    }
}

impl Setup {
    /// The error that a solve may leave. Loads that a host may feed back into the motion get a smaller
    /// default: at 1e-5 the errors of the solves cost a light foil a few more coupling iterations.
    pub(crate) fn tolerance(&self, may_be_coupled: bool) -> f64 {
        (self.tolerance).unwrap_or(if may_be_coupled { 1e-6 } else { 1e-5 })
    }

    /// Whether convection turns implicit in the cells of a body that are too small for a step. Walls
    /// that may touch cut those cells, and must not pass several in a step.
    pub(crate) fn has_implicit_convection(&self) -> bool {
        self.discretisation == Discretisation::Default
            && self.scheme == Scheme::Ars222
            && !self.allows_contact
    }

    pub(crate) fn kinematic_viscosity(&self) -> f64 {
        self.viscosity.unwrap_or(0.0) / self.density
    }

    pub(crate) fn number_of(&self, serial: u64) -> Option<usize> {
        // Blocks stay in the order in which they were added.
        (self
            .blocks
            .binary_search_by_key(&serial, |block| block.serial))
        .ok()
    }

    pub(crate) fn has_same_serials(&self, other: &Self) -> bool {
        let serial = |block: &BlockSetup| block.serial;
        (self.blocks.iter().map(serial)).eq(other.blocks.iter().map(serial))
    }

    fn background(&self) -> Option<usize> {
        self.blocks.iter().position(|block| block.background)
    }

    pub(crate) fn domain(&self) -> Option<Domain<'_>> {
        self.background().map(|b| Domain {
            grid: &self.blocks[b].grid,
            periodic: [0, 2].map(|side| self.blocks[b].sides[side] == Boundary::Periodic),
        })
    }

    /// The block and side whose condition and callback hold on `side` of block `b`.
    #[inline]
    pub(crate) fn owner(&self, b: usize, side: Side) -> (usize, Side) {
        let joined = self.blocks[b].sides[side as usize].joined();
        (joined.and_then(|to| Some((self.background()?, to)))).unwrap_or((b, side))
    }

    /// The condition that holds on a side.
    #[inline]
    pub(crate) fn side(&self, b: usize, side: Side) -> Boundary {
        let (b, side) = self.owner(b, side);
        self.blocks[b].sides[side as usize]
    }

    /// Refuses a block that is attached to a periodic side, or to none.
    pub(crate) fn check_joints(&self) -> Result<()> {
        for (b, block) in self.blocks.iter().enumerate() {
            for to in block.sides.into_iter().filter_map(Boundary::joined) {
                if self
                    .domain()
                    .is_none_or(|domain| domain.periodic[to.axis()])
                {
                    fail!(
                        InvalidArgument,
                        "block {b} is attached to side {to:?} of the background, which therefore cannot be periodic; remove the block first"
                    );
                }
            }
        }
        Ok(())
    }

    pub(crate) fn has_outflow(&self) -> bool {
        self.blocks
            .iter()
            .flat_map(|block| block.sides)
            .any(Boundary::is_outflow)
    }

    /// The part of the body force that a pressure can balance, and the part along periodic
    /// directions, which it cannot.
    pub(crate) fn split_body_force(&self) -> [Point; 2] {
        let is_periodic = |d: usize| self.domain().is_some_and(|domain| domain.periodic[d]);
        let gravity = [0, 1].map(|d| {
            if is_periodic(d) {
                0.0
            } else {
                self.body_force[d]
            }
        });
        [gravity, sub(self.body_force, gravity)]
    }

    /// Which sides of the background a body may touch.
    pub(crate) fn floors(&self) -> [bool; 4] {
        let sides = self.background().map(|b| self.blocks[b].sides);
        sides.map_or([false; 4], |sides| sides.map(Boundary::is_solid))
    }

    /// Lets go of the initial fields and the outlines, once the run has begun.
    pub(crate) fn drop_initial_data(&mut self) {
        for block in &mut self.blocks {
            block.body = None;
            (block.initial_velocity, block.initial_pressure) = (None, None);
        }
    }
}
