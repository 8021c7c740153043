//! The settings that reach a learner.

use std::time::Duration;

use hyper_util::client::legacy::connect::HttpConnector;
use hyper_util::rt::TokioIo;
use jssp_proto::{Arrivals, KEEPALIVE, PING_TIMEOUT, Token, WINDOW, WatchedSocket, root_cause};
use tokio::net::TcpStream;
use tonic::transport::{Certificate, Channel, ClientTlsConfig, Endpoint};
use tower::ServiceExt;

use crate::error::BadSettings;
use crate::solving::SolveFn;
use crate::thread_pool::ThreadPool;

/// HTTP/2's largest frame from the learner, in bytes. The default network fits into one, which
/// spares the learner system calls. No ping passes while a frame is on its way, so it is no larger.
const INBOUND_FRAME: u32 = 256 << 10;
const PEM_CERTIFICATE: &[u8] = b"BEGIN CERTIFICATE";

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
    /// Where the learner's work is done.
    pub pool: ThreadPool,
    /// What answers leases on schedules. Without it, the actor cannot serve a sweep.
    pub solver: Option<SolveFn>,
}

impl Connection {
    pub(super) fn endpoint(&self) -> Result<Endpoint, BadSettings> {
        let learner = self.learner.clone();
        let Ok(endpoint) = Endpoint::from_shared(learner.clone()) else {
            return Err(BadSettings::NotAnAddress { learner });
        };
        let endpoint = endpoint
            .http2_keep_alive_interval(KEEPALIVE)
            .keep_alive_timeout(PING_TIMEOUT)
            .keep_alive_while_idle(true)
            .initial_stream_window_size(WINDOW)
            .initial_connection_window_size(WINDOW)
            .max_frame_size(INBOUND_FRAME);
        match (endpoint.uri().scheme_str(), &self.authority) {
            (Some("http"), None) => Ok(endpoint),
            (Some("http"), Some(_)) => Err(BadSettings::AuthorityWithoutTls { learner }),
            (Some("https"), None) => Err(BadSettings::TlsWithoutAuthority { learner }),
            (Some("https"), Some(authority)) => with_tls(endpoint, authority),
            _ => Err(BadSettings::NotAnAddress { learner }),
        }
    }
}

/// Connects over a socket that notices silence, and counts what it reads in `arrivals`.
pub(super) async fn connect(
    endpoint: &Endpoint,
    arrivals: &Arrivals,
) -> Result<Channel, tonic::transport::Error> {
    let mut tcp = HttpConnector::new();
    tcp.enforce_http(false);
    tcp.set_nodelay(true);
    let arrivals = arrivals.clone();
    let watch = move |stream: TokioIo<TcpStream>| {
        TokioIo::new(WatchedSocket::new(stream.into_inner(), arrivals))
    };
    endpoint.connect_with_connector(tcp.map_response(watch)).await
}

fn with_tls(endpoint: Endpoint, authority: &[u8]) -> Result<Endpoint, BadSettings> {
    if !authority.windows(PEM_CERTIFICATE.len()).any(|bytes| bytes == PEM_CERTIFICATE) {
        let cause = "the file holds no PEM certificate".to_owned();
        return Err(BadSettings::UnusableAuthority { cause });
    }
    endpoint
        .tls_config(ClientTlsConfig::new().ca_certificate(Certificate::from_pem(authority)))
        .map_err(|error| BadSettings::UnusableAuthority { cause: root_cause(&error) })
}
