//! What the boundary conditions prescribe at one time: a velocity or a pressure on each face.
//!
//! The pressure is split into a known part, constant plus hydrostatic, and a dynamic part. Only the
//! dynamic part is solved for, so neither the atmosphere nor gravity reaches a discrete gradient.

use super::inputs::Inputs;
use super::setup::Boundary;
use super::side_callbacks::{SideCallback, evaluate_pressure};
use crate::compute::{try_list, try_vec};
use crate::error::Result;
use crate::mesh::Side;
use crate::mesh::block::Block;
use crate::mesh::layout::Edge;
use crate::mesh::metrics::EdgeMetrics;
use crate::mesh::point::{Point, add, dot, lerp, norm, scale, sub};
use crate::motion::evaluate;
use crate::overset::{Composite, HOLE};
use crate::tracing::Real;

/// The known part of the pressure, per unit density.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Hydrostatic {
    /// The pressure at `origin`.
    pub level: f64,
    pub origin: Point,
    pub gravity: Point,
}

impl Hydrostatic {
    pub(crate) fn at(&self, point: Point) -> f64 {
        self.level + dot(self.gravity, sub(point, self.origin))
    }

    /// Its numbers, in the order in which a checkpoint holds them.
    pub(crate) fn numbers(&mut self) -> impl Iterator<Item = &mut f64> {
        let level = std::iter::once(&mut self.level);
        level.chain(&mut self.origin).chain(&mut self.gravity)
    }

    /// A pressure at a point less the known part. The levels cancel first, so they cost no digits.
    fn dynamic(&self, pressure: f64, point: Point) -> f64 {
        (pressure - self.level) - dot(self.gravity, sub(point, self.origin))
    }
}

/// The lists hold all physical faces, in the order of `Composite::faces`.
pub(crate) struct BoundaryValues {
    /// On a slip wall or an open side, the velocity of the mesh.
    pub velocity: Vec<Point>,
    /// The dynamic pressure on open sides, and zero elsewhere.
    pub pressure: Vec<f64>,
    /// Its mean over the step that ended here, or the same values if there was none.
    pub mean_pressure: Vec<f64>,
    /// The first open side sets its level. In a closed domain that stays as it is.
    pub hydrostatic: Hydrostatic,
    /// Room for the places that a callback is asked about.
    middles: Vec<Point>,
}

impl BoundaryValues {
    pub(crate) fn new(composite: &Composite) -> Result<Self> {
        let faces = composite.face_count();
        Ok(Self {
            velocity: try_vec([0.0; 2], faces)?,
            pressure: try_vec(0.0, faces)?,
            mean_pressure: try_vec(0.0, faces)?,
            hydrostatic: Hydrostatic::default(),
            middles: try_list(faces)?,
        })
    }

    pub(crate) fn assign(&mut self, other: &Self) {
        self.velocity.clone_from(&other.velocity);
        self.pressure.clone_from(&other.pressure);
        self.mean_pressure.clone_from(&other.mean_pressure);
        self.hydrostatic = other.hydrostatic;
    }

    /// The highest speed on any face whose cell has one of these `roles` and is in use.
    pub(crate) fn highest_speed(&self, composite: &Composite, roles: &[u8]) -> f64 {
        let mut squared = 0.0;
        for (b, block, side) in composite.physical_sides() {
            let edges = block.layout.edges[side as usize].iter();
            for (edge, &velocity) in edges.zip(&self.velocity[composite.faces(b, side)]) {
                if roles[block.layout.offset + edge.cell] != HOLE {
                    squared = dot(velocity, velocity).max(squared);
                }
            }
        }
        squared.sqrt()
    }

    /// Finds all values at `time`, for the blocks as they are placed. `earlier` is the known part
    /// of the pressure so far.
    pub(crate) fn evaluate(
        &mut self,
        inputs: Inputs,
        composite: &Composite,
        earlier: Hydrostatic,
        time: f64,
    ) -> Result<()> {
        for (b, _, side) in composite.physical_sides() {
            self.evaluate_velocity(inputs, composite, (b, side), time)?;
        }
        self.evaluate_pressures(inputs, composite, earlier, time)
    }

    /// Finds the velocities of one side.
    pub(crate) fn evaluate_velocity(
        &mut self,
        inputs: Inputs,
        composite: &Composite,
        (b, side): (usize, Side),
        time: f64,
    ) -> Result<()> {
        let (block, out) = (
            &composite.blocks[b],
            &mut self.velocity[composite.faces(b, side)],
        );
        let boundary = inputs.setup.side(b, side);
        if let SideCallback::Velocity(field) = inputs.callback(b, side) {
            list_middles(composite, block, side, &mut self.middles);
            let is_inflow = matches!(boundary, Boundary::Inflow { .. });
            let name = if is_inflow { "inflow" } else { "wall-velocity" };
            evaluate(
                inputs.setup.owner(b, side).0,
                name,
                field,
                time,
                &self.middles,
                out,
            )?;
        } else if let Boundary::Inflow { velocity } = boundary {
            out.fill(velocity);
        } else {
            out.fill([0.0; 2]);
        }
        let sliding = match boundary {
            Boundary::Inflow { .. } => return Ok(()),
            Boundary::Wall { sliding } => sliding,
            _ => 0.0,
        };
        // An attached block's vertices slide along the background's side, and do not drag it along.
        if let Some(to) = block.joined[side as usize] {
            out.iter_mut().for_each(|out| out[1 - to.axis()] += sliding);
            return Ok(());
        }
        if sliding == 0.0 && !block.is_moving() {
            return Ok(());
        }
        let faces =
            (block.layout.edges[side as usize].iter()).zip(&block.metrics.edges[side as usize]);
        for (out, (edge, face)) in out.iter_mut().zip(faces) {
            *out = add(*out, wall_velocity(block, edge, face));
            if sliding != 0.0 {
                let along = block.frame.turn(face.tangent);
                *out = add(*out, scale(sliding / norm(along), along));
            }
        }
        Ok(())
    }

    /// Finds the known part of the pressure, and the dynamic part on the open sides.
    pub(crate) fn evaluate_pressures(
        &mut self,
        inputs: Inputs,
        composite: &Composite,
        earlier: Hydrostatic,
        time: f64,
    ) -> Result<()> {
        let (setup, mut known) = (inputs.setup, None);
        let [gravity, _] = setup.split_body_force();
        let mut dynamic = |pressure: f64, at: Point| {
            let (level, origin) = (pressure / setup.density, at);
            let first = Hydrostatic {
                level,
                origin,
                gravity,
            };
            known.get_or_insert(first).dynamic(level, at)
        };
        for (b, block, side) in composite.physical_sides() {
            let out = &mut self.pressure[composite.faces(b, side)];
            let owner = setup.owner(b, side);
            match (setup.side(b, side), inputs.callback(b, side)) {
                (Boundary::Outflow { .. }, SideCallback::Pressure(field)) => {
                    list_middles(composite, block, side, &mut self.middles);
                    evaluate_pressure(owner.0, field, time, &self.middles, out)?;
                    for (out, &at) in out.iter_mut().zip(&self.middles) {
                        *out = dynamic(*out, at);
                    }
                }
                (Boundary::Outflow { pressure }, _) => {
                    let (block, side) = (&composite.blocks[owner.0], owner.1);
                    let (faces, pivot) = (
                        &block.metrics.edges[side as usize],
                        setup.blocks[owner.0].pivot,
                    );
                    let own = block.frame.place(datum(block, side, faces, pivot));
                    out.fill(dynamic(pressure, setup.pressure_datum.unwrap_or(own)));
                }
                _ => out.fill(0.0),
            }
        }
        self.mean_pressure.copy_from_slice(&self.pressure);
        self.hydrostatic = known.unwrap_or(Hydrostatic { gravity, ..earlier });
        Ok(())
    }
}

/// The velocity of the mesh on a face of a side. Across the face it is that of the chord, which sweeps the
/// volume. Along the face it is that of the arc, which moves otherwise if the face turns.
fn wall_velocity(block: &Block, edge: &Edge, face: &EdgeMetrics) -> Point {
    let ends = [edge.face, edge.face + edge.along];
    let [first, second] = ends.map(|k| block.velocity_amid(block.vertex(k), [k]));
    let [area, tangent] = [face.area, face.tangent].map(|vector| block.frame.turn(vector));
    let turning = dot(area, sub(second, first)) / dot(tangent, tangent);
    sub(
        lerp(first, second, 0.5),
        scale(face.sagitta * turning, tangent),
    )
}

fn list_middles(composite: &Composite, block: &Block, side: Side, points: &mut Vec<Point>) {
    let faces = block.metrics.edges[side as usize].iter();
    points.clear();
    points.extend(faces.map(|face| block.frame.place(face.middle)));
    keep_in_domain(composite, block, side, points);
}

/// An attached block may overhang a corner of the domain, where a callback need not be defined.
pub(super) fn keep_in_domain(
    composite: &Composite,
    block: &Block,
    side: Side,
    points: &mut [Point],
) {
    if let Some(background) = composite
        .background
        .filter(|_| block.joined[side as usize].is_some())
    {
        let domain = composite.extents[background];
        for point in points {
            let image = composite.image(*point, domain.centre());
            *point = [0, 1].map(|d| image[d].clamp(domain.min[d], domain.max[d]));
        }
    }
}

/// Where the constant pressure of an open side with these `faces` holds, unless the host names a datum.
pub(crate) fn datum<T: Real>(
    block: &Block,
    side: Side,
    faces: &[EdgeMetrics<T>],
    pivot: [T; 2],
) -> [T; 2] {
    let (first, last) = (&faces[0], &faces[faces.len() - 1]);
    match block.metrics.is_ring(&block.layout, side) {
        true => pivot,
        false => lerp(
            sub(first.midpoint, scale(0.5, first.tangent)),
            add(last.midpoint, scale(0.5, last.tangent)),
            0.5,
        ),
    }
}
