//! Whether a snapshot or a checkpoint belongs to the problem that a solver has been set up for.

use crate::error::{Result, fail};
use crate::flow::setup::{BlockSetup, Setup};
use crate::mesh::Point;
use crate::mesh::point::{norm, polygon_area};
use crate::mesh::pose::Bounds;

/// Two meshes of one outline differ by less than this part of its size, even with 24 cells round it.
const SAME_WALL: f64 = 0.02;

/// Refuses `theirs`, which is called `what`, unless it has the same grids as `ours`.
pub(super) fn check_same_grids(what: &str, theirs: &Setup, ours: &Setup) -> Result<()> {
    check(what, theirs, ours, |_, _| false)
}

/// As `check_same_grids`, but a block may have another grid round the same wall. The release that
/// wrote a file may have meshed a body differently.
pub(super) fn check_same_bodies(what: &str, theirs: &Setup, ours: &Setup) -> Result<()> {
    check(what, theirs, ours, has_same_wall)
}

fn check(
    what: &str,
    theirs: &Setup,
    ours: &Setup,
    is_excused: fn(&BlockSetup, &BlockSetup) -> bool,
) -> Result<()> {
    if theirs.blocks.len() != ours.blocks.len() {
        fail!(
            Mismatch,
            "{what} has {} blocks and this solver {}; use it with the set-up that it came from",
            theirs.blocks.len(),
            ours.blocks.len()
        );
    }
    for (b, (theirs, ours)) in theirs.blocks.iter().zip(&ours.blocks).enumerate() {
        let ([ni, nj], [own_ni, own_nj]) = (theirs.grid.cells(), ours.grid.cells());
        if is_excused(theirs, ours) {
            continue;
        }
        if [ni, nj] != [own_ni, own_nj] {
            fail!(
                Mismatch,
                "block {b} has {ni} by {nj} cells in {what} and {own_ni} by {own_nj} in this solver; use it with the set-up that it came from"
            );
        }
        if theirs.background != ours.background || !is_alike(&theirs.grid, &ours.grid) {
            fail!(
                Mismatch,
                "block {b} has another shape in {what} than in this solver; use it with the set-up that it came from"
            );
        }
    }
    Ok(())
}

/// Whether two grids of the same size differ by round-off at most, as they may between machines.
fn is_alike(a: &crate::mesh::Grid, b: &crate::mesh::Grid) -> bool {
    let (a, b) = (a.vertices().as_flattened(), b.vertices().as_flattened());
    let size = a.iter().fold(0.0f64, |size, x| size.max(x.abs()));
    a.iter().zip(b).all(|(a, b)| (a - b).abs() <= 1e-9 * size)
}

/// Whether two blocks have walls with the same bounds and the same area.
fn has_same_wall(a: &BlockSetup, b: &BlockSetup) -> bool {
    let wall = |block: &BlockSetup| -> Vec<Point> {
        let vertices = block.wall_vertices().chain(block.wall_vertices().take(1));
        vertices.map(|n| block.grid.vertices()[n]).collect()
    };
    let walls = [wall(a), wall(b)];
    if a.background || b.background || walls.iter().any(Vec::is_empty) {
        return false;
    }
    let [one, other] = walls
        .each_ref()
        .map(|wall| Bounds::around(wall.iter().copied()));
    let [area, other_area] = walls.each_ref().map(|wall| polygon_area(wall).abs());
    let size = norm(one.size());
    let is_near = |a: Point, b: Point| (0..2).all(|d| (a[d] - b[d]).abs() <= SAME_WALL * size);
    is_near(one.min, other.min)
        && is_near(one.max, other.max)
        && (area - other_area).abs() <= SAME_WALL * area.max(SAME_WALL * size * size)
}
