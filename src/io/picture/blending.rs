//! From the cells of overlapping blocks to one value in each pixel.

use super::canvas::Raster;
use super::layer::Layer;
use crate::compute::try_vec;
use crate::error::Result;

/// Added to every weight, so that a place which only fringe cells cover has a value. It is far
/// below one step of a colour scale.
const LEAST_WEIGHT: f64 = 1e-6;

/// The mean of the blocks' `values` in each pixel, by their weights there. Those fall to zero
/// towards a block's edge, so no seam shows. A pixel that no block covers is NaN.
pub(super) fn blended(raster: Raster, layers: &[Layer], values: &[Vec<f64>]) -> Result<Vec<f64>> {
    let mut sums = try_vec(0.0, raster.pixels())?;
    let mut weights = try_vec(0.0, raster.pixels())?;
    // A pixel on an edge between two cells is visited by both, and must count once.
    let mut visitors = try_vec(u32::MAX, raster.pixels())?;
    for (visitor, layer) in (0..).zip(layers) {
        layer.sample(raster, &values[layer.block], |pixel, value, weight| {
            if std::mem::replace(&mut visitors[pixel], visitor) != visitor {
                sums[pixel] += (weight + LEAST_WEIGHT) * value;
                weights[pixel] += weight + LEAST_WEIGHT;
            }
        })?;
    }
    for (sum, weight) in sums.iter_mut().zip(weights) {
        *sum /= weight;
    }
    Ok(sums)
}
