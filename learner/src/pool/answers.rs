//! What the coordinator does with an actor's answer to its lease. An answer is checked outside the
//! lock, and nothing of a faulty one is kept.

use std::ops::Range;
use std::sync::Arc;
use std::time::Instant;

use jssp_actor::messages::decode_gradient;
use jssp_actor::{Gradient, Shards};
use jssp_proto::wire::{self, Gradients, Rollouts};

use super::coordinator::Coordinator;
use super::leases::{ActorId, Arrival, Lease, Task};
use crate::ppo::GradientStep;
use crate::rejection::Rejection;

const WRONG_KIND: Rejection =
    Rejection::Malformed("it is not the kind of answer that its lease needs");
const WRONG_LENGTH: Rejection = Rejection::Malformed("a gradient has the wrong length");

/// The gradient of one node of the tree of shards.
struct NodeGradient {
    node: Range<u32>,
    gradient: Gradient,
}

impl Coordinator {
    pub(super) fn accept_rollouts(
        &self,
        actor: ActorId,
        answer: Rollouts,
    ) -> Result<(), Rejection> {
        let lease = self.lease_of(actor, answer.lease_id)?;
        let Task::Episodes(update) = lease.task else { return Err(WRONG_KIND) };
        if answer.weights_version != self.workload.rollout_version(update) {
            return Err(Rejection::WrongVersion);
        }
        let indices = answer.trajectories.iter().map(|trajectory| trajectory.episode);
        if !indices.eq(lease.units) {
            return Err(Rejection::Malformed("the episodes are not those of the lease"));
        }
        let episodes = self.workload.check_trajectories(actor, update, answer.trajectories)?;

        let mut state = self.lock();
        let arrivals = state.leases.complete(actor, Instant::now());
        for (episode, arrival) in episodes.into_iter().zip(arrivals) {
            if arrival == Arrival::First
                && let Some(open) = state.run.updates.get_mut(&update)
            {
                let index = episode.trajectory.episode as usize;
                open.episodes[index] = Some(episode);
            } else {
                self.metrics.late_episodes.inc();
            }
        }
        self.grant_leases(&mut state);
        if state.leases.is_done(lease.task) {
            self.task_ended.notify_all();
        }
        Ok(())
    }

    pub(super) fn accept_gradients(
        &self,
        actor: ActorId,
        answer: Gradients,
    ) -> Result<(), Rejection> {
        let lease = self.lease_of(actor, answer.lease_id)?;
        if !lease.task.is_gradient() {
            return Err(WRONG_KIND);
        }
        if self.gradient_version_of(actor) != Some(answer.weights_version) {
            return Err(Rejection::WrongVersion);
        }
        let sums = match answer.illegal_episode {
            Some(episode) => {
                self.confirm_illegal(lease.task, episode)?;
                Vec::new()
            }
            None => self.check_sums(lease.units, &answer.sums)?,
        };

        let mut state = self.lock();
        let arrivals = state.leases.complete(actor, Instant::now());
        let late = arrivals.iter().filter(|&&arrival| arrival == Arrival::Late).count();
        self.metrics.late_shards.inc_by(late as u64);
        if let Some(open) = &mut state.run.gradient
            && open.task == lease.task
        {
            open.has_illegal_episode |= answer.illegal_episode.is_some();
            for NodeGradient { node, gradient } in sums {
                open.sum.add(open.step.shards, node, gradient);
            }
            if open.has_ended() {
                self.task_ended.notify_all();
            }
        }
        self.grant_leases(&mut state);
        Ok(())
    }

    /// The lease that the actor holds, which must be the one with this `id`.
    fn lease_of(&self, actor: ActorId, id: u64) -> Result<Lease, Rejection> {
        let held = self.lock().leases.held_by(actor);
        held.filter(|lease| lease.id == id).ok_or(Rejection::Duplicate)
    }

    fn gradient_version_of(&self, actor: ActorId) -> Option<u64> {
        Some(self.lock().connections.get(&actor)?.gradient_weights?.version)
    }

    /// The step of a gradient's task, unless that task is closed.
    fn open_step(&self, task: Task) -> Option<Arc<GradientStep>> {
        let state = self.lock();
        let open = state.run.gradient.as_ref()?;
        (open.task == task).then(|| open.step.clone())
    }

    /// Replays an episode that an actor calls illegal, and rejects the actor if that is untrue.
    fn confirm_illegal(&self, task: Task, index: u32) -> Result<(), Rejection> {
        let Some(step) = self.open_step(task) else { return Ok(()) };
        match step.batch().episodes().get(index as usize) {
            Some(episode) if !self.workload.is_legal(step.update, episode) => Ok(()),
            _ => Err(Rejection::Malformed("it called a legal episode illegal")),
        }
    }

    /// Decodes a gradient for each node of `shards`.
    fn check_sums(
        &self,
        shards: Range<u32>,
        sums: &[wire::Gradient],
    ) -> Result<Vec<NodeGradient>, Rejection> {
        let nodes = Shards::nodes(shards);
        if nodes.len() != sums.len() {
            return Err(WRONG_LENGTH);
        }
        let mut checked = Vec::with_capacity(nodes.len());
        for (node, sum) in nodes.into_iter().zip(sums) {
            let gradient = decode_gradient(sum, self.workload.parameters).ok_or(WRONG_LENGTH)?;
            if !gradient.is_in_range() {
                return Err(Rejection::NonFinite);
            }
            checked.push(NodeGradient { node, gradient });
        }
        Ok(checked)
    }
}
