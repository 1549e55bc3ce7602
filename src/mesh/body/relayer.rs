//! New layers for a grid that was made for another solver or Reynolds number.

use super::heights::{OUTER_OVER_FIRST, heights};
use super::options::MeshOptions;
use super::spline::Spline;
use crate::compute::try_vec;
use crate::error::{Result, positive};
use crate::mesh::grid::{Grid, Topology, check_size};
use crate::mesh::point::{norm, sub};

impl Grid {
    /// A copy with the same wall, outside and lines between them, but layers like those of a
    /// generated block: their mean height grows gently from `wall_spacing`, by default a sixth of
    /// `spacing`, up to `spacing`. The wall is an O-grid's inner side, and otherwise `JMin`.
    pub fn relayered(&self, spacing: f64, wall_spacing: Option<f64>) -> Result<Self> {
        if self.topology() == Topology::Ring && !self.inner_side_is_first() {
            return self
                .reversed_j()?
                .relayered(spacing, wall_spacing)?
                .reversed_j();
        }
        positive("the outer spacing", spacing)?;
        let [ni, nj] = self.cells();
        let edges = (0..=ni).flat_map(|i| (0..nj).map(move |j| (i, j)));
        let lengths = edges.map(|(i, j)| norm(sub(self.vertex(i, j + 1), self.vertex(i, j))));
        let options = MeshOptions {
            wall_spacing,
            thickness: Some(lengths.sum::<f64>() / (ni + 1) as f64),
            ..MeshOptions::default()
        };
        options.check()?;
        let heights = heights(spacing / OUTER_OVER_FIRST, spacing, &options)?;
        check_size(ni, heights.len())?;
        let thickness: f64 = heights.iter().sum();
        let mut vertices = try_vec([0.0; 2], (ni + 1) * (heights.len() + 1))?;
        for i in 0..=ni {
            let line = Spline::new((0..=nj).map(|j| self.vertex(i, j)).collect(), false)?;
            let mut distance = 0.0;
            vertices[i] = self.vertex(i, 0);
            for (below, height) in heights.iter().enumerate() {
                distance += height;
                vertices[(below + 1) * (ni + 1) + i] = line.at(distance / thickness);
            }
        }
        Self::new(ni, heights.len(), vertices)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::mesh::quality::Quality;

    #[test]
    fn a_steeply_graded_ring_gets_gentle_layers() {
        let steep = Grid::polar([0.0; 2], [1.0, 2.0], [64, 12], 1e5).unwrap();
        let grid = steep.relayered(0.1, Some(0.01)).unwrap();
        let [ni, nj] = grid.cells();
        let radius = |j: usize| norm(grid.vertex(7, j));
        assert_eq!(grid.vertices()[..=ni], steep.vertices()[..=ni]);
        assert!((radius(1) - 1.01).abs() < 1e-9 && (radius(nj) - 2.0).abs() < 1e-9);
        assert!((radius(nj) - radius(nj - 1) - 0.1).abs() < 1e-9);
        assert!(Quality::of(ni, nj, grid.vertices()).max_growth < 1.16);
    }
}
