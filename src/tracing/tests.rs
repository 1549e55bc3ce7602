use super::{Arithmetic, Real, Strip, Tape, Traced, strips, total};

fn formula<T: Real>([x, y]: [T; 2]) -> T {
    let (sine, cosine) = (x * y).sin_cos();
    let powers = x.powi(3) * y.powf(0.3) - (y - x).abs().sqrt() / cosine;
    let growth = (x.ln() + y.exp_m1().recip()).exp() * sine.hypot(2.0);
    powers.atan2(growth.squared()) + (-x).min(y / 3.0) * x.max(y - 5.0).clamp(0.0, 9.0)
}

#[test]
fn derivatives_are_those_of_central_differences_however_they_are_recorded() {
    let (at, step) = ([0.7, 1.3], 1e-6);
    for way in ["singly", "condensed", "fused"] {
        let tape = Tape::default();
        let inputs = at.map(|value| tape.input(value));
        let [result, _] = match way {
            "condensed" => tape.condensed(|| [formula(inputs), inputs[0] * inputs[1]]),
            "fused" => Traced::fused(inputs, |[x, y]| [formula([x, y]), x * y]),
            _ => [formula(inputs); 2],
        };
        assert_eq!(result.value(), formula(at));
        let record = tape.finish().unwrap();
        let derivatives = record.derivatives([(result.link(), 2.0)]).unwrap();
        assert_eq!(derivatives.len() == 4, way != "singly");
        for (d, derivative) in derivatives.iter().enumerate().take(2) {
            let moved = |by: f64| formula([0, 1].map(|c| at[c] + by * f64::from(c == d)));
            let difference = (moved(step) - moved(-step)) / step;
            assert!((derivative - difference).abs() < 1e-8);
        }
    }
}

#[test]
fn a_kink_has_the_mean_of_its_slopes() {
    let tape = Tape::default();
    let [x, y] = [2.0; 2].map(|value| tape.input(value));
    let result = x.max(y) + (x - 2.0).abs();
    let derivatives = tape.finish().unwrap().derivatives([(result.link(), 1.0)]);
    assert_eq!(derivatives.unwrap()[..2], [0.5; 2]);
}

/// The numbers that are read are a mixture: consecutive nodes, a constant, a repeat and a multiple.
#[test]
fn strips_have_the_derivatives_of_single_numbers() {
    fn stencil<T: Arithmetic>([left, right]: [T; 2], factor: T, root: fn(T) -> T) -> T {
        root(left * left + 1.0) * factor / (right - left * 0.25) - (left - right) * 3.0
    }
    const COUNT: usize = 300;
    let gradient = |in_strips: bool| {
        let tape = &Tape::default();
        let factor = tape.input(0.5) * 3.0;
        let mut x: Vec<_> = (0..=COUNT)
            .map(|k| tape.input(2.0 + (k as f64).sin()))
            .collect();
        (x[7], x[20], x[21]) = (2.0.into(), x[3], x[21] * 1.5);
        let mut y = vec![Traced::default(); COUNT];
        for (cells, ()) in strips(0..COUNT, |k| (k != 40).then_some(())) {
            let first = cells.start;
            match in_strips {
                true => tape.on_strip(cells, [&mut y], || {
                    let pair = [first, first + 1].map(|k| tape.read(&x, k));
                    [stencil(pair, tape.shared(factor), Strip::sqrt)]
                }),
                false => cells.for_each(|k| y[k] = stencil([x[k], x[k + 1]], factor, Real::sqrt)),
            }
        }
        let sum = total(y.iter().map(|y| y.squared()));
        let derivatives = tape.finish().unwrap().derivatives([(sum.link(), 1.0)]);
        derivatives.unwrap()[..COUNT + 2].to_vec()
    };
    let (singly, in_strips) = (gradient(false), gradient(true));
    assert!(singly.iter().filter(|&&slope| slope != 0.0).count() >= COUNT);
    for (single, in_strip) in singly.iter().zip(in_strips) {
        assert!((single - in_strip).abs() <= 1e-12 * single.abs().max(1.0));
    }
}
