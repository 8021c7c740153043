//! What an episode's decisions have earned so far.

use super::settings::RewardSettings;
use crate::rollout::Episode;

/// Records the reward of each decision of one episode.
#[derive(Clone, Debug)]
pub struct RewardRecorder {
    settings: RewardSettings,
    /// The potential, and the number of scheduled operations, before the next decision.
    potential: f64,
    scheduled: u32,
    /// One for each decision.
    pub rewards: Vec<f32>,
    /// For each decision, how many operations were scheduled before it.
    pub steps: Vec<u32>,
}

impl RewardRecorder {
    /// For an episode before its first decision.
    pub fn new(settings: RewardSettings, episode: &Episode) -> Self {
        let most_decisions = episode.simulator().instance().operations().len();
        Self {
            settings,
            potential: settings.potential(episode),
            scheduled: episode.simulator().steps() as u32,
            rewards: Vec::with_capacity(most_decisions),
            steps: Vec::with_capacity(most_decisions),
        }
    }

    /// Records the decision that `episode` has just made.
    pub fn record(&mut self, episode: &Episode) {
        let potential = self.settings.potential(episode);
        let terminal = if episode.is_complete() { self.settings.terminal(episode) } else { 0.0 };
        self.rewards.push((potential - self.potential + terminal) as f32);
        self.steps.push(self.scheduled);
        self.potential = potential;
        self.scheduled = episode.simulator().steps() as u32;
    }
}
