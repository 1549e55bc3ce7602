//! The coupling accelerator on model problems with the added-mass instability.

use chimflow::{Acceleration, Accelerator, ErrorKind};

const SIZE: usize = 12;
const METHODS: [Acceleration; 2] = [Acceleration::Aitken, Acceleration::IqnIls];

/// The fixed point of time step `step`, in units of `unit`.
fn exact(step: usize, unit: f64) -> Vec<f64> {
    let entry = |k: usize| unit * (2.0 + (0.1 * step as f64 + k as f64).sin());
    (0..SIZE).map(entry).collect()
}

/// A map on which plain iteration multiplies the error by up to -20.
fn response(x: &[f64], step: usize, unit: f64) -> Vec<f64> {
    let exact = exact(step, unit);
    let error = |k: usize| x[k % SIZE] - exact[k % SIZE];
    let gain = |k: usize| 20.0 / (1 + k * k) as f64;
    let entry = |k: usize| exact[k] - gain(k) * error(k) + 0.1 * error(k + 1);
    (0..SIZE).map(entry).collect()
}

/// Converges one time step and returns the number of iterations.
fn converge(accelerator: &mut Accelerator, x: &mut [f64], step: usize, unit: f64) -> usize {
    let converged = |_: &usize| {
        let result = response(x, step, unit);
        accelerator.update(x, &result).unwrap() < 1e-9
    };
    let iterations = (1..200).find(converged).expect("no convergence");
    accelerator.finish_step();
    for (x, exact) in x.iter().zip(exact(step, unit)) {
        assert!((x / exact - 1.0).abs() < 1e-7);
    }
    iterations
}

fn counts(mut accelerator: Accelerator, unit: f64) -> Vec<usize> {
    let mut x = vec![0.0; SIZE];
    let step = |step| converge(&mut accelerator, &mut x, step, unit);
    (0..10).map(step).collect()
}

#[test]
fn one_linear_unknown_takes_one_secant_and_then_none() {
    for method in METHODS {
        let mut accelerator = Accelerator::new(method, 1).unwrap();
        let mut x = [0.0];
        for (load, updates) in [(101.0, 2), (202.0, 1)] {
            for _ in 0..updates {
                let result = [load - 100.0 * x[0]];
                accelerator.update(&mut x, &result).unwrap();
            }
            accelerator.finish_step();
            assert!((x[0] - load / 101.0).abs() < 1e-11, "{method:?}: {x:?}");
        }
    }
}

#[test]
fn quasi_newton_ends_like_a_krylov_method_and_gains_from_reuse() {
    let reusing = Accelerator::new(Acceleration::IqnIls, SIZE).unwrap();
    let mut forgetful = reusing.clone();
    forgetful.set_reuse(0).unwrap();
    forgetful.set_filter(1e-10).unwrap();
    let (with, without) = (counts(reusing, 1.0), counts(forgetful, 1.0));
    assert!(without.iter().all(|&n| n <= SIZE + 2), "{without:?}");
    assert!(with[3..].iter().all(|&n| n <= 4), "{with:?}");
}

#[test]
fn units_do_not_matter() {
    for method in METHODS {
        let run = |unit| counts(Accelerator::new(method, SIZE).unwrap(), unit);
        assert_eq!(run(1.0), run(2f64.powi(-600)));
        assert_eq!(run(1.0), run(2f64.powi(600)));
    }
}

#[test]
fn weights_undo_mixed_units() {
    let units: Vec<f64> = (0..SIZE).map(|k| 1024f64.powi(k as i32 % 3)).collect();
    let convert = |x: &[f64]| -> Vec<f64> { x.iter().zip(&units).map(|(x, u)| x * u).collect() };
    for method in METHODS {
        let mut plain = Accelerator::new(method, SIZE).unwrap();
        let mut mixed = plain.clone();
        let weights: Vec<f64> = units.iter().map(|u| 1.0 / u).collect();
        mixed.set_weights(&weights).unwrap();
        let (mut x, mut y) = (vec![0.0; SIZE], vec![0.0; SIZE]);
        for _ in 0..6 {
            let result = response(&x, 0, 1.0);
            let misfit = plain.update(&mut x, &result).unwrap();
            assert_eq!(mixed.update(&mut y, &convert(&result)).unwrap(), misfit);
            assert_eq!(y, convert(&x));
        }
    }
}

#[test]
fn a_saved_state_goes_on_with_the_same_bits() {
    for method in METHODS {
        let mut first = Accelerator::new(method, SIZE).unwrap();
        let mut second = first.clone();
        let mut x = vec![0.0; SIZE];
        converge(&mut first, &mut x, 0, 1.0);
        let result = response(&x, 1, 1.0);
        first.update(&mut x, &result).unwrap();
        let mut state = vec![0.0; first.state_size()];
        first.state(&mut state).unwrap();
        second.set_state(&state).unwrap();

        let cut = second.set_state(&state[..state.len() - 1]).unwrap_err();
        assert_eq!(cut.kind(), ErrorKind::WrongLength);
        let other = Accelerator::new(method, 3).unwrap().set_state(&state);
        assert_eq!(other.unwrap_err().kind(), ErrorKind::Mismatch);

        let mut y = x.clone();
        for step in 1..12 {
            converge(&mut first, &mut x, step, 1.0);
            converge(&mut second, &mut y, step, 1.0);
            assert_eq!(x, y);
        }
    }
}

#[test]
fn a_structure_at_rest_stays_there() {
    for method in METHODS {
        let mut accelerator = Accelerator::new(method, 2).unwrap();
        let mut x = [0.0; 2];
        for _ in 0..3 {
            assert_eq!(accelerator.update(&mut x, &[0.0; 2]).unwrap(), 0.0);
            assert_eq!(x, [0.0; 2]);
        }
    }
}

#[test]
fn bad_input_is_refused_and_changes_nothing() {
    let mut accelerator = Accelerator::new(Acceleration::IqnIls, 2).unwrap();
    let empty = accelerator.state_size();
    let mut x = [-f64::MAX, 1.0];
    let results: [(&[f64], ErrorKind); 3] = [
        (&[1.0], ErrorKind::WrongLength),
        (&[1.0, f64::NAN], ErrorKind::NotFinite),
        (&[f64::MAX, 1.0], ErrorKind::Diverged),
    ];
    for (result, kind) in results {
        assert_eq!(accelerator.update(&mut x, result).unwrap_err().kind(), kind);
        assert_eq!((x, accelerator.state_size()), ([-f64::MAX, 1.0], empty));
    }
    assert!(accelerator.set_weights(&[1.0, 0.0]).is_err());
    assert!(accelerator.set_relaxation(1.5).is_err());
    assert!(accelerator.set_filter(1.0).is_err());
    assert!(Accelerator::new(Acceleration::Aitken, 0).is_err());
}
