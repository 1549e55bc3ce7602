//! One block, placed in the picture.

use super::canvas::{Raster, crossings};
use crate::compute::try_vec;
use crate::error::Result;
use crate::io::view::BlockView;
use crate::mesh::Side;
use crate::mesh::point::{Point, add, cross, lerp, sub};
use crate::overset::Role;

/// A block at one place in the picture; across a periodic side it has a second.
pub(super) struct Layer<'a> {
    pub block: usize,
    pub view: &'a BlockView,
    /// The vertices, in pixels.
    pub points: Vec<Point>,
    /// The closed wall, if there is one, in pixels.
    pub wall: Vec<Point>,
}

impl Layer<'_> {
    /// The cells that are no holes: each one's place, and those of its corners.
    fn cells(&self) -> impl Iterator<Item = (usize, [usize; 4])> {
        let ni = self.view.ni;
        let shown = (0..self.view.roles.len()).filter(|&k| self.view.roles[k] != Role::Hole);
        shown.map(move |k| (k, [0, 1, ni + 2, ni + 1].map(|offset| k + k / ni + offset)))
    }

    /// Visits the pixels of a cell, with the corners of the nearest edge and the shares of those
    /// two and of the centre.
    fn cover(
        &self,
        raster: Raster,
        corners: [usize; 4],
        mut visit: impl FnMut(usize, [usize; 2], [f64; 3]),
    ) {
        let [a, b, c, d] = corners.map(|corner| self.points[corner]);
        let centre = lerp(lerp(a, c, 0.5), lerp(b, d, 0.5), 0.5);
        for k in 0..4 {
            let edge = [corners[k], corners[(k + 1) % 4]];
            let triangle = [self.points[edge[0]], self.points[edge[1]], centre];
            raster.triangle(triangle, |pixel, shares| visit(pixel, edge, shares));
        }
    }

    /// Visits the pixels where this layer beats `ranks`, and lowers those: solved cells come before
    /// interpolated ones, and small before large.
    pub fn claim(&self, raster: Raster, ranks: &mut [f32], mut visit: impl FnMut(usize)) {
        for (cell, corners) in self.cells() {
            let [a, b, c, d] = corners.map(|corner| self.points[corner]);
            let area = cross(sub(c, a), sub(d, b)).abs() as f32;
            let rank = if self.view.roles[cell] == Role::Field {
                -1.0 / area
            } else {
                area
            };
            self.cover(raster, corners, |pixel, _, _| {
                if rank < ranks[pixel] {
                    ranks[pixel] = rank;
                    visit(pixel);
                }
            });
        }
    }

    /// Visits the pixels of the cells that are no holes, some of them twice, with the value and the
    /// weight there.
    pub fn sample(
        &self,
        raster: Raster,
        values: &[f64],
        mut visit: impl FnMut(usize, f64, f64),
    ) -> Result<()> {
        let weights = &self.view.weights;
        let (corner_values, corner_weights) =
            (self.at_vertices(values)?, self.at_vertices(weights)?);
        for (cell, corners) in self.cells() {
            self.cover(raster, corners, |pixel, edge, shares| {
                let beyond = self.beyond(cell, edge);
                let interpolate = |of_cells: &[f64], of_corners: &[f64]| {
                    let [a, b] = edge.map(|corner| of_corners[corner]);
                    // Passing through the mean of an edge's two cells keeps coarse cells from
                    // looking quilted.
                    let bulge =
                        beyond.map_or(0.0, |other| of_cells[cell] + of_cells[other] - a - b);
                    shares[0] * a
                        + shares[1] * b
                        + shares[2] * of_cells[cell]
                        + 2.0 * shares[0] * shares[1] * bulge
                };
                let weight = interpolate(weights, &corner_weights).max(0.0);
                visit(pixel, interpolate(values, &corner_values), weight);
            });
        }
        Ok(())
    }

    /// The mean of the cells round each vertex, without the holes.
    fn at_vertices(&self, values: &[f64]) -> Result<Vec<f64>> {
        let mut sums = try_vec([0.0; 2], self.points.len())?;
        for (cell, corners) in self.cells() {
            for corner in corners {
                sums[corner] = add(sums[corner], [values[cell], 1.0]);
            }
        }
        // The two copies of a vertex on a seam or a wake cut share their cells.
        let ni = self.view.ni;
        let seam = (0..=self.view.nj).map(|j| (j * (ni + 1), j * (ni + 1) + ni));
        for (a, b) in seam.chain((1..ni / 2).map(|i| (i, ni - i))) {
            if self.view.vertices[a] == self.view.vertices[b] {
                sums[a] = add(sums[a], sums[b]);
                sums[b] = sums[a];
            }
        }
        // On a side the mean belongs half a cell inside, so it is carried out to the vertex.
        let nj = self.view.nj;
        let rows = (0..=ni).flat_map(|i| {
            [
                (i, i + ni + 1),
                (nj * (ni + 1) + i, (nj - 1) * (ni + 1) + i),
            ]
        });
        let columns = (1..nj)
            .map(|j| j * (ni + 1))
            .flat_map(|k| [(k, k + 1), (k + ni, k + ni - 1)]);
        for (side, inner) in rows.chain(columns) {
            if sums[side][1] == 2.0 && sums[inner][1] == 4.0 {
                sums[side] = [sums[side][0] - 0.25 * sums[inner][0], 1.0];
            }
        }
        let mut means = try_vec(0.0, sums.len())?;
        for (mean, [sum, count]) in means.iter_mut().zip(sums) {
            *mean = sum / count;
        }
        Ok(means)
    }

    /// The cell across an edge of `cell`, given by its corners in order, unless that is a hole.
    fn beyond(&self, cell: usize, [from, to]: [usize; 2]) -> Option<usize> {
        let ni = self.view.ni;
        let other = match (from.abs_diff(to) == 1, from < to) {
            (true, true) => cell.checked_sub(ni)?,
            (true, false) => cell + ni,
            (false, true) => (cell % ni + 1 < ni).then_some(cell + 1)?,
            (false, false) => (!cell.is_multiple_of(ni)).then(|| cell - 1)?,
        };
        (*self.view.roles.get(other)? != Role::Hole).then_some(other)
    }

    pub fn mark_fringe(&self, raster: Raster, marks: &mut [bool]) {
        for (_, corners) in self
            .cells()
            .filter(|&(k, _)| self.view.roles[k] == Role::Fringe)
        {
            self.cover(raster, corners, |pixel, _, _| marks[pixel] = true);
        }
    }

    pub fn mark_grid(&self, raster: Raster, marks: &mut [bool]) {
        for (_, corners) in self.cells() {
            for k in 0..4 {
                let (a, b) = (self.points[corners[k]], self.points[corners[(k + 1) % 4]]);
                raster.line(a, b, 1.0, |pixel| marks[pixel] = true);
            }
        }
    }

    /// The edges of the closed wall if there is one, otherwise those of `sides`.
    pub fn wall_edges(&self, sides: &[Side]) -> Vec<[Point; 2]> {
        if !self.wall.is_empty() {
            let next = self.wall.iter().cycle().skip(1);
            return self.wall.iter().zip(next).map(|(&a, &b)| [a, b]).collect();
        }
        let (ni, nj) = (self.view.ni, self.view.nj);
        let along = |side: &Side| {
            let (first, stride, edges) = match side {
                Side::IMin => (0, ni + 1, nj),
                Side::IMax => (ni, ni + 1, nj),
                Side::JMin => (0, 1, ni),
                Side::JMax => (nj * (ni + 1), 1, ni),
            };
            (0..edges).map(move |k| [k, k + 1].map(|k| self.points[first + k * stride]))
        };
        sides.iter().flat_map(along).collect()
    }

    /// Whether the closed wall is a body's, and not a vessel's around the block.
    pub fn has_body(&self) -> bool {
        let inner = self.points[self.view.nj / 2 * (self.view.ni + 1) + self.view.ni / 2];
        let to_the_right = crossings(&self.wall, inner[1]).filter(|&x| x > inner[0]);
        !self.wall.is_empty() && to_the_right.count().is_multiple_of(2)
    }
}
