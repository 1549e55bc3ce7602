//! Finds what follows from a state's fields: the convection, the net outflows, rates and energy.

use super::energy;
use super::fastest_cell::fastest_cell;
use super::leak_faces::enclose;
use super::leaks::Fluxes;
use crate::compute::{Cells, Doubles, Input};
use crate::error::{Result, fail};
use crate::flow::Inputs;
use crate::flow::setup::{Boundary, Scheme};
use crate::flow::state::{Dependencies, Rates, State};
use crate::flow::velocity_sides::VelocitySides;
use crate::mesh::block::Block;
use crate::mesh::point::{dot, norm, sub};
use crate::operators::convection::{LARGEST_COURANT, with_convection};
use crate::operators::divergence::{at_sides, with_net_outflow};
use crate::overset::{Composite, FIELD, HOLE, is_field};

/// Fills the fringes and the velocity's ghosts, and then `state.derived`. The indexed `composite`
/// must be where the state has it.
pub(super) fn derive(inputs: Inputs, composite: &Composite, state: &mut State) -> Result<()> {
    let (machine, setup, receptors) = (inputs.machine, inputs.setup, &state.connectivity.receptors);
    receptors.fill_pair(machine, &mut state.fields.velocity);
    let given = &state.boundary.velocity;
    VelocitySides {
        setup,
        composite,
        given,
    }
    .close(machine, &mut state.fields.velocity);
    find_convection(inputs, composite, state);
    find_outflows(inputs, composite, state);
    include_boundaries(inputs, composite, state);
    let (area, mean_velocity, energy) = energy::measure(machine, composite, state);
    (state.derived.mean_velocity, state.derived.energy) = (mean_velocity, energy);
    state.derived.area = area;
    state.derived.wall_density = no_slip_length(inputs, composite, state) / area;

    let (pressure, roles) = (
        Input::new(&state.fields.pressure),
        Input::new(&state.connectivity.roles),
    );
    [state.derived.pressure] = Cells::flat(machine, composite.len).update_and_measure::<f64, 0, 1>(
        [],
        #[inline(always)]
        move |k, _| ([], [is_field(roles, k).keep(pressure.at(k))]),
    );
    let (rates, derived) = (state.derived.rates, &mut state.derived);
    derived.valid_for = Dependencies::of(setup);
    if !(derived.speed + derived.pressure + rates.limiting + rates.crossing).is_finite() {
        fail!(
            Diverged,
            "the flow overflowed at t = {}, in {}; restore an earlier state and take shorter steps, and check the magnitudes of the inputs",
            state.history.time,
            fastest_cell(composite, state)
        );
    }
    Ok(())
}

fn find_convection(inputs: Inputs, composite: &Composite, state: &mut State) {
    let viscosity = inputs.setup.kinematic_viscosity();
    let is_euler = inputs.setup.scheme == Scheme::Euler;
    let convect = |_, block: &Block, convection: [&mut [f64]; 2]| {
        let (layout, roles) = (&block.layout, block.layout.read(&state.connectivity.roles));
        let [u, v] = layout.read_pair(&state.fields.velocity);
        let [convective, euler, squared_speed] = with_convection(
            layout.each_cell(inputs.machine),
            block,
            viscosity,
            [u, v],
            convection,
            #[inline(always)]
            move |k, convected, _| {
                let (field, [x, y]) = (is_field(roles, k), convected.acceleration);
                let second_order = field.keep(convected.second_order_rate(viscosity));
                let first_order = match is_euler {
                    true => field.keep(convected.first_order_rate(viscosity)),
                    false => Doubles::zero(),
                };
                let squared = field.keep(u.at(k) * u.at(k) + v.at(k) * v.at(k));
                (
                    [field.keep(x), field.keep(y)],
                    [second_order, first_order, squared],
                )
            },
        );
        let background = if block.is_background() {
            convective
        } else {
            0.0
        };
        [convective, euler, squared_speed, background]
    };
    // Unlike `max`, this keeps a NaN.
    let larger = |a: [f64; 4], b: [f64; 4]| {
        [0, 1, 2, 3].map(|n| {
            if b[n] <= a[n] {
                a[n]
            } else {
                b[n] + 0.0 * a[n]
            }
        })
    };
    let convection = composite.all_by_blocks(&mut state.derived.convection);
    let peaks = composite.fold_blocks(inputs.machine, convection, convect, larger);
    let [convective, euler, squared_speed, background] = peaks.unwrap_or_default();
    let is_moving = composite.blocks.iter().any(|block| block.is_moving());
    state.derived.speed = squared_speed.sqrt();
    state.derived.rates = Rates {
        convective,
        limiting: if euler > convective {
            euler
        } else {
            convective
        },
        background,
        inflow: 0.0,
        crossing: match is_moving {
            true => state
                .connectivity
                .receptors
                .crossing_rate(inputs.machine, composite),
            false => 0.0,
        },
    };
}

fn find_outflows(inputs: Inputs, composite: &Composite, state: &mut State) {
    let (fields, derived) = (&state.fields, &mut state.derived);
    let (setup, weights) = (inputs.setup, &*state.connectivity.weights);
    let given = &state.boundary.velocity;
    let sides = VelocitySides {
        setup,
        composite,
        given,
    };
    composite.each_block(
        inputs.machine,
        composite.by_blocks(&mut derived.outflow),
        |b, block, outflow| {
            let (layout, roles) = (&block.layout, block.layout.own(&state.connectivity.roles));
            let all_roles = layout.read(roles);
            with_net_outflow(
                inputs.machine,
                block,
                layout.read_pair(&fields.velocity),
                layout.read_pair(&fields.subscale),
                outflow,
                #[inline(always)]
                move |k, outflow| (is_field(all_roles, k).keep(outflow), []),
            );
            at_sides(block, roles, &fields.velocity, |k, loss| outflow[k] += loss);
            for cut in block
                .immersion
                .cells
                .iter()
                .filter(|cut| roles[cut.cell] == FIELD)
            {
                outflow[cut.cell] += sides.swept(b, cut);
            }
        },
    );
    enclose(setup, composite, &mut derived.enclosures);
    Fluxes {
        setup,
        composite,
        weights,
        fields,
    }
    .find_leaks(inputs.machine, &derived.enclosures, &mut derived.leaks);
}

fn no_slip_length(inputs: Inputs, composite: &Composite, state: &State) -> f64 {
    let mut length = 0.0;
    for (b, block, side) in composite.physical_sides() {
        if let Boundary::Wall { .. } = inputs.setup.side(b, side) {
            let weights = block.layout.own(&state.connectivity.weights);
            let faces =
                (block.layout.edges[side as usize].iter()).zip(&block.metrics.edges[side as usize]);
            length += faces
                .map(|(edge, face)| weights[edge.cell] * norm(face.area))
                .sum::<f64>();
        }
    }
    length
}

/// A boundary soon drags the fluid along, even if that is still at rest.
fn include_boundaries(inputs: Inputs, composite: &Composite, state: &mut State) {
    let (derived, roles) = (&mut state.derived, &state.connectivity.roles);
    let raise = |value: &mut f64, to: f64| *value = if to > *value { to } else { *value };
    raise(
        &mut derived.speed,
        state.boundary.highest_speed(composite, roles),
    );
    for (b, block, side) in composite.physical_sides() {
        let faces =
            (block.layout.edges[side as usize].iter()).zip(&block.metrics.edges[side as usize]);
        let is_wall = matches!(inputs.setup.side(b, side), Boundary::Wall { .. });
        let is_inflow = matches!(inputs.setup.side(b, side), Boundary::Inflow { .. });
        let mut rate = 0.0;
        for ((edge, face), &velocity) in
            faces.zip(&state.boundary.velocity[composite.faces(b, side)])
        {
            if (is_wall || is_inflow) && roles[block.layout.offset + edge.cell] != HOLE {
                let ends = [edge.face, edge.face + edge.along];
                let mesh = block.velocity_amid(block.frame.place(face.midpoint), ends);
                let sliding = dot(sub(velocity, mesh), block.frame.turn(face.tangent));
                raise(&mut rate, sliding.abs() / dot(face.tangent, face.tangent));
            }
        }
        if is_inflow {
            raise(&mut derived.rates.inflow, rate / LARGEST_COURANT);
            continue;
        }
        raise(&mut derived.rates.convective, rate / LARGEST_COURANT);
        raise(&mut derived.rates.limiting, rate / LARGEST_COURANT);
        if block.is_background() {
            raise(&mut derived.rates.background, rate / LARGEST_COURANT);
        }
    }
}
