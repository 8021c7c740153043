//! A sweep file as it is written. `docs/reference/sweeps.md` is its reference.

use std::collections::HashSet;
use std::fmt::Display;
use std::hash::Hash;
use std::path::Path;

use serde::{Deserialize, Serialize};
use toml::{Table, Value};

use super::geometry::Geometry;
use super::test_settings::TestSettings;
use crate::error::Error;
use crate::store::with_dotted_keys;

const VERSION: u32 = 1;
const BUDGET_KEYS: [&str; 3] = ["updates", "transitions", "time"];

#[derive(Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct SweepFile {
    version: u32,
    pub seeds: Vec<u32>,
    /// The settings that all runs share, by dotted key.
    pub train: Table,
    pub geometry: Option<Geometry>,
    /// The lists of settings to cross, by dotted key.
    pub vary: Table,
    pub test: TestSettings,
}

impl Default for SweepFile {
    fn default() -> Self {
        Self {
            version: VERSION,
            seeds: vec![0, 1, 2],
            train: Table::new(),
            geometry: None,
            vary: Table::new(),
            test: TestSettings::default(),
        }
    }
}

impl SweepFile {
    /// `path` names the text in errors.
    pub fn parse(path: &Path, text: &str) -> Result<Self, Error> {
        // The version is checked first, so that a later version's file is refused for that reason
        // and not for one of its new keys.
        if let Some(version) = stated_version(text)
            && version != i64::from(VERSION)
        {
            let problem = format!("version = {version}: this build reads {VERSION}");
            return Err(Error::in_sweep_file(path, problem));
        }
        let mut file: Self =
            toml::from_str(text).map_err(|cause| Error::in_sweep_file(path, cause))?;
        file.train = with_dotted_keys(file.train);
        file.vary = with_dotted_keys(file.vary);
        Ok(file)
    }

    /// Refuses a table's unknown keys and wrong types by their names. [`Self::parse`] would also
    /// quote a line of the table's text, which the user never wrote.
    pub fn check_table(path: &Path, table: &Table) -> Result<(), Error> {
        match table.clone().try_into::<Self>() {
            Ok(_) => Ok(()),
            Err(cause) => Err(Error::in_sweep_file(path, cause.to_string().trim_end())),
        }
    }

    /// Everything that is wrong with the file, except the values of training settings, which the
    /// learner judges.
    pub fn problems(&self) -> Vec<String> {
        let mut problems = self.empty_lists();
        problems.extend(self.misplaced_keys("train", &self.train));
        problems.extend(self.misplaced_keys("vary", &self.vary));
        for (key, values) in &self.vary {
            problems.extend(self.problems_of_varying(key, values));
        }
        problems.extend(first_repeat("seeds", &self.seeds));
        problems.extend(first_repeat("test.sizes", &self.test.sizes));
        problems.extend(first_repeat("test.rules", &self.test.rules));
        let sets: Vec<_> =
            self.test.instances.iter().map(|set| set.display().to_string()).collect();
        problems.extend(first_repeat("test.instances", &sets));
        if let Some(geometry) = &self.geometry {
            match geometry.sizes() {
                Ok(sizes) => problems.extend(first_repeat("geometry", &sizes)),
                Err(problem) => problems.push(problem),
            }
        }
        problems
    }

    fn empty_lists(&self) -> Vec<String> {
        let mut problems = Vec::new();
        if self.seeds.is_empty() {
            problems.push("seeds = []: name at least one".to_owned());
        }
        if self.test.count == 0 {
            problems.push("test.count = 0: must be at least 1".to_owned());
        }
        if self.test.sizes.is_empty() && !self.test.taillard && self.test.instances.is_empty() {
            let problem =
                "test.sizes = []: name at least one, or set test.taillard or test.instances";
            problems.push(problem.to_owned());
        }
        problems
    }

    /// The keys of a section that another part of the file is responsible for.
    fn misplaced_keys(&self, section: &str, settings: &Table) -> Vec<String> {
        let mut problems = Vec::new();
        if settings.contains_key("seed") {
            problems.push(format!("{section}.seed: list them in `seeds`"));
        }
        for key in ["sizes", "instances"] {
            if self.geometry.is_some() && settings.contains_key(key) {
                problems.push(format!("{section}.{key}: [geometry] already says what to train on"));
            }
        }
        problems
    }

    fn problems_of_varying(&self, key: &str, values: &Value) -> Vec<String> {
        let mut problems = Vec::new();
        let trains_on_files =
            self.train.contains_key("instances") || self.vary.contains_key("instances");
        if trains_on_files && matches!(key, "sizes" | "families") {
            problems.push(format!("vary.{key}: `instances` already says what to train on"));
        }
        if BUDGET_KEYS.contains(&key) {
            problems.push(format!("vary.{key}: runs get equal budgets; set it in [train]"));
        }
        if self.train.contains_key(key) {
            problems.push(format!("vary.{key}: it is also set in [train]"));
        }
        if values.as_array().is_none_or(Vec::is_empty) {
            problems.push(format!("vary.{key} = {values}: write a list of at least one value"));
        }
        problems
    }
}

fn stated_version(text: &str) -> Option<i64> {
    let table: Table = text.parse().ok()?;
    table.get("version")?.as_integer()
}

/// A complaint about the first item that `key` lists twice.
fn first_repeat<T: Eq + Hash + Display>(key: &str, items: &[T]) -> Option<String> {
    let mut seen = HashSet::new();
    for item in items {
        if !seen.insert(item) {
            return Some(format!("{key}: {item} comes twice"));
        }
    }
    None
}
