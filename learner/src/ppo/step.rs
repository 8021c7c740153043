//! One gradient step, as work that actors can be leased.

use std::ops::Range;

use jssp_actor::{Objective, Shards, encode_decisions, encode_reward};
use jssp_policy::Model;
use jssp_policy::internal::Reward;
use jssp_proto::wire::{GradientLease, Lesson};

use super::batch::{Batch, Minibatch, Sample};

/// All that decides a gradient.
#[derive(Debug)]
pub(crate) struct Step {
    pub(crate) update: u64,
    /// The number of Adam's steps that made `model`.
    pub(crate) version: u64,
    pub(crate) model: Model,
    pub(crate) shards: Shards,
    pub(super) minibatch: Minibatch,
    pub(super) objective: Objective,
}

impl Step {
    pub(crate) fn batch(&self) -> &Batch {
        &self.minibatch.batch
    }

    /// A lease on some `shards`, without its id and its weights.
    pub(crate) fn lease(&self, shards: Range<u32>, reward: Reward) -> GradientLease {
        let lesson = |samples: &[Sample]| {
            let played = &self.batch().episodes()[samples[0].episode as usize];
            Lesson {
                episode: played.trajectory.episode,
                actions: played.trajectory.actions.clone(),
                checksum: played.checksum,
                decisions: encode_decisions(samples.iter().map(|s| (s.decision, s.label()))).into(),
            }
        };
        let samples = &self.minibatch.samples[self.shards.span(&shards)];
        let Objective { clip, value_weight, entropy_weight } = self.objective;
        GradientLease {
            update: self.update,
            weights_version: self.version,
            reward: Some(encode_reward(reward)),
            clip,
            value_weight,
            entropy_weight,
            decisions: self.shards.decisions,
            shard_count: self.shards.count,
            first_shard: shards.start,
            shards: shards.end - shards.start,
            lessons: samples.chunk_by(|a, b| a.episode == b.episode).map(lesson).collect(),
            ..GradientLease::default()
        }
    }
}
