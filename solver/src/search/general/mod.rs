//! The search for any shop and objective.
//!
//! A run first lowers the objective's value, in the way that suits it. It then shortens the
//! makespan without raising that value, which for the makespan itself is the whole run.
//!
//! | Module | Job |
//! | --- | --- |
//! | `graph` | Each operation's machine and place on it, with its head and tail |
//! | `side` | The links and longest paths in one direction of time |
//! | `path` | A critical path, and its blocks |
//! | `neighbourhood` | The moves on a critical path, and the lateness that they promise |
//! | `tabu` | Tabu search for a schedule that meets a deadline for each job |
//! | `triage` | Late jobs: which deadlines to ask the tabu search for |
//! | `pressure` | Tardiness and flow time: what a delay to each operation costs |
//! | `proposal` | Random moves, sifted by that cost |
//! | `anneal` | Simulated annealing over those moves |
//! | `wander` | A random walk that reaches every schedule of a tiny shop |

mod anneal;
mod graph;
mod neighbourhood;
mod path;
mod pressure;
mod proposal;
mod side;
mod tabu;
#[cfg(test)]
mod tests;
mod triage;
mod wander;

use std::sync::Arc;

use jssp_common::{Instance, JobId, Objective, Operation, OperationId, Rng, Schedule, Time};

use super::elite::Start;
use super::race::{Lap, Race, Score};
use super::relay::{Runner, relay};
use super::{Node, patience};
use anneal::Annealer;
use graph::{Graph, Snapshot};
use tabu::Tabu;
use triage::Triage;

/// In a shop of at most this many operations, every other run wanders.
const TINY: usize = 20;
/// The share of a run's budget that is left for the makespan.
const TIE_SHARE: f64 = 0.05;
/// A run's iterations on the objective, per squared operation and root of a core-second.
const TRIAGE_LENGTH: f64 = 1.0;
const ANNEAL_LENGTH: f64 = 0.7;
/// A trial's patience in one core-second on 200 operations.
const TRIAL_PATIENCE: f64 = 30.0;
/// The first temperature from a seed and from a blend. It is lower if the budget has fewer than so
/// many iterations for each operation.
const SEED_HEAT: f64 = 4.0;
const BLEND_HEAT: f64 = 2.0;
const FULL_HEAT_MOVES: f64 = 2000.0;

/// The best schedule that the threads of the current pool find before `race` is over.
pub(super) fn improve(
    instance: &Instance,
    seeds: Vec<Schedule>,
    seed: u64,
    race: &Race,
) -> Schedule {
    let operations = instance.operations().len();
    let seconds = race.limits.budget.core_seconds(operations);
    let patience = patience(seconds, operations);
    let length = match instance.objective() {
        Objective::Makespan => patience.saturating_mul(2),
        Objective::LateJobs => {
            (TRIAGE_LENGTH * (operations as f64).powi(2) * seconds.sqrt()).ceil() as u64
        }
        _ => (ANNEAL_LENGTH * (operations as f64).powi(2) * seconds.sqrt()).ceil() as u64,
    };
    let search = || Search {
        graph: Graph::new(instance),
        best: Snapshot::default(),
        tabu: Tabu::new(),
        annealer: None,
        triage: None,
        bound: race.limits.bound,
        patience,
        length,
        seconds,
    };
    Arc::unwrap_or_clone(relay(seeds, seed, length, race, search))
}

/// A worker's state. Its buffers are reused from run to run.
struct Search<'a> {
    graph: Graph<'a>,
    best: Snapshot,
    tabu: Tabu,
    annealer: Option<Annealer>,
    triage: Option<Triage<'a>>,
    bound: Score,
    /// The search for a shorter makespan ends when this many moves in a row find none.
    patience: u64,
    /// The iterations that a run spends on another objective.
    length: u64,
    seconds: f64,
}

impl Runner for Search<'_> {
    type Plan = Schedule;

    fn run(&mut self, start: &Start<Schedule>, lap: &mut Lap, rng: &mut Rng) -> Schedule {
        let Self { graph, best: snapshot, tabu, bound, .. } = self;
        let instance = graph.instance;
        let (objective, operations) = (instance.objective(), instance.operations().len());
        let wanders = operations <= TINY && rng.below(2) == 0;
        // Annealing and triage stray from a seed by themselves, and a blend would spoil due dates.
        let own_start = match (start, objective) {
            (_, Objective::Makespan) => None,
            _ if operations <= TINY => None,
            (Start::Shaken(seed), _) | (Start::Between(seed, ..), Objective::LateJobs) => {
                Some(Start::Seed(seed.clone()))
            }
            _ => None,
        };
        load(graph, own_start.as_ref().unwrap_or(start), rng);
        tabu.forget(rng);
        let best = Score { value: Time::MAX, makespan: Time::MAX };
        let mut run = Run { graph, lap, rng, snapshot, best, bound: *bound };
        run.record();
        match objective {
            _ if wanders => wander::wander(&mut run, (8 * operations * operations) as u64),
            Objective::Makespan => {}
            Objective::LateJobs => {
                let (Start::Seed(one) | Start::Shaken(one) | Start::Between(one, ..)) = start;
                let other = if let Start::Between(_, other, _) = start { other } else { one };
                let completion =
                    |job| one.completion(instance, job).max(other.completion(instance, job));
                let triage = self.triage.get_or_insert_with(|| Triage::new(instance));
                let patience =
                    TRIAL_PATIENCE * (self.seconds * 200.0 / operations as f64).powf(0.5);
                triage.search(&mut run, tabu, completion, self.length, patience.clamp(2.0, 1000.0));
            }
            _ => {
                let heat = if matches!(start, Start::Between(..)) { BLEND_HEAT } else { SEED_HEAT };
                let affordable = self.seconds / super::race::iteration_seconds(operations);
                let heat =
                    heat * (affordable / operations as f64 / FULL_HEAT_MOVES).sqrt().min(1.0);
                let annealer = self.annealer.get_or_insert_with(|| Annealer::new(instance));
                annealer.anneal(&mut run, heat, self.length);
            }
        }
        let is_settled = objective == Objective::Makespan || run.best.value <= run.bound.value;
        let patience = if is_settled { self.patience } else { self.length / 100 + 1 };
        run.shorten(tabu, patience.min((operations as u64).saturating_pow(3)));
        run.graph.restore(run.snapshot);
        run.graph.schedule()
    }
}

/// Puts the schedule that a run starts from into `graph`.
fn load(graph: &mut Graph, start: &Start<Schedule>, rng: &mut Rng) {
    let instance = graph.instance;
    let priorities = start.priorities(instance, rng);
    let nodes = instance.jobs_in_order().into_iter().flat_map(|job| instance.span(job));
    let mut ranked: Vec<_> = nodes.map(|node| (priorities[node], node as Node)).collect();
    ranked.sort_by_key(|&(priority, _)| priority);
    let order: Vec<_> = ranked.into_iter().map(|(_, node)| node).collect();
    let option = |(id, machine)| {
        let duration = instance.duration_on(OperationId(id), machine);
        Operation { machine, duration: duration.expect("a seed is feasible") }
    };
    let options: Vec<_> = (0..).zip(start.machines(instance, rng)).map(option).collect();
    graph.load(&order, &options);
}

/// One run: its schedule, its budget, and the best that it has found.
struct Run<'r, 'a, 'l> {
    graph: &'r mut Graph<'a>,
    lap: &'r mut Lap<'l>,
    rng: &'r mut Rng,
    snapshot: &'r mut Snapshot,
    best: Score,
    bound: Score,
}

impl Run<'_, '_, '_> {
    /// Keeps the graph's schedule if it is the best so far. The heads must be fresh.
    fn record(&mut self) {
        let score = self.graph.score();
        if score < self.best {
            self.best = score;
            self.graph.save(self.snapshot);
            self.lap.report(score);
        }
    }

    /// How far the work on the objective has come, from 0 to 1, until its `length` is reached or
    /// its share of the budget is spent.
    fn progress(&self, length: u64) -> Option<f64> {
        let planned = self.lap.spent() as f64 / length as f64;
        Some(planned.max(self.lap.progress() / (1.0 - TIE_SHARE))).filter(|&share| share < 1.0)
    }

    /// Shortens the best schedule, while no job's cost rises.
    fn shorten(&mut self, tabu: &mut Tabu, patience: u64) {
        let instance = self.graph.instance;
        self.graph.restore(self.snapshot);
        loop {
            for job in instance.jobs() {
                let free = free_until(instance, job, self.graph.completion(job));
                self.graph.set_deadline(job, free.min(self.best.makespan - 1));
            }
            if !tabu.meet_deadlines(self.graph, patience, self.lap, self.rng) {
                return;
            }
            self.record();
        }
    }
}

/// The latest completion of a job that costs no more than `completion`, the makespan aside.
fn free_until(instance: &Instance, job: JobId, completion: Time) -> Time {
    let due = instance.due(job).unwrap_or(Time::MAX);
    match instance.objective() {
        _ if instance.weight(job) == 0 => Time::MAX,
        Objective::Makespan => Time::MAX,
        Objective::Tardiness => due.max(completion),
        Objective::LateJobs if completion > due => Time::MAX,
        Objective::LateJobs => due,
        _ => completion,
    }
}
