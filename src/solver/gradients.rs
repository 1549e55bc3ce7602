//! The gradient of the last adjoint's objective, by each thing that a host can vary.

use super::Solver;
use super::bodies::body;
use crate::error::{Result, fail, length};
use crate::flow::setup::Boundary;
use crate::mesh::point::{Point, add, cross, dot, norm, sub, unit};
use crate::mesh::{MeshOptions, Outline, Side};
use crate::steady::{Adjoint, sensitivity};
use std::sync::Arc;

/// A block was meshed from an outline if meshing that again moves no vertex by more than this part
/// of the block's diameter.
const SAME_MESH: f64 = 1e-8;

/// The derivatives of an objective by a block's pose.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct PoseGradient {
    /// By the position of its pivot.
    pub position: Point,
    /// By its angle about the pivot.
    pub angle: f64,
}

/// A face on which a side's condition holds, with the derivative by the velocity that is given there.
struct GivenFace {
    middle: Point,
    /// The direction in which a wall slides.
    tangent: Point,
    derivative: Point,
}

impl Solver {
    /// The adjoint, for a block whose vertices can move.
    fn adjoint_of_movable(&mut self, block: usize) -> Result<Arc<Adjoint>> {
        self.movable(block)?;
        self.adjoint()
    }

    /// The derivatives by the points of the `outline` from which a body was meshed with this `spacing`
    /// and these `options`, in the outline's own axes. The pivot stays, as in `replace_body`.
    ///
    /// `out` has an entry for each point that the outline was made from, in that order, or else for
    /// each of `Outline::points`. Repeats of a point share its derivative equally.
    pub fn outline_gradient(
        &mut self,
        block: usize,
        outline: &Outline,
        spacing: Option<f64>,
        options: &MeshOptions,
        out: &mut [Point],
    ) -> Result<()> {
        let adjoint = self.adjoint_of_movable(block)?;
        let (built, by_vertices) = (
            &self.composite().blocks[block],
            &adjoint.gradient.vertices[block],
        );
        let (frame, body) = (built.frame, body(outline, spacing, options));
        let attached = self.setup.blocks[block].is_attached().then_some(frame);
        let derivatives = body.with_meshing(self.setup.domain(), attached, |meshing| {
            // An attached body is meshed in the laboratory, and a free one in its own frame.
            let own = |at: Point| attached.map_or(at, |frame| frame.unplace(at));
            let mut vertices = meshing.grid.vertices().iter().zip(built.grid.vertices());
            if meshing.grid.cells() != built.grid.cells()
                || vertices.any(|(&again, &first)| norm(sub(own(again), first)) > SAME_MESH * built.diameter)
                || !built.deformation.vertices.is_empty()
            {
                fail!(
                    InvalidArgument,
                    "block {block} is not the mesh of this outline; give the outline and the options with which the body was added or last replaced, or ask for the gradient by its vertices"
                );
            }
            let unturned = |vectors: &[Point]| vectors.iter().map(|&v| frame.unturn(v)).collect::<Vec<_>>();
            match attached {
                Some(_) => Ok(unturned(&meshing.pull_back(by_vertices)?)),
                None => meshing.pull_back(&unturned(by_vertices)),
            }
        })?;
        let derivatives = outline.by_given_points(derivatives, out.len());
        length("the gradient", out.len(), derivatives.len())?;
        out.copy_from_slice(&derivatives);
        Ok(())
    }

    /// The derivatives by a block's vertices, in the laboratory. The pivot stays. A vertex that the
    /// grid repeats, as at the seam of a ring, has a part of its derivative in each entry.
    pub fn vertex_gradient(&mut self, block: usize, out: &mut [Point]) -> Result<()> {
        let adjoint = self.adjoint_of_movable(block)?;
        length(
            "the gradient",
            out.len(),
            adjoint.gradient.vertices[block].len(),
        )?;
        out.copy_from_slice(&adjoint.gradient.vertices[block]);
        Ok(())
    }

    /// The derivatives by a free block's position and angle. Blocks that follow it move with it.
    pub fn pose_gradient(&mut self, block: usize) -> Result<PoseGradient> {
        let (adjoint, state) = (self.adjoint_of_movable(block)?, self.flow_state()?);
        if self.setup.blocks[block].is_attached() {
            fail!(
                InvalidArgument,
                "block {block} is attached, and is meshed anew in another pose; ask for the gradient by its outline"
            );
        }
        let (pivot, mut sum) = (
            state.placements[block].rigid.position,
            PoseGradient::default(),
        );
        for (b, built) in self.composite().blocks.iter().enumerate() {
            let turns = match self.setup.blocks[b].leader {
                _ if b == block => true,
                Some((leader, turns)) if leader == block => turns,
                _ => continue,
            };
            let (placement, gradient) = (&state.placements[b], &adjoint.gradient);
            let vertices = placement
                .vertices(&built.grid)
                .iter()
                .map(|&own| built.frame.place(own));
            let all = vertices.zip(&gradient.vertices[b]);
            for (at, &derivative) in all.chain([(placement.rigid.position, &gradient.pivots[b])]) {
                sum.position = add(sum.position, derivative);
                sum.angle += f64::from(turns) * cross(sub(at, pivot), derivative);
            }
        }
        Ok(sum)
    }

    /// At each vertex of a block's wall, what the objective gains as the wall moves into the fluid,
    /// per unit length of wall and unit distance. The grid line there moves with it.
    pub fn wall_sensitivity(&mut self, block: usize, out: &mut [f64]) -> Result<()> {
        length(
            "the output array",
            out.len(),
            self.walled(block)?.wall_vertices().count(),
        )?;
        let adjoint = self.adjoint_of_movable(block)?;
        let (built, by_vertices) = (
            &self.composite().blocks[block],
            &adjoint.gradient.vertices[block],
        );
        let sides = self.setup.blocks[block].wall_sides();
        let values = sides.flat_map(|side| sensitivity::of_wall(built, side, by_vertices));
        out.iter_mut()
            .zip(values)
            .for_each(|(out, value)| *out = value);
        Ok(())
    }

    /// The wall's sensitivity in a band of cells along it, and zero in all others.
    pub(super) fn sensitivity_field(&mut self, block: usize, out: &mut [f64]) -> Result<()> {
        length("the output array", out.len(), self.cell_count(block)?)?;
        let adjoint = self.adjoint()?;
        let (built, by_vertices) = (
            &self.composite().blocks[block],
            &adjoint.gradient.vertices[block],
        );
        out.fill(0.0);
        for side in self.setup.blocks[block]
            .wall_sides()
            .filter(|_| !built.is_background())
        {
            sensitivity::paint(built, side, by_vertices, out);
        }
        Ok(())
    }

    /// The derivative by the dynamic viscosity.
    pub fn viscosity_gradient(&mut self) -> Result<f64> {
        Ok(self.adjoint()?.gradient.viscosity / self.setup.density)
    }

    /// The derivative by the speed at which a wall slides.
    pub fn sliding_gradient(&mut self, block: usize, side: Side) -> Result<f64> {
        if !matches!(
            self.block(block)?.sides[side as usize],
            Boundary::Wall { .. }
        ) {
            fail!(
                InvalidArgument,
                "side {side:?} of block {block} is not a wall that can slide"
            );
        }
        let faces = self.given_faces(block, side)?.into_iter();
        Ok(faces.map(|face| dot(face.derivative, face.tangent)).sum())
    }

    /// The derivative by a velocity that is added all along an inflow or a wall.
    pub fn inflow_gradient(&mut self, block: usize, side: Side) -> Result<Point> {
        let faces = self.given_faces(block, side)?.into_iter();
        Ok(faces.map(|face| face.derivative).fold([0.0; 2], add))
    }

    /// The number of points at which the condition of a side is evaluated: the middles of its faces,
    /// and of those of attached bodies' blocks that lie on it.
    pub fn side_point_count(&mut self, block: usize, side: Side) -> Result<usize> {
        self.block(block)?;
        self.mesh_state()?;
        let sides = self.composite().physical_sides();
        let sides = sides.filter(|&(b, _, own)| self.setup.owner(b, own) == (block, side));
        Ok(sides
            .map(|(b, _, own)| self.composite().faces(b, own).len())
            .sum())
    }

    /// Those `points` of an inflow or a wall, and the derivatives by the velocity at each. Their sum,
    /// dotted with any profile of inflow, blowing or suction, is the derivative by its strength.
    pub fn side_gradient(
        &mut self,
        block: usize,
        side: Side,
        points: &mut [Point],
        derivatives: &mut [Point],
    ) -> Result<()> {
        let faces = self.given_faces(block, side)?;
        length("the points", points.len(), faces.len())?;
        length("the gradient", derivatives.len(), faces.len())?;
        for (n, face) in faces.into_iter().enumerate() {
            (points[n], derivatives[n]) = (face.middle, face.derivative);
        }
        Ok(())
    }

    fn given_faces(&mut self, block: usize, side: Side) -> Result<Vec<GivenFace>> {
        let boundary = self.block(block)?.sides[side as usize];
        if !matches!(boundary, Boundary::Wall { .. } | Boundary::Inflow { .. }) {
            fail!(
                InvalidArgument,
                "no velocity is given on side {side:?} of block {block}; name a wall or an inflow"
            );
        }
        let (adjoint, composite, mut faces) = (self.adjoint()?, self.composite(), Vec::new());
        for (b, built, own) in composite.physical_sides() {
            if self.setup.owner(b, own) == (block, side) {
                let derivatives = &adjoint.gradient.velocity[composite.faces(b, own)];
                let along =
                    built.joined[own as usize].map(|to| [0, 1].map(|d| f64::from(d != to.axis())));
                let own = built.metrics.edges[own as usize].iter().zip(derivatives);
                faces.extend(own.map(|(face, &derivative)| GivenFace {
                    middle: built.frame.place(face.middle),
                    tangent: along.unwrap_or_else(|| built.frame.turn(unit(face.tangent))),
                    derivative,
                }));
            }
        }
        Ok(faces)
    }
}
