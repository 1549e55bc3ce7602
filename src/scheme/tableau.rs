//! The facts of one step: its length, its stages, and how the pressure varies over it.
//!
//! With `E` convection and `I = nu L u - grad p + f`, ARS(2,2,2) reads (Ascher, Ruuth & Spiteri,
//! Appl. Numer. Math. 25, 1997)
//!
//! ```text
//! u1 = u + gamma dt (E(u) + I1)
//! u2 = u + dt (delta E(u) + (1 - delta) E(u1) + (1 - gamma) I1 + gamma I2),      div u2 = 0
//! ```
//!
//! where each term is taken on the mesh of its own stage. Euler is the first line with gamma = 1.
//! In cells that are too small for the step, `implicit_convection.rs` moves a share of `E` into `I`.
//!
//! Only the last stage is free of divergence, so there is one unknown pressure. In each moving cell
//! it is linear in time, on the line through the last step's mean and this step's. Inertia fixes
//! the mean and viscosity fixes the end value, so both are of second order at any Reynolds number.

use crate::flow::Inputs;
use crate::flow::setup::Scheme;
use crate::flow::state::State;
use crate::motion::Interval;

pub(super) const GAMMA: f64 = 1.0 - std::f64::consts::FRAC_1_SQRT_2;
pub(super) const DELTA: f64 = 1.0 - 0.5 / GAMMA;

/// A mean speed `U` between walls `h` apart takes a gradient of `12 nu U / h^2`. There is a length
/// `2 / h` of wall to the unit of area, so this is the factor on the square of that.
const POISEUILLE: f64 = 3.0;

/// A step of `dt` from `old` to `time`, within the `interval` that the targets are for.
#[derive(Clone, Copy)]
pub(crate) struct Step<'a> {
    pub inputs: Inputs<'a>,
    pub old: &'a State,
    pub interval: Interval<'a>,
    pub dt: f64,
    pub time: f64,
    /// The length of the last step, or zero if its pressure says nothing of this one's.
    pub last_dt: f64,
}

impl Step<'_> {
    pub(super) fn has_two_stages(&self) -> bool {
        self.inputs.setup.scheme == Scheme::Ars222
    }

    /// The weight of a stage's own implicit terms, times dt.
    pub(super) fn implicit_dt(&self) -> f64 {
        self.dt * if self.has_two_stages() { GAMMA } else { 1.0 }
    }

    /// The weight of the end pressure in the step's mean. The last step's mean has the rest.
    pub(super) fn end_weight(&self) -> f64 {
        match self.has_two_stages() && self.last_dt > 0.0 {
            true => (self.dt + self.last_dt) / (2.0 * self.dt + self.last_dt),
            false => 1.0,
        }
    }

    /// The weight of the end pressure in the first of two stages.
    pub(super) fn first_stage_weight(&self) -> f64 {
        1.0 - 2.0 * (1.0 - GAMMA) * (1.0 - self.end_weight())
    }

    /// The time for which a change of the end pressure accelerates the fluid.
    pub(super) fn impulse_dt(&self) -> f64 {
        self.end_weight() * self.dt
    }

    /// The gradient of the pressure that inertia and the walls' friction ask for, over the change of velocity.
    pub(super) fn resistance(&self) -> f64 {
        let friction = POISEUILLE * self.viscosity() * self.old.derived.wall_density.powi(2);
        1.0 / self.impulse_dt() + friction
    }

    /// What a change of the end pressure does to the first of two stages, over what it does to the last.
    pub(super) fn first_stage_share(&self) -> f64 {
        match self.has_two_stages() {
            true => GAMMA * self.first_stage_weight() / self.end_weight(),
            false => 0.0,
        }
    }

    pub(super) fn viscosity(&self) -> f64 {
        self.inputs.setup.kinematic_viscosity()
    }
}
