//! Values that no schedule can beat: `makespan` has those of the makespan, and `sums` those of the
//! other objectives. Both begin with each job running as if it had the shop to itself.

mod makespan;
mod sums;

use crate::{Instance, JobId, Objective, OperationId, Time, Value};

/// The longest job or the heaviest machine: the `LB` of Hoss, Link and Klarmann. Operations with
/// alternatives load no machine.
pub fn workload_bound(instance: &Instance) -> Time {
    let mut loads = instance.machine_loads();
    for (id, step) in (0..).zip(instance.operations()).take_while(|_| instance.has_alternatives()) {
        if instance.options(OperationId(id)).len() > 1 {
            loads[step.machine.index()] -= step.duration;
        }
    }
    let length = |job| instance.work_left(OperationId(instance.span(job).start as u32));
    let jobs = instance.jobs().map(|job| instance.release(job) + length(job));
    jobs.chain(loads).max().unwrap_or(0)
}

/// A bound on the makespan, which is never below [`workload_bound`].
///
/// Each machine is scheduled alone and optimally, with interruptions allowed, between the work
/// that its operations' jobs need before and after them. Release times, waits, assemblies, breaks
/// and stops count. So do the changeovers that a machine cannot avoid, and the work that a group
/// of machines has to share.
pub fn lower_bound(instance: &Instance) -> Time {
    makespan::bound(instance, &Alone::new(instance))
}

/// A bound on the value of the instance's objective.
pub fn objective_bound(instance: &Instance) -> Value {
    match instance.objective() {
        Objective::Makespan => lower_bound(instance),
        _ => sums::bound(instance, &Alone::new(instance)),
    }
}

/// The earliest times of all jobs, if none ever waited for another's machine.
struct Alone {
    /// Per operation, its earliest start on any of its machines.
    heads: Vec<Time>,
    /// Per job.
    completions: Vec<Time>,
}

impl Alone {
    fn new(instance: &Instance) -> Self {
        let mut heads = vec![0; instance.operations().len()];
        let mut completions = vec![0; instance.job_count()];
        for job in instance.jobs_in_order() {
            let components = instance.after(job).iter().map(|other| completions[other.index()]);
            let mut time = components.fold(instance.release(job), Time::max);
            for operation in instance.operations_of(job) {
                let (mut head, mut end) = (Time::MAX, Time::MAX);
                for &option in instance.options(operation) {
                    let free = instance.machine_start(option.machine).free;
                    let here = instance.place(option, time, free, 0);
                    (head, end) = (head.min(here.0), end.min(here.1));
                }
                heads[operation.index()] = head;
                time = end + instance.wait(operation);
            }
            completions[job.index()] = time;
        }
        Self { heads, completions }
    }

    /// Per machine, the operations that can run nowhere else, job after job.
    fn visits(&self, instance: &Instance) -> Vec<Vec<Visit>> {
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
    fn visit(&self, instance: &Instance, job: JobId, operation: OperationId) -> Visit {
        let work = instance.operations()[operation.index()].duration;
        let (head, tail) = (self.heads[operation.index()], instance.time_left(operation) - work);
        Visit { job, operation, head, work, tail }
    }
}

/// An operation between the rest of its job.
#[derive(Clone, Copy)]
struct Visit {
    job: JobId,
    operation: OperationId,
    /// It cannot start earlier.
    head: Time,
    work: Time,
    /// The least time from its end to its job's completion.
    tail: Time,
}
