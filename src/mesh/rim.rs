//! The layers that make a block overlap its surroundings.

use super::grid::{Grid, MIN_CELLS_ALONG, Topology, check_size};
use super::point::{Point, add, lerp, norm, polygon_area, scale, sub, unit};
use crate::error::{Result, positive, try_vec};

/// The bounds on how fast the rim's layers approach the wanted height.
const GROWTH: [f64; 2] = [1.25, 1.9];
/// Smoothing passes per layer, which keep the lines of a ragged block from crossing.
const PASSES: usize = 4;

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
        let ring = self.topology() == Topology::Ring;
        let extend = |grid: &Grid| grid.extended(layers, spacing, ring);
        let both_ends = |grid: &Grid| extend(&extend(grid)?.reversed_j()?)?.reversed_j();
        match self.topology() {
            Topology::Ring if self.inner_side_is_first() => extend(self),
            Topology::Ring => extend(&self.reversed_j()?)?.reversed_j(),
            Topology::Open => both_ends(&both_ends(self)?.transposed()?)?.transposed(),
            Topology::Wake { .. } => extend(self)?.lengthened_wake(layers, spacing),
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
    fn extended(&self, layers: usize, spacing: f64, ring: bool) -> Result<Self> {
        let [ni, nj] = self.cells();
        let rim = grow(
            ni + 1,
            |i, back| self.vertex(i, nj - back),
            layers,
            spacing,
            ring,
        )?;
        Self::from_fn([ni, nj + layers], |i, j| match j.checked_sub(nj + 1) {
            None => self.vertex(i, j),
            Some(layer) => rim[layer * (ni + 1) + i],
        })
    }

    /// Adds columns at the end of a C-grid's wake, where both ends of the rows form one line.
    fn lengthened_wake(&self, layers: usize, spacing: f64) -> Result<Self> {
        let [ni, nj] = self.cells();
        let across = 2 * nj + 1;
        let behind = |k: usize, back: usize| match k.checked_sub(nj) {
            None => self.vertex(back, nj - k),
            Some(j) => self.vertex(ni - back, j),
        };
        let rim = grow(across, behind, layers, spacing, false)?;
        Self::from_fn([ni + 2 * layers, nj], |i, j| {
            if i < layers {
                rim[(layers - 1 - i) * across + nj - j]
            } else if i > ni + layers {
                rim[(i - ni - layers - 1) * across + nj + j]
            } else {
                self.vertex(i - layers, j)
            }
        })
    }
}

/// New rows beyond an edge of `count` vertices; `vertex(k, back)` is the one `back` rows inside.
fn grow(
    count: usize,
    vertex: impl Fn(usize, usize) -> Point,
    layers: usize,
    spacing: f64,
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
        for _ in 0..PASSES {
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
