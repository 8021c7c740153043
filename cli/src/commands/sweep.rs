//! `jssp sweep`.

use std::path::{Path, PathBuf};
use std::time::Duration;

use anyhow::{Result, bail};
use jssp_experiments::{ListedRun, RunStatus, Sweep, SweepOptions};

use super::report;
use crate::flags::values::parse_duration;
use crate::process::{cancel_on_signal, exit_on_signal};
use crate::progress::SweepProgress;
use crate::{errors, terminal};

#[derive(clap::Args)]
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
}

pub fn run(args: Args) -> Result<()> {
    terminal::show_logs(tracing::Level::WARN);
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
    options.cancelled = cancel_on_signal()?;
    options.word_failure = errors::of_sweep;
    let progress = SweepProgress::start();
    let failed = sweep.run(&options, &|event| progress.show(event))?;
    drop(progress);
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
