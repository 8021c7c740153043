//! The search for the number of late jobs: which jobs to keep on time, and which to give up.
//!
//! The kept jobs have their due dates as deadlines, and all other work waits behind them. A *trial*
//! adds one more job, and lets the tabu search try to meet the deadlines. Each time that fails, a
//! job on the critical path is given up. The trial is undone if that would lose more weight than
//! it gained, plus a random allowance that shrinks over the run, as in simulated annealing.

use jssp_common::{Instance, JobId, OperationId, Rng, Time};

use super::estimate::lateness_at;
use super::graph::{Graph, Insertion, Snapshot};
use super::run::Run;
use super::tabu::TabuSearch;
use crate::search::node::Node;
use crate::search::start::Start;

/// The mean allowance of the first trials, as a share of a job's mean weight.
const FIRST_TEMPERATURE: f64 = 0.3;
/// The job to add is the best of up to this many random ones.
const TOURNAMENT_SIZE: usize = 4;
/// The most by which chance raises a job's work per weight, as a share, when one is to be given up.
const NOISE: f64 = 1.0;

pub(super) struct LateJobSearch<'a> {
    instance: &'a Instance,
    /// Every job, with components before their assemblies.
    jobs: Vec<JobId>,
    /// Per job, its due date if it has a weight, and could be on time in an empty shop.
    dues: Vec<Option<Time>>,
    /// Every operation, by its start in an empty shop: the order of the work that is given up.
    deferred_order: Vec<Node>,
    /// Per job, whether it has to be on time.
    is_kept: Vec<bool>,
    /// Per job, whether it is kept, or a component of one that is.
    is_needed: Vec<bool>,
    mean_weight: f64,
    before_trial: Snapshot,
    /// Scratch for `defer_unneeded_work`.
    order: Vec<Node>,
}

/// The terms on which jobs may be given up.
struct Trial {
    /// The job that was just added, which may not be given up.
    added: Option<JobId>,
    /// The weight that may still be given up.
    weight_allowance: f64,
    /// The patience of each tabu search.
    patience: u64,
}

impl<'a> LateJobSearch<'a> {
    pub(super) fn new(instance: &'a Instance) -> Self {
        let jobs = instance.jobs_in_order();
        // The times in an empty shop.
        let mut completions = vec![0; jobs.len()];
        let mut starts = vec![0; instance.operations().len()];
        let mut deferred_order = Vec::with_capacity(starts.len());
        for &job in &jobs {
            let components = instance.after(job).iter().map(|other| completions[other.index()]);
            let start = components.fold(instance.release(job), Time::max);
            let completion = start + job_length(instance, job);
            completions[job.index()] = completion;
            for operation in instance.operations_of(job) {
                starts[operation.index()] = completion - instance.time_left(operation);
                deferred_order.push(operation.0);
            }
        }
        deferred_order.sort_by_key(|&node| starts[node as usize]);
        let horizon = instance.horizon();
        let reachable_due = |job: JobId| {
            let due = instance.due(job)?;
            let is_worth_keeping = due >= completions[job.index()] && instance.weight(job) > 0;
            is_worth_keeping.then_some(due.min(horizon))
        };
        let total_weight: f64 = instance.jobs().map(|job| instance.weight(job) as f64).sum();
        Self {
            instance,
            dues: instance.jobs().map(reachable_due).collect(),
            deferred_order,
            is_kept: vec![false; jobs.len()],
            is_needed: vec![false; jobs.len()],
            mean_weight: total_weight / jobs.len() as f64,
            jobs,
            before_trial: Snapshot::default(),
            order: Vec::new(),
        }
    }

    /// Makes trials for `length` iterations. It begins with the jobs that are on time in `start`.
    pub(super) fn search(
        &mut self,
        run: &mut Run,
        tabu: &mut TabuSearch,
        start: &Start,
        length: u64,
        patience: f64,
    ) {
        for job in self.instance.jobs() {
            let completion = start.latest_completion(self.instance, job);
            self.is_kept[job.index()] = self.dues[job.index()].is_some_and(|due| completion <= due);
        }
        self.defer_unneeded_work(run.graph);
        let first =
            Trial { added: None, weight_allowance: f64::INFINITY, patience: patience as u64 };
        if !self.meet_deadlines(run, tabu, first) {
            return;
        }
        run.keep_if_best();
        while let Some(progress) = run.progress(length)
            && run.best.value > run.bound.value
            && let Some(job) = self.job_to_add(run.rng)
            && run.budget.take_iteration()
        {
            let was_kept = self.is_kept.clone();
            run.graph.save(&mut self.before_trial);
            let trial = self.draw_trial(job, progress, patience, run.rng);
            if self.add_job(run, job) && self.meet_deadlines(run, tabu, trial) {
                run.keep_if_best();
            } else {
                self.is_kept = was_kept;
                run.graph.restore(&self.before_trial);
                self.set_deadlines(run.graph);
            }
        }
    }

    fn draw_trial(&self, job: JobId, progress: f64, patience: f64, rng: &mut Rng) -> Trial {
        let temperature = FIRST_TEMPERATURE * self.mean_weight * (1.0 - progress);
        let accepted_loss = -temperature * (1.0 - rng.unit()).ln();
        // From a quarter to four times the usual patience.
        let patience_factor = (4.0 * rng.unit() - 2.0).exp2();
        Trial {
            added: Some(job),
            weight_allowance: self.instance.weight(job) as f64 + accepted_loss,
            patience: (patience * patience_factor).ceil() as u64,
        }
    }

    /// A job that is not kept but could be, with better chances for much weight and little work.
    fn job_to_add(&self, rng: &mut Rng) -> Option<JobId> {
        let is_open = |job: &JobId| !self.is_kept[job.index()] && self.dues[job.index()].is_some();
        let open: Vec<_> = self.instance.jobs().filter(is_open).collect();
        let draws = 1 + rng.below(TOURNAMENT_SIZE);
        let drawn = (0..draws).filter_map(|_| open.get(rng.below(open.len())).copied());
        drawn.min_by(|&one, &other| {
            self.work_per_weight(one).total_cmp(&self.work_per_weight(other))
        })
    }

    /// A job on the critical path that the `trial` may give up, with better chances for much work
    /// and little weight.
    fn job_to_give_up(&self, run: &mut Run, tabu: &mut TabuSearch, trial: &Trial) -> Option<JobId> {
        let mut chosen = None;
        let mut highest = 0.0;
        for &node in &tabu.critical_path(run.graph, run.rng).nodes {
            let job = run.graph.job(node);
            let is_affordable = self.instance.weight(job) as f64 <= trial.weight_allowance;
            if self.is_kept[job.index()] && Some(job) != trial.added && is_affordable {
                let noisy = self.work_per_weight(job) * (1.0 + NOISE * run.rng.unit());
                if noisy > highest {
                    highest = noisy;
                    chosen = Some(job);
                }
            }
        }
        chosen
    }

    fn work_per_weight(&self, job: JobId) -> f64 {
        let work = self.instance.work_left(OperationId(self.instance.span(job).start as u32));
        (work + 1) as f64 / self.instance.weight(job) as f64
    }

    /// Whether the kept jobs are all on time, after giving up as many as the `trial` allows.
    fn meet_deadlines(&mut self, run: &mut Run, tabu: &mut TabuSearch, mut trial: Trial) -> bool {
        while !tabu.meet_deadlines(run.graph, trial.patience, run.budget, run.rng) {
            let Some(job) = self.job_to_give_up(run, tabu, &trial) else { return false };
            if !run.budget.take_iteration() {
                return false;
            }
            trial.weight_allowance -= self.instance.weight(job) as f64;
            self.is_kept[job.index()] = false;
            self.defer_unneeded_work(run.graph);
        }
        true
    }

    /// Gives the kept jobs their due dates as deadlines, and works out which jobs are needed.
    fn set_deadlines(&mut self, graph: &mut Graph) {
        let horizon = self.instance.horizon();
        for &job in self.jobs.iter().rev() {
            let is_kept = self.is_kept[job.index()];
            let deadline = match self.dues[job.index()] {
                Some(due) if is_kept => due,
                _ => horizon,
            };
            graph.set_deadline(job, deadline);
            let followers = self.instance.followers(job);
            self.is_needed[job.index()] =
                is_kept || followers.iter().any(|other| self.is_needed[other.index()]);
        }
    }

    /// Puts the work that no kept job needs behind the rest.
    fn defer_unneeded_work(&mut self, graph: &mut Graph) {
        self.set_deadlines(graph);
        let is_needed = |node: Node| self.is_needed[graph.job(node).index()];
        self.order.clear();
        self.order.extend(graph.order().iter().filter(|&&node| is_needed(node)));
        self.order.extend(self.deferred_order.iter().filter(|&&node| !is_needed(node)));
        graph.reorder(&self.order);
    }

    /// Keeps `job`, and brings it and its components forward, unless the budget runs out.
    fn add_job(&mut self, run: &mut Run, job: JobId) -> bool {
        let instance = self.instance;
        let deadlines = self.deadlines_to_add(job);
        for &part in &self.jobs {
            let Some(deadline) = deadlines[part.index()] else { continue };
            for operation in instance.operations_of(part) {
                if !run.budget.take_iteration() {
                    return false;
                }
                let duration = instance.operations()[operation.index()].duration;
                let time_after = instance.time_left(operation) - duration;
                bring_forward(run.graph, operation.0, time_after - deadline);
            }
        }
        self.is_kept[job.index()] = true;
        self.set_deadlines(run.graph);
        true
    }

    /// Per job that is deferred, but has to come forward for `job`, when it has to be complete.
    fn deadlines_to_add(&self, job: JobId) -> Vec<Option<Time>> {
        let mut deadlines = vec![None; self.jobs.len()];
        if !self.is_needed[job.index()] {
            deadlines[job.index()] = self.dues[job.index()];
        }
        if !self.instance.has_assemblies() {
            return deadlines;
        }
        for &assembly in self.jobs.iter().rev() {
            let Some(deadline) = deadlines[assembly.index()] else { continue };
            let start = deadline - job_length(self.instance, assembly);
            for component in self.instance.after(assembly) {
                if !self.is_needed[component.index()] {
                    let own = deadlines[component.index()].unwrap_or(Time::MAX);
                    deadlines[component.index()] = Some(own.min(start));
                }
            }
        }
        deadlines
    }
}

/// The least time from a job's start to its completion.
fn job_length(instance: &Instance, job: JobId) -> Time {
    instance.time_left(OperationId(instance.span(job).start as u32))
}

/// Moves `node`, whose job has this `tail` after it, to where it makes the least lateness.
fn bring_forward(graph: &mut Graph, node: Node, tail: Time) {
    graph.update_tails();
    let ready = graph.before.job_length(node);
    let mut best = None;
    let mut least_lateness = Time::MAX;
    for &option in graph.instance.options(OperationId(node)) {
        let mut behind = graph.last_ending_by(ready, graph.terminal(option.machine));
        while behind != node {
            let insertion = Insertion { node, option, behind };
            let lateness = lateness_at(graph, insertion, ready, tail);
            if lateness < least_lateness {
                least_lateness = lateness;
                best = Some(insertion);
            }
            behind = graph.next(behind);
            // Once the job's tail is the longer one, later places only start later.
            if graph.after.length(behind) <= tail {
                break;
            }
        }
    }
    if let Some(insertion) = best
        && graph.relocate(insertion)
    {
        graph.commit();
        graph.update_heads();
    }
}
