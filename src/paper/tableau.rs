//! The IMEX Runge-Kutta schemes (section 4.9).
//!
//! The paper prints the explicit tableau of ARS(2,2,2) with a diagonal. It is the usual one without
//! its first row: a stage takes the convection of the step's start and of the stages before it.
//! Both schemes end on their last stage, so they need no final sum.

use crate::flow::setup::Scheme;

/// One row of both tableaux.
pub(super) struct Stage {
    /// The stage's time, as a fraction of the step.
    pub c: f64,
    /// The weights of the convection at the start, then at each earlier stage.
    pub explicit: &'static [f64],
    /// The weights of the viscosity and pressure at each earlier stage.
    pub implicit: &'static [f64],
    /// Their weight at this stage, a_ii.
    pub diagonal: f64,
}

const GAMMA: f64 = 1.0 - std::f64::consts::SQRT_2 / 2.0;
const DELTA: f64 = 1.0 - 1.0 / (2.0 * GAMMA);

const EULER: [Stage; 1] = [Stage {
    c: 1.0,
    explicit: &[1.0],
    implicit: &[],
    diagonal: 1.0,
}];

const ARS_222: [Stage; 2] = [
    Stage {
        c: GAMMA,
        explicit: &[GAMMA],
        implicit: &[],
        diagonal: GAMMA,
    },
    Stage {
        c: 1.0,
        explicit: &[DELTA, 1.0 - DELTA],
        implicit: &[1.0 - GAMMA],
        diagonal: GAMMA,
    },
];

pub(super) fn stages(scheme: Scheme) -> &'static [Stage] {
    match scheme {
        Scheme::Euler => &EULER,
        Scheme::Ars222 => &ARS_222,
    }
}

/// The weights b_i of the implicit tableau, which are its last row.
pub(super) fn weights(scheme: Scheme) -> impl Iterator<Item = f64> {
    let last = stages(scheme).last().into_iter();
    last.flat_map(|stage| stage.implicit.iter().copied().chain([stage.diagonal]))
}
