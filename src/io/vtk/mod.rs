//! VTK XML output: a `.vts` file for each block, a `.vtm` file that gathers them, and a `.pvd`
//! file that lists those in time. An index is written after the files it names.

mod index;
mod xml;

use super::atomic::{write_atomically, write_error};
use super::view::FlowView;
use crate::error::{Result, fail};
use index::Index;
use std::fs;
use std::path::Path;
use xml::Frame;

/// Writes `NAME.vtm`, with the blocks in the folder `NAME_blocks`.
pub(crate) fn write(path: &Path, time: f64, blocks: &[FlowView]) -> Result<()> {
    let index = Index::at(path, "vtm", "blocks")?;
    let names = write_blocks(&index, "", time, blocks)?;
    let files: Vec<String> = names.iter().map(|name| index.route_to(name)).collect();
    write_atomically(&index.path, |out| xml::multiblock(out, time, &files))
}

/// Adds a frame to the series `NAME.pvd`, in place of those at or after its time.
pub(crate) fn append(path: &Path, time: f64, blocks: &[FlowView]) -> Result<()> {
    let index = Index::at(path, "pvd", "frames")?;
    let write_list =
        |frames: &[Frame]| write_atomically(&index.path, |out| xml::collection(out, frames));
    let mut frames = read_series(&index)?;
    let earlier = frames.partition_point(|frame| frame.time < time);
    if earlier < frames.len() {
        // The list must never name a frame that is being overwritten.
        frames.truncate(earlier);
        write_list(&frames)?;
    }
    let names = write_blocks(&index, &format!("{earlier:06}_"), time, blocks)?;
    let name = frame_name(earlier);
    write_atomically(&index.folder.join(&name), |out| {
        xml::multiblock(out, time, &names)
    })?;
    let file = index.route_to(&name);
    frames.push(Frame { time, file });
    write_list(&frames)
}

fn frame_name(frame: usize) -> String {
    format!("{frame:06}.vtm")
}

/// Writes the blocks into the index's folder, and returns the names of their files.
fn write_blocks(
    index: &Index,
    prefix: &str,
    time: f64,
    blocks: &[FlowView],
) -> Result<Vec<String>> {
    index.create_folder()?;
    let write = |(number, block)| {
        let name = format!("{prefix}block{number}.vts");
        write_atomically(&index.folder.join(&name), |out| {
            xml::structured_grid(out, time, block)
        })?;
        Ok(name)
    };
    blocks.iter().enumerate().map(write).collect()
}

/// The frames of the series so far. A file that something else wrote is refused, not replaced.
fn read_series(index: &Index) -> Result<Vec<Frame>> {
    if !index.path.is_file() {
        return Ok(Vec::new());
    }
    let bytes = fs::read(&index.path).map_err(|cause| write_error(&index.path, &cause))?;
    let is_ours = |frames: &Vec<Frame>| {
        let named = |(k, frame): (usize, &Frame)| index.leads_to(&frame.file, &frame_name(k));
        frames.iter().enumerate().all(named) && frames.is_sorted_by(|a, b| a.time < b.time)
    };
    match xml::read_collection(&bytes).filter(is_ours) {
        Some(frames) => Ok(frames),
        None if bytes.is_empty() => Ok(Vec::new()),
        None => fail!(
            Format,
            "\"{}\" is not a series that was written under this name; remove it or give another path",
            index.path.display()
        ),
    }
}
