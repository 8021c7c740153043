//! Answers a lease on some of a gradient's shards. The lease and its weights are all that it needs.

use std::ops::Range;

use jssp_policy::internal::{Graphs, Network, RewardSettings};
use jssp_proto::wire::{self, GradientLease, Gradients};
use rayon::prelude::*;

use crate::curriculum::Curriculum;
use crate::gradient::{Gradient, PpoLoss, ShardGradients, Shards};
use crate::lease_error::LeaseError;
use crate::messages::{Decision, decode_decisions, decode_reward, encode_gradient};
use crate::replay::{checksum, replay};

/// An episode of a lease, and those of its decisions that lie in the lease's shards.
struct LeasedEpisode<'a> {
    message: &'a wire::Lesson,
    decisions: Vec<Decision>,
}

/// The sums of the lease's shards, or else the first of its episodes that is illegal. It fails
/// on a sum that overflows, and on a lease that contradicts itself.
pub fn differentiate(
    network: &Network,
    curriculum: &Curriculum,
    lease: &GradientLease,
) -> Result<Gradients, LeaseError> {
    let shards = Shards { decisions: lease.decisions, count: lease.shard_count };
    let leased = leased_shards(lease)
        .ok_or_else(|| LeaseError::failed("a lease's shards are not those of a minibatch"))?;
    let positions = shards.positions(&leased);
    let episodes = leased_episodes(lease, positions.len())
        .ok_or_else(|| LeaseError::failed("a lease's lessons do not fill its shards"))?;
    let reward = lease
        .reward
        .as_ref()
        .and_then(decode_reward)
        .ok_or_else(|| LeaseError::failed("a lease has no known reward"))?;
    let mut answer = Gradients {
        lease_id: lease.id,
        weights_version: lease.weights_version,
        ..Gradients::default()
    };

    let observed: Vec<Option<Graphs>> = episodes
        .par_iter()
        .map(|episode| episode.observe(network, reward, curriculum, lease.update))
        .collect();
    let mut decisions = Vec::with_capacity(positions.len());
    for (episode, graphs) in episodes.iter().zip(&observed) {
        let Some(graphs) = graphs else {
            answer.illegal_episode = Some(episode.message.episode);
            return Ok(answer);
        };
        for (graph, decision) in graphs.iter().zip(&episode.decisions) {
            decisions.push((graph, decision.experience));
        }
    }

    let loss = PpoLoss {
        clip: lease.clip,
        value_weight: lease.value_weight,
        entropy_weight: lease.entropy_weight,
    };
    let decision_at = |position: usize| decisions[position - positions.start];
    let gradients = ShardGradients::new(network, loss, shards, decision_at);
    let nodes = Shards::nodes(leased).into_par_iter();
    let sums: Vec<Gradient> = nodes.map(|node| gradients.of_node(node)).collect();
    if !sums.iter().all(Gradient::is_in_range) {
        return Err(LeaseError::Overflow);
    }
    answer.sums = sums.iter().map(encode_gradient).collect();
    Ok(answer)
}

/// Returns `None` unless the lease's shards lie within a valid tree.
fn leased_shards(lease: &GradientLease) -> Option<Range<u32>> {
    let end = lease.first_shard.saturating_add(lease.shards);
    let is_tree = lease.shard_count.is_power_of_two() && lease.shard_count <= Shards::MOST;
    (is_tree && end <= lease.shard_count).then_some(lease.first_shard..end)
}

/// Returns `None` unless the lease's episodes hold `expected` valid decisions in all.
fn leased_episodes(lease: &GradientLease, expected: usize) -> Option<Vec<LeasedEpisode<'_>>> {
    let mut episodes = Vec::with_capacity(lease.lessons.len());
    let mut found = 0;
    for message in &lease.lessons {
        let decisions = decode_decisions(&message.decisions, &message.actions)?;
        found += decisions.len();
        episodes.push(LeasedEpisode { message, decisions });
    }
    (found == expected).then_some(episodes)
}

impl LeasedEpisode<'_> {
    /// Replays the episode for the graphs of its leased decisions. Returns `None` if the episode
    /// is illegal, or does not earn what the actor that played it reported.
    fn observe(
        &self,
        network: &Network,
        reward: RewardSettings,
        curriculum: &Curriculum,
        update: u64,
    ) -> Option<Graphs> {
        let instance = curriculum.instance(update, self.message.episode);
        let mut leased = self.decisions.iter().map(|decision| decision.position).peekable();
        let is_leased = |position| leased.next_if_eq(&position).is_some();
        let replayed = replay(&network.spec, reward, &instance, &self.message.actions, is_leased)?;
        (checksum(&replayed.earnings) == self.message.checksum).then_some(replayed.graphs)
    }
}
