//! The state of the shop floor, and the times that an operation would get in it.

use super::candidates::Candidate;
use crate::elements::{FamilyId, JobId, MachineId, Operation, OperationId, Time};
use crate::instance::Instance;
use crate::placement::Placement;
use crate::schedule::Schedule;
use crate::start::StartState;

/// How far each job and machine has come in a schedule that is being built.
#[derive(Clone, Debug)]
pub(super) struct Floor<'a> {
    pub instance: &'a Instance,
    /// Whether an operation starts as soon as its job and machine are ready, and never pauses.
    pub is_plain: bool,
    /// Nothing more starts before this.
    pub now: Time,
    /// Per job, the index of its next operation; the end of its span once it is finished.
    pub next: Vec<u32>,
    pub job_ready: Vec<Time>,
    /// Per job, how many of those that it comes after are unfinished; empty without assemblies.
    unfinished_components: Vec<u32>,
    pub machine_free: Vec<Time>,
    /// Empty without changeovers.
    pub machine_family: Vec<Option<FamilyId>>,
    pub starts: Vec<Time>,
    /// Per operation, its machine and its end.
    places: Vec<(MachineId, Time)>,
    pub steps: usize,
    pub makespan: Time,
}

impl<'a> Floor<'a> {
    pub fn new(instance: &'a Instance) -> Self {
        let count = instance.operations().len();
        let mut unfinished_components = Vec::new();
        if instance.has_assemblies() {
            unfinished_components
                .extend(instance.jobs().map(|job| instance.after(job).len() as u32));
        }
        let machine_starts = || instance.machines().map(|machine| instance.machine_start(machine));
        let mut machine_family = Vec::new();
        if instance.has_changeovers() {
            machine_family.extend(machine_starts().map(|start| start.family));
        }
        Self {
            instance,
            is_plain: instance.is_always_open() && !instance.has_changeovers(),
            now: 0,
            next: instance.jobs().map(|job| instance.span(job).start as u32).collect(),
            job_ready: instance.jobs().map(|job| instance.release(job)).collect(),
            unfinished_components,
            machine_free: machine_starts().map(|start| start.free).collect(),
            machine_family,
            starts: vec![0; count],
            places: vec![(MachineId(0), 0); count],
            steps: 0,
            makespan: 0,
        }
    }

    pub fn resume(state: &StartState<'a>) -> Self {
        let instance = state.instance();
        let mut floor = Self { now: state.now(), ..Self::new(instance) };
        for &Placement { job, machine, start, end, .. } in state.kept() {
            let operation = OperationId(floor.next[job.index()]);
            floor.record(&Candidate { job, operation, machine, start, duration: end - start, end });
        }
        // The kept operations were recorded by job and not by time, so the ready times come from
        // the state.
        for job in instance.jobs() {
            floor.job_ready[job.index()] = state.job_ready(job);
        }
        for machine in instance.machines() {
            floor.machine_free[machine.index()] = state.machine_start(machine).free;
            if let Some(family) = floor.machine_family.get_mut(machine.index()) {
                *family = state.machine_start(machine).family;
            }
        }
        floor
    }

    #[inline]
    pub fn record(&mut self, chosen: &Candidate) {
        let &Candidate { job, operation, machine, start, end, .. } = chosen;
        let ready = end + self.instance.wait(operation);
        self.starts[operation.index()] = start;
        self.places[operation.index()] = (machine, end);
        self.next[job.index()] += 1;
        self.job_ready[job.index()] = ready;
        self.machine_free[machine.index()] = end;
        if let Some(family) = self.machine_family.get_mut(machine.index()) {
            *family = self.instance.family(operation);
        }
        self.makespan = self.makespan.max(ready);
        self.steps += 1;
        if !self.unfinished_components.is_empty() && self.is_finished(job) {
            for follower in self.instance.followers(job) {
                self.unfinished_components[follower.index()] -= 1;
                self.job_ready[follower.index()] = self.job_ready[follower.index()].max(ready);
            }
        }
    }

    /// Undoes a `step`, which must be the last of its job and of its machine. Before it, the job
    /// was `ready` at that time, and the machine had run this `family`.
    pub fn take_back(&mut self, step: &Candidate, ready: Time, family: Option<FamilyId>) {
        if !self.unfinished_components.is_empty() && self.is_finished(step.job) {
            for follower in self.instance.followers(step.job) {
                self.unfinished_components[follower.index()] += 1;
            }
        }
        self.next[step.job.index()] -= 1;
        self.job_ready[step.job.index()] = ready;
        if let Some(last) = self.machine_family.get_mut(step.machine.index()) {
            *last = family;
        }
        self.steps -= 1;
    }

    #[inline]
    pub fn is_finished(&self, job: JobId) -> bool {
        self.next[job.index()] as usize == self.instance.span(job).end
    }

    /// A job's next operation, unless the job is finished or waits for another.
    #[inline]
    pub fn next_of(&self, job: JobId) -> Option<OperationId> {
        let components = self.unfinished_components.get(job.index());
        let is_blocked = components.is_some_and(|&count| count > 0);
        (!is_blocked && !self.is_finished(job)).then(|| OperationId(self.next[job.index()]))
    }

    /// The first time at which a job's next operation may start, on a machine that waits for it.
    #[inline]
    pub fn arrival(&self, job: JobId) -> Time {
        self.job_ready[job.index()].max(self.now)
    }

    #[inline]
    pub fn changeover(&self, machine: MachineId, operation: OperationId) -> Time {
        match self.machine_family.get(machine.index()) {
            Some(&last) => self.instance.changeover(machine, last, self.instance.family(operation)),
            None => 0,
        }
    }

    /// A job's next `operation`, timed on one of its options.
    #[inline]
    pub fn offer(&self, job: JobId, operation: OperationId, option: Operation) -> Candidate {
        let Operation { machine, duration } = option;
        let arrival = self.arrival(job);
        let free = self.machine_free[machine.index()];
        let (start, end) = if self.is_plain {
            let start = arrival.max(free);
            (start, start + duration)
        } else {
            self.instance.place(option, arrival, free, self.changeover(machine, operation))
        };
        Candidate { job, operation, machine, start, duration, end }
    }

    /// A job's next operation on each of its machines; none if [`Self::next_of`] has none.
    #[inline]
    pub fn offers(&self, job: JobId) -> impl Iterator<Item = Candidate> {
        let options = match self.next_of(job) {
            Some(operation) => self.instance.options(operation),
            None => &[],
        };
        let operation = OperationId(self.next[job.index()]);
        options.iter().map(move |&option| self.offer(job, operation, option))
    }

    /// When a waiting operation could start if it needed no changeover.
    pub fn start_without_changeover(&self, waiting: &Candidate) -> Time {
        let &Candidate { job, machine, duration, start, .. } = waiting;
        if self.machine_family.is_empty() {
            return start;
        }
        let free = self.machine_free[machine.index()];
        self.instance.fit(Operation { machine, duration }, self.arrival(job).max(free))
    }

    /// The machine on which a job's next operation is cheapest. Its work and changeover count
    /// besides its end, because the earliest end alone would take a slow machine to gain a moment,
    /// and other jobs would pay.
    pub fn best_machine(&self, job: JobId) -> Option<MachineId> {
        let price = |offer: &Candidate| {
            offer.end + 2 * offer.duration + self.changeover(offer.machine, offer.operation)
        };
        self.offers(job).min_by_key(price).map(|offer| offer.machine)
    }

    pub fn into_schedule(self) -> Schedule {
        let (machines, ends) = self.places.into_iter().unzip();
        Schedule::with_ends(self.instance, self.starts, machines, ends)
    }
}
