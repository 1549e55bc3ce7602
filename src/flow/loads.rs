//! The force of the fluid on each wall face, at the end of a step and as its mean.
//!
//! The mean weights the stages as the momentum equation does, so it is the impulse that the fluid
//! really gave up. It belongs to mid-step. The pressure at the end is extrapolated from the last
//! two means, which is second order for steps of any lengths and needs no further solve.

use super::boundary::{PressureSides, VelocitySides};
use super::setup::Boundary;
use super::state::State;
use super::work::Engine;
use crate::compute::Buffer;
use crate::linear::Closure;
use crate::mesh::Side;
use crate::mesh::metrics::slope_along;
use crate::mesh::point::{Point, add, cross, dot, norm, perp, scale, sub};
use crate::operators::ghosts::face_value;
use crate::overset::FIELD;

/// Which value of a load.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum When {
    /// At the present time.
    End,
    /// The mean over the last `step` or `advance`.
    Mean,
}

/// The load on one face, per unit density.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct FaceLoad(pub [f64; 9]);

impl FaceLoad {
    const PRESSURE: usize = 0;
    const TRACTION: usize = 1;
    /// Each of these is a force and its moment about the pivot.
    const PRESSURE_LOAD: usize = 3;
    const VISCOUS_LOAD: usize = 6;

    pub(crate) fn pressure(&self) -> f64 {
        self.0[Self::PRESSURE]
    }

    /// The viscous force per unit length.
    pub(crate) fn traction(&self) -> Point {
        [self.0[Self::TRACTION], self.0[Self::TRACTION + 1]]
    }

    /// The force and moment of the pressure, then of the viscous stress.
    pub(crate) fn parts(&self) -> [[f64; 3]; 2] {
        [Self::PRESSURE_LOAD, Self::VISCOUS_LOAD]
            .map(|first| std::array::from_fn(|n| self.0[first + n]))
    }

    pub(super) fn is_finite(&self) -> bool {
        self.0.iter().sum::<f64>().is_finite()
    }

    fn set_pressure(&mut self, pressure: f64, area: [f64; 3]) {
        self.0[Self::PRESSURE] = pressure;
        self.0[Self::PRESSURE_LOAD..Self::VISCOUS_LOAD]
            .copy_from_slice(&area.map(|area| pressure * area));
    }
}

/// The viscous traction on face `m`: the stress `nu (grad u + grad u^T)` on the normal into the fluid.
fn traction(
    sides: &VelocitySides,
    velocity: &[Buffer<f64>; 2],
    b: usize,
    side: Side,
    m: usize,
) -> Point {
    if sides.setup.side(b, side) == Boundary::Slip {
        return [0.0; 2];
    }
    let block = &sides.composite.blocks[b];
    let (faces, wall) = (
        &block.metrics.edges[side as usize],
        &sides.velocities[sides.composite.faces(b, side)],
    );
    let (edge, closed) = (
        &block.layout.edges[side as usize][m],
        block.metrics.is_ring(&block.layout, side),
    );
    let flux = sides.flux(
        b,
        side,
        m,
        velocity
            .each_ref()
            .map(|values| edge.inside(&values[block.layout.offset..])),
    );
    let inverse = 1.0 / norm(faces[m].area);
    let normal = block.frame.turn(scale(-inverse, faces[m].area));
    let tangent = scale(-1.0, perp(normal));
    // The wall's own turning and stretching give the derivatives along it and, by continuity,
    // the normal strain.
    let along = block
        .frame
        .turn([0, 1].map(|d| slope_along(m, faces.len(), closed, |m| faces[m].midpoint[d])));
    let change = scale(
        1.0 / dot(along, along),
        [0, 1].map(|d| slope_along(m, faces.len(), closed, |m| wall[m][d])),
    );
    let shear = cross(along, change) - dot(flux, tangent) * inverse;
    scale(
        sides.setup.kinematic_viscosity(),
        add(
            scale(shear, tangent),
            scale(-2.0 * dot(along, change), normal),
        ),
    )
}

impl Engine<'_> {
    /// Adds a stage's viscous load and geometry, times `weight`, to the step's means. The `last`
    /// stage, whose velocity is in `new`, also gives the viscous load at the end.
    pub(super) fn add_stage_loads(
        &mut self,
        new: &mut State,
        weight: f64,
        first: bool,
        last: bool,
    ) {
        let work = &mut *self.work;
        let sides = VelocitySides {
            setup: self.setup,
            composite: &work.composite,
            velocities: &new.boundary,
        };
        let [end, mean] = &mut new.loads;
        if first {
            [&mut *end, &mut *mean]
                .into_iter()
                .for_each(|loads| loads.fill(FaceLoad::default()));
        }
        for (b, block, side) in work
            .composite
            .physical_sides()
            .filter(|&(b, _, side)| self.setup.blocks[b].is_wall(side))
        {
            for (m, (face, n)) in block.metrics.edges[side as usize]
                .iter()
                .zip(work.composite.faces(b, side))
                .enumerate()
            {
                let traction = traction(
                    &sides,
                    if last { &new.velocity } else { &work.stage },
                    b,
                    side,
                    m,
                );
                let (area, force) = (
                    block.frame.turn(face.area),
                    scale(norm(face.area), traction),
                );
                let arm = block
                    .frame
                    .turn(sub(face.midpoint, self.setup.blocks[b].pivot));
                // Until the pressure is known, its slots hold the load of a unit pressure.
                end[n] = FaceLoad([
                    0.0,
                    traction[0],
                    traction[1],
                    area[0],
                    area[1],
                    cross(arm, area),
                    force[0],
                    force[1],
                    cross(arm, force),
                ]);
                mean[n]
                    .0
                    .iter_mut()
                    .zip(end[n].0)
                    .for_each(|(mean, stage)| *mean += weight * stage);
            }
        }
    }

    /// Completes the loads with the pressure of `new`, found with these `roles` or else its own.
    pub(super) fn add_pressure_loads(&self, roles: Option<&[u8]>, new: &mut State) {
        let composite = &self.work.composite;
        let (sides, roles) = (
            PressureSides {
                setup: self.setup,
                composite,
            },
            roles.unwrap_or(&new.connectivity.roles),
        );
        for (b, block) in composite
            .blocks
            .iter()
            .enumerate()
            .filter(|&(b, _)| self.setup.blocks[b].wall_sides().next().is_some())
        {
            sides.close(b, &mut new.pressure, false);
            sides.close(b, &mut new.lag, true);
            sides.close(b, &mut new.change, true);
            for side in self.setup.blocks[b].wall_sides() {
                for (edge, n) in block.layout.edges[side as usize]
                    .iter()
                    .zip(composite.faces(b, side))
                {
                    let [mean, lag, change] = [&new.pressure, &new.lag, &new.change]
                        .map(|values| face_value(edge, &values[block.layout.offset..]));
                    for (loads, pressure) in new
                        .loads
                        .iter_mut()
                        .zip([mean + lag + new.history.lead * change, mean])
                    {
                        let area = loads[n].parts()[0];
                        loads[n].set_pressure(pressure, area);
                        // A stretch of wall that another block has taken over bears nothing here.
                        if roles[block.layout.offset + edge.cell] != FIELD {
                            loads[n] = FaceLoad::default();
                        }
                    }
                }
            }
        }
    }

    /// Turns the mean over the last step, of length `dt`, into the mean since `elapsed` before it.
    pub(super) fn average_loads(&self, old: &State, new: &mut State, elapsed: f64, dt: f64) {
        if elapsed > 0.0 {
            for (mean, before) in new.loads[When::Mean as usize]
                .iter_mut()
                .zip(&old.loads[When::Mean as usize])
            {
                mean.0.iter_mut().zip(before.0).for_each(|(mean, before)| {
                    *mean = before + (*mean - before) * (dt / (elapsed + dt))
                });
            }
        }
    }

    /// Takes the mean moments of deforming walls at their present places. The nodal forces then sum
    /// to them unaided: a correcting couple would bend a structure at first order in dt.
    pub(super) fn recentre_mean_moments(&self, new: &mut State) {
        let composite = &self.work.composite;
        let sides = composite.physical_sides();
        for (b, block, side) in sides.filter(|(_, block, _)| !block.deformation.rates.is_empty()) {
            let loads = &mut new.loads[When::Mean as usize][composite.faces(b, side)];
            for (load, face) in loads.iter_mut().zip(&block.metrics.edges[side as usize]) {
                let arm = block
                    .frame
                    .turn(sub(face.midpoint, self.setup.blocks[b].pivot));
                for first in [FaceLoad::PRESSURE_LOAD, FaceLoad::VISCOUS_LOAD] {
                    load.0[first + 2] = cross(arm, [load.0[first], load.0[first + 1]]);
                }
            }
        }
    }

    /// The loads of a state that no step has led to.
    pub(super) fn present_loads(&mut self, state: &mut State) {
        self.add_stage_loads(state, 1.0, true, true);
        self.add_pressure_loads(None, state);
    }
}
