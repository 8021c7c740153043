//! From an instance to a solution, by one of four methods.

use std::fmt;
use std::num::{NonZeroU64, NonZeroUsize};
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::time::{Duration, Instant};

use jssp_common::{Canonical, Instance, Schedule, Time, lower_bound};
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
    /// What made the schedule. If sampling was cancelled, it counts the passes that finished.
    pub method: Method,
}

impl Solution {
    /// Whether the schedule is proved optimal, by meeting the lower bound.
    pub fn is_optimal(&self) -> bool {
        self.schedule.makespan() == self.lower_bound
    }
}

/// A model gave no usable output.
#[derive(Clone, Debug, thiserror::Error)]
#[error(transparent)]
pub struct SolveError(pub(crate) NonFinite);

/// A policy and a method. It works on the current rayon pool.
#[derive(Clone, Debug)]
pub struct Solver {
    policy: Policy,
    method: Method,
    seed: u64,
    ignores_job_order: bool,
}

/// One greedy pass of the shipped model.
impl Default for Solver {
    fn default() -> Self {
        Self::new(Model::shipped())
    }
}

impl Solver {
    /// One greedy pass of a [`jssp_common::Rule`], a [`Model`] or any [`Policy`].
    pub fn new(policy: impl Into<Policy>) -> Self {
        Self { policy: policy.into(), method: Method::Greedy, seed: 0, ignores_job_order: false }
    }

    /// Uses another method.
    pub fn method(self, method: Method) -> Self {
        Self { method, ..self }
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

    /// Like [`Self::solve`], but reports makespans as they are found, and returns the best so far
    /// once `cancelled` is set and the greedy pass is complete.
    pub fn solve_watched(
        &self,
        instance: &Instance,
        cancelled: &AtomicBool,
        on_makespan: &(dyn Fn(Time) + Sync),
    ) -> Result<Solution, SolveError> {
        let started = Instant::now();
        let canonical = match self.policy.favours_low_jobs() && !self.ignores_job_order {
            true => Canonical::keeping_order(instance),
            false => Canonical::new(instance),
        };
        let (instance, unit) = (canonical.instance(), canonical.unit());
        let report = |makespan| on_makespan(makespan * unit);
        let is_cancelled = || cancelled.load(Ordering::Relaxed);

        let lower_bound = lower_bound(instance);
        let greedy = self.policy.dispatch(instance, self.seed, 0..1, &|| false)?.remove(0);
        let pass = started.elapsed();
        report(greedy.makespan());
        let search = |greedy, budget, passes: usize, give_up: &(dyn Fn() -> bool + Sync)| {
            let count = passes.clamp(1, MOST_SEEDS);
            let seeds = self.sample(instance, greedy, count, count, give_up, &report)?;
            let limits = Limits { budget, bound: Score::of_makespan(lower_bound), cancelled };
            Ok(improve(instance, seeds, self.seed, &limits, &|score| report(score.makespan)))
        };
        let mut method = self.method;
        let schedule = match method {
            _ if greedy.makespan() == lower_bound => greedy,
            Method::Greedy => greedy,
            Method::Samples(count) => {
                let finished = AtomicUsize::new(0);
                let report = |makespan| {
                    finished.fetch_add(1, Ordering::Relaxed);
                    report(makespan);
                };
                let mut best =
                    self.sample(instance, greedy, count.get(), 1, &is_cancelled, &report)?;
                method = Method::Samples(NonZeroUsize::MIN.saturating_add(finished.into_inner()));
                best.remove(0)
            }
            Method::TimeLimit(limit) => {
                let limit = limit.min(LONGEST_LIMIT);
                let sampling = limit.mul_f64(SAMPLING_SHARE);
                let affordable =
                    sampling.div_duration_f64(pass) as usize * rayon::current_num_threads();
                let give_up = || is_cancelled() || started.elapsed() > pass + 2 * sampling;
                search(greedy, Budget::Until(started + limit), affordable, &give_up)?
            }
            Method::Iterations(count) => {
                let (budget, size) = (Budget::Iterations(count.get()), instance.operations().len());
                let sampling = SAMPLING_SHARE * budget.core_seconds(size);
                let affordable = sampling / (PASS_SECONDS_PER_OPERATION * size as f64);
                search(greedy, budget, affordable as usize, &is_cancelled)?
            }
        };
        let (schedule, lower_bound) = (canonical.restore(&schedule), lower_bound * unit);
        Ok(Solution { schedule, lower_bound, method })
    }

    /// The best `keep` of `count` passes, best first. Of equal ones the earlier pass wins.
    fn sample(
        &self,
        instance: &Instance,
        greedy: Schedule,
        count: usize,
        keep: usize,
        give_up: &(dyn Fn() -> bool + Sync),
        report: &(dyn Fn(Time) + Sync),
    ) -> Result<Vec<Schedule>, SolveError> {
        let merge = |mut earlier: Vec<Schedule>, later: Vec<Schedule>| {
            earlier.extend(later);
            earlier.sort_by_key(Schedule::makespan);
            earlier.truncate(keep);
            earlier
        };
        let group = (GROUP_OPERATIONS / instance.operations().len())
            .min(count / (2 * rayon::current_num_threads()))
            .clamp(1, GROUP);
        let groups =
            (1..count).into_par_iter().step_by(group).take_any_while(|_| !give_up()).map(|first| {
                let passes = first..count.min(first.saturating_add(group));
                let schedules = self.policy.dispatch(instance, self.seed, passes, give_up)?;
                schedules.iter().for_each(|schedule| report(schedule.makespan()));
                Ok(schedules)
            });
        let sampled = groups.try_reduce(Vec::new, |earlier, later| Ok(merge(earlier, later)))?;
        Ok(merge(vec![greedy], sampled))
    }
}
