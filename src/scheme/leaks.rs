//! Measures the leaks of `conservation.rs`: all that leaves each enclosure.

use super::leak_faces::{LeakFace, leak_faces};
use crate::compute::{Input, Lanes, Machine};
use crate::flow::setup::Setup;
use crate::flow::state::Fields;
use crate::mesh::Side;
use crate::mesh::block::Block;
use crate::mesh::immersion::CutCell;
use crate::mesh::layout::Edge;
use crate::mesh::metrics::EdgeMetrics;
use crate::mesh::point::{Point, dot, lerp};
use crate::operators::{faces::BlockFaces, ghosts::face_value, quadrature::lacking_flux};
use crate::overset::{Composite, Enclosures};
use std::ops::Range;

/// A flow whose velocity has its ghosts filled, with the partition of unity.
#[derive(Clone, Copy)]
pub(super) struct Fluxes<'a> {
    pub setup: &'a Setup,
    pub composite: &'a Composite,
    pub weights: &'a [f64],
    pub fields: &'a Fields,
}

/// The flow in one block.
struct BlockFlow<'a> {
    b: usize,
    block: &'a Block,
    velocity: [&'a [f64]; 2],
    subscale: [&'a [f64]; 2],
    faces: (BlockFaces<'a, true>, BlockFaces<'a, false>),
}

impl<'a> BlockFlow<'a> {
    fn new(fluxes: &Fluxes<'a>, b: usize) -> Self {
        let (block, fields) = (&fluxes.composite.blocks[b], fluxes.fields);
        let [velocity, subscale] = [&fields.velocity, &fields.subscale]
            .map(|pair| pair.each_ref().map(|values| block.layout.own(values)));
        Self {
            b,
            block,
            velocity,
            subscale,
            faces: (BlockFaces::of(block), BlockFaces::of(block)),
        }
    }

    /// The flux through a face, towards higher index.
    #[inline(always)]
    fn through(&self, face: &LeakFace) -> f64 {
        let (axis, k, velocity) = (face.axis, face.index, self.velocity.map(Input::new));
        let Lanes([mut flux]) = match self.block.is_background() {
            true => self.faces.0.across(axis).flux(velocity, k),
            false => self.faces.1.across(axis).flux(velocity, k),
        };
        for (side, m) in face.sides_beside(self.block) {
            flux += lacking_flux(self.block, side, m, self.velocity);
        }
        flux + self.subscale[axis][k]
    }
}

impl Fluxes<'_> {
    fn on_face(&self, block: &Block, edge: &Edge) -> Point {
        (self.fields.velocity.each_ref()).map(|values| face_value(edge, block.layout.own(values)))
    }

    /// What leaves the cut cells of `block` through walls of the background that blow or suck.
    fn out_of_floors(&self, block: &Block) -> f64 {
        let cells = block.immersion.cells.iter();
        let swept = |cut: &CutCell| {
            let (foot, floor) = (&cut.foot, &self.composite.blocks[cut.foot.block]);
            let [first, second] = (foot.faces)
                .map(|m| self.on_face(floor, &floor.layout.edges[foot.side as usize][m]));
            let axis = foot.side.axis();
            let flux =
                lerp(first, second, foot.share)[axis] * block.frame.turn(cut.wall_area)[axis];
            self.weights[block.layout.offset + cut.cell] * flux
        };
        (cells.filter(|cut| Some(cut.foot.block) == self.composite.background))
            .map(swept)
            .sum()
    }

    /// What the whole wall of a body that may touch displaces, also where another covers it.
    fn out_of_wall(&self, block: &Block, side: Side) -> f64 {
        let faces =
            (block.layout.edges[side as usize].iter()).zip(&block.metrics.edges[side as usize]);
        let swept = |(edge, face): (&Edge, &EdgeMetrics)| {
            dot(self.on_face(block, edge), block.frame.turn(face.area))
        };
        faces.map(swept).sum()
    }

    /// Adds what passes the faces of `some` enclosures to their own `leaks`.
    fn add_faces(&self, some: (&Enclosures, Range<usize>), leaks: &mut [f64]) {
        let (first, mut flow) = (some.1.start, BlockFlow::new(self, 0));
        leak_faces(self.setup, self.composite, some, |n, face| {
            if face.block != flow.b {
                flow = BlockFlow::new(self, face.block);
            }
            let weight = self.weights[flow.block.layout.offset + face.cell];
            leaks[n - first] += weight * face.factor * flow.through(&face);
        });
    }

    /// Writes the leak of each enclosure.
    pub(super) fn find_leaks(
        &self,
        machine: &Machine,
        enclosures: &Enclosures,
        leaks: &mut Vec<f64>,
    ) {
        leaks.clear();
        leaks.resize(enclosures.list.len(), 0.0);
        let add = |numbers, leaks: &mut [f64]| self.add_faces((enclosures, numbers), leaks);
        machine.divide(leaks.len(), self.composite.len, &mut leaks[..], add);
        for (block, &n) in self.composite.blocks.iter().zip(&enclosures.of_block) {
            if block.may_touch() {
                let walls = block.body_walls();
                leaks[n] += walls.map(|side| self.out_of_wall(block, side)).sum::<f64>();
                leaks[n] += self.out_of_floors(block);
            }
        }
    }
}
