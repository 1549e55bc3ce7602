//! The partition of unity: at each point, a block has the square of its ramp over the sum of all.
//!
//! That function rises within a few cells, so its value at a cell's centre would make integrals of
//! first order. Each cell takes its mean instead, by Gauss's rule with nine points.

use super::composite::Composite;
use super::coverage::{Band, Cover, Coverage, sample_at};
use super::role::FIELD;
use crate::compute::{Lanes, Machine};
use crate::mesh::point::{add, centroid, cross, scale, sub};

/// Gauss's points, in cells from the centre, with their weights.
pub(super) const GAUSS: [(f64, f64); 3] = [
    (-0.387_298_334_620_741_7, 5.0 / 18.0),
    (0.0, 8.0 / 18.0),
    (0.387_298_334_620_741_7, 5.0 / 18.0),
];
/// Every field cell has at least this share, so that a narrow gap, where no block has any depth,
/// still has weights.
pub(super) const LEAST_SHARE: f64 = 1e-5;
/// A ramp that is this far from zero at a cell's centre does not change its sign within the cell.
const DECIDED: f64 = 0.5;

/// A value for each of nine points. The other lanes fill whole vectors.
type Points = Lanes<f64, 12>;

/// The nine points of a cell, one in each lane: their places along `i` and `j`, and their weights.
const POINTS: [Points; 3] = {
    let (mut points, mut n) = ([Lanes([0.0; 12]); 3], 0);
    while n < 9 {
        let (along, up) = (GAUSS[n % 3], GAUSS[n / 3]);
        (points[0].0[n], points[1].0[n]) = (along.0, up.0);
        points[2].0[n] = along.1 * up.1;
        n += 1;
    }
    points
};

/// The ramps of all blocks, which rise from 0 to 1 over `overlap` cells. They are held at the sides.
#[derive(Clone, Copy)]
pub(super) struct Ramps<'a> {
    pub values: &'a [f64],
    pub overlap: f64,
}

/// Writes the weights of all cells.
pub(super) fn partition(
    machine: &Machine,
    composite: &Composite,
    coverage: &Coverage,
    ramps: Ramps,
    roles: &[u8],
    weights: &mut [f64],
) {
    coverage.each_band(machine, coverage.by_bands(weights), |band, weights| {
        machine.run(
            #[inline(always)]
            || {
                for (weight, &role) in weights.iter_mut().zip(&roles[band.span.clone()]) {
                    *weight = f64::from(role == FIELD);
                }
                for cover in &band.covers {
                    let index = cover.index as usize;
                    if cover.is_first() && roles[index] == FIELD && !is_alone(band, ramps, index) {
                        weights[index - band.span.start] =
                            mean_weight(composite, band, ramps, roles, cover);
                    }
                }
            },
        )
    });
}

#[inline(always)]
fn is_alone(band: &Band, ramps: Ramps, index: usize) -> bool {
    ramps.values[index] > DECIDED
        && (band.of(index)).all(|cover| cover.sample(ramps.values) < -DECIDED)
}

#[inline(always)]
fn mean_weight(
    composite: &Composite,
    band: &Band,
    ramps: Ramps,
    roles: &[u8],
    first: &Cover,
) -> f64 {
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
    let (k, mut total) = (index - block.layout.offset, own);
    let axes = block.axes(k);
    // Hosts multiply the weight by the polygon's area, so it is the mean over the polygon.
    let to_middle = sub(
        centroid(block.metrics.corners(&block.layout, k)),
        block.metrics.centre(k),
    );
    for cover in band.of(index) {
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
        let shift = counted(to_middle);
        let reach = |d: usize| (along[d].abs() + up[d].abs()) * GAUSS[2].0 + shift[d].abs();
        let middle = [0, 1].map(|d| cover.off_centre[d] + shift[d]);
        let ramp = if reach(0) <= 0.5 && reach(1) <= 0.5 {
            let s = POINTS[0] * along[0] + POINTS[1] * up[0] + middle[0];
            let t = POINTS[0] * along[1] + POINTS[1] * up[1] + middle[1];
            sample_near(ramps.values, holder, other.layout.stride, [s, t])
        } else {
            let mut ramp = Points::zero();
            for (n, ramp) in ramp.0[..9].iter_mut().enumerate() {
                let point = add(scale(GAUSS[n % 3].0, along), scale(GAUSS[n / 3].0, up));
                let place = add(add(cover.place, shift), point);
                *ramp = sample_at(&other.layout, place, ramps.values);
            }
            ramp
        };
        total = total + ramps.share(ramp, roles[holder]);
    }
    let parts = (POINTS[2] * (own / total)).whole().0;
    parts[..9].iter().sum::<f64>().min(1.0)
}

impl Ramps<'_> {
    /// The shares start so far inside the solved region that no point of a fringe cell has any.
    #[inline(always)]
    fn share(self, ramp: Points, role: u8) -> Points {
        let risen = (ramp - GAUSS[2].0 / self.overlap).max(Points::zero());
        risen * risen + LEAST_SHARE * f64::from(role == FIELD)
    }
}

/// The `values`, bilinear between cells, at places within one cell of the centre of cell `k`.
#[inline(always)]
fn sample_near(values: &[f64], k: usize, stride: usize, [s, t]: [Points; 2]) -> Points {
    let zero = Points::zero();
    let (west, east, mut rows) = ((-s).max(zero), s.max(zero), [zero; 3]);
    for (j, row) in rows.iter_mut().enumerate() {
        let cells = &values[k - stride - 1 + j * stride..][..3];
        *row = west * (cells[0] - cells[1]) + east * (cells[2] - cells[1]) + cells[1];
    }
    let [below, level, above] = rows;
    (-t).max(zero) * (below - level) + t.max(zero) * (above - level) + level
}
