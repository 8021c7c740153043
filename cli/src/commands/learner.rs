//! `jssp learner`.

use anyhow::Result;

use super::train::print_summary;
use crate::flags::service::ServiceFlags;
use crate::flags::training::TrainFlags;
use crate::process::cancel_on_signal;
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
    service: ServiceFlags,
}

pub fn run(args: Args) -> Result<()> {
    terminal::show_logs(tracing::Level::INFO);
    let cancelled = cancel_on_signal()?;
    let launch = args.training.launch()?;
    let config = launch.config()?;
    let service = args.service.service(&args.listen, args.training.monitor_address())?;
    let (learner, options) = launch.open(&config)?;
    announce_training(&config, &options.directory, learner.updates());
    tracing::info!("listening on {}", service.listener.local_addr()?);
    let mut progress = TrainingProgress::start();
    let outcome = learner.train(service, &cancelled, &mut |record| progress.show(record))?;
    drop(progress);
    print_summary(&args.training, &options.directory, outcome, &cancelled)
}
