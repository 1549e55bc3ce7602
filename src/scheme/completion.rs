//! Makes a state fit what the host has set since the last step: a velocity, or the pressures on
//! open sides, or a body force. An incompressible fluid answers each of these at once.

use super::derived::derive;
use super::potential::{Potential, pressure_system};
use crate::compute::{Cells, Input};
use crate::error::Result;
use crate::flow::boundary_values::BoundaryValues;
use crate::flow::loads::{self, Instant};
use crate::flow::pressure_sides::PressureSides;
use crate::flow::state::{History, State};
use crate::flow::statistics::Statistics;
use crate::flow::{Inputs, net_inflow};
use crate::mesh::metrics::outward_slope;
use crate::overset::{Composite, FIELD};

/// The wide gradient leaves some of the roughest divergence, so a projection is repeated.
const PROJECTIONS: usize = 4;

/// What a calculation between steps borrows from the phases of the step.
pub(crate) struct Room<'a> {
    pub(super) potential: &'a mut Potential,
    /// An array of all blocks.
    pub(super) source: &'a mut [f64],
    pub(super) boundary: &'a mut BoundaryValues,
}

/// Completes `state`, where the indexed `composite` must be. If a new velocity comes with its
/// subscale, `balanced` is the net outflow of each cell that the subscale makes up for.
pub(crate) fn complete(
    inputs: Inputs,
    composite: &Composite,
    mut room: Room,
    state: &mut State,
    balanced: Option<&[f64]>,
    statistics: &mut Statistics,
) -> Result<()> {
    let is_new = state.history.needs_projection;
    if is_new {
        project(inputs, composite, &mut room, state, balanced, statistics)?;
    }
    if !inputs
        .callbacks
        .iter()
        .flatten()
        .any(|callback| callback.is_lost())
    {
        apply_pressures(inputs, composite, &mut room, state, statistics)?;
    }
    derive(inputs, composite, state)?;
    if is_new {
        measure_loads(inputs, composite, state);
    }
    Ok(())
}

/// Removes the divergence of a velocity that was given from outside, as an impulse would.
fn project(
    inputs: Inputs,
    composite: &Composite,
    Room {
        potential, source, ..
    }: &mut Room,
    state: &mut State,
    balanced: Option<&[f64]>,
    statistics: &mut Statistics,
) -> Result<()> {
    let (machine, setup) = (inputs.machine, inputs.setup);
    net_inflow::check(
        setup,
        composite,
        &state.connectivity.weights,
        [&state.boundary.velocity; 2],
    )?;
    state.history = History {
        time: state.history.time,
        ..History::default()
    };
    let fields = &mut state.fields;
    let subscale = fields.subscale.iter_mut().filter(|_| balanced.is_none());
    for values in subscale.chain(&mut fields.acceleration) {
        values.release();
    }
    if !setup.has_outflow() {
        let mean = state
            .connectivity
            .mean(machine, composite, &fields.pressure);
        state.boundary.hydrostatic.level += mean;
        fields
            .pressure
            .iter_mut()
            .for_each(|pressure| *pressure -= mean);
    }
    fields.mean_pressure.copy_from_slice(&fields.pressure);
    state
        .boundary
        .mean_pressure
        .copy_from_slice(&state.boundary.pressure);
    for _ in 0..PROJECTIONS {
        derive(inputs, composite, state)?;
        let cells = state
            .derived
            .outflow
            .iter_mut()
            .zip(&*state.connectivity.roles);
        for ((outflow, &role), balanced) in cells.zip(balanced.unwrap_or_default()) {
            *outflow -= f64::from(role == FIELD) * balanced;
        }
        for block in &composite.blocks {
            let layout = &block.layout;
            let (outflow, area) = (
                layout.read(&state.derived.outflow),
                layout.read(&block.metrics.volume),
            );
            layout.each_cell(machine).update(
                [&mut source[layout.range()]],
                #[inline(always)]
                move |k, _| [-outflow.at(k) / area.at(k)],
            );
        }
        let connectivity = &state.connectivity;
        let system = pressure_system(inputs, composite, connectivity, &connectivity.receptors);
        let scale = state.derived.speed * composite.smallest_area().sqrt();
        potential.solve(&system, source, scale, statistics)?;
        potential.take_gradient(&system, &mut state.fields.velocity);
    }
    Ok(())
}

/// Takes the open sides' pressures and the body force as they are now set. The harmonic function
/// with the change as its boundary value is added to the pressure and to its history.
fn apply_pressures(
    inputs: Inputs,
    composite: &Composite,
    Room {
        potential,
        source,
        boundary: given,
    }: &mut Room,
    state: &mut State,
    statistics: &mut Statistics,
) -> Result<()> {
    let (known, time) = (state.boundary.hydrostatic, state.history.time);
    given.evaluate_pressures(inputs, composite, known, time)?;
    state.boundary.hydrostatic = given.hydrostatic;
    if given.pressure == state.boundary.pressure {
        return Ok(());
    }
    source.fill(0.0);
    for (b, block, side) in composite.physical_sides() {
        let faces =
            (block.layout.edges[side as usize].iter()).zip(&block.metrics.edges[side as usize]);
        let open = faces.filter(|_| inputs.setup.side(b, side).is_outflow());
        for ((edge, face), n) in open.zip(composite.faces(b, side)) {
            let change = given.pressure[n] - state.boundary.pressure[n];
            state.boundary.mean_pressure[n] += change;
            let flux = face.conductance * outward_slope(change, [0.0; 3]);
            source[block.layout.offset + edge.cell] += flux / block.metrics.volume[edge.cell];
        }
    }
    let connectivity = &state.connectivity;
    let system = pressure_system(inputs, composite, connectivity, &connectivity.receptors);
    potential.solve(&system, source, 0.0, statistics)?;
    let (harmonic, fields) = (Input::new(&potential.values), &mut state.fields);
    Cells::flat(inputs.machine, composite.len).update(
        [&mut fields.pressure, &mut fields.mean_pressure],
        #[inline(always)]
        move |k, [now, mean]| [now + harmonic.at(k), mean + harmonic.at(k)],
    );
    state.boundary.pressure.copy_from_slice(&given.pressure);
    Ok(())
}

/// The loads of a state that no step has led to.
pub(super) fn measure_loads(
    inputs @ Inputs { setup, .. }: Inputs,
    composite: &Composite,
    state: &mut State,
) {
    let (fields, boundary) = (&mut state.fields, &state.boundary);
    let given = Some(&boundary.pressure[..]);
    PressureSides {
        setup,
        composite,
        given,
    }
    .close(inputs.machine, &mut fields.pressure);
    let flow = Instant {
        velocity: &fields.velocity,
        pressure: &fields.pressure,
        boundary,
    };
    loads::measure(
        inputs,
        composite,
        &state.connectivity,
        flow,
        &mut state.loads.end,
    );
    state.loads.mean.clone_from(&state.loads.end);
}
