//! Fields at strips of faces, as in `operators/faces.rs`, and their sums round the cells.

use super::{Array, Flow};
use crate::error::Result;
use crate::mesh::metrics::{TracedFace, TracedMetrics, differences};
use crate::mesh::point::{add, scale};
use crate::overset::FIELD;
use crate::tracing::{Strip, Tape, Traced, strips};

/// A strip of faces of field cells.
pub(super) struct Faces<'t> {
    pub tape: &'t Tape,
    pub axis: usize,
    /// The index of the first among all blocks.
    index: usize,
    pub metrics: TracedFace<Strip<'t>>,
    /// Whether they lie between two cells, and not on a side.
    pub are_inner: bool,
    across: usize,
    along: usize,
}

/// A field on a strip of faces.
#[derive(Clone, Copy)]
pub(super) struct OnFaces<'t> {
    pub value: Strip<'t>,
    pub rise: Strip<'t>,
    pub third_difference: Strip<'t>,
    /// The flux of its gradient; zero on a side.
    pub gradient_flux: Strip<'t>,
}

impl<'t> Faces<'t> {
    /// Their own entries in the arrays of the faces across each axis.
    pub(super) fn own(&self, values: &[Array<'t>; 2]) -> Strip<'t> {
        self.tape.read(&values[self.axis], self.index)
    }

    pub(super) fn of(&self, field: &[Traced<'t>]) -> OnFaces<'t> {
        let (of, at) = (&self.metrics.coefficients, |k| self.tape.read(field, k));
        let first = self.index - 2 * self.across;
        let line = differences([0, 1, 2, 3].map(|n| at(first + n * self.across)));
        let central = |k: usize| at(k + self.along) - at(k - self.along);
        let along = match of.skew.is_zero() && of.cross.is_zero() {
            true => 0.0.into(),
            false => central(self.index) + central(self.index - self.across),
        };
        OnFaces {
            value: line.on_face + of.skew * along,
            rise: line.first,
            third_difference: line.third,
            gradient_flux: of.conductance * line.first
                - of.bend * line.second
                - of.wide * line.third
                + of.cross * along,
        }
    }

    /// The area vector and the spread.
    pub(super) fn vectors(&self) -> [[Strip<'t>; 2]; 2] {
        [self.metrics.area, self.metrics.coefficients.spread]
    }

    /// The flux of a vector field, towards higher index.
    pub(super) fn flux(&self, fields: &[Array<'t>; 2]) -> Strip<'t> {
        let [area, spread] = self.vectors();
        let [x, y] = [0, 1].map(|d| match area[d].is_zero() && spread[d].is_zero() {
            true => 0.0.into(),
            false => {
                let field = self.of(&fields[d]);
                area[d] * field.value + spread[d] * field.rise
            }
        });
        x + y
    }
}

/// A field cell, or the first of a strip of them, by its block and its indices there and among all
/// blocks.
pub(super) struct Cell<'a, 't> {
    pub metrics: &'a TracedMetrics<'a, 't>,
    pub k: usize,
    pub index: usize,
}

impl<'t> Cell<'_, 't> {
    /// What leaves each cell of the strip, given the `fluxes` across each axis.
    pub(super) fn net(&self, tape: &'t Tape, [i, j]: &[Array<'t>; 2]) -> Strip<'t> {
        let (k, up) = (self.index, self.metrics.block.layout.stride);
        (tape.read(i, k + 1) - tape.read(i, k)) + (tape.read(j, k + up) - tape.read(j, k))
    }
}

impl<'a, 't> Flow<'a, 't> {
    /// The cell of block `b` with this `index` among all blocks.
    pub(super) fn cell(&self, b: usize, index: usize) -> Cell<'a, 't> {
        let metrics = &self.problem.blocks.metrics[b];
        let k = index - metrics.block.layout.offset;
        Cell { metrics, k, index }
    }

    pub(super) fn cells(&self) -> impl Iterator<Item = Cell<'a, 't>> {
        (self.unknowns.cells.iter()).map(|cell| self.cell(cell.block, cell.index))
    }

    /// The results of a `formula` on the strips of field cells.
    pub(super) fn on_cells<const N: usize>(
        &self,
        formula: impl Fn(Cell<'a, 't>) -> [Strip<'t>; N],
    ) -> Result<[Array<'t>; N]> {
        let (blocks, roles) = (self.problem.blocks, &self.problem.overset.plain.roles);
        let mut results = self.problem.arrays()?;
        for (b, block) in blocks.composite.blocks.iter().enumerate() {
            for (cells, ()) in strips(block.layout.range(), |k| (roles[k] == FIELD).then_some(())) {
                let first = self.cell(b, cells.start);
                (blocks.tape).on_strip(cells, results.each_mut(), || formula(first));
            }
        }
        Ok(results)
    }

    /// The results of a `formula` on the strips of their faces. Each has an array for either axis.
    pub(super) fn on_faces<const N: usize>(
        &self,
        formula: impl Fn(&Faces<'t>) -> [Strip<'t>; N],
    ) -> Result<[[Array<'t>; 2]; N]> {
        let (blocks, roles) = (self.problem.blocks, &self.problem.overset.plain.roles);
        let (tape, mut results) = (
            blocks.tape,
            [self.problem.arrays()?, self.problem.arrays()?],
        );
        for (metrics, axis) in blocks.metrics.iter().flat_map(|own| [(own, 0), (own, 1)]) {
            let (layout, conductances) = (
                &metrics.block.layout,
                &metrics.block.metrics.faces[axis].conductance,
            );
            let [across, along] = [axis, 1 - axis].map(|axis| layout.steps()[axis]);
            let kind = |k: usize| {
                let is_needed = roles[k] == FIELD || roles[k - across] == FIELD;
                is_needed.then(|| conductances[k - layout.offset] > 0.0)
            };
            for (faces, are_inner) in strips(layout.offset + across..layout.range().end, kind) {
                let index = faces.start;
                tape.on_strip(faces, results[axis].each_mut(), || {
                    formula(&Faces {
                        tape,
                        axis,
                        index,
                        metrics: metrics.faces(tape, axis, index - layout.offset),
                        are_inner,
                        across,
                        along,
                    })
                });
            }
        }
        Ok(std::array::from_fn(|n| {
            [0, 1].map(|axis| std::mem::take(&mut results[axis][n]))
        }))
    }

    /// The gradient of a field in the field cells, by Gauss's theorem.
    pub(super) fn gradient(&self, field: &[Traced<'t>]) -> Result<[Array<'t>; 2]> {
        let ([values], tape) = (
            self.on_faces(|faces| [faces.of(field).value])?,
            self.problem.blocks.tape,
        );
        self.on_cells(|Cell { metrics, k, index }| {
            let (mut sum, at) = ([0.0.into(); 2], |k| tape.read(field, k));
            for (axis, step) in metrics.block.layout.steps().into_iter().enumerate() {
                for (by, outward) in [(0, -1.0), (step, 1.0)] {
                    let (face, after) = (metrics.faces(tape, axis, k + by), index + by);
                    let excess = tape.read(&values[axis], after) - at(index);
                    let spread = scale(at(after) - at(after - step), face.coefficients.spread);
                    sum = add(sum, scale(outward, add(scale(excess, face.area), spread)));
                }
            }
            scale(Strip::from(1.0) / metrics.volumes(tape, k), sum)
        })
    }
}
