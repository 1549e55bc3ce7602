//! Multigrid for a five-point operator on a rectangle of cells, of any size and anisotropy.
//!
//! Each level drops every other column, after the manner of cyclic reduction, and smooths by
//! solving whole columns in zebra order. The coarse operator comes from the response of the dropped
//! columns to their neighbours (Schaffer, SIAM J. Sci. Comput. 20, 1998), so holes, stretching and
//! boundary conditions need no further care.

use super::lines::{Colour, Shape, WIDTH};
use crate::compute::{Buffer, Floats, Largest, Machine, Mask, Out};
use crate::error::Result;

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
    colours: [Colour<Buffer<f32>>; 2],
}

pub(super) struct Multigrid {
    levels: Vec<Level>,
    /// The levels in use.
    depth: usize,
    /// Whether the last column is joined to the first.
    wraps: bool,
    responses: [Buffer<f32>; 3],
}

/// One array of a level, seen as rows of whole columns, sixteen at a time.
#[derive(Clone, Copy)]
pub(super) struct Rows<'a> {
    shape: Shape,
    colours: [Out<'a, f32>; 2],
}

/// # Safety
/// `chunk` and `row` must lie in the level, and no other thread may be writing there.
impl Rows<'_> {
    #[inline(always)]
    pub(super) unsafe fn put(self, chunk: usize, row: usize, values: Floats) {
        let k = self.shape.index(chunk / 2, row) + 8 * (chunk % 2);
        let [even, odd] = values.unzip();
        unsafe {
            self.colours[KEPT].put(k, even);
            self.colours[DROPPED].put(k, odd);
        }
    }

    #[inline(always)]
    pub(super) unsafe fn at(self, chunk: usize, row: usize) -> Floats {
        let k = self.shape.index(chunk / 2, row) + 8 * (chunk % 2);
        let (even, odd) = unsafe {
            (
                self.colours[KEPT].at::<8>(k),
                self.colours[DROPPED].at::<8>(k),
            )
        };
        Floats::from_fn(|n| {
            if n % 2 == 0 {
                even.0[n / 2]
            } else {
                odd.0[n / 2]
            }
        })
    }
}

/// A level, shared among threads.
#[derive(Clone, Copy)]
struct Shared<'a> {
    shape: Shape,
    colours: [Colour<Out<'a, f32>>; 2],
}

impl<'a> Shared<'a> {
    #[inline(always)]
    fn rows(self, array: impl Fn(Colour<Out<'a, f32>>) -> Out<'a, f32>) -> Rows<'a> {
        Rows {
            shape: self.shape,
            colours: [array(self.colours[KEPT]), array(self.colours[DROPPED])],
        }
    }

    #[inline(always)]
    fn each_strip(self, machine: &Machine, kernel: impl Fn(usize) + Sync + Copy) {
        let strips = self.shape.strips();
        machine.each(strips, 2 * self.shape.columns * self.shape.rows, kernel);
    }

    /// The right-hand side of `colour` with its neighbours' present values moved over to it.
    #[inline(always)]
    unsafe fn driven(self, colour: usize, strip: usize) -> impl Fn(usize) -> Floats + Copy {
        let (own, other) = (self.colours[colour], self.colours[1 - colour].x);
        let (far, near) = if colour == KEPT {
            (own.west, own.east)
        } else {
            (own.east, own.west)
        };
        let beside = self
            .shape
            .beside(strip, if colour == KEPT { -1 } else { 1 });
        #[inline(always)]
        move |k| unsafe {
            own.b.at(k) + (near.at(k) * other.at(k) + far.at(k) * beside.at(other, k))
        }
    }

    fn relax(self, machine: &Machine, colour: usize) {
        // SAFETY: each task writes its own strips of one colour, and reads the other colour.
        self.each_strip(
            machine,
            #[inline(always)]
            move |strip| unsafe {
                let own = self.colours[colour];
                own.solve(self.shape, strip, self.driven(colour, strip), own.x);
            },
        );
    }

    /// Relaxes one colour while the other is zero.
    fn relax_alone(self, machine: &Machine, colour: usize) {
        // SAFETY: each task keeps to its own strips.
        self.each_strip(
            machine,
            #[inline(always)]
            move |strip| unsafe {
                let own = self.colours[colour];
                own.solve(
                    self.shape,
                    strip,
                    #[inline(always)]
                    move |k| own.b.at(k),
                    own.x,
                );
            },
        );
    }
}

impl Level {
    fn share(&mut self) -> Shared<'_> {
        let [kept, dropped] = &mut self.colours;
        Shared {
            shape: self.shape,
            colours: [kept.share(), dropped.share()],
        }
    }

    /// An odd number of columns in a loop would leave two kept ones side by side. An empty column
    /// between them, joined to each twice as strongly, changes no solution.
    fn close_loop(&mut self) {
        let (shape, [kept, dropped]) = (self.shape, &mut self.colours);
        for row in 0..shape.rows {
            let (first, last) = (shape.cell(0, row), shape.cell(shape.columns - 1, row));
            let factor = if self.columns == 1 { 0.0 } else { 2.0 };
            kept.east[last] *= factor;
            kept.west[first] *= factor;
            (dropped.west[last], dropped.east[last]) = (kept.east[last], kept.west[first]);
        }
    }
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
        let (columns, wraps, top) = (self.levels[0].columns, self.wraps, self.levels[0].share());
        let Shape { rows, cyclic, .. } = top.shape;
        // SAFETY: each task writes its own rows.
        machine.each(
            rows.div_ceil(16),
            columns * rows,
            #[inline(always)]
            move |band| unsafe {
                for row in 16 * band..rows.min(16 * band + 16) {
                    for chunk in 0..columns.div_ceil(WIDTH) {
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
                        top.rows(|colour| colour.west)
                            .put(chunk, row, inside.keep(west));
                        top.rows(|colour| colour.east)
                            .put(chunk, row, inside.keep(east));
                        top.rows(|colour| colour.south)
                            .put(chunk, row, inside.keep(south));
                        top.rows(|colour| colour.excess)
                            .put(chunk, row, inside.keep(excess));
                        if row + 1 == rows {
                            top.rows(|colour| colour.south)
                                .put(chunk, rows, inside.keep(north));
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
            let (fine, coupling) = (level.share(), &Largest::default());
            // SAFETY: each task keeps to its own strips.
            fine.each_strip(
                machine,
                #[inline(always)]
                move |strip| unsafe {
                    for colour in fine.colours {
                        coupling.include(colour.factor(fine.shape, strip));
                    }
                },
            );
            match coarser.first_mut() {
                Some(coarse) if coupling.get() >= WEAK_COUPLING => {
                    eliminate(
                        machine,
                        fine,
                        coarse.share(),
                        self.responses.each_mut().map(|response| Out::new(response)),
                    );
                }
                _ => return,
            }
        }
    }

    /// The levels in use. The system couples about 2 to that power of columns.
    pub(super) fn depth(&self) -> usize {
        self.depth
    }

    pub(super) fn right_side(&mut self) -> Rows<'_> {
        self.levels[0].share().rows(|colour| colour.b)
    }

    pub(super) fn solution(&mut self) -> Rows<'_> {
        self.levels[0].share().rows(|colour| colour.x)
    }

    /// One V-cycle from zero.
    pub(super) fn cycle(&mut self, machine: &Machine) {
        descend(machine, &mut self.levels[..self.depth]);
    }
}

fn descend(machine: &Machine, levels: &mut [Level]) {
    let Some((level, coarser)) = levels.split_first_mut() else {
        return;
    };
    let (single, fine) = (level.columns == 1, level.share());
    if single {
        return fine.relax_alone(machine, KEPT);
    }
    fine.relax_alone(machine, DROPPED);
    if let Some(next) = coarser.first_mut() {
        let (shape, right) = (fine.shape, next.share().rows(|colour| colour.b));
        // SAFETY: each task writes its own chunks of the next level, and only reads this one.
        fine.each_strip(
            machine,
            #[inline(always)]
            move |strip| unsafe {
                let residual = fine.driven(KEPT, strip);
                for row in 0..shape.rows {
                    right.put(strip, row, residual(shape.index(strip, row)));
                }
            },
        );
        descend(machine, coarser);
        let solution = coarser[0].share().rows(|colour| colour.x);
        // SAFETY: each task writes its own strips, and only reads the next level.
        fine.each_strip(
            machine,
            #[inline(always)]
            move |strip| unsafe {
                for row in 0..shape.rows {
                    fine.colours[KEPT]
                        .x
                        .put(shape.index(strip, row), solution.at(strip, row));
                }
            },
        );
        fine.relax(machine, DROPPED);
    }
    fine.relax(machine, KEPT);
    fine.relax(machine, DROPPED);
}

/// Forms the operator of the kept columns, with the dropped ones solved for in terms of them.
fn eliminate(
    machine: &Machine,
    fine: Shared,
    coarse: Shared,
    [from_west, from_east, lost]: [Out<f32>; 3],
) {
    let (shape, [kept, dropped]) = (fine.shape, fine.colours);
    // SAFETY: each task keeps to its own strips.
    fine.each_strip(
        machine,
        #[inline(always)]
        move |strip| unsafe {
            for (drive, response) in [
                (dropped.west, from_west),
                (dropped.east, from_east),
                (dropped.excess, lost),
            ] {
                dropped.solve(
                    shape,
                    strip,
                    #[inline(always)]
                    move |k| drive.at(k),
                    response,
                );
            }
        },
    );
    // SAFETY: each task writes its own chunks of the next level, and only reads the rest.
    fine.each_strip(
        machine,
        #[inline(always)]
        move |strip| unsafe {
            let (before, inside) = (
                shape.beside(strip, -1),
                Mask::first(shape.columns - strip * WIDTH),
            );
            for row in 0..shape.rows {
                let k = shape.index(strip, row);
                let below = shape.index(strip, if row == 0 { shape.rows - 1 } else { row - 1 });
                let east =
                    dropped.west.at(k) * from_east.at(k) + dropped.east.at(k) * from_west.at(k);
                let west = before.at(dropped.west, k) * before.at(from_east, k)
                    + before.at(dropped.east, k) * before.at(from_west, k);
                let excess = kept.excess.at(k)
                    + (kept.east.at(k) * lost.at(k) + kept.west.at(k) * before.at(lost, k));
                let carried = dropped.south.at(k) * (from_west.at(k) + from_west.at(below))
                    + before.at(dropped.south, k)
                        * (before.at(from_east, k) + before.at(from_east, below));
                let south = inside.keep(kept.south.at(k) + carried * 0.5);
                coarse
                    .rows(|colour| colour.west)
                    .put(strip, row, inside.keep(west * 0.5));
                coarse
                    .rows(|colour| colour.east)
                    .put(strip, row, inside.keep(east * 0.5));
                coarse
                    .rows(|colour| colour.excess)
                    .put(strip, row, inside.keep(excess));
                coarse.rows(|colour| colour.south).put(strip, row, south);
                if row == 0 {
                    coarse
                        .rows(|colour| colour.south)
                        .put(strip, shape.rows, south);
                }
            }
        },
    );
}
