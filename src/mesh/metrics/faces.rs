//! The coefficients of a block's faces, by the formulas of `curves.rs`. None depends on the block's
//! orientation.

use super::curves::{self, Curve, Surroundings, area_of, dilation, volume_flux};
use crate::compute::{Buffer, Doubles, Input, Largest, Machine, Mask};
use crate::error::Result;
use crate::mesh::layout::Layout;
use crate::mesh::point::{cross, dot, lerp, sub};
use crate::tracing::{Real, Strip};
use std::ops::Range;

/// Corrections of a value's place fade out beyond this many cells. They grow so large only in thin
/// cells at a kink, where the solution follows the grid lines and not the chords between centres.
const LARGEST_CORRECTION: f64 = 0.6;
/// Cross terms smaller than this, relative to the conductance, are round-off.
pub(super) const ORTHOGONAL: f64 = 1e-10;
/// So are corrections of less than this part of a cell.
const CENTRED: f64 = 1e-11;

/// The faces across one axis. All but `area` and `sweep` are zero on the block's outside.
pub(crate) struct Faces {
    /// The area vector, towards higher index.
    pub area: [Buffer<f64>; 2],
    /// See `Coefficients`.
    pub conductance: Buffer<f64>,
    pub bend: Buffer<f64>,
    pub wide: Buffer<f64>,
    pub cross: Buffer<f64>,
    pub skew: Buffer<f64>,
    pub spread: [Buffer<f64>; 2],
    /// The `volume_flux` of the mesh's velocity and its `dilation`. That velocity is the one of the
    /// deformation, or else of a unit spin about the origin.
    pub sweep: [Buffer<f64>; 2],
    /// In a block that other walls may cut, the part that the two far cells have in the formulas.
    pub far: Option<Buffer<f64>>,
    /// Whether any spread, and any skew, is more than round-off. If not, kernels do not read them.
    /// Without spread there is no bend either.
    pub has_spread: bool,
    pub has_skew: bool,
}

/// What measuring the faces found.
pub(super) struct Quality {
    /// Whether every conductance is positive and finite.
    pub regular: bool,
    /// Whether every cross term is round-off.
    pub orthogonal: bool,
}

/// The correction itself up to `LARGEST_CORRECTION`, falling to zero at twice that.
#[inline(always)]
fn faded(correction: Doubles) -> Doubles {
    let limit = (-correction.abs() + 2.0 * LARGEST_CORRECTION).max(Doubles::zero());
    correction.min(limit).max(-limit)
}

/// The same for one number.
pub(super) fn fade<T: Real>(correction: T) -> T {
    let limit = (-correction.abs() + 2.0 * LARGEST_CORRECTION).max(0.0.into());
    correction.min(limit).max(-limit)
}

/// The same for a strip of traced numbers.
pub(super) fn fade_strip(corrections: Strip) -> Strip {
    corrections.mapped(fade, |correction| {
        match correction.abs() / LARGEST_CORRECTION {
            ..1.0 => 1.0,
            ..2.0 => -1.0,
            _ => 0.0,
        }
    })
}

/// The faces across `axis` in row `j` that lie between two cells, or a cell and its linked ghost.
#[inline(always)]
pub(super) fn inner_faces(layout: &Layout, axis: usize, j: usize) -> [Range<usize>; 2] {
    let ([ni, nj], cut) = (layout.cells, layout.cut);
    match (axis, layout.wraps[axis]) {
        (0, false) => [1..ni, 0..0],
        (1, false) if j == 0 => [0..cut, ni - cut..ni],
        (1, false) if j == nj => [0..0, 0..0],
        _ => [0..ni + 1 - axis, 0..0],
    }
}

/// Those of the faces that have two cells on both sides.
#[inline(always)]
pub(super) fn wide_faces(layout: &Layout, axis: usize, j: usize) -> Range<usize> {
    let [ni, nj] = layout.cells;
    match (axis, layout.wraps[axis]) {
        (0, false) => 2..ni - 1,
        (1, false) if j < 2 || j + 2 > nj => 0..0,
        _ => 0..ni + 1 - axis,
    }
}

/// Which of the eight faces from column `i` on are among these `faces`.
#[inline(always)]
fn among(faces: &Range<usize>, i: usize) -> Doubles {
    if faces.start <= i && i + 8 <= faces.end {
        return Doubles::splat(1.0);
    }
    let before = |end: usize| Mask::first(end.saturating_sub(i)).keep(Doubles::splat(1.0));
    before(faces.end) - before(faces.start)
}

#[inline(always)]
pub(super) fn load([x, y]: [Input<f64>; 2], k: usize) -> [Doubles; 2] {
    [x.at(k), y.at(k)]
}

/// Four points on a grid line, from index `k` on.
#[inline(always)]
fn load_line([x, y]: [Input<f64>; 2], k: usize, step: usize) -> [[Doubles; 2]; 4] {
    let (x, y): ([Doubles; 4], [Doubles; 4]) = (x.line(k, step), y.line(k, step));
    [[x[0], y[0]], [x[1], y[1]], [x[2], y[2]], [x[3], y[3]]]
}

impl Faces {
    pub(super) fn new(layout: &Layout) -> Result<Self> {
        let [conductance, bend, wide, cross, skew] = Buffer::several(layout.len)?;
        Ok(Self {
            area: Buffer::several(layout.len)?,
            conductance,
            bend,
            wide,
            cross,
            skew,
            spread: Buffer::several(layout.len)?,
            sweep: Buffer::several(layout.len)?,
            far: None,
            has_spread: true,
            has_skew: true,
        })
    }

    /// Finds the curves of the faces across `axis`. Until `measure`, they are held in place of the
    /// spread and the skew. The `vertices` must have their lines extended.
    pub(super) fn trace(
        &mut self,
        machine: &Machine,
        layout: &Layout,
        axis: usize,
        vertices: &[Buffer<f64>; 2],
    ) {
        let (vertices, along) = (layout.read_pair(vertices), layout.steps()[1 - axis]);
        let [x, y] = &mut self.spread;
        layout.each_face(machine, axis).update(
            [x, y, &mut self.skew],
            #[inline(always)]
            move |k, _| {
                let curve = curves::curve(load_line(vertices, k - along, along));
                [curve.bulge[0], curve.bulge[1], curve.smoothness]
            },
        );
    }

    /// Forgets the curves.
    pub(super) fn straighten(&mut self) {
        (self.spread.iter_mut().chain([&mut self.skew])).for_each(|values| values.fill(0.0));
    }

    /// Frees the coefficients that kernels do not read. Faces that are `aligned` with an axis are at
    /// rest, and their vectors have only the component along it.
    pub(super) fn release_unread(&mut self, orthogonal: bool, aligned: Option<usize>) {
        let is_aside = |d: usize| aligned.is_some_and(|axis| axis != d);
        let is_plain = aligned.is_some() && !self.has_spread;
        let ([x, y], [spread_x, spread_y]) = (&mut self.area, &mut self.spread);
        let [swept, dilated] = &mut self.sweep;
        for (values, is_unread) in [
            (x, is_aside(0)),
            (y, is_aside(1)),
            (spread_x, is_aside(0) || is_plain),
            (spread_y, is_aside(1) || is_plain),
            (swept, aligned.is_some()),
            (dilated, aligned.is_some()),
            (&mut self.bend, !self.has_spread),
            (&mut self.cross, orthogonal),
            (&mut self.skew, !self.has_skew),
        ] {
            if is_unread {
                values.release();
            }
        }
    }

    /// The bulges that `trace` has found.
    pub(super) fn bulges<'a>(&'a self, layout: &Layout) -> [Input<'a, f64>; 2] {
        layout.read_pair(&self.spread)
    }

    /// Measures the faces across `axis`, with the sweep of the vertices' `rates` or else of a unit spin.
    /// They must have been traced, the ghosts of `centres` filled, and the lines of `rates` extended.
    pub(super) fn measure(
        &mut self,
        machine: &Machine,
        layout: &Layout,
        axis: usize,
        [vertices, centres]: [&[Buffer<f64>; 2]; 2],
        rates: Option<&[Buffer<f64>; 2]>,
        handedness: f64,
    ) -> Quality {
        let ([x, y], [spread_x, spread_y]) = (&mut self.area, &mut self.spread);
        let [swept, dilated] = &mut self.sweep;
        let (conductance, wide) = (&mut self.conductance, &mut self.wide);
        let outputs = [
            spread_x,
            spread_y,
            &mut self.skew,
            x,
            y,
            conductance,
            &mut self.bend,
            wide,
            &mut self.cross,
            swept,
            dilated,
        ];
        let [across, along] = [layout.steps()[axis], layout.steps()[1 - axis]];
        let sign = if axis == 0 { handedness } else { -handedness };
        let columns = layout.cells[0] + 1 - axis;
        let [any_irregular, any_slant, any_spread, any_skew] = &<[Largest; 4]>::default();
        machine.divide(
            layout.cells[1] + axis,
            layout.count(),
            outputs.map(|values| layout.by_rows(values)),
            #[inline(always)]
            move |rows, mut outputs| {
                let (vertices, centres) = (layout.read_pair(vertices), layout.read_pair(centres));
                let rates = rates.map(|rates| layout.read_pair(rates));
                let (zero, one) = (Doubles::zero(), Doubles::splat(1.0));
                let [mut irregular, mut slant, mut most_spread, mut most_skew] = [zero; 4];
                for j in rows {
                    let ([low, high], wide) =
                        (inner_faces(layout, axis, j), wide_faces(layout, axis, j));
                    for i in (0..columns).step_by(8) {
                        let (k, exists) = (layout.index(i, j), Mask::first(columns - i));
                        let inner = (among(&low, i) + among(&high, i)).is_positive();
                        let before = k - across;
                        let around = Surroundings {
                            ends: [load(vertices, k), load(vertices, k + along)],
                            curve: Curve {
                                bulge: [outputs[0].load(k), outputs[1].load(k)],
                                smoothness: outputs[2].load(k),
                            },
                            line: load_line(centres, before - across, across),
                            beside: [
                                sub(load(centres, before + along), load(centres, before - along)),
                                sub(load(centres, k + along), load(centres, k - along)),
                            ],
                            has_far_cells: among(&wide, i),
                            sign,
                        };
                        let face = curves::face(&around, faded);
                        let [start, end] = around.ends;
                        let area = area_of(sub(end, start), sign);
                        let (spread, skew) = (face.spread, inner.keep(face.skew));
                        let spread = [inner.keep(spread[0]), inner.keep(spread[1])];
                        let [swept, dilated] = match rates {
                            Some(rates) => deformation(rates, [k, across, along], [area, spread]),
                            None => spin(&around, [area, spread], skew, inner),
                        };
                        let results = [
                            spread[0],
                            spread[1],
                            skew,
                            exists.keep(area[0]),
                            exists.keep(area[1]),
                            inner.keep(face.conductance),
                            inner.keep(face.bend),
                            inner.keep(face.wide),
                            inner.keep(face.cross),
                            exists.keep(swept),
                            inner.keep(dilated),
                        ];
                        for (output, values) in outputs.iter_mut().zip(results) {
                            output.store(k, values);
                        }
                        let excess = dot(spread, spread) - dot(area, area) * (CENTRED * CENTRED);
                        most_spread = most_spread.peak(inner.keep(excess.max(zero)));
                        most_skew = most_skew.peak(skew);
                        // Zero times an infinite conductance is NaN, which `peak` keeps.
                        let conductance = face.conductance;
                        let flaw = conductance.is_positive().select(conductance * 0.0, one);
                        irregular = irregular.peak(inner.keep(flaw));
                        let excess = (face.cross.abs() - conductance * ORTHOGONAL).max(zero);
                        slant = slant.peak(inner.keep(excess));
                    }
                }
                any_irregular.include(irregular.highest());
                any_slant.include(slant.highest());
                any_spread.include(most_spread.highest());
                any_skew.include(most_skew.highest());
            },
        );
        self.has_spread = any_spread.get() > 0.0;
        self.has_skew = any_skew.get() > CENTRED;
        Quality {
            regular: any_irregular.get() == 0.0,
            orthogonal: any_slant.get() == 0.0,
        }
    }
}

/// The sweep of the faces from `k` on, whose vertices move at `rates`.
#[inline(always)]
fn deformation(
    rates: [Input<f64>; 2],
    [k, across, along]: [usize; 3],
    vectors: [[Doubles; 2]; 2],
) -> [Doubles; 2] {
    let value = amid(rates, k, along);
    let rise = sub(
        amid(rates, k + across, along),
        amid(rates, k - across, along),
    );
    let velocity = [value, [rise[0] * 0.5, rise[1] * 0.5]];
    [dot(vectors[0], value), dilation(vectors, velocity)]
}

/// The mean of the vectors at `k` and a `step` further on.
#[inline(always)]
fn amid(vectors: [Input<f64>; 2], k: usize, step: usize) -> [Doubles; 2] {
    lerp(load(vectors, k), load(vectors, k + step), 0.5)
}

/// The sweep of a unit spin. On the `inner` faces it is found as for any other velocity in the cells.
#[inline(always)]
fn spin(
    at: &Surroundings<Doubles>,
    vectors: [[Doubles; 2]; 2],
    skew: Doubles,
    inner: Mask<8>,
) -> [Doubles; 2] {
    let ([a, b, c, d], [before, after]) = (at.line, at.beside);
    let x = curves::differences([a[0], b[0], c[0], d[0]]);
    let y = curves::differences([a[1], b[1], c[1], d[1]]);
    let value = [
        -(y.on_face + skew * (before[1] + after[1])),
        x.on_face + skew * (before[0] + after[0]),
    ];
    let velocity = [value, [-y.first, x.first]];
    let on_side = cross(lerp(at.ends[0], at.ends[1], 0.5), vectors[0]);
    [
        inner.select(volume_flux(vectors, velocity), on_side),
        dilation(vectors, velocity),
    ]
}
