//! The equations that multigrid is given for one block.

use super::lines::WIDTH;
use super::multigrid::Coefficients;
use crate::compute::{Floats, Lanes, Numbers};
use crate::mesh::block::Block;
use crate::mesh::layout::Layout;

/// The cell of a C-grid at a column and row of its folded form, and whether it is on the far half.
pub(super) fn unfold(layout: &Layout, column: usize, row: usize) -> (usize, bool) {
    let [ni, nj] = layout.cells;
    if row < nj {
        (layout.index(column, nj - 1 - row), false)
    } else {
        (layout.index(ni - 1 - column, row - nj), true)
    }
}

/// The five-point part of a block's operator.
#[derive(Clone, Copy)]
pub(super) struct Equations<'a> {
    conductance: [&'a [f64]; 2],
    volume: &'a [f64],
    /// What each equation is scaled by; zero off the field.
    weights: &'a [f32],
    /// What given boundary values and `Operator::diagonal` add to the diagonal.
    anchors: &'a [f32],
    up: usize,
    mass: f64,
    diffusion: f64,
}

impl<'a> Equations<'a> {
    pub(super) fn new(
        block: &'a Block,
        weights: &'a [f32],
        anchors: &'a [f32],
        mass: f64,
        diffusion: f64,
    ) -> Self {
        let layout = &block.layout;
        Self {
            conductance: block
                .metrics
                .faces
                .each_ref()
                .map(|faces| layout.own(&faces.conductance)),
            volume: layout.own(&block.metrics.volume),
            weights: layout.own(weights),
            anchors: layout.own(anchors),
            up: layout.stride,
            mass,
            diffusion,
        }
    }

    /// The same, with every array cut to one length, so that one check of an index serves for all.
    #[inline(always)]
    pub(super) fn trimmed(self) -> Self {
        let len = self.volume.len();
        Self {
            conductance: [&self.conductance[0][..len], &self.conductance[1][..len]],
            weights: &self.weights[..len],
            anchors: &self.anchors[..len],
            ..self
        }
    }

    /// West, east, south, north and excess of the `N` cells from `k` on.
    #[inline(always)]
    pub(super) fn at<const N: usize>(self, k: usize) -> [Lanes<f32, N>; 5] {
        let own = self.weights.load(k);
        let mut all = [Lanes::zero(); 5];
        all[4] = own * ((self.volume.load(k) * self.mass).narrow() + self.anchors.load(k));
        let faces = [
            (0, k, k - 1),
            (0, k + 1, k + 1),
            (1, k, k - self.up),
            (1, k + self.up, k + self.up),
        ];
        for (n, (axis, face, neighbour)) in faces.into_iter().enumerate() {
            let other = self.weights.load(neighbour);
            let coupling = own.is_positive().keep(
                (self.conductance[axis].load(face) * self.diffusion).narrow() * own.max(other),
            );
            all[n] = other.is_positive().keep(coupling);
            all[4] = all[4] + other.is_positive().select(Lanes::zero(), coupling);
        }
        all
    }

    pub(super) fn folded(self, layout: &Layout, chunk: usize, row: usize) -> Coefficients {
        let mut all = [Floats::zero(); 5];
        for lane in 0..WIDTH.min(layout.cells[0] / 2 - chunk * WIDTH) {
            let (k, far) = unfold(layout, chunk * WIDTH + lane, row);
            let cell = self.at::<1>(k);
            let order = if far {
                [1, 0, 2, 3, 4]
            } else {
                [0, 1, 3, 2, 4]
            };
            (0..5).for_each(|n| all[n].0[lane] = cell[order[n]].0[0]);
        }
        let [west, east, south, north, excess] = all;
        Coefficients {
            west,
            east,
            south,
            north,
            excess,
        }
    }
}
