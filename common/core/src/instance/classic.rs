//! [`Instance`], and what even a classic shop has: jobs, operations, releases and machines.

use std::ops::Range;

use super::error::InvalidInstance;
use super::extras::Extras;
use super::periods::Periods;
use crate::elements::{
    Job, JobId, MAX_OPERATIONS, MAX_TIME, MachineId, Operation, OperationId, Time, Value,
};
use crate::objective::Objective;

/// A valid job shop, and what to minimise in it. Jobs may differ in length, skip machines and
/// revisit them. The `ShopBuilder` of `jssp-common` makes one with the constraints of a real shop.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Instance {
    pub(super) operations: Vec<Operation>,
    /// Per operation: its own duration plus those of its job's later operations.
    pub(super) work_left: Vec<Time>,
    /// Where each job begins in `operations`, and one more entry for the end of the last.
    pub(super) job_starts: Vec<u32>,
    pub(super) releases: Vec<Time>,
    pub(super) machines: usize,
    pub(super) total_work: Time,
    pub(super) periods: Periods,
    pub(super) extras: Extras,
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
        instance.within_limits()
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
            self.require_machine(operation.machine)?;
            self.work_left.push(work);
            work -= operation.duration;
        }
        self.operations.extend(&job.operations);
        self.job_starts.push(self.operations.len() as u32);
        self.releases.push(job.release);
        Ok(())
    }

    pub(super) fn require_machine(&self, machine: MachineId) -> Result<(), InvalidInstance> {
        let machines = self.machines;
        if machine.index() >= machines {
            return Err(InvalidInstance::UnknownMachine { machine, machines });
        }
        Ok(())
    }

    /// Refuses an instance whose times or objective could overflow.
    pub(super) fn within_limits(self) -> Result<Self, InvalidInstance> {
        let horizon = self.horizon();
        if horizon > MAX_TIME {
            return Err(InvalidInstance::TooLong);
        }
        if self.objective() != Objective::Makespan {
            let worst_costs = self.jobs().map(|job| self.cost(job, horizon));
            // A quarter of the range leaves room to add and subtract a few values.
            if worst_costs.fold(0, Value::saturating_add) > Value::MAX / 4 {
                return Err(InvalidInstance::TooCostly);
            }
        }
        Ok(self)
    }

    /// No dispatched schedule ends later: after the last release, break and stop, some operation,
    /// changeover or wait is under way until all is done.
    pub fn horizon(&self) -> Time {
        let machines_free = self.extras.machine_starts.iter().map(|start| start.free);
        let releases = self.releases.iter().copied();
        let last_obstacle = releases.chain(machines_free).fold(self.periods.end, Time::max);
        last_obstacle.saturating_add(self.total_work).saturating_add(self.extras.most_extra_time)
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

    /// The operation with which a job begins.
    #[inline]
    pub(crate) fn first_operation(&self, job: JobId) -> OperationId {
        OperationId(self.job_starts[job.index()])
    }

    /// The operation with which a job ends.
    #[inline]
    pub(crate) fn last_operation(&self, job: JobId) -> OperationId {
        OperationId(self.job_starts[job.index() + 1] - 1)
    }

    /// The ids of a job's operations, in order.
    #[inline]
    pub fn operations_of(
        &self,
        job: JobId,
    ) -> impl DoubleEndedIterator<Item = OperationId> + use<> {
        self.span(job).map(|index| OperationId(index as u32))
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
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::elements::Stop;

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
