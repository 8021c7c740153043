//! The disjunctive graph of a schedule: each operation follows one of its job and one of its
//! machine. A topological order is kept, so a move only recomputes the times on either side of it.

use jssp_common::{Instance, Operation, Schedule, Time};

/// An operation's index. After the operations come one node that stands for "none", and one per
/// job that ends at the job's release.
pub(super) type Node = u32;

/// An operation's two neighbours on one side.
#[derive(Clone, Copy)]
pub(super) struct Links {
    pub(super) job: Node,
    pub(super) machine: Node,
    /// The operation's own, kept here so that a sweep reads one record.
    pub(super) duration: Time,
}

/// The graph as seen from one end of time. The two sides mirror each other.
pub(super) struct Side {
    links: Vec<Links>,
    lengths: Vec<Time>,
}

impl Side {
    #[inline]
    pub(super) fn links(&self, node: Node) -> Links {
        self.links[node as usize]
    }

    /// The longest path from this side's end of time through `node`, its duration included.
    #[inline]
    pub(super) fn length(&self, node: Node) -> Time {
        self.lengths[node as usize]
    }

    /// Recomputes the lengths of `nodes`. Most of the search's time is spent here.
    #[inline]
    fn sweep<'a>(
        &mut self,
        nodes: impl Iterator<Item = &'a Node>,
        fit: impl Fn(usize, Time) -> Time,
    ) {
        let lengths = &mut self.lengths[..];
        let links = &self.links[..lengths.len()];
        for &node in nodes {
            let Links { job, machine, duration } = links[node as usize];
            let ready = lengths[job as usize].max(lengths[machine as usize]);
            lengths[node as usize] = fit(node as usize, ready) + duration;
        }
    }

    /// Whether the lengths rule out that a path runs from `node` on to `other`, towards this side.
    #[inline]
    fn separates(&self, node: Node, other: Node) -> bool {
        self.length(node) - self.links(node).duration < self.length(other)
    }
}

pub(super) struct Graph<'a> {
    pub(super) instance: &'a Instance,
    /// Predecessors. Its lengths are the operations' exact earliest ends.
    pub(super) before: Side,
    /// Successors. Its lengths are the tails: how long before `horizon` an operation must start.
    pub(super) after: Side,
    /// The end that tails count back from. It only matters where they meet downtime.
    horizon: Time,
    makespan: Time,
    /// The last operation of each job.
    finals: Vec<Node>,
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
        let (none, nodes) = (count as Node, count + 1 + instance.job_count());
        let side = || Side {
            links: vec![Links { job: none, machine: none, duration: 0 }; nodes],
            lengths: vec![0; nodes],
        };
        let (mut before, mut after) = (side(), side());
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
            finals: instance.jobs().map(|job| instance.span(job).end as Node - 1).collect(),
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

    fn update_heads(&mut self, first: usize) {
        let (instance, nodes) = (self.instance, self.order[first..].iter());
        if self.has_downtime() {
            self.before.sweep(nodes, |node, head| instance.fit(instance.operations()[node], head));
        } else {
            self.before.sweep(nodes, |_, head| head);
        }
        self.makespan = self.finals.iter().fold(0, |end, &node| end.max(self.before.length(node)));
    }

    fn update_tails(&mut self, last: usize) {
        let (instance, horizon) = (self.instance, self.horizon);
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
    pub(super) fn can_shift(&self, node: Node, target: Node, later: bool) -> bool {
        let (ahead, behind) =
            if later { (&self.after, &self.before) } else { (&self.before, &self.after) };
        let pushed = ahead.links(node).job;
        pushed >= self.none()
            || pushed != target
                && (ahead.separates(pushed, target) || behind.separates(target, pushed))
    }

    /// Moves `node` just past `target`, which [`Self::can_shift`] must allow.
    pub(super) fn shift(&mut self, node: Node, target: Node, later: bool) {
        let (from, to) = (self.positions[node as usize], self.positions[target as usize]);
        let (first, last) = (from.min(to) as usize, from.max(to) as usize);
        if later {
            self.relocate::<true>(node, target, first, last);
        } else {
            self.relocate::<false>(node, target, first, last);
        }
        self.update_heads(first);
        self.update_tails(last);
    }

    fn relocate<const LATER: bool>(&mut self, node: Node, target: Node, first: usize, last: usize) {
        let (ahead, behind) = match LATER {
            true => (&mut self.after.links[..], &mut self.before.links[..]),
            false => (&mut self.before.links[..], &mut self.after.links[..]),
        };
        let (left, right) = (behind[node as usize].machine, ahead[node as usize].machine);
        let beyond = ahead[target as usize].machine;
        for (back, front) in [(left, right), (target, node), (node, beyond)] {
            ahead[back as usize].machine = front;
            behind[front as usize].machine = back;
        }

        // Within the span, whatever depends on `node` goes past `target` with it. Each operation
        // is written to both lists and counted in one, as a branch here would be unpredictable.
        let position = |step: usize| if LATER { first + step } else { last - step };
        let (order, positions) = (&mut self.order[..], &mut self.positions[..]);
        let (is_carried, carried) = (&mut self.is_carried[..], &mut self.carried[..]);
        (is_carried[node as usize], carried[0]) = (true, node);
        let (mut stayed, mut count) = (0, 1);
        for step in 1..=last - first {
            let other = order[position(step)];
            let links = behind[other as usize];
            let goes = is_carried[links.job as usize] | is_carried[links.machine as usize];
            is_carried[other as usize] = goes;
            carried[count] = other;
            order[position(stayed)] = other;
            positions[other as usize] = position(stayed) as u32;
            count += usize::from(goes);
            stayed += usize::from(!goes);
        }
        for (step, &other) in (stayed..).zip(&carried[..count]) {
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
        self.finals.iter().copied().filter(|&node| self.before.length(node) == self.makespan)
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
