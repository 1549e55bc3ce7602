//! The compact diamond Laplacian, summed over a cell's inner faces.

use crate::compute::{Doubles, Input, Lanes};
use crate::mesh::block::Block;

#[derive(Clone, Copy)]
pub(crate) struct Laplacian<'a> {
    conductance: [Input<'a, f64>; 2],
    cross: [Input<'a, f64>; 2],
    up: usize,
    orthogonal: bool,
}

impl<'a> Laplacian<'a> {
    #[inline(always)]
    pub(crate) fn of(block: &'a Block) -> Self {
        let (layout, [i, j]) = (&block.layout, &block.metrics.faces);
        Self {
            conductance: [layout.read(&i.conductance), layout.read(&j.conductance)],
            cross: [layout.read(&i.cross), layout.read(&j.cross)],
            up: layout.stride,
            orthogonal: block.metrics.orthogonal,
        }
    }

    /// The sum of the conductances of each cell's inner faces.
    #[inline(always)]
    pub(crate) fn diagonal<const N: usize>(&self, k: usize) -> Lanes<f64, N> {
        let [[west, east], [south, north]] = self.around(self.conductance, k);
        (west + east) + (south + north)
    }

    /// A coefficient on the low and the high face of the cells, along each axis.
    #[inline(always)]
    fn around<const N: usize>(&self, [i, j]: [Input<f64>; 2], k: usize) -> [[Lanes<f64, N>; 2]; 2] {
        [i.line(k, 1), j.line(k, self.up)]
    }

    /// The net flux of the gradient of `x` into eight cells, without that of boundary faces.
    #[inline(always)]
    pub(crate) fn at(&self, x: Input<f64>, k: usize) -> Doubles {
        let ([i, j], up) = (self.around(self.conductance, k), self.up);
        let ([west, own, east], [south, north]) = (x.line(k - 1, 1), x.line(k - up, 2 * up));
        let normal = (i[0] * (west - own) + i[1] * (east - own))
            + (j[0] * (south - own) + j[1] * (north - own));
        if self.orthogonal {
            return normal;
        }
        let [south_west, south_east] = x.line(k - up - 1, 2);
        let [north_west, north_east] = x.line(k + up - 1, 2);
        let ([i, j], rise, run) = (self.around(self.cross, k), north - south, east - west);
        let sideways =
            i[1] * (rise + (north_east - south_east)) - i[0] * (rise + (north_west - south_west));
        let upwards =
            j[1] * (run + (north_east - north_west)) - j[0] * (run + (south_east - south_west));
        normal + (sideways + upwards) * 0.25
    }
}
