//! Evenly spaced streamlines, traced through the velocity of the pixels.
//!
//! A line starts where no other is within one spacing, and runs both ways until it leaves the fluid
//! or comes within half a spacing of a line, itself included. So the lines show the direction of the
//! flow everywhere, slow eddies too, and their density says nothing of its speed.

use super::canvas::Raster;
use crate::compute::{reserve, try_vec};
use crate::error::Result;
use crate::mesh::point::{Point, add, lerp, norm, perp, scale, sub, unit};

/// The closest spacing, in pixels, at which lines two pixels wide stay apart.
const LEAST_SPACING: f64 = 6.0;
/// The distances to the lines are kept on squares this many times smaller than the spacing.
const SQUARES_PER_SPACING: f64 = 6.0;
/// Speeds below this share of the largest in view are rounding, and have no direction.
const STILL: f64 = 1e-9;

/// Calls `stroke` with the ends of each short piece of about `count` lines across the height, and
/// of their arrowheads. `u` and `v` are NaN outside the fluid.
pub(super) fn trace(
    raster: Raster,
    [u, v]: [&[f64]; 2],
    count: usize,
    mut stroke: impl FnMut(Point, Point),
) -> Result<()> {
    let spacing = (raster.height as f64 / count as f64).max(LEAST_SPACING);
    let fastest = u.iter().chain(v).fold(0.0, |most, x| x.abs().max(most));
    let flow = Flow {
        raster,
        components: [u, v],
        still: STILL * fastest,
    };
    let mut clearance = Clearance::new(raster, spacing)?;
    let mut line = Vec::new();
    // Column by column, so that a stream from the left enters evenly.
    let places = |size: usize| {
        let all = (1..).map(move |k| 0.25 * spacing * f64::from(k));
        all.take_while(move |&place| place < size as f64)
    };
    for seed in places(raster.width).flat_map(|x| places(raster.height).map(move |y| [x, y])) {
        if clearance.at(seed) < 0.9 * spacing || flow.direction(seed).is_none() {
            continue;
        }
        let (mut near_seed, mut has_arrow) = (Vec::new(), false);
        for sense in [1.0, -1.0] {
            follow(&flow, seed, sense, &mut clearance, &mut line)?;
            line.windows(2).for_each(|ends| stroke(ends[0], ends[1]));
            near_seed.extend(line.iter().take(spacing as usize).copied());
            if !has_arrow && line.len() > 3 * spacing as usize {
                let middle = line.len() / 2;
                let upstream = if sense > 0.0 { middle - 1 } else { middle + 1 };
                arrowhead(line[upstream], line[middle], spacing, &mut stroke);
                has_arrow = true;
            }
        }
        near_seed.into_iter().for_each(|at| clearance.mark(at));
    }
    Ok(())
}

/// Fills `line` with points a pixel apart, from `seed` with the flow or against it.
///
/// The points are marked one spacing behind the tip, lest the line stop at its own trail. Those
/// within one spacing of the seed are left to the caller, so that a loop can close.
fn follow(
    flow: &Flow,
    seed: Point,
    sense: f64,
    clearance: &mut Clearance,
    line: &mut Vec<Point>,
) -> Result<()> {
    let lag = clearance.spacing as usize;
    let step = |from: Point| {
        let midpoint = add(from, scale(0.5 * sense, flow.direction(from)?));
        Some(add(from, scale(sense, flow.direction(midpoint)?)))
    };
    line.clear();
    let mut next = Some(seed);
    while let Some(tip) = next.filter(|&tip| clearance.at(tip) > 0.5 * clearance.spacing) {
        reserve(line, (line.len() + 1).next_power_of_two())?;
        line.push(tip);
        if line.len() > 2 * lag {
            clearance.mark(line[line.len() - lag - 1]);
        }
        next = step(tip);
    }
    let unmarked = line.iter().skip(line.len().saturating_sub(lag).max(lag));
    unmarked.for_each(|&at| clearance.mark(at));
    Ok(())
}

fn arrowhead(before: Point, tip: Point, spacing: f64, stroke: &mut impl FnMut(Point, Point)) {
    let back = scale((0.3 * spacing).min(14.0), unit(sub(before, tip)));
    for side in [-0.45, 0.45] {
        stroke(tip, add(tip, add(back, scale(side, perp(back)))));
    }
}

struct Flow<'a> {
    raster: Raster,
    components: [&'a [f64]; 2],
    still: f64,
}

impl Flow<'_> {
    /// The unit vector along the flow, between the four pixels round a place in moving fluid.
    fn direction(&self, at: Point) -> Option<Point> {
        let Raster { width, height } = self.raster;
        let [x, y] = at.map(|place| place - 0.5);
        let inside = |place: f64, size: usize| (0.0..size as f64 - 1.0).contains(&place);
        if !(inside(x, width) && inside(y, height)) {
            return None;
        }
        // In the image y runs down.
        let velocity = |pixel: usize| [self.components[0][pixel], -self.components[1][pixel]];
        let row = |pixel: usize| lerp(velocity(pixel), velocity(pixel + 1), x.fract());
        let corner = y as usize * width + x as usize;
        let mean = lerp(row(corner), row(corner + width), y.fract());
        (norm(mean) > self.still).then(|| unit(mean))
    }
}

/// The distance to the nearest line, as far as one spacing.
struct Clearance {
    spacing: f64,
    /// The side of a square, in pixels.
    side: f64,
    squares: Raster,
    distances: Vec<f32>,
    last_marked: Point,
}

impl Clearance {
    fn new(raster: Raster, spacing: f64) -> Result<Self> {
        let side = spacing / SQUARES_PER_SPACING;
        let [width, height] = [raster.width, raster.height].map(|n| (n as f64 / side) as usize + 1);
        Ok(Self {
            spacing,
            side,
            squares: Raster { width, height },
            distances: try_vec(f32::INFINITY, width * height)?,
            last_marked: [f64::MAX; 2],
        })
    }

    fn at(&self, place: Point) -> f64 {
        let Raster { width, height } = self.squares;
        let [x, y] = place.map(|x| (x / self.side) as usize);
        self.distances[y.min(height - 1) * width + x.min(width - 1)].into()
    }

    fn mark(&mut self, place: Point) {
        if norm(sub(place, self.last_marked)) < self.side {
            return;
        }
        self.last_marked = place;
        let centre = scale(1.0 / self.side, place);
        let [a, b] = [-SQUARES_PER_SPACING, SQUARES_PER_SPACING].map(|r| centre.map(|x| x + r));
        self.squares.rectangle(a, b, |square, at| {
            let distance = (self.side * norm(sub(at, centre))) as f32;
            self.distances[square] = self.distances[square].min(distance);
        });
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The strokes for a velocity given about the middle of 200 by 200 pixels, with y up.
    fn strokes(velocity: impl Fn(Point) -> Point) -> Vec<[Point; 2]> {
        let raster = Raster {
            width: 200,
            height: 200,
        };
        let own = |at: Point| [at[0] - 100.0, 100.0 - at[1]];
        let [mut u, mut v] = [0, 1].map(|_| vec![0.0; raster.pixels()]);
        raster.rectangle([0.0; 2], [200.0; 2], |pixel, at| {
            [u[pixel], v[pixel]] = velocity(own(at));
        });
        let mut strokes = Vec::new();
        trace(raster, [&u, &v], 10, |a, b| strokes.push([own(a), own(b)])).unwrap();
        strokes
    }

    #[test]
    fn lines_keep_the_stream_function_and_fill_the_view() {
        // The stream function is x^2 + x y + y^2, whose contours are slanted ellipses.
        let level = |[x, y]: Point| (x * x + x * y + y * y).sqrt();
        let mut pieces = strokes(|[x, y]| [x + 2.0 * y, -2.0 * x - y]);
        pieces.retain(|&[a, b]| norm(sub(a, b)) < 1.5);
        assert!(
            pieces
                .iter()
                .all(|&[a, b]| (level(a) - level(b)).abs() < 5e-3)
        );
        for place in (0..81).map(|k| [k % 9, k / 9].map(|n| 20.0 * f64::from(n - 4))) {
            assert!(pieces.iter().any(|&[a, _]| norm(sub(a, place)) < 25.0));
        }
        // Lines half a spacing apart would have this length in all.
        assert!(pieces.len() < 200 * 200 / 10);
    }

    #[test]
    fn arrows_point_downstream_and_lines_end_at_sinks() {
        let mut barbs = strokes(|_| [0.0, 1.0]);
        barbs.retain(|&[a, b]| norm(sub(a, b)) > 1.5);
        assert!((18..=22).contains(&barbs.len()), "{}", barbs.len());
        assert!(barbs.iter().all(|[tip, end]| end[1] < tip[1]));
        assert!(!strokes(|at| scale(-1.0, at)).is_empty());
        assert!(strokes(|_| [0.0; 2]).is_empty() && strokes(|_| [f64::NAN; 2]).is_empty());
    }
}
