//! Lays settings from files and flags over a preset.

use std::path::{Path, PathBuf};

use jssp_actor::GeneratorSpec;
use jssp_common::formats::{read_shop, shop_files};
use jssp_core::Objective;
use jssp_policy::Model;
use jssp_policy::internal::{HiddenFeatures, Spec, ViewHandle};
use serde::de::DeserializeOwned;

use super::limits;
use super::ppo::Normalise;
use super::presets::{DEFAULT_PRESET, PRESETS, preset};
use super::schema::{CONFIG, Config, LATER_SETTINGS};
use super::settings::Settings;
use crate::error::Error;

/// A trained model does not survive the large first steps that suit a fresh one.
const FINE_TUNING_RATE: f64 = 3e-4;
/// Every `config.toml` that jssp writes has these keys.
const KEYS_OF_EVERY_RUN: [&str; 3] = ["version", "preset", "seed"];

impl Config {
    /// The preset that `layers` name, or the default one, with each layer laid over it in turn.
    /// The error lists every problem.
    pub fn resolve(layers: &[Settings]) -> Result<Self, Error> {
        let mut merged = Settings::of(&starting_point(layers)?);
        let mut problems = Vec::new();
        for layer in layers {
            lay_over(&mut merged, layer, &mut problems);
        }
        let config = merged.to_config().map_err(Error::invalid)?;
        for problem in limits::problems(&config) {
            problems.push(with_source(problem, layers));
        }
        if problems.is_empty() { Ok(config) } else { Err(Error::invalid(problems.join("\n"))) }
    }

    /// The settings of the run in `directory`. Another program's `config.toml` makes it no run.
    pub fn of_run(directory: &Path) -> Result<Self, Error> {
        let settings = Settings::read(&directory.join(CONFIG))?;
        if let Some(key) = KEYS_OF_EVERY_RUN.iter().find(|key| !settings.has(key)) {
            return Err(Error::invalid(format!(
                "{}: it has no `{key}`, so jssp did not write it, and this is not a run",
                settings.source
            )));
        }
        Self::resolve(&[settings])
    }
}

/// Copies each valid setting of `layer` into `merged`, and adds a problem for each other one.
fn lay_over(merged: &mut Settings, layer: &Settings, problems: &mut Vec<String>) {
    let source = &layer.source;
    if layer.has_several_budgets() {
        problems.push(format!("{source}: give only one of `updates`, `transitions`, `time`"));
    }
    // Sizes or generators replace the `instances` of an earlier layer. A run's own file lists
    // sizes beside `instances`, and within one layer `instances` wins.
    if layer.has("sizes") || layer.has("families") {
        merged.values.remove("instances");
    }
    // The keys are tried one at a time, so that each error names its own key.
    for (key, value) in &layer.values {
        let mut trial = merged.clone();
        trial.overwrite(key, value);
        match trial.to_config() {
            Ok(_) => *merged = trial,
            Err(cause) => problems.push(format!("{source}: {key} = {value}: {cause}")),
        }
    }
}

/// Puts before a problem the source of the last layer that sets a key which the problem names.
fn with_source(problem: String, layers: &[Settings]) -> String {
    for layer in layers.iter().rev() {
        if layer.values.keys().any(|key| problem.contains(&format!("{key} = "))) {
            return format!("{}: {problem}", layer.source);
        }
    }
    problem
}

/// A setting whose value is text.
struct Text<'a> {
    source: &'a str,
    value: &'a str,
}

/// From the last layer that sets `key` to some text.
fn last_text<'a>(layers: &'a [Settings], key: &str) -> Option<Text<'a>> {
    layers.iter().rev().find_map(|layer| {
        let value = layer.values.get(key)?.as_str()?;
        Some(Text { source: &layer.source, value })
    })
}

/// From the last layer that sets `key`. An invalid value gives `None`, and is reported later.
fn last_valid<T: DeserializeOwned>(layers: &[Settings], key: &str) -> Option<T> {
    let value = layers.iter().rev().find_map(|layer| layer.values.get(key))?;
    value.clone().try_into().ok()
}

/// The preset, adjusted to the model that it is to fine-tune, or else to the shops.
fn starting_point(layers: &[Settings]) -> Result<Config, Error> {
    let mut config = chosen_preset(layers)?;
    let chosen_view = last_text(layers, "policy.view");
    if let Some(init) = last_text(layers, "init") {
        config.ppo.learning_rate = config.ppo.learning_rate.min(FINE_TUNING_RATE);
        // Without the file, a resumed run has `Settings::inherited`, and a fresh one fails to start.
        if let Ok(model) = Model::named(Path::new(init.value)) {
            let is_stored_run = layers.iter().any(|layer| sets_all_tables(layer, &config));
            config.policy = model.network().spec;
            // A run's own file lacks `policy.hide` if the run hides nothing, whatever `init` hides.
            if is_stored_run {
                config.policy.hide = HiddenFeatures::NONE;
            }
        }
    } else if config.policy.view == ViewHandle::FOCUS
        && chosen_view.is_none()
        && has_real_shops(layers)
    {
        config.policy = Spec::SHOP;
    }
    let view_name = chosen_view.map_or(config.policy.view.name(), |view| view.value);
    if view_name == ViewHandle::SHOP.name() {
        config.ppo.normalise = Normalise::Instance;
    }
    Ok(config)
}

/// The preset that the layers name last, unless it is unknown or could have no effect.
fn chosen_preset(layers: &[Settings]) -> Result<Config, Error> {
    let Text { source, value: name } =
        last_text(layers, "preset").unwrap_or(Text { source: "", value: DEFAULT_PRESET });
    let Some(config) = preset(name) else {
        let choices = PRESETS.join(", ");
        return Err(Error::invalid(format!(
            "{source}: unknown preset `{name}`; choose from {choices}"
        )));
    };
    for layer in layers {
        let names_another =
            layer.values.get("preset").is_some_and(|other| other.as_str() != Some(name));
        if names_another && sets_all_tables(layer, &config) {
            return Err(Error::invalid(format!(
                "{source}: the preset `{name}` would have no effect, as {} gives every setting of another",
                layer.source
            )));
        }
    }
    Ok(config)
}

/// Whether `layer` sets every key of `[policy]`, `[ppo]` and the other tables, as a run's own file
/// does. The later settings do not count, since the file of an old run lacks them.
fn sets_all_tables(layer: &Settings, config: &Config) -> bool {
    Settings::of(config).values.keys().all(|key| {
        let is_in_table = key.contains('.');
        let is_later = LATER_SETTINGS.iter().any(|(later, _)| key == later);
        !is_in_table || is_later || layer.has(key)
    })
}

/// Whether `layers` train on more than classic shops. What is wrong with them is reported later.
fn has_real_shops(layers: &[Settings]) -> bool {
    let objective = last_valid(layers, "objective").unwrap_or(Objective::Makespan);
    let generators: Vec<GeneratorSpec> = last_valid(layers, "families").unwrap_or_default();
    let directory: Option<PathBuf> = last_valid(layers, "instances");
    objective != Objective::Makespan
        || generators.iter().any(|generator| !generator.adds_nothing())
        || directory.is_some_and(|directory| holds_real_shop(&directory))
}

fn holds_real_shop(directory: &Path) -> bool {
    let files = shop_files(directory).unwrap_or_default();
    files.iter().any(|file| read_shop(file, None).is_ok_and(|shop| !shop.instance().is_classic()))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::config::budget::Budget;

    fn resolve(files: &[&str]) -> Result<Config, String> {
        let mut layers = Vec::new();
        for (index, text) in files.iter().enumerate() {
            layers.push(Settings::new(format!("file{index}"), text.parse().unwrap()));
        }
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
    fn hidden_features_are_stored_only_if_there_are_any() {
        let plain = resolve(&["preset = 'paper'"]).unwrap();
        assert!(!plain.to_toml().contains("hide"));
        assert_eq!(resolve(&["preset = 'paper'\npolicy.hide = []"]).unwrap(), plain);

        let ablated = resolve(&["preset = 'paper'\npolicy.hide = ['clb']"]).unwrap();
        assert_eq!(resolve(&[&ablated.to_toml()]).unwrap(), ablated);
        assert_eq!(ablated.conflicts(&plain), ["policy.hide was unset, and is now [\"clb\"]"]);
    }

    #[test]
    fn hidden_features_are_checked_against_the_final_view() {
        assert!(resolve(&["policy.hide = ['clb']", "policy.view = 'full'"]).is_ok());
        let message = resolve(&["policy.hide = ['clb']"]).unwrap_err();
        assert!(message.contains("file0: policy.hide = [\"clb\"]: the `focus` view"), "{message}");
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
