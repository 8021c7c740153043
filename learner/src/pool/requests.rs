//! What the training loop asks of the coordinator, and how it waits for it.

use std::collections::BTreeSet;
use std::ops::Range;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, PoisonError};
use std::time::{Duration, Instant};

use jssp_actor::messages::decode_gradient;
use jssp_actor::{Gradient, GradientAccumulator, differentiate, roll_out};
use jssp_policy::Model;
use jssp_proto::wire;
use rayon::prelude::*;

use super::coordinator::{Coordinator, OpenGradient, OpenUpdate, State};
use super::leases::{Lease, Task};
use crate::episode::CheckedEpisode;
use crate::error::Error;
use crate::ppo::GradientStep;
use crate::rejection::Rejection;

/// How often a waiting learner looks for overdue leases and for a request to stop.
const POLL_INTERVAL: Duration = Duration::from_millis(50);
/// How often a waiting learner logs that it is waiting.
const REMINDER_INTERVAL: Duration = Duration::from_secs(60);
/// The learner plays at most this many episodes itself before it looks for a request to stop.
const EPISODES_BETWEEN_POLLS: u32 = 16;

/// Why an update was not made.
#[derive(Debug)]
pub(crate) enum UpdateError {
    Cancelled,
    /// An actor that replayed one of the update's episodes found it illegal.
    IllegalEpisode,
    Failed(Error),
}

impl From<Error> for UpdateError {
    fn from(error: Error) -> Self {
        Self::Failed(error)
    }
}

/// What the waits of one update share.
pub(crate) struct Waiting<'a> {
    /// Setting this ends a wait.
    pub(crate) cancelled: &'a AtomicBool,
    /// How long no actor was connected, which does not count as training time.
    pub(crate) without_actors: Duration,
}

impl Coordinator {
    /// Asks for the episodes of `update`, played by `model`.
    pub(crate) fn request_episodes(&self, update: u64, model: &Model) {
        let count = self.workload.config.ppo.episodes as usize;
        self.request_missing_episodes(update, model, vec![None; count]);
    }

    /// Asks again for those of an update's `episodes` that are illegal, and drops their actors.
    pub(crate) fn replace_illegal_episodes(
        &self,
        update: u64,
        model: &Model,
        episodes: &[CheckedEpisode],
    ) {
        let kept: Vec<Option<CheckedEpisode>> = episodes
            .par_iter()
            .map(|episode| self.workload.is_legal(update, episode).then(|| episode.clone()))
            .collect();
        let mut faulty_actors = BTreeSet::new();
        for (episode, kept) in episodes.iter().zip(&kept) {
            if kept.is_none()
                && let Some(actor) = episode.reported_by
            {
                faulty_actors.insert(actor);
            }
        }
        for actor in faulty_actors {
            let status = self.reject(&format!("actor {actor}"), &Rejection::IllegalAction);
            self.leave(actor, status);
        }
        self.request_missing_episodes(update, model, kept);
    }

    fn request_missing_episodes(
        &self,
        update: u64,
        model: &Model,
        episodes: Vec<Option<CheckedEpisode>>,
    ) {
        let sharing = self.workload.episode_sharing();
        let version = self.workload.rollout_version(update);
        let weights = wire::Weights { version, model: model.to_bytes().into() };
        let missing = (0..sharing.units).filter(|&index| episodes[index as usize].is_none());
        let mut state = self.lock();
        state.leases.open(Task::Episodes(update), sharing, missing);
        state.run.updates.insert(update, OpenUpdate { model: model.clone(), weights, episodes });
        self.grant_leases(&mut state);
    }

    /// Waits for the episodes of `update`, and returns them in order.
    pub(crate) fn collect_episodes(
        &self,
        update: u64,
        waiting: &mut Waiting,
    ) -> Result<Vec<CheckedEpisode>, UpdateError> {
        let task = Task::Episodes(update);
        self.wait_until(waiting, |state| state.leases.is_done(task))?;
        let mut state = self.lock();
        state.leases.close(task);
        let open = state.run.updates.remove(&update).expect("an update is open while its task is");
        Ok(open.episodes.into_iter().flatten().collect())
    }

    /// The gradient of `step`, from the actors. If none of them can compute it, the learner does.
    pub(crate) fn gradient(
        &self,
        step: GradientStep,
        waiting: &mut Waiting,
    ) -> Result<Gradient, UpdateError> {
        self.open_gradient(step);
        let waited = self.wait_until(waiting, |state| {
            state.leases.has_only_rollout_actors()
                || state.run.gradient.as_ref().is_some_and(OpenGradient::has_ended)
        });
        let mut open = self.close_gradient();
        waited?;
        if open.has_illegal_episode {
            return Err(UpdateError::IllegalEpisode);
        }
        let from_actors = open.sum.take();
        self.warn_once_if_learner_computes(from_actors.is_none());
        if let Some(gradient) = from_actors {
            return Ok(gradient);
        }
        self.metrics.learner_shards.inc_by(open.step.shards.count.into());
        let mut root = self.compute_shards(&open.step, open.step.shards.all())?;
        Ok(root.remove(0))
    }

    fn open_gradient(&self, step: GradientStep) {
        let sharing = self.workload.shard_sharing(&step);
        let model_file = step.model.to_bytes().into();
        let mut state = self.lock();
        state.run.gradients_opened += 1;
        let task = Task::Gradient(state.run.gradients_opened);
        state.leases.open(task, sharing, step.shards.all());
        state.run.gradient = Some(OpenGradient {
            task,
            step: Arc::new(step),
            model_file,
            sum: GradientAccumulator::default(),
            has_illegal_episode: false,
        });
        self.grant_leases(&mut state);
    }

    fn close_gradient(&self) -> OpenGradient {
        let mut state = self.lock();
        let open = state.run.gradient.take().expect("only this function closes a gradient");
        state.leases.close(open.task);
        open
    }

    fn warn_once_if_learner_computes(&self, learner_computes: bool) {
        let mut state = self.lock();
        if learner_computes && !state.run.learner_computes {
            tracing::warn!(
                "no connected actor can compute gradients, so the learner does; upgrade them"
            );
        }
        state.run.learner_computes = learner_computes;
    }

    /// What an actor would answer to a lease on these `shards`: a gradient for each of their nodes.
    fn compute_shards(
        &self,
        step: &GradientStep,
        shards: Range<u32>,
    ) -> Result<Vec<Gradient>, UpdateError> {
        let lease = step.lease(shards, self.workload.config.reward);
        let answer = differentiate(step.model.network(), &self.workload.curriculum, &lease)
            .map_err(|cause| Error::Service(cause.to_owned()))?;
        if answer.illegal_episode.is_some() {
            return Err(UpdateError::IllegalEpisode);
        }
        let mut gradients = Vec::new();
        for sum in &answer.sums {
            match decode_gradient(sum, self.workload.parameters) {
                Some(gradient) if gradient.is_in_range() => gradients.push(gradient),
                _ => return Err(Error::gradient_overflow(step.update).into()),
            }
        }
        Ok(gradients)
    }

    /// Blocks until `is_done`, and meanwhile moves overdue and lost work to other actors.
    fn wait_until(
        &self,
        waiting: &mut Waiting,
        is_done: impl Fn(&State) -> bool,
    ) -> Result<(), UpdateError> {
        let mut last_reminder = Instant::now();
        loop {
            let started = Instant::now();
            let (mut state, _) = self
                .task_ended
                .wait_timeout_while(self.lock(), POLL_INTERVAL, |state| !is_done(state))
                .unwrap_or_else(PoisonError::into_inner);
            self.metrics.waiting_seconds.inc_by(started.elapsed().as_secs_f64());
            let is_cancelled = waiting.cancelled.load(Ordering::Relaxed);
            if is_done(&state) && !is_cancelled {
                return Ok(());
            }
            self.reassign_overdue_leases(&mut state);
            let actors = state.connections.len();
            let suspect = state.leases.take_suspect();
            drop(state);

            if let Some(lease) = suspect {
                self.check_for_overflow(lease, waiting.cancelled)?;
            }
            if is_cancelled {
                return Err(UpdateError::Cancelled);
            }
            if actors == 0 {
                waiting.without_actors += started.elapsed();
            }
            if last_reminder.elapsed() > REMINDER_INTERVAL {
                last_reminder = Instant::now();
                log_reminder(actors);
            }
        }
    }

    fn reassign_overdue_leases(&self, state: &mut State) {
        let overdue = state.leases.expire(Instant::now());
        self.metrics.leases_expired.inc_by(overdue.len() as u64);
        // They share one line, since a stall of the network makes every actor overdue at once.
        if !overdue.is_empty() && state.connections.len() > 1 {
            tracing::warn!("actors {overdue:?} are overdue; their work goes to others");
        }
        self.grant_leases(state);
    }

    /// Computes a lease that actors have left with, only to see whether the weights overflow on it.
    /// That would end every actor that tried, and leave the learner waiting for ever.
    fn check_for_overflow(&self, lease: Lease, cancelled: &AtomicBool) -> Result<(), UpdateError> {
        let Task::Episodes(update) = lease.task else {
            let step = self.lock().run.gradient.as_ref().map(|open| open.step.clone());
            if let Some(step) = step {
                self.compute_shards(&step, lease.units)?;
            }
            return Ok(());
        };
        let model = self.lock().run.updates[&update].model.clone();
        for first_episode in lease.units.clone().step_by(EPISODES_BETWEEN_POLLS as usize) {
            let episodes = EPISODES_BETWEEN_POLLS.min(lease.units.end - first_episode);
            let part = wire::Lease { update, first_episode, episodes, ..wire::Lease::default() };
            roll_out(&model, &self.workload.curriculum, &part)
                .map_err(|_| Error::output_overflow(update))?;
            if cancelled.load(Ordering::Relaxed) {
                break;
            }
        }
        Ok(())
    }
}

fn log_reminder(actors: usize) {
    if actors == 0 {
        tracing::warn!("no actor is connected; start one with `jssp actor --learner URL`");
    } else {
        tracing::warn!("still waiting for {actors} actors");
    }
}
