//! The nodes of a [`Graph`], and who follows whom.
//!
//! The nodes are the operations, then a terminal for each job, and then one for each machine. A
//! job's terminal holds its release and its deadline. A machine's closes its sequence into a ring.

use jssp_common::{FamilyId, Instance, JobId, MachineId, Operation, OperationId, Time};

use super::longest_paths::{JobLink, LongestPaths, NEVER};
use crate::search::node::Node;

/// A place for an operation: one of its machines, and a position in that machine's sequence.
#[derive(Clone, Copy, Debug)]
pub struct Insertion {
    pub node: Node,
    pub option: Operation,
    /// What comes before it on that machine: the machine's terminal, if it is the first.
    pub behind: Node,
}

/// All that is needed to get a graph's schedule back.
#[derive(Default)]
pub struct Snapshot {
    pub(super) order: Vec<Node>,
    pub(super) options: Vec<Operation>,
}

pub struct Graph<'a> {
    pub instance: &'a Instance,
    /// Predecessors. Its lengths are the heads: the operations' earliest ends.
    pub before: LongestPaths,
    /// Successors. Its lengths are the tails: minus the latest starts that meet all deadlines.
    pub after: LongestPaths,
    /// Per operation, its chosen machine and its duration there.
    pub(super) options: Vec<Operation>,
    /// Per node. A machine's terminal has the family that the machine starts with.
    pub(super) families: Vec<Option<FamilyId>>,
    /// Per operation.
    pub(super) jobs: Vec<JobId>,
    /// Each job's last operation, and the wait after it.
    pub(super) job_ends: Vec<JobLink>,
    /// Every operation, each after its predecessors.
    pub(super) order: Vec<Node>,
    /// Per operation, its index in `order`.
    pub(super) positions: Vec<u32>,
    /// The heads are stale from this position of the order on.
    pub(super) stale_heads: usize,
    /// The tails are stale before this position.
    pub(super) stale_tails: usize,
    /// Where the operations were that have moved since the last commit.
    pub(super) undo_log: Vec<Insertion>,
    /// Scratch for `repair_order`. The flags are all false in between.
    pub(super) is_carried: Vec<bool>,
    pub(super) carried: Vec<Node>,
    pub(super) passed: Vec<Node>,
}

impl<'a> Graph<'a> {
    /// A graph that holds no schedule until [`Self::load`]. Every deadline is 0.
    pub fn new(instance: &'a Instance) -> Self {
        let count = instance.operations().len();
        let nodes = count + instance.job_count() + instance.machine_count();
        let mut graph = Self {
            instance,
            before: LongestPaths::new(nodes),
            after: LongestPaths::new(nodes),
            options: instance.operations().to_vec(),
            families: vec![None; nodes],
            jobs: Vec::with_capacity(count),
            job_ends: Vec::with_capacity(instance.job_count()),
            order: vec![0; count],
            positions: vec![0; count],
            stale_heads: 0,
            stale_tails: count,
            undo_log: Vec::new(),
            is_carried: vec![false; nodes],
            carried: vec![0; count + 1],
            passed: vec![0; count],
        };
        for job in instance.jobs() {
            graph.add_job(job);
        }
        for machine in instance.machines() {
            let terminal = graph.terminal(machine);
            let start = instance.machine_start(machine);
            graph.before.set_length(terminal, start.free);
            graph.after.set_length(terminal, NEVER);
            graph.families[terminal as usize] = start.family;
        }
        graph
    }

    /// Links a job's operations to each other, to its terminal, and to its components and
    /// followers.
    fn add_job(&mut self, job: JobId) {
        let instance = self.instance;
        let first_of = |job| instance.span(job).start as Node;
        let last_of = |job| instance.span(job).end as Node - 1;
        let wait_after = |node| instance.wait(OperationId(node));
        let link = |node, wait| JobLink { node, wait };
        let first = first_of(job);
        let last = last_of(job);
        let terminal = self.job_terminal(job);

        self.before.set_length(terminal, instance.release(job));
        let components = instance.after(job).iter().map(|&component| last_of(component));
        self.before.link_job(
            first,
            link(terminal, 0),
            components.map(|end| link(end, wait_after(end))),
        );
        let followers = instance.followers(job).iter().map(|&follower| first_of(follower));
        let last_wait = wait_after(last);
        self.after.link_job(
            last,
            link(terminal, last_wait),
            followers.map(|next| link(next, last_wait)),
        );
        for node in first..last {
            self.before.link_job(node + 1, link(node, wait_after(node)), []);
            self.after.link_job(node, link(node + 1, wait_after(node)), []);
        }
        for operation in instance.operations_of(job) {
            self.families[operation.index()] = instance.family(operation);
            self.jobs.push(job);
        }
        self.job_ends.push(link(last, last_wait));
    }

    #[inline]
    pub(super) fn job_terminal(&self, job: JobId) -> Node {
        (self.order.len() + job.index()) as Node
    }

    #[inline]
    pub fn changeover(&self, machine: MachineId, earlier: Node, later: Node) -> Time {
        if self.instance.has_changeovers() && self.is_operation(later) {
            self.instance.changeover(machine, self.family(earlier), self.family(later))
        } else {
            0
        }
    }

    /// The node that comes before a machine's first operation, and after its last.
    #[inline]
    pub fn terminal(&self, machine: MachineId) -> Node {
        (self.order.len() + self.job_ends.len() + machine.index()) as Node
    }

    #[inline]
    pub fn is_operation(&self, node: Node) -> bool {
        (node as usize) < self.order.len()
    }

    #[inline]
    pub fn order(&self) -> &[Node] {
        &self.order
    }

    #[inline]
    pub fn position(&self, node: Node) -> usize {
        self.positions[node as usize] as usize
    }

    #[inline]
    pub fn option(&self, node: Node) -> Operation {
        self.options[node as usize]
    }

    #[inline]
    pub fn family(&self, node: Node) -> Option<FamilyId> {
        self.families[node as usize]
    }

    #[inline]
    pub fn job(&self, node: Node) -> JobId {
        self.jobs[node as usize]
    }

    /// A node's head: its earliest end.
    #[inline]
    pub fn end(&self, node: Node) -> Time {
        self.before.length(node)
    }

    /// The node before this one on its machine.
    #[inline]
    pub fn previous(&self, node: Node) -> Node {
        self.before.links(node).machine
    }

    /// The node after this one on its machine.
    #[inline]
    pub fn next(&self, node: Node) -> Node {
        self.after.links(node).machine
    }
}
