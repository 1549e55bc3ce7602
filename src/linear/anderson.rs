//! Anderson mixing: the combination of recent iterates whose correction is least.
//!
//! For a linear iteration this is GMRES on the preconditioned system, so what it minimises is close
//! to the error itself. It forms no extra residual, and does not mind rounded corrections.

use crate::compute::{Buffer, Floats, Machine, Out, View};
use crate::error::{Result, try_vec};

const DEPTH: usize = 10;
const CHUNK: usize = 4096;
/// An entry here is this many times less work than a cell of a stencil.
const LIGHT: usize = 4;
/// Directions this close to the span of newer ones are rounding noise.
const INDEPENDENCE: f64 = 1e-5;

/// Per slot and component: the change of the correction from one iteration to the next, and that
/// of the corrected iterate. Slots are touched only when used, so easy systems cost no memory.
pub(super) struct Anderson<const C: usize> {
    corrections: Vec<[Buffer<f32>; C]>,
    iterates: Vec<[Buffer<f32>; C]>,
    gram: [[f64; DEPTH]; DEPTH],
    /// Per chunk, so that sums do not depend on the threads.
    products: Vec<f64>,
    calls: usize,
}

impl<const C: usize> Anderson<C> {
    pub(super) fn new(len: usize) -> Result<Self> {
        let slots = || {
            (0..DEPTH)
                .map(|_| Buffer::several(len))
                .collect::<Result<Vec<_>>>()
        };
        let products = try_vec(0.0, len.div_ceil(CHUNK) * 2 * DEPTH)?;
        Ok(Self {
            corrections: slots()?,
            iterates: slots()?,
            gram: [[0.0; DEPTH]; DEPTH],
            products,
            calls: 0,
        })
    }

    pub(super) fn restart(&mut self) {
        self.calls = 0;
    }

    /// Improves `x`, to which `unit` times `change` has just been added. Unless it is the `last`
    /// call, also remembers the iteration.
    pub(super) fn mix(
        &mut self,
        machine: &Machine,
        x: &mut [&mut [f64]; C],
        change: &[Buffer<f32>; C],
        unit: f64,
        last: bool,
    ) {
        let (used, next, len) = (self.calls.min(DEPTH), self.calls % DEPTH, change[0].len());
        let weights = if used > 0 {
            self.fit(machine, change)
        } else {
            [0.0; DEPTH]
        };
        self.calls += 1;
        if used == 0 && last {
            return;
        }
        for (c, (x, change)) in x.iter_mut().zip(change).enumerate() {
            if used == 0 {
                self.corrections[0][c].copy_from_slice(change);
                self.iterates[0][c].fill(0.0);
                continue;
            }
            let (x, change, correction) = (
                Out::new(&mut x[..len]),
                View::new(change),
                Out::new(&mut self.corrections[next][c]),
            );
            let iterates = share(&mut self.iterates, c);
            // SAFETY: all arrays have `len` entries, a multiple of 16, and chunks do not overlap.
            machine.each(
                len.div_ceil(CHUNK),
                len / LIGHT,
                #[inline(always)]
                move |chunk| unsafe {
                    for k in (chunk * CHUNK..len.min((chunk + 1) * CHUNK)).step_by(16) {
                        let mut step = Floats::zero();
                        for slot in 0..used {
                            step = step - iterates[slot].at(k) * weights[slot];
                        }
                        x.put(k, x.at(k) + step.widen() * unit);
                        if !last {
                            iterates[next].put(k, step);
                            correction.put(k, change.at::<16>(k));
                        }
                    }
                },
            );
        }
    }

    /// Completes the newest slot, and finds the weights by least squares.
    fn fit(&mut self, machine: &Machine, change: &[Buffer<f32>; C]) -> [f32; DEPTH] {
        let (used, newest, len) = (
            self.calls.min(DEPTH),
            (self.calls - 1) % DEPTH,
            change[0].len(),
        );
        self.products.fill(0.0);
        for (c, change) in change.iter().enumerate() {
            let (change, iterate) = (View::new(change), Out::new(&mut self.iterates[newest][c]));
            let (corrections, products) = (
                share(&mut self.corrections, c),
                Out::new(&mut self.products),
            );
            // SAFETY: all arrays have `len` entries, a multiple of 16, and chunks do not overlap.
            machine.each(
                len.div_ceil(CHUNK),
                len / LIGHT,
                #[inline(always)]
                move |chunk| unsafe {
                    let cells = (chunk * CHUNK..len.min((chunk + 1) * CHUNK)).step_by(16);
                    for k in cells.clone() {
                        corrections[newest].put(k, change.at::<16>(k) - corrections[newest].at(k));
                        iterate.put(k, change.at::<16>(k) + iterate.at(k));
                    }
                    let products = products.part(chunk * 2 * DEPTH, 2 * DEPTH);
                    for slot in 0..used {
                        let (mut with_newest, mut with_change) = (Floats::zero(), Floats::zero());
                        for k in cells.clone() {
                            let direction = corrections[slot].at(k);
                            with_newest = with_newest + direction * corrections[newest].at(k);
                            with_change = with_change + direction * change.at(k);
                        }
                        products[2 * slot] += with_newest.sum();
                        products[2 * slot + 1] += with_change.sum();
                    }
                },
            );
        }
        let total = |n: usize| self.products.iter().skip(n).step_by(2 * DEPTH).sum::<f64>();
        let mut right = [0.0; DEPTH];
        for (slot, right) in right.iter_mut().enumerate().take(used) {
            (self.gram[slot][newest], *right) = (total(2 * slot), total(2 * slot + 1));
            self.gram[newest][slot] = self.gram[slot][newest];
        }
        let order = std::array::from_fn::<_, DEPTH, _>(|age| (newest + DEPTH - age) % DEPTH);
        least_squares(self.gram, right, &order[..used])
    }
}

fn share<const C: usize>(slots: &mut [[Buffer<f32>; C]], c: usize) -> [Out<'_, f32>; DEPTH] {
    let mut slots = slots.iter_mut();
    std::array::from_fn(|_| Out::new(slots.next().map_or(&mut [], |slot| &mut slot[c])))
}

/// Solves the normal equations by elimination in the given order, without dependent directions.
fn least_squares(
    mut gram: [[f64; DEPTH]; DEPTH],
    mut right: [f64; DEPTH],
    order: &[usize],
) -> [f32; DEPTH] {
    let floor: [f64; DEPTH] =
        std::array::from_fn(|slot| (INDEPENDENCE * gram[slot][slot]).max(1e-35));
    for (n, &pivot) in order.iter().enumerate() {
        if gram[pivot][pivot] > floor[pivot] {
            for &row in &order[n + 1..] {
                let factor = gram[row][pivot] / gram[pivot][pivot];
                order[n..]
                    .iter()
                    .for_each(|&column| gram[row][column] -= factor * gram[pivot][column]);
                right[row] -= factor * right[pivot];
            }
        }
    }
    let mut weights = [0.0; DEPTH];
    for (n, &pivot) in order
        .iter()
        .enumerate()
        .rev()
        .filter(|&(_, &pivot)| gram[pivot][pivot] > floor[pivot])
    {
        let known: f64 = order[n + 1..]
            .iter()
            .map(|&column| gram[pivot][column] * weights[column])
            .sum();
        weights[pivot] = (right[pivot] - known) / gram[pivot][pivot];
    }
    weights.map(|weight| weight as f32)
}
