//! What is fixed about one run's work, and the checks that follow from it. Nothing here knows of
//! connections or takes a lock.

use jssp_actor::messages::encode_reward;
use jssp_actor::{Curriculum, Extension, Shards};
use jssp_policy::internal::{Layout, ViewHandle};
use jssp_proto::wire::{self, Hello, Trajectory};
use rayon::prelude::*;

use super::leases::{ActorId, Sharing};
use crate::config::Config;
use crate::episode::{CheckedEpisode, Observations};
use crate::ppo::GradientStep;
use crate::rejection::{MissingExtension, Rejection};

/// A lease has about this many operations at most, which bounds its size and that of its answer.
const LEASE_OPERATIONS: usize = 250_000;

// Upper bounds on the parts of an encoded answer, in bytes.
const ANSWER_OVERHEAD: usize = 1024;
const TRAJECTORY_OVERHEAD: usize = 32;
const BYTES_PER_DECISION: usize = 16;
const GRADIENT_OVERHEAD: usize = 64;

/// The work that one run leases to actors.
pub(crate) struct Workload {
    pub(super) config: Config,
    pub(super) curriculum: Curriculum,
    /// The registered views, rewards and generators that each actor must have.
    extensions: Vec<Extension>,
    /// Whether actors compute the gradients too, and not only the episodes.
    pub(crate) leases_gradients: bool,
    /// The length of a gradient.
    pub(super) parameters: usize,
    /// The most operations that an episode can have.
    most_operations: usize,
}

impl Workload {
    pub(crate) fn new(config: Config, curriculum: Curriculum, leases_gradients: bool) -> Self {
        Self {
            extensions: config.extensions(&curriculum),
            parameters: Layout::new(&config.policy).len,
            most_operations: curriculum.source.most_operations(),
            config,
            curriculum,
            leases_gradients,
        }
    }

    /// Refuses an actor that could not compute what the learner would.
    pub(super) fn check_actor(&self, hello: &Hello) -> Result<(), Rejection> {
        let offered: Vec<Extension> = hello.extensions.iter().cloned().map(Into::into).collect();
        let mut missing = Vec::new();
        for needed in &self.extensions {
            let actors_version = needed.version_among(&offered);
            if actors_version != Some(needed.version) {
                missing.push(MissingExtension { needed: needed.clone(), actors_version });
            }
        }
        if !missing.is_empty() {
            return Err(Rejection::MissingExtensions(missing));
        }
        let has_real_shops =
            self.config.policy.view == ViewHandle::SHOP || !self.curriculum.source.is_classic();
        if has_real_shops && !hello.shops {
            return Err(Rejection::Outdated);
        }
        Ok(())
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
            units: ppo.episodes,
            most_per_lease: self.most_episodes_per_lease() as u32,
            leases_per_actor: if fills_gaps { 2 * gradient_steps } else { 1 },
        }
    }

    /// How the shards of a gradient are shared out.
    pub(super) fn shard_sharing(&self, step: &GradientStep) -> Sharing {
        // Shards differ in length by at most one decision.
        let longest_shard = step.shards.positions(&(0..1)).len() + 1;
        Sharing {
            units: step.shards.count,
            most_per_lease: LEASE_OPERATIONS.div_ceil(longest_shard) as u32,
            leases_per_actor: 1,
        }
    }

    /// No valid answer to a lease is longer, in bytes.
    pub(super) fn largest_answer(&self) -> usize {
        let episodes = self.most_episodes_per_lease().min(self.config.ppo.episodes as usize);
        let trajectories =
            episodes * (TRAJECTORY_OVERHEAD + BYTES_PER_DECISION * self.most_operations);
        if !self.leases_gradients {
            return ANSWER_OVERHEAD + trajectories;
        }
        let trajectories_with_earnings = 2 * trajectories;
        // A run of shards takes at most two nodes from each level of the tree.
        let most_nodes = 2 * Shards::MOST.ilog2() as usize;
        let gradients = most_nodes * (GRADIENT_OVERHEAD + size_of::<f32>() * self.parameters);
        ANSWER_OVERHEAD + gradients.max(trajectories_with_earnings)
    }

    /// Checks the trajectories that `actor` sent for `update`. It replays them on rayon, unless
    /// the actors that compute the gradient are going to do that.
    pub(super) fn check_trajectories(
        &self,
        actor: ActorId,
        update: u64,
        trajectories: Vec<Trajectory>,
    ) -> Result<Vec<CheckedEpisode>, Rejection> {
        let have_earnings = trajectories.iter().all(|trajectory| trajectory.earnings.is_some());
        if self.leases_gradients && have_earnings {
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
