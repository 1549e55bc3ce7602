//! Blocks and background lines that a formula describes.

use std::f64::consts::TAU;

use super::grid::{Grid, MAX_CELLS, check_size};
use super::point::{Point, add, scale};
use super::spacing::{geometric, ratio_for_length};
use crate::compute::try_vec;
use crate::error::{Result, fail, finite, positive};

/// A scaling, then a turn about the origin, then a shift.
#[derive(Clone, Copy)]
pub(crate) struct Similarity {
    cosine: f64,
    sine: f64,
    shift: Point,
}

impl Similarity {
    pub(crate) fn new(scale: f64, angle: f64, shift: Point) -> Result<Self> {
        positive("the scale", scale)?;
        finite("the angle", &[angle])?;
        finite("the shift", &shift)?;
        Ok(Self {
            cosine: scale * angle.cos(),
            sine: scale * angle.sin(),
            shift,
        })
    }

    pub(crate) fn apply(&self, [x, y]: Point) -> Point {
        let turned = [
            self.cosine * x - self.sine * y,
            self.sine * x + self.cosine * y,
        ];
        add(self.shift, turned)
    }
}

impl Grid {
    /// Builds `ni` by `nj` cells from a function that places vertex `(i, j)`.
    pub(crate) fn from_fn(
        [ni, nj]: [usize; 2],
        vertex: impl Fn(usize, usize) -> Point,
    ) -> Result<Self> {
        check_size(ni, nj)?;
        let mut vertices = try_vec([0.0; 2], (ni + 1) * (nj + 1))?;
        for (j, row) in vertices.chunks_exact_mut(ni + 1).enumerate() {
            for (i, place) in row.iter_mut().enumerate() {
                *place = vertex(i, j);
            }
        }
        Self::new(ni, nj, vertices)
    }

    /// Equal cells between two opposite corners; `i` runs along x.
    pub fn rectangle(min: Point, max: Point, cells: [usize; 2]) -> Result<Self> {
        check_box(min, max)?;
        let line = |axis: usize, k: usize| {
            let share = k as f64 / cells[axis] as f64;
            (1.0 - share) * min[axis] + share * max[axis]
        };
        Self::from_fn(cells, |i, j| [line(0, i), line(1, j)])
    }

    /// A ring between two radii. `i` runs anticlockwise from +x and `j` outwards, in cells whose
    /// heights form a geometric series; `grading` is the last height over the first.
    pub fn polar(centre: Point, radii: [f64; 2], cells: [usize; 2], grading: f64) -> Result<Self> {
        let ([inner, outer], [around, radial]) = (radii, cells);
        finite("the centre", &centre)?;
        positive("the inner radius", inner)?;
        check_interval("the range of radii", radii)?;
        positive("the grading", grading)?;
        check_size(around, radial)?;
        let ratio = grading.powf(1.0 / (radial - 1) as f64);
        let shares = geometric(ratio, radial)?;
        Self::from_fn(cells, |i, j| {
            let (sine, cosine) = (TAU * (i % around) as f64 / around as f64).sin_cos();
            let radius = (1.0 - shares[j]) * inner + shares[j] * outer;
            add(centre, scale(radius, [cosine, sine]))
        })
    }

    /// A copy that is scaled, turned anticlockwise about the origin by `angle` radians, and then
    /// shifted.
    pub fn transformed(&self, scale: f64, angle: f64, shift: Point) -> Result<Self> {
        let map = Similarity::new(scale, angle, shift)?;
        Self::from_fn(self.cells(), |i, j| map.apply(self.vertex(i, j)))
    }
}

/// Grid lines for one direction of a background that spans `range`: cells of size `spacing` over
/// `core`, and beyond it cells that grow by a constant factor of at most `growth`.
///
/// The spacing shrinks a little where the core is no whole number of cells, and a core that ends
/// within three cells of the range's end runs on to it.
pub fn stretched_lines(
    range: [f64; 2],
    core: [f64; 2],
    spacing: f64,
    growth: f64,
) -> Result<Vec<f64>> {
    check_interval("the range", range)?;
    check_interval("the core", core)?;
    positive("the spacing", spacing)?;
    finite("the growth", &[growth])?;
    if !(1.0..=2.0).contains(&growth) {
        fail!(
            InvalidArgument,
            "the growth is {growth}; give a factor from 1 to 2, such as 1.1"
        );
    }
    if core[1] <= range[0] || core[0] >= range[1] {
        fail!(
            InvalidArgument,
            "the core {core:?} lies outside the range {range:?}; move it inside"
        );
    }
    let [low, high] = [(0, core[0] - range[0]), (1, range[1] - core[1])].map(|(end, gap)| {
        if gap < 3.0 * spacing {
            range[end]
        } else {
            core[end]
        }
    });
    let cells = whole_cells((high - low) / spacing)?;
    let size = (high - low) / cells as f64;
    let tail = |length: f64| -> Result<Vec<f64>> {
        if length == 0.0 {
            return Ok(vec![0.0]);
        }
        let cells = whole_cells(if growth > 1.0 {
            (length / size * (growth - 1.0) / growth).ln_1p() / growth.ln()
        } else {
            length / size
        })?;
        // The core's last cell is the series' first term.
        geometric(ratio_for_length(size, cells + 1, size + length), cells)
    };
    let (below, above) = (tail(low - range[0])?, tail(range[1] - high)?);
    let between = |from: f64, to: f64, share: f64| (1.0 - share) * from + share * to;
    let before = below[1..].iter().rev().map(|&s| between(low, range[0], s));
    let inside = (0..=cells).map(|k| between(low, high, k as f64 / cells as f64));
    let after = above[1..].iter().map(|&s| between(high, range[1], s));
    let mut lines = try_vec(0.0, below.len() + cells + above.len() - 1)?;
    for (line, value) in lines.iter_mut().zip(before.chain(inside).chain(after)) {
        *line = value;
    }
    Ok(lines)
}

/// Rounds a number of cells up, unless only round-off lifts it above a whole number.
fn whole_cells(cells: f64) -> Result<usize> {
    if cells.is_nan() || cells > MAX_CELLS as f64 {
        fail!(
            OutOfMemory,
            "{cells:.3e} cells in a row are beyond the limit of {MAX_CELLS}; use a larger spacing"
        );
    }
    Ok((cells * (1.0 - 1e-9)).ceil().max(1.0) as usize)
}

fn check_interval(name: &str, ends: [f64; 2]) -> Result<()> {
    finite(name, &ends)?;
    if ends[0] >= ends[1] {
        fail!(
            InvalidArgument,
            "{name} runs from {} to {}; give the lower end first, and make them differ",
            ends[0],
            ends[1]
        );
    }
    Ok(())
}

pub(super) fn check_box(min: Point, max: Point) -> Result<()> {
    check_interval("the box's x", [min[0], max[0]])?;
    check_interval("the box's y", [min[1], max[1]])
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::mesh::point::{norm, sub};
    use crate::{ErrorKind, Topology};

    #[test]
    fn polar_heights_are_geometric() {
        let grid = Grid::polar([1.0, 2.0], [1.0, 8.0], [12, 3], 4.0).unwrap();
        assert_eq!(grid.topology(), Topology::Ring);
        for (j, radius) in [1.0, 2.0, 4.0, 8.0].into_iter().enumerate() {
            assert!(norm(sub(grid.vertex(3, j), [1.0, 2.0 + radius])) < 1e-14);
        }
    }

    #[test]
    fn transform_scales_then_turns_then_shifts() {
        let grid = Grid::rectangle([0.0, 0.0], [3.0, 1.0], [3, 4]).unwrap();
        let moved = grid.transformed(2.0, TAU / 4.0, [10.0, 0.0]).unwrap();
        assert!(norm(sub(moved.vertex(3, 4), [8.0, 6.0])) < 1e-14);
    }

    #[test]
    fn stretched_lines_keep_the_core_and_the_growth() {
        for (range, growth) in [([-20.0, 35.0], 1.1), ([-1.0, 2.1], 1.2), ([-3.0, 4.0], 1.0)] {
            let lines = stretched_lines(range, [-1.0, 2.0], 0.1, growth).unwrap();
            assert_eq!([lines[0], lines[lines.len() - 1]], range);
            for three in lines.windows(3) {
                let (first, second) = (three[1] - three[0], three[2] - three[1]);
                assert!(first > 0.0 && (first / second).max(second / first) < growth + 1e-9);
                if three[0] > -1.01 && three[1] < 2.01 {
                    assert!((first - 0.1).abs() < 1e-12);
                }
            }
        }
    }

    #[test]
    fn absurd_sizes_are_refused() {
        let lines = stretched_lines([0.0, 1.0], [0.0, 1.0], 1e-300, 1.1);
        assert_eq!(lines.unwrap_err().kind(), ErrorKind::OutOfMemory);
        let grid = Grid::polar([0.0; 2], [1.0, 2.0], [usize::MAX, 9], 1.0);
        assert_eq!(grid.unwrap_err().kind(), ErrorKind::OutOfMemory);
    }
}
