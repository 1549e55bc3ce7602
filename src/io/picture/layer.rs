//! One block, placed in the picture.

use super::canvas::{Raster, crossings};
use crate::error::{Result, try_vec};
use crate::io::block_view::BlockView;
use crate::mesh::point::{Point, add, cross, lerp, sub};
use crate::{Role, Side};

/// A block at one place in the picture; across a periodic side it has a second.
pub(super) struct Layer<'a> {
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
    pub fn claim(
        &self,
        raster: Raster,
        ranks: &mut [f32],
        mut visit: impl FnMut(usize, usize, [usize; 2], [f64; 3]),
    ) {
        for (cell, corners) in self.cells() {
            let [a, b, c, d] = corners.map(|corner| self.points[corner]);
            let area = cross(sub(c, a), sub(d, b)).abs() as f32;
            let rank = if self.view.roles[cell] == Role::Field {
                -1.0 / area
            } else {
                area
            };
            self.cover(raster, corners, |pixel, edge, shares| {
                if rank < ranks[pixel] {
                    ranks[pixel] = rank;
                    visit(pixel, cell, edge, shares);
                }
            });
        }
    }

    /// Interpolates cell values smoothly over the pixels that this layer claims.
    pub fn sample(
        &self,
        raster: Raster,
        values: &[f64],
        ranks: &mut [f32],
        out: &mut [f64],
    ) -> Result<()> {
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
        self.claim(raster, ranks, |pixel, cell, edge, shares| {
            let [a, b] = edge.map(|corner| sums[corner][0] / sums[corner][1]);
            // Passing through the mean of an edge's two cells keeps coarse cells from looking quilted.
            let bulge = self
                .beyond(cell, edge)
                .map_or(0.0, |other| values[cell] + values[other] - a - b);
            out[pixel] = shares[0] * a
                + shares[1] * b
                + shares[2] * values[cell]
                + 2.0 * shares[0] * shares[1] * bulge;
        });
        Ok(())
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
