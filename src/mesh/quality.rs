//! How regular the cells of a block are.

use super::grid::corners;
use super::point::{Point, add, cross, dot, norm, sub};

/// The worst values over a block's cells.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Quality {
    /// The smallest angle between two grid lines at a cell's corner: 90 in an orthogonal grid.
    pub(crate) min_angle_degrees: f64,
    /// A cell's longer extent over its shorter.
    pub(crate) max_aspect_ratio: f64,
    /// The larger over the smaller extent of two neighbours, along the line that joins them.
    pub(crate) max_growth: f64,
}

impl Quality {
    /// Measures `ni` by `nj` unfolded cells, given their vertices with `i` fastest.
    pub(crate) fn of(ni: usize, nj: usize, vertices: &[Point]) -> Self {
        let extents = |i: usize, j: usize| {
            let [a, b, c, d] = corners(ni, vertices, i, j);
            [
                norm(add(sub(b, a), sub(c, d))),
                norm(add(sub(d, a), sub(c, b))),
            ]
        };
        let ratio = |a: f64, b: f64| (a / b).max(b / a);
        let ring = (0..=nj).all(|j| vertices[j * (ni + 1)] == vertices[j * (ni + 1) + ni]);
        let (mut angle, mut aspect, mut growth) = (90.0_f64, 1.0_f64, 1.0_f64);
        for j in 0..nj {
            for i in 0..ni {
                let cell = corners(ni, vertices, i, j);
                for k in 0..4 {
                    let [u, v] = [1, 3].map(|other| sub(cell[(k + other) % 4], cell[k]));
                    angle = angle.min(cross(u, v).abs().atan2(dot(u, v).abs()).to_degrees());
                }
                let [along, across] = extents(i, j);
                aspect = aspect.max(ratio(along, across));
                if i + 1 < ni || ring {
                    growth = growth.max(ratio(along, extents((i + 1) % ni, j)[0]));
                }
                if j + 1 < nj {
                    growth = growth.max(ratio(across, extents(i, j + 1)[1]));
                }
            }
        }
        Self {
            min_angle_degrees: angle,
            max_aspect_ratio: aspect,
            max_growth: growth,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::mesh::Grid;

    #[test]
    fn measures_a_sheared_graded_block() {
        let (sine, cosine) = 60.0_f64.to_radians().sin_cos();
        let height = [0.0, 1.0, 3.0, 7.0];
        let place = |i: usize, j: usize| [i as f64 + cosine * height[j], sine * height[j]];
        let quality = Quality::of(3, 3, Grid::from_fn([3, 3], place).unwrap().vertices());
        assert!((quality.min_angle_degrees - 60.0).abs() < 1e-12);
        assert!((quality.max_aspect_ratio - 4.0).abs() < 1e-12);
        assert!((quality.max_growth - 2.0).abs() < 1e-12);
    }
}
