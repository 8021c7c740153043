//! Rewards: the change in a potential at each decision, and one more at the end.

use serde::{Deserialize, Serialize};

use crate::view::Episode;

/// The quantity whose fall is rewarded.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Shaping {
    /// The view's estimate of the objective: for the makespan, a look-ahead lower bound in mean
    /// durations. It ends as the schedule's value, so it needs no terminal reward.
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
    fn potential(&self, episode: &Episode) -> f64 {
        let cost = match self.shaping {
            Shaping::Bound => episode.estimate(),
            Shaping::Spread => episode.spread() / episode.workload_bound().max(1) as f64,
        };
        -self.shaping_weight * cost
    }

    /// What the last decision of a complete episode gets on top.
    fn terminal(&self, episode: &Episode) -> f64 {
        let makespan = episode.simulator().makespan().max(1) as f64;
        let bound = episode.workload_bound().max(1) as f64;
        match self.terminal {
            Terminal::None => 0.0,
            Terminal::Makespan => -makespan / (5.0 * bound),
            Terminal::Ratio => bound / makespan,
        }
    }
}

/// What an episode's decisions have earned so far.
#[derive(Clone, Debug)]
pub struct Ledger {
    reward: Reward,
    potential: f64,
    scheduled: u32,
    /// One for each decision.
    pub rewards: Vec<f32>,
    /// For each decision, how many operations were scheduled before it.
    pub steps: Vec<u32>,
}

impl Ledger {
    /// For an episode before its first decision.
    pub fn new(reward: Reward, episode: &Episode) -> Self {
        let (potential, scheduled) =
            (reward.potential(episode), episode.simulator().steps() as u32);
        let most = episode.simulator().instance().operations().len();
        let (rewards, steps) = (Vec::with_capacity(most), Vec::with_capacity(most));
        Self { reward, potential, scheduled, rewards, steps }
    }

    /// Enters the decision that `episode` has just made.
    pub fn record(&mut self, episode: &Episode) {
        let before = std::mem::replace(&mut self.potential, self.reward.potential(episode));
        let terminal = if episode.is_complete() { self.reward.terminal(episode) } else { 0.0 };
        self.rewards.push((self.potential - before + terminal) as f32);
        self.steps.push(std::mem::replace(&mut self.scheduled, episode.simulator().steps() as u32));
    }
}
