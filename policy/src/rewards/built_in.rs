//! The shaping rewards that come with jssp.

use super::interface::{Progress, Reward};
use crate::views::completion_spread;

/// The view's estimate of the objective: for the makespan, a look-ahead lower bound in mean
/// durations. It ends as the schedule's value, so it needs no terminal reward.
pub(super) struct Bound;

impl Reward for Bound {
    fn name(&self) -> &'static str {
        "bound"
    }

    fn cost(&self, progress: &Progress) -> f64 {
        progress.estimate()
    }

    fn sees_real_shops(&self) -> bool {
        true
    }
}

/// The paper's spread of completion lower bounds, as a share of `LB`.
pub(super) struct Spread;

impl Reward for Spread {
    fn name(&self) -> &'static str {
        "spread"
    }

    fn cost(&self, progress: &Progress) -> f64 {
        completion_spread(progress.simulator()) / progress.workload_bound().max(1) as f64
    }
}
