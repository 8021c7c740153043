//! Many runs of one shop under chance.

use std::num::NonZeroUsize;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};

use jssp_common::internal::Parts;
use jssp_common::{Instance, MAX_TIME, Objective, OperationId, Rng, Schedule, Stream, Time};
use rayon::prelude::*;

use super::disturbances::Disturbances;
use super::error::SimulationError;
use super::fixed_plan::FixedPlan;
use super::outcomes::Outcomes;
use super::scenario::Scenario;
use crate::online;
use crate::solver::Solver;

/// The most completions that a simulation keeps: 800 MB.
const MOST_COMPLETIONS: usize = 100_000_000;
/// The clock has up to this many ticks to one of the instance's, as far as its range allows.
const MOST_TICKS_PER_UNIT: Time = 1_000_000;

/// Runs of one shop under chance. A seed gives every plan and policy the same scenarios, on any
/// number of threads. It works on the current rayon pool.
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
    /// The shop and its disturbances, with `ticks_per_unit` ticks to each of the original's.
    instance: Instance,
    disturbances: Disturbances,
    ticks_per_unit: Time,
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
        let jobs = instance.job_count();
        let most_runs = MOST_COMPLETIONS / jobs;
        if runs.get() > most_runs {
            return Err(SimulationError::invalid(format!(
                "a shop of {jobs} jobs can have {most_runs} runs at most"
            )));
        }
        let (instance, ticks_per_unit) = on_finest_clock(instance, disturbances)?;
        Ok(Self {
            instance,
            disturbances: disturbances.scaled(ticks_per_unit as f64),
            ticks_per_unit,
            runs: runs.get(),
            seed,
            cancelled: None,
            on_progress: &|_| (),
        })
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
        let plan = FixedPlan::new(&self.instance, plan, self.ticks_per_unit);
        self.outcomes(|_run, scenario| Ok(plan.play(scenario)))
    }

    /// Lets the solver's policy decide whenever a machine is free. It knows the shop, the past and
    /// the disturbances' means, and none of the draws to come. The solver's method is not used.
    pub fn of_policy(&self, solver: &Solver) -> Result<Outcomes, SimulationError> {
        let dispatcher = solver.policy_for(&self.instance)?.dispatcher();
        self.outcomes(|run, scenario| {
            let rng = Rng::new(Stream::Solving, &[self.seed, run]);
            let all_work = online::play(&*dispatcher, scenario, rng, &|| self.is_cancelled())?;
            let mut ends = vec![0; all_work.len()];
            for work in &all_work {
                ends[work.operation.index()] = work.end;
            }
            Ok(ends)
        })
    }

    fn is_cancelled(&self) -> bool {
        self.cancelled.is_some_and(|flag| flag.load(Ordering::Relaxed))
    }

    /// Plays every run. `play` gets a run's number and scenario, and gives each operation's end.
    fn outcomes<'s>(
        &'s self,
        play: impl Fn(u64, &mut Scenario<'s>) -> Result<Vec<Time>, SimulationError> + Sync,
    ) -> Result<Outcomes, SimulationError> {
        let finished_runs = AtomicUsize::new(0);
        let play_run = |(run, completions): (usize, &mut [f64])| {
            if self.is_cancelled() {
                return Err(SimulationError::Cancelled);
            }
            let run = run as u64;
            let mut scenario = Scenario::draw(&self.instance, self.disturbances, self.seed, run);
            let ends = play(run, &mut scenario)?;
            if ends.iter().any(|&end| end > MAX_TIME) {
                return Err(SimulationError::too_long());
            }
            let value = self.score_run(&scenario, &ends, completions);
            let finished = 1 + finished_runs.fetch_add(1, Ordering::Relaxed);
            (self.on_progress)(finished as f64 / self.runs as f64);
            Ok(value)
        };
        let jobs = self.instance.job_count();
        let mut completions = vec![0.0; self.runs * jobs];
        let runs = completions.par_chunks_mut(jobs).enumerate();
        let values = runs.map(play_run).collect::<Result<_, _>>()?;
        Ok(Outcomes::new(completions, values))
    }

    /// Writes a run's `completions` and returns its value, both in the original units.
    fn score_run(&self, scenario: &Scenario, ends: &[Time], completions: &mut [f64]) -> f64 {
        let instance = &self.instance;
        let mut makespan = 0;
        let mut total_cost = 0;
        for job in instance.jobs() {
            let last = instance.span(job).end - 1;
            let completion = ends[last] + instance.wait(OperationId(last as u32));
            // A flow time counts from the job's real arrival.
            let delay = match instance.objective() {
                Objective::FlowTime => scenario.release(job) - instance.release(job),
                _ => 0,
            };
            makespan = makespan.max(completion);
            total_cost += i128::from(instance.cost(job, completion - delay));
            completions[job.index()] = self.in_original_unit(completion.into());
        }
        match instance.objective() {
            Objective::Makespan => self.in_original_unit(makespan.into()),
            Objective::LateJobs => total_cost as f64,
            _ => self.in_original_unit(total_cost),
        }
    }

    /// Divides in two parts, so that whole units stay exact.
    fn in_original_unit(&self, ticks: i128) -> f64 {
        let per_unit = i128::from(self.ticks_per_unit);
        (ticks / per_unit) as f64 + (ticks % per_unit) as f64 / per_unit as f64
    }
}

/// The instance on the finest clock that can count a whole run, and that clock's ticks per unit.
/// Noise on a short duration would otherwise be lost to rounding.
fn on_finest_clock(
    instance: &Instance,
    disturbances: Disturbances,
) -> Result<(Instance, Time), SimulationError> {
    let longest_run = disturbances.longest_run(instance);
    let mut ticks_per_unit = MOST_TICKS_PER_UNIT;
    while ticks_per_unit > 0 {
        if longest_run * ticks_per_unit as f64 <= MAX_TIME as f64 {
            let mut parts = Parts::of(instance);
            parts.each_time(|time| *time = time.saturating_mul(ticks_per_unit));
            if let Ok(finer) = parts.build() {
                return Ok((finer, ticks_per_unit));
            }
        }
        ticks_per_unit /= 10;
    }
    Err(SimulationError::too_long())
}
