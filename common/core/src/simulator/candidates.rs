//! The operations that may be chosen at a step.

use crate::elements::{JobId, MachineId, OperationId, Time};
use crate::named_enum;

named_enum! {
    /// Which of the jobs' next operations may be chosen at a step. A job that comes after others
    /// has none until those are scheduled.
    ActionSet, "action set" {
        /// The next operation of every unfinished job, on each of its machines.
        All = "all",
        /// Giffler-Thompson: the operation and machine that can end first, and the operations that
        /// can start on that machine before that end. Without changeovers, some optimal schedule
        /// can always be reached. With them, the set also has the operations that arrive by that
        /// end, and those that can start within the first one's changeover after it.
        Active = "active",
        /// Those that can start first, each on its [best machine](crate::Simulator::best_machine),
        /// so no machine waits while it has work.
        NonDelay = "non-delay",
        /// Like `non-delay`, but those that could start first if they needed no changeover.
        Ready = "ready",
    }
}

/// An operation that may be chosen now, on one of its machines.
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
    /// Its working time on that machine.
    pub duration: Time,
    pub(super) end: Time,
}

impl Candidate {
    /// When it ends, if it is chosen now. Breaks come on top of its duration.
    #[inline]
    pub fn end(&self) -> Time {
        self.end
    }
}
