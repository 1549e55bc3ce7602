//! Convergence acceleration for strongly coupled steps.

use super::arguments::{array, array_mut, int, natural, offer, store};
use super::constants::{CHIMFLOW_AITKEN, CHIMFLOW_IQN_ILS, unknown};
use super::handle::{self, Handle, guard};
use crate::error::fail;
use crate::{Acceleration, Accelerator, Result};
use std::ffi::{c_char, c_int};

/// cbindgen:ignore
pub type AcceleratorHandle = Handle<Option<Accelerator>>;

fn started(accelerator: &mut Option<Accelerator>) -> Result<&mut Accelerator> {
    match accelerator {
        Some(accelerator) => Ok(accelerator),
        None => fail!(
            WrongOrder,
            "the accelerator has no size yet; call chimflow_accelerator_start first"
        ),
    }
}

/// An accelerator, which finds the fixed point x = H(x) of a coupled step in few iterations.
/// NULL if there is no memory.
#[unsafe(no_mangle)]
pub extern "C" fn chimflow_accelerator_create() -> *mut AcceleratorHandle {
    handle::create()
}

/// Frees an accelerator. NULL is allowed.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn chimflow_accelerator_destroy(
    accelerator: *mut AcceleratorHandle,
) -> c_int {
    handle::destroy(accelerator)
}

/// Why the last failed call on this handle failed, or "" if none has. Never NULL. The text is
/// UTF-8, and is the handle's: the next failure overwrites it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn chimflow_accelerator_message(
    accelerator: *const AcceleratorHandle,
) -> *const c_char {
    handle::message(accelerator)
}

/// Starts afresh, with default options, on arrays of `length` numbers. `method` is
/// CHIMFLOW_AITKEN or CHIMFLOW_IQN_ILS.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn chimflow_accelerator_start(
    accelerator: *mut AcceleratorHandle,
    method: c_int,
    length: c_int,
) -> c_int {
    guard(accelerator, |accelerator| {
        let method = match method {
            CHIMFLOW_AITKEN => Acceleration::Aitken,
            CHIMFLOW_IQN_ILS => Acceleration::IqnIls,
            _ => unknown("method", method, "CHIMFLOW_AITKEN or CHIMFLOW_IQN_ILS")?,
        };
        *accelerator = Some(Accelerator::new(method, natural("length", length)?)?);
        Ok(())
    })
}

/// Sets the relaxation used while nothing has been learnt: at most 1, by default 0.5.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn chimflow_accelerator_set_relaxation(
    accelerator: *mut AcceleratorHandle,
    factor: f64,
) -> c_int {
    guard(accelerator, |accelerator| {
        started(accelerator)?.set_relaxation(factor)
    })
}

/// Sets how many past time steps IQN-ILS learns from. The default is 8.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn chimflow_accelerator_set_reuse(
    accelerator: *mut AcceleratorHandle,
    steps: c_int,
) -> c_int {
    guard(accelerator, |accelerator| {
        started(accelerator)?.set_reuse(natural("steps", steps)?)
    })
}

/// Makes IQN-ILS drop an iteration whose share of new direction is under `limit`, by default
/// 1e-3.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn chimflow_accelerator_set_filter(
    accelerator: *mut AcceleratorHandle,
    limit: f64,
) -> c_int {
    guard(accelerator, |accelerator| {
        started(accelerator)?.set_filter(limit)
    })
}

/// Sets a positive weight for each of the `n` entries, for arrays that mix units. The default is
/// 1.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn chimflow_accelerator_set_weights(
    accelerator: *mut AcceleratorHandle,
    n: c_int,
    values: *const f64,
) -> c_int {
    guard(accelerator, |accelerator| {
        started(accelerator)?.set_weights(array("values", n, values)?)
    })
}

/// Takes x in `guess` and H(x) in `answer`, and overwrites `guess` with the next x to try.
/// `residual` gets |H(x) - x| over the larger of |x| and |H(x)|. `residual` may be NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn chimflow_accelerator_update(
    accelerator: *mut AcceleratorHandle,
    n: c_int,
    guess: *mut f64,
    answer: *const f64,
    residual: *mut f64,
) -> c_int {
    guard(accelerator, |accelerator| {
        if guess.cast_const() == answer && !guess.is_null() {
            fail!(
                InvalidArgument,
                "guess and answer are one array; keep H(x) apart from x"
            );
        }
        let (guess, answer) = (array_mut("guess", n, guess)?, array("answer", n, answer)?);
        offer(residual, started(accelerator)?.update(guess, answer)?);
        Ok(())
    })
}

/// Says that the time step is accepted.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn chimflow_accelerator_finish_step(
    accelerator: *mut AcceleratorHandle,
) -> c_int {
    guard(accelerator, |accelerator| {
        started(accelerator).map(Accelerator::finish_step)
    })
}

/// Forgets all that was learnt, and keeps the options.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn chimflow_accelerator_reset(accelerator: *mut AcceleratorHandle) -> c_int {
    guard(accelerator, |accelerator| {
        started(accelerator).map(Accelerator::reset)
    })
}

/// How many numbers chimflow_accelerator_get_state gives now.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn chimflow_accelerator_get_state_size(
    accelerator: *mut AcceleratorHandle,
    count: *mut c_int,
) -> c_int {
    guard(accelerator, |accelerator| {
        store("count", count, || int(started(accelerator)?.state_size()))
    })
}

/// What was learnt, as `n` numbers for the host's own restart file.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn chimflow_accelerator_get_state(
    accelerator: *mut AcceleratorHandle,
    n: c_int,
    values: *mut f64,
) -> c_int {
    guard(accelerator, |accelerator| {
        started(accelerator)?.state(array_mut("values", n, values)?)
    })
}

/// Takes back what chimflow_accelerator_get_state gave, to go on bit for bit.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn chimflow_accelerator_set_state(
    accelerator: *mut AcceleratorHandle,
    n: c_int,
    values: *const f64,
) -> c_int {
    guard(accelerator, |accelerator| {
        started(accelerator)?.set_state(array("values", n, values)?)
    })
}
