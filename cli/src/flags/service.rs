//! The flags of the gRPC service that actors connect to.

use std::net::TcpListener;
use std::path::PathBuf;
use std::time::Duration;

use anyhow::Result;
use jssp_learner::{Service, Tls};

use super::token::{TOKEN_VARIABLE, TokenFlag};
use super::values::{parse_duration, read_input, resolve_address};
use crate::errors::bad_input;
use crate::process::listen;
use crate::terminal;

#[derive(clap::Args)]
pub struct ServiceFlags {
    #[command(flatten)]
    token: TokenFlag,
    /// Let anybody who can reach the address read the weights and send trajectories
    #[arg(long)]
    insecure: bool,
    /// The PEM certificate chain to serve TLS with
    #[arg(long, value_name = "FILE", requires = "tls_key")]
    tls_cert: Option<PathBuf>,
    /// The PEM key of that certificate
    #[arg(long, value_name = "FILE", requires = "tls_cert")]
    tls_key: Option<PathBuf>,
    /// How long to stay once the work is finished, to tell actors that are still connecting. They
    /// try at least every 2 s
    #[arg(long, value_name = "TIME", default_value = "3s", value_parser = parse_duration)]
    linger: Duration,
}

impl ServiceFlags {
    /// Checks these flags, and only then listens on the addresses of `--listen` and `--monitor`.
    pub fn service(&self, address: &str, monitor: Option<&str>) -> Result<Service> {
        let token = self.token.read()?;
        let addresses = resolve_address("--listen", address)?;
        let is_local = addresses.iter().all(|address| address.ip().is_loopback());
        if token.is_none() && !is_local && !self.insecure {
            return Err(bad_input(format!(
                "--listen {address} is open to other machines, so it needs a token: set \
                 {TOKEN_VARIABLE} or pass --token-file, here and on each actor; or pass --insecure"
            )));
        }
        let mut tls = None;
        if let (Some(certificate), Some(key)) = (&self.tls_cert, &self.tls_key) {
            tls = Some(Tls::new(&read_input(certificate)?, &read_input(key)?)?);
        }
        let listener = listen(&addresses)?;
        let monitor = monitor.map(listen_for_monitor).transpose()?;
        Ok(Service { listener, token, tls, monitor, linger: self.linger })
    }
}

/// Listens on the address of `--monitor`, and says where the metrics are.
pub fn listen_for_monitor(address: &str) -> Result<TcpListener> {
    let listener = listen(&resolve_address("--monitor", address)?)?;
    terminal::note(format!("metrics at http://{}/metrics", listener.local_addr()?));
    Ok(listener)
}
