//! The reconstruction of a field at the faces, from the four cells along the grid line.

use crate::compute::{Input, Lanes};
use crate::mesh::block::Block;

/// The coefficients of the faces across one axis. The time of a kernel goes into fetching arrays, so
/// those that vanish on a block are left out.
#[derive(Clone, Copy)]
pub(crate) struct Faces<'a> {
    /// The area vector in the block's own frame.
    pub area: [Input<'a, f64>; 2],
    pub conductance: Input<'a, f64>,
    pub sweep: Input<'a, f64>,
    /// Whether the area vector lies along `axis` of the laboratory, as on the background.
    pub is_aligned: bool,
    axis: usize,
    cross: Option<Input<'a, f64>>,
    shift: Option<Input<'a, f64>>,
    skew: Option<Input<'a, f64>>,
    far: Option<Input<'a, f64>>,
    /// The steps of the index across a face and along it.
    across: usize,
    along: usize,
    /// The cosine and sine of the block's angle.
    turn: [f64; 2],
}

/// A field at `N` faces.
#[derive(Clone, Copy)]
pub(crate) struct AtFace<const N: usize> {
    /// The value at the midpoint.
    pub value: Lanes<f64, N>,
    /// The sum of the second differences in the two cells.
    pub second_differences: Lanes<f64, N>,
    pub third_difference: Lanes<f64, N>,
}

impl<'a> Faces<'a> {
    #[inline(always)]
    pub(crate) fn of(block: &'a Block) -> [Self; 2] {
        [Self::across(block, 0), Self::across(block, 1)]
    }

    #[inline(always)]
    pub(crate) fn across(block: &'a Block, axis: usize) -> Self {
        let (layout, faces) = (&block.layout, &block.metrics.faces[axis]);
        Self {
            area: layout.read_pair(&faces.area),
            conductance: layout.read(&faces.conductance),
            sweep: layout.read(&faces.sweep),
            is_aligned: block.is_background(),
            axis,
            cross: (!block.metrics.orthogonal).then(|| layout.read(&faces.cross)),
            shift: faces.has_shift.then(|| layout.read(&faces.shift)),
            skew: faces.has_skew.then(|| layout.read(&faces.skew)),
            far: faces.far.as_ref().map(|far| layout.read(far)),
            across: layout.steps()[axis],
            along: layout.steps()[1 - axis],
            turn: block.frame.cos_sin(),
        }
    }

    /// The difference of a field along the faces.
    #[inline(always)]
    fn difference_along<const N: usize>(&self, field: Input<f64>, k: usize) -> Lanes<f64, N> {
        let (step, side) = (self.across, self.along);
        let [left_low, right_low] = field.line(k - step - side, step);
        let [left_high, right_high] = field.line(k - step + side, step);
        ((right_high - right_low) + (left_high - left_low)) * 0.25
    }

    #[inline(always)]
    pub(crate) fn reconstruct<const N: usize>(&self, field: Input<f64>, k: usize) -> AtFace<N> {
        let [far_left, left, right, far_right] = field.line(k - 2 * self.across, self.across);
        let (before, across, after) = (left - far_left, right - left, far_right - right);
        let mut second_differences = after - before;
        let mut third_difference = (after - across) - (across - before);
        if let Some(far) = self.far {
            second_differences = second_differences * far.at(k);
            third_difference = third_difference * far.at(k);
        }
        let mut rise = match self.shift {
            Some(shift) => (shift.at(k) + 0.5) * across,
            None => across * 0.5,
        };
        if let Some(skew) = self.skew {
            rise = rise + skew.at(k) * self.difference_along(field, k);
        }
        AtFace {
            value: (left - second_differences * (1.0 / 16.0)) + rise,
            second_differences,
            third_difference,
        }
    }

    /// The square of the faces' length.
    #[inline(always)]
    pub(crate) fn squared_area<const N: usize>(&self, k: usize) -> Lanes<f64, N> {
        if self.is_aligned {
            let area = self.normal_part(self.area).at(k);
            return area * area;
        }
        let (x, y) = (self.area[0].at(k), self.area[1].at(k));
        x * x + y * y
    }

    /// The component of a vector across aligned faces.
    #[inline(always)]
    fn normal_part<T>(&self, [x, y]: [T; 2]) -> T {
        if self.axis == 0 { x } else { y }
    }

    /// The flux towards higher index of a vector with these components in the laboratory.
    #[inline(always)]
    pub(crate) fn passing<const N: usize>(
        &self,
        [u, v]: [Lanes<f64, N>; 2],
        k: usize,
    ) -> Lanes<f64, N> {
        if self.is_aligned {
            return self.normal_part([u, v]) * self.normal_part(self.area).at(k);
        }
        let (x, y, [cos, sin]) = (self.area[0].at(k), self.area[1].at(k), self.turn);
        u * (x * cos - y * sin) + v * (x * sin + y * cos)
    }

    /// The same for a field of vectors.
    #[inline(always)]
    pub(crate) fn flux<const N: usize>(&self, [u, v]: [Input<f64>; 2], k: usize) -> Lanes<f64, N> {
        if self.is_aligned {
            let normal = self.reconstruct(self.normal_part([u, v]), k).value;
            return normal * self.normal_part(self.area).at(k);
        }
        self.passing(
            [self.reconstruct(u, k).value, self.reconstruct(v, k).value],
            k,
        )
    }

    /// The flux of the gradient of a field by the compact diamond formula; zero on a side.
    #[inline(always)]
    pub(crate) fn gradient_flux<const N: usize>(
        &self,
        field: Input<f64>,
        k: usize,
    ) -> Lanes<f64, N> {
        let [left, right] = field.line(k - self.across, self.across);
        let normal = self.conductance.at(k) * (right - left);
        match self.cross {
            Some(cross) => normal + cross.at(k) * self.difference_along(field, k),
            None => normal,
        }
    }
}
