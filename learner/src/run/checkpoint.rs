//! All that a run needs to continue exactly. Random draws need nothing: they come from counters.

use std::collections::{BTreeMap, VecDeque};

use jssp_actor::{Curriculum, Extension};
use jssp_policy::Model;
use jssp_policy::internal::{Container, Format, Layout, Network, Spec};
use serde::{Deserialize, Serialize};

use super::log::LogLengths;
use crate::config::Config;
use crate::curriculum;
use crate::ppo::Moments;

const FORMAT: Format = Format { name: "checkpoint", version: 1 };
const BEST: &str = "best";
const FIRST_MOMENTS: &str = "adam.first";
const SECOND_MOMENTS: &str = "adam.second";

/// The name of the tensor of one of [`Checkpoint::versions`].
fn version_name(index: usize) -> String {
    format!("weights.{index}")
}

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
    pub(crate) log_lengths: LogLengths,
}

#[derive(Serialize, Deserialize)]
struct Header {
    counters: Counters,
    adam_steps: u64,
    versions: usize,
    /// The file of a run that uses only what is built in does not have this field.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    extensions: Vec<Extension>,
}

#[derive(Clone, Debug)]
pub(crate) struct Checkpoint {
    pub(crate) counters: Counters,
    /// The weights that play updates `updates..=updates + lag`. The last are the current ones.
    pub(crate) versions: VecDeque<Model>,
    pub(crate) best: Model,
    pub(crate) moments: Moments,
    /// The registered views, rewards and generators that the run was trained with.
    pub(crate) extensions: Vec<Extension>,
}

impl Checkpoint {
    /// A run before its first update.
    pub(crate) fn at_start(model: Model, config: &Config, curriculum: &Curriculum) -> Self {
        Self {
            counters: Counters {
                curriculum: curriculum::checksum(curriculum),
                ..Counters::default()
            },
            versions: vec![model.clone(); config.lag as usize + 1].into(),
            moments: Moments::zeros(model.network().layout.len),
            best: model,
            extensions: config.extensions(curriculum),
        }
    }

    /// The current weights.
    pub(crate) fn model(&self) -> &Model {
        self.versions.back().expect("a run has `lag + 1` versions")
    }

    pub(super) fn encode(&self) -> Vec<u8> {
        let mut tensors = BTreeMap::new();
        let mut put = |name: &str, values: &[f32]| {
            let shape = vec![values.len()];
            tensors.insert(name.to_owned(), (shape, values.to_vec()));
        };
        for (index, model) in self.versions.iter().enumerate() {
            put(&version_name(index), &model.network().parameters);
        }
        put(BEST, &self.best.network().parameters);
        put(FIRST_MOMENTS, &self.moments.first);
        put(SECOND_MOMENTS, &self.moments.second);
        let header = Header {
            counters: self.counters,
            adam_steps: self.moments.steps,
            versions: self.versions.len(),
            extensions: self.extensions.clone(),
        };
        Container { header, tensors }.encode(FORMAT)
    }

    pub(super) fn decode(bytes: &[u8], spec: Spec) -> Result<Self, String> {
        let mut file = Container::<Header>::decode(bytes, FORMAT)?;
        let shape = [Layout::new(&spec).len];
        let moments = Moments {
            steps: file.header.adam_steps,
            first: file.take(FIRST_MOMENTS, &shape)?,
            second: file.take(SECOND_MOMENTS, &shape)?,
        };
        let mut versions = VecDeque::new();
        for index in 0..file.header.versions {
            let parameters = file.take(&version_name(index), &shape)?;
            versions.push_back(Network::new(spec, &parameters).into());
        }
        let best = Network::new(spec, &file.take(BEST, &shape)?).into();
        let Header { counters, extensions, .. } = file.header;
        Ok(Self { counters, versions, best, moments, extensions })
    }
}
