//! A sweep file as it is written. `docs/reference/sweeps.md` is its reference.

use std::collections::BTreeMap;
use std::path::Path;

use anyhow::{Result, ensure};
use jssp_common::formats::read_text;
use jssp_common::{ActionSet, Constraint, Family, Objective, Rule, Size};
use serde::de::Error as _;
use serde::{Deserialize, Deserializer, Serialize};
use toml::{Table, Value};

use super::geometry::Geometry;
use crate::eval::{Case, synthetic_sizes};
use crate::process::bad_input;

const VERSION: u32 = 1;
/// The keys that came after the first release, each with the value that a sweep had without it.
pub const LATER_KEYS: [(&str, &str); 3] =
    [("test.model", "\"final\""), ("test.reference_iterations", "0"), ("test.with", "[]")];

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
    pub test: Test,
}

impl Default for SweepFile {
    fn default() -> Self {
        Self {
            version: VERSION,
            seeds: vec![0, 1, 2],
            train: Table::new(),
            geometry: None,
            vary: Table::new(),
            test: Test::default(),
        }
    }
}

/// What every model is scored on, and beside.
#[derive(Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Test {
    sizes: Vec<Size>,
    /// Instances of each size.
    count: u32,
    pub family: Family,
    /// Rules of a real shop.
    #[serde(deserialize_with = "rules_or_all")]
    with: Vec<Constraint>,
    /// Without one, that of training.
    pub objective: Option<Objective>,
    taillard: bool,
    pub rules: Vec<Rule>,
    pub rule_actions: ActionSet,
    pub model: Scored,
    /// Of the search for each generated instance's reference; with 0, that is its lower bound.
    pub reference_iterations: u64,
}

fn rules_or_all<'de, D: Deserializer<'de>>(list: D) -> Result<Vec<Constraint>, D::Error> {
    let names = Vec::<String>::deserialize(list)?;
    if names.iter().any(|name| name == "all") {
        return Ok(Constraint::ALL.to_vec());
    }
    names.iter().map(|name| name.parse().map_err(D::Error::custom)).collect()
}

/// Which of a run's models is scored.
#[derive(Clone, Copy, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Scored {
    Final,
    /// By validation, which never sees the test instances.
    Best,
}

impl Default for Test {
    fn default() -> Self {
        Self {
            sizes: synthetic_sizes(),
            count: 20,
            family: Family::Uniform,
            with: Vec::new(),
            objective: None,
            taillard: false,
            rules: vec![Rule::Spt, Rule::Mwkr, Rule::Mor, Rule::FddMwkr],
            rule_actions: ActionSet::NonDelay,
            model: Scored::Final,
            reference_iterations: 0,
        }
    }
}

impl Test {
    /// The generated instances, then Taillard's.
    pub fn cases(&self) -> Result<Vec<Case>> {
        let objective = self.objective.unwrap_or(Objective::Makespan);
        ensure!(
            !self.taillard || objective == Objective::Makespan,
            "Taillard's instances are for the makespan"
        );
        let dates = objective.needs_due_dates().then_some(Constraint::DueDates);
        let rules: Vec<_> = self.with.iter().copied().chain(dates).collect();
        let cases = Case::synthetic_with(self.family, &rules, &self.sizes, self.count.into())?;
        let aimed = cases.into_iter().map(|case| case.with_objective(objective, &|_| ()));
        let mut cases = aimed.collect::<Result<Vec<_>, _>>()?;
        cases.extend(if self.taillard { Case::taillard() } else { Vec::new() });
        Ok(cases)
    }
}

impl SweepFile {
    pub fn read(path: &Path) -> Result<Self> {
        let invalid = |cause: String| bad_input(format!("{}: {cause}", path.display()));
        let text = read_text(path)?;
        // A later version's new keys must not hide that it is one.
        let version = text.parse::<Table>().ok().and_then(|all| all.get("version")?.as_integer());
        if let Some(version) = version.filter(|&version| version != i64::from(VERSION)) {
            return Err(invalid(format!("version = {version}: this build reads {VERSION}")));
        }
        let file: Self = toml::from_str(&text).map_err(|cause| invalid(cause.to_string()))?;
        Ok(Self { train: dotted(file.train), vary: dotted(file.vary), ..file })
    }

    /// What is wrong with it, short of the training settings' own values.
    pub fn problems(&self) -> Vec<String> {
        let Self { seeds, train, vary, test, .. } = self;
        let mut problems = Vec::new();
        let mut forbid = |broken: bool, problem: &str| {
            problems.extend(broken.then(|| problem.to_owned()));
        };
        forbid(seeds.is_empty(), "seeds = []: name at least one");
        forbid(test.count == 0, "test.count = 0: must be at least 1");
        forbid(
            test.sizes.is_empty() && !test.taillard,
            "test.sizes = []: name at least one, or set test.taillard",
        );
        for (section, table) in [("train", train), ("vary", vary)] {
            forbid(table.contains_key("seed"), &format!("{section}.seed: list them in `seeds`"));
            for key in ["sizes", "instances"] {
                forbid(
                    self.geometry.is_some() && table.contains_key(key),
                    &format!("{section}.{key}: [geometry] already says what to train on"),
                );
            }
        }
        let has_instances = train.contains_key("instances") || vary.contains_key("instances");
        for (key, values) in vary {
            forbid(
                has_instances && ["sizes", "families"].contains(&key.as_str()),
                &format!("vary.{key}: `instances` already says what to train on"),
            );
            forbid(
                ["updates", "transitions", "time"].contains(&key.as_str()),
                &format!("vary.{key}: runs get equal budgets; set it in [train]"),
            );
            forbid(train.contains_key(key), &format!("vary.{key}: it is also set in [train]"));
            forbid(
                values.as_array().is_none_or(Vec::is_empty),
                &format!("vary.{key} = {values}: write a list of at least one value"),
            );
        }
        problems.extend(repeated("seeds", seeds));
        problems.extend(repeated("test.sizes", &test.sizes));
        problems.extend(repeated("test.rules", &test.rules));
        problems.extend(match self.geometry.as_ref().map(Geometry::sizes) {
            Some(Ok(sizes)) => repeated("geometry", &sizes),
            Some(Err(problem)) => Some(problem),
            None => None,
        });
        problems
    }

    /// Every value by its dotted key, defaults included: all that a directory is held to.
    pub fn values(&self) -> Result<BTreeMap<String, String>> {
        Ok(flat_values(Table::try_from(self)?))
    }
}

/// Each value as TOML writes it, by its dotted key.
pub fn flat_values(table: Table) -> BTreeMap<String, String> {
    dotted(table).into_iter().map(|(key, value)| (key, value.to_string())).collect()
}

fn dotted(table: Table) -> Table {
    let entries = table.into_iter().flat_map(|(key, value)| match value {
        Value::Table(inner) => dotted(inner)
            .into_iter()
            .map(|(rest, value)| (format!("{key}.{rest}"), value))
            .collect(),
        value => vec![(key, value)],
    });
    entries.collect()
}

/// A complaint about the first item that `key` lists twice.
fn repeated<T: Eq + std::hash::Hash + std::fmt::Display>(key: &str, items: &[T]) -> Option<String> {
    let mut seen = std::collections::HashSet::new();
    items.iter().find(|&item| !seen.insert(item)).map(|item| format!("{key}: {item} comes twice"))
}
