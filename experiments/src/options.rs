//! The choices about running a sweep that are not part of its file.

use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use jssp_learner::Device;

use crate::error::Error;

/// Where and how a sweep runs. Only a GPU changes its results, by rounding differently.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct SweepOptions {
    /// The sweep's directory. The runs and scores that it already holds are kept.
    pub directory: PathBuf,
    /// Where gradients are computed. The default is the CPU.
    pub device: Device,
    /// How often a run saves a checkpoint. The default is 30 seconds.
    pub checkpoint_every: Duration,
    /// Setting this flag stops the sweep at a checkpoint, with [`Error::Cancelled`].
    pub cancelled: Arc<AtomicBool>,
    /// Words the error that is stored for a failed run. The default is its plain message.
    pub word_failure: fn(&Error) -> String,
}

impl SweepOptions {
    /// The defaults, for a sweep in `directory`.
    pub fn new(directory: impl Into<PathBuf>) -> Self {
        Self {
            directory: directory.into(),
            device: Device::Cpu,
            checkpoint_every: Duration::from_secs(30),
            cancelled: Arc::default(),
            word_failure: Error::to_string,
        }
    }

    pub(crate) fn fail_if_cancelled(&self) -> Result<(), Error> {
        if self.cancelled.load(Ordering::Relaxed) { Err(Error::Cancelled) } else { Ok(()) }
    }
}
