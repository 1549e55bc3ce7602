//! The partition of unity: at each point, a block has the square of its ramp over the sum of all.
//!
//! That function rises within a few cells, so its value at a cell's centre would make integrals of
//! first order. Each cell takes its mean instead, by Gauss's rule with nine points.

use super::composite::Composite;
use super::coverage::{Cover, Coverage, sample_at};
use super::role::FIELD;
use crate::compute::{Floats, Lanes, Machine};
use crate::mesh::point::{add, cross, scale};

/// Gauss's points, in cells from the centre, with their weights.
pub(super) const GAUSS: [(f64, f32); 3] = [
    (-0.387_298_334_620_741_7, 5.0 / 18.0),
    (0.0, 8.0 / 18.0),
    (0.387_298_334_620_741_7, 5.0 / 18.0),
];
/// Every field cell has at least this share, so that a narrow gap, where no block has any depth,
/// still has weights.
pub(super) const LEAST_SHARE: f32 = 1e-5;
/// A ramp that is this far from zero at a cell's centre does not change its sign within the cell.
const DECIDED: f32 = 0.5;

/// The nine points of a cell, one in each lane: their places along `i` and `j`, and their weights.
const POINTS: [Floats; 3] = {
    let (mut points, mut n) = ([Lanes([0.0; 16]); 3], 0);
    while n < 9 {
        let (along, up) = (GAUSS[n % 3], GAUSS[n / 3]);
        (points[0].0[n], points[1].0[n]) = (along.0 as f32, up.0 as f32);
        points[2].0[n] = along.1 * up.1;
        n += 1;
    }
    points
};

/// The ramps of all blocks, which rise from 0 to 1 over `overlap` cells. They are held at the sides.
#[derive(Clone, Copy)]
pub(super) struct Ramps<'a> {
    pub values: &'a [f32],
    pub overlap: f32,
}

/// Writes the weights of all cells.
pub(super) fn partition(
    machine: &Machine,
    composite: &Composite,
    coverage: &Coverage,
    ramps: Ramps,
    roles: &[u8],
    weights: &mut [f32],
) {
    machine.run(
        #[inline(always)]
        || {
            for (weight, &role) in weights.iter_mut().zip(roles) {
                *weight = f32::from(role == FIELD);
            }
            for cover in &coverage.covers {
                let index = cover.index as usize;
                if cover.is_first() && roles[index] == FIELD && !is_alone(coverage, ramps, index) {
                    weights[index] = mean_weight(composite, coverage, ramps, roles, cover);
                }
            }
        },
    );
}

#[inline(always)]
fn is_alone(coverage: &Coverage, ramps: Ramps, index: usize) -> bool {
    ramps.values[index] > DECIDED
        && (coverage.of(index)).all(|cover| cover.sample(ramps.values) < -DECIDED)
}

#[inline(always)]
fn mean_weight(
    composite: &Composite,
    coverage: &Coverage,
    ramps: Ramps,
    roles: &[u8],
    first: &Cover,
) -> f32 {
    let (block, index) = (
        &composite.blocks[first.block as usize],
        first.index as usize,
    );
    let own = sample_near(
        ramps.values,
        index,
        block.layout.stride,
        [POINTS[0], POINTS[1]],
    );
    let own = ramps.share(own, FIELD);
    let (axes, mut total) = (block.axes(index - block.layout.offset), own);
    for cover in coverage.of(index) {
        // This cell's axes, counted in the other block's cells.
        let (other, holder) = (
            &composite.blocks[cover.other as usize],
            cover.holder as usize,
        );
        let [i, j] = other.axes(holder - other.layout.offset);
        let inverse = 1.0 / cross(i, j);
        let counted = |axis| {
            let axis = other.frame.unturn(block.frame.turn(axis));
            scale(inverse, [cross(axis, j), cross(i, axis)])
        };
        let (along, up) = (counted(axes[0]), counted(axes[1]));
        let reach = |d: usize| (along[d].abs() + up[d].abs()) * GAUSS[2].0;
        let ramp = if reach(0) <= 0.5 && reach(1) <= 0.5 {
            let s = POINTS[0] * along[0] as f32 + POINTS[1] * up[0] as f32 + cover.off_centre[0];
            let t = POINTS[0] * along[1] as f32 + POINTS[1] * up[1] as f32 + cover.off_centre[1];
            sample_near(ramps.values, holder, other.layout.stride, [s, t])
        } else {
            let mut ramp = Floats::zero();
            for (n, ramp) in ramp.0[..9].iter_mut().enumerate() {
                let shift = add(scale(GAUSS[n % 3].0, along), scale(GAUSS[n / 3].0, up));
                *ramp = sample_at(&other.layout, add(cover.place, shift), ramps.values);
            }
            ramp
        };
        total = total + ramps.share(ramp, roles[holder]);
    }
    let parts = (POINTS[2] * (own / total)).whole().0;
    parts[..9].iter().sum::<f32>().min(1.0)
}

impl Ramps<'_> {
    /// The shares start so far inside the solved region that no point of a fringe cell has any.
    #[inline(always)]
    fn share(self, ramp: Floats, role: u8) -> Floats {
        let risen = (ramp - GAUSS[2].0 as f32 / self.overlap).max(Floats::zero());
        risen * risen + LEAST_SHARE * f32::from(role == FIELD)
    }
}

/// The `values`, bilinear between cells, at places within one cell of the centre of cell `k`.
#[inline(always)]
fn sample_near(values: &[f32], k: usize, stride: usize, [s, t]: [Floats; 2]) -> Floats {
    let zero = Floats::zero();
    let (west, east, mut rows) = ((-s).max(zero), s.max(zero), [zero; 3]);
    for (j, row) in rows.iter_mut().enumerate() {
        let cells = &values[k - stride - 1 + j * stride..][..3];
        *row = west * (cells[0] - cells[1]) + east * (cells[2] - cells[1]) + cells[1];
    }
    let [below, level, above] = rows;
    (-t).max(zero) * (below - level) + t.max(zero) * (above - level) + level
}
