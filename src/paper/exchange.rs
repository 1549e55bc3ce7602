//! Copies between the state that both schemes share and the plain lists of this one.

use super::fringe::Class;
use super::geometry::Vector;
use super::space::{BoundaryKind, Configuration};
use super::step::{Fields, Level};
use super::tessellation::{BlockShape, Tessellation};
use crate::compute::Buffer;
use crate::flow::boundary_values::BoundaryValues;
use crate::flow::setup::{Boundary, Setup};
use crate::mesh::block::{Beyond, Block};
use crate::overset::{Composite, Connectivity, FIELD};

pub(super) fn tessellation(composite: &Composite) -> Tessellation {
    let shapes = composite.blocks.iter().map(|block| BlockShape {
        cells: block.layout.cells,
        topology: block.grid.topology(),
        periodic: block
            .layout
            .wraps
            .map(|wraps| wraps && block.is_background()),
        physical: block.beyond.map(|beyond| beyond == Beyond::Nothing),
    });
    Tessellation::new(shapes.collect())
}

/// Where the shared arrays hold each cell of the tessellation.
pub(super) fn indices(composite: &Composite) -> impl Iterator<Item = usize> {
    let cells = composite.cells();
    cells.map(|(b, k)| composite.blocks[b].layout.offset + k)
}

/// The vertices of a block as the shared arrays index them, `i` fastest.
fn vertex_indices(block: &Block) -> impl Iterator<Item = usize> {
    let [ni, nj] = block.layout.cells;
    (0..=nj).flat_map(move |j| (0..=ni).map(move |i| block.layout.index(i, j)))
}

/// Where all vertices are, for the blocks as they are placed.
pub(super) fn vertices(composite: &Composite) -> Vec<Vector> {
    let places = |block| vertex_indices(block).map(|k| Vector::from(block.vertex(k)));
    composite.blocks.iter().flat_map(places).collect()
}

/// The mesh velocity w at all vertices.
pub(super) fn mesh_velocities(composite: &Composite) -> Vec<Vector> {
    let velocities = |block| {
        vertex_indices(block).map(|k| Vector::from(block.velocity_amid(block.vertex(k), [k])))
    };
    composite.blocks.iter().flat_map(velocities).collect()
}

/// The level of the blocks as they are placed, with the boundary's values but none in the cells.
pub(super) fn level(
    mesh: &Tessellation,
    setup: &Setup,
    composite: &Composite,
    connectivity: &Connectivity,
    boundary: &BoundaryValues,
) -> Level {
    let (mut fields, mut kinds) = (Fields::zero(mesh), Vec::new());
    for (n, edge) in mesh.boundary.iter().enumerate() {
        let (cell, side) = (&mesh.cells[edge.cell], edge.side);
        let first = composite.blocks[cell.block].layout.span(side).start;
        let face = composite.faces(cell.block, side).start + cell.index[1 - side.axis()] - first;
        fields.set_velocity(mesh.boundary_slot(n), boundary.velocity[face].into());
        fields.pressure[mesh.boundary_slot(n)] = boundary.pressure[face];
        kinds.push(match setup.side(cell.block, side) {
            Boundary::Outflow { .. } => BoundaryKind::Outlet,
            Boundary::Slip => BoundaryKind::Streamline { axis: side.axis() },
            _ => BoundaryKind::Velocity,
        });
    }
    let configuration = Configuration {
        vertices: vertices(composite),
        classes: classes(composite, connectivity),
        kinds,
    };
    Level::new(configuration, fields)
}

/// The paper knows no blending: a blended cell is a field cell, and a fringe cell has one donor block.
fn classes(composite: &Composite, connectivity: &Connectivity) -> Vec<Class> {
    let receptors = &connectivity.receptors;
    let mut fringe = receptors.fringe.iter().peekable();
    let classes = indices(composite).map(|index| {
        let receptor = fringe.next_if(|receptor| receptor.index == index);
        let donors = receptor.map_or(&[][..], |receptor| receptors.donors_of(receptor));
        match donors.iter().max_by(|a, b| a.weight.total_cmp(&b.weight)) {
            Some(donor) => Class::Fringe {
                donor_block: donor.block as usize,
            },
            None if connectivity.roles[index] == FIELD => Class::Field,
            None => Class::Hole,
        }
    });
    classes.collect()
}

/// Copies the cells of a shared array into a field.
pub(super) fn read(composite: &Composite, shared: &[f64], field: &mut [f64]) {
    for (value, index) in field.iter_mut().zip(indices(composite)) {
        *value = shared[index];
    }
}

/// Copies the cells of a field into a shared array, and clears the rest of that.
pub(super) fn write(
    composite: &Composite,
    classes: &[Class],
    field: &[f64],
    shared: &mut Buffer<f64>,
) {
    shared.fill(0.0);
    for ((&value, &class), index) in field.iter().zip(classes).zip(indices(composite)) {
        if class != Class::Hole {
            shared[index] = value;
        }
    }
}
