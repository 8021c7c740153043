//! The keys of `config.toml`.

use std::path::PathBuf;
use std::time::Duration;

use jssp_actor::{Curriculum, Extension, GeneratorSpec};
use jssp_core::{Objective, Size};
use jssp_policy::internal::{RewardSettings, Spec};
use serde::{Deserialize, Serialize};

use super::budget::Budget;
use super::ppo::Ppo;

/// The name of the file in which a run keeps its settings.
pub const CONFIG: &str = "config.toml";

/// The version of the run directory: of `config.toml`, `metrics.jsonl` and the file names.
pub(super) const VERSION: u32 = 1;

/// The settings that came after version 1, each with the value, in TOML, that a run had without it.
pub const LATER_SETTINGS: [(&str, &str); 4] = [
    ("objective", "\"makespan\""),
    ("ppo.deal", "\"decisions\""),
    ("ppo.decay_share", "1.0"),
    ("ppo.normalise", "\"batch\""),
];

/// A run's settings, all resolved and in range.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Config {
    pub(super) version: u32,
    /// Where the values that no file or flag gave came from.
    pub preset: String,
    pub seed: u64,
    // Exactly one of these three is the budget.
    pub(super) updates: Option<u64>,
    pub(super) transitions: Option<u64>,
    #[serde(default, with = "readable_duration", skip_serializing_if = "Option::is_none")]
    pub(super) time: Option<Duration>,
    /// The sizes of generated instances take turns.
    pub sizes: Vec<Size>,
    /// Each generated instance draws one of these; a generator named twice is drawn twice as often.
    pub families: Vec<GeneratorSpec>,
    /// A directory of instances to train on, in place of generated ones.
    pub instances: Option<PathBuf>,
    /// The objective of `instances`, and of the generators that name none.
    pub objective: Objective,
    /// A model file to start from, or the name of a built-in model.
    pub init: Option<PathBuf>,
    /// The batch of update `k` is played by the weights of `k - lag` updates.
    pub lag: u64,
    /// The factor on the first weights of the actor's last layer.
    pub actor_gain: f64,
    pub policy: Spec,
    pub reward: RewardSettings,
    pub ppo: Ppo,
    pub validation: Validation,
}

/// The `[validation]` table.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Validation {
    pub instances: usize,
    /// How many times, evenly through the budget, the model is scored after the start.
    pub rounds: u32,
}

impl Config {
    pub fn budget(&self) -> Budget {
        match (self.updates, self.transitions) {
            (Some(updates), _) => Budget::Updates(updates),
            (_, Some(transitions)) => Budget::Transitions(transitions),
            _ => Budget::Time(self.time.unwrap_or_default()),
        }
    }

    /// The registered views, rewards and generators that a run on `curriculum` uses.
    pub(crate) fn extensions(&self, curriculum: &Curriculum) -> Vec<Extension> {
        Extension::used_by(self.policy.view, self.reward.shaping, &curriculum.source)
    }

    /// The content of `config.toml`.
    pub fn to_toml(&self) -> String {
        toml::to_string(self).expect("a configuration that was read from TOML can be written")
    }
}

/// A duration as text such as `2m`.
mod readable_duration {
    use std::time::Duration;

    use serde::{Deserialize, Deserializer, Serializer};

    pub fn serialize<S: Serializer>(time: &Option<Duration>, to: S) -> Result<S::Ok, S::Error> {
        to.collect_str(&humantime::format_duration(time.unwrap_or_default()))
    }

    pub fn deserialize<'de, D: Deserializer<'de>>(from: D) -> Result<Option<Duration>, D::Error> {
        let time = humantime::parse_duration(&String::deserialize(from)?);
        time.map(Some).map_err(serde::de::Error::custom)
    }
}
