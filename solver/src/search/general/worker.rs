//! Takes each run through its two phases, and sets their lengths from the size of the budget.

use jssp_common::{Instance, JobId, Objective, Operation, OperationId, Rng, Schedule, Time};

use super::anneal::Annealer;
use super::graph::{Graph, Snapshot};
use super::late_jobs::LateJobSearch;
use super::random_walk::random_walk;
use super::run::Run;
use super::tabu::TabuSearch;
use crate::search::limits::{Budget, Score, iteration_seconds, tabu_patience};
use crate::search::monitor::{Monitor, RunBudget};
use crate::search::parallel::{LocalSearch, run_in_parallel};
use crate::search::start::Start;

/// In a shop of at most this many operations, half of the runs begin with a random walk.
const TINY: usize = 20;
/// A random walk's iterations, per squared operation.
const WALK_LENGTH: usize = 8;
/// The first phase's iterations, per squared operation and root of a core-second.
const LATE_JOBS_LENGTH: f64 = 1.0;
const ANNEAL_LENGTH: f64 = 0.7;
/// The patience of a trial for a late job, in one core-second on [`TRIAL_OPERATIONS`] operations.
const TRIAL_PATIENCE: f64 = 30.0;
const TRIAL_OPERATIONS: f64 = 200.0;
/// The first temperature of annealing from a seed, and from a blend, which is good already.
const SEED_TEMPERATURE: f64 = 4.0;
const BLEND_TEMPERATURE: f64 = 2.0;
/// With fewer iterations than this for each operation, there is no time to cool from those
/// temperatures, and annealing starts lower.
const ITERATIONS_TO_COOL: f64 = 2000.0;

/// The best schedule that the threads of the current pool find before `monitor` stops them.
pub(in crate::search) fn improve(
    instance: &Instance,
    seed_schedules: Vec<Schedule>,
    seed: u64,
    monitor: &Monitor,
) -> Schedule {
    let effort = Effort::new(instance, monitor.limits.budget);
    let new_worker = || Worker {
        graph: Graph::new(instance),
        best_schedule: Snapshot::default(),
        tabu: TabuSearch::new(),
        annealer: None,
        late_jobs: None,
        bound: monitor.limits.bound,
        effort,
    };
    run_in_parallel(seed_schedules, seed, effort.run_length, monitor, new_worker)
}

/// How much each run does. All of it grows with the root of the budget, so that a larger one buys
/// both longer runs and more of them.
#[derive(Clone, Copy)]
struct Effort {
    /// The iterations of the first phase, or for the makespan about those of a whole run.
    run_length: u64,
    /// The second phase ends when this many moves in a row find no shorter makespan.
    patience: u64,
    /// The same for a trial in the search for late jobs.
    trial_patience: f64,
    /// What the first temperature of annealing is multiplied by; at most 1.
    temperature_factor: f64,
}

impl Effort {
    fn new(instance: &Instance, budget: Budget) -> Self {
        let operations = instance.operations().len();
        let size = operations as f64;
        let seconds = budget.core_seconds(operations);
        let patience = tabu_patience(seconds, operations);
        let length = |factor: f64| (factor * size.powi(2) * seconds.sqrt()).ceil() as u64;
        let run_length = match instance.objective() {
            Objective::Makespan => patience.saturating_mul(2),
            Objective::LateJobs => length(LATE_JOBS_LENGTH),
            _ => length(ANNEAL_LENGTH),
        };
        let trial_patience = TRIAL_PATIENCE * (seconds * TRIAL_OPERATIONS / size).powf(0.5);
        let iterations = seconds / iteration_seconds(operations);
        Self {
            run_length,
            patience,
            trial_patience: trial_patience.clamp(2.0, 1000.0),
            temperature_factor: (iterations / size / ITERATIONS_TO_COOL).sqrt().min(1.0),
        }
    }
}

/// One thread's state. Its buffers are reused from run to run.
struct Worker<'a> {
    graph: Graph<'a>,
    best_schedule: Snapshot,
    tabu: TabuSearch,
    annealer: Option<Annealer>,
    late_jobs: Option<LateJobSearch<'a>>,
    bound: Score,
    effort: Effort,
}

impl LocalSearch for Worker<'_> {
    fn run(&mut self, start: &Start, budget: &mut RunBudget, rng: &mut Rng) -> Schedule {
        let Self { graph, best_schedule, tabu, annealer, late_jobs, bound, effort } = self;
        let instance = graph.instance;
        let objective = instance.objective();
        let operations = instance.operations().len();
        let walks = operations <= TINY && rng.below(2) == 0;
        load_start(graph, plain_start(instance, start).as_ref().unwrap_or(start), rng);
        tabu.reset(rng);
        let worst = Score { value: Time::MAX, makespan: Time::MAX };
        let mut run = Run { graph, budget, rng, best_schedule, best: worst, bound: *bound };
        run.keep_if_best();

        if walks {
            random_walk(&mut run, (WALK_LENGTH * operations * operations) as u64);
        } else if objective == Objective::LateJobs {
            let late_jobs = late_jobs.get_or_insert_with(|| LateJobSearch::new(instance));
            late_jobs.search(&mut run, tabu, start, effort.run_length, effort.trial_patience);
        } else if objective != Objective::Makespan {
            let temperature = match start {
                Start::Blend { .. } => BLEND_TEMPERATURE,
                Start::Seed(_) | Start::Perturbed(_) => SEED_TEMPERATURE,
            };
            let annealer = annealer.get_or_insert_with(|| Annealer::new(instance));
            annealer.anneal(&mut run, temperature * effort.temperature_factor, effort.run_length);
        }

        // While the objective may still fall, the makespan only breaks ties, and gets little time.
        let is_settled = objective == Objective::Makespan || run.best.value <= run.bound.value;
        let patience = if is_settled { effort.patience } else { effort.run_length / 100 + 1 };
        shorten_makespan(&mut run, tabu, patience.min((operations as u64).saturating_pow(3)));
        run.graph.restore(run.best_schedule);
        run.graph.schedule()
    }
}

/// The unchanged schedule that takes the place of `start`, where changing it would only do harm.
///
/// The first phase strays from a seed by itself, so it needs no perturbation. And a blend of two
/// schedules would make jobs late that are just on time in each.
fn plain_start(instance: &Instance, start: &Start) -> Option<Start> {
    if instance.objective() == Objective::Makespan || instance.operations().len() <= TINY {
        return None;
    }
    match start {
        Start::Perturbed(seed) => Some(Start::Seed(seed.clone())),
        Start::Blend { first, .. } if instance.objective() == Objective::LateJobs => {
            Some(Start::Seed(first.clone()))
        }
        Start::Seed(_) | Start::Blend { .. } => None,
    }
}

/// Puts the schedule that a run starts from into `graph`.
pub(super) fn load_start(graph: &mut Graph, start: &Start, rng: &mut Rng) {
    let instance = graph.instance;
    let priorities = start.priorities(instance, rng);
    let mut order = Vec::with_capacity(priorities.len());
    for job in instance.jobs_in_order() {
        order.extend(instance.operations_of(job).map(|operation| operation.0));
    }
    // The sort is stable, so equal priorities keep the order of jobs and assemblies.
    order.sort_by_key(|&node| priorities[node as usize]);
    let mut options = Vec::with_capacity(order.len());
    for operation in (0..order.len() as u32).map(OperationId) {
        let machine = start.machine(instance, operation, rng);
        let duration = instance.duration_on(operation, machine).expect("a seed is feasible");
        options.push(Operation { machine, duration });
    }
    graph.load(&order, &options);
}

/// The second phase: asks the tabu search again and again for a schedule that ends before the best
/// one, and in which no job costs more.
fn shorten_makespan(run: &mut Run, tabu: &mut TabuSearch, patience: u64) {
    let instance = run.graph.instance;
    run.graph.restore(run.best_schedule);
    loop {
        for job in instance.jobs() {
            let latest = latest_at_same_cost(instance, job, run.graph.completion(job));
            run.graph.set_deadline(job, latest.min(run.best.makespan - 1));
        }
        if !tabu.meet_deadlines(run.graph, patience, run.budget, run.rng) {
            return;
        }
        run.keep_if_best();
    }
}

/// The latest completion of a job that costs no more than `completion`, the makespan aside.
fn latest_at_same_cost(instance: &Instance, job: JobId, completion: Time) -> Time {
    if instance.weight(job) == 0 {
        return Time::MAX;
    }
    let due = instance.due(job).unwrap_or(Time::MAX);
    match instance.objective() {
        Objective::Makespan => Time::MAX,
        Objective::Tardiness => due.max(completion),
        Objective::LateJobs if completion > due => Time::MAX,
        Objective::LateJobs => due,
        _ => completion,
    }
}
