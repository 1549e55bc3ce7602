//! Where the centres of covered cells lie in the other blocks, as traced numbers.

use super::TracedBlocks;
use crate::compute::try_list;
use crate::error::Result;
use crate::mesh::layout::Layout;
use crate::mesh::point::plain;
use crate::overset::composite::place_in_cell;
use crate::overset::coverage::{Cover, Coverage, bilinear, surround};
use crate::tracing::{Real, Traced, Vector};

#[derive(Clone, Copy)]
pub(super) struct TracedCover<'a, 't> {
    pub plain: &'a Cover,
    /// The layout of the other block, and the centre counted in its cells.
    pub layout: &'a Layout,
    pub place: Vector<'t>,
}

impl<'t> TracedCover<'_, 't> {
    /// The other block's `values` at the centre.
    pub(super) fn sample(&self, values: &[Traced<'t>]) -> Traced<'t> {
        sample_at(self.layout, self.place, values)
    }
}

/// A block's `values` at a `place` that is counted in its cells, bilinear between them.
pub(super) fn sample_at<'t>(
    layout: &Layout,
    place: Vector<'t>,
    values: &[Traced<'t>],
) -> Traced<'t> {
    let (around, fractions) = surround(layout, plain(place));
    let (value, fraction) = (
        |n: usize| values[around[n] as usize],
        |d: usize| place[d].with_value(fractions[d]),
    );
    let inputs = [
        value(0),
        value(1),
        value(2),
        value(3),
        fraction(0),
        fraction(1),
    ];
    Traced::fused(inputs, |[a, b, c, d, s, t]| {
        [bilinear(&[a, b, c, d], [0, 1, 2, 3], [s, t])]
    })[0]
}

pub(super) struct Covers<'a, 't> {
    coverage: &'a Coverage,
    /// Where each band's covers start in the list.
    firsts: Vec<usize>,
    pub list: Vec<TracedCover<'a, 't>>,
}

impl<'a, 't> Covers<'a, 't> {
    pub(super) fn new(blocks: TracedBlocks<'a, 't>, coverage: &'a Coverage) -> Result<Self> {
        let mut firsts = vec![0];
        for band in &coverage.bands {
            firsts.push(firsts[firsts.len() - 1] + band.covers.len());
        }
        let mut list = try_list(firsts[coverage.bands.len()])?;
        let all = coverage.bands.iter().flat_map(|band| &band.covers);
        list.extend(all.map(|cover| {
            let other = &blocks.metrics[cover.other as usize];
            let layout = &other.block.layout;
            let middle = blocks.composite.extents[cover.other as usize].centre();
            let [x, y] = blocks.image(blocks.centre(cover.block, cover.index as usize), middle);
            let [[a, b], [c, d], [e, f], [g, h]] =
                other.corners(cover.holder as usize - layout.offset);
            let within = Traced::fused(
                [a, b, c, d, e, f, g, h, x, y],
                |[a, b, c, d, e, f, g, h, x, y]| {
                    place_in_cell([[a, b], [c, d], [e, f], [g, h]], [x, y])
                },
            );
            TracedCover {
                plain: cover,
                layout,
                place: [0, 1].map(|d| within[d].with_value(cover.place[d])),
            }
        }));
        Ok(Self {
            coverage,
            firsts,
            list,
        })
    }

    /// The covers of the cell with this index among all blocks.
    pub(super) fn of(&self, index: usize) -> impl Iterator<Item = &TracedCover<'a, 't>> {
        let bands = &self.coverage.bands;
        let band = bands.partition_point(|band| band.span.end <= index);
        (bands[band].numbers_of(index)).map(move |n| &self.list[self.firsts[band] + n])
    }
}
