//! A sweep's directory as it stands at one moment.

use jssp_common::Value;

use crate::error::Error;
use crate::store::{Directory, Manifest, Outcome, Run, Snapshot, Tests};

pub struct Results {
    pub manifest: Manifest,
    pub tests: Tests,
    /// One for each of the manifest's runs.
    outcomes: Vec<Option<Outcome>>,
    /// For each instance, the least value of any finished model or any rule. It is empty if there
    /// is neither.
    pub best_found: Vec<Value>,
}

impl Results {
    pub fn read(directory: &Directory) -> Result<Self, Error> {
        let Snapshot { manifest, tests, outcomes } = Snapshot::read(directory)?;
        let mut results = Self { manifest, tests, outcomes, best_found: Vec::new() };
        results.best_found = results.least_values();
        Ok(results)
    }

    fn least_values(&self) -> Vec<Value> {
        let mut policies: Vec<&[Value]> = self.finished().map(|(_, values)| values).collect();
        policies.extend(self.tests.rules.iter().map(|rule| rule.values.as_slice()));
        let least_on = |instance: usize| policies.iter().map(|values| values[instance]).min();
        (0..self.tests.instances.len()).filter_map(least_on).collect()
    }

    pub fn runs(&self) -> impl Iterator<Item = (&Run, &Option<Outcome>)> {
        self.manifest.runs.iter().zip(&self.outcomes)
    }

    /// The finished runs in index order, each with its model's value for each instance.
    pub fn finished(&self) -> impl Iterator<Item = (&Run, &[Value])> {
        self.runs().filter_map(|(run, outcome)| match outcome {
            Some(Outcome::Finished { values, .. }) => Some((run, values.as_slice())),
            _ => None,
        })
    }

    /// Whether some run has failed or has not ended.
    pub fn is_partial(&self) -> bool {
        self.finished().count() < self.manifest.runs.len()
    }

    pub fn summary(&self) -> String {
        let mut summary = format!(
            "Runs finished: {} of {}, with {} each. Test instances: {}, one greedy pass each.",
            self.finished().count(),
            self.manifest.runs.len(),
            self.manifest.budget,
            self.tests.instances.len()
        );
        if !self.tests.are_for_makespan() {
            summary += " The objective is not the makespan, so a gap is a share of the \
                        best-suited rule's value.";
        }
        summary
    }

    /// A header, and a row for each run with its status and the budget that it used.
    pub fn run_table(&self) -> Vec<Vec<String>> {
        let row = |cells: [&str; 4]| cells.map(str::to_owned).to_vec();
        let mut table = vec![row(["run", "status", "updates", "transitions"])];
        for (run, outcome) in self.runs() {
            table.push(match outcome {
                Some(Outcome::Finished { updates, transitions, .. }) => {
                    row([&run.name, "finished", &updates.to_string(), &transitions.to_string()])
                }
                Some(Outcome::Failed { .. }) => row([&run.name, "failed", "", ""]),
                None => row([&run.name, "not finished", "", ""]),
            });
        }
        table
    }

    /// Lines that say which runs a partial sweep lacks. A complete sweep has none.
    pub fn warnings(&self) -> Vec<String> {
        if !self.is_partial() {
            return Vec::new();
        }
        let mut unfinished = Vec::new();
        let mut failures = Vec::new();
        for (index, (run, outcome)) in self.runs().enumerate() {
            match outcome {
                None => unfinished.push(index.to_string()),
                Some(Outcome::Failed { error }) => {
                    failures.push(format!("Failed: {}: {error}", run.name));
                }
                Some(Outcome::Finished { .. }) => {}
            }
        }
        let mut warnings = vec!["PARTIAL: only the finished runs are compared.".to_owned()];
        if !unfinished.is_empty() {
            warnings.push(format!("Not finished, by index: {}", unfinished.join(", ")));
        }
        warnings.extend(failures);
        warnings
    }
}
