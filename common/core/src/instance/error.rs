//! Why some jobs are not an instance.

use crate::elements::{Changeover, JobId, MAX_OPERATIONS, MAX_TIME, MachineId, Stop, Time};

/// Why some jobs, and their constraints, are not an instance.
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
    #[error("a break from {} to {} must start at 0 or later, and before its end", .0.start, .0.end)]
    InvalidBreak(Stop),
    #[error("job {} has a negative weight", .0.0)]
    NegativeWeight(JobId),
    #[error("job {} operation {operation} has two durations on machine {}", .job.0, .machine.0)]
    TwoDurations { job: JobId, operation: usize, machine: MachineId },
    #[error("job {} comes after job {}, which does not exist", .job.0, .after.0)]
    UnknownJob { job: JobId, after: JobId },
    /// Each job comes after the next, and the last after the first.
    #[error("job {} comes after itself, through a circle of {} jobs", .0[0].0, .0.len())]
    Cycle(Vec<JobId>),
    #[error("a changeover of machine {} has the negative time {}", .0.machine.0, .0.time)]
    NegativeChangeover(Changeover),
    #[error("a changeover of machine {} takes both {} and {}", .0.machine.0, .0.time, .1.time)]
    TwoChangeovers(Changeover, Changeover),
    #[error("machine {} is free from a negative time", .0.0)]
    InvalidMachineStart(MachineId),
    #[error("the limit is {MAX_OPERATIONS} {0}")]
    TooMany(&'static str),
    #[error("the weights times the times are too large to add up: use smaller weights")]
    TooCostly,
}

/// Refuses more than [`MAX_OPERATIONS`] `things`.
pub(super) fn check_count(count: usize, things: &'static str) -> Result<(), InvalidInstance> {
    if count > MAX_OPERATIONS { Err(InvalidInstance::TooMany(things)) } else { Ok(()) }
}
