//! From an instance to a solution: a greedy pass, then sampled passes, then a search.

use std::borrow::Cow;
use std::num::NonZeroUsize;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::time::{Duration, Instant};

use jssp_common::{Canonical, Instance, Objective, Schedule, Value, lower_bound, objective_bound};
use jssp_policy::Model;

use crate::dispatch::{InstanceForm, Policy};
use crate::error::{Cause, SolveError};
use crate::method::Method;
use crate::sampler::Sampler;
use crate::search::{Budget, Limits, Score, improve};
use crate::solution::Solution;

/// Before a search, sampling is planned to take this share of the budget. Under a time limit it is
/// cut off at twice the share.
const SAMPLING_SHARE: f64 = 0.05;
/// About what a model's pass takes for each operation, for planning without the clock.
const PASS_SECONDS_PER_OPERATION: f64 = 4e-6;
/// From this many stops a machine, work has to be packed between them, which `default` never learnt.
const RECURRING_STOPS: usize = 3;
/// Longer limits are cut to this, which any clock can add.
const LONGEST_LIMIT: Duration = Duration::from_secs(365 * 24 * 3600);

/// A policy and a method. It works on the current rayon pool.
#[derive(Clone, Debug)]
pub struct Solver {
    policy: Policy,
    /// The model that takes the policy's place in real shops.
    real_shop_model: Option<Model>,
    method: Method,
    /// The part of a time limit that the caller needs.
    reserved: Duration,
    seed: u64,
    ignores_job_order: bool,
}

/// One greedy pass of the built-in model that fits the shop.
impl Default for Solver {
    fn default() -> Self {
        Self::new(Model::shipped()).or_for_real_shops(Model::for_real_shops())
    }
}

impl Solver {
    /// One greedy pass of a [`jssp_common::Rule`], a [`Model`] or any [`Policy`].
    pub fn new(policy: impl Into<Policy>) -> Self {
        Self {
            policy: policy.into(),
            real_shop_model: None,
            method: Method::Greedy,
            reserved: Duration::ZERO,
            seed: 0,
            ignores_job_order: false,
        }
    }

    /// Gives `model` the shops that the policy cannot see, which are otherwise refused, and those
    /// whose stops recur as a shift calendar's do.
    pub fn or_for_real_shops(self, model: Model) -> Self {
        Self { real_shop_model: Some(model), ..self }
    }

    /// What `instance` has that gives it to the model for real shops, if that takes it.
    pub fn stand_in_cause(&self, instance: &Instance) -> Option<String> {
        self.real_shop_model.as_ref()?;
        if let Some(unseen) = self.policy.dispatcher().unseen(instance) {
            return Some(unseen);
        }
        let has_calendar = instance.downtime().len() >= RECURRING_STOPS * instance.machine_count();
        has_calendar.then(|| "recurring stops".to_owned())
    }

    /// The policy that schedules `instance`, unless it cannot see the shop.
    pub fn policy_for(&self, instance: &Instance) -> Result<Cow<'_, Policy>, SolveError> {
        let policy = match &self.real_shop_model {
            Some(model) if self.stand_in_cause(instance).is_some() => {
                Cow::Owned(Policy::Model(model.clone()))
            }
            _ => Cow::Borrowed(&self.policy),
        };
        match policy.dispatcher().unseen(instance) {
            Some(unseen) => Err(Cause::Unseen(unseen).into()),
            None => Ok(policy),
        }
    }

    /// Uses another method.
    pub fn method(self, method: Method) -> Self {
        Self { method, ..self }
    }

    /// Leaves this much of a time limit to the caller, for its work before and after solving.
    pub fn reserving(self, reserved: Duration) -> Self {
        Self { reserved, ..self }
    }

    /// Seeds the samples, the search and the `random` rule; the default is 0.
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// Breaks ties by the jobs' content, where their order is an accident, as in a table.
    ///
    /// Rules and the paper's policy otherwise send ties to the lowest job, as published. The
    /// default policy never depends on the order of jobs.
    pub fn ignoring_job_order(self, ignores_job_order: bool) -> Self {
        Self { ignores_job_order, ..self }
    }

    /// Schedules `instance`.
    pub fn solve(&self, instance: &Instance) -> Result<Solution, SolveError> {
        self.solve_watched(instance, &AtomicBool::new(false), &|_| ())
    }

    /// Like [`Self::solve`], but reports the objective's values as they are found, and returns the
    /// best so far once `cancelled` is set and the greedy pass is complete.
    pub fn solve_watched(
        &self,
        instance: &Instance,
        cancelled: &AtomicBool,
        on_value: &(dyn Fn(Value) + Sync),
    ) -> Result<Solution, SolveError> {
        self.solve_from(&*self.policy_for(instance)?, instance, &[], cancelled, on_value)
    }

    /// The result is no worse than any of the feasible `plans`, of which the first wins a tie.
    pub(crate) fn solve_from(
        &self,
        policy: &Policy,
        instance: &Instance,
        plans: &[Schedule],
        cancelled: &AtomicBool,
        on_value: &(dyn Fn(Value) + Sync),
    ) -> Result<Solution, SolveError> {
        let started = Instant::now();
        let dispatcher = policy.dispatcher();
        let canonical = self.canonical(instance, dispatcher.instance_form());
        let report = |value| on_value(canonical.restore_value(value));
        let sampler = Sampler {
            dispatcher: &*dispatcher,
            given: instance,
            canonical: &canonical,
            seed: self.seed,
            report: &report,
        };
        let bound = bound_of(canonical.instance());

        let mut best: Vec<Schedule> = plans.iter().map(|plan| canonical.convert(plan)).collect();
        let best_plan_score = best.iter().map(Schedule::score).min();
        best.extend(sampler.greedy()?);
        best.sort_by_key(Schedule::score);
        let greedy_time = started.elapsed();
        report(best[0].value());

        let is_optimal = best[0].score() == (bound.value, bound.makespan);
        let mut sampled = if is_optimal {
            Sampled { best, method: self.method, search_budget: None }
        } else {
            self.sample(&sampler, best, started, greedy_time, cancelled)?
        };
        let is_from_plan = best_plan_score == Some(sampled.best[0].score());

        let schedule = match sampled.search_budget {
            Some(budget) => {
                let limits = Limits { budget, bound, cancelled };
                let on_better = |score: Score| report(score.value);
                improve(canonical.instance(), sampled.best, self.seed, &limits, &on_better)
            }
            None => sampled.best.swap_remove(0),
        };
        Ok(Solution {
            schedule: canonical.restore(&schedule),
            lower_bound: bound.makespan * canonical.unit(),
            objective_bound: canonical.restore_value(bound.value),
            is_from_plan,
            method: sampled.method,
        })
    }

    /// The form of `instance` in which schedules are compared and searched.
    fn canonical<'a>(&self, instance: &'a Instance, form: InstanceForm) -> Canonical<'a> {
        if form == InstanceForm::CanonicalInJobOrder && !self.ignores_job_order {
            Canonical::keeping_order(instance)
        } else {
            Canonical::new(instance)
        }
    }

    /// Adds as many sampled passes to the `best` schedules so far as the method allows.
    fn sample(
        &self,
        sampler: &Sampler,
        best: Vec<Schedule>,
        started: Instant,
        greedy_time: Duration,
        cancelled: &AtomicBool,
    ) -> Result<Sampled, SolveError> {
        let is_cancelled = || cancelled.load(Ordering::Relaxed);
        let method = self.method;
        match method {
            Method::Greedy => Ok(Sampled { best, method, search_budget: None }),
            Method::Samples(count) => {
                let finished = AtomicUsize::new(0);
                let report = |value| {
                    finished.fetch_add(1, Ordering::Relaxed);
                    (sampler.report)(value);
                };
                let counting = Sampler { report: &report, ..*sampler };
                let best = counting.best_of(best, count.get(), 1, &is_cancelled)?;
                // The greedy pass counts too.
                let passes = NonZeroUsize::MIN.saturating_add(finished.into_inner());
                Ok(Sampled { best, method: Method::Samples(passes), search_budget: None })
            }
            Method::TimeLimit(limit) => {
                let limit = limit.min(LONGEST_LIMIT).saturating_sub(self.reserved);
                let sampling_time = limit.mul_f64(SAMPLING_SHARE);
                let passes_per_thread = sampling_time.div_duration_f64(greedy_time) as usize;
                let passes = passes_per_thread.saturating_mul(rayon::current_num_threads());
                let cut_off = greedy_time + 2 * sampling_time;
                let give_up = || is_cancelled() || started.elapsed() > cut_off;
                let best = sampler.search_starts(best, passes, &give_up)?;
                Ok(Sampled { best, method, search_budget: Some(Budget::Until(started + limit)) })
            }
            Method::Iterations(count) => {
                let budget = Budget::Iterations(count.get());
                let operations = sampler.given.operations().len();
                let sampling_seconds = SAMPLING_SHARE * budget.core_seconds(operations);
                let passes = sampling_seconds / (PASS_SECONDS_PER_OPERATION * operations as f64);
                let best = sampler.search_starts(best, passes as usize, &is_cancelled)?;
                Ok(Sampled { best, method, search_budget: Some(budget) })
            }
        }
    }
}

/// Where a solve stands after its sampled passes.
struct Sampled {
    /// Best first.
    best: Vec<Schedule>,
    /// The method, with the number of passes that really finished.
    method: Method,
    /// None if no search follows.
    search_budget: Option<Budget>,
}

/// No schedule of `instance` has a better score.
fn bound_of(instance: &Instance) -> Score {
    let makespan = lower_bound(instance);
    let value = match instance.objective() {
        Objective::Makespan => makespan,
        _ => objective_bound(instance),
    };
    Score { value, makespan }
}
