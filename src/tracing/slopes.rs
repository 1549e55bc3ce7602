//! The slopes of a record's runs, which are most of its memory.
//!
//! They fill large buffers from the end. So none is ever moved, and a sweep, which reads the last first,
//! streams forwards.

use crate::compute::Buffer;

/// The slopes in a buffer, which is large enough for huge pages.
const EACH: usize = 1 << 20;

#[derive(Default)]
pub(super) struct Slopes {
    buffers: Vec<Buffer<f64>>,
    /// Where the slopes start in each buffer that is in use.
    starts: Vec<usize>,
}

impl Slopes {
    /// Puts `values` before all others, in one buffer. Returns whether there was room.
    pub(super) fn prepend(&mut self, values: &[f64]) -> bool {
        if self.starts.last().is_none_or(|&start| start < values.len()) {
            if self.starts.len() == self.buffers.len() {
                let Ok(buffer) = Buffer::new(EACH) else {
                    return false;
                };
                self.buffers.push(buffer);
            }
            self.starts.push(EACH);
        }
        let last = self.starts.len() - 1;
        self.starts[last] -= values.len();
        self.buffers[last][self.starts[last]..][..values.len()].copy_from_slice(values);
        true
    }

    /// Keeps the buffers.
    pub(super) fn clear(&mut self) {
        self.starts.clear();
    }

    /// Each call of the result takes the next so many slopes, as they were prepended together.
    #[inline(always)]
    pub(super) fn reader<'a>(&'a self) -> impl FnMut(usize) -> &'a [f64] {
        let used = self.buffers.iter().zip(&self.starts).rev();
        let (mut parts, mut rest) = (used.map(|(buffer, &start)| &buffer[start..]), &[][..]);
        #[inline(always)]
        move |count| {
            if rest.is_empty() {
                rest = parts.next().unwrap_or_default();
            }
            let taken;
            (taken, rest) = rest.split_at(count);
            taken
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn pieces_come_back_whole_and_last_first_from_several_buffers() {
        let piece = |n: usize| vec![n as f64; 1 + n % 127];
        let mut slopes = Slopes::default();
        for count in [3 * EACH / 64, 5] {
            slopes.clear();
            assert!((0..count).all(|n| slopes.prepend(&piece(n))));
            let mut read = slopes.reader();
            assert!((0..count).rev().all(|n| read(piece(n).len()) == piece(n)));
        }
    }
}
