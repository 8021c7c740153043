//! All that the coordinator's lock guards: who is connected, and what each owner has asked for.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::sync::atomic::AtomicBool;
use std::sync::{Arc, Condvar};
use std::time::Instant;

use jssp_actor::{Extension, GradientAccumulator};
use jssp_policy::Model;
use jssp_proto::Arrivals;
use jssp_proto::wire::{self, Hello, LearnerMessage};
use prost::bytes::Bytes;
use tokio::sync::mpsc;
use tonic::Status;

use super::leases::{ActorId, Lease, Leases, OwnerId, Task};
use super::workload::Workload;
use crate::episode::CheckedEpisode;
use crate::ppo::GradientStep;
use crate::rejection::{MissingExtension, Rejection};

/// The messages on their way to one actor.
pub(super) type Outbox = mpsc::Sender<Result<LearnerMessage, Status>>;
/// An outbox never holds more than a heartbeat, a curriculum, weights, a lease and a final status.
pub(super) const OUTBOX_CAPACITY: usize = 5;

/// How a pool's work ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ending {
    /// There is no more work, so the actors exit with success.
    Finished,
    /// The work may be resumed, so the actors wait for it.
    Stopped,
}

#[derive(Default)]
pub(super) struct State {
    pub(super) connections: HashMap<ActorId, Connection>,
    pub(super) owners: HashMap<OwnerId, Owner>,
    pub(super) leases: Leases,
    pub(super) ending: Option<Ending>,
}

impl State {
    /// The owner must still be registered, as it is for its own thread.
    pub(super) fn owner(&self, id: OwnerId) -> &Owner {
        &self.owners[&id]
    }

    pub(super) fn owner_mut(&mut self, id: OwnerId) -> &mut Owner {
        self.owners.get_mut(&id).expect("an owner is registered while its thread asks for work")
    }

    /// Returns `None` if the owner has ended, or is not a run.
    pub(super) fn run(&mut self, id: OwnerId) -> Option<&mut OpenRun> {
        match &mut self.owners.get_mut(&id)?.work {
            Work::Run(run) => Some(run),
            Work::Solves(_) => None,
        }
    }

    pub(super) fn wake(&self, id: OwnerId) {
        if let Some(owner) = self.owners.get(&id) {
            owner.wake_up.notify_one();
        }
    }
}

/// A connected actor, and what it has been sent.
pub(super) struct Connection {
    pub(super) hello: Hello,
    pub(super) outbox: Outbox,
    /// Shows whether a long answer is on its way.
    pub(super) arrivals: Arrivals,
    /// The run whose curriculum it has. Its weights are of that run too.
    pub(super) run: Option<OwnerId>,
    pub(super) weights_version: Option<u64>,
    pub(super) gradient_weights: Option<GradientWeights>,
    /// The ids of the sets of given instances that it keeps.
    pub(super) kept_instances: HashSet<u64>,
}

impl Connection {
    pub(super) fn new(hello: Hello, outbox: Outbox, arrivals: Arrivals) -> Self {
        Self {
            hello,
            outbox,
            arrivals,
            run: None,
            weights_version: None,
            gradient_weights: None,
            kept_instances: HashSet::new(),
        }
    }
}

/// Names the weights of an actor's last gradient lease. The version alone would not do, since an
/// update that is repeated reaches the same versions with other weights.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct GradientWeights {
    pub(super) task: Task,
    pub(super) version: u64,
}

/// A run or a call for schedules, as the actors' streams see it.
pub(super) struct Owner {
    pub(super) work: Work,
    /// The registered views, rewards and generators that each actor must have.
    pub(super) extensions: Vec<Extension>,
    /// Its thread sleeps on this, so that it is woken by nothing but its own events.
    pub(super) wake_up: Arc<Condvar>,
    pub(super) cancelled: Arc<AtomicBool>,
    /// While it sleeps, the time up to which its waiting has been counted.
    pub(super) waiting_since: Option<Instant>,
    /// What actors have reported, and its thread has yet to look at.
    pub(super) faults: Vec<Fault>,
    /// A lease that actors have left with, and that may be what ended them.
    pub(super) suspect: Option<Lease>,
}

impl Owner {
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
        match &self.work {
            Work::Run(run) if run.workload.has_real_shops && !hello.shops => {
                Err(Rejection::Outdated)
            }
            _ => Ok(()),
        }
    }
}

/// A lease that an actor could not compute.
pub(super) struct Fault {
    pub(super) actor: ActorId,
    pub(super) lease: Lease,
    pub(super) report: wire::Failure,
}

pub(super) enum Work {
    Run(Box<OpenRun>),
    Solves(OpenSolves),
}

/// The work that a run has asked for and not yet collected.
pub(super) struct OpenRun {
    pub(super) workload: Arc<Workload>,
    pub(super) updates: BTreeMap<u64, OpenUpdate>,
    pub(super) gradient: Option<OpenGradient>,
    pub(super) validation: Option<OpenValidation>,
    /// How many gradients have been asked for, which numbers their tasks.
    pub(super) gradients_opened: u64,
    /// Whether the learner had to compute the last gradient itself.
    pub(super) learner_computes: bool,
    /// The rate of its last update.
    pub(super) transitions_per_second: f64,
}

impl OpenRun {
    pub(super) fn new(workload: Arc<Workload>) -> Self {
        Self {
            workload,
            updates: BTreeMap::new(),
            gradient: None,
            validation: None,
            gradients_opened: 0,
            learner_computes: false,
            transitions_per_second: 0.0,
        }
    }

    /// The step of a gradient's task, unless that task is closed.
    pub(super) fn step_of(&self, task: Task) -> Option<Arc<GradientStep>> {
        let open = self.gradient.as_ref()?;
        (open.task == task).then(|| open.step.clone())
    }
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

/// A round of validation that is being played.
pub(super) struct OpenValidation {
    pub(super) model: Model,
    pub(super) weights: wire::Weights,
    /// By instance. An entry has no meaning until its answer has come in.
    pub(super) gaps: Vec<f64>,
}

/// The requests of one call for schedules.
#[derive(Default)]
pub(super) struct OpenSolves {
    /// One of each for every request. Consecutive requests with the same solver share it.
    pub(super) solvers: Vec<Arc<wire::Solver>>,
    pub(super) instances: Vec<wire::Instance>,
    /// The schedules that have come in and are yet to be checked, by request.
    pub(super) answers: HashMap<usize, Answered>,
}

/// A schedule, and the actor that sent it.
pub(super) struct Answered {
    pub(super) actor: ActorId,
    pub(super) schedule: wire::Schedule,
}
