//! The loads in gaps that are too narrow for the cells: those of the film take the place of theirs.

use super::boundary_values::BoundaryValues;
use super::face_load::{FaceLoad, Load};
use super::film::{Film, Piece};
use super::setup::Setup;
use crate::compute::Machine;
use crate::mesh::Side;
use crate::mesh::contour::PIECES;
use crate::mesh::immersion::Foot;
use crate::mesh::point::{Point, add, dot, norm, scale, sub};
use crate::overset::{Composite, Wall};

/// Adds to the load on face `m` of a side the forces of pressure and viscosity that act `at` a point.
fn add_forces(
    (setup, composite): (&Setup, &Composite),
    (b, side, m): (usize, Side, usize),
    at: Point,
    [of_pressure, of_viscosity]: [Point; 2],
    loads: &mut [FaceLoad],
) {
    let (block, load) = (
        &composite.blocks[b],
        &mut loads[composite.faces(b, side).start + m],
    );
    let face = &block.metrics.edges[side as usize][m];
    let (at, area) = (
        composite.image(at, block.frame.place(face.midpoint)),
        block.frame.turn(face.area),
    );
    let arm = sub(at, block.frame.place(setup.blocks[b].pivot));
    let added = FaceLoad {
        pressure: dot(of_pressure, area) / dot(area, area),
        traction: scale(1.0 / norm(area), of_viscosity),
        of_pressure: Load::at(arm, of_pressure),
        of_viscosity: Load::at(arm, of_viscosity),
    };
    load.add_scaled(1.0, &added);
}

/// Corrects the cells' `loads` in narrow gaps. A wall of the background gets the reaction.
pub(super) fn add_films(
    machine: &Machine,
    setup: &Setup,
    composite: &Composite,
    boundary: &BoundaryValues,
    loads: &mut [FaceLoad],
) {
    let viscosity = setup.kinematic_viscosity();
    let films = composite.list_for_blocks(machine, |b, block| {
        let film = |contour| Film::new(setup, composite, &boundary.velocity, b, contour);
        let contours = block.contours.iter();
        let films = contours.map(|contour| (b, block, contour.side, film(contour)));
        films.filter(|(.., film)| !film.pieces.is_empty()).collect()
    });
    for (b, block, side, film) in films {
        let of_cells = loads[composite.faces(b, side)].to_vec();
        let dynamic = |m: usize| {
            let middle = block
                .frame
                .place(block.metrics.edges[side as usize][m].midpoint);
            (of_cells[m].pressure - boundary.hydrostatic.at(middle)) / viscosity
        };
        let between_faces = |piece: &Piece| {
            let foot = composite.foot(
                Wall { block: b, side },
                (piece.number as f64 + 0.5) / PIECES as f64,
            );
            (1.0 - foot.share) * dynamic(foot.faces[0]) + foot.share * dynamic(foot.faces[1])
        };
        let outer: Vec<f64> = film.pieces.iter().map(between_faces).collect();
        let pressures = film.solve(|n| film.inflow(n), &outer);
        for (n, piece) in film
            .pieces
            .iter()
            .enumerate()
            .filter(|(_, piece)| piece.share > 0.0)
        {
            let m = piece.number / PIECES;
            let excess = pressures[n] - outer[n] + piece.share * (outer[n] - dynamic(m));
            let [before, after] = film.beside(n).map(|next| next.unwrap_or(n));
            let span =
                piece.length + 0.5 * (film.pieces[before].length + film.pieces[after].length);
            let slope = (pressures[after] - pressures[before]) / span;
            let shear = match piece.slips {
                [false, false] => piece.sliding / piece.gap - 0.5 * piece.gap * slope,
                [false, true] => -piece.gap * slope,
                [true, _] => 0.0,
            };
            let traction = sub(
                scale(viscosity * shear, piece.tangent),
                of_cells[m].traction,
            );
            let forces = [
                scale(-viscosity * excess * piece.length, piece.normal),
                scale(piece.share * piece.length, traction),
            ];
            add_forces(
                (setup, composite),
                (b, side, m),
                piece.middle,
                forces,
                loads,
            );
            let Foot {
                block,
                side,
                faces,
                share,
            } = piece.other;
            if composite.blocks[block].is_background() && setup.blocks[block].is_wall(side) {
                // A flat wall takes all that acts along it as shear.
                let mut parts = [[0.0; 2], add(forces[0], forces[1])];
                parts[0][side.axis()] = std::mem::take(&mut parts[1][side.axis()]);
                for (m, share) in faces.into_iter().zip([1.0 - share, share]) {
                    let reaction = parts.map(|force| scale(-share, force));
                    add_forces(
                        (setup, composite),
                        (block, side, m),
                        piece.middle,
                        reaction,
                        loads,
                    );
                }
            }
        }
    }
}
