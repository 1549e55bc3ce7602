//! One colour of a multigrid level: every other column, and solves along those columns.
//!
//! Columns are stored in strips of sixteen, so that a solve streams through memory with one vector
//! a row. An equation reads `(west + east + south + north + excess) x = b + neighbours`, with all
//! coefficients at least zero; elimination then needs no subtraction, and single precision holds
//! however thin the cells are. A cell without coefficients has the solution zero.

use crate::compute::{Buffer, Floats, Mask, Numbers, Part, Vectors};
use crate::error::Result;

pub(super) const WIDTH: usize = 16;

/// The rows of one strip.
type Strip = [[f32; WIDTH]];

/// The size of a colour.
#[derive(Clone, Copy)]
pub(super) struct Shape {
    pub columns: usize,
    pub rows: usize,
    /// Whether the last row is joined to the first.
    pub cyclic: bool,
}

impl Shape {
    #[inline(always)]
    pub(super) fn strips(&self) -> usize {
        self.columns.div_ceil(WIDTH)
    }

    /// Strips have one more row, for the north coefficients of the last.
    #[inline(always)]
    pub(super) fn index(&self, strip: usize, row: usize) -> usize {
        WIDTH * (1 + strip * (self.rows + 1) + row)
    }

    pub(super) fn len(&self) -> usize {
        self.index(self.strips(), 1)
    }

    /// The index of one cell.
    #[inline(always)]
    pub(super) fn cell(&self, column: usize, row: usize) -> usize {
        self.index(column / WIDTH, row) + column % WIDTH
    }

    /// One strip of an array of this shape.
    #[inline(always)]
    pub(super) fn strip<'a>(&self, values: &'a [f32], strip: usize) -> &'a Strip {
        values.vectors(self.index(strip, 0), self.rows)
    }

    /// An array of this shape, for a kernel whose tasks each write some strips.
    #[inline(always)]
    pub(super) fn by_strips<'a>(&self, values: &'a mut [f32]) -> Part<'a, f32> {
        Part::new(values, self.index(0, 0), WIDTH * (self.rows + 1))
    }

    #[inline(always)]
    pub(super) fn strip_mut<'a>(&self, part: &'a mut Part<f32>, strip: usize) -> &'a mut Strip {
        part.vectors(self.index(strip, 0), self.rows)
    }

    /// Reads, for the columns of `strip`, the column before (`-1`) or after (`1`), round the ends.
    #[inline(always)]
    pub(super) fn beside<'a>(&self, values: &'a [f32], strip: usize, by: isize) -> Beside<'a> {
        let first = strip * WIDTH;
        let last = (first + WIDTH).min(self.columns) - 1;
        let (lane, column) = match by {
            -1 if first == 0 => (0, self.columns - 1),
            -1 => (0, first - 1),
            _ if last + 1 == self.columns => (last - first, 0),
            _ => (last - first, last + 1),
        };
        let lane = lane as i32;
        Beside {
            shifted: values.vectors(self.index(strip, 0).wrapping_add_signed(by), self.rows),
            lane: Mask::which(|n| n as i32 == lane),
            other: self.strip(values, column / WIDTH),
            column,
        }
    }
}

/// A strip shifted by one column. One `lane` comes from `column`, which lies in the `other` strip.
#[derive(Clone, Copy)]
pub(super) struct Beside<'a> {
    shifted: &'a Strip,
    lane: Mask<WIDTH>,
    other: &'a Strip,
    column: usize,
}

impl Beside<'_> {
    #[inline(always)]
    pub(super) fn vector(&self, row: usize) -> Floats {
        let stray = Floats::splat(self.other[row][self.column % WIDTH]);
        self.lane.select(stray, self.shifted.vector(row))
    }
}

/// The equations of a colour. A cell's north coefficient is the south one of the cell above.
pub(super) struct Matrix {
    pub west: Buffer<f32>,
    pub east: Buffer<f32>,
    pub south: Buffer<f32>,
    pub excess: Buffer<f32>,
}

/// The factorisation of a colour's columns.
pub(super) struct Factors {
    /// The inverse pivots.
    inverse: Buffer<f32>,
    /// With cyclic rows, one less the response of each row to a unit value in the last.
    slack: Buffer<f32>,
}

pub(super) struct Colour {
    pub matrix: Matrix,
    pub factors: Factors,
    pub x: Buffer<f32>,
    pub b: Buffer<f32>,
}

impl Colour {
    pub(super) fn new(shape: &Shape) -> Result<Self> {
        let [west, east, south, excess, inverse, x, b] = Buffer::several(shape.len())?;
        let slack = Buffer::new(if shape.cyclic { shape.len() } else { WIDTH })?;
        Ok(Self {
            matrix: Matrix {
                west,
                east,
                south,
                excess,
            },
            factors: Factors { inverse, slack },
            x,
            b,
        })
    }
}

/// A zero pivot belongs to an unused cell, or pins the last cell of a singular system.
#[inline(always)]
fn reciprocal(pivot: Floats) -> Floats {
    (pivot - 1e-30)
        .is_positive()
        .keep(Floats::splat(1.0) / pivot)
}

impl Matrix {
    /// The south and the north coefficients of a strip.
    #[inline(always)]
    fn vertical(&self, shape: Shape, strip: usize) -> [&Strip; 2] {
        [
            shape.strip(&self.south, strip),
            self.south.vectors(shape.index(strip, 1), shape.rows),
        ]
    }

    /// Factorises one strip into a part of `Factors::by_strips`. Returns the largest share of any
    /// row's `west + east + excess` that couples columns.
    #[inline(always)]
    pub(super) fn factorise(
        &self,
        shape: Shape,
        strip: usize,
        [inverse, slack]: &mut [Part<f32>; 2],
    ) -> f64 {
        let (west, east) = (
            shape.strip(&self.west, strip),
            shape.strip(&self.east, strip),
        );
        let (excess, [south, north]) = (
            shape.strip(&self.excess, strip),
            self.vertical(shape, strip),
        );
        let inverse = shape.strip_mut(inverse, strip);
        let lateral = inlined(
            #[inline(always)]
            |row| west.vector(row) + east.vector(row) + excess.vector(row),
        );
        let (mut leak, mut coupling) = (Floats::splat(1.0), Floats::zero());
        for row in 0..shape.rows {
            let (sideways, lateral) = (west.vector(row) + east.vector(row), lateral(row));
            let surplus = lateral + south.vector(row) * leak;
            let inverse_pivot = reciprocal(surplus + north.vector(row));
            inverse.set_vector(row, inverse_pivot);
            leak = surplus * inverse_pivot;
            coupling = coupling.peak(sideways * reciprocal(lateral));
        }
        if shape.cyclic {
            let (slack, last) = (shape.strip_mut(slack, strip), shape.rows - 1);
            eliminate([south, north], inverse, lateral, &mut slack[..last]);
            let ends =
                south.vector(last) * slack.vector(last - 1) + south.vector(0) * slack.vector(0);
            inverse.set_vector(last, reciprocal(lateral(last) + ends));
        }
        coupling.highest()
    }

    /// Solves the columns of one strip for the right-hand side `right(row)`.
    #[inline(always)]
    pub(super) fn solve(
        &self,
        factors: &Factors,
        shape: Shape,
        strip: usize,
        right: impl Fn(usize) -> Floats + Copy,
        x: &mut Part<f32>,
    ) {
        let ([south, north], x) = (self.vertical(shape, strip), shape.strip_mut(x, strip));
        let inverse = shape.strip(&factors.inverse, strip);
        let open = shape.rows - usize::from(shape.cyclic);
        eliminate([south, north], inverse, right, &mut x[..open]);
        if shape.cyclic {
            let (slack, last) = (shape.strip(&factors.slack, strip), open);
            let ends = south.vector(last) * x.vector(last - 1) + south.vector(0) * x.vector(0);
            let value = (right(last) + ends) * inverse.vector(last);
            x.set_vector(last, value);
            for row in 0..last {
                x.set_vector(row, x.vector(row) + (value - slack.vector(row) * value));
            }
        }
    }
}

impl Factors {
    pub(super) fn by_strips(&mut self, shape: Shape) -> [Part<'_, f32>; 2] {
        [
            shape.by_strips(&mut self.inverse),
            shape.by_strips(&mut self.slack),
        ]
    }
}

/// Gives a closure a place where it may carry an attribute.
#[inline(always)]
fn inlined<R, F: Fn(usize) -> R>(closure: F) -> F {
    closure
}

/// The tridiagonal solve on the rows of `x`, with zero beyond both ends.
///
/// Each sweep takes two rows at a time, and the second does not wait for the first. That halves the
/// chain of operations that bounds its speed.
#[inline(always)]
fn eliminate(
    [south, north]: [&Strip; 2],
    inverse: &Strip,
    right: impl Fn(usize) -> Floats,
    x: &mut Strip,
) {
    let rows = x.len();
    let (south, north, inverse) = (&south[..rows], &north[..rows], &inverse[..rows]);
    let forward = inlined(
        #[inline(always)]
        |row| {
            [
                right(row) * inverse.vector(row),
                south.vector(row) * inverse.vector(row),
            ]
        },
    );
    let mut value = Floats::zero();
    for row in (0..rows / 2).map(|pair| 2 * pair) {
        let first;
        [first, value] = two_steps(value, forward(row), forward(row + 1));
        x.set_vector(row, first);
        x.set_vector(row + 1, value);
    }
    if rows % 2 == 1 {
        let [own, part] = forward(rows - 1);
        value = own + part * value;
        x.set_vector(rows - 1, value);
    } else {
        value = Floats::zero();
    }
    let part = inlined(
        #[inline(always)]
        |row| north.vector(row) * inverse.vector(row),
    );
    for row in (0..rows / 2).rev().map(|pair| 2 * pair) {
        let first;
        [first, value] = two_steps(
            value,
            [x.vector(row + 1), part(row + 1)],
            [x.vector(row), part(row)],
        );
        x.set_vector(row + 1, first);
        x.set_vector(row, value);
    }
}

/// The next two values of a sweep, each of which is a term of its own plus a part of the last.
#[inline(always)]
fn two_steps(
    last: Floats,
    [own, part]: [Floats; 2],
    [next, next_part]: [Floats; 2],
) -> [Floats; 2] {
    [
        own + part * last,
        (next + next_part * own) + (next_part * part) * last,
    ]
}
