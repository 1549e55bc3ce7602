//! Plot3D grids as blocks.

use std::path::Path;

use super::layout::{Block, Layout, Source, sources};
use super::text::with_file;
use crate::error::{Error, ErrorKind, Result, fail};
use crate::mesh::grid::check_size;
use crate::mesh::point::{add, norm, sub};
use crate::{Grid, Point, Topology};

const LIMIT_MIB: u64 = 1024;
/// A coordinate is constant over a plane if it varies by less than this share of the others.
const FLAT: f64 = 1e-6;

impl Grid {
    /// Reads block number `block`, from 0, of a Plot3D grid file: text or binary, with or without
    /// record markers, a block count or iblank, in either byte order and precision.
    ///
    /// Of a 3D block one plane is read, along the index on whose planes x, y or z is constant;
    /// `plane` picks it, from 0, where there are more than two. An O-grid or a C-grid is turned so
    /// that `i` runs around the body and the wall is side `JMin`. The file's iblank is not used.
    pub fn read_plot3d(path: &Path, block: usize, plane: Option<usize>) -> Result<Self> {
        with_file(path, LIMIT_MIB, |bytes| parse(bytes, block, plane))
    }
}

/// The number of blocks in a Plot3D grid file.
pub fn plot3d_block_count(path: &Path) -> Result<usize> {
    with_file(path, LIMIT_MIB, |bytes| {
        agreed(bytes, |layout| Ok(layout.blocks.len()))
    })
}

pub(super) fn parse(bytes: &[u8], block: usize, plane: Option<usize>) -> Result<Grid> {
    agreed(bytes, |layout| match layout.blocks.get(block) {
        Some(&found) => {
            read_block(layout, found, plane).map_err(|error| error.within(format!("block {block}")))
        }
        None => fail!(
            InvalidArgument,
            "there is no block {block}; give a number from 0 to {}",
            layout.blocks.len() - 1
        ),
    })
}

/// What `read` makes of the file, provided that all layouts on which it succeeds agree.
fn agreed<T: PartialEq>(bytes: &[u8], read: impl Fn(&Layout) -> Result<T>) -> Result<T> {
    let sources = sources(bytes)?;
    let mut outcome: Option<Result<T>> = None;
    for layout in sources.iter().flat_map(Source::layouts) {
        match (&outcome, read(&layout)) {
            (Some(Ok(first)), Ok(second)) if *first != second => fail!(
                Format,
                "the file reads as two different Plot3D grids; export it again as text with a block count"
            ),
            (None, result) | (Some(Err(_)), result @ Ok(_)) => outcome = Some(result),
            _ => {}
        }
    }
    outcome.unwrap_or_else(|| match sources.iter().find_map(Source::claim) {
        Some(claim) => fail!(
            Format,
            "{claim}; check that the file is complete, and is a grid rather than a solution"
        ),
        None => fail!(
            Format,
            "the file does not start with the sizes of a Plot3D grid; check that it is the right one"
        ),
    })
}

fn read_block(layout: &Layout, block: Block, plane: Option<usize>) -> Result<Grid> {
    // The index across the planes: one with hardly any, or else the last.
    let mut order = [2, 1, 0];
    order.sort_by_key(|&across| block.size[across].min(3));
    for across in order {
        let [u, v] = others(across);
        let count = [block.size[u], block.size[v]];
        let chosen = plane.unwrap_or(0).min(block.size[across] - 1);
        let coordinate = |axis: usize, i: usize, j: usize| {
            let mut index = [chosen; 3];
            (index[u], index[v]) = (i, j);
            layout.coordinate(block, axis, index)
        };
        check_size(count[0] - 1, count[1] - 1)
            .map_err(|error| Error::new(ErrorKind::Format, error.message()))?;
        let normal = match layout.axes {
            2 => Some(2),
            _ => constant_axis(count, coordinate),
        };
        let Some(normal) = normal else {
            if block.size[across] < 3 {
                break;
            }
            continue;
        };
        let planes = block.size[across];
        if plane.map_or(planes > 2, |plane| plane >= planes) {
            fail!(
                InvalidArgument,
                "the block has {planes} planes; choose one from 0 to {}",
                planes - 1
            );
        }
        let vertex = |i: usize, j: usize| others(normal).map(|axis| coordinate(axis, i, j));
        return oriented([count[0] - 1, count[1] - 1], &vertex);
    }
    fail!(
        Format,
        "x, y and z all vary over the block's planes; export a plane on which one of them is constant"
    )
}

/// The two of 0, 1 and 2 that are not `one`.
fn others(one: usize) -> [usize; 2] {
    [[1, 2], [0, 2], [0, 1]][one]
}

fn constant_axis(
    count: [usize; 2],
    coordinate: impl Fn(usize, usize, usize) -> f64,
) -> Option<usize> {
    let spreads = [0, 1, 2].map(|axis| {
        let all = (0..count[1]).flat_map(|j| (0..count[0]).map(move |i| (i, j)));
        let first = coordinate(axis, 0, 0);
        all.map(|(i, j)| (coordinate(axis, i, j) - first).abs())
            .fold(0.0, f64::max)
    });
    let flat = |&axis: &usize| {
        others(axis)
            .iter()
            .all(|&other| spreads[axis] <= FLAT * spreads[other])
    };
    (0..3).rev().find(flat)
}

/// Finds the side on which a ring's wall or a wake cut lies, and makes it `JMin`. A block with
/// neither keeps its indices.
fn oriented([ni, nj]: [usize; 2], vertex: &dyn Fn(usize, usize) -> Point) -> Result<Grid> {
    let turned = |swap: bool, flip: bool| {
        let [around, out] = if swap { [nj, ni] } else { [ni, nj] };
        let at = |i: usize, j: usize| {
            let (i, j) = (i % (around + 1), if flip { out - j } else { j });
            if swap { vertex(j, i) } else { vertex(i, j) }
        };
        // Some programs do not repeat a ring's seam: then one more step leads back to the start.
        let lacks_seam = (0..=out).all(|j| {
            let step = sub(at(around, j), at(around - 1, j));
            norm(sub(add(at(around, j), step), at(0, j))) < 0.5 * norm(step)
        });
        Grid::from_fn([around + usize::from(lacks_seam), out], at)
    };
    let mut fold = None;
    for (swap, flip) in [(false, false), (false, true), (true, false), (true, true)] {
        match turned(swap, flip) {
            Ok(grid) if grid.topology() == Topology::Open => {}
            Ok(grid) if grid.topology() == Topology::Ring && !grid.inner_side_is_first() => {}
            Ok(grid) => return Ok(grid),
            Err(error) if error.kind() == ErrorKind::InvertedCell => fold = fold.or(Some(error)),
            Err(_) => {}
        }
    }
    fold.map_or_else(|| turned(false, false), Err)
}
