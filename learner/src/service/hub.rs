//! Where the training loop and the actors' streams meet.

use std::collections::{BTreeMap, HashMap};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::time::Instant;

use jssp_actor::{Pool, Shards, Tally, encode_reward};
use jssp_policy::Model;
use jssp_policy::internal::{Layout, View};
use jssp_proto::Curriculum;
use jssp_proto::wire::learner_message::Body;
use jssp_proto::wire::{self, Hello, LearnerMessage};
use prost::bytes::Bytes;
use tokio::sync::mpsc;
use tonic::{Code, Status};

use super::leases::{ActorId, Lease, Leases, Task};
use super::metrics::Metrics;
use crate::ppo::Step;
use crate::{Config, Error, Played, Rejection};

/// A lease has about this many operations at most, which bounds its size and that of its answer.
pub(super) const LEASE_OPERATIONS: usize = 250_000;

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

pub(super) struct Peer {
    outbox: Outbox,
    /// Of the weights that it plays with.
    weights_version: Option<u64>,
    /// The task of its last gradient lease, and the version of that task's weights.
    pub(super) step: Option<(Task, u64)>,
}

/// An update whose episodes are being played.
pub(super) struct OpenUpdate {
    pub(super) model: Model,
    pub(super) weights: wire::Weights,
    pub(super) slots: Vec<Option<Played>>,
}

/// A gradient that is being computed.
pub(super) struct OpenStep {
    pub(super) task: Task,
    pub(super) step: Arc<Step>,
    /// The file of the step's model.
    pub(super) model: Bytes,
    pub(super) tally: Tally,
    /// Whether one of its episodes has proved illegal.
    pub(super) is_spoilt: bool,
}

impl OpenStep {
    pub(super) fn has_ended(&self) -> bool {
        self.is_spoilt || self.tally.is_complete()
    }
}

#[derive(Default)]
pub(super) struct State {
    pub(super) leases: Leases,
    pub(super) peers: HashMap<ActorId, Peer>,
    pub(super) updates: BTreeMap<u64, OpenUpdate>,
    pub(super) step: Option<OpenStep>,
    /// How many steps have been opened.
    pub(super) steps: u64,
    /// Whether the learner had to compute the last gradient itself.
    pub(super) computes_alone: bool,
    ending: Option<Ending>,
}

pub(crate) struct Hub {
    pub(super) config: Config,
    pub(super) curriculum: Curriculum,
    pub(crate) leases_gradients: bool,
    /// The length of a gradient.
    pub(super) parameters: usize,
    pub(crate) metrics: Metrics,
    /// Where actors' episodes are replayed.
    pub(crate) pool: Pool,
    state: Mutex<State>,
    /// Wakes the training loop.
    pub(super) arrivals: Condvar,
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
    pub(crate) fn new(
        config: Config,
        curriculum: Curriculum,
        leases_gradients: bool,
    ) -> Result<Self, Error> {
        Ok(Self {
            parameters: Layout::new(&config.policy).len,
            config,
            curriculum,
            leases_gradients,
            metrics: Metrics::default(),
            pool: Pool::beside_current().map_err(|cause| Error::Service(cause.to_string()))?,
            state: Mutex::default(),
            arrivals: Condvar::new(),
        })
    }

    /// Whether an actor of the first release would misread the curriculum or the model.
    pub(super) fn needs_shops(&self) -> bool {
        self.config.policy.view == View::Shop || !self.curriculum.is_plain()
    }

    /// No valid answer to a lease is longer, in bytes.
    pub(super) fn largest_answer(&self) -> usize {
        let operations = self.curriculum.largest().0;
        let episodes = LEASE_OPERATIONS.div_ceil(operations).min(self.config.ppo.episodes as usize);
        let trajectories = episodes * (32 + 16 * operations);
        let sums = 2 * Shards::MOST.ilog2() as usize * (64 + 4 * self.parameters);
        1024 + if self.leases_gradients { sums.max(2 * trajectories) } else { trajectories }
    }

    pub(super) fn lock(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Tells every actor, now and later, that the run has ended, and closes their streams.
    pub(crate) fn end(&self, ending: Ending) {
        let mut state = self.lock();
        let ending = *state.ending.get_or_insert(ending);
        state.peers.drain().for_each(|(_, peer)| post_ending(&peer.outbox, ending));
        self.metrics.actors.set(0);
    }

    /// Gives idle actors what work there is, after any weights that are new to them.
    pub(super) fn hand_out(&self, state: &mut State) {
        for (actor, Lease { id, task, units }) in state.leases.grant(Instant::now()) {
            let Some(peer) = state.peers.get_mut(&actor) else { continue };
            let send = |body: Body| {
                self.metrics.sent_bytes.inc_by(body.encoded_len() as u64);
                post(&peer.outbox, body);
            };
            match (task, &state.step) {
                (Task::Episodes(update), _) => {
                    let weights = &state.updates[&update].weights;
                    if peer.weights_version.replace(weights.version) != Some(weights.version) {
                        send(Body::Weights(weights.clone()));
                    }
                    send(Body::Lease(wire::Lease {
                        id,
                        update,
                        weights_version: weights.version,
                        first_episode: units.start,
                        episodes: units.end - units.start,
                        reward: self.leases_gradients.then(|| encode_reward(self.config.reward)),
                    }));
                }
                (Task::Gradient(_), Some(OpenStep { step, model, .. })) => {
                    let held = (task, step.version);
                    let is_new = peer.step.replace(held) != Some(held);
                    let model = if is_new { model.clone() } else { Bytes::new() };
                    let lease = step.lease(units, self.config.reward);
                    send(Body::GradientLease(wire::GradientLease { id, model, ..lease }));
                    self.metrics.gradient_leases_granted.inc();
                }
                (Task::Gradient(_), None) => unreachable!("a task closes with its step"),
            }
            self.metrics.leases_granted.inc();
        }
    }

    /// Admits an actor, unless the run has ended.
    pub(super) fn join(&self, hello: Hello, outbox: Outbox) -> Option<ActorId> {
        let curriculum = Body::Curriculum((&self.curriculum).into());
        let mut state = self.lock();
        if let Some(ending) = state.ending {
            post_ending(&outbox, ending);
            return None;
        }
        post(&outbox, curriculum);
        let actor = state.leases.join(hello.threads, hello.gradients);
        state.peers.insert(actor, Peer { outbox, weights_version: None, step: None });
        self.metrics.actors.inc();
        self.hand_out(&mut state);
        Some(actor)
    }

    /// Takes back an actor's lease, and ends its stream with `last_word`. Says whether it was still
    /// part of a run.
    pub(super) fn leave(&self, actor: ActorId, last_word: Status) -> bool {
        let mut state = self.lock();
        state.leases.leave(actor);
        let Some(peer) = state.peers.remove(&actor) else { return false };
        let _ = peer.outbox.try_send(Err(last_word));
        self.metrics.actors.dec();
        self.hand_out(&mut state);
        true
    }

    /// Counts and logs a rejection of `whom`, and words it for the actor.
    pub(super) fn reject(&self, whom: &str, rejection: Rejection) -> Status {
        self.metrics.reject(rejection);
        tracing::warn!("rejected {whom}: {rejection}");
        let code = match rejection {
            Rejection::Unauthenticated => Code::Unauthenticated,
            Rejection::Protocol(_) | Rejection::Outdated => Code::FailedPrecondition,
            _ => Code::InvalidArgument,
        };
        Status::new(code, rejection.to_string())
    }
}
