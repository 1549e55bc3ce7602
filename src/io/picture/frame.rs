//! Where the blocks go in the image.

use super::canvas::Raster;
use super::layer::Layer;
use super::scene::Scene;
use crate::compute::try_vec;
use crate::error::Result;
use crate::mesh::point::{Point, add, lerp, sub};

/// Images up to this many pixels are drawn twice as fine and shrunk, to smooth their edges.
const SMOOTHED_PIXELS: usize = 2_000_000;
/// The most that a picture's height may exceed its width; a narrower window is widened.
const TALLEST: f64 = 2.0;

/// The map from the plane to the pixels that are drawn on.
pub(super) struct Frame {
    pub raster: Raster,
    /// Drawn pixels along one pixel of the file.
    pub samples: usize,
    centre: Point,
    magnification: f64,
}

impl Frame {
    pub fn new([low, high]: [Point; 2], width: usize) -> Self {
        let [across, up] = sub(high, low);
        let across = across.max(up / TALLEST);
        let height = ((up / across * width as f64).round() as usize).max(1);
        let samples = if width * height <= SMOOTHED_PIXELS {
            2
        } else {
            1
        };
        let raster = Raster {
            width: samples * width,
            height: samples * height,
        };
        Self {
            raster,
            samples,
            centre: lerp(low, high, 0.5),
            magnification: raster.width as f64 / across,
        }
    }

    pub fn place(&self, at: Point) -> Point {
        let [x, y] = sub(at, self.centre).map(|offset| offset * self.magnification);
        [
            0.5 * self.raster.width as f64 + x,
            0.5 * self.raster.height as f64 - y,
        ]
    }
}

fn bounds_of<'a>(points: impl Iterator<Item = &'a Point>) -> [Point; 2] {
    points.fold([[f64::MAX; 2], [f64::MIN; 2]], |[low, high], point| {
        [
            [0, 1].map(|k| low[k].min(point[k])),
            [0, 1].map(|k| high[k].max(point[k])),
        ]
    })
}

/// The corners of the domain.
pub(super) fn domain(scene: &Scene) -> [Point; 2] {
    let all = || bounds_of(scene.parts.iter().flat_map(|part| &part.view.vertices));
    scene.background.unwrap_or_else(all)
}

/// Each block at each place where it shows.
pub(super) fn layers<'a>(scene: &'a Scene, frame: &Frame) -> Result<Vec<Layer<'a>>> {
    let domain = domain(scene);
    let periodic = [0, 1].map(|axis| scene.parts.iter().any(|part| part.periodic[axis]));
    let mut layers = Vec::new();
    for (block, part) in scene.parts.iter().enumerate() {
        let extent = bounds_of(part.view.vertices.iter());
        let [in_x, in_y] = [0, 1].map(|axis| match periodic[axis] {
            true => shifts(domain.map(|end| end[axis]), extent.map(|end| end[axis])),
            false => vec![0.0],
        });
        for shift in in_x.iter().flat_map(|&x| in_y.iter().map(move |&y| [x, y])) {
            let placed = |points: &[Point]| -> Result<Vec<Point>> {
                let mut out = try_vec([0.0; 2], points.len())?;
                for (out, &point) in out.iter_mut().zip(points) {
                    *out = frame.place(add(point, shift));
                }
                Ok(out)
            };
            layers.push(Layer {
                block,
                view: &part.view,
                points: placed(&part.view.vertices)?,
                wall: placed(&part.closed_wall)?,
            });
        }
    }
    Ok(layers)
}

/// The whole periods by which the two ends of a block move into the domain.
fn shifts([start, end]: [f64; 2], [low, high]: [f64; 2]) -> Vec<f64> {
    let period = end - start;
    let shift = |at: f64, inwards: f64| -period * ((at - start) / period + inwards).floor();
    let mut shifts = vec![shift(low, 1e-9), shift(high, -1e-9)];
    shifts.dedup();
    shifts
}
