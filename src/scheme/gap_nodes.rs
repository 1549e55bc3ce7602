//! The nodes of the network of `gap_pressure.rs`: groups of field cells that share one pressure.
//!
//! In a block that other walls cut, a node is a stretch of a grid line from the block's own wall, as
//! far as the next solid. In any other block it is a whole connected part of the field.

use crate::compute::{try_list, try_vec};
use crate::error::Result;
use crate::mesh::block::Block;
use crate::overset::{Composite, FIELD};

/// The node of a cell that is not in the field.
pub(super) const NO_NODE: u32 = u32::MAX;

pub(super) struct Nodes {
    /// The node of each cell of all blocks, and of the ghosts that repeat cells.
    pub of_cell: Vec<u32>,
    pub count: usize,
}

impl Nodes {
    pub(super) fn new(composite: &Composite, roles: &[u8]) -> Result<Self> {
        let (mut of_cell, mut count) = (try_vec(NO_NODE, composite.len)?, 0);
        for block in &composite.blocks {
            let (layout, own) = (&block.layout, block.layout.own_mut(&mut of_cell));
            match block.is_cut() {
                true => number_stretches(block, layout.own(roles), own, &mut count),
                false => number_parts(block, layout.own(roles), own, &mut count)?,
            }
            layout.wrap(own);
        }
        let count = count as usize;
        Ok(Self { of_cell, count })
    }
}

fn number_stretches(block: &Block, roles: &[u8], nodes: &mut [u32], count: &mut u32) {
    let (layout, immersion) = (&block.layout, &block.immersion);
    for i in 0..layout.cells[0] {
        // The distance of the last cell from the other walls, and whether it fell on the way there.
        let mut last = None;
        for k in (0..layout.cells[1]).map(|j| layout.index(i, j)) {
            if roles[k] != FIELD {
                last = None;
                continue;
            }
            let distance = immersion.distance(k);
            let is_through = |(before, fell): (f64, bool)| fell && before < distance.min(0.0);
            *count += u32::from(last.is_none_or(is_through));
            nodes[k] = *count - 1;
            last = Some((distance, last.is_some_and(|(before, _)| distance < before)));
        }
    }
}

fn number_parts(block: &Block, roles: &[u8], nodes: &mut [u32], count: &mut u32) -> Result<()> {
    let (layout, mut waiting) = (&block.layout, try_list(block.layout.count())?);
    for first in layout.indices() {
        if roles[first] != FIELD || nodes[first] != NO_NODE {
            continue;
        }
        nodes[first] = *count;
        waiting.push(layout.position(first));
        while let Some(cell) = waiting.pop() {
            for (axis, by) in [(0, -1), (0, 1), (1, -1), (1, 1)] {
                let Some(at) = layout.shifted(axis, cell[axis], by) else {
                    continue;
                };
                let mut next = cell;
                next[axis] = at;
                let k = layout.index(next[0], next[1]);
                if roles[k] == FIELD && nodes[k] == NO_NODE {
                    nodes[k] = *count;
                    waiting.push(next);
                }
            }
        }
        *count += 1;
    }
    Ok(())
}
