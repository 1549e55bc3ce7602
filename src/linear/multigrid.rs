//! Multigrid for a five-point operator on a rectangle of cells, of any size and anisotropy.
//!
//! Each level drops every other column, after the manner of cyclic reduction, and smooths by
//! solving whole columns in zebra order. The coarse operator comes from the response of the dropped
//! columns to their neighbours (Schaffer, SIAM J. Sci. Comput. 20, 1998), so holes, stretching and
//! boundary conditions need no further care.

use super::lines::{Colour, Factors, Matrix, Shape, WIDTH};
use crate::compute::{
    Buffer, Floats, Largest, Machine, Mask, Numbers, Part, Split, Vectors, fetch_ahead,
};
use crate::error::Result;
use std::ops::Range;

/// Columns coupled more weakly than this need no coarser level: smoothing alone gains two digits.
const WEAK_COUPLING: f64 = 0.15;
const KEPT: usize = 0;
const DROPPED: usize = 1;

/// The equations of sixteen cells of a row.
pub(super) struct Coefficients {
    pub west: Floats,
    pub east: Floats,
    pub south: Floats,
    pub north: Floats,
    pub excess: Floats,
}

struct Level {
    columns: usize,
    shape: Shape,
    /// The even columns, which the next level keeps, and the odd ones.
    colours: [Colour; 2],
}

pub(super) struct Multigrid {
    levels: Vec<Level>,
    /// The levels in use.
    depth: usize,
    /// Whether the last column is joined to the first.
    wraps: bool,
    responses: [Buffer<f32>; 3],
}

/// Where sixteen columns of a row lie in each colour: they are half of a strip.
#[inline(always)]
fn half_strip(shape: Shape, chunk: usize, row: usize) -> usize {
    shape.index(chunk / 2, row) + WIDTH / 2 * (chunk % 2)
}

/// One array of a level, read as rows of whole columns, in chunks of sixteen.
#[derive(Clone, Copy)]
pub(super) struct Rows<'a> {
    shape: Shape,
    colours: [&'a [f32]; 2],
}

impl Rows<'_> {
    #[inline(always)]
    pub(super) fn load(self, chunk: usize, row: usize) -> Floats {
        let k = half_strip(self.shape, chunk, row);
        // A walk along a row meets far more strips than the processor follows by itself.
        for colour in self.colours {
            fetch_ahead(colour.as_ptr().wrapping_add(k));
        }
        let (even, odd) = (
            self.colours[KEPT].load::<8>(k),
            self.colours[DROPPED].load::<8>(k),
        );
        Floats::from_fn(|n| {
            if n % 2 == 0 {
                even.0[n / 2]
            } else {
                odd.0[n / 2]
            }
        })
    }
}

/// As `Rows`, for writing. It is divided by strips, which are two chunks each.
struct RowsMut<'a> {
    shape: Shape,
    colours: [Part<'a, f32>; 2],
}

impl<'a> RowsMut<'a> {
    fn new(shape: Shape, colours: [&'a mut Buffer<f32>; 2]) -> Self {
        Self {
            shape,
            colours: colours.map(|values| shape.by_strips(values)),
        }
    }

    #[inline(always)]
    fn store(&mut self, chunk: usize, row: usize, values: Floats) {
        let (k, [even, odd]) = (half_strip(self.shape, chunk, row), values.unzip());
        self.colours[KEPT].fetch_ahead(k);
        self.colours[DROPPED].fetch_ahead(k);
        self.colours[KEPT].store(k, even);
        self.colours[DROPPED].store(k, odd);
    }
}

impl Split for RowsMut<'_> {
    fn split(self, strips: usize) -> (Self, Self) {
        let (shape, (low, high)) = (self.shape, self.colours.split(strips));
        (
            Self {
                shape,
                colours: low,
            },
            Self {
                shape,
                colours: high,
            },
        )
    }
}

/// The chunks that make up `strips` of a level with this many columns.
#[inline(always)]
fn chunks_of(strips: Range<usize>, columns: usize) -> Range<usize> {
    2 * strips.start..columns.div_ceil(WIDTH).min(2 * strips.end)
}

/// Calls `kernel` for each strip of `shape`, with a part of `outputs` that holds the strip.
#[inline(always)]
fn each_strip<P: Split>(
    machine: &Machine,
    shape: Shape,
    outputs: P,
    kernel: impl Fn(usize, &mut P) + Sync + Copy,
) {
    machine.divide(
        shape.strips(),
        2 * shape.columns * shape.rows,
        outputs,
        #[inline(always)]
        move |strips, mut part| {
            for strip in strips {
                kernel(strip, &mut part);
            }
        },
    );
}

/// The right-hand side of a strip of `colour`, with the values `other` of the other colour moved
/// over to it.
#[inline(always)]
fn driven<'a>(
    shape: Shape,
    strip: usize,
    colour: usize,
    matrix: &'a Matrix,
    b: &'a [f32],
    other: &'a [f32],
) -> impl Fn(usize) -> Floats + Copy + 'a {
    let (near, far, by) = match colour {
        KEPT => (&matrix.east, &matrix.west, -1),
        _ => (&matrix.west, &matrix.east, 1),
    };
    let (b, near, far) = (
        shape.strip(b, strip),
        shape.strip(near, strip),
        shape.strip(far, strip),
    );
    let (level, beside) = (shape.strip(other, strip), shape.beside(other, strip, by));
    #[inline(always)]
    move |row| {
        b.vector(row)
            + (near.vector(row) * level.vector(row) + far.vector(row) * beside.vector(row))
    }
}

impl Level {
    /// The west, east, south and excess coefficients.
    fn matrix_rows(&mut self) -> [RowsMut<'_>; 4] {
        let [kept, dropped] = self.colours.each_mut().map(|colour| &mut colour.matrix);
        [
            [&mut kept.west, &mut dropped.west],
            [&mut kept.east, &mut dropped.east],
            [&mut kept.south, &mut dropped.south],
            [&mut kept.excess, &mut dropped.excess],
        ]
        .map(|colours| RowsMut::new(self.shape, colours))
    }

    fn right_side(&mut self) -> RowsMut<'_> {
        RowsMut::new(
            self.shape,
            self.colours.each_mut().map(|colour| &mut colour.b),
        )
    }

    fn solution(&self) -> Rows<'_> {
        Rows {
            shape: self.shape,
            colours: self.colours.each_ref().map(|colour| &*colour.x),
        }
    }

    /// Factorises both colours. Returns how strongly the columns are coupled, from 0 to 1.
    fn factorise(&mut self, machine: &Machine) -> f64 {
        let (shape, coupling) = (self.shape, &Largest::default());
        for Colour {
            matrix, factors, ..
        } in &mut self.colours
        {
            let matrix = &*matrix;
            each_strip(
                machine,
                shape,
                factors.by_strips(shape),
                #[inline(always)]
                move |strip, factors| coupling.include(matrix.factorise(shape, strip, factors)),
            );
        }
        coupling.get()
    }

    /// Solves the columns of one colour, with the other held fixed.
    fn relax(&mut self, machine: &Machine, colour: usize) {
        let (shape, [kept, dropped]) = (self.shape, &mut self.colours);
        let (own, other) = if colour == KEPT {
            (kept, &*dropped.x)
        } else {
            (dropped, &*kept.x)
        };
        let (matrix, factors, b) = (&own.matrix, &own.factors, &*own.b);
        each_strip(
            machine,
            shape,
            shape.by_strips(&mut own.x),
            #[inline(always)]
            move |strip, x| {
                let right = driven(shape, strip, colour, matrix, b, other);
                matrix.solve(factors, shape, strip, right, x);
            },
        );
    }

    /// Solves the columns of one colour while the other is zero.
    fn relax_alone(&mut self, machine: &Machine, colour: usize) {
        let Colour {
            matrix,
            factors,
            x,
            b,
        } = &mut self.colours[colour];
        solve_columns(machine, self.shape, (matrix, factors), [(b, x)]);
    }

    /// Gives `coarse` the residual of the kept columns, which are still zero.
    fn restrict(&self, machine: &Machine, coarse: &mut Level) {
        let (shape, [kept, dropped]) = (self.shape, &self.colours);
        machine.divide(
            coarse.shape.strips(),
            2 * shape.columns * shape.rows,
            coarse.right_side(),
            #[inline(always)]
            move |strips, mut right| {
                // Each strip of this level is one chunk of the next.
                for strip in chunks_of(strips, shape.columns) {
                    let residual = driven(shape, strip, KEPT, &kept.matrix, &kept.b, &dropped.x);
                    for row in 0..shape.rows {
                        right.store(strip, row, residual(row));
                    }
                }
            },
        );
    }

    /// Takes the kept columns from the solution of `coarse`.
    fn prolong(&mut self, machine: &Machine, coarse: &Level) {
        let (shape, solution) = (self.shape, coarse.solution());
        each_strip(
            machine,
            shape,
            shape.by_strips(&mut self.colours[KEPT].x),
            #[inline(always)]
            move |strip, x| {
                let x = shape.strip_mut(x, strip);
                for row in 0..shape.rows {
                    x.set_vector(row, solution.load(strip, row));
                }
            },
        );
    }

    /// Gives `coarse` the operator of the kept columns, with the dropped ones solved for in terms of
    /// them. `responses` is scratch space.
    fn coarsen(&self, machine: &Machine, coarse: &mut Level, responses: &mut [Buffer<f32>; 3]) {
        let (shape, [kept, dropped]) = (
            self.shape,
            self.colours.each_ref().map(|colour| &colour.matrix),
        );
        // The response of a dropped column to a unit value west of it, east of it, and in the
        // boundaries and holes that its excess stands for.
        let [from_west, from_east, lost] = responses;
        solve_columns(
            machine,
            shape,
            (dropped, &self.colours[DROPPED].factors),
            [
                (&dropped.west, from_west),
                (&dropped.east, from_east),
                (&dropped.excess, lost),
            ],
        );
        let (from_west, from_east, lost) = (&**from_west, &**from_east, &**lost);
        machine.divide(
            coarse.shape.strips(),
            2 * shape.columns * shape.rows,
            coarse.matrix_rows(),
            #[inline(always)]
            move |strips, [mut wests, mut easts, mut souths, mut excesses]| {
                for strip in chunks_of(strips, shape.columns) {
                    let inside = Mask::first(shape.columns - strip * WIDTH);
                    // The dropped column east of a kept one has the same place in its colour.
                    let here = |values| shape.strip(values, strip);
                    let before = |values| shape.beside(values, strip, -1);

                    let (west, east) = (here(&dropped.west), here(&dropped.east));
                    let (by_west, by_east) = (here(from_west), here(from_east));
                    let (west_before, east_before) = (before(&dropped.west), before(&dropped.east));
                    let (by_west_before, by_east_before) = (before(from_west), before(from_east));
                    for row in 0..shape.rows {
                        let eastward = west.vector(row) * by_east.vector(row)
                            + east.vector(row) * by_west.vector(row);
                        let westward = west_before.vector(row) * by_east_before.vector(row)
                            + east_before.vector(row) * by_west_before.vector(row);
                        wests.store(strip, row, inside.keep(westward * 0.5));
                        easts.store(strip, row, inside.keep(eastward * 0.5));
                    }

                    let (west, east, excess) =
                        (here(&kept.west), here(&kept.east), here(&kept.excess));
                    let (lost, lost_before) = (here(lost), before(lost));
                    let (own_south, south, south_before) = (
                        here(&kept.south),
                        here(&dropped.south),
                        before(&dropped.south),
                    );
                    for row in 0..shape.rows {
                        let gained = east.vector(row) * lost.vector(row)
                            + west.vector(row) * lost_before.vector(row);
                        excesses.store(strip, row, inside.keep(excess.vector(row) + gained));
                        let below = if row == 0 { shape.rows - 1 } else { row - 1 };
                        let carried = south.vector(row)
                            * (by_west.vector(row) + by_west.vector(below))
                            + south_before.vector(row)
                                * (by_east_before.vector(row) + by_east_before.vector(below));
                        let southward = inside.keep(own_south.vector(row) + carried * 0.5);
                        souths.store(strip, row, southward);
                        if row == 0 {
                            souths.store(strip, shape.rows, southward);
                        }
                    }
                }
            },
        );
    }

    /// An odd number of columns in a loop would leave two kept ones side by side. An empty column
    /// between them, joined to each twice as strongly, changes no solution.
    fn close_loop(&mut self) {
        let (shape, [kept, dropped]) = (
            self.shape,
            self.colours.each_mut().map(|colour| &mut colour.matrix),
        );
        for row in 0..shape.rows {
            let (first, last) = (shape.cell(0, row), shape.cell(shape.columns - 1, row));
            let factor = if self.columns == 1 { 0.0 } else { 2.0 };
            kept.east[last] *= factor;
            kept.west[first] *= factor;
            (dropped.west[last], dropped.east[last]) = (kept.east[last], kept.west[first]);
        }
    }
}

/// Solves the columns of one colour alone, for each pair of a right-hand side and its solution.
fn solve_columns<const N: usize>(
    machine: &Machine,
    shape: Shape,
    (matrix, factors): (&Matrix, &Factors),
    systems: [(&Buffer<f32>, &mut Buffer<f32>); N],
) {
    let rights = systems.each_ref().map(|system| system.0);
    each_strip(
        machine,
        shape,
        systems.map(|(_, x)| shape.by_strips(x)),
        #[inline(always)]
        move |strip, solutions| {
            for (right, x) in rights.iter().zip(solutions) {
                let right = shape.strip(right, strip);
                matrix.solve(
                    factors,
                    shape,
                    strip,
                    #[inline(always)]
                    move |row| right.vector(row),
                    x,
                );
            }
        },
    );
}

impl Multigrid {
    pub(super) fn new([mut columns, rows]: [usize; 2], [wraps, cyclic]: [bool; 2]) -> Result<Self> {
        let mut levels = Vec::new();
        loop {
            let shape = Shape {
                columns: columns.div_ceil(2),
                rows,
                cyclic,
            };
            levels.push(Level {
                columns,
                shape,
                colours: [Colour::new(&shape)?, Colour::new(&shape)?],
            });
            if columns == 1 {
                return Ok(Self {
                    responses: Buffer::several(levels[0].shape.len())?,
                    levels,
                    depth: 0,
                    wraps,
                });
            }
            columns = shape.columns;
        }
    }

    /// Sets the operator from `equations(chunk, row)`. A coupling out of the rectangle, unless it
    /// wraps, acts as a neighbour that is held at zero.
    #[inline(always)]
    pub(super) fn set(
        &mut self,
        machine: &Machine,
        equations: impl Fn(usize, usize) -> Coefficients + Sync + Copy,
    ) {
        let (wraps, top) = (self.wraps, &mut self.levels[0]);
        let (columns, Shape { rows, cyclic, .. }) = (top.columns, top.shape);
        machine.divide(
            top.shape.strips(),
            columns * rows,
            top.matrix_rows(),
            #[inline(always)]
            move |strips, [mut wests, mut easts, mut souths, mut excesses]| {
                for row in 0..rows {
                    for chunk in chunks_of(strips.clone(), columns) {
                        let Coefficients {
                            mut west,
                            mut east,
                            mut south,
                            mut north,
                            mut excess,
                        } = equations(chunk, row);
                        let (left, zero) = (columns - chunk * WIDTH, Floats::zero());
                        if !wraps && chunk == 0 {
                            (excess, west) = (
                                excess + Mask::first(1).keep(west),
                                Mask::first(1).select(zero, west),
                            );
                        }
                        if !wraps && left <= WIDTH {
                            let before = Mask::first(left - 1);
                            (excess, east) =
                                (excess + before.select(zero, east), before.keep(east));
                        }
                        if !cyclic && row == 0 {
                            (excess, south) = (excess + south, zero);
                        }
                        if !cyclic && row + 1 == rows {
                            (excess, north) = (excess + north, zero);
                        }
                        let inside = Mask::first(left);
                        wests.store(chunk, row, inside.keep(west));
                        easts.store(chunk, row, inside.keep(east));
                        souths.store(chunk, row, inside.keep(south));
                        excesses.store(chunk, row, inside.keep(excess));
                        if row + 1 == rows {
                            souths.store(chunk, rows, inside.keep(north));
                        }
                    }
                }
            },
        );
        self.coarsen(machine);
    }

    fn coarsen(&mut self, machine: &Machine) {
        for depth in 1..=self.levels.len() {
            self.depth = depth;
            let (finer, coarser) = self.levels.split_at_mut(depth);
            let level = &mut finer[depth - 1];
            if self.wraps && level.columns % 2 == 1 {
                level.close_loop();
            }
            let coupling = level.factorise(machine);
            match coarser.first_mut() {
                Some(coarse) if coupling >= WEAK_COUPLING => {
                    level.coarsen(machine, coarse, &mut self.responses)
                }
                _ => return,
            }
        }
    }

    /// Runs one V-cycle from zero on the right-hand side `right(chunk, row)`, and gives its result.
    #[inline(always)]
    pub(super) fn cycle(
        &mut self,
        machine: &Machine,
        right: impl Fn(usize, usize) -> Floats + Sync + Copy,
    ) -> Rows<'_> {
        let top = &mut self.levels[0];
        let (columns, rows) = (top.columns, top.shape.rows);
        machine.divide(
            top.shape.strips(),
            columns * rows,
            top.right_side(),
            #[inline(always)]
            move |strips, mut b| {
                for row in 0..rows {
                    for chunk in chunks_of(strips.clone(), columns) {
                        b.store(chunk, row, right(chunk, row));
                    }
                }
            },
        );
        descend(machine, &mut self.levels[..self.depth]);
        self.levels[0].solution()
    }
}

/// The V-cycle on the first of `levels`.
fn descend(machine: &Machine, levels: &mut [Level]) {
    let Some((level, coarser)) = levels.split_first_mut() else {
        return;
    };
    if level.columns == 1 {
        return level.relax_alone(machine, KEPT);
    }
    level.relax_alone(machine, DROPPED);
    if !coarser.is_empty() {
        level.restrict(machine, &mut coarser[0]);
        descend(machine, coarser);
        level.prolong(machine, &coarser[0]);
        level.relax(machine, DROPPED);
    }
    level.relax(machine, KEPT);
    level.relax(machine, DROPPED);
}
