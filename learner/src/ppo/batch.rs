//! An update's decisions with their advantages, and the minibatches that they are split into.

use std::sync::Arc;

use jssp_actor::Experience;
use jssp_core::Rng;
use jssp_policy::internal::Graph;

use super::advantage::{gae, rescale, standardise, subtract_group_baseline};
use crate::config::{MinibatchUnit, Normalise, Ppo};
use crate::episode::CheckedEpisode;

/// One decision of a batch.
#[derive(Clone, Copy, Debug)]
pub(super) struct Sample {
    /// The index of its episode in the batch.
    pub(super) episode: u32,
    /// How many decisions of that episode come before it.
    pub(super) position: u32,
    pub(super) experience: Experience,
}

/// An update's episodes in the order of their indices, whichever actors played them.
#[derive(Clone, Debug)]
pub struct Batch {
    episodes: Vec<CheckedEpisode>,
    samples: Vec<Sample>,
}

impl Batch {
    /// The step "compute advantage estimates" of the paper's Algorithm 1.
    pub fn new(episodes: Vec<CheckedEpisode>, ppo: &Ppo) -> Self {
        let mut estimates = Vec::with_capacity(episodes.len());
        for CheckedEpisode { earnings, trajectory, .. } in &episodes {
            estimates.push(gae(&earnings.rewards, &trajectory.values, ppo.gamma, ppo.lambda));
        }
        // The critic learns from GAE's estimates as they are, and the policy from adjusted ones.
        let advantages = adjust_for_policy(estimates.clone(), &episodes, ppo);

        let mut samples = Vec::with_capacity(estimates.iter().map(Vec::len).sum());
        for (index, CheckedEpisode { trajectory, .. }) in episodes.iter().enumerate() {
            for (t, &action) in trajectory.actions.iter().enumerate() {
                let experience = Experience {
                    action,
                    log_probability: trajectory.log_probabilities[t],
                    advantage: advantages[index][t] as f32,
                    value_target: estimates[index][t] as f32 + trajectory.values[t],
                };
                samples.push(Sample { episode: index as u32, position: t as u32, experience });
            }
        }
        Self { episodes, samples }
    }

    /// The number of decisions.
    pub fn len(&self) -> usize {
        self.samples.len()
    }

    pub fn is_empty(&self) -> bool {
        self.samples.is_empty()
    }

    pub(crate) fn episodes(&self) -> &[CheckedEpisode] {
        &self.episodes
    }

    pub(crate) fn mean_makespan(&self) -> f64 {
        let total: f64 = self.episodes.iter().map(|episode| episode.earnings.makespan as f64).sum();
        total / self.episodes.len() as f64
    }

    pub(crate) fn mean_return(&self) -> f64 {
        let rewards = self.episodes.iter().flat_map(|episode| &episode.earnings.rewards);
        let total: f64 = rewards.map(|&reward| f64::from(reward)).sum();
        total / self.episodes.len() as f64
    }

    fn graph(&self, sample: &Sample) -> Graph<'_> {
        self.episodes[sample.episode as usize].graphs.get(sample.position as usize)
    }
}

/// Compares the episodes of each instance with one another, and then standardises the whole batch.
fn adjust_for_policy(
    mut advantages: Vec<Vec<f64>>,
    episodes: &[CheckedEpisode],
    ppo: &Ppo,
) -> Vec<Vec<f64>> {
    let group_size = ppo.episodes_per_instance as usize;
    for (advantages, group) in advantages.chunks_mut(group_size).zip(episodes.chunks(group_size)) {
        let steps: Vec<&[u32]> = group.iter().map(|episode| &episode.earnings.steps[..]).collect();
        subtract_group_baseline(advantages, &steps);
        if ppo.normalise == Normalise::Instance {
            rescale(advantages);
        }
    }
    standardise(&mut advantages);
    advantages
}

/// At least one of a batch's decisions, in the batch's order.
#[derive(Clone, Debug)]
pub(super) struct Minibatch {
    pub(super) batch: Arc<Batch>,
    pub(super) samples: Vec<Sample>,
}

impl Minibatch {
    /// Splits the batch at random into `count` minibatches of nearly equal size, or into fewer if
    /// it has too few units.
    pub(super) fn split(
        batch: &Arc<Batch>,
        count: usize,
        unit: MinibatchUnit,
        rng: &mut Rng,
    ) -> Vec<Self> {
        let is_same_unit = |one: &Sample, next: &Sample| {
            unit == MinibatchUnit::Episodes && one.episode == next.episode
        };
        let unit_count = batch.samples.chunk_by(is_same_unit).count();
        let mut minibatch_of_unit: Vec<usize> = (0..unit_count).map(|unit| unit % count).collect();
        rng.shuffle(&mut minibatch_of_unit);

        // Episodes differ in length, so each minibatch gets room for an eighth more than the mean.
        let capacity = batch.len() / count * 9 / 8 + 1;
        let mut minibatches = Vec::new();
        for _ in 0..count.min(unit_count) {
            minibatches.push(Self { batch: batch.clone(), samples: Vec::with_capacity(capacity) });
        }
        for (samples, index) in batch.samples.chunk_by(is_same_unit).zip(minibatch_of_unit) {
            minibatches[index].samples.extend_from_slice(samples);
        }
        minibatches
    }

    pub(super) fn len(&self) -> usize {
        self.samples.len()
    }

    pub(super) fn graphs_and_experiences(&self) -> (Vec<Graph<'_>>, Vec<Experience>) {
        self.samples.iter().map(|sample| (self.batch.graph(sample), sample.experience)).unzip()
    }
}
