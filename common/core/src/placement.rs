//! One operation's place in a schedule.

use crate::elements::{JobId, MachineId, OperationId, Time};
use crate::instance::Instance;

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

impl Placement {
    /// The operation that it places, if `instance` has it.
    pub fn operation_in(&self, instance: &Instance) -> Option<OperationId> {
        if self.job.index() >= instance.job_count() {
            return None;
        }
        let index = instance.span(self.job).nth(self.operation)?;
        Some(OperationId(index as u32))
    }
}
