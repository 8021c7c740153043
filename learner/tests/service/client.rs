//! Clients that a test steers message by message.

use jssp_actor::messages::decode_curriculum;
use jssp_actor::{Curriculum, differentiate, roll_out};
use jssp_policy::Model;
use jssp_proto::wire::actor_message::Body;
use jssp_proto::wire::learner_message::Body as FromLearner;
use jssp_proto::wire::{
    ActorMessage, Gradients, Heartbeat, Hello, LearnerMessage, Rollouts, ValidationLease,
};
use jssp_proto::{PROTOCOL_VERSION, Token};
use tokio::sync::mpsc;
use tokio_stream::wrappers::ReceiverStream;
use tonic::transport::Endpoint;
use tonic::{Request, Status, Streaming};

use crate::run::{Run, SECRET};

/// The hello of an actor that only plays classic shops.
pub fn hello() -> Hello {
    Hello { protocol_version: PROTOCOL_VERSION, threads: 1, ..Hello::default() }
}

/// A client whose stream carries messages of type `M`.
pub struct Client<M = ActorMessage> {
    pub outbound: mpsc::Sender<M>,
    pub inbound: Streaming<LearnerMessage>,
}

impl<M: prost::Message + 'static> Client<M> {
    pub async fn connect(url: &str, secret: Option<&str>) -> Result<Self, Status> {
        let channel = Endpoint::from_shared(url.to_owned()).unwrap().connect().await.unwrap();
        let (outbound, queue) = mpsc::channel(4);
        let mut request = Request::new(ReceiverStream::new(queue));
        if let Some(secret) = secret {
            Token::new(secret).unwrap().present(request.metadata_mut());
        }
        let mut client = tonic::client::Grpc::new(channel);
        client.ready().await.unwrap();
        let path = "/jssp.v1.Learner/Act".parse().unwrap();
        let codec = tonic_prost::ProstCodec::<M, LearnerMessage>::default();
        Ok(Self { outbound, inbound: client.streaming(request, path, codec).await?.into_inner() })
    }

    /// The status that ends the stream.
    pub async fn final_status(mut self) -> Status {
        loop {
            match self.inbound.message().await {
                Ok(message) => assert!(message.is_some(), "the stream ended without a status"),
                Err(status) => return status,
            }
        }
    }
}

impl Client {
    pub async fn send(&self, body: impl Into<Option<Body>>) {
        self.outbound.send(ActorMessage { body: body.into() }).await.unwrap();
    }

    /// Joins as an actor that offers all that a sweep needs.
    pub async fn join_pool(url: &str) -> Self {
        let mut client = Self::connect(url, Some(SECRET)).await.unwrap();
        let offers = Hello { gradients: true, shops: true, pool: true, solves: true, ..hello() };
        client.send(Body::Hello(offers)).await;
        assert!(matches!(client.receive().await, FromLearner::Welcome(_)));
        client.send(Body::Heartbeat(Heartbeat {})).await;
        client
    }

    pub async fn receive(&mut self) -> FromLearner {
        self.inbound.message().await.unwrap().unwrap().body.unwrap()
    }

    /// Joins until its first lease is on validation instances. It may be on episodes at first,
    /// since a run asks for those just before its first validation.
    pub async fn join_for_validation(url: &str) -> (Self, ValidationLease) {
        let mut client = Self::join_pool(url).await;
        loop {
            match client.receive().await {
                FromLearner::ValidationLease(lease) => return (client, lease),
                FromLearner::Lease(_) => {
                    client.send(None).await;
                    client.final_status().await;
                    client = Self::join_pool(url).await;
                }
                _ => {}
            }
        }
    }
}

/// An actor that computes sound answers, and leaves it to the test to send them.
pub struct ManualActor {
    pub client: Client,
    curriculum: Option<Curriculum>,
    rollout_model: Option<Model>,
    gradient_model: Option<Model>,
}

impl ManualActor {
    pub async fn join(run: &Run, hello: Hello) -> Self {
        let client = Client::connect(&run.url, Some(SECRET)).await.unwrap();
        client.send(Body::Hello(hello)).await;
        Self { client, curriculum: None, rollout_model: None, gradient_model: None }
    }

    /// The answer to the next lease, or the status that ends the stream.
    pub async fn answer(&mut self) -> Result<Body, Status> {
        loop {
            match self.client.inbound.message().await?.unwrap().body.unwrap() {
                FromLearner::Curriculum(message) => {
                    self.curriculum = decode_curriculum(message).ok()
                }
                FromLearner::Weights(weights) => {
                    self.rollout_model = Model::from_bytes(&weights.model).ok()
                }
                FromLearner::Lease(lease) => {
                    let model = self.rollout_model.as_ref().unwrap();
                    let curriculum = self.curriculum.as_ref().unwrap();
                    return Ok(Body::Rollouts(Rollouts {
                        lease_id: lease.id,
                        weights_version: lease.weights_version,
                        trajectories: roll_out(model, curriculum, &lease).unwrap(),
                    }));
                }
                FromLearner::GradientLease(lease) => {
                    if !lease.model.is_empty() {
                        self.gradient_model = Model::from_bytes(&lease.model).ok();
                    }
                    let network = self.gradient_model.as_ref().unwrap().network();
                    let curriculum = self.curriculum.as_ref().unwrap();
                    return Ok(Body::Gradients(
                        differentiate(network, curriculum, &lease).unwrap(),
                    ));
                }
                FromLearner::Finished(_) => panic!("the run has finished too soon"),
                other => panic!("an actor of one run was sent {other:?}"),
            }
        }
    }

    /// The answer to the next lease, which must be on episodes.
    pub async fn rollouts(&mut self) -> Rollouts {
        match self.answer().await.unwrap() {
            Body::Rollouts(rollouts) => rollouts,
            _ => panic!("it was asked for a gradient"),
        }
    }

    /// Plays until it is asked for a gradient, and returns that answer.
    pub async fn gradients(&mut self) -> Gradients {
        loop {
            match self.answer().await.unwrap() {
                Body::Gradients(gradients) => return gradients,
                rollouts => self.client.send(rollouts).await,
            }
        }
    }
}
