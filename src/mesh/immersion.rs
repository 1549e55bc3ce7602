//! The cells of a body's block that other walls cut.
//!
//! Such a cell keeps the open part of its area, and each face the open part of its coefficients. The
//! operators then see a wall without knowing of it. Both parts are continuous in the wall's position,
//! and never quite zero, so that cells just inside the solid continue the flow's values.

use super::grid::Side;
use super::layout::Layout;
use super::metrics::Metrics;
use super::point::{Point, norm, scale, sub};

/// The open part of a cell that the wall has just left behind, and its fall with each further cell.
const SHUT: f64 = 0.005;
const FALL: f64 = 30.0;
/// The least open part. It keeps the coefficients within reach of single precision.
const LEAST_OPEN: f64 = 1e-5;

/// A place on a physical side, between the midpoints of two faces.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Foot {
    pub block: usize,
    pub side: Side,
    /// The two faces, numbered along the side, and the second one's share.
    pub faces: [usize; 2],
    pub share: f64,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct CutCell {
    pub cell: usize,
    /// The open part of its area.
    pub open: f64,
    /// How many cells behind the wall its centre is.
    pub depth: f64,
    /// The area vector of the wall in it, out of the fluid and in the block's own frame.
    pub wall_area: Point,
    /// The conductance between the cell and the wall.
    pub conductance: f64,
    /// The nearest point of the wall.
    pub foot: Foot,
    /// From a centre in the solid to that point, in the block's own frame; otherwise zero.
    pub to_fluid: Point,
}

impl CutCell {
    /// How far the cell moves with the wall whatever the pressure: from 0 to 1, as the open part
    /// falls from `onset`.
    pub(crate) fn solidity(&self, onset: f64) -> f64 {
        (1.0 - self.open / onset).max(0.0).powi(2)
    }
}

/// A face that is cut, or whose formulas reach through one that is.
#[derive(Clone, Copy, Debug)]
pub(crate) struct CutFace {
    pub face: usize,
    /// The open part of the face, and the least of those on the way to the further cells along its
    /// grid line and beside it. No value must be felt through a wall.
    pub open: f64,
    lengthwise: f64,
    sideways: f64,
}

#[derive(Default)]
pub(crate) struct Immersion {
    /// By increasing index.
    pub cells: Vec<CutCell>,
    /// Those across each axis.
    pub faces: [Vec<CutFace>; 2],
    /// The wall cell that is deepest in another solid, if by more than the length of its face.
    pub sunken: Option<usize>,
    /// Tells apart the versions of all this.
    pub revision: u64,
    /// For each cut cell, its place in `cells`. The entries of the others are stale.
    numbers: Vec<u32>,
    /// The coefficients of the whole cells and faces, while they are cut.
    whole: Vec<f64>,
    /// For each cell: the distance of its centre from the wall, the same for its open part, and the
    /// cell's width across the wall.
    distances: Vec<[f64; 3]>,
    /// The open parts of all faces across each axis.
    apertures: [Vec<f64>; 2],
}

/// The open part of a cell or face of this `width`, whose middle is `distance` from the wall.
fn open_part(distance: f64, width: f64) -> f64 {
    let part = 0.5 + distance / width;
    match part > 0.5 {
        true => part.min(1.0),
        false => part.max(SHUT * FALL.powf(part)).max(LEAST_OPEN),
    }
}

impl Immersion {
    #[inline]
    pub(crate) fn cell(&self, k: usize) -> Option<&CutCell> {
        let number = *self.numbers.get(k)? as usize;
        self.cells.get(number).filter(|cut| cut.cell == k)
    }

    /// Whether the centre of cell `k` is in a solid.
    pub(crate) fn is_dry(&self, k: usize) -> bool {
        self.cell(k).is_some_and(|cut| cut.to_fluid != [0.0; 2])
    }

    /// How far the centre of cell `k` is from the walls, if any cell is cut.
    pub(crate) fn distance(&self, k: usize) -> f64 {
        self.distances[k][0]
    }

    /// Forgets the walls. The metrics must be whole.
    pub(crate) fn clear(&mut self) {
        self.revision += u64::from(!self.cells.is_empty());
        self.cells.clear();
        self.faces.iter_mut().for_each(Vec::clear);
        self.sunken = None;
    }

    /// Finds the cut cells and faces of whole `metrics` from the vertices' distances to the walls,
    /// which are negative in the solid. `foot` gives a cell's `foot` and `to_fluid`.
    pub(crate) fn find(
        &mut self,
        (layout, metrics): (&Layout, &Metrics),
        levels: &[f64],
        foot: impl Fn(usize) -> Option<(Foot, Point)>,
    ) {
        self.revision += 1;
        self.numbers.resize(layout.len, 0);
        self.measure_cells(layout, metrics, levels);
        let (distances, steps) = (&self.distances, layout.steps());
        let open = |k: usize| open_part(distances[k][0], distances[k][2]);
        // A gap may be narrowest on a face, which then shuts before the cells beside it do.
        let aperture = |axis: usize, k: usize| {
            let (ends, behind) = ([levels[k], levels[k + steps[1 - axis]]], k - steps[axis]);
            let across = distances[k][2].max(distances[behind][2]);
            let width = (ends[1] - ends[0]).abs().max(0.25 * across);
            open_part(0.5 * (ends[0] + ends[1]), width).min(open(k).min(open(behind)))
        };
        for (axis, apertures) in self.apertures.iter_mut().enumerate() {
            apertures.clear();
            apertures.resize(layout.len, 1.0);
            (layout.face_indices(axis)).for_each(|k| apertures[k] = aperture(axis, k));
            layout.wrap(apertures);
        }
        let apertures = &self.apertures;
        for (axis, faces) in self.faces.iter_mut().enumerate() {
            let (own, other) = (&apertures[axis], &apertures[1 - axis]);
            let (step, side) = (steps[axis], steps[1 - axis]);
            let all = layout.face_indices(axis).map(|k| CutFace {
                face: k,
                open: own[k],
                // A face on the outside has its value from the ghosts, by the whole formula.
                lengthwise: match metrics.faces[axis].conductance[k] > 0.0 {
                    true => own[k].min(own[k - step]).min(own[k + step]),
                    false => 1.0,
                },
                sideways: other[k]
                    .min(other[k + side])
                    .min(other[k - step].min(other[k - step + side])),
            });
            faces.extend(all.filter(|cut| cut.open.min(cut.lengthwise).min(cut.sideways) < 1.0));
        }
        for k in layout.indices() {
            let [distance, height, width] = distances[k];
            let (mut wall_area, mut flux, mut is_cut) = ([0.0; 2], 0.0, false);
            for (axis, faces) in metrics.faces.iter().enumerate() {
                let step = steps[axis];
                for (face, next, sign) in [(k, k - step, -1.0), (k + step, k + step, 1.0)] {
                    let part = apertures[axis][face];
                    let area = faces.area.each_ref().map(|area| area[face]);
                    wall_area = sub(wall_area, scale(sign * part, area));
                    // The wall takes up what the cut links leave of a profile that is linear.
                    if faces.conductance[face] > 0.0 {
                        let [far, far_height, _] = distances[next];
                        let missing = part * (far_height - height) - open(k) * (far - distance);
                        flux += faces.conductance[face] * missing;
                    }
                    is_cut |= part < 1.0;
                }
            }
            if let Some((foot, to_fluid)) = is_cut.then(|| foot(k)).flatten() {
                self.numbers[k] = self.cells.len() as u32;
                self.cells.push(CutCell {
                    cell: k,
                    open: open(k),
                    depth: -distance / width,
                    wall_area,
                    conductance: flux.max(0.0) / height,
                    foot,
                    to_fluid,
                });
            }
        }
    }

    fn measure_cells(&mut self, layout: &Layout, metrics: &Metrics, levels: &[f64]) {
        self.distances.clear();
        self.distances
            .resize(layout.len, [f64::INFINITY, f64::INFINITY, 0.0]);
        for k in layout.indices() {
            let [a, b, c, d] = [0, 1, 1 + layout.stride, layout.stride].map(|by| levels[k + by]);
            let [first, along, _, up] = metrics.corners(layout, k);
            let longest = norm(sub(along, first)).max(norm(sub(up, first)));
            let rise = 0.5 * ((b - a + c - d).abs() + (d - a + c - b).abs());
            let (distance, width) = (
                0.25 * (a + b + c + d),
                rise.max(0.5 * metrics.volume[k] / longest),
            );
            let height = distance.max(0.5 * width * open_part(distance, width));
            self.distances[k] = [distance, height, width];
        }
        layout.wrap(&mut self.distances);
    }

    /// Visits every coefficient that is cut, with its open part.
    fn each_coefficient(&self, metrics: &mut Metrics, mut visit: impl FnMut(&mut f64, f64)) {
        for cut in &self.cells {
            visit(&mut metrics.volume[cut.cell], cut.open);
        }
        for (faces, list) in metrics.faces.iter_mut().zip(&self.faces) {
            for cut in list {
                let vectors = [&mut faces.area, &mut faces.spread, &mut faces.sweep];
                let k = cut.face;
                for values in vectors
                    .into_iter()
                    .flatten()
                    .chain([&mut faces.conductance])
                {
                    visit(&mut values[k], cut.open);
                }
                visit(&mut faces.bend[k], cut.open * cut.lengthwise);
                visit(&mut faces.wide[k], cut.open * cut.lengthwise);
                visit(&mut faces.cross[k], cut.open * cut.sideways);
                visit(&mut faces.skew[k], cut.sideways);
                (faces.far.iter_mut()).for_each(|far| visit(&mut far[k], cut.lengthwise));
            }
        }
    }

    /// Cuts whole `metrics`.
    pub(crate) fn cut(&mut self, metrics: &mut Metrics) {
        let mut whole = std::mem::take(&mut self.whole);
        self.each_coefficient(metrics, |value, open| {
            whole.push(*value);
            *value *= open;
        });
        self.whole = whole;
    }

    /// Makes the `metrics` whole again, bit for bit.
    pub(crate) fn restore(&mut self, metrics: &mut Metrics) {
        let mut whole = self.whole.iter();
        self.each_coefficient(metrics, |value, _| *value = *whole.next().unwrap_or(value));
        self.whole.clear();
    }
}
