//! Keeps the queues short, so that a step's cost has a limit however many jobs there are.
//!
//! Two kinds of job stay out of the queues. One that has not arrived yet cannot be a candidate, so
//! leaving it out changes nothing. And at a *crowded* machine, only the [`WINDOW`] jobs that a rule
//! ranks first are in the queue, while the others are held back in a heap.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::candidates::Candidate;
use super::floor::Floor;
use crate::elements::{JobId, MachineId, Operation, OperationId, Time};
use crate::instance::Instance;
use crate::rules::{Rule, Waiting};

/// The length of a crowded machine's queue.
pub(super) const WINDOW: usize = 64;
/// Up to this length a queue is whole, unless a rule knows that it needs less.
const LONG_QUEUE: usize = 1000;
/// Ranks that change with time are renewed about this many times while each job makes one step.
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
    /// Per crowded machine, the jobs held back. One that has run on another machine in the meantime
    /// stays in the heap, and is dropped when it comes to the top.
    held: Vec<Option<BinaryHeap<Reverse<Held>>>>,
    /// The step at which all ranks were last found.
    ranked_at: usize,
}

impl Backlog {
    /// A backlog for a caller whose policy is unknown. It ranks by the best-suited rule.
    pub fn for_any_policy(instance: &Instance) -> Self {
        Self::new(instance, Rule::suited_to(instance), false)
    }

    /// A backlog that ranks by `rule`. A classic shop's queues stay whole up to [`LONG_QUEUE`],
    /// unless the caller knows that a window is enough.
    pub fn new(instance: &Instance, rule: Rule, window_is_enough: bool) -> Self {
        let longest_queue =
            if window_is_enough || !instance.is_classic() { WINDOW } else { LONG_QUEUE };
        // With few jobs no queue outgrows a window, so the tables stay empty.
        let may_be_used = instance.job_count() > WINDOW;
        let jobs = if may_be_used { instance.job_count() } else { 0 };
        let machines = if may_be_used { instance.machine_count() } else { 0 };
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
        self.is_in_use = false;
        self.ranked_at = floor.steps;
    }

    /// Whether the machine is crowded.
    #[inline]
    pub fn is_crowded(&self, machine: MachineId) -> bool {
        matches!(self.held.get(machine.index()), Some(Some(_)))
    }

    pub fn crowded(&self) -> impl Iterator<Item = MachineId> {
        (0..self.held.len() as u32).map(MachineId).filter(|&machine| self.is_crowded(machine))
    }

    pub fn expect(&mut self, floor: &Floor, job: JobId) {
        self.expected.push(Reverse((floor.arrival(job), job)));
    }

    /// The next job that arrives by `time`, and its operation.
    pub fn next_arrival(&mut self, floor: &Floor, time: Time) -> Option<(JobId, OperationId)> {
        let &Reverse((arrival, job)) = self.expected.peek()?;
        if arrival > time {
            return None;
        }
        self.expected.pop();
        let operation = floor.next_of(job)?;
        self.ranks[job.index()] = self.rank(floor, job, operation, arrival);
        Some((job, operation))
    }

    /// The rule's rank for a start at `time`, as an integer of the same order.
    fn rank(&self, floor: &Floor, job: JobId, operation: OperationId, time: Time) -> i64 {
        let duration = floor.instance.operations()[operation.index()].duration;
        let ready = floor.job_ready[job.index()];
        let waiting = Waiting {
            job,
            operation,
            ready,
            start: time,
            end: time + duration,
            duration,
            delay: 0,
        };
        ordered_bits(self.rule.rank(floor.instance, &waiting))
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
            for Reverse(held) in &mut all {
                held.rank = self.ranks[held.job.index()];
            }
            *heap = all.into();
        }
        true
    }

    /// Makes a machine crowded, and holds back all of its `queue`.
    pub fn hold_all(&mut self, machine: MachineId, queue: &mut Vec<Candidate>) {
        for Candidate { job, operation, duration, .. } in queue.drain(..) {
            self.hold(job, operation, Operation { machine, duration });
        }
    }

    pub fn hold(&mut self, job: JobId, operation: OperationId, option: Operation) {
        let held =
            Held { rank: self.ranks[job.index()], job, operation, duration: option.duration };
        self.held[option.machine.index()].get_or_insert_default().push(Reverse(held));
    }

    /// Releases the first-ranked job that is held back, if the `queue` has room for it. If the
    /// queue is full but its last-ranked job ranks behind that one, the two change places.
    pub fn release_next(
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

/// An integer that sorts as `number` does, and is the same for -0 and 0.
fn ordered_bits(number: f64) -> i64 {
    // Adding zero turns -0 into 0.
    let bits = (number + 0.0).to_bits() as i64;
    // The bits of a negative float grow with its magnitude, so they are reversed.
    if bits < 0 { bits ^ i64::MAX } else { bits }
}
