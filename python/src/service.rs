//! The gRPC service through which actors work for a sweep.

use std::net::{SocketAddr, TcpListener, ToSocketAddrs};
use std::path::{Path, PathBuf};
use std::time::Duration;

use jssp_api::Note;
use jssp_learner::{ActorPool, Service, Tls};
use jssp_proto::Token;
use pyo3::prelude::*;

use crate::calls::Call;
use crate::errors::{JsspError, invalid, of_training};

/// How long a finished sweep stays to tell the actors that are still connecting. They try at least
/// every 2 seconds.
const LINGER: Duration = Duration::from_secs(3);

/// The arguments of `jssp.sweep` that go with `listen`.
#[derive(FromPyObject)]
pub struct Listening {
    address: String,
    token: Option<String>,
    insecure: bool,
    /// The files of the certificate chain and of its key.
    tls: Option<(PathBuf, PathBuf)>,
    monitor: Option<String>,
}

impl Listening {
    /// Checks the arguments, and only then starts to listen.
    pub fn start_pool(&self, call: &Call) -> PyResult<ActorPool> {
        let token = self.token.as_deref().map(Token::new).transpose();
        let token = token.map_err(|cause| invalid(format!("token: {cause}")))?;
        let addresses = resolve("listen", &self.address)?;
        let is_local = addresses.iter().all(|address| address.ip().is_loopback());
        if token.is_none() && !is_local && !self.insecure {
            return Err(invalid(format!(
                "listen: {} is open to other machines, so it needs a token: pass `token` or set \
                 JSSP_TOKEN, and give each actor the same; or pass insecure=True",
                self.address
            )));
        }
        let mut tls = None;
        if let Some((certificate, key)) = &self.tls {
            tls = Some(Tls::new(&read(certificate)?, &read(key)?).map_err(of_training)?);
        }
        let mut monitor = None;
        if let Some(address) = &self.monitor {
            monitor = Some(bind(&resolve("monitor", address)?)?);
        }
        let listener = bind(&addresses)?;
        call.note(Note::Info(format!("listening on {}", listener.local_addr()?)));
        ActorPool::start(Service { listener, token, tls, monitor, linger: LINGER })
            .map_err(of_training)
    }
}

fn resolve(argument: &str, address: &str) -> PyResult<Vec<SocketAddr>> {
    match address.to_socket_addrs() {
        Ok(addresses) => Ok(addresses.collect()),
        Err(cause) => Err(invalid(format!("{argument}: {address}: {cause}; write HOST:PORT"))),
    }
}

fn bind(addresses: &[SocketAddr]) -> PyResult<TcpListener> {
    TcpListener::bind(addresses)
        .map_err(|cause| JsspError::new_err(format!("cannot listen on {addresses:?}: {cause}")))
}

fn read(path: &Path) -> PyResult<Vec<u8>> {
    std::fs::read(path).map_err(|cause| invalid(format!("tls: {}: {cause}", path.display())))
}
