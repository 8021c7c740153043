//! The dispatch simulator: each step appends one job's next operation to its machine.

use crate::names::named_enum;
use crate::tournament::Tournament;
use crate::{Instance, JobId, MachineId, Operation, OperationId, Schedule, Time};

named_enum! {
    /// Which of the jobs' next operations may be chosen at a step.
    ActionSet, "action set" {
        /// The next operation of every unfinished job.
        All = "all",
        /// Giffler-Thompson: the operation that can end first, and those on its machine that can
        /// start before that end. Some optimal schedule can always be reached.
        Active = "active",
        /// Those that can start first, so no machine waits while it has work.
        NonDelay = "non-delay",
    }
}

/// An operation that may be chosen now.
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
    /// How long it takes.
    pub duration: Time,
}

impl Candidate {
    /// When it ends, if it is chosen now.
    #[inline]
    pub fn end(&self) -> Time {
        self.start + self.duration
    }
}

/// How soon a waiting operation needs a decision. Ties go to the lowest job.
type Urgency = (Time, JobId);

const IDLE: Urgency = (Time::MAX, JobId(u32::MAX));

/// A schedule under construction. Nothing is ever inserted into an earlier gap.
///
/// A step allocates nothing. Under `active` and `non-delay` it costs time in proportion to the
/// queues that it touches, not to the instance.
#[derive(Clone, Debug)]
pub struct Simulator<'a> {
    instance: &'a Instance,
    actions: ActionSet,
    /// Per job, the index of its next operation; the end of its span once it is finished.
    next: Vec<u32>,
    job_ready: Vec<Time>,
    machine_free: Vec<Time>,
    starts: Vec<Time>,
    /// Per machine, the next operations that need it, by job.
    queues: Vec<Vec<Candidate>>,
    /// Per machine, the most urgent operation of its queue.
    urgencies: Tournament<Urgency>,
    candidates: Vec<Candidate>,
    steps: usize,
    makespan: Time,
}

impl<'a> Simulator<'a> {
    /// Starts an empty schedule.
    pub fn new(instance: &'a Instance, actions: ActionSet) -> Self {
        let mut visits = vec![0; instance.machine_count()];
        for operation in instance.operations() {
            visits[operation.machine.index()] += 1;
        }
        let queue = |visits: usize| Vec::with_capacity(visits.min(instance.job_count()));
        let mut simulator = Self {
            instance,
            actions,
            next: instance.jobs().map(|job| instance.span(job).start as u32).collect(),
            job_ready: instance.jobs().map(|job| instance.release(job)).collect(),
            machine_free: vec![0; instance.machine_count()],
            starts: vec![0; instance.operations().len()],
            queues: visits.into_iter().map(queue).collect(),
            urgencies: Tournament::new(instance.machine_count(), IDLE),
            candidates: Vec::with_capacity(instance.job_count()),
            steps: 0,
            makespan: 0,
        };
        instance.jobs().for_each(|job| simulator.enqueue(job));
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
        let (job, machine, end) = (chosen.job, chosen.machine, chosen.end());
        self.starts[chosen.operation.index()] = chosen.start;
        self.next[job.index()] += 1;
        self.job_ready[job.index()] = end;
        self.machine_free[machine.index()] = end;
        self.makespan = self.makespan.max(end);
        self.steps += 1;

        let (instance, actions) = (self.instance, self.actions);
        let queue = &mut self.queues[machine.index()];
        queue.remove(queue.partition_point(|waiting| waiting.job < job));
        let mut most_urgent = IDLE;
        for waiting in queue {
            let duration = waiting.duration;
            waiting.start = instance.fit(Operation { machine, duration }, waiting.start.max(end));
            most_urgent = most_urgent.min(urgency(actions, waiting));
        }
        self.urgencies.set(machine.index(), most_urgent);
        self.enqueue(job);
        self.find_candidates();
        chosen
    }

    fn next_of(&self, job: JobId) -> Option<Candidate> {
        let &operation = self.remaining(job).first()?;
        let earliest = self.job_ready(job).max(self.machine_free(operation.machine));
        Some(Candidate {
            job,
            operation: OperationId(self.next[job.index()]),
            machine: operation.machine,
            start: self.instance.fit(operation, earliest),
            duration: operation.duration,
        })
    }

    fn enqueue(&mut self, job: JobId) {
        let Some(arrival) = self.next_of(job) else {
            return;
        };
        let machine = arrival.machine.index();
        let queue = &mut self.queues[machine];
        queue.insert(queue.partition_point(|waiting| waiting.job < job), arrival);
        let urgency = urgency(self.actions, &arrival);
        if urgency < self.urgencies.get(machine) {
            self.urgencies.set(machine, urgency);
        }
    }

    fn find_candidates(&mut self) {
        let mut found = std::mem::take(&mut self.candidates);
        found.clear();
        let (time, first) = self.urgencies.smallest();
        match self.actions {
            _ if self.is_complete() => {}
            ActionSet::All => found.extend(self.instance.jobs().filter_map(|j| self.next_of(j))),
            ActionSet::Active => {
                let queue = &self.queues[self.remaining(first)[0].machine.index()];
                found.extend(queue.iter().filter(|c| c.start < time || c.job == first));
            }
            ActionSet::NonDelay => {
                self.urgencies.each_up_to((time, IDLE.1), &mut |machine| {
                    found.extend(self.queues[machine].iter().filter(|c| c.start == time));
                });
                found.sort_unstable_by_key(|candidate| candidate.job);
            }
        }
        self.candidates = found;
    }

    /// The instance being scheduled.
    #[inline]
    pub fn instance(&self) -> &'a Instance {
        self.instance
    }

    /// A job's operations that are not scheduled yet.
    #[inline]
    pub fn remaining(&self, job: JobId) -> &'a [Operation] {
        &self.instance.operations()[self.next[job.index()] as usize..self.instance.span(job).end]
    }

    /// The sum of the durations of [`Self::remaining`].
    #[inline]
    pub fn work_left(&self, job: JobId) -> Time {
        match self.remaining(job) {
            [] => 0,
            _ => self.instance.work_left(OperationId(self.next[job.index()])),
        }
    }

    /// The end of a job's last scheduled operation, or its release.
    #[inline]
    pub fn job_ready(&self, job: JobId) -> Time {
        self.job_ready[job.index()]
    }

    /// The end of a machine's last scheduled operation, or 0.
    #[inline]
    pub fn machine_free(&self, machine: MachineId) -> Time {
        self.machine_free[machine.index()]
    }

    /// The start of every operation, indexed by [`OperationId`]; 0 for those not scheduled yet.
    #[inline]
    pub fn starts(&self) -> &[Time] {
        &self.starts
    }

    /// The number of operations scheduled so far.
    #[inline]
    pub fn steps(&self) -> usize {
        self.steps
    }

    /// The latest end so far.
    #[inline]
    pub fn makespan(&self) -> Time {
        self.makespan
    }

    /// Whether every operation is scheduled.
    #[inline]
    pub fn is_complete(&self) -> bool {
        self.steps == self.starts.len()
    }

    /// The schedule, once it is complete.
    pub fn schedule(&self) -> Option<Schedule> {
        self.is_complete().then(|| Schedule::new(self.instance, self.starts.clone()))
    }
}

#[inline]
fn urgency(actions: ActionSet, waiting: &Candidate) -> Urgency {
    match actions {
        ActionSet::Active => (waiting.end(), waiting.job),
        ActionSet::All | ActionSet::NonDelay => (waiting.start, waiting.job),
    }
}
