//! Why a command fails.

/// A failure, with a message that names the cause and the cure.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The input is wrong.
    #[error("{0}")]
    Input(String),
    /// A file or a stream cannot be written.
    #[error("cannot write {0}: {1}")]
    Output(String, #[source] std::io::Error),
    /// The run was stopped before it had a result.
    #[error("interrupted before the first result")]
    Interrupted,
}

impl Error {
    pub(crate) fn is_closed_pipe(&self) -> bool {
        matches!(self, Self::Output(_, cause) if cause.kind() == std::io::ErrorKind::BrokenPipe)
    }
}

pub(crate) type Result<T, E = Error> = std::result::Result<T, E>;

/// An [`Error::Input`] from a format string.
macro_rules! input {
    ($($format:tt)*) => { $crate::Error::Input(format!($($format)*)) };
}
pub(crate) use input;

impl From<wto_runtime::Error> for Error {
    fn from(error: wto_runtime::Error) -> Self {
        match error {
            wto_runtime::Error::Interrupted => Self::Interrupted,
            other => Self::Input(other.to_string()),
        }
    }
}

impl From<wto_gen::Error> for Error {
    fn from(error: wto_gen::Error) -> Self {
        Self::Input(error.to_string())
    }
}
