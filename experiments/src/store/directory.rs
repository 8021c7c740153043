//! A sweep's directory. Any number of processes may share it: each file appears whole, and only
//! the holder of a run's lock writes that run's files.

use std::fs::{self, File, TryLockError};
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

use super::files::{create_directory, parse_json, write_json};
use super::manifest::{Manifest, Run};
use super::scores::{Outcome, Tests};
use crate::error::Error;

const MANIFEST: &str = "sweep.json";
const TESTS: &str = "tests.json";
const RUNS: &str = "runs";
const OUTCOMES: &str = "outcomes";
const LOCKS: &str = ".locks";

pub struct Directory {
    path: PathBuf,
}

impl Directory {
    pub fn at(path: &Path) -> Self {
        Self { path: path.to_owned() }
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    /// A directory is a sweep once its manifest is there.
    pub fn is_sweep(&self) -> bool {
        self.path.join(MANIFEST).exists()
    }

    /// Refuses a directory that holds anything but the `planned` sweep.
    pub fn check_usable_for(&self, planned: &Manifest) -> Result<(), Error> {
        // The files are listed before the manifest is looked for. In the other order, a sweep that
        // another process starts in between would look like foreign files.
        let has_foreign_files = self.has_foreign_files()?;
        if self.is_sweep() {
            let changes = self.manifest()?.changes(planned);
            if !changes.is_empty() {
                return Err(Error::OtherSweep { directory: self.path.clone(), changes });
            }
        } else if has_foreign_files {
            return Err(Error::Occupied { directory: self.path.clone() });
        }
        Ok(())
    }

    /// Whether it holds anything that may not be there before a sweep's manifest is.
    fn has_foreign_files(&self) -> Result<bool, Error> {
        let entries = match fs::read_dir(&self.path) {
            Ok(entries) => entries,
            Err(cause) if cause.kind() == ErrorKind::NotFound => return Ok(false),
            Err(cause) => return Err(self.unusable(cause)),
        };
        for entry in entries.flatten() {
            let name = entry.file_name().to_string_lossy().into_owned();
            let is_temporary = name.starts_with('.') && name.ends_with(".tmp");
            let is_left_by_a_start =
                name == LOCKS || (name == TESTS && self.path.join(LOCKS).exists());
            let is_on_every_volume = name == "lost+found";
            if !(is_temporary || is_left_by_a_start || is_on_every_volume) {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Makes the directory the `planned` sweep, unless it is that already. Of several processes
    /// that start together, one calls `make_tests` and the others wait for it.
    pub fn initialise(
        &self,
        planned: &Manifest,
        make_tests: impl FnOnce() -> Result<Tests, Error>,
    ) -> Result<(), Error> {
        self.check_usable_for(planned)?;
        fs::create_dir_all(self.path.join(LOCKS)).map_err(|cause| self.unusable(cause))?;
        let lock = self.open_lock_file("sweep")?;
        lock.lock().map_err(|cause| self.cannot_lock(cause))?;
        if self.is_sweep() {
            return self.check_usable_for(planned);
        }
        let tests = make_tests()?;
        write_json(&self.path.join(TESTS), serde_json::to_string(&tests))?;
        write_json(&self.path.join(MANIFEST), serde_json::to_string_pretty(planned))
    }

    /// Locks `run`, unless another process has. The operating system releases the lock when the
    /// returned file is dropped or the process ends, however it ends.
    pub fn try_lock(&self, run: &Run) -> Result<Option<File>, Error> {
        let lock = self.open_lock_file(&run.name)?;
        match lock.try_lock() {
            Ok(()) => Ok(Some(lock)),
            Err(TryLockError::WouldBlock) => Ok(None),
            Err(TryLockError::Error(cause)) => Err(self.cannot_lock(cause)),
        }
    }

    fn open_lock_file(&self, name: &str) -> Result<File, Error> {
        let path = self.path.join(LOCKS).join(name);
        File::create(&path).map_err(|cause| Error::io(&path, cause))
    }

    pub fn manifest(&self) -> Result<Manifest, Error> {
        Manifest::read(&self.path.join(MANIFEST))
    }

    pub fn tests(&self) -> Result<Tests, Error> {
        Tests::read(&self.path.join(TESTS))
    }

    /// Where the learner keeps a run's models, checkpoints and metrics.
    pub fn run_directory(&self, run: &Run) -> PathBuf {
        self.path.join(RUNS).join(&run.name)
    }

    fn outcome_file(&self, run: &Run) -> PathBuf {
        self.path.join(OUTCOMES).join(format!("{}.json", run.name))
    }

    /// A run has no outcome until it has finished or failed.
    pub fn outcome(&self, run: &Run) -> Result<Option<Outcome>, Error> {
        let path = self.outcome_file(run);
        match fs::read(&path) {
            Ok(bytes) => parse_json(&path, &bytes).map(Some),
            Err(cause) if cause.kind() == ErrorKind::NotFound => Ok(None),
            Err(cause) => Err(Error::io(&path, cause)),
        }
    }

    /// Like [`Self::outcome`], but a finished run is sure to have a value for each of `tests`.
    pub fn checked_outcome(&self, run: &Run, tests: &Tests) -> Result<Option<Outcome>, Error> {
        let outcome = self.outcome(run)?;
        if let Some(Outcome::Finished { values, .. }) = &outcome
            && !tests.are_covered_by(values)
        {
            let path = self.outcome_file(run);
            return Err(Error::damaged(&path, "it lacks a makespan for some instance"));
        }
        Ok(outcome)
    }

    pub fn write_outcome(&self, run: &Run, outcome: &Outcome) -> Result<(), Error> {
        create_directory(&self.path.join(OUTCOMES))?;
        write_json(&self.outcome_file(run), serde_json::to_string(outcome))
    }

    /// Makes a failed run an unfinished one again.
    pub fn remove_outcome(&self, run: &Run) -> Result<(), Error> {
        let path = self.outcome_file(run);
        fs::remove_file(&path).map_err(|cause| Error::io(&path, cause))
    }

    fn unusable(&self, cause: io::Error) -> Error {
        Error::UnusableDirectory { directory: self.path.clone(), cause }
    }

    fn cannot_lock(&self, cause: io::Error) -> Error {
        Error::Lock { directory: self.path.clone(), cause }
    }
}
