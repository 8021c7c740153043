//! All that a run needs to continue exactly. Random draws need nothing: they come from counters.

use std::collections::{BTreeMap, VecDeque};

use jssp_policy::Model;
use jssp_policy::internal::{Container, Format, Layout, Network, Spec};
use serde::{Deserialize, Serialize};

use crate::ppo::Moments;

const FORMAT: Format = Format { name: "checkpoint", version: 1 };

/// How far a run has come.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Counters {
    pub(crate) updates: u64,
    pub(crate) transitions: u64,
    /// Training time, over all the processes that have worked on the run.
    pub(crate) seconds: f64,
    /// The number of validation rounds that are behind it, the one at the start included.
    pub(crate) validations: u32,
    pub(crate) last_gap: f64,
    pub(crate) best_gap: f64,
    /// A checksum of the curriculum, which shows if the user's instances have changed.
    pub(crate) curriculum: u32,
    /// The lengths of the two logs, in bytes. Resuming cuts the first back to this.
    pub(crate) log_lengths: [u64; 2],
}

#[derive(Serialize, Deserialize)]
struct Header {
    counters: Counters,
    adam_steps: u64,
    versions: usize,
}

#[derive(Clone, Debug)]
pub(crate) struct Checkpoint {
    pub(crate) counters: Counters,
    /// The weights that play updates `updates..=updates + lag`. The last are the current ones.
    pub(crate) versions: VecDeque<Model>,
    pub(crate) best: Model,
    pub(crate) moments: Moments,
}

impl Checkpoint {
    pub(super) fn encode(&self) -> Vec<u8> {
        let mut tensors = BTreeMap::new();
        let mut put = |name: String, values: &[f32]| {
            tensors.insert(name, (vec![values.len()], values.to_vec()))
        };
        for (k, model) in self.versions.iter().enumerate() {
            put(format!("weights.{k}"), &model.network().parameters);
        }
        put("best".to_owned(), &self.best.network().parameters);
        put("adam.first".to_owned(), &self.moments.first);
        put("adam.second".to_owned(), &self.moments.second);
        let (counters, adam_steps, versions) =
            (self.counters, self.moments.steps, self.versions.len());
        Container { header: Header { counters, adam_steps, versions }, tensors }.encode(FORMAT)
    }

    pub(super) fn decode(bytes: &[u8], spec: Spec) -> Result<Self, String> {
        let mut file = Container::<Header>::decode(bytes, FORMAT)?;
        let (Header { counters, adam_steps: steps, versions }, shape) =
            (&file.header, [Layout::new(&spec).len]);
        let (counters, steps, versions) = (*counters, *steps, *versions);
        let (first, second) = (file.take("adam.first", &shape)?, file.take("adam.second", &shape)?);
        let mut model =
            |name: &str| Ok::<Model, String>(Network::new(spec, &file.take(name, &shape)?).into());
        let versions =
            (0..versions).map(|k| model(&format!("weights.{k}"))).collect::<Result<_, _>>()?;
        Ok(Self {
            counters,
            versions,
            best: model("best")?,
            moments: Moments { steps, first, second },
        })
    }
}
