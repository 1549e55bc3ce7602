//! PNG pictures of a field or of the cells' roles, with bodies, grids and streamlines.

mod animation;
mod blending;
mod canvas;
mod frame;
mod layer;
mod legend;
mod scene;
mod streamlines;

pub(crate) use animation::append;
pub(crate) use canvas::Canvas;
pub(crate) use scene::{Colours, Part, Scalar, Scene, Streamlines, Subject};

use super::atomic::write_atomically;
use crate::compute::try_vec;
use crate::error::Result;
use crate::mesh::Point;
use blending::blended;
use canvas::{Colour, Raster, blend};
use frame::Frame;
use layer::Layer;
use legend::{BODY, INK, NO_FLUID, ORPHAN, PAPER, Scale, block_colour};
use std::path::Path;

/// The most pixels that a colour range is fitted to: enough to place a share of 0.0005.
const FITTED_PIXELS: usize = 50_000;

pub(crate) fn write(path: &Path, image: &Canvas) -> Result<()> {
    write_atomically(path, |out| image.encode(out))
}

/// Draws the scene, with a strip under it that explains the colours.
pub(crate) fn draw(scene: &Scene) -> Result<Canvas> {
    let domain = frame::domain(scene);
    let frame = Frame::new(scene.window.unwrap_or(domain), scene.width);
    let layers = frame::layers(scene, &frame)?;
    let mut fine = Canvas::new(frame.raster, NO_FLUID)?;
    let raster = Raster {
        width: scene.width,
        height: frame.raster.height / frame.samples + legend::STRIP_HEIGHT,
    };
    let mut image = Canvas::new(raster, PAPER)?;
    let stroke = frame.samples as f64;

    match &scene.subject {
        Subject::Field {
            scalar,
            values,
            range,
        } => {
            let values = blended(frame.raster, &layers, values)?;
            paint_field(&mut fine, &values, *scalar, *range).explain(&mut image, scene.time);
            if scene.grids {
                paint_grids(&mut fine, &layers, false)?;
            }
            if let Some(flow) = &scene.streamlines {
                let colour = legend::line_colour(scalar.colours);
                paint_streamlines(&mut fine, &layers, flow, colour, stroke)?;
            }
        }
        Subject::Roles { orphans } => {
            paint_roles(&mut fine, &layers)?;
            paint_grids(&mut fine, &layers, true)?;
            legend::explain_roles(&mut image, scene.time, orphans.len());
        }
    }
    paint_bodies(&mut fine, &layers, scene, stroke);
    clear_outside(&mut fine, domain.map(|corner| frame.place(corner)));
    if let Subject::Roles { orphans } = &scene.subject {
        for at in orphans.iter().map(|&orphan| frame.place(orphan)) {
            let [a, b] = [-2.5 * stroke, 2.5 * stroke].map(|reach| at.map(|x| x + reach));
            fine.fill(a, b, |_| ORPHAN);
        }
    }
    image.shrink_from(&fine);
    Ok(image)
}

fn paint_field(
    canvas: &mut Canvas,
    values: &[f64],
    scalar: Scalar,
    range: Option<[f64; 2]>,
) -> Scale {
    let range = range.unwrap_or_else(|| {
        let some = values.iter().step_by(1 + values.len() / FITTED_PIXELS);
        let mut some: Vec<f64> = some.copied().filter(|value| value.is_finite()).collect();
        legend::fitted_range(scalar, &mut some)
    });
    let scale = Scale::new(scalar, range);
    for (pixel, &value) in canvas.pixels.iter_mut().zip(values) {
        if !value.is_nan() {
            *pixel = scale.colour(value);
        }
    }
    scale
}

fn paint_streamlines(
    canvas: &mut Canvas,
    layers: &[Layer],
    flow: &Streamlines,
    colour: Colour,
    stroke: f64,
) -> Result<()> {
    let raster = canvas.raster;
    let u = blended(raster, layers, &flow.u)?;
    let v = blended(raster, layers, &flow.v)?;
    canvas.glaze(colour, 0.75, |marks| {
        streamlines::trace(raster, [&u, &v], flow.count, |a, b| {
            raster.line(a, b, stroke, |pixel| marks[pixel] = true);
        })
    })
}

/// Blanks what lies outside the domain, whose corners are given in pixels.
fn clear_outside(canvas: &mut Canvas, [low, high]: [Point; 2]) {
    let raster = canvas.raster;
    raster.rectangle([0.0; 2], [f64::MAX; 2], |pixel, [x, y]| {
        if !((low[0]..=high[0]).contains(&x) && (high[1]..=low[1]).contains(&y)) {
            canvas.pixels[pixel] = PAPER;
        }
    });
}

fn paint_roles(canvas: &mut Canvas, layers: &[Layer]) -> Result<()> {
    let raster = canvas.raster;
    let mut ranks = try_vec(f32::INFINITY, raster.pixels())?;
    for layer in layers {
        let tint = blend(PAPER, block_colour(layer.block), legend::FIELD_OPACITY);
        layer.claim(raster, &mut ranks, |pixel| canvas.pixels[pixel] = tint);
    }
    layers.iter().try_for_each(|layer| {
        let colour = block_colour(layer.block);
        canvas.glaze(colour, legend::FRINGE_OPACITY, |marks| {
            layer.mark_fringe(raster, marks);
            Ok(())
        })
    })
}

fn paint_grids(canvas: &mut Canvas, layers: &[Layer], by_block: bool) -> Result<()> {
    let raster = canvas.raster;
    layers.iter().try_for_each(|layer| {
        let own = blend(block_colour(layer.block), INK, 0.25);
        let (colour, opacity) = if by_block { (own, 0.9) } else { (INK, 0.55) };
        canvas.glaze(colour, opacity, |marks| {
            layer.mark_grid(raster, marks);
            Ok(())
        })
    })
}

fn paint_bodies(canvas: &mut Canvas, layers: &[Layer], scene: &Scene, stroke: f64) {
    let raster = canvas.raster;
    for layer in layers {
        if layer.has_body() {
            raster.polygon(&layer.wall, |pixel| canvas.pixels[pixel] = BODY);
        }
        for [a, b] in layer.wall_edges(&scene.parts[layer.block].wall_sides) {
            raster.line(a, b, 1.5 * stroke, |pixel| canvas.pixels[pixel] = INK);
        }
    }
}
