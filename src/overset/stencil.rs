//! Quadratic interpolation from three by three cells.

use crate::mesh::block::Block;
use crate::mesh::layout::Layout;
use crate::mesh::point::{Point, cross, sub};

const NEWTON_STEPS: usize = 30;

/// Nine values, `i` fastest.
pub(crate) type Patch = [[f64; 3]; 3];

/// Nine cells of one block and their weights, a product of one parabola along each axis.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Stencil {
    /// The middle cell.
    pub middle: [u32; 2],
    /// The point, in cells from the middle one.
    pub at: [f64; 2],
    /// Their sums are the cells' indices in arrays that hold all blocks.
    columns: [u32; 3],
    rows: [u32; 3],
    /// Along each axis, the weights of the outer two cells.
    weights: [[f64; 2]; 2],
}

/// The weights of the values at -1 and 1 in the parabola at `s`.
#[inline(always)]
fn parabola(s: f64) -> [f64; 2] {
    [0.5 * s * (s - 1.0), 0.5 * s * (s + 1.0)]
}

#[inline(always)]
fn blend([low, high]: [f64; 2], [a, b, c]: [f64; 3]) -> f64 {
    // In differences, so that a constant comes out exactly.
    b + (low * (a - b) + high * (c - b))
}

/// The value of the biquadratic through `values` at `[s, t]`, then its slope along each axis.
#[inline(always)]
pub(crate) fn biquadratic(values: &Patch, [s, t]: [f64; 2]) -> [f64; 3] {
    let slope = |s: f64, [a, b, c]: [f64; 3]| (s - 0.5) * (a - b) + (s + 0.5) * (c - b);
    let (across, up) = (parabola(s), parabola(t));
    let rows = [
        blend(across, values[0]),
        blend(across, values[1]),
        blend(across, values[2]),
    ];
    [
        blend(up, rows),
        blend(
            up,
            [
                slope(s, values[0]),
                slope(s, values[1]),
                slope(s, values[2]),
            ],
        ),
        slope(t, rows),
    ]
}

/// Where the biquadratic map through nine `nodes` (x, then y) reaches `point`, by Newton's method.
/// Interpolating at these coordinates reproduces linear fields on any mesh.
pub(crate) fn invert(nodes: &[Patch; 2], point: Point, mut at: [f64; 2]) -> Option<[f64; 2]> {
    // Relative to the middle node, so that a distant origin costs no digits.
    let (point, mut nodes) = (sub(point, [nodes[0][1][1], nodes[1][1][1]]), *nodes);
    for patch in &mut nodes {
        let middle = patch[1][1];
        patch
            .as_flattened_mut()
            .iter_mut()
            .for_each(|value| *value -= middle);
    }
    for _ in 0..NEWTON_STEPS {
        let (x, y) = (biquadratic(&nodes[0], at), biquadratic(&nodes[1], at));
        let (miss, along, up) = (sub(point, [x[0], y[0]]), [x[1], y[1]], [x[2], y[2]]);
        let inverse = 1.0 / cross(along, up);
        let step = [cross(miss, up) * inverse, cross(along, miss) * inverse];
        let length = step[0].abs() + step[1].abs();
        let damping = if length > 1.0 { 1.0 / length } else { 1.0 };
        at = [at[0] + damping * step[0], at[1] + damping * step[1]];
        // What remains is less than the square of the last step.
        if length < 1e-7 {
            return Some(at);
        }
    }
    None
}

impl Stencil {
    /// The stencil around `middle`, if all of it lies in the block. It has no weights until aimed.
    pub(crate) fn around(layout: &Layout, middle: [usize; 2]) -> Option<Self> {
        let line = |axis: usize| {
            Some([
                layout.shifted(axis, middle[axis], -1)?,
                middle[axis],
                layout.shifted(axis, middle[axis], 1)?,
            ])
        };
        Some(Self {
            middle: middle.map(|m| m as u32),
            columns: line(0)?.map(|i| i as u32),
            rows: line(1)?.map(|j| (layout.offset + layout.index(0, j)) as u32),
            ..Self::default()
        })
    }

    /// The middle of the stencil that is closest to `cell`.
    pub(crate) fn middle_for(layout: &Layout, cell: [usize; 2]) -> [usize; 2] {
        [0, 1].map(|axis| {
            if layout.wraps[axis] {
                cell[axis]
            } else {
                cell[axis].clamp(1, layout.cells[axis] - 2)
            }
        })
    }

    /// The index of the middle cell in the block's own arrays.
    pub(crate) fn middle_index(&self, layout: &Layout) -> usize {
        layout.index(self.middle[0] as usize, self.middle[1] as usize)
    }

    pub(crate) fn cells(&self) -> [usize; 9] {
        std::array::from_fn(|n| (self.rows[n / 3] + self.columns[n % 3]) as usize)
    }

    /// Whether all nine entries of `values` pass `test`.
    pub(crate) fn all(&self, values: &[u8], test: impl Fn(u8) -> bool) -> bool {
        self.cells().into_iter().all(|k| test(values[k]))
    }

    /// Sets the weights for a point in the block's own frame. False if the cells cannot reach it.
    #[must_use]
    pub(crate) fn aim(&mut self, block: &Block, own: Point) -> bool {
        let (layout, centres) = (&block.layout, &block.metrics.centres);
        let k = self.middle_index(layout);
        if block.is_background() {
            // Parabolas in x and y themselves stay exact for quadratics on stretched lines.
            for (d, step) in layout.steps().into_iter().enumerate() {
                let middle = centres[d][k];
                let (low, high, x) = (
                    centres[d][k - step] - middle,
                    centres[d][k + step] - middle,
                    own[d] - middle,
                );
                let common = x / (low * high * (high - low));
                self.weights[d] = [common * high * (high - x), common * low * (x - low)];
                self.at[d] = x / if x < 0.0 { -low } else { high };
            }
            return true;
        }
        let mut nodes = [[[0.0; 3]; 3]; 2];
        for (patch, centres) in nodes.iter_mut().zip(centres) {
            for (j, row) in patch.iter_mut().enumerate() {
                row.copy_from_slice(&centres[k - 1 - layout.stride + j * layout.stride..][..3]);
            }
        }
        let Some(at) = invert(&nodes, own, self.at) else {
            return false;
        };
        (self.at, self.weights) = (at, at.map(parabola));
        true
    }

    /// The point's coordinates and the weights, which together with `middle` define the stencil.
    pub(crate) fn numbers(&mut self) -> impl Iterator<Item = &mut f64> {
        self.at.iter_mut().chain(self.weights.as_flattened_mut())
    }

    /// How far the point is from the middle, in cells.
    pub(crate) fn reach(&self) -> f64 {
        self.at[0].abs().max(self.at[1].abs())
    }

    #[inline(always)]
    pub(crate) fn apply(&self, values: &[f64]) -> f64 {
        blend(
            self.weights[1],
            [
                self.along(values, 0),
                self.along(values, 1),
                self.along(values, 2),
            ],
        )
    }

    #[inline(always)]
    fn along(&self, values: &[f64], j: usize) -> f64 {
        let (row, [west, middle, east]) = (self.rows[j] as usize, self.columns);
        blend(
            self.weights[0],
            [
                values[row + west as usize],
                values[row + middle as usize],
                values[row + east as usize],
            ],
        )
    }
}
