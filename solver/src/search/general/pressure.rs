//! A sum of weighted delays, and how it answers to a change in an operation's time.
//!
//! Tardiness is such a sum, and so is flow time, in which a job is due at its release. Every late
//! job has a critical path, and together these form a tree. An operation's *pressure* is the weight
//! of the jobs whose paths run through it: what one unit of delay there costs.

use jssp_common::{Instance, Objective, OperationId, Rng, Time, Value, Weight};

use super::graph::Graph;
use crate::search::Node;

/// A job's term of the sum.
#[derive(Clone, Copy)]
struct Term {
    last: Node,
    /// The latest end of `last` that costs nothing.
    due: Time,
    weight: Weight,
}

impl Term {
    #[inline]
    fn cost(self, end: Time) -> Value {
        self.weight * (end - self.due).max(0)
    }
}

pub(super) struct Pressure {
    terms: Vec<Term>,
    pressures: Vec<Weight>,
    has_options: Vec<bool>,
    /// Its first `count` are the operations under pressure that a move could bring forward.
    movable: Vec<Node>,
    count: usize,
}

impl Pressure {
    pub(super) fn new(instance: &Instance) -> Self {
        let (count, horizon) = (instance.operations().len(), instance.horizon());
        let term = |job| {
            let last = instance.span(job).end as Node - 1;
            let due = match instance.objective() {
                Objective::FlowTime => Some(instance.release(job)),
                _ => instance.due(job),
            };
            match (due.filter(|&due| due < horizon), instance.weight(job)) {
                (Some(due), weight @ 1..) => {
                    Term { last, due: due - instance.wait(OperationId(last)), weight }
                }
                _ => Term { last, due: horizon, weight: 0 },
            }
        };
        Self {
            terms: instance.jobs().map(term).collect(),
            pressures: vec![0; count + instance.job_count() + instance.machine_count()],
            has_options: (0..count as u32)
                .map(|n| instance.options(OperationId(n)).len() > 1)
                .collect(),
            movable: vec![0; count],
            count: 0,
        }
    }

    /// The mean weight of the jobs that count.
    pub(super) fn mean_weight(&self) -> f64 {
        let weights =
            self.terms.iter().map(|term| term.weight as f64).filter(|&weight| weight > 0.0);
        weights.clone().sum::<f64>() / weights.count().max(1) as f64
    }

    #[inline]
    pub(super) fn value(&self, graph: &Graph) -> Value {
        self.terms.iter().map(|term| term.cost(graph.end(term.last))).sum()
    }

    /// Finds the pressures in a graph with fresh heads.
    pub(super) fn measure(&mut self, graph: &Graph, rng: &mut Rng) {
        let (pressures, movable) = (&mut self.pressures[..], &mut self.movable[..]);
        pressures.fill(0);
        for term in &self.terms {
            pressures[term.last as usize] =
                term.weight * Weight::from(graph.end(term.last) > term.due);
        }
        let (ties_to_machine, mut count) = (rng.below(2) as Time, 0);
        for &node in graph.order().iter().rev() {
            let (pressure, previous) = (pressures[node as usize], graph.previous(node));
            let (in_job, ready) = graph.before.job_path(node);
            let queues = graph.machine_ready(node) + ties_to_machine > ready;
            pressures[std::hint::select_unpredictable(queues, previous, in_job) as usize] +=
                pressure;
            let can_gain = queues & graph.is_operation(previous) | self.has_options[node as usize];
            movable[count] = node;
            count += usize::from(can_gain & (pressure > 0));
        }
        self.count = count;
    }

    #[inline]
    pub(super) fn movable(&self) -> &[Node] {
        &self.movable[..self.count]
    }

    /// About what it costs along its job if `node` ends at `end`.
    #[inline]
    pub(super) fn of_ending(&self, graph: &Graph, node: Node, end: Time) -> f64 {
        let (old, wait, mut cost) = (graph.end(node), graph.after.links(node).wait, 0.0);
        graph.after.all_in_job(node, |next| {
            if graph.is_operation(next) {
                let ready = graph.before.job_length(next);
                let is_decisive = ready == old + wait;
                let ready = if is_decisive { end + wait } else { ready.max(end + wait) };
                cost += self.of_starting(graph, next, ready.max(graph.machine_ready(next)));
            } else {
                let term = self.terms[graph.job(node).index()];
                cost += term.weight as f64 * (end.max(term.due) - old.max(term.due)) as f64;
            }
            true
        });
        cost
    }

    /// About what it costs if `node` comes to follow `previous`, which ends at `free`.
    #[inline]
    pub(super) fn of_following(
        &self,
        graph: &Graph,
        (previous, free): (Node, Time),
        node: Node,
    ) -> f64 {
        if !graph.is_operation(node) {
            return 0.0;
        }
        let machine = graph.option(node).machine;
        let set_up =
            graph.instance.worked_off(machine, free, graph.changeover(machine, previous, node));
        self.of_starting(graph, node, set_up.max(graph.before.job_length(node)))
    }

    #[inline]
    fn of_starting(&self, graph: &Graph, node: Node, earliest: Time) -> f64 {
        let option = graph.option(node);
        let delay = match graph.instance.is_always_open() {
            true => earliest + option.duration - graph.end(node),
            false => {
                let calendar = graph.instance.calendar(option.machine);
                calendar.clock(calendar.place(earliest, option.duration).1)
                    - calendar.clock(graph.end(node))
            }
        };
        self.pressures[node as usize] as f64 * delay as f64
    }
}
