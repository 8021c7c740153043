//! A directory's results at one moment. Reading them writes nothing, whatever the version is.

use super::directory::Directory;
use super::manifest::{Manifest, Run, TestPlan};
use super::record::RunRecord;
use super::scores::Scored;
use super::test_set::{Outcome, RuleScores, Tests};
use super::version_1;
use crate::error::Error;

pub struct Snapshot {
    pub manifest: Manifest,
    pub tests: Tests,
    /// One for each of the manifest's runs. A run has none until it has finished or failed.
    pub outcomes: Vec<Option<Outcome>>,
}

impl Snapshot {
    pub fn read(directory: &Directory) -> Result<Self, Error> {
        let manifest = directory.manifest()?;
        let mut outcomes = Vec::new();
        if manifest.version == version_1::VERSION {
            let tests = version_1::tests(directory)?;
            for run in &manifest.runs {
                outcomes.push(version_1::checked_outcome(directory, run, &tests)?);
            }
            return Ok(Self { manifest, tests, outcomes });
        }

        let tests = reference_tests(directory, &manifest.test)?;
        for run in &manifest.runs {
            // No model can be compared before the references and the rules' values are there.
            let finished = match tests {
                Some(_) => finished_run(directory, &manifest, run),
                None => Ok(None),
            };
            outcomes.push(match (finished, directory.failure(run)?) {
                (Ok(Some(finished)), _) => Some(finished),
                (_, Some(error)) => Some(Outcome::Failed { error }),
                (unfinished, None) => unfinished?,
            });
        }
        let tests = tests.unwrap_or_else(|| Tests {
            instances: manifest.test.instances.clone(),
            rules: Vec::new(),
        });
        Ok(Self { manifest, tests, outcomes })
    }
}

/// The test instances with their references and the rules' values, once all of those are stored.
pub fn reference_tests(directory: &Directory, plan: &TestPlan) -> Result<Option<Tests>, Error> {
    let mut instances = plan.instances.clone();
    let search = directory.scores(Scored::Search { iterations: plan.reference_iterations })?;
    let Some(values) = search.values(instances.iter().filter(|one| one.is_searched))? else {
        return Ok(None);
    };
    for (instance, value) in instances.iter_mut().filter(|one| one.is_searched).zip(values) {
        instance.reference = value;
    }

    let mut rules = Vec::new();
    for tested in &plan.rules {
        let Some(values) = directory.scores(tested.scored())?.values(&instances)? else {
            return Ok(None);
        };
        rules.push(RuleScores {
            rule: tested.rule.clone(),
            actions: tested.actions.clone(),
            values,
        });
    }
    Ok(Some(Tests { instances, rules }))
}

/// The outcome of a run that is trained, and scored on every one of the manifest's instances.
pub fn finished_run(
    directory: &Directory,
    manifest: &Manifest,
    run: &Run,
) -> Result<Option<Outcome>, Error> {
    let Some(RunRecord { trained: Some(trained), .. }) = directory.record(manifest, run)? else {
        return Ok(None);
    };
    let Some(model) = trained.checksum(manifest.test.model, &directory.run_directory(run))? else {
        return Ok(None);
    };
    let values = directory.scores(Scored::Model(model))?.values(&manifest.test.instances)?;
    Ok(values.map(|values| Outcome::Finished {
        updates: trained.updates,
        transitions: trained.transitions,
        seconds: trained.seconds,
        values,
    }))
}
