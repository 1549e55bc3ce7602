//! Corrects a block whose cells hardly couple, by two sweeps of Jacobi's method in one loop.
//!
//! That is the background's viscous system in most flows that are not slow. Unlike a multigrid
//! cycle, the loop runs along the rows as the residual's does, so it needs no copy by columns.

use super::correction::Adder;
use super::lines::WIDTH;
use crate::compute::{Buffer, Cells, Floats, Input, Lanes, Largest, Machine, Numbers, Vectors};
use crate::error::Result;
use crate::mesh::Side;
use crate::mesh::block::Block;
use crate::mesh::layout::Layout;
use crate::operators::cells::{CellMetrics, with_alignment};
use crate::overset::is_field;

/// Up to this viscous number of the thinnest cell, the sweeps leave about 2 % of the error at most.
const WEAK_DIFFUSION: f64 = 0.04;

/// The sweeps for `mass V x - diffusion L x + diagonal x`. Arrays are the block's own.
pub(super) struct Jacobi {
    /// One over each field cell's whole diagonal, and zero elsewhere.
    inverse: Buffer<f32>,
    /// The diffusion times the conductance of the faces across each axis.
    couplings: [Buffer<f32>; 2],
    /// On which sides the value is given.
    given: [bool; 4],
}

/// Where a side's value is `given`, the parabola at its face ties the first cell to the second by a third
/// more than their own face does. Yields both cells, and that third.
fn parabolas<'a>(
    layout: &'a Layout,
    given: [bool; 4],
    couplings: &'a [Buffer<f32>; 2],
) -> impl Iterator<Item = (usize, usize, f32)> + 'a {
    let sides = Side::ALL
        .into_iter()
        .filter(move |&side| given[side as usize]);
    sides.flat_map(move |side| {
        layout.edges[side as usize].iter().map(move |edge| {
            let (first, second) = (edge.at(0), edge.at(1));
            (
                first,
                second,
                couplings[side.axis()][first.max(second)] / 3.0,
            )
        })
    })
}

impl Jacobi {
    pub(super) fn new(layout: &Layout) -> Result<Self> {
        Ok(Self {
            inverse: Buffer::new(layout.len)?,
            couplings: Buffer::several(layout.len)?,
            given: [false; 4],
        })
    }

    /// Whether the cells couple weakly enough. Cut ones need not, since they may have little mass.
    pub(super) fn suits(block: &Block, [mass, diffusion]: [f64; 2]) -> bool {
        !block.is_cut() && diffusion < WEAK_DIFFUSION * mass * block.metrics.thinnest.powi(2)
    }

    /// Sets the operator. `diagonal` gives cells, each with a number to add to its diagonal.
    pub(super) fn set(
        &mut self,
        machine: &Machine,
        (block, roles): (&Block, &[u8]),
        [mass, diffusion]: [f64; 2],
        given: [bool; 4],
        diagonal: impl Iterator<Item = (usize, f64)>,
    ) {
        let (layout, roles, [i, j]) = (&block.layout, Input::new(roles), &mut self.couplings);
        with_alignment!(block, |ALIGNED| {
            let metrics = CellMetrics::<ALIGNED>::of(block);
            let [columns, rows] = layout.cells.map(|count| count + 1);
            Cells::new(machine, layout.index(0, 0), layout.stride, [columns, rows]).update(
                [&mut self.inverse, i, j],
                #[inline(always)]
                move |k, _| {
                    let own = metrics.volume(k) * mass + metrics.diagonal(k) * diffusion;
                    let ([west, _], [south, _]) =
                        (metrics.conductances(0, k), metrics.conductances(1, k));
                    [
                        is_field(roles, k).keep(Lanes::splat(1.0) / own.narrow()),
                        (west * diffusion).narrow(),
                        (south * diffusion).narrow(),
                    ]
                },
            )
        });
        self.given = given;
        let parabolas = parabolas(layout, given, &self.couplings).map(|(k, _, tie)| (k, tie));
        for (k, added) in diagonal.map(|(k, tie)| (k, tie as f32)).chain(parabolas) {
            self.inverse[k] /= 1.0 + self.inverse[k] * added;
        }
        layout.wrap(&mut self.inverse);
    }

    /// Adds the correction for `residual`. Returns the largest total correction.
    pub(super) fn correct(
        &self,
        machine: &Machine,
        layout: &Layout,
        residual: &mut [f32],
        adder: Adder,
    ) -> f64 {
        for (first, second, tie) in parabolas(layout, self.given, &self.couplings) {
            residual[first] += tie * (residual[second] * self.inverse[second]);
        }
        layout.wrap(residual);
        let (right, inverse) = (&*residual, &*self.inverse);
        let [along_i, along_j] = self.couplings.each_ref().map(|values| &**values);
        let (origin, up) = (layout.index(0, 0), layout.stride);
        let (chunks, largest) = (layout.cells[0].div_ceil(WIDTH), &Largest::default());
        machine.divide(
            layout.cells[1],
            layout.count(),
            adder,
            #[inline(always)]
            move |rows, mut adder| {
                let mut peak = Floats::zero();
                for k in rows.map(|row| origin + row * up) {
                    let sides = [k - 1, k + 1, k - up, k + up];
                    let row = |values, k| Numbers::<f32>::vectors::<WIDTH>(values, k, chunks);
                    let (own_right, own_inverse) = (row(right, k), row(inverse, k));
                    let rights = [
                        row(right, sides[0]),
                        row(right, sides[1]),
                        row(right, sides[2]),
                        row(right, sides[3]),
                    ];
                    let inverses = [
                        row(inverse, sides[0]),
                        row(inverse, sides[1]),
                        row(inverse, sides[2]),
                        row(inverse, sides[3]),
                    ];
                    let couplings = [
                        row(along_i, k),
                        row(along_i, k + 1),
                        row(along_j, k),
                        row(along_j, k + up),
                    ];
                    for n in 0..chunks {
                        let mut driven = own_right.vector(n);
                        for side in 0..4 {
                            driven = driven
                                + couplings[side].vector(n)
                                    * (rights[side].vector(n) * inverses[side].vector(n));
                        }
                        peak = peak.peak(adder.add(k + n * WIDTH, driven * own_inverse.vector(n)));
                    }
                }
                largest.include(peak.highest());
            },
        );
        // A longer step may use multigrid on this array, and that expects zero in the ghosts.
        (layout.links.iter()).for_each(|link| residual[link.ghost] = 0.0);
        largest.get()
    }
}
