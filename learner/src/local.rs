//! Training in one process: a learner and an actor, over the same gRPC service as a cluster's.

use std::net::{Ipv4Addr, TcpListener};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, mpsc};
use std::time::Duration;

use jssp_actor::{ActorError, Connection, ThreadPool};
use jssp_proto::Token;

use crate::error::Error;
use crate::pool::Service;
use crate::run::Record;
use crate::training::{Learner, Outcome};

/// How long the actor waits for the learner of its own process.
const PATIENCE: Duration = Duration::from_secs(30);

impl Learner {
    /// Like [`Self::train`], with one actor on this process's threads. Their service is on
    /// loopback, behind a token that never leaves the process.
    pub fn train_locally(
        self,
        monitor: Option<TcpListener>,
        cancelled: &Arc<AtomicBool>,
        report: &mut dyn FnMut(&Record),
    ) -> Result<Outcome, Error> {
        let failed = |cause| Error::Service(format!("cannot listen on loopback: {cause}"));
        let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, 0)).map_err(failed)?;
        let token = Some(Token::random().map_err(failed)?);
        let connection = Connection {
            learner: format!("http://{}", listener.local_addr().map_err(failed)?),
            token: token.clone(),
            authority: None,
            patience: PATIENCE,
            pool: ThreadPool::beside_current()
                .map_err(|cause| Error::Service(cause.to_string()))?,
            solver: None,
        };
        let actor = LocalActor::spawn(connection, cancelled.clone());
        let service = Service { listener, token, tls: None, monitor, linger: Duration::ZERO };
        let outcome = self.train(service, cancelled, report);

        let Ok(failure) = actor.failure.try_recv() else { return outcome };
        // It was the actor that set the caller's flag, so the flag is cleared again.
        cancelled.store(false, Ordering::Relaxed);
        match outcome {
            Err(Error::Interrupted { .. }) => Err(Error::Actor(failure)),
            outcome => outcome,
        }
    }
}

/// An actor on a thread of its own, which cancels the run if it fails.
struct LocalActor {
    failure: mpsc::Receiver<ActorError>,
    /// The thread may outlive the run, and must not cancel a later one that has the same flag.
    /// So it first looks whether this is still there.
    _run_is_on: Arc<()>,
}

impl LocalActor {
    fn spawn(connection: Connection, cancelled: Arc<AtomicBool>) -> Self {
        let run_is_on = Arc::new(());
        let watcher = Arc::downgrade(&run_is_on);
        let (sender, failure) = mpsc::channel();
        std::thread::spawn(move || {
            if let Err(error) = jssp_actor::run(&connection)
                && watcher.upgrade().is_some()
            {
                let _ = sender.send(error);
                cancelled.store(true, Ordering::Relaxed);
            }
        });
        Self { failure, _run_is_on: run_is_on }
    }
}
