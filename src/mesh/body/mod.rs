//! From an outline to a body-fitted O-grid.

mod heights;
mod march;
pub(crate) mod outline;
pub(crate) mod polygon;
mod relayer;
mod spline;
#[cfg(test)]
mod tests;
mod wall;

use std::f64::consts::TAU;

use super::grid::{Grid, check_cells, check_size, corners};
use super::point::{Point, add, cross, norm, sub, unit};
use crate::error::{ErrorKind, Result, fail, positive};
pub use outline::Outline;
use polygon::{crossing, depths, hull, perimeter};
use wall::Wall;

/// The most cells along a wall.
const MAX_AROUND: usize = 100_000;
/// The perimeter over the largest wall cell and over the first height, at the least. These
/// resolve a body that is small beside the background's cells.
const PERIMETER_OVER: [f64; 2] = [48.0, 300.0];
/// The outer cell size over the default first height.
const OUTER_OVER_FIRST: f64 = 6.0;
/// The march's first head start in a hollow, over the hollow's depth; its growth from one attempt
/// to the next; and the number of attempts.
const HEAD_START: f64 = 0.1;
const HEAD_START_GROWTH: f64 = 1.4;
const ATTEMPTS: i32 = 14;
/// The sine of a cell's angle that is good enough not to try a stronger head start.
const GOOD_SINE: f64 = 0.35;

/// How to mesh an outline. Whatever is `None` follows from the outline and the outer cell size.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct MeshOptions {
    /// The number of cells along the wall.
    pub cells_around: Option<usize>,
    /// The number of cells from the wall to the outside.
    pub layers: Option<usize>,
    /// The height of the cells on the wall.
    pub wall_spacing: Option<f64>,
    /// The distance from the wall to the outside.
    pub thickness: Option<f64>,
}

impl MeshOptions {
    fn check(&self) -> Result<()> {
        if let Some(height) = self.wall_spacing {
            positive("the wall spacing", height)?;
        }
        if let Some(thickness) = self.thickness {
            positive("the block's thickness", thickness)?;
        }
        check_size(self.cells_around.unwrap_or(8), self.layers.unwrap_or(8))
    }
}

impl Grid {
    /// An O-grid around a body, overlap included, whose outer cells measure about `spacing`: the
    /// size of the background's cells there. `i` runs anticlockwise and the wall is side `JMin`.
    ///
    /// With `cells_around` and `layers` given, the vertices depend smoothly on the outline.
    pub fn around(outline: &Outline, spacing: f64, options: &MeshOptions) -> Result<Self> {
        positive("the outer spacing", spacing)?;
        options.check()?;
        let length = perimeter(outline.points());
        if !(1e-6..1e6).contains(&(length / spacing)) {
            fail!(
                InvalidArgument,
                "the outline is {length:e} around and the outer spacing is {spacing:e}; give both in the same units"
            );
        }
        // A notch narrower than the default wall cells gets a second and third try with finer ones.
        let mut result = fit(outline, spacing, options, 1.0);
        for refinement in [2.0, 4.0] {
            if result
                .as_ref()
                .is_err_and(|error| error.kind() == ErrorKind::InvertedCell)
            {
                result = fit(outline, spacing, options, refinement);
            }
        }
        result
    }
}

/// Meshes with the default sizes on the wall divided by `refinement`, the height twice.
fn fit(outline: &Outline, spacing: f64, options: &MeshOptions, refinement: f64) -> Result<Grid> {
    let points = outline.points();
    let length = perimeter(points);
    let largest = spacing.min(length / PERIMETER_OVER[0]) / refinement;
    let first = (spacing / OUTER_OVER_FIRST).min(length / PERIMETER_OVER[1]) / refinement.powi(2);
    let heights = heights::heights(first, spacing, options)?;
    let wall = Wall::new(outline, largest)?;
    let around = options.cells_around.unwrap_or_else(|| {
        let hull: Vec<Point> = hull(points).into_iter().map(|k| points[k]).collect();
        let outside = perimeter(&hull) + TAU * heights.iter().sum::<f64>();
        wall.natural_count(outside / spacing)
    });
    if around > MAX_AROUND {
        fail!(
            OutOfMemory,
            "{around} cells around the body are beyond the limit of {MAX_AROUND}; use fewer, or a larger outer spacing"
        );
    }
    check_size(around, heights.len())?;
    let vertices = best_march(&wall.vertices(around)?, &heights)?;
    Grid::new(around, heights.len(), vertices)
}

/// Marches with the weakest head start that gives good cells, or else with the best one.
fn best_march(wall: &[Point], heights: &[f64]) -> Result<Vec<Point>> {
    let depths = depths(wall);
    let mut best: Option<(f64, Vec<Point>)> = None;
    let mut trouble = wall[0];
    for attempt in 0..ATTEMPTS {
        let factor = HEAD_START * HEAD_START_GROWTH.powi(attempt);
        let head_start: Vec<f64> = depths.iter().map(|depth| factor * depth).collect();
        let vertices = march::march(wall, heights, &head_start)?;
        match worst_sine(wall.len(), &vertices) {
            Ok(sine) if sine >= GOOD_SINE => return Ok(vertices),
            Ok(sine) if best.as_ref().is_none_or(|best| sine > best.0) => {
                best = Some((sine, vertices));
            }
            Ok(_) => {}
            Err(place) => trouble = place,
        }
    }
    match best {
        Some((_, vertices)) => Ok(vertices),
        None => fail!(
            InvertedCell,
            "the block around the outline folds near {trouble:.6?}; widen or fill the notch there, or give more cells around and a smaller wall spacing"
        ),
    }
}

/// The smallest sine of the angle between a cell's two axes, or a place where the grid folds or
/// runs into itself.
fn worst_sine(around: usize, vertices: &[Point]) -> std::result::Result<f64, Point> {
    let layers = vertices.len() / (around + 1) - 1;
    let mut worst = 1.0_f64;
    for (i, j) in (0..layers).flat_map(|j| (0..around).map(move |i| (i, j))) {
        let [a, b, c, d] = corners(around, vertices, i, j);
        if check_cells(1, &[a, b, d, c], -1.0).is_err() {
            return Err(a);
        }
        let (along, out) = (add(sub(b, a), sub(c, d)), add(sub(d, a), sub(c, b)));
        worst = worst.min(cross(unit(out), along) / norm(along));
    }
    let outside = &vertices[layers * (around + 1)..][..around];
    match crossing(outside, 0.0) {
        Some([k, _]) => Err(vertices[k]),
        None => Ok(worst),
    }
}
