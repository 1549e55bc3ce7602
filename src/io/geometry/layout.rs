//! The ways to read a Plot3D file. The format marks none of its variants, so each is tried, and
//! those are kept whose header accounts for the file's size exactly.

use std::borrow::Cow;
use std::rc::Rc;

use super::text::{decode, excerpt, lines, number, unglued};
use crate::compute::try_list;
use crate::error::{Result, fail};
use crate::mesh::grid::MIN_CELLS_ALONG;

/// The most blocks in a file.
const MAX_BLOCKS: usize = 10_000;

/// The file's contents. A position counts numbers in text, and bytes otherwise.
pub(super) enum Source<'a> {
    /// Each value, and the position after its last repeat.
    Text(Vec<(usize, f64)>),
    Binary {
        bytes: Rc<Cow<'a, [u8]>>,
        big_endian: bool,
        /// The size of an integer.
        integer: usize,
    },
}

/// One reading of a source.
pub(super) struct Layout<'a> {
    source: &'a Source<'a>,
    /// The number of coordinates: 2 or 3.
    pub(super) axes: usize,
    /// The size of a coordinate.
    real: usize,
    pub(super) blocks: Vec<Block>,
}

#[derive(Clone, Copy)]
pub(super) struct Block {
    /// The numbers of vertices along `i`, `j` and `k`.
    pub(super) size: [usize; 3],
    start: usize,
}

/// The file as text, or else as binary in both byte orders and sizes of integer, with and without
/// record markers.
pub(super) fn sources(bytes: &[u8]) -> Result<Vec<Source<'_>>> {
    if let Some(text) = decode(bytes)? {
        return Ok(vec![Source::Text(numbers(&text)?)]);
    }
    let mut sources = Vec::new();
    // The first integer is small, which tells the likelier byte order.
    let first = &bytes[..bytes.len().min(4)];
    let big_is_likelier = bits(first, true) <= bits(first, false);
    for big_endian in [big_is_likelier, !big_is_likelier] {
        let mut add = |bytes| {
            let bytes = Rc::new(bytes);
            sources.extend([4, 8].map(|integer| Source::Binary {
                bytes: Rc::clone(&bytes),
                big_endian,
                integer,
            }));
        };
        for marker in [4, 8] {
            if let Some(payload) = without_markers(bytes, marker, big_endian)? {
                add(Cow::Owned(payload));
            }
        }
        add(Cow::Borrowed(bytes));
    }
    Ok(sources)
}

/// The numbers of a text file, where `3*0.5` is Fortran's way to repeat one.
fn numbers(text: &str) -> Result<Vec<(usize, f64)>> {
    let mut runs: Vec<(usize, f64)> = Vec::new();
    let mut end = 0_usize;
    for (line, content) in lines(text) {
        let is_title = runs.is_empty() && content.starts_with(|c: char| c.is_ascii_alphabetic());
        let words = content.split([' ', '\t', ',', ';']).flat_map(unglued);
        for word in words.filter(|_| !is_title) {
            let (repeats, value) = word.split_once('*').unwrap_or(("1", word));
            let (Ok(repeats), Some(value)) = (repeats.parse::<u32>(), number(value)) else {
                fail!(
                    Format,
                    "line {line}: \"{}\" is not a finite number; correct it, or export the grid again",
                    excerpt(word)
                );
            };
            if runs.try_reserve(1).is_err() {
                fail!(OutOfMemory, "no memory to read it; raise the memory limit");
            }
            end = end.saturating_add(repeats as usize);
            runs.push((end, value));
        }
    }
    Ok(runs)
}

/// The contents of Fortran records, if the file starts with one. A long record is split into
/// sub-records, whose markers are negative where the record goes on.
fn without_markers(bytes: &[u8], marker: usize, big_endian: bool) -> Result<Option<Vec<u8>>> {
    let length = |marker: &[u8]| usize::try_from(signed(marker, big_endian).unsigned_abs()).ok();
    let record_at = |start: usize| {
        let (head, rest) = bytes[start..].split_at_checked(marker)?;
        let (record, rest) = rest.split_at_checked(length(head)?)?;
        (!record.is_empty() && length(rest.get(..marker)?)? == record.len()).then_some(record)
    };
    if record_at(0).is_none() {
        return Ok(None);
    }
    let (mut payload, mut start) = (try_list(bytes.len())?, 0);
    while let Some(record) = record_at(start) {
        payload.extend_from_slice(record);
        start += record.len() + 2 * marker;
    }
    // If the file breaks off, what is left fits no layout, but its header makes the message.
    payload.extend_from_slice(&bytes[start..]);
    Ok(Some(payload))
}

fn bits(bytes: &[u8], big_endian: bool) -> u64 {
    let join = |bits: u64, &byte: &u8| bits << 8 | u64::from(byte);
    match big_endian {
        true => bytes.iter().fold(0, join),
        false => bytes.iter().rev().fold(0, join),
    }
}

fn signed(bytes: &[u8], big_endian: bool) -> i64 {
    let unused = 64 - 8 * bytes.len();
    (bits(bytes, big_endian) << unused) as i64 >> unused
}

impl Source<'_> {
    fn len(&self) -> usize {
        match self {
            Self::Text(runs) => runs.last().map_or(0, |run| run.0),
            Self::Binary { bytes, .. } => bytes.len(),
        }
    }

    /// The size of an integer, and those that a coordinate may have.
    fn sizes(&self) -> (usize, &[usize]) {
        match self {
            Self::Text(_) => (1, &[1]),
            Self::Binary { integer, .. } => (*integer, &[4, 8]),
        }
    }

    fn real(&self, at: usize, size: usize) -> f64 {
        match self {
            Self::Text(runs) => runs[runs.partition_point(|run| run.0 <= at)].1,
            Self::Binary {
                bytes, big_endian, ..
            } => match bits(&bytes[at..at + size], *big_endian) {
                bits if size == 4 => f32::from_bits(bits as u32).into(),
                bits => f64::from_bits(bits),
            },
        }
    }

    fn integer(&self, at: usize) -> Option<i32> {
        (at + self.sizes().0 <= self.len()).then_some(())?;
        match self {
            Self::Text(_) => Some(self.real(at, 1))
                .filter(|v| v.fract() == 0.0)
                .map(|v| v as i32),
            Self::Binary {
                bytes,
                big_endian,
                integer,
            } => signed(&bytes[at..at + integer], *big_endian)
                .try_into()
                .ok(),
        }
    }

    /// The sizes of the blocks, and the position after them, if the file starts with such a header.
    fn header(&self, counted: bool, axes: usize) -> Option<(Vec<[usize; 3]>, usize)> {
        let mut at = 0;
        let mut next = || {
            let value = self.integer(at).filter(|&value| value > 0)?;
            at += self.sizes().0;
            Some(value as usize)
        };
        let count = if counted {
            next().filter(|&count| count <= MAX_BLOCKS)?
        } else {
            1
        };
        let size = |_| Some([next()?, next()?, if axes == 3 { next()? } else { 1 }]);
        let sizes = (0..count).map(size).collect::<Option<_>>()?;
        Some((sizes, at))
    }

    /// The layouts that account for the whole source.
    pub(super) fn layouts(&self) -> Vec<Layout<'_>> {
        let (integer, reals) = self.sizes();
        let mut layouts = Vec::new();
        for (counted, axes) in HEADERS {
            let Some((sizes, start)) = self.header(counted, axes) else {
                continue;
            };
            for (&real, iblank) in reals.iter().flat_map(|real| [(real, 0), (real, integer)]) {
                let mut end = start;
                let place = |&size: &[usize; 3]| {
                    let start = end;
                    end = end.saturating_add(vertices(size).saturating_mul(axes * real + iblank));
                    Block { size, start }
                };
                let blocks: Vec<Block> = sizes.iter().map(place).collect();
                let layout = Layout {
                    source: self,
                    axes,
                    real,
                    blocks,
                };
                if end == self.len() && (iblank == 0 || layout.has_iblank()) {
                    layouts.push(layout);
                }
            }
        }
        layouts
    }

    /// What the likeliest header claims beside what the file holds, for a message.
    pub(super) fn claim(&self) -> Option<String> {
        let headers = HEADERS.iter().filter_map(|&(counted, axes)| {
            let (sizes, start) = self.header(counted, axes)?;
            // A count taken for a size leaves too few cells, and a coordinate taken for one is huge.
            let is_grid =
                |size: &[usize; 3]| size.iter().filter(|&&n| n > MIN_CELLS_ALONG).count() > 1;
            let total = sizes
                .iter()
                .fold(0.0, |sum, &size| sum + vertices(size) as f64);
            sizes
                .iter()
                .all(is_grid)
                .then_some((total, axes, sizes, start))
        });
        let (total, axes, sizes, start) = headers.min_by(|a, b| a.0.total_cmp(&b.0))?;
        let unit = if self.sizes().0 == 1 {
            "numbers"
        } else {
            "bytes"
        };
        Some(format!(
            "the header announces {total} vertices of {axes} coordinates ({:?} in the first block), which the {} {unit} after it do not match",
            &sizes[0][..axes],
            self.len() - start
        ))
    }
}

/// Whether a block count comes first, and the number of coordinates.
const HEADERS: [(bool, usize); 4] = [(true, 2), (true, 3), (false, 2), (false, 3)];

fn vertices([ni, nj, nk]: [usize; 3]) -> usize {
    ni.saturating_mul(nj).saturating_mul(nk)
}

impl Layout<'_> {
    /// One coordinate of the vertex with these indices.
    pub(super) fn coordinate(&self, block: Block, axis: usize, [i, j, k]: [usize; 3]) -> f64 {
        let [ni, nj, nk] = block.size;
        let index = i + ni * (j + nj * (k + nk * axis));
        self.source.real(block.start + index * self.real, self.real)
    }

    /// How many numbers the file spells out for a block. With repeat counts, a few bytes of text
    /// can stand for any number of vertices.
    pub(super) fn spelt_out(&self, block: Block) -> usize {
        let count = vertices(block.size) * self.axes;
        match self.source {
            Source::Text(runs) => {
                let run = |at: usize| runs.partition_point(|run| run.0 <= at);
                run(block.start + count) - run(block.start) + 1
            }
            Source::Binary { .. } => count,
        }
    }

    /// Whether what follows each block's coordinates starts like iblank: small whole numbers.
    fn has_iblank(&self) -> bool {
        self.blocks.iter().all(|block| {
            let count = vertices(block.size);
            let start = block.start + count * self.axes * self.real;
            (0..count.min(1000)).all(|k| {
                let flag = self.source.integer(start + k * self.source.sizes().0);
                flag.is_some_and(|flag| flag.unsigned_abs() as usize <= MAX_BLOCKS)
            })
        })
    }
}
