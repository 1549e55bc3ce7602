//! Adds frames to an animated PNG.
//!
//! The `png` crate compresses each frame, but cannot continue a file, so the chunks are laid here:
//!
//! ```text
//! signature IHDR acTL   tiMe fcTL IDAT   tiMe fcTL fdAT   ...   IEND
//! ```
//!
//! `tiMe` is a private chunk, which viewers skip, with the flow's time as a big-endian double.

use super::canvas::Canvas;
use crate::compute::try_list;
use crate::error::{Result, fail};
use crate::io::atomic::{replaceable, write_atomically, write_error};
use std::fs::File;
use std::io::{self, Read};
use std::os::unix::fs::FileExt;
use std::path::Path;

const FRAMES_PER_SECOND: u16 = 20;
/// The bytes of a chunk beside its data: the length, the type and the checksum.
const WRAPPING: usize = 12;
/// Where `IHDR` and `acTL` start and end, after the signature.
const HEADER: std::ops::Range<usize> = 8..33;
const CONTROL: std::ops::Range<usize> = 33..53;

/// An animation that this module wrote.
struct Existing {
    file: File,
    /// The signature and `IHDR`, which holds the size.
    opening: [u8; HEADER.end],
    /// The time of each frame, and where its chunks start.
    frames: Vec<(f64, u64)>,
    /// Where `IEND` starts.
    end: u64,
}

/// Adds `image` to the animation at `path`, in place of the frames at or after `time`.
pub(crate) fn append(path: &Path, time: f64, image: &Canvas) -> Result<()> {
    let io_error = |cause| write_error(path, &cause);
    // Incompressible rows grow by their filter byte and by far less than an eighth.
    let mut still = try_list(image.pixels.len() * 3 * 9 / 8 + image.raster.height + 4096)?;
    image.encode(&mut still).map_err(io_error)?;

    let old = open(path)?;
    let earlier = |old: &Existing| old.frames.partition_point(|frame| frame.0 < time);
    let kept = old.as_ref().map_or(0, earlier);
    let old = old.filter(|_| kept > 0);
    if let Some(old) = &old
        && old.opening != still[..HEADER.end]
    {
        let [was, is] = [&old.opening[..], &still].map(|png| [16, 20].map(|at| number(&png[at..])));
        fail!(
            InvalidArgument,
            "the frames of \"{}\" have {was:?} pixels and this one has {is:?}; keep the picture's width and the shape of its window, or give another path",
            path.display()
        );
    }
    let mut ending = try_list(still.len() + 256)?;
    write_frame(&mut ending, &still, kept, time);
    let mut control = Vec::new();
    let (frames, plays_for_ever) = ((kept as u32 + 1).to_be_bytes(), [0; 4]);
    write_chunk(&mut control, b"acTL", &[&frames, &plays_for_ever]);

    match old {
        Some(old) if kept == old.frames.len() => old.extend(&ending, &control).map_err(io_error),
        old => write_atomically(path, |out| {
            out.write_all(&still[..HEADER.end])?;
            out.write_all(&control)?;
            if let Some(Existing { file, frames, .. }) = &old {
                // `open` has read the file up to its first frame.
                io::copy(&mut file.take(frames[kept].1 - frames[0].1), out)?;
            }
            out.write_all(&ending)
        }),
    }
}

/// The animation so far, if there is one. A file that something else wrote is refused.
fn open(path: &Path) -> Result<Option<Existing>> {
    let io_error = |cause| write_error(path, &cause);
    let Some(target) = replaceable(path).map_err(io_error)? else {
        fail!(
            Io,
            "\"{}\" is no ordinary file, and an animation must be read back to grow; give the path of a file",
            path.display()
        );
    };
    if !target.metadata().is_ok_and(|found| found.len() > 0) {
        return Ok(None);
    }
    let file = File::options().read(true).write(true).open(target);
    match Existing::read(file.map_err(io_error)?) {
        Some(existing) => Ok(Some(existing)),
        None => fail!(
            Format,
            "\"{}\" is not a whole animation that this library wrote; remove it or give another path",
            path.display()
        ),
    }
}

impl Existing {
    fn read(mut file: File) -> Option<Self> {
        let mut start = [0; CONTROL.end];
        file.read_exact(&mut start).ok()?;
        (&start[CONTROL][4..8] == b"acTL").then_some(())?;
        let (mut frames, mut at) = (Vec::new(), CONTROL.end as u64);
        loop {
            let mut head = [0; 8];
            file.read_exact_at(&mut head, at).ok()?;
            match &head[4..] {
                b"tiMe" => {
                    let mut time = [0; 8];
                    file.read_exact_at(&mut time, at + 8).ok()?;
                    frames.push((f64::from_be_bytes(time), at));
                }
                _ if frames.is_empty() => return None,
                b"fcTL" | b"IDAT" | b"fdAT" => {}
                b"IEND" => break,
                _ => return None,
            }
            at += u64::from(number(&head)) + WRAPPING as u64;
        }
        Some(Self {
            file,
            opening: *start.first_chunk()?,
            frames,
            end: at,
        })
    }

    /// Grows the file in place, since copying it for every frame would take quadratic time. The old
    /// `IEND` hides the new bytes until all of them are on the disk, so a failure loses nothing.
    fn extend(&self, ending: &[u8], control: &[u8]) -> io::Result<()> {
        let (over_end, beyond) = ending.split_at(WRAPPING);
        let length = self.end + WRAPPING as u64;
        self.file.set_len(length)?;
        let written = self.file.write_all_at(beyond, length);
        if let Err(cause) = written.and_then(|()| self.file.sync_data()) {
            let _ = self.file.set_len(length);
            return Err(cause);
        }
        self.file.write_all_at(over_end, self.end)?;
        self.file.write_all_at(control, CONTROL.start as u64)
    }
}

/// Writes the chunks that make the still PNG frame number `frame`, and then `IEND`.
fn write_frame(out: &mut Vec<u8>, still: &[u8], frame: usize, time: f64) {
    // The sequence counts `fcTL` and `fdAT`: one of each a frame, but the first has no `fdAT`.
    let sequence = (2 * frame as u32).saturating_sub(1);
    let (size, offset, replaces_all) = (&still[HEADER][8..16], [0; 8], [0; 2]);
    let delay = [1, FRAMES_PER_SECOND].map(u16::to_be_bytes);
    write_chunk(out, b"tiMe", &[&time.to_be_bytes()]);
    let control = [
        &sequence.to_be_bytes(),
        size,
        &offset,
        delay.as_flattened(),
        &replaces_all,
    ];
    write_chunk(out, b"fcTL", &control);

    let next = (sequence + 1).to_be_bytes();
    let mut data: Vec<&[u8]> = if frame == 0 { vec![] } else { vec![&next] };
    let mut rest = &still[HEADER.end..];
    while !rest.is_empty() {
        let (chunk, after) = rest.split_at(number(rest) as usize + WRAPPING);
        if &chunk[4..8] == b"IDAT" {
            data.push(&chunk[8..chunk.len() - 4]);
        }
        rest = after;
    }
    write_chunk(out, if frame == 0 { b"IDAT" } else { b"fdAT" }, &data);
    write_chunk(out, b"IEND", &[]);
}

fn write_chunk(out: &mut Vec<u8>, kind: &[u8; 4], pieces: &[&[u8]]) {
    let length: usize = pieces.iter().map(|piece| piece.len()).sum();
    out.extend_from_slice(&(length as u32).to_be_bytes());
    let start = out.len();
    out.extend_from_slice(kind);
    pieces.iter().for_each(|piece| out.extend_from_slice(piece));
    out.extend(crc32fast::hash(&out[start..]).to_be_bytes());
}

/// The big-endian number that the bytes start with.
fn number(bytes: &[u8]) -> u32 {
    u32::from_be_bytes([bytes[0], bytes[1], bytes[2], bytes[3]])
}
