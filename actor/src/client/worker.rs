//! What an actor holds of the run that it serves, and the threads that compute its leases.

use std::collections::HashMap;
use std::sync::Arc;

use jssp_policy::Model;
use jssp_proto::wire;
use jssp_proto::wire::actor_message::Body as Answer;
use tokio::task::JoinSet;

use super::connection::Connection;
use super::disconnect::Disconnect;
use crate::curriculum::Curriculum;
use crate::gradient_lease::differentiate;
use crate::lease_error::LeaseError;
use crate::messages::decode_curriculum;
use crate::rollout::roll_out;
use crate::solve_lease::solve_lease;
use crate::solving::SolveFn;
use crate::thread_pool::ThreadPool;
use crate::validation::ValidationSet;

/// The `instances_id` of a curriculum whose instances need not be kept.
const UNNAMED: u64 = 0;

/// Computes leases on other threads, so that the end of the run or of the learner is heard at once.
pub(super) struct Worker {
    pool: ThreadPool,
    solver: Option<SolveFn>,
    run: Option<Run>,
    /// A curriculum for each set of the user's instances that has come, by the set's id.
    kept: HashMap<u64, Arc<Curriculum>>,
    /// The id of the last lease, which is the only one that can be in `computing`.
    lease_id: u64,
    computing: JoinSet<Result<Answer, LeaseError>>,
}

/// The run that the leases are of.
struct Run {
    curriculum: Arc<Curriculum>,
    /// Episodes may be played by older weights than gradients are taken at, so both are kept.
    weights: Option<Weights>,
    gradient_weights: Option<Weights>,
}

impl Worker {
    pub(super) fn new(connection: &Connection) -> Self {
        Self {
            pool: connection.pool.clone(),
            solver: connection.solver,
            run: None,
            kept: HashMap::new(),
            lease_id: 0,
            computing: JoinSet::new(),
        }
    }

    /// The answer to the lease in hand, or `None` at once if there is no such lease.
    pub(super) async fn next_answer(&mut self) -> Option<Answer> {
        let error = match self.computing.join_next().await? {
            Ok(Ok(answer)) => return Some(answer),
            Ok(Err(error)) => error,
            // A panic in one run's extension must not end the actor that other runs need.
            Err(panic) => LeaseError::failed(panic),
        };
        tracing::warn!("a lease failed: {error}");
        Some(Answer::Failure(error.report(self.lease_id)))
    }

    pub(super) fn switch_run(&mut self, message: wire::Curriculum) -> Result<(), Disconnect> {
        // With the last run gone, a kept curriculum has no other owner, and is changed in place.
        self.run = None;
        let id = message.instances_id;
        let curriculum = match self.kept.get_mut(&id) {
            Some(kept) if message.episodes_per_instance > 0 => {
                let curriculum = Arc::make_mut(kept);
                curriculum.seed = message.seed;
                curriculum.episodes_per_instance = message.episodes_per_instance;
                kept.clone()
            }
            _ => Arc::new(decode_curriculum(message).map_err(Disconnect::failed)?),
        };
        if id != UNNAMED {
            self.kept.insert(id, curriculum.clone());
        }
        self.run = Some(Run { curriculum, weights: None, gradient_weights: None });
        Ok(())
    }

    pub(super) fn set_weights(&mut self, message: &wire::Weights) -> Result<(), Disconnect> {
        self.run()?.weights = Some(Weights::decode(message.version, &message.model)?);
        Ok(())
    }

    pub(super) fn start_rollouts(&mut self, lease: wire::Lease) -> Result<(), Disconnect> {
        let run = self.run()?;
        let model = model_of_version(run.weights.as_ref(), lease.weights_version)?;
        let curriculum = run.curriculum.clone();
        self.start(lease.id, move || {
            Ok(Answer::Rollouts(wire::Rollouts {
                lease_id: lease.id,
                weights_version: lease.weights_version,
                trajectories: roll_out(&model, &curriculum, &lease)?,
            }))
        });
        Ok(())
    }

    pub(super) fn start_gradients(&mut self, lease: wire::GradientLease) -> Result<(), Disconnect> {
        let run = self.run()?;
        if !lease.model.is_empty() {
            run.gradient_weights = Some(Weights::decode(lease.weights_version, &lease.model)?);
        }
        let model = model_of_version(run.gradient_weights.as_ref(), lease.weights_version)?;
        let curriculum = run.curriculum.clone();
        self.start(lease.id, move || {
            Ok(Answer::Gradients(differentiate(model.network(), &curriculum, &lease)?))
        });
        Ok(())
    }

    pub(super) fn start_validation(
        &mut self,
        lease: wire::ValidationLease,
    ) -> Result<(), Disconnect> {
        let run = self.run()?;
        let model = model_of_version(run.weights.as_ref(), lease.weights_version)?;
        let curriculum = run.curriculum.clone();
        self.start(lease.id, move || {
            let set = ValidationSet::new(&curriculum.source, lease.set_size);
            let end = lease.first_instance.saturating_add(lease.instances);
            if end > set.count() {
                return Err(LeaseError::failed("a lease reaches beyond the validation set"));
            }
            Ok(Answer::Gaps(wire::Gaps {
                lease_id: lease.id,
                weights_version: lease.weights_version,
                gaps: set.gaps(model.network(), lease.first_instance..end)?,
            }))
        });
        Ok(())
    }

    pub(super) fn start_solving(&mut self, lease: wire::SolveLease) -> Result<(), Disconnect> {
        let Some(solver) = self.solver else {
            return Err(Disconnect::failed(
                "the learner asks for schedules, which were not offered",
            ));
        };
        self.start(lease.id, move || Ok(Answer::Schedules(solve_lease(solver, lease)?)));
        Ok(())
    }

    fn run(&mut self) -> Result<&mut Run, Disconnect> {
        self.run.as_mut().ok_or_else(|| Disconnect::failed("a lease lacks its curriculum"))
    }

    fn start(
        &mut self,
        lease_id: u64,
        compute: impl FnOnce() -> Result<Answer, LeaseError> + Send + 'static,
    ) {
        self.lease_id = lease_id;
        let pool = self.pool.clone();
        self.computing.spawn_blocking(move || pool.install(compute));
    }
}

/// Weights that the learner has sent, with the version by which its leases name them.
struct Weights {
    version: u64,
    model: Model,
}

impl Weights {
    fn decode(version: u64, file: &[u8]) -> Result<Self, Disconnect> {
        match Model::from_bytes(file) {
            Ok(model) => Ok(Self { version, model }),
            Err(cause) => Err(Disconnect::failed(format!("the learner's weights: {cause}"))),
        }
    }
}

fn model_of_version(held: Option<&Weights>, version: u64) -> Result<Model, Disconnect> {
    match held {
        Some(weights) if weights.version == version => Ok(weights.model.clone()),
        _ => Err(Disconnect::failed("a lease lacks its weights")),
    }
}
