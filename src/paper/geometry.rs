//! The measures of cells and edges at one instant (section 2.1).

use super::tessellation::{Corner, Tessellation};
use nalgebra::{Matrix2, Vector2};
use std::sync::Arc;

/// A position or a direction in the laboratory.
pub(super) type Vector = Vector2<f64>;

pub(super) struct Geometry {
    pub mesh: Arc<Tessellation>,
    pub vertices: Vec<Vector>,
    /// |ω_i|.
    pub areas: Vec<f64>,
    /// The centres of mass x_i.
    pub centres: Vec<Vector>,
    /// |Γ_ij| n_ij for each edge.
    pub normals: Vec<Vector>,
    /// 1 for a cell whose corners run anticlockwise, and -1 for one whose corners run clockwise.
    senses: Vec<f64>,
    /// The length after which the domain repeats along x and along y, if it does.
    periods: [Option<f64>; 2],
}

impl Geometry {
    pub(super) fn new(mesh: Arc<Tessellation>, vertices: Vec<Vector>) -> Self {
        let (mut areas, mut centres, mut senses) = (Vec::new(), Vec::new(), Vec::new());
        for cell in &mesh.cells {
            // The cell is two triangles that share the diagonal from its first corner.
            let first = vertices[cell.vertices[0]];
            let [_, b, c, d] = cell.vertices.map(|vertex| vertices[vertex] - first);
            let (lower, upper) = (b.perp(&c) / 2.0, c.perp(&d) / 2.0);
            let area = lower + upper;
            centres.push(first + (lower * (b + c) + upper * (c + d)) / (3.0 * area));
            areas.push(area.abs());
            senses.push(area.signum());
        }
        let normals = mesh.edges.iter().map(|edge| {
            let along =
                vertices[mesh.vertex(edge.inside.next())] - vertices[mesh.vertex(edge.inside)];
            senses[edge.inside.cell] * Vector::new(along.y, -along.x)
        });
        let periods = [0, 1].map(|axis| {
            let block = mesh.shapes.iter().position(|shape| shape.periodic[axis])?;
            let cells = &mesh.cells[mesh.blocks[block].clone()];
            let (lowest, highest) = (cells.first()?.vertices[0], cells.last()?.vertices[2]);
            Some(vertices[highest][axis] - vertices[lowest][axis])
        });
        Self {
            normals: normals.collect(),
            mesh,
            vertices,
            areas,
            centres,
            senses,
            periods,
        }
    }

    /// The way from a cell's centre to one of its corners.
    pub(super) fn to_corner(&self, at: Corner) -> Vector {
        self.vertices[self.mesh.vertex(at)] - self.centres[at.cell]
    }

    /// The way from a cell's centre to the midpoint of the edge that starts at `at`.
    pub(super) fn to_midpoint(&self, at: Corner) -> Vector {
        (self.to_corner(at) + self.to_corner(at.next())) / 2.0
    }

    /// The way between the centres of two cells that share a vertex. Going through that vertex
    /// makes it right across a periodic side too.
    pub(super) fn between(&self, from: Corner, to: Corner) -> Vector {
        self.to_corner(from) - self.to_corner(to)
    }

    /// The shortest way between the centres of any two cells.
    pub(super) fn separation(&self, from: usize, to: usize) -> Vector {
        let mut way = self.centres[to] - self.centres[from];
        for (way, period) in way.iter_mut().zip(self.periods) {
            if let Some(period) = period {
                *way -= period * (*way / period).round();
            }
        }
        way
    }

    /// The cell's own axes, as columns: its mean edge along `i` and its mean edge along `j`.
    pub(super) fn axes(&self, cell: usize) -> Matrix2<f64> {
        mean_sides(Corner::all(cell).map(|at| self.to_corner(at)))
    }

    /// The area that each edge sweeps along its normal on the way to `later`. Round any cell these
    /// add up to the change of its area, which is the geometric conservation law.
    pub(super) fn swept_areas(&self, later: &Self) -> Vec<f64> {
        let swept = self.mesh.edges.iter().map(|edge| {
            let [v1, v2] = [edge.inside, edge.inside.next()].map(|at| self.mesh.vertex(at));
            let diagonals = [
                later.vertices[v2] - self.vertices[v1],
                self.vertices[v2] - later.vertices[v1],
            ];
            self.senses[edge.inside.cell] * diagonals[0].perp(&diagonals[1]) / 2.0
        });
        swept.collect()
    }
}

/// The means of the opposite sides of a quadrilateral, as columns.
pub(super) fn mean_sides([a, b, c, d]: [Vector; 4]) -> Matrix2<f64> {
    Matrix2::from_columns(&[(b - a + c - d) / 2.0, (d - a + c - b) / 2.0])
}
