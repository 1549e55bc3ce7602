//! The derivative of a body's block by the points of its outline.
//!
//! The mesher runs again on traced numbers, with the choices that it made. A tape of the whole march
//! would be too long, so each layer has its own, from the outermost inwards.

use super::around::{Choices, LOWEST_FOOT, head_start, wall_sizes};
use super::curve::{Curve, Ends, Stretch};
use super::heights::{heights, refined};
use super::march::Front;
use super::options::MeshOptions;
use super::outline::Outline;
use super::row::Rows;
use super::spline::locate;
use super::wall::Wall;
use super::wet::WetPart;
use crate::compute::try_vec;
use crate::error::Result;
use crate::mesh::grid::Grid;
use crate::mesh::mirror::Mirror;
use crate::mesh::point::{Point, add, dot, norm, plain, sub};
use crate::tracing::{Real, Tape, Traced};

/// An outline's own point that lies on a side stays the foot of the wall, if the wall leaves the side
/// at a sine below this. At a steeper angle the foot is where the curve crosses the side.
const GRAZING: f64 = 0.05;

/// A block, with all that it was made from.
pub(crate) struct Meshing<'a> {
    pub grid: Grid,
    outline: &'a Outline,
    curve: Curve,
    spacing: f64,
    choices: Choices,
}

/// What a march starts from, or the derivatives by that.
struct Start<T> {
    wall: Vec<[T; 2]>,
    heights: Vec<T>,
    head_start: Vec<T>,
}

impl<T: Real> Start<T> {
    fn numbers(&self) -> impl Iterator<Item = T> + '_ {
        let lists = [self.wall.as_flattened(), &self.heights, &self.head_start];
        lists.into_iter().flatten().copied()
    }
}

impl<'a> Meshing<'a> {
    /// Meshes as `Grid::around` does, or as `Grid::attached` does for the outline's `wet` part.
    pub(crate) fn new(
        outline: &'a Outline,
        wet: Option<WetPart>,
        spacing: f64,
        options: &MeshOptions,
    ) -> Result<Self> {
        let mut curve = wet.map_or_else(|| Curve::whole(outline), |wet| Ok(wet.curve))?;
        curve.drop_short_feet(LOWEST_FOOT * spacing);
        let (grid, choices) = Grid::along(&curve, spacing, options)?;
        Ok(Self {
            grid,
            outline,
            curve,
            spacing,
            choices,
        })
    }

    /// The derivatives of something by the outline's points, from those `by_vertices` of the grid.
    pub(crate) fn pull_back(&self, by_vertices: &[Point]) -> Result<Vec<Point>> {
        let (tape, given) = (Tape::default(), self.outline.points());
        let points: Vec<[Traced; 2]> = given.iter().map(|at| at.map(|x| tape.input(x))).collect();
        let start = self.start(&points)?;
        let values = |numbers: &[Traced]| numbers.iter().map(|number| number.value()).collect();
        let plain = Start {
            wall: start.wall.iter().copied().map(plain).collect(),
            heights: values(&start.heights),
            head_start: values(&start.head_start),
        };
        let by_start = self.march_back(&plain, by_vertices)?;
        let terms = start.numbers().map(Traced::link).zip(by_start.numbers());
        let derivatives = tape.finish()?.derivatives(terms)?;
        Ok(derivatives.as_chunks().0[..given.len()].to_vec())
    }

    fn refinement(&self) -> f64 {
        self.choices.options.refinement.unwrap_or(1.0)
    }

    fn start<T: Real>(&self, points: &[[T; 2]]) -> Result<Start<T>> {
        let (choices, curve) = (&self.choices, self.curve_through(points)?);
        let [largest, first] = wall_sizes(&curve, self.spacing, choices.narrowing);
        let wall = Wall::new(&curve, largest)?.vertices(&choices.shares)?;
        let mut heights = heights(first, self.spacing, &choices.options)?;
        if self.refinement() != 1.0 {
            heights = refined(&heights, self.refinement())?;
        }
        Ok(Start {
            head_start: head_start(&self.curve, &wall, choices.attempt),
            wall,
            heights,
        })
    }

    fn curve_through<T: Real>(&self, points: &[[T; 2]]) -> Result<Curve<T>> {
        let splines = self.outline.splines_through(points)?;
        let follow = |stretch: &Stretch| Stretch {
            spline: splines[stretch.number].clone(),
            number: stretch.number,
            shares: stretch.shares.map(T::from),
        };
        let mut stretches: Vec<Stretch<T>> = self.curve.stretches.iter().map(follow).collect();
        let mirrors = match &self.curve.ends {
            Ends::Attached(both) => &both[..],
            Ends::ThinAttached(one) => std::slice::from_ref(one),
            Ends::Closed | Ends::Thin => &[],
        };
        for (end, mirror) in mirrors.iter().enumerate() {
            let last = stretches.len() - 1;
            let stretch = &mut stretches[end * last];
            stretch.shares[end] = foot(stretch, end, mirror);
        }
        Ok(Curve {
            stretches,
            ends: self.curve.ends,
            girth: self.curve.girth,
        })
    }

    fn march_back(&self, start: &Start<f64>, by_vertices: &[Point]) -> Result<Start<f64>> {
        let (rows, count) = (Rows::of(&self.curve), start.wall.len());
        let mut fronts = vec![Front::on(&start.wall)?];
        for (j, &height) in start.heights[..start.heights.len() - 1].iter().enumerate() {
            fronts.push(fronts[j].clone());
            fronts[j + 1].add_layer(rows, height, &start.head_start, self.refinement())?;
        }
        let mut by_rows = by_vertices.chunks_exact(self.grid.cells()[0] + 1).rev();
        let mut add_row = |sums: &mut [Point]| {
            for (k, &derivative) in by_rows.next().into_iter().flatten().enumerate() {
                sums[k % count] = add(sums[k % count], derivative);
            }
        };
        let mut by_front = Front::on(&try_vec([0.0; 2], count)?)?;
        let (mut heights, mut head_start) = (start.heights.clone(), try_vec(0.0, count)?);
        let tape = Tape::default();
        for (front, height) in fronts.iter().zip(&mut heights).rev() {
            add_row(&mut by_front.points);
            let by_inputs = self.layer_back(
                (&tape, rows),
                (front, *height),
                &start.head_start,
                &by_front,
            )?;
            let (points, normals) = by_inputs[..4 * count].as_chunks().0.split_at(count);
            by_front.points.copy_from_slice(points);
            by_front.normals.copy_from_slice(normals);
            (by_front.distance, *height) = (by_inputs[4 * count], by_inputs[4 * count + 1]);
            for (sum, derivative) in head_start.iter_mut().zip(&by_inputs[4 * count + 2..]) {
                *sum += derivative;
            }
        }
        add_row(&mut by_front.points);
        Ok(Start {
            wall: by_front.points,
            heights,
            head_start,
        })
    }

    /// The derivatives by a front's points, normals and distance, then by the next layer's height and
    /// the head start, from those by the front after that layer.
    fn layer_back(
        &self,
        (tape, rows): (&Tape, Rows),
        (front, height): (&Front, f64),
        head_start: &[f64],
        by_next: &Front,
    ) -> Result<Vec<f64>> {
        let inputs =
            |vectors: &[Point]| vectors.iter().map(|at| at.map(|x| tape.input(x))).collect();
        let mut next = Front {
            points: inputs(&front.points),
            normals: inputs(&front.normals),
            distance: tape.input(front.distance),
        };
        let height = tape.input(height);
        let head_start: Vec<Traced> = head_start.iter().map(|&x| tape.input(x)).collect();
        next.add_layer(rows, height, &head_start, self.refinement())?;
        let terms = numbers(&next).map(Traced::link).zip(numbers(by_next));
        let record = tape.finish()?;
        let derivatives = record.derivatives(terms);
        tape.reuse(record);
        derivatives
    }
}

fn numbers<T: Copy>(front: &Front<T>) -> impl Iterator<Item = T> + '_ {
    let vectors = front.points.iter().chain(&front.normals);
    vectors.flatten().copied().chain([front.distance])
}

/// The share of its spline at which one `end` of a stretch stands on the `side`.
fn foot<T: Real>(stretch: &Stretch<T>, end: usize, side: &Mirror) -> T {
    const NEAR: f64 = 1e-7;
    let (spline, share) = (&stretch.spline, stretch.shares[end].value());
    let own = if share > 1.0 { share - 1.0 } else { share };
    let knots: Vec<T> = spline.knots().map(|(_, share)| share).collect();
    let (k, beyond) = locate(&knots, own.into());
    let (beyond, distance) = (beyond.value(), side.distance(spline.at(own.into())));
    let [before, after] = [-NEAR, NEAR].map(|by| plain(spline.at((own + by).into())));
    let (length, rise) = (
        norm(sub(after, before)),
        dot(sub(after, before), side.normal),
    );
    let is_knot = beyond.min(1.0 - beyond) < 1e-9;
    let is_on_side = distance.value().abs() <= 1e-6 * spline.length().value();
    match is_on_side && (!is_knot || rise.abs() > GRAZING * length) {
        true => distance.mapped(share, -2.0 * NEAR / rise),
        false => (knots[k] + (knots[k + 1] - knots[k]) * beyond).with_value(share),
    }
}
