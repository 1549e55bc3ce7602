//! Failures: a kind that a program can act on, and a message for a person.

/// Why a call failed. The numbers are the C status codes and never change.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// A pointer that must be given was NULL.
    NullPointer = 1,
    /// A number was NaN or infinite.
    NotFinite = 2,
    /// An array had the wrong length.
    WrongLength = 3,
    /// A value was out of range, or named nothing.
    InvalidArgument = 4,
    /// The call came too early or too late in the life cycle.
    WrongOrder = 5,
    /// A cell is inverted or degenerate, or the motion would make it so.
    InvertedCell = 6,
    /// Blocks overlap too little, or a gap is narrower than the meshes resolve.
    Overlap = 7,
    /// A fringe cell lies in no other block.
    NoDonor = 8,
    /// The boundaries push a net volume into or out of a closed domain.
    NetInflow = 9,
    /// A callback failed or returned a value that is not finite.
    Callback = 10,
    /// The flow blew up.
    Diverged = 11,
    /// An iteration did not converge.
    NotConverged = 12,
    /// The time step is far beyond the stable one.
    StepTooLong = 13,
    /// A point lies outside the fluid.
    OutsideFluid = 14,
    /// The operating system refused a file or a shared object.
    Io = 15,
    /// A geometry file cannot be understood.
    Format = 16,
    /// A checkpoint ends early.
    CheckpointTruncated = 17,
    /// A checkpoint is damaged, or is no checkpoint.
    CheckpointCorrupt = 18,
    /// A checkpoint has a later format than this library reads.
    CheckpointNewer = 19,
    /// A checkpoint or snapshot belongs to another set-up.
    Mismatch = 20,
    /// A size is beyond the limits, or memory ran out.
    OutOfMemory = 21,
    /// The progress callback asked to stop.
    Cancelled = 22,
    /// The handle is in use, by another thread or by the call that runs this callback.
    Busy = 23,
    /// A fault in the library.
    Internal = 24,
}

/// A failed call. The object it was made on is as it was before.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{message}")]
pub struct Error {
    kind: ErrorKind,
    message: String,
}

impl Error {
    /// Makes an error; callbacks use this to report their own.
    pub fn new(kind: ErrorKind, message: impl Into<String>) -> Self {
        Self {
            kind,
            message: message.into(),
        }
    }

    /// What went wrong.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    /// The offending value, its place and what to try.
    pub fn message(&self) -> &str {
        &self.message
    }

    /// Puts `context` in front of the message.
    pub(crate) fn within(self, context: impl std::fmt::Display) -> Self {
        Self::new(self.kind, format!("{context}: {}", self.message))
    }
}

/// The result of every fallible call.
pub type Result<T> = std::result::Result<T, Error>;

/// Returns early with an error of the named kind and a formatted message.
macro_rules! fail {
    ($kind:ident, $($message:tt)+) => {
        return Err($crate::Error::new($crate::ErrorKind::$kind, format!($($message)+)))
    };
}
pub(crate) use fail;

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
pub(crate) const LARGEST: f64 = 1e100;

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

/// `vec![value; n]` that reports exhausted memory instead of aborting the host.
pub(crate) fn try_vec<T: Clone>(value: T, n: usize) -> Result<Vec<T>> {
    let mut values = try_list(n)?;
    values.resize(n, value);
    Ok(values)
}

/// An empty list with room for `capacity` entries, or a report of exhausted memory.
pub(crate) fn try_list<T>(capacity: usize) -> Result<Vec<T>> {
    let mut values = Vec::new();
    reserve(&mut values, capacity)?;
    Ok(values)
}

/// Makes room for `capacity` entries in all, or reports exhausted memory.
pub(crate) fn reserve<T>(values: &mut Vec<T>, capacity: usize) -> Result<()> {
    if capacity <= values.capacity() {
        return Ok(());
    }
    let bytes = capacity.saturating_mul(size_of::<T>());
    if !has_room(bytes) || values.try_reserve_exact(capacity - values.len()).is_err() {
        fail!(
            OutOfMemory,
            "no memory for an array of {} KiB; use fewer cells or raise the memory limit",
            bytes >> 10
        );
    }
    Ok(())
}

/// Whether an array of this size would leave memory to spare.
///
/// Between the arrays whose failure is reported come smaller ones (edges, lists, messages) whose
/// failure would abort the host. So a large array is refused while there is still room for those.
pub(crate) fn has_room(bytes: usize) -> bool {
    const SMALL: usize = 16 << 10;
    const SPARE: usize = 4 << 20;
    if bytes < SMALL {
        return true;
    }
    let size = bytes.saturating_mul(2).saturating_add(SPARE);
    let (access, kind) = (
        libc::PROT_READ | libc::PROT_WRITE,
        libc::MAP_PRIVATE | libc::MAP_ANONYMOUS,
    );
    // SAFETY: the mapping is new, and is removed untouched.
    unsafe {
        let trial = libc::mmap(std::ptr::null_mut(), size, access, kind, -1, 0);
        trial != libc::MAP_FAILED && libc::munmap(trial, size) == 0
    }
}
