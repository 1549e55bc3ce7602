//! The unknowns of a steady flow, which are u, v and p in each field cell, and their scales.

use crate::compute::{try_list, try_vec};
use crate::error::Result;
use crate::flow::state::Fields;
use crate::operators::cells::diagonal;
use crate::overset::{Composite, Connectivity, FIELD};

/// Three numbers for each field cell: its unknowns, or its equations of momentum and continuity.
pub(super) type Vector = Vec<[f64; 3]>;

/// The number of a cell that is not a field cell.
pub(super) const NONE: u32 = u32::MAX;

pub(super) struct Cell {
    pub block: usize,
    /// Its index among all blocks.
    pub index: usize,
    pub area: f64,
    /// The sum of its inner faces' conductances.
    pub conductance: f64,
    /// Its penalty if it is blended, and otherwise zero.
    pub penalty: f64,
    /// Its part of the fluid's area.
    pub share: f64,
}

pub(super) struct Unknowns {
    pub cells: Vec<Cell>,
    /// The number of each cell among the field cells, in an array of all blocks.
    pub numbers: Vec<u32>,
    /// The size of a typical cell.
    pub spacing: f64,
    /// Whether no side is open, so that the pressure has zero mean.
    pub is_closed: bool,
}

impl Unknowns {
    pub(super) fn new(
        composite: &Composite,
        connectivity: &Connectivity,
        is_closed: bool,
    ) -> Result<Self> {
        let count = connectivity.roles.iter().filter(|&&role| role == FIELD);
        let mut cells: Vec<Cell> = try_list(count.count())?;
        let mut numbers = try_vec(NONE, composite.len)?;
        for (b, block) in composite.blocks.iter().enumerate() {
            let layout = &block.layout;
            for k in (layout.indices()).filter(|k| connectivity.roles[layout.offset + k] == FIELD) {
                let (index, area) = (layout.offset + k, block.metrics.volume[k]);
                numbers[index] = cells.len() as u32;
                cells.push(Cell {
                    block: b,
                    index,
                    area,
                    conductance: diagonal(block, k),
                    penalty: 0.0,
                    share: area * connectivity.weights[index],
                });
            }
        }
        for receptor in &connectivity.receptors.blended {
            cells[numbers[receptor.index] as usize].penalty = receptor.penalty;
        }
        let area: f64 = cells.iter().map(|cell| cell.share).sum();
        cells.iter_mut().for_each(|cell| cell.share /= area);
        let inverse_size = cells.iter().map(|cell| 1.0 / cell.area.sqrt());
        Ok(Self {
            spacing: cells.len() as f64 / inverse_size.sum::<f64>(),
            cells,
            numbers,
            is_closed,
        })
    }

    pub(super) fn zeros(&self) -> Result<Vector> {
        try_vec([0.0; 3], self.cells.len())
    }

    pub(super) fn gather(&self, fields: &Fields) -> Result<Vector> {
        let ([u, v], mut values) = (&fields.velocity, try_list(self.cells.len())?);
        let of_cell = |&Cell { index, .. }: &Cell| [u[index], v[index], fields.pressure[index]];
        values.extend(self.cells.iter().map(of_cell));
        Ok(values)
    }

    /// Gives each field cell `value(its number)`.
    pub(super) fn scatter(&self, fields: &mut Fields, value: impl Fn(usize) -> [f64; 3]) {
        let ([u, v], pressure) = (&mut fields.velocity, &mut fields.pressure);
        for (n, &Cell { index, .. }) in self.cells.iter().enumerate() {
            [u[index], v[index], pressure[index]] = value(n);
        }
    }

    /// The mean of `value(number)` over the fluid.
    pub(super) fn mean(&self, value: impl Fn(usize) -> f64) -> f64 {
        let cells = self.cells.iter().enumerate();
        cells.map(|(n, cell)| cell.share * value(n)).sum()
    }

    /// In a closed domain, takes the mean off the pressure.
    pub(super) fn level(&self, values: &mut [[f64; 3]]) {
        if self.is_closed {
            let mean = self.mean(|n| values[n][2]);
            values.iter_mut().for_each(|value| value[2] -= mean);
        }
    }
}

impl Cell {
    /// What its equations, which are forces and volume fluxes, gain from a unit change of its
    /// velocity. Divided by these, their residuals are velocities.
    pub(super) fn stiffness(&self, speed: f64, viscosity: f64) -> [f64; 2] {
        (self.own_stiffness(speed, viscosity)).map(|own| own * (1.0 + self.penalty))
    }

    /// The same without its penalty.
    pub(super) fn own_stiffness(&self, speed: f64, viscosity: f64) -> [f64; 2] {
        let size = self.area.sqrt();
        let momentum = speed * size + viscosity * self.conductance;
        [momentum, size * self.conductance.sqrt()]
    }
}

pub(super) fn norm(values: &[[f64; 3]]) -> f64 {
    let squares = values.as_flattened().iter().map(|value| value * value);
    squares.sum::<f64>().sqrt()
}
