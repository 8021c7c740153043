//! The means and gaps of each policy on each group of cases. The fields' names are those of the CSV
//! and the JSON output.

use std::collections::{BTreeMap, BTreeSet};

use jssp_common::Objective;
use jssp_common::formats::Decimal;
use jssp_common::internal::gap;
use jssp_solver::Method;
use serde::Serialize;

use super::case::Case;
use super::scoring::Scores;

/// What gaps are measured from.
#[derive(Clone, Copy, PartialEq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum Reference {
    BestKnown,
    LowerBound,
    Mixed,
}

/// The cases that share a row of the table.
pub struct Group {
    /// A size, an instance's name, or `all`.
    label: String,
    /// Indices into the cases.
    members: Vec<usize>,
}

impl Group {
    pub fn of_all(cases: &[Case]) -> Self {
        Self { label: "all".to_owned(), members: (0..cases.len()).collect() }
    }

    /// A group for each case, in their order.
    pub fn per_instance(cases: &[Case]) -> Vec<Self> {
        let alone =
            |(index, case): (usize, &Case)| Self { label: case.name.clone(), members: vec![index] };
        cases.iter().enumerate().map(alone).collect()
    }

    /// A group for each size, by jobs and then by machines.
    pub fn per_size(cases: &[Case]) -> Vec<Self> {
        let mut members_by_size = BTreeMap::<_, Vec<usize>>::new();
        for (index, case) in cases.iter().enumerate() {
            members_by_size.entry(case.size()).or_default().push(index);
        }
        let mut groups = Vec::new();
        for ((jobs, machines), members) in members_by_size {
            groups.push(Self { label: format!("{jobs}x{machines}"), members });
        }
        groups
    }

    fn reference(&self, cases: &[Case]) -> Reference {
        let has_known = self.members.iter().any(|&index| cases[index].is_known);
        let has_unknown = self.members.iter().any(|&index| !cases[index].is_known);
        match (has_known, has_unknown) {
            (true, false) => Reference::BestKnown,
            (false, true) => Reference::LowerBound,
            _ => Reference::Mixed,
        }
    }
}

/// One policy on one group of cases.
#[derive(Clone, Serialize)]
pub struct GroupResult<'a> {
    pub policy: &'a str,
    pub group: String,
    pub instances: usize,
    pub mean: f64,
    /// The sample standard deviation of the values; 0 for one instance.
    pub deviation: f64,
    pub gap_percent: f64,
    pub reference: Reference,
    pub method: String,
    /// The name of the action set. If the cases had several, "and" joins their names.
    pub actions: String,
}

/// One policy on one case.
#[derive(Serialize)]
pub struct InstanceResult<'a> {
    policy: &'a str,
    instance: &'a str,
    jobs: usize,
    machines: usize,
    makespan: serde_json::Value,
    /// Of the objective.
    value: serde_json::Value,
    gap_percent: f64,
    reference: Reference,
    actions: &'static str,
}

/// One policy's score on each of the cases.
pub struct PolicyScores<'a> {
    pub policy: &'a str,
    pub cases: &'a [Case],
    pub scores: &'a Scores,
}

impl<'a> PolicyScores<'a> {
    pub fn on_group(&self, group: &Group, objective: Objective, method: Method) -> GroupResult<'a> {
        let mut values = Vec::new();
        let mut references = Vec::new();
        let mut gaps = Vec::new();
        let mut actions = BTreeSet::new();
        for &index in &group.members {
            let case = &self.cases[index];
            let (value, _makespan) = self.scores[index];
            actions.insert(self.scores.actions[index].name());
            values.push(case.shop.value_as_f64(value));
            references.push(case.reference);
            gaps.push(case.gap(value));
        }
        let count = values.len() as f64;
        let total: f64 = values.iter().sum();
        let mean = total / count;
        let squares: f64 = values.iter().map(|value| (value - mean).powi(2)).sum();
        let gap_percent = match objective {
            Objective::Makespan => gaps.iter().sum::<f64>() / count,
            // One instance's reference may well be 0, which gives no gap, so the totals are compared.
            _ => gap(total, references.iter().sum()),
        };
        GroupResult {
            policy: self.policy,
            group: group.label.clone(),
            instances: values.len(),
            mean,
            deviation: (squares / (count - 1.0).max(1.0)).sqrt(),
            gap_percent,
            reference: group.reference(self.cases),
            method: method.to_string(),
            actions: Vec::from_iter(actions).join(" and "),
        }
    }

    pub fn on_each_instance(&self) -> Vec<InstanceResult<'a>> {
        let mut results = Vec::new();
        for (index, case) in self.cases.iter().enumerate() {
            let (value, makespan) = self.scores[index];
            let (jobs, machines) = case.size();
            results.push(InstanceResult {
                policy: self.policy,
                instance: &case.name,
                jobs,
                machines,
                makespan: json_number(case.shop.time(makespan)),
                value: json_number(case.shop.value(value)),
                gap_percent: case.gap(value),
                reference: if case.is_known { Reference::BestKnown } else { Reference::LowerBound },
                actions: self.scores.actions[index].name(),
            });
        }
        results
    }
}

/// Going through the text keeps a whole number an integer in JSON.
fn json_number(number: Decimal) -> serde_json::Value {
    number.to_string().parse().unwrap_or_default()
}
