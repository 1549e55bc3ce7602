//! Corrects a vector by its components along and across a block's grid lines.
//!
//! A slip wall holds the normal component and leaves the other free. On a block that curves or
//! turns, neither is `x` or `y`. In the grid's own axes each component has a scalar equation again,
//! once the terms that couple the two are dropped; the turning of the axes adds to the diagonal.

use super::correction::Target;
use super::local::Local;
use crate::compute::{Buffer, Machine};
use crate::error::Result;
use crate::mesh::block::Block;
use crate::mesh::layout::Layout;
use crate::mesh::point::{Point, dot, unit};

/// Arrays are one block's, and are touched only if it has a slip wall.
pub(super) struct GridAxes {
    /// The direction of `i` in each cell, in the laboratory.
    direction: [Buffer<f64>; 2],
    /// Each component's correction, as `Local` writes it.
    sum: Buffer<f64>,
    correction: [Buffer<f32>; 2],
}

impl GridAxes {
    pub(super) fn new(layout: &Layout) -> Result<Self> {
        Ok(Self {
            direction: Buffer::several(layout.len)?,
            sum: Buffer::new(layout.len)?,
            correction: Buffer::several(layout.len)?,
        })
    }

    fn at(&self, k: usize) -> Point {
        self.direction.each_ref().map(|values| values[k])
    }

    /// Finds the axes of `block`, and appends what their turning adds to each cell's `diagonal`.
    pub(super) fn prepare(
        &mut self,
        block: &Block,
        diffusion: f64,
        diagonal: &mut Vec<(u32, f32)>,
    ) {
        let (layout, [x, y]) = (&block.layout, &mut self.direction);
        for k in layout.indices() {
            [x[k], y[k]] = block.frame.turn(unit(block.axes(k)[0]));
        }
        self.direction
            .iter_mut()
            .for_each(|values| layout.wrap(values));
        for k in layout.indices() {
            let mut turning = 0.0;
            for (faces, step) in block.metrics.faces.iter().zip(layout.steps()) {
                for (face, neighbour) in [(k, k - step), (k + step, k + step)] {
                    turning +=
                        faces.conductance[face] * (1.0 - dot(self.at(k), self.at(neighbour)));
                }
            }
            diagonal.push((k as u32, (diffusion * turning.max(0.0)) as f32));
        }
    }

    /// As `Local::correct` for both components, with one of the `locals` for each axis.
    pub(super) fn correct(
        &mut self,
        (machine, block, pass): (&Machine, &Block, usize),
        locals: &mut [Local],
        [along, across]: [&mut [f32]; 2],
        mut targets: [Target; 2],
    ) -> f64 {
        let layout = &block.layout;
        for k in layout.indices() {
            let [cos, sin] = self.at(k).map(|part| part as f32);
            (along[k], across[k]) = (
                cos * along[k] + sin * across[k],
                cos * across[k] - sin * along[k],
            );
        }
        for ((local, residual), change) in locals
            .iter_mut()
            .zip([along, across])
            .zip(&mut self.correction)
        {
            let target = Target {
                x: &mut self.sum,
                unit: 0.0,
                change,
                accumulate: false,
            };
            if !local
                .correct(machine, layout, pass, residual, target)
                .is_finite()
            {
                self.sum.fill(0.0);
                return f64::INFINITY;
            }
        }
        let mut largest = 0.0f32;
        for k in layout.indices() {
            let [cos, sin] = self.at(k).map(|part| part as f32);
            let [along, across] = self.correction.each_ref().map(|values| values[k]);
            for (target, correction) in targets
                .iter_mut()
                .zip([cos * along - sin * across, sin * along + cos * across])
            {
                target.x[k] += f64::from(correction) * target.unit;
                target.change[k] = correction
                    + if target.accumulate {
                        target.change[k]
                    } else {
                        0.0
                    };
                largest = largest.max(target.change[k].abs());
            }
        }
        f64::from(largest)
    }
}
