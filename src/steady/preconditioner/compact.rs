//! The Jacobian of a first-order scheme on a graph, which couples each node to its neighbours alone.
//!
//! Face values are means. Convection gets some of the diffusion that would keep it monotone, and the
//! subscale flux keeps only its compact part.

use super::graph::{Border, Graph, Link};
use crate::flow::setup::Boundary;
use crate::linear::coupled::{Block, Matrix, Pattern};
use crate::mesh::point::{dot, unit};

/// The flow in a node that the equations are linearised about.
#[derive(Clone, Copy, Default)]
pub(super) struct Motion {
    pub velocity: [f32; 2],
    /// The integral of the velocity's derivatives along x, and along y.
    pub strain: [[f32; 2]; 2],
}

/// The parts that a matrix has of the full diffusion of upwinding, and of the full subscale flux.
#[derive(Clone, Copy)]
pub(super) struct Stabilisation {
    upwinding: f32,
    seepage: f32,
}

impl Stabilisation {
    /// The scheme itself damps only the shortest waves, so a cycle is nearer to its inverse with less
    /// of both. That saves about a third of the iterations.
    pub(super) const OF_CYCLE: Self = Self {
        upwinding: 0.4,
        seepage: 0.4,
    };
    /// With so little, incomplete factors would amplify errors at high Reynolds numbers.
    pub(super) const OF_SMOOTHER: Self = Self {
        upwinding: 0.7,
        seepage: 0.9,
    };
}

/// The constants of the equations, in a graph's lengths and in units of the speed `unit`.
#[derive(Clone, Copy)]
pub(super) struct Coefficients {
    pub unit: f64,
    pub speed: f32,
    pub viscosity: f32,
    /// The inverse of the pseudo time step.
    pub damping: f32,
    pub stabilisation: Stabilisation,
}

impl Coefficients {
    /// The subscale flux through a face that a unit difference of pressure drives.
    fn seepage(self, [x, y]: [f32; 2], conductance: f32) -> f32 {
        let squared = x * x + y * y;
        let carried = 0.5 * self.speed * (squared * conductance).sqrt();
        let viscous = 4.0 * self.viscosity * conductance * conductance;
        conductance * squared / (carried + viscous + f32::MIN_POSITIVE)
    }

    /// What a neighbour's excess over the node adds to the node's equations. `ties` are what a unit
    /// penalty adds to momentum and continuity.
    fn between(self, link: Link, [own, other]: [[f32; 2]; 2], ties: [f32; 2]) -> Block {
        let Stabilisation { upwinding, seepage } = self.stabilisation;
        let [x, y] = link.area.map(|area| 0.5 * area);
        let half_flux = 0.5 * ((own[0] + other[0]) * x + (own[1] + other[1]) * y);
        let diffusion = (self.viscosity * link.conductance).max(upwinding * half_flux.abs());
        let momentum = half_flux - diffusion - link.tie * ties[0];
        let pressure = -seepage * self.seepage(link.area, link.conductance) - link.tie * ties[1];
        Block([
            [momentum, 0.0, x, 0.0],
            [0.0, momentum, y, 0.0],
            [x, y, pressure, 0.0],
        ])
    }

    fn add_border(self, border: &Border, Block(diagonal): &mut Block) {
        let (area, conductance) = (border.area.map(|x| x as f32), border.conductance as f32);
        if border.kind.is_outflow() {
            (0..2).for_each(|c| diagonal[2][c] -= area[c]);
            diagonal[2][2] += 2.0 * self.seepage(area, 0.5 * conductance);
            return;
        }
        let inflow = (-dot(border.velocity, border.area) / self.unit).max(0.0) as f32;
        let normal = unit(border.area).map(|x| x as f32);
        for column in 0..2 {
            for row in 0..2 {
                let held = match border.kind {
                    Boundary::Slip => normal[row] * normal[column],
                    _ => f32::from(row == column),
                };
                diagonal[column][row] += held * (self.viscosity * conductance + inflow);
            }
            diagonal[column][2] -= area[column];
        }
    }
}

pub(super) fn assemble(
    graph: &Graph,
    motions: &[Motion],
    coefficients: Coefficients,
    Matrix { pattern, entries }: &mut Matrix,
) {
    for (row, (node, motion)) in graph.nodes.iter().zip(motions).enumerate() {
        let (area, links) = (node.area as f32, &graph.links[pattern.row(row)]);
        let conductance: f32 = links.iter().map(|link| link.conductance).sum();
        let (carried, viscous) = (
            coefficients.speed * area.sqrt(),
            coefficients.viscosity * conductance,
        );
        let ties = [
            carried + viscous,
            conductance * area / (0.5 * carried + viscous),
        ];
        let ([[xx, yx], [xy, yy]], mass) = (motion.strain, coefficients.damping * area);
        let mut diagonal = Block([
            [xx + mass, yx, 0.0, 0.0],
            [xy, yy + mass, 0.0, 0.0],
            [0.0; 4],
        ]);
        for (entry, &link) in pattern.row(row).zip(links) {
            let other = &motions[pattern.columns[entry] as usize];
            entries[entry] = coefficients.between(link, [motion.velocity, other.velocity], ties);
            if entry != pattern.diagonals[row] {
                diagonal.subtract(&entries[entry]);
            }
        }
        entries[pattern.diagonals[row]] = diagonal;
    }
    for border in &graph.borders {
        coefficients.add_border(border, &mut entries[pattern.diagonals[border.node]]);
        if !border.kind.is_outflow() {
            extrapolate_pressure(graph, border, pattern, entries);
        }
    }
}

/// Gives a `border` the pressure on the line through its node and the next inwards. With the node's
/// own, the node would feel half of the gradient that it has in the scheme.
fn extrapolate_pressure(graph: &Graph, border: &Border, pattern: &Pattern, entries: &mut [Block]) {
    let outward = |entry: usize| dot(graph.links[entry].area.map(f64::from), border.area);
    let inward = pattern
        .row(border.node)
        .filter(|&entry| outward(entry) < 0.0);
    if let Some(next) = inward.min_by(|&a, &b| outward(a).total_cmp(&outward(b))) {
        for (c, half) in border.area.map(|x| 0.5 * x as f32).into_iter().enumerate() {
            entries[pattern.diagonals[border.node]].0[2][c] += half;
            entries[next].0[2][c] -= half;
        }
    }
}

/// Finds the strain of each node from its neighbours' velocities.
pub(super) fn find_strains(graph: &Graph, matrix: &Matrix, motions: &mut [Motion]) {
    let pattern = &matrix.pattern;
    for row in 0..graph.nodes.len() {
        let (own, mut strain) = (motions[row].velocity, [[0.0; 2]; 2]);
        for entry in pattern.row(row) {
            let other = motions[pattern.columns[entry] as usize].velocity;
            for (along, area) in strain.iter_mut().zip(graph.links[entry].area) {
                (0..2).for_each(|c| along[c] += 0.5 * area * (other[c] - own[c]));
            }
        }
        motions[row].strain = strain;
    }
}
