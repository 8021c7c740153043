//! A plan or a policy on a floor where durations vary, machines fail and orders come late.
//!
//! | Module | Job |
//! | --- | --- |
//! | `luck` | What chance has in store for one run, and the times that an operation then gets |
//! | `outages` | One machine's breakdowns |
//! | `fixed` | A plan that keeps its machines and its order |
//! | `reactive` | A policy that decides as things happen |

mod fixed;
mod luck;
mod outages;
mod reactive;
#[cfg(test)]
mod tests;

use std::num::NonZeroUsize;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};

use jssp_common::internal::Parts;
use jssp_common::{
    Instance, JobId, MAX_TIME, Objective, OperationId, Rng, Schedule, Stream, Time, lower_bound,
};
use rayon::prelude::*;

use crate::{SolveError, Solver};
use fixed::FixedPlan;
use luck::Luck;

/// The largest coefficient of variation. Beyond it a mean of runs says little.
const MOST_NOISE: f64 = 5.0;
/// The most breakdowns that one run may expect.
const MOST_BREAKDOWNS: f64 = 1e6;
/// The most completions that a simulation keeps: 800 MB.
const MOST_COMPLETIONS: usize = 100_000_000;
/// The clock has up to this many ticks to one of the instance's, as far as its range allows.
const FINEST: Time = 1_000_000;

/// What goes wrong on the floor. Times are in the instance's unit, and each is off by default.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Disturbances {
    /// Each duration is multiplied by a log-normal factor with mean 1 and this coefficient of
    /// variation.
    pub noise: f64,
    /// A machine's mean time between failures and its mean time to repair. Both are exponential,
    /// and count its time outside breaks and stops, busy or not. Interrupted work goes on.
    pub breakdowns: Option<(f64, f64)>,
    /// Each release is delayed by an exponential time with this mean.
    pub arrival_noise: f64,
}

/// Why a simulation gave no outcomes.
#[derive(Clone, Debug, thiserror::Error)]
#[non_exhaustive]
pub enum SimulationError {
    /// The settings cannot be simulated on this shop.
    #[error("{0}")]
    Invalid(String),
    /// The policy cannot schedule the shop.
    #[error(transparent)]
    Policy(#[from] SolveError),
    /// The caller's flag was set.
    #[error("the simulation was cancelled")]
    Cancelled,
}

fn invalid(cause: impl Into<String>) -> SimulationError {
    SimulationError::Invalid(cause.into())
}

fn too_long() -> SimulationError {
    invalid("these disturbances make the shop's times too long to count")
}

/// What came of each run, in the instance's units.
#[derive(Clone, Debug, PartialEq)]
pub struct Outcomes {
    /// The jobs' completions, run after run.
    completions: Vec<f64>,
    values: Vec<f64>,
}

impl Outcomes {
    /// The number of runs.
    pub fn runs(&self) -> usize {
        self.values.len()
    }

    /// Each run's value of the objective. A flow time counts from the delayed release.
    pub fn values(&self) -> &[f64] {
        &self.values
    }

    /// Each run's last completion.
    pub fn makespans(&self) -> Vec<f64> {
        self.by_run().map(|run| run.iter().copied().fold(0.0, f64::max)).collect()
    }

    /// One job's completion in each run.
    pub fn completions(&self, job: JobId) -> Vec<f64> {
        self.by_run().map(|run| run[job.index()]).collect()
    }

    fn by_run(&self) -> impl Iterator<Item = &[f64]> {
        self.completions.chunks(self.completions.len() / self.runs())
    }
}

/// Runs of one shop under chance. A seed gives every plan and policy the same luck, on any number
/// of threads. It works on the current rayon pool.
///
/// ```
/// use jssp_solver::{Disturbances, Simulation, Solver};
///
/// let instance = jssp_common::taillard("ta01").unwrap();
/// let mut disturbances = Disturbances::default();
/// disturbances.noise = 0.3;
/// let simulation = Simulation::new(&instance, disturbances, 20.try_into()?, 0)?;
/// let plan = Solver::default().solve(&instance)?.schedule;
/// let (fixed, reactive) = (simulation.of_plan(&plan)?, simulation.of_policy(&Solver::default())?);
/// assert_eq!(fixed.runs(), reactive.runs());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Simulation<'a> {
    /// The shop and its disturbances, with `fineness` ticks to each of the original's.
    instance: Instance,
    disturbances: Disturbances,
    fineness: Time,
    runs: usize,
    seed: u64,
    cancelled: Option<&'a AtomicBool>,
    on_progress: &'a (dyn Fn(f64) + Sync),
}

impl<'a> Simulation<'a> {
    /// Refuses disturbances that are no amounts, or too many to simulate.
    pub fn new(
        instance: &Instance,
        disturbances: Disturbances,
        runs: NonZeroUsize,
        seed: u64,
    ) -> Result<Self, SimulationError> {
        disturbances.check(instance)?;
        if runs.get() > MOST_COMPLETIONS / instance.job_count() {
            let (most, jobs) = (MOST_COMPLETIONS / instance.job_count(), instance.job_count());
            return Err(invalid(format!("a shop of {jobs} jobs can have {most} runs at most")));
        }
        let Disturbances { noise, breakdowns, arrival_noise } = disturbances;
        let (up, repair) = breakdowns.unwrap_or((1.0, 0.0));
        // An exponential time of 40 means does not occur.
        let span = instance.horizon() as f64 * (1.0 + repair / up) * (1.0 + 40.0 * noise)
            + 40.0 * (arrival_noise + repair);
        let finer = |fineness: Time| {
            let mut parts = Parts::of(instance);
            parts.each_time(|time| *time = time.saturating_mul(fineness));
            Some((parts.build().ok()?, fineness))
        };
        let (instance, fineness) = std::iter::successors(Some(FINEST), |ticks| Some(ticks / 10))
            .take_while(|&fineness| fineness > 0)
            .filter(|&fineness| span * fineness as f64 <= MAX_TIME as f64)
            .find_map(finer)
            .ok_or_else(too_long)?;
        let scale = fineness as f64;
        let disturbances = Disturbances {
            noise,
            breakdowns: breakdowns.map(|(up, repair)| (up * scale, repair * scale)),
            arrival_noise: arrival_noise * scale,
        };
        let (runs, on_progress) = (runs.get(), &|_| ());
        Ok(Self { instance, disturbances, fineness, runs, seed, cancelled: None, on_progress })
    }

    /// Ends early once `cancelled` is set, and reports the share of the runs that is done.
    pub fn watched(self, cancelled: &'a AtomicBool, on_progress: &'a (dyn Fn(f64) + Sync)) -> Self {
        Self { cancelled: Some(cancelled), on_progress, ..self }
    }

    /// Keeps the machines and the order of a feasible `plan`. Each operation starts as soon as
    /// they allow, except that one which the plan holds back starts no earlier than planned.
    ///
    /// # Panics
    /// If the plan is another instance's.
    pub fn of_plan(&self, plan: &Schedule) -> Result<Outcomes, SimulationError> {
        let plan = FixedPlan::new(&self.instance, plan, self.fineness);
        self.outcomes(|_, luck| Ok(plan.play(luck)))
    }

    /// Lets the solver's policy decide whenever a machine is free. It knows the shop, the past and
    /// the disturbances' means, and none of the luck to come. The solver's method is not used.
    pub fn of_policy(&self, solver: &Solver) -> Result<Outcomes, SimulationError> {
        let policy = solver.policy_for(&self.instance)?;
        self.outcomes(|run, luck| {
            let rng = Rng::new(Stream::Solving, &[self.seed, run]);
            let started = reactive::play(&policy, luck, rng, &|| self.is_cancelled())?;
            let mut ends = vec![0; started.len()];
            started.iter().for_each(|work| ends[work.operation.index()] = work.end);
            Ok(ends)
        })
    }

    fn is_cancelled(&self) -> bool {
        self.cancelled.is_some_and(|flag| flag.load(Ordering::Relaxed))
    }

    /// `play` gives a run's ends, by operation.
    fn outcomes<'s>(
        &'s self,
        play: impl Fn(u64, &mut Luck<'s>) -> Result<Vec<Time>, SimulationError> + Sync,
    ) -> Result<Outcomes, SimulationError> {
        let (instance, done) = (&self.instance, AtomicUsize::new(0));
        let mut completions = vec![0.0; self.runs * instance.job_count()];
        let run = |(run, completions): (usize, &mut [f64])| {
            if self.is_cancelled() {
                return Err(SimulationError::Cancelled);
            }
            let luck = &mut Luck::draw(instance, self.disturbances, self.seed, run as u64);
            let ends = play(run as u64, luck)?;
            if ends.iter().any(|&end| end > MAX_TIME) {
                return Err(too_long());
            }
            let value = self.settle(luck, &ends, completions);
            let done = 1 + done.fetch_add(1, Ordering::Relaxed);
            (self.on_progress)(done as f64 / self.runs as f64);
            Ok(value)
        };
        let runs = completions.par_chunks_mut(instance.job_count()).enumerate();
        let values = runs.map(run).collect::<Result<_, _>>()?;
        Ok(Outcomes { completions, values })
    }

    /// Writes a run's `completions` and returns its value, both in the original units.
    fn settle(&self, luck: &Luck, ends: &[Time], completions: &mut [f64]) -> f64 {
        let (instance, fineness) = (&self.instance, i128::from(self.fineness));
        // Whole units stay exact.
        let coarse = |t: i128| (t / fineness) as f64 + (t % fineness) as f64 / fineness as f64;
        let (mut last, mut sum) = (0, 0);
        for (job, shown) in instance.jobs().zip(completions) {
            let operation = instance.span(job).end - 1;
            let completion = ends[operation] + instance.wait(OperationId(operation as u32));
            let delay = match instance.objective() {
                Objective::FlowTime => luck.release(job) - instance.release(job),
                _ => 0,
            };
            last = last.max(completion);
            sum += i128::from(instance.cost(job, completion - delay));
            *shown = coarse(completion.into());
        }
        match instance.objective() {
            Objective::Makespan => coarse(last.into()),
            Objective::LateJobs => sum as f64,
            _ => coarse(sum),
        }
    }
}

impl Disturbances {
    fn check(&self, instance: &Instance) -> Result<(), SimulationError> {
        if !(0.0..=MOST_NOISE).contains(&self.noise) {
            return Err(invalid(format!(
                "the noise must be from 0 to {MOST_NOISE}, and is {}; 0.2 means 20%",
                self.noise
            )));
        }
        if !(0.0..f64::INFINITY).contains(&self.arrival_noise) {
            return Err(invalid("the arrival noise must be a time of 0 or more"));
        }
        let Some((up, repair)) = self.breakdowns else { return Ok(()) };
        if !(up > 0.0 && up.is_finite() && (0.0..f64::INFINITY).contains(&repair)) {
            return Err(invalid(
                "the mean time between breakdowns must be above 0, and that of a repair 0 or more",
            ));
        }
        let span = lower_bound(instance) as f64 + 10.0 * self.arrival_noise;
        if span / up * instance.machine_count() as f64 > MOST_BREAKDOWNS {
            return Err(invalid(
                "one run would have more than a million breakdowns: check the unit of their means",
            ));
        }
        Ok(())
    }
}
