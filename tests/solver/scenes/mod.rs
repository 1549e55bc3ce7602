//! Laws that every flow obeys, tried on seeded random scenes. None needs a reference value.
//!
//! Each law has a quick test and an ignored one; together the ignored ones try 2,000 scenes.

mod enclosures;
mod host;
mod observer;
mod scene;

use chimflow::{Result, Solver};
use host::Host;
use observer::Observer;
use proptest::test_runner::{Config, RngSeed, TestCaseError, TestRunner};
use scene::{Scene, scenes};

/// Loads are read this many times in a run, and compared once the sudden start has faded.
const READINGS: usize = 20;
const SETTLED: usize = READINGS / 2;
const DURATION: f64 = 0.5;

/// The loads at each reading. Between two readings, the host gives `targets` targets.
fn history(
    scene: &Scene,
    observer: Observer,
    targets: usize,
    tune: fn(&mut Solver) -> Result<()>,
) -> Result<Vec<Vec<f64>>> {
    let (mut host, mut loads) = (Host::new(scene, observer)?, Vec::new());
    tune(&mut host.flow)?;
    for n in 1..=READINGS * targets {
        host.advance(DURATION * n as f64 / (READINGS * targets) as f64)?;
        if n % targets == 0 {
            loads.push(host.loads()?);
        }
    }
    Ok(loads.split_off(SETTLED))
}

fn as_seen(scene: &Scene, observer: Observer) -> Result<Vec<Vec<f64>>> {
    history(scene, observer, 1, |_| Ok(()))
}

/// Unlike `f64::max`, this keeps a NaN.
fn largest(values: impl Iterator<Item = f64>) -> f64 {
    values.fold(0.0, |most, value| {
        if value.abs() > most || value.is_nan() {
            value.abs()
        } else {
            most
        }
    })
}

/// What differences of loads are relative to: the largest load, or that of the scene's unit speed
/// where the flow has died down or the loads cancel.
fn scale(scene: &Scene, loads: &[Vec<f64>]) -> f64 {
    largest(loads.iter().flatten().copied()).max(0.5 + scene.viscosity)
}

fn change(scene: &Scene, other: Vec<Vec<f64>>) -> Result<f64> {
    let plain = as_seen(scene, Observer::PLAIN)?;
    let pairs = plain.iter().flatten().zip(other.iter().flatten());
    Ok(largest(pairs.map(|(a, b)| a - b)) / scale(scene, &plain))
}

/// The largest gain of energy in a step, relative to the first energy. A step extrapolates the
/// pressure of the one before, so, as for any two-step method, the bound is the larger energy of two.
fn energy_gain(scene: Scene) -> Result<f64> {
    let scene = scene.unforced();
    let mut host = Host::new(&scene, Observer::PLAIN)?;
    let first = host.energy()?;
    let (mut before, mut gains) = ([first; 2], Vec::new());
    for _ in 0..READINGS {
        let dt = host.flow.stable_dt()?;
        host.flow.step(dt)?;
        let energy = host.energy()?;
        gains.push((energy - before[0].max(before[1])).max(0.0) / first);
        before = [before[1], energy];
    }
    Ok(largest(gains.into_iter()))
}

/// The largest distance of a load from the cubic through its four neighbours in time.
fn spike(scene: Scene) -> Result<f64> {
    let loads = as_seen(&scene, Observer::PLAIN)?;
    let kink = |five: &[Vec<f64>], n: usize| {
        five[2][n] - (4.0 * (five[1][n] + five[3][n]) - five[0][n] - five[4][n]) / 6.0
    };
    let kinks = loads
        .windows(5)
        .flat_map(|five| (0..five[0].len()).map(move |n| kink(five, n)));
    Ok(largest(kinks) / scale(&scene, &loads))
}

fn offset_change(scene: Scene) -> Result<f64> {
    change(
        &scene,
        as_seen(
            &scene,
            Observer {
                zero_pressure: 1e5,
                ..Observer::PLAIN
            },
        )?,
    )
}

fn mirror_change(scene: Scene) -> Result<f64> {
    change(
        &scene,
        as_seen(
            &scene,
            Observer {
                hand: -1.0,
                ..Observer::PLAIN
            },
        )?,
    )
}

fn units_change(scene: Scene) -> Result<f64> {
    let observer = Observer {
        length: 3e-4,
        time: 0.07,
        density: 998.0,
        ..Observer::PLAIN
    };
    change(&scene, as_seen(&scene, observer)?)
}

fn frame_change(scene: Scene) -> Result<f64> {
    let scene = scene.periodic();
    change(
        &scene,
        as_seen(
            &scene,
            Observer {
                drift: 0.7,
                ..Observer::PLAIN
            },
        )?,
    )
}

fn half_step_change(scene: Scene) -> Result<f64> {
    change(
        &scene,
        history(&scene, Observer::PLAIN, 2, |flow| flow.set_courant(0.45))?,
    )
}

fn tolerance_change(scene: Scene) -> Result<f64> {
    change(
        &scene,
        history(&scene, Observer::PLAIN, 1, |flow| flow.set_tolerance(1e-8))?,
    )
}

/// Checks that the scenes run, and that `measure` stays within `bound` on them.
fn check(cases: u32, seed: u64, measure: fn(Scene) -> Result<f64>, bound: f64) {
    let config = Config {
        cases,
        rng_seed: RngSeed::Fixed(seed),
        failure_persistence: None,
        max_shrink_iters: 40,
        ..Config::default()
    };
    let outcome = TestRunner::new(config).run(&scenes(), |scene| match measure(scene) {
        Ok(figure) if figure <= bound => Ok(()),
        Ok(figure) => Err(TestCaseError::fail(format!("{figure:e} exceeds {bound:e}"))),
        Err(error) => Err(TestCaseError::fail(error.to_string())),
    });
    if let Err(failure) = outcome {
        panic!("{failure}");
    }
}

macro_rules! laws {
    ($($seed:literal $law:ident: $measure:ident <= $bound:expr;)*) => {$(
        mod $law {
            #[test]
            fn on_a_few_scenes() {
                super::check(3, $seed, super::$measure, $bound);
            }

            #[test]
            #[ignore = "takes minutes; make validate runs it"]
            fn on_many_scenes() {
                super::check(250, $seed, super::$measure, $bound);
            }
        }
    )*};
}

// The same discrete flow must agree to the 0.05 % that the default tolerance promises. A moving
// frame or a shorter step is another discretisation of it, on meshes of about ten cells a body.
laws! {
    1 unforced_energy_never_grows: energy_gain <= 1e-6;
    2 loads_have_no_spikes: spike <= 5e-3;
    3 a_pressure_offset_changes_nothing: offset_change <= 5e-4;
    4 a_mirror_changes_nothing: mirror_change <= 5e-4;
    5 other_units_change_nothing: units_change <= 5e-4;
    6 a_tighter_tolerance_changes_little: tolerance_change <= 5e-4;
    7 a_moving_frame_changes_little: frame_change <= 0.03;
    8 half_the_step_changes_little: half_step_change <= 0.02;
}
