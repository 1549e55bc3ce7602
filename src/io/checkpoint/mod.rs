//! The checkpoint file: its frame. `docs/checkpoint.md` describes the format.

mod codec;
mod decode;
mod encode;
mod saved;
mod version1;

pub(crate) use saved::{Callbacks, Saved};

use super::atomic::write_atomically;
use crate::compute::{Machine, try_vec};
use crate::error::{Error, ErrorKind, Result, fail};
use crate::flow::Inputs;
use crate::flow::state::State;
use crate::overset::Composite;
use codec::{Reader, Writer};
use std::io::{self, Read};
use std::path::Path;

const MAGIC: &[u8; 8] = b"CHIMFLOW";
const VERSION: u32 = 2;
/// The magic, the version, the length of the body, and a checksum of those three.
const HEADER: usize = 24;
const CHECKSUM: usize = 4;

pub(crate) fn write(
    path: &Path,
    inputs: Inputs,
    composite: &Composite,
    state: &State,
) -> Result<()> {
    write_atomically(path, |file| {
        let body = |out: &mut dyn io::Write| {
            let mut writer = Writer::new(out);
            encode::body(&mut writer, inputs, composite, state)?;
            writer.finish()
        };
        let (length, checksum) = body(&mut io::sink())?;
        let header = [&MAGIC[..], &VERSION.to_le_bytes(), &length.to_le_bytes()].concat();
        file.write_all(&header)?;
        file.write_all(&crc32fast::hash(&header).to_le_bytes())?;
        body(file)?;
        file.write_all(&checksum.to_le_bytes())
    })
}

pub(crate) fn read(path: &Path, machine: &Machine) -> Result<Saved> {
    let named = |error: Error| error.within(format_args!("checkpoint {}", path.display()));
    let (version, body) = read_body(path).map_err(named)?;
    let saved = decode::body(&mut Reader::new(&body), version, machine);
    saved.map_err(|error| match error.kind() {
        ErrorKind::OutOfMemory | ErrorKind::CheckpointCorrupt => named(error),
        _ => named(Error::new(
            ErrorKind::CheckpointCorrupt,
            format!("its contents make no sense: {error}"),
        )),
    })
}

/// The version and the body of the file, once its frame has been checked.
fn read_body(path: &Path) -> Result<(u32, Vec<u8>)> {
    let refused = |cause: io::Error| {
        Error::new(
            ErrorKind::Io,
            format!("cannot read it: {cause}; check the path and its permissions"),
        )
    };
    let metadata = std::fs::metadata(path).map_err(refused)?;
    if !metadata.is_file() {
        fail!(Io, "it is not a regular file; check the path");
    }
    let (mut file, size, mut header) = (
        std::fs::File::open(path).map_err(refused)?,
        metadata.len(),
        Vec::new(),
    );
    file.by_ref()
        .take(HEADER as u64)
        .read_to_end(&mut header)
        .map_err(refused)?;
    if header
        .iter()
        .zip(MAGIC)
        .any(|(found, wanted)| found != wanted)
    {
        fail!(
            CheckpointCorrupt,
            "it does not begin as a chimflow checkpoint does; check the path"
        );
    }
    if header.len() < HEADER {
        fail!(
            CheckpointTruncated,
            "it ends after {size} bytes, within its header; use an earlier checkpoint"
        );
    }
    let mut fields = Reader::new(&header[MAGIC.len()..]);
    let (version, length, checksum) = (
        u32::from_le_bytes(fields.bytes()?),
        u64::from_le_bytes(fields.bytes()?),
        u32::from_le_bytes(fields.bytes()?),
    );
    // The version is looked at first, since a later one may have another header.
    if version > VERSION {
        fail!(
            CheckpointNewer,
            "it has format version {version} and this library reads up to {VERSION}; use a later chimflow"
        );
    }
    if version == 0 || checksum != crc32fast::hash(&header[..HEADER - CHECKSUM]) {
        fail!(
            CheckpointCorrupt,
            "its header is damaged; use an earlier checkpoint"
        );
    }
    let whole = length.saturating_add((HEADER + CHECKSUM) as u64);
    if size < whole {
        fail!(
            CheckpointTruncated,
            "it has {size} of {whole} bytes; use an earlier checkpoint"
        );
    }
    let (mut body, mut checksum) = (
        try_vec(0, usize::try_from(length).unwrap_or(usize::MAX))?,
        [0; CHECKSUM],
    );
    file.read_exact(&mut body)
        .and_then(|()| file.read_exact(&mut checksum))
        .map_err(refused)?;
    if size > whole || u32::from_le_bytes(checksum) != crc32fast::hash(&body) {
        fail!(
            CheckpointCorrupt,
            "its contents do not match their length and checksum; use an earlier checkpoint"
        );
    }
    Ok((version, body))
}
