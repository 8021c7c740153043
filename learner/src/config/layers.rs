//! Lays settings from files and flags over a preset.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use jssp_common::Objective;
use jssp_common::formats::{read_shop, read_text, shop_files};
use jssp_policy::Model;
use jssp_policy::internal::{Spec, View};
use jssp_proto::Ingredient;
use toml::{Table, Value};

use super::presets::{PRESETS, preset};
use super::{Config, LATER_SETTINGS, limits};
use crate::ppo::Normalise;
use crate::{CONFIG, Error};

/// Setting one of these unsets the others.
const BUDGETS: [&str; 3] = ["updates", "transitions", "time"];
/// A trained model does not survive the large first steps that suit a fresh one.
const FINE_TUNING_RATE: f64 = 3e-4;

/// Some settings by their dotted keys, such as `ppo.clip`, and where they came from.
#[derive(Clone, Debug, Default)]
pub struct Settings {
    source: String,
    values: BTreeMap<String, Value>,
}

impl Settings {
    /// `source` names the file or the flag in error messages.
    pub fn new(source: impl Into<String>, table: Table) -> Self {
        let mut settings = Self { source: source.into(), values: BTreeMap::new() };
        table.into_iter().for_each(|(key, value)| settings.set(&key, value));
        settings
    }

    pub fn read(path: &Path) -> Result<Self, Error> {
        let invalid = |cause: String| Error::invalid(format!("{}: {cause}", path.display()));
        let text = read_text(path).map_err(|cause| Error::invalid(cause.to_string()))?;
        let table = text.parse().map_err(|cause: toml::de::Error| invalid(cause.to_string()))?;
        Ok(Self::new(path.display().to_string(), table))
    }

    pub fn set(&mut self, key: &str, value: impl Into<Value>) {
        match value.into() {
            Value::Table(table) => table
                .into_iter()
                .for_each(|(inner, value)| self.set(&format!("{key}.{inner}"), value)),
            value => _ = self.values.insert(key.to_owned(), value),
        }
    }

    pub(crate) fn has(&self, key: &str) -> bool {
        self.values.contains_key(key)
    }

    /// Of a fine-tuning run's settings, the `[policy]` that its `init` gave it. Of others, nothing.
    pub fn inherited(mut self) -> Self {
        let fine_tunes = self.values.contains_key("init");
        self.values.retain(|key, _| fine_tunes && key.starts_with("policy."));
        self
    }

    fn of(config: &Config) -> Self {
        Self::new("", Table::try_from(config).expect("a configuration is a table"))
    }

    fn overwrite(&mut self, key: &str, value: &Value) {
        if BUDGETS.contains(&key) {
            self.values.retain(|other, _| !BUDGETS.contains(&other.as_str()));
        }
        self.values.insert(key.to_owned(), value.clone());
    }

    fn parse(&self) -> Result<Config, String> {
        let mut root = Table::new();
        for (key, value) in &self.values {
            match key.split_once('.') {
                None => _ = root.insert(key.clone(), value.clone()),
                Some((section, key)) => match root.entry(section).or_insert(Table::new().into()) {
                    Value::Table(table) => _ = table.insert(key.to_owned(), value.clone()),
                    _ => return Err(format!("`{section}` is either a table or a value, not both")),
                },
            }
        }
        root.try_into().map_err(|cause: toml::de::Error| cause.message().to_owned())
    }
}

impl Config {
    /// The preset that `layers` name, or the default one, with each layer laid over it in turn.
    /// The error lists every problem.
    pub fn resolve(layers: &[Settings]) -> Result<Self, Error> {
        let mut merged = Settings::of(&starting_point(layers)?);
        let mut problems = Vec::new();
        for layer in layers {
            let Settings { source, values } = layer;
            if BUDGETS.iter().filter(|key| values.contains_key(**key)).count() > 1 {
                problems
                    .push(format!("{source}: give only one of `updates`, `transitions`, `time`"));
            }
            // A run's own file lists sizes beside `instances`, which then win.
            if values.contains_key("sizes") || values.contains_key("families") {
                merged.values.remove("instances");
            }
            // One key at a time, so that each error names its own key.
            for (key, value) in values {
                let mut trial = merged.clone();
                trial.overwrite(key, value);
                match trial.parse() {
                    Ok(_) => merged = trial,
                    Err(cause) => problems.push(format!("{source}: {key} = {value}: {cause}")),
                }
            }
        }
        let config = merged.parse().map_err(Error::invalid)?;
        for problem in limits::problems(&config) {
            let mentions = |key: &String| problem.contains(&format!("{key} = "));
            let culprit = layers.iter().rfind(|layer| layer.values.keys().any(mentions));
            problems.push(match culprit {
                Some(layer) => format!("{}: {problem}", layer.source),
                None => problem,
            });
        }
        if problems.is_empty() { Ok(config) } else { Err(Error::invalid(problems.join("\n"))) }
    }

    /// The settings of the run in `directory`. Somebody else's `config.toml` makes it no run.
    pub fn of_run(directory: &Path) -> Result<Self, Error> {
        let settings = Settings::read(&directory.join(CONFIG))?;
        match ["version", "preset", "seed"].iter().find(|&&key| !settings.values.contains_key(key))
        {
            Some(key) => Err(Error::invalid(format!(
                "{}: it has no `{key}`, so jssp did not write it, and this is not a run",
                settings.source
            ))),
            None => Self::resolve(&[settings]),
        }
    }

    /// A line for each setting that differs from the `stored` ones.
    pub fn conflicts(&self, stored: &Self) -> Vec<String> {
        let (ours, theirs) = (Settings::of(self).values, Settings::of(stored).values);
        let show = |value: Option<&Value>| value.map_or("unset".to_owned(), Value::to_string);
        let keys: std::collections::BTreeSet<_> = ours.keys().chain(theirs.keys()).collect();
        let differing = keys.into_iter().filter(|&key| ours.get(key) != theirs.get(key));
        let line = |key| {
            format!("{key} was {}, and is now {}", show(theirs.get(key)), show(ours.get(key)))
        };
        differing.map(line).collect()
    }

    /// The model that `init` names.
    pub(crate) fn initial_model(&self) -> Result<Option<Model>, Error> {
        self.init.as_deref().map(load_model).transpose()
    }
}

fn load_model(path: &Path) -> Result<Model, Error> {
    Model::named(path).map_err(|cause| Error::invalid(cause.to_string()))
}

/// The preset, adjusted to the model that it is to fine-tune, or else to the shops.
fn starting_point(layers: &[Settings]) -> Result<Config, Error> {
    let last =
        |key| layers.iter().rev().find_map(|l| Some((&l.source, l.values.get(key)?.as_str()?)));
    let (source, name) = last("preset").map_or(("", PRESETS[0]), |(source, name)| (source, name));
    let mut config = preset(name).ok_or_else(|| {
        Error::invalid(format!(
            "{source}: unknown preset `{name}`; choose from {}",
            PRESETS.join(", ")
        ))
    })?;
    let mut recipe = Settings::of(&config).values;
    recipe.retain(|key, _| LATER_SETTINGS.iter().all(|(later, _)| key != later));
    let leaves_nothing = |layer: &&Settings| {
        layer.values.get("preset").is_some_and(|other| other.as_str() != Some(name))
            && recipe.keys().all(|key| !key.contains('.') || layer.values.contains_key(key))
    };
    if let Some(Settings { source: file, .. }) = layers.iter().find(leaves_nothing) {
        return Err(Error::invalid(format!(
            "{source}: the preset `{name}` would have no effect, as {file} gives every setting of another"
        )));
    }
    if let Some((_, path)) = last("init") {
        config.ppo.learning_rate = config.ppo.learning_rate.min(FINE_TUNING_RATE);
        // Without the file, a resumed run has `Settings::inherited`, and a fresh one fails to start.
        if let Ok(model) = load_model(Path::new(path)) {
            config.policy = model.network().spec;
        }
    } else if config.policy.view == View::Focus
        && last("policy.view").is_none()
        && has_real_shops(layers)
    {
        config.policy = Spec::SHOP;
    }
    if last("policy.view").map_or(config.policy.view == View::Shop, |(_, view)| view == "shop") {
        config.ppo.normalise = Normalise::Instance;
    }
    Ok(config)
}

/// Whether `layers` train on more than classic shops. What is wrong with them is found later.
fn has_real_shops(layers: &[Settings]) -> bool {
    let last = |key| layers.iter().rev().find_map(|layer| layer.values.get(key).cloned());
    let objective = last("objective").and_then(|value| value.try_into().ok());
    let families: Option<Vec<Ingredient>> =
        last("families").and_then(|value| value.try_into().ok());
    let directory: Option<PathBuf> = last("instances").and_then(|value| value.try_into().ok());
    let files = directory.and_then(|directory| shop_files(&directory).ok()).unwrap_or_default();
    objective.is_some_and(|objective: Objective| objective != Objective::Makespan)
        || families.iter().flatten().any(|family| !family.is_bare())
        || files
            .iter()
            .flat_map(|file| read_shop(file, None))
            .any(|shop| !shop.instance().is_classic())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Budget;

    fn resolve(layers: &[&str]) -> Result<Config, String> {
        let layer =
            |(i, text): (usize, &&str)| Settings::new(format!("file{i}"), text.parse().unwrap());
        let layers: Vec<_> = layers.iter().enumerate().map(layer).collect();
        Config::resolve(&layers).map_err(|error| error.to_string())
    }

    #[test]
    fn every_preset_survives_its_own_file() {
        for name in PRESETS {
            let config = resolve(&[&format!("preset = '{name}'")]).unwrap();
            assert_eq!(resolve(&[&config.to_toml()]).unwrap(), config);
        }
    }

    #[test]
    fn later_layers_win_and_replace_the_budget() {
        let file = "preset = 'paper'\nupdates = 5\n[policy]\nlayers = 2\nwidth = 32";
        let config = resolve(&[file, "transitions = 9\npolicy.width = 16\nppo.gamma = 1"]).unwrap();
        assert_eq!((config.policy.layers, config.policy.width, config.ppo.episodes), (2, 16, 4));
        assert_eq!((config.budget(), config.ppo.gamma), (Budget::Transitions(9), 1.0));
        let conflicts = config.conflicts(&resolve(&[file]).unwrap());
        assert!(conflicts.contains(&"policy.width was 32, and is now 16".to_owned()));
        assert!(conflicts.contains(&"updates was 5, and is now unset".to_owned()));
    }

    #[test]
    fn later_sizes_or_families_replace_given_instances() {
        let file = resolve(&["instances = 'mine'"]).unwrap().to_toml();
        assert!(resolve(&[&file, "seed = 1"]).unwrap().instances.is_some());
        for later in ["sizes = ['4x4']", "families = ['flow']"] {
            assert_eq!(resolve(&[&file, later]).unwrap().instances, None);
        }
    }

    #[test]
    fn a_preset_cannot_rename_the_settings_of_another() {
        let message = resolve(&[&resolve(&[]).unwrap().to_toml(), "preset = 'paper'"]).unwrap_err();
        assert!(message.contains("`paper` would have no effect, as file0 gives"), "{message}");
        let config = resolve(&["preset = 'default'\nppo.clip = 0.3", "preset = 'paper'"]).unwrap();
        assert_eq!((config.policy.layers, config.ppo.clip), (3, 0.3));
    }

    #[test]
    fn all_problems_are_named_at_once() {
        let file =
            "sizes = ['9']\nppo = { clpi = 1, gamma = 7, entropy = nan }\npolicy.actions = 'all'";
        let message =
            resolve(&[file, "reward.shaping_weight = 0\nupdates = 0\nseed.x = 1"]).unwrap_err();
        for expected in [
            "file0: sizes = [\"9\"]: `9` is not a size",
            "file0: ppo.clpi = 1: unknown field `clpi`",
            "file0: ppo.gamma = 7: must be from 0 to 1",
            "file0: ppo.entropy = NaN",
            "cannot work with the `focus` view",
            "file1: reward.shaping_weight = 0",
            "file1: updates = 0",
            "file1: seed.x = 1",
        ] {
            assert!(message.contains(expected), "{expected} is not in:\n{message}");
        }
    }
}
