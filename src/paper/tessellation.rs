//! Which cells, edges and vertices touch each other (section 2.1).
//!
//! The paper makes no use of a block's indices, so all blocks become one list of quadrilaterals.
//! Cells and vertices are numbered block after block, `i` fastest.

use crate::mesh::{Side, Topology};
use std::ops::Range;

/// The size of a block and how it joins itself.
#[derive(Clone, Copy)]
pub(super) struct BlockShape {
    pub cells: [usize; 2],
    pub topology: Topology,
    /// Whether the block, which is then the background, repeats along x and along y.
    pub periodic: [bool; 2],
    /// Which sides bound the fluid, by the number of their `Side`.
    pub physical: [bool; 4],
}

/// A cell and one of its corners, or the edge from that corner to the next.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Corner {
    pub cell: usize,
    pub corner: usize,
}

/// What lies on the far side of an edge.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Beyond {
    Cell(Corner),
    /// The boundary of the fluid; this is the edge's number in `Tessellation::boundary`.
    Boundary(usize),
    /// The end of a block that another block continues.
    Overset,
}

/// The edge Γ_ij. Its normal points out of the cell `inside`.
pub(super) struct Edge {
    pub inside: Corner,
    pub beyond: Beyond,
}

pub(super) struct Cell {
    pub block: usize,
    pub index: [usize; 2],
    /// In the order (i, j), (i + 1, j), (i + 1, j + 1), (i, j + 1).
    pub vertices: [usize; 4],
    /// Edge `k` runs from corner `k` to the next.
    pub edges: [usize; 4],
}

/// An edge on the boundary of the fluid.
pub(super) struct BoundaryEdge {
    pub edge: usize,
    pub cell: usize,
    pub side: Side,
}

/// A field on the tessellation holds a value for each cell, then one for each boundary edge.
pub(super) struct Tessellation {
    pub shapes: Vec<BlockShape>,
    pub cells: Vec<Cell>,
    pub edges: Vec<Edge>,
    pub boundary: Vec<BoundaryEdge>,
    /// The cells of each block.
    pub blocks: Vec<Range<usize>>,
    /// Seams, wake cuts and periodic sides hold a vertex twice. This names the first copy of each.
    originals: Vec<usize>,
    /// The cells that share each original vertex.
    sharers: Vec<Vec<Corner>>,
}

/// The side of the block that each edge of a cell faces.
const FACING: [Side; 4] = [Side::JMin, Side::IMax, Side::JMax, Side::IMin];

impl BlockShape {
    /// The number, within the block, of the first copy of vertex `(i, j)`.
    fn original(&self, i: usize, j: usize) -> usize {
        let [ni, nj] = self.cells;
        let i = match self.topology {
            Topology::Ring => i % ni,
            Topology::Wake { cut } if j == 0 && i >= ni - cut => ni - i,
            _ if self.periodic[0] => i % ni,
            _ => i,
        };
        let j = if self.periodic[1] { j % nj } else { j };
        j * (ni + 1) + i
    }
}

impl Tessellation {
    pub(super) fn new(shapes: Vec<BlockShape>) -> Self {
        let (mut cells, mut blocks, mut originals) = (Vec::new(), Vec::new(), Vec::new());
        for (block, shape) in shapes.iter().enumerate() {
            let ([ni, nj], first) = (shape.cells, originals.len());
            for j in 0..=nj {
                originals.extend((0..=ni).map(|i| first + shape.original(i, j)));
            }
            blocks.push(cells.len()..cells.len() + ni * nj);
            cells.extend((0..ni * nj).map(|n| {
                let lowest = first + n + n / ni;
                Cell {
                    block,
                    index: [n % ni, n / ni],
                    vertices: [lowest, lowest + 1, lowest + ni + 2, lowest + ni + 1],
                    edges: [0; 4],
                }
            }));
        }
        let mut sharers = vec![Vec::new(); originals.len()];
        for (cell, Cell { vertices, .. }) in cells.iter().enumerate() {
            for (corner, &vertex) in vertices.iter().enumerate() {
                sharers[originals[vertex]].push(Corner { cell, corner });
            }
        }
        let mut mesh = Self {
            shapes,
            cells,
            edges: Vec::new(),
            boundary: Vec::new(),
            blocks,
            originals,
            sharers,
        };
        for cell in 0..mesh.cells.len() {
            (0..4).for_each(|corner| mesh.add_edge(Corner { cell, corner }));
        }
        mesh
    }

    /// Lists the edge that starts at `inside`, unless the cell beyond it has done so.
    fn add_edge(&mut self, inside: Corner) {
        let (edge, side) = (self.edges.len(), FACING[inside.corner]);
        // The cell beyond runs along the same edge the other way.
        let start = self.original(inside);
        let twin = self
            .sharers(inside.next())
            .iter()
            .find(|other| self.original(other.next()) == start);
        let beyond = match twin.copied() {
            Some(twin) if twin.cell < inside.cell => return,
            Some(twin) => {
                self.cells[twin.cell].edges[twin.corner] = edge;
                Beyond::Cell(twin)
            }
            None if self.shapes[self.cells[inside.cell].block].physical[side as usize] => {
                let cell = inside.cell;
                self.boundary.push(BoundaryEdge { edge, cell, side });
                Beyond::Boundary(self.boundary.len() - 1)
            }
            None => Beyond::Overset,
        };
        self.cells[inside.cell].edges[inside.corner] = edge;
        self.edges.push(Edge { inside, beyond });
    }

    /// The number of values in a field.
    pub(super) fn field_len(&self) -> usize {
        self.cells.len() + self.boundary.len()
    }

    /// Where a field holds the value of boundary edge `n`.
    pub(super) fn boundary_slot(&self, n: usize) -> usize {
        self.cells.len() + n
    }

    pub(super) fn vertex(&self, at: Corner) -> usize {
        self.cells[at.cell].vertices[at.corner]
    }

    fn original(&self, at: Corner) -> usize {
        self.originals[self.vertex(at)]
    }

    /// The cells that share the vertex at this corner, its own cell among them.
    pub(super) fn sharers(&self, at: Corner) -> &[Corner] {
        &self.sharers[self.original(at)]
    }

    /// What lies beyond the edge that starts at `at`.
    pub(super) fn beyond(&self, at: Corner) -> Beyond {
        let edge = &self.edges[self.cells[at.cell].edges[at.corner]];
        if edge.inside == at {
            edge.beyond
        } else {
            Beyond::Cell(edge.inside)
        }
    }

    /// The numbers of the boundary edges that end at the vertex of this corner, each with the corner
    /// that its own cell has there.
    pub(super) fn boundary_at(&self, at: Corner) -> impl Iterator<Item = (Corner, usize)> {
        let sharers = self.sharers(at).iter();
        let edges = sharers.flat_map(|&other| [(other, other), (other, other.previous())]);
        edges.filter_map(|(other, edge)| match self.beyond(edge) {
            Beyond::Boundary(n) => Some((other, n)),
            _ => None,
        })
    }

    /// The four edges of `cell`, each with 1 if its normal points out of the cell and -1 if not.
    pub(super) fn edges_of(&self, cell: usize) -> [(usize, f64); 4] {
        self.cells[cell].edges.map(|edge| {
            let outward = self.edges[edge].inside.cell == cell;
            (edge, if outward { 1.0 } else { -1.0 })
        })
    }

    /// The cell as a message names it.
    pub(super) fn describe(&self, cell: usize) -> String {
        let Cell { block, index, .. } = &self.cells[cell];
        format!("cell ({}, {}) of block {block}", index[0], index[1])
    }
}

impl Corner {
    pub(super) fn all(cell: usize) -> [Self; 4] {
        [0, 1, 2, 3].map(|corner| Self { cell, corner })
    }

    pub(super) fn next(self) -> Self {
        let corner = (self.corner + 1) % 4;
        Self { corner, ..self }
    }

    pub(super) fn previous(self) -> Self {
        let corner = (self.corner + 3) % 4;
        Self { corner, ..self }
    }
}
