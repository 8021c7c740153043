//! One stream to a learner: the hello, and then an answer to each lease.

use std::sync::Arc;

use jssp_policy::Model;
use jssp_proto::wire::actor_message::Body as ToLearner;
use jssp_proto::wire::learner_client::LearnerClient;
use jssp_proto::wire::learner_message::Body as FromLearner;
use jssp_proto::wire::{self, ActorMessage, LearnerMessage};
use jssp_proto::{MAX_LEARNER_MESSAGE, PROTOCOL_VERSION};
use tokio::sync::mpsc;
use tokio::task::JoinSet;
use tokio_stream::wrappers::ReceiverStream;
use tonic::transport::Endpoint;
use tonic::{Request, Streaming};

use super::connection::Connection;
use super::disconnect::Disconnect;
use crate::curriculum::Curriculum;
use crate::extension::Extension;
use crate::gradient_lease::differentiate;
use crate::messages::decode_curriculum;
use crate::rollout::{arithmetic_checksum, roll_out};
use crate::thread_pool::ThreadPool;

/// There is room for the hello and for one answer.
const OUTBOUND_CAPACITY: usize = 2;

/// One stream. Nothing outlives it, since the next learner may run another experiment.
pub(super) struct Session {
    outbound: mpsc::Sender<ActorMessage>,
    inbound: Streaming<LearnerMessage>,
    /// The learner's answer to the hello, which shows that the actor is admitted.
    first_message: FromLearner,
}

impl Session {
    pub(super) async fn join(
        endpoint: &Endpoint,
        connection: &Connection,
    ) -> Result<Self, Disconnect> {
        let learner = &connection.learner;
        let channel = endpoint.connect().await;
        let channel = channel.map_err(|error| Disconnect::while_connecting(&error, learner))?;

        let (outbound, queue) = mpsc::channel(OUTBOUND_CAPACITY);
        send(&outbound, ToLearner::Hello(hello(&connection.pool))).await;
        let mut request = Request::new(ReceiverStream::new(queue));
        if let Some(token) = &connection.token {
            token.present(request.metadata_mut());
        }
        let mut client = LearnerClient::new(channel).max_decoding_message_size(MAX_LEARNER_MESSAGE);
        let uses_tls = connection.authority.is_some();
        let mut inbound = match client.act(request).await {
            Ok(response) => response.into_inner(),
            Err(status) => return Err(Disconnect::while_opening_stream(status, learner, uses_tls)),
        };
        let first_message = receive(&mut inbound).await?;
        Ok(Self { outbound, inbound, first_message })
    }

    /// Answers leases until the learner says that the run is finished.
    pub(super) async fn work(mut self, pool: &ThreadPool) -> Result<(), Disconnect> {
        let curriculum = match self.first_message {
            FromLearner::Curriculum(message) => {
                decode_curriculum(message).map_err(Disconnect::failed)?
            }
            FromLearner::Finished(_) => return Ok(()),
            _ => return Err(Disconnect::failed("the learner did not begin with its curriculum")),
        };
        let mut worker = Worker::new(curriculum, pool.clone());
        loop {
            tokio::select! {
                Some(joined) = worker.answers.join_next() => {
                    let answer = joined.map_err(Disconnect::failed)?.map_err(Disconnect::failed)?;
                    send(&self.outbound, answer).await;
                }
                message = receive(&mut self.inbound) => match message? {
                    FromLearner::Weights(weights) => worker.set_rollout_weights(&weights)?,
                    FromLearner::Lease(lease) => worker.start_rollouts(lease)?,
                    FromLearner::GradientLease(lease) => worker.start_gradients(lease)?,
                    FromLearner::Finished(_) => return Ok(()),
                    FromLearner::Curriculum(_) => {
                        return Err(Disconnect::failed("the learner changed its curriculum"));
                    }
                },
            }
        }
    }
}

fn hello(pool: &ThreadPool) -> wire::Hello {
    wire::Hello {
        protocol_version: PROTOCOL_VERSION,
        threads: pool.threads() as u32,
        gradients: true,
        shops: true,
        arithmetic: arithmetic_checksum(),
        extensions: Extension::registered().into_iter().map(Into::into).collect(),
    }
}

/// A stream that has broken says why on its inbound side, so a failure here needs no report.
async fn send(outbound: &mpsc::Sender<ActorMessage>, body: ToLearner) {
    let _ = outbound.send(ActorMessage { body: Some(body) }).await;
}

/// The next message. It skips kinds of message that only a later release knows.
async fn receive(inbound: &mut Streaming<LearnerMessage>) -> Result<FromLearner, Disconnect> {
    while let Some(message) = inbound.message().await? {
        if let Some(body) = message.body {
            return Ok(body);
        }
    }
    Err(Disconnect::Transient("the learner closed the stream".to_owned()))
}

/// Computes leases on other threads, so that the end of the run or of the learner is heard at once.
struct Worker {
    curriculum: Arc<Curriculum>,
    pool: ThreadPool,
    /// Episodes may be played by older weights than gradients are taken at, so both are kept.
    rollout_weights: Option<Weights>,
    gradient_weights: Option<Weights>,
    answers: JoinSet<Result<ToLearner, String>>,
}

impl Worker {
    fn new(curriculum: Curriculum, pool: ThreadPool) -> Self {
        Self {
            curriculum: Arc::new(curriculum),
            pool,
            rollout_weights: None,
            gradient_weights: None,
            answers: JoinSet::new(),
        }
    }

    fn set_rollout_weights(&mut self, message: &wire::Weights) -> Result<(), Disconnect> {
        self.rollout_weights = Some(Weights::decode(message.version, &message.model)?);
        Ok(())
    }

    fn start_rollouts(&mut self, lease: wire::Lease) -> Result<(), Disconnect> {
        let model = model_of_version(self.rollout_weights.as_ref(), lease.weights_version)?;
        self.start(move |curriculum| {
            let trajectories =
                roll_out(&model, curriculum, &lease).map_err(|cause| cause.to_string())?;
            Ok(ToLearner::Rollouts(wire::Rollouts {
                lease_id: lease.id,
                weights_version: lease.weights_version,
                trajectories,
            }))
        });
        Ok(())
    }

    fn start_gradients(&mut self, lease: wire::GradientLease) -> Result<(), Disconnect> {
        if !lease.model.is_empty() {
            self.gradient_weights = Some(Weights::decode(lease.weights_version, &lease.model)?);
        }
        let model = model_of_version(self.gradient_weights.as_ref(), lease.weights_version)?;
        self.start(move |curriculum| {
            Ok(ToLearner::Gradients(differentiate(model.network(), curriculum, &lease)?))
        });
        Ok(())
    }

    fn start(
        &mut self,
        compute: impl FnOnce(&Curriculum) -> Result<ToLearner, String> + Send + 'static,
    ) {
        let curriculum = self.curriculum.clone();
        let pool = self.pool.clone();
        self.answers.spawn_blocking(move || pool.install(|| compute(&curriculum)));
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
