//! A sweep as a program uses it: read its file, list its runs, and do them.

use std::fmt::{self, Display};
use std::ops::Range;
use std::path::{Path, PathBuf};

use jssp_common::formats::read_text;
use jssp_learner::ActorPool;

use crate::error::Error;
use crate::event::OnEvent;
use crate::options::SweepOptions;
use crate::planning::{Plan, SweepFile};
use crate::running::{Workers, complete_runs};
use crate::store::{Directory, Inventory, Manifest, Run, finished_run};

/// A sweep file whose every run has been checked.
pub struct Sweep {
    file: PathBuf,
    plan: Plan,
    /// The indices of the runs to list or do.
    selected: Range<usize>,
}

/// What a sweep would find in a directory.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Listing {
    /// The sweep's runs, in its order.
    pub runs: Vec<ListedRun>,
    /// How many runs the directory holds that the sweep does not name. They stay there.
    pub other_runs: usize,
}

/// A run of a [`Listing`].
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
    /// It is trained, and only has to be scored.
    Trained,
    /// It is trained and scored.
    Finished,
    /// Its last attempt ended with an error.
    Failed,
}

impl Sweep {
    /// Reads and checks a sweep file, and makes its test instances. It writes nothing.
    pub fn read(file: &Path) -> Result<Self, Error> {
        Self::parse(file, &read_text(file)?)
    }

    /// Like [`Self::read`], for the text of a sweep file. `name` stands for the file's path in
    /// errors, and its stem is the title of the report.
    pub fn parse(name: impl AsRef<Path>, text: &str) -> Result<Self, Error> {
        let plan = Plan::parse(name.as_ref(), text)?;
        Ok(Self { file: name.as_ref().to_owned(), selected: 0..plan.manifest.runs.len(), plan })
    }

    /// Like [`Self::parse`], for the keys and values of a sweep file.
    pub fn from_table(name: impl AsRef<Path>, table: &toml::Table) -> Result<Self, Error> {
        SweepFile::check_table(name.as_ref(), table)?;
        Self::parse(name, &table.to_string())
    }

    /// What is doubtful about the files of the test instances, a line each.
    pub fn warnings(&self) -> &[String] {
        &self.plan.warnings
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

    /// The runs, and how far each is in `directory`. Without a directory, all are new. It writes
    /// nothing.
    pub fn list_runs(&self, directory: Option<&Path>) -> Result<Listing, Error> {
        let directory = directory.map(Directory::at);
        let mut inventory = Inventory::default();
        if let Some(directory) = &directory {
            directory.check_usable()?;
            inventory = Inventory::take(directory)?;
        }
        let manifest = inventory.name_runs(&self.plan.manifest);
        let mut runs = Vec::new();
        for index in self.selected.clone() {
            let run = &manifest.runs[index];
            let status = match &directory {
                Some(directory) => RunStatus::of(run, &manifest, directory, &inventory)?,
                None => RunStatus::New,
            };
            let variant = manifest.variants[run.variant].name.clone();
            runs.push(ListedRun { index, variant, seed: run.seed, status });
        }
        Ok(Listing { runs, other_runs: inventory.count_others(&manifest) })
    }

    /// Trains and scores what the directory lacks, one run after another, beside any other
    /// processes that do so there. It returns once every run has ended, with the names of those
    /// that failed.
    pub fn run(&self, options: &SweepOptions, on_event: OnEvent) -> Result<Vec<String>, Error> {
        complete_runs(&self.plan, self.selected.clone(), Workers::Local, options, on_event)
    }

    /// Like [`Self::run`], with the same results, on a pool's actors. Several runs are in flight at
    /// once, the longest first. The caller stops the pool afterwards.
    pub fn run_on(
        &self,
        pool: &ActorPool,
        options: &SweepOptions,
        on_event: OnEvent,
    ) -> Result<Vec<String>, Error> {
        complete_runs(&self.plan, self.selected.clone(), Workers::Pool(pool), options, on_event)
    }
}

impl RunStatus {
    fn of(
        run: &Run,
        manifest: &Manifest,
        directory: &Directory,
        inventory: &Inventory,
    ) -> Result<Self, Error> {
        Ok(match finished_run(directory, manifest, run) {
            Ok(Some(_)) => Self::Finished,
            _ if directory.failure(run)?.is_some() => Self::Failed,
            Err(error) => return Err(error),
            _ if inventory.has_trained(&manifest.record(run)) => Self::Trained,
            _ if directory.run_directory(run).exists() => Self::Started,
            _ => Self::New,
        })
    }
}

impl Display for RunStatus {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::New => "new",
            Self::Started => "started",
            Self::Trained => "trained",
            Self::Finished => "finished",
            Self::Failed => "failed",
        })
    }
}
