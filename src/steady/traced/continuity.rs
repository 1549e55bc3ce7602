//! The net inflow of each cell, as `continuity.rs`, `subscale.rs` and `conservation.rs` in `scheme/` find it.

use super::faces::Cell;
use super::{Array, Flow};
use crate::error::Result;
use crate::mesh::metrics::{outward_slope, slope_along};
use crate::mesh::point::dot;
use crate::operators::ghosts::level;
use crate::operators::quadrature::{face_along, lacking};
use crate::overset::FIELD;
use crate::scheme::{SUBSCALE, leak_faces};
use crate::tracing::{Arithmetic, Real, Strip, Traced, Vector};

impl<'t> Flow<'_, 't> {
    /// Given the volume `fluxes` of the velocity, and the pressure's `gradient` in the field cells.
    pub(super) fn inflows(
        &self,
        fluxes: [Array<'t>; 2],
        mut gradient: [Array<'t>; 2],
    ) -> Result<Array<'t>> {
        let (problem, tape) = (self.problem, self.problem.blocks.tape);
        for values in &mut gradient {
            problem.overset.fill(values);
            problem.extend(values);
        }
        let [mut fluxes] = self.on_faces(|faces| {
            let (resolved, of) = (faces.own(&fluxes), &faces.metrics);
            if !faces.are_inner {
                return [resolved];
            }
            let missed = faces.flux(&gradient) - faces.of(&self.pressure).gradient_flux;
            let fluid = [self.speed, problem.variables.viscosity].map(|x| tape.shared(x));
            let time = time_on_face(of.area, of.coefficients.conductance, fluid, Strip::sqrt);
            [resolved + missed * (time * SUBSCALE)]
        })?;
        self.add_open_subscale(&gradient, &mut fluxes);
        self.add_quadrature(&mut fluxes);
        let [mut inflows] = self.on_cells(|cells| [-cells.net(tape, &fluxes)])?;
        for (receptor, penalty) in self.blended() {
            let cell = self.cell(self.block_of(receptor), receptor.index);
            [inflows[cell.index]] = tape.condensed(|| {
                let tie = penalty * cell.metrics.conductance(cell.k) * self.time_in(&cell);
                [inflows[cell.index] - tie * self.excess(receptor, &self.pressure)]
            });
        }
        if problem.blocks.metrics.len() > 1 {
            self.cancel_leaks(&fluxes, &mut inflows);
        }
        if self.unknowns.is_closed {
            let mean = self.mean(|index, _| inflows[index]);
            for Cell { metrics, k, index } in self.cells() {
                inflows[index] = inflows[index] - mean * metrics.volume(k);
            }
        }
        Ok(inflows)
    }

    /// The time of `Decay` in a cell.
    fn time_in(&self, Cell { metrics, k, .. }: &Cell<'_, 't>) -> Traced<'t> {
        let (area, viscosity) = (metrics.volume(*k), self.problem.variables.viscosity);
        area / (area.sqrt() * self.speed * 0.5 + metrics.conductance(*k) * viscosity)
    }

    /// Adds what `operators/quadrature.rs` passes along the sides.
    fn add_quadrature(&self, fluxes: &mut [Array<'t>; 2]) {
        let blocks = self.problem.blocks;
        for (b, block, side) in blocks.composite.physical_sides() {
            let layout = &block.layout;
            let velocity = self.velocity.each_ref().map(|values| layout.own(values));
            for m in 0..=layout.edges[side as usize].len() {
                let (axis, k) = face_along(block, side, m);
                let (flux, area) = (
                    &mut fluxes[axis][layout.offset + k],
                    blocks.metrics[b].face(axis, k).area,
                );
                [*flux] = (blocks.tape)
                    .condensed(|| [*flux + dot(area, lacking(block, side, m, velocity))]);
            }
        }
    }

    fn add_open_subscale(&self, gradient: &[Array<'t>; 2], fluxes: &mut [Array<'t>; 2]) {
        let (problem, composite) = (self.problem, self.problem.blocks.composite);
        let is_open = |&(b, _, side): &_| problem.setup.side(b, side).is_outflow();
        for (b, block, side) in composite.physical_sides().filter(is_open) {
            let (layout, given) = (
                &block.layout,
                &problem.variables.pressure[composite.faces(b, side)],
            );
            let (faces, closed) = (
                problem.side(b, side).faces,
                block.metrics.is_ring(layout, side),
            );
            for (m, (edge, face)) in layout.edges[side as usize].iter().zip(faces).enumerate() {
                if problem.overset.plain.roles[layout.offset + edge.cell] != FIELD {
                    continue;
                }
                let flux = &mut fluxes[side.axis()][layout.offset + edge.face];
                [*flux] = problem.blocks.tape.condensed(|| {
                    let wide = gradient
                        .each_ref()
                        .map(|values| level(edge.inside(layout.own(values))));
                    let slope = outward_slope(given[m], edge.inside(layout.own(&self.pressure)));
                    let along = slope_along(m, given.len(), closed, |m| given[m]);
                    let outward =
                        dot(wide, face.area) - face.conductance * slope - face.cross * along;
                    let missed = if side.is_high() { outward } else { -outward };
                    let fluid = [self.speed, problem.variables.viscosity];
                    [
                        *flux
                            + missed * time_on_face(face.area, face.conductance, fluid, Real::sqrt),
                    ]
                });
            }
        }
    }

    /// Adds the source of each enclosure.
    fn cancel_leaks(&self, fluxes: &[Array<'t>; 2], inflows: &mut [Traced<'t>]) {
        let (problem, composite) = (self.problem, self.problem.blocks.composite);
        let enclosures = &problem.state.derived.enclosures;
        // For each enclosure, its leak with what its cells lack, and the integral of the source's shape.
        let mut sums = vec![Vector::default(); enclosures.list.len()];
        let all = (enclosures, 0..enclosures.list.len());
        leak_faces(problem.setup, composite, all, |n, face| {
            let offset = composite.blocks[face.block].layout.offset;
            let weight = problem.overset.weight(offset + face.cell) * face.factor;
            sums[n][0] = sums[n][0] + weight * fluxes[face.axis][offset + face.index];
        });
        let mut shapes = Vec::new();
        for (n, b, index) in enclosures.cells(composite) {
            let (cell, weight) = (self.cell(b, index), problem.overset.weight(index));
            if weight.value() > 0.0 {
                sums[n][0] = sums[n][0] + weight * inflows[index];
            }
            if weight.value() > 0.0 && weight.value() < 1.0 {
                let [shape] = problem.blocks.tape.condensed(|| {
                    [(weight - weight.squared())
                        * self.time_in(&cell)
                        * cell.metrics.volume(cell.k)]
                });
                sums[n][1] = sums[n][1] + weight * shape;
                shapes.push((n, index, shape));
            }
        }
        let strengths: Vec<_> = sums
            .iter()
            .map(|&[lacking, overlap]| -lacking / overlap)
            .collect();
        for (n, index, shape) in shapes {
            inflows[index] = inflows[index] + strengths[n] * shape;
        }
    }
}

/// The time of `Decay` on a face.
fn time_on_face<T: Arithmetic>(
    area: [T; 2],
    conductance: T,
    [speed, viscosity]: [T; 2],
    root: fn(T) -> T,
) -> T {
    let squared = dot(area, area);
    let carried = root(squared * conductance) * speed * 0.5;
    squared / (carried + conductance * conductance * viscosity * 4.0)
}
