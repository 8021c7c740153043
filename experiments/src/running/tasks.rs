//! Does one task of a sweep, whose lock the caller holds.

use std::num::NonZeroU64;
use std::path::Path;
use std::sync::atomic::{AtomicUsize, Ordering};

use jssp_api::eval::Case;
use jssp_learner::{BEST_MODEL, Learner, Options, PolicySpec, SolverSpec, check_models};
use jssp_policy::Model;

use super::tracker::Tracker;
use super::workers::Workers;
use crate::error::Error;
use crate::event::{Event, OnEvent, Scoring};
use crate::options::SweepOptions;
use crate::planning::Plan;
use crate::store::{Directory, Manifest, RunRecord, Scored, Trained};

/// Scores are stored after this many instances, so a crash loses no more than those.
const INSTANCES_PER_BATCH: usize = 512;

/// What all tasks share.
pub struct Tasks<'a> {
    pub plan: &'a Plan,
    /// The plan's manifest, with the names that its runs have in `directory`.
    pub manifest: Manifest,
    pub directory: Directory,
    pub workers: Workers<'a>,
    pub options: &'a SweepOptions,
    pub on_event: OnEvent<'a>,
    pub tracker: Tracker,
}

impl Tasks<'_> {
    /// Searches for the references and scores the rules, on the instances that lack these.
    pub fn complete_baselines(&self) -> Result<(), Error> {
        let test = &self.manifest.test;
        if let Some(iterations) = NonZeroU64::new(test.reference_iterations) {
            let scored = Scored::Search { iterations: iterations.get() };
            let search = SolverSpec {
                iterations: Some(iterations),
                ..SolverSpec::greedy(PolicySpec::Default)
            };
            self.score(scored, || Ok(search))?;
        }
        for (tested, &rule) in test.rules.iter().zip(&self.plan.rules) {
            let policy = PolicySpec::Rule(rule, self.plan.rule_actions);
            self.score(tested.scored(), || Ok(SolverSpec::greedy(policy)))?;
        }
        Ok(())
    }

    /// Trains the run at `index` unless it is trained, and scores its model where it lacks a score.
    /// Returns whether it was trained before.
    pub fn complete_run(&self, index: usize) -> Result<bool, Error> {
        let run = &self.manifest.runs[index];
        let folder = self.directory.run_directory(run);
        let record = self.directory.record(&self.manifest, run)?;
        let (mut trained, was_trained) = match record {
            Some(RunRecord { trained: Some(trained), .. }) => (trained, true),
            _ => (self.train(index, &folder, record.is_some())?, false),
        };

        if trained.checksum(self.manifest.test.model, &folder)?.is_none() {
            // The folder may come from an earlier release, where runs were copied by hand.
            check_models(&self.plan.config(run)?, &folder)?;
            trained.add_checksums(&folder)?;
            let mut record = self.manifest.record(run);
            record.trained = Some(trained.clone());
            record.write(&folder)?;
        }

        let path = folder.join(self.manifest.test.model.file_name());
        let missing = || {
            let cause = "it is missing; put it back, or remove the run's folder to train it again";
            Error::unreadable(&path, cause)
        };
        let checksum = trained.checksum(self.manifest.test.model, &folder)?.ok_or_else(missing)?;
        self.score(Scored::Model(checksum), || {
            let bytes = std::fs::read(&path).map_err(|_| missing())?;
            let model =
                Model::from_bytes(&bytes).map_err(|cause| Error::unreadable(&path, cause))?;
            Ok(SolverSpec::greedy(PolicySpec::Model(model)))
        })?;
        Ok(was_trained)
    }

    /// Trains from the checkpoint in `folder` if there is one, and keeps the run's record there.
    fn train(&self, index: usize, folder: &Path, has_record: bool) -> Result<Trained, Error> {
        let run = &self.manifest.runs[index];
        let config = self.plan.config(run)?;
        // The learner checks a stored run's settings and instances, but cannot check its `init`.
        if !has_record && config.init.is_some() && folder.join(BEST_MODEL).exists() {
            let cause = "it has no run.json, so nothing shows which model it started from";
            return Err(Error::unreadable(folder, cause));
        }
        let &SweepOptions { device, checkpoint_every, .. } = self.options;
        let options =
            Options { directory: folder.to_owned(), resume: true, device, checkpoint_every };
        let learner = Learner::open(config.clone(), &options)?;
        if !has_record {
            self.manifest.record(run).write(folder)?;
        }

        let updates_done = learner.updates();
        (self.on_event)(Event::TrainingStarted {
            config: &config,
            directory: folder,
            updates_done,
        });
        let outcome = self.workers.train(learner, &self.options.cancelled, &mut |logged| {
            (self.on_event)(Event::Updated(logged));
            self.tracker.advance(index, logged.progress);
            // With a pool, the scheduler has a thread of its own and reports for all runs.
            if !self.workers.is_pool() {
                self.report_progress();
            }
        })?;
        Ok(Trained::new(outcome.updates, outcome.transitions, outcome.seconds))
    }

    /// Stores the values that `scored` lacks. Its solver is made only if it lacks any.
    fn score(
        &self,
        scored: Scored,
        make_solver: impl FnOnce() -> Result<SolverSpec, Error>,
    ) -> Result<(), Error> {
        let is_search = matches!(scored, Scored::Search { .. });
        let purpose = if is_search { Scoring::References } else { Scoring::Policy };
        let mut scores = self.directory.scores(scored)?;
        let mut lacking = Vec::new();
        for (instance, case) in self.manifest.test.instances.iter().zip(&self.plan.cases) {
            if !scores.has(instance) && (instance.is_searched || !is_search) {
                lacking.push((instance, case));
            }
        }
        if lacking.is_empty() {
            return Ok(());
        }

        let solver = make_solver()?;
        (self.on_event)(Event::ScoringStarted);
        let solved = AtomicUsize::new(0);
        let on_solved = |case: &Case| {
            let done = (1 + solved.fetch_add(1, Ordering::Relaxed)) as f64 / lacking.len() as f64;
            (self.on_event)(Event::Scored { purpose, instance: &case.name, done });
        };
        for batch in lacking.chunks(INSTANCES_PER_BATCH) {
            let cases: Vec<_> = batch.iter().map(|&(_, case)| case).collect();
            let values = self.workers.solve(&solver, &cases, &self.options.cancelled, &on_solved);
            // A search that is cut short gives another value, which must not be stored.
            self.options.fail_if_cancelled()?;
            for (&(instance, _), value) in batch.iter().zip(values?) {
                scores.insert(instance, value)?;
            }
            scores.write()?;
        }
        Ok(())
    }

    pub fn report_progress(&self) {
        let progress = self.tracker.progress(self.workers.actors());
        if let Workers::Pool(pool) = self.workers {
            pool.set_progress(progress.done);
        }
        (self.on_event)(Event::Progress(progress));
    }
}
