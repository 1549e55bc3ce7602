//! Corrects one block, with its fringe held fixed.

use super::lines::WIDTH;
use super::multigrid::{Coefficients, Multigrid};
use super::solve::{BEST_RATE, MILD_RATE, WORST_RATE};
use super::system::System;
use crate::compute::{Buffer, Floats, Lanes, Largest, Machine, Out, View};
use crate::error::Result;
use crate::mesh::Side;
use crate::mesh::block::Block;
use crate::mesh::layout::Layout;
use crate::overset::{FIELD, is_field};

/// Where a boundary value is given, the parabola at the face weights the second cell too. Scaling
/// the boundary cell's equation by this makes the operator symmetric again.
const BOUNDARY_WEIGHT: f32 = 0.75;

/// A viscous number below which a cell's neighbours change its correction by a few percent at most.
const FEEBLE: f64 = 0.01;

/// Everything but the roles that a hierarchy depends on.
#[derive(Clone, Copy, PartialEq)]
struct Key {
    revision: u64,
    diffusion: f64,
    given: [bool; 4],
    /// Whether every cell is taken for a field cell.
    blind: bool,
}

/// The multigrid hierarchies of one block, for one operator.
pub(super) struct Local {
    whole: Multigrid,
    /// A C-grid folded at its nose, so that columns run across the wake cut.
    folded: Option<Multigrid>,
    key: Option<Key>,
    roles: Buffer<u8>,
}

/// Where a correction goes.
pub(super) struct Target<'a> {
    pub x: &'a mut [f64],
    pub unit: f64,
    /// The iteration's total correction: added to if `accumulate`, else replaced.
    pub change: &'a mut [f32],
    pub accumulate: bool,
}

/// Adds corrections to a `Target` from several threads.
#[derive(Clone, Copy)]
pub(super) struct Adder<'a> {
    x: Out<'a, f64>,
    change: Out<'a, f32>,
    roles: View<'a, u8>,
    unit: f64,
    accumulate: bool,
}

impl<'a> Adder<'a> {
    pub(super) fn new(layout: &Layout, roles: &'a [u8], target: Target<'a>) -> Self {
        let Target {
            x,
            unit,
            change,
            accumulate,
        } = target;
        Self {
            x: layout.out(x),
            change: layout.out(change),
            roles: layout.view(roles),
            unit,
            accumulate,
        }
    }

    /// Corrects the field cells among the `N` from `k` on, and returns their total corrections.
    ///
    /// # Safety
    /// The cells must lie in a row of the block that no other thread is using.
    #[inline(always)]
    pub(super) unsafe fn add<const N: usize>(
        self,
        k: usize,
        correction: Lanes<f32, N>,
    ) -> Lanes<f32, N> {
        unsafe {
            let correction = is_field(self.roles.at(k)).keep(correction);
            self.x.put(k, self.x.at(k) + correction.widen() * self.unit);
            let total = if self.accumulate {
                self.change.at(k) + correction
            } else {
                correction
            };
            self.change.put(k, total);
            total
        }
    }
}

/// The cell of a C-grid at a column and row of its folded form, and whether it is on the far half.
fn unfold(layout: &Layout, column: usize, row: usize) -> (usize, bool) {
    let [ni, nj] = layout.cells;
    if row < nj {
        (layout.index(column, nj - 1 - row), false)
    } else {
        (layout.index(ni - 1 - column, row - nj), true)
    }
}

impl Local {
    pub(super) fn new(layout: &Layout) -> Result<Self> {
        let [ni, nj] = layout.cells;
        Ok(Self {
            whole: Multigrid::new(layout.cells, layout.wraps)?,
            folded: (layout.cut > 0)
                .then(|| Multigrid::new([ni / 2, 2 * nj], [false; 2]))
                .transpose()?,
            key: None,
            roles: Buffer::new(layout.len)?,
        })
    }

    pub(super) fn passes(&self) -> usize {
        1 + usize::from(self.folded.is_some())
    }

    /// How much of the error of a system with a mass term one iteration leaves, at worst. Once the
    /// coupling reaches across the overlap, that is nearly all.
    pub(super) fn expected_rate(&self) -> f64 {
        match self.whole.depth() {
            _ if self.folded.is_some() => WORST_RATE,
            1 => BEST_RATE,
            2 | 3 => MILD_RATE,
            _ => WORST_RATE,
        }
    }

    /// Builds the hierarchies unless they are up to date. `room` holds two arrays of all blocks.
    pub(super) fn prepare<B>(
        &mut self,
        system: &System<B>,
        b: usize,
        given: [bool; 4],
        room: &mut [Buffer<f32>; 2],
    ) {
        let block = &system.composite.blocks[b];
        let (layout, roles) = (
            &block.layout,
            &system.connectivity.roles[block.layout.range()],
        );
        // The step length drifts from step to step; within 2 %, the old hierarchy is as good.
        let unit = if system.mass > 0.0 {
            block.metrics.volumes[1]
        } else {
            system.diffusion
        };
        let diffusion = unit * (((system.diffusion / unit).log2() * 16.0).round() / 16.0).exp2();
        // Where cells hardly couple, holes do not matter, and a moving one forces no rebuild.
        let blind = diffusion < FEEBLE * system.mass * block.metrics.thinnest.powi(2);
        let key = Some(Key {
            revision: block.revision,
            diffusion,
            given,
            blind,
        });
        let same_roles = *self.roles == *roles;
        if !same_roles {
            self.roles.copy_from_slice(roles);
        }
        if std::mem::replace(&mut self.key, key) == key && (same_roles || blind) {
            return;
        }
        let [weights, anchors] = room.each_mut().map(|room| &mut room[layout.range()]);
        system.machine.run(
            #[inline(always)]
            || {
                weights
                    .iter_mut()
                    .zip(roles)
                    .for_each(|(weight, &role)| *weight = f32::from(role == FIELD));
            },
        );
        if blind {
            (0..layout.cells[1]).for_each(|j| weights[layout.row(j)].fill(1.0));
        }
        anchors.fill(0.0);
        for side in Side::ALL.into_iter().filter(|&side| given[side as usize]) {
            for (edge, face) in layout.edges[side as usize]
                .iter()
                .zip(&block.metrics.edges[side as usize])
            {
                weights[edge.cell] *= BOUNDARY_WEIGHT;
                anchors[edge.cell] += (8.0 / 3.0 * face.conductance) as f32;
            }
        }
        layout.wrap(weights);
        let magnitude = system.mass * block.metrics.volumes[1] + diffusion;
        let equations = Equations::new(
            block,
            weights,
            anchors,
            system.mass / magnitude,
            diffusion / magnitude,
        );
        // SAFETY: the chunks of a row lie in the row and its padding.
        self.whole.set(
            system.machine,
            #[inline(always)]
            move |chunk, row| unsafe {
                let [west, east, south, north, excess] =
                    equations.at(layout.index(chunk * WIDTH, row));
                Coefficients {
                    west,
                    east,
                    south,
                    north,
                    excess,
                }
            },
        );
        if let Some(folded) = &mut self.folded {
            folded.set(system.machine, move |chunk, row| {
                equations.folded(layout, chunk, row)
            });
        }
    }

    /// Runs one cycle of the hierarchy `pass` on `residual`. Returns the largest total correction.
    pub(super) fn correct(
        &mut self,
        machine: &Machine,
        layout: &Layout,
        pass: usize,
        residual: &mut [f32],
        target: Target,
    ) -> f64 {
        let given = self.key.map_or([false; 4], |key| key.given);
        for side in Side::ALL.into_iter().filter(|&side| given[side as usize]) {
            layout.edges[side as usize]
                .iter()
                .for_each(|edge| residual[layout.offset + edge.cell] *= BOUNDARY_WEIGHT);
        }
        let (residual, adder) = (
            layout.view(residual),
            Adder::new(layout, &self.roles, target),
        );
        match &mut self.folded {
            Some(folded) if pass == 1 => correct_folded(machine, layout, folded, residual, adder),
            _ => correct_whole(machine, layout, &mut self.whole, residual, adder),
        }
    }
}

fn correct_whole(
    machine: &Machine,
    layout: &Layout,
    multigrid: &mut Multigrid,
    residual: View<f32>,
    adder: Adder,
) -> f64 {
    let (chunks, right) = (layout.cells[0].div_ceil(WIDTH), multigrid.right_side());
    // SAFETY: the chunks of a row lie in the row and its padding, and bands do not overlap.
    layout.bands(
        machine,
        #[inline(always)]
        move |rows| unsafe {
            for row in rows {
                for chunk in 0..chunks {
                    right.put(chunk, row, residual.at(layout.index(chunk * WIDTH, row)));
                }
            }
        },
    );
    multigrid.cycle(machine);
    let (solution, largest) = (multigrid.solution(), &Largest::default());
    // SAFETY: as above.
    layout.bands(
        machine,
        #[inline(always)]
        move |rows| unsafe {
            let mut peak = Floats::zero();
            for row in rows {
                for chunk in 0..chunks {
                    peak = peak
                        .peak(adder.add(layout.index(chunk * WIDTH, row), solution.at(chunk, row)));
                }
            }
            largest.include(peak.highest());
        },
    );
    largest.get()
}

fn correct_folded(
    machine: &Machine,
    layout: &Layout,
    multigrid: &mut Multigrid,
    residual: View<f32>,
    adder: Adder,
) -> f64 {
    let (columns, rows) = (layout.cells[0] / 2, 2 * layout.cells[1]);
    let chunks =
        || (0..rows).flat_map(|row| (0..columns.div_ceil(WIDTH)).map(move |chunk| (chunk, row)));
    let cell = |chunk: usize, lane: usize, row: usize| {
        (chunk * WIDTH + lane < columns).then(|| unfold(layout, chunk * WIDTH + lane, row).0)
    };
    let right = multigrid.right_side();
    for (chunk, row) in chunks() {
        // SAFETY: `unfold` gives cells of the block, and this is the only thread.
        unsafe {
            right.put(
                chunk,
                row,
                Floats::from_fn(|lane| {
                    cell(chunk, lane, row).map_or(0.0, |k| residual.at::<1>(k).0[0])
                }),
            )
        };
    }
    multigrid.cycle(machine);
    let (solution, mut peak) = (multigrid.solution(), Lanes::<f32, 1>::zero());
    for (chunk, row) in chunks() {
        // SAFETY: as above.
        for (lane, correction) in unsafe { solution.at(chunk, row) }.0.into_iter().enumerate() {
            if let Some(k) = cell(chunk, lane, row) {
                // SAFETY: as above.
                peak = peak.peak(unsafe { adder.add(k, Lanes([correction])) });
            }
        }
    }
    peak.highest()
}

/// The five-point part of a block's operator.
#[derive(Clone, Copy)]
struct Equations<'a> {
    conductance: [View<'a, f64>; 2],
    volume: View<'a, f64>,
    /// What each equation is scaled by; zero off the field.
    weights: View<'a, f32>,
    /// The conductance to given boundary values.
    anchors: View<'a, f32>,
    up: usize,
    mass: f64,
    diffusion: f64,
}

impl<'a> Equations<'a> {
    fn new(
        block: &'a Block,
        weights: &'a [f32],
        anchors: &'a [f32],
        mass: f64,
        diffusion: f64,
    ) -> Self {
        let layout = &block.layout;
        Self {
            conductance: block
                .metrics
                .faces
                .each_ref()
                .map(|faces| layout.view(&faces.conductance)),
            volume: layout.view(&block.metrics.volume),
            weights: layout.view(weights),
            anchors: layout.view(anchors),
            up: layout.stride,
            mass,
            diffusion,
        }
    }

    /// West, east, south, north and excess of the `N` cells from `k` on.
    #[inline(always)]
    unsafe fn at<const N: usize>(self, k: usize) -> [Lanes<f32, N>; 5] {
        unsafe {
            let own = self.weights.at(k);
            let mut all = [Lanes::zero(); 5];
            all[4] = own
                * ((self.volume.at(k) * self.mass).narrow()
                    + self.anchors.at(k) * self.diffusion as f32);
            let faces = [
                (0, k, k - 1),
                (0, k + 1, k + 1),
                (1, k, k - self.up),
                (1, k + self.up, k + self.up),
            ];
            for (n, (axis, face, neighbour)) in faces.into_iter().enumerate() {
                let other = self.weights.at(neighbour);
                let coupling = own.is_positive().keep(
                    (self.conductance[axis].at(face) * self.diffusion).narrow() * own.max(other),
                );
                all[n] = other.is_positive().keep(coupling);
                all[4] = all[4] + other.is_positive().select(Lanes::zero(), coupling);
            }
            all
        }
    }

    fn folded(self, layout: &Layout, chunk: usize, row: usize) -> Coefficients {
        let mut all = [Floats::zero(); 5];
        for lane in 0..WIDTH.min(layout.cells[0] / 2 - chunk * WIDTH) {
            let (k, far) = unfold(layout, chunk * WIDTH + lane, row);
            // SAFETY: `unfold` gives cells of the block.
            let cell = unsafe { self.at::<1>(k) };
            let order = if far {
                [1, 0, 2, 3, 4]
            } else {
                [0, 1, 3, 2, 4]
            };
            (0..5).for_each(|n| all[n].0[lane] = cell[order[n]].0[0]);
        }
        let [west, east, south, north, excess] = all;
        Coefficients {
            west,
            east,
            south,
            north,
            excess,
        }
    }
}
