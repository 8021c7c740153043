//! What a schedule should minimise.

use crate::internal::named_enum;
use crate::{Instance, JobId, Time};

/// How much a job counts in an objective.
pub type Weight = i64;

/// An objective's value: a time, a weight, or a sum of weights times times.
pub type Value = i64;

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

    /// A job's term, which never falls when its `completion` rises.
    #[inline]
    pub(crate) fn cost(self, instance: &Instance, job: JobId, completion: Time) -> Value {
        let delay = || instance.due(job).map_or(0, |due| completion.saturating_sub(due).max(0));
        let amount = match self {
            Self::Makespan => return completion,
            Self::Tardiness => delay(),
            Self::LateJobs => delay().min(1),
            Self::FlowTime => completion.saturating_sub(instance.release(job)),
        };
        instance.weight(job).saturating_mul(amount)
    }

    /// The value of a schedule of `instance` whose jobs have these `completions`, in order.
    pub fn value(self, instance: &Instance, completions: impl IntoIterator<Item = Time>) -> Value {
        let terms = instance.jobs().zip(completions).map(|(job, at)| self.cost(instance, job, at));
        match self {
            Self::Makespan => terms.max().unwrap_or(0),
            _ => terms.fold(0, Value::saturating_add),
        }
    }
}
