//! The sizes of all cells, which decide who gives way in an overlap.

use super::blending::{CLEAR, NO_CLAIM, WALL_REACH, overset_sides};
use super::composite::Composite;
use super::coverage::Cover;
use super::masks::FRINGE_DEPTH;
use crate::compute::Buffer;
use crate::error::Result;
use crate::mesh::Side;
use crate::mesh::block::Block;
use crate::mesh::point::norm;

/// A block wins over the background unless its cells have this many times the area.
const BACKGROUND_HANDICAP: f64 = 2.0;

/// From the grids as they were added. Only ratios are used, so all is in units of the largest block.
pub(super) struct Sizes {
    /// Each cell's longest edge, its area with the background's handicap, and its distance from the
    /// block's outer fringe.
    pub size: Buffer<f64>,
    pub area: Buffer<f64>,
    pub rim_distance: Buffer<f64>,
    /// The inverse of the unit of length.
    unit: f64,
}

impl Sizes {
    pub(super) fn new(composite: &Composite) -> Result<Self> {
        let [size, area, rim_distance] = Buffer::several(composite.len)?;
        let unit = 1.0 / composite.diameter();
        let mut sizes = Self {
            size,
            area,
            rim_distance,
            unit,
        };
        composite
            .blocks
            .iter()
            .for_each(|block| sizes.measure(block));
        Ok(sizes)
    }

    fn measure(&mut self, block: &Block) {
        let (layout, metrics, unit) = (&block.layout, &block.metrics, self.unit);
        let handicap = match block.is_background() {
            true => BACKGROUND_HANDICAP,
            false => 1.0,
        };
        for k in layout.indices() {
            let [along, up] = block.axes(k);
            self.size[layout.offset + k] = unit * norm(along).max(norm(up));
            self.area[layout.offset + k] = unit * unit * metrics.volume[k] * handicap;
        }
        let distances = &mut self.rim_distance[layout.range()];
        distances.fill(-NO_CLAIM);
        for side in overset_sides(block) {
            for edge in &layout.edges[side as usize] {
                let height = |depth| unit * norm(block.axes(edge.at(depth))[side.axis()]);
                let mut distance = -(0..FRINGE_DEPTH).map(height).sum::<f64>();
                for depth in 0..layout.cells[side.axis()] as isize {
                    let least = &mut distances[edge.at(depth)];
                    *least = least.min(distance + 0.5 * height(depth));
                    distance += height(depth);
                }
            }
        }
    }

    /// The least of the `background`'s entries of `area`.
    pub(super) fn finest_area(&self, background: &Block) -> f64 {
        background.metrics.volumes[0] * BACKGROUND_HANDICAP * self.unit.powi(2)
    }

    /// The sides of the domain that limit the clearance of `block`, each as its axis, its place and
    /// how far it is felt. A block is not limited by the sides that it joins or may touch. Any other
    /// block with an open wall may share that wall with any side, and is left out.
    pub(super) fn near_sides(
        &self,
        composite: &Composite,
        block: &Block,
    ) -> impl Iterator<Item = (usize, f64, f64)> + use<> {
        let sides = composite
            .domain()
            .filter(|_| !block.is_background())
            .map(|domain| {
                let shares_a_side = block.own_sides().any(|side| !block.is_body_wall(side));
                let extent = block.search().bounds().mapped(|own| block.frame.place(own));
                let largest =
                    (self.size[block.layout.range()].iter()).fold(0.0, |a: f64, &b| a.max(b));
                let reach = (CLEAR + WALL_REACH) * largest * composite.diameter();
                Side::ALL.map(|side| {
                    let (d, line) = (side.axis(), domain.at(side));
                    let limits = !shares_a_side
                        && !block.joined.contains(&Some(side))
                        && !composite.is_floor_of(block, side)
                        && (extent.min[d] - reach..extent.max[d] + reach).contains(&line);
                    limits.then_some((d, line, reach))
                })
            });
        sides.into_iter().flatten().flatten()
    }

    /// How far a covered cell lies within the solvable part of the other block, in its own cells.
    pub(super) fn room(&self, clearances: &[f64], cover: &Cover) -> f64 {
        // The second factor makes a clearance that has reached `CLEAR` endless.
        let clearance = cover.sample(clearances);
        let clearance = clearance * (CLEAR / (CLEAR - clearance).max(1e-6));
        let from_walls = clearance * cover.sample(&self.size);
        from_walls.min(cover.sample(&self.rim_distance)) / self.size[cover.index as usize]
    }
}
