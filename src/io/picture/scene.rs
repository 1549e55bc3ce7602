//! What there is to draw, and where it goes in the image.

use super::canvas::Raster;
use super::layer::Layer;
use crate::error::{Result, try_vec};
use crate::io::block_view::{BlockView, blocks_to_write};
use crate::mesh::point::{Point, add, lerp, sub};
use crate::{Boundary, Side, Solver};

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

struct Part {
    view: BlockView,
    closed_wall: Vec<Point>,
    wall_sides: Vec<Side>,
}

pub(super) struct Scene {
    parts: Vec<Part>,
    /// The corners of the domain.
    pub bounds: [Point; 2],
    periodic: [bool; 2],
}

fn bounds_of<'a>(points: impl Iterator<Item = &'a Point>) -> [Point; 2] {
    points.fold([[f64::MAX; 2], [f64::MIN; 2]], |[low, high], point| {
        [
            [0, 1].map(|k| low[k].min(point[k])),
            [0, 1].map(|k| high[k].max(point[k])),
        ]
    })
}

impl Scene {
    pub fn of(solver: &mut Solver) -> Result<Self> {
        let (mut parts, mut periodic) = (Vec::new(), [false; 2]);
        for block in 0..blocks_to_write(solver)? {
            let view = BlockView::of(solver, block)?;
            let is_ring = view.vertices[0] == view.vertices[view.ni];
            let mut wall_sides = Vec::new();
            for side in Side::ALL {
                match solver.boundary(block, side)? {
                    Boundary::Wall { .. } => wall_sides.push(side),
                    Boundary::Periodic if !is_ring => periodic[side as usize / 2] = true,
                    _ => {}
                }
            }
            let mut closed_wall = Vec::new();
            if !wall_sides.is_empty() && solver.wall_is_closed(block)? {
                closed_wall = try_vec([0.0; 2], solver.wall_size(block)?)?;
                solver.wall_vertices(block, &mut closed_wall)?;
            }
            parts.push(Part {
                view,
                closed_wall,
                wall_sides,
            });
        }
        let all = || bounds_of(parts.iter().flat_map(|part| &part.view.vertices));
        let bounds = solver.background_bounds().unwrap_or_else(all);
        Ok(Self {
            parts,
            bounds,
            periodic,
        })
    }

    pub fn wall_sides(&self, block: usize) -> &[Side] {
        &self.parts[block].wall_sides
    }

    pub fn layers(&self, frame: &Frame) -> Result<Vec<Layer<'_>>> {
        let mut layers = Vec::new();
        for part in &self.parts {
            let extent = bounds_of(part.view.vertices.iter());
            let [in_x, in_y] = [0, 1].map(|axis| self.shifts(axis, extent));
            for shift in in_x.iter().flat_map(|&x| in_y.iter().map(move |&y| [x, y])) {
                let placed = |points: &[Point]| -> Result<Vec<Point>> {
                    let mut out = try_vec([0.0; 2], points.len())?;
                    for (out, &point) in out.iter_mut().zip(points) {
                        *out = frame.place(add(point, shift));
                    }
                    Ok(out)
                };
                layers.push(Layer {
                    view: &part.view,
                    points: placed(&part.view.vertices)?,
                    wall: placed(&part.closed_wall)?,
                });
            }
        }
        Ok(layers)
    }

    /// The whole periods by which the two ends of a block move into the domain.
    fn shifts(&self, axis: usize, [low, high]: [Point; 2]) -> Vec<f64> {
        if !self.periodic[axis] {
            return vec![0.0];
        }
        let (start, period) = (
            self.bounds[0][axis],
            self.bounds[1][axis] - self.bounds[0][axis],
        );
        let shift = |end: f64, inwards: f64| -period * ((end - start) / period + inwards).floor();
        let mut shifts = vec![shift(low[axis], 1e-9), shift(high[axis], -1e-9)];
        shifts.dedup();
        shifts
    }
}
