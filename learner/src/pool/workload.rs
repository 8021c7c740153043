//! What is fixed about one run's work, and the checks that follow from it. Nothing here knows of
//! connections or takes a lock.

use std::hash::{DefaultHasher, Hash, Hasher};

use jssp_actor::messages::{encode_curriculum, encode_reward};
use jssp_actor::{Curriculum, Shards, Source, ValidationSet};
use jssp_policy::internal::{Layout, ViewHandle};
use jssp_proto::wire::{self, Trajectory};
use prost::Message;
use rayon::prelude::*;

use super::estimate::{LEASE_OPERATIONS, PASSES_PER_GRADIENT, step_seconds};
use super::leases::{ActorId, Sharing};
use crate::config::{Budget, Config};
use crate::episode::{CheckedEpisode, Observations};
use crate::ppo::GradientStep;
use crate::rejection::Rejection;
use crate::run::Counters;

// Upper bounds on the parts of an encoded answer, in bytes.
const ANSWER_OVERHEAD: usize = 1024;
const TRAJECTORY_OVERHEAD: usize = 32;
const BYTES_PER_DECISION: usize = 16;
const GRADIENT_OVERHEAD: usize = 64;

/// This bounds the answer to a lease on validation instances.
const MOST_GAPS_PER_LEASE: usize = 256;

/// The work that one run leases to actors.
pub(crate) struct Workload {
    pub(super) config: Config,
    pub(super) curriculum: Curriculum,
    /// Names the user's instances, if the run has any. Runs on the same instances have the same id.
    pub(super) instances_id: Option<u64>,
    pub(super) has_real_shops: bool,
    /// Whether actors compute the gradients too, and not only the episodes.
    pub(crate) leases_gradients: bool,
    /// The length of a gradient.
    pub(super) parameters: usize,
    /// The most operations that an episode can have.
    most_operations: usize,
    mean_operations: f64,
    /// An estimate of one pass over an average instance, on one core.
    pass_seconds: f64,
}

/// A hash of the given instances, which is never 0.
fn instances_id(curriculum: &Curriculum) -> Option<u64> {
    let Source::Given(_) = curriculum.source else { return None };
    let mut hasher = DefaultHasher::new();
    for instance in encode_curriculum(curriculum).instances {
        instance.encode_to_vec().hash(&mut hasher);
    }
    Some(hasher.finish().max(1))
}

/// The numbers of operations that the source's instances have, each about equally often.
fn operation_counts(source: &Source) -> Vec<usize> {
    let mix = match source {
        Source::Given(instances) => {
            return instances.iter().map(|instance| instance.operations().len()).collect();
        }
        Source::Generated(mix) => mix,
    };
    let mut counts = Vec::new();
    for generator in &mix.generators {
        counts.extend(mix.sizes.iter().map(|&size| generator.size.unwrap_or(size).operations()));
    }
    counts
}

impl Workload {
    pub(crate) fn new(config: Config, curriculum: Curriculum, leases_gradients: bool) -> Self {
        let counts = operation_counts(&curriculum.source);
        let mut mean_operations = 0.0;
        let mut pass_seconds = 0.0;
        for &operations in &counts {
            let share = operations as f64 / counts.len() as f64;
            mean_operations += share;
            pass_seconds += share * step_seconds(&config.policy, operations);
        }
        Self {
            instances_id: instances_id(&curriculum),
            has_real_shops: config.policy.view == ViewHandle::SHOP
                || !curriculum.source.is_classic(),
            parameters: Layout::new(&config.policy).len,
            most_operations: curriculum.source.most_operations(),
            mean_operations,
            pass_seconds,
            config,
            curriculum,
            leases_gradients,
        }
    }

    pub(super) fn whole_curriculum(&self) -> wire::Curriculum {
        let instances_id = self.instances_id.unwrap_or_default();
        wire::Curriculum { instances_id, ..encode_curriculum(&self.curriculum) }
    }

    /// The curriculum for an actor that keeps the run's instances already.
    pub(super) fn short_curriculum(&self) -> wire::Curriculum {
        wire::Curriculum {
            seed: self.curriculum.seed,
            episodes_per_instance: self.curriculum.episodes_per_instance,
            instances_id: self.instances_id.unwrap_or_default(),
            ..wire::Curriculum::default()
        }
    }

    pub(super) fn validation_set(&self) -> ValidationSet<'_> {
        ValidationSet::new(&self.curriculum.source, self.config.validation.instances as u32)
    }

    /// An estimate of the work that the run has yet to lease, in seconds of one core.
    pub(super) fn seconds_left(&self, counters: &Counters) -> f64 {
        let Config { ppo, validation, .. } = &self.config;
        let batch = f64::from(ppo.episodes);
        let updates_left = match self.config.budget() {
            Budget::Updates(budget) => budget.saturating_sub(counters.updates) as f64,
            Budget::Transitions(budget) => {
                let per_update = match counters.updates {
                    0 => batch * self.mean_operations,
                    updates => counters.transitions as f64 / updates as f64,
                };
                (budget.saturating_sub(counters.transitions) as f64 / per_update.max(1.0)).ceil()
            }
            Budget::Time(budget) => return (budget.as_secs_f64() - counters.seconds).max(0.0),
        };
        let gradients = if self.leases_gradients { ppo.epochs as f64 } else { 0.0 };
        let training_passes = updates_left * batch * (1.0 + PASSES_PER_GRADIENT * gradients);
        // One round may be due now, and at most one follows each update.
        let rounds_left = (validation.rounds + 1).saturating_sub(counters.validations);
        let rounds_left = f64::from(rounds_left).min(updates_left + 1.0);
        let validation_passes = rounds_left * f64::from(self.validation_set().count());
        (training_passes + validation_passes) * self.pass_seconds
    }

    /// The version of the weights that play the episodes of `update`.
    pub(super) fn rollout_version(&self, update: u64) -> u64 {
        update.saturating_sub(self.config.lag)
    }

    /// The reward that a lease on episodes names. Actors report earnings only if the learner is
    /// not going to replay their episodes.
    pub(super) fn rollout_reward(&self) -> Option<wire::Reward> {
        self.leases_gradients.then(|| encode_reward(self.config.reward))
    }

    fn most_episodes_per_lease(&self) -> usize {
        LEASE_OPERATIONS.div_ceil(self.most_operations)
    }

    /// How an update's episodes are shared out.
    pub(super) fn episode_sharing(&self) -> Sharing {
        let ppo = &self.config.ppo;
        // Short leases on a later update's episodes fill the gaps between this one's gradients.
        let fills_gaps = self.leases_gradients && self.config.lag > 0;
        let gradient_steps = (ppo.epochs * ppo.minibatches) as u32;
        Sharing {
            seconds: vec![self.pass_seconds; ppo.episodes as usize],
            most_per_lease: self.most_episodes_per_lease() as u32,
            leases_per_actor: if fills_gaps { 2 * gradient_steps } else { 1 },
        }
    }

    /// How the shards of a gradient are shared out.
    pub(super) fn shard_sharing(&self, step: &GradientStep) -> Sharing {
        // Shards differ in length by at most one decision.
        let longest_shard = step.shards.positions(&(0..1)).len() + 1;
        let passes = PASSES_PER_GRADIENT * longest_shard as f64 / self.mean_operations;
        Sharing {
            seconds: vec![passes * self.pass_seconds; step.shards.count as usize],
            most_per_lease: LEASE_OPERATIONS.div_ceil(longest_shard) as u32,
            leases_per_actor: 1,
        }
    }

    /// How a round of validation is shared out.
    pub(super) fn validation_sharing(&self) -> Sharing {
        Sharing {
            seconds: vec![self.pass_seconds; self.validation_set().count() as usize],
            most_per_lease: MOST_GAPS_PER_LEASE as u32,
            leases_per_actor: 1,
        }
    }

    /// No valid answer to a lease is longer, in bytes.
    pub(crate) fn largest_answer(&self) -> usize {
        let episodes = self.most_episodes_per_lease().min(self.config.ppo.episodes as usize);
        let trajectories =
            episodes * (TRAJECTORY_OVERHEAD + BYTES_PER_DECISION * self.most_operations);
        let gaps = MOST_GAPS_PER_LEASE * size_of::<f64>();
        if !self.leases_gradients {
            return ANSWER_OVERHEAD + trajectories.max(gaps);
        }
        let trajectories_with_earnings = 2 * trajectories;
        // A run of shards takes at most two nodes from each level of the tree.
        let most_nodes = 2 * Shards::MOST.ilog2() as usize;
        let gradients = most_nodes * (GRADIENT_OVERHEAD + size_of::<f32>() * self.parameters);
        ANSWER_OVERHEAD + gradients.max(trajectories_with_earnings).max(gaps)
    }

    /// Whether the learner has to replay these trajectories, which takes long.
    pub(super) fn needs_replay(&self, trajectories: &[Trajectory]) -> bool {
        !self.leases_gradients || trajectories.iter().any(|one| one.earnings.is_none())
    }

    /// Checks the trajectories that `actor` sent for `update`. It replays them on rayon, unless
    /// the actors that compute the gradient are going to do that.
    pub(super) fn check_trajectories(
        &self,
        actor: ActorId,
        update: u64,
        trajectories: Vec<Trajectory>,
    ) -> Result<Vec<CheckedEpisode>, Rejection> {
        if !self.needs_replay(&trajectories) {
            let check = |one| CheckedEpisode::as_reported(one, actor, self.most_operations);
            return trajectories.into_iter().map(check).collect();
        }
        let observations =
            if self.leases_gradients { Observations::Skip } else { Observations::Keep };
        let replay = |trajectory| self.replay(update, trajectory, observations);
        trajectories.into_par_iter().with_max_len(1).map(replay).collect()
    }

    /// Whether an episode of `update` is legal, and earns what its actor reported.
    pub(super) fn is_legal(&self, update: u64, episode: &CheckedEpisode) -> bool {
        let replayed = self.replay(update, episode.trajectory.clone(), Observations::Skip);
        replayed.is_ok_and(|replayed| replayed.earnings_checksum == episode.earnings_checksum)
    }

    fn replay(
        &self,
        update: u64,
        trajectory: Trajectory,
        observations: Observations,
    ) -> Result<CheckedEpisode, Rejection> {
        let instance = self.curriculum.instance(update, trajectory.episode);
        CheckedEpisode::replay(&self.config, &instance, trajectory, observations)
    }
}
