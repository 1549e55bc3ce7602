//! Areas, centres and face coefficients of a block, in its own frame.
//!
//! Across a face, let `n` be the difference between its two cells and `t` the difference along it,
//! between the means of the four cells around each end. Applying the same differences to the cell
//! centres gives a basis in which the face's area vector and midpoint are expanded:
//!
//! ```text
//! flux of the gradient = conductance n + cross t                       (the diamond formula)
//! value at the midpoint = (9 (left + right) - (far left + far right)) / 16 + shift n + skew t
//! ```
//!
//! Both are exact for linear fields on any mesh, and for quadratic ones on parallelograms. No
//! coefficient depends on the block's orientation.

use super::grid::Side;
use super::layout::{Edge, Layout};
use super::point::{Point, cross, dot, lerp, norm, perp, scale, sub};
use crate::compute::{Buffer, Doubles, Largest, Machine, Mask, Out, View};
use crate::error::Result;

/// Midpoint corrections fade out beyond this many cells. They grow so large only in thin cells on
/// a curved wall, where the solution follows the grid lines and not the chords between centres.
const LARGEST_CORRECTION: f64 = 0.6;
/// A side has a corner where it turns by more than the angle with this cosine, 18 degrees.
const CORNER_COSINE: f64 = 0.95;
/// Cross terms smaller than this, relative to the conductance, are round-off.
const ORTHOGONAL: f64 = 1e-10;

/// The faces across one axis. All but `area` and `sweep` are zero on the block's outside.
pub(crate) struct Faces {
    /// The area vector, towards higher index.
    pub area: [Buffer<f64>; 2],
    pub conductance: Buffer<f64>,
    pub cross: Buffer<f64>,
    pub shift: Buffer<f64>,
    pub skew: Buffer<f64>,
    /// The volume swept in unit time by deformation, or else by a unit spin about the origin.
    pub sweep: Buffer<f64>,
}

/// A face on the outside of the block.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct EdgeMetrics {
    pub midpoint: Point,
    /// The area vector, out of the block.
    pub area: Point,
    /// From the first vertex to the second.
    pub tangent: Point,
    /// The flux of a gradient is `conductance * outward_slope + cross * slope_along`.
    pub conductance: f64,
    pub cross: f64,
    /// Whether the face is beside a concave corner. A pressure extrapolated to it would drive the
    /// fluid on instead of holding it back, which is unstable in viscous flow.
    pub cornered: bool,
    /// Corrections to a value extrapolated from inside: see `Metrics::extrapolated`.
    shift: f64,
    skew: f64,
}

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
    handedness: f64,
    period: Point,
}

type Vector = [Doubles; 2];

#[inline(always)]
fn minus(a: Vector, b: Vector) -> Vector {
    [a[0] - b[0], a[1] - b[1]]
}

#[inline(always)]
fn wedge(a: Vector, b: Vector) -> Doubles {
    a[0] * b[1] - a[1] * b[0]
}

#[inline(always)]
fn faded(correction: Doubles) -> Doubles {
    let limit = (-correction.abs() + 2.0 * LARGEST_CORRECTION).max(Doubles::zero());
    correction.min(limit).max(-limit)
}

/// The outward slope, per cell, of the parabola through a face value and the two cells inside.
#[inline(always)]
pub(crate) fn outward_slope(face: f64, [first, second, _]: [f64; 3]) -> f64 {
    (8.0 * (face - first) + (second - first)) / 3.0
}

/// The slope, per face, at position `m` of `count` values along a side.
#[inline(always)]
pub(crate) fn slope_along(
    m: usize,
    count: usize,
    closed: bool,
    value: impl Fn(usize) -> f64,
) -> f64 {
    let before = if m > 0 {
        m - 1
    } else if closed {
        count - 1
    } else {
        m
    };
    let after = if m + 1 < count {
        m + 1
    } else if closed {
        0
    } else {
        m
    };
    (value(after) - value(before)) * if before == m || after == m { 1.0 } else { 0.5 }
}

impl Metrics {
    /// `period` is the length of each periodic direction of a Cartesian block, otherwise zero.
    pub(crate) fn new(layout: &Layout, handedness: f64, period: Point) -> Result<Self> {
        let faces = || -> Result<Faces> {
            let [x, y, conductance, cross, shift, skew, sweep] = Buffer::several(layout.len)?;
            Ok(Faces {
                area: [x, y],
                conductance,
                cross,
                shift,
                skew,
                sweep,
            })
        };
        Ok(Self {
            vertices: Buffer::several(layout.len)?,
            centres: Buffer::several(layout.len)?,
            volume: Buffer::new(layout.len)?,
            faces: [faces()?, faces()?],
            edges: Side::ALL.map(|side| vec![EdgeMetrics::default(); layout.span(side).len()]),
            orthogonal: false,
            thinnest: 0.0,
            volumes: [0.0; 2],
            handedness,
            period,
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

    pub(crate) fn handedness(&self) -> f64 {
        self.handedness
    }

    /// Whether the faces of `side` form a smooth closed curve.
    pub(crate) fn is_ring(&self, layout: &Layout, side: Side) -> bool {
        side.axis() == 1 && layout.wraps[0] && self.period[0] == 0.0
    }

    /// The value at the midpoint of an outside face, from the cells inside and their ghosts.
    #[inline(always)]
    pub(crate) fn extrapolated(
        layout: &Layout,
        edge: &Edge,
        metrics: &EdgeMetrics,
        values: &[f64],
    ) -> f64 {
        let inside = edge.inside(values);
        let along = values[edge.cell + edge.along] - values[edge.cell - edge.along];
        layout.beyond(inside, 0.5) + metrics.shift * (inside[0] - inside[1]) + metrics.skew * along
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
        let [ni, nj] = layout.cells;
        for (j, row) in vertices.chunks_exact(ni + 1).enumerate() {
            let span = layout.index(0, j)..=layout.index(ni, j);
            let [x, y] = &mut self.vertices;
            for ((x, y), vertex) in x[span.clone()].iter_mut().zip(&mut y[span]).zip(row) {
                [*x, *y] = *vertex;
            }
        }
        let mut sound = self.measure_cells(machine, layout);
        for (axis, centres) in self.centres.iter_mut().enumerate() {
            Side::ALL
                .into_iter()
                .for_each(|side| layout.extrapolate(side, centres));
            for link in &layout.links {
                centres[link.ghost] =
                    centres[link.source] + f64::from(link.periods[axis]) * self.period[axis];
            }
        }
        self.orthogonal = true;
        for axis in 0..2 {
            sound &= self.measure_faces(machine, layout, axis, [ni + 1 - axis, nj + axis]);
            if let Some(rates) = rates {
                self.measure_sweep(machine, layout, axis, rates);
            }
        }
        Side::ALL.into_iter().fold(sound, |sound, side| {
            self.measure_side(layout, side) && sound
        })
    }

    fn measure_cells(&mut self, machine: &Machine, layout: &Layout) -> bool {
        let [x, y] = self.vertices.each_ref().map(|values| layout.view(values));
        let centres = self.centres.each_mut().map(|values| layout.out(values));
        let (volume, hand, up) = (layout.out(&mut self.volume), self.handedness, layout.stride);
        let [folded, largest, densest, steepest] = [(); 4].map(|()| Largest::default());
        layout.bands(
            machine,
            #[inline(always)]
            |rows| {
                let mut peaks = [Doubles::zero(); 4];
                for j in rows {
                    // SAFETY: `layout` made the views and the indices, and bands do not overlap.
                    layout.vectors::<8>(
                        j..j + 1,
                        #[inline(always)]
                        |k| unsafe {
                            let inside = Mask::first(layout.row(j).end - k);
                            let a = [x.at(k), y.at(k)];
                            let b = minus([x.at(k + 1), y.at(k + 1)], a);
                            let c = minus([x.at(k + 1 + up), y.at(k + 1 + up)], a);
                            let d = minus([x.at(k + up), y.at(k + up)], a);
                            let (abc, acd, abd) =
                                (wedge(b, c) * hand, wedge(c, d) * hand, wedge(b, d) * hand);
                            let doubled = inside.select(abc + acd, Doubles::splat(2.0));
                            let inverse = Doubles::splat(1.0) / doubled;
                            for axis in 0..2 {
                                let moment = abc * (b[axis] + c[axis]) + acd * (c[axis] + d[axis]);
                                centres[axis]
                                    .put(k, inside.keep(a[axis] + moment * inverse * (1.0 / 3.0)));
                            }
                            volume.put(k, doubled * 0.5);
                            let valid = abc.min(acd).max(abd.min(doubled - abd)).is_positive();
                            let longest =
                                (b[0] * b[0] + b[1] * b[1]).max(d[0] * d[0] + d[1] * d[1]);
                            peaks[0] = peaks[0].peak(
                                inside.keep(valid.select(Doubles::zero(), Doubles::splat(1.0))),
                            );
                            peaks[1] = peaks[1].peak(inside.keep(doubled));
                            peaks[2] = peaks[2].peak(inside.keep(inverse));
                            peaks[3] = peaks[3].peak(inside.keep(longest * inverse * inverse));
                        },
                    );
                }
                for (total, peak) in [&folded, &largest, &densest, &steepest]
                    .into_iter()
                    .zip(peaks)
                {
                    total.include(peak.highest());
                }
            },
        );
        self.volumes = [0.5 / densest.get(), 0.5 * largest.get()];
        self.thinnest = 0.5 / steepest.get().sqrt();
        folded.get() == 0.0 && self.thinnest > 0.0 && self.volumes[1].is_finite()
    }

    fn measure_faces(
        &mut self,
        machine: &Machine,
        layout: &Layout,
        axis: usize,
        [columns, rows]: [usize; 2],
    ) -> bool {
        let vertices = self.vertices.each_ref().map(|values| layout.view(values));
        let centres = self.centres.each_ref().map(|values| layout.view(values));
        let Faces {
            area: [x, y],
            conductance,
            cross,
            shift,
            skew,
            sweep,
        } = &mut self.faces[axis];
        let outs: [Out<f64>; 7] =
            [x, y, conductance, cross, shift, skew, sweep].map(|values| layout.out(values));
        let (across, along) = (layout.steps()[axis], layout.steps()[1 - axis]);
        let sign = if axis == 0 {
            self.handedness
        } else {
            -self.handedness
        };
        let (irregular, slant) = (Largest::default(), Largest::default());
        // The faces of a row that lie between two cells, or a cell and its linked ghost.
        let cut = layout.cut;
        let inner = |j: usize| match (axis, layout.wraps[axis]) {
            (0, false) => [1..columns - 1, 0..0],
            (1, false) if j == 0 => [0..cut, columns - cut..columns],
            (1, false) if j == rows - 1 => [0..0, 0..0],
            _ => [0..columns, 0..0],
        };
        layout.bands(
            machine,
            #[inline(always)]
            |band| {
                let mut peaks = [Doubles::zero(); 2];
                let last = if band.end == layout.cells[1] {
                    rows
                } else {
                    band.end
                };
                for j in band.start..last {
                    let [low, high] = inner(j);
                    for i in (0..columns).step_by(8) {
                        let k = layout.index(i, j);
                        let exists = Mask::first(columns - i);
                        let is_inner = if low.start <= i && i + 8 <= low.end {
                            Mask::splat(true)
                        } else {
                            Mask::from_fn(|lane| {
                                low.contains(&(i + lane)) || high.contains(&(i + lane))
                            })
                        };
                        // SAFETY: `layout` made the views and the indices, and bands do not overlap.
                        unsafe {
                            let (values, flaws) =
                                measure_face(vertices, centres, k, [across, along], sign);
                            for slot in 0..7 {
                                let mask = if (2..6).contains(&slot) {
                                    is_inner
                                } else {
                                    exists
                                };
                                outs[slot].put(k, mask.keep(values[slot]));
                            }
                            peaks = [
                                peaks[0].peak(is_inner.keep(flaws[0])),
                                peaks[1].peak(is_inner.keep(flaws[1])),
                            ];
                        }
                    }
                }
                irregular.include(peaks[0].highest());
                slant.include(peaks[1].highest());
            },
        );
        self.orthogonal &= slant.get() == 0.0;
        irregular.get() == 0.0
    }

    fn measure_sweep(&mut self, machine: &Machine, layout: &Layout, axis: usize, rates: &[Point]) {
        let [ni, nj] = layout.cells;
        let Faces {
            area: [x, y],
            sweep,
            ..
        } = &mut self.faces[axis];
        let (next, columns) = (if axis == 0 { ni + 1 } else { 1 }, ni + 1 - axis);
        machine.run(
            #[inline(always)]
            || {
                for j in 0..nj + axis {
                    let (k, rates) = (layout.index(0, j), &rates[j * (ni + 1)..]);
                    let (first, second) = (&rates[..columns], &rates[next..][..columns]);
                    let (x, y, sweep) = (
                        &x[k..][..columns],
                        &y[k..][..columns],
                        &mut sweep[k..][..columns],
                    );
                    for i in 0..columns {
                        sweep[i] = 0.5
                            * ((first[i][0] + second[i][0]) * x[i]
                                + (first[i][1] + second[i][1]) * y[i]);
                    }
                }
            },
        );
    }

    fn measure_side(&mut self, layout: &Layout, side: Side) -> bool {
        let (edges, closed) = (&layout.edges[side as usize], self.is_ring(layout, side));
        let mut measured = std::mem::take(&mut self.edges[side as usize]);
        let ends = |edge: &Edge| [self.vertex(edge.face), self.vertex(edge.face + edge.along)];
        let midpoint = |edge: &Edge| lerp(ends(edge)[0], ends(edge)[1], 0.5);
        let outward = if side.is_high() == (side.axis() == 1) {
            self.handedness
        } else {
            -self.handedness
        };
        for (m, (edge, metrics)) in edges.iter().zip(&mut measured).enumerate() {
            let (here, tangent) = (midpoint(edge), sub(ends(edge)[1], ends(edge)[0]));
            let area = scale(outward, perp(tangent));
            let inside = self.centres.each_ref().map(|centres| edge.inside(centres));
            let n = [0, 1].map(|d| outward_slope(here[d], inside[d]));
            let t = [0, 1].map(|d| slope_along(m, edges.len(), closed, |m| midpoint(&edges[m])[d]));
            // At a sharp corner the neighbouring faces say nothing of the direction of this one.
            let smooth = cross(t, tangent).abs() <= 0.2 * norm(t) * norm(tangent)
                && norm(t) > 0.3 * norm(tangent);
            let t = if smooth { t } else { tangent };
            let slanted = cross(n, area).abs() > ORTHOGONAL * cross(area, t).abs();
            let offset = [0, 1].map(|d| here[d] - layout.beyond(inside[d], 0.5));
            let inner = inside.map(|centres| centres[0] - centres[1]);
            let beside = sub(
                self.centre(edge.cell + edge.along),
                self.centre(edge.cell - edge.along),
            );
            let fade =
                |correction: f64| faded(Doubles::splat(correction / cross(inner, beside))).0[0];
            *metrics = EdgeMetrics {
                midpoint: here,
                area,
                tangent,
                conductance: cross(area, t) / cross(n, t),
                cross: if smooth && slanted {
                    cross(n, area) / cross(n, t)
                } else {
                    0.0
                },
                cornered: false,
                shift: fade(cross(offset, beside)),
                skew: fade(cross(inner, offset)),
            };
        }
        mark_corners(&mut measured, closed);
        self.edges[side as usize] = measured;
        self.edges[side as usize]
            .iter()
            .all(|edge| edge.conductance > 0.0 && edge.conductance.is_finite())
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

/// Marks the two faces on each side of every concave corner.
fn mark_corners(faces: &mut [EdgeMetrics], closed: bool) {
    let count = faces.len();
    for m in usize::from(!closed)..count {
        let (before, after) = (faces[(m + count - 1) % count], faces[m]);
        let turns = dot(before.tangent, after.tangent)
            < CORNER_COSINE * norm(before.tangent) * norm(after.tangent);
        if turns && dot(after.tangent, before.area) < 0.0 {
            let beside = (m + count - 2..m + count + 2).filter(|&k| closed || k / count == 1);
            beside.for_each(|k| faces[k % count].cornered = true);
        }
    }
}

/// The seven entries of `Faces` at `k`, and marks for a face that is irregular or slanted.
#[inline(always)]
unsafe fn measure_face(
    vertices: [View<f64>; 2],
    centres: [View<f64>; 2],
    k: usize,
    [across, along]: [usize; 2],
    sign: f64,
) -> ([Doubles; 7], [Doubles; 2]) {
    let zero = Doubles::zero();
    let [mut edge, mut midpoint, mut n, mut t, mut offset] = [[zero; 2]; 5];
    for d in 0..2 {
        // SAFETY: the caller gives a face of the block, and no load is over two cells from it.
        unsafe {
            let (first, second, c) = (vertices[d].at(k), vertices[d].at(k + along), centres[d]);
            let (left, right) = (c.at(k - across), c.at(k));
            (edge[d], midpoint[d], n[d]) = (second - first, (first + second) * 0.5, right - left);
            t[d] = ((c.at(k + along) - c.at(k - along))
                + (c.at(k - across + along) - c.at(k - across - along)))
                * 0.25;
            let bend = (c.at(k + across) - right) - (left - c.at(k - 2 * across));
            offset[d] = (midpoint[d] - (left + right) * 0.5) + bend * (1.0 / 16.0);
        }
    }
    let area = [edge[1] * sign, edge[0] * -sign];
    let inverse = Doubles::splat(1.0) / wedge(n, t);
    let (conductance, cross) = (wedge(area, t) * inverse, wedge(n, area) * inverse);
    let (shift, skew) = (
        faded(wedge(offset, t) * inverse),
        faded(wedge(n, offset) * inverse),
    );
    let irregular = conductance
        .is_positive()
        .select(conductance * 0.0, Doubles::splat(1.0));
    let slant = (cross.abs() - conductance * ORTHOGONAL).max(zero);
    (
        [
            area[0],
            area[1],
            conductance,
            cross,
            shift,
            skew,
            wedge(midpoint, area),
        ],
        [irregular, slant],
    )
}
