//! The disjunctive graph of a schedule: each operation follows one of its job and one of its
//! machine. A topological order is kept, so a move only recomputes the heads after it and the tails
//! before it.
//!
//! The nodes are the operations, then one node that stands for "none", and then one for each job,
//! which ends at the job's release.

use jssp_common::{Instance, Operation, Schedule, Time};

use super::longest_paths::LongestPaths;
use crate::search::node::Node;

pub(super) struct Graph<'a> {
    pub(super) instance: &'a Instance,
    /// Predecessors. Its lengths are the operations' exact earliest ends.
    pub(super) before: LongestPaths,
    /// Successors. Its lengths are the tails: how long before `horizon` an operation must start.
    pub(super) after: LongestPaths,
    /// The end that tails count back from. It only matters where they meet downtime.
    horizon: Time,
    makespan: Time,
    /// The last operation of each job.
    last_operations: Vec<Node>,
    /// Every operation, each after its predecessors.
    order: Vec<Node>,
    positions: Vec<u32>,
    /// Scratch for `load`.
    ranked: Vec<(Time, Node)>,
    last_on_machine: Vec<Node>,
    /// Scratch for `shift`: the operations that travel with the moved one. All false in between.
    is_carried: Vec<bool>,
    carried: Vec<Node>,
}

impl<'a> Graph<'a> {
    /// A graph that holds no schedule until [`Self::load`].
    pub(super) fn new(instance: &'a Instance) -> Self {
        let count = instance.operations().len();
        let none = count as Node;
        let nodes = count + 1 + instance.job_count();
        let mut before = LongestPaths::new(nodes, none);
        let mut after = LongestPaths::new(nodes, none);
        for job in instance.jobs() {
            let mut previous = count + 1 + job.index();
            before.lengths[previous] = instance.release(job);
            for (node, operation) in instance.span(job).zip(instance.route(job)) {
                before.links[node].duration = operation.duration;
                after.links[node].duration = operation.duration;
                before.links[node].job = previous as Node;
                after.links[previous].job = node as Node;
                previous = node;
            }
        }
        Self {
            instance,
            before,
            after,
            horizon: 0,
            makespan: 0,
            last_operations: instance
                .jobs()
                .map(|job| instance.span(job).end as Node - 1)
                .collect(),
            order: (0..none).collect(),
            positions: vec![0; count],
            ranked: Vec::with_capacity(count),
            last_on_machine: vec![none; instance.machine_count()],
            is_carried: vec![false; nodes],
            carried: vec![none; count],
        }
    }

    /// Orders each machine by `priorities`, lowest first. They must not fall along any job.
    pub(super) fn load(&mut self, priorities: &[Time]) {
        self.ranked.clear();
        self.ranked.extend(priorities.iter().copied().zip(0..));
        self.ranked.sort_unstable();
        let none = self.none();
        self.last_on_machine.fill(none);
        for (position, &(_, node)) in self.ranked.iter().enumerate() {
            self.order[position] = node;
            self.positions[node as usize] = position as u32;
            let machine = self.instance.operations()[node as usize].machine;
            let previous = std::mem::replace(&mut self.last_on_machine[machine.index()], node);
            self.before.links[node as usize].machine = previous;
            self.after.links[node as usize].machine = none;
            self.after.links[previous as usize].machine = node;
        }
        self.update_heads(0);
        self.reset_horizon();
    }

    /// Counts the tails back from just before the present makespan, which is the time to beat.
    pub(super) fn reset_horizon(&mut self) {
        self.horizon = self.makespan - 1;
        self.update_tails(self.order.len() - 1);
    }

    /// Recomputes the heads from the position `first` of the order on, and the makespan.
    fn update_heads(&mut self, first: usize) {
        let instance = self.instance;
        let nodes = self.order[first..].iter();
        if self.has_downtime() {
            self.before.sweep(nodes, |node, head| instance.fit(instance.operations()[node], head));
        } else {
            self.before.sweep(nodes, |_, head| head);
        }
        self.makespan =
            self.last_operations.iter().fold(0, |end, &node| end.max(self.before.length(node)));
    }

    /// Recomputes the tails from the position `last` of the order back.
    fn update_tails(&mut self, last: usize) {
        let instance = self.instance;
        let horizon = self.horizon;
        let nodes = self.order[..=last].iter().rev();
        if self.has_downtime() {
            self.after.sweep(nodes, |node, tail| {
                horizon - latest_end(instance, instance.operations()[node], horizon - tail)
            });
        } else {
            self.after.sweep(nodes, |_, tail| tail);
        }
    }

    /// Whether moving `node` just past `target` on their machine is sure to make no cycle.
    ///
    /// A cycle needs a path between `target` and the job neighbour that `node` pushes ahead of
    /// itself. The comparisons are strict, so they hold for zero durations too.
    #[inline]
    pub(super) fn is_safe_shift(&self, node: Node, target: Node, later: bool) -> bool {
        let (ahead, behind) =
            if later { (&self.after, &self.before) } else { (&self.before, &self.after) };
        let pushed = ahead.links(node).job;
        if pushed >= self.none() {
            return true;
        }
        pushed != target
            && (ahead.rules_out_path(pushed, target) || behind.rules_out_path(target, pushed))
    }

    /// Moves `node` just past `target`, which [`Self::is_safe_shift`] must allow.
    pub(super) fn shift(&mut self, node: Node, target: Node, later: bool) {
        let from = self.positions[node as usize] as usize;
        let to = self.positions[target as usize] as usize;
        let first = from.min(to);
        let last = from.max(to);
        if later {
            self.relink::<true>(node, target);
            self.repair_order::<true>(node, first, last);
        } else {
            self.relink::<false>(node, target);
            self.repair_order::<false>(node, first, last);
        }
        self.update_heads(first);
        self.update_tails(last);
    }

    /// Takes `node` out of its machine's sequence, and puts it back just past `target`.
    #[inline]
    fn relink<const LATER: bool>(&mut self, node: Node, target: Node) {
        let (ahead, behind) = if LATER {
            (&mut self.after.links[..], &mut self.before.links[..])
        } else {
            (&mut self.before.links[..], &mut self.after.links[..])
        };
        let old_behind = behind[node as usize].machine;
        let old_ahead = ahead[node as usize].machine;
        let new_ahead = ahead[target as usize].machine;
        for (back, front) in [(old_behind, old_ahead), (target, node), (node, new_ahead)] {
            ahead[back as usize].machine = front;
            behind[front as usize].machine = back;
        }
    }

    /// Makes the order topological again, after `node` has gone from one end of the positions
    /// `first..=last` to the other. Whatever depends on `node` there is carried along with it.
    fn repair_order<const LATER: bool>(&mut self, node: Node, first: usize, last: usize) {
        let behind = if LATER { &self.before.links[..] } else { &self.after.links[..] };
        let position = |step: usize| if LATER { first + step } else { last - step };
        let order = &mut self.order[..];
        let positions = &mut self.positions[..];
        let is_carried = &mut self.is_carried[..];
        let carried = &mut self.carried[..];
        is_carried[node as usize] = true;
        carried[0] = node;
        let mut carried_count = 1;
        let mut stayed_count = 0;
        // Each operation is written to both lists and counted in one, as a branch here would be
        // unpredictable.
        for step in 1..=last - first {
            let other = order[position(step)];
            let links = behind[other as usize];
            let goes = is_carried[links.job as usize] | is_carried[links.machine as usize];
            is_carried[other as usize] = goes;
            carried[carried_count] = other;
            order[position(stayed_count)] = other;
            positions[other as usize] = position(stayed_count) as u32;
            carried_count += usize::from(goes);
            stayed_count += usize::from(!goes);
        }
        for (step, &other) in (stayed_count..).zip(&carried[..carried_count]) {
            is_carried[other as usize] = false;
            order[position(step)] = other;
            positions[other as usize] = position(step) as u32;
        }
    }

    /// The lowest node that is no operation.
    #[inline]
    pub(super) fn none(&self) -> Node {
        self.order.len() as Node
    }

    #[inline]
    pub(super) fn has_downtime(&self) -> bool {
        !self.instance.downtime().is_empty()
    }

    #[inline]
    pub(super) fn makespan(&self) -> Time {
        self.makespan
    }

    /// The operations that end a job and the whole schedule.
    pub(super) fn last_to_end(&self) -> impl Iterator<Item = Node> {
        self.last_operations
            .iter()
            .copied()
            .filter(|&node| self.before.length(node) == self.makespan)
    }

    #[inline]
    pub(super) fn start(&self, node: Node) -> Time {
        self.before.length(node) - self.before.links(node).duration
    }

    /// When each operation ends.
    pub(super) fn ends(&self) -> &[Time] {
        &self.before.lengths[..self.order.len()]
    }
}

/// The schedule in which the operations have these `ends`.
pub(super) fn schedule_ending_at(instance: &Instance, ends: &[Time]) -> Schedule {
    let starts = ends.iter().zip(instance.operations()).map(|(end, step)| end - step.duration);
    Schedule::new(instance, starts.collect())
}

/// The mirror of [`Instance::fit`]: the last time up to `latest` at which `operation` can end.
fn latest_end(instance: &Instance, operation: Operation, latest: Time) -> Time {
    let stops = instance.stops(operation.machine);
    let mut end = latest;
    for stop in stops[..stops.partition_point(|stop| stop.start < latest)].iter().rev() {
        if end - operation.duration >= stop.end {
            break;
        }
        end = stop.start;
    }
    end
}
