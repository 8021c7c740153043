//! Some settings from one source, such as a file or the command's flags.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use jssp_common::formats::read_text;
use toml::{Table, Value};

use super::schema::Config;
use crate::error::Error;

/// Setting one of these keys unsets the others.
const BUDGET_KEYS: [&str; 3] = ["updates", "transitions", "time"];

/// Some settings by their dotted keys, such as `ppo.clip`, and where they came from.
#[derive(Clone, Debug, Default)]
pub struct Settings {
    pub(super) source: String,
    pub(super) values: BTreeMap<String, Value>,
}

impl Settings {
    /// `source` names the file or the flag in error messages.
    pub fn new(source: impl Into<String>, table: Table) -> Self {
        let mut settings = Self { source: source.into(), values: BTreeMap::new() };
        for (key, value) in table {
            settings.set(&key, value);
        }
        settings
    }

    /// Reads a TOML file.
    pub fn read(path: &Path) -> Result<Self, Error> {
        let text = read_text(path).map_err(Error::invalid)?;
        match text.parse::<Table>() {
            Ok(table) => Ok(Self::new(path.display().to_string(), table)),
            Err(cause) => Err(Error::invalid(format!("{}: {cause}", path.display()))),
        }
    }

    /// Sets one key, or if `value` is a table, each key within it.
    pub fn set(&mut self, key: &str, value: impl Into<Value>) {
        match value.into() {
            Value::Table(table) => {
                for (inner_key, value) in table {
                    self.set(&format!("{key}.{inner_key}"), value);
                }
            }
            value => {
                self.values.insert(key.to_owned(), value);
            }
        }
    }

    pub(crate) fn has(&self, key: &str) -> bool {
        self.values.contains_key(key)
    }

    /// Keeps only what a stored run took from its `init`, which is its `[policy]`. So a run that
    /// fine-tunes can resume after that model's file is gone.
    pub fn inherited(mut self) -> Self {
        let fine_tunes = self.has("init");
        self.values.retain(|key, _| fine_tunes && key.starts_with("policy."));
        self
    }

    /// Every setting of `config`.
    pub(super) fn of(config: &Config) -> Self {
        Self::new("", Table::try_from(config).expect("a configuration is a table"))
    }

    pub(super) fn has_several_budgets(&self) -> bool {
        BUDGET_KEYS.iter().filter(|key| self.has(key)).count() > 1
    }

    /// Sets one key, and if it is a budget, unsets the other budgets.
    pub(super) fn overwrite(&mut self, key: &str, value: &Value) {
        if BUDGET_KEYS.contains(&key) {
            self.values.retain(|other, _| !BUDGET_KEYS.contains(&other.as_str()));
        }
        self.values.insert(key.to_owned(), value.clone());
    }

    /// The configuration, if every key is there and of the right type. Ranges are not checked.
    pub(super) fn to_config(&self) -> Result<Config, String> {
        let mut root = Table::new();
        for (key, value) in &self.values {
            let Some((section, inner_key)) = key.split_once('.') else {
                root.insert(key.clone(), value.clone());
                continue;
            };
            let Value::Table(table) = root.entry(section).or_insert(Table::new().into()) else {
                return Err(format!("`{section}` is either a table or a value, not both"));
            };
            table.insert(inner_key.to_owned(), value.clone());
        }
        root.try_into().map_err(|cause: toml::de::Error| cause.message().to_owned())
    }
}

impl Config {
    /// A line for each setting that differs from the `stored` ones.
    pub fn conflicts(&self, stored: &Self) -> Vec<String> {
        let new = Settings::of(self).values;
        let old = Settings::of(stored).values;
        let show = |value: Option<&Value>| value.map_or("unset".to_owned(), Value::to_string);
        let keys: BTreeSet<&String> = new.keys().chain(old.keys()).collect();
        let mut lines = Vec::new();
        for key in keys {
            let before = old.get(key);
            let after = new.get(key);
            if before != after {
                lines.push(format!("{key} was {}, and is now {}", show(before), show(after)));
            }
        }
        lines
    }
}
