//! A job shop: what has to be done, on which machines, and when they can work.
//!
//! This file holds the classic shop. `extras` has the further rules of a real one, in side tables
//! that are empty without them, and `parts` takes an instance apart and builds it again.

mod changeovers;
mod error;
mod extras;
mod lists;
pub(crate) mod parts;
mod periods;

use std::ops::Range;

pub use changeovers::Changeover;
pub use error::InvalidInstance;
use extras::Extras;
pub use extras::MachineStart;
use periods::Periods;

use crate::Calendar;

/// A moment or a duration, in whole units of the instance's own choosing.
pub type Time = i64;

/// The most operations that an instance may have. The same limit holds for its machines, its
/// options, its changeovers, its breaks and stops, and its links between jobs.
pub const MAX_OPERATIONS: usize = 4_000_000;

/// No dispatched schedule may end later than this, so every time is exact in an `f64` and in JSON.
pub const MAX_TIME: Time = 1 << 53;

macro_rules! index_type {
    ($(#[$doc:meta])* $name:ident) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub struct $name(pub u32);

        impl $name {
            /// The position, for indexing.
            #[inline]
            pub fn index(self) -> usize {
                self.0 as usize
            }
        }
    };
}

index_type! {
    /// A job's position in its instance, from 0.
    JobId
}
index_type! {
    /// A machine's position in its instance, from 0.
    MachineId
}
index_type! {
    /// An operation's position among all operations of its instance, job after job, from 0.
    OperationId
}
index_type! {
    /// A kind of work, between which a machine may need a changeover.
    FamilyId
}

/// One step of a job, or one of the options for such a step.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Operation {
    /// The machine that it needs.
    pub machine: MachineId,
    /// How long it holds that machine; may be zero.
    pub duration: Time,
}

/// A job, as given to [`Instance::new`].
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Job {
    /// The earliest start of its first operation.
    pub release: Time,
    /// Its operations, in the order in which they must run.
    pub operations: Vec<Operation>,
}

/// A period, `start` included and `end` excluded, in which a machine cannot work.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Stop {
    /// The machine that stands still.
    pub machine: MachineId,
    /// When it stops.
    pub start: Time,
    /// When it can work again.
    pub end: Time,
}

/// A valid job shop, and what to minimise in it. Jobs may differ in length, skip machines and
/// revisit them. The `ShopBuilder` of `jssp-common` makes one with the rules of a real shop.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Instance {
    operations: Vec<Operation>,
    /// Per operation: its own duration plus those of its job's later operations.
    work_left: Vec<Time>,
    /// Where each job begins in `operations`, and one more entry for the end of the last.
    job_starts: Vec<u32>,
    releases: Vec<Time>,
    machines: usize,
    total_work: Time,
    periods: Periods,
    extras: Extras,
}

impl Instance {
    /// Builds an instance whose machines are numbered `0..machines`.
    pub fn new(
        machines: usize,
        jobs: impl IntoIterator<Item = Job>,
    ) -> Result<Self, InvalidInstance> {
        let mut instance = Self {
            operations: Vec::new(),
            work_left: Vec::new(),
            job_starts: vec![0],
            releases: Vec::new(),
            machines,
            total_work: 0,
            periods: Periods::default(),
            extras: Extras::default(),
        };
        for job in jobs {
            instance.push(&job)?;
        }
        if instance.releases.is_empty() {
            return Err(InvalidInstance::NoJobs);
        }
        instance.within_horizon()
    }

    fn push(&mut self, job: &Job) -> Result<(), InvalidInstance> {
        let id = JobId(self.releases.len() as u32);
        if job.operations.is_empty() {
            return Err(InvalidInstance::EmptyJob(id));
        }
        if (self.operations.len() + job.operations.len()).max(self.machines) > MAX_OPERATIONS {
            return Err(InvalidInstance::TooLarge);
        }
        let durations = || job.operations.iter().map(|operation| operation.duration);
        if let Some(time) = durations().chain([job.release]).find(|&time| time < 0) {
            return Err(InvalidInstance::NegativeTime { job: id, time });
        }
        let mut work = durations().fold(0, Time::saturating_add);
        self.total_work = self.total_work.saturating_add(work);
        if self.total_work > MAX_TIME {
            return Err(InvalidInstance::TooLong);
        }
        for operation in &job.operations {
            self.require(operation.machine)?;
            self.work_left.push(work);
            work -= operation.duration;
        }
        self.operations.extend(&job.operations);
        self.job_starts.push(self.operations.len() as u32);
        self.releases.push(job.release);
        Ok(())
    }

    /// Adds periods in which machines cannot work. Stops that overlap or touch become one.
    pub fn with_downtime(
        mut self,
        stops: impl IntoIterator<Item = Stop>,
    ) -> Result<Self, InvalidInstance> {
        self.periods = self.periods.with(self.machines, [], stops)?;
        self.within_horizon()
    }

    fn require(&self, machine: MachineId) -> Result<(), InvalidInstance> {
        let machines = self.machines;
        if machine.index() >= machines {
            return Err(InvalidInstance::UnknownMachine { machine, machines });
        }
        Ok(())
    }

    fn within_horizon(self) -> Result<Self, InvalidInstance> {
        let horizon = self.horizon();
        if horizon > MAX_TIME {
            return Err(InvalidInstance::TooLong);
        }
        self.require_countable_cost(horizon)?;
        Ok(self)
    }

    /// No dispatched schedule ends later: after the last release, break and stop, some operation,
    /// changeover or wait is under way until all is done.
    pub fn horizon(&self) -> Time {
        let frees = self.extras.machine_starts.iter().map(|start| start.free);
        let last_wait =
            self.releases.iter().copied().chain(frees).fold(self.periods.end, Time::max);
        last_wait.saturating_add(self.total_work).saturating_add(self.extras.most_extra_time)
    }

    /// The number of jobs.
    #[inline]
    pub fn job_count(&self) -> usize {
        self.releases.len()
    }

    /// The number of machines, used or not.
    #[inline]
    pub fn machine_count(&self) -> usize {
        self.machines
    }

    /// Every job, in order.
    pub fn jobs(&self) -> impl ExactSizeIterator<Item = JobId> + use<> {
        (0..self.job_count() as u32).map(JobId)
    }

    /// Every machine, in order.
    pub fn machines(&self) -> impl ExactSizeIterator<Item = MachineId> + use<> {
        (0..self.machines as u32).map(MachineId)
    }

    /// Every operation, indexed by [`OperationId`]. One with alternatives appears as the shortest
    /// of its [`Self::options`], here and in every sum of durations.
    #[inline]
    pub fn operations(&self) -> &[Operation] {
        &self.operations
    }

    /// The positions of a job's operations in [`Self::operations`].
    #[inline]
    pub fn span(&self, job: JobId) -> Range<usize> {
        self.job_starts[job.index()] as usize..self.job_starts[job.index() + 1] as usize
    }

    /// A job's operations, in order.
    #[inline]
    pub fn route(&self, job: JobId) -> &[Operation] {
        &self.operations[self.span(job)]
    }

    /// The earliest start of a job's first operation.
    #[inline]
    pub fn release(&self, job: JobId) -> Time {
        self.releases[job.index()]
    }

    /// An operation's duration plus those of its job's later operations.
    #[inline]
    pub fn work_left(&self, operation: OperationId) -> Time {
        self.work_left[operation.index()]
    }

    /// The sum of all durations.
    pub fn total_work(&self) -> Time {
        self.total_work
    }

    /// The sum of the durations on each machine, indexed by [`MachineId`].
    pub fn machine_loads(&self) -> Vec<Time> {
        let mut loads = vec![0; self.machines];
        for operation in &self.operations {
            loads[operation.machine.index()] += operation.duration;
        }
        loads
    }

    /// Every stop, by machine and then by start. Time that is also a break is left out.
    pub fn downtime(&self) -> &[Stop] {
        self.periods.stops.all()
    }

    /// One machine's part of [`Self::downtime`].
    #[inline]
    pub fn stops(&self, machine: MachineId) -> &[Stop] {
        self.periods.stops.get(machine.index())
    }

    /// One machine's breaks, in order. Work pauses for them, and keeps its machine.
    #[inline]
    pub fn breaks(&self, machine: MachineId) -> &[Stop] {
        self.periods.breaks.get(machine.index())
    }

    /// Whether any machine has a break.
    pub fn has_breaks(&self) -> bool {
        !self.periods.breaks.all().is_empty()
    }

    /// Whether no machine has a break or a stop.
    #[inline]
    pub fn is_always_open(&self) -> bool {
        self.periods.calendars.is_empty()
    }

    /// One machine's breaks and stops, for arithmetic.
    #[inline]
    pub fn calendar(&self, machine: MachineId) -> &Calendar {
        self.periods.calendars.get(machine.index()).unwrap_or(Calendar::OPEN)
    }

    /// The first time from `earliest` at which `operation` can start, and end before the next stop.
    #[inline]
    pub fn fit(&self, operation: Operation, earliest: Time) -> Time {
        if self.is_always_open() {
            return earliest;
        }
        self.calendar(operation.machine).place(earliest, operation.duration).0
    }

    /// When a machine that begins at `from` has done `work`, if it may pause for its stops too.
    #[inline]
    pub fn worked_off(&self, machine: MachineId, from: Time, work: Time) -> Time {
        self.calendar(machine).worked_off(from, work)
    }

    /// The earliest start and end of `option`, on a machine that needs a `changeover` once it is
    /// free. Neither falls when one of the times rises.
    #[inline]
    pub fn place(
        &self,
        option: Operation,
        job_ready: Time,
        machine_free: Time,
        changeover: Time,
    ) -> (Time, Time) {
        let calendar = self.calendar(option.machine);
        let set_up = calendar.worked_off(machine_free, changeover);
        calendar.place(job_ready.max(set_up), option.duration)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn step(machine: u32, duration: Time) -> Operation {
        let machine = MachineId(machine);
        Operation { machine, duration }
    }

    fn one_job(release: Time, operations: &[Operation]) -> Result<Instance, InvalidInstance> {
        let operations = operations.to_vec();
        Instance::new(2, [Job { release, operations }])
    }

    fn stop(start: Time, end: Time) -> Stop {
        let machine = MachineId(1);
        Stop { machine, start, end }
    }

    #[test]
    fn impossible_jobs_are_refused() {
        let cause = |release, operations| one_job(release, operations).unwrap_err().to_string();
        let (huge, unknown, negative) = ([step(0, Time::MAX); 2], [step(2, 1)], [step(0, -3)]);
        let short = [step(0, 1)];
        assert_eq!(cause(0, &[]), "job 0 has no operations");
        assert_eq!(cause(0, &negative), "job 0 has the negative time -3");
        assert!(cause(0, &unknown).contains("machine 2 does not exist"));
        assert!(cause(0, &huge).contains("add up to more"));
        assert!(cause(Time::MAX, &short).contains("add up to more"));
        assert_eq!(Instance::new(1, []), Err(InvalidInstance::NoJobs));
    }

    #[test]
    fn stops_merge_and_push_work_past_them() {
        let stops = [stop(20, 30), stop(5, 8), stop(8, 10), stop(22, 23)];
        let instance = one_job(0, &[step(1, 1)]).unwrap();
        let instance = instance.with_downtime(stops).unwrap();
        assert_eq!(instance.downtime(), [stop(5, 10), stop(20, 30)]);
        assert_eq!(instance.fit(step(1, 5), 0), 0);
        assert_eq!(instance.fit(step(1, 6), 0), 10);
        assert_eq!(instance.fit(step(1, 11), 0), 30);
        assert_eq!(instance.fit(step(0, 11), 0), 0);
        assert_eq!(instance.worked_off(MachineId(1), 0, 15), 20);
        assert_eq!(instance.worked_off(MachineId(1), 7, 11), 31);
    }
}
