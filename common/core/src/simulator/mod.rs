//! The dispatch simulator: each step appends one job's next operation to one of its machines.
//!
//! `floor` is the state of the shop, and times an operation. `queues` finds the candidates, with
//! a `tournament` over the machines and a `backlog` for long queues. `dispatch` plays a rule,
//! and `follow` an earlier plan. `live` serves a shop that is running.

mod backlog;
mod dispatch;
mod floor;
mod follow;
mod live;
mod queues;
mod tournament;

use crate::internal::named_enum;
use crate::{
    FamilyId, Instance, JobId, MachineId, Operation, OperationId, Rule, Schedule, StartState, Time,
};
use backlog::Backlog;
use floor::Floor;
pub use live::Live;
use queues::Queues;

named_enum! {
    /// Which of the jobs' next operations may be chosen at a step. A job that comes after others
    /// has none until those are scheduled.
    ActionSet, "action set" {
        /// The next operation of every unfinished job, on each of its machines.
        All = "all",
        /// Giffler-Thompson: the operation and machine that can end first, and the operations that
        /// can start on that machine before that end. Without changeovers, some optimal schedule
        /// can always be reached. With them, the set also has the operations that arrive by that
        /// end, and those that can start within the first one's changeover after it.
        Active = "active",
        /// Those that can start first, each on its [best machine](Simulator::best_machine), so no
        /// machine waits while it has work.
        NonDelay = "non-delay",
        /// Like `non-delay`, but those that could start first if they needed no changeover.
        Ready = "ready",
    }
}

/// An operation that may be chosen now, on one of its machines.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Candidate {
    /// Its job.
    pub job: JobId,
    /// The operation.
    pub operation: OperationId,
    /// Its machine.
    pub machine: MachineId,
    /// When it starts, if it is chosen now.
    pub start: Time,
    /// Its working time on that machine.
    pub duration: Time,
    end: Time,
}

impl Candidate {
    /// When it ends, if it is chosen now. Breaks come on top of its duration.
    #[inline]
    pub fn end(&self) -> Time {
        self.end
    }
}

/// A schedule under construction. Nothing is ever inserted into an earlier gap.
///
/// Except under `all`, a step costs time in proportion to the queues that it touches, not to the
/// instance. Once more than 64 jobs have waited for a machine, or 1,000 in a classic shop, only
/// its 64 most pressing ones are candidates, so that cost has a limit. Until then, a step
/// allocates nothing.
#[derive(Clone, Debug)]
pub struct Simulator<'a> {
    floor: Floor<'a>,
    /// None under `all`.
    queues: Option<Queues>,
    candidates: Vec<Candidate>,
}

impl<'a> Simulator<'a> {
    /// Starts an empty schedule.
    pub fn new(instance: &'a Instance, actions: ActionSet) -> Self {
        let backlog = Backlog::new(instance, Rule::suited_to(instance), false);
        Self::on(Floor::new(instance), actions, backlog)
    }

    /// Goes on from a `state`: its kept operations are scheduled, and no other starts before its
    /// moment.
    pub fn resume(state: &StartState<'a>, actions: ActionSet) -> Self {
        let backlog = Backlog::new(state.instance(), Rule::suited_to(state.instance()), false);
        Self::on(Floor::resume(state), actions, backlog)
    }

    fn on(floor: Floor<'a>, actions: ActionSet, backlog: Backlog) -> Self {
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
    fn record(&mut self, chosen: &Candidate) {
        self.floor.record(chosen);
        if let Some(queues) = &mut self.queues {
            queues.record(&self.floor, chosen);
        }
    }

    fn find_candidates(&mut self) {
        let (floor, found) = (&self.floor, &mut self.candidates);
        found.clear();
        match &mut self.queues {
            _ if floor.steps == floor.starts.len() => {}
            Some(queues) => queues.find_candidates(floor, found),
            None => floor.instance.jobs().for_each(|job| found.extend(floor.offers(job))),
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
