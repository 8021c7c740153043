//! What the training loop asks of the hub, and how it waits for it.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, PoisonError};
use std::time::{Duration, Instant};

use jssp_actor::{Gradient, Tally};
use jssp_policy::Model;
use jssp_proto::wire;
use rayon::prelude::*;

use super::hub::{Hub, LEASE_OPERATIONS, OpenStep, OpenUpdate, State};
use super::leases::{Lease, Task, Terms};
use crate::ppo::Step;
use crate::{Error, Played, Rejection};

/// How often a waiting learner looks for overdue leases and for a request to stop.
const TICK: Duration = Duration::from_millis(50);
/// How long a learner waits between saying so.
const REMINDER: Duration = Duration::from_secs(60);

/// Why an update was not made.
#[derive(Debug)]
pub(crate) enum Setback {
    Stopped,
    /// An actor that replayed one of its episodes found it illegal.
    IllegalEpisode,
    Failed(Error),
}

impl From<Error> for Setback {
    fn from(error: Error) -> Self {
        Self::Failed(error)
    }
}

/// What ends a wait, and how long the waits so far were.
pub(crate) struct Waiting<'a> {
    pub(crate) cancelled: &'a AtomicBool,
    /// Without any actor, which is not training time.
    pub(crate) alone: Duration,
}

impl Hub {
    /// Asks for the episodes of `update`, played by `model`.
    pub(crate) fn open(&self, update: u64, model: &Model) {
        self.open_slots(update, model, (0..self.config.ppo.episodes).map(|_| None).collect());
    }

    /// Asks again for those of an update's `episodes` that are illegal, and drops their actors.
    pub(crate) fn reopen(&self, update: u64, model: &Model, episodes: &[Played]) {
        let legal = |played: &Played| self.is_legal(update, played).then(|| played.clone());
        let slots: Vec<_> = episodes.par_iter().map(legal).collect();
        let illegal = episodes.iter().zip(&slots).filter(|(_, slot)| slot.is_none());
        let culprits: std::collections::BTreeSet<_> =
            illegal.filter_map(|(played, _)| played.trusted).collect();
        for actor in culprits {
            self.leave(actor, self.reject(&format!("actor {actor}"), Rejection::IllegalAction));
        }
        self.open_slots(update, model, slots);
    }

    fn open_slots(&self, update: u64, model: &Model, slots: Vec<Option<Played>>) {
        let ppo = &self.config.ppo;
        // Short leases on a later update's episodes fill the gaps between this one's gradients.
        let fills_gaps = self.leases_gradients && self.config.lag > 0;
        let terms = Terms {
            units: ppo.episodes,
            most_per_lease: LEASE_OPERATIONS.div_ceil(self.curriculum.largest().0) as u32,
            instalments: if fills_gaps { 2 * (ppo.epochs * ppo.minibatches) as u32 } else { 1 },
        };
        let version = update.saturating_sub(self.config.lag);
        let weights = wire::Weights { version, model: model.to_bytes().into() };
        let mut state = self.lock();
        let missing = (0..terms.units).filter(|&episode| slots[episode as usize].is_none());
        state.leases.open(Task::Episodes(update), terms, missing);
        state.updates.insert(update, OpenUpdate { model: model.clone(), weights, slots });
        self.hand_out(&mut state);
    }

    /// The episodes of `update`, in order.
    pub(crate) fn episodes(
        &self,
        update: u64,
        waiting: &mut Waiting,
    ) -> Result<Vec<Played>, Setback> {
        let task = Task::Episodes(update);
        self.wait_until(waiting, |state| state.leases.is_done(task))?;
        let mut state = self.lock();
        state.leases.close(task);
        Ok(state
            .updates
            .remove(&update)
            .into_iter()
            .flat_map(|open| open.slots)
            .flatten()
            .collect())
    }

    /// The gradient of `step`, from the actors. Where none of them can, the learner computes it.
    pub(crate) fn gradient(&self, step: Step, waiting: &mut Waiting) -> Result<Gradient, Setback> {
        let (step, shards) = (Arc::new(step), |step: &Step| 0..step.shards.count);
        let per_shard = step.shards.span(&(0..1)).len() + 1;
        let most_per_lease = LEASE_OPERATIONS.div_ceil(per_shard) as u32;
        let terms = Terms { units: step.shards.count, most_per_lease, instalments: 1 };
        let model = step.model.to_bytes().into();

        let mut state = self.lock();
        state.steps += 1;
        let task = Task::Gradient(state.steps);
        state.leases.open(task, terms, shards(&step));
        let tally = Tally::default();
        state.step = Some(OpenStep { task, step: step.clone(), model, tally, is_spoilt: false });
        self.hand_out(&mut state);
        drop(state);

        let waited = self.wait_until(waiting, |state| {
            state.leases.only_play() || state.step.as_ref().is_some_and(OpenStep::has_ended)
        });
        let mut state = self.lock();
        state.leases.close(task);
        let mut open = state.step.take().expect("only this function closes a step");
        let sum = open.tally.take();
        let is_alone = waited.is_ok() && !open.is_spoilt && sum.is_none();
        if is_alone && !state.computes_alone {
            tracing::warn!(
                "no connected actor can compute gradients, so the learner does; upgrade them"
            );
        }
        state.computes_alone = is_alone;
        drop(state);
        waited?;
        match sum {
            _ if open.is_spoilt => Err(Setback::IllegalEpisode),
            Some(sum) => Ok(sum),
            None => {
                self.metrics.learner_shards.inc_by(step.shards.count.into());
                Ok(self.compute(&step, shards(&step))?.remove(0))
            }
        }
    }

    /// What an actor would answer to a lease on these `shards`.
    fn compute(&self, step: &Step, shards: std::ops::Range<u32>) -> Result<Vec<Gradient>, Setback> {
        let lease = step.lease(shards, self.config.reward);
        let answer = jssp_actor::differentiate(step.model.network(), &self.curriculum, &lease);
        let answer = answer.map_err(|cause| Error::Service(cause.to_owned()))?;
        if answer.illegal_episode.is_some() {
            return Err(Setback::IllegalEpisode);
        }
        let sums = answer.sums.iter().map(|sum| Gradient::decode(sum, self.parameters));
        let sums: Option<Vec<_>> = sums.map(|sum| sum.filter(Gradient::is_in_range)).collect();
        Ok(sums.ok_or(Error::gradient_overflow(step.update))?)
    }

    fn wait_until(
        &self,
        waiting: &mut Waiting,
        done: impl Fn(&State) -> bool,
    ) -> Result<(), Setback> {
        let mut reminded = Instant::now();
        loop {
            let since = Instant::now();
            let waited = self.arrivals.wait_timeout_while(self.lock(), TICK, |state| !done(state));
            let (mut state, _) = waited.unwrap_or_else(PoisonError::into_inner);
            self.metrics.waiting_seconds.inc_by(since.elapsed().as_secs_f64());
            let is_stopped = waiting.cancelled.load(Ordering::Relaxed);
            if done(&state) && !is_stopped {
                return Ok(());
            }
            let overdue = state.leases.expire(Instant::now());
            self.metrics.leases_expired.inc_by(overdue.len() as u64);
            let actors = state.peers.len();
            // One line, since a stall of the network makes every actor overdue at once.
            if !overdue.is_empty() && actors > 1 {
                tracing::warn!("actors {overdue:?} are overdue; their work goes to others");
            }
            self.hand_out(&mut state);
            let suspect = state.leases.take_suspect();
            drop(state);
            if let Some(lease) = suspect {
                self.try_out(lease, waiting.cancelled)?;
            }
            if is_stopped {
                return Err(Setback::Stopped);
            }
            if actors == 0 {
                waiting.alone += since.elapsed();
            }
            if reminded.elapsed() > REMINDER {
                reminded = Instant::now();
                match actors {
                    0 => tracing::warn!(
                        "no actor is connected; start one with `jssp actor --learner URL`"
                    ),
                    _ => tracing::warn!("still waiting for {actors} actors"),
                }
            }
        }
    }

    /// Computes a lease that actors have left with, only to see whether the weights overflow on it.
    /// That would end every actor that tried, and leave the learner waiting for ever.
    fn try_out(
        &self,
        Lease { task, units, .. }: Lease,
        cancelled: &AtomicBool,
    ) -> Result<(), Setback> {
        const BETWEEN_LOOKS: u32 = 16;
        let Task::Episodes(update) = task else {
            let step = self.lock().step.as_ref().map(|open| open.step.clone());
            return step.map_or(Ok(()), |step| self.compute(&step, units).map(drop));
        };
        let model = self.lock().updates[&update].model.clone();
        for first_episode in units.clone().step_by(BETWEEN_LOOKS as usize) {
            let episodes = BETWEEN_LOOKS.min(units.end - first_episode);
            let lease = wire::Lease { update, first_episode, episodes, ..wire::Lease::default() };
            let played = jssp_actor::roll_out(&model, &self.curriculum, &lease);
            played.map_err(|_| Error::output_overflow(update))?;
            if cancelled.load(Ordering::Relaxed) {
                break;
            }
        }
        Ok(())
    }
}
