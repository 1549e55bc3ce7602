//! The layers that make a block overlap its surroundings.

use super::grid::{Grid, MIN_CELLS_ALONG, Topology, check_size};
use super::point::{Point, add, lerp, norm, polygon_area, scale, sub, unit};
use crate::compute::try_vec;
use crate::error::{ErrorKind, Result, positive};

/// The bounds on how fast the rim's layers approach the wanted height.
const GROWTH: [f64; 2] = [1.25, 1.9];
/// Smoothing passes per layer, which keep grid lines from crossing: the fewest that do are used.
const PASSES: [usize; 4] = [4, 16, 64, 256];

#[derive(Clone, Copy)]
struct Rim {
    layers: usize,
    spacing: f64,
    passes: usize,
}

impl Grid {
    /// A copy with `layers` more layers of cells on every free side: all four sides of an open
    /// block, the outer side of an O-grid, and all but the wall and the cut of a C-grid.
    ///
    /// The grid lines carry on outwards, and the layers' height goes smoothly from that of the
    /// last cells to `spacing`, normally the cell size of the background.
    pub fn with_rim(&self, layers: usize, spacing: f64) -> Result<Self> {
        positive("the rim's spacing", spacing)?;
        let [ni, nj] = self.cells();
        check_size(ni.saturating_add(layers), nj.saturating_add(layers))?;
        let attempt = |passes| {
            self.rimmed(Rim {
                layers,
                spacing,
                passes,
            })
        };
        let retry = |result: Result<Self>, &passes| result.or_else(|_| attempt(passes));
        PASSES[1..]
            .iter()
            .fold(attempt(PASSES[0]), retry)
            .map_err(|error| match error.kind() {
                ErrorKind::InvertedCell => {
                    error.within("the grid lines meet within the rim, which must be thinner")
                }
                _ => error,
            })
    }

    fn rimmed(&self, rim: Rim) -> Result<Self> {
        let ring = self.topology() == Topology::Ring;
        let extend = |grid: &Grid| grid.extended(rim, ring);
        let both_ends = |grid: &Grid| extend(&extend(grid)?.reversed_j()?)?.reversed_j();
        match self.topology() {
            Topology::Ring if self.inner_side_is_first() => extend(self),
            Topology::Ring => extend(&self.reversed_j()?)?.reversed_j(),
            Topology::Open => both_ends(&both_ends(self)?.transposed()?)?.transposed(),
            Topology::Wake { .. } => extend(self)?.lengthened_wake(rim),
        }
    }

    /// Whether side `JMin` of a ring is the one that encloses less.
    pub(crate) fn inner_side_is_first(&self) -> bool {
        let [ni, nj] = self.cells();
        let area = |j: usize| polygon_area(&self.vertices()[j * (ni + 1)..][..ni]).abs();
        area(0) < area(nj)
    }

    pub(crate) fn reversed_j(&self) -> Result<Self> {
        let [ni, nj] = self.cells();
        Self::from_fn([ni, nj], |i, j| self.vertex(i, nj - j))
    }

    fn transposed(&self) -> Result<Self> {
        let [ni, nj] = self.cells();
        Self::from_fn([nj, ni], |i, j| self.vertex(j, i))
    }

    /// Adds layers beyond side `JMax`.
    fn extended(&self, rim: Rim, ring: bool) -> Result<Self> {
        let [ni, nj] = self.cells();
        let added = grow(ni + 1, |i, back| self.vertex(i, nj - back), rim, ring)?;
        Self::from_fn([ni, nj + rim.layers], |i, j| match j.checked_sub(nj + 1) {
            None => self.vertex(i, j),
            Some(layer) => added[layer * (ni + 1) + i],
        })
    }

    /// Adds copies of a C-grid's end columns, shifted along the cut. The rows there may be far too
    /// close to each other to carry on in directions of their own.
    fn lengthened_wake(&self, rim: Rim) -> Result<Self> {
        let ([ni, nj], layers) = (self.cells(), rim.layers);
        let along_cut = |_, back: usize| sub(self.vertex(back, 0), self.vertex(0, 0));
        let shifts = grow(2, along_cut, rim, false)?;
        Self::from_fn([ni + 2 * layers, nj], |i, j| {
            let nearest = i.clamp(layers, ni + layers);
            let vertex = self.vertex(nearest - layers, j);
            match i.abs_diff(nearest) {
                0 => vertex,
                beyond => add(vertex, shifts[2 * (beyond - 1)]),
            }
        })
    }
}

/// New rows beyond an edge of `count` vertices; `vertex(k, back)` is the one `back` rows inside.
fn grow(
    count: usize,
    vertex: impl Fn(usize, usize) -> Point,
    Rim {
        layers,
        spacing,
        passes,
    }: Rim,
    ring: bool,
) -> Result<Vec<Point>> {
    let mut rim = try_vec([0.0; 2], count * layers)?;
    let mut steps = try_vec([0.0; 2], count)?;
    for (k, step) in steps.iter_mut().enumerate() {
        // A chord over several cells sees through a ragged line.
        let direction = unit(sub(vertex(k, 0), vertex(k, MIN_CELLS_ALONG)));
        *step = scale(norm(sub(vertex(k, 0), vertex(k, 1))), direction);
    }
    for layer in 0..layers {
        for _ in 0..passes {
            smooth(&mut steps, ring);
        }
        // Reach the spacing halfway through the rim, so that the fringe and its donors have it.
        let left = layers.div_ceil(2).saturating_sub(layer).max(1);
        for (k, step) in steps.iter_mut().enumerate() {
            let height = norm(*step);
            let needed = (spacing / height).max(height / spacing);
            let growth = needed.powf(1.0 / left as f64).clamp(GROWTH[0], GROWTH[1]);
            *step = scale(
                spacing.max(height / growth).min(height * growth),
                unit(*step),
            );
            let from = match layer {
                0 => vertex(k, 0),
                _ => rim[(layer - 1) * count + k],
            };
            rim[layer * count + k] = add(from, *step);
        }
    }
    Ok(rim)
}

/// One pass that averages lengths and directions apart, so that a regular fan stays as it is.
fn smooth(steps: &mut [Point], ring: bool) {
    let blend = |before: Point, here: Point, after: Point| {
        let direction = lerp(unit(here), lerp(unit(before), unit(after), 0.5), 0.5);
        let length = 0.5 * norm(here) + 0.25 * (norm(before) + norm(after));
        scale(length, unit(direction))
    };
    let last = steps.len() - 1;
    let (mut before, beyond) = if ring {
        (steps[last - 1], steps[1])
    } else {
        (steps[1], steps[last - 1])
    };
    for k in 0..=last {
        let here = steps[k];
        steps[k] = blend(before, here, steps.get(k + 1).copied().unwrap_or(beyond));
        before = here;
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::mesh::quality::Quality;

    fn largest_difference(a: &Grid, b: &Grid) -> f64 {
        assert_eq!(a.cells(), b.cells());
        let pairs = a.vertices().iter().zip(b.vertices());
        pairs.map(|(&p, &q)| norm(sub(p, q))).fold(0.0, f64::max)
    }

    #[test]
    fn a_matching_rim_continues_the_block() {
        let square = Grid::rectangle([0.0, 0.0], [1.0, 0.5], [10, 5]).unwrap();
        let wider = Grid::rectangle([-0.5, -0.5], [1.5, 1.0], [20, 15]).unwrap();
        assert!(largest_difference(&square.with_rim(5, 0.1).unwrap(), &wider) < 1e-14);
        let ring = Grid::polar([0.0; 2], [1.0, 2.0], [40, 10], 1.0).unwrap();
        let wider = Grid::polar([0.0; 2], [1.0, 2.5], [40, 15], 1.0).unwrap();
        assert!(largest_difference(&ring.with_rim(5, 0.1).unwrap(), &wider) < 1e-13);
        let inwards = ring.reversed_j().unwrap().with_rim(5, 0.1).unwrap();
        assert!(largest_difference(&inwards.reversed_j().unwrap(), &wider) < 1e-13);
    }

    #[test]
    fn heights_reach_the_spacing_without_a_jump() {
        let fine = Grid::rectangle([0.0, 0.0], [1.0, 1.0], [40, 40]).unwrap();
        let grid = fine.with_rim(5, 0.1).unwrap();
        assert!((grid.vertex(1, 0)[0] - grid.vertex(0, 0)[0] - 0.1).abs() < 1e-12);
        assert!(Quality::of(50, 50, grid.vertices()).max_growth < 1.6);
    }

    #[test]
    fn a_ragged_block_gets_a_rim_no_worse_than_itself() {
        let noise = |k: usize| 0.3 * (k as f64 * k as f64 * 1.7).sin();
        let ragged = Grid::from_fn([12, 12], |i, j| {
            [
                i as f64 + noise(i + 13 * j),
                j as f64 + noise(200 + i + 13 * j),
            ]
        })
        .unwrap();
        let before = Quality::of(12, 12, ragged.vertices());
        let after = Quality::of(22, 22, ragged.with_rim(5, 1.0).unwrap().vertices());
        assert!(after.min_angle_degrees > 0.9 * before.min_angle_degrees);
    }
}
