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
        let [i, j] = self.conductance;
        (i.at(k) + i.at(k + 1)) + (j.at(k) + j.at(k + self.up))
    }

    /// The net flux of the gradient of `x` into eight cells, without that of boundary faces.
    #[inline(always)]
    pub(crate) fn at(&self, x: Input<f64>, k: usize) -> Doubles {
        let ([i, j], up) = (self.conductance, self.up);
        let (own, west, east) = (x.at(k), x.at(k - 1), x.at(k + 1));
        let (south, north) = (x.at(k - up), x.at(k + up));
        let normal = (i.at(k) * (west - own) + i.at(k + 1) * (east - own))
            + (j.at(k) * (south - own) + j.at(k + up) * (north - own));
        if self.orthogonal {
            return normal;
        }
        let (south_west, south_east) = (x.at(k - up - 1), x.at(k - up + 1));
        let (north_west, north_east) = (x.at(k + up - 1), x.at(k + up + 1));
        let ([i, j], rise, run) = (self.cross, north - south, east - west);
        let sideways = i.at(k + 1) * (rise + (north_east - south_east))
            - i.at(k) * (rise + (north_west - south_west));
        let upwards = j.at(k + up) * (run + (north_east - north_west))
            - j.at(k) * (run + (south_east - south_west));
        normal + (sideways + upwards) * 0.25
    }
}
