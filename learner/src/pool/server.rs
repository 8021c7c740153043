//! The pool and its servers: gRPC for actors, and a plain port for probes and Prometheus.

use std::convert::identity;
use std::net::TcpListener;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

use axum::extract::Request;
use jssp_core::Schedule;
use jssp_proto::wire::learner_server::SERVICE_NAME;
use jssp_proto::{Arrivals, KEEPALIVE, PING_TIMEOUT, Token, WINDOW, WatchedSocket, wire};
use tokio::io::{AsyncRead, AsyncWrite};
use tokio::net::TcpStream;
use tokio::runtime::Runtime;
use tokio::sync::watch;
use tokio::task::JoinSet;
use tokio_stream::StreamExt;
use tonic::service::Routes;
use tonic::transport::server::{Connected, TcpIncoming};
use tonic::transport::{Identity, Server, ServerTlsConfig};
use tonic_health::ServingStatus;

use super::coordinator::{Coordinator, Scope};
use super::solving::{SolveRequest, Unsolved, solve};
use super::state::Ending;
use super::stream::LearnerService;
use super::supervision::supervise;
use crate::error::Error;

/// How long open streams get to deliver their last message. A frozen actor never takes it.
const DRAIN_TIMEOUT: Duration = Duration::from_secs(1);
/// Nothing else would notice a scraper that vanishes.
const TCP_KEEPALIVE: Duration = Duration::from_secs(60);
/// HTTP/2's largest frame from an actor, in bytes. Each connection keeps a buffer for one.
const INBOUND_FRAME: u32 = 64 << 10;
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
    /// How long to stay after the work is finished, for actors that are just reconnecting.
    pub linger: Duration,
}

fn service_error(cause: impl ToString) -> Error {
    Error::Service(cause.to_string())
}

/// How many actors are connected.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Actors {
    pub count: usize,
    /// The threads of all of them together.
    pub threads: usize,
}

/// A running [`Service`], whose actors serve any number of runs at once. Each run calls
/// [`Learner::train_on`](crate::Learner::train_on) on a thread of its own.
///
/// Dropping it ends it as [`Ending::Stopped`] does.
pub struct ActorPool {
    pub(crate) coordinator: Arc<Coordinator>,
    /// `None` once it has stopped.
    servers: Option<Servers>,
    linger: Duration,
}

impl ActorPool {
    /// Starts to serve actors. It refuses those of a release that knows only one run.
    pub fn start(service: Service) -> Result<Self, Error> {
        Self::serve(service, Arc::new(Coordinator::new(Scope::ManyRuns)?))
    }

    pub(crate) fn serve(service: Service, coordinator: Arc<Coordinator>) -> Result<Self, Error> {
        let Service { listener, token, tls, monitor, linger } = service;
        let mut servers = Servers {
            runtime: build_runtime(coordinator.threads.threads()).map_err(service_error)?,
            tasks: JoinSet::new(),
            shutdown: watch::Sender::new(()),
        };
        let (reporter, health) = tonic_health::server::health_reporter();
        servers.runtime.block_on(reporter.set_service_status(SERVICE_NAME, ServingStatus::Serving));
        servers.runtime.spawn(supervise(coordinator.clone()));

        let routes = with_actor_routes(Routes::new(health.clone()), &coordinator, token)?;
        let watch = |stream| WatchedSocket::new(stream, Arrivals::default());
        servers.serve(actor_server(tls)?, routes, listener, watch).map_err(service_error)?;
        if let Some(listener) = monitor {
            let server = Server::builder().accept_http1(true);
            let routes = with_metrics_route(Routes::new(health), coordinator.clone());
            servers.serve(server, routes, listener, identity).map_err(service_error)?;
        }
        Ok(Self { coordinator, servers: Some(servers), linger })
    }

    /// The actors that are connected now. About two runs in flight for each one keep them busy.
    pub fn actors(&self) -> Actors {
        let state = self.coordinator.lock();
        Actors { count: state.connections.len(), threads: state.leases.threads() as usize }
    }

    /// The schedule of each request, in order. Each has passed the checker, and is the one that
    /// a solver in this process would give. It blocks, and several threads may call it at once.
    pub fn solve(
        &self,
        requests: &[SolveRequest],
        cancelled: &Arc<AtomicBool>,
    ) -> Result<Vec<Schedule>, Unsolved> {
        solve(&self.coordinator, requests, cancelled)
    }

    /// Sets the metric `jssp_progress` to the share of the whole sweep that is done, from 0 to 1.
    pub fn set_progress(&self, share: f64) {
        self.coordinator.metrics.progress.set(share);
    }

    /// Tells the actors how the work ended, and stops serving.
    pub fn stop(mut self, ending: Ending) {
        self.end(ending);
    }

    fn end(&mut self, ending: Ending) {
        let Some(servers) = self.servers.take() else { return };
        self.coordinator.end(ending);
        if ending == Ending::Finished {
            std::thread::sleep(self.linger);
        }
        servers.shut_down();
    }
}

impl Drop for ActorPool {
    fn drop(&mut self) {
        self.end(Ending::Stopped);
    }
}

fn build_runtime(cores: usize) -> std::io::Result<Runtime> {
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
        .max_frame_size(INBOUND_FRAME)
        .http2_keepalive_interval(Some(KEEPALIVE))
        .http2_keepalive_timeout(Some(PING_TIMEOUT));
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
    let learner = Arc::new(LearnerService { coordinator: coordinator.clone(), token });
    let act = axum::routing::post(move |request: Request| std::future::ready(learner.act(request)));
    let reflection = || {
        tonic_reflection::server::Builder::configure()
            .register_encoded_file_descriptor_set(wire::DESCRIPTORS)
            .register_encoded_file_descriptor_set(tonic_health::pb::FILE_DESCRIPTOR_SET)
    };
    let routes = routes
        .add_service(reflection().build_v1().map_err(service_error)?)
        .add_service(reflection().build_v1alpha().map_err(service_error)?);
    Ok(routes.into_axum_router().route(&format!("/{SERVICE_NAME}/Act"), act).into())
}

fn with_metrics_route(routes: Routes, coordinator: Arc<Coordinator>) -> Routes {
    let scrape = move || {
        coordinator.update_gauges();
        std::future::ready(([("content-type", OPEN_METRICS)], coordinator.metrics.render()))
    };
    routes.into_axum_router().route("/metrics", axum::routing::get(scrape)).into()
}

/// The servers of a [`Service`] that has started.
struct Servers {
    runtime: Runtime,
    tasks: JoinSet<Result<(), tonic::transport::Error>>,
    shutdown: watch::Sender<()>,
}

impl Servers {
    /// Each connection is served through what `wrap` makes of it.
    fn serve<Socket: AsyncRead + AsyncWrite + Connected + Unpin + Send + 'static>(
        &mut self,
        mut server: Server,
        routes: Routes,
        listener: TcpListener,
        wrap: fn(TcpStream) -> Socket,
    ) -> std::io::Result<()> {
        let _context = self.runtime.enter();
        listener.set_nonblocking(true)?;
        let incoming = TcpIncoming::from(tokio::net::TcpListener::from_std(listener)?)
            .with_nodelay(Some(true))
            .with_keepalive(Some(TCP_KEEPALIVE))
            .map(move |accepted| accepted.map(wrap));
        let mut shutdown = self.shutdown.subscribe();
        let until_shutdown = async move {
            let _ = shutdown.changed().await;
        };
        let router = server.add_routes(routes);
        self.tasks.spawn(router.serve_with_incoming_shutdown(incoming, until_shutdown));
        Ok(())
    }

    fn shut_down(self) {
        self.shutdown.send_replace(());
        self.runtime.block_on(async {
            let _ = tokio::time::timeout(DRAIN_TIMEOUT, self.tasks.join_all()).await;
        });
        self.runtime.shutdown_background();
    }
}
