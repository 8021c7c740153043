//! Keeps the queues short, so that a step's cost has a limit however many jobs there are.
//!
//! Two kinds of job stay out of the queues. One that has not arrived yet cannot be a candidate, so
//! leaving it out changes nothing. And at a *crowded* machine, only the [`WINDOW`] jobs that a rule
//! ranks first are in the queue, while the others are held back in a heap.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::floor::Floor;
use crate::rules::Waiting;
use crate::{Candidate, Instance, JobId, MachineId, Operation, OperationId, Rule, Time};

/// The length of a crowded machine's queue.
pub(super) const WINDOW: usize = 64;
/// Up to this length a queue is whole, unless a rule knows that it needs less.
const LONG_QUEUE: usize = 1000;
/// Ranks that change with time are renewed this often in as many steps as there are jobs.
const RENEWALS: usize = 16;

/// A job that is held back from a machine. The order of the fields is that of its priority.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
struct Held {
    rank: i64,
    job: JobId,
    operation: OperationId,
    duration: Time,
}

#[derive(Clone, Debug)]
pub(super) struct Backlog {
    rule: Rule,
    /// A machine is crowded once its queue has been longer than this.
    pub longest_queue: usize,
    /// The jobs that have not arrived, by the time when they do.
    expected: BinaryHeap<Reverse<(Time, JobId)>>,
    /// False until a queue is first longer than [`WINDOW`].
    pub is_in_use: bool,
    /// Per job that has arrived, its rank.
    ranks: Vec<i64>,
    /// Per crowded machine, those held back. A job that has run elsewhere is dropped at the top.
    held: Vec<Option<BinaryHeap<Reverse<Held>>>>,
    /// The step at which all ranks were last found.
    ranked_at: usize,
}

impl Backlog {
    /// A classic shop's queues stay whole for longer, unless a window `is_enough` for the `rule`.
    pub fn new(instance: &Instance, rule: Rule, is_enough: bool) -> Self {
        let longest_queue = if is_enough || !instance.is_classic() { WINDOW } else { LONG_QUEUE };
        let (jobs, machines) = match instance.job_count() {
            ..=WINDOW => (0, 0),
            jobs => (jobs, instance.machine_count()),
        };
        Self {
            rule,
            longest_queue,
            expected: BinaryHeap::with_capacity(jobs),
            is_in_use: false,
            ranks: vec![0; jobs],
            held: vec![None; machines],
            ranked_at: 0,
        }
    }

    /// Forgets every job.
    pub fn clear(&mut self, floor: &Floor) {
        self.expected.clear();
        self.held.fill(None);
        (self.is_in_use, self.ranked_at) = (false, floor.steps);
    }

    /// Whether the machine is crowded.
    #[inline]
    pub fn holds_back(&self, machine: MachineId) -> bool {
        matches!(self.held.get(machine.index()), Some(Some(_)))
    }

    pub fn crowded(&self) -> impl Iterator<Item = MachineId> {
        (0..self.held.len() as u32).map(MachineId).filter(|&machine| self.holds_back(machine))
    }

    pub fn expect(&mut self, floor: &Floor, job: JobId) {
        self.expected.push(Reverse((floor.arrival(job), job)));
    }

    /// The next job that arrives by `time`, and its operation.
    pub fn next_arrival(&mut self, floor: &Floor, time: Time) -> Option<(JobId, OperationId)> {
        let &Reverse((arrival, job)) = self.expected.peek().filter(|next| next.0.0 <= time)?;
        self.expected.pop();
        let operation = floor.next_of(job)?;
        self.ranks[job.index()] = self.rank(floor, job, operation, arrival);
        Some((job, operation))
    }

    /// The rule's rank for a start at `time`, as an integer of the same order.
    fn rank(&self, floor: &Floor, job: JobId, operation: OperationId, time: Time) -> i64 {
        let (instance, ready) = (floor.instance, floor.job_ready[job.index()]);
        let duration = instance.operations()[operation.index()].duration;
        let (start, end) = (time, time + duration);
        let waiting = Waiting { job, operation, ready, start, end, duration, delay: 0 };
        // Adding zero makes -0 and 0 the same.
        let bits = (self.rule.rank(instance, &waiting) + 0.0).to_bits() as i64;
        bits ^ ((bits >> 63) & i64::MAX)
    }

    /// Renews the ranks for `time` if they are due for it, and says whether it did.
    pub fn rank_again(&mut self, floor: &Floor, time: Time) -> bool {
        let period = (self.ranks.len() + self.held.len()) / RENEWALS + WINDOW;
        if !self.rule.changes_with_time()
            || floor.steps < self.ranked_at + period
            || time == Time::MAX
        {
            return false;
        }
        self.ranked_at = floor.steps;
        for job in floor.instance.jobs() {
            if let Some(operation) = floor.next_of(job) {
                self.ranks[job.index()] = self.rank(floor, job, operation, time);
            }
        }
        for heap in self.held.iter_mut().flatten() {
            let mut all = std::mem::take(heap).into_vec();
            all.retain(|Reverse(held)| held.is_waiting(floor));
            all.iter_mut().for_each(|Reverse(held)| held.rank = self.ranks[held.job.index()]);
            *heap = all.into();
        }
        true
    }

    /// Makes a machine crowded, and holds back all of its `queue`.
    pub fn take_over(&mut self, machine: MachineId, queue: &mut Vec<Candidate>) {
        for Candidate { job, operation, duration, .. } in queue.drain(..) {
            self.hold(job, operation, Operation { machine, duration });
        }
    }

    pub fn hold(&mut self, job: JobId, operation: OperationId, option: Operation) {
        let held =
            Held { rank: self.ranks[job.index()], job, operation, duration: option.duration };
        self.held[option.machine.index()].get_or_insert_default().push(Reverse(held));
    }

    /// Lets go of the first job that is held back, if the `queue` has room for it or a later job,
    /// which is then held back in its place.
    pub fn trade(
        &mut self,
        floor: &Floor,
        machine: MachineId,
        queue: &mut Vec<Candidate>,
    ) -> Option<Candidate> {
        let heap = self.held[machine.index()].as_mut()?;
        while !heap.peek()?.0.is_waiting(floor) {
            heap.pop();
        }
        let Held { rank, job, operation, duration } = heap.peek()?.0;
        let mut displaced = None;
        if queue.len() >= WINDOW {
            let ranked = queue.iter().enumerate().map(|(at, c)| (self.ranks[c.job.index()], at));
            let (last_rank, position) = ranked.max()?;
            if (last_rank, queue[position].job) < (rank, job) {
                return None;
            }
            displaced = Some(queue.remove(position));
        }
        heap.pop();
        if let Some(Candidate { job, operation, duration, .. }) = displaced {
            self.hold(job, operation, Operation { machine, duration });
        }
        Some(floor.offer(job, operation, Operation { machine, duration }))
    }
}

impl Held {
    fn is_waiting(&self, floor: &Floor) -> bool {
        floor.next[self.job.index()] == self.operation.0
    }
}
