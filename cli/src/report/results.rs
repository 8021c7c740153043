//! A sweep directory as it stands at one moment.

use anyhow::Result;
use jssp_common::Time;

use crate::sweep::directory::{Directory, Manifest, Outcome, Run, Tests};

pub struct Results {
    pub manifest: Manifest,
    pub tests: Tests,
    /// One for each of the manifest's runs.
    outcomes: Vec<Option<Outcome>>,
    /// For each instance, the shortest makespan of any finished model or any rule.
    pub best_found: Vec<Time>,
}

impl Results {
    pub fn read(directory: &Directory) -> Result<Self> {
        let (manifest, tests) = (directory.manifest()?, directory.tests()?);
        let outcomes = manifest.runs.iter().map(|run| directory.checked_outcome(run, &tests));
        let outcomes = outcomes.collect::<Result<_>>()?;
        let mut results = Self { manifest, tests, outcomes, best_found: Vec::new() };
        let rules = results.tests.rules.iter().map(|rule| &rule.makespans[..]);
        let all: Vec<_> = results.finished().map(|(_, makespans)| makespans).chain(rules).collect();
        let shortest = |instance: usize| all.iter().map(|makespans| makespans[instance]).min();
        results.best_found = (0..results.tests.instances.len()).filter_map(shortest).collect();
        Ok(results)
    }

    /// The finished runs in index order, each with its model's makespans.
    pub fn finished(&self) -> impl Iterator<Item = (&Run, &[Time])> {
        self.manifest.runs.iter().zip(&self.outcomes).filter_map(|(run, outcome)| match outcome {
            Some(Outcome::Finished { makespans, .. }) => Some((run, &makespans[..])),
            _ => None,
        })
    }

    pub fn summary(&self) -> String {
        let Manifest { runs, budget, .. } = &self.manifest;
        let scaled = match self.tests.instances.iter().any(|one| one.scale.is_some()) {
            true => {
                " The objective is not the makespan, so a gap is a share of the best-suited rule's value."
            }
            false => "",
        };
        format!(
            "Runs finished: {} of {}, with {budget} each. Test instances: {}, one greedy pass each.{scaled}",
            self.finished().count(),
            runs.len(),
            self.tests.instances.len()
        )
    }

    /// A header, and a row for each run with what it spent.
    pub fn spending(&self) -> Vec<Vec<String>> {
        let row = |(run, outcome): (&Run, &Option<Outcome>)| {
            let [status, updates, transitions] = match outcome {
                Some(Outcome::Finished { updates, transitions, .. }) => {
                    ["finished".to_owned(), updates.to_string(), transitions.to_string()]
                }
                Some(Outcome::Failed { .. }) => ["failed", "", ""].map(str::to_owned),
                None => ["not finished", "", ""].map(str::to_owned),
            };
            vec![run.name.clone(), status, updates, transitions]
        };
        let header = ["run", "status", "updates", "transitions"].map(str::to_owned).to_vec();
        [header].into_iter().chain(self.manifest.runs.iter().zip(&self.outcomes).map(row)).collect()
    }

    /// What makes the sweep partial; nothing if it is complete.
    pub fn shortfall(&self) -> Vec<String> {
        let (mut unfinished, mut failures) = (Vec::new(), Vec::new());
        for (index, (run, outcome)) in self.manifest.runs.iter().zip(&self.outcomes).enumerate() {
            match outcome {
                None => unfinished.push(index.to_string()),
                Some(Outcome::Failed { error }) => {
                    failures.push(format!("Failed: {}: {error}", run.name));
                }
                Some(Outcome::Finished { .. }) => {}
            }
        }
        let is_partial = !(unfinished.is_empty() && failures.is_empty());
        let warning =
            is_partial.then(|| "PARTIAL: only the finished runs are compared.".to_owned());
        let unfinished = (!unfinished.is_empty())
            .then(|| format!("Not finished, by index: {}", unfinished.join(", ")));
        warning.into_iter().chain(unfinished).chain(failures).collect()
    }
}
