//! What a host may vary, as the inputs of a tape, and the boundary values that follow from it.

use crate::compute::try_list;
use crate::error::Result;
use crate::flow::Inputs;
use crate::flow::boundary_values::datum;
use crate::flow::setup::{Boundary, Setup};
use crate::flow::side_callbacks::SideCallback;
use crate::flow::side_slopes::callback_slopes;
use crate::flow::state::State;
use crate::mesh::Point;
use crate::mesh::metrics::TracedMetrics;
use crate::mesh::point::{add, dot, fixed, scale, unit};
use crate::overset::{Composite, TracedBlocks};
use crate::steady::gradient::Gradient;
use crate::tracing::{Real, Tape, Traced, Vector};

pub(in crate::steady) struct Variables<'t> {
    /// The kinematic viscosity.
    pub viscosity: Traced<'t>,
    /// The velocity and the dynamic pressure that are given on all physical faces.
    pub velocity: Vec<Vector<'t>>,
    pub pressure: Vec<Traced<'t>>,
    /// Where each block's pivot and vertices are. Only the blocks that vary have vertices.
    pub pivots: Vec<Vector<'t>>,
    pub vertices: Vec<Vec<Vector<'t>>>,
}

impl<'t> Variables<'t> {
    pub(in crate::steady) fn constant(setup: &Setup, state: &State) -> Self {
        let (boundary, placements) = (&state.boundary, state.placements.iter());
        Self {
            viscosity: setup.kinematic_viscosity().into(),
            velocity: boundary.velocity.iter().copied().map(fixed).collect(),
            pressure: boundary
                .pressure
                .iter()
                .copied()
                .map(Traced::from)
                .collect(),
            pivots: placements
                .map(|placement| fixed(placement.rigid.position))
                .collect(),
            vertices: vec![Vec::new(); state.placements.len()],
        }
    }

    /// As inputs of `tape`, with the viscosity first.
    pub(in crate::steady) fn inputs(
        tape: &'t Tape,
        setup: &Setup,
        composite: &Composite,
        state: &State,
    ) -> Result<Self> {
        let mut variables = Self::constant(setup, state);
        let vectors = variables.velocity.iter_mut().chain(&mut variables.pivots);
        for number in [&mut variables.viscosity]
            .into_iter()
            .chain(vectors.flatten())
        {
            *number = tape.input(number.value());
        }
        let blocks = composite.blocks.iter().zip(&state.placements);
        for ((block, placement), out) in blocks.zip(&mut variables.vertices) {
            if !block.is_background() {
                let own = placement.vertices(&block.grid);
                let mut placed = try_list(own.len())?;
                placed.extend(own.iter().map(|&own| block.frame.place(own)));
                *out = tape.inputs(&placed)?;
            }
        }
        Ok(variables)
    }

    /// Sorts the `derivatives` by the nodes of the tape.
    pub(in crate::steady) fn gradient(&self, derivatives: &[f64]) -> Result<Gradient> {
        let take = |vectors: &Vec<Vector<'t>>| {
            let mut list: Vec<Point> = try_list(vectors.len())?;
            let by = |number: Traced| derivatives[number.link().0 as usize];
            list.extend(vectors.iter().map(|vector| vector.map(by)));
            Ok(list)
        };
        Ok(Gradient {
            viscosity: derivatives[0],
            velocity: take(&self.velocity)?,
            pivots: take(&self.pivots)?,
            vertices: (self.vertices.iter().map(take)).collect::<Result<_>>()?,
        })
    }

    pub(in crate::steady) fn metrics<'a>(
        &self,
        tape: &'t Tape,
        composite: &'a Composite,
    ) -> Result<Vec<TracedMetrics<'a, 't>>> {
        (composite.blocks.iter().zip(&self.vertices))
            .map(|(block, vertices)| match vertices.is_empty() {
                true => Ok(TracedMetrics::constant(block)),
                false => TracedMetrics::varying(tape, block, vertices),
            })
            .collect()
    }

    /// Lets the boundary values follow the faces of the `blocks` that vary, as they do in
    /// `flow/boundary_values.rs`.
    pub(in crate::steady) fn follow(
        &mut self,
        inputs: Inputs,
        blocks: TracedBlocks<'_, 't>,
        state: &State,
    ) -> Result<()> {
        let (setup, composite) = (inputs.setup, blocks.composite);
        let shift = |vector: Vector<'t>| vector.map(|x| x.with_value(0.0));
        let gravity = fixed(state.boundary.hydrostatic.gravity);
        for (b, block, side) in composite
            .physical_sides()
            .filter(|(b, ..)| blocks.metrics[*b].varies())
        {
            let (faces, boundary) = (&blocks.metrics[b].edges[side as usize], setup.side(b, side));
            let slopes = callback_slopes(inputs, composite, (b, side), state.history.time)?;
            let is_own = block.joined[side as usize].is_none();
            let has_own_datum = is_own && setup.pressure_datum.is_none();
            let middle = shift(datum(block, side, faces, self.pivots[b]));
            for ((n, face), slopes) in composite.faces(b, side).zip(faces).zip(slopes) {
                let moved = shift(face.middle);
                let [u, v, pressure] = slopes.map(|slope| dot(fixed(slope), moved));
                let (velocity, given) = (&mut self.velocity[n], &mut self.pressure[n]);
                *velocity = add(*velocity, [u, v]);
                match (boundary, inputs.callback(b, side)) {
                    (Boundary::Wall { sliding }, _) if is_own => {
                        *velocity = add(*velocity, scale(sliding, shift(unit(face.tangent))));
                    }
                    (Boundary::Outflow { .. }, SideCallback::Pressure(_)) => {
                        *given = *given + pressure / setup.density - dot(gravity, moved);
                    }
                    (Boundary::Outflow { .. }, _) if has_own_datum => {
                        *given = *given - dot(gravity, middle)
                    }
                    _ => {}
                }
            }
        }
        Ok(())
    }
}
