//! The net flux of a gradient through a cell's inner faces: by the compact diamond formula, or with
//! the higher differences that make it of fourth order.

use super::cells::CellMetrics;
use crate::compute::{Doubles, Input};
use crate::mesh::block::Block;
use crate::mesh::metrics::Coefficient;

#[derive(Clone, Copy)]
pub(crate) struct Laplacian<'a, const ALIGNED: bool> {
    pub cells: CellMetrics<'a, ALIGNED>,
    bend: [Input<'a, f64>; 2],
    has_bend: [bool; 2],
    wide: [Input<'a, f64>; 2],
    cross: [Input<'a, f64>; 2],
    orthogonal: bool,
}

impl<'a, const ALIGNED: bool> Laplacian<'a, ALIGNED> {
    #[inline(always)]
    pub(crate) fn of(block: &'a Block) -> Self {
        let (layout, [i, j]) = (&block.layout, &block.metrics.faces);
        Self {
            cells: CellMetrics::of(block),
            bend: [layout.read(&i.bend), layout.read(&j.bend)],
            has_bend: [i.has_spread, j.has_spread],
            wide: [layout.read(&i.wide), layout.read(&j.wide)],
            cross: [layout.read(&i.cross), layout.read(&j.cross)],
            orthogonal: block.metrics.orthogonal,
        }
    }

    /// The net flux across one `axis` without the cross terms, and the central difference along it.
    #[inline(always)]
    fn on_axis(&self, x: Input<f64>, k: usize, axis: usize, is_wide: bool) -> [Doubles; 2] {
        let (cells, step) = (&self.cells, [1, self.cells.up][axis]);
        let [low, high] = cells.conductances(axis, k);
        let [far_before, before, own, after, far_after] = x.line(k - 2 * step, step);
        let (behind, ahead) = (own - before, after - own);
        let mut net = high * ahead - low * behind;
        if is_wide {
            let [low, high] = cells.on_faces(Coefficient::Wide, self.wide, axis, k);
            let third_above = (far_after - before) - ahead * 3.0;
            let third_below = (after - far_before) - behind * 3.0;
            net = net - (high * third_above - low * third_below);
        }
        if is_wide && self.has_bend[axis] {
            let [low, high] = cells.on_faces(Coefficient::Bend, self.bend, axis, k);
            let (second_above, second_below) =
                ((far_after - after) - behind, ahead - (before - far_before));
            net = net - (high * second_above - low * second_below);
        }
        [net, after - before]
    }

    /// The net flux of the gradient of `x` into eight cells, without that of boundary faces. Unless
    /// it `is_wide`, it is the compact one.
    #[inline(always)]
    pub(crate) fn at(&self, x: Input<f64>, k: usize, is_wide: bool) -> Doubles {
        let up = self.cells.up;
        let ([along, run], [across, rise]) = (
            self.on_axis(x, k, 0, is_wide),
            self.on_axis(x, k, 1, is_wide),
        );
        let normal = along + across;
        if ALIGNED || self.orthogonal {
            return normal;
        }
        let [south_west, south_east] = x.line(k - up - 1, 2);
        let [north_west, north_east] = x.line(k + up - 1, 2);
        let [i, j]: [[Doubles; 2]; 2] = [self.cross[0].line(k, 1), self.cross[1].line(k, up)];
        let sideways =
            i[1] * (rise + (north_east - south_east)) - i[0] * (rise + (north_west - south_west));
        let upwards =
            j[1] * (run + (north_east - north_west)) - j[0] * (run + (south_east - south_west));
        normal + (sideways + upwards)
    }
}
