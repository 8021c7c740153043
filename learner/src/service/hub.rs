//! Where the training loop and the actors' streams meet.

use std::collections::{BTreeMap, HashMap};
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use jssp_proto::Curriculum;
use jssp_proto::wire::learner_message::Body;
use jssp_proto::wire::{self, LearnerMessage, Lease, Rollouts};
use rayon::prelude::*;
use tokio::sync::mpsc;
use tonic::Status;

use super::leases::{ActorId, Leases};
use super::metrics::Metrics;
use crate::{Config, Rejection, Replayed, replay};

/// A lease has about this many operations at most, which bounds the size of its answer.
const LEASE_OPERATIONS: usize = 250_000;

/// An actor's stream. It never holds more than a curriculum, weights, a lease and a last word.
pub(super) type Outbox = mpsc::Sender<Result<LearnerMessage, Status>>;
pub(super) const OUTBOX_CAPACITY: usize = 4;

/// How a run ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Ending {
    Finished,
    /// It may be resumed, so actors should wait for it.
    Stopped,
}

struct Peer {
    outbox: Outbox,
    weights_version: Option<u64>,
}

#[derive(Default)]
struct State {
    leases: Leases,
    peers: HashMap<ActorId, Peer>,
    /// For each open update: the weights that play it, and a slot for each episode.
    updates: BTreeMap<u64, (wire::Weights, Vec<Option<Replayed>>)>,
    ending: Option<Ending>,
}

pub(crate) struct Hub {
    config: Config,
    curriculum: Curriculum,
    pub(crate) metrics: Metrics,
    state: Mutex<State>,
    arrivals: Condvar,
}

fn post(outbox: &Outbox, body: Body) {
    // A stream that is closed or not being read loses its lease by leaving or by the time-out.
    let _ = outbox.try_send(Ok(LearnerMessage { body: Some(body) }));
}

fn post_ending(outbox: &Outbox, ending: Ending) {
    match ending {
        Ending::Finished => post(outbox, Body::Finished(wire::Finished {})),
        Ending::Stopped => _ = outbox.try_send(Err(Status::unavailable("the learner has stopped"))),
    }
}

impl Hub {
    pub(crate) fn new(config: Config, curriculum: Curriculum) -> Self {
        let most_per_lease = LEASE_OPERATIONS.div_ceil(curriculum.largest().0) as u32;
        let leases = Leases::new(config.ppo.episodes, most_per_lease, config.lag);
        let state = Mutex::new(State { leases, ..State::default() });
        Self { config, curriculum, metrics: Metrics::default(), state, arrivals: Condvar::new() }
    }

    /// No valid answer to a lease is longer, in bytes.
    pub(super) fn largest_answer(&self) -> usize {
        let operations = self.curriculum.largest().0;
        let episodes = LEASE_OPERATIONS.div_ceil(operations).min(self.config.ppo.episodes as usize);
        1024 + episodes * (32 + 16 * operations)
    }

    fn lock(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Asks for the episodes of `update`, played by `model`.
    pub(crate) fn open(&self, update: u64, model: Vec<u8>) {
        let version = update.saturating_sub(self.config.lag);
        let slots = (0..self.config.ppo.episodes).map(|_| None).collect();
        let mut state = self.lock();
        state.updates.insert(update, (wire::Weights { version, model: model.into() }, slots));
        state.leases.open(update);
        self.hand_out(&mut state);
    }

    /// The episodes of `update` in order, if they are all in within `wait`.
    pub(crate) fn collect(&self, update: u64, wait: Duration) -> Option<Vec<Replayed>> {
        let incomplete = |state: &mut State| state.updates[&update].1.iter().any(Option::is_none);
        let waited = self.arrivals.wait_timeout_while(self.lock(), wait, incomplete);
        let (mut state, _) = waited.unwrap_or_else(PoisonError::into_inner);
        if !incomplete(&mut state) {
            return state.updates.remove(&update)?.1.into_iter().collect();
        }
        let overdue = state.leases.expire(Instant::now());
        self.metrics.leases_expired.inc_by(overdue.len() as u64);
        // One line, since a stall of the network makes every actor overdue at once.
        if !overdue.is_empty() && state.peers.len() > 1 {
            tracing::warn!("actors {overdue:?} are overdue; their episodes go to others");
        }
        self.hand_out(&mut state);
        None
    }

    pub(crate) fn actors(&self) -> usize {
        self.lock().peers.len()
    }

    /// Tells every actor, now and later, that the run has ended, and closes their streams.
    pub(crate) fn end(&self, ending: Ending) {
        let mut state = self.lock();
        let ending = *state.ending.get_or_insert(ending);
        state.peers.drain().for_each(|(_, peer)| post_ending(&peer.outbox, ending));
    }

    fn hand_out(&self, state: &mut State) {
        for (actor, lease) in state.leases.grant(Instant::now()) {
            let Some(peer) = state.peers.get_mut(&actor) else { continue };
            if peer.weights_version.replace(lease.weights_version) != Some(lease.weights_version) {
                post(&peer.outbox, Body::Weights(state.updates[&lease.update].0.clone()));
            }
            post(&peer.outbox, Body::Lease(lease));
            self.metrics.leases_granted.inc();
        }
    }

    /// Admits an actor, unless the run has ended.
    pub(super) fn join(&self, threads: u32, outbox: Outbox) -> Option<ActorId> {
        let curriculum = Body::Curriculum((&self.curriculum).into());
        let mut state = self.lock();
        if let Some(ending) = state.ending {
            post_ending(&outbox, ending);
            return None;
        }
        post(&outbox, curriculum);
        let actor = state.leases.join(threads);
        state.peers.insert(actor, Peer { outbox, weights_version: None });
        self.metrics.actors.inc();
        self.hand_out(&mut state);
        Some(actor)
    }

    /// Takes back an actor's lease, and ends its stream with `last_word`. Says whether the run
    /// is still going.
    pub(super) fn leave(&self, actor: ActorId, last_word: Status) -> bool {
        let mut state = self.lock();
        if let Some(peer) = state.peers.remove(&actor) {
            let _ = peer.outbox.try_send(Err(last_word));
        }
        state.leases.leave(actor);
        self.metrics.actors.dec();
        self.hand_out(&mut state);
        state.ending.is_none()
    }

    /// Replays an actor's answer on rayon, and keeps it if all of it is valid.
    pub(super) fn accept(&self, actor: ActorId, rollouts: Rollouts) -> Result<(), Rejection> {
        let lease = self.lock().leases.held_by(actor).filter(|lease| lease.id == rollouts.lease_id);
        let Lease { update, weights_version, first_episode, episodes, .. } =
            lease.ok_or(Rejection::Duplicate)?;
        if rollouts.weights_version != weights_version {
            return Err(Rejection::WrongVersion);
        }
        let indices = first_episode..first_episode + episodes;
        if !rollouts.trajectories.iter().map(|trajectory| trajectory.episode).eq(indices.clone()) {
            return Err(Rejection::Malformed("the episodes are not those of the lease"));
        }
        let replayed = rollouts.trajectories.into_par_iter().with_max_len(1).map(|trajectory| {
            replay(&self.config, &self.curriculum.instance(update, trajectory.episode), trajectory)
        });
        let replayed: Vec<Replayed> = replayed.collect::<Result<_, _>>()?;

        let mut state = self.lock();
        let firsts = state.leases.complete(actor, Instant::now());
        for ((index, episode), first) in indices.zip(replayed).zip(firsts) {
            match state.updates.get_mut(&update).filter(|_| first) {
                Some((_, slots)) => slots[index as usize] = Some(episode),
                None => _ = self.metrics.late_episodes.inc(),
            }
        }
        self.hand_out(&mut state);
        self.arrivals.notify_all();
        Ok(())
    }
}
