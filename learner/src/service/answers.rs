//! What the hub makes of an actor's answer to its lease. Nothing of a faulty answer is kept.

use std::time::Instant;

use jssp_actor::{Gradient, Shards};
use jssp_proto::wire::{Gradients, Rollouts};
use rayon::prelude::*;

use super::hub::Hub;
use super::leases::{ActorId, Lease, Task};
use crate::{Played, Rejection};

impl Hub {
    fn lease_of(&self, actor: ActorId, id: u64) -> Result<Lease, Rejection> {
        self.lock().leases.held_by(actor).filter(|lease| lease.id == id).ok_or(Rejection::Duplicate)
    }

    /// Replays the episodes on rayon, unless the actors that compute the gradient are to do that.
    pub(super) fn accept_rollouts(
        &self,
        actor: ActorId,
        answer: Rollouts,
    ) -> Result<(), Rejection> {
        let Lease { task: Task::Episodes(update), units, .. } =
            self.lease_of(actor, answer.lease_id)?
        else {
            return Err(Rejection::Malformed("it is not the kind of answer that its lease needs"));
        };
        if answer.weights_version != update.saturating_sub(self.config.lag) {
            return Err(Rejection::WrongVersion);
        }
        if !answer.trajectories.iter().map(|trajectory| trajectory.episode).eq(units.clone()) {
            return Err(Rejection::Malformed("the episodes are not those of the lease"));
        }
        let is_trusted = self.leases_gradients
            && answer.trajectories.iter().all(|trajectory| trajectory.earnings.is_some());
        let played: Result<Vec<_>, _> = if is_trusted {
            let most_operations = self.curriculum.largest().0;
            let trust = |trajectory| Played::on_trust(trajectory, actor, most_operations);
            answer.trajectories.into_iter().map(trust).collect()
        } else {
            let trajectories = answer.trajectories.into_par_iter().with_max_len(1);
            let replay = trajectories.map(|trajectory| {
                let instance = self.curriculum.instance(update, trajectory.episode);
                Played::replay(&self.config, &instance, trajectory, !self.leases_gradients)
            });
            replay.collect()
        };
        let played = played?;

        let mut state = self.lock();
        let firsts = state.leases.complete(actor, Instant::now());
        for ((index, episode), first) in units.zip(played).zip(firsts) {
            match state.updates.get_mut(&update).filter(|_| first) {
                Some(open) => open.slots[index as usize] = Some(episode),
                None => _ = self.metrics.late_episodes.inc(),
            }
        }
        self.hand_out(&mut state);
        if state.leases.is_done(Task::Episodes(update)) {
            self.arrivals.notify_all();
        }
        Ok(())
    }

    pub(super) fn accept_gradients(
        &self,
        actor: ActorId,
        answer: Gradients,
    ) -> Result<(), Rejection> {
        let Lease { task: task @ Task::Gradient(_), units, .. } =
            self.lease_of(actor, answer.lease_id)?
        else {
            return Err(Rejection::Malformed("it is not the kind of answer that its lease needs"));
        };
        let (version, step) = {
            let state = self.lock();
            let step = state.step.as_ref().filter(|open| open.task == task);
            let version = state.peers.get(&actor).and_then(|peer| peer.step).map(|held| held.1);
            (version, step.map(|open| open.step.clone()))
        };
        if version != Some(answer.weights_version) {
            return Err(Rejection::WrongVersion);
        }
        let mut sums = Vec::new();
        if let Some(episode) = answer.illegal_episode {
            let is_false = |step: &crate::ppo::Step| {
                let played = step.batch().episodes().get(episode as usize);
                played.is_none_or(|played| self.is_legal(step.update, played))
            };
            if step.as_deref().is_some_and(is_false) {
                return Err(Rejection::Malformed("it called a legal episode illegal"));
            }
        } else {
            let wrong_length = Rejection::Malformed("a gradient has the wrong length");
            if Shards::nodes(units.clone()).count() != answer.sums.len() {
                return Err(wrong_length);
            }
            for (node, sum) in Shards::nodes(units).zip(&answer.sums) {
                let gradient = Gradient::decode(sum, self.parameters).ok_or(wrong_length)?;
                if !gradient.is_in_range() {
                    return Err(Rejection::NonFinite);
                }
                sums.push((node, gradient));
            }
        }

        let mut state = self.lock();
        let firsts = state.leases.complete(actor, Instant::now());
        self.metrics.late_shards.inc_by(firsts.iter().filter(|&&first| !first).count() as u64);
        if let Some(open) = state.step.as_mut().filter(|open| open.task == task) {
            open.is_spoilt |= answer.illegal_episode.is_some();
            for (node, gradient) in sums {
                open.tally.add(open.step.shards, node, gradient);
            }
            if open.has_ended() {
                self.arrivals.notify_all();
            }
        }
        self.hand_out(&mut state);
        Ok(())
    }

    /// Whether an episode of `update` is legal, and has earned what its actor said.
    pub(super) fn is_legal(&self, update: u64, played: &Played) -> bool {
        let instance = self.curriculum.instance(update, played.trajectory.episode);
        let replayed = Played::replay(&self.config, &instance, played.trajectory.clone(), false);
        replayed.is_ok_and(|replayed| replayed.checksum == played.checksum)
    }
}
