//! Plays a lease's episodes with actions sampled from the policy.

use std::ops::RangeInclusive;

use jssp_core::{Family, Rng, Size};
use jssp_policy::Model;
use jssp_policy::internal::{Episode, EpisodeRunner, Heads, Network, RewardRecorder, Spec, sample};
use jssp_proto::wire::{Lease, Trajectory};
use jssp_proto::{LOG_PROBABILITIES, VALUES};
use rayon::prelude::*;

use crate::curriculum::{Curriculum, Mix, Source};
use crate::lease_error::LeaseError;
use crate::messages::decode_reward;
use crate::replay::earnings;

/// At most this many episodes share the forward passes of one thread.
const LARGEST_GROUP: usize = 8;
/// Each thread gets several groups, so that the threads finish together.
const GROUPS_PER_THREAD: usize = 8;
/// Training samples from the policy's own distribution.
const TEMPERATURE: f32 = 1.0;

/// The lease's trajectories, in order. None depends on the number of threads, or on which other
/// episodes are played beside it.
pub fn roll_out(
    model: &Model,
    curriculum: &Curriculum,
    lease: &Lease,
) -> Result<Vec<Trajectory>, LeaseError> {
    let indices: Vec<u32> =
        (lease.first_episode..=u32::MAX).take(lease.episodes as usize).collect();
    let wanted_groups = GROUPS_PER_THREAD * rayon::current_num_threads();
    let group_size = (indices.len() / wanted_groups).clamp(1, LARGEST_GROUP);
    let groups: Vec<Vec<Trajectory>> = indices
        .par_chunks(group_size)
        .with_max_len(1)
        .map(|group| play_group(model.network(), curriculum, lease, group))
        .collect::<Result<_, _>>()?;
    Ok(groups.into_iter().flatten().collect())
}

/// Samples one episode's actions, and writes down its trajectory.
struct Sampler {
    rng: Rng,
    trajectory: Trajectory,
    /// The rewards so far, if the lease asks for them.
    recorder: Option<RewardRecorder>,
}

impl Sampler {
    fn new(curriculum: &Curriculum, lease: &Lease, index: u32, episode: &Episode) -> Self {
        let most_decisions = episode.simulator().instance().operations().len();
        let trajectory = Trajectory {
            episode: index,
            actions: Vec::with_capacity(most_decisions),
            log_probabilities: Vec::with_capacity(most_decisions),
            values: Vec::with_capacity(most_decisions),
            earnings: None,
        };
        let reward = lease.reward.as_ref().and_then(decode_reward);
        Self {
            rng: curriculum.action_rng(lease.update, index),
            trajectory,
            recorder: reward.map(|reward| RewardRecorder::new(reward, episode)),
        }
    }

    fn choose(&mut self, logits: &[f32], value: f32) -> usize {
        let (action, log_probability) = sample(logits, TEMPERATURE, &mut self.rng);
        self.trajectory.actions.push(action as u32);
        self.trajectory.log_probabilities.push(clamp(log_probability, LOG_PROBABILITIES));
        self.trajectory.values.push(clamp(value, VALUES));
        action
    }

    /// Enters the reward of the last decision, unless the episode has made none since last time.
    fn record_reward(&mut self, episode: &Episode) {
        if let Some(recorder) = &mut self.recorder
            && recorder.rewards.len() < self.trajectory.actions.len()
        {
            recorder.record(episode);
        }
    }

    fn finish(mut self, episode: &Episode) -> Trajectory {
        // No shard would hold an episode without decisions, so the learner must check it itself.
        if let Some(recorder) = self.recorder
            && !self.trajectory.actions.is_empty()
        {
            self.trajectory.earnings = Some(earnings(recorder, episode));
        }
        self.trajectory
    }
}

/// Plays the episodes with these `indices` side by side, on one thread.
fn play_group(
    network: &Network,
    curriculum: &Curriculum,
    lease: &Lease,
    indices: &[u32],
) -> Result<Vec<Trajectory>, LeaseError> {
    let instances: Vec<_> =
        indices.iter().map(|&index| curriculum.instance(lease.update, index)).collect();
    let mut episodes = Vec::with_capacity(indices.len());
    let mut samplers = Vec::with_capacity(indices.len());
    for (&index, instance) in indices.iter().zip(&instances) {
        curriculum.source.check_size(instance).map_err(LeaseError::failed)?;
        let episode = Episode::new(instance, &network.spec);
        samplers.push(Sampler::new(curriculum, lease, index, &episode));
        episodes.push(episode);
    }

    let mut runner = EpisodeRunner::new(network, Heads::Both);
    loop {
        let mut choose =
            |member: usize, logits: &[f32], value| samplers[member].choose(logits, value);
        let has_advanced = runner.advance(&mut episodes, &mut choose)?;
        if !has_advanced {
            break;
        }
        for (sampler, episode) in samplers.iter_mut().zip(&episodes) {
            sampler.record_reward(episode);
        }
    }
    let finished = samplers.into_iter().zip(&episodes);
    Ok(finished.map(|(sampler, episode)| sampler.finish(episode)).collect())
}

fn clamp(value: f32, range: RangeInclusive<f32>) -> f32 {
    value.clamp(*range.start(), *range.end())
}

/// A checksum of some fixed episodes, which use the kernel and the C library's `exp` and `log`.
/// Machines on which it differs round differently.
pub fn arithmetic_checksum() -> u32 {
    let network = Network::initial(Spec { width: 16, ..Spec::FOCUS }, 1.0, 0);
    let size = Size::new(8, 6).expect("8x6 is a size");
    let mix = Mix { sizes: vec![size], generators: vec![Family::Uniform.into()] };
    let curriculum =
        Curriculum { seed: 0, source: Source::Generated(mix), episodes_per_instance: 1 };
    let trajectories = play_group(&network, &curriculum, &Lease::default(), &[0, 1, 2, 3]);
    let mut hasher = crc32fast::Hasher::new();
    for trajectory in trajectories.unwrap_or_default() {
        for number in trajectory.log_probabilities.iter().chain(&trajectory.values) {
            hasher.update(&number.to_le_bytes());
        }
    }
    hasher.finalize()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_episode_does_not_depend_on_those_played_beside_it() {
        let sizes = vec!["5x4".parse().unwrap(), "7x3".parse().unwrap()];
        let source = Source::Generated(Mix { sizes, generators: vec![Family::Reentrant.into()] });
        let curriculum = Curriculum { seed: 1, source, episodes_per_instance: 2 };
        let lease = Lease { update: 3, reward: Some(Default::default()), ..Lease::default() };
        for spec in [Spec::FOCUS, Spec::PAPER] {
            let network = Network::initial(spec, 1.0, 0);
            let play =
                |indices: &[u32]| play_group(&network, &curriculum, &lease, indices).unwrap();
            let together = play(&[0, 1, 2, 3, 4, 5, 6]);
            assert_ne!(together[0].values, together[2].values);
            for trajectory in together {
                assert_eq!(play(&[trajectory.episode]), [trajectory]);
            }
        }
    }
}
