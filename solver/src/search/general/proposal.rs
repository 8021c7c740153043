//! Random moves for annealing. Most are turned down by their estimated cost, before the graph is
//! touched.
//!
//! | Move | What changes |
//! | --- | --- |
//! | Swap | Two stretches that follow each other on a machine: one operation and several, or batches of a family |
//! | Swap with jobs | The same, but an operation that gets ahead pulls its job's earlier ones along, and one that falls behind pushes the later ones |
//! | Transfer | An operation goes to another machine, and may send one from there to its own place |

use jssp_common::{MachineId, OperationId, Rng, Time};

use super::graph::{Graph, Place};
use super::pressure::Pressure;
use crate::search::Node;

/// The most operations that a move passes on a machine, or takes along in a job.
const REACH: usize = 32;
/// The chance that a swap's longer stretch grows once more.
const LONGER: f64 = 0.5;
/// The shares of swaps that count in batches, and that take jobs along.
const IN_BATCHES: f64 = 0.3;
const WITH_JOBS: f64 = 0.3;
/// The share of transfers that try to send an operation back.
const EXCHANGE: f64 = 0.5;

#[derive(Default)]
pub(super) struct Proposer {
    earlier: Vec<Node>,
    later: Vec<Node>,
    /// Operations that go along with a swap, each with the node that it is to follow.
    dragged: Vec<(Node, Node)>,
}

impl Proposer {
    /// Draws a move, and makes it if it seems to cost at most `limit`. The heads are then stale.
    /// Otherwise the graph holds the same schedule, and its heads are right.
    #[inline]
    pub(super) fn propose(
        &mut self,
        graph: &mut Graph,
        pressure: &Pressure,
        limit: f64,
        rng: &mut Rng,
    ) -> bool {
        let movable = pressure.movable();
        let node = movable[rng.below(movable.len())];
        let has_options = graph.instance.options(OperationId(node)).len() > 1;
        let is_made = match has_options && rng.below(2) == 0 {
            true => transfer(graph, pressure, node, limit, rng),
            false => self.swap(graph, pressure, node, limit, rng),
        };
        if !is_made {
            graph.undo();
        }
        is_made
    }

    /// Swaps a stretch that begins with `node` and the one before it.
    #[inline]
    fn swap(
        &mut self,
        graph: &mut Graph,
        pressure: &Pressure,
        node: Node,
        limit: f64,
        rng: &mut Rng,
    ) -> bool {
        let previous = graph.previous(node);
        if !graph.is_operation(previous) {
            return false;
        }
        let mut length = 1;
        while length < REACH && rng.unit() < LONGER {
            length += 1 + rng.below(length);
        }
        let (back, forth) = if rng.below(2) == 0 { (length, 1) } else { (1, length) };
        let in_batches = graph.instance.has_changeovers() && rng.unit() < IN_BATCHES;
        gather(&mut self.earlier, graph, previous, back, in_batches, Graph::previous);
        self.earlier.reverse();
        gather(&mut self.later, graph, node, forth, in_batches, Graph::next);

        self.dragged.clear();
        let drags = rng.unit() < WITH_JOBS;
        let front = graph.previous(self.earlier[0]);
        let (mut behind, mut cost) = ((front, graph.end(front)), 0.0);
        let mut ready = graph.before.job_length(node);
        if drags && self.later.len() == 1 && ready > behind.1 {
            (ready, cost) = self.pull(graph, pressure, node, behind.1, rng);
        }
        for &other in self.later.iter().chain(&self.earlier) {
            let ready = if other == node { ready } else { graph.before.job_length(other) };
            behind = (other, graph.end_behind(behind, other, graph.option(other), ready));
            if !(drags && other == previous && self.earlier.len() == 1) {
                cost += pressure.of_ending(graph, other, behind.1);
            }
        }
        cost += pressure.of_following(graph, behind, graph.next(self.later[self.later.len() - 1]));
        if drags && self.earlier.len() == 1 {
            cost += self.push(graph, pressure, behind, rng);
        }
        cost <= limit
            && self.dragged.iter().rev().all(|&(other, behind)| graph.shift(other, behind))
            && graph.swap(&self.earlier, &self.later)
    }

    /// Plans to bring the operations before `node` in its job forward, so that it is ready by
    /// about `wanted`. Returns when it will be, and the estimated cost.
    fn pull(
        &mut self,
        graph: &Graph,
        pressure: &Pressure,
        node: Node,
        mut wanted: Time,
        rng: &mut Rng,
    ) -> (Time, f64) {
        let (mut first, leeway) = (node, rng.unit());
        while self.dragged.len() < REACH {
            let links = graph.before.links(first);
            if !graph.is_operation(links.job) || graph.end(links.job) + links.wait <= wanted {
                break;
            }
            first = links.job;
            let duration = graph.option(first).duration;
            wanted -= links.wait + duration;
            let mut behind = graph.previous(first);
            for _ in 0..REACH {
                if !graph.is_operation(behind)
                    || graph.end(behind) - (leeway * graph.option(behind).duration as f64) as Time
                        <= wanted
                {
                    break;
                }
                behind = graph.previous(behind);
            }
            wanted = wanted.max(graph.end(behind));
            self.dragged.push((first, behind));
        }
        let (mut ready, mut cost) = (graph.before.job_length(first), 0.0);
        for &(moved, front) in self.dragged.iter().rev() {
            let end =
                graph.end_behind((front, graph.end(front)), moved, graph.option(moved), ready);
            ready = end + graph.after.links(moved).wait;
            let (mut behind, mut other) = ((moved, end), graph.next(front));
            while other != moved {
                let end = graph.end_behind(
                    behind,
                    other,
                    graph.option(other),
                    graph.before.job_length(other),
                );
                cost += pressure.of_ending(graph, other, end);
                (behind, other) = ((other, end), graph.next(other));
            }
            cost += pressure.of_following(graph, behind, graph.next(moved));
        }
        (ready, cost)
    }

    /// Plans to let other work pass the operations after `node` in its job, where they would now
    /// keep it waiting. Returns the estimated cost, with that of `node`'s new `end`.
    fn push(
        &mut self,
        graph: &Graph,
        pressure: &Pressure,
        (mut node, mut end): (Node, Time),
        rng: &mut Rng,
    ) -> f64 {
        let (mut cost, leeway) = (0.0, rng.unit());
        for _ in 0..REACH {
            let links = graph.after.links(node);
            let (moved, ready) = (links.job, end + links.wait);
            if !graph.is_operation(moved)
                || ready <= graph.machine_ready(moved)
                || end <= graph.end(node)
            {
                break;
            }
            let front = graph.previous(moved);
            let (mut behind, mut other) = ((front, graph.end(front)), graph.next(moved));
            for _ in 0..REACH {
                if !graph.is_operation(other) || graph.job(other) == graph.job(moved) {
                    break;
                }
                let option = graph.option(other);
                let end = graph.end_behind(behind, other, option, graph.before.job_length(other));
                if end - (leeway * option.duration as f64) as Time > ready {
                    break;
                }
                cost += pressure.of_ending(graph, other, end);
                (behind, other) = ((other, end), graph.next(other));
            }
            if behind.0 != front {
                self.dragged.push((moved, behind.0));
            }
            (node, end) = (moved, graph.end_behind(behind, moved, graph.option(moved), ready));
            cost += pressure.of_following(graph, (node, end), other);
        }
        cost + pressure.of_ending(graph, node, end)
    }
}

/// Collects `count` operations or batches of a machine, from `node` on in one direction.
#[inline]
fn gather<'a>(
    stretch: &mut Vec<Node>,
    graph: &Graph<'a>,
    mut node: Node,
    mut count: usize,
    in_batches: bool,
    step: impl Fn(&Graph<'a>, Node) -> Node,
) {
    stretch.clear();
    while count > 0 && graph.is_operation(node) && stretch.len() < REACH {
        stretch.push(node);
        let next = step(graph, node);
        count -= usize::from(!in_batches || graph.family(next) != graph.family(node));
        node = next;
    }
}

/// Moves `node` to another of its machines, at a time at which its job could be there.
fn transfer(graph: &mut Graph, pressure: &Pressure, node: Node, limit: f64, rng: &mut Rng) -> bool {
    let (options, own) = (graph.instance.options(OperationId(node)), graph.option(node));
    let option = options[rng.below(options.len() - 1)];
    let option = if option.machine == own.machine { options[options.len() - 1] } else { option };
    let ready = graph.before.job_length(node);
    let time = ready + rng.below((graph.end(node) + option.duration - ready) as usize + 1) as Time;
    let behind = graph.last_ending_by(time, near(graph, node, option.machine));
    let end = graph.end_behind((behind, graph.end(behind)), node, option, ready);
    let (previous, displaced) = (graph.previous(node), graph.next(behind));
    let (mut left, mut next) = ((previous, graph.end(previous)), displaced);
    let (mut cost, mut returned) = (pressure.of_ending(graph, node, end), None);
    if graph.is_operation(displaced) && rng.unit() < EXCHANGE {
        let mut options = graph.instance.options(OperationId(displaced)).iter();
        if let Some(&option) = options.find(|option| option.machine == own.machine) {
            let end = graph.end_behind(left, displaced, option, graph.before.job_length(displaced));
            cost += pressure.of_ending(graph, displaced, end);
            (left, next) = ((displaced, end), graph.next(displaced));
            returned = Some(Place { node: displaced, option, behind: previous });
        }
    }
    cost += pressure.of_following(graph, (node, end), next);
    cost += pressure.of_following(graph, left, graph.next(node));
    cost <= limit
        && graph.relocate(Place { node, option, behind })
        && returned.is_none_or(|place| graph.relocate(place))
}

/// A node of `machine` at about the time of `node`.
fn near(graph: &Graph, node: Node, machine: MachineId) -> Node {
    let earlier = graph.order()[..graph.position(node)].iter().rev();
    let mut earlier = earlier.take(4 * graph.instance.machine_count()).copied();
    earlier.find(|&other| graph.option(other).machine == machine).unwrap_or(graph.terminal(machine))
}
