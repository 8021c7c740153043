//! Why a sweep or a report failed.

use std::fmt::Display;
use std::io;
use std::path::{Path, PathBuf};

use jssp_common::formats::ReadError;
use jssp_learner::Setting;

/// Why a sweep or a report failed. Each message is complete, with no further cause behind it.
/// [`Error::worded`] adds advice in a front end's own terms.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each variant's comment covers its fields")]
pub enum Error {
    /// The sweep file cannot be read.
    #[error(transparent)]
    Read(#[from] ReadError),
    /// The sweep file is wrong. Each problem names the file and the key.
    #[error("{}", problems.join("\n"))]
    InvalidSweep { problems: Vec<String> },
    /// A run was asked for whose `index` is beyond the `last` one of the sweep `file`.
    #[error("{} has the runs 0 to {last}", file.display())]
    NoSuchRun { index: usize, file: PathBuf, last: usize },
    /// The directory holds files that are not a sweep's.
    #[error("{}: it is not empty, and not a sweep", directory.display())]
    Occupied { directory: PathBuf },
    /// The directory can be neither listed nor made.
    #[error("{}: cannot be a directory: {cause}", directory.display())]
    UnusableDirectory { directory: PathBuf, cause: io::Error },
    /// A report was asked of a directory that has nothing to report.
    #[error("{}: there is no sweep and no run there", directory.display())]
    NothingToReport { directory: PathBuf },
    /// A report cannot be made of these directories, or cannot be written where it was asked for.
    #[error("{problem}")]
    CannotReport { problem: String },
    /// Something stored is missing, damaged or of a later version.
    #[error("{}: {cause}", path.display())]
    Unreadable { path: PathBuf, cause: String },
    /// A run would not train on the same files as the other seeds of its variant.
    #[error("the files of `instances` or `init` changed after the sweep began")]
    ChangedInputs,
    /// The caller's flag was set. Each run in flight has saved a checkpoint.
    #[error("stopped; the same command continues the sweep")]
    Cancelled,
    /// The file system does not give the locks by which processes share the directory.
    #[error("cannot lock {}: {cause}", directory.display())]
    Lock { directory: PathBuf, cause: io::Error },
    /// A file cannot be read or written.
    #[error("{}: {cause}", path.display())]
    Io { path: PathBuf, cause: io::Error },
    /// A run cannot be opened or trained.
    #[error(transparent)]
    Training(#[from] jssp_learner::Error),
    /// An actor could not schedule a test instance.
    #[error("{instance}: {cause}")]
    Unsolved { instance: String, cause: String },
    /// A model or a rule cannot be scored.
    #[error(transparent)]
    Scoring(#[from] jssp_api::Error),
}

impl Error {
    /// Whether the cause lies in what was asked, so that asking again cannot help.
    pub fn is_bad_input(&self) -> bool {
        match self {
            Self::Read(_)
            | Self::InvalidSweep { .. }
            | Self::NoSuchRun { .. }
            | Self::Occupied { .. }
            | Self::UnusableDirectory { .. }
            | Self::NothingToReport { .. }
            | Self::CannotReport { .. }
            | Self::Unreadable { .. }
            | Self::ChangedInputs => true,
            Self::Cancelled | Self::Unsolved { .. } | Self::Lock { .. } | Self::Io { .. } => false,
            Self::Training(cause) => cause.is_bad_input(),
            Self::Scoring(cause) => cause.is_bad_input(),
        }
    }

    /// The message with its advice, in which `spell` writes each setting as the user would give it.
    pub fn worded(&self, spell: impl Fn(Setting) -> String) -> String {
        let out = spell(Setting::Directory(None));
        match self {
            Self::Occupied { .. } => format!("{self}; choose another {out}"),
            Self::Training(cause) => cause.worded(spell),
            _ => self.to_string(),
        }
    }

    pub(crate) fn in_sweep_file(path: &Path, problem: impl Display) -> Self {
        Self::InvalidSweep { problems: vec![format!("{}: {problem}", path.display())] }
    }

    pub(crate) fn cannot_report(problem: String) -> Self {
        Self::CannotReport { problem }
    }

    pub(crate) fn unreadable(path: &Path, cause: impl Display) -> Self {
        Self::Unreadable { path: path.to_owned(), cause: cause.to_string() }
    }

    pub(crate) fn damaged(path: &Path, cause: impl Display) -> Self {
        Self::unreadable(path, format!("it is damaged: {cause}"))
    }

    pub(crate) fn io(path: &Path, cause: io::Error) -> Self {
        Self::Io { path: path.to_owned(), cause }
    }
}
