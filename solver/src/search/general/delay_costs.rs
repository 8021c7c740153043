//! A sum of weighted delays, and how it changes with an operation's time.
//!
//! Tardiness is such a sum, and so is flow time, in which a job is due at its release. Every late
//! job has a critical path, and together these form a tree. An operation's *marginal cost* is the
//! weight of the jobs whose paths run through it: what one unit of delay there costs. A move's cost
//! is estimated from the marginal costs of the operations that it delays or brings forward.

use jssp_common::{Instance, JobId, Objective, OperationId, Rng, Time, Value, Weight};

use super::graph::{Graph, LastOnMachine};
use crate::search::node::Node;

/// A job's term of the sum.
#[derive(Clone, Copy)]
struct Term {
    last: Node,
    /// The latest end of `last` that costs nothing.
    due: Time,
    weight: Weight,
}

impl Term {
    fn of(instance: &Instance, job: JobId, horizon: Time) -> Self {
        let last = instance.span(job).end as Node - 1;
        let weight = instance.weight(job);
        let due = match instance.objective() {
            Objective::FlowTime => Some(instance.release(job)),
            _ => instance.due(job),
        };
        match due {
            Some(due) if due < horizon && weight > 0 => {
                Self { last, due: due - instance.wait(OperationId(last)), weight }
            }
            // The job can never cost anything.
            _ => Self { last, due: horizon, weight: 0 },
        }
    }

    #[inline]
    fn cost(self, end: Time) -> Value {
        self.weight * (end - self.due).max(0)
    }
}

pub(super) struct DelayCosts {
    /// Per job.
    terms: Vec<Term>,
    /// Per node.
    marginal_costs: Vec<Weight>,
    /// Per operation, whether it has a choice of machines.
    has_options: Vec<bool>,
    /// A buffer that begins with the operations of [`Self::movable`].
    movable: Vec<Node>,
    movable_count: usize,
}

impl DelayCosts {
    pub(super) fn new(instance: &Instance) -> Self {
        let count = instance.operations().len();
        let horizon = instance.horizon();
        let operations = (0..count as u32).map(OperationId);
        Self {
            terms: instance.jobs().map(|job| Term::of(instance, job, horizon)).collect(),
            marginal_costs: vec![0; count + instance.job_count() + instance.machine_count()],
            has_options: operations.map(|id| instance.options(id).len() > 1).collect(),
            movable: vec![0; count],
            movable_count: 0,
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

    /// Finds the marginal costs, and the [`Self::movable`] operations. From the last operation to
    /// the first, each passes its cost on to the predecessor that holds it up. The graph's earliest
    /// ends must be up to date.
    pub(super) fn update(&mut self, graph: &Graph, rng: &mut Rng) {
        let marginal_costs = &mut self.marginal_costs[..];
        let movable = &mut self.movable[..];
        marginal_costs.fill(0);
        for term in &self.terms {
            let is_late = graph.end(term.last) > term.due;
            marginal_costs[term.last as usize] = term.weight * Weight::from(is_late);
        }
        // 1 if the machine is blamed where it and the job are ready at the same time, and else 0.
        let tie_break = rng.below(2) as Time;
        let mut movable_count = 0;
        // This loop has no branches, as they would be unpredictable.
        for &node in graph.order().iter().rev() {
            let cost = marginal_costs[node as usize];
            let machine_predecessor = graph.previous(node);
            let (job_predecessor, job_ready) = graph.before.job_path(node);
            let waits_for_machine = graph.machine_ready(node) + tie_break > job_ready;
            let cause = std::hint::select_unpredictable(
                waits_for_machine,
                machine_predecessor,
                job_predecessor,
            );
            marginal_costs[cause as usize] += cost;
            let can_overtake = waits_for_machine & graph.is_operation(machine_predecessor);
            let can_gain = can_overtake | self.has_options[node as usize];
            movable[movable_count] = node;
            movable_count += usize::from(can_gain & (cost > 0));
        }
        self.movable_count = movable_count;
    }

    /// The operations whose delay costs something, and that a move could bring forward.
    #[inline]
    pub(super) fn movable(&self) -> &[Node] {
        &self.movable[..self.movable_count]
    }

    /// About what it costs along its job if an operation ends as `moved` says.
    #[inline]
    pub(super) fn cost_of_ending(&self, graph: &Graph, moved: LastOnMachine) -> f64 {
        let LastOnMachine { node, end } = moved;
        let old_end = graph.end(node);
        let wait = graph.after.links(node).wait;
        let mut cost = 0.0;
        graph.after.each_job_neighbour(node, |next| {
            if graph.is_operation(next) {
                // An assembly only gains from an earlier end if this component was its last.
                let old_ready = graph.before.job_length(next);
                let was_last = old_ready == old_end + wait;
                let ready = if was_last { end + wait } else { old_ready.max(end + wait) };
                cost += self.cost_of_starting(graph, next, ready.max(graph.machine_ready(next)));
            } else {
                let term = self.terms[graph.job(node).index()];
                cost += term.weight as f64 * (end.max(term.due) - old_end.max(term.due)) as f64;
            }
        });
        cost
    }

    /// About what it costs if `node` comes to follow `last` on its machine.
    #[inline]
    pub(super) fn cost_of_following(&self, graph: &Graph, last: LastOnMachine, node: Node) -> f64 {
        if !graph.is_operation(node) {
            return 0.0;
        }
        let machine = graph.option(node).machine;
        let changeover = graph.changeover(machine, last.node, node);
        let set_up = graph.instance.worked_off(machine, last.end, changeover);
        self.cost_of_starting(graph, node, set_up.max(graph.before.job_length(node)))
    }

    /// The marginal cost of `node` times its delay in working time, if it may start at `earliest`.
    #[inline]
    fn cost_of_starting(&self, graph: &Graph, node: Node, earliest: Time) -> f64 {
        let option = graph.option(node);
        let delay = if graph.instance.is_always_open() {
            earliest + option.duration - graph.end(node)
        } else {
            let calendar = graph.instance.calendar(option.machine);
            let (_, end) = calendar.place(earliest, option.duration);
            calendar.clock(end) - calendar.clock(graph.end(node))
        };
        self.marginal_costs[node as usize] as f64 * delay as f64
    }
}
