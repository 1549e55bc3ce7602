//! How long a step may be.

use super::boundary::inflow_at;
use super::setup::Boundary;
use super::state::State;
use super::work::Engine;
use crate::error::{Result, fail};
use crate::mesh::point::norm;
use crate::motion::{
    Callback, Interval, TargetKind, evaluate, largest_difference, rigid_at, speed_change,
};

/// A step this many times the limit of stability is refused.
const FAR_TOO_LONG: f64 = 3.0;
/// Below this Reynolds number of the whole domain, the fluid counts as at rest.
const AT_REST: f64 = 1e-9;

impl Engine<'_> {
    /// The step that is safe from `state`, whose geometry must be in place.
    pub(crate) fn stable_dt(&mut self, state: &State, interval: Option<&Interval>) -> Result<f64> {
        let (composite, setup, rates) = (&self.work.composite, self.setup, state.rates);
        let cell = composite
            .blocks
            .iter()
            .map(|block| block.metrics.volumes[0])
            .fold(f64::INFINITY, f64::min)
            .sqrt();
        let domain = composite
            .extents
            .iter()
            .map(|extent| norm(extent.size()))
            .fold(0.0, f64::max);
        let viscosity = setup.kinematic_viscosity();
        let mut dt = setup.courant / rates.limiting.max(rates.travel);
        if rates.speed * domain <= AT_REST * viscosity {
            dt = cell * cell / viscosity;
        } else {
            // Where everything moves along together, nothing else limits the step.
            dt = dt.min(domain / rates.speed);
        }
        // Fluid at rest without viscosity has no time scale at all.
        dt = if dt.is_finite() { dt } else { 1.0 };

        // The speed that is gained within the step must not carry the fluid across a cell either.
        let driving = [0, 1].map(|d| {
            if composite.period[d] > 0.0 || setup.has_outflow() {
                setup.body_force[d]
            } else {
                0.0
            }
        });
        let targets = interval.map_or(0.0, |interval| {
            self.work
                .mover
                .target_acceleration(self.sources, interval, |b| self.radius(b))
        });
        dt = dt.min(
            (cell
                / (driving[0].hypot(driving[1])
                    + targets.max(state.history.boundary_acceleration)))
            .sqrt(),
        );
        for _ in 0..64 {
            let distance = self.speed_gain(state, dt)? * dt;
            if distance <= cell {
                break;
            }
            dt *= 0.9 * (cell / distance).sqrt();
        }
        Ok(dt)
    }

    fn radius(&self, b: usize) -> f64 {
        0.5 * norm(self.work.composite.extents[b].size())
    }

    /// The largest change of a velocity that the callbacks will ask for `dt` from now.
    fn speed_gain(&mut self, state: &State, dt: f64) -> Result<f64> {
        let (time, mut gain) = (state.history.time + dt, 0.0f64);
        for (b, source) in self.sources.iter().enumerate() {
            let (radius, block) = (self.radius(b), &self.work.composite.blocks[b]);
            let [points, values] = &mut self.work.points;
            match source
                .callback
                .as_ref()
                .filter(|_| source.target.kind == TargetKind::None)
            {
                Some(Callback::Rigid(motion)) => {
                    gain = gain.max(speed_change(
                        block.frame.rigid,
                        rigid_at(b, self.setup.blocks[b].pivot, motion, time)?,
                        radius,
                    ));
                }
                Some(Callback::MeshVelocity(field)) => {
                    let outline = || block.layout.edges.iter().flatten().map(|edge| edge.face);
                    points.clear();
                    points.extend(outline().map(|k| block.vertex(k)));
                    values.resize(points.len(), [0.0; 2]);
                    evaluate(b, "mesh-velocity", field, time, points, values)?;
                    points
                        .iter_mut()
                        .zip(outline())
                        .for_each(|(point, k)| *point = block.velocity_amid(*point, [k]));
                    gain = gain.max(largest_difference(points, values));
                }
                None => {}
            }
            for side in block.physical_sides() {
                let now = &state.boundary[self.work.composite.faces(b, side)];
                values.resize(now.len(), [0.0; 2]);
                match (
                    self.setup.side(b, side),
                    &self.side_callbacks[b].inflows[side as usize],
                ) {
                    (Boundary::Inflow { .. }, Some(inflow)) => {
                        inflow_at(b, block, side, inflow, time, points, values)?
                    }
                    (Boundary::Inflow { velocity }, None) => values.fill(velocity),
                    _ => continue,
                }
                gain = gain.max(largest_difference(now, values));
            }
        }
        Ok(gain)
    }

    pub(super) fn refuse_long_step(&mut self, state: &State, dt: f64) -> Result<()> {
        if dt * state.rates.convective > FAR_TOO_LONG {
            self.go_to(state)?;
            return self.too_long(state, state, dt);
        }
        Ok(())
    }

    /// Refuses a step that has ended in a flow for which it was far too long.
    pub(super) fn judge(&self, old: &State, new: &mut State, dt: f64) -> Result<()> {
        if dt * new.rates.convective > 2.0 * FAR_TOO_LONG {
            return self.too_long(old, new, dt);
        }
        if !new.loads.iter().flatten().all(|load| load.is_finite()) || !new.history.kick.is_finite()
        {
            fail!(
                Diverged,
                "the pressure overflowed at t = {}; check the magnitudes of the inputs",
                new.history.time
            );
        }
        new.history.risky_step = if dt * old.rates.limiting > 1.0 {
            dt
        } else {
            0.0
        };
        Ok(())
    }

    fn too_long(&self, old: &State, reached: &State, dt: f64) -> Result<()> {
        let (place, stable) = (
            self.fastest_cell(reached),
            self.setup.courant / reached.rates.limiting,
        );
        if dt <= 1.01 * old.history.risky_step {
            fail!(
                Diverged,
                "the flow is diverging at t = {} in {place}, after steps of {dt:e} beyond the limit of stability; restore an earlier state and keep to the stable dt",
                old.history.time
            );
        }
        fail!(
            StepTooLong,
            "a step of {dt:e} is far beyond the stable {stable:e}, which is set by {place}; take shorter steps, or let advance choose them"
        );
    }
}
