//! The run directory. `checkpoint` is the state that a run resumes from, `log` writes
//! `metrics.jsonl`, and `tensorboard` encodes the same records as events.

mod checkpoint;
mod log;
mod tensorboard;

use std::fs::{self, File, TryLockError};
use std::path::{Path, PathBuf};

use jssp_common::write_atomically;
use jssp_policy::internal::Spec;

use crate::{BadInput, Config, Error};
pub(crate) use checkpoint::{Checkpoint, Counters};
pub(crate) use log::Log;
pub use log::{Measures, Record};

pub const CONFIG: &str = "config.toml";
/// The final weights. It is written last, so a run is finished once it is there.
pub const MODEL: &str = "model.safetensors";
pub const BEST_MODEL: &str = "best.safetensors";
pub const METRICS: &str = "metrics.jsonl";
const EVENTS: &str = "events.out.tfevents.jssp";
const CHECKPOINT: &str = "checkpoint.safetensors";
const PREVIOUS_CHECKPOINT: &str = "checkpoint.previous.safetensors";
const NEXT_CHECKPOINT: &str = ".checkpoint.tmp";
const LOCK: &str = ".lock";

/// A run directory that this process alone may write to.
pub(crate) struct RunDirectory {
    path: PathBuf,
    /// The operating system lets go of it when the process ends, however it ends.
    _lock: File,
}

fn is_temporary(name: &str) -> bool {
    name.starts_with('.') && name.ends_with(".tmp")
}

fn file_names(path: &Path) -> Result<Vec<String>, Error> {
    let name = |entry: fs::DirEntry| entry.file_name().to_string_lossy().into_owned();
    let names =
        fs::read_dir(path).and_then(|entries| entries.map(|entry| entry.map(name)).collect());
    names.map_err(Error::at(path))
}

impl RunDirectory {
    /// Takes a new or empty directory, or with `resume` one that holds a run of `config`.
    pub(crate) fn open(path: &Path, config: &Config, resume: bool) -> Result<Self, Error> {
        let invalid = |cause: &str| Error::invalid(format!("{}: {cause}", path.display()));
        fs::create_dir_all(path)
            .map_err(|cause| invalid(&format!("cannot be a directory: {cause}")))?;
        let holds_run = || {
            // A fresh volume has `lost+found`.
            let foreign =
                |name: &String| !(name == LOCK || name == "lost+found" || is_temporary(name));
            match (path.join(CONFIG).exists(), file_names(path)?.iter().any(foreign)) {
                (true, _) if resume => Ok(true),
                (true, _) => Err(Error::from(BadInput::HoldsRun { directory: path.to_owned() })),
                (false, true) => {
                    Err(Error::from(BadInput::NotEmpty { directory: path.to_owned() }))
                }
                (false, false) => Ok(false),
            }
        };
        // Once before the lock, to leave nothing in a directory that is refused.
        holds_run()?;
        let lock = File::create(path.join(LOCK)).map_err(Error::at(path))?;
        lock.try_lock().map_err(|error| match error {
            TryLockError::WouldBlock => Error::Locked(path.to_owned()),
            TryLockError::Error(cause) => Error::at(path)(cause),
        })?;
        let directory = Self { path: path.to_owned(), _lock: lock };
        if holds_run()? {
            let conflicts = config.conflicts(&Config::of_run(path)?);
            if !conflicts.is_empty() {
                return Err(
                    BadInput::OtherSettings { directory: path.to_owned(), conflicts }.into()
                );
            }
            for name in file_names(path)?.iter().filter(|name| is_temporary(name)) {
                let _ = fs::remove_file(path.join(name));
            }
        } else {
            directory.write(CONFIG, config.to_toml().as_bytes())?;
        }
        Ok(directory)
    }

    pub(crate) fn path(&self) -> &Path {
        &self.path
    }

    pub(crate) fn write(&self, name: &str, bytes: &[u8]) -> Result<(), Error> {
        let path = self.path.join(name);
        write_atomically(&path, bytes).map_err(Error::at(&path))
    }

    /// Replaces the checkpoint. At every moment a whole one is there.
    pub(crate) fn save(&self, checkpoint: &Checkpoint) -> Result<(), Error> {
        let [next, newest, previous] =
            [NEXT_CHECKPOINT, CHECKPOINT, PREVIOUS_CHECKPOINT].map(|name| self.path.join(name));
        let saved = write_atomically(&next, &checkpoint.encode()).and_then(|()| {
            if newest.exists() {
                fs::rename(&newest, previous)?;
            }
            fs::rename(next, &newest)
        });
        saved.map_err(Error::at(&newest))?;
        // Or a power cut could undo the renames. Not every platform can sync a directory.
        let _ = File::open(&self.path).and_then(|directory| directory.sync_all());
        Ok(())
    }

    /// The newest checkpoint that is whole, or none if the run never made one.
    pub(crate) fn load(&self, spec: Spec) -> Result<Option<Checkpoint>, Error> {
        // From an earlier checkpoint, a finished run would train again and replace its model.
        let finished = self.path.join(MODEL).exists();
        let names = if finished { &[CHECKPOINT][..] } else { &[CHECKPOINT, PREVIOUS_CHECKPOINT] };
        let mut damage = Vec::new();
        for path in names.iter().map(|name| self.path.join(name)) {
            if !path.exists() {
                continue;
            }
            match Checkpoint::decode(&fs::read(&path).map_err(Error::at(&path))?, spec) {
                Err(cause) => damage.push(format!("{}: {cause}", path.display())),
                Ok(checkpoint) => {
                    if let Some(cause) = damage.first() {
                        tracing::warn!("{cause}; resuming from the previous checkpoint");
                        // Out of the way, or the next save would make it the previous one.
                        let newest = self.path.join(CHECKPOINT);
                        fs::rename(&newest, newest.with_extension("damaged"))
                            .map_err(Error::at(&newest))?;
                    }
                    return Ok(Some(checkpoint));
                }
            }
        }
        if finished {
            damage.push(format!(
                "{}: the run is finished, but its last checkpoint is lost; {MODEL} is left as it is",
                self.path.display()
            ));
        }
        if damage.is_empty() { Ok(None) } else { Err(Error::invalid(damage.join("\n"))) }
    }
}
