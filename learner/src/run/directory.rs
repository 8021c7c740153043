//! A run's directory: its lock, and writing and finding its checkpoints safely.

use std::fs::{self, File, TryLockError};
use std::io;
use std::path::{Path, PathBuf};

use jssp_core::write_atomically;
use jssp_policy::internal::Spec;

use super::checkpoint::Checkpoint;
use crate::config::{CONFIG, Config};
use crate::error::{BadInput, Error};

/// The final weights. It is written last, so a run is finished once it is there.
pub const MODEL: &str = "model.safetensors";
/// The weights with the best validation gap.
pub const BEST_MODEL: &str = "best.safetensors";
pub(super) const CHECKPOINT: &str = "checkpoint.safetensors";
const PREVIOUS_CHECKPOINT: &str = "checkpoint.previous.safetensors";
const DAMAGED_CHECKPOINT: &str = "checkpoint.damaged";
const NEXT_CHECKPOINT: &str = ".checkpoint.tmp";
const LOCK: &str = ".lock";
/// A fresh volume has this folder, and still counts as empty.
const LOST_AND_FOUND: &str = "lost+found";

/// A run directory that this process alone may write to.
pub(crate) struct RunDirectory {
    path: PathBuf,
    /// The operating system lets go of it when the process ends, however it ends.
    _lock: File,
}

impl RunDirectory {
    /// Takes a new or empty directory, or with `resume` one that holds a run of `config`.
    pub(crate) fn open(path: &Path, config: &Config, resume: bool) -> Result<Self, Error> {
        fs::create_dir_all(path).map_err(|cause| {
            Error::invalid(format!("{}: cannot be a directory: {cause}", path.display()))
        })?;
        // The first check leaves no lock file in a directory that is refused. The second is needed
        // because another process may have begun a run in between.
        check_usable(path, resume)?;
        let directory = Self { path: path.to_owned(), _lock: lock(path)? };
        check_usable(path, resume)?;

        if path.join(CONFIG).exists() {
            directory.prepare_to_resume(config)?;
        } else {
            directory.write(CONFIG, config.to_toml().as_bytes())?;
        }
        Ok(directory)
    }

    /// Checks the stored settings, and removes the half-written files of a process that was killed.
    fn prepare_to_resume(&self, config: &Config) -> Result<(), Error> {
        let conflicts = config.conflicts(&Config::of_run(&self.path)?);
        if !conflicts.is_empty() {
            return Err(BadInput::OtherSettings { directory: self.path.clone(), conflicts }.into());
        }
        for name in file_names(&self.path).map_err(Error::at(&self.path))? {
            if is_temporary(&name) {
                let _ = fs::remove_file(self.path.join(name));
            }
        }
        Ok(())
    }

    pub(crate) fn path(&self) -> &Path {
        &self.path
    }

    pub(crate) fn write(&self, name: &str, bytes: &[u8]) -> Result<(), Error> {
        let path = self.path.join(name);
        write_atomically(&path, bytes).map_err(Error::at(&path))
    }

    /// Replaces the checkpoint, and keeps the previous one. At every moment a whole one is there.
    pub(crate) fn save(&self, checkpoint: &Checkpoint) -> Result<(), Error> {
        let next = self.path.join(NEXT_CHECKPOINT);
        let newest = self.path.join(CHECKPOINT);
        write_atomically(&next, &checkpoint.encode()).map_err(Error::at(&newest))?;
        if newest.exists() {
            fs::rename(&newest, self.path.join(PREVIOUS_CHECKPOINT)).map_err(Error::at(&newest))?;
        }
        fs::rename(next, &newest).map_err(Error::at(&newest))?;
        // Without a sync, a power cut could undo the renames. Not every platform can sync a folder.
        let _ = File::open(&self.path).and_then(|directory| directory.sync_all());
        Ok(())
    }

    /// The newest checkpoint that is whole, or `None` if the run never made one.
    pub(crate) fn load(&self, spec: Spec) -> Result<Option<Checkpoint>, Error> {
        // From an earlier checkpoint, a finished run would train again and replace its model.
        let is_finished = self.path.join(MODEL).exists();
        let names: &[&str] =
            if is_finished { &[CHECKPOINT] } else { &[CHECKPOINT, PREVIOUS_CHECKPOINT] };
        let mut problems: Vec<String> = Vec::new();
        for name in names {
            let path = self.path.join(name);
            if !path.exists() {
                continue;
            }
            let bytes = fs::read(&path).map_err(Error::at(&path))?;
            match Checkpoint::decode(&bytes, spec) {
                Err(cause) => problems.push(format!("{}: {cause}", path.display())),
                Ok(checkpoint) => {
                    if let Some(problem) = problems.first() {
                        tracing::warn!("{problem}; resuming from the previous checkpoint");
                        self.set_damaged_checkpoint_aside()?;
                    }
                    return Ok(Some(checkpoint));
                }
            }
        }
        if is_finished {
            problems.push(format!(
                "{}: the run is finished, but its last checkpoint is lost; {MODEL} is left as it is",
                self.path.display()
            ));
        }
        if problems.is_empty() { Ok(None) } else { Err(Error::invalid(problems.join("\n"))) }
    }

    /// If it stayed, the next save would make it the previous checkpoint.
    fn set_damaged_checkpoint_aside(&self) -> Result<(), Error> {
        let newest = self.path.join(CHECKPOINT);
        fs::rename(&newest, self.path.join(DAMAGED_CHECKPOINT)).map_err(Error::at(&newest))
    }
}

/// Fails unless the directory is empty, or holds a run that is to be resumed.
fn check_usable(path: &Path, resume: bool) -> Result<(), Error> {
    let directory = path.to_owned();
    if path.join(CONFIG).exists() {
        return if resume { Ok(()) } else { Err(BadInput::HoldsRun { directory }.into()) };
    }
    for name in file_names(path).map_err(Error::at(path))? {
        if name != LOCK && name != LOST_AND_FOUND && !is_temporary(&name) {
            return Err(BadInput::NotEmpty { directory }.into());
        }
    }
    Ok(())
}

fn lock(directory: &Path) -> Result<File, Error> {
    let file = File::create(directory.join(LOCK)).map_err(Error::at(directory))?;
    match file.try_lock() {
        Ok(()) => Ok(file),
        Err(TryLockError::WouldBlock) => Err(Error::Locked(directory.to_owned())),
        Err(TryLockError::Error(cause)) => Err(Error::Io { path: directory.to_owned(), cause }),
    }
}

fn is_temporary(name: &str) -> bool {
    name.starts_with('.') && name.ends_with(".tmp")
}

fn file_names(directory: &Path) -> io::Result<Vec<String>> {
    let mut names = Vec::new();
    for entry in fs::read_dir(directory)? {
        names.push(entry?.file_name().to_string_lossy().into_owned());
    }
    Ok(names)
}
