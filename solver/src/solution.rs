//! What a solver returns.

use jssp_common::{Instance, Schedule, Time, Value, lower_bound, objective_bound};

use crate::method::Method;

/// A feasible schedule, and how good it is known to be.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Solution {
    /// The best schedule found.
    pub schedule: Schedule,
    /// No schedule is shorter.
    pub lower_bound: Time,
    /// No schedule has a lower value of the instance's objective.
    pub objective_bound: Value,
    /// Whether no pass of the policy beat the earlier plan, so that the schedule grew from that.
    pub is_from_plan: bool,
    /// What made the schedule. If sampling was cancelled, it counts the passes that finished.
    pub method: Method,
}

impl Solution {
    /// A feasible schedule that no solver made, with its instance's bounds.
    #[doc(hidden)]
    pub fn given(instance: &Instance, schedule: Schedule) -> Self {
        Self {
            schedule,
            lower_bound: lower_bound(instance),
            objective_bound: objective_bound(instance),
            is_from_plan: true,
            method: Method::Greedy,
        }
    }

    /// Whether the schedule is proved optimal, by meeting the bound on its objective.
    pub fn is_optimal(&self) -> bool {
        self.schedule.value() == self.objective_bound
    }
}
