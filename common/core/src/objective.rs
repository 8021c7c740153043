//! What a schedule should minimise.

use crate::named_enum;

named_enum! {
    /// What a schedule should minimise. Ties go to the shorter makespan.
    ///
    /// A job's completion is the end of its last operation, plus that operation's wait.
    Objective, "objective" {
        /// The last completion.
        Makespan = "makespan",
        /// The sum of each job's weight times the time by which it is late.
        Tardiness = "tardiness",
        /// The sum of the weights of the late jobs.
        LateJobs = "late-jobs",
        /// The sum of each job's weight times the time from its release to its completion.
        FlowTime = "flow-time",
    }
}

impl Objective {
    /// Whether only jobs with a due date count.
    pub fn needs_due_dates(self) -> bool {
        matches!(self, Self::Tardiness | Self::LateJobs)
    }
}
