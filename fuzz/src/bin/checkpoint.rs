//! Any file is refused, or gives a solver that can be reported on.

#![no_main]

/// The sizes of the header and of a checksum, as in docs/checkpoint.md.
const HEADER: usize = 24;
const CHECKSUM: usize = 4;

/// Puts the length and the checksums right, or no mutation would get past them.
fn sealed(bytes: &[u8]) -> Option<Vec<u8>> {
    let body = bytes.get(HEADER..bytes.len().checked_sub(CHECKSUM)?)?;
    let header = [&bytes[..12], &(body.len() as u64).to_le_bytes()].concat();
    let checksum = |part: &[u8]| crc32fast::hash(part).to_le_bytes();
    Some([&header[..], &checksum(&header), body, &checksum(body)].concat())
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    for file in [bytes].into_iter().chain(sealed(bytes).as_deref()) {
        chimflow_fuzz::with_file(file, |path| {
            let mut solver = chimflow::Solver::new();
            if solver.read_checkpoint(path).is_ok() {
                let _ = solver.check();
            }
        });
    }
});
