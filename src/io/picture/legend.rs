//! Colours, and the strip under a picture that explains them.

use super::canvas::{Canvas, Colour, LETTER_HEIGHT, LETTER_WIDTH, blend};
use crate::Field;

pub(super) const PAPER: Colour = [255, 255, 255];
pub(super) const INK: Colour = [28, 30, 36];
pub(super) const BODY: Colour = [74, 78, 88];
/// Where no block has a solved or interpolated cell.
pub(super) const NO_FLUID: Colour = [168, 171, 178];
pub(super) const ORPHAN: Colour = [226, 20, 40];
pub(super) const FIELD_OPACITY: f64 = 0.12;
pub(super) const FRINGE_OPACITY: f64 = 0.6;
pub(super) const STRIP_HEIGHT: usize = LETTER_HEIGHT + 2 * MARGIN;

const MARGIN: usize = 8;
const BLOCKS: [Colour; 5] = [
    [48, 104, 176],
    [226, 138, 20],
    [36, 146, 104],
    [142, 84, 176],
    [24, 160, 184],
];
const SIGNED: [Colour; 7] = [
    [16, 48, 112],
    [44, 116, 186],
    [150, 198, 226],
    [250, 250, 248],
    [248, 180, 136],
    [212, 78, 56],
    [118, 12, 36],
];
const RISING: [Colour; 6] = [
    [34, 18, 78],
    [52, 76, 146],
    [32, 136, 150],
    [72, 184, 120],
    [186, 218, 84],
    [254, 244, 176],
];

pub(super) fn block_colour(block: usize) -> Colour {
    BLOCKS[block % BLOCKS.len()]
}

/// The map from a field's values to colours.
pub(super) struct Scale {
    field: Field,
    range: [f64; 2],
}

impl Scale {
    pub fn new(field: Field, range: [f64; 2]) -> Self {
        Self { field, range }
    }

    /// Fits the range to the values in view, which it reorders. A small share may saturate: walls
    /// hold far more vorticity than a wake does.
    pub fn fitted(field: Field, values: &mut [f64]) -> Self {
        if values.is_empty() {
            return Self::new(field, [-1.0, 1.0]);
        }
        let saturated = if field == Field::Vorticity {
            0.005
        } else {
            0.0005
        };
        let last = values.len() - 1;
        let skipped = (saturated * last as f64) as usize;
        let mut ranked = |rank| *values.select_nth_unstable_by(rank, f64::total_cmp).1;
        let [mut low, mut high] = [ranked(skipped), ranked(last - skipped)];
        let size = low.abs().max(high.abs());
        let about_zero = matches!(field, Field::Vorticity | Field::VelocityY);
        // A field that is uniform but for rounding should look uniform.
        if about_zero || high - low <= 1e-9 * size {
            high = if size > 0.0 { size } else { 1.0 };
            low = if field == Field::Speed { 0.0 } else { -high };
        }
        Self::new(field, [low, high])
    }

    pub fn colour(&self, value: f64) -> Colour {
        self.colour_at((value - self.range[0]) / (self.range[1] - self.range[0]))
    }

    fn colour_at(&self, share: f64) -> Colour {
        let stops: &[Colour] = match self.field {
            Field::Vorticity | Field::VelocityY => &SIGNED,
            Field::VelocityX | Field::Speed | Field::Pressure => &RISING,
        };
        let place = share.clamp(0.0, 1.0) * (stops.len() - 1) as f64;
        let stop = (place as usize).min(stops.len() - 2);
        blend(stops[stop], stops[stop + 1], place - stop as f64)
    }

    /// Draws the field's name, the time and a colour bar, as far as there is room.
    pub fn explain(&self, canvas: &mut Canvas, time: f64) {
        let name = match self.field {
            Field::VelocityX => "x velocity",
            Field::VelocityY => "y velocity",
            Field::Speed => "speed",
            Field::Pressure => "pressure",
            Field::Vorticity => "vorticity",
        };
        let (used, top) = title(canvas, name, time);
        let [low, high] = self.range.map(|limit| short(limit, 3));
        let labels = (low.len() + high.len() + 4) * LETTER_WIDTH + MARGIN;
        let Some(room) = canvas.raster.width.checked_sub(used + labels) else {
            return;
        };
        let bar = room.min(canvas.raster.width / 3);
        let left = canvas.text(used + room - bar, top, &format!("  {low} "), INK);
        let corner = [left as f64, top as f64 + 2.0];
        let opposite = [(left + bar) as f64, (top + LETTER_HEIGHT) as f64 - 2.0];
        canvas.fill(corner, opposite, |at| {
            self.colour_at((at[0] - corner[0]) / bar as f64)
        });
        canvas.text(left + bar, top, &format!(" {high}"), INK);
    }
}

pub(super) fn explain_roles(canvas: &mut Canvas, time: f64, orphans: usize) {
    let (mut left, top) = title(canvas, "roles", time);
    let keys = [
        (blend(PAPER, block_colour(0), FIELD_OPACITY), "field"),
        (blend(PAPER, block_colour(0), FRINGE_OPACITY), "fringe"),
        (NO_FLUID, "hole"),
        (ORPHAN, &format!("orphans: {orphans}")),
    ];
    for (colour, name) in keys {
        let (x, y, side) = (
            (left + 2 * LETTER_WIDTH) as f64,
            top as f64,
            LETTER_HEIGHT as f64,
        );
        canvas.fill([x + 2.0, y + 2.0], [x + side - 2.0, y + side - 2.0], |_| {
            colour
        });
        left = canvas.text(x as usize + LETTER_HEIGHT + 4, top, name, INK);
    }
}

/// Returns where the title ends, and the top of the line of text.
fn title(canvas: &mut Canvas, name: &str, time: f64) -> (usize, usize) {
    let top = canvas.raster.height - STRIP_HEIGHT + MARGIN;
    let text = format!("{name}, t = {}", short(time, 6));
    (canvas.text(MARGIN, top, &text, INK), top)
}

/// `value` to `digits` significant digits, without trailing zeros.
fn short(value: f64, digits: usize) -> String {
    let rounded: f64 = format!("{value:.*e}", digits - 1).parse().unwrap_or(value);
    if rounded == 0.0 || (1e-3..1e6).contains(&rounded.abs()) {
        format!("{}", rounded + 0.0)
    } else {
        format!("{rounded:e}")
    }
}
