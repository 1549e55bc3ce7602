//! Convergence of the fixed point `x = H(x)` of a strongly coupled time step.
//!
//! With the residual `r = H(x) - x`, the next guess is
//!
//! - Aitken (Irons & Tuck 1969): `x + w r`, where `w` is the secant estimate along the last change
//!   of `r`;
//! - IQN-ILS (Degroote, Bathe & Vierendeels 2009): `H(x) - W a`, where the columns of `V` and `W`
//!   are past changes of `r` and `H`, and `a` minimises `|r - V a|`.

use super::least_squares::{fit, magnitude, project, weighted};
use crate::compute::try_vec;
use crate::error::{Result, fail, finite, length, positive};

const MAX_REUSE: usize = 1000;
/// A change of the residual below this share of the values is rounding, and teaches nothing.
const ROUNDING: f64 = 64.0 * f64::EPSILON;
/// The saved state opens with the method, the size, Aitken's factor and two counts.
const STATE_HEADER: usize = 5;

/// How an [`Accelerator`] chooses the next guess.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Acceleration {
    /// One adaptive relaxation factor. Enough for one unknown, or for a heavy structure.
    Aitken = 0,
    /// Interface quasi-Newton with an inverse Jacobian from least squares. The usual choice.
    IqnIls = 1,
}

/// A residual and the result that goes with it, or the changes of both between two iterations.
#[derive(Clone, Debug)]
struct Pair {
    residual: Vec<f64>,
    result: Vec<f64>,
    /// The number of time steps finished since.
    age: usize,
}

/// Proposes guesses that converge `x = H(x)`, also where plain iteration diverges.
///
/// Nothing in it depends on the units of `x`.
///
/// ```
/// use chimflow::{Acceleration, Accelerator};
///
/// let mut accelerator = Accelerator::new(Acceleration::IqnIls, 1)?;
/// let mut x = [0.0];
/// loop {
///     let result = [101.0 - 100.0 * x[0]];
///     if accelerator.update(&mut x, &result)? < 1e-10 {
///         break;
///     }
/// }
/// accelerator.finish_step();
/// assert!((x[0] - 1.0).abs() < 1e-10);
/// # Ok::<(), chimflow::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Accelerator {
    method: Acceleration,
    relaxation: f64,
    reuse: usize,
    filter: f64,
    weights: Vec<f64>,
    /// Aitken's latest factor, or 0 while there is none.
    factor: f64,
    /// The last iteration of the present time step.
    last: Option<Pair>,
    /// The columns of `V` and `W`, newest first.
    changes: Vec<Pair>,
}

impl Accelerator {
    /// Makes an accelerator for arrays of `size` numbers.
    pub fn new(method: Acceleration, size: usize) -> Result<Self> {
        if size == 0 {
            fail!(
                InvalidArgument,
                "the accelerator's size is 0; give the number of coupled unknowns"
            );
        }
        Ok(Self {
            method,
            relaxation: 0.5,
            reuse: 8,
            filter: 1e-3,
            weights: try_vec(1.0, size)?,
            factor: 0.0,
            last: None,
            changes: Vec::new(),
        })
    }

    /// The length of the arrays it works on.
    pub fn size(&self) -> usize {
        self.weights.len()
    }

    /// Sets the share of the residual that is taken while nothing has been learnt (default 0.5).
    pub fn set_relaxation(&mut self, factor: f64) -> Result<()> {
        positive("the relaxation factor", factor)?;
        if factor > 1.0 {
            fail!(
                InvalidArgument,
                "the relaxation factor is {factor}; give at most 1"
            );
        }
        self.relaxation = factor;
        Ok(())
    }

    /// Sets how many finished time steps IQN-ILS learns from (default 8).
    pub fn set_reuse(&mut self, steps: usize) -> Result<()> {
        if steps > MAX_REUSE {
            fail!(
                InvalidArgument,
                "{steps} time steps are too many to reuse; give at most {MAX_REUSE}"
            );
        }
        self.reuse = steps;
        self.changes.retain(|change| change.age <= steps);
        Ok(())
    }

    /// Makes IQN-ILS drop an old iteration when less than the share `limit` of its direction is
    /// missing from the newer ones (default 0.001).
    pub fn set_filter(&mut self, limit: f64) -> Result<()> {
        positive("the filter limit", limit)?;
        if limit >= 1.0 {
            fail!(
                InvalidArgument,
                "the filter limit is {limit}; give a value below 1, such as 0.001"
            );
        }
        self.filter = limit;
        Ok(())
    }

    /// Sets a factor for each entry that makes entries of different units comparable (default 1).
    pub fn set_weights(&mut self, weights: &[f64]) -> Result<()> {
        length("the array of weights", weights.len(), self.size())?;
        for (k, &weight) in weights.iter().enumerate() {
            positive(&format!("the weight at offset {k}"), weight)?;
        }
        self.weights.copy_from_slice(weights);
        Ok(())
    }

    /// Takes `x` and `H(x)`, and overwrites `guess` with the next `x`.
    ///
    /// Returns the weighted `|H(x) - x| / max(|x|, |H(x)|)` of the pair given, 0 when both vanish.
    pub fn update(&mut self, guess: &mut [f64], result: &[f64]) -> Result<f64> {
        for (name, values) in [("the guess", &*guess), ("the result", result)] {
            length(name, values.len(), self.size())?;
            finite(name, values)?;
        }
        let now = Pair {
            residual: combine(result, -1.0, guess)?,
            result: copy(result)?,
            age: 0,
        };
        let scale = self.norm(guess).max(self.norm(result));
        let misfit = self.norm(&now.residual);
        let change = self.change_to(&now, scale)?;
        let (mut factor, mut kept) = (0.0, Vec::new());
        let next = match self.method {
            Acceleration::Aitken => {
                factor = self.aitken_factor(change.as_ref());
                combine(guess, factor, &now.residual)?
            }
            Acceleration::IqnIls => self.quasi_newton(guess, &now, change.as_ref(), &mut kept)?,
        };
        if !(misfit.is_finite() && next.iter().all(|x| x.is_finite())) {
            fail!(
                Diverged,
                "the coupling iteration overflowed at values of size {scale:e}; lower the relaxation factor or shorten the step"
            );
        }
        guess.copy_from_slice(&next);
        let all = change.into_iter().chain(self.changes.drain(..)).enumerate();
        let survivors = all.filter(|(place, _)| kept.binary_search(place).is_ok());
        self.changes = survivors.map(|(_, change)| change).collect();
        self.factor = factor;
        self.last = Some(now);
        Ok(if misfit == 0.0 { 0.0 } else { misfit / scale })
    }

    /// Ends a time step: the next `update` belongs to a new `H`.
    pub fn finish_step(&mut self) {
        self.last = None;
        self.changes.iter_mut().for_each(|change| change.age += 1);
        self.changes.retain(|change| change.age <= self.reuse);
        // Added mass calls for a factor in (0, 1]; any other was an accident of one iteration.
        self.factor = self.factor.clamp(0.0, 1.0);
    }

    /// Forgets all it has learnt, and keeps the options.
    pub fn reset(&mut self) {
        self.factor = 0.0;
        self.last = None;
        self.changes.clear();
    }

    /// The length of the array that [`state`](Self::state) fills. It changes as the run goes on.
    pub fn state_size(&self) -> usize {
        STATE_HEADER + self.pairs().count() * (1 + 2 * self.size())
    }

    /// Copies out what it has learnt, for the host's restart file. Options are not included.
    pub fn state(&self, out: &mut [f64]) -> Result<()> {
        length("the state array", out.len(), self.state_size())?;
        let size = self.size();
        let (header, records) = out.split_at_mut(STATE_HEADER);
        header.copy_from_slice(&[
            f64::from(self.method as u8),
            size as f64,
            self.factor,
            self.last.iter().count() as f64,
            self.changes.len() as f64,
        ]);
        for (record, pair) in records.chunks_exact_mut(1 + 2 * size).zip(self.pairs()) {
            record[0] = pair.age as f64;
            record[1..=size].copy_from_slice(&pair.residual);
            record[1 + size..].copy_from_slice(&pair.result);
        }
        Ok(())
    }

    /// Takes back a [`state`](Self::state), and goes on with the same bits.
    pub fn set_state(&mut self, state: &[f64]) -> Result<()> {
        finite("the state array", state)?;
        let size = self.size();
        let stride = 1 + 2 * size;
        let whole = state.split_first_chunk::<STATE_HEADER>();
        let Some((&[method, saved_size, factor, lasts, changes], records)) = whole else {
            fail!(
                WrongLength,
                "the state array has only {} entries; give the whole array that was saved",
                state.len()
            );
        };
        if method != f64::from(self.method as u8)
            || saved_size != size as f64
            || (lasts != 0.0 && lasts != 1.0)
            || changes < 0.0
            || changes.fract() != 0.0
        {
            fail!(
                Mismatch,
                "the state is not that of a {:?} accelerator of size {size}; create this one like the one that was saved",
                self.method
            );
        }
        let count = (lasts + changes) as usize;
        let wanted = count.saturating_mul(stride).saturating_add(STATE_HEADER);
        length("the state array", state.len(), wanted)?;
        let read = |record: &[f64]| {
            Ok(Pair {
                residual: copy(&record[1..=size])?,
                result: copy(&record[1 + size..])?,
                age: (record[0] as usize).min(MAX_REUSE),
            })
        };
        let pairs: Result<Vec<Pair>> = records.chunks_exact(stride).map(read).collect();
        self.changes = pairs?;
        self.last = (lasts == 1.0).then(|| self.changes.remove(0));
        self.factor = factor;
        Ok(())
    }

    fn pairs(&self) -> impl Iterator<Item = &Pair> {
        self.last.iter().chain(&self.changes)
    }

    fn norm(&self, values: &[f64]) -> f64 {
        magnitude(weighted(&self.weights, values))
    }

    /// The change since the last iteration of this step, if it stands out of the rounding.
    fn change_to(&self, now: &Pair, scale: f64) -> Result<Option<Pair>> {
        let Some(last) = &self.last else {
            return Ok(None);
        };
        let change = Pair {
            residual: combine(&now.residual, -1.0, &last.residual)?,
            result: combine(&now.result, -1.0, &last.result)?,
            age: 0,
        };
        Ok((self.norm(&change.residual) > ROUNDING * scale).then_some(change))
    }

    /// The `w` that best turns the change of `r` into minus the change of `x`. It is taken from
    /// the guesses the host really used, so a host may clip or replace them.
    fn aitken_factor(&self, change: Option<&Pair>) -> f64 {
        let secant = change.map_or(0.0, |change| {
            let size = self.norm(&change.residual);
            let unit = weighted(&self.weights, &change.residual).map(|r| r / size);
            let dual = unit.zip(&self.weights).map(|(u, w)| u * w / size);
            1.0 - project(&change.result, dual)
        });
        let known = [secant, self.factor].into_iter().find(|&w| w != 0.0);
        known.unwrap_or(self.relaxation)
    }

    /// Gives the next guess, and in `kept` the places of the columns that passed the filter.
    fn quasi_newton(
        &self,
        guess: &[f64],
        now: &Pair,
        newest: Option<&Pair>,
        kept: &mut Vec<usize>,
    ) -> Result<Vec<f64>> {
        let changes: Vec<&Pair> = newest.into_iter().chain(&self.changes).collect();
        let columns = changes.iter().map(|change| &change.residual[..]);
        let best = fit(columns, &now.residual, &self.weights, self.filter)?;
        if best.kept.is_empty() {
            return combine(guess, self.relaxation, &now.residual);
        }
        let mut next = copy(&now.result)?;
        for (&place, factor) in best.kept.iter().zip(&best.factors) {
            for (x, change) in next.iter_mut().zip(&changes[place].result) {
                *x -= factor * change;
            }
        }
        *kept = best.kept;
        Ok(next)
    }
}

fn copy(values: &[f64]) -> Result<Vec<f64>> {
    let mut out = try_vec(0.0, values.len())?;
    out.copy_from_slice(values);
    Ok(out)
}

/// `a + factor * b`.
fn combine(a: &[f64], factor: f64, b: &[f64]) -> Result<Vec<f64>> {
    let mut out = copy(a)?;
    out.iter_mut().zip(b).for_each(|(a, b)| *a += factor * b);
    Ok(out)
}
