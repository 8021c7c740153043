//! What must still happen before a directory's report is complete.

use std::fmt::{self, Display};
use std::path::Path;

use jssp_learner::{CONFIG, Config, MODEL};

use crate::error::Error;
use crate::store::{Directory, Snapshot};

/// What a report would have to wait for. As text, it can follow "waiting for".
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Pending {
    /// The directory holds neither a sweep nor a run.
    SweepStart,
    /// Some of a sweep's runs have neither finished nor failed.
    SweepRuns {
        /// The runs that have not ended.
        left: usize,
        /// All of the sweep's runs.
        total: usize,
    },
    /// The directory holds a single run that has not finished.
    Run,
}

/// What is still to come in the directory of a sweep or a run. The directory need not exist yet.
pub fn pending(path: &Path) -> Result<Option<Pending>, Error> {
    let directory = Directory::at(path);
    if directory.is_sweep() {
        let outcomes = Snapshot::read(&directory)?.outcomes;
        let left = outcomes.iter().filter(|outcome| outcome.is_none()).count();
        Ok((left > 0).then_some(Pending::SweepRuns { left, total: outcomes.len() }))
    } else if path.join(CONFIG).exists() {
        // This refuses another program's `config.toml`, beside which no model would ever appear.
        Config::of_run(path)?;
        let is_finished = path.join(MODEL).exists();
        Ok((!is_finished).then_some(Pending::Run))
    } else if path.is_file() {
        Err(Error::unreadable(path, "it is a file, not a directory"))
    } else {
        Ok(Some(Pending::SweepStart))
    }
}

impl Display for Pending {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::SweepStart => f.write_str("a sweep to start"),
            Self::SweepRuns { left, total } => write!(f, "{left} of {total} runs"),
            Self::Run => f.write_str("the run to finish"),
        }
    }
}
