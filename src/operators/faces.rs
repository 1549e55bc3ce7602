//! The reconstruction of a field at the faces, from the four cells along the grid line.
//! `mesh/metrics/curves.rs` has the formulas.

use crate::compute::{Input, Lanes};
use crate::mesh::block::Block;
use crate::mesh::metrics::{differences, dilation, volume_flux};
use crate::mesh::point::dot;

type Vector<const N: usize> = [Lanes<f64, N>; 2];

/// Evaluates `$body` with `$faces` as the two `Faces` of a block. It is compiled once for the
/// background and once for other blocks.
macro_rules! with_faces {
    ($block:expr, |$faces:ident| $body:expr) => {
        if $block.is_background() {
            let $faces = $crate::operators::faces::Faces::<true>::of($block);
            $body
        } else {
            let $faces = $crate::operators::faces::Faces::<false>::of($block);
            $body
        }
    };
}
pub(crate) use with_faces;

/// The coefficients of the faces across one axis. Those that vanish on a block are not read. If they
/// are `ALIGNED`, the block is at rest and its lines run along x and y.
#[derive(Clone, Copy)]
pub(crate) struct Faces<'a, const ALIGNED: bool> {
    /// The area vector in the block's own frame. If aligned, both are its component across the face.
    pub area: [Input<'a, f64>; 2],
    pub conductance: Input<'a, f64>,
    sweep: [Input<'a, f64>; 2],
    bend: Input<'a, f64>,
    wide: Input<'a, f64>,
    spread: [Input<'a, f64>; 2],
    cross: Input<'a, f64>,
    skew: Input<'a, f64>,
    far: Option<Input<'a, f64>>,
    has_spread: bool,
    has_cross: bool,
    has_skew: bool,
    axis: usize,
    /// The steps of the index across a face and along it.
    across: usize,
    along: usize,
    /// The cosine and sine of the block's angle.
    turn: [f64; 2],
    /// The velocity of the block's origin, and the factor on the sweep.
    translation: [f64; 2],
    sweep_rate: f64,
}

/// A field at `N` faces.
#[derive(Clone, Copy)]
pub(crate) struct AtFace<const N: usize> {
    pub value: Lanes<f64, N>,
    /// Its first and third differences across them.
    pub rise: Lanes<f64, N>,
    pub third_difference: Lanes<f64, N>,
}

impl<'a, const ALIGNED: bool> Faces<'a, ALIGNED> {
    #[inline(always)]
    pub(crate) fn of(block: &'a Block) -> [Self; 2] {
        [Self::across(block, 0), Self::across(block, 1)]
    }

    #[inline(always)]
    pub(crate) fn across(block: &'a Block, axis: usize) -> Self {
        let (layout, faces, frame) = (&block.layout, &block.metrics.faces[axis], &block.frame);
        let [first, second] = if ALIGNED { [axis; 2] } else { [0, 1] };
        Self {
            area: [first, second].map(|d| layout.read(&faces.area[d])),
            conductance: layout.read(&faces.conductance),
            sweep: layout.read_pair(&faces.sweep),
            bend: layout.read(&faces.bend),
            wide: layout.read(&faces.wide),
            spread: [first, second].map(|d| layout.read(&faces.spread[d])),
            cross: layout.read(&faces.cross),
            skew: layout.read(&faces.skew),
            far: faces.far.as_ref().map(|far| layout.read(far)),
            has_spread: faces.has_spread,
            has_cross: !block.metrics.orthogonal,
            has_skew: faces.has_skew,
            axis,
            across: layout.steps()[axis],
            along: layout.steps()[1 - axis],
            turn: frame.cos_sin(),
            translation: frame.velocity_at(frame.place([0.0; 2])),
            sweep_rate: block.sweep_rate(),
        }
    }

    /// The sum of a field's central differences along the faces, in the cells on both sides.
    #[inline(always)]
    fn difference_along<const N: usize>(&self, field: Input<f64>, k: usize) -> Lanes<f64, N> {
        let (step, side) = (self.across, self.along);
        let [left_low, right_low] = field.line(k - step - side, step);
        let [left_high, right_high] = field.line(k - step + side, step);
        (right_high - right_low) + (left_high - left_low)
    }

    #[inline(always)]
    fn line<const N: usize>(&self, field: Input<f64>, k: usize) -> [Lanes<f64, N>; 4] {
        field.line(k - 2 * self.across, self.across)
    }

    #[inline(always)]
    pub(crate) fn reconstruct<const N: usize>(&self, field: Input<f64>, k: usize) -> AtFace<N> {
        let line = differences(self.line(field, k));
        let (mut value, mut third_difference) = (line.on_face, line.third);
        if !ALIGNED && let Some(far) = self.far {
            value = value + line.second * (-far.at(k) + 1.0) * (1.0 / 12.0);
            third_difference = third_difference * far.at(k);
        }
        if !ALIGNED && self.has_skew {
            value = value + self.skew.at(k) * self.difference_along(field, k);
        }
        AtFace {
            value,
            rise: line.first,
            third_difference,
        }
    }

    /// The square of the faces' length.
    #[inline(always)]
    pub(crate) fn squared_area<const N: usize>(&self, k: usize) -> Lanes<f64, N> {
        match ALIGNED {
            true => self.area[0].at(k) * self.area[0].at(k),
            false => dot(self.area_at(k), self.area_at(k)),
        }
    }

    #[inline(always)]
    fn area_at<const N: usize>(&self, k: usize) -> Vector<N> {
        [self.area[0].at(k), self.area[1].at(k)]
    }

    #[inline(always)]
    pub(crate) fn spread_at<const N: usize>(&self, k: usize) -> Vector<N> {
        [self.spread[0].at(k), self.spread[1].at(k)]
    }

    /// A vector of the laboratory in the block's own frame.
    #[inline(always)]
    fn unturn<const N: usize>(&self, [x, y]: Vector<N>) -> Vector<N> {
        let [cos, sin] = self.turn;
        [x * cos + y * sin, y * cos - x * sin]
    }

    /// The component of a vector across aligned faces.
    #[inline(always)]
    fn normal_part<T>(&self, [x, y]: [T; 2]) -> T {
        if self.axis == 0 { x } else { y }
    }

    /// A field times the area of aligned faces.
    #[inline(always)]
    pub(crate) fn times_area<const N: usize>(&self, field: AtFace<N>, k: usize) -> Lanes<f64, N> {
        let product = self.area[0].at(k) * field.value;
        match self.has_spread {
            true => product + self.spread[0].at(k) * field.rise,
            false => product,
        }
    }

    /// The flux towards higher index of a field of vectors, with these components in the laboratory.
    #[inline(always)]
    pub(crate) fn flux<const N: usize>(&self, [u, v]: [Input<f64>; 2], k: usize) -> Lanes<f64, N> {
        if ALIGNED {
            return self.times_area(self.reconstruct(self.normal_part([u, v]), k), k);
        }
        let (u, v) = (self.reconstruct(u, k), self.reconstruct(v, k));
        volume_flux(
            [self.area_at(k), self.spread_at(k)],
            [
                self.unturn([u.value, v.value]),
                self.unturn([u.rise, v.rise]),
            ],
        )
    }

    /// The `volume_flux` and the `dilation` of a velocity, relative to the mesh.
    #[inline(always)]
    pub(crate) fn relative_flux<const N: usize>(
        &self,
        [u, v]: [AtFace<N>; 2],
        k: usize,
    ) -> [Lanes<f64, N>; 2] {
        if ALIGNED {
            let normal = self.normal_part([u, v]);
            let mut dilation = self.area[0].at(k) * normal.rise * (1.0 / 12.0);
            if self.has_spread {
                dilation = dilation - self.spread[0].at(k) * normal.value;
            }
            return [self.times_area(normal, k), dilation];
        }
        let value = [u.value - self.translation[0], v.value - self.translation[1]];
        let velocity = [self.unturn(value), self.unturn([u.rise, v.rise])];
        let vectors = [self.area_at(k), self.spread_at(k)];
        let mut flux = volume_flux(vectors, velocity);
        let mut dilation = dilation(vectors, velocity);
        if self.sweep_rate != 0.0 {
            flux = flux - self.sweep[0].at(k) * self.sweep_rate;
            dilation = dilation - self.sweep[1].at(k) * self.sweep_rate;
        }
        if let Some(far) = self.far {
            dilation = dilation * far.at(k);
        }
        [flux, dilation]
    }

    /// The relative flux to second order, from the two cells beside each face.
    #[inline(always)]
    pub(crate) fn rough_flux<const N: usize>(
        &self,
        [u, v]: [Input<f64>; 2],
        k: usize,
    ) -> Lanes<f64, N> {
        if ALIGNED {
            let [low, high] = self.normal_part([u, v]).line(k - self.across, self.across);
            return (low + high) * 0.5 * self.area[0].at(k);
        }
        let [low_u, high_u] = u.line(k - self.across, self.across);
        let [low_v, high_v] = v.line(k - self.across, self.across);
        let relative = [
            (low_u + high_u) * 0.5 - self.translation[0],
            (low_v + high_v) * 0.5 - self.translation[1],
        ];
        let flux = dot(self.unturn(relative), self.area_at(k));
        match self.sweep_rate {
            0.0 => flux,
            rate => flux - self.sweep[0].at(k) * rate,
        }
    }

    /// The flux of the gradient of a field; zero on a side.
    #[inline(always)]
    pub(crate) fn gradient_flux<const N: usize>(
        &self,
        field: Input<f64>,
        k: usize,
    ) -> Lanes<f64, N> {
        let line = differences(self.line(field, k));
        let mut normal = self.conductance.at(k) * line.first - self.wide.at(k) * line.third;
        if self.has_spread {
            normal = normal - self.bend.at(k) * line.second;
        }
        match !ALIGNED && self.has_cross {
            true => normal + self.cross.at(k) * self.difference_along(field, k),
            false => normal,
        }
    }
}
