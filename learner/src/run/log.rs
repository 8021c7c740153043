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
    /// From the end of the last update until this one's episodes were in and replayed.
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
pub(crate) struct Log([(PathBuf, File); 2]);

impl Log {
    /// Opens the logs, cut back to the `lengths` that they had at the checkpoint.
    pub(crate) fn open(directory: &Path, lengths: [u64; 2]) -> Result<Self, Error> {
        let open = |name, length: u64| {
            let path = directory.join(name);
            let file = File::options().create(true).append(true).open(&path).and_then(|file| {
                if file.metadata()?.len() > length {
                    file.set_len(length)?;
                }
                Ok(file)
            });
            let file = file.map_err(Error::at(&path))?;
            Ok::<_, Error>((path, file))
        };
        let mut log = Self([open(METRICS, lengths[0])?, open(EVENTS, lengths[1])?]);
        if lengths[1] == 0 {
            log.append([Vec::new(), tensorboard::preamble()])?;
        }
        Ok(log)
    }

    fn append(&mut self, entries: [Vec<u8>; 2]) -> Result<(), Error> {
        let mut files = self.0.iter_mut().zip(entries);
        files.try_for_each(|((path, file), entry)| file.write_all(&entry).map_err(Error::at(path)))
    }

    pub(crate) fn write(&mut self, record: &Record) -> Result<(), Error> {
        let line = serde_json::to_string(record).expect("a record is a plain struct") + "\n";
        let fields = serde_json::to_value(record).expect("a record is a plain struct");
        let fields =
            fields.as_object().into_iter().flatten().filter(|(name, _)| name.contains('/'));
        let scalars = fields.filter_map(|(name, value)| Some((name.as_str(), value.as_f64()?)));
        self.append([line.into_bytes(), tensorboard::scalars(record.transitions, scalars)])
    }

    /// Syncs the logs, and returns their lengths.
    pub(crate) fn sync(&self) -> Result<[u64; 2], Error> {
        let [metrics, events] = self.0.each_ref().map(|(path, file)| {
            file.sync_data().and_then(|()| Ok(file.metadata()?.len())).map_err(Error::at(path))
        });
        Ok([metrics?, events?])
    }
}
