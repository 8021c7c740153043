//! `jssp sweep`.

use std::path::{Path, PathBuf};
use std::time::Duration;

use anyhow::{Result, bail};
use jssp_experiments::{ListedRun, RunStatus, Sweep, SweepOptions};
use jssp_learner::{ActorPool, Device, Ending};
use tracing::Level;

use super::report;
use crate::flags::service::ServiceFlags;
use crate::flags::training::DeviceFlag;
use crate::flags::values::parse_duration;
use crate::process::{cancel_on_signal, exit_on_signal};
use crate::progress::SweepProgress;
use crate::{errors, terminal};

#[derive(clap::Args)]
#[command(group(
    clap::ArgGroup::new("service")
        .args(["monitor", "token_file", "insecure", "tls_cert", "tls_key", "linger"])
        .multiple(true)
        .requires("listen")
))]
pub struct Args {
    /// A TOML file of geometries, settings, seeds and test suites
    file: PathBuf,
    /// The sweep directory; only the runs and scores that it lacks are made
    #[arg(long, value_name = "DIR", required_unless_present = "dry_run")]
    out: Option<PathBuf>,
    /// Do only this run, counted from 0, and write no report
    #[arg(long, value_name = "N")]
    index: Option<usize>,
    /// Check the file and say what is kept, trained and only scored, without writing anything
    #[arg(long)]
    dry_run: bool,
    /// How often a run saves a checkpoint
    #[arg(long, value_name = "TIME", default_value = "30s", value_parser = parse_duration)]
    checkpoint_every: Duration,
    /// Where the updates are computed [default: actors with --listen, and otherwise cpu]
    #[arg(long)]
    device: Option<DeviceFlag>,
    /// Share all the work out to the `jssp actor`s that connect here. Any address but loopback needs
    /// a token, or --insecure
    #[arg(long, value_name = "HOST:PORT")]
    listen: Option<String>,
    /// Serve Prometheus metrics (/metrics) and gRPC health here, without TLS or a token
    #[arg(long, value_name = "HOST:PORT")]
    monitor: Option<String>,
    #[command(flatten)]
    service: ServiceFlags,
}

pub fn run(args: Args) -> Result<()> {
    terminal::show_logs(if args.listen.is_some() { Level::INFO } else { Level::WARN });
    let cancelled = cancel_on_signal()?;
    let mut sweep = Sweep::read(&args.file)?;
    for warning in sweep.warnings() {
        terminal::note(format!("warning: {warning}"));
    }
    if let Some(index) = args.index {
        sweep.select_run(index)?;
    }
    let directory = match &args.out {
        Some(directory) if !args.dry_run => directory,
        _ => return print_runs(&sweep, args.out.as_deref()),
    };

    let mut options = SweepOptions::new(directory);
    options.checkpoint_every = args.checkpoint_every;
    options.cancelled = cancelled;
    options.word_failure = errors::of_sweep;
    let default_device = if args.listen.is_some() { Device::Actors } else { Device::Cpu };
    options.device = args.device.map_or(default_device, Device::from);

    let pool = args.start_pool()?;
    let progress = SweepProgress::start();
    let failed = match &pool {
        Some(pool) => sweep.run_on(pool, &options, &|event| progress.show(event))?,
        None => sweep.run(&options, &|event| progress.show(event))?,
    };
    drop(progress);
    std::thread::scope(|scope| {
        // The pool lingers for late actors while the report is written.
        if let Some(pool) = pool {
            scope.spawn(|| pool.stop(Ending::Finished));
        }
        conclude(&args, directory, &failed)
    })
}

impl Args {
    fn start_pool(&self) -> Result<Option<ActorPool>> {
        let Some(address) = &self.listen else { return Ok(None) };
        let service = self.service.service(address, self.monitor.as_deref())?;
        tracing::info!("listening on {}", service.listener.local_addr()?);
        Ok(Some(ActorPool::start(service)?))
    }
}

/// Writes the report of a whole sweep, and fails if some runs have `failed`.
fn conclude(args: &Args, directory: &Path, failed: &[String]) -> Result<()> {
    if args.index.is_none() {
        exit_on_signal()?;
        report::write_and_print(directory)?;
    }
    if !failed.is_empty() {
        bail!("failed: {}; the same command tries again", failed.join(", "));
    }
    Ok(())
}

/// Prints a line for each run: its index, its variant, its seed and how far it is.
fn print_runs(sweep: &Sweep, directory: Option<&Path>) -> Result<()> {
    let name_width = sweep.variant_names().map(|name| name.chars().count()).max().unwrap_or(0);
    let mut lines = String::new();
    let listing = sweep.list_runs(directory)?;
    for ListedRun { index, variant, seed, status, .. } in &listing.runs {
        lines += &format!("{index:>3}  {variant:<name_width$}  seed {seed}  {status}\n");
    }
    terminal::print(lines)?;
    terminal::note(format!(
        "{} runs of {}, each tested on {} instances",
        sweep.run_count(),
        sweep.budget(),
        sweep.test_instance_count()
    ));
    if directory.is_some() {
        let count = |status| listing.runs.iter().filter(|run| run.status == status).count();
        let kept = count(RunStatus::Finished);
        let scored = count(RunStatus::Trained);
        let trained = listing.runs.len() - kept - scored;
        terminal::note(format!(
            "to keep: {kept}; only to score: {scored}; to train: {trained}; stored, but not in this \
             file: {}",
            listing.other_runs
        ));
    }
    Ok(())
}
