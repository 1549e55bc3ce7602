//! The coarse grid: every other line of the background, with a node at the centre of each cell.
//!
//! A *link* joins two neighbouring nodes. A *tile* is the rectangle between four, in which values are
//! interpolated. Tile `n` of an axis lies between the nodes `n - 1` and `n`; the first and the last
//! reach to infinity, unless the axis is periodic.

use crate::linear::lines::WIDTH;
use crate::mesh::point::{Point, lerp};

pub(super) fn midpoints(lines: &[f64]) -> Vec<f64> {
    lines
        .windows(2)
        .map(|ends| 0.5 * (ends[0] + ends[1]))
        .collect()
}

/// One direction of the grid.
pub(super) struct Direction {
    lines: Vec<f64>,
    pub nodes: Vec<f64>,
    /// Zero unless the direction is periodic.
    period: f64,
}

impl Direction {
    fn new(fine: &[f64], period: f64) -> Self {
        let kept = fine[..fine.len() - 1].iter().step_by(2).chain(fine.last());
        let lines: Vec<f64> = kept.copied().collect();
        Self {
            nodes: midpoints(&lines),
            lines,
            period,
        }
    }

    pub(super) fn is_periodic(&self) -> bool {
        self.period > 0.0
    }

    pub(super) fn tiles(&self) -> usize {
        self.nodes.len() + usize::from(!self.is_periodic())
    }

    /// The width of the cell round node `n`.
    pub(super) fn width(&self, n: usize) -> f64 {
        self.lines[n + 1] - self.lines[n]
    }

    /// The inverse distance across line `n`. At the low or high end that is the distance to the side
    /// if its value is `given`, and infinite if not.
    pub(super) fn inverse_distance(&self, n: usize, given: [bool; 2]) -> f64 {
        let (nodes, count) = (&self.nodes, self.nodes.len());
        match n {
            _ if n > 0 && n < count => 1.0 / (nodes[n] - nodes[n - 1]),
            _ if self.is_periodic() => 1.0 / (nodes[0] + self.period - nodes[count - 1]),
            _ if given[n / count] => 2.0 / self.width(n.min(count - 1)),
            _ => 0.0,
        }
    }

    /// The tile that holds `x`, which must be the periodic image that lies in the domain. The search
    /// starts at `near`.
    #[inline(always)]
    fn tile_of(&self, x: f64, near: usize) -> usize {
        let mut tile = near;
        while tile > 0 && x < self.nodes[tile - 1] {
            tile -= 1;
        }
        while tile < self.nodes.len() && x >= self.nodes[tile] {
            tile += 1;
        }
        if tile == self.tiles() { 0 } else { tile }
    }

    /// The nodes at the two ends of a tile, and their positions. An infinite tile has one node twice.
    #[inline(always)]
    fn ends(&self, tile: usize) -> ([usize; 2], [f64; 2]) {
        let (nodes, last) = (&self.nodes, self.nodes.len() - 1);
        if tile == 0 && self.is_periodic() {
            return ([last, 0], [nodes[last] - self.period, nodes[0]]);
        }
        let ends = [tile.saturating_sub(1), tile.min(last)];
        (ends, ends.map(|n| nodes[n]))
    }
}

/// A node, as a corner of a tile.
#[derive(Clone, Copy)]
pub(super) struct Corner {
    /// Its index in the grid's arrays.
    pub node: usize,
    pub position: Point,
}

pub(super) struct CoarseGrid {
    pub directions: [Direction; 2],
    /// From a node to the one above it. A row has room for one more than its nodes.
    pub stride: usize,
}

impl CoarseGrid {
    /// From the grid lines of the background, and its periods.
    pub(super) fn new(fine: &[Vec<f64>; 2], period: Point) -> Self {
        let directions = [0, 1].map(|d| Direction::new(&fine[d], period[d]));
        let stride = (directions[0].nodes.len() + 1).next_multiple_of(WIDTH);
        Self { directions, stride }
    }

    pub(super) fn nodes(&self) -> [usize; 2] {
        self.directions
            .each_ref()
            .map(|direction| direction.nodes.len())
    }

    /// The length of an array with an entry for each node, link across one axis, or tile.
    pub(super) fn len(&self) -> usize {
        self.stride * (self.nodes()[1] + 1) + WIDTH
    }

    pub(super) fn index(&self, [i, j]: [usize; 2]) -> usize {
        j * self.stride + i
    }

    /// The periodic image of `point` that is closest to a tile.
    #[inline(always)]
    pub(super) fn image_at(&self, point: Point, [low, .., high]: &[Corner; 4]) -> Point {
        self.image(point, lerp(low.position, high.position, 0.5))
    }

    /// The periodic image of `point` that is closest to `near`.
    #[inline(always)]
    fn image(&self, point: Point, near: Point) -> Point {
        [0, 1].map(|d| match self.directions[d].period {
            0.0 => point[d],
            period => point[d] - ((point[d] - near[d]) / period).round() * period,
        })
    }

    /// The tile that holds `point` or a periodic image of it. The search starts at `near`.
    #[inline(always)]
    pub(super) fn tile_of(&self, point: Point, near: [usize; 2]) -> [usize; 2] {
        let middle =
            (self.directions.each_ref()).map(|d| 0.5 * (d.lines[0] + d.lines[d.nodes.len()]));
        let point = self.image(point, middle);
        [0, 1].map(|d| self.directions[d].tile_of(point[d], near[d]))
    }

    /// The south-west, south-east, north-west and north-east corners of a tile.
    #[inline(always)]
    pub(super) fn corners(&self, tile: [usize; 2]) -> [Corner; 4] {
        let [(i, x), (j, y)] = [0, 1].map(|d| self.directions[d].ends(tile[d]));
        [[0, 0], [1, 0], [0, 1], [1, 1]].map(|[m, n]| Corner {
            node: self.index([i[m], j[n]]),
            position: [x[m], y[n]],
        })
    }
}
