//! Which blocks are near each other, at a cost that does not grow with their number.

use super::composite::Composite;
use crate::mesh::point::Point;
use crate::mesh::pose::Bounds;

/// Bins over the blocks. The background is in every bin.
pub(super) struct Neighbours {
    side: usize,
    bounds: Bounds,
    bins: Vec<Vec<usize>>,
    /// For each block, the others whose bounds meet its own, in increasing order.
    pub of: Vec<Vec<usize>>,
}

impl Neighbours {
    pub(super) fn new(blocks: usize) -> Self {
        let side = 2 * blocks.isqrt() - 1;
        let lists = |count: usize| {
            (0..count)
                .map(|_| Vec::with_capacity(blocks.min(32)))
                .collect()
        };
        Self {
            side,
            bounds: Bounds::EMPTY,
            bins: lists(side * side),
            of: lists(blocks),
        }
    }

    fn bin(&self, point: Point) -> [usize; 2] {
        let (min, size) = (self.bounds.min, self.bounds.size());
        [0, 1].map(|d| {
            (((point[d] - min[d]) / size[d] * self.side as f64) as usize).min(self.side - 1)
        })
    }

    pub(super) fn update(&mut self, composite: &Composite) {
        let extents = &composite.extents;
        let everything = extents
            .iter()
            .fold(Bounds::EMPTY, |all, &extent| all.union(extent));
        let domain = composite.background.map_or(everything, |b| extents[b]);
        let images = |b: usize| {
            composite
                .shifts(extents[b], domain)
                .map(move |shift| extents[b].shifted(shift))
        };
        let foreground = (0..extents.len()).filter(|&b| Some(b) != composite.background);
        self.bounds = foreground
            .flat_map(images)
            .reduce(Bounds::union)
            .unwrap_or(domain);
        self.bins
            .iter_mut()
            .chain(&mut self.of)
            .for_each(Vec::clear);
        for b in 0..extents.len() {
            for image in images(b) {
                let (low, high) = (self.bin(image.min), self.bin(image.max));
                for (i, j) in
                    (low[1]..=high[1]).flat_map(|j| (low[0]..=high[0]).map(move |i| (i, j)))
                {
                    let bin = &mut self.bins[j * self.side + i];
                    if bin.last() == Some(&b) {
                        continue;
                    }
                    for &other in bin.iter() {
                        let known = self.of[b].contains(&other);
                        if !known
                            && composite
                                .shifts(extents[b], extents[other])
                                .next()
                                .is_some()
                        {
                            self.of[b].push(other);
                            self.of[other].push(b);
                        }
                    }
                    bin.push(b);
                }
            }
        }
        self.of.iter_mut().for_each(|list| list.sort_unstable());
    }
}
