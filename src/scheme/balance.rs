//! What the fields lack of being steady: the scheme's own equations, for a step without end.
//!
//! They are formed by the code that takes a step, so no step changes a flow that satisfies them.

use super::completion;
use super::continuity::Continuity;
use super::derived::derive;
use super::leak_faces::enclose;
use super::stages::StageMesh;
use super::tableau::Step;
use crate::compute::Buffer;
use crate::error::Result;
use crate::flow::Inputs;
use crate::flow::state::{Fields, History, State};
use crate::linear::{System, Vectors};
use crate::motion::Interval;
use crate::operators::{convection::with_convection, gradient::with_gradient};
use crate::overset::{Composite, is_field};

pub(crate) struct Balance {
    /// The blocks at rest, with their connectivity and boundary values. Its fields are not read.
    pub state: State,
    /// The flow that is measured.
    pub fields: Fields,
    /// The acceleration of the field cells.
    pub acceleration: [Buffer<f64>; 2],
    mesh: StageMesh,
    continuity: Continuity,
    pressure_gradient: [Buffer<f64>; 2],
}

impl Balance {
    /// The indexed `composite` must be where `state` has it.
    pub(crate) fn new(inputs: Inputs, composite: &Composite, mut state: State) -> Result<Self> {
        enclose(inputs.setup, composite, &mut state.derived.enclosures);
        let enclosures = state.derived.enclosures.list.len();
        state.derived.leaks.resize(enclosures, 0.0);
        let mut mesh = StageMesh::new(composite)?;
        mesh.receptors.assign(&state.connectivity.receptors);
        mesh.boundary.assign(&state.boundary);
        Ok(Self {
            state,
            fields: Fields::new(composite)?,
            acceleration: Buffer::several(composite.len)?,
            mesh,
            continuity: Continuity::new(composite)?,
            pressure_gradient: Buffer::several(composite.len)?,
        })
    }

    /// The net inflow that each field cell lacks, over its area and over 1 plus its penalty.
    pub(crate) fn lacking(&self) -> &[f64] {
        &self.continuity.residual
    }

    /// Fills the fringes, ghosts and subscale of the fields, and measures both equations. `speed` is
    /// the highest of the fluid and the boundaries.
    pub(crate) fn measure(&mut self, inputs: Inputs, composite: &Composite, speed: f64) {
        let (machine, setup, mesh) = (inputs.machine, inputs.setup, &self.mesh);
        let (fields, sides) = (&mut self.fields, mesh.velocity_sides(setup, composite));
        self.state.derived.speed = speed;
        mesh.receptors.fill_pair(machine, &mut fields.velocity);
        mesh.receptors.fill(machine, &mut fields.pressure);
        sides.close(machine, &mut fields.velocity);
        (mesh.pressure_sides(setup, composite)).close(machine, &mut fields.pressure);
        self.find_acceleration(inputs, composite);

        let (old, time) = (&self.state, self.state.history.time);
        let step = Step {
            inputs,
            old,
            interval: Interval {
                start: &old.placements,
                length: f64::INFINITY,
                end: time,
                elapsed: 0.0,
            },
            dt: f64::INFINITY,
            time,
            last_dt: 0.0,
        };
        let (gradient, fields) = (&mut self.pressure_gradient, &mut self.fields);
        (self.continuity).measure(&step, composite, &self.mesh, gradient, fields);
    }

    fn find_acceleration(&mut self, inputs: Inputs, composite: &Composite) {
        let (machine, setup, connectivity) =
            (inputs.machine, inputs.setup, &self.state.connectivity);
        let (viscosity, [_, force]) = (setup.kinematic_viscosity(), setup.split_body_force());
        for block in &composite.blocks {
            let (layout, roles) = (&block.layout, block.layout.read(&connectivity.roles));
            with_gradient(
                machine,
                block,
                layout.read(&self.fields.pressure),
                layout.parts(&mut self.pressure_gradient),
                #[inline(always)]
                move |k, [x, y], _| [is_field(roles, k).keep(x), is_field(roles, k).keep(y)],
            );
            let gradient = layout.read_pair(&self.pressure_gradient);
            with_convection(
                layout.each_cell(machine),
                block,
                viscosity,
                layout.read_pair(&self.fields.velocity),
                layout.parts(&mut self.acceleration),
                #[inline(always)]
                move |k, convected, mut rates| {
                    for c in 0..2 {
                        rates[c] = convected.acceleration[c] - (gradient[c].at(k) - force[c]);
                    }
                    (rates, [])
                },
            );
        }
        let system = System {
            machine,
            composite,
            connectivity,
            receptors: &self.mesh.receptors,
            mass: 0.0,
            diffusion: viscosity,
            travel: self.state.derived.speed,
            closure: self.mesh.velocity_sides(setup, composite),
        };
        system.add_terms(&mut Vectors {
            x: self.fields.velocity.each_mut().map(|values| &mut **values),
            source: self.acceleration.each_mut().map(|values| &mut **values),
            unit: 1.0,
            offset: 0.0,
        });
    }

    /// The complete state with the fields that were last measured, as if it had always been so.
    pub(crate) fn into_state(self, inputs: Inputs, composite: &Composite) -> Result<State> {
        let mut state = self.state;
        state.fields = self.fields;
        (state.fields.mean_pressure).copy_from_slice(&state.fields.pressure);
        state.history = History {
            time: state.history.time,
            driving: super::time_step::driving(inputs, composite, &state.boundary),
            ..History::default()
        };
        derive(inputs, composite, &mut state)?;
        completion::measure_loads(inputs, composite, &mut state);
        Ok(state)
    }
}
