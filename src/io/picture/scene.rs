//! What there is to draw. Values come block by block, and within a block with `i` fastest.

use crate::io::view::BlockView;
use crate::mesh::{Point, Side};

/// One picture.
pub(crate) struct Scene {
    pub time: f64,
    pub parts: Vec<Part>,
    /// The corners of the background, if there is one.
    pub background: Option<[Point; 2]>,
    pub subject: Subject,
    pub streamlines: Option<Streamlines>,
    pub grids: bool,
    /// The corners of the view, if that is not the whole domain.
    pub window: Option<[Point; 2]>,
    /// The width in pixels.
    pub width: usize,
}

/// A block and its walls.
pub(crate) struct Part {
    pub view: BlockView,
    /// The wall's vertices if it is a closed curve, and otherwise none.
    pub closed_wall: Vec<Point>,
    pub wall_sides: Vec<Side>,
    /// Whether the block makes the domain periodic along x, and along y.
    pub periodic: [bool; 2],
}

/// What the colours show.
pub(crate) enum Subject {
    Field {
        scalar: Scalar,
        values: Vec<Vec<f64>>,
        /// The ends of the colour bar, if they are not fitted to the values.
        range: Option<[f64; 2]>,
    },
    Roles {
        orphans: Vec<Point>,
    },
}

/// How a field is named and coloured.
#[derive(Clone, Copy)]
pub(crate) struct Scalar {
    pub name: &'static str,
    pub colours: Colours,
    /// The share of the pixels that may lie beyond each end of a fitted range.
    pub saturated: f64,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Colours {
    /// Two hues either side of zero.
    Signed,
    /// From dark to light.
    Rising,
    /// As `Rising`, for values that are never negative.
    Magnitude,
}

/// The velocity, and how many lines cross the picture's height.
pub(crate) struct Streamlines {
    pub count: usize,
    pub u: Vec<Vec<f64>>,
    pub v: Vec<Vec<f64>>,
}
