//! An image in memory and the few shapes that pictures are made of. Coordinates are pixels, y down.

use crate::compute::try_vec;
use crate::error::Result;
use crate::mesh::point::{Point, cross, lerp, norm, sub};
use noto_sans_mono_bitmap::{FontWeight, RasterHeight, get_raster, get_raster_width};
use std::io::{self, Write};
use std::ops::Range;

pub(super) type Colour = [u8; 3];

const FONT: (FontWeight, RasterHeight) = (FontWeight::Regular, RasterHeight::Size20);
pub(super) const LETTER_WIDTH: usize = get_raster_width(FONT.0, FONT.1);
pub(super) const LETTER_HEIGHT: usize = FONT.1.val();

/// `below` with the share `opacity` of `above` mixed in.
pub(super) fn blend(below: Colour, above: Colour, opacity: f64) -> Colour {
    let mix = |k: usize| f64::from(below[k]) * (1.0 - opacity) + f64::from(above[k]) * opacity;
    std::array::from_fn(|k| (mix(k) + 0.5) as u8)
}

/// The size of an image. Its methods visit the pixels of a shape, by their places in the image.
#[derive(Clone, Copy)]
pub(super) struct Raster {
    pub width: usize,
    pub height: usize,
}

/// The pixels, out of `count`, whose centres lie between the least and the greatest of `ends`.
fn covered(ends: impl IntoIterator<Item = f64>, count: usize) -> Range<usize> {
    let widen = |(low, high): (f64, f64), end: f64| (low.min(end), high.max(end));
    let (low, high) = ends.into_iter().fold((f64::MAX, f64::MIN), widen);
    (low - 0.5).ceil() as usize..((high + 0.5).floor() as usize).min(count)
}

impl Raster {
    pub fn pixels(self) -> usize {
        self.width * self.height
    }

    pub fn rectangle(self, a: Point, b: Point, mut visit: impl FnMut(usize, Point)) {
        let columns = covered([a[0], b[0]], self.width);
        for y in covered([a[1], b[1]], self.height) {
            for x in columns.clone() {
                visit(y * self.width + x, [x as f64 + 0.5, y as f64 + 0.5]);
            }
        }
    }

    /// Also gives each pixel the shares of the three corners in it.
    pub fn triangle(self, [a, b, c]: [Point; 3], mut visit: impl FnMut(usize, [f64; 3])) {
        let area = cross(sub(b, a), sub(c, a));
        let low = [0, 1].map(|k| a[k].min(b[k]).min(c[k]));
        let high = [0, 1].map(|k| a[k].max(b[k]).max(c[k]));
        self.rectangle(low, high, |pixel, at| {
            let shares =
                [(b, c), (c, a), (a, b)].map(|(p, q)| cross(sub(p, at), sub(q, at)) / area);
            if shares
                .iter()
                .all(|share| (-1e-9..=1.0 + 1e-9).contains(share))
            {
                visit(pixel, shares);
            }
        });
    }

    pub fn polygon(self, corners: &[Point], mut visit: impl FnMut(usize)) {
        for y in covered(corners.iter().map(|corner| corner[1]), self.height) {
            let mut cuts: Vec<f64> = crossings(corners, y as f64 + 0.5).collect();
            cuts.sort_by(f64::total_cmp);
            for &pair in cuts.as_chunks::<2>().0 {
                covered(pair, self.width).for_each(|x| visit(y * self.width + x));
            }
        }
    }

    /// Visits some pixels more than once.
    pub fn line(self, a: Point, b: Point, thickness: f64, mut visit: impl FnMut(usize)) {
        // Only the part in view is walked, however far the window zooms in.
        let (mut from, mut to) = (0.0_f64, 1.0_f64);
        for (k, size) in [self.width, self.height].into_iter().enumerate() {
            let [p, q] =
                [-thickness, size as f64 + thickness].map(|edge| (edge - a[k]) / (b[k] - a[k]));
            (from, to) = (from.max(p.min(q)), to.min(p.max(q)));
        }
        if from > to {
            return;
        }
        let (start, end) = (lerp(a, b, from), lerp(a, b, to));
        let steps = (norm(sub(end, start)) as usize).min(self.width + self.height) + 1;
        // A hair off centre, or a line between two rows of pixels would take both.
        let (start, end) = (start.map(|x| x + 1e-3), end.map(|x| x + 1e-3));
        let half = 0.5 * thickness;
        for step in 0..=steps {
            let [x, y] = lerp(start, end, step as f64 / steps as f64);
            self.rectangle([x - half, y - half], [x + half, y + half], |pixel, _| {
                visit(pixel)
            });
        }
    }
}

/// The x of each place where a closed polygon crosses the height `y`.
pub(super) fn crossings(corners: &[Point], y: f64) -> impl Iterator<Item = f64> {
    let edges = corners.iter().zip(corners.iter().cycle().skip(1));
    edges
        .filter(move |(a, b)| (a[1] > y) != (b[1] > y))
        .map(move |(a, b)| a[0] + (y - a[1]) / (b[1] - a[1]) * (b[0] - a[0]))
}

pub(crate) struct Canvas {
    pub(super) raster: Raster,
    pub(super) pixels: Vec<Colour>,
}

impl Canvas {
    pub(super) fn new(raster: Raster, colour: Colour) -> Result<Self> {
        let pixels = try_vec(colour, raster.pixels())?;
        Ok(Self { raster, pixels })
    }

    pub fn fill(&mut self, a: Point, b: Point, colour: impl Fn(Point) -> Colour) {
        self.raster
            .rectangle(a, b, |pixel, at| self.pixels[pixel] = colour(at));
    }

    /// Lays `colour` once over each pixel that `mark` marks.
    pub fn glaze(
        &mut self,
        colour: Colour,
        opacity: f64,
        mark: impl FnOnce(&mut [bool]) -> Result<()>,
    ) -> Result<()> {
        let mut marks = try_vec(false, self.pixels.len())?;
        mark(&mut marks)?;
        for (pixel, _) in self
            .pixels
            .iter_mut()
            .zip(marks)
            .filter(|(_, marked)| *marked)
        {
            *pixel = blend(*pixel, colour, opacity);
        }
        Ok(())
    }

    /// Writes `text` from its top left corner, and returns the x where it ends.
    pub fn text(&mut self, mut left: usize, top: usize, text: &str, colour: Colour) -> usize {
        for letter in text.chars().filter_map(|c| get_raster(c, FONT.0, FONT.1)) {
            for (y, row) in (top..self.raster.height).zip(letter.rows()) {
                for (x, &ink) in (left..self.raster.width).zip(row.iter()) {
                    let pixel = &mut self.pixels[y * self.raster.width + x];
                    *pixel = blend(*pixel, colour, f64::from(ink) / 255.0);
                }
            }
            left += LETTER_WIDTH;
        }
        left
    }

    /// Fills the top rows with `fine`, each pixel the mean of a square of its pixels.
    pub fn shrink_from(&mut self, fine: &Canvas) {
        let Raster { width, height } = fine.raster;
        let factor = width / self.raster.width;
        let count = factor * factor;
        for (y, row) in (0..height / factor).zip(self.pixels.chunks_mut(self.raster.width)) {
            for (x, pixel) in row.iter_mut().enumerate() {
                let sample = |s: usize| {
                    fine.pixels[(factor * y + s / factor) * width + factor * x + s % factor]
                };
                let sum = |k: usize| (0..count).map(|s| usize::from(sample(s)[k])).sum::<usize>();
                *pixel = std::array::from_fn(|k| (sum(k) / count) as u8);
            }
        }
    }

    pub fn encode(&self, out: &mut dyn Write) -> io::Result<()> {
        let mut encoder =
            png::Encoder::new(out, self.raster.width as u32, self.raster.height as u32);
        encoder.set_color(png::ColorType::Rgb);
        let mut header = encoder.write_header()?;
        // Row by row, so that the encoder holds no second copy of the image.
        let mut rows = header.stream_writer()?;
        rows.write_all(self.pixels.as_flattened())?;
        rows.finish()?;
        Ok(header.finish()?)
    }
}
