//! What motion needs to know of a block's set-up.

use crate::mesh::{Grid, Point, Rigid, Side};

/// The parts of a block's set-up that decide how it moves.
#[derive(Clone, Copy)]
pub(crate) struct BlockView<'a> {
    /// The block as it was added.
    pub grid: &'a Grid,
    /// The point of `grid` that poses refer to.
    pub pivot: Point,
    /// The block that this one follows, and whether it turns with it.
    pub leader: Option<(usize, bool)>,
    pub initial_rigid: Option<Rigid>,
    /// Whether each side is part of the block's wall.
    pub walls: [bool; 4],
}

/// A block's set-up, as far as motion is concerned.
pub(crate) trait Movable {
    fn view(&self) -> BlockView<'_>;
}

impl<'a> BlockView<'a> {
    pub(crate) fn wall_sides(self) -> impl Iterator<Item = Side> + Clone + 'a {
        Side::ALL
            .into_iter()
            .filter(move |&side| self.walls[side as usize])
    }

    /// The wall's vertices as indices into the grid's, each closed side without its repeated one.
    pub(crate) fn wall_vertices(self) -> impl Iterator<Item = usize> + Clone + 'a {
        self.wall_sides().flat_map(move |side| {
            let (vertices, closed) = self.grid.side_vertices(side);
            let count = vertices.len() - usize::from(closed);
            vertices.take(count)
        })
    }
}
