//! Interpolation in time between two states of motion.

/// Steps this many times shorter than the recent ones say little about accelerations, and what
/// they do say is amplified round-off.
const SHORT_STEP: f64 = 4.0;

/// The weights of the displacement and of the two end velocities in the cubic between two states.
pub(super) fn hermite(s: f64, length: f64) -> [f64; 3] {
    [
        s * s * (3.0 - 2.0 * s),
        length * s * (1.0 - s) * (1.0 - s),
        length * s * s * (s - 1.0),
    ]
}

/// The weight that a step of this length has in the accelerations, and the averaging time after it.
pub(super) fn update_weight(length: f64, averaging_time: f64) -> (f64, f64) {
    let span = SHORT_STEP * length;
    (
        if span >= averaging_time {
            1.0
        } else {
            span / averaging_time
        },
        length.max(averaging_time - span),
    )
}
