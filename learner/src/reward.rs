//! Rewards: the change in a potential at each decision, and one more at the end.

use jssp_policy::internal::Episode;
use serde::{Deserialize, Serialize};

/// The quantity whose fall is rewarded.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Shaping {
    /// The look-ahead lower bound, in mean durations. It ends as the makespan, so it needs no
    /// terminal reward.
    Bound,
    /// The paper's spread of completion lower bounds, as a share of `LB`.
    Spread,
}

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
pub struct Reward {
    pub shaping: Shaping,
    pub shaping_weight: f64,
    pub terminal: Terminal,
}

impl Reward {
    /// A decision's shaping reward is the potential after it minus the potential before.
    pub(crate) fn potential(&self, episode: &Episode) -> f64 {
        let cost = match self.shaping {
            Shaping::Bound => episode.bound() as f64 / episode.mean_duration(),
            Shaping::Spread => episode.spread() / episode.workload_bound().max(1) as f64,
        };
        -self.shaping_weight * cost
    }

    /// What the last decision of a complete episode gets on top.
    pub(crate) fn terminal(&self, episode: &Episode) -> f64 {
        let makespan = episode.simulator().makespan().max(1) as f64;
        let bound = episode.workload_bound().max(1) as f64;
        match self.terminal {
            Terminal::None => 0.0,
            Terminal::Makespan => -makespan / (5.0 * bound),
            Terminal::Ratio => bound / makespan,
        }
    }
}
