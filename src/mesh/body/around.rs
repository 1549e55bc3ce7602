//! Chooses the cells of a body's block, and the march that gives them the best shapes.

use super::curve::{Curve, Ends};
use super::heights::{self, OUTER_OVER_FIRST};
use super::march::march;
use super::options::MeshOptions;
use super::outline::Outline;
use super::polygon::{crossing_among, depths};
use super::row::Rows;
use super::wall::Wall;
use super::wet::WetPart;
use crate::error::{ErrorKind, Result, fail, positive};
use crate::mesh::grid::{Grid, check_cells, check_size, corners};
use crate::mesh::point::{Point, add, cross, norm, sub, unit};
use crate::tracing::Real;

/// The most cells along a wall.
const MAX_AROUND: usize = 100_000;
/// The perimeter over the largest wall cell and over the first height, at the least. These
/// resolve a body that is small beside the background's cells.
const PERIMETER_OVER: [f64; 2] = [48.0, 300.0];
/// The march's first head start in a hollow, over the hollow's depth; its growth from one attempt
/// to the next; and the number of attempts.
const HEAD_START: f64 = 0.1;
const HEAD_START_GROWTH: f64 = 1.4;
const ATTEMPTS: i32 = 14;
/// The sine of a cell's angle that is good enough not to try a stronger head start.
const GOOD_SINE: f64 = 0.35;
/// The thickness, in outer cells, of a block that lines a hollow, which is the least that leaves room
/// to overlap; and by how many attempts its head start begins weaker.
const LINING: f64 = 7.0;
const LINING_ATTEMPTS: i32 = 7;
/// From this attempt on, the head start drives the rows out of a hollow in a few long cells.
const FLUSHING: i32 = 4;
/// A foot of an attached body that is lower than this part of the outer spacing is left out.
pub(super) const LOWEST_FOOT: f64 = 0.01;

/// What the mesher chose for a block. With these fixed, its vertices are smooth in the outline.
pub(super) struct Choices {
    pub narrowing: f64,
    /// The host's options, with the thickness of a lining if the block is one.
    pub options: MeshOptions,
    /// The cells on each stretch.
    pub shares: Vec<usize>,
    pub attempt: i32,
}

impl Grid {
    /// An O-grid around a body, overlap included, whose outer cells measure about `spacing`: the
    /// size of the background's cells there. `i` runs anticlockwise and the wall is side `JMin`.
    ///
    /// A `refinement` divides that size too.
    ///
    /// With `cells_around` and `layers` given, the vertices depend smoothly on the outline.
    pub fn around(outline: &Outline, spacing: f64, options: &MeshOptions) -> Result<Self> {
        Ok(Self::along(&Curve::whole(outline)?, spacing, options)?.0)
    }

    /// As `around`, for the wet part of an outline. The block is open, and its sides `IMin` and
    /// `IMax` lie on the sides of the domain.
    pub(crate) fn attached(mut wet: WetPart, spacing: f64, options: &MeshOptions) -> Result<Self> {
        wet.curve.drop_short_feet(LOWEST_FOOT * spacing);
        Ok(Self::along(&wet.curve, spacing, options)?.0)
    }

    pub(super) fn along(
        curve: &Curve,
        spacing: f64,
        options: &MeshOptions,
    ) -> Result<(Self, Choices)> {
        positive("the outer spacing", spacing)?;
        options.check()?;
        let length = curve.perimeter();
        if !(1e-6..1e6).contains(&(length / spacing)) {
            fail!(
                InvalidArgument,
                "the outline is {length:e} around and the outer spacing is {spacing:e}; give both in the same units"
            );
        }
        // A notch narrower than the default wall cells gets a second and third try with finer ones.
        let mut result = fit(curve, spacing, options, 1.0);
        for narrowing in [2.0, 4.0] {
            if result
                .as_ref()
                .is_err_and(|error| error.kind() == ErrorKind::InvertedCell)
            {
                result = fit(curve, spacing, options, narrowing);
            }
        }
        result
    }
}

/// The largest cell along the wall and the first height: the defaults divided by `narrowing`, the
/// height twice.
pub(super) fn wall_sizes<T: Real>(curve: &Curve<T>, spacing: f64, narrowing: f64) -> [T; 2] {
    let length = curve.perimeter();
    [
        (length / PERIMETER_OVER[0]).min(spacing.into()) / narrowing,
        (length / PERIMETER_OVER[1]).min((spacing / OUTER_OVER_FIRST).into()) / narrowing.powi(2),
    ]
}

/// What the march of this `attempt` adds to its reach at each vertex of the `wall`.
pub(super) fn head_start<T: Real>(curve: &Curve, wall: &[[T; 2]], attempt: i32) -> Vec<T> {
    let depths = match curve.ends {
        Ends::Closed => depths(wall),
        _ => Rows::of(curve).depths(wall),
    };
    let factor = HEAD_START * HEAD_START_GROWTH.powi(attempt);
    depths.into_iter().map(|depth| depth * factor).collect()
}

fn fit(
    curve: &Curve,
    spacing: f64,
    options: &MeshOptions,
    narrowing: f64,
) -> Result<(Grid, Choices)> {
    let ([largest, first], faces) = (wall_sizes(curve, spacing, narrowing), curve.faces());
    let wall = Wall::new(curve, largest)?;
    let plain = |options: &MeshOptions, first_attempt: i32| -> Result<_> {
        let heights = heights::heights(first, spacing, options)?;
        let along_curve = match options.cells_around {
            Some(around) => around.div_ceil(faces),
            None => {
                let outside = curve.girth + curve.fan() * heights.iter().sum::<f64>();
                wall.natural_count(outside / spacing / faces as f64)
            }
        };
        check_counts(faces * along_curve, heights.len())?;
        let shares = wall.shares(along_curve)?;
        let marched = best_march(
            curve,
            &wall.vertices(&shares)?,
            &heights,
            1.0,
            first_attempt,
        )?;
        let choices = Choices {
            narrowing,
            options: *options,
            shares,
            attempt: marched.attempt,
        };
        Ok((marched, heights, choices))
    };
    let mut found = plain(options, 0);
    // A deep hollow cannot be filled with good cells. If it is wide enough, a thin block lines it.
    let is_poor = !found
        .as_ref()
        .is_ok_and(|(marched, ..)| marched.sine >= GOOD_SINE && marched.attempt < FLUSHING);
    if is_poor && options.thickness.is_none() && options.layers.is_none() {
        let thickness = Some(LINING * spacing);
        let is_inside = |&vertex: &Point| {
            (curve.mirrors().iter().flatten()).all(|side| side.distance(vertex) > -1e-6 * spacing)
        };
        if let Ok(lining) = plain(
            &MeshOptions {
                thickness,
                ..*options
            },
            -LINING_ATTEMPTS,
        ) && lining.0.sine >= GOOD_SINE
            && lining.0.vertices.iter().all(is_inside)
        {
            found = Ok(lining);
        }
    }
    let (Marched { vertices, .. }, heights, choices) = found?;
    let around = faces * choices.shares.iter().sum::<usize>();
    let Some(refinement) = options.refinement.filter(|&factor| factor != 1.0) else {
        return Ok((Grid::new(around, heights.len(), vertices)?, choices));
    };

    // The refined block repeats the choices of the plain one, so that all factors give one family.
    let refined = |&share: &usize| ((refinement * share as f64).round() as usize).max(1);
    let shares: Vec<usize> = choices.shares.iter().map(refined).collect();
    let around = faces * shares.iter().sum::<usize>();
    let heights = heights::refined(&heights, refinement)?;
    check_counts(around, heights.len())?;
    let Marched {
        vertices, attempt, ..
    } = best_march(
        curve,
        &wall.vertices(&shares)?,
        &heights,
        refinement,
        choices.attempt,
    )?;
    let grid = Grid::new(around, heights.len(), vertices)?;
    Ok((
        grid,
        Choices {
            shares,
            attempt,
            ..choices
        },
    ))
}

fn check_counts(around: usize, layers: usize) -> Result<()> {
    if around > MAX_AROUND {
        fail!(
            OutOfMemory,
            "{around} cells around the body are beyond the limit of {MAX_AROUND}; use fewer, or a larger outer spacing"
        );
    }
    check_size(around, layers)
}

/// The vertices of a block, the attempt that gave them, and the sine of their worst angle.
struct Marched {
    attempt: i32,
    vertices: Vec<Point>,
    sine: f64,
}

/// Marches with the weakest head start, from attempt `first` on, that gives good cells, or else
/// with the best one.
fn best_march(
    curve: &Curve,
    wall: &[Point],
    heights: &[f64],
    refinement: f64,
    first: i32,
) -> Result<Marched> {
    let rows = Rows::of(curve);
    let around = wall.len() - usize::from(rows.mirrors.is_some());
    let mut best: Option<Marched> = None;
    let mut trouble = wall[0];
    for attempt in first..ATTEMPTS {
        let head_start = head_start(curve, wall, attempt);
        let vertices = march(rows, wall, heights, &head_start, refinement)?;
        match worst_sine(around, &vertices) {
            Ok(sine) if sine >= GOOD_SINE => {
                return Ok(Marched {
                    attempt,
                    vertices,
                    sine,
                });
            }
            Ok(sine) if best.as_ref().is_none_or(|best| sine > best.sine) => {
                best = Some(Marched {
                    attempt,
                    vertices,
                    sine,
                });
            }
            Ok(_) => {}
            Err(place) => trouble = place,
        }
    }
    match best {
        Some(marched) => Ok(marched),
        None => fail!(
            InvertedCell,
            "the block around the outline folds near {trouble:.6?}; widen or fill the notch there, or give more cells around and a smaller wall spacing"
        ),
    }
}

/// The smallest sine of the angle between a cell's two axes, or a place where the grid folds or
/// runs into itself.
pub(super) fn worst_sine(around: usize, vertices: &[Point]) -> std::result::Result<f64, Point> {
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
    let outside = &vertices[layers * (around + 1)..];
    let distinct = around + usize::from(outside[0] != outside[around]);
    match crossing_among(&outside[..distinct], around, 0.0) {
        Some([k, _]) => Err(vertices[k]),
        None => Ok(worst),
    }
}
