//! A sweep as a program uses it: read its file, list its runs, and do them.

use std::fmt::{self, Display};
use std::ops::Range;
use std::path::{Path, PathBuf};

use crate::error::Error;
use crate::event::OnEvent;
use crate::options::SweepOptions;
use crate::planning::Plan;
use crate::store::{Directory, Outcome, Run};
use crate::worker::Worker;

/// A sweep file whose every run has been checked.
pub struct Sweep {
    file: PathBuf,
    plan: Plan,
    /// The indices of the runs to list or do.
    selected: Range<usize>,
}

/// A line of [`Sweep::list_runs`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ListedRun {
    /// Its position in the sweep, from 0.
    pub index: usize,
    /// The name of the settings that it shares with its other seeds, such as `6x3 lag=1`.
    pub variant: String,
    /// Its training seed.
    pub seed: u32,
    /// How far it is.
    pub status: RunStatus,
}

/// How far a run is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum RunStatus {
    /// Nothing of it is stored.
    New,
    /// It is training, or was interrupted.
    Started,
    /// It is trained and scored.
    Finished,
    /// Its last attempt ended with an error.
    Failed,
}

impl Sweep {
    /// Reads and checks a sweep file, and makes its test instances. It writes nothing.
    pub fn read(file: &Path) -> Result<Self, Error> {
        let plan = Plan::read(file)?;
        Ok(Self { file: file.to_owned(), selected: 0..plan.manifest.runs.len(), plan })
    }

    /// Limits [`Self::run`] and [`Self::list_runs`] to one run, so that machines can divide a sweep.
    pub fn select_run(&mut self, index: usize) -> Result<(), Error> {
        let last = self.run_count() - 1;
        if index > last {
            return Err(Error::NoSuchRun { index, file: self.file.clone(), last });
        }
        self.selected = index..index + 1;
        Ok(())
    }

    /// The number of runs in the whole sweep.
    pub fn run_count(&self) -> usize {
        self.plan.manifest.runs.len()
    }

    /// The names of the sweep's variants. A variant is what the runs that differ only in their seed
    /// share.
    pub fn variant_names(&self) -> impl Iterator<Item = &str> {
        self.plan.manifest.variants.iter().map(|variant| variant.name.as_str())
    }

    /// The budget of each run, such as `200 updates`.
    pub fn budget(&self) -> &str {
        &self.plan.manifest.budget
    }

    /// The number of instances that each model is scored on.
    pub fn test_instance_count(&self) -> usize {
        self.plan.cases.len()
    }

    /// The runs, and how far each is in `directory`. Without a directory, all are new.
    pub fn list_runs(&self, directory: Option<&Path>) -> Result<Vec<ListedRun>, Error> {
        let manifest = &self.plan.manifest;
        let directory = directory.map(Directory::at);
        if let Some(directory) = &directory {
            directory.check_usable_for(manifest)?;
        }
        let mut listed = Vec::new();
        for index in self.selected.clone() {
            let run = &manifest.runs[index];
            let status = match &directory {
                Some(directory) => RunStatus::of(run, directory)?,
                None => RunStatus::New,
            };
            let variant = manifest.variants[run.variant].name.clone();
            listed.push(ListedRun { index, variant, seed: run.seed, status });
        }
        Ok(listed)
    }

    /// Trains and scores the runs, beside any other processes that do so in the same directory.
    /// It returns once every run has ended, with the names of those that failed.
    pub fn run(&self, options: &SweepOptions, on_event: OnEvent) -> Result<Vec<String>, Error> {
        let directory = Directory::at(&options.directory);
        let worker = Worker { plan: &self.plan, directory, options, on_event };
        worker.complete_runs(&self.plan.manifest.runs[self.selected.clone()])
    }
}

impl RunStatus {
    fn of(run: &Run, directory: &Directory) -> Result<Self, Error> {
        Ok(match directory.outcome(run)? {
            Some(Outcome::Finished { .. }) => Self::Finished,
            Some(Outcome::Failed { .. }) => Self::Failed,
            None if directory.run_directory(run).exists() => Self::Started,
            None => Self::New,
        })
    }
}

impl Display for RunStatus {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::New => "new",
            Self::Started => "started",
            Self::Finished => "finished",
            Self::Failed => "failed",
        })
    }
}
