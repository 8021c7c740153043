//! `jssp actor`.

use std::path::PathBuf;
use std::time::Duration;

use anyhow::Result;
use jssp_actor::Connection;

use crate::flags::token::TokenFlag;
use crate::flags::values::{parse_duration, read_input};
use crate::process::exit_on_signal;
use crate::terminal;

#[derive(clap::Args)]
pub struct Args {
    /// The learner's address: http://HOST:PORT, or https:// with --tls-ca
    #[arg(long, value_name = "URL")]
    learner: String,
    #[command(flatten)]
    token: TokenFlag,
    /// The PEM certificate that signed the learner's
    #[arg(long, value_name = "FILE")]
    tls_ca: Option<PathBuf>,
    /// How long to keep trying while no learner answers, before failing
    #[arg(long, value_name = "TIME", default_value = "2m", value_parser = parse_duration)]
    wait: Duration,
}

pub fn run(args: Args) -> Result<()> {
    terminal::show_logs(tracing::Level::INFO);
    exit_on_signal()?;
    jssp_actor::run(&Connection {
        learner: args.learner,
        token: args.token.read()?,
        authority: args.tls_ca.as_deref().map(read_input).transpose()?,
        patience: args.wait,
        pool: jssp_actor::ThreadPool::default(),
        solver: Some(jssp_experiments::solve_leased),
    })?;
    tracing::info!("the run is finished");
    Ok(())
}
