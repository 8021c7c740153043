//! The `[test]` section of a sweep file.

use std::path::PathBuf;

use jssp_api::eval::synthetic_sizes;
use jssp_common::{ActionSet, Constraint, Family, Objective, Rule, Size};
use serde::de::Error as _;
use serde::{Deserialize, Deserializer, Serialize};

use crate::store::ScoredModel;

/// The instances that every model is scored on, and the rules that it is compared with.
#[derive(Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct TestSettings {
    pub sizes: Vec<Size>,
    /// The number of generated instances of each size.
    pub count: u32,
    #[serde(rename = "family")]
    pub generator: TestGenerator,
    #[serde(rename = "with", deserialize_with = "constraints_or_all")]
    pub constraints: Vec<Constraint>,
    /// If it is not set, the objective of training is used.
    pub objective: Option<Objective>,
    /// Whether Taillard's instances are a second suite.
    pub taillard: bool,
    /// Files and directories of instances, each of which is a suite.
    pub instances: Vec<PathBuf>,
    /// A table of best known values, as `jssp eval --bounds` takes it.
    pub bounds: Option<PathBuf>,
    pub rules: Vec<Rule>,
    pub rule_actions: ActionSet,
    pub model: ScoredModel,
    /// The moves of the search that finds the reference of each instance that has no best known
    /// value. With 0 there is no search, and the reference is the lower bound.
    pub reference_iterations: u64,
}

/// A generator and the constraints that are written after it, as in `uniform+waits`.
#[derive(Clone, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub struct TestGenerator {
    pub family: Family,
    pub constraints: Vec<Constraint>,
}

impl TryFrom<String> for TestGenerator {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        let mut names = text.split('+');
        let family = names.next().unwrap_or_default().parse::<Family>();
        let family = family.map_err(|cause| cause.to_string())?;
        Ok(Self { family, constraints: parse_constraints(names)? })
    }
}

impl From<TestGenerator> for String {
    fn from(generator: TestGenerator) -> Self {
        let mut text = generator.family.to_string();
        for constraint in generator.constraints {
            text += &format!("+{constraint}");
        }
        text
    }
}

impl Default for TestSettings {
    fn default() -> Self {
        Self {
            sizes: synthetic_sizes(),
            count: 20,
            generator: TestGenerator { family: Family::Uniform, constraints: Vec::new() },
            constraints: Vec::new(),
            objective: None,
            taillard: false,
            instances: Vec::new(),
            bounds: None,
            rules: vec![Rule::Spt, Rule::Mwkr, Rule::Mor, Rule::FddMwkr],
            rule_actions: ActionSet::NonDelay,
            model: ScoredModel::Final,
            reference_iterations: 0,
        }
    }
}

fn constraints_or_all<'de, D: Deserializer<'de>>(list: D) -> Result<Vec<Constraint>, D::Error> {
    let names = Vec::<String>::deserialize(list)?;
    parse_constraints(names.iter().map(String::as_str)).map_err(D::Error::custom)
}

/// The name `all` stands for every constraint.
fn parse_constraints<'a>(names: impl Iterator<Item = &'a str>) -> Result<Vec<Constraint>, String> {
    let mut constraints = Vec::new();
    for name in names {
        if name == "all" {
            return Ok(Constraint::ALL.to_vec());
        }
        constraints.push(name.parse::<Constraint>().map_err(|cause| cause.to_string())?);
    }
    Ok(constraints)
}
