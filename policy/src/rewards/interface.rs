//! The trait that every shaping reward implements, whether it is built in or not.

use std::panic::RefUnwindSafe;

use jssp_core::{Simulator, Time};

use crate::rollout::Episode;

/// A shaping reward: each decision earns the fall in a cost, times `reward.shaping_weight`.
///
/// An episode's rewards so add up to its first cost minus its last. If the cost ends as the value
/// of the schedule, no terminal reward is needed.
pub trait Reward: Send + Sync + RefUnwindSafe + 'static {
    /// Its name in `reward.shaping`.
    fn name(&self) -> &'static str;

    /// Raise it whenever the cost changes. An actor with another version is refused.
    fn version(&self) -> u32 {
        1
    }

    /// The cost of an episode as it stands, best in a unit that makes one decision's effect about
    /// 1. It must be finite, and depend on nothing but `progress`, because actors replay episodes.
    fn cost(&self, progress: &Progress) -> f64;

    /// Whether the cost allows for the constraints and the objectives of real shops.
    fn sees_real_shops(&self) -> bool {
        false
    }
}

/// An episode at a decision, or at its end.
#[derive(Clone, Copy, Debug)]
pub struct Progress<'a>(pub(super) &'a Episode<'a>);

impl<'a> Progress<'a> {
    /// The state of the shop.
    pub fn simulator(&self) -> &'a Simulator<'a> {
        self.0.simulator()
    }

    /// The view's [estimate](crate::extension::Observer::estimate) of the objective.
    pub fn estimate(&self) -> f64 {
        self.0.estimate()
    }

    /// The work of the longest job or of the heaviest machine, which is the paper's `LB`.
    pub fn workload_bound(&self) -> Time {
        self.0.workload_bound()
    }
}
