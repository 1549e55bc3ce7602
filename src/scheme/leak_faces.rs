//! The enclosures of `conservation.rs`, and the faces through which each leaks.

use crate::flow::setup::{Boundary, Setup};
use crate::mesh::Side;
use crate::mesh::block::Block;
use crate::mesh::layout::Layout;
use crate::overset::{Composite, Enclosure, Enclosures};
use std::ops::Range;

/// Whether the background alone has open sides, so that outlines on it can tell the leaks apart.
fn has_outlines(setup: &Setup, composite: &Composite) -> Option<usize> {
    let is_duct_end = |(b, block, side): (usize, &Block, Side)| {
        let is_open = matches!(
            setup.side(b, side),
            Boundary::Inflow { .. } | Boundary::Outflow { .. }
        );
        let is_own = block.joined[side as usize].is_none();
        is_open && is_own && !block.is_background() && !block.layout.is_loop(side)
    };
    (composite.background).filter(|_| !composite.physical_sides().any(is_duct_end))
}

/// Finds the enclosures of the indexed `composite`.
pub(super) fn enclose(setup: &Setup, composite: &Composite, enclosures: &mut Enclosures) {
    match has_outlines(setup, composite) {
        Some(background) => enclosures.enclose_each(composite, background),
        None => enclosures.enclose_all(composite),
    }
}

/// A face whose flux counts in a leak, times its `factor` and the weight of its `cell`.
pub(crate) struct LeakFace {
    pub block: usize,
    pub axis: usize,
    /// The indices in the block of the face and of the cell inside.
    pub index: usize,
    pub cell: usize,
    pub factor: f64,
}

impl LeakFace {
    /// The face on one `side` of a `cell`, counted outwards.
    fn of((block, layout): (usize, &Layout), cell: usize, side: Side) -> Self {
        let axis = side.axis();
        let (index, factor) = match side.is_high() {
            true => (cell + layout.steps()[axis], 1.0),
            false => (cell, -1.0),
        };
        Self {
            block,
            axis,
            index,
            cell,
            factor,
        }
    }

    /// The physical sides on which the face ends, each with its number in `operators/quadrature.rs`.
    pub(crate) fn sides_beside(&self, block: &Block) -> impl Iterator<Item = (Side, usize)> {
        let (layout, cell) = (&block.layout, block.layout.position(self.cell));
        let sides = (block.physical_sides()).filter(|side| side.axis() != self.axis);
        let is_high = usize::from(self.index != self.cell);
        sides.filter_map(move |side| Some((side, layout.edge_of(side, cell)? + is_high)))
    }
}

/// Visits the faces of the enclosures with these `numbers`, each with its own. The walls of bodies that
/// may touch are left out.
#[inline(always)]
pub(crate) fn leak_faces(
    setup: &Setup,
    composite: &Composite,
    (enclosures, numbers): (&Enclosures, Range<usize>),
    mut visit: impl FnMut(usize, LeakFace),
) {
    let outlined = has_outlines(setup, composite);
    if let Some(b) = outlined {
        let layout = &composite.blocks[b].layout;
        for n in numbers.clone() {
            for side in Side::ALL {
                for cell in cells_along(layout, enclosures.list[n], side) {
                    visit(n, LeakFace::of((b, layout), cell, side));
                }
            }
        }
    }
    for (b, block, side) in composite.physical_sides() {
        let is_left_out = Some(b) == outlined || (block.may_touch() && block.is_body_wall(side));
        if is_left_out || !numbers.contains(&enclosures.of_block[b]) {
            continue;
        }
        for edge in &block.layout.edges[side as usize] {
            let face = LeakFace::of((b, &block.layout), edge.cell, side);
            visit(enclosures.of_block[b], face);
        }
    }
}

/// The background's cells along one side of an enclosure. One that goes all the way round a
/// periodic direction has no ends.
fn cells_along(layout: &Layout, enclosure: Enclosure, side: Side) -> impl Iterator<Item = usize> {
    let (axis, along) = (side.axis(), 1 - side.axis());
    let is_endless = layout.wraps[axis] && enclosure.counts[axis] == layout.cells[axis];
    let last = if side.is_high() {
        enclosure.counts[axis] - 1
    } else {
        0
    };
    let mut cell = [(enclosure.first[axis] + last) % layout.cells[axis]; 2];
    (0..if is_endless {
        0
    } else {
        enclosure.counts[along]
    })
        .map(move |n| {
            cell[along] = (enclosure.first[along] + n) % layout.cells[along];
            layout.index(cell[0], cell[1])
        })
}
