//! [`Simulator`]: the state of a schedule under construction, and its steps.

use super::backlog::Backlog;
use super::candidates::{ActionSet, Candidate};
use super::floor::Floor;
use super::queues::Queues;
use crate::elements::{FamilyId, JobId, MachineId, Operation, OperationId, Time};
use crate::instance::Instance;
use crate::schedule::Schedule;
use crate::start::StartState;

/// A schedule under construction. Nothing is ever inserted into an earlier gap.
///
/// Except under `all`, a step costs time in proportion to the queues that it touches, not to the
/// instance. Once more than 64 jobs have waited for a machine, or 1,000 in a classic shop, only
/// its 64 most pressing ones are candidates, so that cost has a limit. Until then, a step
/// allocates nothing.
#[derive(Clone, Debug)]
pub struct Simulator<'a> {
    pub(super) floor: Floor<'a>,
    /// None under `all`.
    pub(super) queues: Option<Queues>,
    pub(super) candidates: Vec<Candidate>,
}

impl<'a> Simulator<'a> {
    /// Starts an empty schedule.
    pub fn new(instance: &'a Instance, actions: ActionSet) -> Self {
        Self::on(Floor::new(instance), actions, Backlog::for_any_policy(instance))
    }

    /// Goes on from a `state`: its kept operations are scheduled, and no other starts before its
    /// moment.
    pub fn resume(state: &StartState<'a>, actions: ActionSet) -> Self {
        Self::on(Floor::resume(state), actions, Backlog::for_any_policy(state.instance()))
    }

    pub(super) fn on(floor: Floor<'a>, actions: ActionSet, backlog: Backlog) -> Self {
        let queues = (actions != ActionSet::All).then(|| Queues::new(&floor, actions, backlog));
        let candidates = Vec::with_capacity(floor.instance.job_count());
        let mut simulator = Self { floor, queues, candidates };
        simulator.find_candidates();
        simulator
    }

    /// The operations that may be chosen now, by job. Empty once the schedule is complete.
    #[inline]
    pub fn candidates(&self) -> &[Candidate] {
        &self.candidates
    }

    /// Schedules `candidates()[choice]`, and returns it.
    ///
    /// # Panics
    /// If there is no such candidate.
    pub fn step(&mut self, choice: usize) -> Candidate {
        let chosen = self.candidates[choice];
        self.record(&chosen);
        self.find_candidates();
        chosen
    }

    #[inline]
    pub(super) fn record(&mut self, chosen: &Candidate) {
        self.floor.record(chosen);
        if let Some(queues) = &mut self.queues {
            queues.record(&self.floor, chosen);
        }
    }

    pub(super) fn find_candidates(&mut self) {
        self.candidates.clear();
        if self.is_complete() {
            return;
        }
        if let Some(queues) = &mut self.queues {
            queues.find_candidates(&self.floor, &mut self.candidates);
        } else {
            for job in self.floor.instance.jobs() {
                self.candidates.extend(self.floor.offers(job));
            }
        }
    }

    /// The moment before which nothing more starts: 0, unless it was resumed.
    #[inline]
    pub fn now(&self) -> Time {
        self.floor.now
    }

    /// The instance being scheduled.
    #[inline]
    pub fn instance(&self) -> &'a Instance {
        self.floor.instance
    }

    /// A job's operations that are not scheduled yet.
    #[inline]
    pub fn remaining(&self, job: JobId) -> &'a [Operation] {
        let instance = self.floor.instance;
        &instance.operations()[self.floor.next[job.index()] as usize..instance.span(job).end]
    }

    /// The sum of the durations of [`Self::remaining`].
    #[inline]
    pub fn work_left(&self, job: JobId) -> Time {
        match self.remaining(job) {
            [] => 0,
            _ => self.instance().work_left(OperationId(self.floor.next[job.index()])),
        }
    }

    /// A job's next operation on each of its machines, candidate or not. There is none if the job
    /// is finished, or comes after one that is not.
    #[inline]
    pub fn offers(&self, job: JobId) -> impl Iterator<Item = Candidate> {
        self.floor.offers(job)
    }

    /// The machine for a job's next operation that makes the sum of its end, its changeover and
    /// twice its duration smallest.
    #[inline]
    pub fn best_machine(&self, job: JobId) -> Option<MachineId> {
        self.floor.best_machine(job)
    }

    /// The changeover that a candidate needs.
    #[inline]
    pub fn changeover(&self, candidate: &Candidate) -> Time {
        self.floor.changeover(candidate.machine, candidate.operation)
    }

    /// The end of a job's last scheduled operation and of its wait. Before the first, it is the
    /// job's release or the last completion so far of the jobs that it comes after.
    #[inline]
    pub fn job_ready(&self, job: JobId) -> Time {
        self.floor.job_ready[job.index()]
    }

    /// The end of a machine's last scheduled operation, or of its [`Instance::machine_start`].
    #[inline]
    pub fn machine_free(&self, machine: MachineId) -> Time {
        self.floor.machine_free[machine.index()]
    }

    /// The family that a machine ran last, in an instance with changeovers.
    #[inline]
    pub fn machine_family(&self, machine: MachineId) -> Option<FamilyId> {
        *self.floor.machine_family.get(machine.index())?
    }

    /// The start of every operation, indexed by [`OperationId`]; 0 for those not scheduled yet.
    #[inline]
    pub fn starts(&self) -> &[Time] {
        &self.floor.starts
    }

    /// The number of operations scheduled so far.
    #[inline]
    pub fn steps(&self) -> usize {
        self.floor.steps
    }

    /// The latest end so far, with its wait.
    #[inline]
    pub fn makespan(&self) -> Time {
        self.floor.makespan
    }

    /// Whether every operation is scheduled.
    #[inline]
    pub fn is_complete(&self) -> bool {
        self.floor.steps == self.floor.starts.len()
    }

    /// The schedule, once it is complete.
    pub fn schedule(&self) -> Option<Schedule> {
        self.is_complete().then(|| self.floor.clone().into_schedule())
    }
}
