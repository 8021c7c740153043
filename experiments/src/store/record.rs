//! `runs/NAME/run.json`: what a run is known by, and which models it made. The record lies in the
//! run's own folder, so it stays true wherever the folder is copied.

use std::collections::BTreeMap;
use std::path::Path;

use jssp_actor::Extension;
use jssp_learner::{BEST_MODEL, CONFIG, LATER_SETTINGS, MODEL};
use serde::{Deserialize, Serialize};
use toml::{Table, Value};

use super::checksum::Checksum;
use super::files::{read_versioned, write_json};
use crate::error::Error;

const RECORD: &str = "run.json";
const VERSION: u32 = 1;

/// Values as TOML writes them, by dotted key.
pub type Values = BTreeMap<String, String>;

#[derive(Clone, Serialize, Deserialize)]
pub struct RunRecord {
    version: u32,
    pub seed: u32,
    /// Every training setting but the seed, resolved.
    pub settings: Values,
    /// The checksum of the files that `instances` and `init` name, if it has either setting.
    pub inputs: Option<u32>,
    /// The registered views, rewards and generators that it trains with.
    pub extensions: Vec<Extension>,
    /// There is none until the budget is spent.
    pub trained: Option<Trained>,
}

/// What a run spent, and the checksums of the models that it made.
#[derive(Clone, Serialize, Deserialize)]
pub struct Trained {
    pub updates: u64,
    pub transitions: u64,
    pub seconds: f64,
    /// A model has no checksum until it has been found, and checked against the run's checkpoint.
    final_model: Option<Checksum>,
    best_model: Option<Checksum>,
}

/// Which of a run's models is scored.
#[derive(Clone, Copy, Default, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum ScoredModel {
    #[default]
    Final,
    /// The best by validation, which never sees the test instances.
    Best,
}

impl RunRecord {
    /// The record of a run that is not trained yet.
    pub fn new(
        seed: u32,
        settings: Values,
        inputs: Option<u32>,
        extensions: Vec<Extension>,
    ) -> Self {
        Self { version: VERSION, seed, settings, inputs, extensions, trained: None }
    }

    pub fn read(folder: &Path) -> Result<Option<Self>, Error> {
        read_versioned(&folder.join(RECORD), VERSION)
    }

    /// What the `config.toml` of a folder says, which leaves out the inputs and the extensions.
    pub(super) fn from_config(folder: &Path) -> Option<Self> {
        let table = std::fs::read_to_string(folder.join(CONFIG)).ok()?.parse().ok()?;
        let mut settings = values_by_key(table);
        let seed = settings.remove("seed")?.parse().ok()?;
        Some(Self::new(seed, settings, None, Vec::new()))
    }

    pub fn write(&self, folder: &Path) -> Result<(), Error> {
        write_json(&folder.join(RECORD), serde_json::to_string_pretty(self))
    }

    /// Two records have the same identity if they describe the same training.
    ///
    /// A setting that came later is left out while it has the value that earlier runs had without
    /// it. Identities are never stored, so each release compares records by its own such list.
    pub fn identity(&self) -> Checksum {
        let mut text = format!("{}\n{:?}\n{:?}\n", self.seed, self.inputs, self.extensions);
        for (key, value) in &self.settings {
            if !LATER_SETTINGS.contains(&(key, value)) {
                text.extend([key, " = ", value, "\n"]);
            }
        }
        Checksum::of(text.as_bytes())
    }
}

impl Trained {
    /// What a run spent, before its models are looked at.
    pub fn new(updates: u64, transitions: u64, seconds: f64) -> Self {
        Self { updates, transitions, seconds, final_model: None, best_model: None }
    }

    /// Takes the checksums that it lacks from the models in the run's `folder`.
    pub fn add_checksums(&mut self, folder: &Path) -> Result<(), Error> {
        if self.final_model.is_none() {
            self.final_model = Checksum::of_file(&folder.join(MODEL))?;
        }
        if self.best_model.is_none() {
            self.best_model = Checksum::of_file(&folder.join(BEST_MODEL))?;
        }
        Ok(())
    }

    /// The checksum of a model of the run in `folder`, if it has one yet. The model's file may be
    /// gone, but it must not have been replaced.
    pub fn checksum(&self, model: ScoredModel, folder: &Path) -> Result<Option<&Checksum>, Error> {
        let recorded = match model {
            ScoredModel::Final => &self.final_model,
            ScoredModel::Best => &self.best_model,
        };
        let Some(recorded) = recorded else { return Ok(None) };
        let path = folder.join(model.file_name());
        if let Some(found) = Checksum::of_file(&path)?
            && found != *recorded
        {
            let cause = "it is not the model that this run trained; put that model back, or remove \
                         the run's folder to train it again";
            return Err(Error::unreadable(&path, cause));
        }
        Ok(Some(recorded))
    }
}

impl ScoredModel {
    pub fn file_name(self) -> &'static str {
        match self {
            Self::Final => MODEL,
            Self::Best => BEST_MODEL,
        }
    }
}

/// Each value as TOML writes it, by its dotted key.
pub fn values_by_key(table: Table) -> Values {
    with_dotted_keys(table).into_iter().map(|(key, value)| (key, value.to_string())).collect()
}

/// Flattens nested tables, so that `ppo = { clip = 0.2 }` becomes the one key `ppo.clip`.
pub fn with_dotted_keys(table: Table) -> Table {
    let mut flat = Table::new();
    for (key, value) in table {
        if let Value::Table(inner) = value {
            for (inner_key, inner_value) in with_dotted_keys(inner) {
                flat.insert(format!("{key}.{inner_key}"), inner_value);
            }
        } else {
            flat.insert(key, value);
        }
    }
    flat
}

#[cfg(test)]
mod tests {
    use super::*;

    fn record(settings: &str) -> RunRecord {
        RunRecord::new(0, values_by_key(settings.parse().unwrap()), None, Vec::new())
    }

    #[test]
    fn a_later_setting_changes_an_identity_only_if_it_is_not_neutral() {
        let released = record("lag = 0").identity();
        assert_eq!(record("lag = 0\nppo.decay_share = 1.0").identity(), released);
        assert_ne!(record("lag = 0\nppo.decay_share = 0.5").identity(), released);
    }

    #[test]
    fn the_seed_the_inputs_and_an_extensions_version_are_part_of_an_identity() {
        let with = |seed, inputs, version| {
            let view = Extension { kind: "view".into(), name: "mine".into(), version };
            RunRecord::new(seed, Values::new(), inputs, vec![view]).identity()
        };
        for other in [with(1, None, 1), with(0, Some(7), 1), with(0, None, 2)] {
            assert_ne!(other, with(0, None, 1));
        }
    }
}
