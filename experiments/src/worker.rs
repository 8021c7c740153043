//! Takes each run of a sweep through locking, training, scoring and storing. Any number of
//! processes may do so in one directory, and each run is trained by only one of them.

use std::time::Duration;

use crate::error::Error;
use crate::event::{Event, OnEvent};
use crate::options::SweepOptions;
use crate::planning::{Plan, ScoredModel};
use crate::scoring::Scorer;
use crate::statistics::mean;
use crate::store::{Directory, Outcome, Run};
use crate::training::train;

/// How often to try again for the lock of a run that another process has.
const LOCK_RETRY_INTERVAL: Duration = Duration::from_millis(200);

pub struct Worker<'a> {
    pub plan: &'a Plan,
    pub directory: Directory,
    pub options: &'a SweepOptions,
    pub on_event: OnEvent<'a>,
}

impl Worker<'_> {
    /// Returns once each of the `runs` has ended, here or in another process, with the names of
    /// those that failed.
    pub fn complete_runs(&self, runs: &[Run]) -> Result<Vec<String>, Error> {
        self.directory.initialise(&self.plan.manifest, || self.scorer().tests())?;
        let mut failed = Vec::new();
        let mut pending: Vec<&Run> = runs.iter().collect();
        let mut is_first_pass = true;
        loop {
            let mut locked_elsewhere = Vec::new();
            for run in pending {
                self.options.fail_if_cancelled()?;
                let Some(_lock) = self.directory.try_lock(run)? else {
                    if is_first_pass {
                        (self.on_event)(Event::RunLocked { run: &run.name });
                    }
                    locked_elsewhere.push(run);
                    continue;
                };
                if let Outcome::Failed { error } = self.complete_run(run)? {
                    (self.on_event)(Event::RunFailed { run: &run.name, error: &error });
                    failed.push(run.name.clone());
                }
            }
            if locked_elsewhere.is_empty() {
                return Ok(failed);
            }
            pending = locked_elsewhere;
            is_first_pass = false;
            std::thread::sleep(LOCK_RETRY_INTERVAL);
        }
    }

    /// Does what is left of a run whose lock this process has, and stores its outcome. A run that
    /// fails is an outcome too. It is an error only if the sweep is cancelled or storing fails.
    fn complete_run(&self, run: &Run) -> Result<Outcome, Error> {
        match self.directory.outcome(run)? {
            Some(finished @ Outcome::Finished { .. }) => {
                (self.on_event)(Event::RunAlreadyFinished { run: &run.name });
                return Ok(finished);
            }
            Some(Outcome::Failed { .. }) => self.directory.remove_outcome(run)?,
            None => {}
        }
        let outcome = match self.train_and_score(run) {
            Ok(finished) => finished,
            Err(error) => {
                // Cancelling ends training with an error, but that run has not failed.
                self.options.fail_if_cancelled()?;
                Outcome::Failed { error: (self.options.word_failure)(&error) }
            }
        };
        self.directory.write_outcome(run, &outcome)?;
        Ok(outcome)
    }

    fn train_and_score(&self, run: &Run) -> Result<Outcome, Error> {
        let config = self.plan.config(run)?;
        let run_directory = self.directory.run_directory(run);
        let jssp_learner::Outcome { model, best, updates, transitions, seconds, .. } =
            train(&config, run_directory, self.options, self.on_event)?;
        self.options.fail_if_cancelled()?;

        let values = self.scorer().score_model(match self.plan.test.model {
            ScoredModel::Final => model,
            ScoredModel::Best => best,
        })?;
        let mut gaps = Vec::new();
        for (instance, &value) in self.directory.tests()?.instances.iter().zip(&values) {
            gaps.push(instance.gap(value, instance.reference));
        }
        (self.on_event)(Event::RunFinished { run: &run.name, seconds, mean_gap: mean(gaps) });
        Ok(Outcome::Finished { updates, transitions, seconds, values })
    }

    fn scorer(&self) -> Scorer<'_> {
        Scorer { settings: &self.plan.test, cases: &self.plan.cases, on_event: self.on_event }
    }
}
