//! The partition of unity of `partition.rs`, as traced numbers.

use super::TracedBlocks;
use super::covers::{Covers, sample_at};
use super::depths::Depths;
use crate::mesh::point::{add, centroid, cross, fixed, scale, sub};
use crate::overset::coverage::Cover;
use crate::overset::partition::{GAUSS, LEAST_SHARE};
use crate::overset::role::FIELD;
use crate::tracing::{Real, Traced, total};

/// Gives the `weights`, which have their values already, their derivatives.
pub(super) fn partition<'t>(
    blocks: TracedBlocks<'_, 't>,
    covers: &Covers<'_, 't>,
    depths: &Depths<'_, 't>,
    roles: &[u8],
    weights: &mut [Traced<'t>],
) {
    for cover in covers.list.iter().filter(|cover| cover.plain.is_first()) {
        let weight = &mut weights[cover.plain.index as usize];
        if weight.value() > 0.0 && weight.value() < 1.0 {
            let mean = || [mean_weight(blocks, covers, depths, roles, cover.plain)];
            *weight = blocks.tape.condensed(mean)[0].with_value(weight.value());
        }
    }
}

fn mean_weight<'t>(
    blocks: TracedBlocks<'_, 't>,
    covers: &Covers<'_, 't>,
    depths: &Depths<'_, 't>,
    roles: &[u8],
    first: &Cover,
) -> Traced<'t> {
    let share = |ramp: Traced<'t>, holder: u32| {
        let least = LEAST_SHARE * f64::from(roles[holder as usize] == FIELD);
        (ramp - GAUSS[2].0 / depths.overlap)
            .max(0.0.into())
            .squared()
            + least
    };
    let points: [_; 9] = std::array::from_fn(|n| [GAUSS[n % 3].0, GAUSS[n / 3].0]);
    let metrics = &blocks.metrics[first.block as usize];
    let (layout, index) = (&metrics.block.layout, first.index as usize);
    let centre = layout.position(index - layout.offset).map(|at| at as f64);
    let own = points.map(|at| {
        share(
            sample_at(layout, fixed(add(centre, at)), &depths.ramp),
            first.index,
        )
    });
    let (k, mut sums) = (index - layout.offset, own);
    let ([along, up], middle) = (metrics.axes(k), centroid(metrics.corners(k)));
    let vectors = [along, up, sub(middle, metrics.centre(k))];
    for cover in covers.of(index) {
        let holder = cover.plain.holder;
        let [i, j] =
            blocks.metrics[cover.plain.other as usize].axes(holder as usize - cover.layout.offset);
        let inverse = cross(i, j).recip();
        let [along, up, shift] =
            vectors.map(|axis| scale(inverse, [cross(axis, j), cross(i, axis)]));
        for (sum, [s, t]) in sums.iter_mut().zip(points) {
            let place = add(add(cover.place, shift), add(scale(s, along), scale(t, up)));
            *sum = *sum + share(sample_at(cover.layout, place, &depths.ramp), holder);
        }
    }
    total((0..9).map(|n| own[n] / sums[n] * (GAUSS[n % 3].1 * GAUSS[n / 3].1)))
}
