//! Geometry and fields, block by block and at points.

use super::Solver;
use crate::compute::Buffer;
use crate::error::{Result, finite, length};
use crate::flow::sample::{self, Sample};
use crate::flow::state::State;
use crate::mesh::Point;
use crate::mesh::block::Block;
use crate::overset::{HOLE, Role};

/// A scalar that every cell has.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Field {
    /// The velocity along x.
    VelocityX,
    /// The velocity along y.
    VelocityY,
    /// The magnitude of the velocity.
    Speed,
    /// The pressure at the present time.
    Pressure,
    /// The vorticity, anticlockwise.
    Vorticity,
    /// What the last adjoint's objective gains from a unit force along x on the fluid there.
    AdjointVelocityX,
    /// The same along y.
    AdjointVelocityY,
    /// What it gains from a unit source of volume there.
    AdjointPressure,
    /// `Solver::wall_sensitivity`, in a band of cells along each body's wall, and zero elsewhere.
    Sensitivity,
}

impl Solver {
    pub(super) fn cell_count(&self, block: usize) -> Result<usize> {
        Ok(self.cells(block)?.iter().product())
    }

    /// Fills `out` with `value(block, state, index in the block)`; this needs no valid assembly.
    fn of_mesh<T>(
        &mut self,
        block: usize,
        out: &mut [T],
        value: impl Fn(&Block, &State, usize) -> T,
    ) -> Result<()> {
        length("the output array", out.len(), self.cell_count(block)?)?;
        let state = self.mesh_state()?;
        let block = &self.composite().blocks[block];
        out.iter_mut()
            .zip(block.layout.indices())
            .for_each(|(out, k)| *out = value(block, &state, k));
        Ok(())
    }

    /// Fills `out` with `value(state, index among all blocks)`, and with zero in the holes.
    fn of_flow<T: Default>(
        &mut self,
        block: usize,
        out: &mut [T],
        value: impl Fn(&State, usize) -> T,
    ) -> Result<()> {
        length("the output array", out.len(), self.cell_count(block)?)?;
        self.flow_state()?;
        self.of_mesh(block, out, |block, state, k| {
            match block.layout.offset + k {
                index if state.connectivity.roles[index] == HOLE => T::default(),
                index => value(state, index),
            }
        })
    }

    /// Where a block's `(ni + 1) (nj + 1)` vertices are.
    pub fn vertices(&mut self, block: usize, out: &mut [Point]) -> Result<()> {
        length(
            "the output array",
            out.len(),
            self.block(block)?.grid.vertices().len(),
        )?;
        let state = self.mesh_state()?;
        let built = &self.composite().blocks[block];
        out.iter_mut()
            .zip(state.placements[block].vertices(&built.grid))
            .for_each(|(out, &own)| *out = built.frame.place(own));
        Ok(())
    }

    /// The centres of a block's cells, where their values are. With the default scheme they follow
    /// the curves through the vertices, and so lie a little off the centroids of a curved or stretched grid.
    pub fn centres(&mut self, block: usize, out: &mut [Point]) -> Result<()> {
        self.of_mesh(block, out, |block, _, k| block.centre(k))
    }

    /// The areas of a block's cells, as polygons.
    pub fn areas(&mut self, block: usize, out: &mut [f64]) -> Result<()> {
        self.of_mesh(block, out, |block, _, k| block.polygon_area(k))
    }

    /// The roles of a block's cells, also in a set-up that cannot run.
    pub fn roles(&mut self, block: usize, out: &mut [Role]) -> Result<()> {
        self.of_mesh(block, out, |block, state, k| {
            Role::from_stored(state.connectivity.roles[block.layout.offset + k])
        })
    }

    /// Each cell's weight, from 0 to 1, in an integral over the overlapping blocks. At any point the
    /// weights of the blocks sum to 1, and they vary smoothly across an overlap.
    pub fn weights(&mut self, block: usize, out: &mut [f64]) -> Result<()> {
        self.of_mesh(block, out, |block, state, k| {
            state.connectivity.weights[block.layout.offset + k]
        })
    }

    /// The centres of the fringe cells that have no donor.
    pub fn orphans(&mut self) -> Result<Vec<Point>> {
        let state = self.mesh_state()?;
        let composite = self.composite();
        Ok(state
            .connectivity
            .orphans(composite)
            .map(|(b, k)| composite.blocks[b].centre(k))
            .collect())
    }

    /// The velocity of a block's cells; zero in the holes.
    pub fn velocity(&mut self, block: usize, out: &mut [Point]) -> Result<()> {
        self.of_flow(block, out, |state, k| {
            [state.fields.velocity[0][k], state.fields.velocity[1][k]]
        })
    }

    /// A scalar in a block's cells; zero in the holes.
    pub fn field(&mut self, block: usize, field: Field, out: &mut [f64]) -> Result<()> {
        let density = self.setup.density;
        match field {
            Field::VelocityX => self.of_flow(block, out, |state, k| state.fields.velocity[0][k]),
            Field::VelocityY => self.of_flow(block, out, |state, k| state.fields.velocity[1][k]),
            Field::Speed => self.of_flow(block, out, |state, k| {
                state.fields.velocity[0][k].hypot(state.fields.velocity[1][k])
            }),
            Field::Pressure => {
                self.of_flow(block, out, |_, _| 0.0)?;
                self.of_mesh(block, out, |block, state, k| {
                    match state.connectivity.roles[block.layout.offset + k] {
                        HOLE => 0.0,
                        _ => density * state.whole_pressure(block, k),
                    }
                })
            }
            Field::AdjointVelocityX => self.adjoint_field(block, 0, out),
            Field::AdjointVelocityY => self.adjoint_field(block, 1, out),
            Field::AdjointPressure => self.adjoint_field(block, 2, out),
            Field::Sensitivity => self.sensitivity_field(block, out),
            Field::Vorticity => {
                length("the output array", out.len(), self.cell_count(block)?)?;
                let state = self.flow_state()?;
                let mut vorticity = Buffer::new(self.composite().len)?;
                sample::vorticity(&self.machine, self.composite(), &state, &mut vorticity);
                self.of_flow(block, out, |_, k| vorticity[k])
            }
        }
    }

    /// The flow at a point in the fluid or on a boundary.
    pub fn probe(&mut self, at: Point) -> Result<Sample> {
        finite("the point", &at)?;
        let state = self.flow_state()?;
        let sample = sample::probe(self.composite(), &state, at)?;
        Ok(Sample {
            pressure: self.setup.density * sample.pressure,
            ..sample
        })
    }
}
