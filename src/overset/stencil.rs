//! Lagrange interpolation from a window of cells: cubic on four by four, or quadratic on three by
//! three where there is no room for more.
//!
//! The cubics of two neighbouring windows agree where a point passes from one to the next, so the
//! interpolated value is continuous in the point's position.

use crate::compute::{Input, Lanes, unrolled};
use crate::mesh::block::Block;
use crate::mesh::layout::Layout;
use crate::mesh::point::{Point, cross, sub};
use crate::tracing::Real;

const NEWTON_STEPS: usize = 30;
/// The widths of a window.
pub(crate) const CUBIC: usize = 4;
pub(crate) const QUADRATIC: usize = 3;
/// A cell in a solid may have no donors, and then repeats one cell of its own block.
pub(crate) const SINGLE: usize = 1;

/// The values in a window, `i` fastest. A quadratic one repeats its last row and column.
pub(crate) type Patch = [[f64; 4]; 4];

/// A window of one block's cells, with weights that are a product of one polynomial along each axis.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Stencil {
    /// The window's second cell along each axis, from which `at` is measured.
    pub origin: [u32; 2],
    pub width: usize,
    /// The point, in cells from the origin.
    pub at: [f64; 2],
    /// Along each axis, the weights of the cells at -1, 1 and 2. The origin takes the rest.
    pub weights: [[f64; 3]; 2],
    /// Their sums are the cells' indices in arrays that hold all blocks.
    columns: [u32; 4],
    rows: [u32; 4],
}

/// The weights of the values at -1, 1 and 2 in the polynomial at `s`, then in its slope.
#[inline(always)]
pub(super) fn lagrange(width: usize, s: f64) -> [[f64; 3]; 2] {
    // The cubic is the parabola plus a multiple of the third difference.
    let [cubic, slope] = match width {
        CUBIC => [s * (s * s - 1.0) * (1.0 / 6.0), 0.5 * s * s - 1.0 / 6.0],
        _ => [0.0; 2],
    };
    let (low, high) = (0.5 * s * (s - 1.0), 0.5 * s * (s + 1.0));
    [
        [low - cubic, high - 3.0 * cubic, cubic],
        [s - 0.5 - slope, s + 0.5 - 3.0 * slope, slope],
    ]
}

/// On the background, polynomials in x and y themselves stay exact on stretched lines. `x` and the
/// three other nodes are measured from the origin.
#[inline(always)]
pub(super) fn weights_on_line<T: Real>(width: usize, [low, high, far]: [f64; 3], x: T) -> [T; 3] {
    let (to_low, to_high) = (
        x * (x - high) / (low * (low - high)),
        x * (x - low) / (high * (high - low)),
    );
    match width {
        CUBIC => [
            to_low * ((x - far) / (low - far)),
            to_high * ((x - far) / (high - far)),
            x * (x - low) / (far * (far - low)) * ((x - high) / (far - high)),
        ],
        _ => [to_low, to_high, 0.0.into()],
    }
}

/// The weighted differences from the second value. In this form a constant comes out exactly.
#[inline(always)]
pub(super) fn rise<T: Real>([low, high, far]: [T; 3], [a, b, c, d]: [T; 4]) -> T {
    (low * (a - b) + high * (c - b)) + far * (d - b)
}

/// The value of the polynomial through `values` at `[s, t]`, then its slope along each axis.
#[inline(always)]
pub(crate) fn evaluate(width: usize, values: &Patch, [s, t]: [f64; 2]) -> [f64; 3] {
    let ([across, across_slope], [up, up_slope]) = (lagrange(width, s), lagrange(width, t));
    let (mut row, mut row_slope) = ([0.0; 4], [0.0; 4]);
    for i in 0..4 {
        let column = [values[0][i], values[1][i], values[2][i], values[3][i]];
        (row[i], row_slope[i]) = (column[1] + rise(up, column), rise(up_slope, column));
    }
    [
        row[1] + rise(across, row),
        rise(across_slope, row),
        row_slope[1] + rise(across, row_slope),
    ]
}

/// Where the polynomial map through `nodes` (x, then y) reaches `point`, by Newton's method from
/// `at`. Interpolating at these coordinates reproduces linear fields on any mesh.
pub(crate) fn invert(
    width: usize,
    nodes: &[Patch; 2],
    point: Point,
    mut at: [f64; 2],
) -> Option<[f64; 2]> {
    // Relative to the window's origin, so that a distant block costs no digits.
    let (point, mut nodes) = (sub(point, [nodes[0][1][1], nodes[1][1][1]]), *nodes);
    for patch in &mut nodes {
        let origin = patch[1][1];
        for value in patch.as_flattened_mut() {
            *value -= origin;
        }
    }
    for _ in 0..NEWTON_STEPS {
        let (x, y) = (
            evaluate(width, &nodes[0], at),
            evaluate(width, &nodes[1], at),
        );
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
    /// The window with this `origin`, if all of it lies in the block. It has no weights until aimed.
    #[inline(always)]
    pub(crate) fn new(layout: &Layout, width: usize, origin: [usize; 2]) -> Option<Self> {
        let mut stencil = Self {
            origin: [origin[0] as u32, origin[1] as u32],
            width,
            ..Self::default()
        };
        let mut steps = [-1, 0, 1, width as isize - 2];
        if width == SINGLE {
            (steps, stencil.at) = ([0; 4], [-1.0; 2]);
        }
        for (n, by) in steps.into_iter().enumerate() {
            stencil.columns[n] = layout.shifted(0, origin[0], by)? as u32;
            stencil.rows[n] =
                (layout.offset + layout.index(0, layout.shifted(1, origin[1], by)?)) as u32;
        }
        (width <= layout.cells[0].min(layout.cells[1])).then_some(stencil)
    }

    /// The window most nearly centred on `place`, a position counted in cells from the centre of
    /// the block's first, and then moved `by` whole cells.
    #[inline(always)]
    pub(crate) fn near(
        layout: &Layout,
        width: usize,
        place: [f64; 2],
        by: [isize; 2],
    ) -> Option<Self> {
        let (mut origin, mut at) = ([0; 2], [0.0; 2]);
        for axis in 0..2 {
            let count = layout.cells[axis] as isize;
            // Adding 1 lets the cast round down, which is much faster than `floor`.
            let mut first = (place[axis] + if width == CUBIC { 1.0 } else { 1.5 }) as isize - 1;
            if !layout.wraps[axis] {
                first = first.min(count + 1 - width as isize).max(1);
            }
            at[axis] = place[axis] - (first + by[axis]) as f64;
            origin[axis] = layout.shifted(axis, 0, first + by[axis])?;
        }
        Some(Self {
            at,
            ..Self::new(layout, width, origin)?
        })
    }

    /// The index of the origin in the block's own arrays.
    pub(crate) fn origin_index(&self, layout: &Layout) -> usize {
        layout.index(self.origin[0] as usize, self.origin[1] as usize)
    }

    /// The index among all blocks of the window's cell that is nearest to the point.
    pub(crate) fn nearest_cell(&self) -> usize {
        let [i, j] = self.at.map(|at| ((at + 1.5) as usize).min(3));
        (self.rows[j] + self.columns[i]) as usize
    }

    pub(crate) fn cells(&self) -> [usize; 16] {
        std::array::from_fn(|n| (self.rows[n / 4] + self.columns[n % 4]) as usize)
    }

    /// Whether all the window's entries of `values` pass `test`.
    pub(crate) fn all(&self, values: &[u8], test: impl Fn(u8) -> bool) -> bool {
        let passes = |row: &u32| {
            self.columns
                .iter()
                .all(|column| test(values[(row + column) as usize]))
        };
        self.rows.iter().all(passes)
    }

    /// Sets the weights for a point in the block's own frame. False if the cells cannot reach it.
    #[must_use]
    pub(crate) fn aim(&mut self, block: &Block, own: Point) -> bool {
        let (layout, centres) = (&block.layout, &block.metrics.centres);
        let (k, last) = (self.origin_index(layout), self.width - 2);
        if block.is_background() {
            for d in 0..2 {
                let (nodes, x) = (self.nodes_on_line(block, d), own[d] - centres[d][k]);
                self.weights[d] = weights_on_line(self.width, nodes, x);
                self.at[d] = x / if x < 0.0 { -nodes[0] } else { nodes[1] };
            }
            return true;
        }
        let mut nodes = [[[0.0; 4]; 4]; 2];
        for (patch, centres) in nodes.iter_mut().zip(centres) {
            for (j, row) in patch.iter_mut().enumerate() {
                let first = k - 1 - layout.stride + j.min(last + 1) * layout.stride;
                row.copy_from_slice(&centres[first..first + 4]);
            }
        }
        let Some(at) = invert(self.width, &nodes, own, self.at) else {
            return false;
        };
        (self.at, self.weights) = (at, at.map(|s| lagrange(self.width, s)[0]));
        true
    }

    /// In a window of the background, the three other centres along `axis`, from the origin.
    #[inline(always)]
    pub(super) fn nodes_on_line(&self, block: &Block, axis: usize) -> [f64; 3] {
        let (k, step) = (self.origin_index(&block.layout), block.layout.steps()[axis]);
        let centres = &block.metrics.centres[axis];
        [k - step, k + step, k + (self.width - 2) * step].map(|node| centres[node] - centres[k])
    }

    /// How far the point lies beyond the window's outermost centres, in cells; negative within.
    pub(crate) fn overshoot(&self) -> f64 {
        let half = 0.5 * (self.width - 1) as f64;
        let [i, j] = self.at.map(|at| (at + 1.0 - half).abs());
        i.max(j) - half
    }

    pub(crate) fn apply(&self, values: &[f64]) -> f64 {
        self.apply_to([values])[0]
    }

    /// The value of each of `C` fields.
    #[inline(always)]
    pub(crate) fn apply_to<const C: usize>(&self, fields: [&[f64]; C]) -> [f64; C] {
        let ([west, .., east], [south, next, _, north]) = (self.columns, self.rows);
        // Most windows are whole and cross no seam. One load then fetches each row.
        if !(east == west + 3 && south < next && north == south + 3 * (next - south)) {
            return self.apply_by_cells(fields);
        }
        let (first, up, mut results) = ((south + west) as usize, (next - south) as usize, [0.0; C]);
        unrolled::<C>(
            #[inline(always)]
            |n| results[n] = self.weigh(Input::new(fields[n]).line(first, up)),
        );
        results
    }

    /// The same for any window.
    #[inline(never)]
    fn apply_by_cells<const C: usize>(&self, fields: [&[f64]; C]) -> [f64; C] {
        fields.map(|values| {
            let row = |row: u32| Lanes(self.columns.map(|column| values[(row + column) as usize]));
            self.weigh(self.rows.map(row))
        })
    }

    /// The value that these rows of the window give.
    #[inline(always)]
    fn weigh(&self, [a, b, c, d]: [Lanes<f64, 4>; 4]) -> f64 {
        let [low, high, far] = self.weights[1];
        let Lanes(row) = (b + (((a - b) * low + (c - b) * high) + (d - b) * far)).whole();
        row[1] + rise(self.weights[0], row)
    }
}
