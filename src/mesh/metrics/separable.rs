//! The metrics of a background, each as the product of a factor of its column and one of its row.
//!
//! Kernels read these in place of the block's arrays. That spares a large background much of its
//! traffic with memory.

use super::Metrics;
use crate::compute::{Doubles, Lanes, WIDTH, try_list};
use crate::error::Result;
use crate::mesh::layout::Layout;

/// A coefficient of the faces across one axis; see `Coefficients`. Vectors have only the component
/// along that axis.
#[derive(Clone, Copy)]
pub(crate) enum Coefficient {
    Area,
    Spread,
    Conductance,
    Wide,
    Bend,
}

/// The factors of a row, or of a vector of columns.
#[derive(Clone, Copy)]
struct Factors<T> {
    /// The size of the cells along the axis. It is zero in the padding.
    size: T,
    /// The same with 1 in the padding, so that kernels may divide by a volume.
    divisor: T,
    /// Each `Coefficient` over the area, on the cells' low face and on their high face.
    faces: [[T; 5]; 2],
}

/// Keeps each vector on a cache line of its own.
#[repr(align(64))]
struct Columns(Factors<Doubles>);

/// Empty for any other block.
#[derive(Default)]
pub(crate) struct Separable {
    columns: Vec<Columns>,
    rows: Vec<Factors<f64>>,
    /// The index of the first cell.
    origin: usize,
}

/// Those of cell `n` of the first grid line along `axis`.
fn factors(metrics: &Metrics, layout: &Layout, axis: usize, n: usize) -> Factors<f64> {
    let (faces, count) = (&metrics.faces[axis], layout.cells[axis]);
    let index = |n: usize| layout.index(0, 0) + n * layout.steps()[axis];
    let (area, spread) = (&faces.area[axis], &faces.spread[axis]);
    let on_face = |n: usize| match n <= count {
        true => [area, spread, &faces.conductance, &faces.wide, &faces.bend]
            .map(|values| values[index(n)] / area[index(0)]),
        false => [0.0; 5],
    };
    let size = (n < count).then(|| metrics.faces[1 - axis].area[1 - axis][index(n)]);
    Factors {
        size: size.unwrap_or(0.0),
        divisor: size.unwrap_or(1.0),
        faces: [on_face(n), on_face(n + 1)],
    }
}

impl Separable {
    /// The `metrics` must be those of a block whose lines run along x and y.
    pub(crate) fn new(metrics: &Metrics, layout: &Layout) -> Result<Self> {
        // A loop over faces looks at the first vector after its last row.
        let (slots, row_count) = (layout.stride / WIDTH, layout.cells[1] + 2);
        let (mut columns, mut rows) = (try_list(slots)?, try_list(row_count)?);
        rows.extend((0..row_count).map(|j| factors(metrics, layout, 1, j)));
        columns.extend((0..slots).map(|slot| {
            let each: [_; WIDTH] =
                std::array::from_fn(|lane| factors(metrics, layout, 0, slot * WIDTH + lane));
            let on_face = |end: usize| {
                std::array::from_fn(|n| Lanes(each.map(|column| column.faces[end][n])))
            };
            Columns(Factors {
                size: Lanes(each.map(|column| column.size)),
                divisor: Lanes(each.map(|column| column.divisor)),
                faces: [on_face(0), on_face(1)],
            })
        }));
        Ok(Self {
            columns,
            rows,
            origin: layout.index(0, 0),
        })
    }

    #[inline(always)]
    pub(crate) fn read(&self) -> Products<'_> {
        Products {
            columns: &self.columns,
            rows: &self.rows,
            origin: self.origin,
            inverse: u64::MAX / self.columns.len().max(2) as u64 + 1,
        }
    }
}

/// `Separable` in the hands of a kernel. A whole vector must start at a multiple of its width.
#[derive(Clone, Copy)]
pub(crate) struct Products<'a> {
    columns: &'a [Columns],
    rows: &'a [Factors<f64>],
    origin: usize,
    /// 2^64 over the vectors in a row, rounded up. Multiplying by it divides any 32-bit number exactly.
    inverse: u64,
}

impl Products<'_> {
    /// The factors of the column and the row of cell `k`.
    #[inline(always)]
    fn locate(&self, k: usize) -> (&Factors<Doubles>, &Factors<f64>) {
        let vector = k.wrapping_sub(self.origin) / WIDTH;
        let row = ((vector as u128 * u128::from(self.inverse)) >> 64) as usize;
        let slot = vector.wrapping_sub(row.wrapping_mul(self.columns.len()));
        (&self.columns[slot].0, &self.rows[row])
    }

    /// The areas of the `N` cells from `k` on.
    #[inline(always)]
    pub(crate) fn volume<const N: usize>(&self, k: usize) -> Lanes<f64, N> {
        let (columns, row) = self.locate(k);
        part(&columns.divisor, k) * row.divisor
    }

    /// A coefficient `of` their low and their high faces across `axis`.
    #[inline(always)]
    pub(crate) fn faces<const N: usize>(
        &self,
        of: Coefficient,
        axis: usize,
        k: usize,
    ) -> [Lanes<f64, N>; 2] {
        let ((columns, row), n) = (self.locate(k), of as usize);
        if axis == 0 {
            let [low, high] = &columns.faces;
            [part(&low[n], k) * row.size, part(&high[n], k) * row.size]
        } else {
            let (size, [low, high]) = (part(&columns.size, k), &row.faces);
            [size * low[n], size * high[n]]
        }
    }
}

/// The lanes of a `vector` that belong to the `N` cells from `k` on.
#[inline(always)]
fn part<const N: usize>(vector: &Doubles, k: usize) -> Lanes<f64, N> {
    debug_assert!(k % WIDTH + N <= WIDTH);
    let first = if N == WIDTH { 0 } else { k % WIDTH };
    Lanes::from_fn(|lane| vector.0[first + lane])
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::compute::Machine;
    use crate::mesh::Grid;
    use crate::mesh::block::{Beyond, Block};
    use std::sync::Arc;

    #[test]
    fn the_products_are_the_metrics_of_a_stretched_background() {
        let line = |n: usize, growth: f64| 1e3 + growth.powi(n as i32) + 0.01 * (n % 3) as f64;
        for (cells, beyond) in [([12, 9], Beyond::Nothing), ([37, 5], Beyond::Itself)] {
            let grid = Grid::from_fn(cells, |i, j| [line(i, 1.1), line(j, 1.3)]).unwrap();
            let block = Block::new(&Machine::serial(), &Arc::new(grid), true, [beyond; 4], 0);
            let block = block.unwrap();
            let (metrics, products) = (&block.metrics, block.separable.read());
            for k in block.layout.indices() {
                let is_near = |Lanes([a]): Lanes<f64, 1>, b: f64| (a - b).abs() < 1e-10;
                assert!(is_near(products.volume(k), metrics.volume[k]));
                for (axis, faces) in metrics.faces.iter().enumerate() {
                    for (of, values) in [
                        (Coefficient::Area, &faces.area[axis]),
                        (Coefficient::Spread, &faces.spread[axis]),
                        (Coefficient::Conductance, &faces.conductance),
                        (Coefficient::Wide, &faces.wide),
                        (Coefficient::Bend, &faces.bend),
                    ] {
                        let [low, high] = products.faces(of, axis, k);
                        let next = k + block.layout.steps()[axis];
                        assert!(is_near(low, values[k]) && is_near(high, values[next]));
                    }
                }
            }
        }
    }
}
