//! The disjunctive graph of a real shop's schedule: each operation follows one on its chosen
//! machine, and one of its job or the last ones of its components.
//!
//! The nodes are the operations, a terminal for each job, and a terminal for each machine, which
//! closes that machine's sequence into a ring. A topological order is kept, so a move only makes
//! the times on either side of it stale.

use jssp_common::{
    Calendar, FamilyId, Instance, JobId, MachineId, Operation, OperationId, Schedule, Time,
};

use super::side::{NEVER, Side};
use crate::search::{Node, Score};

/// Where an operation runs.
#[derive(Clone, Copy, Debug)]
pub(super) struct Place {
    pub(super) node: Node,
    pub(super) option: Operation,
    /// What comes before it on that machine: the machine's terminal, if it is the first.
    pub(super) behind: Node,
}

/// All that is needed to get a graph's schedule back.
#[derive(Default)]
pub(super) struct Snapshot {
    order: Vec<Node>,
    options: Vec<Operation>,
}

pub(super) struct Graph<'a> {
    pub(super) instance: &'a Instance,
    /// Predecessors. Its lengths are the heads: the operations' earliest ends.
    pub(super) before: Side,
    /// Successors. Its lengths are the tails: minus the latest starts that meet all deadlines.
    pub(super) after: Side,
    options: Vec<Operation>,
    families: Vec<Option<FamilyId>>,
    jobs: Vec<JobId>,
    /// Each job's last operation, and the wait after it.
    finals: Vec<(Node, Time)>,
    /// Every operation, each after its predecessors.
    order: Vec<Node>,
    positions: Vec<u32>,
    /// Heads are stale from this position on, and tails before that one.
    stale_heads: usize,
    stale_tails: usize,
    /// Where the operations were that have moved since the last commit.
    journal: Vec<Place>,
    /// Scratch for `carry`. The flags are all false in between.
    is_carried: Vec<bool>,
    carried: Vec<Node>,
    passed: Vec<Node>,
}

impl<'a> Graph<'a> {
    /// A graph that holds no schedule until [`Self::load`]. Every deadline is 0.
    pub(super) fn new(instance: &'a Instance) -> Self {
        let count = instance.operations().len();
        let nodes = count + instance.job_count() + instance.machine_count();
        let (mut before, mut after) = (Side::new(nodes), Side::new(nodes));
        let wait = |node| instance.wait(OperationId(node));
        let first = |job| instance.span(job).start as Node;
        let last = |job| instance.span(job).end as Node - 1;
        let mut jobs = Vec::with_capacity(count);
        for job in instance.jobs() {
            let (terminal, end) = ((count + job.index()) as Node, last(job));
            before.set_length(terminal, instance.release(job));
            let components = instance.after(job).iter().map(|&c| (last(c), wait(last(c))));
            before.link_job(first(job), (terminal, 0), components);
            let followers = instance.followers(job).iter().map(|&f| (first(f), wait(end)));
            after.link_job(end, (terminal, wait(end)), followers);
            for node in first(job)..end {
                before.link_job(node + 1, (node, wait(node)), []);
                after.link_job(node, (node + 1, wait(node)), []);
            }
            jobs.resize(end as usize + 1, job);
        }
        let mut families: Vec<_> =
            (0..count as Node).map(|n| instance.family(OperationId(n))).collect();
        families.resize(count + instance.job_count(), None);
        for machine in instance.machines() {
            let (terminal, start) = (families.len() as Node, instance.machine_start(machine));
            before.set_length(terminal, start.free);
            after.set_length(terminal, NEVER);
            families.push(start.family);
        }
        Self {
            instance,
            before,
            after,
            options: instance.operations().to_vec(),
            families,
            jobs,
            finals: instance.jobs().map(|job| (last(job), wait(last(job)))).collect(),
            order: vec![0; count],
            positions: vec![0; count],
            stale_heads: 0,
            stale_tails: count,
            journal: Vec::new(),
            is_carried: vec![false; nodes],
            carried: vec![0; count + 1],
            passed: vec![0; count],
        }
    }

    /// Gives each operation one of its `options`, and runs them in `order`, which must respect
    /// the jobs. It updates the heads.
    pub(super) fn load(&mut self, order: &[Node], options: &[Operation]) {
        self.options.copy_from_slice(options);
        self.reorder(order);
    }

    /// [`Self::load`] with the present options.
    pub(super) fn reorder(&mut self, order: &[Node]) {
        self.order.copy_from_slice(order);
        for machine in self.instance.machines() {
            self.join(machine, self.terminal(machine), self.terminal(machine));
        }
        for (position, &node) in (0..).zip(order) {
            self.positions[node as usize] = position;
            let option = self.option(node);
            self.insert(Place {
                node,
                option,
                behind: self.previous(self.terminal(option.machine)),
            });
        }
        (self.stale_heads, self.stale_tails) = (0, order.len());
        self.commit();
        self.update_heads();
    }

    pub(super) fn save(&self, snapshot: &mut Snapshot) {
        snapshot.order.clone_from(&self.order);
        snapshot.options.clone_from(&self.options);
    }

    pub(super) fn restore(&mut self, snapshot: &Snapshot) {
        self.load(&snapshot.order, &snapshot.options);
    }

    #[inline]
    fn join(&mut self, machine: MachineId, earlier: Node, later: Node) {
        let changeover = self.changeover(machine, earlier, later);
        self.after.link_machine(earlier, later, changeover);
        self.before.link_machine(later, earlier, changeover);
    }

    #[inline]
    fn insert(&mut self, Place { node, option, behind }: Place) {
        self.options[node as usize] = option;
        self.before.set_duration(node, option.duration);
        self.after.set_duration(node, option.duration);
        self.join(option.machine, node, self.next(behind));
        self.join(option.machine, behind, node);
    }

    #[inline]
    fn splice(&mut self, place: Place) {
        let node = place.node;
        self.join(self.option(node).machine, self.previous(node), self.next(node));
        self.insert(place);
    }

    /// Moves an operation, unless that would make a cycle. Heads and tails go stale.
    pub(super) fn relocate(&mut self, place: Place) -> bool {
        let Place { node, behind, .. } = place;
        debug_assert_ne!(node, behind);
        let old = Place { node, option: self.option(node), behind: self.previous(node) };
        self.splice(place);
        let own = self.position(node);
        let position =
            |other: Node| self.positions.get(other as usize).map_or(own, |&p| p as usize);
        let (first, last) = (own.min(position(self.next(node))), own.max(position(behind)));
        let is_acyclic = match first < own {
            true => self.carry::<false>(first, last),
            false => last == own || self.carry::<true>(first, last),
        };
        if is_acyclic {
            self.stale_heads = self.stale_heads.min(first);
            self.stale_tails = self.stale_tails.max(last + 1);
            self.journal.push(old);
        } else {
            self.splice(old);
        }
        is_acyclic
    }

    /// Takes the operation at one end of a span of the order past the one at the other end, with
    /// all that depends on it. It fails if that other one does.
    fn carry<const LATER: bool>(&mut self, first: usize, last: usize) -> bool {
        let behind = if LATER { &self.before } else { &self.after };
        let position = |step: usize| if LATER { first + step } else { last - step };
        let (order, is_carried) = (&mut self.order[..], &mut self.is_carried[..]);
        let (carried, passed) = (&mut self.carried[..], &mut self.passed[..]);
        carried[0] = order[position(0)];
        is_carried[carried[0] as usize] = true;
        // Each operation is written to both lists and counted in one, as a branch here would be
        // unpredictable.
        let (mut stayed, mut count, mut goes) = (0, 1, false);
        for step in 1..=last - first {
            let other = order[position(step)];
            goes = behind.has_marked_neighbour(other, is_carried);
            is_carried[other as usize] = goes;
            (carried[count], passed[stayed]) = (other, other);
            count += usize::from(goes);
            stayed += usize::from(!goes);
        }
        carried[..count].iter().for_each(|&other| is_carried[other as usize] = false);
        if !goes {
            passed[..stayed].iter().chain(&carried[..count]).enumerate().for_each(
                |(step, &other)| {
                    order[position(step)] = other;
                    self.positions[other as usize] = position(step) as u32;
                },
            );
        }
        !goes
    }

    /// Lets two stretches that follow each other on a machine change places. After a failure, some
    /// operations may have moved.
    pub(super) fn swap(&mut self, earlier: &[Node], later: &[Node]) -> bool {
        if earlier.len() <= later.len() {
            let behind = later[later.len() - 1];
            earlier.iter().rev().all(|&node| self.shift(node, behind))
        } else {
            later.iter().all(|&node| self.shift(node, self.previous(earlier[0])))
        }
    }

    /// [`Self::relocate`] on the operation's own machine.
    pub(super) fn shift(&mut self, node: Node, behind: Node) -> bool {
        self.relocate(Place { node, option: self.option(node), behind })
    }

    /// Whether [`Self::swap`] is sure to succeed, by fresh heads and tails.
    ///
    /// A cycle needs a path between the far end of one stretch and a job neighbour that the other
    /// pushes ahead of itself.
    #[inline]
    pub(super) fn can_swap(&self, earlier: &[Node], later: &[Node]) -> bool {
        let is_apart = |from: Node, to: Node| {
            !self.is_operation(from.max(to))
                || from != to
                    && (self.after.separates(from, to)
                        || self.before.separates(to, from)
                        || self.position(from) > self.position(to))
        };
        if earlier.len() <= later.len() {
            let end = later[later.len() - 1];
            earlier.iter().all(|&node| self.after.all_in_job(node, |next| is_apart(next, end)))
        } else {
            later
                .iter()
                .all(|&node| self.before.all_in_job(node, |last| is_apart(earlier[0], last)))
        }
    }

    /// Makes the moves so far final.
    #[inline]
    pub(super) fn commit(&mut self) {
        self.journal.clear();
    }

    /// Takes back the moves since the last commit. Heads and tails go stale.
    pub(super) fn undo(&mut self) {
        while let Some(place) = self.journal.pop() {
            let is_back = self.relocate(place);
            assert!(is_back, "an earlier graph has no cycle");
            self.journal.pop();
        }
    }

    /// Spares [`Self::update_heads`] where the caller has kept the right ones.
    pub(super) fn set_heads(&mut self, heads: &[Time]) {
        self.before.set_lengths(heads);
        self.stale_heads = self.order.len();
    }

    pub(super) fn update_heads(&mut self) {
        let stale = std::mem::replace(&mut self.stale_heads, self.order.len());
        let (instance, options, nodes) = (self.instance, &self.options, self.order[stale..].iter());
        if instance.is_always_open() {
            self.before.sweep_open(nodes);
        } else {
            self.before.sweep(nodes, |node, job, machine, links| {
                instance.place(options[node], job, machine, links.changeover).1
            });
        }
    }

    pub(super) fn update_tails(&mut self) {
        let stale = std::mem::take(&mut self.stale_tails);
        let (instance, options) = (self.instance, &self.options);
        let nodes = self.order[..stale].iter().rev();
        if instance.is_always_open() {
            self.after.sweep_open(nodes);
        } else {
            self.after.sweep(nodes, |node, job, machine, links| {
                let calendar = instance.calendar(options[node].machine);
                -latest_start(calendar, -job, -machine, links.changeover, links.duration)
            });
        }
    }

    /// Sets the time by which a job should be complete. Tails go stale.
    pub(super) fn set_deadline(&mut self, job: JobId, deadline: Time) {
        self.after.set_length((self.order.len() + job.index()) as Node, -deadline);
        self.stale_tails = self.order.len();
    }

    /// Each job's last operation, and by how much the job misses its deadline.
    #[inline]
    pub(super) fn latenesses(&self) -> impl Iterator<Item = (Node, Time)> {
        let tails = &self.after.lengths()[self.order.len()..];
        let finals = self.finals.iter().zip(tails);
        finals.map(|(&(last, wait), tail)| (last, self.end(last) + wait + tail))
    }

    #[inline]
    pub(super) fn completion(&self, job: JobId) -> Time {
        let (last, wait) = self.finals[job.index()];
        self.end(last) + wait
    }

    pub(super) fn score(&self) -> Score {
        let completions = || self.instance.jobs().map(|job| self.completion(job));
        let value = self.instance.objective().value(self.instance, completions());
        Score { value, makespan: completions().max().unwrap_or(0) }
    }

    pub(super) fn schedule(&self) -> Schedule {
        let place = |(node, &option): (Node, &Operation)| {
            let (ready, links) = (self.before.job_length(node), self.before.links(node));
            let (start, _) =
                self.instance.place(option, ready, self.end(links.machine), links.changeover);
            (start, option.machine)
        };
        let (starts, machines) = (0..).zip(&self.options).map(place).unzip();
        Schedule::on_machines(self.instance, starts, machines)
    }

    /// When `node` would end with this `option`, if its job were `ready` then, and the machine
    /// had run `previous` until `free`.
    #[inline]
    pub(super) fn end_behind(
        &self,
        (previous, free): (Node, Time),
        node: Node,
        option: Operation,
        ready: Time,
    ) -> Time {
        let changeover = self.changeover(option.machine, previous, node);
        match self.instance.is_always_open() {
            true => ready.max(free + changeover) + option.duration,
            false => self.instance.place(option, ready, free, changeover).1,
        }
    }

    /// When an operation's machine is set up for it.
    #[inline]
    pub(super) fn machine_ready(&self, node: Node) -> Time {
        let links = self.before.links(node);
        let free = self.end(links.machine);
        match self.instance.is_always_open() {
            true => free + links.changeover,
            false => self.instance.worked_off(self.option(node).machine, free, links.changeover),
        }
    }

    /// A machine's working time before `time`. On this clock, durations simply add up across breaks.
    #[inline]
    pub(super) fn clock(&self, machine: MachineId, time: Time) -> Time {
        match self.instance.is_always_open() {
            true => time,
            false => self.instance.calendar(machine).clock(time),
        }
    }

    #[inline]
    pub(super) fn changeover(&self, machine: MachineId, earlier: Node, later: Node) -> Time {
        match self.instance.has_changeovers() && self.is_operation(later) {
            true => self.instance.changeover(machine, self.family(earlier), self.family(later)),
            false => 0,
        }
    }

    /// Starting from `near` on a machine, its last node that ends by `time`, or else its terminal.
    #[inline]
    pub(super) fn last_ending_by(&self, time: Time, mut near: Node) -> Node {
        while self.is_operation(near) && self.end(near) > time {
            near = self.previous(near);
        }
        while self.is_operation(self.next(near)) && self.end(self.next(near)) <= time {
            near = self.next(near);
        }
        near
    }

    #[inline]
    pub(super) fn terminal(&self, machine: MachineId) -> Node {
        (self.order.len() + self.finals.len() + machine.index()) as Node
    }

    #[inline]
    pub(super) fn is_operation(&self, node: Node) -> bool {
        (node as usize) < self.order.len()
    }

    #[inline]
    pub(super) fn order(&self) -> &[Node] {
        &self.order
    }

    #[inline]
    pub(super) fn position(&self, node: Node) -> usize {
        self.positions[node as usize] as usize
    }

    #[inline]
    pub(super) fn option(&self, node: Node) -> Operation {
        self.options[node as usize]
    }

    #[inline]
    pub(super) fn family(&self, node: Node) -> Option<FamilyId> {
        self.families[node as usize]
    }

    #[inline]
    pub(super) fn job(&self, node: Node) -> JobId {
        self.jobs[node as usize]
    }

    #[inline]
    pub(super) fn end(&self, node: Node) -> Time {
        self.before.length(node)
    }

    /// The node before this one on its machine.
    #[inline]
    pub(super) fn previous(&self, node: Node) -> Node {
        self.before.links(node).machine
    }

    /// The node after this one on its machine.
    #[inline]
    pub(super) fn next(&self, node: Node) -> Node {
        self.after.links(node).machine
    }
}

/// The mirror of [`Instance::place`]. Where no start is early enough, the result is negative, and
/// still falls with the times given.
fn latest_start(
    calendar: &Calendar,
    job_needed: Time,
    machine_needed: Time,
    changeover: Time,
    duration: Time,
) -> Time {
    let end = job_needed.min(match changeover {
        0 => machine_needed,
        _ => calendar.time_at(calendar.clock(machine_needed) - changeover),
    });
    calendar.latest_start(end, duration).unwrap_or_else(|| (calendar.clock(end) - duration).min(-1))
}
