//! Files as people save them: any common encoding, line ending and spelling of numbers.

use std::fs::File;
use std::io::{self, ErrorKind, Read};
use std::path::Path;

use crate::compute::try_list;
use crate::error::{Result, fail};
use flate2::bufread::MultiGzDecoder;

/// The bytes that gzip data start with.
const GZIP: [u8; 3] = [0x1F, 0x8B, 8];

/// Reads a file, gzipped or not, of at most `limit_mib` MiB and parses it; an error names the file.
pub(super) fn with_file<T>(
    path: &Path,
    limit_mib: u64,
    parse: impl FnOnce(&[u8]) -> Result<T>,
) -> Result<T> {
    let result = read(path, limit_mib).and_then(|bytes| parse(&bytes));
    result.map_err(|error| error.within(path.display()))
}

fn read(path: &Path, limit_mib: u64) -> Result<Vec<u8>> {
    let limit = limit_mib << 20;
    let mut bytes = Vec::new();
    // A pipe has no length, so the reading is bounded too.
    let size = File::open(path).and_then(|file| match file.metadata()?.len() {
        size if size > limit => Ok(size),
        _ => Ok(file.take(limit + 1).read_to_end(&mut bytes)? as u64),
    });
    let packed = size.as_ref().is_ok_and(|&size| size <= limit) && bytes.starts_with(&GZIP);
    let size = match packed {
        true => unpack(&mut bytes, limit),
        false => size,
    };
    match size {
        Ok(size) if size <= limit => Ok(bytes),
        Ok(_) => fail!(
            OutOfMemory,
            "the file is beyond the limit of {limit_mib} MiB; check that it is the right one"
        ),
        Err(error) if error.kind() == ErrorKind::OutOfMemory => {
            fail!(OutOfMemory, "no memory to read it; raise the memory limit")
        }
        Err(error) if packed => fail!(
            Format,
            "its gzip data are damaged ({error}); copy or compress the file again"
        ),
        Err(error) => fail!(Io, "{error}; check the path and its permissions"),
    }
}

/// Replaces gzip data by their contents, and returns the size of those. They are measured first, so
/// that contents beyond the limit take no memory.
fn unpack(bytes: &mut Vec<u8>, limit: u64) -> io::Result<u64> {
    let contents = || MultiGzDecoder::new(&bytes[..]).take(limit + 1);
    let size = io::copy(&mut contents(), &mut io::sink())?;
    if size <= limit {
        let mut unpacked = try_list(size as usize).map_err(|_| ErrorKind::OutOfMemory)?;
        contents().read_to_end(&mut unpacked)?;
        *bytes = unpacked;
    }
    Ok(size)
}

/// Decodes UTF-8, UTF-16, UTF-32 or a legacy code page into ASCII with `\n` ending each line.
/// Letters beyond ASCII, which only titles hold, become `?`. Binary data gives `None`.
pub(super) fn decode(bytes: &[u8]) -> Result<Option<String>> {
    let units = |width: usize, big_endian: bool| -> Box<dyn Iterator<Item = char>> {
        Box::new(bytes.chunks_exact(width).map(move |unit| {
            let join = |code: u32, &byte: &u8| code << 8 | u32::from(byte);
            let code = match big_endian {
                true => unit.iter().fold(0, join),
                false => unit.iter().rev().fold(0, join),
            };
            char::from_u32(code).unwrap_or('?')
        }))
    };
    let mostly_zero = |offset: usize| {
        let zeros = bytes
            .iter()
            .skip(offset)
            .step_by(2)
            .filter(|&&byte| byte == 0);
        5 * zeros.count() > 2 * bytes.len()
    };
    let characters = match bytes {
        [0xFF, 0xFE, 0, 0, ..] => units(4, false),
        [0, 0, 0xFE, 0xFF, ..] => units(4, true),
        [0xFF, 0xFE, ..] => units(2, false),
        [0xFE, 0xFF, ..] => units(2, true),
        _ if mostly_zero(1) => units(2, false),
        _ if mostly_zero(0) => units(2, true),
        _ => match std::str::from_utf8(bytes) {
            Ok(text) => Box::new(text.chars()),
            Err(_) => units(1, false),
        },
    };
    let mut text = String::new();
    if text.try_reserve_exact(bytes.len()).is_err() {
        fail!(OutOfMemory, "no memory to read it; raise the memory limit");
    }
    let (mut after_return, mut padded) = (false, false);
    for character in characters {
        match character {
            // DOS marks the end of a file, and some programs pad it.
            '\0' | '\u{1A}' => padded = true,
            _ if padded && !character.is_whitespace() => return Ok(None),
            '\n' if after_return => {}
            '\r' | '\n' => text.push('\n'),
            '\u{FEFF}' | '\u{200B}' => {}
            '\u{2212}' | '\u{2013}' => text.push('-'),
            '\t' => text.push('\t'),
            // The full-width forms of East Asian keyboards.
            '\u{FF01}'..='\u{FF5E}' => text.push(char::from((character as u32 - 0xFEE0) as u8)),
            _ if character.is_whitespace() => text.push(' '),
            _ if character.is_ascii_control() => return Ok(None),
            _ if character.is_ascii() => text.push(character),
            _ => text.push('?'),
        }
        after_return = character == '\r';
    }
    Ok(Some(text))
}

/// Each line without its comment, and its number from 1.
pub(super) fn lines(text: &str) -> impl Iterator<Item = (usize, &str)> {
    (1..).zip(text.lines().map(|line| {
        let line = line.split("//").next().unwrap_or(line);
        line.split(['#', '!', '%']).next().unwrap_or(line).trim()
    }))
}

/// A finite number, also as Fortran writes it: `1.5D-3`, or `1.5-103` with a long exponent.
pub(super) fn number(word: &str) -> Option<f64> {
    let fortran = || {
        let sign = word
            .rfind(['+', '-'])
            .filter(|&at| at > 0 && word.len() == at + 4);
        match sign {
            Some(at)
                if word.contains('.') && word[..at].ends_with(|c: char| c.is_ascii_digit()) =>
            {
                format!("{}e{}", &word[..at], &word[at..]).parse().ok()
            }
            _ => word.replace(['D', 'd'], "e").parse().ok(),
        }
    };
    word.parse()
        .ok()
        .or_else(fortran)
        .filter(|value: &f64| value.is_finite())
}

/// Splits numbers that fixed-width columns ran together, as in `0.50000-0.01234`.
pub(super) fn unglued(word: &str) -> impl Iterator<Item = &str> {
    let mut rest = word;
    std::iter::from_fn(move || {
        let starts_number = |&at: &usize| {
            let after = rest[at + 1..].trim_start_matches(|c: char| c.is_ascii_digit());
            rest[..at].ends_with(|c: char| c.is_ascii_digit()) && after.starts_with('.')
        };
        let signs = rest.match_indices('-').map(|(at, _)| at);
        let (first, others) = rest.split_at({ signs }.find(starts_number).unwrap_or(rest.len()));
        rest = others;
        (!first.is_empty()).then_some(first)
    })
}

/// The start of a line or word, for a message.
pub(super) fn excerpt(text: &str) -> &str {
    &text[..text.len().min(60)]
}
