//! The actor's side of the stream.

use std::error::Error;
use std::hash::{BuildHasher, RandomState};
use std::io;
use std::sync::Arc;
use std::time::{Duration, Instant};

use jssp_policy::Model;
use jssp_proto::wire::learner_client::LearnerClient;
use jssp_proto::wire::{self, ActorMessage, actor_message, learner_message};
use jssp_proto::{Curriculum, KEEPALIVE, MAX_LEARNER_MESSAGE, PROTOCOL_VERSION, Token, WINDOW};
use tokio::sync::mpsc;
use tokio_stream::wrappers::ReceiverStream;
use tonic::transport::{Certificate, ClientTlsConfig, Endpoint};
use tonic::{Code, Request, Status, Streaming};

use crate::{ActorError, BadSettings, Pool, arithmetic, differentiate, roll_out};

const FIRST_PAUSE: Duration = Duration::from_millis(50);
/// Shorter than a finished learner lingers, so that a waiting actor still hears of the end.
const LONGEST_PAUSE: Duration = Duration::from_secs(2);
const CONNECT_TIMEOUT: Duration = Duration::from_secs(10);

/// How to reach a learner.
#[derive(Clone, Debug)]
pub struct Connection {
    /// `http://HOST:PORT`, or `https://` for TLS.
    pub learner: String,
    pub token: Option<Token>,
    /// The PEM certificate that signed the learner's; needed for `https://`.
    pub authority: Option<Vec<u8>>,
    /// How long to keep trying while there is no learner.
    pub patience: Duration,
    /// Where its work is done.
    pub pool: Pool,
}

/// Why a stream ended before the run did.
enum Break {
    Lost(String),
    Fatal(ActorError),
}

/// Works for the learner until it says that the run is finished.
pub fn run(connection: &Connection) -> Result<(), ActorError> {
    let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build();
    let runtime = runtime.map_err(|cause| ActorError::Failed(cause.to_string()))?;
    let outcome = runtime.block_on(keep_working(connection));
    // Do not wait for work that nobody needs any more.
    runtime.shutdown_background();
    outcome
}

async fn keep_working(connection: &Connection) -> Result<(), ActorError> {
    let Connection { learner, patience, .. } = connection;
    let endpoint = endpoint(connection).map_err(ActorError::Settings)?;
    let (mut alone_since, mut pause, mut first_cause) = (Instant::now(), FIRST_PAUSE, None);
    loop {
        let wait =
            patience.saturating_sub(alone_since.elapsed()).clamp(LONGEST_PAUSE, CONNECT_TIMEOUT);
        let joined = tokio::time::timeout(wait, Session::join(&endpoint, connection)).await;
        let outcome = match joined.unwrap_or_else(|_| Err(Break::Lost("timed out".to_owned()))) {
            Ok(session) => {
                tracing::info!("working for the learner at {learner}");
                let outcome = session.work(&connection.pool).await;
                (alone_since, pause, first_cause) = (Instant::now(), FIRST_PAUSE, None);
                outcome
            }
            Err(cause) => Err(cause),
        };
        let cause = match outcome {
            Ok(()) => return Ok(()),
            Err(Break::Fatal(error)) => return Err(error),
            Err(Break::Lost(cause)) => cause,
        };
        // What broke first explains more than the refusals and time-outs that follow from it.
        let first = first_cause.get_or_insert_with(|| cause.clone());
        if alone_since.elapsed() >= *patience {
            let cause = if *first == cause { cause } else { format!("{first}; then {cause}") };
            return Err(ActorError::Unreachable {
                learner: learner.clone(),
                patience: *patience,
                cause,
            });
        }
        if pause == FIRST_PAUSE {
            tracing::info!("no learner at {learner} ({cause}); trying for up to {patience:?}");
        }
        // Jitter keeps a fleet of actors from returning all at once.
        let jitter = 0.5 + (RandomState::new().hash_one(0) % 512) as f64 / 1024.0;
        tokio::time::sleep(pause.mul_f64(jitter)).await;
        pause = LONGEST_PAUSE.min(2 * pause);
    }
}

fn endpoint(Connection { learner, authority, .. }: &Connection) -> Result<Endpoint, BadSettings> {
    let invalid = || BadSettings::NotAnAddress { learner: learner.clone() };
    let endpoint = Endpoint::from_shared(learner.clone()).map_err(|_| invalid())?;
    let endpoint = endpoint
        .http2_keep_alive_interval(KEEPALIVE)
        .keep_alive_timeout(2 * KEEPALIVE)
        .keep_alive_while_idle(true)
        .initial_stream_window_size(WINDOW)
        .initial_connection_window_size(WINDOW)
        .max_frame_size(WINDOW);
    match (endpoint.uri().scheme_str(), authority) {
        (Some("http"), None) => Ok(endpoint),
        (Some("http"), Some(_)) => {
            Err(BadSettings::AuthorityWithoutTls { learner: learner.clone() })
        }
        (Some("https"), None) => Err(BadSettings::TlsWithoutAuthority { learner: learner.clone() }),
        (Some("https"), Some(pem)) if !pem.windows(17).any(|w| w == b"BEGIN CERTIFICATE") => {
            Err(BadSettings::UnusableAuthority {
                cause: "the file holds no PEM certificate".to_owned(),
            })
        }
        (Some("https"), Some(pem)) => endpoint
            .tls_config(ClientTlsConfig::new().ca_certificate(Certificate::from_pem(pem)))
            .map_err(|cause| BadSettings::UnusableAuthority { cause: root_cause(&cause) }),
        _ => Err(invalid()),
    }
}

fn root_cause(error: &(dyn Error + 'static)) -> String {
    error.source().map_or_else(|| error.to_string(), root_cause)
}

/// Why a connection could not be made. A failed TLS handshake would only fail again.
fn not_connected(error: &tonic::transport::Error, learner: &str) -> Break {
    let cause = root_cause(error);
    let mut chain = std::iter::successors(error.source(), |&error| error.source());
    if !chain.any(|e| e.downcast_ref().map(io::Error::kind) == Some(io::ErrorKind::InvalidData)) {
        return Break::Lost(cause);
    }
    let learner = learner.to_owned();
    let problem = if cause.contains("certificate") {
        BadSettings::UntrustedLearner { learner, cause }
    } else {
        BadSettings::LearnerWithoutTls { learner, cause }
    };
    Break::Fatal(ActorError::Settings(problem))
}

/// Why a connection that was made carried no stream.
fn not_admitted(status: Status, connection: &Connection) -> Break {
    let Connection { learner, authority, .. } = connection;
    if status.code() == Code::Unimplemented {
        let cause = BadSettings::NotALearner { learner: learner.clone() };
        return Break::Fatal(ActorError::Settings(cause));
    }
    // A TLS server just hangs up on plain text, as does a learner that is being killed.
    let hung_up = status.source().is_some() && authority.is_none();
    match status.into() {
        Break::Lost(cause) if hung_up => {
            Break::Lost(format!("{cause} (if it serves TLS, use https://)"))
        }
        other => other,
    }
}

fn failed(cause: impl ToString) -> Break {
    Break::Fatal(ActorError::Failed(cause.to_string()))
}

impl From<Status> for Break {
    fn from(status: Status) -> Self {
        let refusal = BadSettings::Refused { reason: status.message().to_owned() };
        match status.code() {
            Code::Unauthenticated | Code::FailedPrecondition => {
                Self::Fatal(ActorError::Settings(refusal))
            }
            Code::InvalidArgument | Code::OutOfRange => failed(ActorError::Settings(refusal)),
            _ => {
                Self::Lost(status.source().map_or_else(|| status.message().to_owned(), root_cause))
            }
        }
    }
}

/// One stream. Nothing outlives it, since the next learner may run another experiment.
struct Session {
    outbound: mpsc::Sender<ActorMessage>,
    inbound: Streaming<wire::LearnerMessage>,
    first: Option<learner_message::Body>,
}

impl Session {
    async fn join(endpoint: &Endpoint, connection: &Connection) -> Result<Self, Break> {
        let channel = endpoint.connect().await;
        let channel = channel.map_err(|error| not_connected(&error, &connection.learner))?;
        let (outbound, queue) = mpsc::channel(2);
        let threads = connection.pool.threads() as u32;
        let hello = wire::Hello {
            protocol_version: PROTOCOL_VERSION,
            threads,
            gradients: true,
            shops: true,
            arithmetic: arithmetic(),
        };
        send(&outbound, actor_message::Body::Hello(hello)).await;
        let mut request = Request::new(ReceiverStream::new(queue));
        if let Some(token) = &connection.token {
            token.present(request.metadata_mut());
        }
        let mut client = LearnerClient::new(channel).max_decoding_message_size(MAX_LEARNER_MESSAGE);
        let stream =
            client.act(request).await.map_err(|status| not_admitted(status, connection))?;
        let mut session = Self { outbound, inbound: stream.into_inner(), first: None };
        session.first = Some(session.receive().await?);
        Ok(session)
    }

    /// Skips kinds of message that only a later release knows.
    async fn receive(&mut self) -> Result<learner_message::Body, Break> {
        loop {
            match self.inbound.message().await? {
                Some(wire::LearnerMessage { body: Some(body) }) => return Ok(body),
                Some(_) => {}
                None => return Err(Break::Lost("the learner closed the stream".to_owned())),
            }
        }
    }

    async fn work(mut self, pool: &Pool) -> Result<(), Break> {
        use learner_message::Body;
        let curriculum = match self.first.take() {
            Some(Body::Curriculum(message)) => {
                Arc::new(Curriculum::try_from(message).map_err(failed)?)
            }
            Some(Body::Finished(_)) => return Ok(()),
            _ => return Err(failed("the learner did not begin with its curriculum")),
        };
        let read = |model: &[u8]| {
            Model::from_bytes(model)
                .map_err(|cause| failed(format!("the learner's weights: {cause}")))
        };
        // Episodes may be played by older weights than gradients are taken at, so both are kept.
        let (mut playing, mut learning) = (None, None);
        let held = |weights: &Option<(u64, Model)>, version| match weights {
            Some((held, model)) if *held == version => Ok(model.clone()),
            _ => Err(failed("a lease lacks its weights")),
        };
        // Leases are computed aside, so that the end of the run or of the learner is heard at once.
        let mut work = tokio::task::JoinSet::<Result<actor_message::Body, String>>::new();
        loop {
            tokio::select! {
                Some(done) = work.join_next() => {
                    send(&self.outbound, done.map_err(failed)?.map_err(failed)?).await;
                }
                message = self.receive() => match message? {
                    Body::Finished(_) => return Ok(()),
                    Body::Curriculum(_) => return Err(failed("the learner changed its curriculum")),
                    Body::Weights(wire::Weights { version, model }) => {
                        playing = Some((version, read(&model)?));
                    }
                    Body::Lease(lease) => {
                        let model = held(&playing, lease.weights_version)?;
                        let (curriculum, pool) = (curriculum.clone(), pool.clone());
                        work.spawn_blocking(move || {
                            pool.install(|| rollouts(&model, &curriculum, &lease))
                        });
                    }
                    Body::GradientLease(lease) => {
                        if !lease.model.is_empty() {
                            learning = Some((lease.weights_version, read(&lease.model)?));
                        }
                        let model = held(&learning, lease.weights_version)?;
                        let (curriculum, pool) = (curriculum.clone(), pool.clone());
                        work.spawn_blocking(move || {
                            let gradients = || differentiate(model.network(), &curriculum, &lease);
                            Ok(actor_message::Body::Gradients(pool.install(gradients)?))
                        });
                    }
                },
            }
        }
    }
}

fn rollouts(
    model: &Model,
    curriculum: &Curriculum,
    lease: &wire::Lease,
) -> Result<actor_message::Body, String> {
    let trajectories = roll_out(model, curriculum, lease).map_err(|cause| cause.to_string())?;
    let (lease_id, weights_version) = (lease.id, lease.weights_version);
    Ok(actor_message::Body::Rollouts(wire::Rollouts { lease_id, weights_version, trajectories }))
}

/// A stream that has broken says why on its inbound side, so a failure here needs no report.
async fn send(outbound: &mpsc::Sender<ActorMessage>, body: actor_message::Body) {
    let _ = outbound.send(ActorMessage { body: Some(body) }).await;
}
