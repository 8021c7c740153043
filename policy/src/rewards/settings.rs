//! The `[reward]` table of a configuration, and the terminal rewards.

use serde::{Deserialize, Serialize};

use super::interface::Progress;
use super::registry::RewardHandle;
use crate::rollout::Episode;

/// What the last decision of an episode earns on top of its shaping reward.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Terminal {
    None,
    /// `-makespan / (5 LB)`, as in the authors' code.
    Makespan,
    /// `LB / makespan`, as in the paper's text.
    Ratio,
}

/// The `[reward]` table.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct RewardSettings {
    pub shaping: RewardHandle,
    pub shaping_weight: f64,
    pub terminal: Terminal,
}

impl RewardSettings {
    /// A decision's shaping reward is the potential after it minus the potential before.
    pub(super) fn potential(&self, episode: &Episode) -> f64 {
        let cost = self.shaping.cost(&Progress(episode));
        assert!(cost.is_finite(), "the reward `{}` gave the cost {cost}", self.shaping);
        -self.shaping_weight * cost
    }

    /// The terminal reward of a complete episode.
    pub(super) fn terminal(&self, episode: &Episode) -> f64 {
        let makespan = episode.simulator().makespan().max(1) as f64;
        let bound = episode.workload_bound().max(1) as f64;
        match self.terminal {
            Terminal::None => 0.0,
            Terminal::Makespan => -makespan / (5.0 * bound),
            Terminal::Ratio => bound / makespan,
        }
    }
}
