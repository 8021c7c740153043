//! One stream to a learner: the hello, and then an answer to each lease.

use std::time::Duration;

use jssp_proto::wire::actor_message::Body as ToLearner;
use jssp_proto::wire::learner_client::LearnerClient;
use jssp_proto::wire::learner_message::Body as FromLearner;
use jssp_proto::wire::{self, ActorMessage, LearnerMessage};
use jssp_proto::{Arrivals, MAX_LEARNER_MESSAGE, PROTOCOL_VERSION};
use tokio::sync::mpsc;
use tokio::time::MissedTickBehavior;
use tokio_stream::wrappers::ReceiverStream;
use tonic::transport::Endpoint;
use tonic::{Request, Streaming};

use super::connection::{Connection, connect};
use super::disconnect::Disconnect;
use super::worker::Worker;
use crate::extension::Extension;
use crate::rollout::arithmetic_checksum;

const HEARTBEAT: ToLearner = ToLearner::Heartbeat(wire::Heartbeat {});
/// It is well below the shortest time-out of a lease.
const HEARTBEAT_INTERVAL: Duration = Duration::from_millis(250);
/// There is room for the hello and for one answer.
const OUTBOUND_CAPACITY: usize = 2;

/// One stream. Nothing outlives it, since the next learner may run another experiment.
pub(super) struct Session {
    outbound: mpsc::Sender<ActorMessage>,
    inbound: Streaming<LearnerMessage>,
    arrivals: Arrivals,
    /// The learner's answer to the hello, which shows that the actor is admitted.
    first_message: FromLearner,
}

impl Session {
    pub(super) async fn join(
        endpoint: &Endpoint,
        connection: &Connection,
        arrivals: Arrivals,
    ) -> Result<Self, Disconnect> {
        let learner = &connection.learner;
        let channel = connect(endpoint, &arrivals).await;
        let channel = channel.map_err(|error| Disconnect::while_connecting(&error, learner))?;

        let (outbound, queue) = mpsc::channel(OUTBOUND_CAPACITY);
        send(&outbound, ToLearner::Hello(hello(connection))).await;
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
        Ok(Self { outbound, inbound, arrivals, first_message })
    }

    /// Answers leases until the learner says that all its work is finished.
    pub(super) async fn work(mut self, connection: &Connection) -> Result<(), Disconnect> {
        let mut worker = Worker::new(connection);
        // A learner of an earlier release sends no welcome, and rejects the messages of a pool.
        let is_in_pool = matches!(self.first_message, FromLearner::Welcome(_));
        match self.first_message {
            FromLearner::Welcome(_) => send(&self.outbound, HEARTBEAT).await,
            FromLearner::Curriculum(message) => worker.switch_run(message)?,
            FromLearner::Finished(_) => return Ok(()),
            _ => return Err(Disconnect::failed("the learner did not begin with its curriculum")),
        }
        let mut heartbeats = tokio::time::interval(HEARTBEAT_INTERVAL);
        heartbeats.set_missed_tick_behavior(MissedTickBehavior::Delay);
        loop {
            tokio::select! {
                Some(answer) = worker.next_answer() => match answer {
                    ToLearner::Failure(failure) if !is_in_pool => {
                        return Err(Disconnect::failed(failure.cause));
                    }
                    answer => send(&self.outbound, answer).await,
                },
                message = receive(&mut self.inbound) => {
                    self.arrivals.reset();
                    match message? {
                        FromLearner::Curriculum(message) => worker.switch_run(message)?,
                        FromLearner::Weights(weights) => worker.set_weights(&weights)?,
                        FromLearner::Lease(lease) => worker.start_rollouts(lease)?,
                        FromLearner::GradientLease(lease) => worker.start_gradients(lease)?,
                        FromLearner::ValidationLease(lease) => worker.start_validation(lease)?,
                        FromLearner::SolveLease(lease) => worker.start_solving(lease)?,
                        FromLearner::Welcome(_) | FromLearner::Heartbeat(_) => {}
                        FromLearner::Finished(_) => return Ok(()),
                    }
                }
                _ = heartbeats.tick(), if is_in_pool => {
                    if self.arrivals.take_progress() {
                        // With the queue full, the learner is about to hear from this actor anyway.
                        let _ = self.outbound.try_send(ActorMessage { body: Some(HEARTBEAT) });
                    }
                }
            }
        }
    }
}

fn hello(connection: &Connection) -> wire::Hello {
    wire::Hello {
        protocol_version: PROTOCOL_VERSION,
        threads: connection.pool.threads() as u32,
        gradients: true,
        shops: true,
        pool: true,
        solves: connection.solver.is_some(),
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
