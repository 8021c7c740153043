//! The learner's servers: gRPC for actors, and a plain port for probes and Prometheus.
//!
//! | Module | Job |
//! | --- | --- |
//! | `leases` | Who computes what, as a plain state machine |
//! | `hub` | Where the training loop and the streams meet |
//! | `requests` | What the training loop asks of the hub, and how it waits |
//! | `answers` | What the hub makes of an actor's answer |
//! | `stream` | One actor's stream: its token, its hello and its answers |
//! | `metrics` | The Prometheus metrics |

mod answers;
mod hub;
mod leases;
mod metrics;
mod requests;
mod stream;

use std::net::TcpListener;
use std::sync::Arc;
use std::time::Duration;

use jssp_proto::wire::learner_server::{LearnerServer, SERVICE_NAME};
use jssp_proto::{KEEPALIVE, Token, WINDOW, wire};
use tokio::runtime::Runtime;
use tokio::sync::watch;
use tokio::task::JoinSet;
use tonic::service::Routes;
use tonic::transport::server::TcpIncoming;
use tonic::transport::{Identity, Server, ServerTlsConfig};

use crate::Error;
pub(crate) use hub::{Ending, Hub};
pub(crate) use leases::ActorId;
pub(crate) use requests::{Setback, Waiting};

/// How long open streams get to deliver their last message. A frozen actor never takes it.
const DRAIN: Duration = Duration::from_secs(1);
const TCP_KEEPALIVE: Duration = Duration::from_secs(60);
const OPEN_METRICS: &str = "application/openmetrics-text; version=1.0.0; charset=utf-8";

/// A server certificate and its key, ready for use.
#[derive(Clone)]
pub struct Tls(ServerTlsConfig);

impl Tls {
    /// Both are in PEM.
    pub fn new(certificate: &[u8], key: &[u8]) -> Result<Self, Error> {
        let config = ServerTlsConfig::new().identity(Identity::from_pem(certificate, key));
        match Server::builder().tls_config(config.clone()) {
            Ok(_) => Ok(Self(config)),
            Err(error) => {
                let cause = std::error::Error::source(&error).unwrap_or(&error);
                Err(Error::invalid(format!("the TLS certificate and key cannot be used: {cause}")))
            }
        }
    }
}

/// Where, and to whom, a learner is open.
pub struct Service {
    pub listener: TcpListener,
    /// With none, anybody who can connect is an actor.
    pub token: Option<Token>,
    pub tls: Option<Tls>,
    /// Serves gRPC health and `/metrics`, without TLS or a token.
    pub monitor: Option<TcpListener>,
    /// How long to stay after a finished run, for actors that are just reconnecting.
    pub linger: Duration,
}

/// Running servers.
pub(crate) struct Servers {
    runtime: Runtime,
    tasks: JoinSet<Result<(), tonic::transport::Error>>,
    shutdown: watch::Sender<()>,
    hub: Arc<Hub>,
    linger: Duration,
}

fn failure(cause: impl ToString) -> Error {
    Error::Service(cause.to_string())
}

impl Service {
    pub(crate) fn start(self, hub: Arc<Hub>) -> Result<Servers, Error> {
        // A blocking thread only waits for rayon to replay an answer: many actors need no more.
        let runtime = tokio::runtime::Builder::new_multi_thread()
            .worker_threads(rayon::current_num_threads().min(4))
            .max_blocking_threads(2 * rayon::current_num_threads())
            .enable_all()
            .build();
        let (runtime, shutdown) = (runtime.map_err(failure)?, watch::Sender::new(()));
        let mut servers =
            Servers { runtime, tasks: JoinSet::new(), shutdown, hub, linger: self.linger };

        let (reporter, health) = tonic_health::server::health_reporter();
        let serving = tonic_health::ServingStatus::Serving;
        servers.runtime.block_on(reporter.set_service_status(SERVICE_NAME, serving));
        let reflection = || {
            tonic_reflection::server::Builder::configure()
                .register_encoded_file_descriptor_set(wire::DESCRIPTORS)
                .register_encoded_file_descriptor_set(tonic_health::pb::FILE_DESCRIPTOR_SET)
        };
        let gate = stream::Gate { hub: servers.hub.clone(), token: self.token };
        let routes = Routes::new(health.clone())
            .add_service(
                LearnerServer::new(gate).max_decoding_message_size(servers.hub.largest_answer()),
            )
            .add_service(reflection().build_v1().map_err(failure)?)
            .add_service(reflection().build_v1alpha().map_err(failure)?);
        let mut server = Server::builder()
            .initial_stream_window_size(WINDOW)
            .initial_connection_window_size(WINDOW)
            .max_frame_size(WINDOW)
            .http2_keepalive_interval(Some(KEEPALIVE))
            .http2_keepalive_timeout(Some(2 * KEEPALIVE));
        if let Some(Tls(config)) = self.tls {
            server = server.tls_config(config).map_err(failure)?;
        }
        servers.serve(server, routes, self.listener).map_err(failure)?;

        if let Some(listener) = self.monitor {
            let hub = servers.hub.clone();
            let scrape = move || {
                hub.metrics.gradient_leases.set(hub.lock().leases.on_gradients() as i64);
                std::future::ready(([("content-type", OPEN_METRICS)], hub.metrics.render()))
            };
            let routes = Routes::new(health)
                .into_axum_router()
                .route("/metrics", axum::routing::get(scrape));
            servers
                .serve(Server::builder().accept_http1(true), routes.into(), listener)
                .map_err(failure)?;
        }
        Ok(servers)
    }
}

impl Servers {
    fn serve(
        &mut self,
        mut server: Server,
        routes: Routes,
        listener: TcpListener,
    ) -> std::io::Result<()> {
        let _context = self.runtime.enter();
        listener.set_nonblocking(true)?;
        let incoming = TcpIncoming::from(tokio::net::TcpListener::from_std(listener)?);
        let mut shutdown = self.shutdown.subscribe();
        let shutdown = async move { _ = shutdown.changed().await };
        // HTTP/2's pings do not cover a scraper, nor a peer that vanishes before its handshake.
        let incoming = incoming.with_nodelay(Some(true)).with_keepalive(Some(TCP_KEEPALIVE));
        self.tasks
            .spawn(server.add_routes(routes).serve_with_incoming_shutdown(incoming, shutdown));
        Ok(())
    }

    pub(crate) fn stop(self, ending: Ending) {
        self.hub.end(ending);
        if ending == Ending::Finished {
            std::thread::sleep(self.linger);
        }
        self.shutdown.send_replace(());
        self.runtime
            .block_on(async { _ = tokio::time::timeout(DRAIN, self.tasks.join_all()).await });
        self.runtime.shutdown_background();
    }
}
