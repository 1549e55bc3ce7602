//! Plot3D grids as blocks.

use std::path::Path;

use super::join::bodies;
use super::layout::{Block, Layout, Source, sources};
use super::patch::Patch;
use super::text::with_file;
use crate::error::{Error, ErrorKind, Result, fail};
use crate::mesh::grid::{Grid, MAX_CELLS, check_size};

const LIMIT_MIB: u64 = 1024;
/// A coordinate is constant over a plane if it varies by less than this share of the others.
const FLAT: f64 = 1e-6;
/// The most blocks among which neighbours are looked for, since that takes quadratic time.
const MAX_JOINED: usize = 1000;

impl Grid {
    /// Reads block number `block`, from 0, of a Plot3D grid file: text or binary, with or without
    /// gzip, record markers, a block count or iblank, in either byte order and precision.
    ///
    /// Blocks that abut to form an O-grid or a C-grid are joined, and count as one block, in the
    /// place of the first.
    ///
    /// Of a 3D block one plane is read, along the index on whose planes x, y or z is constant;
    /// `plane` picks it, from 0, where there are more than two. An O-grid or a C-grid is turned so
    /// that `i` runs around the body and the wall is side `JMin`. The file's iblank is not used.
    pub fn read_plot3d(path: &Path, block: usize, plane: Option<usize>) -> Result<Self> {
        with_file(path, LIMIT_MIB, |bytes| parse(bytes, block, plane))
    }
}

/// The number of blocks in a Plot3D grid file, with those that are joined counted as one.
pub fn plot3d_block_count(path: &Path) -> Result<usize> {
    with_file(path, LIMIT_MIB, |bytes| {
        agreed(bytes, |layout| Ok(groups(layout)?.len()))
    })
}

pub(super) fn parse(bytes: &[u8], block: usize, plane: Option<usize>) -> Result<Grid> {
    agreed(bytes, |layout| {
        let groups = groups(layout)?;
        let Some(members) = groups.get(block) else {
            let joined = match layout.blocks.len() {
                all if all > groups.len() => {
                    format!(" once the file's {all} have been joined where they abut")
                }
                _ => String::new(),
            };
            fail!(
                InvalidArgument,
                "there is no block {block}{joined}; give a number from 0 to {}",
                groups.len() - 1
            );
        };
        read_group(layout, members, plane).map_err(|error| error.within(format!("block {block}")))
    })
}

/// The file's blocks that make up each grid, judged by their first planes.
fn groups(layout: &Layout) -> Result<Vec<Vec<usize>>> {
    let count = layout.blocks.len();
    let mut groups: Vec<Vec<usize>> = (0..count).map(|k| vec![k]).collect();
    if (2..=MAX_JOINED).contains(&count) {
        // A block that cannot be read is refused when it is asked for, but what joins must not
        // depend on the memory that happens to be free.
        let patch = |&block: &Block| match read_plane(layout, block, Some(0)) {
            Err(error) if error.kind() == ErrorKind::OutOfMemory => Err(error),
            patch => Ok(patch.ok()),
        };
        let patches: Vec<_> = layout.blocks.iter().map(patch).collect::<Result<_>>()?;
        for mut body in bodies(&patches)? {
            body.members.sort_unstable();
            body.members.iter().for_each(|&k| groups[k].clear());
            let first = body.members[0];
            groups[first] = body.members;
        }
    }
    groups.retain(|members| !members.is_empty());
    Ok(groups)
}

fn read_group(layout: &Layout, members: &[usize], plane: Option<usize>) -> Result<Grid> {
    let read = |&k: &usize| read_plane(layout, layout.blocks[k], plane);
    if let [only] = members {
        let patch = read(only)?;
        let [ni, nj] = patch.view(false, [false; 2]).cells();
        check_size(ni, nj).map_err(as_format_error)?;
        return patch.oriented();
    }
    let patches = members.iter().map(|k| read(k).map(Some));
    match bodies(&patches.collect::<Result<Vec<_>>>()?)?.pop() {
        Some(body) if body.members.len() == members.len() => Ok(body.grid),
        _ => fail!(
            Format,
            "the file's blocks {members:?} abut on their first planes but not on this one; export one plane"
        ),
    }
}

fn as_format_error(error: Error) -> Error {
    Error::new(ErrorKind::Format, error.message())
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

fn read_plane(layout: &Layout, block: Block, plane: Option<usize>) -> Result<Patch> {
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
        if count.contains(&1) || count[0] * count[1] > MAX_CELLS {
            check_size(count[0] - 1, count[1] - 1).map_err(as_format_error)?;
        }
        // Neighbours differ in some coordinate, so half the vertices need a number of their own.
        if count[0] * count[1] > 2 * layout.spelt_out(block) {
            fail!(
                Format,
                "repeat counts put most of its {count:?} vertices on top of each other; export the grid again"
            );
        }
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
        return Patch::from_fn([count[0] - 1, count[1] - 1], vertex);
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
