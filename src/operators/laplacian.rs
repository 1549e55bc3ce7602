//! The compact diamond Laplacian, summed over a cell's inner faces.

use super::faces::FaceViews;
use crate::compute::{Doubles, View};
use crate::mesh::block::Block;

#[derive(Clone, Copy)]
pub(crate) struct Laplacian<'a> {
    faces: [FaceViews<'a>; 2],
    up: usize,
    orthogonal: bool,
}

impl<'a> Laplacian<'a> {
    #[inline(always)]
    pub(crate) fn of(block: &'a Block) -> Self {
        Self {
            faces: FaceViews::of(block),
            up: block.layout.stride,
            orthogonal: block.metrics.orthogonal,
        }
    }

    /// The net flux of the gradient of `x` into eight cells, without that of boundary faces.
    ///
    /// # Safety
    /// `k` must be a cell of the block, and `x` a view made by its layout.
    #[inline(always)]
    pub(crate) unsafe fn at(&self, x: View<f64>, k: usize) -> Doubles {
        let Self {
            faces: [i, j], up, ..
        } = self;
        unsafe {
            let (own, west, east, south, north) = (
                x.at(k),
                x.at(k - 1),
                x.at(k + 1),
                x.at(k - up),
                x.at(k + up),
            );
            let normal = (i.conductance.at(k) * (west - own)
                + i.conductance.at(k + 1) * (east - own))
                + (j.conductance.at(k) * (south - own) + j.conductance.at(k + up) * (north - own));
            if self.orthogonal {
                return normal;
            }
            let (south_west, south_east) = (x.at(k - up - 1), x.at(k - up + 1));
            let (north_west, north_east) = (x.at(k + up - 1), x.at(k + up + 1));
            let (rise, run) = (north - south, east - west);
            let sideways = i.cross.at(k + 1) * (rise + (north_east - south_east))
                - i.cross.at(k) * (rise + (north_west - south_west));
            let upwards = j.cross.at(k + up) * (run + (north_east - north_west))
                - j.cross.at(k) * (run + (south_east - south_west));
            normal + (sideways + upwards) * 0.25
        }
    }
}
