//! The coefficients of the faces between two cells.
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

use super::cells::wedge;
use crate::compute::{Buffer, Doubles, Largest, Machine, Mask, Numbers};
use crate::error::Result;
use crate::mesh::layout::Layout;
use crate::mesh::point::Point;
use crate::tracing::Real;
use std::ops::Range;

/// Midpoint corrections fade out beyond this many cells. They grow so large only in thin cells on
/// a curved wall, where the solution follows the grid lines and not the chords between centres.
const LARGEST_CORRECTION: f64 = 0.6;
/// Cross terms smaller than this, relative to the conductance, are round-off.
pub(super) const ORTHOGONAL: f64 = 1e-10;
/// So are midpoint corrections of less than this part of a cell.
const CENTRED: f64 = 1e-11;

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
    /// In a block that other walls may cut, the part that the two far cells have in the formulas.
    pub far: Option<Buffer<f64>>,
    /// Whether any shift, and any skew, is more than round-off. If not, kernels do not read them.
    pub has_shift: bool,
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

/// The vectors from which the coefficients of eight faces follow.
struct Geometry {
    /// From the first vertex to the second.
    edge: [Doubles; 2],
    midpoint: [Doubles; 2],
    n: [Doubles; 2],
    t: [Doubles; 2],
    /// From the point that four-point interpolation gives to the midpoint.
    offset: [Doubles; 2],
}

impl Geometry {
    #[inline(always)]
    fn at(
        vertices: [&[f64]; 2],
        centres: [&[f64]; 2],
        k: usize,
        [across, along]: [usize; 2],
    ) -> Self {
        let [mut edge, mut midpoint, mut n, mut t, mut offset] = [[Doubles::zero(); 2]; 5];
        for d in 0..2 {
            let (first, second, c) = (vertices[d].load(k), vertices[d].load(k + along), centres[d]);
            let (left, right) = (c.load(k - across), c.load(k));
            (edge[d], midpoint[d], n[d]) = (second - first, (first + second) * 0.5, right - left);
            t[d] = ((c.load(k + along) - c.load(k - along))
                + (c.load(k - across + along) - c.load(k - across - along)))
                * 0.25;
            let curvature = (c.load(k + across) - right) - (left - c.load(k - 2 * across));
            offset[d] = (midpoint[d] - (left + right) * 0.5) + curvature * (1.0 / 16.0);
        }
        Self {
            edge,
            midpoint,
            n,
            t,
            offset,
        }
    }
}

impl Faces {
    pub(super) fn new(layout: &Layout) -> Result<Self> {
        let [x, y, conductance, cross, shift, skew, sweep] = Buffer::several(layout.len)?;
        Ok(Self {
            area: [x, y],
            conductance,
            cross,
            shift,
            skew,
            sweep,
            far: None,
            has_shift: true,
            has_skew: true,
        })
    }

    /// Measures the faces across `axis`, with the sweep of a unit spin. The ghosts of `centres` must
    /// be filled.
    pub(super) fn measure(
        &mut self,
        machine: &Machine,
        layout: &Layout,
        axis: usize,
        vertices: &[Buffer<f64>; 2],
        centres: &[Buffer<f64>; 2],
        handedness: f64,
    ) -> Quality {
        let Self {
            area: [x, y],
            conductance,
            cross,
            shift,
            skew,
            sweep,
            ..
        } = self;
        let outputs = [x, y, conductance, cross, shift, skew, sweep];
        let steps = [layout.steps()[axis], layout.steps()[1 - axis]];
        let sign = if axis == 0 { handedness } else { -handedness };
        let columns = layout.cells[0] + 1 - axis;
        let [any_irregular, any_slant, any_shift, any_skew] = &<[Largest; 4]>::default();
        machine.divide(
            layout.cells[1] + axis,
            layout.count(),
            outputs.map(|values| layout.by_rows(values)),
            #[inline(always)]
            move |rows,
                  [
                mut x,
                mut y,
                mut conductances,
                mut crosses,
                mut shifts,
                mut skews,
                mut sweeps,
            ]| {
                let vertices = [layout.own(&vertices[0]), layout.own(&vertices[1])];
                let centres = [layout.own(&centres[0]), layout.own(&centres[1])];
                let (zero, one) = (Doubles::zero(), Doubles::splat(1.0));
                let [mut irregular, mut slant, mut most_shift, mut most_skew] = [zero; 4];
                for j in rows {
                    let [low, high] = inner_faces(layout, axis, j);
                    for i in (0..columns).step_by(8) {
                        let (k, exists) = (layout.index(i, j), Mask::first(columns - i));
                        let inner = if low.start <= i && i + 8 <= low.end {
                            Mask::splat(true)
                        } else {
                            Mask::from_fn(|lane| {
                                low.contains(&(i + lane)) || high.contains(&(i + lane))
                            })
                        };
                        let Geometry {
                            edge,
                            midpoint,
                            n,
                            t,
                            offset,
                        } = Geometry::at(vertices, centres, k, steps);
                        let area = [edge[1] * sign, edge[0] * -sign];
                        let inverse = one / wedge(n, t);
                        let conductance = wedge(area, t) * inverse;
                        let cross = wedge(n, area) * inverse;
                        x.store(k, exists.keep(area[0]));
                        y.store(k, exists.keep(area[1]));
                        sweeps.store(k, exists.keep(wedge(midpoint, area)));
                        conductances.store(k, inner.keep(conductance));
                        crosses.store(k, inner.keep(cross));
                        let shift = inner.keep(faded(wedge(offset, t) * inverse));
                        let skew = inner.keep(faded(wedge(n, offset) * inverse));
                        shifts.store(k, shift);
                        skews.store(k, skew);
                        (most_shift, most_skew) = (most_shift.peak(shift), most_skew.peak(skew));
                        // Zero times an infinite conductance is NaN, which `peak` keeps.
                        let flaw = conductance.is_positive().select(conductance * 0.0, one);
                        irregular = irregular.peak(inner.keep(flaw));
                        let excess = (cross.abs() - conductance * ORTHOGONAL).max(zero);
                        slant = slant.peak(inner.keep(excess));
                    }
                }
                any_irregular.include(irregular.highest());
                any_slant.include(slant.highest());
                any_shift.include(most_shift.highest());
                any_skew.include(most_skew.highest());
            },
        );
        self.has_shift = any_shift.get() > CENTRED;
        self.has_skew = any_skew.get() > CENTRED;
        Quality {
            regular: any_irregular.get() == 0.0,
            orthogonal: any_slant.get() == 0.0,
        }
    }

    /// Replaces the sweep by that of vertices that move at `rates`.
    pub(super) fn measure_sweep(
        &mut self,
        machine: &Machine,
        layout: &Layout,
        axis: usize,
        rates: &[Point],
    ) {
        let [ni, nj] = layout.cells;
        let Self {
            area: [x, y],
            sweep,
            ..
        } = self;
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
}
