//! `jssp learner`.

use std::path::PathBuf;
use std::time::Duration;

use anyhow::Result;
use jssp_learner::{Service, Tls};

use crate::process::{bad_input, cancel_on_signal, parse_duration, read_input};
use crate::token::{TokenFlag, VARIABLE};
use crate::train_flags::{TrainFlags, listen, resolve_address};
use crate::{terminal, train};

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
    let (token, addresses) = (args.token.read()?, resolve_address("--listen", &args.listen)?);
    if token.is_none()
        && !args.insecure
        && !addresses.iter().all(|address| address.ip().is_loopback())
    {
        return Err(bad_input(format!(
            "--listen {} is open to other machines, so it needs a token: set {VARIABLE} or pass \
             --token-file, here and on each actor; or pass --insecure",
            args.listen
        )));
    }
    let tls = match args.tls_cert.zip(args.tls_key) {
        Some((certificate, key)) => Some(Tls::new(&read_input(&certificate)?, &read_input(&key)?)?),
        None => None,
    };
    let (listener, monitor) = (listen(&addresses)?, args.training.monitor()?);
    let (learner, options) = launch.open(&config)?;
    train::announce(&config, &options, &learner);
    tracing::info!("listening on {}", listener.local_addr()?);
    let service = Service { listener, token, tls, monitor, linger: args.linger };
    let outcome = learner.train(service, &cancelled, &mut train::progress())?;
    train::summarise(&args.training, &options, outcome, &cancelled)
}
