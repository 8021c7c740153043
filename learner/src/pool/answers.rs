//! What becomes of an actor's answer to its lease. An answer is checked outside the lock, and
//! nothing of a faulty one is kept.

use std::ops::Range;
use std::sync::Arc;
use std::time::Instant;

use jssp_actor::messages::decode_gradient;
use jssp_actor::{Gradient, Shards};
use jssp_proto::wire::{self, Failure, Gaps, Gradients, Rollouts, Schedules};

use super::coordinator::Coordinator;
use super::leases::{ActorId, Arrival, Lease, Task};
use super::state::{Answered, Fault, State, Work};
use super::workload::Workload;
use crate::rejection::Rejection;

const WRONG_KIND: Rejection =
    Rejection::Malformed("it is not the kind of answer that its lease needs");
const WRONG_LENGTH: Rejection = Rejection::Malformed("a gradient has the wrong length");
const WRONG_COUNT: Rejection = Rejection::Malformed("the instances are not those of the lease");

/// A lease of a run, which an actor is answering.
pub(super) struct Claim {
    actor: ActorId,
    lease: Lease,
    pub(super) workload: Arc<Workload>,
}

/// The gradient of one node of the tree of shards.
struct NodeGradient {
    node: Range<u32>,
    gradient: Gradient,
}

impl Coordinator {
    /// The actor's lease, which must be the one with this `id`. If its run has ended, the actor is
    /// given other work, and the answer is of no interest.
    pub(super) fn claim(&self, actor: ActorId, id: u64) -> Result<Option<Claim>, Rejection> {
        let mut state = self.lock();
        let lease = held_lease(&state, actor, id)?;
        if lease.task == Task::Solves {
            return Err(WRONG_KIND);
        }
        if let Some(run) = state.run(lease.owner) {
            return Ok(Some(Claim { actor, workload: run.workload.clone(), lease }));
        }
        state.leases.abandon(actor);
        self.grant_leases(&mut state);
        Ok(None)
    }

    pub(super) fn accept_rollouts(&self, claim: Claim, answer: Rollouts) -> Result<(), Rejection> {
        let Claim { actor, lease, workload } = claim;
        let Task::Episodes(update) = lease.task else { return Err(WRONG_KIND) };
        if answer.weights_version != workload.rollout_version(update) {
            return Err(Rejection::WrongVersion);
        }
        let indices = answer.trajectories.iter().map(|trajectory| trajectory.episode);
        if !indices.eq(lease.units.clone()) {
            return Err(Rejection::Malformed("the episodes are not those of the lease"));
        }
        let episodes = workload.check_trajectories(actor, update, answer.trajectories)?;

        let mut state = self.lock();
        let arrivals = state.leases.complete(actor, Instant::now());
        let mut open = state.run(lease.owner).and_then(|run| run.updates.get_mut(&update));
        for (episode, arrival) in episodes.into_iter().zip(arrivals) {
            if arrival == Arrival::First
                && let Some(open) = &mut open
            {
                let index = episode.trajectory.episode as usize;
                open.episodes[index] = Some(episode);
            } else {
                self.metrics.late_episodes.inc();
            }
        }
        self.after_answer(&mut state, &lease);
        Ok(())
    }

    pub(super) fn accept_gradients(
        &self,
        claim: Claim,
        answer: Gradients,
    ) -> Result<(), Rejection> {
        let Claim { actor, lease, workload } = &claim;
        if !lease.task.is_gradient() {
            return Err(WRONG_KIND);
        }
        if self.gradient_version_of(*actor) != Some(answer.weights_version) {
            return Err(Rejection::WrongVersion);
        }
        let sums = match answer.illegal_episode {
            Some(episode) => {
                self.confirm_illegal(&claim, episode)?;
                Vec::new()
            }
            None => check_sums(lease.units.clone(), &answer.sums, workload.parameters)?,
        };

        let mut state = self.lock();
        let arrivals = state.leases.complete(*actor, Instant::now());
        let late = arrivals.iter().filter(|&&arrival| arrival == Arrival::Late).count();
        self.metrics.late_shards.inc_by(late as u64);
        if let Some(open) = state.run(lease.owner).and_then(|run| run.gradient.as_mut())
            && open.task == lease.task
        {
            open.has_illegal_episode |= answer.illegal_episode.is_some();
            for NodeGradient { node, gradient } in sums {
                open.sum.add(open.step.shards, node, gradient);
            }
            if open.has_ended() {
                state.wake(lease.owner);
            }
        }
        self.grant_leases(&mut state);
        Ok(())
    }

    pub(super) fn accept_gaps(&self, claim: Claim, answer: Gaps) -> Result<(), Rejection> {
        let Claim { actor, lease, .. } = claim;
        let Task::Validation(version) = lease.task else { return Err(WRONG_KIND) };
        if answer.weights_version != version {
            return Err(Rejection::WrongVersion);
        }
        if answer.gaps.len() != lease.units.len() {
            return Err(WRONG_COUNT);
        }
        // Within the range of `f32`, no sum of them can overflow.
        if !answer.gaps.iter().all(|&gap| (gap as f32).is_finite()) {
            return Err(Rejection::NonFinite);
        }

        let mut state = self.lock();
        let arrivals = state.leases.complete(actor, Instant::now());
        if let Some(open) = state.run(lease.owner).and_then(|run| run.validation.as_mut()) {
            for ((index, gap), arrival) in lease.units.clone().zip(answer.gaps).zip(arrivals) {
                if arrival == Arrival::First {
                    open.gaps[index as usize] = gap;
                }
            }
        }
        self.after_answer(&mut state, &lease);
        Ok(())
    }

    /// Takes schedules as they are. Their owner gives them to the checker.
    pub(super) fn accept_schedules(
        &self,
        actor: ActorId,
        answer: Schedules,
    ) -> Result<(), Rejection> {
        let mut state = self.lock();
        let lease = held_lease(&state, actor, answer.lease_id)?;
        if lease.task != Task::Solves {
            return Err(WRONG_KIND);
        }
        if answer.schedules.len() != lease.units.len() {
            return Err(WRONG_COUNT);
        }
        let arrivals = state.leases.complete(actor, Instant::now());
        if let Some(owner) = state.owners.get_mut(&lease.owner)
            && let Work::Solves(open) = &mut owner.work
        {
            let numbered = lease.units.clone().zip(answer.schedules);
            for ((index, schedule), arrival) in numbered.zip(arrivals) {
                if arrival == Arrival::First {
                    open.answers.insert(index as usize, Answered { actor, schedule });
                    self.metrics.schedules.inc();
                }
            }
        }
        self.after_answer(&mut state, &lease);
        Ok(())
    }

    /// Hands the report to the lease's owner, and gives the actor other work.
    pub(super) fn accept_failure(&self, actor: ActorId, report: Failure) -> Result<(), Rejection> {
        let mut state = self.lock();
        let lease = held_lease(&state, actor, report.lease_id)?;
        state.leases.abandon(actor);
        if let Some(owner) = state.owners.get_mut(&lease.owner) {
            owner.faults.push(Fault { actor, lease, report });
            owner.wake_up.notify_one();
        }
        self.grant_leases(&mut state);
        Ok(())
    }

    fn after_answer(&self, state: &mut State, lease: &Lease) {
        self.grant_leases(state);
        if state.leases.is_done(lease.owner, lease.task) {
            state.wake(lease.owner);
        }
    }

    fn gradient_version_of(&self, actor: ActorId) -> Option<u64> {
        Some(self.lock().connections.get(&actor)?.gradient_weights?.version)
    }

    /// Replays an episode that an actor calls illegal, and rejects the actor if that is untrue.
    fn confirm_illegal(&self, claim: &Claim, index: u32) -> Result<(), Rejection> {
        let step = self.lock().run(claim.lease.owner).and_then(|run| run.step_of(claim.lease.task));
        let Some(step) = step else { return Ok(()) };
        match step.batch().episodes().get(index as usize) {
            Some(episode) if !claim.workload.is_legal(step.update, episode) => Ok(()),
            _ => Err(Rejection::Malformed("it called a legal episode illegal")),
        }
    }
}

/// The lease that the actor holds, which must be the one with this `id`.
fn held_lease(state: &State, actor: ActorId, id: u64) -> Result<Lease, Rejection> {
    state.leases.held_by(actor).filter(|lease| lease.id == id).ok_or(Rejection::Duplicate)
}

/// Decodes a gradient for each node of `shards`.
fn check_sums(
    shards: Range<u32>,
    sums: &[wire::Gradient],
    parameters: usize,
) -> Result<Vec<NodeGradient>, Rejection> {
    let nodes = Shards::nodes(shards);
    if nodes.len() != sums.len() {
        return Err(WRONG_LENGTH);
    }
    let mut checked = Vec::with_capacity(nodes.len());
    for (node, sum) in nodes.into_iter().zip(sums) {
        let gradient = decode_gradient(sum, parameters).ok_or(WRONG_LENGTH)?;
        if !gradient.is_in_range() {
            return Err(Rejection::NonFinite);
        }
        checked.push(NodeGradient { node, gradient });
    }
    Ok(checked)
}
