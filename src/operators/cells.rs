//! What kernels read of a block's cells: their areas, and the conductances of their faces.

use crate::compute::{Input, Lanes};
use crate::mesh::block::Block;
use crate::mesh::metrics::{Coefficient, Products};

/// Evaluates `$body` with the constant `$aligned` telling whether a block is the background, which is
/// at rest and has its lines along x and y. It is compiled once for each answer.
macro_rules! with_alignment {
    ($block:expr, |$aligned:ident| $body:expr) => {
        if $block.is_background() {
            const $aligned: bool = true;
            $body
        } else {
            const $aligned: bool = false;
            $body
        }
    };
}
pub(crate) use with_alignment;

/// Unless `ALIGNED`, it serves any block, and any index.
#[derive(Clone, Copy)]
pub(crate) struct CellMetrics<'a, const ALIGNED: bool> {
    volume: Input<'a, f64>,
    conductance: [Input<'a, f64>; 2],
    products: Products<'a>,
    pub(super) up: usize,
}

impl<'a, const ALIGNED: bool> CellMetrics<'a, ALIGNED> {
    #[inline(always)]
    pub(crate) fn of(block: &'a Block) -> Self {
        let (layout, [i, j]) = (&block.layout, &block.metrics.faces);
        Self {
            volume: layout.read(&block.metrics.volume),
            conductance: [layout.read(&i.conductance), layout.read(&j.conductance)],
            products: block.separable.read(),
            up: layout.stride,
        }
    }

    #[inline(always)]
    pub(crate) fn volume<const N: usize>(&self, k: usize) -> Lanes<f64, N> {
        match ALIGNED {
            true => self.products.volume(k),
            false => self.volume.at(k),
        }
    }

    /// The conductances of the cells' low and high faces across `axis`.
    #[inline(always)]
    pub(crate) fn conductances<const N: usize>(&self, axis: usize, k: usize) -> [Lanes<f64, N>; 2] {
        self.on_faces(Coefficient::Conductance, self.conductance, axis, k)
    }

    /// The sum of the conductances of each cell's inner faces.
    #[inline(always)]
    pub(crate) fn diagonal<const N: usize>(&self, k: usize) -> Lanes<f64, N> {
        let ([west, east], [south, north]) = (self.conductances(0, k), self.conductances(1, k));
        (west + east) + (south + north)
    }

    /// A coefficient `of` the low and the high faces across `axis`, which the block has in these `arrays`.
    #[inline(always)]
    pub(super) fn on_faces<const N: usize>(
        &self,
        of: Coefficient,
        arrays: [Input<f64>; 2],
        axis: usize,
        k: usize,
    ) -> [Lanes<f64, N>; 2] {
        match ALIGNED {
            true => self.products.faces(of, axis, k),
            false => arrays[axis].line(k, [1, self.up][axis]),
        }
    }
}

/// `CellMetrics::diagonal` of one cell.
#[inline(always)]
pub(crate) fn diagonal(block: &Block, k: usize) -> f64 {
    let [i, j] = block.metrics.faces.each_ref().map(|f| &f.conductance);
    (i[k] + i[k + 1]) + (j[k] + j[k + block.layout.stride])
}
