//! A block's metrics in the laboratory, as traced functions of its vertices.

use super::boundary::{self, EdgeMetrics, Places};
use super::cells::LEAST_AREA;
use super::curves::{self, Coefficients, Curve, Surroundings, area_of};
use super::faces::{fade_strip, inner_faces, wide_faces};
use crate::error::Result;
use crate::mesh::block::Block;
use crate::mesh::grid::Side;
use crate::mesh::layout::{Layout, beyond, taper};
use crate::mesh::point::{add, cross, fixed, lerp, scale, sub};
use crate::tracing::{Arithmetic, Strip, Tape, Traced, Vector, strips};
use std::ops::Range;

type Array<'t> = Vec<Traced<'t>>;

/// One face, or a strip of them. The coefficients are zero on the block's outside.
#[derive(Clone, Copy)]
pub(crate) struct TracedFace<T> {
    pub area: [T; 2],
    pub coefficients: Coefficients<T>,
}

impl<T> TracedFace<T> {
    fn from_parts([x, y, conductance, bend, wide, cross, skew, along, up]: [T; 9]) -> Self {
        Self {
            area: [x, y],
            coefficients: Coefficients {
                conductance,
                bend,
                wide,
                cross,
                skew,
                spread: [along, up],
            },
        }
    }
}

pub(crate) struct TracedMetrics<'a, 't> {
    pub block: &'a Block,
    pub edges: [Vec<EdgeMetrics<Traced<'t>>>; 4],
    pub tapers: [Vec<Traced<'t>>; 4],
    /// These are empty for a block that does not vary, whose own metrics serve.
    vertices: [Vec<Traced<'t>>; 2],
    centres: [Vec<Traced<'t>>; 2],
    volumes: Vec<Traced<'t>>,
    /// For each axis, the parts of a `TracedFace`.
    faces: [[Array<'t>; 9]; 2],
}

impl<'a, 't> TracedMetrics<'a, 't> {
    pub(crate) fn constant(block: &'a Block) -> Self {
        let turned = |face: &EdgeMetrics| EdgeMetrics {
            midpoint: fixed(block.frame.place(face.midpoint)),
            middle: fixed(block.frame.place(face.middle)),
            sagitta: face.sagitta.into(),
            area: fixed(block.frame.turn(face.area)),
            tangent: fixed(block.frame.turn(face.tangent)),
            conductance: face.conductance.into(),
            cross: face.cross.into(),
            to_arc: face.to_arc.into(),
            cornered: face.cornered.into(),
            shift: face.shift.into(),
            skew: face.skew.into(),
        };
        let (faces, edges) = (
            block.metrics.edges.each_ref(),
            block.layout.edges.each_ref(),
        );
        Self {
            block,
            edges: faces.map(|faces| faces.iter().map(turned).collect()),
            tapers: edges.map(|edges| edges.iter().map(|edge| edge.taper.into()).collect()),
            vertices: Default::default(),
            centres: Default::default(),
            volumes: Vec::new(),
            faces: Default::default(),
        }
    }

    /// For a block with these `vertices` in the laboratory, `i` fastest. It must not be the background.
    pub(crate) fn varying(
        tape: &'t Tape,
        block: &'a Block,
        vertices: &[Vector<'t>],
    ) -> Result<Self> {
        let (layout, mut metrics) = (&block.layout, Self::constant(block));
        let [x, y, centres @ .., volumes] = Traced::arrays::<5>(layout.len)?;
        (metrics.vertices, metrics.centres, metrics.volumes) = ([x, y], centres, volumes);
        for (j, row) in vertices.chunks_exact(layout.cells[0] + 1).enumerate() {
            for (k, &vertex) in (layout.index(0, j)..).zip(row) {
                [metrics.vertices[0][k], metrics.vertices[1][k]] = vertex;
            }
        }
        if metrics.varies_as_added() {
            metrics.measure_tapers();
        }
        (metrics.vertices.iter_mut()).for_each(|own| curves::extend_lines(layout, [0.0; 2], own));
        let curves = [metrics.trace(tape, 0)?, metrics.trace(tape, 1)?];
        metrics.measure_cells(tape, &curves);
        metrics.measure_sides();
        metrics.faces = [
            metrics.measure_faces(tape, 0, &curves[0])?,
            metrics.measure_faces(tape, 1, &curves[1])?,
        ];
        Ok(metrics)
    }

    pub(crate) fn varies(&self) -> bool {
        !self.volumes.is_empty()
    }

    /// Whether the vertices are those of the grid as it was added, so that all that was measured on
    /// that grid varies with them. A deformation leaves those measurements as they are.
    pub(crate) fn varies_as_added(&self) -> bool {
        self.varies() && self.block.deformation.vertices.is_empty()
    }

    #[inline]
    pub(crate) fn vertex(&self, k: usize) -> Vector<'t> {
        match self.varies() {
            true => [self.vertices[0][k], self.vertices[1][k]],
            false => fixed(self.block.vertex(k)),
        }
    }

    #[inline]
    pub(crate) fn centre(&self, k: usize) -> Vector<'t> {
        match self.varies() {
            true => [self.centres[0][k], self.centres[1][k]],
            false => fixed(self.block.centre(k)),
        }
    }

    #[inline]
    pub(crate) fn volume(&self, k: usize) -> Traced<'t> {
        (self.volumes.get(k).copied()).unwrap_or_else(|| self.block.metrics.volume[k].into())
    }

    /// The areas of the strip of cells from `k` on.
    pub(crate) fn volumes(&self, tape: &'t Tape, k: usize) -> Strip<'t> {
        match self.varies() {
            true => tape.read(&self.volumes, k),
            false => tape.constants(&self.block.metrics.volume, k),
        }
    }

    /// The strip of faces across `axis` from `k` on.
    pub(crate) fn faces(&self, tape: &'t Tape, axis: usize, k: usize) -> TracedFace<Strip<'t>> {
        match self.varies() {
            true => TracedFace::from_parts(self.faces[axis].each_ref().map(|of| tape.read(of, k))),
            false => self.constant_face(axis, |values| tape.constants(values, k)),
        }
    }

    pub(crate) fn face(&self, axis: usize, k: usize) -> TracedFace<Traced<'t>> {
        match self.varies() {
            true => TracedFace::from_parts(self.faces[axis].each_ref().map(|of| of[k])),
            false => self.constant_face(axis, |values| values[k].into()),
        }
    }

    fn constant_face<T: Arithmetic>(
        &self,
        axis: usize,
        read: impl Fn(&[f64]) -> T,
    ) -> TracedFace<T> {
        let (block, faces) = (self.block, &self.block.metrics.faces[axis]);
        // The kernels skip what is round-off, which here would only widen the stencils.
        let unless = |is_read: bool, values: &[f64]| match is_read {
            true => read(values),
            false => 0.0.into(),
        };
        let [along, up] = [[1.0, 0.0], [0.0, 1.0]].map(|own| block.frame.turn(own).map(T::from));
        let turned = |[x, y]: [T; 2]| add(scale(x, along), scale(y, up));
        let is_across = |d: usize| !block.is_background() || d == axis;
        TracedFace {
            area: turned([0, 1].map(|d| unless(is_across(d), &faces.area[d]))),
            coefficients: Coefficients {
                conductance: read(&faces.conductance),
                bend: unless(faces.has_spread, &faces.bend),
                wide: read(&faces.wide),
                cross: unless(!block.metrics.orthogonal, &faces.cross),
                skew: unless(faces.has_skew, &faces.skew),
                spread: turned(
                    [0, 1].map(|d| unless(faces.has_spread && is_across(d), &faces.spread[d])),
                ),
            },
        }
    }

    /// The sum of the conductances of a cell's inner faces.
    pub(crate) fn conductance(&self, k: usize) -> Traced<'t> {
        let of_face = |axis: usize, k: usize| match self.varies() {
            true => self.faces[axis][2][k],
            false => self.block.metrics.faces[axis].conductance[k].into(),
        };
        let up = self.block.layout.stride;
        let faces = [(0, k), (0, k + 1), (1, k), (1, k + up)];
        Traced::weighted(faces.map(|(axis, k)| (1.0, of_face(axis, k))))
    }

    /// The corners of cell `k`, in order around it.
    pub(crate) fn corners(&self, k: usize) -> [Vector<'t>; 4] {
        let up = self.block.layout.stride;
        [k, k + 1, k + 1 + up, k + up].map(|k| self.vertex(k))
    }

    /// The vectors across cell `k` along `i` and along `j`.
    pub(crate) fn axes(&self, k: usize) -> [Vector<'t>; 2] {
        let [a, b, c, d] = self.corners(k);
        [
            lerp(sub(b, a), sub(c, d), 0.5),
            lerp(sub(d, a), sub(c, b), 0.5),
        ]
    }

    /// Fills the first ghost layer of `side` from the three cells inside.
    pub(crate) fn extrapolate(&self, side: Side, values: &mut [Traced<'t>]) {
        let edges = self.block.layout.edges[side as usize].iter();
        for (edge, &taper) in edges.zip(&self.tapers[side as usize]) {
            values[edge.at(-1)] = beyond(taper, edge.inside(values), 1.0);
        }
    }

    fn measure_tapers(&mut self) {
        let layout = &self.block.layout;
        self.tapers = Side::ALL.map(|side| {
            let deepest = layout.cells[side.axis()] as isize - 1;
            (layout.edges[side as usize].iter())
                .map(|edge| taper([0, 1, 2].map(|depth| self.corners(edge.at(deepest.min(depth))))))
                .collect()
        });
    }

    /// The bulges and the smoothness of the faces across `axis`.
    fn trace(&self, tape: &'t Tape, axis: usize) -> Result<[Array<'t>; 3]> {
        let (layout, along) = (&self.block.layout, self.block.layout.steps()[1 - axis]);
        let mut all = Traced::arrays(layout.len)?;
        for (faces, ()) in face_strips(layout, axis, |_| ()) {
            tape.on_strip(faces.clone(), all.each_mut(), || {
                let vertex = |n| points(tape, &self.vertices, faces.start + n * along - along);
                let curve = curves::curve([0, 1, 2, 3].map(vertex));
                [curve.bulge[0], curve.bulge[1], curve.smoothness]
            });
        }
        Ok(all)
    }

    fn measure_cells(&mut self, tape: &'t Tape, curves: &[[Array<'t>; 3]; 2]) {
        let (layout, handedness) = (&self.block.layout, self.block.metrics.handedness());
        let (mut centres, up) = (std::mem::take(&mut self.centres), layout.stride);
        let rows = (0..layout.cells[1]).map(|j| layout.row(j));
        for (cells, ()) in rows.flat_map(|row| strips(row, |_| Some(()))) {
            let ([x, y], k) = (&mut centres, cells.start);
            tape.on_strip(cells, [x, y, &mut self.volumes], || {
                let corners @ [a, b, c, d] =
                    [k, k + 1, k + 1 + up, k + up].map(|k| points(tape, &self.vertices, k));
                let bulges = [(0, 1), (1, up)]
                    .map(|(axis, step)| [k, k + step].map(|k| points(tape, &curves[axis], k)));
                let ([x, y], area) = curves::cell(corners, bulges);
                let least = cross(sub(c, a), sub(d, b)) * (0.5 * LEAST_AREA * handedness);
                [x, y, (area * handedness).max(least)]
            });
        }
        for values in &mut centres {
            Side::ALL
                .into_iter()
                .for_each(|side| self.extrapolate(side, values));
            layout.wrap(values);
        }
        self.centres = centres;
    }

    fn measure_sides(&mut self) {
        let (layout, metrics) = (&self.block.layout, &self.block.metrics);
        let places = Places {
            vertices: self.vertices.each_ref().map(Vec::as_slice),
            centres: self.centres.each_ref().map(Vec::as_slice),
            handedness: metrics.handedness(),
            is_polygonal: false,
        };
        for side in Side::ALL {
            let (closed, tapers) = (metrics.is_ring(layout, side), &self.tapers[side as usize]);
            let measured = &mut self.edges[side as usize];
            boundary::measure(layout, (side, closed), places, |m| tapers[m], measured);
        }
    }

    fn measure_faces(
        &self,
        tape: &'t Tape,
        axis: usize,
        curves: &[Array<'t>; 3],
    ) -> Result<[Array<'t>; 9]> {
        let (layout, handedness) = (&self.block.layout, self.block.metrics.handedness());
        let sign = if axis == 0 { handedness } else { -handedness };
        let [across, along] = [axis, 1 - axis].map(|axis| layout.steps()[axis]);
        let kind = |[i, j]: [usize; 2]| {
            let is_inner = (inner_faces(layout, axis, j).iter()).any(|faces| faces.contains(&i));
            [is_inner, wide_faces(layout, axis, j).contains(&i)]
        };
        let mut parts = Traced::arrays(layout.len)?;
        for (faces, [is_inner, is_wide]) in face_strips(layout, axis, kind) {
            let (k, centre) = (faces.start, |k| points(tape, &self.centres, k));
            tape.on_strip(faces, parts.each_mut(), || {
                let ends = [k, k + along].map(|k| points(tape, &self.vertices, k));
                let ([x, y], zero) = (area_of(sub(ends[1], ends[0]), sign), 0.0.into());
                if !is_inner {
                    return [x, y, zero, zero, zero, zero, zero, zero, zero];
                }
                let around = Surroundings {
                    ends,
                    curve: Curve {
                        bulge: points(tape, curves, k),
                        smoothness: tape.read(&curves[2], k),
                    },
                    line: [0, 1, 2, 3].map(|n| centre(k + n * across - 2 * across)),
                    beside: [k - across, k].map(|k| sub(centre(k + along), centre(k - along))),
                    has_far_cells: f64::from(is_wide).into(),
                    sign,
                };
                let of = curves::face(&around, fade_strip);
                let [along, up] = of.spread;
                [
                    x,
                    y,
                    of.conductance,
                    of.bend,
                    of.wide,
                    of.cross,
                    of.skew,
                    along,
                    up,
                ]
            });
        }
        Ok(parts)
    }
}

/// The strip of points from `k` on, whose coordinates are in the first two of these `arrays`.
fn points<'t>(tape: &'t Tape, arrays: &[Array<'t>], k: usize) -> [Strip<'t>; 2] {
    [0, 1].map(|d| tape.read(&arrays[d], k))
}

/// The faces across `axis`, in strips of one `kind(position)`.
fn face_strips<K: PartialEq>(
    layout: &Layout,
    axis: usize,
    kind: impl Fn([usize; 2]) -> K + Copy,
) -> impl Iterator<Item = (Range<usize>, K)> {
    (0..layout.cells[1] + axis).flat_map(move |j| {
        let first = layout.index(0, j);
        let row = first..first + layout.cells[0] + 1 - axis;
        strips(row, move |k| Some(kind([k - first, j])))
    })
}
