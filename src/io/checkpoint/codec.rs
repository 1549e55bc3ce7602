//! Little-endian numbers, in and out.

use crate::compute::try_list;
use crate::error::{Result, fail};
use crate::mesh::Point;
use crate::overset::Composite;
use std::io::{self, Write};

const BATCH: usize = 1 << 16;

/// Counts and checksums what it writes.
pub(super) struct Writer<'a> {
    out: &'a mut dyn Write,
    batch: Vec<u8>,
    length: u64,
    checksum: crc32fast::Hasher,
}

impl<'a> Writer<'a> {
    pub(super) fn new(out: &'a mut dyn Write) -> Self {
        Self {
            out,
            batch: Vec::new(),
            length: 0,
            checksum: crc32fast::Hasher::new(),
        }
    }

    pub(super) fn bytes(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.batch.extend_from_slice(bytes);
        if self.batch.len() >= BATCH {
            self.flush()
        } else {
            Ok(())
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        self.length += self.batch.len() as u64;
        self.checksum.update(&self.batch);
        self.out.write_all(&self.batch)?;
        self.batch.clear();
        Ok(())
    }

    pub(super) fn counts(&mut self, counts: &[usize]) -> io::Result<()> {
        counts
            .iter()
            .try_for_each(|&count| self.bytes(&(count as u64).to_le_bytes()))
    }

    pub(super) fn flags(&mut self, flags: &[bool]) -> io::Result<()> {
        flags
            .iter()
            .try_for_each(|&flag| self.bytes(&[u8::from(flag)]))
    }

    pub(super) fn reals(&mut self, reals: &[f64]) -> io::Result<()> {
        reals
            .iter()
            .try_for_each(|real| self.bytes(&real.to_le_bytes()))
    }

    /// The reals of a record, listed as for `Reader::fill`.
    pub(super) fn each<'b>(
        &mut self,
        mut reals: impl Iterator<Item = &'b mut f64>,
    ) -> io::Result<()> {
        reals.try_for_each(|real| self.bytes(&real.to_le_bytes()))
    }

    /// A count, then the points.
    pub(super) fn points(&mut self, points: &[Point]) -> io::Result<()> {
        self.counts(&[points.len()])?;
        self.reals(points.as_flattened())
    }

    /// The length and the checksum of all that was written.
    pub(super) fn finish(mut self) -> io::Result<(u64, u32)> {
        self.flush()?;
        Ok((self.length, self.checksum.finalize()))
    }
}

pub(super) struct Reader<'a>(&'a [u8]);

/// Refuses contents that no solver could have written.
pub(super) fn expect(holds: bool, what: &str) -> Result<()> {
    if !holds {
        fail!(
            CheckpointCorrupt,
            "its contents make no sense: {what}; use an earlier checkpoint"
        );
    }
    Ok(())
}

impl<'a> Reader<'a> {
    pub(super) fn new(bytes: &'a [u8]) -> Self {
        Self(bytes)
    }

    pub(super) fn remaining(&self) -> usize {
        self.0.len()
    }

    pub(super) fn bytes<const N: usize>(&mut self) -> Result<[u8; N]> {
        expect(self.0.len() >= N, "they end early")?;
        let (bytes, rest) = self.0.split_at(N);
        self.0 = rest;
        Ok(std::array::from_fn(|n| bytes[n]))
    }

    /// A count or an index below `limit`.
    pub(super) fn below(&mut self, limit: usize) -> Result<usize> {
        let count = u64::from_le_bytes(self.bytes()?);
        expect(count < limit as u64, "a count or an index is out of range")?;
        Ok(count as usize)
    }

    /// A block, and the two indices of a cell in it.
    pub(super) fn cell(&mut self, composite: &Composite) -> Result<(usize, [usize; 2])> {
        let b = self.below(composite.blocks.len())?;
        let [ni, nj] = composite.blocks[b].layout.cells;
        Ok((b, [self.below(ni)?, self.below(nj)?]))
    }

    pub(super) fn flag(&mut self) -> Result<bool> {
        Ok(self.bytes::<1>()? != [0])
    }

    pub(super) fn fill<'b>(&mut self, reals: impl IntoIterator<Item = &'b mut f64>) -> Result<()> {
        reals.into_iter().try_for_each(|real| {
            *real = f64::from_le_bytes(self.bytes()?);
            expect(real.is_finite(), "a number is not finite")
        })
    }

    pub(super) fn reals<const N: usize>(&mut self) -> Result<[f64; N]> {
        let mut reals = [0.0; N];
        self.fill(&mut reals)?;
        Ok(reals)
    }

    pub(super) fn points(&mut self) -> Result<Vec<Point>> {
        let count = self.below(self.remaining() / size_of::<Point>() + 1)?;
        let mut points = try_list(count)?;
        points.resize(count, [0.0; 2]);
        self.fill(points.as_flattened_mut())?;
        Ok(points)
    }
}
