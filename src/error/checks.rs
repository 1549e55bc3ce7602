//! Checks of the arguments that a host gives.

use super::failure::{Result, fail};

/// Refuses NaN and infinity among `values`.
pub(crate) fn finite(name: &str, values: &[f64]) -> Result<()> {
    match values.iter().position(|v| !v.is_finite()) {
        None => Ok(()),
        Some(_) if values.len() == 1 => {
            fail!(NotFinite, "{name} is {}; give a finite number", values[0])
        }
        Some(k) => fail!(
            NotFinite,
            "{name} holds {} at offset {k}; give finite numbers",
            values[k]
        ),
    }
}

/// The largest magnitude of a physical input. Products of three such are still finite.
const LARGEST: f64 = 1e100;

/// Refuses NaN, infinity, and numbers so large that results made from them would overflow.
pub(crate) fn moderate(name: &str, values: &[f64]) -> Result<()> {
    finite(name, values)?;
    match values.iter().find(|value| value.abs() > LARGEST) {
        None => Ok(()),
        Some(value) => fail!(
            InvalidArgument,
            "{name} reaches {value:e}; keep it within {LARGEST:e}, in other units if need be"
        ),
    }
}

/// Refuses anything but a finite number above zero.
pub(crate) fn positive(name: &str, value: f64) -> Result<()> {
    finite(name, &[value])?;
    if value <= 0.0 {
        fail!(
            InvalidArgument,
            "{name} is {value}; give a value above zero"
        );
    }
    Ok(())
}

/// Refuses an array of `given` entries where `wanted` are needed.
pub(crate) fn length(name: &str, given: usize, wanted: usize) -> Result<()> {
    if given != wanted {
        fail!(WrongLength, "{name} has {given} entries; give {wanted}");
    }
    Ok(())
}
