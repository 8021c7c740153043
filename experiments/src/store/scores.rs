//! `tests.json` and `outcomes/RUN.json`: the test instances, and what each policy scored on them.
//!
//! Every list of values is in the order of [`Tests::instances`]. The files call such a list
//! `makespans`, whatever the objective is.

use std::path::Path;

use jssp_common::internal::{gap, scaled_gap};
use jssp_common::{Size, Value};
use serde::{Deserialize, Serialize};

use super::files::read_json;
use crate::error::Error;

/// `tests.json`.
#[derive(Serialize, Deserialize)]
pub struct Tests {
    pub instances: Vec<TestInstance>,
    pub rules: Vec<RuleScores>,
}

#[derive(Serialize, Deserialize)]
pub struct TestInstance {
    pub name: String,
    /// `taillard`, or the name of the generator that made it.
    pub suite: String,
    pub size: Size,
    /// The value that gaps are measured from. It is the lower bound, unless a flag below is set.
    pub reference: Value,
    /// Whether `reference` is the best known makespan.
    pub is_known: bool,
    /// Whether `reference` is the value that a search found.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub is_searched: bool,
    /// What a gap is a share of, if the objective is not the makespan.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub scale: Option<Value>,
}

#[derive(Serialize, Deserialize)]
pub struct RuleScores {
    pub rule: String,
    pub actions: String,
    #[serde(rename = "makespans")]
    pub values: Vec<Value>,
}

/// `outcomes/RUN.json`: how a run ended.
#[derive(Serialize, Deserialize)]
#[serde(tag = "status", rename_all = "kebab-case")]
pub enum Outcome {
    Finished {
        updates: u64,
        transitions: u64,
        seconds: f64,
        #[serde(rename = "makespans")]
        values: Vec<Value>,
    },
    Failed {
        error: String,
    },
}

impl Tests {
    pub(super) fn read(path: &Path) -> Result<Self, Error> {
        let tests: Self = read_json(path)?;
        if !tests.instances.iter().all(TestInstance::is_valid) {
            return Err(Error::damaged(path, "an instance's suite or reference is not valid"));
        }
        if !tests.rules.iter().all(|rule| tests.are_covered_by(&rule.values)) {
            return Err(Error::damaged(path, "a rule lacks a makespan for some instance"));
        }
        Ok(tests)
    }

    /// Whether `values` has a usable value for each instance.
    pub(super) fn are_covered_by(&self, values: &[Value]) -> bool {
        let mut pairs = self.instances.iter().zip(values);
        values.len() == self.instances.len()
            && pairs.all(|(instance, &value)| instance.can_be_reference(value))
    }

    pub fn are_for_makespan(&self) -> bool {
        self.instances.iter().all(|instance| instance.scale.is_none())
    }
}

impl TestInstance {
    /// How far `value` lies above `reference`, in percent.
    pub fn gap(&self, value: Value, reference: Value) -> f64 {
        match self.scale {
            Some(scale) => scaled_gap(value as f64, reference as f64, scale as f64),
            None => gap(value as f64, reference as f64),
        }
    }

    fn is_valid(&self) -> bool {
        // A suite's name goes into the names of the figures' files.
        let has_plain_name = self.suite.chars().all(|c| c.is_ascii_alphanumeric() || c == '-');
        has_plain_name && self.can_be_reference(self.reference)
    }

    /// Whether gaps to `value` are finite. Any policy's value may become the best found.
    fn can_be_reference(&self, value: Value) -> bool {
        let divisor = self.scale.unwrap_or(value);
        value >= 0 && divisor > 0
    }
}

impl RuleScores {
    /// Such as `spt (non-delay)`.
    pub fn name(&self) -> String {
        format!("{} ({})", self.rule, self.actions)
    }
}
