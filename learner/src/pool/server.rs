//! The learner's servers: gRPC for actors, and a plain port for probes and Prometheus.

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
use tonic_health::ServingStatus;

use super::coordinator::{Coordinator, RunEnd};
use super::stream::LearnerService;
use crate::error::Error;

/// How long open streams get to deliver their last message. A frozen actor never takes it.
const DRAIN_TIMEOUT: Duration = Duration::from_secs(1);
/// HTTP/2's pings do not cover a scraper, nor a peer that vanishes before its handshake.
const TCP_KEEPALIVE: Duration = Duration::from_secs(60);
const MOST_NETWORK_THREADS: usize = 4;
const OPEN_METRICS: &str = "application/openmetrics-text; version=1.0.0; charset=utf-8";

/// A server certificate and its key, ready for use.
#[derive(Clone)]
pub struct Tls(ServerTlsConfig);

impl Tls {
    /// Both are in PEM.
    pub fn new(certificate: &[u8], key: &[u8]) -> Result<Self, Error> {
        let config = ServerTlsConfig::new().identity(Identity::from_pem(certificate, key));
        if let Err(error) = Server::builder().tls_config(config.clone()) {
            let cause = std::error::Error::source(&error).unwrap_or(&error);
            return Err(Error::invalid(format!(
                "the TLS certificate and key cannot be used: {cause}"
            )));
        }
        Ok(Self(config))
    }
}

/// Where, and to whom, a learner is open.
pub struct Service {
    pub listener: TcpListener,
    /// Without a token, anybody who can connect is an actor.
    pub token: Option<Token>,
    pub tls: Option<Tls>,
    /// Serves gRPC health and `/metrics`, without TLS or a token.
    pub monitor: Option<TcpListener>,
    /// How long to stay after a finished run, for actors that are just reconnecting.
    pub linger: Duration,
}

fn service_error(cause: impl ToString) -> Error {
    Error::Service(cause.to_string())
}

impl Service {
    pub(crate) fn start(self, coordinator: Arc<Coordinator>) -> Result<Servers, Error> {
        let mut servers = Servers {
            runtime: build_runtime().map_err(service_error)?,
            tasks: JoinSet::new(),
            shutdown: watch::Sender::new(()),
            coordinator: coordinator.clone(),
            linger: self.linger,
        };
        let (reporter, health) = tonic_health::server::health_reporter();
        servers.runtime.block_on(reporter.set_service_status(SERVICE_NAME, ServingStatus::Serving));

        let routes = with_actor_routes(Routes::new(health.clone()), &coordinator, self.token)?;
        servers.serve(actor_server(self.tls)?, routes, self.listener).map_err(service_error)?;
        if let Some(listener) = self.monitor {
            let server = Server::builder().accept_http1(true);
            let routes = with_metrics_route(Routes::new(health), coordinator);
            servers.serve(server, routes, listener).map_err(service_error)?;
        }
        Ok(servers)
    }
}

fn build_runtime() -> std::io::Result<Runtime> {
    let cores = rayon::current_num_threads();
    // A blocking thread only waits for rayon to replay an answer, so many actors need no more.
    tokio::runtime::Builder::new_multi_thread()
        .worker_threads(cores.min(MOST_NETWORK_THREADS))
        .max_blocking_threads(2 * cores)
        .enable_all()
        .build()
}

fn actor_server(tls: Option<Tls>) -> Result<Server, Error> {
    let server = Server::builder()
        .initial_stream_window_size(WINDOW)
        .initial_connection_window_size(WINDOW)
        .max_frame_size(WINDOW)
        .http2_keepalive_interval(Some(KEEPALIVE))
        .http2_keepalive_timeout(Some(2 * KEEPALIVE));
    match tls {
        Some(Tls(config)) => server.tls_config(config).map_err(service_error),
        None => Ok(server),
    }
}

/// Adds the learner's service, and both versions of gRPC reflection.
fn with_actor_routes(
    routes: Routes,
    coordinator: &Arc<Coordinator>,
    token: Option<Token>,
) -> Result<Routes, Error> {
    let learner = LearnerServer::new(LearnerService { coordinator: coordinator.clone(), token })
        .max_decoding_message_size(coordinator.workload.largest_answer());
    let reflection = || {
        tonic_reflection::server::Builder::configure()
            .register_encoded_file_descriptor_set(wire::DESCRIPTORS)
            .register_encoded_file_descriptor_set(tonic_health::pb::FILE_DESCRIPTOR_SET)
    };
    Ok(routes
        .add_service(learner)
        .add_service(reflection().build_v1().map_err(service_error)?)
        .add_service(reflection().build_v1alpha().map_err(service_error)?))
}

fn with_metrics_route(routes: Routes, coordinator: Arc<Coordinator>) -> Routes {
    let scrape = move || {
        let gradient_leases = coordinator.lock().leases.active_gradient_leases();
        coordinator.metrics.gradient_leases.set(gradient_leases as i64);
        std::future::ready(([("content-type", OPEN_METRICS)], coordinator.metrics.render()))
    };
    routes.into_axum_router().route("/metrics", axum::routing::get(scrape)).into()
}

/// The servers of a [`Service`] that has started.
pub(crate) struct Servers {
    runtime: Runtime,
    tasks: JoinSet<Result<(), tonic::transport::Error>>,
    shutdown: watch::Sender<()>,
    coordinator: Arc<Coordinator>,
    linger: Duration,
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
        let incoming = TcpIncoming::from(tokio::net::TcpListener::from_std(listener)?)
            .with_nodelay(Some(true))
            .with_keepalive(Some(TCP_KEEPALIVE));
        let mut shutdown = self.shutdown.subscribe();
        let until_shutdown = async move {
            let _ = shutdown.changed().await;
        };
        let router = server.add_routes(routes);
        self.tasks.spawn(router.serve_with_incoming_shutdown(incoming, until_shutdown));
        Ok(())
    }

    /// Tells the actors how the run ended, and stops serving.
    pub(crate) fn stop(self, end: RunEnd) {
        self.coordinator.end_run(end);
        if end == RunEnd::Finished {
            std::thread::sleep(self.linger);
        }
        self.shutdown.send_replace(());
        self.runtime.block_on(async {
            let _ = tokio::time::timeout(DRAIN_TIMEOUT, self.tasks.join_all()).await;
        });
        self.runtime.shutdown_background();
    }
}
