//! The search for late jobs: which jobs to keep on time, and which to give up.
//!
//! The kept jobs have their due dates as deadlines, and all other work waits behind them. A trial
//! takes one more job in, and lets the tabu search try to meet the deadlines. While that fails, it
//! gives up a job of the critical path. It is taken back if that would cost too much weight.

use jssp_common::{Instance, JobId, OperationId, Rng, Time};

use super::Run;
use super::graph::{Graph, Place, Snapshot};
use super::neighbourhood::lateness_at;
use super::tabu::Tabu;
use crate::search::Node;

/// The weight that a trial may lose on average at first, as a share of a job's.
const WARMTH: f64 = 0.3;
/// The job to take in is the best of up to this many.
const ENTRANTS: usize = 4;
/// The most by which chance raises a job's burden, as a share, when one has to be given up.
const NOISE: f64 = 1.0;

pub(super) struct Triage<'a> {
    instance: &'a Instance,
    /// Components first.
    jobs: Vec<JobId>,
    /// Per job, its due date if it has a weight, and could be on time in an empty shop.
    dues: Vec<Option<Time>>,
    /// Every operation, by its start in an empty shop: the order of the work that is given up.
    backlog: Vec<Node>,
    is_kept: Vec<bool>,
    /// Per job: whether it is kept, or part of one that is.
    is_needed: Vec<bool>,
    mean_weight: f64,
    before_trial: Snapshot,
    order: Vec<Node>,
}

impl<'a> Triage<'a> {
    pub(super) fn new(instance: &'a Instance) -> Self {
        let jobs = instance.jobs_in_order();
        let (mut completions, mut starts) = (vec![0; jobs.len()], Vec::new());
        for &job in &jobs {
            let components = instance.after(job).iter().map(|other| completions[other.index()]);
            let completion =
                components.fold(instance.release(job), Time::max) + length(instance, job);
            starts.extend(
                instance.operations_of(job).map(|id| (completion - instance.time_left(id), id.0)),
            );
            completions[job.index()] = completion;
        }
        starts.sort_by_key(|&(start, _)| start);
        let due = |job: JobId| {
            let due = instance.due(job).filter(|&due| due >= completions[job.index()]);
            due.filter(|_| instance.weight(job) > 0).map(|due| due.min(instance.horizon()))
        };
        let weights = instance.jobs().map(|job| instance.weight(job) as f64);
        Self {
            instance,
            dues: instance.jobs().map(due).collect(),
            backlog: starts.into_iter().map(|(_, node)| node).collect(),
            is_kept: vec![false; jobs.len()],
            is_needed: vec![false; jobs.len()],
            mean_weight: weights.sum::<f64>() / jobs.len() as f64,
            jobs,
            before_trial: Snapshot::default(),
            order: Vec::new(),
        }
    }

    /// Makes trials for `length` iterations. It begins with the jobs that are on time by
    /// `completion`.
    pub(super) fn search(
        &mut self,
        run: &mut Run,
        tabu: &mut Tabu,
        completion: impl Fn(JobId) -> Time,
        length: u64,
        patience: f64,
    ) {
        for job in self.instance.jobs() {
            self.is_kept[job.index()] =
                self.dues[job.index()].is_some_and(|due| completion(job) <= due);
        }
        self.defer(run.graph);
        if !self.settle(run, tabu, None, f64::INFINITY, patience as u64) {
            return;
        }
        run.record();
        while let Some(progress) = run.progress(length)
            && run.best.value > run.bound.value
            && let Some(job) = self.candidate(run.rng)
            && run.lap.step()
        {
            let was_kept = self.is_kept.clone();
            run.graph.save(&mut self.before_trial);
            let temperature = WARMTH * self.mean_weight * (1.0 - progress);
            let allowance =
                self.instance.weight(job) as f64 - temperature * (1.0 - run.rng.unit()).ln();
            let patience = (patience * (4.0 * run.rng.unit() - 2.0).exp2()).ceil() as u64;
            if self.take_in(run, job) && self.settle(run, tabu, Some(job), allowance, patience) {
                run.record();
            } else {
                self.is_kept = was_kept;
                run.graph.restore(&self.before_trial);
                self.set_deadlines(run.graph);
            }
        }
    }

    /// A job to take in, with better chances for much weight and little work.
    fn candidate(&self, rng: &mut Rng) -> Option<JobId> {
        let is_open = |job: &JobId| !self.is_kept[job.index()] && self.dues[job.index()].is_some();
        let open: Vec<_> = self.instance.jobs().filter(is_open).collect();
        let entrants = 1 + rng.below(ENTRANTS);
        let drawn = (0..entrants).filter_map(|_| open.get(rng.below(open.len())).copied());
        drawn.min_by(|&one, &other| self.burden(one).total_cmp(&self.burden(other)))
    }

    /// Work per unit of weight.
    fn burden(&self, job: JobId) -> f64 {
        let work = self.instance.work_left(OperationId(self.instance.span(job).start as u32));
        (work + 1) as f64 / self.instance.weight(job) as f64
    }

    /// Meets the deadlines by giving up jobs, but not `spared`, of at most this weight in all.
    fn settle(
        &mut self,
        run: &mut Run,
        tabu: &mut Tabu,
        spared: Option<JobId>,
        mut allowance: f64,
        patience: u64,
    ) -> bool {
        while !tabu.meet_deadlines(run.graph, patience, run.lap, run.rng) {
            let weight = |job| self.instance.weight(job) as f64;
            let mut worst = (0.0, None);
            for &node in &tabu.critical_path(run.graph, run.rng).nodes {
                let job = run.graph.job(node);
                if self.is_kept[job.index()] && Some(job) != spared && weight(job) <= allowance {
                    let burden = self.burden(job) * (1.0 + NOISE * run.rng.unit());
                    if burden > worst.0 {
                        worst = (burden, Some(job));
                    }
                }
            }
            let Some(job) = worst.1.filter(|_| run.lap.step()) else { return false };
            allowance -= weight(job);
            self.is_kept[job.index()] = false;
            self.defer(run.graph);
        }
        true
    }

    fn set_deadlines(&mut self, graph: &mut Graph) {
        let horizon = self.instance.horizon();
        for &job in self.jobs.iter().rev() {
            let is_kept = self.is_kept[job.index()];
            graph.set_deadline(job, self.dues[job.index()].filter(|_| is_kept).unwrap_or(horizon));
            let mut followers = self.instance.followers(job).iter();
            self.is_needed[job.index()] =
                is_kept || followers.any(|other| self.is_needed[other.index()]);
        }
    }

    /// Puts the work that no kept job needs behind the rest.
    fn defer(&mut self, graph: &mut Graph) {
        self.set_deadlines(graph);
        let is_needed = |node: &&Node| self.is_needed[graph.job(**node).index()];
        self.order.clear();
        self.order.extend(graph.order().iter().filter(is_needed));
        self.order.extend(self.backlog.iter().filter(|node| !is_needed(node)));
        graph.reorder(&self.order);
    }

    /// Keeps `job`, and brings it and its components forward, unless the budget runs out.
    fn take_in(&mut self, run: &mut Run, job: JobId) -> bool {
        let instance = self.instance;
        // Per job that has to come forward, when it has to be complete.
        let mut dues = vec![None; self.jobs.len()];
        dues[job.index()] = self.dues[job.index()].filter(|_| !self.is_needed[job.index()]);
        for &assembly in self.jobs.iter().rev().take_while(|_| instance.has_assemblies()) {
            let Some(start) = dues[assembly.index()].map(|due| due - length(instance, assembly))
            else {
                continue;
            };
            for other in
                instance.after(assembly).iter().filter(|other| !self.is_needed[other.index()])
            {
                dues[other.index()] = Some(dues[other.index()].map_or(start, |due| due.min(start)));
            }
        }
        for &part in &self.jobs {
            let Some(due) = dues[part.index()] else { continue };
            for id in instance.operations_of(part) {
                if !run.lap.step() {
                    return false;
                }
                let rest = instance.time_left(id) - instance.operations()[id.index()].duration;
                bring_forward(run.graph, id.0, rest - due);
            }
        }
        self.is_kept[job.index()] = true;
        self.set_deadlines(run.graph);
        true
    }
}

/// The least time from a job's start to its completion.
fn length(instance: &Instance, job: JobId) -> Time {
    instance.time_left(OperationId(instance.span(job).start as u32))
}

/// Moves `node`, whose job has this `tail` after it, to where it makes the least lateness.
fn bring_forward(graph: &mut Graph, node: Node, tail: Time) {
    graph.update_tails();
    let (ready, mut best) = (graph.before.job_length(node), (Time::MAX, None));
    for &option in graph.instance.options(OperationId(node)) {
        let mut behind = graph.last_ending_by(ready, graph.terminal(option.machine));
        while behind != node {
            let place = Place { node, option, behind };
            let lateness = lateness_at(graph, place, ready, tail);
            if lateness < best.0 {
                best = (lateness, Some(place));
            }
            behind = graph.next(behind);
            if graph.after.length(behind) <= tail {
                break;
            }
        }
    }
    if best.1.is_some_and(|place| graph.relocate(place)) {
        graph.commit();
        graph.update_heads();
    }
}
