//! What the completions of jobs cost under an [`Instance`]'s objective.

use super::classic::Instance;
use super::error::InvalidInstance;
use crate::elements::{JobId, Time, Value};
use crate::objective::Objective;

impl Instance {
    /// The same shop with another objective. It is refused if a value could overflow.
    pub fn with_objective(mut self, objective: Objective) -> Result<Self, InvalidInstance> {
        self.extras.objective = objective;
        self.within_limits()
    }

    /// A job's term of the objective, if it is complete at `completion`.
    #[inline]
    pub fn cost(&self, job: JobId, completion: Time) -> Value {
        self.objective().cost(self, job, completion)
    }
}

impl Objective {
    /// The value of a schedule of `instance` whose jobs have these `completions`, in order.
    pub fn value(self, instance: &Instance, completions: impl IntoIterator<Item = Time>) -> Value {
        let terms = instance.jobs().zip(completions).map(|(job, at)| self.cost(instance, job, at));
        match self {
            Self::Makespan => terms.max().unwrap_or(0),
            _ => terms.fold(0, Value::saturating_add),
        }
    }

    /// A job's term, which never falls when its `completion` rises.
    #[inline]
    fn cost(self, instance: &Instance, job: JobId, completion: Time) -> Value {
        let tardiness = || instance.due(job).map_or(0, |due| completion.saturating_sub(due).max(0));
        let amount = match self {
            Self::Makespan => return completion,
            Self::Tardiness => tardiness(),
            Self::LateJobs => Time::from(tardiness() > 0),
            Self::FlowTime => completion.saturating_sub(instance.release(job)),
        };
        instance.weight(job).saturating_mul(amount)
    }
}
