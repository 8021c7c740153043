//! The answer to an instance.

use crate::{Instance, JobId, MachineId, Time};

/// A start time for each operation of one instance.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Schedule {
    starts: Vec<Time>,
    makespan: Time,
}

/// One operation's place in a schedule, as files give it and the checker reads it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Placement {
    /// Its job.
    pub job: JobId,
    /// Its position within that job, from 0.
    pub operation: usize,
    /// The machine that runs it.
    pub machine: MachineId,
    /// When it starts.
    pub start: Time,
    /// When it ends.
    pub end: Time,
}

impl Schedule {
    /// Wraps start times, indexed by [`crate::OperationId`]. Only [`crate::check`] judges them.
    ///
    /// # Panics
    /// If there is not exactly one start for each operation.
    pub fn new(instance: &Instance, starts: Vec<Time>) -> Self {
        assert_eq!(starts.len(), instance.operations().len());
        let ends = starts.iter().zip(instance.operations());
        let ends = ends.map(|(start, operation)| start.saturating_add(operation.duration));
        let makespan = ends.max().unwrap_or(0);
        Self { starts, makespan }
    }

    /// The start times, indexed by [`crate::OperationId`].
    pub fn starts(&self) -> &[Time] {
        &self.starts
    }

    /// When the last operation ends.
    pub fn makespan(&self) -> Time {
        self.makespan
    }

    /// Every operation's place, job after job.
    pub fn placements(&self, instance: &Instance) -> Vec<Placement> {
        let mut placements = Vec::with_capacity(self.starts.len());
        for job in instance.jobs() {
            let steps = instance.route(job).iter().zip(&self.starts[instance.span(job)]);
            placements.extend(steps.enumerate().map(|(operation, (step, &start))| Placement {
                job,
                operation,
                machine: step.machine,
                start,
                end: start.saturating_add(step.duration),
            }));
        }
        placements
    }
}
