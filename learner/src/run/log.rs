//! `metrics.jsonl` and the TensorBoard events: a record for the start and one for each update.

use std::fs::File;
use std::io::Write;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::tensorboard;
use crate::error::Error;

/// The name of the file that has a line of JSON for each [`Record`].
pub const METRICS: &str = "metrics.jsonl";
const EVENTS: &str = "events.out.tfevents.jssp";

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

/// The lengths of the two logs in bytes. A checkpoint stores them as a pair.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(from = "[u64; 2]", into = "[u64; 2]")]
pub(crate) struct LogLengths {
    /// Resuming cuts `metrics.jsonl` back to this.
    pub(crate) metrics: u64,
    events: u64,
}

impl From<[u64; 2]> for LogLengths {
    fn from([metrics, events]: [u64; 2]) -> Self {
        Self { metrics, events }
    }
}

impl From<LogLengths> for [u64; 2] {
    fn from(lengths: LogLengths) -> Self {
        [lengths.metrics, lengths.events]
    }
}

/// A run's two logs.
pub(crate) struct Log {
    directory: PathBuf,
    metrics: LogFile,
    /// This process's first record creates it.
    events: Option<LogFile>,
}

impl Log {
    /// Opens the logs, with `metrics.jsonl` cut back to the length that it had at the checkpoint.
    pub(crate) fn open(directory: &Path, metrics_length: u64) -> Result<Self, Error> {
        let metrics = LogFile::open(directory.join(METRICS))?;
        metrics.truncate(metrics_length)?;
        Ok(Self { directory: directory.to_owned(), metrics, events: None })
    }

    pub(crate) fn write(&mut self, record: &Record) -> Result<(), Error> {
        let step = record.transitions;
        let events = match &mut self.events {
            Some(events) => events,
            None => self.events.insert(begin_events(&self.directory, step)?),
        };
        events.append(&tensorboard::scalars(step, charted_fields(record)))?;
        let line = serde_json::to_string(record).expect("a record is a plain struct") + "\n";
        self.metrics.append(line.as_bytes())
    }

    /// Syncs the logs to disk, and returns their lengths.
    pub(crate) fn sync(&self) -> Result<LogLengths, Error> {
        let metrics = self.metrics.sync()?;
        let events = match &self.events {
            Some(events) => events.sync()?,
            None => 0,
        };
        Ok(LogLengths { metrics, events })
    }
}

/// The fields that TensorBoard shows, which are those with a name like `group/name`.
fn charted_fields(record: &Record) -> Vec<(String, f64)> {
    let Ok(serde_json::Value::Object(fields)) = serde_json::to_value(record) else {
        unreachable!("a record is a plain struct");
    };
    let mut charted = Vec::new();
    for (name, value) in fields {
        if name.contains('/')
            && let Some(number) = value.as_f64()
        {
            charted.push((name, number));
        }
    }
    charted
}

/// A running TensorBoard stops at a file that is cut, so each process begins one of its own.
/// Their names sort by age, which is the order in which TensorBoard reads them.
fn begin_events(directory: &Path, step: u64) -> Result<LogFile, Error> {
    let mut path = directory.join(EVENTS);
    let mut number = 0;
    while path.exists() {
        number += 1;
        path = directory.join(format!("{EVENTS}.{number:06}"));
    }
    let mut events = LogFile::open(path)?;
    events.append(&tensorboard::preamble(step))?;
    Ok(events)
}

/// A file that is written at its end, with the path that its errors name.
struct LogFile {
    path: PathBuf,
    file: File,
}

impl LogFile {
    fn open(path: PathBuf) -> Result<Self, Error> {
        let file =
            File::options().create(true).append(true).open(&path).map_err(Error::at(&path))?;
        Ok(Self { path, file })
    }

    fn append(&mut self, bytes: &[u8]) -> Result<(), Error> {
        self.file.write_all(bytes).map_err(Error::at(&self.path))
    }

    fn length(&self) -> Result<u64, Error> {
        Ok(self.file.metadata().map_err(Error::at(&self.path))?.len())
    }

    /// Cuts off what lies beyond `length`.
    fn truncate(&self, length: u64) -> Result<(), Error> {
        if self.length()? > length {
            self.file.set_len(length).map_err(Error::at(&self.path))?;
        }
        Ok(())
    }

    /// Syncs the file to disk, and returns its length.
    fn sync(&self) -> Result<u64, Error> {
        self.file.sync_data().map_err(Error::at(&self.path))?;
        self.length()
    }
}
