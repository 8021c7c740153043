//! The state that the training loop and the actors' streams share: who is connected, and which
//! work is open.

use std::collections::{BTreeMap, HashMap};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::time::Instant;

use jssp_actor::messages::encode_curriculum;
use jssp_actor::{GradientAccumulator, ThreadPool};
use jssp_policy::Model;
use jssp_proto::wire::learner_message::Body;
use jssp_proto::wire::{self, Hello, LearnerMessage};
use prost::bytes::Bytes;
use tokio::sync::mpsc;
use tonic::{Code, Status};

use super::leases::{ActorId, Lease, Leases, Task};
use super::metrics::Metrics;
use super::workload::Workload;
use crate::episode::CheckedEpisode;
use crate::error::Error;
use crate::ppo::GradientStep;
use crate::rejection::Rejection;

/// The messages on their way to one actor.
pub(super) type Outbox = mpsc::Sender<Result<LearnerMessage, Status>>;
/// An outbox never holds more than a curriculum, weights, a lease and a final status.
pub(super) const OUTBOX_CAPACITY: usize = 4;

/// How a run ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum RunEnd {
    Finished,
    /// It may be resumed, so actors should wait for it.
    Stopped,
}

/// A connected actor, and the weights that it has been sent.
pub(super) struct Connection {
    outbox: Outbox,
    rollout_version: Option<u64>,
    pub(super) gradient_weights: Option<GradientWeights>,
}

/// Names the weights of an actor's last gradient lease. The version alone would not do, since an
/// update that is repeated reaches the same versions with other weights.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct GradientWeights {
    task: Task,
    pub(super) version: u64,
}

/// An update whose episodes are being played.
pub(super) struct OpenUpdate {
    pub(super) model: Model,
    /// The same model, encoded once for all actors.
    pub(super) weights: wire::Weights,
    /// By their index in the update; `None` until one has come in.
    pub(super) episodes: Vec<Option<CheckedEpisode>>,
}

/// A gradient that is being computed.
pub(super) struct OpenGradient {
    pub(super) task: Task,
    pub(super) step: Arc<GradientStep>,
    /// The step's model, encoded once for all actors.
    pub(super) model_file: Bytes,
    pub(super) sum: GradientAccumulator,
    pub(super) has_illegal_episode: bool,
}

impl OpenGradient {
    pub(super) fn has_ended(&self) -> bool {
        self.has_illegal_episode || self.sum.is_complete()
    }
}

/// The work that a run has asked for and not yet collected.
#[derive(Default)]
pub(super) struct RunState {
    pub(super) updates: BTreeMap<u64, OpenUpdate>,
    pub(super) gradient: Option<OpenGradient>,
    /// How many gradients have been asked for, which numbers their tasks.
    pub(super) gradients_opened: u64,
    /// Whether the learner had to compute the last gradient itself.
    pub(super) learner_computes: bool,
    end: Option<RunEnd>,
}

/// All that the coordinator's lock guards.
#[derive(Default)]
pub(super) struct State {
    pub(super) connections: HashMap<ActorId, Connection>,
    pub(super) leases: Leases,
    pub(super) run: RunState,
}

/// Leases a run's work to the connected actors, and collects their answers for the training loop.
pub(crate) struct Coordinator {
    pub(crate) workload: Workload,
    pub(crate) metrics: Metrics,
    /// Where actors' episodes are replayed.
    pub(crate) threads: ThreadPool,
    state: Mutex<State>,
    /// Wakes the training loop when a task has ended.
    pub(super) task_ended: Condvar,
}

fn post(outbox: &Outbox, body: Body) {
    // A stream that is closed or not being read loses its lease by leaving or by the time-out.
    let _ = outbox.try_send(Ok(LearnerMessage { body: Some(body) }));
}

/// Ends an actor's stream with `status`.
pub(super) fn close_stream(outbox: &Outbox, status: Status) {
    let _ = outbox.try_send(Err(status));
}

fn post_run_end(outbox: &Outbox, end: RunEnd) {
    match end {
        RunEnd::Finished => post(outbox, Body::Finished(wire::Finished {})),
        RunEnd::Stopped => close_stream(outbox, Status::unavailable("the learner has stopped")),
    }
}

impl Coordinator {
    pub(crate) fn new(workload: Workload) -> Result<Self, Error> {
        let threads =
            ThreadPool::beside_current().map_err(|cause| Error::Service(cause.to_string()))?;
        Ok(Self {
            workload,
            metrics: Metrics::default(),
            threads,
            state: Mutex::default(),
            task_ended: Condvar::new(),
        })
    }

    pub(super) fn lock(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Admits an actor, unless the run has ended.
    pub(super) fn join(&self, hello: &Hello, outbox: Outbox) -> Option<ActorId> {
        let curriculum = Body::Curriculum(encode_curriculum(&self.workload.curriculum));
        let mut state = self.lock();
        if let Some(end) = state.run.end {
            post_run_end(&outbox, end);
            return None;
        }
        post(&outbox, curriculum);
        let actor = state.leases.join(hello.threads, hello.gradients);
        let connection = Connection { outbox, rollout_version: None, gradient_weights: None };
        state.connections.insert(actor, connection);
        self.metrics.actors.inc();
        self.grant_leases(&mut state);
        Some(actor)
    }

    /// Takes back an actor's lease, and ends its stream with `status`. Returns whether the actor
    /// was still connected.
    pub(super) fn leave(&self, actor: ActorId, status: Status) -> bool {
        let mut state = self.lock();
        state.leases.leave(actor);
        let Some(connection) = state.connections.remove(&actor) else { return false };
        close_stream(&connection.outbox, status);
        self.metrics.actors.dec();
        self.grant_leases(&mut state);
        true
    }

    /// Tells the connected actors, and any that join later, that the run has ended.
    pub(super) fn end_run(&self, end: RunEnd) {
        let mut state = self.lock();
        let end = *state.run.end.get_or_insert(end);
        for (_, connection) in state.connections.drain() {
            post_run_end(&connection.outbox, end);
        }
        self.metrics.actors.set(0);
    }

    /// Counts and logs a rejection of `whom`, and returns the status that tells the actor of it.
    pub(super) fn reject(&self, whom: &str, rejection: &Rejection) -> Status {
        self.metrics.count_rejection(rejection);
        tracing::warn!("rejected {whom}: {rejection}");
        let code = match rejection {
            Rejection::Unauthenticated => Code::Unauthenticated,
            Rejection::Protocol(_) | Rejection::Outdated | Rejection::MissingExtensions(_) => {
                Code::FailedPrecondition
            }
            _ => Code::InvalidArgument,
        };
        Status::new(code, rejection.to_string())
    }

    /// Gives idle actors what work there is.
    pub(super) fn grant_leases(&self, state: &mut State) {
        for (actor, lease) in state.leases.grant(Instant::now()) {
            let Some(connection) = state.connections.get_mut(&actor) else { continue };
            match lease.task {
                Task::Episodes(update) => {
                    let weights = &state.run.updates[&update].weights;
                    self.send_episode_lease(connection, lease, update, weights);
                }
                Task::Gradient(_) => {
                    let open =
                        state.run.gradient.as_ref().expect("a task closes with its gradient");
                    self.send_gradient_lease(connection, lease, open);
                }
            }
            self.metrics.leases_granted.inc();
        }
    }

    /// The weights go first, if they are new to the actor.
    fn send_episode_lease(
        &self,
        connection: &mut Connection,
        lease: Lease,
        update: u64,
        weights: &wire::Weights,
    ) {
        if connection.rollout_version != Some(weights.version) {
            connection.rollout_version = Some(weights.version);
            self.send(connection, Body::Weights(weights.clone()));
        }
        let message = wire::Lease {
            id: lease.id,
            update,
            weights_version: weights.version,
            first_episode: lease.units.start,
            episodes: lease.units.end - lease.units.start,
            reward: self.workload.rollout_reward(),
        };
        self.send(connection, Body::Lease(message));
    }

    /// The weights go within the lease, if they are new to the actor.
    fn send_gradient_lease(&self, connection: &mut Connection, lease: Lease, open: &OpenGradient) {
        let mut message = open.step.lease(lease.units, self.workload.config.reward);
        message.id = lease.id;
        let weights = Some(GradientWeights { task: lease.task, version: open.step.version });
        if connection.gradient_weights != weights {
            connection.gradient_weights = weights;
            message.model = open.model_file.clone();
        }
        self.send(connection, Body::GradientLease(message));
        self.metrics.gradient_leases_granted.inc();
    }

    fn send(&self, connection: &Connection, body: Body) {
        self.metrics.sent_bytes.inc_by(body.encoded_len() as u64);
        post(&connection.outbox, body);
    }
}
