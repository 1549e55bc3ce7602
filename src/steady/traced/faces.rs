//! Fields at the faces, as in `operators/faces.rs`, and their sums round the cells.

use super::{Array, Flow};
use crate::error::Result;
use crate::mesh::metrics::{TracedFace, TracedMetrics};
use crate::mesh::point::{add, scale};
use crate::overset::FIELD;
use crate::tracing::{Real, Traced, Vector};

/// A face of a field cell.
pub(super) struct Face<'t> {
    pub axis: usize,
    /// Its index among all blocks.
    pub index: usize,
    pub metrics: TracedFace<'t>,
    across: usize,
    along: usize,
}

impl<'t> Face<'t> {
    pub(super) fn is_inner(&self) -> bool {
        self.metrics.coefficients.conductance.value() > 0.0
    }

    /// The weighted sum of the four cells on the grid line through the face.
    #[inline]
    fn on_line(&self, field: &[Traced<'t>], weights: [f64; 4]) -> Traced<'t> {
        let first = self.index - 2 * self.across;
        Traced::weighted([0, 1, 2, 3].map(|n| (weights[n], field[first + n * self.across])))
    }

    pub(super) fn rise(&self, field: &[Traced<'t>]) -> Traced<'t> {
        field[self.index] - field[self.index - self.across]
    }

    pub(super) fn third_difference(&self, field: &[Traced<'t>]) -> Traced<'t> {
        self.on_line(field, [-1.0, 3.0, -3.0, 1.0])
    }

    /// The sum of the central differences along the face.
    fn difference_along(&self, field: &[Traced<'t>]) -> Traced<'t> {
        let [after, before] = [self.index + self.along, self.index - self.along];
        let terms = [
            (1.0, after),
            (1.0, after - self.across),
            (-1.0, before),
            (-1.0, before - self.across),
        ];
        Traced::weighted(terms.map(|(weight, k)| (weight, field[k])))
    }

    pub(super) fn value(&self, field: &[Traced<'t>]) -> Traced<'t> {
        let (far, near) = (-1.0 / 12.0, 7.0 / 12.0);
        self.on_line(field, [far, near, near, far])
            + times(self.metrics.coefficients.skew, || {
                self.difference_along(field)
            })
    }

    /// The area vector and the spread.
    pub(super) fn vectors(&self) -> [Vector<'t>; 2] {
        [self.metrics.area, self.metrics.coefficients.spread]
    }

    /// The flux of a vector field, towards higher index.
    pub(super) fn flux(&self, [x, y]: &[Array<'t>; 2]) -> Traced<'t> {
        let [area, spread] = self.vectors();
        let part = |field: &Array<'t>, d: usize| {
            times(area[d], || self.value(field)) + times(spread[d], || self.rise(field))
        };
        part(x, 0) + part(y, 1)
    }

    /// The flux of the gradient of a field; zero on a side.
    pub(super) fn gradient_flux(&self, field: &[Traced<'t>]) -> Traced<'t> {
        let of = &self.metrics.coefficients;
        of.conductance * self.rise(field) - times(of.wide, || self.third_difference(field))
            + times(of.cross, || self.difference_along(field))
    }
}

/// A product, whose second factor is not recorded if the first is always zero.
#[inline(always)]
fn times<'t>(factor: Traced<'t>, other: impl FnOnce() -> Traced<'t>) -> Traced<'t> {
    match factor.is_constant() && factor.value() == 0.0 {
        true => factor,
        false => factor * other(),
    }
}

/// A field cell, by its block and its indices there and among all blocks.
pub(super) struct Cell<'a, 't> {
    pub metrics: &'a TracedMetrics<'a, 't>,
    pub k: usize,
    pub index: usize,
}

impl<'t> Cell<'_, 't> {
    /// What leaves it, given the `fluxes` across each axis.
    pub(super) fn net(&self, [i, j]: &[Array<'t>; 2]) -> Traced<'t> {
        let (k, up) = (self.index, self.metrics.block.layout.stride);
        Traced::weighted([
            (1.0, i[k + 1]),
            (-1.0, i[k]),
            (1.0, j[k + up]),
            (-1.0, j[k]),
        ])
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

    /// Visits each face of the field cells once.
    pub(super) fn each_face(&self, mut visit: impl FnMut(&Face<'t>)) {
        let roles = &self.problem.overset.plain.roles;
        for Cell { metrics, k, index } in self.cells() {
            let steps = metrics.block.layout.steps();
            for (axis, across) in steps.into_iter().enumerate() {
                let is_last = roles[index + across] != FIELD;
                for by in [0, across].into_iter().take(1 + usize::from(is_last)) {
                    visit(&Face {
                        axis,
                        index: index + by,
                        metrics: metrics.face(axis, k + by),
                        across,
                        along: steps[1 - axis],
                    });
                }
            }
        }
    }

    /// The values of a `formula` on the faces across each axis.
    pub(super) fn on_faces(
        &self,
        formula: impl Fn(&Face<'t>) -> Traced<'t>,
    ) -> Result<[Array<'t>; 2]> {
        let (mut values, tape) = (self.problem.arrays()?, self.problem.blocks.tape);
        self.each_face(|face| [values[face.axis][face.index]] = tape.condensed(|| [formula(face)]));
        Ok(values)
    }

    pub(super) fn volume_fluxes(&self) -> Result<[Array<'t>; 2]> {
        self.on_faces(|face| face.flux(&self.velocity))
    }

    /// The gradient of a field in the field cells, by Gauss's theorem.
    pub(super) fn gradient(&self, field: &[Traced<'t>]) -> Result<[Array<'t>; 2]> {
        let (values, [mut x, mut y]) = (
            self.on_faces(|face| face.value(field))?,
            self.problem.arrays()?,
        );
        for Cell { metrics, k, index } in self.cells() {
            [x[index], y[index]] = self.problem.blocks.tape.condensed(|| {
                let mut sum = Vector::default();
                for (axis, step) in metrics.block.layout.steps().into_iter().enumerate() {
                    for (by, outward) in [(0, -1.0), (step, 1.0)] {
                        let (face, at) = (metrics.face(axis, k + by), index + by);
                        let excess = (values[axis][at] - field[index]) * outward;
                        let spread = (face.coefficients.spread)
                            .map(|spread| times(spread, || field[at] - field[at - step]));
                        sum = add(add(sum, scale(excess, face.area)), scale(outward, spread));
                    }
                }
                scale(metrics.volume(k).recip(), sum)
            });
        }
        Ok([x, y])
    }
}
