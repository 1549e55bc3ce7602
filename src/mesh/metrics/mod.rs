//! Areas, centres and face coefficients of a block, in its own frame.

mod boundary;
mod cells;
mod curves;
mod faces;
mod separable;
mod traced;

pub(crate) use boundary::{EdgeMetrics, outward_slope, slope_along};
pub(crate) use curves::{differences, dilation, volume_flux};
pub(crate) use faces::Faces;
pub(crate) use separable::{Coefficient, Products, Separable};
pub(crate) use traced::{TracedFace, TracedMetrics};

use super::grid::Side;
use super::layout::Layout;
use super::point::{Point, centroid, cross, sub};
use crate::compute::{Buffer, Machine};
use crate::error::Result;
use boundary::Places;

pub(crate) struct Metrics {
    pub vertices: [Buffer<f64>; 2],
    pub centres: [Buffer<f64>; 2],
    /// Cell areas; 1 in the padding, so that kernels may divide by them.
    pub volume: Buffer<f64>,
    pub faces: [Faces; 2],
    pub edges: [Vec<EdgeMetrics>; 4],
    pub orthogonal: bool,
    /// The least distance across any cell.
    pub thinnest: f64,
    /// The smallest and largest cell area.
    pub volumes: [f64; 2],
    /// Whether the cells are taken as polygons, with their centroids as centres.
    pub is_polygonal: bool,
    handedness: f64,
    period: Point,
    /// The velocities of the vertices, if they have been given.
    rates: [Buffer<f64>; 2],
}

impl Metrics {
    /// `period` is the length of each periodic direction of a Cartesian block, otherwise zero.
    pub(crate) fn new(layout: &Layout, handedness: f64, period: Point) -> Result<Self> {
        Ok(Self {
            vertices: Buffer::several(layout.len)?,
            centres: Buffer::several(layout.len)?,
            volume: Buffer::new(layout.len)?,
            faces: [Faces::new(layout)?, Faces::new(layout)?],
            edges: Side::ALL.map(|side| vec![EdgeMetrics::default(); layout.span(side).len()]),
            orthogonal: false,
            thinnest: 0.0,
            volumes: [0.0; 2],
            is_polygonal: false,
            handedness,
            period,
            rates: Buffer::several(layout.len)?,
        })
    }

    #[inline(always)]
    pub(crate) fn vertex(&self, k: usize) -> Point {
        [self.vertices[0][k], self.vertices[1][k]]
    }

    #[inline(always)]
    pub(crate) fn centre(&self, k: usize) -> Point {
        [self.centres[0][k], self.centres[1][k]]
    }

    /// The corners of cell `k`, in order around it.
    #[inline(always)]
    pub(crate) fn corners(&self, layout: &Layout, k: usize) -> [Point; 4] {
        [
            self.vertex(k),
            self.vertex(k + 1),
            self.vertex(k + 1 + layout.stride),
            self.vertex(k + layout.stride),
        ]
    }

    /// Gives the faces the one further coefficient that cutting them needs.
    pub(crate) fn allow_cuts(&mut self) -> Result<()> {
        for faces in self.faces.iter_mut().filter(|faces| faces.far.is_none()) {
            faces.far.insert(Buffer::new(self.volume.len())?).fill(1.0);
        }
        Ok(())
    }

    /// Frees the coefficients that vanish, and those that a background has no use for.
    pub(crate) fn release_unread(&mut self, is_background: bool) {
        for (axis, faces) in self.faces.iter_mut().enumerate() {
            faces.release_unread(self.orthogonal, is_background.then_some(axis));
        }
    }

    pub(crate) fn handedness(&self) -> f64 {
        self.handedness
    }

    /// Whether the faces of `side` form a smooth closed curve.
    pub(crate) fn is_ring(&self, layout: &Layout, side: Side) -> bool {
        side.axis() == 1 && layout.wraps[0] && self.period[0] == 0.0
    }

    /// Measures the block with these vertices, which move at `rates` if it deforms. Returns false
    /// if a cell is folded or too irregular to compute on.
    #[must_use]
    pub(crate) fn update(
        &mut self,
        machine: &Machine,
        layout: &Layout,
        vertices: &[Point],
        rates: Option<&[Point]>,
    ) -> bool {
        machine.phase(layout.count(), || {
            spread_out(machine, layout, self.period, vertices, &mut self.vertices);
            let cells = self.measure_cells(machine, layout);
            if let Some(rates) = rates {
                spread_out(machine, layout, [0.0; 2], rates, &mut self.rates);
            }
            let faces = self.measure_faces(machine, layout, rates.is_some());
            let sides = self.measure_sides(layout);
            cells && faces && sides
        })
    }

    /// Also gives the ghost cells their centres.
    fn measure_cells(&mut self, machine: &Machine, layout: &Layout) -> bool {
        for (axis, faces) in self.faces.iter_mut().enumerate() {
            faces.trace(machine, layout, axis, &self.vertices);
        }
        let extremes = cells::measure(
            machine,
            layout,
            (&self.vertices, &self.faces),
            self.handedness,
            &mut self.centres,
            &mut self.volume,
        );
        (self.volumes, self.thinnest) = (extremes.volumes, extremes.thinnest);
        if self.is_polygonal {
            self.straighten(layout);
        }
        for (axis, centres) in self.centres.iter_mut().enumerate() {
            Side::ALL
                .into_iter()
                .for_each(|side| layout.extrapolate(side, centres));
            for link in &layout.links {
                centres[link.ghost] =
                    centres[link.source] + f64::from(link.periods[axis]) * self.period[axis];
            }
        }
        extremes.valid
    }

    fn straighten(&mut self, layout: &Layout) {
        self.faces.iter_mut().for_each(Faces::straighten);
        for k in layout.indices() {
            let corners @ [a, b, c, d] = self.corners(layout, k);
            [self.centres[0][k], self.centres[1][k]] = centroid(corners);
            self.volume[k] = 0.5 * cross(sub(c, a), sub(d, b)) * self.handedness;
        }
    }

    fn measure_faces(&mut self, machine: &Machine, layout: &Layout, deforms: bool) -> bool {
        let rates = deforms.then_some(&self.rates);
        let (places, mut regular) = ([&self.vertices, &self.centres], true);
        self.orthogonal = true;
        for (axis, faces) in self.faces.iter_mut().enumerate() {
            let quality = faces.measure(machine, layout, axis, places, rates, self.handedness);
            regular &= quality.regular;
            self.orthogonal &= quality.orthogonal;
        }
        regular
    }

    fn measure_sides(&mut self, layout: &Layout) -> bool {
        let places = Places {
            vertices: self.vertices.each_ref().map(|values| &**values),
            centres: self.centres.each_ref().map(|values| &**values),
            handedness: self.handedness,
            is_polygonal: self.is_polygonal,
        };
        for side in Side::ALL {
            let (closed, edges) = (self.is_ring(layout, side), &layout.edges[side as usize]);
            let measured = &mut self.edges[side as usize];
            boundary::measure(layout, (side, closed), places, |m| edges[m].taper, measured);
        }
        let mut faces = self.edges.iter().flatten();
        faces.all(|face| face.conductance > 0.0 && face.conductance.is_finite())
    }

    /// A cell next to a face whose neighbours are too irregular to give it a positive conductance.
    pub(crate) fn irregular_cell(&self, layout: &Layout) -> Option<usize> {
        let bad = |conductance: f64| !(0.0..f64::INFINITY).contains(&conductance);
        let outside = layout
            .edges
            .iter()
            .flatten()
            .zip(self.edges.iter().flatten());
        let inner = layout
            .indices()
            .find(|&k| self.faces.iter().any(|faces| bad(faces.conductance[k])));
        inner.or_else(|| {
            outside
                .filter(|(_, metrics)| bad(metrics.conductance))
                .map(|(edge, _)| edge.cell)
                .next()
        })
    }
}

/// Copies a vector for each vertex, `i` fastest, to the block's arrays, and extends their lines.
fn spread_out(
    machine: &Machine,
    layout: &Layout,
    period: Point,
    vectors: &[Point],
    [x, y]: &mut [Buffer<f64>; 2],
) {
    let ni = layout.cells[0];
    machine.run(
        #[inline(always)]
        || {
            for (j, row) in vectors.chunks_exact(ni + 1).enumerate() {
                let span = layout.index(0, j)..=layout.index(ni, j);
                for ((x, y), vector) in x[span.clone()].iter_mut().zip(&mut y[span]).zip(row) {
                    [*x, *y] = *vector;
                }
            }
        },
    );
    curves::extend_lines(layout, [period[0], 0.0], x);
    curves::extend_lines(layout, [0.0, period[1]], y);
}
