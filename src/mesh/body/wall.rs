//! Spreads the wall's vertices along a curve.
//!
//! A wanted cell size is worked out on a fine sampling: smaller where the wall is convex, corners
//! included, and changing slowly. Each smooth stretch gets a whole number of cells, in proportion.

use std::collections::BinaryHeap;

use super::curve::{Curve, Stretch};
use super::polygon::{edge_length, turn};
use super::spline::locate;
use crate::compute::try_vec;
use crate::error::{Result, fail};
use crate::mesh::point::fixed;
use crate::mesh::tridiagonal::Tridiagonal;
use crate::tracing::Real;

/// The samples of the whole outline. With a quarter as many, the vertices are no longer smooth in the
/// shape. The number must not follow the cells, or a refined wall would not keep the coarse one's vertices.
const SAMPLES: usize = 16_384;
/// The angle in radians that a cell on a curved wall should span.
const TURN_PER_CELL: f64 = 0.15;
/// The smallest cell over the largest. Smaller ones cost time steps, or iterations within them.
const SMALLEST: f64 = 0.18;
/// Curvature is averaged over this share of the largest cell, which gives corners a finite one.
const BLUR: f64 = 0.3;
/// How much longer a cell may be than its neighbour.
const GROWTH: f64 = 0.13;

/// The density of cells along a curve.
pub(super) struct Wall<'a, T = f64> {
    curve: &'a Curve<T>,
    /// For each stretch, the wanted number of cells up to each of its evenly spaced samples.
    cells: Vec<Vec<T>>,
}

impl<'a, T: Real> Wall<'a, T> {
    /// Plans cells of at most the size `largest`.
    pub(super) fn new(curve: &'a Curve<T>, largest: T) -> Result<Self> {
        let (stretches, end_turns) = (&curve.stretches, curve.end_turns());
        let each = (SAMPLES / stretches.len()).max(8);
        let (samples, edges) = (curve.samples(each), each * stretches.len());
        let (count, closed) = (samples.len(), end_turns.is_none());
        let lengths: Vec<T> = (0..count).map(|k| edge_length(&samples, k)).collect();
        let length = |k: usize| lengths[k % count];

        let curvature = |k: usize| match end_turns {
            Some([start, _]) if k == 0 => start / length(0),
            Some([_, end]) if k == edges => end / length(k - 1),
            _ => turn(&samples, k) * 2.0 / (length(k + count - 1) + length(k)),
        };
        // Where a thin body is concave on one face, it is convex on the other.
        let convexity = |curvature: T| match curve.faces() {
            2 => [curvature.abs()],
            _ => [curvature],
        };
        let mut curvatures: Vec<[T; 1]> = (0..count).map(curvature).map(convexity).collect();
        Tridiagonal::diffusion(count, closed, length, |_| (largest * BLUR).squared())?
            .solve(&mut curvatures);
        let single = |stretch: &Stretch<T>| stretch.length().max(largest * (0.6 * SMALLEST));
        let longest: Vec<T> = stretches.iter().map(single).collect();
        let wanted = |k: usize| {
            let [size] = T::fused([curvatures[k][0], largest], |[curvature, largest]| {
                // Grid lines converge off a concave wall, so it gets no extra cells.
                let bend = curvature.max(0.0.into()) * largest / TURN_PER_CELL;
                [largest * (T::Fused::from(1.0 - SMALLEST) / bend.hypot(1.0) + SMALLEST)]
            });
            // The cells beside a very short stretch must not dwarf its single one.
            [size.min(longest[k.min(edges - 1) / each])]
        };
        let mut sizes: Vec<[T; 1]> = (0..count).map(wanted).collect();
        let reach = if closed { 2 * count } else { edges };
        let onwards = (0..reach).map(|k| (k, k, k + 1));
        for (edge, from, to) in onwards.chain((0..reach).rev().map(|k| (k, k + 1, k))) {
            let inputs = [sizes[to % count][0], sizes[from % count][0], length(edge)];
            sizes[to % count] = T::fused(inputs, |[own, beside, length]| {
                [own.min(beside + length * GROWTH)]
            });
        }
        Tridiagonal::diffusion(count, closed, length, |k| sizes[k][0].squared())?.solve(&mut sizes);

        let cumulate = |stretch: usize| {
            let mut cells = vec![T::from(0.0)];
            for (before, k) in (stretch * each..).take(each).enumerate() {
                let inputs = [
                    cells[before],
                    length(k),
                    sizes[k][0],
                    sizes[(k + 1) % count][0],
                ];
                cells.extend(T::fused(inputs, |[sum, length, from, to]| {
                    [sum + length / ((from + to) * 0.5)]
                }));
            }
            cells
        };
        let cells = (0..stretches.len()).map(cumulate).collect();
        Ok(Self { curve, cells })
    }

    /// The vertices for these numbers of cells on the stretches. One lies on every corner.
    pub(super) fn vertices(&self, shares: &[usize]) -> Result<Vec<[T; 2]>> {
        let mut vertices = try_vec(fixed([0.0; 2]), shares.iter().sum())?;
        let mut places = vertices.iter_mut();
        for (k, &share) in shares.iter().enumerate() {
            let cells = &self.cells[k];
            let samples = cells.len() - 1;
            for (i, place) in places.by_ref().take(share).enumerate() {
                let (sample, beyond) = locate(cells, cells[samples] * i as f64 / share as f64);
                *place = self.curve.stretches[k].at((beyond + sample as f64) / samples as f64);
            }
        }
        Ok(self.curve.wall_through(vertices))
    }
}

impl Wall<'_> {
    fn wanted(&self) -> impl Iterator<Item = f64> {
        self.cells.iter().map(|cells| cells[cells.len() - 1])
    }

    /// The planned number of cells, raised to about `least`. Stretches that are alike get equal
    /// shares of it, so that a symmetric body has a symmetric mesh.
    pub(super) fn natural_count(&self, least: f64) -> usize {
        let factor = (least / self.wanted().sum::<f64>()).max(1.0);
        let multiple = if self.cells.len() == 1 { 4.0 } else { 1.0 };
        let whole = |cells: f64| multiple * (factor * cells / multiple + 0.01).round().max(1.0);
        self.wanted().map(whole).sum::<f64>() as usize
    }

    /// Deals the cells out one at a time, each to the stretch whose cells are most oversized.
    pub(super) fn shares(&self, count: usize) -> Result<Vec<usize>> {
        let stretches = self.cells.len();
        if count < stretches {
            fail!(
                InvalidArgument,
                "{count} cells cannot go around {stretches} corners; give more cells around"
            );
        }
        // A slight bias settles ties the same way when the shape changes a little.
        let biased = |(k, cells): (usize, f64)| cells * (1.0 + 1e-3 * k as f64 / stretches as f64);
        let wanted: Vec<f64> = self.wanted().enumerate().map(biased).collect();
        let claim = |k: usize, share: usize| ((wanted[k] / (share as f64 + 0.5)).to_bits(), k);
        let mut shares = vec![1; stretches];
        let mut claims: BinaryHeap<_> = (0..stretches).map(|k| claim(k, 1)).collect();
        for _ in stretches..count {
            if let Some(mut strongest) = claims.peek_mut() {
                let k = strongest.1;
                shares[k] += 1;
                *strongest = claim(k, shares[k]);
            }
        }
        Ok(shares)
    }
}
