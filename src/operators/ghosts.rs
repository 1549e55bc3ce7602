//! Ghost cells, filled so that the interior formulas hold up to the boundary.

use crate::mesh::Side;
use crate::mesh::block::Block;
use crate::mesh::layout::Edge;
use crate::mesh::metrics::differences;
use crate::tracing::Real;

/// Fills the first ghost layer, which is all that the Laplacian reads.
pub(crate) fn extend(block: &Block, values: &mut [f64]) {
    block
        .physical_sides()
        .for_each(|side| block.layout.extrapolate(side, values));
    block.layout.wrap(values);
}

/// Fills both ghost layers. Only the boundary face itself reads the second, so that is chosen to
/// make the interpolated values there equal `value(face number, fields)`, with the `value` that
/// `on_side(side, fields)` gives.
pub(crate) fn close<const C: usize, F: Fn(usize, [&[f64]; C]) -> [f64; C]>(
    block: &Block,
    mut fields: [&mut [f64]; C],
    on_side: impl Fn(Side, [&[f64]; C]) -> F,
) {
    fields.iter_mut().for_each(|field| extend(block, field));
    for side in block.physical_sides() {
        let value = on_side(side, fields.each_ref().map(|field| &**field));
        for (m, edge) in block.layout.edges[side as usize].iter().enumerate() {
            let faces = value(m, fields.each_ref().map(|field| &**field));
            for (field, face) in fields.iter_mut().zip(faces) {
                field[edge.at(-2)] = second_ghost(edge, field, face);
            }
        }
    }
}

/// The second ghost that gives a boundary face the value `face`.
#[inline(always)]
pub(crate) fn second_ghost<T: Real>(edge: &Edge, field: &[T], face: T) -> T {
    let [ghost, first, second] = [-1, 0, 1].map(|depth| field[edge.at(depth)] - face);
    face + ((ghost + first) * 7.0 - second)
}

/// The value that `close` gave a boundary face.
pub(crate) fn face_value<T: Real>(edge: &Edge, field: &[T]) -> T {
    differences([-2, -1, 0, 1].map(|depth| field[edge.at(depth)])).on_face
}

/// The value at a boundary face of a field whose normal slope vanishes there.
#[inline(always)]
pub(crate) fn level<T: Real>([first, second, _]: [T; 3]) -> T {
    first + (first - second) / 8.0
}
