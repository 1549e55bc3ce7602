//! Runs kernels with the widest vector instructions at hand, on as many threads as were asked for.

use super::instructions::Instructions;
use super::part::{Split, Units};
use super::pool::Pool;
use crate::error::Result;
use std::ops::Range;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

/// Below this many cells, waking another thread costs more than it saves.
const PARALLEL_CELLS: usize = 12_000;
/// The same for sharing with a thread that is awake.
const SHARED_CELLS: usize = 4_000;

/// Copying this many bytes takes as long as a kernel does on one cell.
const BYTES_PER_CELL: usize = 16;

/// A thread that falls behind can be relieved of all but a quarter of its share.
const PIECES_PER_THREAD: usize = 4;

/// Kernels are compiled once per instruction set, which only works if they are inlined here:
/// mark their closures `#[inline(always)]`.
pub(crate) struct Machine {
    instructions: Instructions,
    pool: Option<Pool>,
}

impl Machine {
    pub(crate) fn serial() -> Self {
        Self {
            instructions: Instructions::available()
                .last()
                .unwrap_or(Instructions::Portable),
            pool: None,
        }
    }

    pub(crate) fn new(threads: usize) -> Result<Self> {
        Ok(Self {
            pool: (threads > 1).then(|| Pool::new(threads)).transpose()?,
            ..Self::serial()
        })
    }

    #[cfg(test)]
    pub(crate) fn limited_to(instructions: Instructions) -> Self {
        Self {
            instructions,
            pool: None,
        }
    }

    pub(crate) fn threads(&self) -> usize {
        self.pool.as_ref().map_or(1, Pool::threads)
    }

    /// Runs one kernel on this thread.
    #[inline(always)]
    pub(crate) fn run<R>(&self, kernel: impl FnOnce() -> R) -> R {
        self.instructions.run(kernel)
    }

    /// Runs a phase whose kernels work on up to `cells` cells, and which calls no host code.
    ///
    /// Kernels give the same results outside a phase, but each then wakes the pool and waits for it,
    /// which takes tens of microseconds. Phases may be nested.
    pub(crate) fn phase<R: Send>(&self, cells: usize, work: impl FnOnce() -> R + Send) -> R {
        let (mut work, mut result) = (Some(work), None);
        let once: &mut (dyn FnMut() + Send) = &mut || result = work.take().map(|work| work());
        match self.pool_for(cells) {
            Some(pool) => pool.enter(once),
            None => once(),
        }
        result.expect("the phase has run")
    }

    /// Runs two unlike tasks, which work on up to `cells` cells, side by side if there are threads.
    /// Each then fills the waits within the other.
    pub(crate) fn both<A: Send, B: Send>(
        &self,
        cells: usize,
        a: impl FnOnce() -> A + Send,
        b: impl FnOnce() -> B + Send,
    ) -> (A, B) {
        self.phase(cells, || both(self.pool_for(cells), a, b))
    }

    /// Divides `0..units`, which cover `cells` cells in all, into ranges. Calls `kernel` with each
    /// range and its part of `outputs`. The ranges depend on the threads, so no result may.
    #[inline(always)]
    pub(crate) fn divide<P: Split>(
        &self,
        units: usize,
        cells: usize,
        outputs: P,
        kernel: impl Fn(Range<usize>, P) + Sync + Copy,
    ) {
        self.distribute(units, cells, outputs, &|range, part| {
            self.run(
                #[inline(always)]
                || {
                    // Copies on this stack cannot alias what the kernel writes, so they stay in
                    // registers.
                    let (kernel, part) = (kernel, part);
                    kernel(range, part)
                },
            )
        });
    }

    /// Runs tasks `0..count`, which cover `cells` cells in all, in any order.
    #[inline(always)]
    pub(crate) fn each(&self, count: usize, cells: usize, kernel: impl Fn(usize) + Sync + Copy) {
        self.divide(
            count,
            cells,
            (),
            #[inline(always)]
            move |tasks, ()| {
                for task in tasks {
                    kernel(task);
                }
            },
        );
    }

    /// How many tasks to cut work on this many cells into.
    pub(crate) fn pieces(&self, cells: usize) -> usize {
        self.pool_for(cells)
            .map_or(1, |pool| PIECES_PER_THREAD * pool.threads())
    }

    /// Calls `visit(index, item)` for all `items`, which belong to a block of `cells` cells.
    pub(crate) fn each_item<T: Send>(
        &self,
        items: &mut [T],
        cells: usize,
        visit: impl Fn(usize, &mut T) + Sync,
    ) {
        self.distribute(items.len(), cells, items, &|range, items| {
            range
                .zip(items)
                .for_each(|(index, item)| visit(index, item));
        });
    }

    /// Calls `task(unit, its part of outputs)` for some units, which cover `cells` cells in all. The
    /// results are combined in an order that no thread changes.
    pub(crate) fn fold_units<P: Units, R: Send>(
        &self,
        (count, unit): Chosen,
        cells: usize,
        outputs: P,
        task: &(dyn Fn(usize, P::One) -> R + Sync),
        combine: fn(R, R) -> R,
    ) -> Option<R> {
        let pool = self.pool_for(cells);
        let fold = Fold {
            pool,
            unit,
            task,
            combine,
        };
        (count > 0).then(|| self.phase(cells, || fold.over(0..count, outputs.split(unit(0)).1)))
    }

    /// Calls `task(unit, its part of outputs)` for the units `0..count`.
    pub(crate) fn each_unit<P: Units>(
        &self,
        count: usize,
        cells: usize,
        outputs: P,
        task: impl Fn(usize, P::One) + Sync,
    ) {
        self.fold_units((count, &|n| n), cells, outputs, &task, |(), ()| ());
    }

    /// `to.copy_from_slice(from)`, shared among the threads.
    pub(crate) fn copy<T: Copy + Send + Sync>(&self, to: &mut [T], from: &[T]) {
        let work = size_of_val(from) / BYTES_PER_CELL;
        self.distribute(from.len(), work, to, &|range, to| {
            to.copy_from_slice(&from[range])
        });
    }

    fn pool_for(&self, cells: usize) -> Option<&Pool> {
        (self.pool.as_ref())
            .filter(|pool| cells >= PARALLEL_CELLS || (cells >= SHARED_CELLS && pool.is_awake()))
    }

    #[inline(never)]
    fn distribute<P: Split>(&self, units: usize, cells: usize, outputs: P, task: Task<P>) {
        match self.pool_for(cells) {
            Some(pool) if units > 1 => self.phase(cells, || {
                halve(pool, 0..units, self.pieces(cells), outputs, task)
            }),
            _ => task(0..units, outputs),
        }
    }
}

fn both<A: Send, B: Send>(
    pool: Option<&Pool>,
    a: impl FnOnce() -> A + Send,
    b: impl FnOnce() -> B + Send,
) -> (A, B) {
    let (mut a, mut b, mut of_a, mut of_b) = (Some(a), Some(b), None, None);
    let a: &mut (dyn FnMut() + Send) = &mut || of_a = a.take().map(|task| task());
    let b: &mut (dyn FnMut() + Send) = &mut || of_b = b.take().map(|task| task());
    match pool {
        Some(pool) => pool.join(a, b),
        None => _ = (a(), b()),
    }
    of_a.zip(of_b).expect("both tasks have run")
}

type Task<'a, P> = &'a (dyn Fn(Range<usize>, P) + Sync);

/// Cuts `range` into `pieces` by halving it. A thread keeps the first half and offers the second, so
/// it tends to get the same cells in every kernel, and finds them in its cache.
fn halve<P: Split>(pool: &Pool, range: Range<usize>, pieces: usize, outputs: P, task: Task<P>) {
    if pieces < 2 || range.len() < 2 {
        return task(range, outputs);
    }
    let middle = range.start + range.len() / 2;
    let (low, high) = outputs.split(middle - range.start);
    let half = |range, part| halve(pool, range, pieces.div_ceil(2), part, task);
    both(
        Some(pool),
        || half(range.start..middle, low),
        || half(middle..range.end, high),
    );
}

/// Some units: how many they are, and the number of each. The numbers increase.
pub(crate) type Chosen<'a> = (usize, &'a (dyn Fn(usize) -> usize + Sync));

/// The arguments of `Machine::fold_units`.
struct Fold<'a, P: Units, R> {
    pool: Option<&'a Pool>,
    unit: &'a (dyn Fn(usize) -> usize + Sync),
    task: &'a (dyn Fn(usize, P::One) -> R + Sync),
    combine: fn(R, R) -> R,
}

impl<P: Units, R: Send> Fold<'_, P, R> {
    /// The `outputs` start with the first unit of the `range`.
    fn over(&self, range: Range<usize>, outputs: P) -> R {
        let (first, middle) = ((self.unit)(range.start), range.start + range.len() / 2);
        if range.len() == 1 {
            return (self.task)(first, outputs.first());
        }
        let (low, high) = outputs.split((self.unit)(middle) - first);
        let (earlier, later) = both(
            self.pool,
            || self.over(range.start..middle, low),
            || self.over(middle..range.end, high),
        );
        (self.combine)(earlier, later)
    }
}

/// The largest magnitude that any task reported, or NaN if one reported that.
#[derive(Default)]
pub(crate) struct Largest(AtomicU64);

impl Largest {
    #[inline(always)]
    pub(crate) fn include(&self, value: f64) {
        self.0.fetch_max(value.abs().to_bits(), Relaxed);
    }

    pub(crate) fn get(&self) -> f64 {
        f64::from_bits(self.0.load(Relaxed))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::compute::{Part, Spans};
    use std::panic::{AssertUnwindSafe, catch_unwind};

    #[test]
    fn every_unit_is_given_out_once_with_its_own_part() {
        let machine = Machine::new(3).unwrap();
        for units in 0..40 {
            let mut values = vec![0; 2 + 3 * units];
            let part = Part::new(&mut values, 2, 3);
            machine.divide(units, PARALLEL_CELLS, part, |range, mut part| {
                for unit in range {
                    let own = part.slice(2 + 3 * unit, 3);
                    machine.each_item(own, PARALLEL_CELLS, |n, value| *value += 3 * unit + n);
                }
            });
            assert!(values[2..].iter().copied().eq(0..3 * units));
        }
    }

    #[test]
    fn chosen_units_get_their_own_spans_and_are_combined_in_order() {
        let (starts, chosen) = ([1, 3, 3, 4, 7, 9], [1, 3, 4]);
        for threads in [1, 3] {
            let (machine, mut values) = (Machine::new(threads).unwrap(), [0; 10]);
            let task = |unit: usize, own: &mut [usize]| {
                own.fill(unit);
                vec![unit]
            };
            let (units, outputs): (Chosen, _) =
                ((3, &|n| chosen[n]), Spans::new(&mut values, &starts));
            let join = |a, b| [a, b].concat();
            let order = machine.fold_units(units, PARALLEL_CELLS, outputs, &task, join);
            assert_eq!(order, Some(chosen.to_vec()));
            assert_eq!(values, [0, 0, 0, 0, 3, 3, 3, 4, 4, 0]);
        }
    }

    #[test]
    fn a_task_that_leaves_its_part_panics_and_the_pool_lives_on() {
        let (machine, mut values) = (Machine::new(2).unwrap(), [0; 8]);
        let trespass = || {
            let part = Part::new(&mut values, 0, 1);
            machine.divide(8, PARALLEL_CELLS, part, |_, mut part| {
                part.slice(0, 1)[0] = 1
            });
        };
        assert!(catch_unwind(AssertUnwindSafe(trespass)).is_err());
        machine.each_item(&mut values, PARALLEL_CELLS, |n, value| *value = n);
        assert!(values.into_iter().eq(0..8));
    }

    #[test]
    fn phases_in_quick_succession_all_end_with_more_threads_than_cores() {
        let machine = Machine::new(5).unwrap();
        let mut counts = [0; 64];
        for _ in 0..2000 {
            machine.each_item(&mut counts, PARALLEL_CELLS, |_, count| *count += 1);
        }
        assert_eq!(counts, [2000; 64]);
    }

    #[test]
    fn only_large_phases_leave_the_calling_thread() {
        let name = || std::thread::current().name().map(String::from);
        let machine = Machine::new(2).unwrap();
        assert_eq!(machine.phase(PARALLEL_CELLS - 1, name), name());
        assert_eq!(Machine::new(1).unwrap().phase(usize::MAX, name), name());
        let worker = machine.phase(PARALLEL_CELLS, name);
        assert!(worker.is_some_and(|name| name.starts_with("chimflow-")));
    }
}
