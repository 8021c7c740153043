//! Every setting that decides a run's result. `docs/reference/settings.md` is its reference.
//!
//! `presets` holds the named starting points, `layers` lays files and flags over one, and
//! `limits` says what is out of range.

mod layers;
mod limits;
mod presets;

use std::path::PathBuf;
use std::time::Duration;

use jssp_common::{Objective, Size};
use jssp_policy::internal::{Reward, Spec};
use jssp_proto::Ingredient;
use serde::{Deserialize, Serialize};

pub use layers::Settings;
pub use presets::PRESETS;

use crate::ppo::Ppo;

/// The version of the run directory: of `config.toml`, `metrics.jsonl` and the file names.
const VERSION: u32 = 1;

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
    version: u32,
    /// Where the values that no file or flag gave came from.
    pub preset: String,
    pub seed: u64,
    // Exactly one of these three is the budget.
    updates: Option<u64>,
    transitions: Option<u64>,
    #[serde(default, with = "readable_duration", skip_serializing_if = "Option::is_none")]
    time: Option<Duration>,
    /// The sizes of generated instances take turns.
    pub sizes: Vec<Size>,
    /// Each generated instance draws one of these; a family named twice is drawn twice as often.
    pub families: Vec<Ingredient>,
    /// A directory of instances to train on, in place of generated ones.
    pub instances: Option<PathBuf>,
    /// Of `instances`, and of the families that name none.
    pub objective: Objective,
    /// A model file to start from, or the name of a built-in model.
    pub init: Option<PathBuf>,
    /// The batch of update `k` is played by the weights of `k - lag` updates.
    pub lag: u64,
    /// The factor on the first weights of the actor's last layer.
    pub actor_gain: f64,
    pub policy: Spec,
    pub reward: Reward,
    pub ppo: Ppo,
    pub validation: Validation,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Validation {
    pub instances: usize,
    /// How many times, evenly through the budget, the model is scored after the start.
    pub rounds: u32,
}

/// When a run ends.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Budget {
    Updates(u64),
    /// Decisions learnt from.
    Transitions(u64),
    /// The only budget under which a run does not repeat exactly.
    Time(Duration),
}

impl Budget {
    /// The share that is spent, from 0 to 1.
    pub(crate) fn spent(self, updates: u64, transitions: u64, seconds: f64) -> f64 {
        let share = match self {
            Self::Updates(budget) => updates as f64 / budget as f64,
            Self::Transitions(budget) => transitions as f64 / budget as f64,
            Self::Time(budget) => seconds / budget.as_secs_f64(),
        };
        share.min(1.0)
    }
}

impl std::fmt::Display for Budget {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match *self {
            Self::Updates(1) => f.write_str("1 update"),
            Self::Updates(updates) => write!(f, "{updates} updates"),
            Self::Transitions(transitions) => write!(f, "{transitions} transitions"),
            Self::Time(time) => humantime::format_duration(time).fmt(f),
        }
    }
}

impl Config {
    pub fn budget(&self) -> Budget {
        match (self.updates, self.transitions) {
            (Some(updates), _) => Budget::Updates(updates),
            (_, Some(transitions)) => Budget::Transitions(transitions),
            _ => Budget::Time(self.time.unwrap_or_default()),
        }
    }

    /// The content of `config.toml`.
    pub fn to_toml(&self) -> String {
        toml::to_string(self).expect("a configuration that was read from TOML can be written")
    }
}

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
