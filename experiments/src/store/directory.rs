//! A sweep's directory. Any number of processes may share it: each file appears whole, and only
//! the holder of a run's lock writes that run's files.

use std::fs::{self, File, TryLockError};
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

use jssp_learner::{METRICS, Record};

use super::files::{create_directory, read_last_line, read_optional, write_file, write_json};
use super::manifest::{Manifest, Run};
use super::record::RunRecord;
use super::scores::{Scored, Scores};
use crate::error::Error;

pub(super) const MANIFEST: &str = "sweep.json";
const RUNS: &str = "runs";
const SCORES: &str = "scores";
const FAILURES: &str = "failures";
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

    /// Refuses a directory that holds anything but a sweep.
    pub fn check_usable(&self) -> Result<(), Error> {
        // The files are listed before the manifest is looked for. In the other order, a sweep that
        // another process starts in between would look like foreign files.
        let has_foreign_files = self.has_foreign_files()?;
        if has_foreign_files && !self.is_sweep() {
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
            // A sweep of version 1 wrote `tests.json` before its manifest.
            let is_left_by_a_start =
                name == LOCKS || (name == "tests.json" && self.path.join(LOCKS).exists());
            let is_on_every_volume = name == "lost+found";
            if !(is_temporary || is_left_by_a_start || is_on_every_volume) {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Waits until this process alone may write the manifest. It creates the directory.
    pub(super) fn lock_manifest(&self) -> Result<File, Error> {
        fs::create_dir_all(self.path.join(LOCKS)).map_err(|cause| self.unusable(cause))?;
        let lock = self.open_lock_file("sweep")?;
        lock.lock().map_err(|cause| self.cannot_lock(cause))?;
        Ok(lock)
    }

    /// Takes the lock of this name, such as a run's, unless another process has it. The operating
    /// system releases it when the returned file is dropped or the process ends, however it ends.
    pub fn try_lock(&self, name: &str) -> Result<Option<File>, Error> {
        let lock = self.open_lock_file(name)?;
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

    pub(super) fn write_manifest(&self, manifest: &Manifest) -> Result<(), Error> {
        write_json(&self.path.join(MANIFEST), serde_json::to_string_pretty(manifest))
    }

    /// Where the learner keeps a run's models, checkpoints and metrics.
    pub fn run_directory(&self, run: &Run) -> PathBuf {
        self.run_folder(&run.name)
    }

    pub(super) fn run_folder(&self, name: &str) -> PathBuf {
        self.path.join(RUNS).join(name)
    }

    /// The sorted names of everything among the runs' folders.
    pub(super) fn run_names(&self) -> Result<Vec<String>, Error> {
        let path = self.path.join(RUNS);
        let entries = match fs::read_dir(&path) {
            Ok(entries) => entries,
            Err(cause) if cause.kind() == ErrorKind::NotFound => return Ok(Vec::new()),
            Err(cause) => return Err(Error::io(&path, cause)),
        };
        let mut names = Vec::new();
        for entry in entries {
            let entry = entry.map_err(|cause| Error::io(&path, cause))?;
            names.push(entry.file_name().to_string_lossy().into_owned());
        }
        names.sort();
        Ok(names)
    }

    /// The record of a run that has started. It is an error if its folder holds another run.
    pub fn record(&self, manifest: &Manifest, run: &Run) -> Result<Option<RunRecord>, Error> {
        let folder = self.run_directory(run);
        let record = RunRecord::read(&folder)?;
        if let Some(record) = &record
            && record.identity() != manifest.record(run).identity()
        {
            let cause = "it holds a run with other settings, inputs or seed than the sweep's; run \
                         the sweep again, which gives each a folder of its own";
            return Err(Error::unreadable(&folder, cause));
        }
        Ok(record)
    }

    /// The share of its budget that a run has spent, as far as its log shows.
    pub fn logged_progress(&self, run: &Run) -> f64 {
        let line = read_last_line(&self.run_directory(run).join(METRICS)).unwrap_or_default();
        serde_json::from_str::<Record>(&line).map_or(0.0, |record| record.progress.clamp(0.0, 1.0))
    }

    pub fn scores(&self, scored: Scored) -> Result<Scores, Error> {
        Scores::read(&self.path.join(SCORES), scored)
    }

    /// It lies outside the run's folder, since a run may fail for want of that folder.
    fn failure_file(&self, run: &Run) -> PathBuf {
        self.path.join(FAILURES).join(format!("{}.txt", run.name))
    }

    /// The error that ended the last attempt at a run, if one did.
    pub fn failure(&self, run: &Run) -> Result<Option<String>, Error> {
        let bytes = read_optional(&self.failure_file(run))?;
        Ok(bytes.map(|bytes| String::from_utf8_lossy(&bytes).into_owned()))
    }

    pub fn write_failure(&self, run: &Run, error: &str) -> Result<(), Error> {
        create_directory(&self.path.join(FAILURES))?;
        write_file(&self.failure_file(run), error)
    }

    /// Makes a failed run an unfinished one again.
    pub fn remove_failure(&self, run: &Run) -> Result<(), Error> {
        let path = self.failure_file(run);
        match fs::remove_file(&path) {
            Err(cause) if cause.kind() != ErrorKind::NotFound => Err(Error::io(&path, cause)),
            _ => Ok(()),
        }
    }

    fn unusable(&self, cause: io::Error) -> Error {
        Error::UnusableDirectory { directory: self.path.clone(), cause }
    }

    fn cannot_lock(&self, cause: io::Error) -> Error {
        Error::Lock { directory: self.path.clone(), cause }
    }
}
