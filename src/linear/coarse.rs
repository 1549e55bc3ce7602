//! The coarse correction of the pressure: the background at half its resolution, without holes.
//!
//! Solving block by block passes information across an overlap of a few cells only, and would take
//! ever more iterations on finer meshes. This grid carries the smooth part of the error everywhere
//! at once, and never changes as the blocks move.

use super::correction::{Adder, Target};
use super::lines::WIDTH;
use super::multigrid::{Coefficients, Multigrid};
use super::subgrid::{Axis, Subgrid};
use crate::compute::{Buffer, Floats, Machine, Numbers};
use crate::error::{Result, try_list};
use crate::mesh::pose::Frame;
use crate::overset::{Composite, Connectivity};

/// Where a subgrid node lies: the coarse cell below and left of it, and its fractions beyond.
#[derive(Clone, Copy)]
struct Spot {
    cell: u32,
    fractions: [f32; 2],
}

struct Transfer {
    subgrid: Subgrid,
    /// The cells that the nodes sit on, along each axis; none for the background, whose nodes are
    /// the coarse cells themselves.
    cells: Option<[Vec<usize>; 2]>,
    spots: Vec<Spot>,
    located: Option<(Frame, u64)>,
}

pub(super) struct Coarse {
    lines: [Vec<f64>; 2],
    centres: [Vec<f64>; 2],
    stride: usize,
    values: Buffer<f32>,
    multigrid: Multigrid,
    given: Option<[bool; 4]>,
    transfers: Vec<Transfer>,
}

fn midpoints(lines: &[f64]) -> Vec<f64> {
    lines
        .windows(2)
        .map(|ends| 0.5 * (ends[0] + ends[1]))
        .collect()
}

impl Coarse {
    /// `None` without a background, or with nothing else.
    pub(super) fn new(composite: &Composite) -> Result<Option<Self>> {
        let background = composite
            .background
            .filter(|_| composite.blocks.len() > 1)
            .map(|b| &composite.blocks[b]);
        let Some((fine, wraps)) =
            background.and_then(|block| Some((block.lines.as_ref()?, block.layout.wraps)))
        else {
            return Ok(None);
        };
        let lines = fine.each_ref().map(|fine| {
            fine[..fine.len() - 1]
                .iter()
                .step_by(2)
                .chain(fine.last())
                .copied()
                .collect::<Vec<f64>>()
        });
        let centres = lines.each_ref().map(|lines| midpoints(lines));
        let spacing = fine
            .iter()
            .flat_map(|fine| fine.windows(3))
            .map(|ends| ends[2] - ends[0])
            .fold(f64::INFINITY, f64::min);
        let transfers = composite.blocks.iter().map(|block| {
            let (axes, cells) = if block.is_background() {
                (
                    [0, 1].map(|d| Axis::new(&midpoints(&fine[d]), &centres[d])),
                    None,
                )
            } else {
                let [(across, columns), (up, rows)] =
                    [0, 1].map(|axis| Axis::spaced(block, axis, spacing));
                ([across, up], Some([columns, rows]))
            };
            let subgrid = Subgrid::new(&block.layout, axes)?;
            let spots = try_list(if cells.is_some() {
                subgrid.values.len()
            } else {
                0
            })?;
            Ok(Transfer {
                subgrid,
                cells,
                spots,
                located: None,
            })
        });
        let transfers = transfers.collect::<Result<_>>()?;
        let cells = centres.each_ref().map(Vec::len);
        let stride = cells[0].next_multiple_of(WIDTH);
        let (values, multigrid) = (
            Buffer::new(stride * cells[1])?,
            Multigrid::new(cells, wraps)?,
        );
        Ok(Some(Self {
            lines,
            centres,
            stride,
            values,
            multigrid,
            given: None,
            transfers,
        }))
    }

    /// `given` tells on which sides of the background the pressure is given.
    pub(super) fn prepare(&mut self, machine: &Machine, composite: &Composite, given: [bool; 4]) {
        if self.given.replace(given) != Some(given) {
            self.set_operator(machine, composite, given);
        }
        let middle = composite.extents[composite.background.unwrap_or(0)].centre();
        for (block, transfer) in composite.blocks.iter().zip(&mut self.transfers) {
            let place = Some((block.frame, block.revision));
            let Some([columns, rows]) = transfer
                .cells
                .as_ref()
                .filter(|_| transfer.located != place)
            else {
                continue;
            };
            transfer.located = place;
            transfer.spots.clear();
            let mut cell = [0; 2];
            for k in rows
                .iter()
                .flat_map(|&j| columns.iter().map(move |&i| block.layout.index(i, j)))
            {
                let point = composite.image(block.centre(k), middle);
                let fractions = [0, 1].map(|d| {
                    let (centres, n) = (&self.centres[d], &mut cell[d]);
                    while *n > 0 && point[d] < centres[*n] {
                        *n -= 1;
                    }
                    while *n + 2 < centres.len() && point[d] >= centres[*n + 1] {
                        *n += 1;
                    }
                    ((point[d] - centres[*n]) / (centres[*n + 1] - centres[*n])).clamp(0.0, 1.0)
                        as f32
                });
                transfer.spots.push(Spot {
                    cell: (cell[1] * self.stride + cell[0]) as u32,
                    fractions,
                });
            }
        }
    }

    fn set_operator(&mut self, machine: &Machine, composite: &Composite, given: [bool; 4]) {
        let (lines, centres, period) = (&self.lines, &self.centres, composite.period);
        // The inverse distance across face `n` of axis `d`.
        let inverse = move |d: usize, n: usize| match (n, centres[d].len()) {
            (n, count) if n > 0 && n < count => 1.0 / (centres[d][n] - centres[d][n - 1]),
            (_, count) if period[d] > 0.0 => {
                1.0 / (centres[d][0] + period[d] - centres[d][count - 1])
            }
            (n, count) if given[2 * d + n / count] => {
                1.0 / (centres[d][n.min(count - 1)] - lines[d][n]).abs()
            }
            _ => 0.0,
        };
        let width = move |d: usize, n: usize| lines[d][n + 1] - lines[d][n];
        self.multigrid.set(machine, move |chunk, j| {
            let lanes = |coupling: &dyn Fn(usize) -> f64| {
                Floats::from_fn(|lane| {
                    coupling((chunk * WIDTH + lane).min(centres[0].len() - 1)) as f32
                })
            };
            Coefficients {
                west: lanes(&|i| width(1, j) * inverse(0, i)),
                east: lanes(&|i| width(1, j) * inverse(0, i + 1)),
                south: lanes(&|i| width(0, i) * inverse(1, j)),
                north: lanes(&|i| width(0, i) * inverse(1, j + 1)),
                excess: Floats::zero(),
            }
        });
    }

    /// Corrects all blocks for `residual`.
    pub(super) fn correct(
        &mut self,
        machine: &Machine,
        composite: &Composite,
        connectivity: &Connectivity,
        residual: &[f32],
        mut target: Target,
    ) {
        let (stride, [columns, rows]) = (self.stride, self.centres.each_ref().map(Vec::len));
        self.values.fill(0.0);
        for (
            block,
            Transfer {
                subgrid,
                cells,
                spots,
                ..
            },
        ) in composite.blocks.iter().zip(&mut self.transfers)
        {
            let layout = &block.layout;
            subgrid.restrict(machine, layout, &connectivity.shares, residual);
            if cells.is_none() {
                for (coarse, nodes) in self
                    .values
                    .chunks_exact_mut(stride)
                    .zip(subgrid.values.chunks_exact(columns))
                {
                    coarse
                        .iter_mut()
                        .zip(nodes)
                        .for_each(|(coarse, node)| *coarse += node);
                }
            }
            for (
                &Spot {
                    cell,
                    fractions: [x, y],
                },
                &value,
            ) in spots.iter().zip(&*subgrid.values)
            {
                for (k, part) in [
                    (cell as usize, value - value * y),
                    (cell as usize + stride, value * y),
                ] {
                    self.values[k] += part - part * x;
                    self.values[k + 1] += part * x;
                }
            }
        }

        let right = &*self.values;
        let solution = self.multigrid.cycle(
            machine,
            #[inline(always)]
            move |chunk, row| right.load(row * stride + chunk * WIDTH),
        );
        let values = &mut *self.values;
        machine.run(
            #[inline(always)]
            || {
                for row in 0..rows {
                    for chunk in 0..stride / WIDTH {
                        values.store(row * stride + chunk * WIDTH, solution.load(chunk, row));
                    }
                }
            },
        );

        for (
            block,
            Transfer {
                subgrid,
                cells,
                spots,
                ..
            },
        ) in composite.blocks.iter().zip(&mut self.transfers)
        {
            if cells.is_none() {
                for (coarse, nodes) in values
                    .chunks_exact(stride)
                    .zip(subgrid.values.chunks_exact_mut(columns))
                {
                    nodes.copy_from_slice(&coarse[..columns]);
                }
            }
            for (
                &Spot {
                    cell,
                    fractions: [x, y],
                },
                value,
            ) in spots.iter().zip(&mut *subgrid.values)
            {
                let [low, high] = [cell as usize, cell as usize + stride]
                    .map(|k| values[k] + x * (values[k + 1] - values[k]));
                *value = low + y * (high - low);
            }
            subgrid.prolong(
                machine,
                &block.layout,
                Adder::new(&block.layout, &connectivity.roles, &mut target),
            );
        }
    }
}
