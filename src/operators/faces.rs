//! The reconstruction of a field at the faces, from the four cells along the grid line.
//! `mesh/metrics/curves.rs` has the formulas.

use crate::compute::{Bundle, Input, Lanes};
use crate::mesh::block::Block;
use crate::mesh::metrics::{Coefficient, Products, differences, dilation, volume_flux};
use crate::mesh::point::dot;

type Vector<const N: usize> = [Lanes<f64, N>; 2];

/// All faces of a block. If they are `ALIGNED`, it is the background: it is at rest, and its lines run
/// along x and y.
#[derive(Clone, Copy)]
pub(crate) struct BlockFaces<'a, const ALIGNED: bool> {
    /// For each axis, the arrays of `Faces` in their order.
    arrays: [Bundle<'a, f64, 11>; 2],
    far: [Option<Input<'a, f64>>; 2],
    products: Products<'a>,
    has_spread: [bool; 2],
    has_cross: bool,
    has_skew: [bool; 2],
    up: usize,
    turn: [f64; 2],
    translation: [f64; 2],
    sweep_rate: f64,
}

/// The coefficients of those across one axis. Those that vanish on the block are not read.
#[derive(Clone, Copy)]
pub(crate) struct Faces<'a, const ALIGNED: bool> {
    /// The area vector in the block's own frame.
    pub area: [Input<'a, f64>; 2],
    conductance: Input<'a, f64>,
    sweep: [Input<'a, f64>; 2],
    bend: Input<'a, f64>,
    wide: Input<'a, f64>,
    spread: [Input<'a, f64>; 2],
    cross: Input<'a, f64>,
    skew: Input<'a, f64>,
    far: Option<Input<'a, f64>>,
    /// What is read in place of those arrays, if aligned.
    products: Products<'a>,
    has_spread: bool,
    has_cross: bool,
    has_skew: bool,
    axis: usize,
    /// The steps of the index across a face and along it.
    pub across: usize,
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

impl<'a, const ALIGNED: bool> BlockFaces<'a, ALIGNED> {
    #[inline(always)]
    pub(crate) fn of(block: &'a Block) -> Self {
        let (layout, both, frame) = (&block.layout, block.metrics.faces.each_ref(), &block.frame);
        let arrays = both.map(|faces| {
            let arrays = [
                &faces.area[0],
                &faces.area[1],
                &faces.conductance,
                &faces.sweep[0],
                &faces.sweep[1],
                &faces.bend,
                &faces.wide,
                &faces.spread[0],
                &faces.spread[1],
                &faces.cross,
                &faces.skew,
            ];
            Bundle::new(arrays.map(|values| layout.read(values)))
        });
        Self {
            arrays,
            far: both.map(|faces| faces.far.as_ref().map(|far| layout.read(far))),
            products: block.separable.read(),
            has_spread: both.map(|faces| faces.has_spread),
            has_cross: !block.metrics.orthogonal,
            has_skew: both.map(|faces| faces.has_skew),
            up: layout.stride,
            turn: frame.cos_sin(),
            translation: frame.velocity_at(frame.place([0.0; 2])),
            sweep_rate: block.sweep_rate(),
        }
    }

    /// Call this within a kernel, where the compiler knows the `axis`, and so the step along a row.
    #[inline(always)]
    pub(crate) fn across(&self, axis: usize) -> Faces<'a, ALIGNED> {
        let (arrays, steps) = (&self.arrays[axis], [1, self.up]);
        Faces {
            area: [arrays.get(0), arrays.get(1)],
            conductance: arrays.get(2),
            sweep: [arrays.get(3), arrays.get(4)],
            bend: arrays.get(5),
            wide: arrays.get(6),
            spread: [arrays.get(7), arrays.get(8)],
            cross: arrays.get(9),
            skew: arrays.get(10),
            far: self.far[axis],
            products: self.products,
            has_spread: self.has_spread[axis],
            has_cross: self.has_cross,
            has_skew: self.has_skew[axis],
            axis,
            across: steps[axis],
            along: steps[1 - axis],
            turn: self.turn,
            translation: self.translation,
            sweep_rate: self.sweep_rate,
        }
    }
}

impl<const ALIGNED: bool> Faces<'_, ALIGNED> {
    /// A coefficient `of` aligned faces.
    #[inline(always)]
    fn product<const N: usize>(&self, of: Coefficient, k: usize) -> Lanes<f64, N> {
        self.products.faces(of, self.axis, k)[0]
    }

    /// The same of any faces, whose block has it in this `array`.
    #[inline(always)]
    fn read<const N: usize>(&self, of: Coefficient, array: Input<f64>, k: usize) -> Lanes<f64, N> {
        match ALIGNED {
            true => self.product(of, k),
            false => array.at(k),
        }
    }

    #[inline(always)]
    pub(crate) fn conductance<const N: usize>(&self, k: usize) -> Lanes<f64, N> {
        self.read(Coefficient::Conductance, self.conductance, k)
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
            true => self.product(Coefficient::Area, k) * self.product(Coefficient::Area, k),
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
        let product = self.product(Coefficient::Area, k) * field.value;
        match self.has_spread {
            true => product + self.product(Coefficient::Spread, k) * field.rise,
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
            let mut dilation = self.product(Coefficient::Area, k) * normal.rise * (1.0 / 12.0);
            if self.has_spread {
                dilation = dilation - self.product(Coefficient::Spread, k) * normal.value;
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
            return (low + high) * 0.5 * self.product(Coefficient::Area, k);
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
        let wide = self.read(Coefficient::Wide, self.wide, k);
        let mut normal = self.conductance(k) * line.first - wide * line.third;
        if self.has_spread {
            normal = normal - self.read(Coefficient::Bend, self.bend, k) * line.second;
        }
        match !ALIGNED && self.has_cross {
            true => normal + self.cross.at(k) * self.difference_along(field, k),
            false => normal,
        }
    }
}
