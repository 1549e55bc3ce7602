//! Ends an iteration so that its result is a continuous function of the problem.
//!
//! A plain threshold makes the result jump, by about the tolerance, wherever the number of
//! iterations changes. A coupling loop whose fixed point lies at such a jump never converges. So
//! an iterate that just misses the threshold is kept in part, and the later ones make up the rest.

use crate::compute::{Buffer, Cells, Input, Machine};
use crate::error::Result;
use crate::overset::Composite;

/// An iterate whose error is this many times the threshold has no part in the result. The result's
/// error is then within 1.125 times the threshold, even if the next iterate only just meets it.
const NO_PART: f64 = 1.5;

pub(crate) struct Stopping {
    /// The mean of the iterates that were kept in part, and the sum of their parts.
    kept: Vec<Buffer<f64>>,
    share: f64,
}

impl Stopping {
    /// For iterates of at most this many `arrays`.
    pub(crate) fn new(composite: &Composite, arrays: usize) -> Result<Self> {
        let kept = (0..arrays).map(|_| Buffer::new(composite.len));
        Ok(Self {
            kept: kept.collect::<Result<_>>()?,
            share: 0.0,
        })
    }

    pub(crate) fn restart(&mut self) {
        self.share = 0.0;
    }

    /// Takes an `iterate` whose error is `excess` times the threshold. If that ends the iteration,
    /// overwrites it with the result and returns true.
    pub(crate) fn accepts<const N: usize>(
        &mut self,
        machine: &Machine,
        excess: f64,
        iterate: [&mut [f64]; N],
    ) -> bool {
        let pairs = self.kept[..N].iter_mut().zip(iterate);
        if excess <= 1.0 {
            if self.share > 0.0 {
                pairs.for_each(|(kept, iterate)| move_towards(machine, iterate, kept, self.share));
            }
            return true;
        }
        if excess < NO_PART {
            let part = (1.0 - self.share) * (NO_PART - excess) / (NO_PART - 1.0);
            for (kept, iterate) in pairs {
                match self.share > 0.0 {
                    true => move_towards(machine, kept, iterate, part / (self.share + part)),
                    false => machine.copy(kept, iterate),
                }
            }
            self.share += part;
        }
        false
    }
}

fn move_towards(machine: &Machine, values: &mut [f64], goal: &[f64], part: f64) {
    let (cells, goal) = (Cells::flat(machine, values.len()), Input::new(goal));
    cells.update(
        [values],
        #[inline(always)]
        move |k, [value]| [value + (goal.at(k) - value) * part],
    );
}
