//! Where bodies are about to touch each other or the domain's walls.

use super::film::Film;
use super::setup::Setup;
use crate::compute::Machine;
use crate::mesh::contour::{Contour, Nearest, PIECES};
use crate::mesh::point::{Point, dot, lerp, norm, sub};
use crate::overset::{Composite, Wall};

/// Pairs are listed within this many of the longest faces of a body's wall. No step closes that.
const REACH: f64 = 3.0;

/// A place where the gap between two walls is narrowest. A flat contact has one at each end.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct NearPair {
    /// A body's block, and the other wall's, which may be the background.
    pub blocks: [usize; 2],
    /// The distance between the walls; negative where they overlap.
    pub gap: f64,
    /// The closest point on each wall. The second is in the periodic image next to the first.
    pub points: [Point; 2],
    /// The unit normal, from the other wall towards the body.
    pub normal: Point,
    /// The force of the lubricating film over the speed at which the gap closes. The loads hold that
    /// force already. It is stiff, and this lets a host take it implicitly.
    pub damping: f64,
}

pub(crate) fn find(
    machine: &Machine,
    setup: &Setup,
    composite: &Composite,
    given: &[Point],
) -> Vec<NearPair> {
    composite.list_for_blocks(machine, |b, block| {
        let mut pairs = Vec::new();
        for contour in &block.contours {
            let film = Film::new(setup, composite, given, b, contour);
            let squeezed = film.squeezed();
            for &wall in &composite.near_walls[b] {
                let first = pairs.len();
                find_between(composite, b, contour, wall, &mut pairs);
                // Each piece of the film counts towards the nearest pair.
                let pieces = film.pieces.iter().zip(&squeezed);
                for (piece, pressure) in pieces.filter(|(piece, _)| {
                    (piece.other.block, piece.other.side) == (wall.block, wall.side)
                }) {
                    let place = block.frame.place(contour.points[piece.number]);
                    let distance = |pair: &NearPair| norm(sub(pair.points[0], place));
                    let nearest = (pairs[first..].iter_mut())
                        .min_by(|a, b| distance(a).total_cmp(&distance(b)));
                    if let Some(pair) = nearest {
                        pair.damping += setup.viscosity.unwrap_or(0.0) * pressure * piece.length;
                    }
                }
            }
        }
        pairs
    })
}

/// Adds the corners of a `contour` of block `b` that are near `wall`, and its smooth points that are
/// nearest. Where both walls could claim a pair, the later block does.
fn find_between(
    composite: &Composite,
    b: usize,
    contour: &Contour,
    wall: Wall,
    pairs: &mut Vec<NearPair>,
) {
    let (block, other) = (&composite.blocks[b], &composite.blocks[wall.block]);
    let faces = block.metrics.edges[contour.side as usize].iter();
    let length = faces.map(|face| norm(face.area)).fold(0.0, f64::max);
    let (count, reach) = (contour.pieces(), REACH * length);
    let place = |n: usize| block.frame.place(contour.points[n]);
    let near: Vec<_> = (0..=count)
        .map(|n| composite.nearest_on(wall, place(n), reach + length))
        .collect();
    let gap = |n: usize| near[n].map_or(f64::INFINITY, |nearest| nearest.distance);
    let is_on_corner = |nearest: &Nearest| {
        let theirs = other
            .contours
            .iter()
            .find(|theirs| theirs.side == wall.side);
        theirs.is_some_and(|theirs| {
            theirs.is_corner((nearest.place * PIECES as f64).round() as usize)
        })
    };
    let has_priority = other.is_background() || b > wall.block;
    for (n, found) in near[..count]
        .iter()
        .enumerate()
        .skip(usize::from(!contour.is_closed))
    {
        let Some(mut nearest) = found.filter(|nearest| nearest.distance <= reach) else {
            continue;
        };
        let (previous, mut point) = ((n + count - 1) % count, place(n));
        let [before, after] = [gap(previous), gap(n + 1)].map(|beside| beside - gap(n));
        if contour.is_corner(n) {
            if is_on_corner(&nearest) && !has_priority {
                continue;
            }
        } else {
            // Round-off must not make minima along a flat contact.
            let is_least = before > 1e-9 * length && after >= 0.0;
            let faces_it = dot(block.frame.turn(contour.normal(n)), nearest.normal) < -0.9;
            if !(is_least && faces_it && has_priority) || is_on_corner(&nearest) {
                continue;
            }
            // The least of the parabola through three gaps, so that the pair moves continuously.
            let shift = 0.5 * (before - after) / (before + after);
            let towards = place(if shift < 0.0 { previous } else { n + 1 });
            point = lerp(point, towards, shift.abs());
            nearest = composite
                .nearest_on(wall, point, reach + length)
                .unwrap_or(nearest);
        }
        pairs.push(NearPair {
            blocks: [b, wall.block],
            gap: nearest.distance,
            points: [point, nearest.point],
            normal: nearest.normal,
            damping: 0.0,
        });
    }
}
