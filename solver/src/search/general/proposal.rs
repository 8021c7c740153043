//! Random moves for annealing. Most are turned down by their estimated cost, before the graph is
//! touched.
//!
//! - A *swap* exchanges two segments that follow each other on a machine: one operation and
//!   several, or batches of a family.
//! - A swap may drag jobs along. An operation that gets ahead *pulls* its job's earlier operations
//!   forward, and one that falls behind *pushes* the later ones back.
//! - A *transfer* takes an operation to another machine, and may send one from there to its place.

use jssp_common::{MachineId, Operation, OperationId, Rng, Time};

use super::delay_costs::DelayCosts;
use super::graph::{Graph, Insertion, LastOnMachine};
use crate::search::node::Node;

/// The most operations that a move passes on a machine, or takes along in a job.
const REACH: usize = 32;
/// The chance that a swap's longer segment grows once more.
const LONGER: f64 = 0.5;
/// The shares of swaps that count in batches, and that take jobs along.
const IN_BATCHES: f64 = 0.3;
const WITH_JOBS: f64 = 0.3;
/// The share of transfers that try to send an operation back.
const EXCHANGE: f64 = 0.5;

#[derive(Default)]
pub(super) struct Proposer {
    /// The two segments of a swap, each in the order of time.
    earlier: Vec<Node>,
    later: Vec<Node>,
    /// The operations of the same job that go along with a swap.
    dragged: Vec<Shift>,
}

/// A move of an operation on its own machine, to just behind another node.
#[derive(Clone, Copy)]
struct Shift {
    node: Node,
    behind: Node,
}

impl Proposer {
    /// Draws a move, and makes it if it seems to cost at most `limit`. The heads are then stale.
    /// Otherwise the graph holds the same schedule, and its heads are right.
    #[inline]
    pub(super) fn propose(
        &mut self,
        graph: &mut Graph,
        costs: &DelayCosts,
        limit: f64,
        rng: &mut Rng,
    ) -> bool {
        let movable = costs.movable();
        let node = movable[rng.below(movable.len())];
        let has_options = graph.instance.options(OperationId(node)).len() > 1;
        let is_made = if has_options && rng.below(2) == 0 {
            transfer(graph, costs, node, limit, rng)
        } else {
            self.swap(graph, costs, node, limit, rng)
        };
        if !is_made {
            graph.undo();
        }
        is_made
    }

    /// Swaps a segment that begins with `node` and the one before it, if that seems to cost at most
    /// `limit` and makes no cycle.
    #[inline]
    fn swap(
        &mut self,
        graph: &mut Graph,
        costs: &DelayCosts,
        node: Node,
        limit: f64,
        rng: &mut Rng,
    ) -> bool {
        if !graph.is_operation(graph.previous(node)) {
            return false;
        }
        self.draw_segments(graph, node, rng);
        let cost = self.plan_swap(graph, costs, rng);
        cost <= limit
            && self.dragged.iter().rev().all(|shift| graph.shift(shift.node, shift.behind))
            && graph.swap(&self.earlier, &self.later)
    }

    /// Draws the `later` segment from `node` on, and the `earlier` one just before it. One of the
    /// two is a single operation or batch.
    #[inline]
    fn draw_segments(&mut self, graph: &Graph, node: Node, rng: &mut Rng) {
        let mut length = 1;
        while length < REACH && rng.unit() < LONGER {
            length += 1 + rng.below(length);
        }
        let (earlier_length, later_length) =
            if rng.below(2) == 0 { (length, 1) } else { (1, length) };
        let in_batches = graph.instance.has_changeovers() && rng.unit() < IN_BATCHES;
        let previous = graph.previous(node);
        gather(&mut self.earlier, graph, previous, earlier_length, in_batches, Graph::previous);
        self.earlier.reverse();
        gather(&mut self.later, graph, node, later_length, in_batches, Graph::next);
    }

    /// Decides what is dragged along with the swap of the segments, and estimates the cost of it
    /// all.
    #[inline]
    fn plan_swap(&mut self, graph: &Graph, costs: &DelayCosts, rng: &mut Rng) -> f64 {
        self.dragged.clear();
        let with_jobs = rng.unit() < WITH_JOBS;
        let pulls = with_jobs && self.later.len() == 1;
        let pushes = with_jobs && self.earlier.len() == 1;
        let leader = self.later[0];
        let mut last = graph.up_to(graph.previous(self.earlier[0]));
        let mut leader_ready = graph.before.job_length(leader);
        let mut cost = 0.0;
        if pulls && leader_ready > last.end {
            let first_pulled = self.plan_pull(graph, leader, last.end, rng);
            (leader_ready, cost) = self.estimate_pull(graph, costs, first_pulled);
        }
        for &node in self.later.iter().chain(&self.earlier) {
            let ready = if node == leader { leader_ready } else { graph.before.job_length(node) };
            last = graph.append_with(last, node, graph.option(node), ready);
            // `plan_push` counts the cost of the operation that pushes.
            if !(pushes && node == self.earlier[0]) {
                cost += costs.cost_of_ending(graph, last);
            }
        }
        let successor = graph.next(self.later[self.later.len() - 1]);
        cost += costs.cost_of_following(graph, last, successor);
        if pushes {
            cost += self.plan_push(graph, costs, last, rng);
        }
        cost
    }

    /// Plans to bring the operations before `node` in its job forward, so that it is ready by about
    /// `wanted`. Returns the earliest of them, or `node` if there is none.
    fn plan_pull(&mut self, graph: &Graph, node: Node, mut wanted: Time, rng: &mut Rng) -> Node {
        let tolerance = rng.unit();
        let mut first = node;
        while self.dragged.len() < REACH {
            let links = graph.before.links(first);
            if !graph.is_operation(links.job) || graph.end(links.job) + links.wait <= wanted {
                break;
            }
            first = links.job;
            wanted -= links.wait + graph.option(first).duration;
            let mut behind = graph.previous(first);
            for _ in 0..REACH {
                if !graph.is_operation(behind)
                    || is_about_done(graph, graph.up_to(behind), wanted, tolerance)
                {
                    break;
                }
                behind = graph.previous(behind);
            }
            wanted = wanted.max(graph.end(behind));
            self.dragged.push(Shift { node: first, behind });
        }
        first
    }

    /// When the job will be ready after its pulled operations, which begin with `first`, and what
    /// it costs to delay the operations that they pass.
    fn estimate_pull(&self, graph: &Graph, costs: &DelayCosts, first: Node) -> (Time, f64) {
        let mut ready = graph.before.job_length(first);
        let mut cost = 0.0;
        for &Shift { node, behind } in self.dragged.iter().rev() {
            let mut last = graph.append_with(graph.up_to(behind), node, graph.option(node), ready);
            ready = last.end + graph.after.links(node).wait;
            let mut passed = graph.next(behind);
            while passed != node {
                last = graph.append(last, passed);
                cost += costs.cost_of_ending(graph, last);
                passed = graph.next(passed);
            }
            cost += costs.cost_of_following(graph, last, graph.next(node));
        }
        (ready, cost)
    }

    /// Plans to let other work pass the operations that follow the `delayed` one in its job, where
    /// they would keep that work waiting. Returns the estimated cost, with that of the delay
    /// itself.
    fn plan_push(
        &mut self,
        graph: &Graph,
        costs: &DelayCosts,
        mut delayed: LastOnMachine,
        rng: &mut Rng,
    ) -> f64 {
        let tolerance = rng.unit();
        let mut cost = 0.0;
        for _ in 0..REACH {
            let links = graph.after.links(delayed.node);
            let node = links.job;
            let ready = delayed.end + links.wait;
            if !graph.is_operation(node)
                || ready <= graph.machine_ready(node)
                || delayed.end <= graph.end(delayed.node)
            {
                break;
            }
            let mut last = graph.up_to(graph.previous(node));
            let mut next = graph.next(node);
            for _ in 0..REACH {
                if !graph.is_operation(next) || graph.job(next) == graph.job(node) {
                    break;
                }
                let passing = graph.append(last, next);
                if !is_about_done(graph, passing, ready, tolerance) {
                    break;
                }
                cost += costs.cost_of_ending(graph, passing);
                last = passing;
                next = graph.next(next);
            }
            if last.node != graph.previous(node) {
                self.dragged.push(Shift { node, behind: last.node });
            }
            delayed = graph.append_with(last, node, graph.option(node), ready);
            cost += costs.cost_of_following(graph, delayed, next);
        }
        cost + costs.cost_of_ending(graph, delayed)
    }
}

/// Whether at most the share `tolerance` of the `last` operation is left at `time`.
#[inline]
fn is_about_done(graph: &Graph, last: LastOnMachine, time: Time, tolerance: f64) -> bool {
    last.end - (tolerance * graph.option(last.node).duration as f64) as Time <= time
}

/// Collects `count` operations or batches of a machine, from `node` on in one direction.
#[inline]
fn gather<'a>(
    segment: &mut Vec<Node>,
    graph: &Graph<'a>,
    mut node: Node,
    mut count: usize,
    in_batches: bool,
    step: impl Fn(&Graph<'a>, Node) -> Node,
) {
    segment.clear();
    while count > 0 && graph.is_operation(node) && segment.len() < REACH {
        segment.push(node);
        let next = step(graph, node);
        let continues_batch = in_batches && graph.family(next) == graph.family(node);
        if !continues_batch {
            count -= 1;
        }
        node = next;
    }
}

/// Moves `node` to another of its machines, at a time at which its job could be there, if that
/// seems to cost at most `limit` and makes no cycle.
fn transfer(graph: &mut Graph, costs: &DelayCosts, node: Node, limit: f64, rng: &mut Rng) -> bool {
    let old_machine = graph.option(node).machine;
    let option = other_option(graph, node, rng);
    let ready = graph.before.job_length(node);
    let latest = graph.end(node) + option.duration;
    let time = ready + rng.below((latest - ready) as usize + 1) as Time;
    let behind = graph.last_ending_by(time, nearby_node(graph, node, option.machine));
    let moved = graph.append_with(graph.up_to(behind), node, option, ready);
    let mut cost = costs.cost_of_ending(graph, moved);

    let mut last_on_old = graph.up_to(graph.previous(node));
    let mut next_on_new = graph.next(behind);
    // The operation that it displaces may take its place on the old machine.
    let mut exchange = None;
    if graph.is_operation(next_on_new)
        && rng.unit() < EXCHANGE
        && let Some(duration) = graph.instance.duration_on(OperationId(next_on_new), old_machine)
    {
        let displaced = next_on_new;
        let option = Operation { machine: old_machine, duration };
        exchange = Some(Insertion { node: displaced, option, behind: last_on_old.node });
        last_on_old =
            graph.append_with(last_on_old, displaced, option, graph.before.job_length(displaced));
        cost += costs.cost_of_ending(graph, last_on_old);
        next_on_new = graph.next(displaced);
    }
    cost += costs.cost_of_following(graph, moved, next_on_new);
    cost += costs.cost_of_following(graph, last_on_old, graph.next(node));
    cost <= limit
        && graph.relocate(Insertion { node, option, behind })
        && exchange.is_none_or(|insertion| graph.relocate(insertion))
}

/// Any option of `node` but its present one.
#[inline]
fn other_option(graph: &Graph, node: Node, rng: &mut Rng) -> Operation {
    let options = graph.instance.options(OperationId(node));
    // The last option is never drawn, and stands in for the present one.
    let last = options.len() - 1;
    let drawn = options[rng.below(last)];
    if drawn.machine == graph.option(node).machine { options[last] } else { drawn }
}

/// A node of `machine` shortly before `node` in the order, or else the machine's terminal.
fn nearby_node(graph: &Graph, node: Node, machine: MachineId) -> Node {
    let look_back = 4 * graph.instance.machine_count();
    for &other in graph.order()[..graph.position(node)].iter().rev().take(look_back) {
        if graph.option(other).machine == machine {
            return other;
        }
    }
    graph.terminal(machine)
}
