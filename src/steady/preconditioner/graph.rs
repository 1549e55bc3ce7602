//! Cells and their links, as the compact scheme of the preconditioner sees them.
//!
//! Lengths are in units of the typical cell, so that single precision holds any mesh.

use super::super::unknowns::{NONE, Unknowns};
use crate::compute::{try_list, try_vec};
use crate::error::Result;
use crate::flow::setup::{Boundary, Setup};
use crate::flow::state::State;
use crate::linear::coupled::Pattern;
use crate::mesh::point::{Point, scale};
use crate::overset::{Composite, Receptors, within};

/// The square of the ratio of its sides from which a cell is tall. Any from 1 to 10 serves as well.
const TALL: f32 = 2.0;

#[derive(Clone, Copy, Default)]
pub(super) struct Node {
    pub centre: Point,
    pub area: f64,
    /// Its part of the place that it shares with cells of other blocks.
    pub weight: f64,
    /// Its block, and where it is in that, counted in the cells of its own level.
    pub block: u32,
    pub position: [u32; 2],
}

/// What lies between a node and one of its neighbours.
#[derive(Clone, Copy, Default)]
pub(super) struct Link {
    /// The area vector, towards the neighbour.
    pub area: [f32; 2],
    pub conductance: f32,
    /// The neighbour's part of a blended cell's penalty.
    pub tie: f32,
}

/// A face on a physical side.
#[derive(Clone, Copy)]
pub(super) struct Border {
    pub node: usize,
    pub kind: Boundary,
    pub midpoint: Point,
    pub area: Point,
    /// That between the face and the node.
    pub conductance: f64,
    /// In the host's units.
    pub velocity: Point,
}

/// There is a link for each entry of a `Pattern`, which the level's matrix keeps.
pub(super) struct Graph {
    pub nodes: Vec<Node>,
    pub links: Vec<Link>,
    pub borders: Vec<Border>,
    /// Whether the blocks have been merged, so that every link is a face.
    pub is_coarse: bool,
}

/// Visits every link of the field cells. One to a fringe cell is shared among that cell's donors.
fn visit_links(
    composite: &Composite,
    receptors: &Receptors,
    unknowns: &Unknowns,
    mut visit: impl FnMut([u32; 2], Link),
) -> Result<()> {
    let mut sources: Vec<u32> = try_list(composite.len)?;
    sources.extend(0..composite.len as u32);
    for block in &composite.blocks {
        block.layout.wrap(&mut sources[block.layout.range()]);
    }
    for (n, cell) in unknowns.cells.iter().enumerate() {
        let block = &composite.blocks[cell.block];
        let mut link = |index: usize, area: Point, conductance: f64, tie: f64| {
            let link = Link {
                area: area.map(|x| x as f32),
                conductance: conductance as f32,
                tie: tie as f32,
            };
            visit([n as u32, unknowns.numbers[index]], link);
        };
        for (faces, step) in block.metrics.faces.iter().zip(block.layout.steps()) {
            let k = cell.index - block.layout.offset;
            for (face, sign, other) in [
                (k, -1.0, cell.index - step),
                (k + step, 1.0, cell.index + step),
            ] {
                let (conductance, other) = (faces.conductance[face], sources[other] as usize);
                let area = block.frame.turn([faces.area[0][face], faces.area[1][face]]);
                let mut share = |index: usize, part: f64| {
                    let area = scale(part * sign / unknowns.spacing, area);
                    link(index, area, part * conductance, 0.0);
                };
                if conductance > 0.0 && unknowns.numbers[other] != NONE {
                    share(other, 1.0);
                } else if conductance > 0.0 {
                    for receptor in within(&receptors.fringe, other..other + 1) {
                        receptors.visit_bilinear(receptor, &mut share);
                    }
                }
            }
        }
        if cell.penalty > 0.0 {
            for receptor in within(&receptors.blended, cell.index..cell.index + 1) {
                receptors.visit_bilinear(receptor, |index, part| {
                    link(index, [0.0; 2], 0.0, part * cell.penalty);
                });
            }
        }
    }
    Ok(())
}

impl Link {
    pub(super) fn add(&mut self, factor: f32, other: Self) {
        self.area[0] += factor * other.area[0];
        self.area[1] += factor * other.area[1];
        self.conductance += factor * other.conductance;
        self.tie += factor * other.tie;
    }
}

impl Graph {
    /// Each node's place in an order that runs along the longer side of the cells. Eliminating a line
    /// of cells that touch at their long sides fills in all of the next line. Incomplete factors drop
    /// that, and then amplify some errors fourfold.
    pub(super) fn smoothing_order(&self, pattern: &Pattern) -> Result<Vec<u32>> {
        let mut order = try_list(self.nodes.len())?;
        order.extend(self.nodes.iter().enumerate().map(|(n, node)| {
            let ([i, j], mut strongest) = (node.position, [0.0f32; 2]);
            for entry in pattern.row(n) {
                let other = &self.nodes[pattern.columns[entry] as usize];
                if other.block == node.block {
                    let axis = usize::from(other.position[0] == i);
                    strongest[axis] = strongest[axis].max(self.links[entry].conductance);
                }
            }
            match strongest[0] > TALL * strongest[1] {
                true => ([node.block, 1, i, j], n),
                false => ([node.block, 0, j, i], n),
            }
        }));
        order.sort_unstable();
        let mut places = try_vec(0, order.len())?;
        for (place, (_, n)) in order.into_iter().enumerate() {
            places[n] = place as u32;
        }
        Ok(places)
    }

    /// The graph of the field cells.
    pub(super) fn of_cells(
        setup: &Setup,
        composite: &Composite,
        state: &State,
        unknowns: &Unknowns,
    ) -> Result<(Self, Pattern)> {
        let (connectivity, unit) = (&state.connectivity, 1.0 / unknowns.spacing);
        let receptors = &connectivity.receptors;
        let mut nodes = try_list(unknowns.cells.len())?;
        nodes.extend(unknowns.cells.iter().map(|cell| {
            let block = &composite.blocks[cell.block];
            let k = cell.index - block.layout.offset;
            Node {
                centre: scale(unit, block.centre(k)),
                area: cell.area * unit * unit,
                weight: connectivity.weights[cell.index],
                block: cell.block as u32,
                position: block.layout.position(k).map(|at| at as u32),
            }
        }));
        let mut listed = try_list(4 * nodes.len() + 16 * receptors.donors.len())?;
        visit_links(composite, receptors, unknowns, |ends, link| {
            listed.push((ends, link));
        })?;
        let pattern = Pattern::symmetric(nodes.len(), listed.iter().map(|&(ends, _)| ends))?;
        let mut links = try_vec(Link::default(), pattern.columns.len())?;
        for ([from, to], link) in listed {
            links[pattern.find(from as usize, to as usize)].add(1.0, link);
        }

        let mut borders = try_list(composite.face_count())?;
        for (b, block, side) in composite.physical_sides() {
            let faces =
                (block.layout.edges[side as usize].iter()).zip(&block.metrics.edges[side as usize]);
            for ((edge, face), n) in faces.zip(composite.faces(b, side)) {
                let node = unknowns.numbers[block.layout.offset + edge.cell];
                borders.extend((node != NONE).then(|| Border {
                    node: node as usize,
                    kind: setup.side(b, side),
                    midpoint: scale(unit, block.frame.place(face.midpoint)),
                    area: scale(unit, block.frame.turn(face.area)),
                    conductance: 2.0 * face.conductance,
                    velocity: state.boundary.velocity[n],
                }));
            }
        }
        let graph = Self {
            nodes,
            links,
            borders,
            is_coarse: false,
        };
        Ok((graph, pattern))
    }
}
