//! Why a task failed.

use std::path::PathBuf;

use jssp_common::Fault;
use jssp_common::formats::{Decimal, ReadError};
use jssp_policy::ModelError;
use jssp_solver::{SimulationError, SolveError};

/// Why a task failed. Each message is complete, with no further cause behind it.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each variant's comment covers its fields")]
pub enum Error {
    /// A file cannot be read.
    #[error(transparent)]
    Read(#[from] ReadError),
    /// A model cannot be read.
    #[error(transparent)]
    Model(#[from] ModelError),
    /// The request cannot be met as it stands.
    #[error("{0}")]
    Invalid(String),
    /// Re-planning cannot begin at the moment `now`.
    #[error("re-planning from {now}: {cause}")]
    Moment { now: Decimal, cause: String },
    /// A file was to be written, but one with other content has its name.
    #[error("{}: another file has this name", .0.display())]
    Taken(PathBuf),
    /// The solver gave no schedule.
    #[error(transparent)]
    Solve(#[from] SolveError),
    /// The solver's schedule did not pass the checker.
    #[error("a bug in jssp: its schedule has the fault {0:?}")]
    Infeasible(Box<Fault>),
    /// One of an evaluation's instances failed.
    #[error("{name}: {cause}")]
    Case { name: String, cause: Box<Error> },
    /// The caller cancelled the task before there was a result.
    #[error("cancelled")]
    Cancelled,
    /// A file cannot be written.
    #[error("{}: {cause}", path.display())]
    Write { path: PathBuf, cause: std::io::Error },
}

impl From<SimulationError> for Error {
    fn from(error: SimulationError) -> Self {
        match error {
            SimulationError::Policy(cause) => Self::Solve(cause),
            SimulationError::Cancelled => Self::Cancelled,
            other => Self::Invalid(other.to_string()),
        }
    }
}

impl Error {
    /// Whether the cause lies in what was asked, so that asking again cannot help.
    pub fn is_bad_input(&self) -> bool {
        match self {
            Self::Read(_) | Self::Model(_) | Self::Invalid(_) => true,
            Self::Moment { .. } | Self::Taken(_) => true,
            Self::Solve(cause) => cause.is_unsuited_model(),
            Self::Infeasible(_) | Self::Cancelled | Self::Write { .. } => false,
            Self::Case { cause, .. } => cause.is_bad_input(),
        }
    }
}
