//! The lock around the state that the owners and the actors' streams share, and what happens when
//! an actor joins or leaves.

use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Instant;

use jssp_actor::ThreadPool;
use jssp_proto::wire::learner_message::Body;
use jssp_proto::wire::{self, Hello};
use tonic::{Code, Status};

use super::leases::{Abilities, ActorId};
use super::metrics::Metrics;
use super::sending::{Sender, close_stream, post};
use super::state::{Connection, Ending, Outbox, State, Work};
use crate::error::Error;
use crate::rejection::Rejection;

/// The limit on an answer where runs are yet to come, in bytes.
const LARGEST_ANSWER_OF_ANY_RUN: usize = 1 << 30;

/// What a pool is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Scope {
    /// It admits actors of every release, and the learner does what they cannot.
    OneRun { largest_answer: usize },
    /// It admits only actors that can do all of a sweep's work.
    ManyRuns,
}

impl Scope {
    /// No valid answer to a lease is longer, in bytes.
    pub(super) fn largest_answer(self) -> usize {
        match self {
            Self::OneRun { largest_answer } => largest_answer,
            Self::ManyRuns => LARGEST_ANSWER_OF_ANY_RUN,
        }
    }
}

/// Leases the owners' work to the connected actors, and collects their answers.
pub(crate) struct Coordinator {
    pub(super) scope: Scope,
    pub(super) metrics: Metrics,
    /// Where all runs compute what they do not lease.
    pub(super) threads: ThreadPool,
    state: Mutex<State>,
}

fn post_ending(outbox: &Outbox, ending: Ending) {
    match ending {
        Ending::Finished => post(outbox, Body::Finished(wire::Finished {})),
        Ending::Stopped => close_stream(outbox, Status::unavailable("the learner has stopped")),
    }
}

impl Coordinator {
    pub(crate) fn new(scope: Scope) -> Result<Self, Error> {
        let threads =
            ThreadPool::beside_current().map_err(|cause| Error::Service(cause.to_string()))?;
        Ok(Self { scope, metrics: Metrics::default(), threads, state: Mutex::default() })
    }

    pub(super) fn lock(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Refuses an actor that could not do all the work that there is.
    pub(super) fn check_actor(&self, state: &State, hello: &Hello) -> Result<(), Rejection> {
        let can_serve_sweeps = hello.pool && hello.gradients && hello.shops && hello.solves;
        if self.scope == Scope::ManyRuns && !can_serve_sweeps {
            return Err(Rejection::SingleRunOnly);
        }
        state.owners.values().try_for_each(|owner| owner.check_actor(hello))
    }

    /// Admits an actor. If the work has ended, it tells the actor so and returns `None`.
    pub(super) fn join(&self, mut connection: Connection) -> Result<Option<ActorId>, Rejection> {
        let mut state = self.lock();
        let hello = &connection.hello;
        self.check_actor(&state, hello)?;
        if let Some(ending) = state.ending {
            post_ending(&connection.outbox, ending);
            return Ok(None);
        }
        let abilities =
            Abilities { gradients: hello.gradients, validation: hello.pool, solves: hello.solves };
        let actor = state.leases.join(hello.threads, abilities);
        // To an actor of one run, the curriculum is the sign that it is admitted.
        if !connection.hello.pool
            && let Some((&id, owner)) = state.owners.iter().next()
            && let Work::Run(run) = &owner.work
        {
            let mut sender = Sender { connection: &mut connection, metrics: &self.metrics };
            sender.switch_run(id, &run.workload);
        }
        state.connections.insert(actor, connection);
        self.metrics.actors.inc();
        self.after_change_of_actors(&mut state);
        Ok(Some(actor))
    }

    /// Takes back an actor's lease, and ends its stream with `status`.
    pub(super) fn leave(&self, actor: ActorId, status: Status) {
        self.remove_actor(&mut self.lock(), actor, status);
    }

    /// Sends an actor away for a fault that was found after its answer had been taken.
    pub(super) fn drop_actor(&self, actor: ActorId, rejection: &Rejection) {
        self.leave(actor, self.reject(&format!("actor {actor}"), rejection));
    }

    pub(super) fn remove_actor(&self, state: &mut State, actor: ActorId, status: Status) {
        let suspect = state.leases.leave(actor);
        let Some(connection) = state.connections.remove(&actor) else { return };
        // An actor that knows pools reports an overflow. The others exit on it.
        if !connection.hello.pool
            && let Some(lease) = suspect
            && let Some(owner) = state.owners.get_mut(&lease.owner)
        {
            owner.suspect = Some(lease);
        }
        close_stream(&connection.outbox, status);
        self.metrics.actors.dec();
        self.after_change_of_actors(state);
    }

    fn after_change_of_actors(&self, state: &mut State) {
        self.grant_leases(state);
        // A single run may now have to do itself what no actor can.
        if self.scope != Scope::ManyRuns {
            for owner in state.owners.values() {
                owner.wake_up.notify_one();
            }
        }
    }

    /// Tells the connected actors, and any that join later, that the work has ended.
    pub(super) fn end(&self, ending: Ending) {
        let state = &mut *self.lock();
        let ending = *state.ending.get_or_insert(ending);
        for (actor, connection) in state.connections.drain() {
            state.leases.leave(actor);
            post_ending(&connection.outbox, ending);
        }
        self.metrics.actors.set(0);
    }

    /// Counts and logs a rejection of `whom`, and returns the status that tells the actor of it.
    pub(super) fn reject(&self, whom: &str, rejection: &Rejection) -> Status {
        self.metrics.count_rejection(rejection);
        tracing::warn!("rejected {whom}: {rejection}");
        let code = match rejection {
            Rejection::Unauthenticated => Code::Unauthenticated,
            Rejection::Protocol(_)
            | Rejection::Outdated
            | Rejection::SingleRunOnly
            | Rejection::MissingExtensions(_) => Code::FailedPrecondition,
            _ => Code::InvalidArgument,
        };
        Status::new(code, rejection.to_string())
    }

    /// Gives idle actors what work there is.
    pub(super) fn grant_leases(&self, state: &mut State) {
        for (actor, lease) in state.leases.grant(Instant::now()) {
            let Some(connection) = state.connections.get_mut(&actor) else { continue };
            let work = &state.owners[&lease.owner].work;
            Sender { connection, metrics: &self.metrics }.send_lease(lease, work);
        }
    }

    /// Sets the gauges that are read off the state, before a scrape.
    pub(super) fn update_gauges(&self) {
        let state = self.lock();
        let mut runs = 0;
        let mut throughput = 0.0;
        for (&id, owner) in &state.owners {
            let Work::Run(run) = &owner.work else { continue };
            runs += 1;
            if state.leases.is_served(id) {
                throughput += run.transitions_per_second;
            }
        }
        self.metrics.runs.set(runs);
        self.metrics.gradient_leases.set(state.leases.active_gradient_leases() as i64);
        if self.scope == Scope::ManyRuns {
            self.metrics.throughput.set(throughput);
        }
    }
}
