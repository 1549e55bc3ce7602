//! Joins the blocks into which a body's O-grid or C-grid has been cut.
//!
//! Blocks that meet side to side, vertex for vertex, form strips. A strip that closes on itself or
//! has a wake cut goes round a body, and further strips may lie on its outside.

use super::patch::{Patch, View};
use crate::error::{ErrorKind, Result};
use crate::mesh::point::{Point, cross, norm, sub};
use crate::mesh::{Grid, Topology};

/// Vertices closer than this share of the edges beside them are the same vertex, as within a block.
const COINCIDENT: f64 = 1e-3;

/// A grid that is made of several blocks.
pub(super) struct Body {
    /// The places of those blocks among the patches given.
    pub members: Vec<usize>,
    pub grid: Grid,
}

/// Blocks in a row, with `i` running through them.
struct Strip {
    members: Vec<usize>,
    patch: Patch,
}

/// The bodies among the patches. `None` stands for a block that could not be read.
pub(super) fn bodies(patches: &[Option<Patch>]) -> Result<Vec<Body>> {
    let strips = strips(patches)?;
    let mut around = Vec::new();
    for strip in &strips {
        match strip.patch.oriented() {
            Ok(grid) if grid.topology() != Topology::Open => around.push((strip, grid)),
            Err(error) if error.kind() == ErrorKind::OutOfMemory => return Err(error),
            _ => {}
        }
    }
    // An outer ring looks like a body too, so the shortest walls choose first.
    around.sort_by(|a, b| first_row_length(&a.1).total_cmp(&first_row_length(&b.1)));

    let mut taken = vec![false; patches.len()];
    let is_free = |strip: &Strip, taken: &[bool]| strip.members.iter().all(|&k| !taken[k]);
    let mut bodies = Vec::new();
    for (strip, mut grid) in around {
        let mut members: Vec<usize> = Vec::new();
        let mut next = is_free(strip, &taken).then_some(strip);
        while let Some(strip) = next.take() {
            strip.members.iter().for_each(|&k| taken[k] = true);
            members.extend(&strip.members);
            for outer in strips.iter().filter(|outer| is_free(outer, &taken)) {
                if let Some(thicker) = stacked(&grid, &outer.patch) {
                    (grid, next) = (thicker?, Some(outer));
                    break;
                }
            }
        }
        if members.len() > 1 {
            bodies.push(Body { members, grid });
        }
    }
    Ok(bodies)
}

fn first_row_length(grid: &Grid) -> f64 {
    let row = grid.vertices()[..=grid.cells()[0]].windows(2);
    row.map(|ends| norm(sub(ends[1], ends[0]))).sum()
}

/// The strips through every patch, along both of its indices.
fn strips(patches: &[Option<Patch>]) -> Result<Vec<Strip>> {
    let present = || {
        (0..)
            .zip(patches)
            .filter_map(|(k, patch)| Some((k, patch.as_ref()?)))
    };
    let mut used = vec![[false; 2]; patches.len()];
    let mut strips = Vec::new();
    for (start, patch) in present() {
        for swapped in [false, true] {
            if std::mem::replace(&mut used[start][usize::from(swapped)], true) {
                continue;
            }
            let mut chain = vec![(start, patch.view(swapped, [false; 2]))];
            // One end grows, and then the other; turning round twice restores the direction.
            for _ in 0..2 {
                while let Some((k, view)) = present()
                    .flat_map(|(k, patch)| patch.views().map(move |view| (k, view)))
                    .filter(|&(k, view)| !used[k][usize::from(view.is_swapped())])
                    .filter(|(_, view)| continues(&chain[chain.len() - 1].1, view))
                    .find(|&(k, _)| chain.iter().all(|link| link.0 != k))
                {
                    used[k][usize::from(view.is_swapped())] = true;
                    chain.push((k, view));
                }
                chain.reverse();
                chain
                    .iter_mut()
                    .for_each(|link| link.1 = link.1.backwards());
            }
            let (members, views): (Vec<usize>, Vec<View>) = chain.into_iter().unzip();
            let patch = in_a_row(&views)?;
            strips.push(Strip { members, patch });
        }
    }
    Ok(strips)
}

/// Whether `next` starts with the last column of `view`, and lies on the other side of it.
fn continues(view: &View, next: &View) -> bool {
    let [ni, nj] = view.cells();
    let meets_at = |j: usize| {
        let along = view.vertex(ni, if j < nj { j + 1 } else { j - 1 });
        let inside = [view.vertex(ni - 1, j), view.vertex(ni, j)];
        meets(inside, along, [next.vertex(0, j), next.vertex(1, j)])
    };
    next.cells()[1] == nj && (0..=nj).all(meets_at)
}

/// Whether one grid line takes up where another ends, and does not run back along it. `along` is a
/// neighbour of the end on the common side.
fn meets([before, end]: [Point; 2], along: Point, [start, after]: [Point; 2]) -> bool {
    let tolerance = COINCIDENT * norm(sub(end, before)).min(norm(sub(end, along)));
    let across = |point: Point| cross(sub(along, end), sub(point, end));
    norm(sub(start, end)) <= tolerance && across(before) * across(after) < 0.0
}

fn in_a_row(views: &[View]) -> Result<Patch> {
    let mut starts = vec![0];
    for (k, view) in views.iter().enumerate() {
        starts.push(starts[k] + view.cells()[0]);
    }
    Patch::from_fn([starts[views.len()], views[0].cells()[1]], |i, j| {
        let k = starts[1..views.len()].partition_point(|&start| start <= i);
        views[k].vertex(i - starts[k], j)
    })
}

/// The grid with the layers of `outer` added, if that lies all along its outside.
fn stacked(grid: &Grid, outer: &Patch) -> Option<Result<Grid>> {
    let [ni, nj] = grid.cells();
    let is_ring = grid.topology() == Topology::Ring;
    // A ring's seam may be anywhere.
    let column = |i: usize, shift: usize| if is_ring { (i + shift) % ni } else { i };
    let fits = |&(view, shift): &(View, usize)| {
        (0..=ni).all(|i| {
            let along = grid.vertex(if i < ni { i + 1 } else { i - 1 }, nj);
            let inside = [grid.vertex(i, nj - 1), grid.vertex(i, nj)];
            meets(
                inside,
                along,
                [0, 1].map(|j| view.vertex(column(i, shift), j)),
            )
        })
    };
    let views = outer.views().filter(|view| view.cells()[0] == ni);
    let shifts = 0..if is_ring { ni } else { 1 };
    let mut placings = views.flat_map(|view| shifts.clone().map(move |shift| (view, shift)));
    let (view, shift) = placings.find(fits)?;
    let vertex = |i: usize, j: usize| match j.checked_sub(nj) {
        Some(layer) if layer > 0 => view.vertex(column(i, shift), layer),
        _ => grid.vertex(i, j),
    };
    Some(Grid::from_fn([ni, nj + view.cells()[1]], vertex))
}
