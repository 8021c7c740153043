//! One gradient, as work that actors can be leased.

use std::ops::Range;

use jssp_actor::messages::{Decision, encode_decisions, encode_reward};
use jssp_actor::{PpoLoss, Shards};
use jssp_policy::Model;
use jssp_policy::internal::RewardSettings;
use jssp_proto::wire::{self, GradientLease};

use super::batch::{Batch, Minibatch, Sample};

/// All that decides a gradient.
#[derive(Debug)]
pub(crate) struct GradientStep {
    pub(crate) update: u64,
    /// The number of Adam's steps that made `model`.
    pub(crate) version: u64,
    pub(crate) model: Model,
    pub(crate) shards: Shards,
    pub(super) minibatch: Minibatch,
    pub(super) loss: PpoLoss,
}

impl GradientStep {
    pub(crate) fn batch(&self) -> &Batch {
        &self.minibatch.batch
    }

    /// A lease on some `shards`, without its id and its weights.
    pub(crate) fn lease(&self, shards: Range<u32>, reward: RewardSettings) -> GradientLease {
        let samples = &self.minibatch.samples[self.shards.positions(&shards)];
        let by_episode = samples.chunk_by(|one, next| one.episode == next.episode);
        GradientLease {
            update: self.update,
            weights_version: self.version,
            reward: Some(encode_reward(reward)),
            clip: self.loss.clip,
            value_weight: self.loss.value_weight,
            entropy_weight: self.loss.entropy_weight,
            decisions: self.shards.decisions,
            shard_count: self.shards.count,
            first_shard: shards.start,
            shards: shards.end - shards.start,
            lessons: by_episode.map(|samples| self.encode_episode(samples)).collect(),
            ..GradientLease::default()
        }
    }

    /// The episode that all these `samples` are from, with them as the decisions that count.
    fn encode_episode(&self, samples: &[Sample]) -> wire::Lesson {
        let episode = &self.batch().episodes()[samples[0].episode as usize];
        let decisions = samples
            .iter()
            .map(|sample| Decision { position: sample.position, experience: sample.experience });
        wire::Lesson {
            episode: episode.trajectory.episode,
            actions: episode.trajectory.actions.clone(),
            checksum: episode.earnings_checksum,
            decisions: encode_decisions(decisions).into(),
        }
    }
}
