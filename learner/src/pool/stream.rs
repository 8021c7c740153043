//! One actor's stream. Whatever goes wrong on it ends that stream and nothing else.

use std::sync::{Arc, LazyLock};
use std::time::Duration;

use jssp_proto::wire::actor_message::Body;
use jssp_proto::wire::{ActorMessage, Hello, LearnerMessage, learner_server};
use jssp_proto::{PROTOCOL_VERSION, Token};
use tokio::sync::mpsc;
use tokio_stream::wrappers::ReceiverStream;
use tonic::{Code, Request, Response, Status, Streaming};

use super::coordinator::{Coordinator, OUTBOX_CAPACITY, Outbox, close_stream};
use super::leases::ActorId;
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

#[tonic::async_trait]
impl learner_server::Learner for LearnerService {
    type ActStream = ReceiverStream<Result<LearnerMessage, Status>>;

    async fn act(
        &self,
        request: Request<Streaming<ActorMessage>>,
    ) -> Result<Response<Self::ActStream>, Status> {
        let is_admitted = self.token.as_ref().is_none_or(|token| token.admits(request.metadata()));
        let stream = ActorStream {
            coordinator: self.coordinator.clone(),
            address: request.remote_addr().map(|address| address.to_string()).unwrap_or_default(),
            inbound: request.into_inner(),
        };
        if !is_admitted {
            return Err(stream.final_status(&Rejection::Unauthenticated.into()));
        }
        let (outbox, queue) = mpsc::channel(OUTBOX_CAPACITY);
        tokio::spawn(stream.serve(outbox));
        Ok(Response::new(ReceiverStream::new(queue)))
    }
}

/// Why a stream ends before the run does.
enum StreamEnd {
    Rejected(Rejection),
    Disconnected(String),
}

impl From<Rejection> for StreamEnd {
    fn from(rejection: Rejection) -> Self {
        Self::Rejected(rejection)
    }
}

fn malformed(cause: &'static str) -> StreamEnd {
    Rejection::Malformed(cause).into()
}

struct ActorStream {
    coordinator: Arc<Coordinator>,
    /// Where the actor connects from, for the log.
    address: String,
    inbound: Streaming<ActorMessage>,
}

impl ActorStream {
    async fn serve(mut self, outbox: Outbox) {
        let hello = match self.accept_hello().await {
            Ok(hello) => hello,
            Err(end) => return close_stream(&outbox, self.final_status(&end)),
        };
        let Some(actor) = self.coordinator.join(&hello, outbox) else { return };
        tracing::info!("actor {actor} joined from {} with {} threads", self.address, hello.threads);
        if hello.arithmetic != UNKNOWN_ARITHMETIC && hello.arithmetic != *OWN_ARITHMETIC {
            tracing::warn!(
                "actor {actor} rounds otherwise than the learner, so this run will not repeat bit for bit"
            );
        }
        let end = loop {
            if let Err(end) = self.accept_answer(actor).await {
                break end;
            }
        };
        let was_connected = self.coordinator.leave(actor, self.final_status(&end));
        if was_connected && let StreamEnd::Disconnected(cause) = end {
            tracing::warn!("actor {actor} is gone ({cause}); its work goes to others");
        }
    }

    async fn accept_hello(&mut self) -> Result<Hello, StreamEnd> {
        let Ok(first) = tokio::time::timeout(HELLO_TIMEOUT, self.receive()).await else {
            return Err(StreamEnd::Disconnected("it never said hello".to_owned()));
        };
        let Body::Hello(hello) = first? else {
            return Err(malformed("the first must be a hello"));
        };
        if hello.protocol_version != PROTOCOL_VERSION {
            return Err(Rejection::Protocol(hello.protocol_version).into());
        }
        self.coordinator.workload.check_actor(&hello)?;
        Ok(hello)
    }

    async fn accept_answer(&mut self, actor: ActorId) -> Result<(), StreamEnd> {
        let body = self.receive().await?;
        self.coordinator.metrics.received_bytes.inc_by(body.encoded_len() as u64);
        match body {
            Body::Hello(_) => Err(malformed("only the first may be a hello")),
            // Checking gradients takes microseconds, less than handing them to another thread would.
            Body::Gradients(gradients) => {
                Ok(self.coordinator.accept_gradients(actor, gradients)?)
            }
            Body::Rollouts(rollouts) => {
                let coordinator = self.coordinator.clone();
                let checking = tokio::task::spawn_blocking(move || {
                    coordinator.threads.install(|| coordinator.accept_rollouts(actor, rollouts))
                });
                match checking.await {
                    Ok(accepted) => Ok(accepted?),
                    Err(cause) => Err(StreamEnd::Disconnected(cause.to_string())),
                }
            }
        }
    }

    async fn receive(&mut self) -> Result<Body, StreamEnd> {
        match self.inbound.message().await {
            Ok(Some(message)) => message.body.ok_or(malformed("it is empty")),
            Ok(None) => Err(StreamEnd::Disconnected("it closed its stream".to_owned())),
            Err(status) if status.code() == Code::OutOfRange => Err(Rejection::Oversized.into()),
            Err(status) if status.message().contains("Protobuf") => {
                Err(malformed("it does not decode"))
            }
            Err(status) => Err(StreamEnd::Disconnected(status.message().to_owned())),
        }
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
