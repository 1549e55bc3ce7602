//! Work on the blocks side by side. A task may read anything, and writes its own block's part.

use super::composite::Composite;
use crate::compute::{Buffer, Machine, Plain, Spans, Units};
use crate::mesh::block::Block;

impl Composite {
    /// An array that holds all blocks, of which each task is to get its own block's part.
    pub(crate) fn by_blocks<'a, T>(&'a self, values: &'a mut [T]) -> Spans<'a, T> {
        Spans::new(values, &self.starts[0])
    }

    /// The same for several arrays.
    pub(crate) fn all_by_blocks<'a, T: Plain, const N: usize>(
        &'a self,
        arrays: &'a mut [Buffer<T>; N],
    ) -> [Spans<'a, T>; N] {
        arrays.each_mut().map(|values| self.by_blocks(values))
    }

    /// The same for a list of all physical faces.
    pub(crate) fn faces_by_blocks<'a, T>(&'a self, values: &'a mut [T]) -> Spans<'a, T> {
        Spans::new(values, &self.starts[1])
    }

    /// Calls `task(b, block, its part of outputs)` for every block.
    pub(crate) fn each_block<'a, P: Units>(
        &'a self,
        machine: &Machine,
        outputs: P,
        task: impl Fn(usize, &'a Block, P::One) + Sync,
    ) {
        self.fold_blocks(machine, outputs, task, |(), ()| ());
    }

    /// The same for tasks with results, which are combined in an order that no thread changes.
    pub(crate) fn fold_blocks<'a, P: Units, R: Send>(
        &'a self,
        machine: &Machine,
        outputs: P,
        task: impl Fn(usize, &'a Block, P::One) -> R + Sync,
        combine: fn(R, R) -> R,
    ) -> Option<R> {
        let task = |b: usize, part| task(b, &self.blocks[b], part);
        machine.fold_units(
            (self.blocks.len(), &|b| b),
            self.len,
            outputs,
            &task,
            combine,
        )
    }

    /// The sums over the blocks of what `task` finds for each.
    pub(crate) fn sum_blocks<'a, const N: usize>(
        &'a self,
        machine: &Machine,
        task: impl Fn(usize, &'a Block) -> [f64; N] + Sync,
    ) -> [f64; N] {
        let add = |a: [f64; N], b: [f64; N]| std::array::from_fn(|n| a[n] + b[n]);
        let sums = self.fold_blocks(machine, (), |b, block, ()| task(b, block), add);
        sums.unwrap_or([0.0; N])
    }

    /// All that `task` lists for the blocks, in their order.
    pub(crate) fn list_for_blocks<'a, T: Send>(
        &'a self,
        machine: &Machine,
        task: impl Fn(usize, &'a Block) -> Vec<T> + Sync,
    ) -> Vec<T> {
        let join = |mut all: Vec<T>, later| {
            all.extend(later);
            all
        };
        let all = self.fold_blocks(machine, (), |b, block, ()| task(b, block), join);
        all.unwrap_or_default()
    }
}
