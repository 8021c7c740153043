//! `metrics.jsonl` and the TensorBoard events: a record for the start and one for each update.

use std::fs::File;
use std::io::Write;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::{EVENTS, METRICS, tensorboard};
use crate::Error;

/// A line of `metrics.jsonl`.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Record {
    /// Updates so far.
    pub update: u64,
    /// Decisions learnt from so far.
    pub transitions: u64,
    /// Training time so far.
    pub seconds: f64,
    /// The share of the budget that is spent.
    pub progress: f64,
    /// Absent from the record of the start.
    #[serde(flatten)]
    pub measures: Option<Measures>,
    /// The greedy gap to the lower bound in percent, where a validation round fell due.
    #[serde(rename = "charts/validation_gap", skip_serializing_if = "Option::is_none")]
    pub validation_gap: Option<f64>,
}

/// What one update measured.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Measures {
    #[serde(rename = "charts/learning_rate")]
    pub learning_rate: f64,
    #[serde(rename = "charts/episodic_return")]
    pub mean_return: f64,
    #[serde(rename = "charts/makespan")]
    pub mean_makespan: f64,
    #[serde(rename = "charts/transitions_per_second")]
    pub transitions_per_second: f64,
    /// From the end of the last update until this one's episodes were in.
    #[serde(rename = "charts/waiting_seconds")]
    pub waiting_seconds: f64,
    #[serde(rename = "charts/learning_seconds")]
    pub learning_seconds: f64,
    #[serde(rename = "losses/policy_loss")]
    pub policy_loss: f64,
    #[serde(rename = "losses/value_loss")]
    pub value_loss: f64,
    #[serde(rename = "losses/entropy")]
    pub entropy: f64,
    #[serde(rename = "losses/approx_kl")]
    pub approximate_kl: f64,
    #[serde(rename = "losses/clipfrac")]
    pub clip_fraction: f64,
}

/// The two logs, which only grow.
pub(crate) struct Log {
    directory: PathBuf,
    metrics: Growing,
    /// Begun by this process's first record.
    events: Option<Growing>,
}

struct Growing(PathBuf, File);

impl Growing {
    fn open(path: PathBuf) -> Result<Self, Error> {
        let file =
            File::options().create(true).append(true).open(&path).map_err(Error::at(&path))?;
        Ok(Self(path, file))
    }

    fn append(&mut self, bytes: &[u8]) -> Result<(), Error> {
        self.1.write_all(bytes).map_err(Error::at(&self.0))
    }

    /// Returns its length.
    fn sync(&self) -> Result<u64, Error> {
        self.1.sync_data().and_then(|()| Ok(self.1.metadata()?.len())).map_err(Error::at(&self.0))
    }
}

impl Log {
    /// Opens the logs, with `metrics.jsonl` cut back to the `length` that it had at the checkpoint.
    pub(crate) fn open(directory: &Path, length: u64) -> Result<Self, Error> {
        let metrics = Growing::open(directory.join(METRICS))?;
        if metrics.1.metadata().map_err(Error::at(&metrics.0))?.len() > length {
            metrics.1.set_len(length).map_err(Error::at(&metrics.0))?;
        }
        Ok(Self { directory: directory.to_owned(), metrics, events: None })
    }

    /// A running TensorBoard stops at a file that is cut, so each process begins one of its own.
    /// Their names sort in that order, which is the order in which they are read.
    fn begin_events(&self, step: u64) -> Result<Growing, Error> {
        let later = (1..u32::MAX).map(|number| format!("{EVENTS}.{number:06}"));
        let mut paths =
            [EVENTS.to_owned()].into_iter().chain(later).map(|n| self.directory.join(n));
        let mut events = Growing::open(paths.find(|path| !path.exists()).unwrap_or_default())?;
        events.append(&tensorboard::preamble(step))?;
        Ok(events)
    }

    pub(crate) fn write(&mut self, record: &Record) -> Result<(), Error> {
        let line = serde_json::to_string(record).expect("a record is a plain struct") + "\n";
        let fields = serde_json::to_value(record).expect("a record is a plain struct");
        let fields =
            fields.as_object().into_iter().flatten().filter(|(name, _)| name.contains('/'));
        let scalars = fields.filter_map(|(name, value)| Some((name.as_str(), value.as_f64()?)));
        let events =
            self.events.take().map_or_else(|| self.begin_events(record.transitions), Ok)?;
        self.events.insert(events).append(&tensorboard::scalars(record.transitions, scalars))?;
        self.metrics.append(line.as_bytes())
    }

    /// Syncs the logs, and returns their lengths.
    pub(crate) fn sync(&self) -> Result<[u64; 2], Error> {
        Ok([self.metrics.sync()?, self.events.as_ref().map_or(Ok(0), Growing::sync)?])
    }
}
