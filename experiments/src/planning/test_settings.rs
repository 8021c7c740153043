//! The `[test]` section of a sweep file.

use jssp_api::eval::{Case, synthetic_sizes};
use jssp_common::{ActionSet, Constraint, Family, Objective, Rule, Size};
use serde::de::Error as _;
use serde::{Deserialize, Deserializer, Serialize};

/// The instances that every model is scored on, and the rules that it is compared with.
#[derive(Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct TestSettings {
    pub sizes: Vec<Size>,
    /// The number of generated instances of each size.
    pub count: u32,
    #[serde(rename = "family")]
    pub generator: Family,
    #[serde(rename = "with", deserialize_with = "constraints_or_all")]
    pub constraints: Vec<Constraint>,
    /// If it is not set, the objective of training is used.
    pub objective: Option<Objective>,
    /// Whether Taillard's instances are a second suite.
    pub taillard: bool,
    pub rules: Vec<Rule>,
    pub rule_actions: ActionSet,
    pub model: ScoredModel,
    /// The moves of the search that finds each generated instance's reference. With 0 there is no
    /// search, and the reference is the lower bound.
    pub reference_iterations: u64,
}

/// Which of a run's models is scored.
#[derive(Clone, Copy, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum ScoredModel {
    Final,
    /// The best by validation, which never sees the test instances.
    Best,
}

impl Default for TestSettings {
    fn default() -> Self {
        Self {
            sizes: synthetic_sizes(),
            count: 20,
            generator: Family::Uniform,
            constraints: Vec::new(),
            objective: None,
            taillard: false,
            rules: vec![Rule::Spt, Rule::Mwkr, Rule::Mor, Rule::FddMwkr],
            rule_actions: ActionSet::NonDelay,
            model: ScoredModel::Final,
            reference_iterations: 0,
        }
    }
}

fn constraints_or_all<'de, D: Deserializer<'de>>(list: D) -> Result<Vec<Constraint>, D::Error> {
    let names = Vec::<String>::deserialize(list)?;
    if names.iter().any(|name| name == "all") {
        return Ok(Constraint::ALL.to_vec());
    }
    names.iter().map(|name| name.parse().map_err(D::Error::custom)).collect()
}

impl TestSettings {
    /// The generated instances and then Taillard's, or why these settings give none.
    pub fn cases(&self) -> Result<Vec<Case>, String> {
        let objective = self.objective.unwrap_or(Objective::Makespan);
        if self.taillard && objective != Objective::Makespan {
            return Err("Taillard's instances are for the makespan".to_owned());
        }
        let mut cases = self.generated_cases(objective).map_err(|cause| cause.to_string())?;
        if self.taillard {
            cases.extend(Case::taillard());
        }
        Ok(cases)
    }

    fn generated_cases(&self, objective: Objective) -> Result<Vec<Case>, jssp_api::Error> {
        let mut constraints = self.constraints.clone();
        if objective.needs_due_dates() {
            constraints.push(Constraint::DueDates);
        }
        let count = u64::from(self.count);
        let cases = Case::synthetic_with(self.generator, &constraints, &self.sizes, count)?;
        let ignore_notes = |_| ();
        cases.into_iter().map(|case| case.with_objective(objective, &ignore_notes)).collect()
    }
}
