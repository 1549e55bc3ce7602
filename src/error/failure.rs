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
