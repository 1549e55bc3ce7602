//! PNG pictures of a field or of the cells' roles, with bodies and grids.

mod canvas;
mod layer;
mod legend;
mod scene;

use super::atomic::write_atomically;
use crate::error::{Result, fail, finite, try_vec};
use crate::{Field, Point, Solver};
use canvas::{Canvas, Raster, blend};
use layer::Layer;
use legend::{BODY, INK, NO_FLUID, ORPHAN, PAPER, Scale, block_colour};
use scene::{Frame, Scene};
use std::path::Path;

const WIDTHS: std::ops::RangeInclusive<usize> = 16..=8192;

/// What [`Solver::write_png`] draws.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Picture {
    /// The field in colour (default vorticity). `None` draws roles, grids and orphans, also for a
    /// set-up that cannot step.
    pub field: Option<Field>,
    /// The width in pixels, from 16 to 8192 (default 1200). The height follows the window.
    pub width: usize,
    /// Whether to draw the grid lines (default no).
    pub grids: bool,
    /// The lower left and upper right corners of the view (default everything).
    pub window: Option<[Point; 2]>,
    /// The values at the ends of the colour bar (default from the values in view).
    pub range: Option<[f64; 2]>,
}

impl Default for Picture {
    fn default() -> Self {
        Self {
            field: Some(Field::Vorticity),
            width: 1200,
            grids: false,
            window: None,
            range: None,
        }
    }
}

impl Picture {
    /// Refuses a size, a window or a range that cannot be drawn.
    pub(crate) fn check(&self) -> Result<()> {
        if !WIDTHS.contains(&self.width) {
            fail!(
                InvalidArgument,
                "the picture's width is {}; give {} to {} pixels",
                self.width,
                WIDTHS.start(),
                WIDTHS.end()
            );
        }
        if let Some([low, high]) = self.window {
            check_interval("the picture's window in x", [low[0], high[0]])?;
            check_interval("the picture's window in y", [low[1], high[1]])?;
        }
        self.range
            .map_or(Ok(()), |range| check_interval("the colour range", range))
    }
}

fn check_interval(name: &str, [low, high]: [f64; 2]) -> Result<()> {
    finite(name, &[low, high])?;
    if low >= high || !(high - low).is_normal() {
        fail!(
            InvalidArgument,
            "{name} runs from {low:e} to {high:e}; give the lower end first, and a usable distance between them"
        );
    }
    Ok(())
}

impl Solver {
    /// Writes a PNG picture of the present state. Where blocks overlap, the finer cells are shown.
    pub fn write_png(&mut self, path: &Path, picture: &Picture) -> Result<()> {
        picture.check()?;
        let scene = Scene::of(self)?;
        let frame = Frame::new(picture.window.unwrap_or(scene.bounds), picture.width);
        let layers = scene.layers(&frame)?;
        let mut fine = Canvas::new(frame.raster, NO_FLUID)?;
        let height = frame.raster.height / frame.samples + legend::STRIP_HEIGHT;
        let mut image = Canvas::new(
            Raster {
                width: picture.width,
                height,
            },
            PAPER,
        )?;

        let mut orphans = Vec::new();
        if let Some(field) = picture.field {
            let scale = self.paint_field(&mut fine, &layers, field, picture.range)?;
            scale.explain(&mut image, self.time());
        } else {
            orphans = self.orphans()?;
            paint_roles(&mut fine, &layers)?;
            legend::explain_roles(&mut image, self.time(), orphans.len());
        }
        if picture.grids || picture.field.is_none() {
            paint_grids(&mut fine, &layers, picture.field.is_none())?;
        }
        let stroke = frame.samples as f64;
        paint_bodies(&mut fine, &layers, &scene, stroke);
        let [low, high] = scene.bounds.map(|corner| frame.place(corner));
        let inside =
            |at: Point| (low[0]..=high[0]).contains(&at[0]) && (high[1]..=low[1]).contains(&at[1]);
        frame
            .raster
            .rectangle([0.0; 2], [f64::MAX; 2], |pixel, at| {
                if !inside(at) {
                    fine.pixels[pixel] = PAPER;
                }
            });
        for at in orphans.into_iter().map(|orphan| frame.place(orphan)) {
            let [a, b] = [-2.5 * stroke, 2.5 * stroke].map(|reach| at.map(|x| x + reach));
            fine.fill(a, b, |_| ORPHAN);
        }
        image.shrink_from(&fine);
        write_atomically(path, |out| image.encode(out))
    }

    fn paint_field(
        &mut self,
        canvas: &mut Canvas,
        layers: &[Layer],
        field: Field,
        range: Option<[f64; 2]>,
    ) -> Result<Scale> {
        let pixels = canvas.raster.pixels();
        let (mut ranks, mut values) = (try_vec(f32::INFINITY, pixels)?, try_vec(f64::NAN, pixels)?);
        for layer in layers {
            let cells = layer.view.field(self, field)?;
            layer.sample(canvas.raster, &cells, &mut ranks, &mut values)?;
        }
        let scale = match range {
            Some(range) => Scale::new(field, range),
            None => {
                let some = values.iter().copied().step_by(1 + pixels / 50_000);
                Scale::fitted(
                    field,
                    &mut some.filter(|v| v.is_finite()).collect::<Vec<_>>(),
                )
            }
        };
        for (pixel, value) in canvas.pixels.iter_mut().zip(values) {
            if !value.is_nan() {
                *pixel = scale.colour(value);
            }
        }
        Ok(scale)
    }
}

fn paint_roles(canvas: &mut Canvas, layers: &[Layer]) -> Result<()> {
    let raster = canvas.raster;
    let mut ranks = try_vec(f32::INFINITY, raster.pixels())?;
    for layer in layers {
        let tint = blend(PAPER, block_colour(layer.view.block), legend::FIELD_OPACITY);
        layer.claim(raster, &mut ranks, |pixel, _, _, _| {
            canvas.pixels[pixel] = tint
        });
    }
    layers.iter().try_for_each(|layer| {
        let colour = block_colour(layer.view.block);
        canvas.glaze(colour, legend::FRINGE_OPACITY, |marks| {
            layer.mark_fringe(raster, marks)
        })
    })
}

fn paint_grids(canvas: &mut Canvas, layers: &[Layer], by_block: bool) -> Result<()> {
    let raster = canvas.raster;
    layers.iter().try_for_each(|layer| {
        let own = blend(block_colour(layer.view.block), INK, 0.25);
        let (colour, opacity) = if by_block { (own, 0.9) } else { (INK, 0.55) };
        canvas.glaze(colour, opacity, |marks| layer.mark_grid(raster, marks))
    })
}

fn paint_bodies(canvas: &mut Canvas, layers: &[Layer], scene: &Scene, stroke: f64) {
    let raster = canvas.raster;
    for layer in layers {
        if layer.has_body() {
            raster.polygon(&layer.wall, |pixel| canvas.pixels[pixel] = BODY);
        }
        for [a, b] in layer.wall_edges(scene.wall_sides(layer.view.block)) {
            raster.line(a, b, 1.5 * stroke, |pixel| canvas.pixels[pixel] = INK);
        }
    }
}
