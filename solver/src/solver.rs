//! From an instance to a solution, by one of four methods.

use std::borrow::Cow;
use std::fmt;
use std::num::{NonZeroU64, NonZeroUsize};
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::time::{Duration, Instant};

use jssp_common::{
    Canonical, Instance, Objective, Schedule, Time, Value, lower_bound, objective_bound,
};
use jssp_policy::Model;
use jssp_policy::internal::NonFinite;
use rayon::prelude::*;

use crate::Policy;
use crate::search::{Budget, Limits, Score, improve};

/// The most sampled passes that share a thread's batches, and the operations that they may hold.
const GROUP: usize = 8;
const GROUP_OPERATIONS: usize = 4096;
/// Before a search, sampling is planned to take this share of the budget, and at most this many
/// passes. Under a time limit it is cut off at twice the share.
const SAMPLING_SHARE: f64 = 0.05;
const MOST_SEEDS: usize = 64;
/// About what a model's pass takes for each operation, for planning without the clock.
const PASS_SECONDS_PER_OPERATION: f64 = 4e-6;
/// From this many stops a machine, work has to be packed between them, which `default` never learnt.
const RECURRING_STOPS: usize = 3;
/// Longer limits are cut to this, which any clock can add.
const LONGEST_LIMIT: Duration = Duration::from_secs(365 * 24 * 3600);

/// How hard a [`Solver`] tries.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Method {
    /// One pass that always takes the policy's first choice.
    #[default]
    Greedy,
    /// The best of this many passes, the greedy one among them. It repeats exactly for a seed,
    /// whatever the number of threads.
    Samples(NonZeroUsize),
    /// Tabu search from the policy's schedules, until the time is up or the lower bound is met.
    /// The greedy pass always completes, however short the limit.
    TimeLimit(Duration),
    /// The same search, for this many moves in all. It repeats exactly for a seed, whatever the
    /// number of threads.
    Iterations(NonZeroU64),
}

impl fmt::Display for Method {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Greedy => write!(f, "greedy"),
            Self::Samples(count) => write!(f, "best of {count} samples"),
            Self::TimeLimit(limit) => write!(f, "tabu search for up to {limit:?}"),
            Self::Iterations(count) => write!(f, "tabu search for up to {count} iterations"),
        }
    }
}

/// A feasible schedule, and how good it is known to be.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Solution {
    /// The best schedule found.
    pub schedule: Schedule,
    /// No schedule is shorter.
    pub lower_bound: Time,
    /// No schedule has a lower value of the instance's objective.
    pub objective_bound: Value,
    /// Whether no pass of the policy beat the earlier plan, so that the schedule grew from that.
    pub is_from_plan: bool,
    /// What made the schedule. If sampling was cancelled, it counts the passes that finished.
    pub method: Method,
}

impl Solution {
    /// A feasible schedule that no solver made, with its instance's bounds.
    #[doc(hidden)]
    pub fn given(instance: &Instance, schedule: Schedule) -> Self {
        let (lower_bound, objective_bound) = (lower_bound(instance), objective_bound(instance));
        Self { schedule, lower_bound, objective_bound, is_from_plan: true, method: Method::Greedy }
    }

    /// Whether the schedule is proved optimal, by meeting the bound on its objective.
    pub fn is_optimal(&self) -> bool {
        self.schedule.value() == self.objective_bound
    }
}

/// A model gave no usable output, or cannot see the shop.
#[derive(Clone, Debug, thiserror::Error)]
#[error(transparent)]
pub struct SolveError(Cause);

#[derive(Clone, Debug, thiserror::Error)]
enum Cause {
    #[error(transparent)]
    NonFinite(NonFinite),
    #[error("the model cannot see {0}: use the built-in model `shop`, or a rule")]
    Unseen(String),
}

impl SolveError {
    pub(crate) fn non_finite(cause: NonFinite) -> Self {
        Self(Cause::NonFinite(cause))
    }

    /// Whether the shop has something that the model cannot see.
    pub fn is_unsuited_model(&self) -> bool {
        matches!(self.0, Cause::Unseen(_))
    }
}

/// A policy and a method. It works on the current rayon pool.
#[derive(Clone, Debug)]
pub struct Solver {
    policy: Policy,
    /// The model that takes the policy's place in real shops.
    stand_in: Option<Model>,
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
            stand_in: None,
            method: Method::Greedy,
            reserved: Duration::ZERO,
            seed: 0,
            ignores_job_order: false,
        }
    }

    /// Gives `model` the shops that the policy cannot see, which are otherwise refused, and those
    /// whose stops recur as a shift calendar's do.
    pub fn or_for_real_shops(self, model: Model) -> Self {
        Self { stand_in: Some(model), ..self }
    }

    /// What `instance` has that gives it to the model for real shops, if that takes it.
    pub fn stand_in_cause(&self, instance: &Instance) -> Option<String> {
        self.stand_in.as_ref()?;
        let has_calendar = instance.downtime().len() >= RECURRING_STOPS * instance.machine_count();
        self.policy.unseen(instance).or_else(|| has_calendar.then(|| "recurring stops".to_owned()))
    }

    /// The policy that schedules `instance`, unless it cannot see the shop.
    pub fn policy_for(&self, instance: &Instance) -> Result<Cow<'_, Policy>, SolveError> {
        let policy =
            match self.stand_in.as_ref().filter(|_| self.stand_in_cause(instance).is_some()) {
                Some(model) => Cow::Owned(model.clone().into()),
                None => Cow::Borrowed(&self.policy),
            };
        policy.unseen(instance).map_or(Ok(policy), |unseen| Err(SolveError(Cause::Unseen(unseen))))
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
        let canonical = match policy.favours_low_jobs() && !self.ignores_job_order {
            true => Canonical::keeping_order(instance),
            false => Canonical::new(instance),
        };
        let instance = canonical.instance();
        let report = |value| on_value(canonical.restore_value(value));
        let is_cancelled = || cancelled.load(Ordering::Relaxed);

        let makespan = lower_bound(instance);
        let value = if instance.objective() == Objective::Makespan {
            makespan
        } else {
            objective_bound(instance)
        };
        let mut best: Vec<_> = plans.iter().map(|plan| canonical.convert(plan)).collect();
        let plan_score = best.iter().map(Schedule::score).min();
        best.extend(policy.dispatch(instance, self.seed, 0..1, &|| false)?);
        best.sort_by_key(Schedule::score);
        let pass = started.elapsed();
        report(best[0].value());

        let sampler = Sampler { policy, instance, seed: self.seed };
        let (mut method, size) = (self.method, instance.operations().len());
        let (mut best, budget) = match method {
            _ if best[0].score() == (value, makespan) => (best, None),
            Method::Greedy => (best, None),
            Method::Samples(count) => {
                let finished = AtomicUsize::new(0);
                let report = |value| {
                    finished.fetch_add(1, Ordering::Relaxed);
                    report(value);
                };
                let best = sampler.best(best, count.get(), 1, &is_cancelled, &report)?;
                method = Method::Samples(NonZeroUsize::MIN.saturating_add(finished.into_inner()));
                (best, None)
            }
            Method::TimeLimit(limit) => {
                let limit = limit.min(LONGEST_LIMIT).saturating_sub(self.reserved);
                let sampling = limit.mul_f64(SAMPLING_SHARE);
                let affordable =
                    sampling.div_duration_f64(pass) as usize * rayon::current_num_threads();
                let give_up = || is_cancelled() || started.elapsed() > pass + 2 * sampling;
                (
                    sampler.seeds(best, affordable, &give_up, &report)?,
                    Some(Budget::Until(started + limit)),
                )
            }
            Method::Iterations(count) => {
                let budget = Budget::Iterations(count.get());
                let sampling = SAMPLING_SHARE * budget.core_seconds(size);
                let affordable = sampling / (PASS_SECONDS_PER_OPERATION * size as f64);
                (sampler.seeds(best, affordable as usize, &is_cancelled, &report)?, Some(budget))
            }
        };
        let is_from_plan = plan_score == Some(best[0].score());
        let schedule = match budget {
            Some(budget) => {
                let limits = Limits { budget, bound: Score { value, makespan }, cancelled };
                improve(instance, best, self.seed, &limits, &|score| report(score.value))
            }
            None => best.swap_remove(0),
        };
        Ok(Solution {
            schedule: canonical.restore(&schedule),
            lower_bound: makespan * canonical.unit(),
            objective_bound: canonical.restore_value(value),
            is_from_plan,
            method,
        })
    }
}

/// Sampled passes of a policy, on all threads.
struct Sampler<'a> {
    policy: &'a Policy,
    instance: &'a Instance,
    seed: u64,
}

impl Sampler<'_> {
    /// What a search starts from: the `first` schedules and the `affordable` passes, best first.
    fn seeds(
        &self,
        first: Vec<Schedule>,
        affordable: usize,
        give_up: &(dyn Fn() -> bool + Sync),
        report: &(dyn Fn(Value) + Sync),
    ) -> Result<Vec<Schedule>, SolveError> {
        self.best(first, affordable.clamp(1, MOST_SEEDS), usize::MAX, give_up, report)
    }

    /// The best `keep` of the `first` schedules and the passes `1..count`, best first. Of equal
    /// ones the earlier wins.
    fn best(
        &self,
        first: Vec<Schedule>,
        count: usize,
        keep: usize,
        give_up: &(dyn Fn() -> bool + Sync),
        report: &(dyn Fn(Value) + Sync),
    ) -> Result<Vec<Schedule>, SolveError> {
        let Self { policy, instance, seed } = *self;
        let merge = |mut earlier: Vec<Schedule>, later: Vec<Schedule>| {
            earlier.extend(later);
            earlier.sort_by_key(Schedule::score);
            earlier.truncate(keep);
            earlier
        };
        let group = (GROUP_OPERATIONS / instance.operations().len())
            .min(count / (2 * rayon::current_num_threads()))
            .clamp(1, GROUP);
        let groups =
            (1..count).into_par_iter().step_by(group).take_any_while(|_| !give_up()).map(|first| {
                let passes = first..count.min(first.saturating_add(group));
                let schedules = policy.dispatch(instance, seed, passes, give_up)?;
                schedules.iter().for_each(|schedule| report(schedule.value()));
                Ok(schedules)
            });
        let sampled = groups.try_reduce(Vec::new, |earlier, later| Ok(merge(earlier, later)))?;
        Ok(merge(first, sampled))
    }
}
