//! One actor's stream. Whatever goes wrong on it ends that stream and nothing else.

use std::sync::{Arc, LazyLock};
use std::time::{Duration, Instant};

use axum::extract::Request;
use axum::response::Response;
use jssp_proto::wire::actor_message::Body;
use jssp_proto::wire::learner_message::Body as ToActor;
use jssp_proto::wire::{self, Hello, Rollouts};
use jssp_proto::{Arrivals, PROTOCOL_VERSION, Peer, Token};
use tokio::sync::mpsc;
use tonic::Status;
use tonic::metadata::MetadataMap;

use super::answers::Claim;
use super::coordinator::Coordinator;
use super::framing::{Inbound, StreamEnd, malformed, outbound};
use super::leases::ActorId;
use super::sending::{close_stream, post};
use super::state::{Connection, OUTBOX_CAPACITY, Outbox};
use crate::rejection::Rejection;

const HELLO_TIMEOUT: Duration = Duration::from_secs(10);
/// The checksum in the hello of an actor that does not say how it rounds.
const UNKNOWN_ARITHMETIC: u32 = 0;
static OWN_ARITHMETIC: LazyLock<u32> = LazyLock::new(jssp_actor::arithmetic_checksum);

/// The gRPC service that actors call.
pub(super) struct LearnerService {
    pub(super) coordinator: Arc<Coordinator>,
    pub(super) token: Option<Token>,
}

impl LearnerService {
    /// The method `Act`.
    pub(super) fn act(&self, request: Request) -> Response {
        let (head, body) = request.into_parts();
        let peer = head.extensions.get::<Peer>().cloned().unwrap_or_default();
        let stream = ActorStream {
            coordinator: self.coordinator.clone(),
            address: peer.address.map(|address| address.to_string()).unwrap_or_default(),
            arrivals: peer.arrivals,
            inbound: Inbound::new(body, self.coordinator.scope.largest_answer()),
        };
        let metadata = MetadataMap::from_headers(head.headers);
        if !self.token.as_ref().is_none_or(|token| token.admits(&metadata)) {
            return stream.final_status(&Rejection::Unauthenticated.into()).into_http();
        }
        let (outbox, queue) = mpsc::channel(OUTBOX_CAPACITY);
        tokio::spawn(stream.serve(outbox));
        outbound(queue)
    }
}

struct ActorStream {
    coordinator: Arc<Coordinator>,
    /// Where the actor connects from, for the log.
    address: String,
    arrivals: Arrivals,
    inbound: Inbound,
}

impl ActorStream {
    async fn serve(mut self, outbox: Outbox) {
        let actor = match self.admit(&outbox).await {
            Ok(Some(actor)) => actor,
            Ok(None) => return,
            Err(end) => return close_stream(&outbox, self.final_status(&end)),
        };
        // The stream ends when the coordinator drops the other sender.
        drop(outbox);
        let end = loop {
            if let Err(end) = self.accept_answer(actor).await {
                break end;
            }
        };
        // An actor that was sent away, or told of the end, may still have had an answer on its way.
        if !self.coordinator.lock().connections.contains_key(&actor) {
            return;
        }
        self.coordinator.leave(actor, self.final_status(&end));
        if let StreamEnd::Disconnected(cause) = end {
            tracing::warn!("actor {actor} is gone ({cause}); its work goes to others");
        }
    }

    /// Returns `None` if the pool's work has ended already.
    async fn admit(&mut self, outbox: &Outbox) -> Result<Option<ActorId>, StreamEnd> {
        let hello = self.accept_hello().await?;
        // With no lease behind it, the welcome arrives at once even over a slow link.
        if hello.pool {
            post(outbox, ToActor::Welcome(wire::Welcome {}));
            let Body::Heartbeat(_) = self.receive_greeting().await? else {
                return Err(malformed("a heartbeat must follow the welcome"));
            };
        }
        let Hello { threads, arithmetic, .. } = hello;
        let connection = Connection::new(hello, outbox.clone(), self.arrivals.clone());
        let Some(actor) = self.coordinator.join(connection)? else { return Ok(None) };
        tracing::info!("actor {actor} joined from {} with {threads} threads", self.address);
        if arithmetic != UNKNOWN_ARITHMETIC && arithmetic != *OWN_ARITHMETIC {
            tracing::warn!(
                "actor {actor} rounds otherwise than the learner, so this run will not repeat bit for bit"
            );
        }
        Ok(Some(actor))
    }

    async fn accept_hello(&mut self) -> Result<Hello, StreamEnd> {
        let Body::Hello(hello) = self.receive_greeting().await? else {
            return Err(malformed("the first must be a hello"));
        };
        if hello.protocol_version != PROTOCOL_VERSION {
            return Err(Rejection::Protocol(hello.protocol_version).into());
        }
        self.coordinator.check_actor(&self.coordinator.lock(), &hello)?;
        Ok(hello)
    }

    async fn receive_greeting(&mut self) -> Result<Body, StreamEnd> {
        match tokio::time::timeout(HELLO_TIMEOUT, self.receive()).await {
            Ok(received) => received,
            Err(_) => Err(StreamEnd::Disconnected("it never said hello".to_owned())),
        }
    }

    /// Most checks take microseconds, less than handing them to another thread would.
    async fn accept_answer(&mut self, actor: ActorId) -> Result<(), StreamEnd> {
        let body = self.receive().await?;
        let coordinator = &self.coordinator;
        coordinator.metrics.received_bytes.inc_by(body.encoded_len() as u64);
        match body {
            Body::Hello(_) => return Err(malformed("only the first may be a hello")),
            Body::Heartbeat(_) => coordinator.lock().leases.record_transfer(actor, Instant::now()),
            Body::Failure(report) => coordinator.accept_failure(actor, report)?,
            Body::Schedules(answer) => coordinator.accept_schedules(actor, answer)?,
            Body::Gaps(answer) => {
                if let Some(claim) = coordinator.claim(actor, answer.lease_id)? {
                    coordinator.accept_gaps(claim, answer)?;
                }
            }
            Body::Gradients(answer) => {
                if let Some(claim) = coordinator.claim(actor, answer.lease_id)? {
                    coordinator.accept_gradients(claim, answer)?;
                }
            }
            Body::Rollouts(answer) => {
                if let Some(claim) = coordinator.claim(actor, answer.lease_id)? {
                    accept_rollouts(coordinator.clone(), claim, answer).await?;
                }
            }
        }
        Ok(())
    }

    async fn receive(&mut self) -> Result<Body, StreamEnd> {
        let message = self.inbound.message().await?;
        self.arrivals.reset();
        message.body.ok_or(malformed("it is empty"))
    }

    /// The status that ends the stream. A rejection is also counted and logged.
    fn final_status(&self, end: &StreamEnd) -> Status {
        match end {
            StreamEnd::Rejected(rejection) => {
                self.coordinator.reject(&format!("the actor at {}", self.address), rejection)
            }
            StreamEnd::Disconnected(_) => Status::unavailable("the stream has ended"),
        }
    }
}

/// A replay takes long, so it is done where it holds up no other stream.
async fn accept_rollouts(
    coordinator: Arc<Coordinator>,
    claim: Claim,
    answer: Rollouts,
) -> Result<(), StreamEnd> {
    if !claim.workload.needs_replay(&answer.trajectories) {
        return Ok(coordinator.accept_rollouts(claim, answer)?);
    }
    let replaying = tokio::task::spawn_blocking(move || {
        coordinator.threads.install(|| coordinator.accept_rollouts(claim, answer))
    });
    match replaying.await {
        Ok(accepted) => Ok(accepted?),
        Err(cause) => Err(StreamEnd::Disconnected(cause.to_string())),
    }
}
