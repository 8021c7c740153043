//! Trains and scores a sweep's runs, one after another, beside any other processes that do.

use std::num::NonZeroU64;
use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use anyhow::{Result, ensure};
use jssp_common::{Rule, Size, Time};
use jssp_learner::{Device, Learner, Options};
use jssp_solver::{Method, Policy, Solver};

use super::directory::{Directory, Outcome, RuleResult, Run, TestInstance, Tests};
use super::file::Scored;
use super::plan::Plan;
use crate::eval::{self, Case};
use crate::{terminal, train};

/// How often to ask again for a run that another process holds.
const RETRY: Duration = Duration::from_millis(200);

pub struct Worker<'a> {
    pub plan: &'a Plan,
    pub cases: &'a [Case],
    pub directory: &'a Directory,
    pub cancelled: Arc<AtomicBool>,
    pub checkpoint_every: Duration,
}

impl Worker<'_> {
    /// Returns, with the names of the runs that failed, once each run has ended here or elsewhere.
    pub fn work_through(&self, indices: Range<usize>) -> Result<Vec<String>> {
        self.directory.establish(&self.plan.manifest, || self.tests())?;
        let mut pending: Vec<_> = self.plan.manifest.runs[indices].iter().collect();
        let (mut failed, mut is_first_pass) = (Vec::new(), true);
        while !pending.is_empty() {
            for run in std::mem::take(&mut pending) {
                self.heed_stop()?;
                let Some(_claim) = self.directory.claim(run)? else {
                    if is_first_pass {
                        terminal::note(format!("{}: another process is on it", run.name));
                    }
                    pending.push(run);
                    continue;
                };
                if let Outcome::Failed { error } = self.see_through(run)? {
                    terminal::note(format!("{}: failed: {error}", run.name));
                    failed.push(run.name.clone());
                }
            }
            is_first_pass = false;
            if !pending.is_empty() {
                std::thread::sleep(RETRY);
            }
        }
        Ok(failed)
    }

    fn heed_stop(&self) -> Result<()> {
        ensure!(
            !self.cancelled.load(Ordering::Relaxed),
            "stopped; the same command continues the sweep"
        );
        Ok(())
    }

    /// Brings a claimed run to its end. Only a signal or a failure to store that end is an error.
    fn see_through(&self, run: &Run) -> Result<Outcome> {
        match self.directory.outcome(run)? {
            Some(finished @ Outcome::Finished { .. }) => {
                terminal::note(format!("{}: finished already", run.name));
                return Ok(finished);
            }
            Some(Outcome::Failed { .. }) => self.directory.forget(run)?,
            None => {}
        }
        let outcome = self.train_and_score(run).or_else(|error| {
            self.heed_stop().map(|()| Outcome::Failed { error: format!("{error:#}") })
        })?;
        self.directory.record(run, &outcome)?;
        Ok(outcome)
    }

    fn train_and_score(&self, run: &Run) -> Result<Outcome> {
        let options = Options {
            directory: self.directory.run_directory(run),
            resume: true,
            device: Device::Cpu,
            checkpoint_every: self.checkpoint_every,
        };
        let config = self.plan.config(run)?;
        let learner = Learner::open(config.clone(), &options)?;
        train::announce(&config, &options, &learner);
        let jssp_learner::Outcome { model, best, updates, transitions, seconds, .. } =
            learner.train_locally(None, &self.cancelled, &mut train::progress())?;
        self.heed_stop()?;
        let model = match self.plan.test.model {
            Scored::Final => model,
            Scored::Best => best,
        };
        let makespans = eval::values(&Solver::new(model), self.cases)?;
        let instances = self.directory.tests()?.instances;
        let gaps =
            instances.iter().zip(&makespans).map(|(one, &value)| one.gap(value, one.reference));
        let gap = gaps.sum::<f64>() / instances.len() as f64;
        terminal::note(format!("{}: trained in {seconds:.1} s, mean test gap {gap:.2}%", run.name));
        Ok(Outcome::Finished { updates, transitions, seconds, makespans })
    }

    /// What a search makes of the generated instances, which come first, if the sweep asks for one.
    fn search(&self) -> Result<Vec<Time>> {
        let Some(iterations) = NonZeroU64::new(self.plan.test.reference_iterations) else {
            return Ok(Vec::new());
        };
        let generated = &self.cases[..self.cases.partition_point(|case| !case.is_known)];
        let method = Method::Iterations(iterations);
        let solver = Solver::default().method(method);
        eval::with_progress(&solver, method, generated, "searching for references")
    }

    /// The test instances, and what the rules make of them.
    fn tests(&self) -> Result<Tests> {
        let test = &self.plan.test;
        let searched = self.search()?.into_iter().map(Some).chain(std::iter::repeat(None));
        let instance = |(case, searched): (&Case, Option<Time>)| {
            Ok(TestInstance {
                name: case.name.clone(),
                suite: if case.is_known { "taillard" } else { test.family.name() }.to_owned(),
                size: Size::new(case.size().0, case.size().1)?,
                // Built-in and generated instances have whole times.
                reference: searched.unwrap_or(case.reference as Time),
                is_known: case.is_known,
                is_searched: searched.is_some(),
                scale: jssp_learner::gap_scale(case.shop.instance()),
            })
        };
        let rule = |&rule: &Rule| {
            let solver = Solver::new(Policy::Rule(rule, test.rule_actions));
            Ok(RuleResult {
                rule: rule.to_string(),
                actions: test.rule_actions.to_string(),
                makespans: eval::values(&solver, self.cases)?,
            })
        };
        Ok(Tests {
            instances: self.cases.iter().zip(searched).map(instance).collect::<Result<_>>()?,
            rules: test.rules.iter().map(rule).collect::<Result<_>>()?,
        })
    }
}
