//! Corrects one block, with its fringe held fixed.

use super::correction::Adder;
pub(super) use super::correction::Target;
use super::five_point::{Equations, unfold};
use super::jacobi::Jacobi;
use super::lines::WIDTH;
use super::multigrid::{Coefficients, Multigrid};
use crate::compute::{Buffer, Floats, Lanes, Largest, Machine, Numbers, try_list};
use crate::error::Result;
use crate::mesh::Side;
use crate::mesh::block::Block;
use crate::mesh::layout::Layout;
use crate::overset::FIELD;

/// Where a boundary value is given, the parabola at the face weights the second cell too. Scaling
/// the boundary cell's equation by this makes the operator symmetric again.
const BOUNDARY_WEIGHT: f32 = 0.75;

/// What that parabola adds to the cell's diagonal, over the face's conductance.
const BOUNDARY_TIE: f64 = 8.0 / 3.0;

/// The operator `mass V x - diffusion L x + diagonal x` on one block.
///
/// Residuals are expected divided by `mass * largest V + diffusion`, which brings them near 1.
#[derive(Clone, Copy)]
pub(super) struct Operator<'a> {
    pub mass: f64,
    pub diffusion: f64,
    /// On which sides the value is given. No flux passes through the other physical sides.
    pub given: [bool; 4],
    /// Cells of the block, each with a conductance of at least zero to add to its diagonal.
    pub diagonal: &'a [(u32, f32)],
}

/// Everything that a hierarchy depends on, but for the roles and the diagonal.
#[derive(Clone, Copy, PartialEq)]
struct Key {
    revisions: [u64; 2],
    mass: f64,
    diffusion: f64,
    given: [bool; 4],
    /// Whether Jacobi's method takes the hierarchies' place.
    is_weak: bool,
}

/// What grows with the step's length drifts from step to step. Rounded to 16 values an octave of some
/// `unit`, it is within 2 %, which serves a preconditioner as well and seldom changes.
pub(super) fn rounded(value: f64, unit: f64) -> f64 {
    unit * (((value / unit).log2() * 16.0).round() / 16.0).exp2()
}

impl Key {
    fn new(block: &Block, operator: Operator) -> Self {
        let Operator { mass, given, .. } = operator;
        let diffusion = match mass > 0.0 {
            true => rounded(operator.diffusion, block.metrics.volumes[1]),
            false => operator.diffusion,
        };
        Self {
            revisions: [block.revision, block.immersion.revision],
            mass,
            diffusion,
            given,
            is_weak: Jacobi::suits(block, [mass, diffusion]),
        }
    }

    /// What the operator is divided by, as the residuals are.
    fn magnitude(&self, block: &Block) -> f64 {
        self.mass * block.metrics.volumes[1] + self.diffusion
    }

    /// The cells along the sides where the value is given, each with its tie to that value.
    fn ties(self, block: &Block) -> impl Iterator<Item = (usize, f64)> {
        let sides = (0..4).filter(move |&side| self.given[side]);
        sides
            .flat_map(|side| (block.layout.edges[side].iter()).zip(&block.metrics.edges[side]))
            .map(|(edge, face)| (edge.cell, BOUNDARY_TIE * face.conductance))
    }
}

/// The multigrid hierarchies of one block, for one operator.
pub(super) struct Local {
    whole: Multigrid,
    /// A C-grid folded at its nose, so that columns run across the wake cut.
    folded: Option<Multigrid>,
    jacobi: Jacobi,
    key: Option<Key>,
    roles: Buffer<u8>,
    diagonal: Vec<(u32, f32)>,
}

impl Local {
    pub(super) fn new(layout: &Layout) -> Result<Self> {
        let [ni, nj] = layout.cells;
        Ok(Self {
            whole: Multigrid::new(layout.cells, layout.wraps)?,
            folded: (layout.cut > 0)
                .then(|| Multigrid::new([ni / 2, 2 * nj], [false; 2]))
                .transpose()?,
            jacobi: Jacobi::new(layout)?,
            key: None,
            roles: Buffer::new(layout.len)?,
            diagonal: try_list(2 * layout.count())?,
        })
    }

    pub(super) fn passes(&self) -> usize {
        1 + usize::from(self.folded.is_some())
    }

    /// Builds the hierarchies unless they are up to date. They depend on the arguments alone, and not
    /// on earlier calls. `room` is two scratch arrays.
    pub(super) fn prepare(
        &mut self,
        machine: &Machine,
        block: &Block,
        roles: &[u8],
        operator: Operator,
        room: &mut [&mut [f32]; 2],
    ) {
        let (key, roles) = (Key::new(block, operator), block.layout.own(roles));
        let same_roles = *self.roles == *roles;
        if !same_roles {
            self.roles.copy_from_slice(roles);
        }
        let same_key = self.key.replace(key) == Some(key);
        if same_key && same_roles && self.diagonal == operator.diagonal {
            return;
        }
        self.diagonal.clear();
        self.diagonal.extend_from_slice(operator.diagonal);
        machine.phase(block.layout.count(), || match key.is_weak {
            true => self.set_jacobi(machine, block, key),
            false => self.build(machine, block, key, room),
        });
    }

    fn set_jacobi(&mut self, machine: &Machine, block: &Block, key: Key) {
        let magnitude = key.magnitude(block);
        let factors @ [_, diffusion] = [key.mass / magnitude, key.diffusion / magnitude];
        let ties = key.ties(block).map(|(k, tie)| (k, tie * diffusion));
        let added =
            (self.diagonal.iter()).map(|&(k, tie)| (k as usize, f64::from(tie) / magnitude));
        (self.jacobi).set(
            machine,
            (block, &self.roles),
            factors,
            key.given,
            ties.chain(added),
        );
    }

    fn build(&mut self, machine: &Machine, block: &Block, key: Key, room: &mut [&mut [f32]; 2]) {
        let layout = &block.layout;
        let [weights, anchors] = room.each_mut().map(|room| layout.own_mut(room));
        machine.run(
            #[inline(always)]
            || {
                for (weight, &role) in weights.iter_mut().zip(&*self.roles) {
                    *weight = f32::from(role == FIELD);
                }
            },
        );
        let magnitude = key.magnitude(block);
        let (mass, diffusion) = (key.mass / magnitude, key.diffusion / magnitude);
        anchors.fill(0.0);
        for (k, tie) in key.ties(block) {
            weights[k] *= BOUNDARY_WEIGHT;
            anchors[k] += tie as f32;
        }
        if diffusion != 1.0 {
            machine.run(
                #[inline(always)]
                || {
                    anchors
                        .iter_mut()
                        .for_each(|anchor| *anchor *= diffusion as f32)
                },
            );
        }
        for &(cell, conductance) in &self.diagonal {
            anchors[cell as usize] += (f64::from(conductance) / magnitude) as f32;
        }
        layout.wrap(weights);
        let equations = Equations::new(block, weights, anchors, mass, diffusion);
        let (origin, stride) = (layout.index(0, 0), layout.stride);
        self.whole.set(
            machine,
            #[inline(always)]
            move |chunk, row| {
                let k = origin + row * stride + chunk * WIDTH;
                let [west, east, south, north, excess] = equations.trimmed().at(k);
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
            folded.set(machine, move |chunk, row| {
                equations.folded(layout, chunk, row)
            });
        }
    }

    /// Runs one cycle of the hierarchy `pass` on the block's own `residual`. Returns the largest total correction.
    pub(super) fn correct(
        &mut self,
        machine: &Machine,
        layout: &Layout,
        pass: usize,
        residual: &mut [f32],
        mut target: Target,
    ) -> f64 {
        let adder = Adder::new(layout, &self.roles, &mut target);
        if self.key.is_some_and(|key| key.is_weak) {
            return self.jacobi.correct(machine, layout, residual, adder);
        }
        let given = self.key.map_or([false; 4], |key| key.given);
        for side in Side::ALL.into_iter().filter(|&side| given[side as usize]) {
            layout.edges[side as usize]
                .iter()
                .for_each(|edge| residual[edge.cell] *= BOUNDARY_WEIGHT);
        }
        let residual = layout.own(residual);
        machine.phase(layout.count(), || match &mut self.folded {
            Some(folded) if pass == 1 => correct_folded(machine, layout, folded, residual, adder),
            _ => correct_whole(machine, layout, &mut self.whole, residual, adder),
        })
    }
}

fn correct_whole(
    machine: &Machine,
    layout: &Layout,
    multigrid: &mut Multigrid,
    residual: &[f32],
    adder: Adder,
) -> f64 {
    let (origin, stride) = (layout.index(0, 0), layout.stride);
    let index = move |chunk: usize, row: usize| origin + row * stride + chunk * WIDTH;
    let solution = multigrid.cycle(
        machine,
        #[inline(always)]
        move |chunk, row| residual.load(index(chunk, row)),
    );
    let (chunks, largest) = (layout.cells[0].div_ceil(WIDTH), &Largest::default());
    machine.divide(
        layout.cells[1],
        layout.count(),
        adder,
        #[inline(always)]
        move |rows, mut adder| {
            let mut peak = Floats::zero();
            for row in rows {
                for chunk in 0..chunks {
                    peak = peak.peak(adder.add(index(chunk, row), solution.load(chunk, row)));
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
    residual: &[f32],
    mut adder: Adder,
) -> f64 {
    let (columns, rows) = (layout.cells[0] / 2, 2 * layout.cells[1]);
    let cell = move |chunk: usize, lane: usize, row: usize| {
        (chunk * WIDTH + lane < columns).then(|| unfold(layout, chunk * WIDTH + lane, row).0)
    };
    let solution = multigrid.cycle(machine, move |chunk, row| {
        Floats::from_fn(|lane| cell(chunk, lane, row).map_or(0.0, |k| residual[k]))
    });
    let mut peak = Lanes::<f32, 1>::zero();
    for row in 0..rows {
        for chunk in 0..columns.div_ceil(WIDTH) {
            for (lane, correction) in solution.load(chunk, row).0.into_iter().enumerate() {
                if let Some(k) = cell(chunk, lane, row) {
                    peak = peak.peak(adder.add(k, Lanes([correction])));
                }
            }
        }
    }
    peak.highest()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::mesh::Grid;
    use crate::mesh::block::Beyond;
    use std::sync::Arc;

    /// Square cells of size 1, so that every conductance is 1.
    fn square_cells() -> Block {
        let grid = Arc::new(Grid::from_fn([37, 21], |i, j| [i as f64, j as f64]).unwrap());
        Block::new(&Machine::serial(), &grid, true, [Beyond::Nothing; 4], 0).unwrap()
    }

    /// Runs `cycles` corrections of `V x - 3 L x + diagonal x = 1`. Gives `x` and the largest residual.
    fn iterate(
        local: &mut Local,
        block: &Block,
        diagonal: &[(u32, f32)],
        cycles: usize,
    ) -> (Vec<f64>, f64) {
        let (machine, layout) = (Machine::serial(), &block.layout);
        let mut roles = vec![0; layout.len];
        layout.indices().for_each(|k| roles[k] = FIELD);
        let operator = Operator {
            mass: 1.0,
            diffusion: 3.0,
            given: [false; 4],
            diagonal,
        };
        local.prepare(
            &machine,
            block,
            &roles,
            operator,
            &mut [&mut vec![0.0; layout.len], &mut vec![0.0; layout.len]],
        );
        let residual = |x: &[f64]| {
            let mut residual = vec![0.0; layout.len];
            for k in layout.indices() {
                let neighbours = [k - 1, k + 1, k - layout.stride, k + layout.stride];
                let inflow = neighbours
                    .iter()
                    .filter(|&&n| roles[n] == FIELD)
                    .map(|&n| x[n] - x[k]);
                residual[k] = 1.0 - x[k] + 3.0 * inflow.sum::<f64>();
            }
            for &(k, conductance) in diagonal {
                residual[k as usize] -= f64::from(conductance) * x[k as usize];
            }
            residual
        };
        let (mut x, mut change) = (vec![0.0; layout.len], vec![0.0; layout.len]);
        for _ in 0..cycles {
            let mut scaled: Vec<f32> = residual(&x).iter().map(|r| (r / 4.0) as f32).collect();
            let target = Target {
                x: &mut x,
                unit: 1.0,
                change: &mut change,
                accumulate: false,
            };
            local.correct(&machine, layout, 0, &mut scaled, target);
        }
        let largest = residual(&x)
            .iter()
            .fold(0.0, |largest, r| r.abs().max(largest));
        (x, largest)
    }

    /// A ring of cells whose conductances rise to 1000 times their own diagonal of 13.
    fn ring(layout: &Layout, centre: f64) -> Vec<(u32, f32)> {
        let depth = |k: usize| {
            let [i, j] = layout.position(k).map(|n| n as f64);
            1.0 - ((i - centre).hypot(j - 10.0) - 6.0).abs() / 2.0
        };
        let cells = layout.indices().filter(|&k| depth(k) > 0.0);
        cells
            .map(|k| (k as u32, 13e3 * depth(k).powi(8) as f32))
            .collect()
    }

    #[test]
    fn cycles_converge_quickly_with_a_large_added_diagonal() {
        let block = square_cells();
        let mut local = Local::new(&block.layout).unwrap();
        let (_, residual) = iterate(&mut local, &block, &ring(&block.layout, 17.0), 10);
        assert!(residual < 1e-8, "{residual}");
    }

    #[test]
    fn a_hierarchy_does_not_depend_on_earlier_ones() {
        let block = square_cells();
        let (layout, mut used) = (&block.layout, Local::new(&block.layout).unwrap());
        for diagonal in [
            ring(layout, 17.0),
            ring(layout, 17.1),
            vec![],
            ring(layout, 17.1),
        ] {
            let fresh = iterate(&mut Local::new(layout).unwrap(), &block, &diagonal, 1);
            assert_eq!(iterate(&mut used, &block, &diagonal, 1), fresh);
        }
    }
}
