//! Training in one process: a learner and an actor, over the same gRPC service as a cluster's.

use std::net::{Ipv4Addr, TcpListener};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, mpsc};
use std::time::Duration;

use jssp_actor::Connection;
use jssp_proto::Token;

use crate::{Error, Learner, Outcome, Record, Service};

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
            patience: Duration::from_secs(30),
            pool: self.pool().clone(),
        };
        // An actor that fails cancels the run. It may outlive it, and must not cancel a later one.
        let running = Arc::new(cancelled.clone());
        let (while_running, (failure, failures)) = (Arc::downgrade(&running), mpsc::channel());
        std::thread::spawn(move || {
            if let (Err(error), Some(cancelled)) =
                (jssp_actor::run(&connection), while_running.upgrade())
            {
                let _ = failure.send(error);
                cancelled.store(true, Ordering::Relaxed);
            }
        });
        let service = Service { listener, token, tls: None, monitor, linger: Duration::ZERO };
        let outcome = self.train(service, cancelled, report);
        let Ok(failure) = failures.try_recv() else { return outcome };
        cancelled.store(false, Ordering::Relaxed);
        match outcome {
            Err(Error::Interrupted { .. }) => Err(Error::Actor(failure)),
            outcome => outcome,
        }
    }
}
