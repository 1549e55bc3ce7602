//! Anderson mixing: the combination of recent iterates whose correction is least.
//!
//! For a linear iteration this is GMRES on the preconditioned system (Walker & Ni, SIAM J. Numer.
//! Anal. 49, 2011), so what it minimises is close to the error itself. It forms no extra residual,
//! and does not mind rounded corrections.

use crate::compute::{Buffer, Cells, Input, Lanes, Machine};
use crate::error::Result;
use crate::overset::Composite;

/// The iterations that are remembered.
const DEPTH: usize = 10;
/// Directions this close to the span of newer ones are the rounding noise of single precision.
const INDEPENDENCE: f64 = 1e-5;

/// Arrays are touched only when used, so easy systems cost no memory.
pub(crate) struct Anderson {
    /// Slot by slot: the change of each fitted component's correction from one iteration to the next,
    /// then that of each component of the corrected iterate. The newest slot waits for the next correction.
    arrays: Vec<Buffer<f32>>,
    /// What mixing adds to one component.
    step: Buffer<f32>,
    gram: [[f64; DEPTH]; DEPTH],
    calls: usize,
}

impl Anderson {
    /// For at most `components`, of which at most `fitted` decide the weights.
    pub(crate) fn new(composite: &Composite, components: usize, fitted: usize) -> Result<Self> {
        let arrays = (0..DEPTH * (fitted + components)).map(|_| Buffer::new(composite.len));
        Ok(Self {
            arrays: arrays.collect::<Result<_>>()?,
            step: Buffer::new(composite.len)?,
            gram: [[0.0; DEPTH]; DEPTH],
            calls: 0,
        })
    }

    pub(crate) fn restart(&mut self) {
        self.calls = 0;
    }

    /// Improves `x`, to each component of which its unit times its `change` has just been added.
    /// The weights are fitted to the first `F`. Unless it is the `last` call, also remembers the iteration.
    pub(crate) fn mix<const C: usize, const F: usize>(
        &mut self,
        machine: &Machine,
        x: &mut [&mut [f64]; C],
        change: [&Buffer<f32>; C],
        units: [f64; C],
        last: bool,
    ) {
        let (used, next) = (self.calls.min(DEPTH), self.calls % DEPTH);
        let cells = Cells::flat(machine, self.step.len());
        let weights = (used > 0).then(|| self.fit::<C, F>(cells, change));
        self.calls += 1;
        for (c, x) in x.iter_mut().enumerate() {
            let iterate = |slot: usize| slot * (F + C) + F + c;
            if let Some(weights) = weights {
                let slots: [_; DEPTH] =
                    std::array::from_fn(|n| Input::new(&self.arrays[iterate(n)]));
                cells.update(
                    [&mut self.step],
                    #[inline(always)]
                    move |k, _| {
                        let mut step = Lanes::zero();
                        for slot in 0..used {
                            step = step - slots[slot].at(k) * weights[slot];
                        }
                        [step]
                    },
                );
                let (step, unit) = (Input::new(&self.step), units[c]);
                cells.update(
                    [x],
                    #[inline(always)]
                    move |k, [x]| [x + step.at(k).widen() * unit],
                );
            }
            if !last {
                match weights {
                    Some(_) => std::mem::swap(&mut self.arrays[iterate(next)], &mut self.step),
                    None => cells.clear(&mut self.arrays[iterate(next)]),
                }
                if c < F {
                    machine.copy(&mut self.arrays[next * (F + C) + c], change[c]);
                }
            }
        }
    }

    /// Completes the newest slot, and finds the weights by least squares.
    fn fit<const C: usize, const F: usize>(
        &mut self,
        cells: Cells,
        change: [&Buffer<f32>; C],
    ) -> [f32; DEPTH] {
        let (used, newest) = (self.calls.min(DEPTH), (self.calls - 1) % DEPTH);
        let mut products = [[0.0; 2]; DEPTH];
        for (c, change) in change
            .map(|change| Input::new(change))
            .into_iter()
            .enumerate()
        {
            let (corrections, iterates) = self.arrays[newest * (F + C)..].split_at_mut(F);
            if c >= F {
                cells.update(
                    [&mut iterates[c]],
                    #[inline(always)]
                    move |k, [iterate]| [change.at(k) + iterate],
                );
                continue;
            }
            cells.update(
                [&mut corrections[c], &mut iterates[c]],
                #[inline(always)]
                move |k, [correction, iterate]| [change.at(k) - correction, change.at(k) + iterate],
            );
            let latest = Input::new(&self.arrays[newest * (F + C) + c]);
            for (slot, products) in self.arrays.chunks(F + C).take(used).zip(&mut products) {
                let direction = Input::new(&slot[c]);
                let [with_latest, with_change] = cells.sum(
                    #[inline(always)]
                    move |k| {
                        let direction = direction.at(k).widen();
                        [
                            direction * latest.at(k).widen(),
                            direction * change.at(k).widen(),
                        ]
                    },
                );
                *products = [products[0] + with_latest, products[1] + with_change];
            }
        }
        for (slot, [with_latest, _]) in products.into_iter().enumerate().take(used) {
            (self.gram[slot][newest], self.gram[newest][slot]) = (with_latest, with_latest);
        }
        let order = std::array::from_fn::<_, DEPTH, _>(|age| (newest + DEPTH - age) % DEPTH);
        least_squares(self.gram, products.map(|[_, right]| right), &order[..used])
    }
}

/// Solves the normal equations by elimination in the given order, without dependent directions.
fn least_squares(
    mut gram: [[f64; DEPTH]; DEPTH],
    mut right: [f64; DEPTH],
    order: &[usize],
) -> [f32; DEPTH] {
    let floor: [f64; DEPTH] =
        std::array::from_fn(|slot| (INDEPENDENCE * gram[slot][slot]).max(1e-70));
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
