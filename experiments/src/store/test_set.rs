//! The test instances, with their references and what each policy scored on them.
//!
//! Every list of values is in the order of [`Tests::instances`]. The files of version 1 call
//! such a list `makespans`, whatever the objective is.

use std::path::Path;

use jssp_common::internal::{gap, scaled_gap};
use jssp_common::{Size, Value};
use serde::{Deserialize, Serialize};

use super::checksum::Checksum;
use crate::error::Error;

#[derive(Serialize, Deserialize)]
pub struct Tests {
    pub instances: Vec<TestInstance>,
    pub rules: Vec<RuleScores>,
}

#[derive(Clone, Serialize, Deserialize)]
pub struct TestInstance {
    pub name: String,
    /// `taillard`, the name of the generator that made it, or that of its file or directory.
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
    /// It covers the objective too. A directory of version 1 has none.
    pub checksum: Option<Checksum>,
    /// No schedule has a smaller value. A directory of version 1 has none.
    pub lower_bound: Option<Value>,
    /// Values are whole numbers. If the instance's file has decimals, this many make one of its units.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub values_per_unit: Option<f64>,
}

#[derive(Serialize, Deserialize)]
pub struct RuleScores {
    pub rule: String,
    pub actions: String,
    #[serde(rename = "makespans")]
    pub values: Vec<Value>,
}

/// How a run ended.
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
    /// Checks that `values`, from the file at `path`, has a possible value for each instance.
    pub(super) fn check_values(&self, values: &[Value], path: &Path) -> Result<(), Error> {
        if values.len() != self.instances.len() {
            return Err(Error::damaged(path, "it does not have one value for each instance"));
        }
        for (instance, &value) in self.instances.iter().zip(values) {
            instance.check_value(value, path)?;
        }
        Ok(())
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

    /// A value in the unit of the instance's file.
    pub fn in_own_unit(&self, value: Value) -> f64 {
        value as f64 / self.values_per_unit.unwrap_or(1.0)
    }

    /// Refuses a value that no schedule of this instance can have. `path` is the value's file.
    pub(super) fn check_value(&self, value: Value, path: &Path) -> Result<(), Error> {
        let is_measured_from_bound = !self.is_known && !self.is_searched;
        let bound = self.lower_bound.or(is_measured_from_bound.then_some(self.reference));
        let problem = match bound {
            Some(bound) if value < bound => {
                format!("is below the lower bound of {}", self.in_own_unit(bound))
            }
            _ if !self.can_be_reference(value) => "is impossible".to_owned(),
            _ => return Ok(()),
        };
        let value = self.in_own_unit(value);
        Err(Error::damaged(path, format!("the value {value} for {} {problem}", self.name)))
    }

    pub fn is_valid(&self) -> bool {
        self.suite.chars().all(Self::is_allowed_in_suite) && self.can_be_reference(self.reference)
    }

    /// A suite's name goes into the names of the figures' files.
    pub fn is_allowed_in_suite(character: char) -> bool {
        character.is_alphanumeric() || matches!(character, '-' | '_')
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
