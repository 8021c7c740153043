//! The times that jobs would have if each had the shop to itself, with which all bounds begin.

use crate::elements::{JobId, OperationId, Time};
use crate::instance::Instance;

/// The earliest times of all jobs, if none ever waited for another's machine.
pub(super) struct Uncontended {
    /// Per operation, its earliest start on any of its machines.
    pub heads: Vec<Time>,
    /// Per job.
    pub completions: Vec<Time>,
}

impl Uncontended {
    pub fn new(instance: &Instance) -> Self {
        let mut heads = vec![0; instance.operations().len()];
        let mut completions = vec![0; instance.job_count()];
        for job in instance.jobs_in_order() {
            let components = instance.after(job).iter().map(|other| completions[other.index()]);
            let mut time = components.fold(instance.release(job), Time::max);
            for operation in instance.operations_of(job) {
                let mut earliest_start = Time::MAX;
                let mut earliest_end = Time::MAX;
                for &option in instance.options(operation) {
                    let free = instance.machine_start(option.machine).free;
                    let (start, end) = instance.place(option, time, free, 0);
                    earliest_start = earliest_start.min(start);
                    earliest_end = earliest_end.min(end);
                }
                heads[operation.index()] = earliest_start;
                time = earliest_end + instance.wait(operation);
            }
            completions[job.index()] = time;
        }
        Self { heads, completions }
    }

    /// Per machine, the operations that can run nowhere else, job after job.
    pub fn visits(&self, instance: &Instance) -> Vec<Vec<Visit>> {
        let mut visits = vec![Vec::new(); instance.machine_count()];
        for job in instance.jobs() {
            for operation in instance.operations_of(job) {
                if let [only] = instance.options(operation) {
                    visits[only.machine.index()].push(self.visit(instance, job, operation));
                }
            }
        }
        visits
    }

    #[inline]
    pub fn visit(&self, instance: &Instance, job: JobId, operation: OperationId) -> Visit {
        let work = instance.operations()[operation.index()].duration;
        let head = self.heads[operation.index()];
        let tail = instance.time_left(operation) - work;
        Visit { job, operation, head, work, tail }
    }
}

/// An operation between the rest of its job.
#[derive(Clone, Copy)]
pub(super) struct Visit {
    pub job: JobId,
    pub operation: OperationId,
    /// It cannot start earlier.
    pub head: Time,
    pub work: Time,
    /// The least time from its end to its job's completion.
    pub tail: Time,
}
