//! The weights of a window of donors, as the receptor and the donors move.

use super::TracedBlocks;
use crate::mesh::point::{cross, plain, sub};
use crate::overset::receptors::Donor;
use crate::overset::stencil::{Patch, Stencil, evaluate, lagrange, rise, weights_on_line};
use crate::tracing::{Real, Traced};

/// The polynomial with these `weights` through `value(index among all blocks)` in the window.
pub(super) fn apply<'t>(
    stencil: &Stencil,
    weights: [[Traced<'t>; 3]; 2],
    value: impl Fn(usize) -> Traced<'t>,
) -> Traced<'t> {
    let (cells, [across, up]) = (stencil.cells(), weights.map(|w| w.map(Real::value)));
    let mut terms = [(0.0, Traced::default()); 22];
    for (term, index) in terms.iter_mut().zip(cells) {
        term.1 = value(index);
    }
    let along = |weights, values: [f64; 4]| values[1] + rise(weights, values);
    let at = |i: usize, j: usize| terms[4 * j + i].1.value();
    let columns = [0, 1, 2, 3].map(|i| along(up, [0, 1, 2, 3].map(|j| at(i, j))));
    let rows = [0, 1, 2, 3].map(|j| along(across, [0, 1, 2, 3].map(|i| at(i, j))));
    // It is linear in each value and in each weight, so a unit of that gives its slope.
    let shares = [across, up].map(|weights| [0, 1, 2, 3].map(|n| along(weights, unit(n))));
    for (n, term) in terms[..16].iter_mut().enumerate() {
        term.0 = shares[0][n % 4] * shares[1][n / 4];
    }
    for (n, term) in terms[16..].iter_mut().enumerate() {
        *term = (
            rise(unit(n % 3), [columns, rows][n / 3]),
            weights[n / 3][n % 3],
        );
    }
    Traced::weighted(terms).with_value(along(across, columns))
}

fn unit<const N: usize>(n: usize) -> [f64; N] {
    std::array::from_fn(|m| f64::from(m == n))
}

/// The weights of a donor's stencil along each axis.
pub(super) fn weights<'t>(blocks: TracedBlocks<'_, 't>, donor: &Donor) -> [[Traced<'t>; 3]; 2] {
    let (stencil, (own, cell)) = (&donor.stencil, donor.receptor);
    let (own, other) = (
        &blocks.metrics[own as usize],
        &blocks.metrics[donor.block as usize],
    );
    let constant = stencil.weights.map(|weights| weights.map(Traced::from));
    if !own.varies() && !other.varies() {
        return constant;
    }
    let (cells, centre) = (stencil.cells(), |index| blocks.centre(donor.block, index));
    let origin = plain(centre(cells[5]));
    let point = blocks.image(own.centre(cell as usize), origin);
    if other.block.is_background() {
        return [0, 1].map(|d| {
            let (nodes, x) = (stencil.nodes_on_line(other.block, d), point[d] - origin[d]);
            blocks
                .tape
                .condensed(|| weights_on_line(stencil.width, nodes, x))
        });
    }
    // The point's place in the window solves an equation, and one Newton step gives its derivatives.
    let [along, up] = {
        let slopes = [0, 1].map(|d| {
            let node = |i: usize, j: usize| centre(cells[4 * j + i])[d].value() - origin[d];
            let patch: Patch = std::array::from_fn(|j| std::array::from_fn(|i| node(i, j)));
            evaluate(stencil.width, &patch, stencil.at)
        });
        [1, 2].map(|axis| slopes.map(|slopes| Traced::from(slopes[axis])))
    };
    let step = blocks.tape.condensed(|| {
        let reached = [0, 1].map(|d| apply(stencil, constant, |index| centre(index)[d]));
        let (miss, area) = (sub(point, reached), cross(along, up));
        [cross(miss, up) / area, cross(along, miss) / area]
    });
    [0, 1].map(|d| {
        let [values, slopes] = lagrange(stencil.width, stencil.at[d]);
        [0, 1, 2].map(|n| step[d].mapped(values[n], slopes[n]))
    })
}
