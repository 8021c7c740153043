//! One actor's stream. Whatever goes wrong on it ends that stream and nothing else.

use std::sync::{Arc, LazyLock};
use std::time::Duration;

use jssp_proto::wire::actor_message::Body;
use jssp_proto::wire::{ActorMessage, Hello, LearnerMessage, learner_server};
use jssp_proto::{PROTOCOL_VERSION, Token};
use tokio::sync::mpsc;
use tokio_stream::wrappers::ReceiverStream;
use tonic::{Code, Request, Response, Status, Streaming};

use super::hub::{Hub, OUTBOX_CAPACITY, Outbox};
use super::leases::ActorId;
use crate::Rejection;

const HELLO_TIMEOUT: Duration = Duration::from_secs(10);
static ARITHMETIC: LazyLock<u32> = LazyLock::new(jssp_actor::arithmetic);

pub(super) struct Gate {
    pub(super) hub: Arc<Hub>,
    pub(super) token: Option<Token>,
}

/// Why a stream ends before the run.
enum Parting {
    Rejected(Rejection),
    Gone(String),
}

#[tonic::async_trait]
impl learner_server::Learner for Gate {
    type ActStream = ReceiverStream<Result<LearnerMessage, Status>>;

    async fn act(
        &self,
        request: Request<Streaming<ActorMessage>>,
    ) -> Result<Response<Self::ActStream>, Status> {
        let address = request.remote_addr().map_or_else(String::new, |address| address.to_string());
        if self.token.as_ref().is_some_and(|token| !token.admits(request.metadata())) {
            return Err(last_word(
                &self.hub,
                &address,
                &Parting::Rejected(Rejection::Unauthenticated),
            ));
        }
        let (outbox, queue) = mpsc::channel(OUTBOX_CAPACITY);
        tokio::spawn(serve(self.hub.clone(), address, request.into_inner(), outbox));
        Ok(Response::new(ReceiverStream::new(queue)))
    }
}

async fn serve(
    hub: Arc<Hub>,
    address: String,
    mut inbound: Streaming<ActorMessage>,
    outbox: Outbox,
) {
    let hello = match hello(&hub, &mut inbound).await {
        Ok(hello) => hello,
        Err(parting) => {
            let _ = outbox.try_send(Err(last_word(&hub, &address, &parting)));
            return;
        }
    };
    let Some(actor) = hub.join(hello, outbox) else { return };
    tracing::info!("actor {actor} joined from {address} with {} threads", hello.threads);
    if ![0, *ARITHMETIC].contains(&hello.arithmetic) {
        tracing::warn!(
            "actor {actor} rounds otherwise than the learner, so this run will not repeat bit for bit"
        );
    }
    let parting = loop {
        if let Err(parting) = take_answer(&hub, actor, &mut inbound).await {
            break parting;
        }
    };
    let running = hub.leave(actor, last_word(&hub, &address, &parting));
    if let (Parting::Gone(cause), true) = (parting, running) {
        tracing::warn!("actor {actor} is gone ({cause}); its work goes to others");
    }
}

fn last_word(hub: &Hub, address: &str, parting: &Parting) -> Status {
    match *parting {
        Parting::Rejected(rejection) => hub.reject(&format!("the actor at {address}"), rejection),
        Parting::Gone(_) => Status::unavailable("the stream has ended"),
    }
}

fn malformed(cause: &'static str) -> Parting {
    Parting::Rejected(Rejection::Malformed(cause))
}

async fn receive(inbound: &mut Streaming<ActorMessage>) -> Result<Body, Parting> {
    match inbound.message().await {
        Ok(Some(message)) => message.body.ok_or(malformed("it is empty")),
        Ok(None) => Err(Parting::Gone("it closed its stream".to_owned())),
        Err(status) if status.code() == Code::OutOfRange => {
            Err(Parting::Rejected(Rejection::Oversized))
        }
        Err(status) if status.message().contains("Protobuf") => {
            Err(malformed("it does not decode"))
        }
        Err(status) => Err(Parting::Gone(status.message().to_owned())),
    }
}

async fn hello(hub: &Hub, inbound: &mut Streaming<ActorMessage>) -> Result<Hello, Parting> {
    let first = tokio::time::timeout(HELLO_TIMEOUT, receive(inbound)).await;
    match first.map_err(|_| Parting::Gone("it never said hello".to_owned()))?? {
        Body::Hello(Hello { protocol_version, .. }) if protocol_version != PROTOCOL_VERSION => {
            Err(Parting::Rejected(Rejection::Protocol(protocol_version)))
        }
        Body::Hello(hello) if !hello.shops && hub.needs_shops() => {
            Err(Parting::Rejected(Rejection::Outdated))
        }
        Body::Hello(hello) => Ok(hello),
        _ => Err(malformed("the first must be a hello")),
    }
}

async fn take_answer(
    hub: &Arc<Hub>,
    actor: ActorId,
    inbound: &mut Streaming<ActorMessage>,
) -> Result<(), Parting> {
    let body = receive(inbound).await?;
    hub.metrics.received_bytes.inc_by(body.encoded_len() as u64);
    let accepted = match body {
        Body::Hello(_) => return Err(malformed("only the first may be a hello")),
        // Checking one takes microseconds, less than handing it to another thread would.
        Body::Gradients(gradients) => hub.accept_gradients(actor, gradients),
        Body::Rollouts(rollouts) => {
            let hub = hub.clone();
            let accepted = tokio::task::spawn_blocking(move || {
                hub.pool.install(|| hub.accept_rollouts(actor, rollouts))
            });
            accepted.await.map_err(|cause| Parting::Gone(cause.to_string()))?
        }
    };
    accepted.map_err(Parting::Rejected)
}
