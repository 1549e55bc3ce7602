//! Counts of work, and the time that it took.

use std::time::Instant;

/// Counts and timings since the solver was made. They are not rolled back.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Statistics {
    /// Steps completed, with those inside an advance.
    pub steps: u64,
    /// Iterations of the pressure solver.
    pub pressure_iterations: u64,
    /// Iterations of the viscous solver.
    pub viscous_iterations: u64,
    /// Iterations for the implicit mesh motion.
    pub newton_iterations: u64,
    /// Iterations of Newton's method in steady solves.
    pub steady_iterations: u64,
    /// Iterations of the linear solver in steady and adjoint solves.
    pub coupled_iterations: u64,
    /// Iterations of the latest pressure solve.
    pub last_pressure_iterations: u64,
    /// Times that roles and donors were chosen.
    pub assemblies: u64,
    /// Cells in all blocks.
    pub cells: u64,
    /// Cells that are solved for at present.
    pub field_cells: u64,
    /// Cells that are interpolated at present.
    pub fringe_cells: u64,
    /// Wall-clock time spent on steps, steady flows and adjoints; the rest are parts of the steps.
    pub seconds: f64,
    /// Motion and inflow callbacks, metrics and interpolation weights.
    pub motion_seconds: f64,
    /// Choosing roles and donors.
    pub assembly_seconds: f64,
    /// The explicit terms.
    pub convection_seconds: f64,
    /// The viscous solves.
    pub viscous_seconds: f64,
    /// The projection.
    pub pressure_seconds: f64,
}

/// Charges the time since the last call to an account.
pub(crate) struct Stopwatch(Instant);

impl Stopwatch {
    pub(crate) fn start() -> Self {
        Self(Instant::now())
    }

    /// The seconds since the last call.
    pub(crate) fn lap(&mut self) -> f64 {
        let now = Instant::now();
        (now - std::mem::replace(&mut self.0, now)).as_secs_f64()
    }

    pub(crate) fn charge(&mut self, account: &mut f64) {
        *account += self.lap();
    }
}
