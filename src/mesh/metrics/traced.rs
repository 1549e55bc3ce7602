//! A block's metrics in the laboratory, as traced functions of its vertices.

use super::boundary::{self, EdgeMetrics, Places};
use super::cells::LEAST_AREA;
use super::curves::{self, Coefficients, Curve, Surroundings, area_of};
use super::faces::{fade, inner_faces, wide_faces};
use crate::compute::try_vec;
use crate::error::Result;
use crate::mesh::block::Block;
use crate::mesh::grid::Side;
use crate::mesh::layout::{beyond, taper};
use crate::mesh::point::{Point, cross, fixed, lerp, sub};
use crate::tracing::{Real, Tape, Traced, Vector};

/// One face. Its coefficients are zero on the block's outside.
#[derive(Clone, Copy, Default)]
pub(crate) struct TracedFace<'t> {
    pub area: Vector<'t>,
    pub coefficients: Coefficients<Traced<'t>>,
}

pub(crate) struct TracedMetrics<'a, 't> {
    pub block: &'a Block,
    pub edges: [Vec<EdgeMetrics<Traced<'t>>>; 4],
    pub tapers: [Vec<Traced<'t>>; 4],
    /// These are empty for a block that does not vary, whose own metrics serve.
    vertices: [Vec<Traced<'t>>; 2],
    centres: [Vec<Traced<'t>>; 2],
    volumes: Vec<Traced<'t>>,
    faces: [Vec<TracedFace<'t>>; 2],
}

impl<'a, 't> TracedMetrics<'a, 't> {
    pub(crate) fn constant(block: &'a Block) -> Self {
        let turned = |face: &EdgeMetrics| EdgeMetrics {
            midpoint: fixed(block.frame.place(face.midpoint)),
            middle: fixed(block.frame.place(face.middle)),
            area: fixed(block.frame.turn(face.area)),
            tangent: fixed(block.frame.turn(face.tangent)),
            conductance: face.conductance.into(),
            cross: face.cross.into(),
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
        let zeros = || try_vec(Traced::default(), layout.len);
        (metrics.vertices, metrics.centres) = ([zeros()?, zeros()?], [zeros()?, zeros()?]);
        metrics.volumes = zeros()?;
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

    #[inline]
    pub(crate) fn face(&self, axis: usize, k: usize) -> TracedFace<'t> {
        if let Some(&face) = self.faces[axis].get(k) {
            return face;
        }
        let faces = &self.block.metrics.faces[axis];
        // The kernels skip what is round-off, which here would only widen the stencils.
        let unless = |is_read: bool, values: &[f64]| if is_read { values[k] } else { 0.0 };
        let turned = |own: Point| fixed(self.block.frame.turn(own));
        let is_across = |d: usize| !self.block.is_background() || d == axis;
        TracedFace {
            area: turned([0, 1].map(|d| unless(is_across(d), &faces.area[d]))),
            coefficients: Coefficients {
                conductance: faces.conductance[k].into(),
                wide: faces.wide[k].into(),
                cross: unless(!self.block.metrics.orthogonal, &faces.cross).into(),
                skew: unless(faces.has_skew, &faces.skew).into(),
                spread: turned(
                    [0, 1].map(|d| unless(faces.has_spread && is_across(d), &faces.spread[d])),
                ),
            },
        }
    }

    /// The sum of the conductances of a cell's inner faces.
    pub(crate) fn conductance(&self, k: usize) -> Traced<'t> {
        let of_face = |axis, k| self.face(axis, k).coefficients.conductance;
        (of_face(0, k) + of_face(0, k + 1))
            + (of_face(1, k) + of_face(1, k + self.block.layout.stride))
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

    /// The curves of the faces across `axis`.
    fn trace(&self, tape: &'t Tape, axis: usize) -> Result<Vec<Curve<Traced<'t>>>> {
        let (layout, along) = (&self.block.layout, self.block.layout.steps()[1 - axis]);
        let mut all = try_vec(Curve::default(), layout.len)?;
        for k in layout.face_indices(axis) {
            let curve = &mut all[k];
            [curve.bulge[0], curve.bulge[1], curve.smoothness] = tape.condensed(|| {
                let curve = curves::curve([0, 1, 2, 3].map(|n| self.vertex(k + n * along - along)));
                [curve.bulge[0], curve.bulge[1], curve.smoothness]
            });
        }
        Ok(all)
    }

    fn measure_cells(&mut self, tape: &'t Tape, [i, j]: &[Vec<Curve<Traced<'t>>>; 2]) {
        let (layout, handedness) = (&self.block.layout, self.block.metrics.handedness());
        let mut centres = std::mem::take(&mut self.centres);
        for k in layout.indices() {
            [centres[0][k], centres[1][k], self.volumes[k]] = tape.condensed(|| {
                let corners @ [a, b, c, d] = self.corners(k);
                let faces = [[i[k], i[k + 1]], [j[k], j[k + layout.stride]]];
                let ([x, y], area) = curves::cell(corners, faces.map(|two| two.map(|f| f.bulge)));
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
        curves: &[Curve<Traced<'t>>],
    ) -> Result<Vec<TracedFace<'t>>> {
        let (layout, handedness) = (&self.block.layout, self.block.metrics.handedness());
        let sign = if axis == 0 { handedness } else { -handedness };
        let [across, along] = [axis, 1 - axis].map(|axis| layout.steps()[axis]);
        let mut faces = try_vec(TracedFace::default(), layout.len)?;
        for j in 0..layout.cells[1] + axis {
            let (inner, wide) = (inner_faces(layout, axis, j), wide_faces(layout, axis, j));
            for i in 0..layout.cells[0] + 1 - axis {
                let k = layout.index(i, j);
                let ends = [self.vertex(k), self.vertex(k + along)];
                faces[k].area = area_of(sub(ends[1], ends[0]), sign);
                if !inner.iter().any(|faces| faces.contains(&i)) {
                    continue;
                }
                let [conductance, wide, cross, skew, x, y] = tape.condensed(|| {
                    let beside = |k: usize| sub(self.centre(k + along), self.centre(k - along));
                    let around = Surroundings {
                        ends,
                        curve: curves[k],
                        line: [0, 1, 2, 3].map(|n| self.centre(k + n * across - 2 * across)),
                        beside: [beside(k - across), beside(k)],
                        has_far_cells: f64::from(wide.contains(&i)).into(),
                        sign,
                    };
                    let face = curves::face(&around, fade);
                    let [x, y] = face.spread;
                    [face.conductance, face.wide, face.cross, face.skew, x, y]
                });
                faces[k].coefficients = Coefficients {
                    conductance,
                    wide,
                    cross,
                    skew,
                    spread: [x, y],
                };
            }
        }
        Ok(faces)
    }
}
