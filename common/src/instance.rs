//! A job shop: what has to be done, on which machines, and when they can work.

use std::ops::Range;

/// A moment or a duration, in whole units of the instance's own choosing.
pub type Time = i64;

/// The most operations, and the most machines, that an instance may have.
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

/// One step of a job.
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

/// Why some jobs or stops are not an instance.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message says what its variant means")]
pub enum InvalidInstance {
    #[error("there are no jobs")]
    NoJobs,
    #[error("job {} has no operations", .0.0)]
    EmptyJob(JobId),
    #[error("machine {} does not exist: there are {machines} machines", .machine.0)]
    UnknownMachine { machine: MachineId, machines: usize },
    #[error("job {} has the negative time {time}", .job.0)]
    NegativeTime { job: JobId, time: Time },
    #[error("a stop from {} to {} must start at 0 or later, and before its end", .0.start, .0.end)]
    InvalidStop(Stop),
    #[error("the limit is {MAX_OPERATIONS} operations, and as many machines")]
    TooLarge,
    #[error("the times add up to more than the limit of {MAX_TIME}")]
    TooLong,
}

/// A valid job shop. Jobs may differ in length, skip machines and revisit them.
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
    /// Sorted by machine and start, and merged so that no two of a machine touch.
    stops: Vec<Stop>,
    /// Where each machine begins in `stops`; empty when there are none.
    stop_starts: Vec<u32>,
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
            stops: Vec::new(),
            stop_starts: Vec::new(),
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
        for stop in stops {
            self.require(stop.machine)?;
            if stop.start < 0 || stop.end <= stop.start {
                return Err(InvalidInstance::InvalidStop(stop));
            }
            self.stops.push(stop);
        }
        self.stops.sort_unstable();
        self.stops.dedup_by(|later, earlier| {
            let touches = later.machine == earlier.machine && later.start <= earlier.end;
            if touches {
                earlier.end = earlier.end.max(later.end);
            }
            touches
        });
        if !self.stops.is_empty() {
            self.stop_starts = (0..=self.machines)
                .map(|machine| self.stops.partition_point(|s| s.machine.index() < machine) as u32)
                .collect();
        }
        self.within_horizon()
    }

    fn require(&self, machine: MachineId) -> Result<(), InvalidInstance> {
        let machines = self.machines;
        if machine.index() >= machines {
            return Err(InvalidInstance::UnknownMachine { machine, machines });
        }
        Ok(())
    }

    /// After the last release and the last stop, some machine works until all is done.
    fn within_horizon(self) -> Result<Self, InvalidInstance> {
        let stop_ends = self.stops.iter().map(|stop| stop.end);
        let last_wait = self.releases.iter().copied().chain(stop_ends).max();
        if last_wait.unwrap_or(0).saturating_add(self.total_work) > MAX_TIME {
            return Err(InvalidInstance::TooLong);
        }
        Ok(self)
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

    /// Every operation, indexed by [`OperationId`].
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

    /// Every stop, by machine and then by start.
    pub fn downtime(&self) -> &[Stop] {
        &self.stops
    }

    /// One machine's stops, in order.
    #[inline]
    pub fn stops(&self, machine: MachineId) -> &[Stop] {
        match self.stop_starts.get(machine.index()..machine.index() + 2) {
            Some(&[from, to]) => &self.stops[from as usize..to as usize],
            _ => &[],
        }
    }

    #[inline]
    fn stops_after(&self, machine: MachineId, time: Time) -> &[Stop] {
        let stops = self.stops(machine);
        &stops[stops.partition_point(|stop| stop.end <= time)..]
    }

    /// The first time from `earliest` at which `operation` can run whole between the stops.
    #[inline]
    pub fn fit(&self, operation: Operation, earliest: Time) -> Time {
        if self.stops.is_empty() {
            return earliest;
        }
        let mut start = earliest;
        for stop in self.stops_after(operation.machine, earliest) {
            if start + operation.duration <= stop.start {
                break;
            }
            start = stop.end;
        }
        start
    }

    /// When a machine that begins at `from` has done `work`, if it may pause for its stops.
    #[inline]
    pub fn worked_off(&self, machine: MachineId, from: Time, work: Time) -> Time {
        let mut end = from + work;
        if work > 0 {
            for stop in self.stops_after(machine, from) {
                if end <= stop.start {
                    break;
                }
                end += stop.end - stop.start.max(from);
            }
        }
        end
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
