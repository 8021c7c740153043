//! One session after another, until the run is finished or the learner stays away too long.

use std::hash::{BuildHasher, RandomState};
use std::pin::pin;
use std::time::{Duration, Instant};

use jssp_proto::Arrivals;
use tonic::transport::Endpoint;

use super::connection::Connection;
use super::disconnect::Disconnect;
use super::session::Session;
use crate::error::ActorError;

const FIRST_PAUSE: Duration = Duration::from_millis(50);
/// It is shorter than a finished learner lingers, so that a waiting actor still hears of the end.
const LONGEST_PAUSE: Duration = Duration::from_secs(2);
const SHORTEST_JOIN_TIMEOUT: Duration = Duration::from_secs(2);
const LONGEST_JOIN_TIMEOUT: Duration = Duration::from_secs(10);

/// Works for the learner until it says that the run is finished.
pub fn run(connection: &Connection) -> Result<(), ActorError> {
    let runtime = tokio::runtime::Builder::new_current_thread()
        .enable_all()
        .build()
        .map_err(|cause| ActorError::Failed(cause.to_string()))?;
    let outcome = runtime.block_on(keep_working(connection));
    // Do not wait for work that nobody needs any more.
    runtime.shutdown_background();
    outcome
}

async fn keep_working(connection: &Connection) -> Result<(), ActorError> {
    let endpoint = connection.endpoint().map_err(ActorError::Settings)?;
    let mut backoff = Backoff::new();
    loop {
        let time_left = connection.patience.saturating_sub(backoff.since.elapsed());
        let outcome = match join_in_time(&endpoint, connection, time_left).await {
            Ok(session) => {
                tracing::info!("working for the learner at {}", connection.learner);
                let outcome = session.work(connection).await;
                backoff = Backoff::new();
                outcome
            }
            Err(disconnect) => Err(disconnect),
        };
        match outcome {
            Ok(()) => return Ok(()),
            Err(Disconnect::Fatal(error)) => return Err(error),
            Err(Disconnect::Transient(cause)) => backoff.wait(connection, cause).await?,
        }
    }
}

/// The time-out counts silence. A learner of an earlier release sends its first weights together
/// with its answer to the hello, and those may take long to arrive.
async fn join_in_time(
    endpoint: &Endpoint,
    connection: &Connection,
    time_left: Duration,
) -> Result<Session, Disconnect> {
    let timeout = time_left.clamp(SHORTEST_JOIN_TIMEOUT, LONGEST_JOIN_TIMEOUT);
    let arrivals = Arrivals::default();
    let mut joining = pin!(Session::join(endpoint, connection, arrivals.clone()));
    loop {
        match tokio::time::timeout(timeout, &mut joining).await {
            Ok(joined) => return joined,
            Err(_) if arrivals.take_progress() => {}
            Err(_) => return Err(Disconnect::Transient("timed out".to_owned())),
        }
    }
}

/// The attempts to reach a learner since the actor last had one.
struct Backoff {
    since: Instant,
    next_pause: Duration,
    /// What broke first explains more than the refusals and time-outs that follow from it.
    first_cause: Option<String>,
}

impl Backoff {
    fn new() -> Self {
        Self { since: Instant::now(), next_pause: FIRST_PAUSE, first_cause: None }
    }

    /// Sleeps after a failed attempt, or gives up if the connection's patience is spent.
    async fn wait(&mut self, connection: &Connection, cause: String) -> Result<(), ActorError> {
        let learner = &connection.learner;
        let patience = connection.patience;
        if self.since.elapsed() >= patience {
            let cause = match &self.first_cause {
                Some(first) if *first != cause => format!("{first}; then {cause}"),
                _ => cause,
            };
            return Err(ActorError::Unreachable { learner: learner.clone(), patience, cause });
        }
        if self.first_cause.is_none() {
            tracing::info!("no learner at {learner} ({cause}); trying for up to {patience:?}");
            self.first_cause = Some(cause);
        }
        tokio::time::sleep(self.next_pause.mul_f64(jitter())).await;
        self.next_pause = LONGEST_PAUSE.min(2 * self.next_pause);
        Ok(())
    }
}

/// A random factor from 0.5 to 1, which keeps a fleet of actors from returning all at once.
fn jitter() -> f64 {
    let random_bits = RandomState::new().hash_one(0);
    0.5 + (random_bits % 512) as f64 / 1024.0
}
