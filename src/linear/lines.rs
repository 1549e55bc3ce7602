//! One colour of a multigrid level: every other column, and solves along those columns.
//!
//! Columns are stored in strips of sixteen, so that a solve streams through memory with one vector
//! a row. An equation reads `(west + east + south + north + excess) x = b + neighbours`, with all
//! coefficients at least zero; elimination then needs no subtraction, and single precision holds
//! however thin the cells are. A cell without coefficients has the solution zero.

use crate::compute::{Buffer, Floats, Mask, Out};
use crate::error::Result;

pub(super) const WIDTH: usize = 16;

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

    /// Reads, for the columns of `strip`, the column before (`-1`) or after (`1`), round the ends.
    #[inline(always)]
    pub(super) fn beside(&self, strip: usize, by: isize) -> Beside {
        let first = strip * WIDTH;
        let last = (first + WIDTH).min(self.columns) - 1;
        let (lane, column) = match by {
            -1 => (
                0,
                if first == 0 {
                    self.columns - 1
                } else {
                    first - 1
                },
            ),
            _ => (
                last - first,
                if last + 1 == self.columns {
                    0
                } else {
                    last + 1
                },
            ),
        };
        let lane = lane as i32;
        Beside {
            by,
            lane: Mask::from_fn(|n| n as i32 == lane),
            jump: self.cell(column, 0) as isize - self.index(strip, 0) as isize,
        }
    }
}

/// A strip shifted by one column; the lane that comes from another strip is fetched alone.
#[derive(Clone, Copy)]
pub(super) struct Beside {
    by: isize,
    lane: Mask<WIDTH>,
    jump: isize,
}

impl Beside {
    /// # Safety
    /// `k` must be a row of the strip, in an array of its shape that no thread is writing.
    #[inline(always)]
    pub(super) unsafe fn at(&self, values: Out<f32>, k: usize) -> Floats {
        unsafe {
            let stray = values.at::<1>(k.wrapping_add_signed(self.jump)).0[0];
            self.lane.select(
                Floats::splat(stray),
                values.at(k.wrapping_add_signed(self.by)),
            )
        }
    }
}

/// The arrays of a colour, owned or shared among threads.
#[derive(Clone, Copy)]
pub(super) struct Colour<A> {
    pub west: A,
    pub east: A,
    pub south: A,
    pub excess: A,
    /// The inverse pivots.
    inverse: A,
    /// With cyclic rows, one less the response of each row to a unit value in the last.
    slack: A,
    pub x: A,
    pub b: A,
}

impl Colour<Buffer<f32>> {
    pub(super) fn new(shape: &Shape) -> Result<Self> {
        let [west, east, south, excess, inverse, x, b] = Buffer::several(shape.len())?;
        let slack = Buffer::new(if shape.cyclic { shape.len() } else { 0 })?;
        Ok(Self {
            west,
            east,
            south,
            excess,
            inverse,
            slack,
            x,
            b,
        })
    }

    #[inline(always)]
    pub(super) fn share(&mut self) -> Colour<Out<'_, f32>> {
        Colour {
            west: Out::new(&mut self.west),
            east: Out::new(&mut self.east),
            south: Out::new(&mut self.south),
            excess: Out::new(&mut self.excess),
            inverse: Out::new(&mut self.inverse),
            slack: Out::new(&mut self.slack),
            x: Out::new(&mut self.x),
            b: Out::new(&mut self.b),
        }
    }
}

/// A zero pivot belongs to an unused cell, or pins the last cell of a singular system.
#[inline(always)]
fn reciprocal(pivot: Floats) -> Floats {
    (pivot - 1e-30)
        .is_positive()
        .keep(Floats::splat(1.0) / pivot)
}

/// # Safety
/// In every method `strip` must be one of `shape`, with which the colour was made, and no other
/// thread may be writing that strip or, where it is written, reading it.
impl Colour<Out<'_, f32>> {
    #[inline(always)]
    unsafe fn lateral(self, k: usize) -> Floats {
        unsafe { self.west.at(k) + self.east.at(k) + self.excess.at(k) }
    }

    /// Finds the pivots. Returns the largest part of any row's lateral sum that couples columns.
    #[inline(always)]
    pub(super) unsafe fn factor(self, shape: Shape, strip: usize) -> f64 {
        let (first, last) = (shape.index(strip, 0), shape.index(strip, shape.rows - 1));
        let (mut leak, mut coupling) = (Floats::splat(1.0), Floats::zero());
        unsafe {
            for k in (first..last + 1).step_by(WIDTH) {
                let lateral = self.lateral(k);
                let surplus = lateral + self.south.at(k) * leak;
                let inverse = reciprocal(surplus + self.south.at(k + WIDTH));
                self.inverse.put(k, inverse);
                leak = surplus * inverse;
                coupling = coupling.peak((self.west.at(k) + self.east.at(k)) * reciprocal(lateral));
            }
            if shape.cyclic {
                self.eliminate(
                    first,
                    last,
                    #[inline(always)]
                    |k| self.lateral(k),
                    self.slack,
                );
                let ends = self.south.at(last) * self.slack.at(last - WIDTH)
                    + self.south.at(first) * self.slack.at(first);
                self.inverse
                    .put(last, reciprocal(self.lateral(last) + ends));
            }
        }
        coupling.highest()
    }

    /// The tridiagonal solve on the rows from `first` up to `end`, with zero beyond both.
    #[inline(always)]
    unsafe fn eliminate(
        self,
        first: usize,
        end: usize,
        right: impl Fn(usize) -> Floats,
        out: Out<f32>,
    ) {
        let (mut value, mut k) = (Floats::zero(), first);
        unsafe {
            while k < end {
                let inverse = self.inverse.at(k);
                value = right(k) * inverse + (self.south.at(k) * inverse) * value;
                out.put(k, value);
                k += WIDTH;
            }
            k -= WIDTH;
            while k > first {
                k -= WIDTH;
                value = out.at(k) + (self.south.at(k + WIDTH) * self.inverse.at(k)) * value;
                out.put(k, value);
            }
        }
    }

    /// Solves the strip's columns for the right-hand side `right(k)`.
    #[inline(always)]
    pub(super) unsafe fn solve(
        self,
        shape: Shape,
        strip: usize,
        right: impl Fn(usize) -> Floats + Copy,
        out: Out<f32>,
    ) {
        let (first, last) = (shape.index(strip, 0), shape.index(strip, shape.rows - 1));
        unsafe {
            self.eliminate(
                first,
                if shape.cyclic { last } else { last + WIDTH },
                right,
                out,
            );
            if shape.cyclic {
                let ends = self.south.at(last) * out.at(last - WIDTH)
                    + self.south.at(first) * out.at(first);
                let value = (right(last) + ends) * self.inverse.at(last);
                out.put(last, value);
                for k in (first..last).step_by(WIDTH) {
                    out.put(k, out.at(k) + (value - self.slack.at(k) * value));
                }
            }
        }
    }
}
