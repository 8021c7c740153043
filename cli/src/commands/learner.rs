//! `jssp learner`.

use std::path::PathBuf;
use std::time::Duration;

use anyhow::Result;
use jssp_learner::{Service, Tls};

use super::train::print_summary;
use crate::errors::bad_input;
use crate::flags::token::{TOKEN_VARIABLE, TokenFlag};
use crate::flags::training::TrainFlags;
use crate::flags::values::{parse_duration, read_input, resolve_address};
use crate::process::{cancel_on_signal, listen};
use crate::progress::{TrainingProgress, announce_training};
use crate::terminal;

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    training: TrainFlags,
    /// Where actors connect. Any address but loopback needs a token, or --insecure
    #[arg(long, value_name = "HOST:PORT", default_value = "127.0.0.1:50051")]
    listen: String,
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
    /// How long to stay once the run is finished, to tell actors that are still connecting. They
    /// try at least every 2 s
    #[arg(long, value_name = "TIME", default_value = "3s", value_parser = parse_duration)]
    linger: Duration,
}

pub fn run(args: Args) -> Result<()> {
    terminal::show_logs(tracing::Level::INFO);
    let cancelled = cancel_on_signal()?;
    let launch = args.training.launch()?;
    let config = launch.config()?;
    let service = args.service()?;
    let (learner, options) = launch.open(&config)?;
    announce_training(&config, &options.directory, learner.updates());
    tracing::info!("listening on {}", service.listener.local_addr()?);
    let mut progress = TrainingProgress::start();
    let outcome = learner.train(service, &cancelled, &mut |record| progress.show(record))?;
    drop(progress);
    print_summary(&args.training, &options.directory, outcome, &cancelled)
}

impl Args {
    /// Checks the flags of the gRPC service, and only then starts to listen.
    fn service(&self) -> Result<Service> {
        let token = self.token.read()?;
        let addresses = resolve_address("--listen", &self.listen)?;
        let is_local = addresses.iter().all(|address| address.ip().is_loopback());
        if token.is_none() && !is_local && !self.insecure {
            return Err(bad_input(format!(
                "--listen {} is open to other machines, so it needs a token: set {TOKEN_VARIABLE} \
                 or pass --token-file, here and on each actor; or pass --insecure",
                self.listen
            )));
        }
        let mut tls = None;
        if let (Some(certificate), Some(key)) = (&self.tls_cert, &self.tls_key) {
            tls = Some(Tls::new(&read_input(certificate)?, &read_input(key)?)?);
        }
        let listener = listen(&addresses)?;
        let monitor = self.training.monitor()?;
        Ok(Service { listener, token, tls, monitor, linger: self.linger })
    }
}
