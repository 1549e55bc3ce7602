//! The part of the pressure's correction that drives fluid along a narrow gap.
//!
//! The rest of the preconditioner misses it by the square of the gap's length over its width. Along
//! a body's wall, Reynolds' equation supplies it for the mean residual across the gap. Short waves are
//! filtered out first, since the subscale carries those more easily than the gap does.

use super::tableau::Step;
use crate::flow::velocity_sides::SOLID_BELOW;
use crate::mesh::block::Block;
use crate::mesh::contour::Contour;
use crate::mesh::point::norm;
use crate::overset::FIELD;

/// A gap gets this correction as it narrows between these many of the wall's cells.
const CELLS: [f64; 2] = [24.0, 8.0];

/// The cells on the grid line from one face of the wall.
#[derive(Clone, Copy)]
struct Column {
    face: usize,
    length: f64,
    /// The number of cells that the gap takes.
    cells: isize,
    /// From 0 to 1, how far this is a narrow gap.
    share: f64,
    /// The flux for a unit gradient of the pressure, and the square of the shortest wave's length.
    mobility: f64,
    filter: f64,
    gap: f64,
    value: f64,
    factor: f64,
}

#[derive(Default)]
pub(super) struct GapPressure {
    columns: Vec<Column>,
}

impl GapPressure {
    /// Adds to `increment` the pressure for the continuity `residual`. Both are the block's own.
    pub(super) fn add(
        &mut self,
        step: &Step,
        block: &Block,
        residual: &[f64],
        increment: &mut [f64],
    ) {
        if block.immersion.cells.is_empty() || step.viscosity() == 0.0 {
            return;
        }
        for contour in &block.contours {
            self.list_columns(step, block, contour, residual);
            self.solve(|column| [column.filter, column.length]);
            (self.columns.iter_mut()).for_each(|column| column.value *= column.length * column.gap);
            self.solve(|column| {
                let looseness = (1.0 - column.share).max(1e-3) / column.share;
                [
                    column.mobility,
                    looseness * column.mobility * column.length
                        / (4.0 * column.gap + column.length).powi(2),
                ]
            });
            for column in self.columns.iter().filter(|column| column.share > 0.0) {
                let edge = &block.layout.edges[contour.side as usize][column.face];
                for depth in 0..(column.cells + 6).min(block.layout.cells[1] as isize) {
                    increment[edge.at(depth)] += column.value;
                }
            }
        }
    }

    fn list_columns(&mut self, step: &Step, block: &Block, contour: &Contour, residual: &[f64]) {
        let (layout, side, viscosity) = (&block.layout, contour.side as usize, step.viscosity());
        let (roles, rows) = (
            layout.own(&step.old.connectivity.roles),
            layout.cells[1] as isize,
        );
        let faces = layout.edges[side]
            .iter()
            .zip(&block.metrics.edges[side])
            .enumerate();
        self.columns.clear();
        self.columns.extend(faces.map(|(m, (edge, face))| {
            let (length, height) = (norm(face.area), norm(block.axes(edge.cell)[1]));
            let [first, second] = [0, 1].map(|depth| block.immersion.distance(edge.at(depth)));
            let gap = (first + 0.5 * height).max(0.005 * height);
            let narrowness = ((gap / height - CELLS[0]) / (CELLS[1] - CELLS[0])).clamp(0.0, 1.0);
            let share = narrowness * (2.0 * (first - second) / height - 1.0).clamp(0.0, 1.0);
            let (mut cells, mut sum, mut volume) = (0, 0.0, f64::MIN_POSITIVE);
            while share > 0.0
                && cells < rows
                && roles[edge.at(cells)] == FIELD
                && volume < gap * length
            {
                let k = edge.at(cells);
                sum += residual[k] * block.metrics.volume[k];
                (cells, volume) = (cells + 1, volume + block.metrics.volume[k]);
            }
            let subscale = 1.0 / (1.0 / step.impulse_dt() + 4.0 * viscosity / (length * length));
            let solidity = block
                .immersion
                .cell(edge.cell)
                .map_or(0.0, |cut| cut.solidity(SOLID_BELOW));
            // A gap of few cells passes more than Poiseuille's law says.
            let coarseness = 2.0 * gap.min(height) * height;
            let yielding = (gap * gap + coarseness) / (12.0 * viscosity) + solidity * subscale;
            Column {
                face: m,
                length,
                cells,
                share,
                mobility: gap * yielding,
                filter: 0.25 * subscale * length * length / yielding,
                gap,
                value: length * sum / volume,
                factor: 0.0,
            }
        }));
        // A ring is opened where it has no gap.
        if let Some(first) = self.columns.iter().position(|column| column.share == 0.0) {
            self.columns
                .rotate_left(if contour.is_closed { first } else { 0 });
        }
    }

    /// Replaces the values `b` by the solution of `tie x - (conductivity x')' = b`, which is zero
    /// outside the gaps. `coefficients` gives a column's conductivity and tie.
    fn solve(&mut self, coefficients: impl Fn(&Column) -> [f64; 2]) {
        let (columns, mut earlier) = (&mut self.columns, [0.0; 2]);
        for n in 0..columns.len() {
            let column = columns[n];
            let link = |next: usize| {
                let next = columns
                    .get(next)
                    .filter(|next| next.share > 0.0)
                    .unwrap_or(&column);
                2.0 / (column.length / coefficients(&column)[0]
                    + next.length / coefficients(next)[0])
            };
            earlier = match column.share > 0.0 {
                true => {
                    let (before, after) = (link(n.wrapping_sub(1)), link(n + 1));
                    let pivot = before * (1.0 - earlier[1]) + after + coefficients(&column)[1];
                    [(column.value + before * earlier[0]) / pivot, after / pivot]
                }
                false => [0.0; 2],
            };
            [columns[n].value, columns[n].factor] = earlier;
        }
        let mut later = 0.0;
        for column in columns.iter_mut().rev() {
            later = column.value + column.factor * later;
            column.value = later;
        }
    }
}
